"""Rank and level restrictions (section 3.3) with the conventions that give R's numbers.

Categories are equally spaced, only the polynomials are centred, and an ordinal fit starts afresh
from the polynomials every time and stops at a fixed absolute tolerance.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from pyhomals.algebra.bases import orthogonal_polynomials
from pyhomals.algebra.cones import MonotoneCone
from pyhomals.core.arrays import Floats

_INNER_TOLERANCE = 1e-6
_INNER_ITERATIONS = 100


class RRestriction:
    """Minimises (17) for one variable."""

    def __init__(self, level: str, rank: int, counts: Floats) -> None:
        self.level, self.rank, self.counts = level, rank, counts
        self._roots = np.sqrt(counts)[:, None]

    @cached_property
    def polynomials(self) -> Floats:
        positions = np.arange(len(self.counts), dtype=float)
        return orthogonal_polynomials(positions, self.counts, self.rank)

    @cached_property
    def _monotone(self) -> "SingleOrdinals":
        return SingleOrdinals([self])

    def factors(self, target: Floats, trace: bool = False) -> tuple[Floats, Floats]:
        """Z, (categories, rank), and A, (rank, p), with Z A close to `target`."""
        if self.level == "nominal":
            return self._leading(target, self.rank)
        if self.level == "ordinal" and self.rank == 1:
            column, loadings = self._monotone.factors(target, trace)
            return column[:, None], loadings
        weighted = self.counts[:, None] * target
        if self.level == "ordinal":
            return self._multiple_ordinal(target, weighted, trace)
        if self.level == "polynomial" or self.rank == 1:
            return self.polynomials, self.polynomials.T @ weighted
        line = self.polynomials[:, :1]
        slope = line.T @ weighted
        free, free_loadings = self._leading(target - line @ slope, self.rank - 1)
        return np.hstack([line, free]), np.vstack([slope, free_loadings])

    def fitted(self, target: Floats, trace: bool) -> Floats:
        transformation, loadings = self.factors(target, trace)
        return transformation @ loadings

    def _leading(self, target: Floats, rank: int) -> tuple[Floats, Floats]:
        """The best approximation of this rank, by the singular value decomposition of (20)."""
        left, values, right = np.linalg.svd(self._roots * target, full_matrices=False)
        return left[:, :rank] / self._roots, values[:rank, None] * right[:rank]

    def _multiple_ordinal(
        self, target: Floats, weighted: Floats, trace: bool
    ) -> tuple[Floats, Floats]:
        """The cone restricted SVD of section 3.5: one monotone column, the others free."""
        basis = self.polynomials
        loadings = basis.T @ weighted
        monotone, direction, free = basis[:, 0], loadings[0], basis[:, 1:]
        total, previous = np.vdot(target, weighted), np.inf
        for _ in range(_INNER_ITERATIONS):
            remainder = target - free @ loadings[1:]
            monotone = self._monotone.unit_fit(remainder @ direction, monotone)
            direction = (self.counts * monotone) @ remainder
            free, _ = self._leading(target - np.outer(monotone, direction), self.rank - 1)
            # Gram-Schmidt in the metric D, which keeps the first column monotone.
            basis, triangle = np.linalg.qr(self._roots * np.column_stack([monotone, free]))
            basis *= np.copysign(1, triangle.diagonal()) / self._roots
            loadings = basis.T @ weighted
            loss = float(total - np.vdot(loadings, loadings))
            if not _keeps_going(previous, loss, trace):
                break
            previous = loss
        return basis, loadings


class SingleOrdinals:
    """Ordinal variables of rank 1, fitted side by side, each until its own loss settles."""

    def __init__(self, restrictions: Sequence[RRestriction]) -> None:
        self._cone = MonotoneCone([each.counts for each in restrictions])
        self._lines = np.concatenate([each.polynomials[:, 0] for each in restrictions])

    def factors(self, target: Floats, trace: bool = False) -> tuple[Floats, Floats]:
        """The stacked z_j, (categories,), and the a_j, (variables, p), of (10)."""
        cone = self._cone
        weighted = cone.weights[:, None] * target
        totals = cone.sums(np.einsum("ks,ks->k", weighted, target))
        columns, loadings = self._lines, cone.sums(self._lines[:, None] * weighted)
        previous: Any = np.inf
        going = np.ones(len(totals), dtype=bool)
        for _ in range(_INNER_ITERATIONS):
            wanted = np.einsum("ks,ks->k", target, loadings[cone.owners])
            columns = np.where(going[cone.owners], self.unit_fit(wanted, columns), columns)
            loadings = cone.sums(columns[:, None] * weighted)
            losses = totals - np.einsum("js,js->j", loadings, loadings)
            going &= _keeps_going(previous, losses, trace)
            if not going.any():
                break
            previous = losses
        return columns, loadings

    def fitted(self, target: Floats, trace: bool) -> Floats:
        columns, loadings = self.factors(target, trace)
        return columns[:, None] * loadings[self._cone.owners]

    def unit_fit(self, wanted: Floats, fallback: Floats) -> Floats:
        """The monotone fits, with z'Dz = 1; `fallback` where a fit is zero."""
        cone = self._cone
        fitted = cone.either_way(wanted)
        lengths = np.sqrt(cone.sums(cone.weights * fitted * fitted))[cone.owners]
        return np.divide(fitted, lengths, out=fallback.copy(), where=lengths > 0)


def _keeps_going(previous: Any, loss: Any, trace: bool) -> Any:
    if trace:
        print(f"    Monotone step, loss: {np.sum(loss):.6f}")
    return (previous - loss >= _INNER_TOLERANCE) & (loss >= _INNER_TOLERANCE)
