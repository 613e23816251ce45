"""All variables side by side, and the steps of an iteration on their cross-tables.

The transformations H are held by cell, as Y of shape (cells, most copies): each variable's copies
stand in the first columns of its own rows. The loadings A have shape (variables, most copies, p).
The object scores X are known by their sums G'X, (cells, p).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from scipy.linalg import lapack

from pyhomals.core import gram
from pyhomals.core.arrays import Flags, Floats, Ints, chunks
from pyhomals.core.bases import block_diagonal
from pyhomals.core.crosstables import CrossTable, cross_table, in_basis, is_stored
from pyhomals.core.errors import PyhomalsError, unsupported_dimensions
from pyhomals.core.indicator import Indicator
from pyhomals.core.limits import check_array_size
from pyhomals.splines.monotone import Cones
from pyhomals.splines.spaces import Space

MAX_COPIES = 5_000
_LARGEST_DENSE_BASIS = 50_000
_GRAM_ROWS = 8_192
_FEW_CELLS = 200


@dataclass(frozen=True)
class _JointSet:
    """A set of several variables, with its cells and their table."""

    places: Ints
    rows: Ints
    table: CrossTable


class _AllSets:
    """Every set in one block-diagonal table, since on few cells the cost is the number of calls."""

    def __init__(self, table: Floats, set_of: Ints, sizes: Ints, used: Flags) -> None:
        owners, (variables, copies) = np.arange(len(sizes)).repeat(sizes), np.nonzero(used)
        self.table = table * (set_of[owners, None] == set_of[owners])
        self._set_of_copy = set_of[variables]
        self._entries = np.arange(len(owners))[:, None] * used.shape[1] + copies
        self._own = (owners[:, None] == variables).astype(float)
        self._used = used

    def regress(self, transformations: Floats, sums: Floats) -> Floats:
        basis = transformations.take(self._entries) * self._own
        table, products = basis.T.dot(self.table.dot(basis)), basis.T.dot(sums)
        kept, lower = gram.independent_columns(table)
        if len(kept) == len(table):
            products = lapack.dpotrs(lower, products, lower=True)[0]
        else:
            # Which of a collinear set's copies is dropped must not depend on the other sets.
            for own in np.unique(self._set_of_copy)[:, None] == self._set_of_copy:
                products[own] = gram.least_squares(table[own][:, own], products[own])
        loadings = np.zeros((*self._used.shape, sums.shape[1]))
        loadings[self._used] = products
        return loadings


class System:
    """`sets` holds the places of the variables. An inactive variable is fitted as its own set.

    Case `weights` must be positive, and those that the spaces were made with.
    """

    def __init__(
        self,
        spaces: Sequence[Space],
        sets: Sequence[list[int]],
        ndim: int,
        alternating: bool,
        weights: Floats | None = None,
    ) -> None:
        self.spaces, self.ndim, self._weights = spaces, ndim, weights
        self._total = float(spaces[0].counts.sum())
        self.active = np.array([space.term.active for space in spaces])
        self.copies = np.array([min(space.term.copies, space.dimension) for space in spaces])
        members = ([place for place in places if self.active[place]] for places in sets)
        self.sets = [places for places in members if places]
        self._check_sizes()

        self.indicator = Indicator.of([space.cells for space in spaces])
        self.table = cross_table(self.indicator, weights)
        self.blocks = self.indicator.blocks
        self.counts = np.concatenate([space.counts for space in spaces])[:, None]
        self.used = np.arange(self.copies.max()) < self.copies[:, None]
        self._sizes = np.array([space.cells.size for space in spaces])
        self._starts = np.array([block.start for block in self.blocks])
        self._all_active = bool(self.active.all())
        self._cones = Cones(spaces, self.blocks, alternating)
        self._restricted = [place for place, space in enumerate(spaces) if space.restricts]

        self._shared = [np.array(places) for places in self.sets if len(places) > 1]
        set_of, alone = np.arange(len(spaces)), self.copies.copy()
        # Each copy's turn within its set.
        self.turns = np.where(self.used, np.arange(self.copies.max()), -1)
        for places in self._shared:
            before = np.cumsum(self.copies[places]) - self.copies[places]
            self.turns[places] += before[:, None] * self.used[places]
            set_of[places], alone[places] = places[0], 0
        self._lone_copies = bool(alone.max() > 1)

        self._all_sets: _AllSets | None = None
        self._joint: list[_JointSet] = []
        if self._shared and isinstance(self.table, np.ndarray) and len(self.table) <= _FEW_CELLS:
            self._all_sets = _AllSets(self.table, set_of, self._sizes, self.used)
        else:
            self._joint = [self._joint_set(places) for places in self._shared]

    def _check_sizes(self) -> None:
        if len(self.sets) < 2:
            raise PyhomalsError(
                f"At least two sets must have an active variable; got {len(self.sets)}."
            )
        rows, total = len(self.spaces[0].cells.codes), int(self.copies[self.active].sum())
        if self.ndim > min(rows - 1, total):
            reason = f"there are {rows} rows and {total} active copies of variables"
            raise unsupported_dimensions(self.ndim, min(rows - 1, total), reason)
        if self.copies.sum() > MAX_COPIES:
            raise PyhomalsError(
                f"The variables have {self.copies.sum():,} copies in all, and the limit is "
                f"{MAX_COPIES:,}. Use fewer variables or copies."
            )
        cells = max(sum(space.cells.size for space in self.spaces), rows)
        check_array_size(
            "The transformations",
            cells,
            int(self.copies.max()) * self.ndim,
            "Lower ndim or copies.",
        )

    def _joint_set(self, places: Ints) -> _JointSet:
        rows = np.r_[tuple(self.blocks[place] for place in places)]
        indicator = Indicator.of([self.spaces[place].cells for place in places])
        return _JointSet(places, rows, cross_table(indicator, self._weights))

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
        if self._all_sets:
            return self._all_sets.table.dot(scores)
        sums = self.counts * scores
        for joint in self._joint:
            sums[joint.rows] = joint.table @ scores[joint.rows]
        return sums

    def loss(self, sums: Floats, scores: Floats) -> float:
        """Equation (1), per set and dimension."""
        by_cell = np.einsum("kp,kp->k", scores, self.within_sets(scores) - 2 * sums)
        return max(
            1 + float(self.by_variable(by_cell).dot(self.active)) / (len(self.sets) * self.ndim), 0
        )

    def products(self, transformations: Floats, by_cell: Floats) -> Floats:
        """Y_j' times a variable's rows of `by_cell`, (variables, most copies, columns)."""
        return self.by_variable(transformations[:, :, None] * by_cell[:, None, :])

    def correlations(self, transformations: Floats) -> Floats:
        """H'H for all copies, in the order of the variables."""
        return self._gram(self.table, transformations, range(len(self.spaces)))

    def _gram(self, table: CrossTable, transformations: Floats, places: Sequence[int]) -> Floats:
        blocks = [self.own(transformations, place) for place in places]
        if not is_stored(table):
            # A product with the table would pass over the rows anyway, and for every column.
            cells = [self.spaces[place].cells.codes for place in places]
            pieces = (
                np.hstack([block[own[rows]] for block, own in zip(blocks, cells, strict=True)])
                * (1.0 if self._weights is None else np.sqrt(self._weights[rows, None]))
                for rows in chunks(self.indicator.n_rows, _GRAM_ROWS)
            )
            return reduce(np.add, (piece.T @ piece for piece in pieces))
        size = sum(map(len, blocks)) * sum(block.shape[1] for block in blocks)
        return in_basis(table, block_diagonal(blocks, size <= _LARGEST_DENSE_BASIS))

    def regress(self, transformations: Floats, sums: Floats) -> Floats:
        """A_j = H_j^+ X for every set."""
        if self._all_sets:
            return self._all_sets.regress(transformations, sums)
        products = self.products(transformations, sums)
        loadings = products.copy()
        if self._lone_copies:
            grams = self.products(transformations, self.counts * transformations)
            grams += np.eye(grams.shape[1]) * ~self.used[:, None]
            if np.linalg.det(grams).min() > gram.DEPENDENT:
                loadings = np.linalg.solve(grams, products)
            else:
                loadings = np.array(list(map(gram.least_squares, grams, products)))
        for joint in self._joint:
            used, own = self.used[joint.places], products[joint.places]
            table = self._gram(joint.table, transformations, joint.places.tolist())
            own[used] = gram.least_squares(table, own[used])
            loadings[joint.places] = own
        return loadings

    def bounds(self, loadings: Floats) -> Floats:
        """For each variable, the largest eigenvalue of its set's A'A: kappa in (3)."""
        squares = loadings.transpose(0, 2, 1) @ loadings
        for places in self._shared:
            squares[places] = np.add.reduce(squares.take(places, axis=0))
        return squares[:, 0] if self.ndim == 1 else np.linalg.eigvalsh(squares)[:, -1:]

    def rescaled(
        self, transformations: Floats, loadings: Floats, sums: Floats, steps: Floats, wanted: Flags
    ) -> Floats:
        """The `wanted` copies moved to the target (3), projected on their cones, and normalised."""
        residuals = (sums - self.within_sets(self.scores(transformations, loadings))) / self.counts
        moves = np.einsum("kp,kcp->kc", residuals, self.by_cell(loadings * steps[:, :, None]))
        target = transformations + moves
        fitted, chosen = target.copy(), wanted.tolist()
        for place in self._restricted:
            if any(chosen[place][1:]) or not self.spaces[place].term.ordinal:
                fitted[self.blocks[place]] = self.spaces[place].project(target[self.blocks[place]])
        self._cones.project(target[:, 0], fitted[:, 0], wanted[:, 0].tolist())
        if np.count_nonzero(wanted != self.used):
            fitted = np.where(self.by_cell(wanted), fitted, transformations)
        return self.standardised(fitted)

    def standardised(self, columns: Floats) -> Floats:
        """Each copy centred and of length 1.

        A copy that is constant, as the monotone fit to a falling start is, becomes a rising one.
        """
        centred, squares = self._centred(columns)
        if np.count_nonzero(constant := self.used & (squares <= gram.DEPENDENT**2)):
            rising = [each.evaluate(np.arange(float(each.n_functions))) for each in self.spaces]
            columns = np.where(self.by_cell(constant), np.concatenate(rising)[:, None], columns)
            centred, squares = self._centred(columns)
        return centred * self.by_cell(np.where(self.used, squares, 1) ** -0.5)

    def _centred(self, columns: Floats) -> tuple[Floats, Floats]:
        means = self.by_variable(self.counts * columns) / self._total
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

    def normalised(self, scores: Floats) -> tuple[Floats, Floats]:
        """C and G'X for X = G C, the Gram-Schmidt basis of the active variables' summed scores."""
        coefficients = scores if self._all_active else scores * self.by_cell(self.active)[:, None]
        sums = self.table @ coefficients
        factor = orthonormalising(coefficients.T.dot(sums))
        return coefficients.dot(factor), sums.dot(factor)


def orthonormalising(products: Floats) -> Floats:
    """The upper triangular T that makes columns with these cross-products orthonormal."""
    scale = max(products.diagonal().tolist()) or 1.0
    kept, lower = gram.independent_columns(products * (1e3 / scale))
    if len(kept) < len(products):
        raise unsupported_dimensions(len(products), len(kept), "the variables repeat each other")
    return lapack.dtrtri(lower, lower=True)[0].T * (1e3 / scale) ** 0.5
