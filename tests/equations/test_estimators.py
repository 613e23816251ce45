"""The estimators' attributes and predictions, from their quantifications alone."""

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist
from scipy.special import softmax

from pyhomals import estimators
from tests.equations import cones, grid
from tests.equations.grid import Audit
from tests.equations.homogeneity import Solution
from tests.equations.test_maps import best_disparities
from tests.support import allow_all_warnings, close

pytestmark = allow_all_warnings
OPTIONS = {
    "estimator": ["Homals", "Princals", "Overals", "Morals", "Criminals"],
    "ndim": [1, 2],
    "level": ["nominal", "ordinal", "numerical"],
    "gaps": [False, True],
    "weights": ["even", "counts", "shares"],
}


def allowed(estimator, ndim, **_):
    return estimator != "Morals" or ndim == 1


def audit_of(model, data):
    audit = Audit(model, [name for name in vars(model) if name[0] != "_" and name[-1] == "_"])
    if data is not None:
        audit.same(n_features_in_=data.shape[1], feature_names_in_=list(data))
    return audit


def transformed(model, table, training, weights):
    """Each column's quantifications, with variance 1. The one for its gaps centres them."""
    found = {}
    for name, values in model.quantifications_.items():
        if name in table:
            known = training[name].map(values)
            for_gaps = -(weights @ known.fillna(0)) / max(weights @ known.isna(), 1e-300)
            found[name] = table[name].map(values).fillna(for_gaps).to_numpy()[:, None]
    return found


def cone_of(values, weights, level):
    degree = 1 if level == "numerical" else -1
    return cones.cone_of(values, weights, degree, rising=level != "nominal", missing="s")


def check(case, seed=0):
    data, weights = grid.survey(seed, case["gaps"]), grid.case_weights(case["weights"])
    w = np.ones(len(data)) if weights is None else weights
    checks = {"Homals": check_homals, "Morals": check_morals, "Criminals": check_criminals}
    checks.get(case["estimator"], check_components)(case, data, weights, w)


def check_homals(case, data, weights, w):
    """It is the function's fit, which `test_classic` holds."""
    model = estimators.Homals(case["ndim"], rank=1, level=case["level"])
    result = model.fit(data, sample_weight=weights).result_
    copies = {
        name: data[name].map(result.low_rank[name][1]).fillna(0).to_numpy()[:, None]
        for name in data
    }
    free = {name: cone_of(data[name].to_numpy(), w, case["level"]) for name in data}
    answered = {name: data[name].notna().to_numpy() for name in data}
    solution = Solution(model.transform(data), copies, free, [[name] for name in data], w, answered)
    with audit_of(model, data) as audit:
        audit.holds("result_", solution.is_minimum())
        audit.equals("eigenvalues_", solution.eigenvalues)
        audit.same(n_iter_=len(result.history))


def solved(audit, case, data, w, scores, sets, target=None):
    """`target` has the name, the copies and the cone of a second set."""
    copies = transformed(audit.fit, data, data, w)
    free = {name: cone_of(data[name].to_numpy(), w, case["level"]) for name in data}
    if target:
        copies["y"], free["y"] = target
    solution = Solution(scores, copies, free, sets, w)
    close(w @ solution.stacked(list(data)) ** 2 / w.sum(), 1)
    audit.holds("quantifications_", solution.is_minimum())
    audit.equals("loss_", solution.loss / solution.ndim)
    audit.same(n_iter_=audit.fit.result_.ntel)
    return solution


def check_components(case, data, weights, w):
    sets, more = [[name] for name in data], {}
    if case["estimator"] == "Overals":
        sets = more["sets"] = [["a", "b"], ["c"], ["d", "e"]]
    model = getattr(estimators, case["estimator"])(case["ndim"], level=case["level"], **more)
    scores = model.fit(data, sample_weight=weights).transform(data)
    with audit_of(model, data) as audit:
        solution = solved(audit, case, data, w, scores, sets)
        close(solution.length**2, w.sum(), 1e-6)
        audit.equals("components_", scores.T * w @ solution.stacked() / w.sum())
        audit.equals("eigenvalues_", len(sets) * solution.eigenvalues)
        audit.equals("explained_variance_ratio_", solution.eigenvalues)
    new = grid.new_rows(data)
    close(model.transform(new), solution.placed(transformed(model, new, data, w)), 1e-6)


def check_morals(case, data, weights, w):
    x, y = data.iloc[:, :-1], data["e"].to_numpy()
    model = estimators.Morals(level=case["level"], y_level="numerical").fit(x, y, weights)
    centre, spread = np.average(y, weights=w), np.sqrt(np.cov(y, aweights=w, ddof=0))
    standard = (y[:, None] - centre) / spread
    with audit_of(model, x) as audit:
        scores, target = (
            model.result_.objectscores.to_numpy(),
            (standard, cone_of(y, w, "numerical")),
        )
        design = solved(audit, case, x, w, scores, [list(x), ["y"]], target).stacked(list(x))
        beta = cones.regression(design, standard, w)[:, 0]
        audit.equals("coef_", beta)
        audit.equals("smc_", np.average((design @ beta) ** 2, weights=w))
    new = grid.new_rows(x)
    design = np.hstack(list(transformed(model, new, x, w).values()))
    close(model.predict(new), centre + spread * design @ beta, 1e-6)


def check_criminals(case, data, weights, w):
    count = case["ndim"] + 1
    x, y = data.iloc[:, :-1], np.unique(data["e"], return_inverse=True)[1] * count // 6
    model = estimators.Criminals(level=case["level"]).fit(x, y, weights)
    members, scores = cones.indicators(y * 1.0), model.transform(x)
    means, priors = cones.by_category(y * 1.0, scores, w), w @ members / w.sum()
    with audit_of(model, x) as audit:
        target = (members - priors)[:, 1:], cone_of(y * 1.0, w, "nominal")
        objects = model.result_.objectscores.to_numpy()
        solution = solved(audit, case, x, w, objects, [list(x), ["y"]], target)
        # The discriminants are the predictors' variates, with a variance of 1 within the classes.
        close(np.abs(np.diag(np.corrcoef(scores.T, solution.predictions[0].T), count - 1)), 1)
        freedom = w.sum() - count * (case["weights"] != "shares")
        close(w @ (scores - members @ means) ** 2 / freedom, 1, 1e-6)
        audit.equals("eigenvalues_", priors @ means**2 / np.average(scores**2, axis=0, weights=w))
        audit.equals("means_", means)
        audit.equals("priors_", priors)
        audit.same(classes_=list(range(count)))
    new = grid.new_rows(x)
    squares = ((model.transform(new)[:, None] - means) ** 2).sum(axis=2)
    close(model.predict_proba(new), softmax(np.log(priors) - squares / 2, axis=1), 1e-7)
    close(model.predict(new), (np.log(priors) - squares / 2).argmax(axis=1))


@grid.on_grid(OPTIONS, allowed)
def test_every_attribute_follows_from_the_equations(case):
    check(case)


@grid.on_grid({"ndim": [1, 2], "kind": ["ratio", "interval"]})
def test_the_embedding_of_mds_has_its_stress(case):
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(12, 4)), columns=list("abcd"))
    model = estimators.MDS(case["ndim"], type=case["kind"]).fit(data)
    values, distances = pdist(data), pdist(model.embedding_)
    errors = distances - best_disparities(values, distances, np.ones(66), case["kind"])
    with audit_of(model, data) as audit:
        audit.equals("stress_", np.linalg.norm(errors) / np.linalg.norm(distances), 1e-6)
        # A new row has no negative disparity, and a fitted one may.
        kept = model.result_.dhat.to_frame().min().to_numpy() >= 0
        placed = model.transform(data)
        audit.holds("embedding_", np.allclose(placed[kept], model.embedding_[kept], atol=1e-3))
        audit.holds("result_", model.result_.stress == model.stress_)
        audit.same(n_iter_=model.result_.niter)
