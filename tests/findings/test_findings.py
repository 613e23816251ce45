"""Each kind of finding: what it says, and that its remedy works when it is pasted."""

import pickle
import re
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyhomals as ph
from benchmarks import findings as simulation
from benchmarks.tables import Survey
from pyhomals import gifi
from pyhomals.findings.actions import OrderInCall
from pyhomals.findings.finding import Remedy, combined, omitting
from pyhomals.tables.orders import meant_ranks
from tests.support import allow_all_warnings, close, quietly, with_warnings

pytestmark = allow_all_warnings
CLEAN = Survey(300, 6)()
WORDS = CLEAN.map(lambda answer: simulation.WORDS[answer - 1])
RANDOM = np.random.default_rng(0)


def planted(data, rows, columns, value):
    data = data.astype(float if value != value else data.dtypes)
    data.iloc[rows, columns] = value
    return data


RARE = planted(WORDS, slice(2), slice(4), "Not applicable")
GAPS = planted(CLEAN, slice(24), slice(1, 6), np.nan)
CODED = planted(planted(CLEAN, slice(0, 300, 20), [0], 99), slice(1, 300, 20), [2], 99)
CODED = planted(CODED, [7], [0], np.nan)
APART = CLEAN + 10 * (CLEAN.index.to_numpy()[:, None] < 90)
TICKS = RANDOM.random((300, 4)) < 0.4
TRAVEL = CLEAN.assign(travel=[", ".join(np.compress(row, list("ABCD"))) or None for row in TICKS])
DAYS = pd.Timestamp("2023-01-25") + pd.to_timedelta(9 * CLEAN["v1"] ** 2, "D")
METRIC = {"levels": "metric"}
FAULTS = {
    "rare": ("rare category", RARE, "homals", {}, ""),
    "outlier": (
        "few rows",
        planted(CLEAN + RANDOM.random((300, 6)), [5], [0, 1], 60.5),
        "gifi.princals",
        METRIC,
        "--level metric",
    ),
    "apart": ("separate groups", APART, "gifi.homals", {}, ""),
    "gaps": ("missing answers", GAPS, "gifi.princals", {}, ""),
    "gaps in MCA": ("missing answers", GAPS, "gifi.homals", {}, ""),
    "words": ("accidental order", WORDS.astype("category"), "gifi.princals", {}, ""),
    "odd names": (
        "accidental order",
        WORDS.set_axis(["a,b", "c=d", "-e", "f'\"", "$g h", "3"], axis=1),
        "gifi.princals",
        {},
        "",
    ),
    "dates": (
        "accidental order",
        CLEAN.assign(v1=DAYS.dt.strftime("%d/%m/%Y")),
        "gifi.princals",
        {},
        "",
    ),
    "code": ("missing code", CODED, "gifi.princals", METRIC, "--level metric"),
    "negative code": ("missing code", CODED.replace(99, -9), "gifi.princals", {}, ""),
    "labelled code": (
        "missing code",
        CLEAN.assign(v2=CODED["v3"].map(lambda code: f"{code:.0f} - {'x' * int(code % 9 + 1)}")),
        "gifi.princals",
        {"exact": True},
        "--exact",
    ),
    "don't know": (
        "missing code",
        CLEAN.assign(
            v1=np.where(CLEAN.index % 20, CLEAN["v1"].map("{} points".format), "Don't know")
        ),
        "gifi.princals",
        {},
        "",
    ),
    "nearly apart": ("separate groups", APART - 5 * (APART > 10), "gifi.princals", {}, ""),
    "travel": ("several answers", TRAVEL, "homals", {"exact": True}, "--exact"),
    "thin": (
        "thin categories",
        CLEAN.assign(town=RANDOM.integers(90, size=300)),
        "smacof.voronoi",
        {},
        "",
    ),
    "id": ("identifier", CLEAN.assign(id=RANDOM.permutation(300)), "homals", {}, ""),
}
COMMANDS = {"gifi.princals": "princals", "gifi.homals": "gifi", "smacof.voronoi": "smacof"}


def fitted(function, data, options, remedy=""):
    """With the remedy pasted before the call, or into it."""
    statement, argument = (remedy, "") if remedy.startswith("data =") else ("", remedy)
    names = {"ph": ph, "data": data, "options": options}
    exec(f"{statement}\nfit = ph.{function}(data, **options, {argument})", names)
    return names["fit"]


@pytest.mark.parametrize("fault", FAULTS)
def test_it_is_one_warning_that_stays_on_the_fit_and_its_remedy_works(fault):
    kind, data, function, options, _ = FAULTS[fault]
    fit, raised = with_warnings(fitted, function, data, options)
    (finding,) = fit.findings
    assert finding.kind == kind
    assert [str(each) for each in raised if isinstance(each, ph.DataWarning)] == [str(finding)]
    assert pickle.loads(pickle.dumps(fit)).findings == fit.findings
    assert fit._repr_html_().startswith("<p>Warning: ")
    assert str(finding).endswith(f": {finding.remedy.python}")
    assert fitted(function, data, options, finding.remedy.python).findings == ()


@pytest.mark.parametrize("fault", FAULTS)
def test_the_commands_remedy_gives_the_fit_of_pythons(fault, run, tmp_path):
    _, data, function, options, flags = FAULTS[fault]
    data.to_csv(path := tmp_path / "survey.csv", index=False, na_rep="NA")
    line = f"{COMMANDS.get(function, function)} {path} {flags} --out {tmp_path}"
    remedy = fitted(function, data, options).findings[0].remedy
    assert f"{remedy.advice}: {remedy.flags}\n" in run(line)[2]
    status, _, errors = run(f"{line} {remedy.flags}")
    assert (status, remedy.advice in errors) == (0, False)
    expected = fitted(function, ph.read_table(path), options, remedy.python).object_points()
    close(pd.read_csv(tmp_path / "scores.csv")[["D1", "D2"]], expected)


@pytest.mark.parametrize("fault", ["rare", "code", "words", "travel"])
def test_remedies_take_polars_too(fault):
    _, data, function, options, _ = FAULTS[fault]
    data = pl.from_pandas(data)
    remedy = fitted(function, data, options).findings[0].remedy.python
    assert fitted(function, data, options, remedy).findings == ()


def test_the_sizes_are_those_of_the_fit():
    fit = ph.homals(RARE, exact=True)
    (finding,), squares = fit.findings, fit.objscores["D1"] ** 2
    assert (set(finding.rows), finding.variables) == ({0, 1}, ("v1", "v2", "v3", "v4"))
    assert f"{squares[:2].sum() / squares.sum():.0%} of dimension 1" in finding.text
    assert "'Not applicable' in 'v1', 'v2', 'v3', 'v4'" in finding.text

    fit = gifi.princals(GAPS)
    assert (
        f"correlates {fit.objectscores['D1'].corr(GAPS.isna().sum(axis=1)):.2f}"
        in fit.findings[0].text
    )
    assert "2 groups that share no answer, of 210, 90 rows" in gifi.homals(APART).findings[0].text
    squares = (CODED["v1"] - CODED["v1"].mean()) ** 2
    share = squares[CODED["v1"] == 99].sum() / squares.sum()
    assert re.search(f"30 times.*1 to 5.*{share:.0%}", gifi.princals(CODED).findings[0].text)


def test_the_remedy_for_an_order_gives_the_clean_fit():
    (finding,) = gifi.princals(WORDS.astype("category")).findings
    assert (
        "'v1' runs Agree < Disagree < Neutral < Strongly agree < Strongly disagree" in finding.text
    )
    expected = gifi.princals(CLEAN).evals
    close(fitted("gifi.princals", WORDS, {}, finding.remedy.python).evals, expected)
    close(gifi.princals(WORDS, order=simulation.WORDS).evals, expected)


def test_dates_in_their_format_are_as_far_apart_as_the_days():
    data, options = FAULTS["dates"][1], {"rank": 1, "level": "numerical", "exact": True}
    fit = ph.homals(data, order={"v1": "%d/%m/%Y"}, **options)
    close(fit.eigenvalues, ph.homals(CLEAN.assign(v1=CLEAN["v1"] ** 2), **options).eigenvalues)
    close(fit.project(data), fit.objscores)


@pytest.mark.parametrize(
    "fit",
    [
        lambda data, **order: ph.homals(data, level="ordinal", rank=1, **order),
        lambda data, **order: gifi.homals(data, levels="ordinal", **order),
        lambda data, **order: gifi.overals(data, [1, 1, 1, 2, 2, 2], **order),
        lambda data, **order: gifi.morals(
            data.iloc[:, 1:], data["v1"], xdegrees=-1, ydegrees=-1, **order
        ),
        lambda data, **order: gifi.canals(
            data.iloc[:, 2:], data.iloc[:, :2], xlevels="ordinal", ylevels="ordinal", **order
        ),
        lambda data, **order: gifi.criminals(
            data.iloc[:, 1:], data["v1"], xlevels="ordinal", **order
        ),
        lambda data, **order: ph.splines.homals(data, None, -1, True, verbose=False, **order),
    ],
)
def test_every_function_with_levels_finds_an_order_and_takes_one(fit):
    assert [each.kind for each in fit(WORDS).findings] == ["accidental order"]
    ordered = fit(WORDS, order=simulation.WORDS)
    assert ordered.findings == ()
    close(ordered.final_loss(), fit(CLEAN).final_loss())


@pytest.mark.parametrize("categorical", [False, True])
def test_labels_that_start_with_their_numbers_go_in_that_order_when_exact(categorical):
    numbers = CLEAN.replace({4: 7, 5: 10})
    labels = numbers.astype(str).replace({"1": "1 - not at all", "10": "10 - fully"})
    labels = labels.astype("category") if categorical else labels
    for levels in ("ordinal", "metric"):
        fit = gifi.princals(labels, levels=levels, exact=True)
        close(fit.evals, gifi.princals(numbers, levels=levels, exact=True).evals)
    options = {"rank": 1, "level": "numerical", "exact": True}
    close(ph.homals(labels, **options).eigenvalues, fit.evals[:2] / 6)
    assert fit.findings == ()
    # R sorts them as text.
    as_r = gifi.princals(labels)
    close(as_r.evals, gifi.princals(numbers.replace({10: 1.5})).evals)
    assert "1 - not at all < 10 - fully < 2" in as_r.findings[0].text


@pytest.mark.parametrize(
    "labels",
    [
        ["Never", "Rarely", "Sometimes", "Often", "Always"],
        ["very poor", "Poor", "FAIR", "good", "very_good"],
        ["Under 18", "18-24", "25 to 64", "65+"],
        ["$5,000", "$10,000", "$100,000"],
        ["500", "2k", "1m"],
        ["3 days", "2 weeks", "1 year"],
        ["-5 cold", "0 mild", "10 warm"],
        ["30.12.2019", "02.01.2020", "01.02.2020"],
        ["12/30/2019", "01/13/2020", "02/01/2020"],
        ["Dec 2019", "Jan 2020", "Feb 2020"],
        ["500-999", "1.000-1.999", "10.000+"],
        ["1.125", "1.25", "2 or more"],
        ["3 times a year", "2 times a month", "1 time per week"],
        ["2 days a month", "1 day a week"],
        ["1 month", "6 months to a year", "2 years"],
        ["Q4 2019", "Q1 2020", "Q2 2020"],
    ],
)
def test_labels_show_their_order(labels):
    assert (np.diff(meant_ranks(labels)) > 0).all()


@pytest.mark.parametrize(
    "labels",
    [
        ["Yes, often", "Yes, sometimes", "No, never"],
        ["Yes", "No", "Yes, often", "No, never"],
        [f"{sex}, {age}" for sex in ("man", "woman") for age in ("young", "adult", "old")],
        ["Paris, France", "Lyon, France", "Rome, Italy", "Milan, Italy"],
        ["Bus (city, regional)", "Bus", "city", "regional"],
    ],
)
def test_commas_in_ordinary_labels_are_no_finding(labels):
    assert ph.homals(CLEAN.assign(label=np.resize(labels, 300)), exact=True).findings == ()


@pytest.mark.parametrize(
    "values",
    [
        np.repeat([0, 1, 2, 3, 4, 5, 6, 9], [60, 80, 70, 45, 25, 13, 6, 1]),
        np.resize([-3, -2, -1, 1, 2, 3], 300),
        np.resize(np.arange(-1, 10), 300),
        np.resize(np.arange(18, 100), 300),
        np.resize([0, 25, 50, 75, 99], 300),
        np.resize([1, 3, 5, 7, 9], 300),
        np.resize([0, 1, 2, 3, 4, 5, 7], 300),
        np.resize([1, 2, 4, 8], 300),
        np.resize([3, 4, 5, 6, 8], 300),
        np.resize(np.arange(-12, 30), 300),
    ],
)
def test_ordinary_numbers_are_no_missing_code(values):
    assert gifi.princals(CLEAN.assign(x=values), levels="metric").findings == ()


def test_a_code_counts_only_where_a_level_uses_it():
    assert gifi.princals(CODED.iloc[:, :2], 1, levels="nominal").findings == ()
    ages = planted(CLEAN.assign(age=np.resize(np.arange(18, 90), 300)), [3], [6], 999)
    assert gifi.princals(ages, levels="metric").findings[0].variables == ("age",)


@pytest.mark.parametrize(("low", "high", "code"), [(18, 80, -9), (18, 80, -1), (0, 31, 99)])
def test_a_code_is_found_beside_a_measurement(low, high, code):
    data = planted(CLEAN.assign(x=np.resize(np.arange(low, high), 300)), slice(4), [6], code)
    assert f"[{code}]" in gifi.princals(data, levels="metric").findings[0].remedy.python


@pytest.mark.parametrize("labels", [["9am", "11am", "1pm"], ["500 g", "750 g", "1 kg"]])
def test_numbers_in_other_units_show_no_order(labels):
    (finding,) = gifi.princals(CLEAN.assign(x=np.resize(labels, 300)), exact=True).findings
    assert "after putting the labels of 'x' from low to high" in finding.remedy.advice


def test_dont_know_is_no_point_of_a_scale_unless_it_was_put_inside():
    data = planted(planted(WORDS, slice(0, 300, 9), [1], "Don't know"), [5, 6], [1], "Refused")
    for finding in gifi.princals(data).findings:
        if finding.kind == "missing code":
            exec(finding.remedy.python, cured := {"ph": ph, "data": data})
    fit = fitted("gifi.princals", cured["data"], {}, finding.remedy.python)
    close(fit.evals, gifi.princals(CLEAN.mask(data != WORDS)).evals)
    inside = CLEAN.assign(x=np.resize(order := ["No", "Don't know", "Yes"], 300))
    assert gifi.princals(inside, order={"x": order}).findings == ()


@pytest.mark.parametrize("fault", ["id", "travel"])
def test_a_remedy_names_a_column_whose_name_is_a_number(fault):
    data = FAULTS[fault][1].set_axis(range(7), axis=1)
    remedy = ph.homals(data, exact=True).findings[0].remedy.python
    names = list(fitted("homals", data, {"exact": True}, remedy).catscores)
    assert names[:6] == list(range(6))
    assert 6 not in names


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2020", periods=300, freq="7h"),
        np.arange(300) / 4,
        pd.MultiIndex.from_product([list("abc"), range(100)]),
    ],
)
def test_a_remedy_leaves_out_rows_with_any_names(index):
    data = FAULTS["outlier"][1].set_axis(index)
    remedy = gifi.princals(data, **METRIC).findings[0].remedy.python
    assert fitted("gifi.princals", data, METRIC, remedy).objectscores.index.equals(
        data.index.delete(5)
    )


def test_a_remedy_drops_a_column_that_the_command_also_names(run, tmp_path):
    FAULTS["id"][1].to_csv(path := tmp_path / "survey.csv", index=False)
    for named, plain in {
        "overals {} --set v1,id --set v2,v3": "overals {} --set v1 --set v2,v3",
        "canals {} -y v1,id": "canals {} -y v1",
    }.items():
        first, second = (run(f"{line.format(path)} --drop id") for line in (named, plain))
        assert first == second
        assert first[0] == 0


def test_a_faulty_response_is_not_to_be_dropped():
    (finding,) = gifi.criminals(CLEAN, FAULTS["thin"][1]["town"]).findings
    assert (finding.kind, finding.remedy.flags) == ("thin categories", "")


def test_coefficients_that_cancel_on_a_rare_answer_are_found():
    random = np.random.default_rng(0)
    factors = random.normal(size=(300, 2)) @ [[1, 1, 1, 1, 0.25, 0.25], [0, 0, 0, 0, 0.75, 0.75]]
    noisy = factors + 0.6 * random.normal(size=(6, 300)).T
    data = planted(pd.DataFrame(np.digitize(noisy, [-1.2, -0.4, 0.4, 1.2])), [7, 20], slice(4), 5)
    fit = gifi.criminals(data.iloc[:, :5], data[5])
    (finding,) = fit.findings
    assert (finding.kind, finding.rows) == ("rare category", (7, 20))


def test_an_empty_row_that_takes_the_whole_fit_is_named():
    with pytest.raises(ph.PyhomalsError, match="missing='passive'"):
        gifi.princals(planted(CLEAN, [0], slice(6), np.nan), exact=True)


def test_weights_count_as_rows():
    weights = np.where(RARE.index < 2, 60, 1)
    assert ph.homals(RARE, exact=True, weights=weights).findings == ()
    assert ph.homals(FAULTS["thin"][1], exact=True, weights=np.full(300, 50)).findings == ()


@pytest.mark.parametrize(
    ("fault", "function", "options"),
    [
        ("rare", "homals", {}),
        ("rare", "gifi.homals", {}),
        ("gaps", "gifi.princals", {}),
        ("words", "gifi.princals", {}),
        ("code", "homals", {"rank": 1, "level": "numerical"}),
    ],
)
def test_data_in_parts_has_findings_and_remedies(fault, function, options):
    kind, data = FAULTS[fault][:2]
    data, options = dd.from_pandas(data, npartitions=3), {**options, "exact": True}
    (finding,) = fitted(function, data, options).findings
    assert finding.kind == kind
    assert fitted(function, data, options, finding.remedy.python).findings == ()


def test_a_large_table_is_judged_as_a_small_one():
    (finding,) = ph.homals(pd.concat([RARE] * 100, ignore_index=True), exact=True).findings
    assert (len(finding.rows), finding.variables) == (200, ("v1", "v2", "v3", "v4"))
    assert "correlates" in gifi.princals(pd.concat([GAPS] * 100)).findings[0].text


def test_a_cluster_that_falls_apart_is_named():
    data = CLEAN.assign(school=np.arange(300) // 100)
    data.iloc[100:130, :6] += 10
    (finding,) = ph.multilevel.homals(data, "school").findings
    assert "1 of 3 clusters (1)" in finding.text
    assert (
        fitted("multilevel.homals", data, {"groups": "school"}, finding.remedy.python).findings
        == ()
    )


def test_estimators_warn_with_a_remedy_that_they_can_take():
    for estimator in (ph.estimators.Princals(), ph.estimators.Homals(rank=1, level="ordinal")):
        _, (warning,) = with_warnings(estimator.fit, WORDS)
        exec(warning.finding.remedy.python, names := {"ph": ph, "data": WORDS})
        assert with_warnings(estimator.fit, names["data"])[1] == []


def test_few_clean_tables_have_a_finding_and_planted_faults_are_found():
    assert sum(map(bool, simulation.clean_alarms(60, seed=3))) <= 1
    for fault in simulation.FAULTS:
        assert simulation.found(fault, 4, seed=3) == 4


@pytest.mark.parametrize(
    ("order", "message"),
    [
        (["a", "b"], "No column has the answers"),
        (simulation.WORDS[1:], "'v1' leaves out 'Strongly disagree'"),
        ({"v9": []}, "'v9', which is not a column"),
        ({"v1": "Agree"}, "must be a list"),
        ({"v1": "%d/%m/%Y"}, "is no such date"),
    ],
)
def test_a_mistaken_order_names_its_cause(order, message):
    with pytest.raises(ph.PyhomalsError, match=message):
        gifi.princals(WORDS, order=order)


@given(st.lists(st.text(min_size=1, max_size=6), min_size=3, max_size=6, unique=True))
def test_any_labels_have_a_remedy_that_keeps_every_answer(labels):
    data = pd.DataFrame({"a": np.resize(np.array(labels, object), 60), "b": CLEAN["v1"][:60]})
    for finding in gifi.princals(data, 1).findings:
        if finding.kind == "accidental order":
            fit = fitted("gifi.princals", data, {"ndim": 1}, finding.remedy.python)
            assert fit.data["a"].tolist() == data["a"].tolist()


@pytest.mark.parametrize("function", [gifi.homals, gifi.princals])
@pytest.mark.parametrize("levels", ["nominal", "ordinal"])
def test_passive_gaps_are_those_of_homals_also_with_rows_that_answer_nothing(
    function, levels, tmp_path
):
    data = planted(GAPS, [0, 40], slice(None), np.nan)
    fit = function(data, levels=levels, missing="passive")
    rank = 1 if function is gifi.princals else None
    expected = ph.homals(data.drop([0, 40]), rank=rank, level=levels, exact=True)
    assert fit.objectscores.iloc[[0, 40]].isna().all(axis=None)
    close(fit.objectscores.dropna(), expected.objscores, 1e-7)
    close(fit.project(data.drop([0, 40])), expected.objscores, 1e-7)
    close(fit.evals[:2] / 6, expected.eigenvalues)
    close(np.diag(fit.lambda_), expected.eigenvalues, 1e-6)
    close(
        fit.predict().cr_vec,
        function(data.drop([0, 40]), levels=levels, missing="passive").predict().cr_vec,
    )
    fit.report(tmp_path / "fit.html")
    assert "no such plot" not in Path(tmp_path / "fit.html").read_text()


@pytest.mark.parametrize("fault", FAULTS)
def test_python_can_apply_the_remedy(fault):
    _, data, function, options, _ = FAULTS[fault]
    remedy, before = fitted(function, data, options).remedy(), data.copy()
    applied = fitted(function, *remedy.apply(data, **options))
    close(applied.object_points(), fitted(function, data, options, remedy.python).object_points())
    assert data.equals(before)


def test_several_remedies_combine_into_one(run, tmp_path):
    scale = ["never", "rarely", "sometimes", "often", "always"]
    data = CLEAN.assign(id=range(300), how=np.resize(scale, 300))
    data.iloc[:9, 0] = 99
    fit = quietly(ph.gifi.princals, data, exact=True)
    assert [each.kind for each in fit.findings] == [
        "identifier",
        "missing code",
        "accidental order",
    ]
    remedy = fit.remedy()
    mended, options = remedy.apply(data, exact=True)
    assert ("id" in mended, mended.isna().sum().sum(), options["order"]) == (
        False,
        9,
        {"how": scale},
    )
    again = ph.gifi.princals(mended, **options)
    assert again.remedy() is None

    data.to_csv(path := tmp_path / "survey.csv", index=False)
    run(f"princals {path} --exact --report {tmp_path}/first.html")
    assert f"at once:</p><pre>{remedy.flags}</pre>" in (tmp_path / "first.html").read_text()
    assert run(f"princals {path} --exact {remedy.flags} --out {tmp_path}")[::2] == (0, "")
    close(pd.read_csv(tmp_path / "scores.csv")[["D1", "D2"]], again.objectscores)


def test_a_column_that_is_dropped_is_not_ordered_too():
    order = Remedy.of("Order", OrderInCall({"a": ["x", "y"], "b": ["y", "x"]}))
    both = combined([order, omitting("Drop", [1], ["a"]), omitting("Drop", [2], ["c"])])
    assert both.flags == "--omit-rows 1,2 --drop a,c --order b=y,x"
    with pytest.raises(ph.PyhomalsError, match="by hand"):
        Remedy("Merge them").apply(CLEAN)


@pytest.mark.parametrize("name", ["split_answers", "exact=True", "header=False"])
def test_the_command_leaves_a_users_name_alone(name, run, tmp_path):
    CLEAN.assign(**{name: 1}).to_csv(path := tmp_path / "survey.csv", index=False)
    assert f"Column {name!r} is constant" in run(f"homals {path}")[2]
