"""A fit as it is interpreted, and the same model fitted to other rows."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from pyhomals.classic.analysis import HomalsAnalysis
from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.control import Control
from pyhomals.results.analysis import Analysis, Estimates
from pyhomals.results.base import dimension_labels
from pyhomals.scaling.engine import ScalingTask, scale
from pyhomals.scaling.fitted import Transformed
from pyhomals.scaling.optimum import minimise
from pyhomals.scaling.spaces import Space, Term
from pyhomals.tables.coding import Variable


class PassiveAnalysis(HomalsAnalysis):
    """`princals` with missing="passive", which is no MCA even where its variables are binary."""

    require_mca = Analysis.require_mca


class GifiAnalysis(Analysis):
    def __init__(
        self, parts: list[Transformed], scores: pd.DataFrame, rhat: pd.DataFrame, control: Control
    ) -> None:
        self._parts, self.index, self._control = parts, scores.index, control
        self.variables = [part.term.column.variable for part in parts]
        self.listed = [part.term.is_categorical for part in parts]
        self.sets = [[place] for place, part in enumerate(parts) if part.term.active]
        ndim = parts[0].loadings.shape[1]
        active = [part.term.active for part in parts for _ in part.loadings]
        values = np.linalg.eigvalsh(rhat.to_numpy()[active][:, active])[::-1]
        own = _of_parts(parts, scores[dimension_labels(ndim)].to_numpy(), values[:ndim], True)
        # R's weights lag half an iteration behind its loadings, which are these correlations.
        unit = own.scores / len(scores) ** 0.5
        loadings = [part.by_cell[part.cells].T @ unit for part in parts]
        self.estimates = replace(own, loadings=loadings)

    def _solve(
        self, variables: list[Variable], kept: list[Ints], weights: Floats | None, rows: Ints | None
    ) -> Estimates:
        def start(place: int, space: Space) -> Floats:
            part = self._parts[place]
            by_cell = np.zeros((space.cells.size, len(part.loadings)))
            by_cell[space.cells.codes] = part.by_cell[part.cells[rows]]
            return by_cell

        terms = list(map(_on_rows, (part.term for part in self._parts), variables, kept))
        task = ScalingTask(terms, self.sets, len(self.dimensions), self._control)
        scaling = scale(task, partial(minimise, first=None if rows is None else start))
        found = scaling.solution
        values = (found.loadings[scaling.system.active] ** 2).sum(axis=(0, 1))
        return _of_parts(scaling.parts, found.object_scores, values, found.converged)


def _on_rows(term: Term, variable: Variable, kept: Ints) -> Term:
    column = replace(term.column, variable=variable, values=term.column.values[kept])
    knots = column.values[1:-1] if term.is_categorical and term.degree == 1 else term.knots
    return replace(term, column=column, knots=knots)


def _of_parts(
    parts: Sequence[Transformed], scores: Floats, eigenvalues: Floats, converged: bool
) -> Estimates:
    transformations = [part.by_category(part.by_cell) * len(scores) ** 0.5 for part in parts]
    standard = scores / np.sqrt((scores**2).mean(axis=0))
    loadings = [part.loadings for part in parts]
    return Estimates(standard, transformations, loadings, eigenvalues, converged)
