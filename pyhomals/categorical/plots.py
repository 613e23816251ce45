"""Pictures of a smacof fit: its objects, its categories, and both for each variable."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pyhomals.categorical.data import own
from pyhomals.categorical.fields import SmacofFields
from pyhomals.core import options
from pyhomals.core.arrays import Flags, Floats
from pyhomals.core.errors import PyhomalsError
from pyhomals.drawing import pictures, pieces
from pyhomals.drawing.crowds import Crowd, Spots
from pyhomals.drawing.layout import check_panel_count
from pyhomals.drawing.marks import Cells, Dots, Labels, Mark, Panel, Picture, Polygons
from pyhomals.drawing.palettes import GREY, Palette
from pyhomals.drawing.style import ByLabel, Style, style_of_keywords
from pyhomals.drawing.view import View
from pyhomals.rcompat.text import as_character
from pyhomals.tables.coding import Variable

_NUMBERS, _NAMES, _ANSWERS = 1, 2, 3
_CIRCLE = np.exp(np.linspace(0, 2j * np.pi, 120, endpoint=False)).view(float).reshape(-1, 2)


@dataclass(frozen=True)
class SmacofView(View):
    """A fit in the chosen plane, without the rows that it left out. One dimension is a line.

    `places` are those of the chosen variables, counted from 0.
    """

    fit: SmacofFields
    places: list[int]

    @classmethod
    def of(
        cls,
        fit: SmacofFields,
        dim1: Any,
        dim2: Any,
        chosen_style: Mapping[str, Any],
        jvar: Any = None,
    ) -> "SmacofView":
        return cls(
            fit,
            options.subset(jvar, list(fit.y), "jvar"),
            plot_dim=[dim1] if dim2 is None else [dim1, dim2],
            ndim=fit.x.shape[1],
            style=style_of_keywords(chosen_style),
            ax=chosen_style.get("ax"),
            argument="(dim1, dim2)",
        )

    @property
    def titles(self) -> list[str]:
        """The titles of both axes. A line has none for the second."""
        return [*self.axis_titles, ""] if self.is_line else self.axis_titles

    @property
    def variables(self) -> list[Variable]:
        return [self.fit._data.variables[place] for place in self.places]

    @cached_property
    def placed(self) -> Flags:
        """Which rows have scores."""
        return self.fit.x.iloc[:, 0].notna().to_numpy()

    @cached_property
    def objects(self) -> Floats:
        return self._in_plane(self.fit.x)[self.placed]

    def points(self, variable: Variable) -> Floats:
        return self._in_plane(self.fit.y[variable.name])

    def crowd(self, times: int = 1) -> Crowd:
        """Where rows differ in their mean weight on an answer, dots are sized by that."""
        weighted, weights = self.fit._data, None
        if weighted.has_weights:
            codes = enumerate(each.codes for each in weighted.variables)
            on_answers = np.array(
                [own(each, weighted.weights_of(j))[self.placed] for j, each in codes]
            )
            means = on_answers.sum(axis=0) / np.count_nonzero(on_answers, axis=0)
            weights = None if np.allclose(means / means[0], 1) else means
        return Crowd(self.objects, weights, times, list(self.style.limits[:2]))

    def draw(self, picture: Picture, offa: Any = 0.1) -> Figure:
        picture = replace(picture, margin=options.tolerance("offa", offa))
        if self.is_line:
            panels = [replace(panel, ticks={1: (np.zeros(0), [])}) for panel in picture.panels]
            picture = replace(picture, panels=panels)
        return super().draw(picture)

    def _in_plane(self, table: pd.DataFrame) -> Floats:
        points = self.coordinates(table)
        return pictures.on_rows(points, 0) if self.is_line else points


@dataclass(frozen=True)
class Layers:
    """What a joint plot shows. `object_labels` holds R's xlabels and labels."""

    category_style: Mapping[str, Any]
    category_scale: float
    cells: bool
    stars: bool
    objects: bool
    radius: float | None
    digits: int
    category_names: bool
    variable_names: bool
    object_labels: tuple[int, Any]


def object_plot(view: SmacofView, xlabels: int, labels: Any) -> Picture:
    names = _object_names(view, xlabels, labels)
    index = view.fit.x.index
    dots = pictures.styled_objects(view.crowd(), view.style, index, view.placed, names)
    marks: list[Mark] = [dots]
    if names is not None:
        marks.append(_labels(dots))
    return Picture("Object Plot", [Panel(marks)], view.titles)


def category_plot(view: SmacofView, labelled: bool) -> Picture:
    looks = Palette.of_texts([as_character(each.name) for each in view.variables], view.style)
    points = np.vstack([view.points(variable) for variable in view.variables])
    dots, labels = pieces.of_variables(points, [each.texts() for each in view.variables], looks)
    marks: list[Mark] = [dots, replace(labels, texts=dots.names)] if labelled else [dots]
    return Picture("Category Plot", [Panel(marks, keys=looks.keys())], view.titles)


def joint_plot(view: SmacofView, layers: Layers) -> Picture:
    check_panel_count(len(view.variables))
    crowd, names = view.crowd(len(view.variables)), _object_names(view, *layers.object_labels)
    category_style, panels = style_of_keywords(layers.category_style), []
    by_object = None
    if _styles_objects(view):
        by_object = pictures.styled_objects(crowd, view.style, view.fit.x.index, view.placed, names)
    for place, variable in zip(view.places, view.variables, strict=True):
        points, codes = view.points(variable), variable.codes[view.placed]
        palette = Palette.of_variable(variable, category_style)
        marks = _regions(points, Palette.of_variable(variable, Style()).colours[:-1], layers)
        shown = palette
        if layers.objects or layers.stars:
            spots = crowd.spots(codes)
            colouring = Palette.of_variable(variable, Style() if by_object else view.style)
            if layers.stars:
                marks.append(pieces.stars(spots, points, colouring))
            if layers.objects:
                marks += _objects(view, spots, colouring, names, layers.object_labels[0], by_object)
                shown = palette if by_object else colouring
        dots, labels = pieces.categories(points, palette)
        marks.insert(0, replace(dots, scale=layers.category_scale))
        if layers.category_names:
            marks.insert(0, replace(labels, scale=layers.category_scale))
        # Where all categories have one colour, a legend would tell nothing apart.
        keys = shown.keys(with_missing=layers.objects and bool(codes.min() < 0))
        keys *= len(np.unique(shown.colours[:-1], axis=0)) > 1
        name = as_character(variable.name) if layers.variable_names else f"variable {place + 1}"
        panels.append(Panel(marks, name, keys))
    category_style.warn_of_unused_labels()
    return Picture("Joint plot", panels, view.titles)


def _styles_objects(view: SmacofView) -> bool:
    """Several values are recycled over the objects, as in R. A dict names categories or rows."""
    return any(
        len(chosen) == len(view.placed) if isinstance(chosen, ByLabel) else len(chosen or ()) > 1
        for chosen in (view.style.col, view.style.pch)
    )


def _regions(points: Floats, colours: Floats, layers: Layers) -> list[Mark]:
    marks: list[Mark] = []
    if layers.cells:
        rounded = [" ".join(f"{each:.{layers.digits}g}" for each in row) for row in points]
        _, firsts, sharing = np.unique(rounded, return_index=True, return_counts=True)
        order = np.argsort(firsts)
        tints = np.where(sharing[order, None] > 1, GREY, colours[firsts[order]])
        marks.append(Cells("cells", points[firsts[order]], tints))
    if layers.radius is not None:
        marks.append(Polygons("circles", list(points[:, None] + layers.radius * _CIRCLE), colours))
    return marks


def _objects(
    view: SmacofView,
    spots: Spots,
    palette: Palette,
    names: pd.Index | None,
    xlabels: int,
    styled: Dots | None,
) -> list[Mark]:
    dots = styled or pieces.objects(
        spots, palette, (view.fit.x.index if names is None else names)[view.placed]
    )
    if names is not None:
        return [dots, _labels(dots)]
    return [dots, pieces.group_names(spots, palette)] if xlabels == _ANSWERS else [dots]


def _labels(dots: Dots) -> Labels:
    return pieces.object_names(dots, pictures.NAMES_ALONE, pictures.NAMES_ALONE)


def _object_names(view: SmacofView, xlabels: int, labels: Any) -> pd.Index | None:
    """A label for every row, or None where they get none."""
    index = view.fit.x.index
    if labels is None:
        return {_NUMBERS: pd.RangeIndex(1, len(index) + 1), _NAMES: index}.get(xlabels)
    if isinstance(labels, pd.Series) and labels.index.is_unique and index.isin(labels.index).all():
        labels = labels.reindex(index)
    if options.is_sequence(labels):
        labels = list(labels)
    if not isinstance(labels, list) or len(labels) != len(index):
        found = f"{len(labels):,}" if isinstance(labels, list) else repr(labels)
        raise PyhomalsError(
            f"labels needs a text for each of the {len(index):,} objects; got {found}."
        )
    return pd.Index(labels, dtype=object, tupleize_cols=False)
