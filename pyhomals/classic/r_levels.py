"""Rank and level restrictions (section 3.3) with the conventions that give R's numbers.

Categories are equally spaced, only the polynomials are centred, and the ordinal fit starts
afresh from a straight line every time and stops at a fixed absolute tolerance.
"""

from functools import cached_property

import numpy as np

from pyhomals.core.arrays import Floats
from pyhomals.core.bases import orthogonal_polynomials
from pyhomals.core.cones import monotone_either_way

_INNER_TOLERANCE = 1e-6
_INNER_ITERATIONS = 100


class RRestriction:
    """Minimises (17) for one variable."""

    def __init__(self, level: str, rank: int, counts: Floats, trace: bool = False) -> None:
        self.level = level
        self.rank = rank
        self._counts = counts
        self._roots = np.sqrt(counts)[:, None]
        self._trace = trace

    @cached_property
    def _polynomials(self) -> Floats:
        positions = np.arange(len(self._counts), dtype=float)
        return orthogonal_polynomials(positions, self._counts, self.rank)

    def factors(self, target: Floats) -> tuple[Floats, Floats]:
        """Z, (categories, rank), and A, (rank, p), with Z A close to `target`."""
        if self.level == "nominal":
            return self._leading(target, self.rank)
        weighted = self._counts[:, None] * target
        if self.level == "ordinal":
            return self._ordinal(target, weighted)
        if self.level == "polynomial" or self.rank == 1:
            return self._polynomials, self._polynomials.T @ weighted
        line = self._polynomials[:, :1]
        slope = line.T @ weighted
        free, free_loadings = self._leading(target - line @ slope, self.rank - 1)
        return np.hstack([line, free]), np.vstack([slope, free_loadings])

    def _leading(self, target: Floats, rank: int) -> tuple[Floats, Floats]:
        """The best approximation of this rank, by the singular value decomposition of (20)."""
        left, values, right = np.linalg.svd(self._roots * target, full_matrices=False)
        return left[:, :rank] / self._roots, values[:rank, None] * right[:rank]

    def _ordinal(self, target: Floats, weighted: Floats) -> tuple[Floats, Floats]:
        """The cone restricted SVD of section 3.5: one monotone column, the others free."""
        basis = self._polynomials
        loadings = basis.T @ weighted
        monotone, direction, free = basis[:, 0], loadings[0], basis[:, 1:]
        total = np.vdot(target, weighted)
        previous = np.inf
        for _ in range(_INNER_ITERATIONS):
            if self.rank == 1:
                monotone = self._monotone(target @ direction, monotone)
                direction = monotone @ weighted
                basis, loadings = monotone[:, None], direction[None]
            else:
                remainder = target - free @ loadings[1:]
                monotone = self._monotone(remainder @ direction, monotone)
                direction = (self._counts * monotone) @ remainder
                free, _ = self._leading(target - np.outer(monotone, direction), self.rank - 1)
                basis = self._orthonormal(np.column_stack([monotone, free]))
                loadings = basis.T @ weighted
            loss = total - np.vdot(loadings, loadings)
            if self._trace:
                print(f"    Monotone step, loss: {loss:.6f}")
            if previous - loss < _INNER_TOLERANCE or loss < _INNER_TOLERANCE:
                break
            previous = loss
        return basis, loadings

    def _monotone(self, target: Floats, fallback: Floats) -> Floats:
        fitted = monotone_either_way(target, self._counts)
        length = (self._counts @ (fitted * fitted)) ** 0.5
        return fitted / length if length > 0 else fallback

    def _orthonormal(self, columns: Floats) -> Floats:
        """Gram-Schmidt in the metric D."""
        basis, triangle = np.linalg.qr(self._roots * columns)
        return basis * np.copysign(1, triangle.diagonal()) / self._roots
