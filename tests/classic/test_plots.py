"""Each type of plot shows the fit's own numbers."""

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import ConvexHull
from scipy.spatial.distance import cdist

import pyhomals as ph
from benchmarks.tables import Survey
from r_reference import link
from tests.drawing.drawn import artists, as_set, dots, labels, panel, polygons, segments
from tests.support import close, quietly

PLANE = ["D1", "D2"]


def texts_at(ax, role):
    return {text.get_text(): text.get_position() for text in labels(ax, role)}


def test_objects_at_one_position_are_drawn_once_and_sized_by_count(votes_fit):
    ax = panel(votes_fit, "objplot", plot_dim=(3, 1))
    counts = votes_fit.objscores[["D3", "D1"]].round(9).value_counts()
    drawn = dots(ax, "objects")
    assert len(drawn) == len(counts) < 100
    sizes = artists(ax, "objects")[0].get_sizes()
    close(np.corrcoef(sizes, [counts[tuple(point)] for point in drawn.round(9)])[0, 1], 1)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Dimension 3", "Dimension 1")
    close(texts_at(ax, "object names")["Chafee"], votes_fit.objscores.loc["Chafee", ["D3", "D1"]])


@pytest.mark.parametrize("variable", ["Party", "V12"])
def test_a_star_joins_each_object_to_its_centroid(votes_fit, variable):
    answers, scores = votes_fit.dframe[variable], votes_fit.objscores[PLANE]
    centroids = scores.groupby(answers, observed=True).transform("mean")
    expected = np.hstack([scores, centroids])[answers.notna()]
    rays = segments(panel(votes_fit, "starplot", variable), "stars")
    assert as_set(rays.reshape(-1, 4)) == as_set(expected)


def test_a_graph_joins_each_object_to_all_its_centroids(roskam_fit):
    edges = segments(panel(roskam_fit, "graphplot", [1, 2]), "edges")
    assert len(edges) == 2 * 9
    # Each category of a ranking holds one object, which is therefore its centroid.
    close(edges[:, 0], edges[:, 1])
    assert as_set(edges[:, 0]) == as_set(roskam_fit.objscores)


def tree_length(fit, variable):
    edges = segments(panel(fit, "spanplot", variable), "trees")
    return np.linalg.norm(edges[:, 0] - edges[:, 1], axis=1).sum()


def test_a_spanning_tree_has_the_least_length(pupils_fit):
    groups = pupils_fit.objscores[PLANE].groupby(pupils_fit.dframe["SES"], observed=True)
    distinct = [points.drop_duplicates() for _, points in groups]
    least = sum(minimum_spanning_tree(cdist(each, each)).sum() for each in distinct)
    close(tree_length(pupils_fit, "SES"), least)


def test_a_spanning_tree_has_the_length_that_it_has_in_r(votes_fit, require_r):
    require_r("ape")
    r = link.call(
        """function(scores, party) {
          length_of <- function(x) if (nrow(x) < 2) 0 else {
            sum(as.matrix(dist(x))[ape::mst(dist(x)) == 1]) / 2
          }
          list(length = sum(sapply(split(scores, party), length_of)))
        }""",
        votes_fit.objscores[PLANE],
        votes_fit.dframe["Party"],
    )
    close(tree_length(votes_fit, "Party"), r["length"][0])


def test_hulls_are_those_of_each_category(votes_fit):
    hulls = polygons(panel(votes_fit, "hullplot", "Party"), "hulls")
    groups = votes_fit.objscores[PLANE].groupby(votes_fit.dframe["Party"], observed=True)
    for hull, (_, points) in zip(hulls, groups, strict=True):
        corners = points if len(points) == 1 else points.iloc[ConvexHull(points).vertices]
        assert as_set(hull.vertices) == as_set(corners)


@pytest.mark.parametrize("limits", [None, (-40, 15)])
@pytest.mark.parametrize(("rank", "variable"), [(2, "advice"), (1, "advice"), (2, "gender")])
def test_each_point_of_the_frame_is_in_the_cell_of_its_nearest_category(
    pupils, rank, variable, limits
):
    fit = ph.homals(pupils, rank=rank, exact=True)
    ax = panel(fit, "vorplot", variable, xlim=limits)
    low, high = np.column_stack([ax.get_xlim(), ax.get_ylim()])
    points = low + (high - low) * np.random.default_rng(0).random((3000, 2))
    inside = np.column_stack([cell.contains_points(points) for cell in polygons(ax, "cells")])
    assert (inside.sum(axis=1) == 1).all()
    assert (inside.argmax(axis=1) == cdist(points, fit.catscores[variable]).argmin(axis=1)).all()


@pytest.mark.parametrize("plot_type", ["catplot", "jointplot", "vorplot", "lossplot", "vecplot"])
def test_categories_lie_at_their_quantifications(pupils_fit, plot_type):
    ax, expected = panel(pupils_fit, plot_type, "advice"), pupils_fit.catscores["advice"][PLANE]
    assert as_set(dots(ax, "categories")) == as_set(expected)
    found = texts_at(ax, "category names")
    close([found[name] for name in expected.index], expected)


def test_a_loss_plot_joins_quantifications_to_centroids(pupils_fit):
    pairs = segments(panel(pupils_fit, "lossplot", "IQ"), "loss")
    close(pairs[:, 0], pupils_fit.catscores["IQ"][PLANE])
    close(pairs[:, 1], pupils_fit.cat_centroids["IQ"][PLANE])


def test_a_label_plot_names_each_object_by_its_answer(roskam_fit):
    found = texts_at(panel(roskam_fit, "labplot", "X2"), "answers")
    close([found[str(answer)] for answer in roskam_fit.dframe["X2"]], roskam_fit.objscores)


def test_a_vector_plot_drops_each_object_on_the_line(roskam_fit):
    drops = segments(panel(roskam_fit, "vecplot", 2), "projections")
    along = roskam_fit.loadings["X2"].to_numpy()[0]
    assert as_set(drops[:, 0]) == as_set(roskam_fit.objscores)
    close((drops[:, 1] - drops[:, 0]) @ along, 0)
    close(drops[:, 1] @ [along[1], -along[0]], 0)


def test_a_projection_plot_moves_each_object_to_the_line_of_its_category(roskam_fit):
    ax, along = panel(roskam_fit, "prjplot", 2), roskam_fit.loadings["X2"].to_numpy()[0]
    moves, lines = segments(ax, "projections"), segments(ax, "category lines")
    points = roskam_fit.catscores["X2"]
    close(moves[:, 0], roskam_fit.objscores)
    close((moves[:, 1] - moves[:, 0]) @ [along[1], -along[0]], 0)
    close(moves[:, 1] @ along, points.loc[roskam_fit.dframe["X2"]] @ along)
    close(lines @ along, np.column_stack([points @ along] * 2))


def test_loadings_and_discrimination_measures_are_arrows_from_the_origin(votes_fit):
    loadings = [each[PLANE].iloc[0] for each in votes_fit.loadings.values()]
    for plot_type, tips in (("loadplot", loadings), ("dmplot", votes_fit.discrim[PLANE])):
        ax = panel(votes_fit, plot_type)
        close(segments(ax, "arrows"), np.stack([0 * np.array(tips), tips], axis=1))
        assert list(texts_at(ax, "variable names")) == list(votes_fit.catscores)


def test_the_default_is_the_loadings_plot(votes_fit):
    assert ph.plot(votes_fit).axes[0].get_title() == "Loadings plot"


def test_a_scree_plot_shows_the_eigenvalues(votes_fit):
    (line,) = artists(panel(votes_fit, "screeplot"), "eigenvalues line")
    close(line.get_xydata(), np.column_stack([[1, 2, 3], votes_fit.eigenvalues]))


def test_transformations_carry_their_own_labels_in_the_fitted_order():
    fit = quietly(ph.homals, ph.datasets.load("neumann"), level="ordinal")
    ax, expected = panel(fit, "trfplot", "temperature"), fit.low_rank["temperature"]
    close([line.get_ydata() for line in artists(ax, "transformation line")], expected.T)
    assert [tick.get_text() for tick in ax.get_xticklabels()][-2:] == ["185", "78"]
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["Solution 1", "Solution 2"]


def test_an_exact_linear_transformation_is_drawn_straight():
    fit = ph.homals(ph.datasets.load("neumann"), level="numerical", rank=1, exact=True)
    (line,) = artists(panel(fit, "trfplot", "pressure"), "transformation line")
    close(np.corrcoef(line.get_xydata().T)[0, 1], 1)


def test_in_one_dimension_each_category_has_a_row(pupils):
    fit = ph.homals(pupils, ndim=1, exact=True)
    ax = panel(fit, "labplot", "SES")
    rows = {tick.get_text(): tick.get_position()[1] for tick in ax.get_yticklabels()}
    expected = np.column_stack([fit.objscores["D1"], pupils["SES"].map(rows).astype(float)])
    assert as_set(dots(ax, "objects")) == as_set(expected)
    close(segments(panel(fit, "dmplot"), "bars")[:, 1, 0], fit.discrim["D1"])


def test_a_large_fit_draws_few_dots_but_whole_hulls():
    data = Survey(60_000, variables=12)()
    fit = ph.homals(data, exact=True)
    ax = panel(fit, "hullplot", "v1")
    assert len(dots(ax, "objects")) <= 4000
    assert "nearby objects" in ax.get_legend().get_texts()[-1].get_text()
    points = fit.objscores[data["v1"] == 1].to_numpy()
    assert as_set(polygons(ax, "hulls")[0].vertices) == as_set(points[ConvexHull(points).vertices])
