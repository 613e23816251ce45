"""The diagrams that several models share: of residuals, of shares, and of many sources."""

from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Flags, Floats
from pyhomals.core.errors import PyhomalsError
from pyhomals.drawing.marks import Mark, Panel, Picture, Polygons, Rules, Segments
from pyhomals.drawing.palettes import GREY, INK, PLAIN
from pyhomals.drawing.style import positive
from pyhomals.proximities.plots import drawing
from pyhomals.proximities.plots.drawing import CIRCLE, MapView, first_colour

_MOST_BUBBLES, _MOST_LINES = 500, 50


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
    points = table.to_numpy()[:, view.plane("bubbleplot")]
    reach = 0.06 * np.ptp(points, axis=0).max() * ((positive("bubscale", scale) + 3) / 4) ** 0.5
    sizes = shares.to_numpy() / (shares.max() or 1) * min(1, 40 / len(points))
    shown = np.argsort(-sizes)[:_MOST_BUBBLES]
    bubbles = [points[row] + reach * sizes[row] ** 0.5 * CIRCLE for row in shown]
    under = [Polygons("bubbles", bubbles, first_colour(view.style, PLAIN))]
    return drawing.map_picture("Bubble plot", table, view, under)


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
    title = "Shepard diagram" + (
        f", {len(panels)} of {len(names):,} sources" if len(panels) < len(names) else ""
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
    points = weights.to_numpy()[:, view.positions]
    rays = [Segments("rays", 0 * points, points, GREY, faint=True)] if points.shape[1] == 2 else []
    return drawing.map_picture("Dimension weights", weights, view, rays)
