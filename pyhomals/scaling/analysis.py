"""A fit of the engine as it is interpreted and resampled."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats, Ints, consecutive_slices
from pyhomals.core.control import Control
from pyhomals.results.analysis import Analysis, Coefficients, Estimates
from pyhomals.results.base import dimension_labels
from pyhomals.scaling.fitted import Transformed
from pyhomals.scaling.optimum import units_of
from pyhomals.scaling.spaces import Space
from pyhomals.tables.coding import Variable
from pyhomals.tables.units import Unit


class TermAnalysis(Analysis):
    """`sets` hold places, of inactive variables too. By default each variable is alone."""

    def __init__(
        self,
        parts: Sequence[Transformed],
        scores: Any,
        control: Control,
        eigenvalues: Floats,
        sets: Sequence[Sequence[int]] = (),
        homogeneity: bool = False,
    ) -> None:
        self._parts = parts
        self.homogeneity, self.weights, ndim = homogeneity, parts[0].weights, len(eigenvalues)
        self.control = control._replace(eps=control.eps * ndim)
        self.variables = [part.term.column.variable for part in parts]
        self.cells = [
            Variable(part.name, part.cells, pd.RangeIndex(len(part.by_cell))) for part in parts
        ]
        self.by_cell = [part.by_cell * part.total**0.5 for part in parts]
        self.listed = [part.term.is_categorical for part in parts]
        self.unrestricted = [_is_unrestricted(part, ndim, homogeneity) for part in parts]
        members = sets or [[place] for place in range(len(parts))]
        active = ([place for place in own if parts[place].term.active] for own in members)
        self.sets = [own for own in active if own]

        self.index, self.scores = pd.Index([]), np.zeros((0, ndim))
        correlations = loadings = [part.loadings for part in parts]
        if isinstance(scores, pd.DataFrame):
            self.index, scores = (scores.index, scores[dimension_labels(ndim)].to_numpy())
            self.scores = scores / np.sqrt(np.average(scores**2, 0, self.weights))
            weighted = self.scores * self.row_weights[:, None] / parts[0].total ** 0.5
            correlations = [part.by_cell[part.cells].T @ weighted for part in parts]
        else:
            self.weights = None
        transformations = [
            part.by_category(own) for part, own in zip(parts, self.by_cell, strict=True)
        ]
        # R's weights lag half an iteration behind these correlations, which they should equal.
        self.estimates = Estimates(transformations, correlations, eigenvalues)
        if sets:
            self.estimates = Estimates(transformations, loadings, eigenvalues, correlations)

    @property
    def passive_gaps(self) -> list[Hashable]:
        return []

    def with_coefficients(
        self, stacked: Any, factors: Callable[[Floats], Floats], canonical: bool = True
    ) -> "TermAnalysis":
        """`stacked` has a row for each copy of the first variables."""
        rows = np.asarray(stacked).reshape(len(stacked), -1)
        spans = consecutive_slices(len(part.loadings) for part in self._parts)
        values = [rows[span] for span in spans if span.start < len(rows)]
        self.coefficients = Coefficients(values, factors, canonical)
        return self

    def units_on(self, rows: Ints) -> list[tuple[Unit, Floats]]:
        found: list[tuple[Unit, Floats]] = []
        for place, part in enumerate(self._parts):
            column = replace(part.term.column, variable=self.variables[place].at_rows(rows))
            space = Space(replace(part.term, column=column), lone_maximum=True)
            by_cell = np.zeros((space.cells.size, len(part.loadings)))
            by_cell[space.cells.codes] = part.by_cell[part.cells[rows]]
            units = units_of(space, place, self.set_of.get(place))
            found += [(unit, by_cell[:, first:]) for first, unit in enumerate(units)]
        return found


def _is_unrestricted(part: Transformed, ndim: int, homogeneity: bool) -> bool:
    """In a PCA, one transformation stands for its variable even if there is one dimension."""
    term, copies = part.term, len(part.loadings)
    if copies == len(part.by_cell) - 1:
        return term.is_categorical
    free = term.is_categorical and not (term.missing == "a" and term.column.variable.has_missing())
    return free and not term.breaks_ties and copies - term.ordinal >= max(ndim, 2 - homogeneity)
