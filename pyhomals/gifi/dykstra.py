"""A monotone spline as R's Gifi finds it: by projecting on splines and on rising vectors in turn.

That stops at a tolerance, often hundreds of steps in and short of the true projection, so only the
same steps give R's numbers. They mostly move a few values, in a tail. So they are taken on the
cells around those alone, and a check shows that no other cell would have taken part.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d

from pyhomals.algebra.cones import increasing
from pyhomals.core.arrays import Flags, Floats
from pyhomals.scaling.spaces import Space

TOLERANCE = 1e-6
MOST_STEPS = 1000
# Cells taken along on each side of those that move, at first.
FIRST_MARGIN = 50


class Dykstra:
    def __init__(self, space: Space) -> None:
        assert space.orthonormal is not None
        self._basis = space.orthonormal
        self._counts = space.counts[: len(self._basis)]
        self._end = space.n_observed

    def __call__(self, target: Floats) -> Floats:
        start = (self._counts * target) @ self._basis
        spline = self._basis @ start
        observed = spline[: self._end]
        moved = increasing(observed, self._counts[: self._end]) != observed
        if not moved.any():
            return spline
        margin, chosen = FIRST_MARGIN, np.zeros(self._end, dtype=bool)
        while True:
            chosen |= maximum_filter1d(moved, 2 * margin + 1)
            if np.count_nonzero(chosen) > self._end / 2:
                chosen[:] = True
            path, gap, moved = self._steps(start, chosen)
            if chosen.all():
                break
            others = self._drawn_in(path, chosen, moved)
            if not others.any():
                break
            moved, margin = moved | others, 2 * margin
        fitted = self._basis @ path[-1]
        fitted[: self._end][chosen] += gap / 2
        return fitted

    def _steps(self, start: Floats, chosen: Flags) -> tuple[Floats, Floats, Flags]:
        """The spline's coefficients at each step, the last gap, and the cells that ever had one."""
        basis, counts = self._basis[: self._end][chosen], self._counts[: self._end][chosen]
        weighted = counts[:, None] * basis
        path, correction, widest = [start], np.zeros(len(basis)), np.zeros(len(basis))
        while True:
            spline = basis @ path[-1]
            gap = increasing(spline - correction, counts) - spline
            sizes = np.abs(gap)
            np.maximum(widest, sizes, out=widest)
            if sizes.max() < TOLERANCE or len(path) == MOST_STEPS:
                break
            correction += gap
            path.append(path[-1] + gap @ weighted)
        moved = np.zeros(self._end, dtype=bool)
        moved[chosen] = widest > 0
        return np.array(path), gap, moved

    def _drawn_in(self, path: Floats, chosen: Flags, moved: Flags) -> Flags:
        """The cells left out that are next to one that moved, or where the spline may fall."""
        rises = np.diff(self._basis[: self._end], axis=0)
        # The path is nearly straight, so a box along its own axes holds it tightly.
        axes = np.linalg.svd(path - path[0], full_matrices=False)[2]
        along = (path - path[0]) @ axes.T
        slopes = rises @ axes.T
        falls = np.minimum(slopes * along.min(axis=0), slopes * along.max(axis=0)).sum(axis=1)
        doubtful = (rises @ path[0] + falls < 0) | moved[:-1] | moved[1:]
        pairs = doubtful & ~(chosen[:-1] & chosen[1:])
        return (np.append(pairs, False) | np.append(False, pairs)) & ~chosen
