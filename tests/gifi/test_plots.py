"""The plots of spline and Gifi results show the fits' own numbers."""

import numpy as np
import pytest
from matplotlib.colors import to_hex

import pyhomals as ph
from pyhomals import gifi, splines
from r_reference.case import table
from tests.drawing.drawn import artists, as_set, dots, labels, overlaps, panel, render, segments
from tests.support import close

ABC, EPI = table("ABC6"), table("epi6")
GAS, IRIS = ph.datasets.load("neumann"), ph.datasets.load("iris")


@pytest.fixture(scope="module")
def steps():
    return splines.homals(EPI, splines.hinge_knots(EPI), 0, False, copies=2, verbose=False)


@pytest.fixture(scope="module")
def ordinal():
    return gifi.princals(ABC, ndim=3)


@pytest.fixture(scope="module")
def nails():
    return gifi.homals(ph.datasets.load("hartigan"), ndim=3)


@pytest.fixture(scope="module")
def regression():
    return gifi.morals(GAS.iloc[:, :2], GAS["density"], xdegrees=1, ydegrees=1)


def scores_of(fit, name):
    copies = [f"{name}.1", f"{name}.2"]
    return fit.h[copies] @ fit.a.loc[copies]


def test_steps_stand_at_the_knots(steps):
    ax, knots = panel(steps, "transplot", "epiE"), splines.hinge_knots(EPI)[0]
    close(segments(ax, "knots")[:, :, 0], np.column_stack([knots, knots]))
    for line, dimension in zip(artists(ax, "transformation"), ["D1", "D2"], strict=True):
        across, up = line.get_xydata().T
        assert line.get_drawstyle() == "steps-post"
        close(across[1:][np.abs(np.diff(up)) > 1e-12], knots)
        close(up[np.searchsorted(across, EPI["epiE"])], scores_of(steps, "epiE")[dimension])


def test_a_star_joins_each_object_to_its_score_on_the_variable(steps):
    ax, scores = panel(steps, "starplot", "epiS"), scores_of(steps, "epiS")
    assert as_set(segments(ax, "stars").reshape(-1, 4)) == as_set(np.hstack([steps.x, scores]))
    assert as_set(dots(ax, "centres")) == as_set(scores)


def test_object_scores_alone_and_against_a_variable(steps):
    assert as_set(dots(panel(steps, "objplot"), "objects")) == as_set(steps.x)
    first = artists(panel(steps, "varplot", 1), "objects")[0].get_offsets()
    assert as_set(first) == as_set(np.column_stack([EPI["epiE"], steps.x["D1"]]))


def test_morals_plots(regression):
    figure = regression.plot(main=["y", "first", "second"])
    assert [ax.get_title() for ax in figure.axes] == ["y", "first", "second"]
    (curve,) = artists(figure.axes[0], "transformation")
    assert curve.get_drawstyle() == "default"
    assert as_set(curve.get_xydata()) == as_set(np.column_stack([GAS["density"], regression.yhat]))
    drawn = dots(panel(regression, "resplot"), "objects")
    assert as_set(drawn) == as_set(np.column_stack([regression.ypred, regression.yres]))


def test_a_biplot_says_how_much_it_stretches_the_loadings(ordinal):
    loadings = ordinal.loadings[["D2", "D3"]]
    close(segments(panel(ordinal, "loadplot", plot_dim=(2, 3)), "arrows")[:, 1], loadings)
    ax = panel(ordinal, "biplot", plot_dim=(2, 3))
    factor = float(ax.get_legend().get_texts()[0].get_text().split()[-1])
    close(segments(ax, "arrows")[:, 1], factor * loadings)


def test_categories_of_a_biplot_are_near_the_centroids_of_their_objects(nails):
    drawn = dots(panel(nails, "jointplot", "head"), "categories")
    close(drawn, nails.quantifications["head"].iloc[:, :2])
    centroids = nails.objectscores.groupby(nails.data["head"], observed=True).mean()
    close(dots(panel(nails, "biplot", "head"), "categories"), centroids.iloc[:, :2], 0.02)


def test_a_joint_plot_of_mixed_levels_has_points_and_arrows():
    fit = gifi.princals(ABC, levels={"sales": "nominal"})
    ax = panel(fit, "jointplot")
    close(segments(ax, "arrows")[:, 1], fit.loadings.drop("sales"))
    close(dots(ax, "categories"), fit.quantifications["sales"] * len(ABC) ** 0.5)


def test_a_joint_plot_shows_a_spline_at_values_of_its_variable():
    fit = gifi.homals(EPI, knots=gifi.knotsGifi(EPI), ordinal=False, degrees=2)
    drawn = dots(panel(fit, "jointplot", "epiE"), "categories")
    scores = fit.transform["epiE"] @ fit.weights["epiE"]
    assert len(drawn) == 7
    close(drawn[[0, -1]], scores.loc[[EPI["epiE"].idxmin(), EPI["epiE"].idxmax()]])


@pytest.mark.parametrize("ndim", [1, 2])
def test_a_group_plot_shows_the_discriminants(ndim):
    fit = gifi.criminals(IRIS.iloc[:, :4], IRIS["Species"], ndim, xlevels="metric")
    close(dots(panel(fit, "groupplot"), "centroids")[:, :ndim], fit.groupmeans)
    assert len(fit.plot("transplot", var_subset=[1, 2], col_lines="red").axes) == 2


def test_the_calls_of_the_help_pages(ordinal, nails):
    figures = [
        ph.plot(ordinal, plot_type="transplot", var_subset=range(1, 5), lwd=2, col_lines="coral"),
        ph.plot(ordinal, "loadplot", main="Loadings Plot ABC Data"),
        ph.plot(ordinal, "biplot", main="Biplot ABC Data", cex_scores=0.5),
        ph.plot(ordinal, "objplot", cex_scores=0.6),
        ph.plot(ordinal, "transplot", max_plot_array=(3, 2), stepvec=False),
        ph.plot(nails, var_subset=[1, 2, 4], plot_dim=(2, 3)),
        ph.plot(nails, "biplot", col_scores="black", labels_scores=True, col_points=range(1, 7)),
        ph.plot(nails, "screeplot", col_lines="red"),
        ph.plot(nails, "transplot", plot_dim=range(1, 4), col_lines=[1, 2, 4]),
        ph.plot(nails, "objplot", plot_dim=range(1, 3), cex_scores=0.9, col_scores="black"),
    ]
    assert [len(render(figure).axes) for figure in figures] == [4, 1, 1, 1, 6, 1, 1, 1, 6, 1]
    assert not any(overlaps(labels(ax)) for figure in figures for ax in figure.axes)
    assert to_hex(figures[0].axes[0].lines[0].get_color()) == "#ff7f50"
    assert figures[4].axes[0].get_gridspec().get_geometry() == (3, 2)
    close(figures[7].axes[0].lines[0].get_ydata(), nails.evals)
    assert len(figures[8].axes[1].lines) == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"plot_type": "starplot"}, "'biplot', 'loadplot'"),
        ({"plot_type": "biplot", "plot_dim": 1}, "needs two dimensions"),
        ({"colour": "red"}, "no argument 'colour'"),
        ({"col_loadings": "blurple"}, "col_loadings has 'blurple'"),
        ({"plot_type": "transplot", "main": ["a", "b"]}, "2 titles, but the plot has 6"),
    ],
)
def test_bad_arguments(ordinal, options, message):
    with pytest.raises(ph.PyhomalsError, match=message):
        ordinal.plot(**options)
