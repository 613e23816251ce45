"""A fit as one plot sees it: some dimensions, some variables, and the user's style."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.classic.fields import HomalsFields
from pyhomals.core.arrays import Floats, Ints
from pyhomals.drawing import pictures
from pyhomals.drawing.crowds import Crowd, Spots
from pyhomals.drawing.layout import check_panel_count
from pyhomals.drawing.marks import Dots, Panel, Picture
from pyhomals.drawing.palettes import Palette
from pyhomals.drawing.view import View
from pyhomals.rcompat.text import as_character
from pyhomals.tables.coding import Variable


@dataclass(frozen=True)
class HomalsView(View):
    """`places` are those of the chosen variables, counted from 0."""

    fit: HomalsFields
    all_variables: list[Variable]
    places: list[int]

    @property
    def variables(self) -> list[Variable]:
        return [self.all_variables[place] for place in self.places]

    @property
    def names(self) -> list[str]:
        return [as_character(variable.name) for variable in self.variables]

    def level(self, variable: Variable) -> str:
        return self.fit.level.iloc[self.all_variables.index(variable)]

    def rank(self, variable: Variable) -> int:
        return len(self.fit.loadings[variable.name])

    def fitted_order(self, variable: Variable, palette: Palette) -> list[int]:
        """The order that the fit imposed the level on; the natural one if it imposed none."""
        nominal = self.level(variable) == "nominal"
        return palette.order.tolist() if nominal else list(range(variable.size))

    def quantifications(self, variable: Variable) -> Floats:
        return self.coordinates(self.fit.catscores[variable.name])

    def centroids(self, variable: Variable) -> Floats:
        return self.coordinates(self.fit.cat_centroids[variable.name])

    def first_loadings(self, name: Hashable) -> Floats:
        return self.coordinates(self.fit.loadings[name])[0]

    @cached_property
    def _placed(self) -> Any:
        """The rows that have scores."""
        placed = self.fit.objscores["D1"].notna().to_numpy()
        return slice(None) if placed.all() else placed

    @cached_property
    def scores(self) -> Floats:
        return np.ascontiguousarray(self.coordinates(self.fit.objscores)[self._placed])

    @cached_property
    def row_names(self) -> pd.Index:
        return self.fit.objscores.index[self._placed]

    def codes(self, variable: Variable) -> Ints:
        return variable.codes[self._placed]

    def _crowd(self, times: int) -> Crowd:
        weights = None if self.fit.weights is None else self.fit.weights[self._placed]
        return Crowd(self.scores, weights, times, self.window)

    @cached_property
    def _crowd_in_panels(self) -> Crowd:
        return self._crowd(len(self.places))

    def spots(self, variable: Variable) -> Spots:
        """The objects, apart by their answer to this variable."""
        return self._crowd_in_panels.spots(self.codes(variable))

    def rim(self, variable: Variable) -> tuple[Floats, Ints]:
        """The scores and codes of the objects that can be corners of their category's hull."""
        rows = self._crowd_in_panels.rim(self.codes(variable))
        return self.scores[rows], self.codes(variable)[rows]

    def palette(self, variable: Variable) -> Palette:
        return Palette.of_variable(variable, self.style)

    def variable_palette(self) -> Palette:
        """A look for each variable of the fit, so that a subset keeps its colours."""
        return Palette.of_texts(
            [as_character(each.name) for each in self.all_variables], self.style
        )

    def background_objects(self) -> Dots:
        return pictures.background_objects(self._crowd(1), self.row_names)

    def styled_objects(self) -> Dots:
        index = self.fit.objscores.index
        return pictures.styled_objects(self._crowd(1), self.style, index, self._placed)

    def by_variable(
        self, title: str, panel: Callable[[Variable, Palette], Panel], **settings: Any
    ) -> Picture:
        """A picture with a panel for each variable."""
        check_panel_count(len(self.places))
        panels = [
            replace(panel(variable, self.palette(variable)), name=name)
            for variable, name in zip(self.variables, self.names, strict=True)
        ]
        if "axis_titles" not in settings:
            settings["axis_titles"] = self.axis_titles
        return Picture(title, panels, **settings)
