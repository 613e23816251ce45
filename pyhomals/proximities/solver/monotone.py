"""Monotone regression with primary ties for one long vector, again and again on similar targets.

Each call starts from what the last one found, which makes it a few plain passes.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pyhomals.algebra.cones import by_group_and_value, increasing
from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.threads import in_parallel
from pyhomals.proximities.solver import kernels
from pyhomals.proximities.solver.geometry import NO_WEIGHTS, threads_for

_FIRST_PIECE = 128
# Where blocks of ties have this mean size or more, sorting within them is slow. Their values are
# then clipped to limits between neighbouring blocks, which gives the same regression.
_LARGE_TIES = 16
_MOST_NEWTON_STEPS, _SETTLED = 60, 1e-10


class _Blocks(NamedTuple):
    ends: Ints
    sums: Floats
    masses: Floats


class LongRegression:
    """`order` lists the items that take part, and `groups` has their tie blocks, counted from 0."""

    def __init__(self, order: Ints, groups: Ints, weights: Floats | None, size: int) -> None:
        self._order, self._groups = order.astype(np.uint32), groups
        self._weights = NO_WEIGHTS if weights is None else weights[order]
        self._sorted, self._found = np.empty(len(order)), np.zeros(size)
        cuts = np.linspace(0, len(order), threads_for(len(order)) + 1).astype(int).tolist()
        self._parts = [slice(*ends) for ends in pairwise(cuts)]
        sizes = np.diff(cuts).tolist()
        self._hints = [np.append(np.arange(_FIRST_PIECE, own, _FIRST_PIECE), own) for own in sizes]
        self._stacks = [_Blocks(np.empty(own, np.int64), *np.empty((2, own))) for own in sizes]
        self._tied: Ints = np.zeros(0, dtype=np.intp)
        self._ends: Ints | None = None
        self._limits: Floats | None = None
        if groups[-1] + 1 < len(order):
            counts = np.bincount(groups)
            self._tied = np.flatnonzero(counts[groups] > 1)
            self._ends = counts.cumsum() if len(counts) * _LARGE_TIES <= len(order) else None

    def fitted(self, target: Floats) -> Floats:
        """The result is overwritten by the next call."""
        in_parallel(
            lambda part: kernels.gather(target, self._order[part], self._sorted[part]), self._parts
        )
        if self._ends is None or not self._within_limits(self._ends):
            self._sort_ties()
            self._pool()
        return self._found

    def _sort_ties(self) -> None:
        tied = self._tied
        if not len(tied):
            return
        # The items are kept in this order, so that the next iteration's sort has little to do.
        values = self._sorted[tied]
        moved = tied[np.argsort(by_group_and_value(self._groups[tied], values), kind="stable")]
        for array in (self._sorted, self._order, self._weights):
            if len(array):
                array[tied] = array[moved]

    def _pool(self) -> None:
        def pooled(number: int) -> _Blocks:
            part, stack = self._parts[number], self._stacks[number]
            count = kernels.pool(
                self._sorted[part], self._weights[part], self._hints[number], *stack
            )
            return _Blocks._make(each[:count] for each in stack)

        numbers = range(len(self._parts))
        ends, sums, masses = zip(*in_parallel(pooled, numbers), strict=True)
        self._hints = [own.copy() for own in ends]
        # The threads' blocks may still pool with one another.
        joined = np.concatenate(masses)
        levels = np.split(
            increasing(np.concatenate(sums) / joined, joined), np.cumsum(list(map(len, ends)))
        )
        in_parallel(
            lambda at: kernels.spread(
                levels[at], ends[at], self._order[self._parts[at]], self._found
            ),
            numbers,
        )

    def _within_limits(self, ends: Ints) -> bool:
        """The fit holds each block between two rising limits. Newton's method finds those.

        At the solution, a limit is the mean of the values that it cuts off on either side.
        """
        limits = self._limits
        if limits is None:
            starts = np.append(0, ends[:-1])
            means = increasing(np.add.reduceat(self._sorted, starts) / (ends - starts))
            limits = np.concatenate([[-np.inf], (means[1:] + means[:-1]) / 2, [np.inf]])
        own_ends = [(ends - part.start).clip(0, part.stop - part.start) for part in self._parts]
        pieces = list(zip(self._parts, own_ends, strict=True))

        def beyond(piece: tuple[slice, Ints]) -> Floats:
            found, (part, own) = np.zeros((2, len(limits))), piece
            kernels.tails(self._sorted[part], self._weights[part], own, limits, found)
            return found[:, 1:-1]

        for _ in range(_MOST_NEWTON_STEPS if len(ends) > 1 else 0):
            masses, sums = np.sum(in_parallel(beyond, pieces), axis=0)
            inner = limits[1:-1].copy()
            # A limit that cuts nothing off stays, unless its neighbours push it.
            wanted = np.divide(sums, masses, out=inner.copy(), where=masses > 0)
            limits[1:-1] = increasing(wanted, masses.clip(1e-200))
            if np.abs(limits[1:-1] - inner).max() <= _SETTLED * np.abs(inner).max():
                break
        else:
            self._limits = None
            return False
        self._limits = limits
        in_parallel(
            lambda piece: kernels.spread_within(
                self._sorted[piece[0]], limits, piece[1], self._order[piece[0]], self._found
            ),
            pieces,
        )
        return True
