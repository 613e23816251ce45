"""Clear hits, merged categories, the warnings, and `voronoi`."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.special import log_softmax

import pyhomals as ph
from pyhomals import smacof
from r_reference.case import table, why_no_table
from r_reference.categorical import CASES, weights
from tests.categorical import manual
from tests.support import close, quietly, skip_if, with_warnings

SMALL = ph.datasets.load("small")


def clear_cells(fit):
    """Cell by cell, from the definition."""
    gap, found = 0.01 * np.sqrt(fit.x.var().mean()), {}
    for name, y in fit.y.items():
        found[name] = []
        for point, answer in zip(fit.x.to_numpy(), fit.thedata[name], strict=True):
            distances = ((y - point) ** 2).sum(axis=1) ** 0.5
            clear = pd.notna(answer) and distances[answer] + gap <= distances.drop(answer).min()
            found[name].append(np.nan if pd.isna(answer) else float(clear))
    return pd.DataFrame(found, fit.x.index)


def test_a_degenerate_fit_names_what_it_merged():
    with pytest.warns(ph.DegeneracyWarning, match="1 of 3 variables.*'second' has p = r.*voronoi"):
        fit = smacof.smacofHO(SMALL, verbose=False)
    assert fit.merged == {"second": [["p", "r"]]}
    assert fit.clear_hits.tolist() == clear_cells(fit).sum().tolist()
    assert "p = r" in repr(fit)


def test_clear_hits_leave_out_missing_answers(votes):
    fit = smacof.smacofHomogeneityHO(votes)
    pd.testing.assert_frame_equal(smacof.smacofPredictionTable(fit, clear=True), clear_cells(fit))
    assert fit.clear_hits.sum() == 1843
    assert "of 1,983" in repr(fit)


def test_cetacea_degenerates():
    skip_if(why_no_table("cetacea"))
    fit = quietly(smacof.smacofHO, table("cetacea"), verbose=False)
    assert (len(fit.merged), fit.clear_hits.sum()) == (9, 243)


@pytest.mark.parametrize(("name", "target"), [("cetacea", 450), ("votes", 1910), ("galo4", 3950)])
def test_voronoi_reaches_its_targets_without_merging(name, target):
    skip_if(why_no_table(name))
    fit = smacof.voronoi(table(name))
    assert fit.clear_hits.sum() == clear_cells(fit).sum().sum() >= target
    assert fit.converged
    assert fit.merged == {}
    assert (np.diff(fit.history) <= 0).all()


def test_voronoi_is_a_minimum_of_its_documented_loss(votes):
    weights = 1.0 + np.arange(len(votes)) % 3
    fit = smacof.voronoi(votes, 3, wmat=[weights] * 20, penalty=0.01, eps=1e-13)
    x, ys, gs, ws = manual.arrays(fit)

    def loss(x, ys):
        total = mass = 0
        for y, g, w in zip(ys, gs, ws, strict=True):
            logits = -((x[:, None] - y) ** 2).sum(axis=2) / 2
            lengths = (x**2).sum(axis=1)[:, None] + (y**2).sum(axis=1)
            total += (g * w * (0.01 * lengths / 2 - log_softmax(logits, axis=1))).sum()
            mass += (g * w).sum()
        return total / mass

    close(fit.history[-1], loss(x, ys), 1e-12)
    rng = np.random.default_rng(0)
    for _ in range(20):
        moved = [each + 1e-3 * rng.standard_normal(each.shape) for each in (x, *ys)]
        assert loss(moved[0], moved[1:]) > loss(x, ys)
    close(fit.stress, manual.stress(x, ys, ws, manual.disparities(x, ys, gs, ws)))


def test_voronoi_recovers_planted_cells():
    rng = np.random.default_rng(3)
    points, sites = rng.normal(size=(300, 1, 2)), rng.normal(size=(12, 4, 2))
    data = np.column_stack([((points - each) ** 2).sum(axis=2).argmin(axis=1) for each in sites])
    assert smacof.voronoi(data).hits.sum() > 0.97 * data.size


@pytest.mark.parametrize("columns", [("AABBCC", "pqrstu"), ("aabbccddeeff", "pqpqrsrstutu")])
def test_voronoi_parts_categories_that_start_at_one_point(columns):
    data = pd.DataFrame({name: list(name) * 5 for name in columns})
    assert smacof.voronoi(data).clear_hits.sum() == data.size


def test_the_iteration_limit_warns(votes):
    for function in (smacof.smacofHO, smacof.voronoi):
        with pytest.warns(ph.ConvergenceWarning, match="itmax=2"):
            fit = function(votes, itmax=2, verbose=False)
        assert (fit.itel, fit.converged) == (2, False)


def defects(function, *arguments, **options):
    caught = with_warnings(function, *arguments, **options)[1]
    return " ".join(str(each) for each in caught if isinstance(each, ph.RCompatibilityWarning))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("HO-hartigan-light", "below 1 as 1.*'thread'"),
        ("HC-votes", "as many categories.*'V12'"),
        ("HC-hartigan-rows", "centroids do not follow the weights"),
        ("HS-small-end", "it raised the stress"),
        ("HS-hartigan-ranks", "iteration 1 raises the stress"),
    ],
)
def test_each_defect_of_r_warns_and_exact_has_none(name, message):
    (case,) = (each for each in CASES if each.name == f"smacof-{name}")
    assert re.search(message, defects(case.fit))
    assert defects(case.fit, exact=True) == ""


def test_an_iteration_that_makes_the_points_worse_is_undone():
    data = ph.datasets.load("hartigan")
    options = {"wmat": weights("rows", data), "ndim": 3}
    fit, caught = with_warnings(smacof.smacofHC, data, **options, itpar={"verbose": False})
    assert any("is undone" in str(each) for each in caught)
    assert not fit.converged
    earlier = {"verbose": False, "itmax": fit.itel - 1}
    close(fit.x, quietly(smacof.smacofHC, data, **options, itpar=earlier).x, 0)
