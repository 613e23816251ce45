"""Units and their tables in orthonormal coordinates, where no step depends on the rows.

A continuous variable has a cell for each row, but its spline has a handful of coordinates.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from pyhomals.algebra.bases import block_diagonal
from pyhomals.core.arrays import Floats, chunks, consecutive_slices
from pyhomals.tables.crosstables import CrossTable, RowOperator, cross_table, in_basis
from pyhomals.tables.indicator import Indicator
from pyhomals.tables.units import Unit

# With up to this many coordinates, a table is a dense array. A larger one is an operator.
LARGEST_DENSE_TABLE = 600
# The weight of a cell that no row has, as a share of the mean. It only has to be positive.
_NO_WEIGHT = 1e-10
_MOST_STEPS = 64
_ROWS_AT_A_TIME = 8_192


class Crossed(NamedTuple):
    """All that an exact fit knows of the rows, by the stacked cells of its units.

    `table` times `scale` is G'M*^-1 G, where M* holds the number of sets that each row answered,
    and `total` is the weighted sum of those. `within` has G'G for each set of several units.
    """

    table: CrossTable
    scale: float
    counts: Floats
    total: float
    within: dict[int, CrossTable]


class UnitSpace:
    """The values that one unit's cells may take, as a space with orthonormal coordinates.

    Lengths are weighted by `counts`, so a sum of squares over the rows is a plain sum of squares of
    the coordinates.
    """

    def __init__(self, unit: Unit, counts: Floats) -> None:
        self.unit, self.counts = unit, np.where(counts > 0, counts, _NO_WEIGHT * counts.mean())
        first, functions = unit.spanned
        self.roots = np.sqrt(np.append(np.ones(functions), self.counts[first:]))
        self.whitening: Floats = np.zeros((0, 0))
        if unit.basis is not None:
            values, vectors = np.linalg.eigh(
                unit.basis.T @ (self.counts[:first, None] * unit.basis)
            )
            self.whitening = vectors / np.sqrt(values.clip(1e-14 * values[-1])) @ vectors.T
        self.margins = self.of(np.ones((len(counts), 1)))[:, 0]
        self.constant = self.margins * unit.centred / np.sqrt(self.counts.sum())

    def whitened(self, columns: Floats) -> Floats:
        """Coefficients from coordinates. Being symmetric, it also makes coordinates of products."""
        found = columns / self.roots[:, None]
        found[: len(self.whitening)] = self.whitening @ columns[: len(self.whitening)]
        return found

    def of(self, by_cell: Floats) -> Floats:
        """The coordinates of the nearest allowed columns."""
        return self.whitened(self.unit.products(self.counts[:, None] * by_cell))

    def values(self, coordinates: Floats) -> Floats:
        return self.unit.values(self.whitened(coordinates))

    @cached_property
    def steps(self) -> Floats:
        """Rising steps at some categories, and last the missing answers: (coordinates, steps).

        Starts are mixtures of these, and so owe nothing to the order of the rows.
        """
        unit, counts = self.unit, self.counts
        observed, last = len(unit.categories), int(unit.categories.max())
        spread = np.linspace(1, last, _MOST_STEPS - 8).round()
        cuts = np.unique(np.r_[spread, 1:5, last - 3 : last + 1].clip(1, last)).astype(int)
        stretches = np.full(len(counts), len(cuts) + 1)
        stretches[:observed] = np.searchsorted(cuts, unit.categories, side="right")
        members = sparse.csr_array(
            (counts, (np.arange(len(counts)), stretches)), (len(counts), len(cuts) + 2)
        )
        first = unit.spanned[0]
        sums = members[first:].toarray()
        if unit.basis is not None:
            sums = np.vstack([(members[:first].T @ unit.basis).T, sums])
        above = np.cumsum(sums[:, -2:0:-1], axis=1)[:, ::-1]
        # Missing answers start at the mean of the others.
        shares = np.cumsum(members.sum(axis=0)[-2:0:-1])[::-1] / counts[:observed].sum()
        return self.whitened(np.hstack([above + sums[:, -1:] * shares, sums[:, -1:]]))


class Operator:
    """A symmetric matrix that is too large to multiply out, known by its product.

    `gram`, if there is one, is a faster way from each unit's centred columns Z_j to Z'TZ.
    """

    def __init__(
        self,
        multiply: Callable[[Floats], Floats],
        gram: Callable[[Sequence[Floats]], Floats] | None = None,
    ) -> None:
        self._multiply, self.gram = multiply, gram

    def __matmul__(self, columns: Floats) -> Floats:
        """The table times a matrix, or times each of a batch of matrices along the first axis."""
        if columns.ndim == 2:
            return self._multiply(columns)
        return np.array([self._multiply(own) for own in columns])


def in_coordinates(
    table: CrossTable, spaces: Sequence[UnitSpace], dense: bool, scale: float = 1.0
) -> Any:
    """The table of these units' cells, for their centred coordinates: an array or an `Operator`."""
    blocks = consecutive_slices(space.unit.size for space in spaces)
    if dense:
        factors = [
            space.whitened(np.eye(space.unit.size) - np.outer(space.constant, space.constant))
            for space in spaces
        ]
        factor = block_diagonal(factors, dense=True)
        return factor.T @ _of_coefficients(table, [space.unit for space in spaces]) @ factor * scale
    spans = consecutive_slices(space.unit.cells.size for space in spaces)
    constant = np.concatenate([space.constant for space in spaces])[:, None]
    starts, sizes = [block.start for block in blocks], [space.unit.size for space in spaces]
    plain = all(space.unit.basis is None for space in spaces)
    roots = np.concatenate([space.roots for space in spaces])[:, None]

    def centred(columns: Floats) -> Floats:
        return columns - constant * np.add.reduceat(constant * columns, starts).repeat(
            sizes, axis=0
        )

    def multiply(columns: Floats) -> Floats:
        columns = centred(columns)
        if plain:
            return centred(table @ (columns / roots) / roots) * scale
        sums = table @ np.vstack(
            [own.values(columns[at]) for own, at in zip(spaces, blocks, strict=True)]
        )
        found = [
            own.whitened(own.unit.products(sums[at])) for own, at in zip(spaces, spans, strict=True)
        ]
        return centred(np.vstack(found)) * scale

    def gram(columns: Sequence[Floats]) -> Floats:
        """The transformed rows take one look-up for each column, and not one in every unit."""
        assert isinstance(table, RowOperator)
        # A row with no cell takes the 0 at the end.
        values = [
            np.vstack([own.values(z), np.zeros(z.shape[1])]).T
            for own, z in zip(spaces, columns, strict=True)
        ]
        total: Any = 0.0
        for rows in chunks(table.indicator.n_rows, _ROWS_AT_A_TIME):
            piece = np.vstack(
                [
                    own.take(space.unit.cells.codes[rows], axis=1)
                    for own, space in zip(values, spaces, strict=True)
                ]
            )
            total = (
                total + piece * (1.0 if table.weights is None else table.weights[rows]) @ piece.T
            )
        return np.asarray(total) * scale

    return Operator(multiply, gram if isinstance(table, RowOperator) else None)


def _of_coefficients(table: CrossTable, units: Sequence[Unit]) -> Floats:
    """B'(G'WG)B, for the bases B of the units."""
    if isinstance(table, np.ndarray) and all(unit.basis is None for unit in units):
        return table
    if not isinstance(table, RowOperator):
        blocks = [own for unit in units for own in _blocks_of(unit) if len(own)]
        return in_basis(
            table, block_diagonal(blocks, dense=sum(map(len, blocks)) <= LARGEST_DENSE_TABLE)
        )
    # A product with the table would pass over the rows anyway, and once for every few columns.
    spans, total = consecutive_slices(unit.size for unit in units), 0.0
    for rows in chunks(table.indicator.n_rows, _ROWS_AT_A_TIME):
        piece = np.zeros((rows.stop - rows.start, spans[-1].stop))
        for unit, span in zip(units, spans, strict=True):
            cells, (first, functions) = unit.cells.codes[rows].astype(np.intp), unit.spanned
            if unit.basis is not None:
                spanned = (cells >= 0) & (cells < first)
                piece[:, span.start : span.start + functions] = (
                    unit.basis.take(cells, 0, mode="clip") * spanned[:, None]
                )
            others = np.flatnonzero(cells >= first)
            piece[others, span.start + functions + cells[others] - first] = 1
        piece *= 1.0 if table.weights is None else np.sqrt(table.weights[rows, None])
        total = total + piece.T @ piece
    return np.asarray(total)


def _blocks_of(unit: Unit) -> list[Floats]:
    return [
        np.zeros(0) if unit.basis is None else unit.basis,
        np.ones(unit.cells.size - unit.spanned[0]),
    ]


class Rows:
    """The rows of some units, which can be crossed under many weights."""

    def __init__(self, units: Sequence[Unit]) -> None:
        self.indicator = Indicator.of([unit.cells for unit in units])
        sets = members_of_sets(units)
        self._joint = {
            own: Indicator.of([units[at].cells for at in sets[own]])
            for own in sets
            if sets[own][1:]
        }
        self.answered = sum((units[own[0]].cells.codes >= 0 for own in sets.values()), np.zeros(1))

    def crossed(self, weights: Floats | None) -> Crossed:
        each = np.ones(len(self.answered)) if weights is None else weights
        if self.answered.min() == self.answered.max():
            table, scale = cross_table(self.indicator, weights), 1 / self.answered[0]
        else:
            table, scale = cross_table(self.indicator, each / self.answered.clip(1)), 1.0
        within = {own: cross_table(indicator, weights) for own, indicator in self._joint.items()}
        return Crossed(
            table, scale, self.indicator.counts(weights), float(each @ self.answered), within
        )


def members_of_sets(units: Sequence[Unit]) -> dict[int, list[int]]:
    """For each set, the positions of its units."""
    members: dict[int, list[int]] = {}
    for position, unit in enumerate(units):
        if unit.set is not None:
            members.setdefault(unit.set, []).append(position)
    return members
