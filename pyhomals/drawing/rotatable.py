"""A 3-D picture as a Plotly figure, with a name under the pointer."""

import os
from html import escape
from pathlib import Path
from typing import Any

import numpy as np

from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError
from pyhomals.drawing import framing
from pyhomals.drawing.marks import Arrows, Curve, Dots, Key, Labels, Panel, Picture, Segments
from pyhomals.drawing.palettes import legible
from pyhomals.drawing.style import Style

# Plotly has few symbols in three dimensions.
_SYMBOLS = {"o": "circle", "s": "square", "D": "diamond", "^": "diamond", "v": "square"}
_CROSSES = {"+": "cross", "P": "cross", "x": "x", "X": "x"}
_MOST_LABELS = 150
_AREA = 450.0**2


def require_plotly() -> Any:
    try:
        from plotly import graph_objects
    except ImportError as error:
        raise PyhomalsError(
            "plot3d needs Plotly. Install it with: pip install plotly. plot3dstatic needs no extra."
        ) from error
    return graph_objects


def draw(picture: Picture, style: Style, object_names: bool, grid: bool) -> Any:
    """One scene, with a menu of the panels: a browser holds only a few 3-D scenes at a time."""
    style.warn_of_unused_labels()
    sizes = framing.Sizes.of(picture, _AREA, style.cex)
    traces = [_traces(panel, sizes, style.cex) for panel in picture.panels]
    owners = [place for place, own in enumerate(traces) for _ in own]
    views = [
        {
            "title.text": _as_typed(
                picture.full_title(panel) if style.main is None else style.main
            ),
            "scene.annotations": _annotations(panel, object_names, style.cex),
        }
        for panel in picture.panels
    ]

    frame = framing.frames(picture, style)[0]
    spans = np.abs(frame[1] - frame[0])
    scene: dict[str, Any] = {
        "aspectmode": "manual",
        "aspectratio": dict(zip("xyz", spans / spans.max(), strict=True)),
        "camera": {"eye": {"x": 1.2, "y": -1.8, "z": 0.8}},
    }
    for name, title, ends in zip("xyz", framing.axis_titles(picture, style), frame.T, strict=True):
        # These titles are drawn without decoding entities. A space of no width breaks a tag.
        title = title.replace("<", "<\u200b")
        scene[f"{name}axis"] = {"title": title, "range": ends.tolist(), "showgrid": grid}

    figure = require_plotly().Figure(
        [{**trace, "visible": place == 0} for place, own in enumerate(traces) for trace in own],
        {"template": "plotly_white", "scene": scene, "height": 650, "margin": {"b": 10, "t": 70}},
    )
    figure.update_layout(views[0])
    if len(views) > 1:
        buttons = [
            {
                "label": _as_typed(panel.name),
                "method": "update",
                "args": [{"visible": [owner == place for owner in owners]}, views[place]],
            }
            for place, panel in enumerate(picture.panels)
        ]
        figure.update_layout(updatemenus=[{"buttons": buttons, "x": 0, "xanchor": "left"}])
    return figure


def save(figure: Any, file: Any) -> None:
    """Write a page that needs no network, whole or not at all."""
    if not isinstance(file, str | os.PathLike):
        raise PyhomalsError(f"file must be a path, such as 'plot.html'; got {file!r}.")
    path = Path(file).expanduser()
    if path.suffix.lower() not in (".html", ".htm"):
        raise PyhomalsError(
            f"file must end in .html; got {str(file)!r}. For an image, save plot3dstatic's figure."
        )
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        try:
            draft.write_text(figure.to_html(include_plotlyjs=True), encoding="utf-8")
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise PyhomalsError(f"Cannot write {path}: {error.strerror}.") from error


def _as_typed(text: str) -> str:
    """Plotly reads tags, entities, TeX between dollars, and %{fields}."""
    return escape(text, quote=False).replace("$", "&#36;").replace("%{", "%&#123;")


def _css(colour: Any) -> str:
    return "rgb({:.0f},{:.0f},{:.0f})".format(*(255 * np.asarray(colour)[:3]))


def _symbol(marker: str) -> str:
    shape = marker[-1:]
    return _CROSSES.get(shape) or _SYMBOLS.get(shape, "circle") + (
        "-open" if len(marker) > 1 else ""
    )


def _trace(role: str, positions: Floats, **settings: Any) -> dict[str, Any]:
    coordinates = dict(zip("xyz", positions.T.tolist(), strict=True))
    return {"type": "scatter3d", "name": role, "showlegend": False, **coordinates, **settings}


def _traces(panel: Panel, sizes: framing.Sizes, cex: float) -> list[dict[str, Any]]:
    traces = []
    for mark in panel.marks:
        if isinstance(mark, Arrows):
            mark = Segments(mark.role, 0 * mark.positions, mark.positions, mark.colours)
        elif isinstance(mark, Curve):
            mark = Segments(mark.role, mark.positions[:-1], mark.positions[1:], mark.colours)
        if isinstance(mark, Segments):
            traces += _lines(mark)
        elif isinstance(mark, Dots):
            traces += _dots(mark, sizes, cex)
    return traces + [_key(key) for key in panel.keys]


def _lines(mark: Segments) -> list[dict[str, Any]]:
    colours = np.broadcast_to(mark.colours, (len(mark.starts), 4))
    # A NaN after each segment lifts the pen.
    path = np.stack([mark.starts, mark.ends, np.nan * mark.ends], axis=1)
    return [
        _trace(
            mark.role,
            path[(colours == colour).all(axis=1)].reshape(-1, 3),
            mode="lines",
            line={"color": _css(colour), "width": 2.5 if mark.faint else 3.5},
            opacity=0.7 if mark.faint else 1,
            hoverinfo="skip",
        )
        for colour in np.unique(colours, axis=0)
    ]


def _dots(mark: Dots, sizes: framing.Sizes, cex: float) -> list[dict[str, Any]]:
    """A trace for each look, because Plotly checks a list of colours one by one, slowly."""
    count = len(mark.positions)
    widths = (
        np.full(count, 14 * cex) if mark.counts is None else 2.2 * sizes.areas(mark.counts) ** 0.5
    )
    colours = map(tuple, np.broadcast_to(mark.colours, (count, 4)).tolist())
    lines = [texts for texts in (mark.names, mark.answers) if texts]
    looks: dict[tuple[Any, str], list[int]] = {}
    for row, look in enumerate(zip(colours, np.broadcast_to(mark.markers, count), strict=True)):
        looks.setdefault(look, []).append(row)
    return [
        _trace(
            mark.role,
            mark.positions[rows],
            mode="markers",
            marker={
                "color": _css(colour),
                "symbol": _symbol(marker),
                "size": widths[rows],
                "line": {"width": int(mark.counts is None), "color": "black"},
                "opacity": 0.9,
            },
            hovertext=["<br>".join(_as_typed(texts[row]) for texts in lines) for row in rows],
            hoverinfo="text",
        )
        for (colour, marker), rows in looks.items()
    ]


def _key(key: Key) -> dict[str, Any]:
    marker = {"color": _css(key.colour), "symbol": _symbol(key.marker), "size": 8}
    nowhere = np.full((1, 3), np.nan)
    return _trace(_as_typed(key.text), nowhere, mode="markers", marker=marker, showlegend=True)


def _annotations(panel: Panel, object_names: bool, cex: float) -> list[dict[str, Any]]:
    annotations = []
    for mark in panel.marks:
        if isinstance(mark, Labels) and (
            object_names or mark.role not in ("object names", "answers")
        ):
            colours = np.broadcast_to(mark.colours, (len(mark.texts), 4))
            annotations += [
                {
                    **dict(zip("xyz", position.tolist(), strict=True)),
                    "text": _as_typed(text),
                    "bgcolor": "rgba(255,255,255,0.6)" if mark.bold else None,
                    "font": {"color": _css(legible(colour)), "size": max(12 * cex, 1)},
                    "showarrow": False,
                    "yshift": 15,
                }
                for position, text, colour in zip(mark.positions, mark.texts, colours, strict=True)
            ]
    return annotations[:_MOST_LABELS]
