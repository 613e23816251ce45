"""Pictures of transformed variables and object scores, for the spline and the Gifi results."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from pyhomals.core import options
from pyhomals.core.arrays import Floats, Ints
from pyhomals.drawing import pictures, pieces
from pyhomals.drawing.crowds import Crowd
from pyhomals.drawing.layout import check_panel_count
from pyhomals.drawing.marks import Curve, Dots, Key, Mark, Panel, Picture, Rules, Segments
from pyhomals.drawing.palettes import GREY, Palette
from pyhomals.drawing.style import Style
from pyhomals.drawing.view import View
from pyhomals.rcompat.text import as_character
from pyhomals.scaling.columns import Column
from pyhomals.scaling.fitted import Transformed

_MOST_CURVE_POINTS = 1_000
_MOST_KNOTS_SHOWN = 40
# What to do instead of a plot that needs two dimensions.
ON_A_LINE = "For one, draw 'objplot'."


def chosen(parts: Sequence[Transformed], var_subset: Any) -> list[Transformed]:
    names = [part.name for part in parts]
    everything = isinstance(var_subset, str) and var_subset == "all" and "all" not in names
    return [parts[place] for place in options.subset(None if everything else var_subset, names)]


def object_plot(scores: pd.DataFrame, view: View) -> Picture:
    crowd = Crowd(view.coordinates(scores), window=view.window)
    dots = pictures.styled_objects(crowd, view.style, scores.index)
    return pictures.object_picture(dots, view.axis_titles)


def transformation_plot(
    parts: Sequence[Transformed],
    curves: Sequence[Mapping[str, Floats]],
    steps: Sequence[bool | None],
    style: Style,
) -> Picture:
    """For each variable, named curves with a value for each cell. `steps` None leaves it open."""
    check_panel_count(len(parts))
    panels = []
    for part, own, stepped in zip(parts, curves, steps, strict=True):
        term, looks = part.term, Palette.of_texts(list(own), style)
        if stepped is None:
            stepped = term.degree <= 0 or (term.is_categorical and len(term.knots) > 0)
        marks: list[Mark] = []
        if not term.is_categorical and 0 < len(term.knots) <= _MOST_KNOTS_SHOWN:
            feet = np.column_stack([term.knots, 0 * term.knots])
            marks.append(Rules("knots", feet, np.array([0.0, 1.0]), GREY * [1, 1, 1, 0.5]))
        keys, fitted_gaps = [], term.missing != "passive" and term.column.variable.has_missing()
        for number, (name, by_cell) in enumerate(own.items()):
            colour, dashed = looks.colours[[number]], number % 2 == 1
            points = _curve(part, part.by_category(by_cell[:, None])[:, 0], stepped)
            marks.append(Curve("transformation", points, colour, stepped, dashed))
            if term.breaks_ties:
                marks.append(_against(term.column, by_cell[part.cells], colour, len(parts)))
            if fitted_gaps:
                marks.append(_gaps(part, by_cell, colour, len(parts)))
            keys.append(Key(name, tuple(colour[0]), "", "dashed" if dashed else "solid"))
        name = as_character(part.name)
        ticks = _ticks_with_gaps(term.column) if fitted_gaps else _ticks(term.column, stepped)
        panels.append(Panel(marks, name, (keys if len(keys) > 1 else []), ticks))
    return Picture(
        "Transformation plot", panels, ["Observed", "Transformed"], is_map=False, shared=False
    )


def score_plot(parts: Sequence[Transformed], scores: pd.DataFrame, style: Style) -> Picture:
    """The object scores against each variable as it was observed."""
    check_panel_count(len(parts))
    looks = Palette.of_texts(list(scores.columns), style)
    panels, times = [], len(parts) * len(looks.order)
    for part in parts:
        column, heights = part.term.column, enumerate(scores.to_numpy().T)
        dots: list[Mark] = [
            _against(column, own, looks.colours[[at]], times) for at, own in heights
        ]
        keys = looks.keys() if scores.shape[1] > 1 else []
        panels.append(Panel(dots, as_character(part.name), keys, _ticks(column, stepped=False)))
    return Picture(
        "Object scores", panels, ["Observed", "Object score"], is_map=False, shared=False
    )


def star_plot(parts: Sequence[Transformed], scores: pd.DataFrame, view: View) -> Picture:
    """Each object joined to its score on the variable, h_j a_j."""
    check_panel_count(len(parts))
    view.require_plane("starplot", ON_A_LINE)
    points, titles, style = view.coordinates(scores), view.axis_titles, view.style
    crowd = Crowd(points, times=len(parts), window=view.window)
    panels = []
    for part in parts:
        by_cell = (part.by_cell @ part.loadings)[:, view.positions]
        of_category, palette = _groups(part, style)
        codes = part.term.column.variable.codes
        spots = crowd.spots(np.append(of_category, -1)[codes])
        colours = palette.colours[spots.groups]
        marks: list[Mark] = [
            pieces.objects(spots, palette, scores.index),
            Segments(
                "stars", spots.positions, by_cell[part.cells[spots.rows]], colours, faint=True
            ),
        ]
        if part.term.degree <= 0:
            firsts = np.unique(of_category, return_index=True)[1]
            marks += pieces.categories(part.by_category(by_cell)[firsts], palette, "centres")
        keys = palette.keys(with_missing=bool(codes.min() < 0))
        panels.append(Panel(marks, as_character(part.name), keys))
    return Picture("Star plot", panels, titles)


def scatter_plot(
    title: str, across: Floats, up: Floats, index: pd.Index, titles: list[str]
) -> Picture:
    spots = Crowd(
        np.column_stack([across / np.ptp(across).clip(1e-300), up / np.ptp(up).clip(1e-300)])
    ).spots()
    spots = replace(spots, positions=np.column_stack([across, up])[spots.rows])
    dots = pieces.objects(spots, Palette.of_texts([""], Style()), index)
    zero = Rules("zero", np.array([[across.mean(), 0.0]]), np.array([1.0, 0.0]), GREY)
    return Picture(title, [Panel([zero, dots])], titles, is_map=False)


def _groups(part: Transformed, style: Style) -> tuple[Ints, Palette]:
    """The categories, or the stretches between knots, and the group of each value."""
    column = part.term.column
    if part.term.degree < 0:
        return np.arange(column.variable.size), Palette.of_variable(column.variable, style)
    stretches = np.searchsorted(np.unique(part.term.knots), column.values, side="right")
    _, firsts, groups = np.unique(stretches, return_index=True, return_inverse=True)
    ends = zip(column.values[firsts], column.values[np.append(firsts[1:], 0) - 1], strict=True)
    texts = [f"{low:g}" if low == high else f"{low:g} to {high:g}" for low, high in ends]
    return groups, Palette.of_texts(texts, style)


def _curve(part: Transformed, heights: Floats, stepped: bool) -> Floats:
    values = part.term.column.values
    shown = np.unique(np.linspace(0, len(values) - 1, _MOST_CURVE_POINTS).round().astype(int))
    across = values[shown]
    if part.term.degree == 0:
        # A step stands at its knot, with the height of the first value from there on.
        across = np.union1d(across, part.term.knots.clip(values[0], values[-1]))
        shown = np.searchsorted(values, across)
    points = np.column_stack([across, heights[shown]])
    if stepped:
        # The last step needs a width to be seen.
        reach = np.ptp(values) / max(len(values) - 1, 1) / 2
        points = np.vstack([points, points[-1] + [reach, 0]])
    return points


def _against(column: Column, heights: Floats, colour: Floats, times: int) -> Dots:
    """A dot for each row with an answer, at its value and its height."""
    points = np.column_stack([column.by_row(), heights])[column.variable.codes >= 0]
    spans = np.ptp(points, axis=0)
    spots = Crowd(points / np.where(spans > 0, spans, 1), times=times).spots()
    return Dots(
        "objects", points[spots.rows], colour, counts=spots.counts, approximate=spots.approximate
    )


def _ticks(column: Column, stepped: bool) -> dict[int, tuple[Floats, Sequence[str]]]:
    few = stepped and column.variable.size <= 12
    return {0: (column.values, column.variable.texts())} if column.kind != "numbers" or few else {}


def _place_of_gaps(column: Column) -> float:
    """To the right of the scale, by about one and a half of its steps."""
    return column.values[-1] + 1.5 * np.ptp(column.values) / min(len(column.values) - 1, 6)


def _gaps(part: Transformed, by_cell: Floats, colour: Floats, times: int) -> Dots:
    """The value of the missing answers, or where each has its own, all of them."""
    heights = by_cell[np.unique(part.cells[part.term.column.variable.codes < 0])]
    heights = heights[Crowd(heights[:, None], times=10 * times).spots().rows]
    points = np.column_stack([np.full(len(heights), _place_of_gaps(part.term.column)), heights])
    return Dots("missing", points, colour, ["open o"])


def _ticks_with_gaps(column: Column) -> dict[int, tuple[Floats, Sequence[str]]]:
    low, high = column.values[[0, -1]]
    rounded = np.asarray(MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high))
    rounded = rounded[(rounded >= low) & (rounded <= high)]
    plain = rounded, [f"{each:g}" for each in rounded]
    positions, texts = _ticks(column, True).get(0, plain)
    return {0: (np.append(positions, _place_of_gaps(column)), [*texts, "NA"])}
