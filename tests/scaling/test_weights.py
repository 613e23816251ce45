"""Whole case weights equal repeated rows, in every exact function."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyhomals as ph
from pyhomals import gifi, multilevel
from r_reference.case import with_gaps
from tests.support import allow_all_warnings, close

pytestmark = allow_all_warnings
GALO, IRIS = ph.datasets.load("galo")[:397], ph.datasets.load("iris")
SCALES = with_gaps(ph.datasets.load("ABC").iloc[:, 5:9], 3)
TIGHT = {"eps": 1e-12}
FITS = {
    "homals": (SCALES, lambda d, **w: gifi.homals(d, exact=True, **w), "quantifications evals"),
    "princals": (
        SCALES,
        lambda d, **w: gifi.princals(d, exact=True, **w),
        "loadings rhat quantifications",
    ),
    "drop": (SCALES, lambda d, **w: gifi.princals(d, missing="drop", exact=True, **w), "loadings"),
    "average": (SCALES, lambda d, **w: gifi.princals(d, missing="a", exact=True, **w), "loadings"),
    "passive": (SCALES, lambda d, **w: gifi.princals(d, missing="passive", **w), "loadings evals"),
    "overals": (SCALES, lambda d, **w: gifi.overals(d, [1, 1, 2, 2], **w), "weights set_fit"),
    "morals": (
        IRIS,
        lambda d, **w: gifi.morals(d.iloc[:, :3], d.iloc[:, 3], exact=True, **w),
        "beta smc",
    ),
    "canals": (
        IRIS,
        lambda d, **w: gifi.canals(d.iloc[:, :2], d.iloc[:, 2:4], 1, **w),
        "cancors xcoef ycoef",
    ),
    "criminals": (
        IRIS,
        lambda d, **w: gifi.criminals(d.iloc[:, :2], d.iloc[:, 4], **w),
        "svd scaling groupmeans",
    ),
    "multilevel": (
        with_gaps(GALO.iloc[:, :4], 3).join(GALO["School"]),
        lambda d, eps, **w: multilevel.homals(d, "School", target="pooled", **w),
        "catscores cluster_eigenvalues cluster_sizes",
    ),
    "regression": (
        GALO,
        lambda d, **w: multilevel.regression(d, "School", 1, **w),
        "quantifications slopes cluster_fit",
    ),
}


def numbers(field):
    return np.vstack(list(field.values())) if isinstance(field, dict) else field


@pytest.mark.parametrize("name", FITS)
@settings(max_examples=3)
@given(seed=st.integers(0, 10**6))
def test_whole_weights_equal_repeated_rows(name, seed):
    data, function, fields = FITS[name]
    weights = np.random.default_rng(seed).integers(0, 4, len(data))
    weighted = function(data, weights=weights, **TIGHT)
    repeated = function(data.loc[data.index.repeat(weights)], **TIGHT)
    close(weighted.final_loss(), repeated.final_loss())
    for field in fields.split():
        close(numbers(weighted[field]), numbers(repeated[field]), 1e-4)
    scores = repeated.object_points()
    close(weighted.object_points().loc[scores.index], scores, 1e-4)
    if data is IRIS:
        close(weighted.project(data[:9]), repeated.project(data[:9]), 1e-4)


@pytest.mark.parametrize("name", ["princals", "canals", "multilevel", "regression"])
def test_the_unit_of_other_weights_changes_no_score(name):
    data, function, _ = FITS[name]
    weights = np.random.default_rng(0).uniform(0.5, 2, len(data))
    fits = [function(data, weights=weights * unit, **TIGHT) for unit in (1, 1e-3)]
    close(*(fit.object_points() for fit in fits), 1e-4)
    assert repr(fits[1])


def test_weighted_linear_morals_is_weighted_least_squares():
    x, y, weights = IRIS.iloc[:, :3], IRIS.iloc[:, 3], np.linspace(0.1, 3, 150)
    design = np.column_stack([np.ones(150), x])
    beta = np.linalg.lstsq(design * weights[:, None] ** 0.5, y * weights**0.5, rcond=None)[0]
    close(gifi.morals(x, y, [], [], 1, 1, exact=True, weights=weights).predict(), design @ beta)


def test_rows_and_clusters_without_weight_take_no_part():
    weights = pd.Series((GALO["School"] != GALO["School"].iloc[0]) * 1.5)
    fit = multilevel.homals(
        GALO.assign(School=GALO["School"].where(weights > 0)), "School", weights=weights
    )
    assert (fit.objscores["D1"].isna() == (weights == 0)).all()
    close(
        fit.cluster_sizes,
        1.5 * GALO["School"][weights > 0].astype(object).value_counts().sort_index(),
    )


def test_weights_and_more_starts_need_the_exact_fit():
    for option in ({"weights": np.ones(len(SCALES))}, {"n_init": 2}):
        with pytest.raises(ph.PyhomalsError, match="exact=True"):
            gifi.princals(SCALES, **option)
