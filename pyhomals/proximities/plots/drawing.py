"""The pieces of this family's plots: R's lists of options, maps, and clouds of pairs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError
from pyhomals.drawing import pictures, rotatable
from pyhomals.drawing.crowds import Crowd
from pyhomals.drawing.marks import Curve, Dots, Labels, Mark, Panel, Picture, Segments
from pyhomals.drawing.palettes import GREY, INK, PLAIN
from pyhomals.drawing.style import (
    Style,
    checked_colours,
    positive,
    style_of_keywords,
)
from pyhomals.drawing.view import View
from pyhomals.rcompat.text import as_character

_R_LABEL_SIZE = 0.8
_MOST_CURVE_POINTS, _MOST_SHARES = 2_000, 20
_ANGLES = np.linspace(0, 2 * np.pi, 100)
CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


def listed_options(argument: str, given: Any, **defaults: Any) -> dict[str, Any]:
    """One of R's lists of options, as a dict."""
    if given is not None and not isinstance(given, Mapping):
        raise PyhomalsError(
            f"{argument} must be a dict with any of {', '.join(defaults)}; got {given!r}."
        )
    for name in given or ():
        options.one_of(f"A key of {argument}", name, list(defaults))
    return {**defaults, **(given or {})}


def colours_of(argument: str, given: Any, fallback: Floats, count: int = 1) -> Floats:
    """One colour, or as R recycles several, one for each of `count` items."""
    chosen = checked_colours(argument, given)
    if isinstance(chosen, Mapping):
        chosen = list(chosen.values())
    return fallback if not chosen else np.resize(np.array(chosen), (count, 4))


def first_colour(style: Style, fallback: Floats) -> Floats:
    return np.array(style.col[:1]) if isinstance(style.col, list) else fallback


@dataclass(frozen=True)
class MapView(View):
    """The request for a plot of a map. `dotted` is False for R's type="n", which draws no dots."""

    label_conf: Any = None
    dotted: bool = True

    @classmethod
    def of(cls, plot_dim: Any, ndim: int, graphical: Mapping[str, Any], axes: int = 2) -> "MapView":
        rest = dict(graphical)
        label_conf, kind = rest.pop("label_conf", None), rest.pop("type", "p")
        depth = {name: rest.pop(name, None) for name in ("zlab", "zlim") if axes == 3}
        style = style_of_keywords(rest)
        if depth:
            extra = style_of_keywords({"xlab": depth["zlab"], "xlim": depth["zlim"]})
            titles = [*style.axis_titles[:2], extra.axis_titles[0]]
            limits = [*style.limits[:2], extra.limits[0]]
            style = replace(style, axis_titles=titles, limits=limits)
        dotted = options.one_of("type", kind, ["p", "n"]) == "p"
        ax = rest.get("ax")
        return cls(label_conf, dotted, plot_dim=plot_dim, ndim=ndim, style=style, ax=ax, axes=axes)

    def plane(self, what: str) -> list[int]:
        """The two dimensions, counted from 0, of a plot that cannot be drawn on a line."""
        self.require_plane(what)
        return self.positions


def in_space(
    picture_of: Callable[[MapView], Picture], plot_dim: Any, ndim: int, given: dict[str, Any]
) -> Figure:
    view = MapView.of(plot_dim, ndim, given, axes=3)
    return view.draw(picture_of(view))


def rotating(
    picture_of: Callable[[MapView], Picture],
    plot_dim: Any,
    ndim: int,
    given: dict[str, Any],
    file: Any,
) -> Any:
    rotatable.require_plotly()
    view = MapView.of(plot_dim, ndim, given, axes=3)
    figure = rotatable.draw(picture_of(view), view.style, object_names=True, grid=True)
    if file is not None:
        rotatable.save(figure, file)
    return figure


def names_of(labels: pd.Index) -> list[str]:
    return [as_character(label) for label in labels.tolist()]


def named_points(
    points: Floats,
    labels: pd.Index,
    view: MapView,
    colour: Floats | None = None,
    argument: str = "label_conf",
) -> list[Mark]:
    """Dots, and the names of all or of the outermost. `colour` is for a set among others."""
    conf = listed_options(argument, view.label_conf, label=True, pos=3, col=None, cex=_R_LABEL_SIZE)
    crowd = Crowd(points, window=list(view.style.limits[: points.shape[1]]))
    style = (
        view.style
        if colour is None or view.style.col
        else replace(view.style, col=list(map(tuple, colour)))
    )
    dots = pictures.styled_objects(crowd, style, labels)
    shown = np.argsort(-np.linalg.norm(points - points.mean(axis=0), axis=1), kind="stable")
    shown = shown if len(shown) <= pictures.NAMES_ALONE else shown[: pictures.OUTERMOST_NAMES]
    if not options.flag(f"label in {argument}", conf["label"]):
        shown = shown[:0]
    inks = colours_of(
        f"col in {argument}", conf["col"], INK if colour is None else colour, len(points)
    )
    size = positive(f"cex in {argument}", conf["cex"]) / _R_LABEL_SIZE / view.style.cex
    inks = inks[shown % len(inks)]
    names = Labels("object names", points[shown], names_of(labels[shown]), inks, scale=size)
    return [dots if view.dotted else replace(dots, markers=[""]), names]


def map_picture(
    title: str, table: pd.DataFrame, view: MapView, under: Sequence[Mark] = ()
) -> Picture:
    """In one dimension, the points lie along a line."""
    points, titles = view.coordinates(table), view.axis_titles
    if view.is_line:
        marks = named_points(pictures.on_rows(points, 0), table.index, view)
        return pictures.row_picture(title, marks, [""], titles)
    return Picture(title, [Panel([*under, *named_points(points, table.index, view)])], titles)


def pair_cloud(across: Floats, up: Floats, colour: Floats) -> Dots:
    """A dot for each pair, or where they are very many, for each few that lie together."""
    spans = [np.ptp(each) or 1 for each in (across, up)]
    spots = Crowd(np.column_stack([across / spans[0], up / spans[1]])).spots()
    points = np.column_stack([across[spots.rows], up[spots.rows]])
    return Dots(
        "pairs", points, colour, counts=spots.counts, approximate=spots.approximate, noun="pair"
    )


def shepard_marks(pairs: Any, colours: tuple[Floats, Floats]) -> list[Mark]:
    """From the values, the distances and the disparities."""
    values, distances, disparities = pairs
    return [
        pair_cloud(values, distances, colours[0]),
        shepard_line(values, disparities, colours[1]),
    ]


def shepard_line(values: Floats, disparities: Floats, colour: Floats) -> Curve:
    stride = max(len(values) // (100 * _MOST_CURVE_POINTS), 1)
    ends = [values.argmin(), values.argmax()]
    across, up = (np.append(each[::stride], each[ends]) for each in (values, disparities))
    falling = (across - across.mean()) @ up < 0
    order = np.lexsort((-up if falling else up, across))
    shown = order[np.unique(np.linspace(0, len(order) - 1, _MOST_CURVE_POINTS).round().astype(int))]
    return Curve("disparities", np.column_stack([across[shown], up[shown]]), colour, on_top=True)


def shares_panel(shares: "pd.Series[float]", view: MapView, name: str = "") -> Panel:
    """The largest shares of the stress, each on a row of its own."""
    largest = shares.sort_values(ascending=False, kind="stable").iloc[:_MOST_SHARES]
    tips = pictures.on_rows(largest.to_numpy()[:, None], -np.arange(len(largest), dtype=float))
    colour = first_colour(view.style, PLAIN)
    names = names_of(largest.index)
    marks: list[Mark] = [
        Segments("bars", tips * [0, 1], tips, GREY),
        Dots("shares", tips, colour, names=names),
    ]
    cut = f"the largest {len(largest)} of {len(shares):,}" if len(largest) < len(shares) else ""
    return Panel(marks, ", ".join(filter(None, [name, cut])), ticks=pictures.row_ticks(names))


def shares_picture(panels: list[Panel]) -> Picture:
    return Picture(
        "Stress per point", panels, ["Share of the stress (%)", ""], is_map=False, shared=False
    )
