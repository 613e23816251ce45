"""Frames, colours, labels and legends."""

import pickle
from io import BytesIO

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.backend_bases import MouseEvent
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import pyhomals as ph
from tests.drawing import drawn
from tests.drawing.drawn import MAPS, TYPES, artists, labels, overlaps, panel, render
from tests.support import close, quietly


def legend_colours(ax):
    legend = ax.get_legend()
    pairs = zip(legend.get_texts(), legend.legend_handles, strict=True)
    return {text.get_text(): to_hex(handle.get_color()) for text, handle in pairs}


def dot_colours(ax, role):
    return [to_hex(colour) for each in artists(ax, role) for colour in each.get_facecolors()]


@pytest.mark.parametrize("plot_type", TYPES)
def test_each_type_renders_within_its_figure_and_leaves_no_global_state(pupils_fit, plot_type):
    settings, figures = dict(mpl.rcParams), pyplot.get_fignums()
    figure = render(ph.plot(pupils_fit, plot_type=plot_type))
    assert isinstance(figure, Figure)
    assert (dict(mpl.rcParams), pyplot.get_fignums()) == (settings, figures)
    assert (figure.get_tightbbox().min >= 0).all()
    assert (figure.get_tightbbox().max <= figure.get_size_inches()).all()
    for ax in figure.axes:
        assert overlaps(labels(ax)) == []
        if plot_type in MAPS:
            close(*np.ptp(ax.transData.transform([[0, 0], [1, 1]]), axis=0), 1e-6)


def test_a_grid_of_39_panels_stays_readable(roskam_fit):
    figure = render(roskam_fit.plot(plot_type="labplot"))
    assert [ax.get_title() for ax in figure.axes] == list(roskam_fit.catscores)
    assert min(ax.bbox.width for ax in figure.axes) / figure.dpi > 2
    assert all(len(labels(ax)) == 9 for ax in figure.axes)
    assert min(text.get_fontsize() for ax in figure.axes for text in labels(ax)) > 6.5
    assert overlaps([ax.title for ax in figure.axes]) == []
    assert len(figure.legends) == 1


def test_labels_are_placed_again_after_a_change_of_size(roskam_fit):
    ax = panel(roskam_fit, "loadplot")
    assert (len(labels(ax)), overlaps(labels(ax))) == (39, [])
    ax.figure.set_size_inches(3.5, 3.5)
    render(ax.figure)
    assert len(labels(ax)) > 20
    assert overlaps(labels(ax)) == []


def test_a_category_keeps_its_colour_across_plots_and_fits(pupils, pupils_fit):
    expected = legend_colours(panel(pupils_fit, "starplot", "advice"))
    order = list(pupils_fit.catscores["advice"].index)
    assert len({expected[name] for name in order}) == 7
    reordered = pupils.assign(advice=pupils["advice"].cat.reorder_categories(order[::-1]))
    for fit in (pupils_fit, ph.homals(reordered), ph.homals(reordered, exact=True)):
        for plot_type in ("hullplot", "spanplot", "vorplot", "jointplot"):
            found = legend_colours(panel(fit, plot_type, "advice"))
            assert all(found[name] == expected[name] for name in order)
    ax = panel(pupils_fit, "catplot", "advice")
    assert dot_colours(ax, "categories") == [expected[name] for name in order]


def test_a_variable_keeps_its_colour_in_a_subset(pupils_fit):
    whole, part = (legend_colours(panel(pupils_fit, "jointplot", each)) for each in (None, [4, 2]))
    assert (part["IQ"], part["SES"]) == (whole["IQ"], whole["SES"])


def test_missing_answers_are_in_the_legend(votes_fit):
    assert "missing" in legend_colours(panel(votes_fit, "labplot", "V12"))
    assert "missing" not in legend_colours(panel(votes_fit, "labplot", "Party"))


@pytest.mark.parametrize("ndim", [1, 2])
@pytest.mark.parametrize("plot_type", ["starplot", "jointplot", "trfplot", "loadplot", "objplot"])
def test_texts_are_shown_as_typed(plot_type, ndim):
    typed = ["$10-$20", "_other", "<b>", r"$\nonsense{$"]
    data = pd.DataFrame({"$a_$": typed, "_b": [1, 1, 2, 3]}, typed)
    fit = ph.homals(data, ndim, exact=True)
    figure = render(fit.plot(plot_type=plot_type, var_subset=1, xlab="$5 to $6"))
    texts = drawn.all_texts(figure)
    expected = (
        ["$a_$"] if plot_type == "loadplot" else typed[2:] if plot_type == "objplot" else typed
    )
    assert {"$5 to $6", *expected} <= {text.get_text() for text in texts}
    assert not any(text.get_parse_math() for text in texts if "$" in text.get_text())


def test_titles_limits_and_aspect(votes_fit):
    options = {"main": "Parties", "xlab": "left", "ylab": "bases", "xlim": (3, -2), "ylim": [0, 1]}
    ax = panel(votes_fit, "spanplot", 1, asp=2, **options)
    assert (ax.get_title(), ax.get_xlabel(), ax.get_ylabel()) == ("Parties", "left", "bases")
    assert (ax.get_xlim(), ax.get_ylim(), ax.get_aspect()) == ((3, -2), (0, 1), 2)


def test_cex_scales_dots_and_labels(roskam_fit):
    normal, double = (panel(roskam_fit, "objplot", cex=cex) for cex in (1, 2))
    close(artists(double, "objects")[0].get_sizes(), 4 * artists(normal, "objects")[0].get_sizes())
    close(labels(double)[0].get_fontsize(), 2 * labels(normal)[0].get_fontsize())


@pytest.mark.parametrize(
    ("col", "expected"),
    [
        ("RED", ["#ff0000"] * 3),
        ([1, "gray50"], ["#000000", "#808080", "#000000"]),
        ({"(I)": (0.0, 1.0, 0.0)}, ["#0072b2", "#00ff00", "#009e73"]),
    ],
)
def test_col_colours_the_categories(votes_fit, col, expected):
    assert dot_colours(panel(votes_fit, "starplot", "Party", col=col), "centroids") == expected


def test_col_and_pch_run_over_the_rows_of_an_object_plot(roskam_fit):
    ax = panel(roskam_fit, "objplot", col=["red"] * 8 + ["blue"], pch=[16] * 8 + [17])
    triangle, circles = artists(ax, "objects")
    close(triangle.get_offsets(), roskam_fit.objscores.iloc[-1:])
    assert dot_colours(ax, "objects") == ["#0000ff"] + ["#ff0000"] * 8
    assert len(triangle.get_paths()[0]) == 4 < len(circles.get_paths()[0])


@pytest.mark.parametrize(("kind", "counts"), [("p", (1, 0)), ("l", (0, 1)), ("b", (1, 1))])
def test_type_chooses_points_or_lines(pupils_fit, kind, counts):
    ax = panel(pupils_fit, "catplot", "IQ", type=kind)
    assert (len(artists(ax, "categories")), len(artists(ax, "categories line"))) == counts


def test_leg_pos(votes_fit):
    assert panel(votes_fit, "spanplot", 1, leg_pos="none").get_legend() is None
    ax = panel(votes_fit, "spanplot", 1, leg_pos="bottomleft")
    corners = ax.transAxes.inverted().transform(ax.get_legend().get_window_extent().get_points())
    assert ((corners > 0) & (corners < 0.5)).all()


def test_drawing_on_given_axes(pupils_fit):
    figure = Figure()
    axes = figure.subplots(1, 3)
    assert pupils_fit.plot(plot_type="starplot", var_subset=[1, 4], ax=axes) is figure
    assert [ax.get_title() for ax in axes] == ["gender", "SES", ""]
    assert list(figure.get_size_inches()) == mpl.rcParams["figure.figsize"]


def test_a_second_plot_on_the_same_axes_keeps_the_first_in_view(pupils_fit, roskam_fit):
    ax = panel(pupils_fit, "loadplot")
    before = ax.get_xlim()
    roskam_fit.plot(ax=ax)
    assert ax.get_xlim()[0] <= before[0] < before[1] <= ax.get_xlim()[1]


def test_identify_names_a_point_on_a_click(roskam_fit):
    ax = panel(roskam_fit, "objplot", identify=True)
    canvas, pixel = ax.figure.canvas, ax.transData.transform(roskam_fit.objscores.loc["PHY"])
    for expected in ([], ["PHY"], []):
        assert [text.get_text() for text in labels(ax)] == expected
        canvas.callbacks.process("button_press_event", MouseEvent("", canvas, *pixel, button=1))


def test_a_figure_shows_in_a_notebook_saves_as_vectors_and_pickles(roskam_fit):
    figure = roskam_fit.plot()
    assert figure._repr_png_().startswith(b"\x89PNG")
    for kind, start in (("pdf", b"%PDF"), ("svg", b"<?xml")):
        figure.savefig(saved := BytesIO(), format=kind)
        assert saved.getvalue().startswith(start)
    assert len(labels(render(pickle.loads(pickle.dumps(figure))).axes[0])) == 39


def test_show_hands_the_figure_to_pyplot(roskam_fit, monkeypatch):
    shown = []
    pyplot.switch_backend("agg")
    monkeypatch.setattr(pyplot, "show", lambda: shown.append(pyplot.gcf()))
    figure = roskam_fit.plot()
    assert shown == []
    figure.show()
    pyplot.close(figure)
    assert shown == [figure]


AWKWARD = {
    "two categories": {"a": list("xxyy"), "b": list("pqpq")},
    "collinear": {"a": list("xxyyzz"), "b": list("xxyyzz"), "c": list("pqpqpq")},
    "single objects": {"a": list("xyzz"), "b": list("ppqr")},
    "missing": {"a": [*"xxyyz", None, None], "b": [*"pq", None, *"qrp", None]},
}


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("plot_type", MAPS)
def test_awkward_geometry_stays_finite_and_in_the_frame(name, plot_type):
    fit = quietly(ph.homals, AWKWARD[name], rank=1, exact=True)
    ax = render(fit.plot(plot_type=plot_type, var_subset=1)).axes[0]
    assert labels(ax) or plot_type == "spanplot"
    for collection in ax.collections:
        assert all(np.isfinite(path.vertices).all() for path in collection.get_paths())
        if collection.get_gid() in ("objects", "categories", "centroids"):
            assert all(ax.viewLim.contains(*point) for point in collection.get_offsets())
