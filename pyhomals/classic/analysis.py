"""An exact fit as it is interpreted and resampled."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.classic.exact_levels import Restriction
from pyhomals.classic.fields import HomalsFields
from pyhomals.core.arrays import Floats, Ints, consecutive_slices
from pyhomals.core.control import Control
from pyhomals.results.analysis import Analysis, Estimates
from pyhomals.results.base import dimension_labels
from pyhomals.tables.missing import LABEL
from pyhomals.tables.units import Unit


class HomalsAnalysis(Analysis):
    def __init__(self, fit: HomalsFields, streamed_gaps: Sequence[Hashable] = ()) -> None:
        names, dimensions = list(fit.catscores), dimension_labels(fit.ndim)
        in_memory = isinstance(fit.objscores, pd.DataFrame)
        scores = fit.objscores[dimensions].to_numpy() if in_memory else np.zeros((0, fit.ndim))
        placed = ~np.isnan(scores[:, 0])
        self._fit, self._streamed_gaps = fit, list(streamed_gaps)
        self.scores, self.control = scores[placed], Control(fit.itermax, fit.eps)
        self.index = fit.objscores.index[placed] if in_memory else pd.Index([])
        self.variables = self.cells = [variable.at_rows(placed) for variable in fit._variables]
        self.weights = None if fit.weights is None else fit.weights[placed]
        active = set(fit.active.index[fit.active])
        sets = [[names.index(name) for name in own if name in active] for own in fit.sets]
        self.sets, self.listed = [own for own in sets if own], [True] * len(names)
        self.by_cell = [fit.low_rank[name].to_numpy() for name in names]
        self.unrestricted = [
            len(own) == 2 or (level == "nominal" and own.shape[1] >= min(fit.ndim, len(own) - 1))
            for own, level in zip(self.by_cell, fit.level, strict=True)
        ]
        loadings = [fit.loadings[name][dimensions].to_numpy() for name in names]
        eigenvalues = fit.eigenvalues.to_numpy() * len(self.sets)
        self.estimates = Estimates(self.by_cell, loadings, eigenvalues)

    @property
    def passive_gaps(self) -> list[Hashable]:
        return self._streamed_gaps or super().passive_gaps

    def gaps(self, place: int) -> Any:
        variable = self.variables[place]
        own = self._fit.missing == "category" and LABEL in variable.labels[-1:].tolist()
        return variable.codes == variable.size - 1 if own else super().gaps(place)

    def units_on(self, rows: Ints) -> list[tuple[Unit, Floats]]:
        found = []
        for place, (counts, values) in enumerate(zip(self.counts, self.by_cell, strict=True)):
            # A result does not say which ranks were given, but only a free variable has a mean.
            has_mean = bool(np.abs(counts @ values).max() > 1e-9 * counts.sum())
            variable, level = self.variables[place].at_rows(rows), self._fit.level.iloc[place]
            restriction = Restriction(
                variable, counts, level, values.shape[1], has_mean, not has_mean
            )
            found.append((restriction.unit(place, self.set_of.get(place)), values))
        return found


def standardised(fit: HomalsFields) -> HomalsFields:
    """R's own solution on the scales of an exact one, by regressing its scores on each set."""
    scores = fit._coordinates(fit.objscores)
    placed = ~np.isnan(scores[:, 0])
    variables = {each.name: each.at_rows(placed) for each in fit._variables}
    active, count = set(fit.active.index[fit.active]), placed.sum()
    sets = [[name for name in names if name in active] for names in fit.sets]
    sets = [names for names in sets if names]
    answered = sum(variables[own[0]].codes >= 0 for own in sets) / len(sets)
    scores = scores / np.sqrt(answered @ scores[placed] ** 2 / count)

    low_rank, loadings, eigenvalues = {}, {}, np.zeros(fit.ndim)
    for names in sets + [[name] for name in variables if name not in active]:
        columns = []
        for name in names:
            values, codes = fit.low_rank[name], variables[name].codes
            lengths = np.sqrt(variables[name].counts() @ values.to_numpy() ** 2 / count)
            low_rank[name] = values.div(np.where(lengths > 0, lengths, 1))
            columns.append(low_rank[name].to_numpy()[codes] * (codes >= 0)[:, None])
        design = np.hstack(columns)
        products = design.T @ scores[placed] / count
        weights = np.linalg.lstsq(design.T @ design / count, products, rcond=1e-10)[0]
        eigenvalues += (weights * products).sum(axis=0) * (names[0] in active) / len(sets)
        for name, rows in zip(
            names, consecutive_slices(own.shape[1] for own in columns), strict=True
        ):
            loadings[name] = pd.DataFrame(weights[rows], columns=dimension_labels(fit.ndim))
    return replace(
        fit,
        objscores=pd.DataFrame(scores, fit.objscores.index, dimension_labels(fit.ndim)),
        low_rank=low_rank,
        loadings=loadings,
        eigenvalues=pd.Series(eigenvalues, dimension_labels(fit.ndim)),
    )
