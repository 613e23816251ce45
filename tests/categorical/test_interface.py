"""Arguments, results, errors, and the compiled code's manners."""

import os
import pickle
import subprocess
import sys
import tracemalloc
from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pytest

import pyhomals as ph
from benchmarks.tables import Survey
from pyhomals import smacof
from pyhomals.categorical import compiling, loop, profiles
from r_reference.categorical import weights
from tests.support import close, quietly

SMALL = ph.datasets.load("small")
ONES = [np.ones((10, size)) for size in (3, 3, 2)]
FITS = {
    "homogeneity": smacof.smacofHomogeneityHO,
    "HO": partial(smacof.smacofHO, eps=1e-4, verbose=False),
    "HC": partial(smacof.smacofHC, itpar={"eps": 1e-4, "verbose": False}),
    "HS": partial(smacof.smacofHS, eps=1e-4, verbose=False),
    "voronoi": smacof.voronoi,
}
each_fit = pytest.mark.parametrize("function", FITS.values(), ids=FITS)


@each_fit
def test_every_result_answers_to_rs_names_prints_and_pickles(function):
    fit = function(SMALL.rename(columns={"first": "<b>"}))
    for name, others in {"x": "xini xnew", "y": "yini ynew", "thedata": "mydata"}.items():
        assert all(fit[other] is getattr(fit, name) for other in others.split())
    assert (fit["snew"], len(fit.history)) == (fit.stress, fit.itel)
    assert fit.x.index.equals(SMALL.index)
    assert "&lt;b&gt;" in fit._repr_html_()
    assert repr(fit) in ph.summary(fit)
    again = pickle.loads(pickle.dumps(fit))
    assert repr(again) == repr(fit)
    pd.testing.assert_frame_equal(again.dhat["second"], fit.dhat["second"])
    pd.testing.assert_frame_equal(ph.predict(again), smacof.smacofPredictionTable(fit))


@each_fit
def test_kinds_of_table_give_one_fit(function):
    columns = SMALL.astype(str).to_dict("list")
    for data in (columns, pl.DataFrame(columns), SMALL.to_numpy()):
        close(function(data).x, function(SMALL).x, 0)


@each_fit
def test_a_row_without_answers_is_left_out(function):
    data = pd.concat([SMALL.iloc[:1].map(lambda _: None).set_axis(["blank"]), SMALL.astype(object)])
    with pytest.warns(ph.DataWarning, match="1 of 11 rows.*'blank'"):
        fit = function(data)
    close(fit.x.iloc[1:], function(SMALL).x, 0)
    assert fit.x.iloc[0].isna().all()
    assert fit.predict().iloc[0].isna().all()
    assert "of 30" in repr(fit)


def test_categories_are_in_order_of_appearance_unless_declared_or_exact():
    data = SMALL.iloc[::-1].assign(third=lambda d: d["third"].cat.as_ordered())
    for exact, first in [(False, "acb"), (True, "abc")]:
        fit = FITS["HO"](data, exact=exact)
        assert ["".join(fit.y[name].index) for name in ("first", "third")] == [first, "uv"]
    assert "".join(smacof.smacofMakeIndicators(data)["first"].columns) == "acb"


def test_every_spelling_of_wmat_gives_one_fit():
    data = SMALL.iloc[::-1]
    plain = weights("distances", data)
    shapes = zip(smacof.smacofMakeIndicators(data).items(), plain, strict=True)
    labelled = {name: (0 * like + each).iloc[::-1, ::-1] for (name, like), each in shapes}
    for exact in (False, True):
        fit = FITS["HO"](data, plain, exact=exact)
        close(FITS["HO"](data, labelled, exact=exact).x, fit.x, 0)
        close(fit.wmat["first"], labelled["first"].reindex_like(fit.wmat["first"]), 0)
    rows = np.arange(1.0, 11)
    close(
        FITS["HO"](SMALL, {"third": rows}).x,
        FITS["HO"](SMALL, [None, None, ONES[2] * rows[:, None]]).x,
    )


def test_columns_that_r_would_read_in_another_order_warn():
    data = SMALL.iloc[::-1].assign(third=lambda d: d["third"].cat.as_ordered())
    with pytest.warns(ph.DataWarning, match="wmat for 'third' are read in the declared order"):
        smacof.smacofHomogeneityHO(data, weights("distances", data))


def test_a_cross_table_keeps_its_labels_and_loses_its_empty_row():
    table = pd.DataFrame([[5, 1, 2], [0, 0, 0], [1, 6, 2], [2, 1, 7]], list("abcd"), list("xyz"))
    cells = smacof.smacofConvertCrossTable(table)
    assert cells["thedata"].iloc[3].tolist() == ["b", "x"]
    with pytest.warns(ph.DataWarning) as caught:
        fit = smacof.smacofHomogeneityHO(**cells)
    assert "'b' of 'V1'" in str(caught[0].message)
    close(
        fit.y["V1"],
        smacof.smacofHomogeneityHO(**smacof.smacofConvertCrossTable(table.drop("b"))).y["V1"],
    )


def test_a_cross_table_with_margins_warns_and_a_missing_label_is_missing():
    with pytest.warns(ph.DataWarning, match="last (row|column) of x is the sum"):
        smacof.smacofConvertCrossTable(pd.crosstab(SMALL["first"], SMALL["third"], margins=True))
    table = pd.DataFrame([[5, 1], [2, 7], [4, 4]], ["a", "b", None], ["x", "y"])
    data, wmat = smacof.smacofConvertCrossTable(table)
    rows = data.loc[data.index.repeat(table.to_numpy().ravel())]
    brief, whole = (smacof.smacofHomogeneityHO(*each, ndim=1) for each in ([data, wmat], [rows]))
    close(brief.y["V1"], whole.y["V1"])
    assert "wmat=<2 tables>" in brief.call


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"wmat": ONES[:2]}, "each of the 3 variables.*got 2 items"),
        ({"wmat": np.ones(10)}, r"got a ndarray.*\[weights\] \* 3"),
        ({"wmat": ONES[::-1]}, r"'first' has shape \(10, 2\), but needs \(10, 3\)"),
        ({"wmat": {"frist": ONES[0]}}, "Did you mean 'first'"),
        ({"wmat": {"third": -ONES[2]}}, "'third' must not be negative, but row '01' has -1"),
        ({"wmat": {"third": np.nan * ONES[2]}}, "missing or infinite"),
        ({"wmat": {"third": 1e300 * ONES[2]}}, "outside"),
        ({"wmat": {"third": [["a", "b"]] * 10}}, "matrix of numbers"),
        ({"wmat": {"third": 0 * ONES[2]}}, "'third' gives weight to the objects of 0 of its"),
        ({"wmat": {"third": pd.Series(1.0, list("abcdefghij"))}}, "index that does not match"),
        ({"wmat": {"third": pd.DataFrame([[1, 2]] * 10, columns=["u", "w"])}}, "categories are"),
        ({"wmat": {"third": np.ma.masked_less(np.arange(10), 2)}}, "missing or infinite"),
        ({"wmat": {"third": np.arange(10).astype("M8[D]")}}, "matrix of numbers"),
        ({"yform": 3}, "rank of 'first' in ndim=2 dimensions.*from 1 to 2; got 3"),
        ({"yform": {"second": 0}}, "rank of 'second'"),
        ({"yform": [1, 1]}, "yform has length 2"),
        ({"xnorm": 3}, "xnorm must be a whole number, from 0 to 2"),
        ({"ndim": 6}, "ndim=6 is more than the data supports: at most 5"),
        ({"kitmax": 0}, "kitmax must be"),
        ({"xeps": -1}, "xeps must be"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ph.PyhomalsError, match=message):
        smacof.smacofHO(SMALL, **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: smacof.smacofHC(SMALL, itpar={"itmx": 3}), "Did you mean 'itmax'"),
        (lambda: smacof.smacofHC(SMALL, jitpar=3), "jitpar must be a dict"),
        (lambda: smacof.smacofHC(SMALL, xitpar={"eps": "a"}), r"xitpar\['eps'\] must be"),
        (lambda: smacof.smacofHS(SMALL, seed=0.5), "seed must be"),
        (lambda: smacof.voronoi(SMALL, penalty=0), "penalty must be"),
        (lambda: smacof.voronoi(SMALL.assign(same=1)), "'same' is constant"),
        (lambda: smacof.voronoi(SMALL, ONES), "Pass weights as wmat="),
        (lambda: smacof.voronoi(SMALL[[]]), "no columns"),
        (lambda: smacof.voronoi({"id": range(2001)}), "'id' has 2,001 categories"),
        (lambda: smacof.smacofPredictionTable(ph.homals(SMALL)), "got a HomalsResult"),
        (lambda: smacof.smacofConvertCrossTable([[1, -2], [3, 4]]), "row 1, column 2 has -2"),
        (lambda: smacof.smacofConvertCrossTable(SMALL), "table of counts"),
    ],
)
def test_other_mistakes(call, message):
    with pytest.raises(ph.PyhomalsError, match=message):
        call()


def test_too_many_distances_are_refused(monkeypatch):
    monkeypatch.setattr(profiles, "MAX_DISTANCES", 47)
    with pytest.raises(ph.PyhomalsError, match="6 different rows by 8 categories"):
        smacof.smacofHO(SMALL)


@each_fit
def test_memory_is_a_few_numbers_for_each_distance(function):
    data = Survey(5_000)()
    quietly(function, SMALL)
    tracemalloc.start()
    quietly(function, data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 6 * 8 * len(data) * 100


def test_python_regains_control_between_batches(votes, monkeypatch):
    """That is where Ctrl-C is heard. The centroid model's innermost loop must stop for it too."""
    steps = []

    def step(_, count):
        steps.append(count)
        if len(steps) == 5:
            raise KeyboardInterrupt

    monkeypatch.setattr(loop, "_DISTANCES_IN_BATCH", 1)
    monkeypatch.setattr(loop, "Progress", type("Stopping", (loop.Progress,), {"step": step}))
    with pytest.raises(KeyboardInterrupt):
        smacof.smacofHC(votes, exact=True)
    assert steps == [0] * 5


def test_a_kernel_compiles_with_nowhere_to_cache_it():
    source = {}
    exec("def twice(number): return 2 * number", source)
    assert compiling.compiled(source["twice"])(21) == 42


def test_a_later_process_finds_the_kernels_on_disk():
    FITS["HO"](SMALL)
    script = """import sys, pyhomals as ph
ph.homals(ph.datasets.load("small"))
assert "numba" not in sys.modules
ph.smacof.smacofHO(ph.datasets.load("small"), eps=1e-4)
assert "matplotlib" not in sys.modules
from pyhomals.categorical import loop
assert not loop._advance.stats.cache_misses"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, env=os.environ)
    assert done.returncode == 0, done.stderr
