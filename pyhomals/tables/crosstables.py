"""Cross-tables G'WG: all that an iteration needs to know of the rows."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from scipy import sparse

from pyhomals.core.arrays import Floats, chunks
from pyhomals.tables.indicator import Indicator

# A table of this many categories is stored densely however few the rows.
ALWAYS_DENSE = 512
# The most cells that a stored table may count (128 MB of them).
MOST_STORED_CELLS = 1 << 24
# Columns that the operator sends through the rows at a time.
_BATCH = 8


class CrossTable(Protocol):
    """G'WG as a dense array, a sparse array or an operator. Solvers need not know which."""

    def __matmul__(self, by_category: Floats, /) -> Floats: ...

    def __getitem__(self, rows: slice, /) -> "CrossTable": ...


@dataclass(frozen=True)
class RowOperator:
    """A table too large to store, applied by a pass over the rows."""

    indicator: Indicator
    weights: Floats | None
    rows: slice | None = None

    def __matmul__(self, by_category: Floats) -> Floats:
        product = np.empty(by_category.shape)
        for batch in chunks(by_category.shape[1], _BATCH):
            by_row = self.indicator.expand(by_category[:, batch])
            if self.weights is not None:
                by_row *= self.weights[:, None]
            product[:, batch] = self.indicator.collect(by_row)
        return product if self.rows is None else product[self.rows]

    def __getitem__(self, rows: slice) -> "RowOperator":
        return RowOperator(self.indicator, self.weights, rows)


@dataclass(frozen=True)
class FactoredTable:
    """A table as two sparse factors, which are multiplied out only if it is small."""

    left: Any
    right: Any

    def __matmul__(self, by_category: Floats) -> Floats:
        return self.left @ (self.right @ by_category)

    def __getitem__(self, rows: slice) -> "FactoredTable":
        return FactoredTable(self.left[rows], self.right)

    def __array__(self, dtype: object = None, copy: object = None) -> Floats:
        return (self.left @ self.right).toarray()


def cross_table(indicator: Indicator, weights: Floats | None) -> CrossTable:
    """G' diag(weights) G, in the form that is cheapest to multiply by."""
    cells = indicator.n_categories**2
    # A stored table pays while it is not much larger than the data that it sums up.
    affordable = min(MOST_STORED_CELLS, 8 * indicator.n_rows * len(indicator.variables))
    between_variables = cells - sum(variable.size**2 for variable in indicator.variables)
    if indicator.n_categories <= ALWAYS_DENSE:
        return indicator.cross(weights, dense=True)
    if between_variables <= affordable:
        return indicator.cross(weights, dense=cells <= 2 * between_variables)
    return RowOperator(indicator, weights)


def is_stored(table: CrossTable) -> bool:
    return isinstance(table, np.ndarray) or sparse.issparse(table)


def in_basis(table: CrossTable, basis: Any) -> Floats:
    """B' (G'WG) B, dense, for a B of shape (categories, columns)."""
    if is_stored(table):
        product = basis.T @ (basis.T @ table).T
        return product.toarray() if sparse.issparse(product) else product
    columns = sparse.csc_array(basis)
    batches = chunks(basis.shape[1], _BATCH)
    return np.hstack([basis.T @ (table @ columns[:, batch].toarray()) for batch in batches])
