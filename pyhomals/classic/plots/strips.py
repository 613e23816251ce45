"""Plots of one dimension. Scores run across, and each category or variable has a row."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from pyhomals.classic.plots import maps
from pyhomals.classic.plots.view import View
from pyhomals.core.arrays import Floats
from pyhomals.core.coding import Variable
from pyhomals.drawing import pieces
from pyhomals.drawing.crowds import Spots
from pyhomals.drawing.marks import Cells, Dots, Mark, Panel, Picture, Segments
from pyhomals.drawing.palettes import Palette

# Given a variable's palette, its objects on their rows, and the row of each code.
Overlay = Callable[[Variable, Palette, Spots, Floats], list[Mark]]


def objplot(view: View) -> Picture:
    dots = view.styled_objects()
    dots = replace(dots, positions=_on_rows(dots.positions, 0))
    names = pieces.object_names(dots, maps.NAMES_ALONE, maps.OUTERMOST_NAMES)
    return _picture(view, "Object scores", [dots, names], [""])


def jointplot(view: View) -> Picture:
    objects = view.background_objects()
    objects = replace(objects, positions=_on_rows(objects.positions, -len(view.places)))
    rows = {variable.name: -row for row, variable in enumerate(view.variables)}
    marks, _ = maps.all_categories(
        view, lambda variable: _on_rows(view.quantifications(variable), rows[variable.name])
    )
    marks = [objects, *marks, pieces.object_names(objects, maps.NAMES_BESIDE)]
    return _picture(view, "Joint plot", marks, [*view.names, "objects"])


def loadplot(view: View) -> Picture:
    loadings = np.array([view.first_loadings(variable.name) for variable in view.variables])
    return _bars(view, "Loadings plot", loadings)


def dmplot(view: View) -> Picture:
    return _bars(view, "Discrimination measures", view.coordinates(view.fit.discrim)[view.places])


def catplot(view: View) -> Picture:
    def overlay(variable: Variable, palette: Palette, _: Spots, rows: Floats) -> list[Mark]:
        return [_points(view.quantifications(variable), palette, rows)]

    return _by_category(view, "Category plot", overlay, with_objects=False)


def lossplot(view: View) -> Picture:
    def overlay(variable: Variable, palette: Palette, _: Spots, rows: Floats) -> list[Mark]:
        fitted = _points(view.quantifications(variable), palette, rows)
        free = _points(view.centroids(variable), palette, rows)
        loss = Segments("loss", fitted.positions, free.positions, fitted.colours)
        return [loss, replace(free, role="centroids", markers=["open o"]), fitted]

    picture = _by_category(view, "Loss plot", overlay, with_objects=False)
    keys = [replace(key, line="none") for key in maps.LOSS_KEYS]
    return replace(picture, panels=[replace(panel, keys=keys) for panel in picture.panels])


def labplot(view: View) -> Picture:
    return _by_category(view, "Label plot", lambda *_: [])


def starplot(view: View) -> Picture:
    def overlay(variable: Variable, palette: Palette, spots: Spots, rows: Floats) -> list[Mark]:
        # Above their rows, or the rays would hide each other.
        centroids = _points(view.centroids(variable), palette, rows + 0.4)
        return [
            pieces.stars(spots, centroids.positions, palette),
            replace(centroids, role="centroids"),
        ]

    return _by_category(view, "Star plot", overlay)


def hullplot(view: View) -> Picture:
    def overlay(variable: Variable, palette: Palette, _: Spots, rows: Floats) -> list[Mark]:
        scores, codes = view.rim(variable)
        return [pieces.hulls(_on_rows(scores, rows[codes]), codes, palette)]

    return _by_category(view, "Hull plot", overlay)


def vorplot(view: View) -> Picture:
    def overlay(variable: Variable, palette: Palette, _: Spots, rows: Floats) -> list[Mark]:
        sites = view.quantifications(variable)
        cells = Cells("cells", _on_rows(sites, 0), palette.colours[:-1])
        return [cells, _points(sites, palette, rows + 0.3)]

    return _by_category(view, "Voronoi plot", overlay)


def _on_rows(scores: Floats, rows: Floats | float) -> Floats:
    return np.column_stack([scores[:, 0], np.broadcast_to(rows, len(scores))])


def _row_ticks(texts: Sequence[str]) -> dict[int, tuple[Floats, Sequence[str]]]:
    return {1: (-np.arange(len(texts), dtype=float), texts)}


def _points(scores: Floats, palette: Palette, rows: Floats) -> Dots:
    return pieces.categories(_on_rows(scores, rows[:-1]), palette)[0]


def _picture(view: View, title: str, marks: list[Mark], row_texts: Sequence[str]) -> Picture:
    panel = Panel(marks, ticks=_row_ticks(row_texts))
    return Picture(title, [panel], [*view.axis_titles, ""], is_map=False)


def _bars(view: View, title: str, values: Floats) -> Picture:
    tips, colours = (
        _on_rows(values, -np.arange(len(values), dtype=float)),
        maps.variable_colours(view),
    )
    marks: list[Mark] = [
        Segments("bars", tips * [0, 1], tips, colours),
        Dots("variables", tips, colours, names=view.names),
    ]
    return _picture(view, title, marks, view.names)


def _by_category(view: View, title: str, overlay: Overlay, with_objects: bool = True) -> Picture:
    def panel(variable: Variable, palette: Palette) -> Panel:
        # The last row is that of code -1, the missing answers.
        rows = -np.append(np.argsort(palette.order), variable.size).astype(float)
        spots = view.spots(variable)
        spots = replace(spots, positions=_on_rows(spots.positions, rows[spots.groups]))
        marks = overlay(variable, palette, spots, rows)
        shown = palette.order.tolist()
        if with_objects:
            marks.append(pieces.objects(spots, palette, view.row_names))
            shown += [-1] * bool(spots.groups.min() < 0)
        return Panel(marks, ticks=_row_ticks([palette.texts[code] for code in shown]))

    return view.by_variable(title, panel, axis_titles=[*view.axis_titles, ""], is_map=False)
