"""smacof for categorical data: the three models with exact=True, their start, and `voronoi`."""

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist
from scipy.special import log_softmax

from pyhomals import smacof
from tests.equations import cones, grid
from tests.equations.grid import Audit
from tests.support import allow_all_warnings, close

pytestmark = allow_all_warnings
OPTIONS = {
    "function": ["smacofHomogeneityHO", "smacofHO", "smacofHC", "smacofHS", "voronoi"],
    "ndim": [1, 2, 3],
    "gaps": [False, True],
    "weights": ["even", "counts", "shares"],
    "low_rank": [False, True],
    "normed": [False, True],
}
ROWS, STEPS, PENALTY = 24, 40, 0.01
MODELS = {"smacofHomogeneityHO": "homogeneity", "smacofHC": "centroid", "smacofHS": "circle"}


def allowed(function, ndim, low_rank, normed, **_):
    if low_rank and (ndim == 1 or function not in ("smacofHO", "smacofHS")):
        return False
    return not normed or function in ("smacofHO", "smacofHC", "smacofHS")


def fitted(case, data, wmat):
    """The three models creep towards a stress of 0, so they stop after some steps."""
    function, options = case["function"], {"ndim": case["ndim"], "wmat": wmat}
    limits = {"itmax": STEPS, "verbose": False}
    ranks = {"yform": 1} if case["low_rank"] else {}
    options |= {
        "smacofHO": {**limits, **ranks, "xnorm": 2 * case["normed"], "exact": True},
        "smacofHS": {**limits, **ranks, "xnorm": case["normed"], "exact": True},
        "smacofHC": {"itpar": limits, "xnorm": case["normed"], "exact": True},
        "voronoi": {"penalty": PENALTY, "eps": 1e-13},
    }.get(function, {})
    return getattr(smacof, function)(data, **options)


def clipped(distances, own, limit):
    return np.where(own > 0, np.minimum(distances, limit), np.maximum(distances, limit))


def voronoi_disparities(distances, own):
    """The nearest distances in which a row's own category is no farther than any other."""
    found = distances.copy()
    for row in np.flatnonzero(own.any(axis=1)):
        steps = np.eye(own.shape[1]) - own[row]
        cone = cones.Cone(np.eye(own.shape[1]), steps, None)
        found[row] = cone.nearest(distances[row], np.ones(own.shape[1]))
    return found


def check(case, seed=0):
    data = grid.survey(seed, case["gaps"], ROWS, 3).map(lambda value: value // 3)
    w = grid.case_weights(case["weights"], ROWS)
    answered = {name: data[name].notna().to_numpy() * (1.0 if w is None else w) for name in data}
    fit = fitted(case, data, None if w is None else answered)
    # The categories of smacofHomogeneityHO are in order of appearance.
    own = {name: (data[[name]].to_numpy() == fit.y[name].index.to_numpy()) * 1.0 for name in data}
    weights = {name: answered[name][:, None] * np.ones_like(own[name]) for name in data}
    x = fit.x.to_numpy()
    distances = {name: cdist(x, fit.y[name]) for name in data}

    with Audit(fit) as audit:
        audit.equals("gind", own)
        audit.equals("wmat", weights)
        audit.equals("dmat", distances)
        disparities = audit_disparities(audit, case, own, weights, distances)
        errors = [weights[name] * (distances[name] - disparities[name]) ** 2 for name in data]
        audit.equals("stress", sum(each.sum() for each in errors))
        audit_points(audit, case, own, answered)
        audit_hits(audit, own, distances)
        audit.same(thedata=data, mydata=data, snew=fit.stress)
        audit.same(model=MODELS.get(case["function"], "voronoi"))
        audit.called(case["function"])
        for name in ("xini", "xnew", "yini", "ynew"):
            audit.equals(name, dict(fit.y) if name[0] == "y" else fit.x)


def audit_disparities(audit, case, own, weights, distances):
    def at_radius(radius):
        return {name: clipped(distances[name], own[name], radius) for name in own}

    def stress_at(radius):
        found = at_radius(radius)
        return sum((weights[name] * (distances[name] - found[name]) ** 2).sum() for name in own)

    if case["function"] == "smacofHS":
        longest = max(each.max() for each in distances.values())
        best = minimize_scalar(stress_at, bounds=(0, longest), options={"xatol": 1e-12})
        audit.holds("rho", stress_at(audit.fit.rho) < best.fun + 1e-10)
        expected = at_radius(audit.fit.rho)
    else:
        audit.same(rho=None)
        expected = {name: voronoi_disparities(distances[name], own[name]) for name in own}
    if case["function"] == "smacofHomogeneityHO":
        expected = at_radius(0)
    audit.equals("dhat", expected)
    return expected


def audit_points(audit, case, own, answered):
    fit, function = audit.fit, case["function"]
    x, masses = fit.x.to_numpy(), sum(answered.values())
    if function in ("smacofHomogeneityHO", "smacofHC"):
        for name, groups in own.items():
            weighted = groups.T * answered[name]
            close(fit.y[name], weighted @ x / weighted.sum(axis=1, keepdims=True), 1e-7)
    if case["low_rank"]:
        assert all(np.linalg.matrix_rank(points, 1e-7) <= 1 for points in fit.y.values())
    if function == "smacofHomogeneityHO":
        # Each object lies where its categories' mean does, stretched by one factor on each axis.
        means = sum(answered[name][:, None] * own[name] @ fit.y[name].to_numpy() for name in own)
        close(means, masses[:, None] * x * (means * x).sum(axis=0), 1e-7)
        audit.holds("x y", np.allclose(x.T * masses @ x, np.eye(case["ndim"])))
        audit.same(itel=0, history=[], converged=True)
    elif function == "voronoi":
        audit_likelihood(audit, own, answered)
    else:
        # Every distance of an object counts in its weight.
        masses = sum(answered[name] * own[name].shape[1] for name in own)
        normed = np.allclose(x.T * masses @ x, np.eye(case["ndim"]), atol=1e-6)
        audit.holds("x y", normed or not case["normed"])
        audit.holds("history", (np.diff(fit.history) <= 0).all() and fit.history[-1] == fit.stress)
        audit.same(itel=len(fit.history))
        audit.holds("converged", fit.converged or fit.itel == STEPS)


def audit_likelihood(audit, own, answered):
    """The points are a minimum of the penalised likelihood, which the history records."""

    def loss(x, points):
        total = 0.0
        for name, y in points.items():
            likelihood = log_softmax(-cdist(x, y, "sqeuclidean") / 2, axis=1)
            sizes = (x**2).sum(axis=1)[:, None] + (y**2).sum(axis=1)
            total += answered[name] @ (own[name] * (PENALTY * sizes / 2 - likelihood)).sum(axis=1)
        return total / sum(each.sum() for each in answered.values())

    x, points = audit.fit.x.to_numpy(), {name: y.to_numpy() for name, y in audit.fit.y.items()}
    audit.path(loss(x, points), "itel")
    random = np.random.default_rng(0)
    for _ in range(20):
        moved = {name: y + 1e-3 * random.normal(size=y.shape) for name, y in points.items()}
        audit.holds("x y", loss(x + 1e-3 * random.normal(size=x.shape), moved) > loss(x, points))


def audit_hits(audit, own, distances):
    fit, margins, merged = audit.fit, {}, {}
    gap = 0.01 * np.sqrt(fit.x.var().mean())
    for name, groups in own.items():
        others = np.where(groups > 0, np.inf, distances[name]).min(axis=1)
        margins[name] = np.where(
            groups.any(axis=1), others - (groups * distances[name]).sum(axis=1), np.nan
        )
        points = fit.y[name]
        chains = connected_components(cdist(points, points) < gap)[1]
        found = [points.index[chains == chain].tolist() for chain in np.unique(chains)]
        merged[name] = [labels for labels in found if len(labels) > 1]
    margins = pd.DataFrame(margins)
    # Rounding decides whether an object on a border is a hit.
    audit.holds("hits", fit.hits.between((margins > 1e-12).sum(), (margins > -1e-12).sum()).all())
    audit.equals("clear_hits", (margins >= gap).sum())
    close(fit.predict(clear=True), (margins >= gap).where(margins.notna()))
    audit.same(merged={name: groups for name, groups in merged.items() if groups})


@grid.on_grid(OPTIONS, allowed)
def test_every_field_follows_from_the_equations(case):
    check(case)


@settings(max_examples=15)
@given(st.sampled_from(grid.every_case(OPTIONS, allowed)), st.integers(1, 10**6))
def test_so_it_does_on_random_tables(case, seed):
    check(case, seed)
