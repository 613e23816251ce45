"""`multilevel.homals` and `multilevel.regression`."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import orthogonal_procrustes

from pyhomals import multilevel
from tests.equations import cones, grid
from tests.equations.grid import Audit
from tests.equations.homogeneity import Solution
from tests.support import allow_all_warnings, close

pytestmark = allow_all_warnings
OPTIONS = {
    "model": ["plain", "target", "diagonal", "triangular"],
    "ndim": [1, 2, 3],
    "gaps": [False, True],
    "weights": ["even", "counts", "shares"],
    "clusters": [2, 4],
    "sets": [False, True],
    "design": [False, True],
    "dask": [False, True],
}
ROWS = 160


def allowed(model, sets, design, dask, clusters, **_):
    if model in ("plain", "target"):
        return not (sets or design)
    return not dask and (clusters > 2 or not design)


class Cluster:
    """One cluster's rows, and for each variable its indicators and centroids."""

    def __init__(self, data, weights, scores):
        self.data, self.weights, self.x = data, weights, scores
        self.size = weights.sum()
        self.groups = {name: cones.indicators(data[name].to_numpy()) for name in data}
        self.labels = {name: np.unique(data[name].dropna()) for name in data}
        self.counts = {name: weights @ own for name, own in self.groups.items()}
        self.centroids = {
            name: own.T * weights @ scores / self.counts[name][:, None]
            for name, own in self.groups.items()
        }
        self.masses = weights * data.notna().mean(axis=1).to_numpy()
        close(self.masses @ scores, 0, 1e-6)
        close(scores.T * self.masses @ scores / self.size, np.eye(scores.shape[1]), 1e-7)

    def squares(self, points):
        """(variables, p): the mean squares of these category points."""
        return np.array([self.counts[name] @ own**2 for name, own in points.items()]) / self.size

    def loss(self, points):
        total = 0.0
        for name, groups in self.groups.items():
            errors = self.x - groups @ points[name]
            total += self.weights * groups.sum(axis=1) @ (errors**2).sum(axis=1)
        return total / self.size / len(points)


def stacked(clusters, points):
    """By variable, a table with a row for each cluster and category."""
    return {
        name: pd.concat(
            {
                key: pd.DataFrame(points[key][name], own.labels[name])
                for key, own in clusters.items()
            }
        )
        for name in points[1]
    }


def check(case, seed=0):
    data = grid.survey(seed, case["gaps"], ROWS, 4)
    weights, labels = (
        grid.case_weights(case["weights"], ROWS),
        np.arange(ROWS) % case["clusters"] + 1,
    )
    table, w = data.assign(group=labels), np.ones(ROWS) if weights is None else weights
    is_regression = case["model"] in ("diagonal", "triangular")
    fit = (fit_regression if is_regression else fit_homals)(case, table, weights)
    assert fit.objscores.index.equals(data.index)
    clusters = {
        key: Cluster(data[labels == key], w[labels == key], fit.objscores[labels == key].to_numpy())
        for key in np.unique(labels).tolist()
    }
    with Audit(fit) as audit:
        points = {key: own.centroids for key, own in clusters.items()}
        if is_regression:
            points = audit_regression(audit, case, clusters)
        else:
            audit_homals(audit, case, clusters)
        audit_totals(audit, clusters, points)
        audit.same(groups=labels.tolist(), dropped=[], ndim=case["ndim"])
    if case["dask"]:
        check_in_parts(fit, case, table, weights)


def audit_totals(audit, clusters, points):
    sizes = pd.Series({key: own.size for key, own in clusters.items()})
    shares, measures = sizes.to_numpy() / sizes.sum(), []
    for key, own in clusters.items():
        misfits = {name: own.centroids[name] - points[key][name] for name in own.groups}
        measures.append(own.squares(own.centroids) - own.squares(misfits))
    audit.equals("catscores", stacked(clusters, points), 1e-6)
    audit.equals("cluster_sizes", sizes)
    audit.equals("cluster_discrim", np.vstack(measures), 1e-6)
    audit.equals("cluster_eigenvalues", np.mean(measures, axis=1), 1e-6)
    audit.equals("discrim", np.average(measures, axis=0, weights=shares), 1e-6)
    audit.equals("eigenvalues", shares @ np.mean(measures, axis=1), 1e-6)
    loss = shares @ [own.loss(points[key]) for key, own in clusters.items()]
    audit.equals("loss", loss, 1e-6)
    audit.path(loss, tolerance=1e-6)


def fit_homals(case, table, weights):
    target = 1 if case["model"] == "target" else None
    return multilevel.homals(table, "group", case["ndim"], target=target, weights=weights)


def audit_homals(audit, case, clusters):
    audit.called("multilevel.homals")
    if case["model"] == "plain":
        audit.same(rotations=None)
    rotations = []
    for key, own in clusters.items():
        turn = np.eye(case["ndim"]) if case["model"] == "plain" else audit.fit.rotations.loc[key]
        principal = own.x @ np.transpose(turn)
        answered = {name: groups.any(axis=1) for name, groups in own.groups.items()}
        free = {
            name: cones.cone_of(own.data[name].to_numpy(), own.weights, rising=False)
            for name in answered
        }
        sets = [[name] for name in answered]
        solution = Solution(np.asarray(principal), own.groups, free, sets, own.weights, answered)
        audit.holds("objscores", solution.is_minimum())
        rotations.append(turn_to(clusters[1], own, np.asarray(turn)))
    if case["model"] == "target":
        audit.equals("rotations", np.vstack(rotations), 1e-6)


def turn_to(target, cluster, turn):
    """The rotation from a cluster's principal axes that brings its categories nearest."""
    own, aims = [], []
    for name, labels in cluster.labels.items():
        shared = np.isin(labels, target.labels[name])
        roots = np.sqrt(cluster.counts[name][shared])[:, None]
        own.append(roots * cluster.centroids[name][shared] @ turn.T)
        aims.append(roots * target.centroids[name][np.isin(target.labels[name], labels)])
    return orthogonal_procrustes(np.vstack(own), np.vstack(aims))[0]


def check_in_parts(whole, case, table, weights):
    parts = dd.from_pandas(table.assign(w=weights), 3)
    fit = fit_homals(case, parts.drop(columns="w"), None if weights is None else parts["w"])
    with Audit(fit) as audit:
        audit.holds("objscores", np.allclose(fit.objscores.compute(), whole.objscores, atol=1e-6))
        audit.holds("groups", fit.groups.compute().tolist() == whole.groups.tolist())
        audit.called("multilevel.homals")
        for name in sorted(audit.unchecked):
            audit.equals(name, whole[name], 1e-6)


def sets_of(case):
    return {"x": ["a", "b"], "y": ["c", "d"]} if case["sets"] else None


def design_of(case):
    ages = np.sin(np.arange(case["clusters"]))
    return pd.DataFrame({"age": ages}, range(1, len(ages) + 1)) if case["design"] else None


def fit_regression(case, table, weights):
    options = {"sets": sets_of(case), "design": design_of(case), "slopes": case["model"]}
    return multilevel.regression(table, "group", case["ndim"], **options, n_init=1, weights=weights)


def matrix_in(table, case, key, set_name):
    """One cluster's or covariate's B for a set."""
    found = table.loc[key].loc[set_name] if case["sets"] else table.loc[key]
    return np.diag(found) if case["model"] == "diagonal" else np.atleast_2d(found)


def audit_regression(audit, case, clusters):
    """Returns each cluster's category points."""
    fit, points = audit.fit, {key: {} for key in clusters}
    audit.same(rotations=None)
    audit.called("multilevel.regression")
    audit.holds(
        "sets", list(fit.sets.values()) == list((sets_of(case) or {0: list("abcd")}).values())
    )
    for set_name, names in fit.sets.items():
        slopes = {key: matrix_in(fit.slopes, case, key, set_name) for key in clusters}
        for key, own in clusters.items():
            for name in names:
                shared = fit.quantifications[name].loc[own.labels[name]].to_numpy()
                points[key][name] = shared @ slopes[key] + fit.intercepts[name].loc[key].to_numpy()
        audit_parameters(audit, case, clusters, points, set_name, slopes)

    losses = pd.DataFrame(
        [[own.loss(own.centroids), own.loss(points[key])] for key, own in clusters.items()]
    )
    multiple, whole = np.average(losses, axis=0, weights=[own.size for own in clusters.values()])
    audit.equals("multiple_loss", multiple, 1e-6)
    audit.equals("regression_loss", whole - multiple, 1e-6)
    audit.equals("cluster_fit", np.column_stack([case["ndim"] - losses, losses[1]]), 1e-6)
    centroids = {key: own.centroids for key, own in clusters.items()}
    audit.equals("cat_centroids", stacked(clusters, centroids))
    for key, own in clusters.items():
        # The scores are the standardised ones nearest to the mean of each row's category points.
        sums = sum(own.groups[name] @ points[key][name] for name in own.groups) / len(own.groups)
        means = sums / own.data.notna().mean(axis=1).to_numpy()[:, None]
        means -= np.average(means, axis=0, weights=own.masses)
        left, _, right = np.linalg.svd(np.sqrt(own.masses)[:, None] * means, full_matrices=False)
        nearest = left @ right * np.sqrt(own.size / own.masses)[:, None]
        audit.holds("objscores", np.allclose(nearest, own.x, atol=2e-3))
    return points


def audit_parameters(audit, case, clusters, points, set_name, slopes):
    """Each is least squares given the others, so the errors are orthogonal to what it can do."""
    fit, names, total = audit.fit, audit.fit.sets[set_name], sum(c.size for c in clusters.values())
    free = np.eye(case["ndim"]) if case["model"] == "diagonal" else np.tri(case["ndim"]).T
    by_slopes, answers, masses = dict.fromkeys(clusters, 0), [], []
    for name in names:
        by_categories = 0 * fit.quantifications[name]
        for key, own in clusters.items():
            errors = own.counts[name][:, None] * (own.centroids[name] - points[key][name]) / total
            shared = fit.quantifications[name].loc[own.labels[name]].to_numpy()
            audit.holds("intercepts", np.allclose(errors.sum(axis=0), 0, atol=1e-6))
            by_slopes[key] += shared.T @ errors * free
            by_categories.loc[own.labels[name]] += errors @ slopes[key].T
            answers.append(shared)
            masses.append(own.counts[name])
        audit.holds("quantifications", np.allclose(by_categories, 0, atol=1e-4))
    answers, masses = np.vstack(answers), np.concatenate(masses)
    close(np.average(answers, axis=0, weights=masses), 0, 1e-7)
    close(np.average(answers**2, axis=0, weights=masses), 1, 1e-7)

    gradients, matrices = np.array(list(by_slopes.values())), np.array(list(slopes.values()))
    close(matrices, matrices * free)
    if not case["design"]:
        audit.same(coefficients=None)
        return audit.holds("slopes", np.allclose(gradients, 0, atol=1e-4))
    design = np.column_stack([np.ones(len(clusters)), design_of(case)])
    rows = [matrix_in(fit.coefficients, case, name, set_name) for name in ("(Intercept)", "age")]
    audit.holds("slopes", np.allclose(np.tensordot(design, rows, 1), matrices))
    return audit.holds(
        "coefficients", np.allclose(np.tensordot(design.T, gradients, 1), 0, atol=1e-4)
    )


@grid.on_grid(OPTIONS, allowed)
def test_every_field_follows_from_the_equations(case):
    check(case)


@settings(max_examples=15)
@given(st.sampled_from(grid.every_case(OPTIONS, allowed)), st.integers(1, 10**6))
def test_so_it_does_on_random_tables(case, seed):
    check(case, seed)
