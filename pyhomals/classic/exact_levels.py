"""Rank and level restrictions as the paper states them (sections 3.3 and 3.5).

Every restricted Z_j has u'DZ = 0 and Z'DZ = I.
"""

from functools import cached_property

import numpy as np

from pyhomals.algebra.bases import orthogonal_polynomials
from pyhomals.core.arrays import Floats
from pyhomals.tables.coding import Variable, rising_codes
from pyhomals.tables.units import Order, Unit

_ORDERS: dict[str, Order] = {"nominal": "", "ordinal": "s", "numerical": "fixed", "polynomial": ""}


class Restriction:
    """The quantifications that one variable may take.

    Attributes
    ----------
    free : bool
        Whether any Y_j is allowed. Only then may Z_j have a mean, which missing data can give it.
    """

    def __init__(
        self, variable: Variable, counts: Floats, level: str, rank: int, free: bool, centred: bool
    ) -> None:
        self.level, self.rank, self.free = level, rank, free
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
        codes = None if self.level == "nominal" else rising_codes(self._variable)
        return np.arange(len(self._counts), dtype=float) if codes is None else codes

    @cached_property
    def polynomials(self) -> Floats:
        """A Z_j that every level allows."""
        degree = min(self.rank, len(self._counts) - 1)
        return orthogonal_polynomials(self._positions, self._counts, degree)

    def unit(self, place: int, set_number: int | None) -> Unit:
        """The restriction as the engine takes it."""
        line, basis, order = self.polynomials[:, :1], None, _ORDERS[self.level]
        if self.level == "polynomial" or (self.level, self.rank) == ("numerical", 1):
            basis = np.column_stack(
                [np.full(len(line), self._counts.sum() ** -0.5), self.polynomials]
            )
            order = ""
        cells, copies = self._variable, self._variable.size if self.free else self.rank
        return Unit(
            place,
            set_number,
            cells,
            np.arange(cells.size),
            line,
            copies,
            order,
            basis,
            centred=self._centred,
        )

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
