"""Plots that are not maps: transformations and eigenvalues."""

import numpy as np

from pyhomals.classic.plots.view import HomalsView
from pyhomals.core.arrays import Floats
from pyhomals.drawing import pictures, pieces
from pyhomals.drawing.marks import Dots, Key, Mark, Panel, Picture
from pyhomals.drawing.palettes import Palette
from pyhomals.tables.coding import Variable


def trfplot(view: HomalsView) -> Picture:
    solutions = Palette.of_texts(
        [f"Solution {number + 1}" for number in range(view.fit.rank_vec.max())], view.style
    )
    line_type = view.style.type or "l"

    def panel(variable: Variable, palette: Palette) -> Panel:
        order = view.fitted_order(variable, palette)
        across, texts = _spacing(view, variable, order), [palette.texts[code] for code in order]
        rank = view.rank(variable)
        marks: list[Mark] = []
        keys = []
        for number, column in enumerate(view.fit.low_rank[variable.name].to_numpy().T[:rank]):
            key, colour = solutions.key(number), solutions.colours[[number]]
            dashed = number % 2 == 1
            points = np.column_stack([across, column[order]])
            dots = Dots("transformation", points, colour, [key.marker], texts)
            marks += pieces.line(dots, line_type, colour, dashed)
            marker = "" if line_type in "ls" else key.marker
            stroke = "none" if line_type == "p" else "dashed" if dashed else "solid"
            keys.append(Key(key.text, key.colour, marker, stroke))
        return Panel(marks, keys=keys if rank > 1 else [], ticks={0: (across, texts)})

    titles = ["Original scale", "Transformed scale"]
    return view.by_variable(
        "Transformation plot", panel, axis_titles=titles, is_map=False, shared=False
    )


def screeplot(view: HomalsView) -> Picture:
    return pictures.scree_picture(view.fit.eigenvalues.to_numpy(), view.style)


def _spacing(view: HomalsView, variable: Variable, order: list[int]) -> Floats:
    """The categories at their values where the fit used those, so that a linear map is straight."""
    values = variable.values()
    if view.fit.exact and values is not None and view.level(variable) != "nominal":
        steps = np.diff(values)
        if (steps > 0).all() or (steps < 0).all():
            return values * np.sign(steps[0])
    return np.arange(1.0, len(order) + 1)
