import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import pyhomals as ph
from tests.drawing.drawn import TYPES_3D, artists, as_set, labels, overlaps, render
from tests.support import close

ROLES = ["objects", "categories", "objects", "centroids", "categories", "variables"]
each_type = pytest.mark.parametrize(("plot_type", "role"), list(zip(TYPES_3D, ROLES, strict=True)))


def expected_points(fit, role):
    return {
        "objects": fit.objscores,
        "categories": fit.catscores["Party"],
        "centroids": fit.cat_centroids["Party"],
        "variables": fit.loadings["Party"].iloc[:1],
    }[role][["D2", "D3", "D1"]]


def traces(figure, name):
    return [trace for trace in figure.data if trace.name == name and trace.visible]


def coordinates(found):
    return np.vstack([np.column_stack([trace.x, trace.y, trace.z]) for trace in found])


@each_type
def test_static_plots_hold_the_fits_points_on_equal_scales(votes_fit, plot_type, role):
    (ax,) = render(ph.plot3dstatic(votes_fit, (2, 3, 1), plot_type, "Party")).axes
    points = np.vstack([np.column_stack(each._offsets3d) for each in artists(ax, role)])
    assert as_set(points) == as_set(expected_points(votes_fit, role))
    spans = np.ptp([ax.get_xlim(), ax.get_ylim(), ax.get_zlim()], axis=1)
    close(np.ptp(ax.get_box_aspect() / spans), 0)
    assert labels(ax)
    assert overlaps(labels(ax)) == []


def test_labels_follow_their_points_when_the_view_turns(votes_fit):
    ax = Figure().add_subplot(projection="3d")
    votes_fit.plot3dstatic(plot_type="catplot", var_subset="Party", ax=ax)
    ax.view_init(70, 120)
    render(ax.figure)
    positions = [text.get_position() for text in labels(ax)]
    assert as_set(positions) == as_set(artists(ax, "categories")[0].get_offsets())


@each_type
def test_rotatable_plots_hold_the_fits_points(votes_fit, plot_type, role):
    figure = ph.plot3d(votes_fit, (2, 3, 1), plot_type, "Party")
    assert as_set(coordinates(traces(figure, role))) == as_set(expected_points(votes_fit, role))


def test_the_pointer_finds_an_objects_name_and_answer(votes_fit):
    figure = votes_fit.plot3d(plot_type="labplot", var_subset="Party")
    found = traces(figure, "objects")
    texts = [text for trace in found for text in trace.hovertext]
    close(coordinates(found)[texts.index("Jeffords<br>(I)")], votes_fit.objscores.loc["Jeffords"])


def test_the_papers_call_writes_the_names(votes_fit):
    figure = ph.plot3d(votes_fit, plot_type="objplot", sphere=False, bgpng=None)
    assert "Chafee" in [note.text for note in figure.layout.scene.annotations]
    assert not ph.plot3d(votes_fit, plot_type="objplot").layout.scene.annotations


def test_a_menu_switches_between_variables(pupils_fit):
    figure = pupils_fit.plot3d(plot_type="catplot")
    buttons = figure.layout.updatemenus[0].buttons
    assert [button.label for button in buttons] == ["gender", "IQ", "advice", "SES"]
    for trace, visible in zip(figure.data, buttons[3].args[0]["visible"], strict=True):
        trace.visible = visible
    assert as_set(coordinates(traces(figure, "categories"))) == as_set(pupils_fit.catscores["SES"])


def test_a_page_is_self_contained_and_keeps_labels_as_text(tmp_path):
    typed = ["$10-$20", "</script><b>", "a&b", "z"]
    fit = ph.homals(pd.DataFrame({"<i>": typed, "b": [1, 1, 2, 3]}), ndim=3, exact=True)
    figure = fit.plot3d(plot_type="catplot", var_subset=1, file=tmp_path / "plot.html")
    escaped = ["&#36;10-&#36;20", "&lt;/script&gt;&lt;b&gt;", "a&amp;b", "z"]
    assert [note.text for note in figure.layout.scene.annotations] == escaped
    assert figure.layout.title.text == "Category plot for &lt;i&gt;"
    assert [path.name for path in tmp_path.iterdir()] == ["plot.html"]
    page = (tmp_path / "plot.html").read_text(encoding="utf-8")
    assert "plotly.js v" in page
    assert "<script src" not in page
    assert typed[1] not in page


@pytest.mark.parametrize(
    ("name", "message"), [("plot.png", "must end in .html"), ("absent/plot.html", "Cannot write")]
)
def test_a_bad_path_writes_nothing(votes_fit, tmp_path, name, message):
    with pytest.raises(ph.PyhomalsError, match=message):
        votes_fit.plot3d(file=tmp_path / name)
    assert list(tmp_path.iterdir()) == []


def test_without_plotly_the_error_says_how_to_get_it(votes_fit, monkeypatch):
    monkeypatch.setitem(sys.modules, "plotly", None)
    with pytest.raises(ph.PyhomalsError, match="pip install plotly"):
        votes_fit.plot3d()
