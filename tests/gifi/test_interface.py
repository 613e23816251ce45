"""Arguments, labels, warnings and errors of the Gifi functions and the spline program."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pytest

import pyhomals as ph
from benchmarks.tables import Survey
from pyhomals import gifi, splines
from r_reference import link
from r_reference.case import table
from tests.support import allow_findings, close, quietly, with_warnings

ABC, GAS = table("ABC6"), ph.datasets.load("neumann")
WORDS = GAS.assign(kind=["a", "b", "c", "d", "a"] * 13)


def program(data=GAS, knots=None, degrees=1, ordinal=True, **options):
    return splines.homals(data, knots, degrees, ordinal, verbose=False, **options)


@pytest.mark.parametrize("rows", [1, 2, 5, 6, 7, 8, 231])
def test_fivenum_and_quantiles_equal_those_of_r(rows, require_r):
    require_r("stats")
    x = ph.datasets.load("epi_bfi")["bfext"].iloc[:rows] / 10
    r = link.call("function(x) list(five = fivenum(x), sixths = quantile(x, (1:5) / 6))", x)
    close(splines.fivenum([*x, None]), r["five"], 0)
    close(splines.quantile_knots(x, 5)[0], r["sixths"], 1e-14)


def test_make_numeric():
    table = {
        "digits": pd.Categorical(["10", "2", None]),
        "factor": pd.Categorical(["hi", "lo", "hi"], ["lo", "unused", "hi"]),
        "declared": pd.Categorical([1, 5, 5], [5, 1], ordered=True),
        "flag": [True, False, True],
    }
    close(gifi.makeNumeric(table), [[10, 3, 2, 1], [2, 1, 1, 0], [np.nan, 3, 1, 1]])


def test_knots_without_ordinal_follow_the_levels():
    knots = gifi.knotsGifi(ABC, "E")
    assert gifi.princals(ABC, knots=knots).ordinal.all()
    assert not gifi.princals(ABC, levels="nominal", knots=knots).ordinal.any()


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ({"sets": [["temperature", "pressure"], "density"]}, {"sets": [1, 1, 2]}),
        ({"knots": {"density": [2.5, 3]}}, {"knots": [[], [], [3, 2.5, 3]]}),
        ({"ordinal": {"pressure": True}}, {"ordinal": [False, True, False]}),
        ({"data": pl.DataFrame(GAS.to_dict("list"))}, {}),
        ({"data": GAS.to_numpy()}, {}),
        (
            {"data": WORDS, "degrees": [1, 1, 1, -1]},
            {"data": WORDS.assign(kind=[1, 2, 3, 4, 1] * 13), "degrees": [1, 1, 1, -1]},
        ),
    ],
)
def test_ways_to_write_the_same_problem(written, plain):
    close(program(**written).x, program(**plain).x)


def test_rows_that_names_and_positions_pair_differently_are_refused():
    with pytest.raises(ph.PyhomalsError, match="same names in different orders"):
        gifi.morals(GAS.iloc[:, :2], GAS["density"][::-1])
    unnamed = gifi.morals(GAS.iloc[:, :2].reset_index(drop=True), GAS["density"])
    close(unnamed.smc, 0.9919146963, 1e-6)


def test_matrices_of_one_column_are_named_as_vectors_are():
    fit = gifi.morals(GAS[["pressure"]].to_numpy(), GAS[["density"]].to_numpy())
    assert list(fit.rhat.index) == ["x", "y"]


@pytest.mark.parametrize("rows", [1, 50])
@pytest.mark.parametrize("function", [gifi.morals, gifi.canals])
def test_rows_missing_on_both_sides_warn_and_the_cure_works(function, rows):
    data = ABC.copy()
    data.iloc[:rows, [0, 3]] = np.nan
    x, y = data.iloc[:, :3], data.iloc[:, 3]
    _, (warning,) = with_warnings(function, x, y)
    assert "carry the fit: dimension 1" in str(warning)
    assert str(warning).endswith('xmissing="a", ymissing="a"')
    cured, raised = with_warnings(function, x, y, xmissing="a", ymissing="a")
    assert cured.f > 0.1
    assert not any(isinstance(each, ph.DataWarning) for each in raised)


def test_a_predictor_that_restates_the_groups_warns():
    iris = ph.datasets.load("iris")
    x = iris.iloc[:, :4].assign(z=iris["Species"].cat.codes)
    with pytest.warns(ph.DataWarning, match="separate the groups perfectly"):
        gifi.criminals(x, iris["Species"], xlevels="metric")


def test_variables_with_no_degree_are_named():
    with pytest.raises(ph.PyhomalsError, match="no value for 'temperature', 'density'"):
        program(degrees={"pressure": 1})


def test_rows_of_quantifications_carry_their_labels(votes):
    first = votes.index[votes["V12"].isna()][0]
    for missing, last in (("s", ["NA"]), ("m", [f"NA {first}"]), ("a", [])):
        fit, raised = with_warnings(gifi.homals, votes, missing=missing)
        assert [type(each) for each in raised] == [ph.DataWarning] * (missing == "m")
        assert list(fit.quantifications["V12"].index) == ["-", "+", *last]
    smooth = gifi.princals(GAS, knots=gifi.knotsGifi(GAS, n=1))
    assert list(smooth.quantifications["density"].index) == ["B1", "B2", "B3"]
    assert list(gifi.princals(ABC, copies={"sales": 2}).loadings.index[:3]) == [
        "equipment",
        "sales.1",
        "sales.2",
    ]


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        (
            gifi.princals,
            {"active": {"sales": False}},
            r"inactive variables \('sales'\) at their start",
        ),
        (gifi.homals, {"levels": {"sales": "metric"}}, "fits 'sales' as ordinal"),
        (gifi.princals, {"ties": {"sales": "p"}}, "ignores ties for 'sales'"),
        (gifi.princals, {"ordinal": {"sales": False}}, "ignores ordinal.*'sales'"),
        (gifi.princals, {"degrees": {"sales": -1}, "missing": "a"}, "fits 'sales' as linear"),
        (gifi.homals, {"levels": "ordinal", "ties": "p"}, "The loss rose"),
    ],
)
@allow_findings
def test_a_defect_of_r_warns_and_exact_cures_it(function, options, message):
    with pytest.warns(ph.RCompatibilityWarning, match=message):
        as_r = function(ABC, **options)
    exact, caught = with_warnings(function, ABC, **options, exact=True)
    assert not [each for each in caught if isinstance(each, ph.RCompatibilityWarning)]
    assert np.abs(exact.scoremat["sales"].abs() - as_r.scoremat["sales"].abs()).max() > 1e-4


def test_other_warnings():
    with pytest.warns(ph.DataWarning, match="ties has no effect on 'temperature'"):
        gifi.morals(GAS["temperature"], GAS["density"], xdegrees=1, ydegrees=1, xties="p")
    with pytest.warns(ph.DataWarning, match="'row', as in an ID"):
        gifi.homals(ABC.assign(row=range(208)))
    with pytest.warns(ph.DataWarning, match="'how' runs always < never < often"):
        gifi.princals(ABC.assign(how=["never", "often", "always", "often"] * 52))
    for function in (gifi.princals, program):
        with pytest.warns(ph.ConvergenceWarning, match="itmax=1"):
            assert function(ABC, itmax=1).converged is False


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: program(knots={"density": [2.5, 9]}),
            "'density' must lie within.*2.11 to 3.44.*9.0",
        ),
        (lambda: gifi.princals(GAS, knots={"density": [np.nan]}), "must lie within"),
        (lambda: program(knots=[[100], [200]]), "knots has length 2"),
        (lambda: program(knots={"density": "Q"}), "knots for 'density' must be numbers"),
        (lambda: program(WORDS), "'kind' holds text.*degree -1"),
        (lambda: gifi.princals(WORDS, levels="metric"), "'kind' holds text"),
        (lambda: gifi.morals(WORDS[["kind"]], GAS["density"]), "'kind' holds text"),
        (
            lambda: program(copies={"density": 2}),
            "2 copies are more than 'density' supports: at most 1",
        ),
        (lambda: gifi.princals(ABC, copies=5), "'equipment' supports: at most 4"),
        (lambda: program(sets=[1, 1, 3]), "Set 2 of sets is empty"),
        (lambda: gifi.overals(GAS, [[1, 2, 3], []]), "Set 2 of sets is empty"),
        (lambda: program(sets=[0, 0, 1]), "counted from 1"),
        (lambda: program(sets=[1, 2]), "sets has length 2"),
        (lambda: program(sets=[1, 1, 1]), "At least two sets"),
        (lambda: program(degrees=0), "constant on 'temperature'"),
        (lambda: program(degrees=-2), "degrees must be a whole number"),
        (lambda: program(ndim=4), "ndim=4 is more than the data supports"),
        (lambda: program(algorithm="C"), "'A', 'B'"),
        (lambda: program(seed=0.5), "seed must be"),
        (lambda: gifi.princals(ABC, levels="numerical"), "'nominal', 'ordinal', 'metric'"),
        (lambda: gifi.princals(ABC, missing="x"), "'s', 'm', 'a'"),
        (lambda: gifi.princals(ABC.assign(k=1)), "'k' is constant"),
        (lambda: gifi.princals({"a": [1, 2, 3], "b": [1, 2, 3]}), "at most 1"),
        (lambda: gifi.princals({"a": range(3000), "b": range(3000)}, degrees=2), "Use fewer knots"),
        (lambda: gifi.morals(GAS, GAS["density"][1:]), "x has 65 rows, but y has 64"),
        (lambda: gifi.morals(GAS, GAS), "y must be one variable"),
        (lambda: gifi.canals(GAS.iloc[:, :2], GAS["density"], 2), "at most 1"),
        (lambda: gifi.criminals(GAS.iloc[:, :2], GAS["density"]), "For a measurement, use morals"),
        (lambda: gifi.criminals(GAS, [1, 2, 1, 2, None] * 13), "missing values"),
        (lambda: gifi.cv(gifi.princals(ABC)), "needs the result of morals"),
        (lambda: gifi.cv(gifi.morals(GAS["pressure"], GAS["density"], [], []), 1), "folds must be"),
        (lambda: gifi.knotsGifi(GAS, "X"), "'Q', 'R', 'E', 'D'"),
        (lambda: splines.fivenum(GAS), "one column"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ph.PyhomalsError, match=message):
        call()


def test_verbose_prints_the_three_losses_of_each_iteration(capsys):
    fit = splines.homals(GAS, None, 2, True)
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    before, midway, after = np.array([line[3::2] for line in lines], dtype=float).T
    close(after, fit.history, 1e-8)
    assert (before >= midway).all()
    assert (midway >= after).all()


@pytest.mark.parametrize(
    "make",
    [
        lambda data: program(data),
        lambda data: gifi.homals(data, knots=[], degrees=2),
        lambda data: gifi.princals(data, levels="metric"),
        lambda data: gifi.overals(data, [1, 1, 2], 1, "metric"),
        lambda data: gifi.morals(data.iloc[:, :2], data["density"], xdegrees=1, ydegrees=1),
        lambda data: gifi.canals(data.iloc[:, :2], data["density"]),
        lambda data: gifi.criminals(data.iloc[:, :2], data["density"] > 2.6),
    ],
)
def test_results_pickle_and_show_labels_as_text(make):
    fit = make(GAS.rename(columns={"pressure": "<b>"}))
    assert pickle.loads(pickle.dumps(fit)).summary() == ph.summary(fit)
    assert "<b>" not in fit._repr_html_()
    assert all(fit[name] is not None for name in fit.keys())  # noqa: SIM118


def test_missing_multiple_costs_no_dense_column_per_cell():
    data = Survey(30_000, variables=6, share_missing=0.1)()
    tracemalloc.start()
    fit = quietly(gifi.princals, data, missing="m", itmax=3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(fit.quantifications["v1"]) == 5 + data["v1"].isna().sum()
    assert peak < 30_000 * 3_000 * 8 / 10
