"""The stress of an unfolding of the type "ratio", as a landscape for the search.

A state has the n rows' points and then the m columns', (p, n + m). The loss is the squared
stress-1, which does not depend on the size of the map: the sum of the squared errors over that of
the squared distances.

When each row has its own factor, that loss is a mean of the rows' own stresses, in which a row
counts by its squared distances. It can then be lowered by sending the row that fits best far away.
The guarded loss divides by the geometric mean of the rows' squared distances instead, which one row
can hardly raise. The two are equal when all rows are equally far from the columns.
"""

from typing import NamedTuple

import numpy as np

from pyhomals.core.arrays import Floats
from pyhomals.proximities.solver.geometry import NEAREST
from pyhomals.proximities.solver.landscape import Dice, Landscape, Minimum, keys_of, with_jumps
from pyhomals.proximities.unfolding.descent import UnfoldingModel

# A row can lower the stress by moving far from all columns, where its distances are all alike. It
# has "flown off" if its mean squared distance is this many times the median row's.
_FLOWN = 8
# No step may take a row past this multiple, which ends a hopeless descent early.
_OUT_OF_REACH = 10
# On the same scale, a row's new place counts as near the others up to this multiple.
_NEAR = 2
# A row that looks for a better place goes to the best of so many sites, and takes some steps.
_SITES, _STEPS_OF_A_ROW = 48, 6
_STEPS_AFTER_A_JUMP = 3


class RowSums(NamedTuple):
    """For each member, its tables (n, m), and for each of its rows a column (n, 1).

    `sizes` are the rows' mean squared distances. `gains` is what one more unit of a row's squared
    distances takes off the loss, by raising its denominator, on the scale of the errors.
    """

    loss: Floats
    distances: Floats
    factors: Floats
    sizes: Floats
    gains: Floats


def _distances(rows: Floats, columns: Floats) -> Floats:
    squares = np.zeros((len(rows), rows.shape[2], columns.shape[2]))
    apart = np.empty_like(squares)
    for axis in range(rows.shape[1]):
        np.subtract(rows[:, axis, :, None], columns[:, axis, None], out=apart)
        apart *= apart
        squares += apart
    return np.sqrt(squares, out=squares)


def _row_sums(left: Floats, right: Floats) -> Floats:
    """Each row's sum of the products of two tables, (members, n, 1)."""
    return np.einsum("...ij,...ij->...i", left, right)[..., None]


class UnfoldingLandscape(Landscape):
    """`data` has NaN in the cells that have no weight."""

    def __init__(self, data: Floats, weights: Floats, model: UnfoldingModel, guarded: bool) -> None:
        self.model = model
        self.guarded = guarded
        self._rows_can_fly = model.by_row and not guarded
        # Where rows can fly off, many descents are wasted, so the search needs more of them.
        self.ruggedness = 2 if self._rows_can_fly else 1
        self.pairs = data.size
        self.weights = weights
        self._is_even = bool((weights == 1).all())
        self.values = np.nan_to_num(data / np.nanmax(data))
        self._weighted = weights * self.values
        self._lengths = _row_sums(self._weighted, self.values)
        self._row_masses = weights.sum(axis=1)
        self._column_masses = weights.sum(axis=0)
        self._total = float(weights.sum())
        # The Guttman transform's equations for the columns, once the rows are eliminated.
        shared = weights.T @ (weights / self._row_masses[:, None])
        self._inverse = np.linalg.pinv(np.diag(self._column_masses) - shared, 1e-12, True)

        # Rankings all have the same values, so a row is known by the columns that it gives them to.
        keys = keys_of(data, weights)
        column_keys = keys.sum(axis=0)
        self.dice = Dice(model.effort.seed, column_keys)
        self._row_dice = Dice(model.effort.seed + 1, keys @ column_keys)

    def sides(self, states: Floats) -> tuple[Floats, Floats]:
        """The points of the rows and of the columns."""
        count = len(self.values)
        return states[:, :, :count], states[:, :, count:]

    def measured(self, states: Floats) -> RowSums:
        distances = _distances(*self.sides(states))
        products = _row_sums(self._weighted, distances)
        squares = self._squares(distances)
        if self.model.by_row:
            factors = products / self._lengths
        else:
            factors = products.sum(axis=1, keepdims=True) / self._lengths.sum()
        mean_error = (squares - factors * products).sum(axis=1).clip(0) / self._total

        sizes = (squares / self._row_masses[:, None]).clip(1e-300)
        shares = self._row_masses / self._total
        if self.guarded:
            loss = mean_error / np.exp(shares @ np.log(sizes))
            gains = mean_error[:, None] / sizes
        else:
            loss = mean_error / (shares @ sizes)
            gains = loss[:, None]
        # A map that has shrunk to one point has no errors, and no meaning.
        loss = np.where(squares.any(axis=1), loss, np.inf)
        return RowSums(loss[:, 0], distances, factors, sizes, gains)

    def _squares(self, distances: Floats) -> Floats:
        """Each row's weighted sum of squared distances."""
        return _row_sums(distances if self._is_even else self.weights * distances, distances)

    def _pushes(self, distances: Floats, factors: Floats, gains: Floats) -> Floats:
        """For each cell, the force that drives its row and its column apart, by their distance."""
        if distances.min() < NEAREST:
            distances = np.where(distances < NEAREST, np.inf, distances)
        pushes = self._weighted / distances
        pushes *= factors
        pushes -= (1 - gains) * (1 if self._is_even else self.weights)
        return pushes

    def step(self, states: Floats) -> tuple[Floats, Floats]:
        x, y = self.sides(states)
        at = self.measured(states)
        pushes = self._pushes(at.distances, at.factors, at.gains)
        on_rows = x * _totals(pushes, 2) - y @ pushes.swapaxes(1, 2)
        on_columns = y * _totals(pushes, 1) - x @ pushes

        if self.model.circle == self.model.fixed == "none":
            to_columns = (on_columns + on_rows / self._row_masses @ self.weights) @ self._inverse
            to_rows = (on_rows + to_columns @ self.weights.T) / self._row_masses
        else:
            # In a diagonal metric the steps are shorter, but the nearest allowed points are known.
            to_rows = on_rows / (2 * self._row_masses)
            to_columns = on_columns / (2 * self._column_masses)
        loss = at.loss
        if self._rows_can_fly:
            loss = np.where(_farthest(at.sizes) < _OUT_OF_REACH, loss, np.inf)
        return loss, self.allowed(states + np.concatenate([to_rows, to_columns], axis=2))

    def allowed(self, states: Floats) -> Floats:
        if self.model.circle == self.model.fixed == "none":
            return states
        x, y = self.sides(states)
        x = self._held(x, "row", self._row_masses)
        y = self._held(y, "column", self._column_masses)
        return np.concatenate([x, y], axis=2)

    def _held(self, points: Floats, side: str, masses: Floats) -> Floats:
        """The nearest multiple of the fixed points, or the nearest points on a circle."""
        if self.model.fixed == side:
            assert self.model.coordinates is not None
            shape = self.model.coordinates.T[None]
        elif self.model.circle == side:
            shape = points / np.linalg.norm(points, axis=1, keepdims=True).clip(1e-300)
        else:
            return points
        size = (shape * points).sum(axis=1) @ masses / ((shape**2).sum(axis=1) @ masses)
        return size[:, None, None] * shape

    def from_points(self, x: Floats, y: Floats) -> Floats:
        """The allowed states, from points of any size, (members, p, n) and (members, p, m)."""
        states = self.allowed(np.concatenate([x, y], axis=2))
        return states / states.std(axis=(1, 2), keepdims=True).clip(1e-300)

    def random(self, count: int) -> Floats:
        """Random columns, with each row among those that it prefers."""
        y = self._held(self.dice.normal(count, self.model.ndim), "column", self._column_masses)
        y /= y.std(axis=(1, 2), keepdims=True)
        liking = self.weights * (self.values.max(axis=1, keepdims=True) + 1e-3 - self.values) ** 2
        x = y @ (liking / liking.sum(axis=1, keepdims=True)).T
        x += 0.5 * self._row_dice.normal(count, self.model.ndim)
        return self._settled(self.from_points(x, y))

    def jumped(self, states: Floats) -> Floats:
        """Some columns jump, and the rows follow. With fixed columns, rows jump instead."""
        x, y = self.sides(states)
        if self.model.fixed == "column":
            x = with_jumps(x, self._row_dice)
        else:
            y = with_jumps(y, self.dice)
        return self._settled(self.allowed(np.concatenate([x, y], axis=2)))

    def _settled(self, states: Floats) -> Floats:
        for _ in range(2):
            states = self._reseated(states)
            for _ in range(_STEPS_AFTER_A_JUMP):
                states = self.step(states)[1]
        return states

    def mended(self, states: Floats) -> Floats | None:
        return None if self.model.fixed == "row" else self._reseated(states)

    def _reseated(self, states: Floats) -> Floats:
        """A row cannot pass the columns, so each tries a new place, and keeps the better one."""
        if self.model.fixed == "row":
            return states
        x, y = self.sides(states)
        at = self.measured(states)
        moved = self._best_sites(states, at)
        for _ in range(_STEPS_OF_A_ROW):
            distances = _distances(moved, y)
            factors = at.factors
            if self.model.by_row:
                factors = _row_sums(self._weighted, distances) / self._lengths
            pushes = self._pushes(distances, factors, at.gains)
            force = moved * _totals(pushes, 2) - y @ pushes.swapaxes(1, 2)
            moved = self._on_their_circle(moved + force / self._row_masses, x)

        old, new = (
            self._costs(_row_sums(self._weighted, own), self._squares(own), at)
            for own in (at.distances, _distances(moved, y))
        )
        better = new < old
        if self._rows_can_fly:
            # A move that gains by being far out is often the start of a flight, so every other
            # map makes none.
            sizes = self._squares(_distances(moved, y)) / self._row_masses[:, None]
            near = sizes < _NEAR * np.median(at.sizes, axis=1, keepdims=True)
            better[1::2] &= near[1::2]
        x = np.where(better.swapaxes(1, 2), moved, x)
        return np.concatenate([x, y], axis=2)

    def _best_sites(self, states: Floats, at: RowSums) -> Floats:
        """For each row, the best of some random sites that are not near its present place."""
        x, y = self.sides(states)
        centre = y.mean(axis=2, keepdims=True)
        reach = np.sqrt(np.median(at.sizes, axis=1, keepdims=True))
        # Random mixtures of the columns turn with the map, as sites drawn by axis would not.
        sites = (y - centre) @ self.dice.normal(len(states), _SITES).swapaxes(1, 2)
        sites /= np.linalg.norm(sites, axis=1, keepdims=True).clip(1e-300)
        sites *= 1.6 * reach * self.dice.generator.random((len(states), 1, _SITES))
        sites = self._on_their_circle(centre + sites, x)

        distances = _distances(y, sites)
        costs = self._costs(self._weighted @ distances, self.weights @ distances**2, at)
        costs[_distances(x, sites) < 0.4 * reach] = np.inf
        return np.take_along_axis(sites, costs.argmin(axis=2)[:, None], axis=2)

    def _on_their_circle(self, points: Floats, rows: Floats) -> Floats:
        if self.model.circle != "row":
            return points
        radius = np.linalg.norm(rows[:, :, :1], axis=1, keepdims=True)
        return radius * points / np.linalg.norm(points, axis=1, keepdims=True).clip(1e-300)

    def _costs(self, products: Floats, squares: Floats, at: RowSums) -> Floats:
        """What a row adds to the loss at a place, from its sums of value times d, and of d²."""
        if not self.model.by_row:
            return (1 - at.gains) * squares - 2 * at.factors * products
        errors = squares - products**2 / self._lengths
        masses = self._row_masses[:, None]
        if self.guarded:
            return errors - at.gains * at.sizes * masses * np.log(squares.clip(1e-300))
        return errors - at.gains * squares

    def is_sound(self, minimum: Minimum) -> bool:
        if not self._rows_can_fly:
            return True
        return bool(_farthest(self.measured(minimum.state[None]).sizes)[0] < _FLOWN)


def _farthest(sizes: Floats) -> Floats:
    """For each member, the largest of its rows' sizes over their median."""
    rising = np.sort(sizes[:, :, 0], axis=1)
    count = rising.shape[1]
    return 2 * rising[:, -1] / (rising[:, (count - 1) // 2] + rising[:, count // 2])


def _totals(tables: Floats, axis: int) -> Floats:
    """(members, 1, count). A product with ones is quicker than a sum over a short axis."""
    ones = np.ones(tables.shape[axis])
    return (tables @ ones if axis == 2 else ones @ tables)[:, None]
