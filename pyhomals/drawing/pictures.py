"""The dots of objects, and the whole pictures that several families draw alike."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats, Ints
from pyhomals.drawing import pieces
from pyhomals.drawing.crowds import Crowd
from pyhomals.drawing.marks import Dots, Mark, Panel, Picture, Segments
from pyhomals.drawing.palettes import GREY, Palette
from pyhomals.drawing.style import ByLabel, Style
from pyhomals.rcompat.text import as_character

# Objects are named up to this many dots in a plot of their own, and beside other things.
NAMES_ALONE, NAMES_BESIDE, OUTERMOST_NAMES = 150, 40, 12


def background_objects(crowd: Crowd, row_names: pd.Index) -> Dots:
    """The objects in pale grey, for plots that are about something else."""
    palette = replace(Palette.of_texts([""], Style()), colours=GREY + (1 - GREY) / 4)
    return pieces.objects(crowd.spots(), palette, row_names)


def styled_objects(
    crowd: Crowd,
    style: Style,
    index: pd.Index,
    placed: Any = slice(None),
    names: pd.Index | None = None,
) -> Dots:
    """The `placed` rows of `index` in `col` and `pch`, which are recycled over the rows as in R."""
    default = Palette.of_texts([""], Style())
    by_colour, colours = _by_row(style.col, tuple(default.colours[0]), index)
    by_marker, markers = _by_row(style.pch, default.markers[0], index)
    groups, pairs = pd.factorize((by_colour * len(markers) + by_marker)[placed])
    by_colour, by_marker = np.divmod(pairs, len(markers))
    palette = replace(
        default, colours=np.array(colours)[by_colour], markers=[markers[at] for at in by_marker]
    )
    return pieces.objects(crowd.spots(groups), palette, (index if names is None else names)[placed])


def _by_row(chosen: Any, fallback: Any, index: pd.Index) -> tuple[Ints, list[Any]]:
    """A code for each row, and the value that each code stands for."""
    if isinstance(chosen, ByLabel):
        chosen = [chosen.pick(as_character(name), fallback) for name in index.tolist()]
    codes, values = pd.factorize(pd.Series(chosen or [fallback], dtype=object))
    return codes[np.arange(len(index)) % len(codes)], list(values)


def object_picture(dots: Dots, axis_titles: list[str]) -> Picture:
    """Named objects, in one dimension or more."""
    if len(axis_titles) == 1:
        dots = replace(dots, positions=on_rows(dots.positions, 0))
    marks: list[Mark] = [dots, pieces.object_names(dots, NAMES_ALONE, OUTERMOST_NAMES)]
    if len(axis_titles) == 1:
        return row_picture("Object scores", marks, [""], axis_titles)
    return Picture("Object scores", [Panel(marks)], axis_titles)


def scree_picture(eigenvalues: Floats, style: Style) -> Picture:
    look = Palette.of_texts(["Eigenvalue"], style)
    numbers = np.arange(1.0, len(eigenvalues) + 1)
    texts = [f"{number:.0f}" for number in numbers]
    points = np.column_stack([numbers, eigenvalues])
    dots = Dots("eigenvalues", points, look.colours[:1], look.markers[:1], texts)
    panel = Panel(pieces.line(dots, style.type or "b", dots.colours), ticks={0: (numbers, texts)})
    return Picture("Scree plot", [panel], ["Dimension", "Eigenvalue"], is_map=False)


def arrow_picture(
    title: str, tips: Floats, colours: Floats, names: Sequence[str], axis_titles: list[str]
) -> Picture:
    """An arrow for each name, or in one dimension a bar from 0 on a row of its own."""
    if len(axis_titles) > 1:
        return Picture(title, [Panel(pieces.arrows(tips, colours, names))], axis_titles)
    tips = on_rows(tips, -np.arange(len(tips), dtype=float))
    bars = Segments("bars", tips * [0, 1], tips, colours)
    ends = Dots("variables", tips, colours, names=names)
    return row_picture(title, [bars, ends], names, axis_titles)


def row_picture(
    title: str, marks: list[Mark], row_texts: Sequence[str], axis_titles: list[str]
) -> Picture:
    panel = Panel(marks, ticks=row_ticks(row_texts))
    return Picture(title, [panel], [*axis_titles, ""], is_map=False)


def on_rows(scores: Floats, rows: Floats | float) -> Floats:
    """Scores of one dimension as positions. Rows run down from 0, at -1, -2 and so on."""
    return np.column_stack([scores[:, 0], np.broadcast_to(rows, len(scores))])


def row_ticks(texts: Sequence[str]) -> dict[int, tuple[Floats, Sequence[str]]]:
    return {1: (-np.arange(len(texts), dtype=float), texts)}
