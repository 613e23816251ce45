"""exact=True against the paper's formulas."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import pyhomals as ph
from r_reference.classic import CASES
from tests import textbook
from tests.support import (
    allow_all_warnings,
    allow_findings,
    close,
    same_axes,
    same_fit,
    same_solution,
)

by_name = {case.name: case for case in CASES}


def alone(data):
    return [[name] for name in data]


def test_published_eigenvalues(pupils, votes):
    close(ph.homals(pupils, exact=True).eigenvalues, [0.5391591, 0.3915176], 1e-7)
    fit = ph.homals(votes, ndim=3, exact=True)
    close(fit.eigenvalues, [0.72565756, 0.05381059, 0.05036292], 1e-8)
    assert (fit.niter, fit.converged) == (1, True)


@pytest.mark.parametrize("name", ["ABC-nominal-rank3", "ABC-nominal-rank3-missing"])
@pytest.mark.parametrize("cuts", [range(1, 11), [3, 6, 10], [5]])
@allow_all_warnings
def test_nominal_variables_solve_the_eigenproblem(name, cuts):
    data = by_name[name].data()
    sets = [part.tolist() for part in np.split(data.columns.to_numpy(), cuts)]
    data = data[textbook.answered(data, sets).any(axis=1)]
    values, scores = textbook.optimum(data, sets, 3)
    fit = ph.homals(data, ndim=3, sets=sets, exact=True)
    close(fit.eigenvalues, values)
    same_axes(fit.objscores, scores, 1e-7)


def test_polynomial_levels_use_the_values_of_the_categories():
    data = ph.datasets.load("neumann")

    def quadratic(column):
        standard = (column - column.mean()) / column.std()
        return np.column_stack([standard, standard**2 - (standard**2).mean()])

    values, scores = textbook.optimum(data, alone(data), 2, quadratic)
    fit = ph.homals(data, level="polynomial", exact=True)
    close(fit.eigenvalues, values)
    same_axes(fit.objscores, scores)


@pytest.mark.parametrize(
    "name",
    [
        "senate-paper",
        "galo-paper",
        "iris-paper",
        "neumann-paper-monotone",
        "galo-mixed",
        "galo-inactive-in-set",
        "mammals-ordinal",
        "ABC-nominal-rank1-missing",
        "ABC-numerical-rank2-missing",
        "ABC-ordinal-rank1-sets-missing",
        "ABC-ordinal-rank2",
        "ABC-polynomial-rank3-sets-missing",
    ],
)
@allow_findings
def test_the_fit_is_what_it_reports(name, rises):
    data = by_name[name].data()
    fit = ph.homals(data, **by_name[name].arguments, exact=True)
    sets = [[name for name in names if fit.active[name]] for names in fit.sets]
    sets = [names for names in sets if names]
    weights, scores = textbook.answered(data, sets).sum(axis=1), fit.objscores.to_numpy()

    close(weights @ scores / len(data), 0)
    close(scores.T * weights @ scores / (len(data) * len(sets)), np.eye(fit.ndim))
    close(fit.loss, textbook.loss(fit, data, sets))
    close(fit.loss, fit.ndim - fit.eigenvalues.sum())
    close(fit.discrim[fit.active].sum() / len(sets), fit.eigenvalues)
    assert fit.eigenvalues.is_monotonic_decreasing
    assert max(rises, default=0) < 1e-12

    for variable, transformation in fit.low_rank.items():
        close(
            transformation.to_numpy() @ fit.loadings[variable].to_numpy(), fit.catscores[variable]
        )
        means = fit.objscores.groupby(fit.dframe[variable], observed=True).mean()
        close(fit.cat_centroids[variable], means)
        if fit.level[variable] != "nominal":
            assert (np.diff(transformation[1]) >= -1e-9).all()


@allow_findings
def test_no_optimiser_finds_a_better_ordinal_fit(pupils):
    dummies = [textbook.indicator(pupils[name]) for name in pupils]
    cuts = np.cumsum([each.shape[1] - 1 for each in dummies])

    def loss(steps):
        parts = np.split(steps**2, cuts[:-1])
        columns = [g[:, 1:] @ np.cumsum(part) for g, part in zip(dummies, parts, strict=True)]
        return 2 - np.linalg.eigvalsh(np.corrcoef(columns))[-2:].sum() / 4

    starts = np.random.default_rng(0).uniform(0.1, 1, (8, cuts[-1]))
    lowest = min(minimize(loss, start).fun for start in starts)
    close(ph.homals(pupils, level="ordinal", rank=1, exact=True, eps=1e-10).loss, lowest, 1e-6)


def test_the_farthest_centroid_is_positive(pupils):
    centroids = pd.concat(ph.homals(pupils, ndim=4, exact=True).cat_centroids)
    assert (centroids.max() > -centroids.min()).all()


def test_categories_are_in_their_natural_order():
    data = ph.datasets.load("neumann")
    fit = ph.homals(data, level="ordinal", rank=1, exact=True)
    assert list(fit.catscores["temperature"].index) == sorted(set(data["temperature"]))


@pytest.mark.parametrize("options", [{}, {"level": "ordinal", "rank": 1}, {"sets": [[1, 2], 3, 4]}])
@allow_findings
def test_integer_weights_equal_repeated_rows(pupils, options):
    pupils = pupils.mask(np.random.default_rng(1).random(pupils.shape) < [0.05, 0.05, 0.05, 0])
    weights = np.random.default_rng(2).integers(0, 4, len(pupils))
    weighted = ph.homals(pupils, exact=True, weights=weights, **options)
    repeated = ph.homals(pupils.loc[pupils.index.repeat(weights)], exact=True, **options)
    same_solution(weighted, repeated, 1e-8)
    close(weighted.objscores.to_numpy().repeat(weights, axis=0), repeated.objscores, 1e-8)
    close(weighted.predict().cr_vec, repeated.predict().cr_vec)


def test_a_series_of_weights_is_matched_by_its_index(pupils):
    weights = pd.Series(np.linspace(1, 5, len(pupils)), pupils.index)
    same_fit(*(ph.homals(pupils, exact=True, weights=w) for w in (weights, weights[::-1])))
    same_fit(*(ph.homals(pupils[::2], exact=True, weights=w) for w in (weights, weights[::2])))


def test_inactive_variables_do_not_shape_the_fit(galo, pupils):
    fit = ph.homals(galo, active={"School": False}, exact=True)
    close(fit.objscores, ph.homals(pupils, exact=True).objscores)


def test_rates_are_the_share_of_objects_nearest_to_their_own_category(galo):
    fit = ph.homals(galo, active={"School": False}, exact=True)
    prediction = ph.predict(fit)
    for name, points in fit.catscores.items():
        gaps = fit.objscores.to_numpy()[:, None] - points.to_numpy()
        nearest = points.index[(gaps**2).sum(axis=2).argmin(axis=1)]
        close(prediction.cr_vec[name], np.mean(nearest.to_numpy() == galo[name].to_numpy()))
        table = prediction.cl_table[name]
        assert list(table.index) == list(table.columns)
        close(np.trace(table) / len(galo), prediction.cr_vec[name])


def test_tied_eigenvalues_give_the_same_axes_in_any_row_order():
    data = pd.DataFrame({"a": list("xyz") * 6, "b": list("pqr") * 5 + list("qrp")})
    shuffled = data.sample(frac=1, random_state=0)
    same_solution(ph.homals(data, exact=True), ph.homals(shuffled, exact=True))
