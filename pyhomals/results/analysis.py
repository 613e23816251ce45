"""A fit in the one form that is interpreted and resampled, whichever solver made it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.control import Control
from pyhomals.core.errors import PyhomalsError
from pyhomals.results.base import dimension_labels
from pyhomals.tables.coding import Variable
from pyhomals.tables.units import Unit


@dataclass(frozen=True)
class Estimates:
    """One solution, for scores of variance 1. The lists have an entry for each variable.

    Attributes
    ----------
    transformations, loadings : (categories, copies) and (copies, p)
        A category that the rows lack has NaN.
    eigenvalues : (p,)
        On the scale of PCA: at most the number of active sets.
    correlations : (copies, p)
        Of the copies with the scores, where they are reported in place of the loadings.
    """

    transformations: list[Floats]
    loadings: list[Floats]
    eigenvalues: Floats
    correlations: list[Floats] | None = None

    @property
    def categories(self) -> list[Floats]:
        return [z @ a for z, a in zip(self.transformations, self.loadings, strict=True)]


class Coefficients(NamedTuple):
    """A fit's coefficients for its first variables, each (copies, p).

    They are the loadings times `factors` of the eigenvalues. If `canonical`, the dimensions are
    canonical variates, which no rotation may mix.
    """

    values: list[Floats]
    factors: Callable[[Floats], Floats]
    canonical: bool


class Analysis(ABC):
    """The rows are those that have scores. The lists have an entry for each variable.

    Attributes
    ----------
    sets : the places of the active variables
    cells, by_cell : each row's cell, and each cell's transformed values
        Missing answers have cells of their own, unless they are passive.
    listed : whether its categories are worth a table; a spline's values are not
    unrestricted : whether its categories may lie anywhere, as in MCA
    scores : (rows, p)
    control : with `eps` on the scale of the sum of the eigenvalues, each at most 1
    """

    variables: list[Variable]
    sets: list[list[int]]
    cells: list[Variable]
    by_cell: list[Floats]
    listed: list[bool]
    unrestricted: list[bool]
    estimates: Estimates
    scores: Floats
    index: pd.Index
    weights: Floats | None
    control: Control
    coefficients: Coefficients | None = None
    # Whether it is read as an MCA, if nothing restricts it. Otherwise it is read as a PCA.
    homogeneity = True

    @property
    def names(self) -> list[Hashable]:
        return [variable.name for variable in self.variables]

    @cached_property
    def active(self) -> list[int]:
        return sorted(place for places in self.sets for place in places)

    @cached_property
    def set_of(self) -> dict[int, int]:
        return {place: number for number, places in enumerate(self.sets) for place in places}

    @cached_property
    def counts(self) -> list[Floats]:
        return [variable.counts(self.weights) for variable in self.variables]

    @cached_property
    def row_weights(self) -> Floats:
        return np.ones(len(self.index)) if self.weights is None else self.weights

    @cached_property
    def dimensions(self) -> pd.Index:
        return dimension_labels(len(self.estimates.eigenvalues))

    @property
    def is_mca(self) -> bool:
        return self.homogeneity and all(self.unrestricted[place] for place in self.active)

    @property
    def is_single(self) -> bool:
        """Whether each active variable is alone in its set, and has one transformation."""
        return sum(len(self.estimates.loadings[place]) for place in self.active) == len(self.sets)

    @property
    def passive_gaps(self) -> list[Hashable]:
        """The active variables in which a row that counts takes no part."""
        counted = self.row_weights > 0
        return [
            self.names[at] for at in self.active if self.cells[at].at_rows(counted).has_missing()
        ]

    def accounted(self) -> Floats:
        """The variance of the active variables that each dimension accounts for.

        It is the eigenvalue, unless single transformations have passive gaps.
        """
        if not (self.is_single and self.passive_gaps):
            return self.estimates.eigenvalues
        self.require_rows("With passive gaps, the variance that is accounted for")
        return np.sum([self.where_answered(place) for place in self.active], axis=0)

    def where_answered(self, place: int) -> Floats:
        """The share of a variable that each dimension accounts for, in the rows that answered it.

        For a single transformation, that is what it adds to the squared multiple correlation.
        """
        codes, found = self.cells[place].codes, np.zeros(len(self.dimensions))
        roots = np.sqrt(self.row_weights * (codes >= 0))[:, None]
        own, scores = roots * self.by_cell[place][codes], roots * self.scores
        if self.is_single and own.shape[1] == 1:
            squares = np.linalg.qr(np.hstack([roots, scores, own])).R[1:, -1] ** 2
            found[: len(squares)] = squares[: len(found)] / squares.sum()
            return found
        residuals = (
            ((scores - design @ np.linalg.lstsq(design, scores, 1e-10)[0]) ** 2).sum(axis=0)
            for design in (np.hstack([roots, own]), roots)
        )
        return 1 - next(residuals) / next(residuals).clip(1e-300)

    def category_index(self, places: Sequence[int]) -> pd.MultiIndex:
        """Labels go as text, or the 1 of one variable and the True of another would be one."""
        chosen = [self.variables[place] for place in places]
        pairs = [(each.name, text) for each in chosen for text in each.texts()]
        return index_of(pairs, ["variable", "category"])

    def require_rows(self, function: str) -> None:
        if not len(self.index):
            raise PyhomalsError(f"{function} needs the rows in memory. Fit data.compute().")

    def require_no_sets(self, function: str) -> None:
        if self.coefficients or any(len(places) > 1 for places in self.sets):
            raise PyhomalsError(
                f"{function} is not defined for a fit with sets of variables, which variance, "
                "bootstrap and permutation_test take."
            )

    def gaps(self, place: int) -> Any:
        """The rows that did not answer this variable."""
        return self.variables[place].codes < 0

    @abstractmethod
    def units_on(self, rows: Ints) -> list[tuple[Unit, Floats]]:
        """The model for these rows, which show every category, and the fit's own copies by cell."""


def index_of(keys: Sequence[tuple[Any, ...]], names: list[str]) -> pd.MultiIndex:
    """With levels in the order of the keys, so that pandas looks them up without a warning."""
    columns = (pd.Series([key[at] for key in keys], dtype=object) for at in range(len(names)))
    codes, levels = zip(*(column.factorize() for column in columns), strict=True)
    return pd.MultiIndex(levels, codes, names=names)
