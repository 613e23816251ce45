"""Pictures of a multilevel fit: discrimination, maps by cluster, slopes and fit."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.errors import PyhomalsError, listing
from pyhomals.drawing import pictures, pieces
from pyhomals.drawing.crowds import Crowd
from pyhomals.drawing.layout import check_panel_count
from pyhomals.drawing.marks import Dots, Key, Mark, Panel, Picture, Segments
from pyhomals.drawing.palettes import GREY, INK, Palette
from pyhomals.drawing.pictures import NAMES_ALONE, OUTERMOST_NAMES
from pyhomals.drawing.style import Style
from pyhomals.drawing.view import View
from pyhomals.multilevel.fields import MultilevelFields, RegressionFields
from pyhomals.rcompat.text import as_character, label_text, label_texts

# Up to this many clusters get a colour each; more would not be told apart.
_MOST_COLOURED = 12
_MOST_LABELS_IN_ROWS = 150
_DODGE = 0.25


@dataclass(frozen=True)
class ClusterView(View):
    """A multilevel fit, with the variables and the clusters that were asked for."""

    fit: MultilevelFields
    var_subset: Any
    cluster_subset: Any

    @property
    def names(self) -> list[Hashable]:
        """The names of all the variables."""
        return list(self.fit.catscores)

    @cached_property
    def places(self) -> list[int]:
        """The places of the chosen variables, counted from 0."""
        return options.subset(self.var_subset, self.names)

    @property
    def variables(self) -> list[Hashable]:
        return [self.names[place] for place in self.places]

    @property
    def variable_texts(self) -> list[str]:
        return [as_character(name) for name in self.variables]

    @property
    def group(self) -> str:
        """The name of the column that holds the clusters."""
        return as_character(self.fit.cluster_sizes.index.name)

    @cached_property
    def _place_by_text(self) -> dict[str, int]:
        texts = label_texts(self.fit.cluster_sizes.index)
        return {text: place for place, text in enumerate(texts)}

    @cached_property
    def cluster_texts(self) -> list[str]:
        """The labels of the chosen clusters."""
        known, wanted = self._place_by_text, self.cluster_subset
        if wanted is None:
            return list(known)
        # A tuple can be the label of one cluster.
        if not options.is_sequence(wanted) or label_text(wanted) in known:
            wanted = [wanted]
        texts = list(dict.fromkeys(map(label_text, wanted)))
        unknown = [text for text in texts if text not in known]
        if unknown or not texts:
            raise PyhomalsError(
                "clusters must be labels of clusters in the fit "
                f"({listing(self.fit.cluster_sizes.index)}); got {listing(unknown) or 'none'}."
            )
        return texts

    @cached_property
    def clusters(self) -> Ints:
        """The places of the chosen clusters, counted from 0."""
        return np.array([self._place_by_text[text] for text in self.cluster_texts])

    def check(self) -> None:
        """Refuse a wrong choice, even one that this type of plot would not use."""
        _ = self.dimensions, self.places, self.clusters

    def regression(self, plot_type: str) -> RegressionFields:
        if not isinstance(self.fit, RegressionFields):
            raise PyhomalsError(f"{plot_type} needs a fit of multilevel.regression.")
        return self.fit

    def cluster_dots(self, positions: Floats, each: int = 1) -> tuple[Dots, list[Key]]:
        """`each` dots for every cluster in turn, and their legend."""
        few = len(self.clusters) <= _MOST_COLOURED
        looks = Palette.of_texts(self.cluster_texts, self.style)
        owners = looks.order.repeat(each)
        colours, markers = looks.colours[owners], [looks.markers[owner] for owner in owners]
        keys = looks.keys() if few else []
        if not few and not isinstance(self.style.col, list):
            # A dict of colours picks out some clusters from the rest.
            picked = [code for code in looks.order if looks.texts[code] in (self.style.col or ())]
            plain = GREY if picked else Palette.of_texts([""], Style()).colours[:1]
            colours = np.where(np.isin(owners, picked)[:, None], colours, plain * [1, 1, 1, 0.5])
            keys = [replace(looks.key(code), marker="o") for code in picked]
        if not few and self.style.pch is None:
            markers = ["o"]
        names = [looks.texts[owner] for owner in owners]
        return Dots("clusters", positions, colours, markers, names), keys

    def by_cluster(self, title: str, marks: list[list[Any]], keys: list[Key]) -> Picture:
        """A panel for each cluster, or in one dimension a row."""
        if len(self.columns) == 2:
            names = [f"{self.group} {text}" for text in self.cluster_texts]
            panels = [Panel(own, name, keys) for own, name in zip(marks, names, strict=True)]
            return Picture(title, panels, self.axis_titles)
        labelled = sum(len(own[0].positions) for own in marks) <= _MOST_LABELS_IN_ROWS
        rows = [
            replace(mark, positions=pictures.on_rows(mark.positions, -row))
            for row, own in enumerate(marks)
            for mark in own
            if labelled or isinstance(mark, Dots)
        ]
        panel = Panel(rows, keys=keys, ticks=pictures.row_ticks(self.cluster_texts))
        return Picture(title, [panel], [*self.axis_titles, self.group], is_map=False)


def discrimplot(view: ClusterView) -> Picture:
    fit, places = view.fit, np.arange(len(view.places), dtype=float)
    measures = view.coordinates(fit.cluster_discrim).reshape(
        len(fit.cluster_sizes), len(view.names), -1
    )
    offsets = np.linspace(-_DODGE, _DODGE, len(view.clusters) + 2)[1:-1]
    across, panels = (offsets[:, None] + places).ravel(), []
    for axis, title in enumerate(view.axis_titles):
        heights = measures[view.clusters][:, view.places, axis].ravel()
        dots, keys = view.cluster_dots(np.column_stack([across, heights]), len(places))
        totals = np.column_stack([places, view.coordinates(fit.discrim)[view.places, axis]])
        line = pieces.line(Dots("totals", totals, INK, ["D"], view.variable_texts), "b", INK)
        keys = [*keys, Key("total", tuple(INK[0]), "D", "solid")]
        panels.append(Panel([dots, *line], title, keys, {0: (places, view.variable_texts)}))
    return Picture("Discrimination by cluster", panels, ["", "Discrimination"], is_map=False)


def dmplot(view: ClusterView) -> Picture:
    tips, texts = view.coordinates(view.fit.discrim)[view.places], view.variable_texts
    colours, title = Palette.of_texts(texts, view.style).colours[:-1], "Discrimination measures"
    return pictures.arrow_picture(title, tips, colours, texts, view.axis_titles)


def catplot(view: ClusterView) -> Picture:
    check_panel_count(len(view.clusters), "clusters with clusters=")
    tables = [view.fit.catscores[name] for name in view.variables]
    labels, looks = view.fit.cluster_sizes.index, Palette.of_texts(view.variable_texts, view.style)
    owners = [labels.get_indexer(table.index.get_level_values(0)) for table in tables]
    pairs = list(zip(tables, owners, strict=True))
    chosen = ([table[own == cluster] for table, own in pairs] for cluster in view.clusters)
    marks = [_categories(view, own, looks) for own in chosen]
    return view.by_cluster("Category quantifications", marks, looks.keys())


def objplot(view: ClusterView) -> Picture:
    check_panel_count(len(view.clusters), "clusters with clusters=")
    scores, groups = view.fit.objscores, view.fit.groups
    if not isinstance(scores, pd.DataFrame):
        raise PyhomalsError("objplot needs the scores in memory. Plot some of objscores yourself.")
    codes = groups.cat.codes.to_numpy()
    points, marks = view.coordinates(scores), []
    for cluster in view.clusters:
        rows = np.flatnonzero(codes == cluster)
        crowd = Crowd(points[rows], None, len(view.clusters), view.window)
        marks.append([pictures.styled_objects(crowd, view.style, scores.index, rows)])
    return view.by_cluster("Object scores", marks, [])


def quantplot(view: ClusterView) -> Picture:
    shared, title = view.regression("quantplot").quantifications, "Shared quantifications"
    looks = Palette.of_texts(view.variable_texts, view.style)
    dots, labels = _categories(view, [shared[name] for name in view.variables], looks)
    if not view.is_line:
        return Picture(title, [Panel([dots, labels], keys=looks.keys())], view.axis_titles)
    rows = -looks.order.repeat([len(shared[name]) for name in view.variables]).astype(float)
    marks = [
        replace(mark, positions=pictures.on_rows(dots.positions, rows)) for mark in (dots, labels)
    ]
    return pictures.row_picture(title, marks, view.variable_texts, view.axis_titles)


def slopeplot(view: ClusterView) -> Picture:
    """Of triangular slopes, the diagonal."""
    fit, panels = view.regression("slopeplot"), []
    slopes: Floats = fit.slopes[fit.eigenvalues.index].to_numpy()
    slopes = slopes.reshape(len(fit.cluster_sizes), len(fit.sets), -1, fit.ndim)
    diagonals = slopes[:, :, 0] if slopes.shape[2] == 1 else slopes.diagonal(axis1=2, axis2=3)
    chosen = diagonals[view.clusters][:, :, view.positions]
    for place, (name, members) in enumerate(fit.sets.items()):
        if not set(members) & set(view.variables):
            continue
        title, points = (_set_title(name) if len(fit.sets) > 1 else ""), chosen[:, place]
        if view.is_line:
            rows = pictures.on_rows(points, -np.arange(len(points), dtype=float))
            ticks = pictures.row_ticks(view.cluster_texts)
            panels.append(Panel([view.cluster_dots(rows)[0]], title, [], ticks))
            continue
        dots = view.cluster_dots(points)[0]
        names = pieces.object_names(dots, NAMES_ALONE, OUTERMOST_NAMES, points.mean(axis=0))
        panels.append(Panel([dots, names], title))
    titles = [*(f"Slope, {title.lower()}" for title in view.axis_titles), view.group][:2]
    return Picture("Slopes", panels, titles, is_map=not view.is_line)


def fitplot(view: ClusterView) -> Picture:
    fit, across = view.fit, np.arange(len(view.clusters), dtype=float)
    fits = {"fit": fit.cluster_eigenvalues[fit.eigenvalues.index].sum(axis=1)}
    if isinstance(fit, RegressionFields):
        fits = {
            f"{kind} fit": fit.cluster_fit[f"{kind}_fit"] for kind in ("multiple", "regression")
        }
    looks = Palette.of_texts(list(fits), view.style)
    ends = [np.column_stack([across, each.to_numpy()[view.clusters]]) for each in fits.values()]
    marks: list[Mark] = [Segments("stems", ends[0] * [1, 0], ends[0], GREY, faint=True)]
    for code, (name, points) in enumerate(zip(fits, ends, strict=True)):
        marks.append(
            Dots(name, points, looks.colours[[code]], [looks.markers[code]], view.cluster_texts)
        )
    panel = Panel(
        marks, keys=(looks.keys() if len(fits) > 1 else []), ticks={0: (across, view.cluster_texts)}
    )
    return Picture("Fit by cluster", [panel], [view.group, "Fit"], is_map=False)


def _categories(view: ClusterView, tables: list[pd.DataFrame], looks: Palette) -> list[Any]:
    texts = [
        [as_character(label) for label in table.index.get_level_values(-1)] for table in tables
    ]
    return list(
        pieces.of_variables(np.vstack([view.coordinates(table) for table in tables]), texts, looks)
    )


def _set_title(name: Hashable) -> str:
    return f"set {name}" if options.is_whole(name) else as_character(name)


TYPES: dict[str, Callable[[ClusterView], Picture]] = {
    each.__name__: each
    for each in (discrimplot, dmplot, catplot, objplot, fitplot, quantplot, slopeplot)
}
