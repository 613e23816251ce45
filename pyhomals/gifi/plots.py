"""The plots of the Gifi results."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError
from pyhomals.core.rtext import as_character
from pyhomals.drawing import pictures, pieces
from pyhomals.drawing.crowds import Crowd
from pyhomals.drawing.figures import draw
from pyhomals.drawing.marks import Arrows, Dots, Key, Labels, Mark, Panel, Picture
from pyhomals.drawing.palettes import INK, PLAIN, Palette
from pyhomals.drawing.style import Style, checked_colours, positive, style_of_keywords
from pyhomals.splines import plots
from pyhomals.splines.fitted import Transformed

_R_LABEL_SIZE = 0.8
_SPLINE_POINTS = 7


@dataclass(frozen=True)
class _Request:
    fit: Any
    given: Mapping[str, Any]
    style: Style
    titles: list[str] | None

    @property
    def all_parts(self) -> list[Transformed]:
        parts = self.fit._parts
        return [parts[-1], *parts[:-1]] if hasattr(self.fit, "yres") else parts

    @property
    def parts(self) -> list[Transformed]:
        return plots.chosen(self.all_parts, self.given.get("var_subset"))

    def coloured(self, argument: str) -> Style:
        return replace(
            self.style, col=checked_colours(argument, self.given.get(argument)) or self.style.col
        )

    def size(self, argument: str) -> float:
        return positive(argument, self.given.get(argument, _R_LABEL_SIZE)) / _R_LABEL_SIZE

    def in_plane(self, table: pd.DataFrame) -> tuple[Floats, list[str]]:
        points, titles = plots.in_plane(table, self.given["plot_dim"])
        pictures.require_plane(self.given["plot_type"], titles)
        return points, titles


def draw_type(given: Mapping[str, Any], types: list[str]) -> Figure:
    plot_type = options.one_of("plot_type", given["plot_type"], types)
    graphical, titles = dict(given["graphical"]), None
    if options.is_sequence(graphical.get("main")):
        titles = [str(title) for title in graphical.pop("main")]
    request = _Request(given["fit"], given, style_of_keywords(graphical), titles)
    picture = _PLOTS[plot_type](request)
    if titles is not None:
        if len(titles) != len(picture.panels):
            raise PyhomalsError(
                f"main has {len(titles)} titles, but the plot has {len(picture.panels)} panels."
            )
        panels = [
            replace(panel, name=name) for panel, name in zip(picture.panels, titles, strict=True)
        ]
        picture = replace(picture, panels=panels)
    style = replace(request.style, main=titles[0]) if titles and len(titles) == 1 else request.style
    return draw(picture, style, graphical.get("ax"))


def objplot(request: _Request) -> Picture:
    picture = plots.object_plot(
        request.fit.objectscores, request.given["plot_dim"], request.coloured("col_scores")
    )
    (panel,) = picture.panels
    marks = [_sized(mark, request.size("cex_scores")) for mark in panel.marks]
    return replace(picture, panels=[replace(panel, marks=marks)])


def loadplot(request: _Request) -> Picture:
    table = _loadings(request, request.parts)
    tips, titles = plots.in_plane(table, request.given["plot_dim"])
    names = [as_character(name) for name in table.index]
    if len(titles) == 1:
        return pictures.bar_picture(
            "Loadings plot", tips, _arrow_colours(request, names), names, titles
        )
    return Picture("Loadings plot", [Panel(_arrows(request, request.parts, 1)[0])], titles)


def jointplot(request: _Request) -> Picture:
    """The categories; of a princals fit only the nominal variables', with arrows for the rest."""
    by_arrows = [] if _is_homals(request) else [part for part in request.parts if part.term.ordinal]
    marks, keys = _categories(request, [part for part in request.parts if part not in by_arrows])
    if by_arrows:
        # Loadings are correlations, so the categories must be on the scale of variance 1.
        marks += _arrows(request, by_arrows, _expansion(request))[0]
    titles = request.in_plane(request.fit.objectscores)[1]
    return Picture("Joint plot", [Panel(marks, keys=keys)], titles)


def biplot(request: _Request) -> Picture:
    scores = request.fit.objectscores
    points, titles = request.in_plane(scores)
    crowd, style = (
        Crowd(points, window=list(request.style.limits[:2])),
        request.coloured("col_scores"),
    )
    objects = (
        pictures.styled_objects(crowd, style, scores.index)
        if style.col
        else pictures.background_objects(crowd, scores.index)
    )
    if _is_homals(request):
        scale = len(scores) ** 0.5 if request.fit.normobj_z else 1
        marks, keys = _categories(request, request.parts, scale)
        named = options.flag("labels_scores", request.given["labels_scores"])
        names = pieces.object_names(
            objects, pictures.NAMES_ALONE * named, pictures.OUTERMOST_NAMES * named
        )
    else:
        longest = np.linalg.norm(
            request.in_plane(_loadings(request, request.parts))[0], axis=1
        ).max()
        reach = 0.8 * np.abs(points).max() / (longest or 1) * _expansion(request)
        marks, colours = _arrows(request, request.parts, scale := float(f"{reach:.2g}"))
        keys = [Key(f"loadings \u00d7 {scale:g}", tuple(colours[0]), "", "solid")]
        names = pieces.object_names(objects, pictures.NAMES_BESIDE)
    marks = [objects, *marks, _sized(names, request.size("cex_scores"))]
    return Picture("Biplot", [Panel(marks, keys=keys)], titles)


def groupplot(request: _Request) -> Picture:
    fit = request.fit
    points, titles = plots.in_plane(fit.scores, request.given["plot_dim"])
    centres = plots.in_plane(fit.groupmeans, request.given["plot_dim"])[0]
    groups = fit._parts[-1].term.column.variable
    palette = Palette.of_variable(groups, request.coloured("col_scores"))
    spots, ticks = Crowd(points).spots(groups.codes), {}
    if len(titles) == 1:
        heights = -np.argsort(palette.order).astype(float)
        spots = replace(spots, positions=pictures.on_rows(spots.positions, heights[spots.groups]))
        centres = pictures.on_rows(centres, heights + 0.4)
        ticks = pictures.row_ticks([palette.texts[code] for code in palette.order])
    marks: list[Mark] = [
        pieces.objects(spots, palette, fit.scores.index),
        pieces.stars(spots, centres, palette),
        *pieces.categories(centres, palette, "centroids"),
    ]
    panel = Panel(marks, keys=palette.keys(), ticks=ticks)
    return Picture("Discriminant scores", [panel], [*titles, ""][:2], is_map=not ticks)


def screeplot(request: _Request) -> Picture:
    return pictures.scree_picture(request.fit.evals, request.coloured("col_lines"))


def resplot(request: _Request) -> Picture:
    fit = request.fit
    return plots.scatter_plot(
        "Residuals against fitted values",
        fit.ypred.to_numpy(),
        fit.yres.to_numpy(),
        fit.yres.index,
        ["Fitted values", "Residuals"],
    )


def transplot(request: _Request) -> Picture:
    parts, wanted = request.parts, request.given.get("plot_dim", (1, 2))
    numbers = [
        options.whole_number("plot_dim", number, 1)
        for number in (wanted if options.is_sequence(wanted) else [wanted])
    ]
    curves = [
        {
            f"Copy {number}": part.by_cell[:, number - 1]
            for number in [each for each in numbers if each <= len(part.loadings)] or [1]
        }
        for part in parts
    ]
    steps = options.per_variable(
        "stepvec", request.given.get("stepvec"), [part.name for part in parts], None
    )
    steps = [None if step is None else options.flag("stepvec", step) for step in steps]
    picture = plots.transformation_plot(parts, curves, steps, request.coloured("col_lines"))
    shape = request.given.get("max_plot_array")
    if shape is None:
        return picture
    columns = [None, *shape][-1] if options.is_sequence(shape) else shape
    return replace(picture, columns=options.whole_number("max_plot_array", columns, 1))


_PLOTS: dict[str, Callable[[_Request], Picture]] = {
    plot.__name__: plot
    for plot in (objplot, loadplot, jointplot, biplot, groupplot, screeplot, resplot, transplot)
}


def _is_homals(request: _Request) -> bool:
    return "col_points" in request.given


def _expansion(request: _Request) -> float:
    return positive("expand", request.given.get("expand", 1))


def _sized(mark: Mark, scale: float) -> Mark:
    return replace(mark, scale=scale) if isinstance(mark, Labels) else mark


def _loadings(request: _Request, parts: list[Transformed]) -> pd.DataFrame:
    shown = [part in parts for part in request.fit._parts for _ in part.loadings]
    return request.fit.loadings[shown]


def _arrow_colours(request: _Request, names: list[str]) -> Floats:
    style = request.coloured("col_loadings")
    return Palette.of_texts(names, style).colours[:-1] if style.col else PLAIN


def _arrows(request: _Request, parts: list[Transformed], scale: float) -> tuple[list[Mark], Floats]:
    table = _loadings(request, parts)
    tips, names = scale * request.in_plane(table)[0], [as_character(name) for name in table.index]
    colours = _arrow_colours(request, names)
    return [
        Arrows("arrows", tips, colours),
        Dots("variables", tips, colours, [""], names),
        Labels("variable names", tips, names, INK, scale=request.size("cex_loadings")),
    ], colours


def _category_points(fit: Any, part: Transformed) -> pd.DataFrame:
    """A spline's quantifications are coefficients, so it shows its scores at a few values."""
    table, variable = fit.quantifications[part.name], part.term.column.variable
    if part.term.is_categorical:
        return table
    shown = np.unique(np.linspace(0, variable.size - 1, _SPLINE_POINTS).round().astype(int))
    scores = part.by_cell[shown] @ part.loadings
    return pd.DataFrame(scores, variable.labels[shown], table.columns).drop_duplicates()


def _categories(
    request: _Request, parts: list[Transformed], scale: float | None = None
) -> tuple[list[Mark], list[Key]]:
    """The quantifications, coloured by variable."""
    if not parts:
        return [], []
    if scale is None:
        scale = 1 if _is_homals(request) else len(request.fit.objectscores) ** 0.5
    everyone = request.all_parts
    looks = Palette.of_texts(
        [as_character(part.name) for part in everyone], request.coloured("col_points")
    )
    tables = [_category_points(request.fit, part) for part in parts]
    places = np.array([everyone.index(part) for part in parts])
    owners = places.repeat([len(table) for table in tables])
    points = scale * np.vstack([request.in_plane(table)[0] for table in tables])
    texts = [as_character(label) for table in tables for label in table.index.tolist()]
    names = [f"{looks.texts[owner]}: {text}" for owner, text in zip(owners, texts, strict=True)]
    colours, size = looks.colours[owners], request.size("cex_loadings")
    return [
        Dots("categories", points, colours, [looks.markers[owner] for owner in owners], names),
        Labels("category names", points, texts, colours, bold=True, scale=size),
    ], replace(looks, order=places).keys()
