"""Long texts, the user's own axes and styles, and a change of size."""

import matplotlib as mpl
import pytest
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure

import pyhomals as ph
from tests.drawing.drawn import artists, dots, labels, overlaps, panel, render
from tests.support import close

QUESTION = "How much do you agree that the government should do more to reduce income differences?"


def test_shared_axes_hold_every_panel(pupils_fit):
    axes = Figure().subplots(1, 2, sharex=True, sharey=True)
    pupils_fit.plot(plot_type="lossplot", var_subset=["advice", "gender"], ax=axes)
    assert all(axes[0].viewLim.contains(*point) for point in dots(axes[0], "categories"))


def test_an_axis_cannot_name_two_sets_of_categories(pupils_fit):
    with pytest.raises(ph.PyhomalsError, match="x axis of ax already names other categories"):
        pupils_fit.plot(plot_type="trfplot", ax=Figure().subplots(2, 2, sharex=True))
    ax = panel(pupils_fit, "trfplot", "IQ")
    pupils_fit.plot(plot_type="trfplot", var_subset="IQ", ax=ax)
    with pytest.raises(ph.PyhomalsError, match="earlier plot"):
        pupils_fit.plot(plot_type="trfplot", var_subset="SES", ax=ax)
    assert len(ax.lines) == 2


def test_plots_on_one_axes_share_their_labels_and_legend(pupils_fit):
    ax = Figure().add_subplot()
    for name in ("SES", "advice", "gender"):
        pupils_fit.plot(plot_type="starplot", var_subset=name, ax=ax)
    render(ax.figure)
    assert (len(labels(ax)), overlaps(labels(ax))) == (15, [])
    assert {"F", "Uni", "Prof"} <= {text.get_text() for text in ax.get_legend().get_texts()}


def test_a_long_name_is_wrapped_and_not_dropped(pupils):
    fit = ph.homals(pupils.rename(columns={"IQ": QUESTION}), exact=True)
    assert QUESTION in [text.get_text().replace("\n", " ") for text in labels(fit.plot().axes[0])]
    assert fit.plot(plot_type="jointplot").get_size_inches()[0] < 8.5


def test_every_name_stands_along_its_axis():
    fit = ph.homals(ph.datasets.load("roskam"), ndim=1, rank=1, level="ordinal", exact=True)
    ticks = render(fit.plot()).axes[0].get_yticklabels()
    assert ([tick.get_text() for tick in ticks], overlaps(ticks)) == (list(fit.catscores), [])


@pytest.mark.parametrize(("plot_type", "size"), [("starplot", (6.5, 5)), ("jointplot", (3.5, 3))])
def test_a_smaller_figure_keeps_its_texts_inside(pupils_fit, plot_type, size):
    figure = pupils_fit.plot(plot_type=plot_type)
    figure.set_size_inches(size)
    box = render(figure).get_tightbbox()
    assert (box.min >= 0).all()
    assert (box.max <= size).all()
    assert overlaps([text for ax in figure.axes for text in (ax.title, ax.xaxis.label)]) == []


def test_font_sizes_follow_the_settings(pupils_fit):
    normal = labels(panel(pupils_fit, "loadplot"))[0].get_fontsize()
    with mpl.rc_context({"font.size": 20, "axes.titlesize": 17}):
        close(labels(panel(pupils_fit, "loadplot"))[0].get_fontsize(), 2 * normal)
        assert pupils_fit.plot(ax=Figure().add_subplot()).axes[0].title.get_fontsize() == 17


def test_nothing_is_black_on_a_dark_background(pupils_fit):
    with mpl.rc_context({"axes.facecolor": "black", "text.color": "white"}):
        ax = panel(pupils_fit, "starplot", "advice")
    assert artists(ax, "centroids")[0].get_facecolors()[:, :3].max(axis=1).min() > 0.5
    assert min(max(to_rgb(text.get_color())) for text in labels(ax)) > 0.5


def test_a_series_of_colours_is_matched_by_its_labels(votes_fit, senate):
    colours = senate["Party"].map({"(D)": "blue", "(R)": "red", "(I)": "green"}).sort_index()
    (objects,) = artists(panel(votes_fit, "objplot", col=colours[::-1]), "objects")
    (green,) = [
        row for row, each in enumerate(objects.get_facecolors()) if to_hex(each) == "#008000"
    ]
    close(objects.get_offsets()[green], votes_fit.objscores.loc["Jeffords"].iloc[:2])
    with pytest.warns(ph.DataWarning, match="col has no effect.*'Akaka'"):
        panel(votes_fit, "starplot", "Party", col=colours)


def test_a_listed_colormap_is_a_sequence_of_colours(pupils_fit):
    (points,) = artists(panel(pupils_fit, "catplot", 1, col=mpl.colormaps["tab10"]), "categories")
    assert [to_hex(each) for each in points.get_facecolors()] == ["#1f77b4", "#ff7f0e"]
    with pytest.raises(ph.PyhomalsError, match="col must be one value"):
        pupils_fit.plot(col=mpl.colormaps["viridis"])


def test_weights_are_called_weights(pupils):
    legend = panel(ph.homals(pupils, exact=True, weights=[0.5] * 1290), "objplot").get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["weight 0.5", "weight 39.5"]
