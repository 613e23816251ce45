"""Objects merged for drawing: those at one place always, and close ones when there are too many."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats, Ints

# The most dots of objects in a figure, and the fewest that a panel is cut down to.
DOTS_IN_FIGURE = 24_000
DOTS_IN_PANEL = 1_500
# Merged dots are fewer still, so that there is room to size them by count.
_MOST_MERGED = 4_000
_FEWEST_CELLS = 4
_RIM_CELLS = 100


@dataclass(frozen=True)
class Spots:
    """Each spot stands for objects of one group, and is drawn where the first of them lies."""

    rows: Ints
    positions: Floats
    # The number of objects, and their total weight.
    sizes: Ints
    counts: Floats
    groups: Ints
    # Whether spots also stand for objects that are only close.
    approximate: bool
    weighted: bool


class Crowd:
    """Objects at `positions`, (n, dimensions), to be drawn `times` in one figure.

    `window` holds the lowest and highest coordinates on show; merging is finest inside it.

    >>> spots = Crowd(np.array([[0.0, 1.0], [2.0, 2.0], [0.0, 1.0]])).spots()
    >>> spots.rows.tolist(), spots.counts.tolist()
    ([0, 1], [2.0, 1.0])
    """

    def __init__(
        self,
        positions: Floats,
        weights: Floats | None = None,
        times: int = 1,
        window: list[tuple[float, float] | None] | None = None,
    ) -> None:
        self.positions, self._weights = positions, weights
        self._most = max(DOTS_IN_FIGURE // times, DOTS_IN_PANEL)
        self._columns = np.ascontiguousarray(positions.T)
        self._ranges = [(column.min(), column.max()) for column in self._columns]
        self._window = [
            (min(given), max(given)) if given else whole
            for given, whole in zip(window or [None] * len(self._ranges), self._ranges, strict=True)
        ]
        self._grids: dict[int, Ints] = {}

    def spots(self, groups: Ints | None = None) -> Spots:
        """The spots, largest first. `groups` holds a code for each object, from -1 up."""
        if groups is None:
            groups = np.zeros(len(self.positions), dtype=np.int8)
        places, n_spots = self._places
        if n_spots <= self._most:
            members, n_spots = _split(places, groups)
        approximate = n_spots > self._most
        # Start from the grid that served the last panel, and make it coarser until few are left.
        most = min(self._most, _MOST_MERGED)
        side = min(self._grids, default=int((4 * most) ** (1 / len(self._columns))))
        while approximate:
            if side not in self._grids:
                self._grids[side] = self._cells(self._window, side)
            members, n_spots = _split(self._grids[side], groups)
            if n_spots <= most or side == _FEWEST_CELLS:
                break
            shrink = 0.95 * (most / n_spots) ** (1 / len(self._columns))
            side = max(int(side * shrink), _FEWEST_CELLS)

        sizes = np.bincount(members)
        counts = np.bincount(members, self._weights).astype(float)
        # Spots are numbered as they first appear, so each new highest number is a first row.
        rows = np.searchsorted(np.maximum.accumulate(members), np.arange(n_spots))
        order = np.argsort(-counts, kind="stable")
        rows = rows[order]
        sized = sizes[order], counts[order], groups[rows]
        return Spots(rows, self.positions[rows], *sized, approximate, self._weights is not None)

    def rim(self, groups: Ints) -> Ints:
        """The rows that can be corners of their group's convex hull: few, in a large crowd.

        A cell is inside the hull if the group has a cell beyond it in each diagonal direction.
        """
        shape = (int(groups.max()) + 2, *[_RIM_CELLS + 3] * len(self._columns))
        if np.prod(shape) > len(groups):
            return np.arange(len(groups))
        cells = np.add(groups, 1, dtype=np.intp) * np.prod(shape[1:]) + self._rim_cells
        filled = np.bincount(cells, minlength=np.prod(shape)).reshape(shape) > 0
        inside = filled.copy()
        for directions in product([1, -1], repeat=len(self._columns)):
            turned = (slice(None), *(slice(None, None, step) for step in directions))
            beyond = filled[turned]
            for axis in range(1, len(shape)):
                beyond = beyond.cumsum(axis) - beyond > 0
            inside &= beyond[turned]
        return np.flatnonzero(~inside.ravel().take(cells))

    @cached_property
    def _rim_cells(self) -> Ints:
        return self._cells(self._ranges, _RIM_CELLS)

    @cached_property
    def _places(self) -> tuple[Ints, int]:
        """A number for each position, where positions that only rounding parts are one."""
        span = max(high - low for low, high in self._ranges)
        cube = [(low, low + span) for low, _ in self._ranges]
        # An odd number of cells keeps round fractions of the span off their borders.
        side = 3 ** min(38 // len(cube), 19)
        places, distinct = pd.factorize(self._cells(cube, side))
        return places, len(distinct)

    def _cells(self, window: list[tuple[float, float]], side: int) -> Ints:
        """Each object's cell in a grid on the window, with a border of cells for all outside."""
        cells = np.zeros(len(self.positions), dtype=np.int64)
        for column, (low, high) in zip(self._columns, window, strict=True):
            steps = (column - low) * (side / ((high - low) or 1.0)) + 1.5
            cells = cells * (side + 3) + steps.clip(0, side + 2).astype(np.int64)
        return cells


def _split(cells: Ints, groups: Ints) -> tuple[Ints, int]:
    members, distinct = pd.factorize(cells * (int(groups.max()) + 2) + groups)
    return members, len(distinct)
