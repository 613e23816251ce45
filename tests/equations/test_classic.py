"""`pyhomals.homals` with exact=True."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

import pyhomals as ph
from tests.equations import cones, grid
from tests.equations.grid import Audit
from tests.equations.homogeneity import Solution
from tests.support import allow_all_warnings, close

pytestmark = allow_all_warnings
OPTIONS = {
    "ndim": [1, 2, 3],
    "level": ["nominal", "ordinal", "numerical", "polynomial"],
    "rank": [None, 1, 2],
    "gaps": ["none", "passive", "category", "drop"],
    "weights": ["even", "counts", "shares"],
    "sets": ["none", "three", "lone"],
    "inactive": [False, True],
    "dask": [False, True],
}
SETS = {
    "none": [["a"], ["b"], ["c"], ["d"], ["e"]],
    "three": [["a", "b"], ["c"], ["d", "e"]],
    "lone": [["a"], ["b", "c", "d", "e"]],
}
# It stands for "missing" where that is a category.
GAP = 99.0


def allowed(ndim, level, rank, gaps, **_):
    return (rank or 0) <= ndim and (gaps != "category" or level == "nominal")


def cone_of(values, weights, level, rank):
    """The first copy has the level. Later ones are free, unless they are polynomials."""
    free = cones.cone_of(values, weights, rising=level == "ordinal")
    if level == "numerical":
        return free._replace(basis=cones.b_splines(values, 1, []))
    if level == "polynomial":
        return cones.cone_of(values, weights, rank, rising=False)
    return free


def check(case, seed=0):
    ndim, level, gaps = case["ndim"], case["level"], case["gaps"]
    table, weights = grid.survey(seed, gaps != "none"), grid.case_weights(case["weights"])
    active = [name != "b" or not case["inactive"] for name in table]
    options = {"ndim": ndim, "rank": case["rank"], "level": level, "sets": SETS[case["sets"]]}
    options |= {"active": active, "missing": "passive" if gaps == "none" else gaps, "exact": True}
    fit = ph.homals(table, **options, weights=weights)

    kept = table.loc[:, active].notna().all(axis=1) | (gaps != "drop")
    w = np.ones(kept.sum()) if weights is None else weights[kept]
    data = table[kept].fillna(GAP if gaps == "category" else np.nan)
    sets = [[name for name in own if fit.active[name]] for own in options["sets"]]
    sets = [own for own in sets if own]
    for names in sets:
        # A row that misses one variable of a set takes no part in that set.
        data.loc[data[names].isna().any(axis=1), names] = np.nan
    groups = {name: cones.indicators(data[name].to_numpy()) for name in data}
    copies = {name: groups[name] @ fit.low_rank[name].to_numpy() for name in data}
    rank = case["rank"] or ndim
    own_cones = {name: cone_of(data[name].to_numpy(), w, level, rank) for name in data}
    answered = {name: own.any(axis=1) for name, own in groups.items()}
    solution = Solution(fit.objscores.to_numpy(), copies, own_cones, sets, w, answered)

    with Audit(fit) as audit:
        audit.holds("objscores low_rank", solution.is_minimum())
        audit_numbers(audit, solution, groups)
        audit_tables(audit, data, groups)
        audit.same(rank_vec=[rank] * 5, level=[level] * 5, active=active, sets=options["sets"])
        audit.same(ndim=ndim, eps=1e-6, itermax=1000, exact=True, r_version="1.0-11")
        audit.same(missing=options["missing"], weights=None if weights is None else w.tolist())
        audit.called("homals")
    check_new_rows(fit, solution, data)
    if case["dask"]:
        check_in_parts(fit, table, weights, options)


def audit_numbers(audit, solution, groups):
    fit, w, total = audit.fit, solution.weights, solution.weights.sum()
    close(solution.length**2, total)
    audit.equals("eigenvalues", solution.eigenvalues)
    audit.equals("loss", solution.loss)
    audit.path(solution.loss)
    scores = fit.objscores.to_numpy()
    loadings, points, centroids, measures = {}, {}, {}, []
    for name, copies in solution.copies.items():
        close(copies.T * w @ copies / total, np.eye(copies.shape[1]), 1e-7)
        loadings[name] = solution.coefficients[name] * solution.length
        points[name] = fit.low_rank[name] @ loadings[name]
        centroids[name] = groups[name].T * w @ scores / (w @ groups[name])[:, None]
        measures.append(w @ (copies @ loadings[name] * scores) / total)
    audit.equals("loadings", loadings, 1e-6)
    audit.equals("catscores", points, 1e-6)
    audit.equals("cat_centroids", centroids)
    audit.equals("discrim", pd.DataFrame(measures, list(groups)))
    # On each axis, the active centroid farthest from the origin is positive.
    farthest = np.vstack([centroids[name] for name in solution.active])
    assert (farthest.max(axis=0) >= -farthest.min(axis=0) - 1e-7).all()


def audit_tables(audit, data, groups):
    fit = audit.fit
    gaps = {name: np.where(own.any(axis=1), 0, np.nan)[:, None] for name, own in groups.items()}
    audit.equals("ind_mat", np.hstack([groups[name] + gaps[name] for name in data]))
    points = [groups[name] @ fit.catscores[name].to_numpy() + gaps[name] for name in data]
    audit.equals("scoremat", np.stack(points, axis=1))
    shown = fit.dframe.astype(object).replace({"(missing)": GAP}).astype(float)
    audit.holds("dframe", shown.equals(data))


def check_new_rows(fit, solution, data):
    new, w = grid.new_rows(data.replace(GAP, np.nan)), solution.weights
    copies = {
        name: cones.looked_up(new[name], data[name].to_numpy(), own, w)
        for name, own in solution.copies.items()
    }
    placed = solution.placed(copies)
    close(fit.project(new), placed, 1e-6)
    close(fit.project(data.replace(GAP, np.nan)), fit.objscores, 1e-6)
    for rows, scores in ((new, placed), (None, fit.objscores.to_numpy())):
        prediction = fit.predict(rows)
        predicted = prediction.predicted.astype(object).replace({"(missing)": GAP}).astype(float)
        for name, sites in fit.catscores.items():
            labels = np.unique(data[name].dropna())
            cones.assert_nearest(predicted[name], scores, sites.to_numpy(), labels)
    close(prediction.cr_vec, w @ (predicted == data) / (w @ data.notna()))


def check_in_parts(whole, table, weights, options):
    parts = dd.from_pandas(table.assign(w=weights), 3)
    fit = ph.homals(
        parts.drop(columns="w"), **options, weights=None if weights is None else parts.w
    )
    # Of the fields that have a row for each object, only the scores are offered.
    by_row = {"dframe", "ind_mat", "scoremat", "weights"}
    with Audit(fit, set(whole.keys()) - by_row) as audit:
        scores = fit.objscores.compute().loc[whole.objscores.index]
        audit.holds("objscores", np.allclose(scores, whole.objscores, atol=2e-3))
        audit.path(whole.loss, tolerance=1e-6)
        audit.called("homals")
        audit.same(level=whole.level.tolist(), sets=whole.sets)
        audit.same(missing=whole.missing, r_version=whole.r_version)
        for name in sorted(audit.unchecked):
            audit.equals(name, whole[name], 5e-3)


@grid.on_grid(OPTIONS, allowed)
def test_every_field_follows_from_the_equations(case):
    check(case)


@given(st.sampled_from(grid.every_case(OPTIONS, allowed)), st.integers(1, 10**6))
def test_so_it_does_on_random_tables(case, seed):
    check(case, seed)
