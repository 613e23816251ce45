"""A fit in the one form that is interpreted and resampled, whichever solver made it."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.errors import PyhomalsError
from pyhomals.results.base import dimension_labels
from pyhomals.tables.coding import Variable
from pyhomals.tables.screening import require_variation


@dataclass(frozen=True)
class Estimates:
    """One solution, for scores of variance 1. The lists have an entry for each variable.

    Attributes
    ----------
    transformations, loadings : (categories, copies) and (copies, p)
        A category that the rows lack has NaN.
    eigenvalues : (p,)
        On the scale of PCA: at most the number of active sets.
    """

    scores: Floats
    transformations: list[Floats]
    loadings: list[Floats]
    eigenvalues: Floats
    converged: bool = True

    @property
    def categories(self) -> list[Floats]:
        return [z @ a for z, a in zip(self.transformations, self.loadings, strict=True)]


class Analysis(ABC):
    """`variables` hold the rows that have scores, and `sets` the places of the active variables.

    `listed` says which variables have categories worth a table; a spline's values are not.
    """

    variables: list[Variable]
    sets: list[list[int]]
    listed: list[bool]
    estimates: Estimates
    index: pd.Index
    weights: Floats | None = None
    # Whether `refit` takes case weights, so that equal rows need fitting only once.
    merges_rows = False

    @property
    def names(self) -> list[Hashable]:
        return [variable.name for variable in self.variables]

    @cached_property
    def active(self) -> list[int]:
        return sorted(place for places in self.sets for place in places)

    @cached_property
    def counts(self) -> list[Floats]:
        return [variable.counts(self.weights) for variable in self.variables]

    @property
    def dimensions(self) -> pd.Index:
        return dimension_labels(len(self.estimates.eigenvalues))

    def category_index(self, places: Sequence[int]) -> pd.MultiIndex:
        """Labels go as text, or the 1 of one variable and the True of another would be one."""
        chosen = [self.variables[place] for place in places]
        pairs = [(each.name, text) for each in chosen for text in each.texts()]
        return index_of(pairs, ["variable", "category"])

    def require_rows(self, function: str) -> None:
        if not len(self.index):
            raise PyhomalsError(f"{function} needs the rows in memory. Fit data.compute().")

    def require_no_sets(self, function: str) -> None:
        if any(len(places) > 1 for places in self.sets):
            raise PyhomalsError(f"{function} is not defined for a fit with sets of variables.")

    def require_mca(self, function: str) -> None:
        raise PyhomalsError(f"{function} is for MCA, which homals(exact=True) fits.")

    def refit(self, rows: Sequence[Ints], weights: Floats | None, warm: bool) -> Estimates:
        """The optimum for these rows of each variable. With `warm`, the one nearest to the fit."""
        taken = [each.at_rows(own) for each, own in zip(self.variables, rows, strict=True)]
        kept: list[Ints] = [np.flatnonzero(each.counts()) for each in taken]
        # An inactive variable that is constant here must not cost the others their resample.
        idle = [at for at, own in enumerate(kept) if len(own) < 2 and at not in self.active]
        for place in idle:
            kept[place] = np.arange(2)
            taken[place] = replace(taken[place], codes=np.arange(len(rows[0])) % 2)
        variables = [each.with_categories(own) for each, own in zip(taken, kept, strict=True)]
        require_variation(variables)
        found = self._solve(variables, kept, weights, rows[0] if warm else None)
        whole = []
        for variable, own, values in zip(self.variables, kept, found.transformations, strict=True):
            whole.append(np.full((variable.size, values.shape[1]), np.nan))
            whole[-1][own] = values
        loadings = [own * np.nan if at in idle else own for at, own in enumerate(found.loadings)]
        return replace(found, transformations=whole, loadings=loadings)

    @abstractmethod
    def _solve(
        self, variables: list[Variable], kept: list[Ints], weights: Floats | None, rows: Ints | None
    ) -> Estimates:
        """`rows` are given where the fit's own solution is to be the only start."""


def index_of(keys: Sequence[tuple[Any, ...]], names: list[str]) -> pd.MultiIndex:
    """With levels in the order of the keys, so that pandas looks them up without a warning."""
    columns = (pd.Series([key[at] for key in keys], dtype=object) for at in range(len(names)))
    codes, levels = zip(*(column.factorize() for column in columns), strict=True)
    return pd.MultiIndex(levels, codes, names=names)
