"""`unfolding` with exact=True."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import approx_fprime
from scipy.spatial.distance import cdist

from pyhomals import smacof
from tests.equations import grid
from tests.equations.grid import Audit
from tests.equations.test_maps import best_disparities, percentages, type_options
from tests.support import allow_all_warnings, close

pytestmark = allow_all_warnings
OPTIONS = {
    "ndim": [1, 2, 3],
    "kind": ["ratio", "interval", "mspline", "primary", "secondary"],
    "by_row": [False, True],
    "held": ["none", "circle row", "circle column", "fixed row", "fixed column"],
    "gaps": [False, True],
    "weights": [False, True],
    "n_init": [1, 3],
}
ROWS, COLUMNS = 12, 7
R_NAMES = {"ratio": "none", "primary": "ordinalp", "secondary": "ordinals"}


def allowed(ndim, held, **_):
    return ndim > 1 or not held.startswith("circle")


def drawn(case, seed):
    random = np.random.default_rng(seed)
    sides = {"row": random.normal(size=(ROWS, 4)), "column": random.normal(size=(COLUMNS, 4))}
    values = (4 * cdist(*sides.values()) * random.lognormal(0, 0.2, (ROWS, COLUMNS))).round() + 1
    if case["gaps"]:
        values[[0, 3, 4], [1, 1, 5]] = np.nan
    weights = random.uniform(0.3, 2, values.shape) if case["weights"] else None
    return values, weights, {name: own[:, : case["ndim"]] for name, own in sides.items()}


def check(case, seed=0):
    values, given_weights, sides = drawn(case, seed)
    how, _, side = case["held"].partition(" ")
    options = {"conditionality": "row" if case["by_row"] else "matrix", "weightmat": given_weights}
    options |= {} if how == "none" else {how: side}
    options |= {"fixed_coord": sides[side]} if how == "fixed" else {}
    options |= {**type_options(case["kind"]), "n_init": case["n_init"], "exact": True}
    fit = smacof.unfolding(values, case["ndim"], **options)

    weights = ~np.isnan(values) * (1.0 if given_weights is None else given_weights)
    distances, disparities = cdist(fit.conf_row, fit.conf_col), fit.dhat.to_numpy()
    close(np.average(distances**2, weights=weights), 1)
    with Audit(fit) as audit:
        audit.equals("obsdiss", values)
        audit.equals("weightmat", weights)
        audit.equals("confdist", distances)
        audit.holds("conf_row conf_col", is_held(fit, how, side, sides))
        audit.holds("dhat iord", are_allowed(fit, case, values, weights))
        products = np.nansum(weights * disparities * distances) / weights.sum()
        cosine = products / np.sqrt(np.nansum(weights * disparities**2) / weights.sum())
        audit.equals("stress", np.sqrt(max(1 - cosine**2, 0)), 1e-6)
        close(fit.residuals(), disparities - distances)
        squares = np.nan_to_num(weights * (disparities - distances) ** 2)
        # The shares of a stress of 0 are those of rounding.
        tolerance = 1e-5 if fit.stress > 1e-6 else 100
        for name, axis in {"spp_row": 1, "spp_col": 0}.items():
            audit.equals(name, percentages(squares.sum(axis) / weights.sum(axis)), tolerance)
        filled = np.nan_to_num(values)
        lengths = np.linalg.norm(filled, axis=1) * np.linalg.norm(distances * (weights > 0), axis=1)
        audit.equals("congvec", (filled * distances).sum(axis=1) / lengths)
        if case["kind"] == "ratio":
            audit_ratio(audit, case, values, weights)
        else:
            # R's iteration has a loss that depends on the size of the map, which is not kept.
            audit.holds("pstress history niter", fit.history[fit.niter - 1] == fit.pstress)
            assert (np.diff(fit.history)[:-1] <= 0).all()
            audit.holds("n_starts n_best", 1 <= fit.n_best <= fit.n_starts == case["n_init"])
            audit.same(converged=fit.niter < 10_000)
        audit.same(ndim=case["ndim"], nind=ROWS, nobj=COLUMNS, model="Rectangular smacof")
        audit.same(trans=R_NAMES.get(case["kind"], case["kind"]), exact=True)
        audit.same(conditionality=options["conditionality"])
        audit.called("unfolding")


def is_held(fit, how, side, sides):
    points = (fit.conf_row if side == "row" else fit.conf_col).to_numpy()
    if how == "fixed":
        close(points, sides[side] * np.linalg.norm(points) / np.linalg.norm(sides[side]), 1e-6)
    elif how == "circle":
        close(np.ptp(np.linalg.norm(points, axis=1)), 0, 1e-6)
    return True


def grouped(table, case):
    """With a row for each transformation. R counts the cells down the columns."""
    table = np.asarray(table)
    return table if case["by_row"] else table.T.reshape(1, -1)


def are_allowed(fit, case, values, weights):
    """Each transformation's disparities are their own regression on the values."""
    tables = (grouped(own, case) for own in (values, fit.dhat, weights))
    for own, disparities, masses, order in zip(*tables, fit.iord, strict=True):
        fitted = best_disparities(own, np.nan_to_num(disparities), masses, case["kind"])
        close(fitted, disparities, 1e-5)
        assert (np.diff(np.nan_to_num(own)[order - 1]) >= 0).all()
    return True


def audit_ratio(audit, case, values, weights):
    """The disparities are the regression, and the points a minimum of the plain or guarded loss."""
    fit, (how, _, side) = audit.fit, case["held"].partition(" ")
    filled, axis = np.nan_to_num(values), 1 if case["by_row"] else None

    def regressed(distances):
        products = (weights * filled * distances).sum(axis, keepdims=True)
        return filled * products / (weights * filled**2).sum(axis, keepdims=True)

    def loss(flat, guarded):
        x, y = np.split(flat.reshape(ROWS + COLUMNS, -1), [ROWS])
        points = {"row": x, "column": y}
        if how == "fixed":
            held = (fit.conf_row if side == "row" else fit.conf_col).to_numpy()
            points[side] = held
        elif how == "circle":
            lengths = np.linalg.norm(points[side], axis=1, keepdims=True)
            points[side] = points[side] / lengths * lengths.mean()
        distances = cdist(*points.values())
        sizes = np.average(distances**2, axis=1, weights=weights)
        masses = weights.sum(axis=1)
        size = np.average(sizes, weights=masses)
        if guarded:
            size = np.exp(np.average(np.log(sizes), weights=masses))
        return np.average((distances - regressed(distances)) ** 2, weights=weights) / size

    fitted = regressed(fit.confdist.to_numpy())
    disparities = fitted / np.average(fitted**2, weights=weights)
    close(fit.dhat, np.where(weights > 0, disparities, np.nan))
    flat = np.vstack([fit.conf_row, fit.conf_col]).ravel()
    slopes = [np.abs(approx_fprime(flat, loss, 1e-7, own)).max() for own in (False, True)]
    guarded = case["by_row"] and slopes[1] < slopes[0]
    assert slopes[int(guarded)] < 1e-4

    tables = zip(grouped(disparities, case), grouped(weights, case), strict=True)
    ratios = [
        np.average(own, weights=w) ** 2 / np.cov(own, aweights=w, ddof=0) for own, w in tables
    ]
    audit.equals(
        "pstress", np.sqrt(loss(flat, guarded) ** 0.5 * np.sum(1 + np.array(ratios))), 1e-5
    )
    audit.path(fit.pstress)


@grid.on_grid(OPTIONS, allowed)
def test_every_field_follows_from_the_equations(case):
    check(case)


@settings(max_examples=15)
@given(st.sampled_from(grid.every_case(OPTIONS, allowed)), st.integers(1, 10**6))
def test_so_it_does_on_random_tables(case, seed):
    check(case, seed)
