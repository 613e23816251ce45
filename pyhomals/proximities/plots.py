"""The six plots of a fit of one table."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Flags, Floats
from pyhomals.core.errors import PyhomalsError
from pyhomals.drawing import pieces
from pyhomals.drawing.marks import Curve, Mark, Panel, Picture, Polygons, Rules, Segments
from pyhomals.drawing.palettes import GREY, INK, PLAIN, Palette
from pyhomals.drawing.style import positive
from pyhomals.proximities import drawing, inputs
from pyhomals.proximities.drawing import CIRCLE, MapView, colours_of, first_colour, listed_options
from pyhomals.proximities.fields import MdsFields
from pyhomals.tables.coding import encode

TYPES = ["confplot", "Shepard", "resplot", "bubbleplot", "stressplot", "histogram"]
_MOST_BUBBLES, _MOST_LINES = 500, 50


class MdsExtras(NamedTuple):
    radius: float = 0.0
    bubscale: float = 1.0
    hull_conf: Any = None
    shepard_x: Any = None
    col_hist: Any = None


def of_mds(fit: MdsFields, plot_type: str, view: MapView, extras: MdsExtras) -> Picture:
    table = fit._axes_only
    match inputs.choice("plot_type", plot_type, TYPES):
        case "confplot":
            under = _hulls(table, view, extras.hull_conf)
            if extras.radius and len(view.chosen(table.shape[1])) == 2:
                under.append(Curve("sphere", extras.radius * CIRCLE, GREY, dashed=True))
            return drawing.map_picture("Configuration plot", table, view, under)
        case "bubbleplot":
            return bubble_picture(table, fit.spp, view, extras.bubscale)
        case "stressplot":
            return drawing.shares_picture([drawing.shares_panel(fit.spp, view)])
        case "histogram":
            return _histogram(fit, view, extras.col_hist)
        case "resplot":
            used = _used(fit)
            return residual_picture(fit._disparities()[used], np.asarray(fit.confdist)[used], view)
    return _shepard(fit, view, extras.shepard_x)


def _used(fit: MdsFields) -> Any:
    if fit._weightmat is None:
        return slice(None)
    return np.asarray((fit._weightmat > 0) & ~np.isnan(fit.delta))


def _shepard(fit: MdsFields, view: MapView, proximities: Any) -> Picture:
    values, title, used = fit.delta, "Dissimilarities", _used(fit)
    if proximities is not None:
        values = inputs.reordered(
            "shepard_x", inputs.pairs_of("shepard_x", proximities)[0], values, "delta"
        )
        title = "Proximities"
        used = np.intersect1d(np.arange(len(values))[used], np.flatnonzero(np.isfinite(values)))
    pairs = [np.asarray(each)[used] for each in (values, fit.confdist, fit._disparities())]
    marks = drawing.shepard_marks(pairs, (GREY, first_colour(view.style, PLAIN)))
    return Picture(
        "Shepard diagram", [Panel(marks)], [title, "Distances"], is_map=False, margin=0.04
    )


def residual_picture(disparities: Floats, distances: Floats, view: MapView) -> Picture:
    marks: list[Mark] = [
        Rules("equal", np.zeros((1, 2)), np.array([1.0, 1.0]), INK),
        drawing.pair_cloud(disparities, distances, first_colour(view.style, GREY)),
    ]
    return Picture(
        "Residual plot", [Panel(marks)], ["Disparities", "Distances"], is_map=False, margin=0.04
    )


def bubble_picture(
    table: pd.DataFrame, shares: "pd.Series[float]", view: MapView, scale: Any
) -> Picture:
    """A bubble's area is its object's share. Of very many, the largest are drawn."""
    points = table.to_numpy()[:, view.plane(table.shape[1], "bubbleplot")]
    reach = 0.06 * np.ptp(points, axis=0).max() * ((positive("bubscale", scale) + 3) / 4) ** 0.5
    sizes = shares.to_numpy() / (shares.max() or 1) * min(1, 40 / len(points))
    shown = np.argsort(-sizes)[:_MOST_BUBBLES]
    bubbles = [points[row] + reach * sizes[row] ** 0.5 * CIRCLE for row in shown]
    under = [Polygons("bubbles", bubbles, first_colour(view.style, PLAIN))]
    return drawing.map_picture("Bubble plot", table, view, under)


def _hulls(table: pd.DataFrame, view: MapView, given: Any) -> list[Mark]:
    conf = listed_options("hull_conf", given, hull=False, col=None, lwd=1, ind=None)
    if not options.flag("hull in hull_conf", conf["hull"]):
        return []
    if not options.is_sequence(groups := conf["ind"]) or len(groups) != len(table):
        raise PyhomalsError(
            f"hull_conf needs ind, with a group for each of the {len(table):,} objects."
        )
    variable = encode("ind", pd.Series(list(groups)))
    palette = Palette.of_variable(variable, replace(view.style, col=None))
    hulls = pieces.hulls(
        table.to_numpy()[:, view.plane(table.shape[1], "A hull")], variable.codes, palette
    )
    return [
        replace(
            hulls,
            colours=colours_of("col in hull_conf", conf["col"], hulls.colours, len(hulls.corners)),
        )
    ]


def _histogram(fit: MdsFields, view: MapView, colour: Any) -> Picture:
    values, weights = (np.asarray(each)[_used(fit)] for each in (fit.delta, fit.weightmat))
    counts, edges = np.histogram(values, np.histogram_bin_edges(values, "sturges"), weights=weights)
    bars = [
        np.array([[low, 0], [low, count], [high, count], [high, 0]])
        for low, high, count in zip(edges[:-1], edges[1:], counts, strict=True)
    ]
    marks: list[Mark] = [
        Polygons("bars", bars, colours_of("col_hist", colour, first_colour(view.style, PLAIN)))
    ]
    titles = ["Dissimilarity", "Weighted frequency"]
    return Picture("Weighted histogram", [Panel(marks)], titles, is_map=False, margin=0.04)


def shepard_panels(
    pairs: Floats, used: Flags, names: pd.Index, grid: Any, view: MapView
) -> Picture:
    """`pairs` has the values, distances and disparities, (3, sources, pairs)."""
    sizes = [3, 3] if grid is None else list(grid) if options.is_sequence(grid) else [grid, grid]
    if len(sizes) != 2:
        raise PyhomalsError(f"plot_array must be one number or two; got {grid!r}.")
    rows, columns = (options.whole_number("plot_array", size, 0, 10) for size in sizes)
    colours = (GREY, first_colour(view.style, PLAIN))
    titles = ["Dissimilarities", "Distances"]
    if not rows * columns:
        marks = shepard_of_many(pairs, used, colours)
        return Picture("Shepard diagram", [Panel(marks)], titles, is_map=False, margin=0.04)
    panels = [
        Panel(drawing.shepard_marks(pairs[:, at, used[at]], colours), name)
        for at, name in enumerate(drawing.names_of(names[: rows * columns]))
    ]
    title = "Shepard diagram" + f", {len(panels)} of {len(names):,} sources" * (
        len(panels) < len(names)
    )
    return Picture(title, panels, titles, False, False, min(columns, len(panels)), 0.04)


def shepard_of_many(pairs: Floats, used: Flags, colours: tuple[Floats, Floats]) -> list[Mark]:
    """One cloud, and a line for each of some rows that have a transformation of their own."""
    shown = np.unique(np.linspace(0, len(used) - 1, _MOST_LINES).round().astype(int))
    lines = [
        drawing.shepard_line(
            pairs[0, at, used[at]], pairs[2, at, used[at]], colours[1] * [1, 1, 1, 0.5]
        )
        for at in shown
    ]
    return [drawing.pair_cloud(pairs[0][used], pairs[1][used], colours[0]), *lines]


def weights_picture(weights: pd.DataFrame, view: MapView) -> Picture:
    """From the origin, so that a source's direction shows which dimension it favours."""
    points = weights.to_numpy()[:, view.chosen(weights.shape[1])]
    rays = [Segments("rays", 0 * points, points, GREY, faint=True)] * (points.shape[1] == 2)
    return drawing.map_picture("Dimension weights", weights, view, rays)
