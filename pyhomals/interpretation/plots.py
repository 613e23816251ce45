"""Pictures of a rotation and of a bootstrap."""

from collections.abc import Hashable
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
from pyhomals.drawing.marks import Curve, Dots, Mark, Panel, Picture, Polygons, Segments
from pyhomals.drawing.palettes import Palette
from pyhomals.drawing.style import style_of_keywords
from pyhomals.drawing.view import View
from pyhomals.interpretation.fields import BootstrapFields, RotationFields
from pyhomals.rcompat.text import as_character
from pyhomals.results.base import Result

_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 72, endpoint=False))


@dataclass(frozen=True)
class InterpretationView(View):
    """`subset` names the variables that were asked for."""

    subset: Any

    def chosen(self, names: Any) -> tuple[list[Hashable], Palette]:
        names = list(names)
        found = [names[place] for place in options.subset(self.subset, names)]
        return found, Palette.of_texts([as_character(name) for name in found], self.style)


def _loadings(title: str, tips: Floats, looks: Palette, view: InterpretationView) -> Picture:
    return pictures.arrow_picture(
        title, tips, looks.colours[:-1], looks.texts[:-1], view.axis_titles
    )


def _categories(
    title: str, tables: list[pd.DataFrame], looks: Palette, view: InterpretationView
) -> Picture:
    texts = [[as_character(label) for label in table.index] for table in tables]
    points = np.vstack([table[view.columns] for table in tables])
    dots, labels = pieces.of_variables(points, texts, looks)
    if not view.is_line:
        return Picture(title, [Panel([dots, labels], keys=looks.keys())], view.axis_titles)
    on_rows = pictures.on_rows(points, -np.arange(len(points), dtype=float))
    return pictures.row_picture(
        title, [replace(dots, positions=on_rows)], dots.names, view.axis_titles
    )


def _rotated_loadings(rotation: RotationFields, view: InterpretationView) -> Picture:
    """A variable with several rows of loadings is drawn at their length on each dimension."""
    names, looks = view.chosen(rotation.discrim.index)
    single, lengths = rotation.loadings, rotation.discrim**0.5
    tips = [(single if name in single.index else lengths).loc[[name]] for name in names]
    title = f"Loadings after {rotation.method}"
    return _loadings(title, np.vstack([tip[view.columns] for tip in tips]), looks, view)


def _rotated_categories(rotation: RotationFields, view: InterpretationView) -> Picture:
    names, looks = view.chosen(rotation.catscores)
    tables = [rotation.catscores[name] for name in names]
    return _categories(f"Categories after {rotation.method}", tables, looks, view)


def _rotated_objects(rotation: RotationFields, view: InterpretationView) -> Picture:
    scores = rotation.objscores[view.columns].dropna()
    crowd = Crowd(scores.to_numpy(), window=view.window)
    dots = pictures.styled_objects(crowd, view.style, scores.index)
    return pictures.object_picture(dots, view.axis_titles)


def _uncertain(result: BootstrapFields, of: str, view: InterpretationView) -> Picture:
    table = result[of]
    if table.empty:
        raise PyhomalsError("catplot needs categories, and every variable of this fit is a spline.")
    owners = table.index.get_level_values(0)[:: len(result.eigenvalues)]
    names, looks = view.chosen(owners.unique())
    rows = np.concatenate([np.flatnonzero(owners.isin([name])) for name in names])
    columns = {name: table.xs(name, level="dimension").iloc[rows] for name in view.columns}
    points = pd.DataFrame({name: own["estimate"] for name, own in columns.items()})
    title = f"{of.capitalize()}, {100 * result.level:g}% confidence"
    if of == "loadings":
        picture = _loadings(title, points.to_numpy(), looks, view)
    else:
        tables = [own.droplevel(0) for _, own in points.groupby(level=0, sort=False)]
        picture = _categories(title, tables, looks, view)
    (panel,) = picture.panels
    dots = next(mark for mark in panel.marks if isinstance(mark, Dots))
    if view.is_line:
        ends = columns[view.columns[0]][["lower", "upper"]].fillna(0).to_numpy()
        low, high = (np.column_stack([end, dots.positions[:, 1]]) for end in ends.T)
        marks: list[Mark] = [Segments("intervals", low, high, dots.colours), dots]
    else:
        shapes = result.ellipses(of, view.dimensions).iloc[rows].fillna(0).to_numpy()
        marks = [Polygons("ellipses", list(map(_outline, shapes)), dots.colours), *panel.marks]
    return replace(picture, panels=[replace(panel, marks=marks)])


def _outline(ellipse: Floats) -> Floats:
    x, y, major, minor, angle = ellipse
    points = (major * _CIRCLE.real + 1j * minor * _CIRCLE.imag) * np.exp(1j * np.radians(angle))
    return np.column_stack([x + points.real, y + points.imag])


def _scree(result: BootstrapFields, view: InterpretationView) -> Picture:
    table = result.eigenvalues
    picture = pictures.scree_picture(table["estimate"].to_numpy(), view.style)
    (panel,) = picture.panels
    low, high = (
        np.column_stack([np.arange(len(table)) + 1, table[end]]) for end in ("lower", "upper")
    )
    colours = Palette.of_texts(["Eigenvalue"], view.style).colours[:1]
    marks = [Segments("intervals", low, high, colours), *panel.marks]
    title = f"Eigenvalues, {100 * result.level:g}% confidence"
    return replace(picture, title=title, panels=[replace(panel, marks=marks)])


def _transformations(result: BootstrapFields, view: InterpretationView) -> Picture:
    table = result.transformations
    if table is None or table.empty:
        raise PyhomalsError("transplot needs variables with one transformation. Use catplot.")
    names, looks = view.chosen(table.index.get_level_values(0).unique())
    panels = []
    for name, text, colour in zip(names, looks.texts, looks.colours[:, None], strict=False):
        own = table[table.index.get_level_values(0).isin([name])].droplevel(0)
        values = pd.to_numeric(own.index.to_series(), errors="coerce").to_numpy(float)
        ticks: dict[int, Any] = {}
        if not (np.diff(values) > 0).all():
            values = np.arange(len(own), dtype=float)
            ticks = {0: (values, list(own.index))}
        ends = own[["estimate", "lower", "upper"]].T.fillna(own["estimate"]).to_numpy()
        line, low, high = (np.column_stack([values, each]) for each in ends)
        marks: list[Mark] = [
            Segments("intervals", low, high, colour),
            Curve("curves", line, colour),
            Dots("categories", line, colour),
        ]
        panels.append(Panel(marks, text, ticks=ticks))
    title = f"Transformation and {100 * result.level:g}% intervals"
    return Picture(title, panels, ["Observed", "Transformed"], is_map=False, shared=False)


ROTATION = {
    "loadplot": _rotated_loadings,
    "catplot": _rotated_categories,
    "objplot": _rotated_objects,
}
BOOTSTRAP = {
    "loadplot": lambda result, view: _uncertain(result, "loadings", view),
    "catplot": lambda result, view: _uncertain(result, "categories", view),
    "screeplot": _scree,
    "transplot": _transformations,
}


def draw_type(
    result: Result,
    ndim: int,
    types: dict[str, Any],
    plot_type: str,
    plot_dim: Any,
    subset: Any,
    graphical: dict[str, Any],
) -> Figure:
    style = style_of_keywords(graphical)
    picture_of = types[options.one_of("plot_type", plot_type, list(types))]
    view = InterpretationView(
        subset, plot_dim=plot_dim, ndim=ndim, style=style, ax=graphical.get("ax")
    )
    return view.draw(picture_of(result, view))
