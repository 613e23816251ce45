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
from pyhomals.drawing import pictures, pieces
from pyhomals.drawing.crowds import Crowd
from pyhomals.drawing.marks import Dots, Key, Labels, Mark, Panel, Picture
from pyhomals.drawing.palettes import PLAIN, Palette
from pyhomals.drawing.style import Style, checked_colours, positive, style_of_keywords
from pyhomals.drawing.view import View
from pyhomals.gifi.fields import GifiFields
from pyhomals.rcompat.text import as_character
from pyhomals.scaling.fitted import Transformed
from pyhomals.splines import plots

_R_LABEL_SIZE = 0.8
_SPLINE_POINTS = 7


@dataclass(frozen=True)
class GifiView(View):
    """A fit and the arguments of its plot.

    With `as_points`, as for `homals`, no variable is an arrow. With `response_first`, as for
    `morals`, the last variable is shown first. `panel_titles` is a `main` that was a list.
    """

    fit: GifiFields
    plot_type: str
    panel_titles: list[str] | None
    var_subset: Any = None
    col_lines: Any = None
    stepvec: Any = None
    max_plot_array: Any = None
    col_scores: Any = None
    cex_scores: float = _R_LABEL_SIZE
    cex_loadings: float = _R_LABEL_SIZE
    col_loadings: Any = None
    col_points: Any = None
    labels_scores: bool = False
    expand: float = 1
    as_points: bool = False
    response_first: bool = False

    @classmethod
    def of(
        cls,
        fit: GifiFields,
        plot_type: str,
        graphical: Mapping[str, Any],
        plot_dim: Any,
        **own: Any,
    ) -> "GifiView":
        """`own` holds the arguments that only the Gifi plots have, by the names of the fields."""
        panel_titles = None
        if options.is_sequence(graphical.get("main")):
            panel_titles = [str(title) for title in graphical["main"]]
            graphical = {**graphical, "main": None}
        return cls(
            fit,
            plot_type,
            panel_titles,
            plot_dim=plot_dim,
            ndim=fit._parts[0].loadings.shape[1],
            style=style_of_keywords(graphical),
            ax=graphical.get("ax"),
            **own,
        )

    @property
    def all_parts(self) -> list[Transformed]:
        parts = self.fit._parts
        return [parts[-1], *parts[:-1]] if self.response_first else parts

    @property
    def parts(self) -> list[Transformed]:
        return plots.chosen(self.all_parts, self.var_subset)

    def coloured(self, argument: str) -> Style:
        colours = checked_colours(argument, getattr(self, argument))
        return replace(self.style, col=colours or self.style.col)

    def size(self, argument: str) -> float:
        return positive(argument, getattr(self, argument)) / _R_LABEL_SIZE

    def in_plane(self, table: pd.DataFrame) -> Floats:
        """The coordinates for a type of plot that cannot be drawn on a line."""
        self.require_plane(self.plot_type, plots.ON_A_LINE)
        return self.coordinates(table)

    def draw_one_of(self, types: list[str]) -> Figure:
        """Draw `plot_type`, which must be among the types that this kind of fit has."""
        picture_of = _PLOTS[options.one_of("plot_type", self.plot_type, types)]
        picture, titles = picture_of(self), self.panel_titles
        if titles is None:
            return self.draw(picture)
        if len(titles) != len(picture.panels):
            raise PyhomalsError(
                f"main has {len(titles)} titles, but the plot has {len(picture.panels)} panels."
            )
        pairs = zip(picture.panels, titles, strict=True)
        picture = replace(picture, panels=[replace(panel, name=name) for panel, name in pairs])
        style = replace(self.style, main=titles[0]) if len(titles) == 1 else self.style
        return replace(self, style=style).draw(picture)


def objplot(view: GifiView) -> Picture:
    picture = plots.object_plot(
        view.fit.objectscores.dropna(), replace(view, style=view.coloured("col_scores"))
    )
    (panel,) = picture.panels
    marks = [_sized(mark, view.size("cex_scores")) for mark in panel.marks]
    return replace(picture, panels=[replace(panel, marks=marks)])


def loadplot(view: GifiView) -> Picture:
    table = _loadings(view, view.parts)
    tips, titles = view.coordinates(table), view.axis_titles
    names = [as_character(name) for name in table.index]
    if len(titles) == 1:
        return pictures.arrow_picture(
            "Loadings plot", tips, _arrow_colours(view, names), names, titles
        )
    return Picture("Loadings plot", [Panel(_arrows(view, view.parts, 1)[0])], titles)


def jointplot(view: GifiView) -> Picture:
    """The categories; of a princals fit only the nominal variables', with arrows for the rest."""
    by_arrows = [] if view.as_points else [part for part in view.parts if part.term.ordinal]
    marks, keys = _categories(view, [part for part in view.parts if part not in by_arrows])
    if by_arrows:
        # Loadings are correlations, so the categories must be on the scale of variance 1.
        marks += _arrows(view, by_arrows, positive("expand", view.expand))[0]
    titles = view.axis_titles
    return Picture("Joint plot", [Panel(marks, keys=keys)], titles)


def biplot(view: GifiView) -> Picture:
    scores = view.fit.objectscores.dropna()
    points, titles = view.in_plane(scores), view.axis_titles
    crowd, style = Crowd(points, window=list(view.style.limits[:2])), view.coloured("col_scores")
    objects = (
        pictures.styled_objects(crowd, style, scores.index)
        if style.col
        else pictures.background_objects(crowd, scores.index)
    )
    if view.as_points:
        scale = view.fit._parts[0].total ** 0.5 if view.fit["normobj_z"] else 1
        marks, keys = _categories(view, view.parts, scale)
        named = options.flag("labels_scores", view.labels_scores)
        limits = (pictures.NAMES_ALONE, pictures.OUTERMOST_NAMES) if named else (0, 0)
        names = pieces.object_names(objects, *limits)
    else:
        longest = np.linalg.norm(view.in_plane(_loadings(view, view.parts)), axis=1).max()
        reach = 0.8 * np.abs(points).max() / (longest or 1) * positive("expand", view.expand)
        scale = float(f"{reach:.2g}")
        marks, colours = _arrows(view, view.parts, scale)
        keys = [Key(f"loadings \u00d7 {scale:g}", tuple(colours[0]), "", "solid")]
        names = pieces.object_names(objects, pictures.NAMES_BESIDE)
    marks = [objects, *marks, _sized(names, view.size("cex_scores"))]
    return Picture("Biplot", [Panel(marks, keys=keys)], titles)


def groupplot(view: GifiView) -> Picture:
    fit = view.fit
    points, titles = view.coordinates(fit["scores"]), view.axis_titles
    centres = view.coordinates(fit["groupmeans"])
    groups = fit._parts[-1].term.column.variable
    palette = Palette.of_variable(groups, view.coloured("col_scores"))
    spots, ticks = Crowd(points).spots(groups.codes), {}
    if len(titles) == 1:
        heights = -np.argsort(palette.order).astype(float)
        spots = replace(spots, positions=pictures.on_rows(spots.positions, heights[spots.groups]))
        centres = pictures.on_rows(centres, heights + 0.4)
        ticks = pictures.row_ticks([palette.texts[code] for code in palette.order])
    marks: list[Mark] = [
        pieces.objects(spots, palette, fit["scores"].index),
        pieces.stars(spots, centres, palette),
        *pieces.categories(centres, palette, "centroids"),
    ]
    panel = Panel(marks, keys=palette.keys(), ticks=ticks)
    return Picture("Discriminant scores", [panel], [*titles, ""][:2], is_map=not ticks)


def screeplot(view: GifiView) -> Picture:
    return pictures.scree_picture(view.fit["evals"], view.coloured("col_lines"))


def resplot(view: GifiView) -> Picture:
    fitted, residuals = view.fit["ypred"], view.fit["yres"]
    title, axes = "Residuals against fitted values", ["Fitted values", "Residuals"]
    return plots.scatter_plot(title, fitted.to_numpy(), residuals.to_numpy(), fitted.index, axes)


def transplot(view: GifiView) -> Picture:
    parts, wanted = view.parts, view.plot_dim
    numbers = [
        options.whole_number("plot_dim", number, 1)
        for number in (wanted if options.is_sequence(wanted) else [wanted])
    ]
    shown = ([each for each in numbers if each <= len(part.loadings)] or [1] for part in parts)
    curves = [
        {f"Copy {each}": part.by_cell[:, each - 1] for each in own}
        for part, own in zip(parts, shown, strict=True)
    ]
    steps = options.per_variable("stepvec", view.stepvec, [part.name for part in parts], None)
    steps = [None if step is None else options.flag("stepvec", step) for step in steps]
    picture = plots.transformation_plot(parts, curves, steps, view.coloured("col_lines"))
    shape = view.max_plot_array
    if shape is None:
        return picture
    columns = [None, *shape][-1] if options.is_sequence(shape) else shape
    return replace(picture, columns=options.whole_number("max_plot_array", columns, 1))


_PLOTS: dict[str, Callable[[GifiView], Picture]] = {
    plot.__name__: plot
    for plot in (objplot, loadplot, jointplot, biplot, groupplot, screeplot, resplot, transplot)
}


def _sized(mark: Mark, scale: float) -> Mark:
    return replace(mark, scale=scale) if isinstance(mark, Labels) else mark


def _loadings(view: GifiView, parts: list[Transformed]) -> pd.DataFrame:
    shown = [part in parts for part in view.fit._parts for _ in part.loadings]
    return view.fit["loadings"][shown]


def _arrow_colours(view: GifiView, names: list[str]) -> Floats:
    style = view.coloured("col_loadings")
    return Palette.of_texts(names, style).colours[:-1] if style.col else PLAIN


def _arrows(view: GifiView, parts: list[Transformed], scale: float) -> tuple[list[Mark], Floats]:
    table = _loadings(view, parts)
    tips, names = scale * view.in_plane(table), [as_character(name) for name in table.index]
    colours = _arrow_colours(view, names)
    size = view.size("cex_loadings")
    return [_sized(mark, size) for mark in pieces.arrows(tips, colours, names)], colours


def _category_points(fit: GifiFields, part: Transformed) -> pd.DataFrame:
    """A spline's quantifications are coefficients, so it shows its scores at a few values."""
    table, variable = fit["quantifications"][part.name], part.term.column.variable
    if part.term.is_categorical:
        return table
    shown = np.unique(np.linspace(0, variable.size - 1, _SPLINE_POINTS).round().astype(int))
    scores = part.by_cell[shown] @ part.loadings
    return pd.DataFrame(scores, variable.labels[shown], table.columns).drop_duplicates()


def _categories(
    view: GifiView, parts: list[Transformed], scale: float | None = None
) -> tuple[list[Mark], list[Key]]:
    """The quantifications, coloured by variable."""
    if not parts:
        return [], []
    if scale is None:
        scale = 1 if view.as_points else view.fit._parts[0].total ** 0.5
    everyone = view.all_parts
    looks = Palette.of_texts(
        [as_character(part.name) for part in everyone], view.coloured("col_points")
    )
    tables = [_category_points(view.fit, part) for part in parts]
    places = np.array([everyone.index(part) for part in parts])
    owners = places.repeat([len(table) for table in tables])
    points = scale * np.vstack([view.in_plane(table) for table in tables])
    texts = [as_character(label) for table in tables for label in table.index.tolist()]
    names = [f"{looks.texts[owner]}: {text}" for owner, text in zip(owners, texts, strict=True)]
    shown = pieces.told_apart([looks.texts[owner] for owner in owners], texts)
    colours, size = looks.colours[owners], view.size("cex_loadings")
    return [
        Dots("categories", points, colours, [looks.markers[owner] for owner in owners], names),
        Labels("category names", points, shown, colours, bold=True, scale=size),
    ], replace(looks, order=places).keys()
