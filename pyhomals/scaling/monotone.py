"""Projections on the cones of increasing transformations. Missing cells are never restricted."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from pyhomals.algebra.cones import MonotoneCone, not_negative, with_primary_ties, with_tertiary_ties
from pyhomals.core.arrays import Floats
from pyhomals.scaling.spaces import Space

Projection = Callable[[Floats], Floats]
Projector = Callable[[Space], Projection]

TIES = {"p": with_primary_ties, "t": with_tertiary_ties}
_CONSTRAINTS_AT_A_TIME = 100


class Cones:
    """The cones of all ordinal variables, on their cells stacked in one vector.

    `monotone_spline` makes the projection for a spline that must rise.
    """

    def __init__(
        self, spaces: Sequence[Space], blocks: Sequence[slice], monotone_spline: Projector
    ) -> None:
        self._one_by_one: list[tuple[int, slice, Projection]] = []
        plain, rows = [], []
        for place, (space, block) in enumerate(zip(spaces, blocks, strict=True)):
            if not space.term.ordinal:
                continue
            end = space.n_observed
            projection: Projection | None = None
            if space.term.frozen:
                projection = partial(_own_values, space)
            elif space.term.breaks_ties:
                projection = partial(
                    TIES[space.term.ties], groups=space.categories, weights=space.counts[:end]
                )
            elif space.orthonormal is not None:
                end = len(space.orthonormal)
                projection = monotone_spline(space)
            if projection is None:
                plain.append(space.counts[:end])
                rows.append(np.arange(block.start, block.start + end))
            else:
                self._one_by_one.append((place, slice(block.start, block.start + end), projection))
        self._plain = (np.concatenate(rows), MonotoneCone(plain)) if plain else None

    def project(self, target: Floats, fitted: Floats, wanted: Sequence[bool]) -> None:
        """Write the projections of `target` into `fitted`, at least for the `wanted` variables."""
        if self._plain:
            rows, cone = self._plain
            fitted[rows] = cone.increasing(target[rows])
        for place, block, projection in self._one_by_one:
            if wanted[place]:
                fitted[block] = projection(target[block])


def _own_values(space: Space, _: Floats) -> Floats:
    values = space.term.column.values
    return (values - values[0]) / np.ptp(values)


class MonotoneSpline:
    """The exact projection, from its dual: non-negative least squares on the rises.

    The rises that are held at 0 seldom change between iterations, so the last ones are tried first.
    """

    def __init__(self, space: Space) -> None:
        assert space.orthonormal is not None
        self._basis = space.orthonormal
        self._weighted = self._basis.T * space.counts[: len(self._basis)]
        rises = np.diff(self._basis[: space.n_observed], axis=0)
        lengths = np.linalg.norm(rises, axis=1)
        real = lengths > 1e-13 * np.abs(self._basis).max()
        self._rises = rises[real] / lengths[real, None]
        self._multipliers, self._on_face = self._rises[:0], np.eye(self._basis.shape[1])

    def __call__(self, target: Floats) -> Floats:
        free = self._weighted.dot(target)
        slack = -1e-11 * math.hypot(*free.tolist())
        fitted = self._on_face.dot(free)
        pulls, rises = self._multipliers.dot(free).tolist(), self._rises.dot(fitted)
        if min(pulls, default=0) < 0 or np.count_nonzero(rises < slack):
            fitted = self._solved(free, slack)
        return self._basis.dot(fitted)

    def _solved(self, free: Floats, slack: float) -> Floats:
        fitted, binding = free, self._rises[:0]
        held = np.zeros(len(self._rises), dtype=bool)
        # Of a hundred thousand constraints a handful bind, so they are added as they are broken.
        while True:
            broken = np.flatnonzero((self._rises @ fitted < slack) & ~held)
            if not len(broken):
                break
            held[broken[:: 1 + len(broken) // _CONSTRAINTS_AT_A_TIME]] = True
            if len(held) <= _CONSTRAINTS_AT_A_TIME:
                held[:] = True
            normals = self._rises[held].T
            multipliers = not_negative(normals, -free)
            fitted, binding = free + normals @ multipliers, normals.T[multipliers > 0]
        self._hold(binding)
        return fitted

    def _hold(self, binding: Floats) -> None:
        """The projection on the face where these rises are 0, and the map to its multipliers."""
        self._multipliers = -np.linalg.pinv(binding.T)
        self._on_face = np.eye(binding.shape[1]) + binding.T @ self._multipliers
