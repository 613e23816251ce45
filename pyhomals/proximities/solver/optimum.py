"""The stress of one table as a landscape, and the informed starts of its search."""

import numpy as np
import scipy

from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.control import Control
from pyhomals.core.progress import Progress
from pyhomals.proximities.input import dist
from pyhomals.proximities.solver import geometry, starts
from pyhomals.proximities.solver.degeneracy import collapse_of
from pyhomals.proximities.solver.landscape import TIGHTER, Dice, Landscape, Minimum, keys_of
from pyhomals.proximities.solver.search import Lowest, lowest_minimum
from pyhomals.proximities.solver.stress import Stress, guttman, majorised
from pyhomals.scaling.descent import Descent
from pyhomals.scaling.search import Effort

# A table with up to this many pairs is also fitted in one and in two extra dimensions, and those
# fits give further starts.
_MOST_PAIRS_FROM_ABOVE = 250_000
# In a table with up to this many pairs, the search also tries moving single objects to better
# places.
_MOST_PAIRS_TO_MEND = 250_000


class TableLandscape(Landscape):
    """Maps of `ndim` free dimensions. A model with restrictions changes the step."""

    def __init__(self, stress: Stress, ndim: int, seed: int) -> None:
        self.stress = stress
        self.laplacian = stress.laplacian
        self.ndim = ndim
        self.pairs = stress.values.size
        keys = dist.sums_by_object(keys_of(stress.values, stress.weights)).sum(axis=0)
        self.dice = Dice(seed, keys)

    def points(self, states: Floats) -> Floats:
        """(members, p, n)."""
        return states

    def from_points(self, points: Floats) -> Floats:
        """The states of allowed maps near these points."""
        return self.allowed(points)

    def step(self, states: Floats) -> tuple[Floats, Floats]:
        at = self.stress.at(states)
        return at.stress, guttman(self.stress, at)

    def random(self, count: int) -> Floats:
        return self.from_points(self.at_usual_size(self.dice.normal(count, self.ndim)))

    def at_usual_size(self, points: Floats) -> Floats:
        """Centred, and with distances as large as the disparities."""
        points = points - points.mean(axis=2, keepdims=True)
        squares = (points * self.laplacian.times(points)).sum(axis=(1, 2), keepdims=True)
        return points * np.sqrt(self.stress.total / squares.clip(1e-300))

    def informed(self, values: Floats, weights: Floats | None) -> Floats:
        """Points from classical scaling, and from shortest paths if pairs are missing."""
        found = [starts.classical(values, self.ndim)[0]]
        paths = starts.shortest_paths(values[0], None if weights is None else weights[0])
        if paths is not None:
            found.append(starts.classical(paths[None], self.ndim)[0])
        return self.nudged(np.array(found))

    def nudged(self, points: Floats) -> Floats:
        """The points with a little noise, because an axis that starts at 0 would stay there."""
        points = self.at_usual_size(points)
        return points + 1e-3 * points.std() * self.dice.normal(*points.shape[:2])

    def is_sound(self, minimum: Minimum) -> bool:
        kind, values = self.stress.transformation.allowed.type, self.stress.values[0]
        points = self.points(minimum.state[None])[:1]
        if kind == "interval":
            # An interval fit with a negative slope is unsound: it puts the most alike objects
            # farthest apart.
            disparities = self.stress.at(points).targets[0]
            return bool(disparities[np.nanargmax(values)] >= disparities[np.nanargmin(values)])
        if kind == "ratio":
            return True
        return collapse_of(values, points[0].T, np.sqrt(minimum.loss)) is None


class FreeLandscape(TableLandscape):
    """The maps of `mds`."""

    def mended(self, states: Floats) -> Floats | None:
        if self.ndim > 1 or self.pairs > _MOST_PAIRS_TO_MEND:
            return reseated(self.stress, states)
        return self.at_usual_size(np.array([reordered(self.stress, x) for x in states]))

    def run_out(self, start: Minimum, control: Control) -> Descent[Minimum]:
        return _polished(self.stress, start, control)


def lowest_stress(stress: Stress, first: Floats, control: Control, effort: Effort) -> Lowest:
    """`first` is R's start, (p, n), whose path is followed to its end before it is improved."""
    ndim, count = first.shape
    landscape = FreeLandscape(stress, ndim, effort.seed)
    informed = [majorised(stress, stress.at_start(first[None]), control).x]
    if not first.any(axis=1).all():
        informed.append(landscape.nudged(first[None]))
    values = stress.values
    paths = starts.shortest_paths(values[0], None if stress.weights is None else stress.weights[0])
    if paths is not None:
        values = paths[None]
        informed.append(landscape.nudged(starts.classical(values, ndim)))
    for wider in (ndim + 1, ndim + 2):
        if wider < count and landscape.pairs <= _MOST_PAIRS_FROM_ABOVE:
            above = _from_above(stress, starts.classical(values, wider), control)
            informed.append(landscape.nudged(above[:, :ndim]))
    return lowest_minimum(landscape, np.concatenate(informed), control, effort)


def _from_above(stress: Stress, wider: Floats, control: Control) -> Floats:
    """A start from a fit in more dimensions, where points have room to pass each other."""
    loose = control._replace(eps=max(control.eps, 1e-5))
    return starts.on_principal_axes(majorised(stress, stress.at_start(wider), loose).x)


def reseated(stress: Stress, states: Floats) -> Floats | None:
    """Each object goes to the place of another, where that fits it better than its own does.

    The result has only the maps in which some object moved, and is None if there is none.
    """
    if stress.values.size > _MOST_PAIRS_TO_MEND:
        return None
    at = stress.at(states)
    weights = dist.square(np.ones_like(stress.values) if stress.weights is None else stress.weights)
    disparities = dist.square(at.targets * at.scales[:, None])
    distances = dist.square(geometry.distances(states))
    # Object i's squared errors at the place of object c, less a term that is the same everywhere.
    costs = weights @ distances**2 - 2 * (weights * disparities) @ distances
    best = costs.argmin(axis=2)
    moved = (best != np.arange(states.shape[2])).any(axis=1)
    if not moved.any():
        return None
    return np.take_along_axis(states, best[:, None], axis=2)[moved]


def reordered(stress: Stress, x: Floats) -> Floats:
    """On a line, points cannot pass one another. So each in turn moves to its best place."""
    targets = stress.at(x[None]).targets[0]
    table = dist.square(targets if stress.weights is None else targets * stress.weights[0])
    order = np.argsort(x[0])
    ranks = np.argsort(order)
    # Each object's place in the best map of this order. The stress falls as their squares rise.
    places = (np.sign(ranks[:, None] - ranks) * table).sum(axis=1)
    moved = True
    while moved:
        moved = False
        for own in order.tolist():
            moved |= _move_along(own, order, places, table, 1)
            moved |= _move_along(own, order[::-1], places, table, -1)
    return places[None] / len(places)


def _move_along(own: int, order: Ints, places: Floats, table: Floats, side: int) -> bool:
    """Let an object pass as many later ones as is best, and update `order` and `places`."""
    start = int(np.argmax(order == own))
    passed = order[start + 1 :]
    if not len(passed):
        return False
    shifts = 2 * side * table[own, passed]
    of_others = np.cumsum(shifts * (shifts - 2 * places[passed]))
    gains = of_others + (places[own] + shifts.cumsum()) ** 2 - places[own] ** 2
    count = gains.argmax() + 1
    if gains[count - 1] <= 1e-9 * (places @ places) / len(places):
        return False
    places[passed[:count]] -= shifts[:count]
    places[own] += shifts[:count].sum()
    order[start : start + count + 1] = [*passed[:count], own]
    return True


def _polished(stress: Stress, start: Minimum, control: Control) -> Descent[Minimum]:
    """The last descent, by L-BFGS.

    The disparities are optimal, so they add nothing to a gradient.
    """
    shape = (1, *start.state.shape)
    losses = [start.loss]
    # In these units, a unit step along the gradient is about one Guttman transform.
    unit = np.sqrt(stress.total / 2 / _mean_degree(stress))

    def evaluate(flat: Floats) -> tuple[float, Floats]:
        at = stress.at(unit * flat.reshape(shape))
        gradient = 2 * unit * (stress.laplacian.times(at.x) - at.pull) / stress.total
        progress.step()
        return float(at.stress[0]), gradient.ravel()

    def note(intermediate_result: scipy.optimize.OptimizeResult) -> None:
        losses.append(float(intermediate_result.fun))

    limits = {"maxiter": control.itmax, "maxfun": 10 * control.itmax, "maxcor": 20}
    with Progress("Refining") as progress:
        found = scipy.optimize.minimize(
            evaluate,
            start.state.ravel() / unit,
            jac=True,
            method="L-BFGS-B",
            callback=note,
            options={"ftol": control.eps * TIGHTER, "gtol": 0, **limits},
        )
    if not found.fun < start.loss:
        return Descent(start, [start.loss], True)
    end = Minimum(unit * found.x.reshape(shape[1:]), found.fun)
    return Descent(end, losses, found.status != 1)


def _mean_degree(stress: Stress) -> float:
    count = stress.laplacian.count
    return count - 1 if stress.weights is None else 2 * float(stress.weights.sum()) / count
