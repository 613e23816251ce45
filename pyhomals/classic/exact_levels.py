"""Rank and level restrictions as the paper states them (sections 3.3 and 3.5).

Every restricted Z_j has u'DZ = 0 and Z'DZ = I, and no step raises the loss.
"""

from functools import cached_property

import numpy as np

from pyhomals.algebra.bases import orthogonal_polynomials
from pyhomals.algebra.cones import MonotoneCone
from pyhomals.core.arrays import Floats
from pyhomals.tables.coding import Variable

_NEGLIGIBLE = 1e-12
_SETTLING_STEPS = 200


class Restriction:
    """The quantifications that one variable may take.

    Attributes
    ----------
    free : bool
        Whether any Y_j is allowed. Only then may Z_j have a mean, which missing data can give it.
    linear : bool
        Whether Z_j is known in advance, so that the allowed Y_j form a vector space.
    """

    def __init__(
        self, variable: Variable, counts: Floats, level: str, rank: int, free: bool, centred: bool
    ) -> None:
        self.level, self.rank, self.free = level, rank, free
        self.linear = (
            level == "polynomial" or (level, rank) == ("numerical", 1) or rank == variable.size - 1
        )
        self._variable = variable
        self._counts = counts
        self._centred = centred
        self._roots = np.sqrt(counts)[:, None]

    @cached_property
    def _positions(self) -> Floats:
        """Where the categories lie: at their values if these follow the order, else evenly."""
        if self.level != "nominal" and (values := self._variable.values()) is not None:
            steps = np.diff(values)
            if (steps > 0).all() or (steps < 0).all():
                return values * np.sign(steps[0])
        return np.arange(len(self._counts), dtype=float)

    @cached_property
    def polynomials(self) -> Floats:
        """A Z_j that every level allows."""
        degree = min(self.rank, len(self._counts) - 1)
        return orthogonal_polynomials(self._positions, self._counts, degree)

    @cached_property
    def _cone(self) -> MonotoneCone:
        return MonotoneCone([self._counts])

    def improve(self, target: Floats, basis: Floats) -> Floats:
        """A Z_j that fits `target` in (17) at least as well as `basis` does."""
        if self.level == "polynomial":
            return self.polynomials
        if self.level == "ordinal":
            return self.completed(target, self._monotone(target, basis))
        return self.completed(target, basis[:, 0])

    def settle(self, target: Floats) -> Floats:
        """The best Z_j for `target`, starting from the polynomials."""
        basis, fit = self.polynomials, 0.0
        for _ in range(_SETTLING_STEPS if self.level == "ordinal" else 1):
            basis = self.improve(target, basis)
            previous, fit = fit, float(np.sum(self.loadings(target, basis) ** 2))
            if fit - previous <= _NEGLIGIBLE * fit:
                break
        return basis

    def loadings(self, target: Floats, basis: Floats) -> Floats:
        """The best A_j for a given Z_j (18a)."""
        return basis.T @ (self._counts[:, None] * target)

    def completed(self, target: Floats, first: Floats) -> Floats:
        """The best Z_j with this first column, which a nominal variable is not held to."""
        if self.level == "polynomial":
            return self.polynomials
        if self.level != "nominal" and self.rank == 1:
            return first[:, None]
        held = [np.full(len(first), self._counts.sum() ** -0.5)] if self._centred else []
        held += [] if self.level == "nominal" else [first]
        fixed = self._roots * np.array(held).reshape(-1, len(first)).T
        scaled = self._roots * target
        leading = np.linalg.svd(scaled - fixed @ (fixed.T @ scaled), full_matrices=False)[0]
        # Singular vectors of a zero singular value are arbitrary; QR keeps them off `fixed`.
        whole = np.linalg.qr(np.hstack([fixed, leading])[:, : self._centred + self.rank])[0]
        basis = whole[:, int(self._centred) :] / self._roots
        if self.level != "nominal":
            basis[:, 0] = first
        return basis

    def oriented(self, basis: Floats) -> Floats:
        """Z_j with each column signed to rise with the categories, or else to end positive."""
        if self.level == "polynomial":
            return basis
        trend = (self._counts * self.polynomials[:, 0]) @ basis
        sizable = np.abs(basis) > 1e-6 * np.abs(basis).max(axis=0)
        last = basis[-1 - sizable[::-1].argmax(axis=0), np.arange(basis.shape[1])]
        return basis * np.sign(np.where(np.abs(trend) > 1e-6, trend, last))

    def _monotone(self, target: Floats, basis: Floats) -> Floats:
        """The best first column for the present loadings, with the other columns left free."""
        loadings = self.loadings(target, basis)
        direction = loadings[0]
        if len(loadings) > 1:
            # The free columns absorb whatever lies along their own loadings.
            others = loadings[1:].T
            direction = direction - others @ np.linalg.lstsq(others, direction, rcond=1e-9)[0]
        scale = np.sqrt(self._counts @ target**2).max()
        if np.linalg.norm(direction) <= 1e-9 * scale:
            return basis[:, 0]
        wanted = target @ direction
        fitted = self._cone.either_way(wanted)
        fitted = fitted - self._counts @ fitted / self._counts.sum()
        length = np.sqrt(self._counts @ fitted**2)
        if length <= 1e-9 * scale * np.linalg.norm(direction):
            return basis[:, 0]
        return fitted / length
