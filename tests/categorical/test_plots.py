import numpy as np
import pytest
from matplotlib.colors import to_rgb

import pyhomals as ph
from pyhomals import smacof
from tests.drawing import drawn
from tests.support import close, quietly

SMALL = ph.datasets.load("small")


@pytest.fixture(scope="module")
def fit():
    return smacof.voronoi(SMALL, ndim=3)


def texts(ax, role):
    drawn.render(ax.figure)
    return {each.get_text() for each in drawn.labels(ax, role)}


def test_the_object_plot(fit):
    (ax,) = smacof.smacofObjectsPlotHO(fit, 3, 1, col="RED").axes
    assert drawn.as_set(drawn.dots(ax, "objects")) == drawn.as_set(fit.x[["D3", "D1"]])
    assert (ax.get_title(), ax.get_xlabel()) == ("Object Plot", "Dimension 3")
    close(drawn.artists(ax, "objects")[0].get_facecolor()[0, :3], to_rgb("red"))
    assert texts(ax, "object names") == set()


@pytest.mark.parametrize(
    ("options", "fifth"),
    [
        ({"xlabels": 1}, "5"),
        ({"xlabels": 2}, "05"),
        ({"labels": [*"abcd", "$x$", *"fghij"]}, "$x$"),
    ],
)
def test_the_labels_of_objects(fit, options, fifth):
    alone = smacof.smacofObjectsPlotHO(fit, **options)
    joint = smacof.smacofJointPlotsHO(fit, 1, objects=True, **options)
    for figure in (alone, joint):
        assert fifth in texts(figure.axes[0], "object names")


def test_the_category_plot(fit):
    (ax,) = smacof.smacofCategoriesPlotHO(fit, [1, "third"], labels=True, offa=0.5).axes
    points = np.vstack([fit.y["first"], fit.y["third"]])[:, :2]
    assert drawn.as_set(drawn.dots(ax, "categories")) == drawn.as_set(points)
    assert texts(ax, "category names") == {"first:a", "first:b", "first:c", "third:u", "third:v"}
    close(np.ptp(ax.get_xlim()), 2 * np.ptp(points, axis=0).max())


def test_a_joint_plot_shows_only_categories_until_asked(fit):
    axes = smacof.smacofJointPlotsHO(fit).axes
    assert [ax.get_title() for ax in axes] == ["variable 1", "variable 2", "variable 3"]
    assert not any(drawn.artists(axes[0], role) for role in ("objects", "stars", "cells"))


def test_each_object_lies_in_its_own_cell_at_the_end_of_its_star():
    fit = smacof.voronoi(SMALL)
    options = dict.fromkeys(["objects", "stars", "voronoi", "clabels", "ylabels"], True)
    for ax in smacof.smacofJointPlotsHO(fit, **options, xlabels=3).axes:
        y, answers = fit.y[ax.get_title()], SMALL[ax.get_title()]
        cells = dict(zip(y.index, drawn.polygons(ax, "cells"), strict=True))
        assert all(
            cells[answers[row]].contains_point(point.tolist()) for row, point in fit.x.iterrows()
        )
        rays = np.hstack([fit.x, y.loc[answers.tolist()]])
        assert drawn.as_set(drawn.segments(ax, "stars").reshape(-1, 4)) == drawn.as_set(rays)
        assert texts(ax, "category names") == texts(ax, "answers") == set(y.index)


def test_borders_between_points_on_a_line_are_parallel_however_close_they_are():
    fit = quietly(smacof.smacofHO, ph.datasets.load("hartigan"), yform=1, itmax=300, verbose=False)
    along = np.linalg.svd(fit.y["length"])[2][0]
    cells = drawn.polygons(fit.plot(jvar="length").axes[0], "cells")
    spans = np.array(sorted(np.sort(cell.vertices @ along)[[0, -1]].tolist() for cell in cells))
    close(spans[1:, 0], spans[:-1, 1], 1e-6)


def test_colours_for_each_object_and_sizes_by_weight(fit):
    (ax,) = fit.plot(jvar=1, xcol=["red"] + ["blue"] * 9).axes
    colours = np.vstack([each.get_facecolor()[:, :3] for each in drawn.artists(ax, "objects")])
    red = drawn.dots(ax, "objects")[(colours == to_rgb("red")).all(axis=1)]
    close(red, fit.x.iloc[:1, :2])
    cells = smacof.smacofConvertCrossTable([[500, 1, 1], [1, 600, 2], [2, 2, 900]])
    (ax,) = smacof.smacofHomogeneityHO(**cells).plot("objplot").axes
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["weight 1", "weight 900"]


def test_the_circle_model_has_circles():
    fit = smacof.smacofHS(SMALL, verbose=False, exact=True)
    (ax,) = ph.plot(fit, var_subset="second").axes
    for circle, centre in zip(
        drawn.polygons(ax, "circles"), fit.y["second"].to_numpy(), strict=True
    ):
        close(np.linalg.norm(circle.vertices - centre, axis=1), fit.rho)
    assert not drawn.artists(ax, "cells")
    assert not drawn.artists(fit.plot(circles=False).axes[0], "circles")


@pytest.mark.parametrize("plot_type", ["jointplot", "objplot", "catplot"])
def test_one_dimension_merged_points_and_empty_rows_can_be_drawn(plot_type):
    data = SMALL.reindex([*SMALL.index, "blank"])
    for ndim in (1, 2):
        fit = quietly(smacof.smacofHO, data, ndim=ndim, verbose=False)
        ax = drawn.render(fit.plot(plot_type)).axes[0]
        assert np.isfinite(
            drawn.dots(ax, "objects" if plot_type == "objplot" else "categories")
        ).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"jvar": 0}, "jvar has position 0"),
        ({"dim2": 4}, r"\(dim1, dim2\) must be"),
        ({"labels": ["a"]}, "each of the 10 objects; got 1"),
        ({"xlabels": 4}, "xlabels must be"),
        ({"circles": True}, "needs a fit of smacofHS"),
        ({"ycex": -1}, "ycex must be"),
        ({"colour": "red"}, "no argument 'colour'"),
    ],
)
def test_bad_arguments(fit, options, message):
    with pytest.raises(ph.PyhomalsError, match=message):
        smacof.smacofJointPlotsHO(fit, **options)
