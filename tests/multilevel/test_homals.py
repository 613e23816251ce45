"""Section 3 of the paper."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import orthogonal_procrustes

import pyhomals as ph
from pyhomals import multilevel
from pyhomals.scaling import eigenproblem
from r_reference import link
from tests import textbook
from tests.support import close, quietly, same_axes


def own_rows(data):
    return ((school, rows.drop(columns="School")) for school, rows in data.groupby("School"))


@pytest.mark.parametrize("ndim", [1, 3])
def test_each_cluster_is_homals_on_its_own_rows(galo, ndim):
    fit = multilevel.homals(galo, "School", ndim)
    for school, rows in own_rows(galo):
        varied = rows.loc[:, rows.nunique() > 1]
        alone = quietly(ph.homals, varied, ndim, exact=True)
        close(fit.objscores.loc[rows.index], alone.objscores, 1e-8)
        close(fit.cluster_discrim.loc[school].loc[varied.columns], alone.discrim)
        close(fit.cluster_eigenvalues.loc[school], alone.eigenvalues * varied.shape[1] / 4)
        for name, expected in alone.catscores.items():
            assert fit.catscores[name].loc[school].index.tolist() == expected.index.tolist()
            close(fit.catscores[name].loc[school], expected, 1e-8)


def test_each_cluster_equals_ca(galo, require_r):
    require_r("ca")
    fit = multilevel.homals(galo, "School")
    for school, rows in own_rows(galo):
        varied = rows.loc[:, rows.nunique() > 1].astype(object).astype("category")
        r = link.call(
            """function(data) {
              fit <- ca::mjca(data, lambda = "indicator")
              list(values = fit$sv[1:2]^2, categories = fit$colpcoord[, 1:2])
            }""",
            varied,
        )
        close(fit.cluster_eigenvalues.loc[school] * 4 / varied.shape[1], r["values"])
        ours = [
            fit.catscores[name].loc[school].loc[list(varied[name].cat.categories)]
            for name in varied
        ]
        same_axes(np.vstack(ours), r["categories"])


def test_untidy_clusters_follow_the_papers_formulas(untidy):
    fit = multilevel.homals(untidy, "School")
    assert fit.objscores.index.equals(untidy.index)
    for school, rows in own_rows(untidy):
        values, scores = textbook.optimum(rows, [[name] for name in rows], 2)
        close(fit.cluster_eigenvalues.loc[school], values)
        if values[0] - values[1] > 1e-6:
            same_axes(fit.objscores.loc[rows.index], scores)
    assert 3 not in fit.catscores["SES"].index.get_level_values("School")


@pytest.mark.parametrize("options", [{}, {"target": 4}, {"normalization": "global"}])
def test_totals_are_weighted_means_and_categories_are_centroids(untidy, options):
    fit = quietly(multilevel.homals, untidy, "School", **options)
    shares = untidy.groupby("School").size() / len(untidy)
    close(fit.eigenvalues, shares @ fit.cluster_eigenvalues)
    by_variable = fit.cluster_discrim.mul(shares, axis=0, level="School").groupby("variable").sum()
    close(fit.discrim, by_variable.loc[fit.discrim.index])
    loss = 0
    for name, points in fit.catscores.items():
        groups = fit.objscores.groupby([untidy["School"], untidy[name]], observed=True)
        close(points, groups.mean())
        loss += ((fit.objscores - groups.transform("mean")) ** 2).sum().sum()
    close(fit.loss, loss / (4 * len(untidy)))


@pytest.mark.parametrize("target", [4, "pooled"])
def test_a_target_turns_each_cluster_by_its_quantifications(galo, pupils, target):
    plain, turned = (multilevel.homals(galo, "School", target=each) for each in (None, target))
    aims = ph.homals(pupils, exact=True).catscores
    if target != "pooled":
        aims = {name: points.loc[target] for name, points in plain.catscores.items()}
    for school, rows in own_rows(galo):
        # A row for every answer weights each category by its size.
        pairs = [
            [
                table.reindex(rows[name].tolist()).to_numpy()
                for table in (points.loc[school], aims[name])
            ]
            for name, points in plain.catscores.items()
        ]
        own, aim = (np.vstack(each) for each in zip(*pairs, strict=True))
        shared = ~np.isnan(aim[:, 0])
        rotation = orthogonal_procrustes(own[shared], aim[shared])[0]
        close(turned.rotations.loc[school], rotation)
        close(turned.objscores.loc[rows.index], plain.objscores.loc[rows.index] @ rotation)
    close(turned.loss, plain.loss)


def test_a_target_with_nothing_in_common_warns(pupils):
    data = pd.concat([pupils[:50].astype(str), "other " + pupils[50:100].astype(str)])
    with pytest.warns(ph.DataWarning, match="clusters 2 have too little in common"):
        multilevel.homals(data, [1] * 50 + [2] * 50, target=1)


@pytest.mark.parametrize("ndim", [1, 2, 5])
def test_the_global_normalisation_is_homals_with_interactive_coding(untidy, ndim):
    data = untidy[untidy["School"] < 4]
    with pytest.warns(ph.DegeneracyWarning, match=f"{min(ndim, 2)} of the {ndim} dimensions"):
        fit = multilevel.homals(data, "School", ndim, normalization="global")
    coded = {
        name: (data["School"].astype(str) + column.astype(str)).where(column.notna())
        for name, column in data.iloc[:, :4].items()
    }
    expected = quietly(ph.homals, coded, ndim, exact=True)
    close(fit.eigenvalues, expected.eigenvalues)
    x, answers = fit.objscores.to_numpy(), data.iloc[:, :4].notna().sum(axis=1).to_numpy()
    close(x.T * answers @ x / (4 * len(x)), np.eye(ndim))
    close(answers @ x, 0)


@given(st.integers(0, 10**6), st.integers(1, 3), st.sampled_from([0, 0.2]))
def test_tiny_clusters_give_one_fit_whatever_the_order_of_the_rows(seed, ndim, share_missing):
    """Their eigenvalues often tie."""
    rng = np.random.default_rng(seed)
    data = pd.DataFrame(rng.integers(5, size=(70, 3))).mask(rng.random((70, 3)) < share_missing)
    groups = pd.Series(rng.integers(10, size=70))
    fit, shuffled = (
        quietly(multilevel.homals, each, groups, ndim, drop_unusable=True)
        for each in (data, data.sample(frac=1, random_state=seed))
    )
    close(fit.objscores, shuffled.objscores.sort_index(), 1e-6)
    for cluster, scores in fit.objscores.dropna().groupby(groups):
        rows = data.loc[scores.index]
        close(scores.T * rows.count(axis=1) @ scores / (3 * len(rows)), np.eye(ndim))
        close(
            fit.cluster_eigenvalues.loc[cluster], textbook.optimum(rows, [[0], [1], [2]], ndim)[0]
        )


def test_large_eigenproblems_give_the_same_fit(galo, monkeypatch):
    data = galo[galo["School"].isin([1, 4, 25])]
    dense = multilevel.homals(data, "School")
    monkeypatch.setattr(eigenproblem, "LARGEST_DENSE", 0)
    close(multilevel.homals(data, "School").objscores, dense.objscores, 1e-7)


def test_weights_that_are_no_counts_are_not_printed_as_objects(galo):
    whole, broken = (
        repr(multilevel.homals(galo, "School", weights=np.full(1290, own))) for own in (2, 0.25)
    )
    assert "Objects: 2,580" in whole
    assert "Total weight: 322.5" in broken
