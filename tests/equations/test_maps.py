"""Exact maps of dissimilarities: `mds`, `smacofIndDiff`, `smacofConstraint` and `smacofSphere`."""

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import lsq_linear
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist, pdist, squareform

from pyhomals import smacof
from tests.equations import cones, grid
from tests.equations.grid import Audit
from tests.support import allow_all_warnings, close

pytestmark = allow_all_warnings
OPTIONS = {
    "model": [
        *["mds", "primal", "dual", "indscal", "idioscal", "identity"],
        *["linear", "diagonal", "unique", "transformed"],
    ],
    "ndim": [1, 2, 3],
    "kind": ["ratio", "interval", "mspline", "primary", "secondary", "tertiary"],
    "gaps": [False, True],
    "weights": [False, True],
}
COUNT, PAIRS = 9, 36
LABELS = list("abcdefghi")
# At a minimum, no part of the gradient that the model could follow is larger.
FLAT = 2e-3


def allowed(model, ndim, **_):
    return ndim > 1 or model not in ("primal", "dual")


def type_options(kind):
    if kind in ("primary", "secondary", "tertiary"):
        return {"type": "ordinal", "ties": kind}
    return {"type": kind, "spline_intKnots": 1}


def best_disparities(values, distances, weights, kind):
    """The regression of the distances on the values. It is NaN where those are missing."""
    seen = ~np.isnan(values)
    weights = weights * seen
    if kind in ("primary", "secondary", "tertiary"):
        found = cones.cone_of(values, weights, ties=kind[0]).nearest(distances, weights)
    elif kind == "mspline":
        # The sums of later B-splines rise, and none has a negative coefficient.
        basis = cones.b_splines(values, 2, [np.median(np.unique(values[seen]))]) @ np.tri(4)
        roots = np.sqrt(weights)
        fit = lsq_linear(roots[:, None] * basis, roots * distances, (0, np.inf), "bvls", 1e-14)
        found = basis @ fit.x
    else:
        basis = np.column_stack([np.nan_to_num(values), seen * (kind == "interval")])
        found = basis @ cones.regression(basis, distances[:, None], weights)[:, 0]
    return np.where(seen, found, np.nan)


class Source:
    """One table and its points, with all that follows from them."""

    def __init__(self, values, weights, points, kind):
        self.values, self.points = values, np.asarray(points)
        self.weights = ~np.isnan(values) * (1.0 if weights is None else weights)
        self.distances = pdist(self.points)
        fitted = best_disparities(values, self.distances, self.weights, kind)
        self.disparities = fitted * np.sqrt(PAIRS / np.nansum(self.weights * fitted**2))
        self.errors = self.disparities - self.distances
        self.squares = self.weights * self.errors**2
        self.loss = np.nansum(self.squares) / PAIRS
        # Half the gradient of the squared errors, (n, p).
        apart = np.where(self.distances > 1e-9, self.distances, np.inf)
        pushes = squareform(np.nan_to_num(self.weights * self.errors) / apart)
        gradient = pushes @ self.points - pushes.sum(axis=1)[:, None] * self.points
        # A negative disparity can hold two points together. They then move as one.
        held = squareform((self.disparities < 0) & (self.distances < 1e-3))
        groups = connected_components(held)[1]
        self.gradient = pd.DataFrame(gradient).groupby(groups).transform("mean").to_numpy()


def as_table(pairs, diagonal):
    table = squareform(pairs, checks=False)
    np.fill_diagonal(table, diagonal)
    return pd.DataFrame(table, LABELS, LABELS)


def percentages(values):
    return 100 * values / values.sum()


def drawn(case, seed, sources=1):
    """Rounded distances with noise, which have ties; their weights; and the objects' traits."""
    random = np.random.default_rng(seed)
    traits, tables, weights = random.normal(size=(COUNT, 5)), [], []
    for _ in range(sources):
        distances = pdist(traits * random.uniform(0.5, 1.5, 5)) * random.lognormal(0, 0.25, PAIRS)
        values = (2 * distances).round() + 1
        values[random.permutation(PAIRS)[: 3 * case["gaps"]]] = np.nan
        tables.append(values)
        weights.append(random.uniform(0.3, 2, PAIRS) if case["weights"] else None)
    return tables, weights, traits


def audit_one_table(audit, case, source):
    fit = audit.fit
    audit.equals("delta", source.values)
    audit.equals("weightmat", source.weights)
    audit.equals("confdist", source.distances)
    audit.equals("dhat", source.disparities, 1e-5)
    audit.equals("stress", np.sqrt(source.loss), 1e-6)
    audit.equals("resmat", as_table(source.squares, np.nan), 1e-6)
    audit.equals("rss", source.squares.sum(), 1e-6)
    close(fit.residuals(), as_table(source.errors, 0), 1e-5)
    shares = percentages(as_table(source.squares, np.nan).mean(axis=1))
    # The shares of a stress of 0 are those of rounding.
    audit.equals("spp", shares, 1e-4 if fit.stress > 1e-3 else 100)
    in_order = source.values[fit.iord - 1]
    audit.holds("iord", np.array_equal(in_order, np.sort(source.values), equal_nan=True))
    if case["kind"] == "primary":
        assert not (np.diff(fit.dhat[fit.iord - 1]) < -1e-7).any()
    audit.same(ndim=case["ndim"], nobj=COUNT, type=type_options(case["kind"])["type"], exact=True)
    assert fit.conf.index.tolist() == fit.dhat.labels.tolist() == LABELS


def classical(values, ndim):
    centring = np.eye(COUNT) - 1 / COUNT
    filled = squareform(np.nan_to_num(values, nan=np.nanmean(values)))
    sizes, axes = np.linalg.eigh(-centring @ filled**2 @ centring / 2)
    return axes[:, -ndim:] * np.sqrt(sizes[-ndim:])


def on_principal_axes(points):
    squares = points.T @ points
    close(squares, np.diag(np.sort(squares.diagonal())[::-1]), 1e-6)
    return True


def fit_one_table(case, seed, function, **more):
    (values,), (weights,), _ = drawn(case, seed)
    options = {"ndim": case["ndim"], "weightmat": weights, **type_options(case["kind"]), **more}
    fit = function(as_table(values, 0), **options, exact=True)
    return fit, Source(values, weights, fit.conf, case["kind"])


def check_mds(case, seed):
    fit, source = fit_one_table(case, seed, smacof.mds)
    with Audit(fit) as audit:
        audit_one_table(audit, case, source)
        close(source.gradient, 0, FLAT)
        close(source.points.mean(axis=0), 0)
        audit.holds("conf", on_principal_axes(source.points))
        audit.holds("init", np.allclose(pdist(fit.init), pdist(classical(source.values, fit.ndim))))
        audit.path(fit.stress, tolerance=1e-6)
        audit.same(model="Symmetric SMACOF")
        audit.called("mds")
    if case["kind"] in ("ratio", "interval"):
        check_new_object(fit, source)


def check_new_object(fit, source):
    """Its values go on the fit's line, and no small move fits them better."""
    seen = ~np.isnan(source.values)
    new = np.random.default_rng(0).choice(source.values[seen], (1, COUNT))
    disparities = np.polyval(np.polyfit(source.values[seen], source.disparities[seen], 1), new[0])
    place = fit.project(new).to_numpy()
    moves = np.vstack([0 * place, 1e-3 * np.eye(fit.ndim), -1e-3 * np.eye(fit.ndim)])
    errors = cdist(place + moves, source.points) - disparities.clip(0)
    assert (errors**2).sum(axis=1).argmin() == 0


def check_sphere(case, seed):
    fit, source = fit_one_table(case, seed, smacof.smacofSphere, algorithm=case["model"])
    radii = np.linalg.norm(source.points, axis=1)
    with Audit(fit) as audit:
        audit_one_table(audit, case, source)
        # The map has the best size, and no point gains by moving along the sphere.
        outward = (source.gradient * source.points).sum(axis=1) / radii
        close(outward @ radii, 0, FLAT)
        close(source.gradient, outward[:, None] * source.points / radii[:, None], 5 * FLAT)
        audit.holds("conf", on_principal_axes(source.points))
        audit.holds("init", np.allclose(pdist(fit.init), pdist(classical(source.values, fit.ndim))))
        if case["model"] == "primal":
            close(radii, radii[0])
            audit.same(dummyvec=None)
            audit.path(fit.stress, tolerance=1e-6)
        else:
            close(radii / radii.mean(), 1, 0.05)
            audit.equals("dummyvec", pd.Series(radii, LABELS))
            # Its history is of the stress with the penalty, which is a little higher.
            assert fit.stress - 1e-6 <= fit.history[-1] < 1.03 * fit.stress + 1e-4
            audit.path(fit.history[-1])
        audit.same(model="Spherical SMACOF", algorithm=case["model"])
        audit.called("smacofSphere")


def check_constraint(case, seed):
    model, ndim, traits = case["model"], case["ndim"], drawn(case, seed)[2]
    given = pd.DataFrame(traits[:, : ndim + (model != "diagonal")].round(1), LABELS)
    more = {"constraint": model.replace("transformed", "linear"), "init": traits[:, -ndim:]}
    if model != "unique":
        more |= {"external": given, "constraint_ties": "secondary"}
        more["constraint_type"] = "ordinal" if model == "transformed" else "interval"
    fit, source = fit_one_table(case, seed, smacof.smacofConstraint, **more)
    with Audit(fit) as audit:
        audit_one_table(audit, case, source)
        audit.path(fit.stress, tolerance=1e-6)
        close(source.points[:, :ndim].mean(axis=0), 0)
        audit.same(model="SMACOF constraint")
        audit.called("smacofConstraint")
        if model == "unique":
            own = source.points[:, ndim:]
            audit.holds("conf", np.array_equal(own, np.diag(own.diagonal())))
            close(source.gradient[:, :ndim], 0, FLAT)
            close(source.gradient[:, ndim:].diagonal(), 0, FLAT)
            audit.equals("init", np.hstack([more["init"], np.eye(COUNT)]))
            audit.same(C=None, external=None, extvars=None)
        else:
            audit.equals("init", more["init"])
            audit_variables(audit, model, given, source)


def audit_variables(audit, model, given, source):
    external, weights = audit.fit.external.to_numpy(), audit.fit.C.to_numpy()
    audit.equals("conf", external @ weights, 1e-6)
    free = np.eye(len(weights)) if model == "diagonal" else 1
    close(weights, weights * free)
    audit.holds("C", np.allclose(external.T @ source.gradient * free, 0, atol=5 * FLAT))
    if model == "transformed":
        for values, own, row in zip(given.T.to_numpy(), external.T, weights, strict=True):
            # A step against the gradient, taken back to the cone, leads nowhere.
            stepped = own - source.gradient @ row / max(row @ row, 1e-3) / COUNT
            close(cones.cone_of(values, np.ones(COUNT)).nearest(stepped, np.ones(COUNT)), own, 0.01)
    audit.equals("external", external if model == "transformed" else given - given.mean())
    for variable, values, row in zip(audit.fit.extvars, external.T, weights, strict=True):
        close(variable.final, values)
        close(variable.c, row)
    audit.holds("extvars", len(audit.fit.extvars) == given.shape[1])


def check_sources(case, seed):
    model, ndim = case["model"], case["ndim"]
    tables, weights, _ = drawn(case, seed, sources=3)
    options = {"weightmat": weights if case["weights"] else None, **type_options(case["kind"])}
    delta = [as_table(own, 0) for own in tables]
    fit = smacof.smacofIndDiff(delta, ndim, constraint=model, **options, exact=True)
    group, spaces = fit.gspace.to_numpy(), np.array(fit.cweights)
    maps = group @ spaces
    sources = [Source(*own, case["kind"]) for own in zip(tables, weights, maps, strict=True)]
    with Audit(fit) as audit:
        gradients = np.array([own.gradient for own in sources])
        of_group = (gradients @ spaces.swapaxes(1, 2)).sum(axis=0)
        audit.holds("gspace", np.allclose(of_group, 0, atol=5 * FLAT))
        free = {"indscal": np.eye(ndim), "idioscal": np.ones((ndim, ndim)), "identity": 0}[model]
        audit.holds("cweights", np.allclose(group.T @ gradients * free, 0, atol=5 * FLAT))
        close((spaces - np.eye(ndim)) * (1 - free), 0)
        close(group.mean(axis=0), 0)
        close(spaces, spaces.swapaxes(1, 2))
        close((spaces @ spaces).mean(axis=0), np.eye(ndim), 1e-6)
        close(fit.dimension_weights(), np.linalg.norm(spaces, axis=2))

        audit.equals("conf", [pd.DataFrame(own, LABELS) for own in maps])
        audit.equals("delta", tables)
        audit.equals("weightmat", [own.weights for own in sources])
        audit.equals("confdist", [own.distances for own in sources])
        audit.equals("dhat", [own.disparities for own in sources], 1e-5)
        audit.equals("stress", np.sqrt(np.mean([own.loss for own in sources])), 1e-6)
        close(fit.residuals(), [as_table(own.errors, 0) for own in sources], 1e-5)
        audit_shares(audit, np.nan_to_num([own.squares for own in sources]))
        audit.path(fit.stress, tolerance=1e-6)
        audit.same(ndim=ndim, nobj=COUNT, type=options["type"], exact=True)
        audit.same(model="Three-way SMACOF", constraint=model.replace("indscal", "diagonal"))
        audit.called("smacofIndDiff")


def audit_shares(audit, squares):
    audit.equals("resmat", as_table(squares.sum(axis=0), np.nan), 1e-6)
    audit.equals("rss", squares.sum(), 1e-6)
    # The shares of a stress of 0 are those of rounding.
    tolerance = 1e-3 if squares.sum(axis=1).min() > 1e-4 else 100
    by_object = np.array([percentages(squareform(own + 1e-300).sum(axis=1)) for own in squares])
    audit.equals("spps", by_object, tolerance)
    audit.equals("spp", pd.Series(by_object.mean(axis=0), LABELS), tolerance)
    audit.equals("sps", percentages(squares.sum(axis=1) + 1e-300), tolerance)


def check(case, seed=0):
    checks = {
        "mds": check_mds,
        **dict.fromkeys(["primal", "dual"], check_sphere),
        **dict.fromkeys(["indscal", "idioscal", "identity"], check_sources),
    }
    checks.get(case["model"], check_constraint)(case, seed)


@grid.on_grid(OPTIONS, allowed)
def test_every_field_follows_from_the_equations(case):
    check(case)


@settings(max_examples=15)
@given(st.sampled_from(grid.every_case(OPTIONS, allowed)), st.integers(1, 10**6))
def test_so_it_does_on_random_tables(case, seed):
    check(case, seed)
