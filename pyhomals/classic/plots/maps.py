"""Plots in the space of the object scores, in two dimensions or three."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pyhomals.classic.plots.view import HomalsView
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError, listing, warn
from pyhomals.drawing import pieces
from pyhomals.drawing.crowds import Spots
from pyhomals.drawing.marks import Cells, Dots, Key, Labels, Mark, Panel, Picture, Rules, Segments
from pyhomals.drawing.palettes import GREY, INK, PLAIN, Palette
from pyhomals.drawing.pictures import NAMES_BESIDE, object_picture
from pyhomals.drawing.style import Style
from pyhomals.tables.coding import Variable

LOSS_KEYS = [
    Key("quantifications", tuple(INK[0]), "o", "solid"),
    Key("centroids", tuple(GREY[0]), "open o", "dashed"),
]

Overlay = Callable[[Variable, Palette, Spots, Dots], list[Mark]]


def objplot(view: HomalsView) -> Picture:
    return object_picture(view.styled_objects(), view.axis_titles)


def catplot(view: HomalsView) -> Picture:
    def panel(variable: Variable, palette: Palette) -> Panel:
        dots, labels = pieces.categories(view.quantifications(variable), palette)
        path = dots.in_order(view.fitted_order(variable, palette))
        return Panel([*pieces.line(path, view.style.type or "b", GREY), labels])

    return view.by_variable("Category plot", panel)


def jointplot(view: HomalsView) -> Picture:
    objects = view.background_objects()
    marks, keys = all_categories(view, view.quantifications)
    names = pieces.object_names(objects, NAMES_BESIDE)
    return Picture("Joint plot", [Panel([objects, *marks, names], keys=keys)], view.axis_titles)


def graphplot(view: HomalsView) -> Picture:
    objects = view.background_objects()
    marks, keys = all_categories(view, view.centroids)
    edges = [
        replace(pieces.stars(view.spots(variable), view.centroids(variable), palette), role="edges")
        for variable, palette in zip(view.variables, joint_palettes(view), strict=True)
    ]
    # As one mark, so that the edges fade by their total number.
    parts = zip(*((each.starts, each.ends, each.colours) for each in edges), strict=True)
    starts, ends, colours = map(np.vstack, parts)
    together = replace(edges[0], starts=starts, ends=ends, colours=colours)
    marks = [together, objects, *marks, pieces.object_names(objects, NAMES_BESIDE)]
    return Picture("Graph plot", [Panel(marks, keys=keys)], view.axis_titles)


def labplot(view: HomalsView) -> Picture:
    return _objects_by_variable(
        view, "Label plot", lambda _, palette, spots, __: [pieces.group_names(spots, palette)]
    )


def starplot(view: HomalsView) -> Picture:
    def overlay(variable: Variable, palette: Palette, spots: Spots, dots: Dots) -> list[Mark]:
        centroids = view.centroids(variable)
        return [
            pieces.stars(spots, centroids, palette),
            *pieces.categories(centroids, palette, "centroids"),
            pieces.object_names(dots, NAMES_BESIDE if len(view.places) == 1 else 0),
        ]

    return _objects_by_variable(view, "Star plot", overlay)


def hullplot(view: HomalsView) -> Picture:
    def overlay(variable: Variable, palette: Palette, *_: object) -> list[Mark]:
        labels = pieces.categories(view.centroids(variable), palette)[1]
        return [pieces.hulls(*view.rim(variable), palette), labels]

    return _objects_by_variable(view, "Hull plot", overlay)


def spanplot(view: HomalsView) -> Picture:
    return _objects_by_variable(
        view, "Span plot", lambda _, palette, spots, __: [pieces.trees(spots, palette)]
    )


def vorplot(view: HomalsView) -> Picture:
    def overlay(variable: Variable, palette: Palette, *_: object) -> list[Mark]:
        sites = view.quantifications(variable)
        return [Cells("cells", sites, palette.colours[:-1]), *pieces.categories(sites, palette)]

    return _objects_by_variable(view, "Voronoi plot", overlay)


def vecplot(view: HomalsView) -> Picture:
    def overlay(variable: Variable, palette: Palette, spots: Spots, _: Dots) -> list[Mark]:
        direction = _direction(view, variable)
        feet = np.outer(spots.positions @ direction, direction)
        colours = palette.colours[spots.groups]
        return [
            Segments("projections", spots.positions, feet, colours, faint=True),
            *_on_vector(view, variable, palette, spots),
        ]

    view = _of_rank_one(view, "vecplot")
    return _objects_by_variable(view, "Vector plot", overlay)


def prjplot(view: HomalsView) -> Picture:
    def overlay(variable: Variable, palette: Palette, spots: Spots, _: Dots) -> list[Mark]:
        direction, points = _direction(view, variable), view.quantifications(variable)
        rays = pieces.stars(spots, points, palette)
        feet = rays.starts + np.outer((rays.ends - rays.starts) @ direction, direction)
        across = direction[::-1] * [-1, 1]
        return [
            Rules("category lines", points, across, palette.colours[:-1]),
            replace(rays, role="projections", ends=feet),
            *_on_vector(view, variable, palette, spots),
        ]

    view = _of_rank_one(view, "prjplot")
    return _objects_by_variable(view, "Projection plot", overlay)


def lossplot(view: HomalsView) -> Picture:
    def panel(variable: Variable, palette: Palette) -> Panel:
        fitted, labels = pieces.categories(view.quantifications(variable), palette)
        free = Dots("centroids", view.centroids(variable), fitted.colours, ["open o"], fitted.names)
        order = view.fitted_order(variable, palette)
        marks = [
            Segments("loss", fitted.positions, free.positions, fitted.colours, faint=True),
            *pieces.line(free.in_order(order), "b", GREY, dashed=True),
            *pieces.line(fitted.in_order(order), "b", INK),
            labels,
        ]
        return Panel(marks, keys=LOSS_KEYS)

    return view.by_variable("Loss plot", panel, shared=False)


def loadplot(view: HomalsView) -> Picture:
    tips = np.array([view.first_loadings(variable.name) for variable in view.variables])
    return _from_origin(view, "Loadings plot", tips)


def dmplot(view: HomalsView) -> Picture:
    tips = view.coordinates(view.fit.discrim)[view.places]
    return _from_origin(view, "Discrimination measures", tips)


def joint_palettes(view: HomalsView) -> list[Palette]:
    """Colours that tell variables apart, or the categories of a single variable."""
    if len(view.places) == 1:
        return [view.palette(view.variables[0])]
    looks = view.variable_palette()
    styles = (Style(col=[tuple(looks.colours[at])], pch=[looks.markers[at]]) for at in view.places)
    return list(map(Palette.of_variable, view.variables, styles))


def all_categories(
    view: HomalsView, points_of: Callable[[Variable], Floats]
) -> tuple[list[Mark], list[Key]]:
    """The labelled categories of all chosen variables, and their legend."""
    palettes = joint_palettes(view)
    points = np.vstack([points_of(variable) for variable in view.variables])
    colours = np.vstack([palette.colours[:-1] for palette in palettes])
    markers = [marker for palette in palettes for marker in palette.markers[:-1]]
    texts = [text for palette in palettes for text in palette.texts[:-1]]
    owners = np.repeat(view.names, [variable.size for variable in view.variables])
    names = [f"{owner}: {text}" for owner, text in zip(owners, texts, strict=True)]
    marks: list[Mark] = [
        Dots("categories", points, colours, markers, names),
        Labels(
            "category names", points, pieces.told_apart(owners.tolist(), texts), colours, bold=True
        ),
    ]
    if len(palettes) == 1:
        return marks, palettes[0].keys()
    return marks, replace(view.variable_palette(), order=np.array(view.places)).keys()


def variable_colours(view: HomalsView) -> Floats:
    """One colour, unless the user gave some: each variable has its name beside it."""
    if view.style.col:
        return view.variable_palette().colours[view.places]
    return PLAIN


def _objects_by_variable(view: HomalsView, title: str, overlay: Overlay) -> Picture:
    def panel(variable: Variable, palette: Palette) -> Panel:
        spots = view.spots(variable)
        answers = [palette.texts[code] for code in spots.groups.tolist()]
        dots = replace(pieces.objects(spots, palette, view.row_names), answers=answers)
        keys = palette.keys(with_missing=bool(spots.groups.min() < 0))
        return Panel([dots, *overlay(variable, palette, spots, dots)], keys=keys)

    return view.by_variable(title, panel)


def _from_origin(view: HomalsView, title: str, tips: Floats) -> Picture:
    colours = variable_colours(view)
    # In a plane the arrowhead marks the point, unless the user asked for a symbol.
    markers = ["o" if tips.shape[1] == 3 else ""]
    if view.style.pch:
        markers = np.take(view.variable_palette().markers, view.places).tolist()
    marks = pieces.arrows(tips, colours, view.names, markers)
    return Picture(title, [Panel(marks)], view.axis_titles)


def _of_rank_one(view: HomalsView, plot_type: str) -> HomalsView:
    """The view without the variables whose categories do not lie on a line."""
    ranks = view.fit.rank_vec.to_numpy()
    others = [view.all_variables[place].name for place in view.places if ranks[place] != 1]
    message = (
        f"{plot_type} needs variables of rank 1, but the rank is higher for {listing(others)}. "
        "Fit with rank=1"
    )
    if len(others) == len(view.places):
        raise PyhomalsError(f"{message}.")
    if others:
        warn(f"{message} to draw those too.")
    return replace(view, places=[place for place in view.places if ranks[place] == 1])


def _direction(view: HomalsView, variable: Variable) -> Floats:
    loadings = view.first_loadings(variable.name)
    length = np.linalg.norm(loadings)
    return loadings / length if length else np.array([1.0, 0.0])


def _on_vector(view: HomalsView, variable: Variable, palette: Palette, spots: Spots) -> list[Mark]:
    """A variable's line and its categories, with the objects' answers where they are few."""
    marks: list[Mark] = [
        Rules("vector", np.zeros((1, 2)), _direction(view, variable), INK),
        *pieces.categories(view.quantifications(variable), palette),
    ]
    few = len(spots.rows) <= NAMES_BESIDE and len(view.places) == 1
    return marks + ([pieces.group_names(spots, palette)] if few else [])
