"""All variables side by side, with the cross-tables on which an iteration runs.

The transformations H are held by cell, as Y of shape (cells, most copies): each variable's copies
stand in the first columns of its own rows. The loadings A have shape (variables, most copies, p).
The object scores X are known by their sums G'X, (cells, p).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np

from pyhomals.algebra import gram
from pyhomals.algebra.bases import block_diagonal
from pyhomals.core.arrays import Floats, Ints, chunks, consecutive_slices
from pyhomals.core.errors import PyhomalsError, unsupported_dimensions
from pyhomals.core.limits import check_array_size
from pyhomals.scaling.monotone import Cones, Projector
from pyhomals.scaling.spaces import Space
from pyhomals.tables.crosstables import CrossTable, cross_table, in_basis, is_stored
from pyhomals.tables.indicator import Indicator

MAX_COPIES = 5_000
_LARGEST_DENSE_BASIS = 50_000
_GRAM_ROWS = 8_192


@dataclass(frozen=True)
class JointSet:
    """A set of several variables, with its cells and their table."""

    places: Ints
    rows: Ints
    table: CrossTable


class System:
    """`sets` holds the places of the variables. An inactive variable is fitted as its own set.

    Case `weights` must be positive, and those that the spaces were made with. With a `table` of
    all cells, as for data in parts, the rows are not known.
    """

    def __init__(
        self,
        spaces: Sequence[Space],
        sets: Sequence[list[int]],
        ndim: int,
        weights: Floats | None,
        monotone_spline: Projector,
        table: Floats | None = None,
    ) -> None:
        self.spaces, self.ndim, self.weights = spaces, ndim, weights
        self.total = float(spaces[0].counts.sum())
        self.active = np.array([space.term.active for space in spaces])
        self.copies = np.array([min(space.term.copies, space.dimension) for space in spaces])
        members = ([place for place in places if self.active[place]] for places in sets)
        self.sets = [places for places in members if places]
        self.n_rows = len(spaces[0].cells.codes) if table is None else 0
        self._check_sizes()
        self.table: CrossTable = cross_table(self.indicator, weights) if table is None else table
        self.blocks = consecutive_slices(space.cells.size for space in spaces)
        self.counts = np.concatenate([space.counts for space in spaces])[:, None]
        self.used = np.arange(self.copies.max()) < self.copies[:, None]
        self._sizes = np.array([space.cells.size for space in spaces])
        self._starts = np.array([block.start for block in self.blocks])
        self._monotone_spline = monotone_spline
        self.joint_sets = [self._joint_set(np.array(own)) for own in self.sets if len(own) > 1]

        # Each copy's turn within its set.
        self.turns = np.where(self.used, np.arange(self.copies.max()), -1)
        alone = self.copies.copy()
        for places in (joint.places for joint in self.joint_sets):
            before = np.cumsum(self.copies[places]) - self.copies[places]
            self.turns[places] += before[:, None] * self.used[places]
            alone[places] = 0
        self.has_lone_copies = bool(alone.max() > 1)

    @cached_property
    def indicator(self) -> Indicator:
        return Indicator.of([space.cells for space in self.spaces])

    @cached_property
    def cones(self) -> Cones:
        return Cones(self.spaces, self.blocks, self._monotone_spline)

    def _check_sizes(self) -> None:
        if len(self.sets) < 2:
            raise PyhomalsError(
                f"At least two sets must have an active variable; got {len(self.sets)}."
            )
        rows, total = self.n_rows, int(self.copies[self.active].sum())
        most = min(rows - 1, total) if rows else total
        if self.ndim > most:
            of_rows = f"{rows} rows and " if rows else ""
            reason = f"there are {of_rows}{total} active copies of variables"
            raise unsupported_dimensions(self.ndim, most, reason)
        if self.copies.sum() > MAX_COPIES:
            raise PyhomalsError(
                f"The variables have {self.copies.sum():,} copies in all, and the limit is "
                f"{MAX_COPIES:,}. Use fewer variables or copies."
            )
        cells = max(sum(space.cells.size for space in self.spaces), rows)
        width = int(self.copies.max()) * self.ndim
        check_array_size("The transformations", cells, width, "Lower ndim or copies.")

    def _joint_set(self, places: Ints) -> JointSet:
        return JointSet(
            places,
            np.r_[tuple(self.blocks[place] for place in places)],
            self.table_of(places.tolist()),
        )

    def table_of(self, places: list[int]) -> CrossTable:
        """The cross-table of these variables, in this order."""
        if places == list(range(len(self.spaces))):
            return self.table
        if isinstance(self.table, np.ndarray):
            rows = np.r_[tuple(self.blocks[place] for place in places)]
            return self.table[np.ix_(rows, rows)]
        return cross_table(
            Indicator.of([self.spaces[place].cells for place in places]), self.weights
        )

    def object_scores(self, coefficients: Floats) -> Floats:
        return self.indicator.expand(coefficients) if self.n_rows else coefficients[:0]

    def by_variable(self, by_cell: Floats) -> Floats:
        """Each variable's sum over its cells."""
        return np.add.reduceat(by_cell, self._starts)

    def by_cell(self, by_variable: Any) -> Any:
        return by_variable.repeat(self._sizes, axis=0)

    def stacked(self, transformations: Sequence[Floats]) -> Floats:
        """Y, from each variable's (cells, copies)."""
        stacked = np.zeros((len(self.counts), self.used.shape[1]))
        for block, own in zip(self.blocks, transformations, strict=True):
            stacked[block, : own.shape[1]] = own
        return stacked

    def own(self, transformations: Floats, place: int) -> Floats:
        return transformations[self.blocks[place], : self.copies[place]]

    def scores(self, transformations: Floats, loadings: Floats) -> Floats:
        """H_j A_j by cell, (cells, p)."""
        return np.einsum("kc,kcp->kp", transformations, self.by_cell(loadings))

    def within_sets(self, scores: Floats) -> Floats:
        """For each variable, G_j' times the summed scores of its set."""
        sums = self.counts * scores
        for joint in self.joint_sets:
            sums[joint.rows] = joint.table @ scores[joint.rows]
        return sums

    def products(self, transformations: Floats, by_cell: Floats) -> Floats:
        """Y_j' times a variable's rows of `by_cell`, (variables, most copies, columns)."""
        return self.by_variable(transformations[:, :, None] * by_cell[:, None, :])

    def correlations(self, transformations: Floats) -> Floats:
        """H'H for all copies, in the order of the variables."""
        return self.gram(self.table, transformations, range(len(self.spaces)))

    def gram(self, table: CrossTable, transformations: Floats, places: Sequence[int]) -> Floats:
        """H'H for the copies of these variables, whose cross-table is `table`."""
        blocks = [self.own(transformations, place) for place in places]
        if not is_stored(table):
            # A product with the table would pass over the rows anyway, and for every column.
            cells = [self.spaces[place].cells.codes for place in places]
            pieces = (
                np.hstack([block[own[rows]] for block, own in zip(blocks, cells, strict=True)])
                * (1.0 if self.weights is None else np.sqrt(self.weights[rows, None]))
                for rows in chunks(self.indicator.n_rows, _GRAM_ROWS)
            )
            return reduce(np.add, (piece.T @ piece for piece in pieces))
        size = sum(map(len, blocks)) * sum(block.shape[1] for block in blocks)
        return in_basis(table, block_diagonal(blocks, size <= _LARGEST_DENSE_BASIS))

    def standardised(self, columns: Floats) -> Floats:
        """Each copy centred and of length 1.

        A copy that is constant, as the monotone fit to a falling start is, becomes a rising one.
        """
        centred, squares = self._centred(columns)
        constant = self.used & (squares <= gram.DEPENDENT**2)
        if np.count_nonzero(constant):
            rising = [each.evaluate(np.arange(float(each.n_functions))) for each in self.spaces]
            columns = np.where(self.by_cell(constant), np.concatenate(rising)[:, None], columns)
            centred, squares = self._centred(columns)
        return centred * self.by_cell(np.where(self.used, squares, 1) ** -0.5)

    def _centred(self, columns: Floats) -> tuple[Floats, Floats]:
        means = self.by_variable(self.counts * columns) / self.total
        centred = columns - self.by_cell(means)
        return centred, self.by_variable(self.counts * centred * centred)

    def orthogonalised(self, transformations: Floats) -> Floats:
        """Gram-Schmidt on each variable's copies, which leaves the first as it is."""
        columns = transformations.copy()
        for number in range(1, columns.shape[1]):
            earlier, column = columns[:, :number], columns[:, number : number + 1]
            along = self.by_variable(earlier * (self.counts * column))
            rest = column - (earlier * self.by_cell(along)).sum(axis=1, keepdims=True)
            squares = self.by_variable(self.counts * rest * rest)
            good = squares > gram.DEPENDENT**2
            scaled = rest * self.by_cell(np.where(good, squares, 1) ** -0.5)
            column[:] = np.where(self.by_cell(good), scaled, column)
        return columns
