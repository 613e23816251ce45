"""Sections 4 and 5 of the paper."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

import pyhomals as ph
from benchmarks.tables import Survey
from pyhomals import multilevel
from tests import textbook
from tests.support import close, quietly, same_axes, with_warnings

SETS = {"home": ["gender", "SES"], "school": ["IQ", "advice"]}


def slope_matrix(fit, cluster, name):
    found = fit.slopes.loc[cluster]
    if len(fit.sets) > 1:
        found = found.loc[next(key for key, names in fit.sets.items() if name in names)]
    return np.diag(found) if found.ndim == 1 else found.to_numpy()


def check_against_definitions(fit, data, groups):
    """Every field, from X and the parameters alone."""
    x, ndim, n_variables = fit.objscores.dropna(), fit.ndim, data.shape[1]
    losses = np.zeros(2)
    for cluster, scores in x.groupby(groups):
        rows, own = data.loc[scores.index], np.zeros(2)
        close(
            scores.T * rows.count(axis=1) @ scores / (n_variables * len(rows)), np.eye(ndim), 1e-7
        )
        close(rows.count(axis=1) @ scores, 0, 1e-7)
        for name, column in rows.items():
            if answers := column.dropna().tolist():
                slopes = slope_matrix(fit, cluster, name)
                assert not np.tril(slopes, -1).any()
                model = fit.quantifications[name].loc[answers].to_numpy() @ slopes
                model = model + fit.intercepts[name].loc[cluster].to_numpy()
                close(fit.catscores[name].loc[cluster].loc[answers], model, 1e-7)
                present = scores[column.notna()]
                centroids = present.groupby(np.array(answers)).transform("mean").to_numpy()
                close(fit.cat_centroids[name].loc[cluster].loc[answers], centroids)
                own += [np.sum((present.to_numpy() - each) ** 2) for each in (centroids, model)]
        fits = ndim - own / (n_variables * len(rows))
        close(fit.cluster_fit.loc[cluster], [*fits, ndim - fits[1]], 1e-7)
        close(fit.cluster_eigenvalues.loc[cluster].sum(), fits[1], 1e-7)
        losses += own / (n_variables * len(x))
    close(
        [fit.multiple_loss, fit.loss, fit.multiple_loss + fit.regression_loss],
        losses[[0, 1, 1]],
        1e-7,
    )
    close(fit.eigenvalues.sum(), ndim - fit.loss, 1e-7)
    assert (np.diff(fit.history) <= 0).all()
    assert fit.history[-1] == fit.loss


@pytest.mark.parametrize("slopes", ["diagonal", "triangular"])
@pytest.mark.parametrize("sets", [None, SETS], ids=["one set", "two sets"])
@pytest.mark.parametrize("designed", [False, True])
def test_the_fields_follow_their_definitions_on_untidy_data(untidy, slopes, sets, designed):
    labels = np.unique(untidy["School"])
    design = pd.DataFrame({"age": np.sin(labels)}, labels) if designed else None
    options = {"sets": sets, "slopes": slopes, "design": design, "n_init": 1}
    fit = quietly(multilevel.regression, untidy, "School", **options)
    check_against_definitions(fit, untidy.iloc[:, :4], untidy["School"])
    for names in fit.sets.values():
        answers = np.vstack(
            [fit.quantifications[v].loc[untidy[v].dropna().tolist()] for v in names]
        )
        squares = answers.T @ answers / len(answers)
        close(np.diag(squares), 1)
        close(answers.mean(axis=0), 0)
        close(squares[0, 1] * (slopes == "triangular"), 0)
    if designed:
        intercept, age = (fit.coefficients.loc[name] for name in ("(Intercept)", "age"))
        for school in labels:
            close(fit.slopes.loc[school], intercept + age * np.sin(school))


@given(st.integers(0, 10**6), st.integers(1, 3), st.booleans(), st.booleans(), st.booleans())
def test_the_loss_never_rises_and_stays_above_the_unrestricted_one(seed, ndim, gaps, split, full):
    rng = np.random.default_rng(seed)
    data = pd.DataFrame(rng.integers(4, size=(60, 3)), columns=list("abc"))
    data, groups = data.mask(rng.random((60, 3)) < 0.15 * gaps), pd.Series(rng.integers(5, size=60))
    options = {
        "sets": [1, [2, 3]] if split else None,
        "slopes": "triangular" if full else "diagonal",
    }
    fit = quietly(
        multilevel.regression,
        data,
        groups,
        ndim,
        **options,
        drop_unusable=True,
        n_init=1,
        itermax=60,
    )
    check_against_definitions(fit, data, groups)
    assert (
        fit.loss >= quietly(multilevel.homals, data, groups, ndim, drop_unusable=True).loss - 1e-12
    )


def test_one_cluster_is_homals(votes):
    fit, expected = multilevel.regression(votes, ["all"] * 100), ph.homals(votes, exact=True)
    close(fit.loss, expected.loss, 1e-8)
    close(fit.regression_loss, 0, 1e-8)


def test_complete_data_gives_centred_categories_and_positive_slopes(galo):
    fit = multilevel.regression(galo, "School")
    assert (fit.slopes > 0).all().all()
    assert fit.eigenvalues.is_monotonic_decreasing
    for name, points in fit.catscores.items():
        counts = galo.groupby(["School", name], observed=True).size().to_numpy()
        close(points.mul(counts, axis=0).groupby("School").sum(), 0)
    shuffled = multilevel.regression(galo.sample(frac=1, random_state=1), "School")
    close(shuffled.objscores.loc[galo.index], fit.objscores, 1e-6)


def test_the_closed_form_for_proportional_marginals():
    """Section 4.2: a dimension's Q is the leading eigenvector of V Psi."""
    rng, base, clusters = np.random.default_rng(0), Survey(60, 4)(), []
    for size in (1, 2, 3, 1, 2):
        cluster = pd.concat([base] * size, ignore_index=True)
        for name in cluster:
            rows = rng.choice(len(cluster), len(cluster) // 3, replace=False)
            cluster.loc[rows, name] = rng.permutation(cluster.loc[rows, name])
        clusters.append(cluster)
    sizes = np.array([len(each) for each in clusters])
    fit = multilevel.regression(pd.concat(clusters), np.repeat(range(5), sizes), eps=1e-15)
    psi = np.concatenate([textbook.indicator(base[name]).mean(axis=0) for name in base])
    for dimension in fit.slopes:
        y = np.hstack([each[dimension].unstack() for each in fit.cat_centroids.values()])
        values, vectors = np.linalg.eig((y.T * sizes) @ y * psi)
        q = vectors[:, [values.real.argmax()]].real
        q *= np.sqrt(4 / (psi @ q**2))
        same_axes(np.vstack([each[[dimension]] for each in fit.quantifications.values()]), q, 1e-5)
        same_axes(fit.slopes[[dimension]], y * psi @ q / 4, 1e-5)


def test_a_planted_model_is_recovered():
    """Given two coins t, category c has the chance (1 + sum of r_s q_cs t_s) / 4.

    Each q_s is then an eigenvector in every cluster, with the eigenvalue (1 + (J - 1) r_s^2) / J.
    """
    rng, n_variables, covariate = np.random.default_rng(0), 8, np.linspace(-1, 1, 10)
    shape = np.array([np.array([-3, -1, 1, 3]) / np.sqrt(5), [1, -1, -1, 1]]).T
    planted = {f"v{j}": rng.permutation(shape) for j in range(n_variables)}
    coefficients = np.array([[0.53, 0.43], [0.06, -0.03]])
    slopes = np.column_stack([covariate**0, covariate]) @ coefficients
    groups = np.repeat(range(10), 25_000)
    pulls = np.sqrt((n_variables * slopes**2 - 1) / (n_variables - 1))[groups]
    pulls *= rng.choice([-1, 1], pulls.shape)
    data = {
        name: (np.cumsum((1 + pulls @ q.T) / 4, axis=1)[:, :3] < rng.random((len(groups), 1))).sum(
            1
        )
        for name, q in planted.items()
    }
    fit = multilevel.regression(data, groups, n_init=1)
    same_axes(
        np.vstack(list(fit.quantifications.values())), np.vstack(list(planted.values())), 0.08
    )
    close(fit.slopes, slopes, 0.015)
    designed = multilevel.regression(data, groups, design=pd.DataFrame({"z": covariate}), n_init=1)
    close(designed.coefficients, coefficients, 0.005)


@pytest.mark.parametrize("variant", ["diagonal", "triangular", "sets", "design", "missing"])
def test_a_general_optimiser_finds_no_lower_loss(variant):
    data = Survey(60, 3, share_missing=0.1 * (variant == "missing"))().clip(2, 4)
    design = np.array([[1, 0.0], [1, 1], [1, 3]])
    options = {
        "triangular": {"slopes": "triangular"},
        "sets": {"sets": [[1, 2], 3]},
        "design": {"design": pd.DataFrame(design)},
    }
    fit = multilevel.regression(data, np.repeat(range(3), 20), **options.get(variant, {}))
    g = np.array([textbook.indicator(data[name]).reshape(3, 20, 3) for name in data])
    seen = g.sum(axis=3, keepdims=True)
    answers = seen.sum(axis=0)

    def loss(vector):
        """Equation (2.10) at the best X, which is a Procrustes problem."""
        q, intercepts = vector[:18].reshape(3, 1, 3, 2), vector[18:36].reshape(3, 3, 1, 2)
        slopes = vector[36:].reshape(-1, 3, 2, 2)[[0, 0, -1]]
        slopes = np.triu(slopes) if variant == "triangular" else slopes * np.eye(2)
        if variant == "design":
            slopes = np.einsum("kc,jcst->jkst", design, slopes[:, :2])
        y = g @ (q @ slopes + intercepts)
        sums = y.sum(axis=0)
        sums -= answers * sums.sum(axis=1, keepdims=True) / answers.sum(axis=1, keepdims=True)
        left, _, right = np.linalg.svd(sums / np.sqrt(answers), full_matrices=False)
        return np.sum(seen * (left @ right * np.sqrt(60 / answers) - y) ** 2) / 180

    starts = np.random.default_rng(0).normal(size=(3, 60 if variant == "sets" else 48))
    least = min(minimize(loss, start / 2, method="BFGS").fun for start in starts)
    assert least - 1e-4 < fit.loss < least + 1e-8


def test_slopes_that_run_away_warn():
    """In the last cluster, the categories b and c mean opposite things. Elsewhere they agree."""
    rows = [("a", "x")] * 10 + [("b", "y"), ("c", "y"), ("b", "z"), ("c", "z")] * 3
    data, groups = [*rows, *rows, *[("b", "y"), ("c", "z")] * 2], [1] * 22 + [2] * 22 + [3] * 4
    caught = with_warnings(multilevel.regression, data, groups, 1, n_init=1)[1]
    assert any("slopes of the clusters 3 reach" in str(each) for each in caught)


def test_the_iteration_limit_warns(galo):
    with pytest.warns(ph.ConvergenceWarning, match="itermax=3"):
        fit = multilevel.regression(galo, "School", itermax=3)
    assert (fit.niter, fit.converged) == (3, False)


def test_more_starts_escape_a_local_minimum(galo):
    one, eight = (multilevel.regression(galo, "School", sets=SETS, n_init=n) for n in (1, 8))
    assert eight.loss < one.loss - 1e-3
    assert (one.n_starts, one.n_best, eight.n_starts) == (1, 1, 8)
    assert 1 <= eight.n_best < 8
