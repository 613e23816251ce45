"""`permtest` and `bootmds`, and the coefficients of a constrained map."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

import pyhomals as ph
from pyhomals import smacof
from pyhomals.proximities.stability import permutation
from pyhomals.proximities.stability.raw_data import shuffled_in_rows
from pyhomals.r import session
from pyhomals.rcompat.stream import RStream
from pyhomals.rcompat.values import as_pandas
from r_reference.proximities_data import K_GAPS, VALUES, B, K, blanked
from tests.support import allow_all_warnings, close, quietly, with_warnings


def map_of(answers, **options):
    return smacof.mds(smacof.sim2diss(pd.DataFrame(answers).corr()), **options)


@pytest.mark.parametrize("gaps", [0, 0.05])
@allow_all_warnings
def test_the_p_values_of_independent_items_are_uniform(gaps):
    """R's have a mean of about 0.25 without gaps, and of nearly 1 with them."""
    random, found = np.random.default_rng(0), []
    for seed in range(40):
        answers = random.integers(1, 6, (60, 20)).astype(float)
        answers[random.random(answers.shape) < gaps] = np.nan
        options = {"nrep": 9, "verbose": False, "seed": seed, "exact": True}
        found.append(smacof.permtest(map_of(answers, eps=1e-4), answers, **options).pval)
    # With 9 permutations the mean is 0.55, and its standard error here 0.045.
    close(np.mean(found), 0.55, 0.12)


def test_a_p_value_is_never_0():
    options = {"nrep": 19, "verbose": False, "seed": 1}
    assert smacof.permtest(smacof.mds(K(), exact=True), **options).pval == 1 / 20
    assert smacof.permtest(smacof.mds(K()), **options, exact=True).pval == 1 / 20
    assert smacof.permtest(smacof.unfolding(B(), exact=True), **options).pval == 1 / 20
    with pytest.warns(ph.RCompatibilityWarning, match=r"p-value is 0.*it is 0\.05"):
        assert smacof.permtest(smacof.mds(K()), **options).pval == 0


@pytest.mark.parametrize(
    ("fit", "data", "text"),
    [
        (lambda: map_of(VALUES()), VALUES, "shuffles the data anew"),
        (lambda: smacof.mds(K_GAPS()), lambda: None, "missing or have no weight"),
        (lambda: smacof.unfolding(blanked(B(), 0, 0)), lambda: None, "missing or have no weight"),
    ],
)
def test_rs_shuffles_warn(fit, data, text):
    options = {"nrep": 2, "verbose": False, "seed": 1}
    warned = with_warnings(smacof.permtest, fit(), data(), **options)[1]
    assert [type(each) for each in warned if text in str(each)] == [ph.RCompatibilityWarning]
    assert not with_warnings(smacof.permtest, fit(), data(), **options, exact=True)[1]


def test_a_shuffle_keeps_the_gaps_and_reaches_every_order():
    shuffled = shuffled_in_rows(np.tile([1, np.nan, 2, 3], (6000, 1)), RStream(1))
    assert np.isnan(shuffled[:, 1]).all()
    orders, counts = np.unique(shuffled[:, [0, 2, 3]], axis=0, return_counts=True)
    close(np.sort(orders), np.tile([1, 2, 3], (6, 1)))
    close(counts, 1000, 100)


def test_an_exact_test_leaves_the_gaps_of_an_unfolding_in_place(monkeypatch):
    fit, tables, real = smacof.unfolding(blanked(B(), 0, 0), exact=True), [], permutation.unfolded

    def noting(values, *rest, **more):
        tables.append(values)
        return real(values, *rest, **more)

    monkeypatch.setattr(permutation, "unfolded", noting)
    for within in ("rows", "full"):
        smacof.permtest(fit, method_dat=within, nrep=2, verbose=False)
    assert [np.argwhere(np.isnan(own)).tolist() for own in tables] == [[[0, 0]]] * 6


def test_a_start_that_suits_the_data_does_not_favour_them():
    values = np.random.default_rng(0).random(66)
    best = smacof.mds(values, 1, exact=True)
    options = {"nrep": 39, "verbose": False, "seed": 1, "exact": True}
    plain, helped = (smacof.mds(values, 1, init=own) for own in ("torgerson", best.conf))
    assert smacof.permtest(helped, **options).pval == smacof.permtest(plain, **options).pval


def test_the_printout_says_what_a_test_without_data_shows():
    options = {"nrep": 19, "verbose": False, "seed": 1, "exact": True}
    noise = smacof.mds(pdist(np.random.default_rng(0).normal(size=(20, 5))))
    assert smacof.permtest(noise, **options).pval == 0.05
    assert "rows of pure noise" in repr(smacof.permtest(noise, **options))
    assert "noise" not in repr(smacof.permtest(map_of(VALUES()), VALUES(), **options))


@allow_all_warnings
def test_the_ellipses_of_exact_fits_cover_the_populations_map():
    everyone = ph.datasets.load("epi_bfi").to_numpy(float)
    truth, random, inside = map_of(everyone, exact=True).conf, np.random.default_rng(5), []
    for seed in range(12):
        answers = everyone[random.integers(len(everyone), size=200)]
        fit = map_of(answers, exact=True)
        shapes = np.array(list(smacof.bootmds(fit, answers, nrep=60, seed=seed).cov.values()))
        errors = (smacof.Procrustes(fit.conf, truth).Yhat - fit.conf).to_numpy()
        inside.append(np.einsum("ni,nij,nj->n", errors, np.linalg.inv(shapes), errors) < 5.991)
    assert np.mean(inside) >= 0.9


def test_the_spread_of_an_exact_bootstrap_is_about_the_fits_own_points():
    answers = ph.datasets.load("PVQ40agg")
    fit = map_of(answers, exact=True)
    found = smacof.bootmds(fit, answers, nrep=20, seed=1)
    offsets = np.array([own.loc["SE"] - fit.conf.loc["SE"] for own in found.bootconf])
    close(found.cov["SE"], offsets.T @ offsets / 19)


@pytest.mark.parametrize("exact", [True, False])
def test_resamples_that_end_in_different_maps_warn(exact, require_r):
    require_r("MASS")
    cells = as_pandas(session.value_of("function() na.omit(MASS::biopsy[2:10])"))
    warned = with_warnings(smacof.bootmds, map_of(cells, exact=exact), cells, seed=1, exact=True)[1]
    assert [type(each) for each in warned if "different maps" in str(each)] == [ph.DataWarning]


def test_coefficients_on_a_scale_of_rs_accident_warn():
    faces, scales = map(ph.datasets.load, ["FaceExp", "FaceScale"])
    options = {"type": "ordinal", "constraint_type": "interval", "init": smacof.mds(faces).conf}
    with pytest.warns(ph.RCompatibilityWarning, match="row of C say nothing"):
        smacof.smacofConstraint(faces, "linear", scales, **options)
    fit = smacof.smacofConstraint(faces, "linear", scales, **options, exact=True)
    close((scales - scales.mean()) @ fit.C, fit.conf)
    assert fit.stress <= quietly(smacof.smacofConstraint, faces, "linear", scales, **options).stress


@allow_all_warnings
def test_the_resamples_of_an_exact_fit_reach_their_own_lowest_stress():
    """On a line, that is what `uniscale` proves."""
    answers = ph.datasets.load("PVQ40agg")
    found = smacof.bootmds(map_of(answers, ndim=1, exact=True), answers, nrep=20, seed=1)
    rows = RStream(1).with_replacement(151, 20 * 151).reshape(20, 151)
    lowest = [smacof.uniscale(smacof.sim2diss(answers.iloc[own].corr())).stress for own in rows]
    assert np.mean(found.stressvec - lowest) < 1e-3
