"""`pyhomals.gifi` with exact=True, and the functions that have no other mode."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyhomals as ph
from pyhomals import gifi
from tests.equations import cones, grid
from tests.equations.grid import Audit
from tests.equations.homogeneity import Solution
from tests.support import allow_all_warnings, close

pytestmark = allow_all_warnings
OPTIONS = {
    "function": ["homals", "princals", "overals", "morals", "canals", "criminals"],
    "ndim": [1, 2, 3],
    "level": ["nominal", "ordinal", "metric"],
    "degree": [-1, 0, 1, 2, 3],
    "copies": [1, 2],
    "ties": ["s", "p", "t"],
    "gaps": ["none", "s", "m", "a", "drop", "passive"],
    "weights": ["even", "counts", "shares"],
    "sets": ["usual", "lone"],
    "inactive": [False, True],
    "dask": [False, True],
}
KNOTS = np.array([2.5, 5.5])


def allowed(function, ndim, level, degree, copies, ties, gaps, weights, sets, inactive, dask):
    one_table = function in ("homals", "princals")
    refusals = [
        level == "metric" and (degree != 1 or copies > 1),
        ties != "s" and (degree >= 0 or level != "ordinal" or gaps in ("a", "passive") or dask),
        function == "homals" and copies > 1,
        # With broken ties, two copies can make any variable, and so predict a second set perfectly.
        ties != "s" and copies > 1 and not (one_table or function == "overals"),
        function == "morals" and ndim > 1,
        # With "lone", the first set has one variable.
        sets == "lone" and (one_table or (function != "overals" and (ndim > copies or inactive))),
        function == "canals" and ndim > 2,
        gaps == "drop" and not (one_table or function == "overals"),
        gaps == "passive" and not (one_table and (degree < 0 or level == "metric")),
        dask and (not one_table or gaps in ("m", "passive")),
    ]
    return not any(refusals)


class Setting:
    """A case's data and arguments, and the model that they stand for."""

    def __init__(self, case, seed=0):
        vars(self).update(case)
        self.given = grid.survey(seed, self.gaps != "none")
        self.given_weights = grid.case_weights(self.weights)
        self.idle = ["b"] * self.inactive
        kept = np.ones(len(self.given), bool)
        if self.gaps == "drop":
            kept = self.given.drop(columns=self.idle).notna().all(axis=1).to_numpy()
        self.data = self.given[kept].copy()
        self.w = np.ones(kept.sum()) if self.given_weights is None else self.given_weights[kept]
        self.missing = "s" if self.gaps in ("none", "drop") else self.gaps
        self.knots = KNOTS if self.degree >= 0 and self.level != "metric" else KNOTS[:0]
        self.left = ["a"] if self.sets == "lone" else list("abcd" if self.ndim == 3 else "abc")
        self.right = list("de") if self.function == "canals" else ["e"]

    def options(self, names, prefix="", without=()):
        found = {
            "degrees": self.degree,
            "knots": [self.knots] * len(names),
            "ordinal": self.level != "nominal",
            # Free ties in every variable would fit anything.
            "ties": [self.ties_of(name) for name in names],
            "missing": self.missing if self.gaps == "none" else self.gaps,
            "active": [name not in self.idle for name in names],
            "copies": [self.copies if name == "a" else 1 for name in names],
        }
        return {prefix + name: value for name, value in found.items() if name not in without}

    def ties_of(self, name):
        return self.ties if name == "a" else "s"

    def cone(self, name):
        rising, values = self.level != "nominal", self.data[name].to_numpy()
        rest = self.ties_of(name), self.missing
        return cones.cone_of(values, self.w, self.degree, self.knots, rising, *rest)

    def solution(self, scores, copies, sets):
        active = [[name for name in names if name not in self.idle] for names in sets]
        answered = None
        if self.gaps == "passive":
            answered = {name: self.data[name].notna().to_numpy() for name in copies}
        own = {name: self.cone(name) for name in copies}
        sets = [names for names in active if names]
        return Solution(np.asarray(scores), copies, own, sets, self.w, answered)

    def new_copies(self, solution, new):
        return {
            name: cones.looked_up(new[name], self.data[name].to_numpy(), own, self.w)
            for name, own in solution.copies.items()
        }


def split(table, names):
    """By variable, from a table with a column for each copy or from a dict of such tables."""
    if isinstance(table, dict):
        table = pd.concat(table.values(), axis=1)
    table = pd.DataFrame(table)
    return {name: table.filter(regex=rf"^{name}(\.\d)?$").to_numpy() for name in names}


def audit_common(audit, setting, solution):
    fit, whole = audit.fit, solution.stacked()
    audit.holds("objectscores", solution.is_minimum())
    assert fit.objectscores.index.equals(setting.data.index)
    audit.equals("f", solution.loss / solution.ndim)
    audit.equals("rhat", whole.T * setting.w @ whole)
    audit.path(fit.f, "ntel")
    audit.called(setting.function)
    audit.same(r_version="1.0-0")


def are_standardised(copies, weights):
    for own in copies.values():
        close(weights @ own, np.zeros(own.shape[1]), 1e-7)
        close(own.T * weights @ own, np.eye(own.shape[1]), 1e-7)
    return True


def fit_components(setting, data, weights):
    names, function = list(setting.given), getattr(gifi, setting.function)
    options = setting.options(names, without=["copies"] * (setting.function == "homals"))
    options |= {"weights": weights, "normobj_z": setting.ndim != 2}
    if setting.function == "overals":
        return function(data, sets_of(setting), setting.ndim, **options)
    return function(data, setting.ndim, **options, exact=True)


def sets_of(setting):
    if setting.function != "overals":
        return [[name] for name in setting.given]
    return [["a"], list("bcde")] if setting.sets == "lone" else [["a", "b"], ["c"], ["d", "e"]]


def check_components(setting):
    fit = fit_components(setting, setting.given, setting.given_weights)
    names, w, passive = list(setting.data), setting.w, setting.gaps == "passive"
    copies = split(fit.transform, names)
    solution = setting.solution(fit.objectscores, copies, sets_of(setting))
    with Audit(fit) as audit:
        audit_common(audit, setting, solution)
        close(solution.length**2 / (w.sum() if fit.normobj_z else 1), 1, 1e-7)
        audit_copies(audit, setting, solution)
        audit_settings(audit, setting)

        weights = solution.coefficients
        loadings = {name: solution.correlations(name) for name in names}
        if setting.function == "homals":
            audit.equals("weights", weights)
            audit.equals("loadings", {name: own.T for name, own in loadings.items()})
        else:
            audit.equals("weights", np.vstack(list(weights.values())))
            audit.equals("loadings", np.vstack(list(loadings.values())))
        measures = {name: own.T @ own for name, own in weights.items()}
        audit.equals("dmeasures", measures)
        audit.equals("lambda_", np.mean([measures[name] for name in solution.active], axis=0))
        first = [copies[name] @ weights[name][:, 0] for name in names]
        audit.equals("scoremat", pd.DataFrame(np.transpose(first), setting.data.index))
        audit.holds("quantifications", are_quantifications(fit, setting, solution))

        active = solution.stacked(solution.active)
        values = np.linalg.eigvalsh(active.T * w @ active)[::-1]
        if passive:
            # The fitted ones are the model's, and the rest share what is left.
            leading, rest = len(solution.sets) * solution.eigenvalues, values[setting.ndim :]
            values = np.r_[leading, rest * (len(values) - leading.sum()) / rest.sum()]
        audit.equals("evals", values)
        if setting.function == "overals":
            audit.same(sets=solution.sets)
            audit.equals("set_fit", solution.set_fits)
            audit.equals("set_evals", solution.eigenvalues)
    check_new_rows(fit, setting, solution)
    if setting.dask:
        check_in_parts(fit, setting)


def audit_copies(audit, setting, solution):
    counts = [own.shape[1] for own in solution.copies.values()]
    if setting.function != "homals":
        audit.same(copies=[setting.copies, 1, 1, 1, 1])
        most = setting.ndim if setting.gaps == "passive" else setting.copies
        assert counts == audit.fit.copies.clip(upper=most).tolist()
    elif setting.gaps != "passive":
        room = [np.linalg.matrix_rank(cone.plain, 1e-8) - 1 for cone in solution.cones.values()]
        assert counts == np.minimum(room, setting.ndim).tolist()
    if setting.gaps != "passive" or setting.level != "nominal":
        are_standardised(solution.copies, setting.w)
    # An unrestricted variable with passive gaps may have a mean.
    lengths = setting.w @ solution.stacked() ** 2
    audit.holds("transform", np.allclose(lengths, 1))


def audit_settings(audit, setting):
    count = setting.data.shape[1]
    audit.same(data=setting.data, ndim=setting.ndim, exact=True, normobj_z=setting.ndim != 2)
    audit.same(degrees=[setting.degree] * count, ordinal=[setting.level != "nominal"] * count)
    audit.equals("knots", dict.fromkeys(setting.data, setting.knots))
    audit.equals("datanum", setting.data)


def are_quantifications(fit, setting, solution):
    """They are the coefficients of the basis functions that come nearest to a variable's scores."""
    for name, copies in solution.copies.items():
        basis, weights = solution.cones[name].plain, solution.masses[name]
        nearest = basis @ cones.regression(basis, copies @ solution.coefficients[name], weights)
        table = fit.quantifications[name].to_numpy()
        close(basis @ table[: basis.shape[1]], nearest, 1e-6)
        if setting.degree < 0:
            assert fit.quantifications[name].index[:6].tolist() == [1, 2, 3, 5, 6, 9]
    return True


def check_new_rows(fit, setting, solution):
    new = grid.new_rows(setting.data)
    placed = solution.placed(setting.new_copies(solution, new))
    close(fit.project(new), placed, 1e-6)
    predicted, scores = fit.predict(new).predicted, fit.objectscores.to_numpy()
    for name, copies in solution.copies.items():
        values = setting.data[name].to_numpy()
        fitted = copies @ cones.regression(copies, scores, setting.w)
        sites = cones.by_category(values, fitted, setting.w)
        cones.assert_nearest(predicted[name], placed, sites, np.unique(values[~np.isnan(values)]))


def check_in_parts(whole, setting):
    """A fit of Dask data has the fields of the fit in memory, but for those that need its rows."""
    parts = dd.from_pandas(setting.given.assign(w=setting.given_weights), 3)
    weights = None if setting.given_weights is None else parts["w"]
    fit = fit_components(setting, parts.drop(columns="w"), weights)
    with Audit(fit) as audit:
        for name in ("transform", "scoremat", "datanum"):
            with pytest.raises(ph.PyhomalsError, match="Dask data has no") as refusal:
                getattr(fit, name)
            audit.holds(name, refusal)
        audit.holds("data", fit.data.compute().loc[setting.data.index].equals(setting.data))
        scores = fit.objectscores.compute().loc[setting.data.index]
        audit.holds("objectscores", np.allclose(scores, whole.objectscores, atol=2e-3))
        audit.path(whole.f, "ntel", 1e-6)
        audit.same(call=fit.call.replace("\n", ""), r_version="1.0-0")
        for name in sorted(audit.unchecked):
            audit.equals(name, whole[name], 2e-3)


def two_sets(setting, fit, right_copies):
    copies = split(fit.xhat, setting.left) | right_copies
    solution = setting.solution(fit.objectscores, copies, [setting.left, list(right_copies)])
    return solution, solution.stacked(setting.left)


def weights_of(solution, names):
    """Those that give the variate of length 1. An inactive variable has none."""
    blocks = [solution.coefficients[name] * (name in solution.active) for name in names]
    weights = np.vstack(blocks)
    return weights / np.sqrt(solution.weights @ (solution.stacked(names) @ weights) ** 2)


def in_own_units(weights, setting, solution, names):
    slopes = []
    for name in names:
        seen = setting.data[name].notna().to_numpy()
        both = np.column_stack([setting.data[name], solution.copies[name]])[seen]
        spreads = np.sqrt(np.cov(both.T, aweights=setting.w[seen], ddof=0).diagonal())
        slopes += list(spreads[1:] / spreads[0])
    return weights * np.array(slopes)[:, None]


def check_projection(fit, setting, solution, new):
    """With y as for any sets, and without it the prediction of the scores from x."""
    copies = setting.new_copies(solution, new)
    close(fit.project(new), solution.placed(copies), 1e-6)
    guess = sum(copies[name] @ solution.coefficients[name] for name in solution.sets[0])
    close(fit.project(new[setting.left]), solution.length * guess, 1e-6)
    return np.hstack([copies[name] for name in setting.left])


def check_morals(setting):
    data, w = setting.data, setting.w
    options = setting.options(setting.left, "x") | setting.options(["e"], "y", ["active", "copies"])
    fit = gifi.morals(
        data[setting.left], data["e"], **options, weights=setting.given_weights, exact=True
    )
    solution, xhat = two_sets(setting, fit, {"e": fit.yhat.to_numpy()[:, None]})
    used = [name in solution.active for name in setting.left for _ in solution.copies[name].T]
    beta = np.zeros(len(used))
    beta[used] = cones.regression(xhat[:, used], solution.copies["e"], w)[:, 0]
    with Audit(fit) as audit:
        audit_common(audit, setting, solution)
        audit.holds("xhat yhat", are_standardised(solution.copies, w))
        audit.equals("beta", beta)
        audit.equals("ypred", pd.Series(xhat @ beta, data.index))
        audit.equals("yres", fit.yhat - xhat @ beta)
        audit.equals("smc", w @ (xhat @ beta) ** 2)
        audit.equals("xknots", dict.fromkeys(setting.left, setting.knots))
        audit.equals("yknots", {"e": setting.knots})
        rising = setting.level != "nominal"
        audit.same(xordinal=[rising] * len(setting.left), yordinal=[rising])
        audit.same(data=data[["e", *setting.left]])
    new = grid.new_rows(data)
    wanted = check_projection(fit, setting, solution, new) @ beta
    close(fit.predict(new, transformed=True), wanted, 1e-6)
    check_in_units(fit.predict(new).to_numpy(), wanted, setting, solution.copies["e"])


def check_in_units(predicted, wanted, setting, yhat):
    """The predictions are the values of y whose transformations come nearest to those wanted."""
    values = setting.data["e"].to_numpy()
    labels, heights = np.unique(values), cones.by_category(values, yhat, setting.w)
    if setting.level == "nominal":
        cones.assert_nearest(predicted, wanted[:, None], heights, labels)
    elif setting.level == "metric":
        close(np.polyval(np.polyfit(labels, heights[:, 0], 1), predicted), wanted, 1e-6)
    else:
        # Where the transformation is flat, it stands for the mean of its values.
        levels = yhat[:, 0].round(9)
        means = cones.by_category(levels, values[:, None], setting.w)[:, 0]
        close(predicted, np.interp(wanted, np.unique(levels), means), 1e-5)


def audit_two_sets(audit, setting, solution, right):
    audit_common(audit, setting, solution)
    close(solution.length**2, setting.w.sum())
    audit.holds("xhat", are_standardised(solution.copies, setting.w))
    audit.same(ndim=setting.ndim)
    audit.equals("loadings", np.vstack([solution.correlations(name) for name in solution.copies]))
    # The canonical correlations are the cosines of the angles between the two sets.
    roots = np.sqrt(setting.w)[:, None]
    left, other = (cones.orth(roots * solution.stacked(names)) for names in solution.sets)
    cancors = np.linalg.svd(left.T @ other, compute_uv=False)[: setting.ndim]
    audit.equals("cancors", cancors)
    return cancors


def check_canals(setting):
    data, left, right = setting.data, setting.left, setting.right
    options = setting.options(left, "x") | setting.options(right, "y")
    fit = gifi.canals(
        data[left], data[right], setting.ndim, **options, weights=setting.given_weights
    )
    solution, _ = two_sets(setting, fit, split(fit.yhat, right))
    with Audit(fit) as audit:
        audit_two_sets(audit, setting, solution, right)
        audit.holds("yhat", fit.yhat.index.equals(data.index))
        for side, names in {"x": left, "y": right}.items():
            weights = weights_of(solution, names)
            audit.equals(f"{side}weights", weights)
            audit.equals(f"{side}coef", in_own_units(weights, setting, solution, names))
            audit.equals(f"{side}scores", solution.stacked(names) @ weights * solution.length)
    check_projection(fit, setting, solution, grid.new_rows(data))


def check_criminals(setting):
    data, left, w = setting.data, setting.left, setting.w
    # One more group than dimensions: two groups for one.
    count = setting.ndim + 1
    data["e"] = np.unique(data["e"], return_inverse=True)[1] * count // 6 * 1.0
    groups = data["e"].to_numpy()
    options = setting.options(left, "x") | {"weights": setting.given_weights}
    fit = gifi.criminals(data[left], data["e"], setting.ndim, **options)

    # Any centred basis of the groups will do. The result shows its own only in the correlations.
    members, roots = cones.indicators(groups), np.sqrt(w)[:, None]
    basis = cones.orth(roots * (members - w @ members / w.sum()), 1e-9) / roots
    xhat = fit.xhat.to_numpy()
    known = np.hstack([xhat, fit.objectscores / w.sum() ** 0.5])
    correlations = np.hstack(
        [fit.rhat.iloc[-setting.ndim :, : xhat.shape[1]], fit.loadings[-setting.ndim :]]
    )
    turn = np.linalg.lstsq(known.T * w @ basis, correlations.T, rcond=None)[0]
    own = {name: setting.cone(name) for name in left} | {
        "e": cones.cone_of(groups, w, rising=False)
    }
    sets = [[name for name in left if name not in setting.idle], ["e"]]
    solution = Solution(
        fit.objectscores.to_numpy(), split(fit.xhat, left) | {"e": basis @ turn}, own, sets, w
    )

    # Weights that are not counts stand for as many rows as there are.
    rows = len(w) if setting.weights == "shares" else w.sum()
    variates = xhat @ weights_of(solution, left)
    errors = variates - members @ cones.by_category(groups, variates, w)
    spreads = np.sqrt(w @ errors**2 * rows / w.sum() / (rows - count))
    weights = weights_of(solution, left) / spreads
    means = cones.by_category(groups, xhat @ weights, w)
    with Audit(fit) as audit:
        cancors = audit_two_sets(audit, setting, solution, ["e"])
        # The nearer to a perfect separation, the fewer digits the variance within groups has.
        tolerance = 1e-7 * np.abs(weights).max() / max(1 - cancors[0] ** 2, 1e-12)
        audit.equals("evals", cancors**2)
        audit.equals("xweights", weights, tolerance)
        audit.equals("scaling", in_own_units(weights, setting, solution, left), tolerance)
        audit.equals("scores", pd.DataFrame(xhat @ weights, data.index), tolerance)
        audit.equals("groupmeans", pd.DataFrame(means, np.unique(groups)), tolerance)
        between = w @ members @ means**2 * rows / w.sum() / (count - 1)
        audit.equals("svd", np.sqrt(between), tolerance)
    new = grid.new_rows(data)
    scores = check_projection(fit, setting, solution, new) @ weights
    costs = ((scores[:, None] - means) ** 2).sum(axis=2) / 2 - np.log(w @ members)
    close(fit.predict(new), costs.argmin(axis=1))


def check(case, seed=0):
    checks = {"morals": check_morals, "canals": check_canals, "criminals": check_criminals}
    checks.get(case["function"], check_components)(Setting(case, seed))


@grid.on_grid(OPTIONS, allowed)
def test_every_field_follows_from_the_equations(case):
    check(case)


@settings(max_examples=40)
@given(st.sampled_from(grid.every_case(OPTIONS, allowed)), st.integers(1, 10**6))
def test_so_it_does_on_random_tables(case, seed):
    check(case, seed)


def test_a_field_without_a_check_fails_the_audit():
    fit = gifi.princals(grid.survey(0), exact=True)
    with pytest.raises(AssertionError, match=r"No check has .*'evals'"), Audit(fit) as audit:
        audit.same(ndim=2)


def test_the_grid_has_every_pair_that_is_allowed():
    def pairs(cases):
        return set().union(*map(grid.pairs_in, cases))

    assert pairs(grid.pairwise(OPTIONS, allowed)) == pairs(grid.every_case(OPTIONS, allowed))
