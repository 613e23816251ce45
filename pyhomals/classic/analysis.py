"""An exact fit as it is interpreted, and the same model fitted to other rows."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from pyhomals.classic.data import with_sets_blanked
from pyhomals.classic.exact_solver import solve_exactly
from pyhomals.classic.fields import HomalsFields
from pyhomals.classic.specification import HomalsModel
from pyhomals.classic.tables import SetTables
from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.control import Control
from pyhomals.core.errors import PyhomalsError, listing
from pyhomals.results.analysis import Analysis, Estimates
from pyhomals.results.base import dimension_labels
from pyhomals.tables.coding import Variable


class HomalsAnalysis(Analysis):
    merges_rows = True

    def __init__(self, fit: HomalsFields) -> None:
        names, dimensions = list(fit.catscores), dimension_labels(fit.ndim)
        in_memory = isinstance(fit.objscores, pd.DataFrame)
        scores = fit.objscores[dimensions].to_numpy() if in_memory else np.zeros((0, fit.ndim))
        placed = ~np.isnan(scores[:, 0])
        self.fit, self.listed = fit, [True] * len(names)
        self.index = fit.objscores.index[placed] if in_memory else pd.Index([])
        self.variables = [variable.at_rows(placed) for variable in fit._variables]
        self.weights = None if fit.weights is None else fit.weights[placed]
        sets = [[names.index(name) for name in members] for members in fit.sets]
        self._plain = HomalsModel(fit.ndim, [], fit.level.tolist(), fit.active.tolist(), sets)
        self.sets = self._plain.active_sets
        transformations = [fit.low_rank[name].to_numpy() for name in names]
        loadings = [fit.loadings[name][dimensions].to_numpy() for name in names]
        eigenvalues = fit.eigenvalues.to_numpy() * len(self.sets)
        self.estimates = Estimates(scores[placed], transformations, loadings, eigenvalues)
        self._start = self.estimates.categories

    @cached_property
    def model(self) -> HomalsModel:
        """A result does not say which ranks were given, but only a free variable has a mean."""
        ranks: list[int | None] = []
        for counts, values in zip(self.counts, self.estimates.transformations, strict=True):
            free = np.abs(counts @ values).max() > 1e-9 * counts.sum()
            ranks.append(None if free else values.shape[1])
        return replace(self._plain, ranks=ranks)

    def require_mca(self, function: str) -> None:
        self.require_rows(function)
        self.require_no_sets(function)
        model, sizes = self.model, [variable.size for variable in self.variables]

        def is_free(place: int) -> bool:
            full = model.rank(place, sizes[place]) == min(model.ndim, sizes[place] - 1)
            return sizes[place] == 2 or (full and model.levels[place] == "nominal")

        if restricted := [
            self.variables[place].name for place in self.active if not is_free(place)
        ]:
            raise PyhomalsError(
                f"{function} is for MCA, but a rank or a level restricts {listing(restricted)}."
            )

    def _solve(
        self, variables: list[Variable], kept: list[Ints], weights: Floats | None, rows: Ints | None
    ) -> Estimates:
        fit, responses = self.fit, with_sets_blanked(variables, self.model, weights).fitted_part()
        starts = [[start[own] for start, own in zip(self._start, kept, strict=True)]]
        tables, control = SetTables(responses, self.model), Control(fit.itermax, fit.eps)
        cold = rows is None
        found = solve_exactly(
            tables, self.model, control, () if cold else starts, cold, factored=False
        )
        transformations = [each.transformation for each in found.variables]
        loadings = [each.loadings for each in found.variables]
        values = found.eigenvalues * len(self.sets)
        return Estimates(found.object_scores, transformations, loadings, values, found.converged)
