"""The indicator matrix G = [G_1 ... G_m], as an operator. It is never stored densely."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from typing import Any

import numpy as np
from scipy import sparse

from pyhomals.core.arrays import Floats, Ints, chunks, consecutive_slices
from pyhomals.core.progress import Progress
from pyhomals.tables.coding import Variable

# Below this many rows, the fixed cost of a bincount for each pair of packs outweighs its speed.
PACKING_ROWS = 2_000
# Rows handled at a time: their temporaries stay in the processor's cache.
CHUNK_ROWS = 1 << 16
_BYTE_VALUES = 256
# From this many rows times packs squared, about a second of bincount, bits are counted instead.
WORK_FOR_BITS = 8e8
# They lose where packs have more categories than this, or where the weights have more values.
_CATEGORIES_IN_PACK, _MOST_CLASSES = 20, 64


class Indicator(ABC):
    """G for some variables: a row per object, a column per category, zeros where missing."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.variables = variables
        self.n_rows = len(variables[0].codes)
        self.blocks = consecutive_slices(variable.size for variable in variables)
        self.n_categories: int = self.blocks[-1].stop

    @staticmethod
    def of(variables: Sequence[Variable], threaded: bool = False) -> "Indicator":
        """The representation that is fastest for this many rows, and in one of several threads."""
        packed = len(variables[0].codes) >= PACKING_ROWS
        return PackedIndicator(variables, threaded) if packed else SparseIndicator(variables)

    @abstractmethod
    def expand(self, by_category: Floats) -> Floats:
        """G Y, (rows, p): for each row, the sum of its categories' values."""

    @abstractmethod
    def collect(self, by_row: Floats) -> Floats:
        """G'X, (categories, p): for each category, the sum of its rows' values."""

    @abstractmethod
    def counts(self, weights: Floats | None) -> Floats:
        """G'w, (categories,): the weighted number of rows in each category."""

    @abstractmethod
    def cross(self, weights: Floats | None, dense: bool) -> Any:
        """G' diag(w) G, (categories, categories), as a dense or a sparse array."""


class SparseIndicator(Indicator):
    """G as a sparse matrix, for few rows."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        super().__init__(variables)
        codes = np.stack([variable.codes for variable in variables], axis=1)
        seen = codes >= 0
        columns = (codes + np.array([block.start for block in self.blocks]))[seen]
        starts = np.concatenate([[0], seen.sum(axis=1).cumsum()])
        self._matrix = sparse.csr_array(
            (np.ones(len(columns)), columns, starts), shape=(self.n_rows, self.n_categories)
        )

    @cached_property
    def _transposed(self) -> Any:
        return self._matrix.T.tocsr()

    def expand(self, by_category: Floats) -> Floats:
        return self._matrix @ by_category

    def collect(self, by_row: Floats) -> Floats:
        return self._transposed @ by_row

    def counts(self, weights: Floats | None) -> Floats:
        return self.collect(np.ones(self.n_rows) if weights is None else weights)

    def cross(self, weights: Floats | None, dense: bool) -> Any:
        weighted = self._transposed
        if weights is not None:
            weighted = weighted.copy()
            weighted.data = weights[weighted.indices]
        table = weighted @ self._matrix
        return table.toarray() if dense else table


@dataclass(frozen=True)
class _Pack:
    """Neighbouring variables coded jointly: one cell for each combination of their answers."""

    codes: Ints
    n_cells: int
    block: slice
    # (cells, categories): the categories that make up each cell. None for a variable too large
    # for a byte, whose cell 0 is its missing value and whose other cells are its categories.
    members: Floats | None
    compiled: bool = False

    def to_categories(self, by_cell: Floats) -> Floats:
        return by_cell[1:] if self.members is None else self.members.T @ by_cell

    def to_cells(self, by_category: Floats) -> Floats:
        if self.members is None:
            return np.vstack([np.zeros_like(by_category[:1]), by_category])
        return self.members @ by_category

    def tally(self, weights: Floats | None) -> Floats:
        """The weighted number of rows in each cell."""
        return self._unweighted_tally if weights is None else self._count(weights)

    @cached_property
    def _unweighted_tally(self) -> Floats:
        return _counted(self, self, 0, self.n_cells) if self.compiled else self._count(None)

    def _count(self, weights: Floats | None) -> Floats:
        by_cell = np.zeros(self.n_cells)
        for rows in _row_chunks(len(self.codes), self.n_cells):
            by_cell += np.bincount(self.codes[rows], _part(weights, rows), self.n_cells)
        return by_cell


class PackedIndicator(Indicator):
    """G as byte codes, several variables to a byte, for many rows.

    With three 5-category variables in a byte, one pass over two bytes counts nine pairs of
    variables at once.
    """

    def __init__(self, variables: Sequence[Variable], threaded: bool = False) -> None:
        super().__init__(variables)
        compiled = threaded and self.n_rows >= CHUNK_ROWS and _can_compile()
        radices = [variable.size + variable.has_missing() for variable in variables]
        self._packs = []
        first = 0
        for end in range(1, len(variables) + 1):
            if end == len(variables) or prod(radices[first : end + 1]) > _BYTE_VALUES:
                block = slice(self.blocks[first].start, self.blocks[end - 1].stop)
                pack = _pack(variables[first:end], radices[first:end], block)
                self._packs.append(replace(pack, compiled=compiled))
                first = end

    def expand(self, by_category: Floats) -> Floats:
        lookups = [
            np.ascontiguousarray(pack.to_cells(by_category[pack.block])) for pack in self._packs
        ]
        by_row = np.zeros((self.n_rows, by_category.shape[1]))
        for rows in chunks(self.n_rows, max(CHUNK_ROWS // (2 * by_row.shape[1]), 64)):
            part = by_row[rows]
            for pack, lookup in zip(self._packs, lookups, strict=True):
                # The codes are in range, and "clip" spares NumPy from checking that.
                part += lookup.take(pack.codes[rows], axis=0, mode="clip")
        return by_row

    def collect(self, by_row: Floats) -> Floats:
        return np.column_stack([self.counts(column) for column in np.asfortranarray(by_row).T])

    def counts(self, weights: Floats | None) -> Floats:
        return np.concatenate([pack.to_categories(pack.tally(weights)) for pack in self._packs])

    def cross(self, weights: Floats | None, dense: bool) -> Any:
        size = len(self._packs)
        if dense and (classes := self._classes_for_bits(weights)):
            from pyhomals.tables.counting import cross_by_bits

            return cross_by_bits(self.variables, classes)
        table = np.empty((self.n_categories, self.n_categories) if dense else (0, 0))
        pieces = np.empty((size, size), dtype=object)
        with Progress("Counting cross-tables", size * (size + 1) // 2) as progress:
            for i, left in enumerate(self._packs):
                for j, right in enumerate(self._packs[i:], start=i):
                    piece = _with_itself(left, weights) if i == j else _joint(left, right, weights)
                    if dense:
                        piece = piece if isinstance(piece, np.ndarray) else piece.toarray()
                        table[right.block, left.block] = piece.T
                        table[left.block, right.block] = piece
                    else:
                        pieces[j, i] = sparse.coo_array(piece.T)
                        pieces[i, j] = sparse.coo_array(piece)
                    progress.step()
        return table if dense else sparse.block_array(pieces, format="csr")

    def _classes_for_bits(self, weights: Floats | None) -> list[tuple[Any, float]]:
        """The rows of each weight, if counting bits is worth loading a compiler for."""
        size = len(self._packs)
        if self.n_rows * size**2 < WORK_FOR_BITS or self.n_categories > _CATEGORIES_IN_PACK * size:
            return []
        if not _can_compile():
            return []
        if weights is None:
            return [(slice(None), 1.0)]
        values = np.unique(weights).tolist()
        if len(values) > min(_MOST_CLASSES, self.n_rows // PACKING_ROWS + 1):
            return []
        return [(np.flatnonzero(weights == value), value) for value in values]


def _can_compile() -> bool:
    """Not under NUMBA_DISABLE_JIT, where a kernel would loop over the rows in Python."""
    from numba import config

    return not config.DISABLE_JIT


def _pack(variables: Sequence[Variable], radices: Sequence[int], block: slice) -> _Pack:
    n_cells = prod(radices)
    if n_cells > _BYTE_VALUES:
        (variable,) = variables
        return _Pack(variable.codes + 1, variable.size + 1, block, None)
    codes = np.zeros(len(variables[0].codes), dtype=np.uint8)
    members = []
    digits = np.unravel_index(np.arange(n_cells), radices)
    for variable, radix, digit in zip(variables, radices, digits, strict=True):
        shift = radix - variable.size  # 1 if digit 0 stands for a missing value
        codes *= radix % _BYTE_VALUES
        codes += variable.codes.astype(np.int8, copy=False).view(np.uint8)
        if shift:
            codes += 1
        members.append(digit[:, None] - shift == np.arange(variable.size))
    return _Pack(codes, n_cells, block, np.hstack(members).astype(float))


def _with_itself(pack: _Pack, weights: Floats | None) -> Any:
    by_cell = pack.tally(weights)
    if pack.members is None:
        return sparse.diags_array(by_cell[1:])
    return pack.to_categories(by_cell[:, None] * pack.members)


def _joint(left: _Pack, right: _Pack, weights: Floats | None) -> Floats:
    n_cells = left.n_cells * right.n_cells
    cell_type = np.uint16 if n_cells < 1 << 16 else np.intp
    if left.compiled and weights is None:
        by_cell = _counted(left, right, right.n_cells, n_cells)
    else:
        by_cell = np.zeros(n_cells)
        for rows in _row_chunks(len(left.codes), n_cells):
            cells: Ints = left.codes[rows].astype(cell_type)
            cells *= right.n_cells
            np.add(cells, right.codes[rows], out=cells, casting="unsafe")
            by_cell += np.bincount(cells, _part(weights, rows), n_cells)
    return right.to_categories(left.to_categories(by_cell.reshape(left.n_cells, -1)).T).T


def _counted(left: _Pack, right: _Pack, stride: int, n_cells: int) -> Floats:
    # Loading numba takes longer than a whole fit in memory.
    from pyhomals.tables.counting import add_pairs

    by_cell = np.zeros(n_cells)
    add_pairs(left.codes, right.codes, stride, by_cell)
    return by_cell


def _row_chunks(n_rows: int, n_cells: int) -> list[slice]:
    # Each chunk fills a table of its own, so it must be a good deal longer than that table.
    return list(chunks(n_rows, max(CHUNK_ROWS, 8 * n_cells)))


def _part(weights: Floats | None, rows: slice) -> Floats | None:
    return None if weights is None else weights[rows]


def by_cluster_and_category(variables: Sequence[Variable], clusters: Ints, n_clusters: int) -> Any:
    """G, sparse, with a column for each category within each cluster."""
    sizes = np.array([variable.size for variable in variables], dtype=np.int32)
    codes = np.stack([variable.codes for variable in variables], axis=1)
    seen, width = codes >= 0, sizes.sum(dtype=np.int32)
    cells = (
        codes + (sizes.cumsum(dtype=np.int32) - sizes) + width * clusters.astype(np.int32)[:, None]
    )[seen]
    # SciPy widens all indices to the type of these.
    ends = np.append(0, seen.sum(axis=1).cumsum()).astype(np.int32)
    return sparse.csr_array((np.ones(len(cells)), cells, ends), (len(codes), n_clusters * width))
