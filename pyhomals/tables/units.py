"""A variable as every exact fit sees it: cells, and the values that they may take."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from pyhomals.core.arrays import Floats, Ints
from pyhomals.tables.coding import Variable

Order = Literal["", "s", "p", "t", "fixed"]


@dataclass(frozen=True, eq=False)
class Unit:
    """Up to `copies` transformations of one variable, each with a value for every cell.

    Attributes
    ----------
    place, set : the variable's column and its set, from 0. An inactive one has the set None.
    cells : the cell of each row. A row with none takes no part in the unit's set.
    categories : the category of each of the first cells. Later cells stand for missing answers.
    start : (cells, 1), allowed values of the first copy
    order : how that must rise: not at all, with Kruskal's secondary, primary or tertiary ties, or
        as `start` does
    basis : (first cells, functions), the span of every copy there. None allows any values.
    bends : the cells near which the pieces of a spline join
    centred : whether its values must have the mean 0
    """

    place: int
    set: int | None
    cells: Variable
    categories: Ints
    start: Floats
    copies: int
    order: Order = ""
    basis: Floats | None = None
    bends: Sequence[int] = ()
    centred: bool = True

    @property
    def spanned(self) -> tuple[int, int]:
        """The cells that the basis covers, and its functions."""
        return (0, 0) if self.basis is None else (len(self.basis), self.basis.shape[1])

    @property
    def size(self) -> int:
        """Its coefficients: those of the basis, and then one for each other cell."""
        return self.spanned[1] + self.cells.size - self.spanned[0]

    @property
    def breaks_ties(self) -> bool:
        return self.order in ("p", "t")

    def values(self, coefficients: Floats) -> Floats:
        """The values of the cells, (cells, columns)."""
        if self.basis is None:
            return coefficients
        functions = self.basis.shape[1]
        return np.vstack([self.basis @ coefficients[:functions], coefficients[functions:]])

    def products(self, by_cell: Floats) -> Floats:
        """The transpose of `values`."""
        if self.basis is None:
            return by_cell
        return np.vstack([self.basis.T @ by_cell[: len(self.basis)], by_cell[len(self.basis) :]])

    def by_category(self, by_cell: Floats, counts: Floats) -> Floats:
        """Each category's values, as means where ties were broken. NaN where it has no weight."""
        own, weights = by_cell[: len(self.categories)], counts[: len(self.categories)]
        if self.breaks_ties:
            sums = [np.bincount(self.categories, weights * column) for column in own.T]
            weights = np.bincount(self.categories, weights).astype(float)
            own = np.column_stack(sums) / weights.clip(1e-300)[:, None]
        return np.where(weights[:, None] > 0, own, np.nan)
