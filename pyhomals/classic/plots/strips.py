"""Plots of one dimension. Scores run across, and each category or variable has a row."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pyhomals.classic.plots import maps
from pyhomals.classic.plots.view import HomalsView
from pyhomals.core.arrays import Floats
from pyhomals.drawing import pieces
from pyhomals.drawing.crowds import Spots
from pyhomals.drawing.marks import Cells, Dots, Mark, Panel, Picture, Segments
from pyhomals.drawing.palettes import Palette
from pyhomals.drawing.pictures import NAMES_BESIDE, arrow_picture, on_rows, row_picture, row_ticks
from pyhomals.tables.coding import Variable

# Given a variable's palette, its objects on their rows, and the row of each code.
Overlay = Callable[[Variable, Palette, Spots, Floats], list[Mark]]


def jointplot(view: HomalsView) -> Picture:
    objects = view.background_objects()
    objects = replace(objects, positions=on_rows(objects.positions, -len(view.places)))
    rows = {variable.name: -row for row, variable in enumerate(view.variables)}
    marks, _ = maps.all_categories(
        view, lambda variable: on_rows(view.quantifications(variable), rows[variable.name])
    )
    marks = [objects, *marks, pieces.object_names(objects, NAMES_BESIDE)]
    return row_picture("Joint plot", marks, [*view.names, "objects"], view.axis_titles)


def loadplot(view: HomalsView) -> Picture:
    loadings = np.array([view.first_loadings(variable.name) for variable in view.variables])
    return _bars(view, "Loadings plot", loadings)


def dmplot(view: HomalsView) -> Picture:
    return _bars(view, "Discrimination measures", view.coordinates(view.fit.discrim)[view.places])


def catplot(view: HomalsView) -> Picture:
    def overlay(variable: Variable, palette: Palette, _: Spots, rows: Floats) -> list[Mark]:
        return [_points(view.quantifications(variable), palette, rows)]

    return _by_category(view, "Category plot", overlay, with_objects=False)


def lossplot(view: HomalsView) -> Picture:
    def overlay(variable: Variable, palette: Palette, _: Spots, rows: Floats) -> list[Mark]:
        fitted = _points(view.quantifications(variable), palette, rows)
        free = _points(view.centroids(variable), palette, rows)
        loss = Segments("loss", fitted.positions, free.positions, fitted.colours)
        return [loss, replace(free, role="centroids", markers=["open o"]), fitted]

    picture = _by_category(view, "Loss plot", overlay, with_objects=False)
    keys = [replace(key, line="none") for key in maps.LOSS_KEYS]
    return replace(picture, panels=[replace(panel, keys=keys) for panel in picture.panels])


def labplot(view: HomalsView) -> Picture:
    return _by_category(view, "Label plot", lambda *_: [])


def starplot(view: HomalsView) -> Picture:
    def overlay(variable: Variable, palette: Palette, spots: Spots, rows: Floats) -> list[Mark]:
        # Above their rows, or the rays would hide each other.
        centroids = _points(view.centroids(variable), palette, rows + 0.4)
        return [
            pieces.stars(spots, centroids.positions, palette),
            replace(centroids, role="centroids"),
        ]

    return _by_category(view, "Star plot", overlay)


def hullplot(view: HomalsView) -> Picture:
    def overlay(variable: Variable, palette: Palette, _: Spots, rows: Floats) -> list[Mark]:
        scores, codes = view.rim(variable)
        return [pieces.hulls(on_rows(scores, rows[codes]), codes, palette)]

    return _by_category(view, "Hull plot", overlay)


def vorplot(view: HomalsView) -> Picture:
    def overlay(variable: Variable, palette: Palette, _: Spots, rows: Floats) -> list[Mark]:
        sites = view.quantifications(variable)
        cells = Cells("cells", on_rows(sites, 0), palette.colours[:-1])
        return [cells, _points(sites, palette, rows + 0.3)]

    return _by_category(view, "Voronoi plot", overlay)


def _points(scores: Floats, palette: Palette, rows: Floats) -> Dots:
    return pieces.categories(on_rows(scores, rows[:-1]), palette)[0]


def _bars(view: HomalsView, title: str, values: Floats) -> Picture:
    return arrow_picture(title, values, maps.variable_colours(view), view.names, view.axis_titles)


def _by_category(
    view: HomalsView, title: str, overlay: Overlay, with_objects: bool = True
) -> Picture:
    def panel(variable: Variable, palette: Palette) -> Panel:
        # The last row is that of code -1, the missing answers.
        rows = -np.append(np.argsort(palette.order), variable.size).astype(float)
        spots = view.spots(variable)
        spots = replace(spots, positions=on_rows(spots.positions, rows[spots.groups]))
        marks = overlay(variable, palette, spots, rows)
        shown = palette.order.tolist()
        if with_objects:
            marks.append(pieces.objects(spots, palette, view.row_names))
            if spots.groups.min() < 0:
                shown.append(-1)
        return Panel(marks, ticks=row_ticks([palette.texts[code] for code in shown]))

    return view.by_variable(title, panel, axis_titles=[*view.axis_titles, ""], is_map=False)
