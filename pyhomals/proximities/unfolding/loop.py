"""The compiled loop of `unfolding`, for the penalised stress of Busing, Groenen and Heiser (2005).

LoopTables are (columns, rows) and points (p, count), so that every inner loop runs along the rows.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np

from pyhomals.core.arrays import Floats, Ints
from pyhomals.proximities.solver.kernels import OPTIONS, compiled

# How the disparities are updated: not at all, in the loop by a monotone regression for each row, or
# by the loop's caller.
HELD, IN_ROWS, BY_CALLER = range(3)
# Which points are fixed, or on a circle.
NEITHER, ROWS, COLUMNS = range(3)
_RELAXED_AFTER = 100


def _inner(function: Callable[..., Any]) -> Callable[..., Any]:
    return numba.njit(**OPTIONS)(function)


class LoopTables(NamedTuple):
    """`order` has each row's columns by rising value, and `starts` where each one's ties begin."""

    weights: Floats
    disparities: Floats
    distances: Floats
    targets: Floats
    order: Ints
    starts: Ints


class LoopSide(NamedTuple):
    """The points of the rows or of the columns, their weights, and the metric of a short step."""

    points: Floats
    masses: Floats
    metric: Floats
    fixed: Floats


class LoopRules(NamedTuple):
    power: float
    omega: float
    eps: float
    # A disparity below this counts as 0.
    floor: float
    by_row: bool
    transformer: int
    circle: int
    fixed: int
    short_steps: bool
    relax: bool


@_inner
def _measure(tables: LoopTables, rules: LoopRules, masses: Floats, sums: Floats) -> float:
    """The penalised stress. `sums` gets each row's mean, spread, size and least disparity."""
    weights, disparities, distances = tables.weights, tables.disparities, tables.distances
    means, spreads, sizes, least = sums[0], sums[1], sums[2], sums[3]
    raw, count = 0.0, len(masses)
    for row in range(count):
        means[row], spreads[row], least[row] = 0.0, 0.0, np.inf
    for column in range(len(weights)):
        own, values, lengths = weights[column], disparities[column], distances[column]
        for row in range(count):
            raw += own[row] * (values[row] - lengths[row]) ** 2
            means[row] += own[row] * values[row]
            spreads[row] += own[row] * values[row] ** 2
        for row in range(count):
            least[row] = values[row] if values[row] < least[row] else least[row]
    total, penalty = masses.sum(), 0.0
    if not rules.by_row:
        means[:] = means.sum()
        spreads[:] = spreads.sum()
        least[:] = least.min()
    for row in range(count):
        mass = masses[row] if rules.by_row else total
        sizes[row] = means[row] ** 2 / mass
        means[row], spreads[row] = (
            means[row] / mass,
            max(spreads[row] - sizes[row], 1e-14 * sizes[row]),
        )
        penalty += 1 + rules.omega * sizes[row] / spreads[row]
    sums[4, 0], sums[5, 0] = raw / total, penalty if rules.by_row else penalty / count
    return np.sqrt(sums[4, 0] ** rules.power * sums[5, 0])


@_inner
def _aim(tables: LoopTables, rules: LoopRules, total: float, sums: Floats, terms: Floats) -> None:
    """The minimum of a quadratic above the loss, which is linear in disparity and distance."""
    count, omega = sums.shape[1], rules.omega
    groups, stress, penalty = count if rules.by_row else 1, sums[4, 0], sums[5, 0]
    root, wide = stress ** (rules.power / 2), np.sqrt(groups)
    for row in range(count):
        mean, spread, size = sums[0, row], sums[1, row], sums[2, row]
        others = penalty - omega * size / spread
        length, height = np.sqrt(spread), np.sqrt(others * spread + omega * size)
        ratio = root * height / length / wide
        of_fit = 0.5 * rules.power * height * root / stress / total
        of_size, of_spread = 0.5 * root / height, ratio * wide / length
        # The step shrinks as the least disparity nears 0, which it must not pass.
        brake = mean * 0.5 / max(sums[3, row], rules.floor)
        curvature = of_fit + of_size * (others + omega + 2 * omega * brake) + of_spread * brake
        terms[0, row] = of_fit / curvature
        terms[1, row] = of_size * mean * others / curvature
        terms[2, row] = -mean * (of_size * omega + 0.5 * of_spread) / curvature
        terms[3, row] = (of_size * omega * (1 + 2 * brake) + of_spread * (0.5 + brake)) / curvature
    for column in range(len(tables.weights)):
        found, values = tables.targets[column], tables.disparities[column]
        lengths = tables.distances[column]
        for row in range(count):
            own = terms[2, row] + terms[3, row] * values[row] if values[row] > rules.floor else 0.0
            found[row] = terms[0, row] * lengths[row] + terms[1, row] + own


@_inner
def _rise_in_rows(tables: LoopTables, stack: Floats, ends: Ints) -> None:
    weights, targets, found = tables.weights, tables.targets, tables.disparities
    order, starts = tables.order, tables.starts
    for row in range(len(order)):
        for at in range(1, order.shape[1]):
            # Tied values go by their targets, and seldom change places from one step to the next.
            for place in range(at, starts[row, at], -1):
                earlier, later = order[row, place - 1], order[row, place]
                if targets[earlier, row] <= targets[later, row]:
                    break
                order[row, place - 1], order[row, place] = later, earlier
        top = 0
        for at in range(order.shape[1]):
            own = order[row, at]
            mass = max(weights[own, row], 1e-100)
            total = mass * targets[own, row]
            while top and stack[0, top - 1] * mass > total * stack[1, top - 1]:
                top -= 1
                total, mass = total + stack[0, top], mass + stack[1, top]
            stack[0, top], stack[1, top], ends[top + 1] = total, mass, at + 1
            top += 1
        for block in range(top):
            level = stack[0, block] / stack[1, block]
            for at in range(ends[block], ends[block + 1]):
                found[order[row, at], row] = level


@_inner
def _pull(
    tables: LoopTables,
    x: Floats,
    y: Floats,
    floor: float,
    less: float,
    ratios: Floats,
    on_x: Floats,
    on_y: Floats,
) -> None:
    """B(Z)Z - less * VZ, for both sides."""
    on_x[:] = 0
    for column in range(y.shape[1]):
        own = tables.weights[column]
        values = tables.disparities[column]
        lengths = tables.distances[column]
        for row in range(len(ratios)):
            ratios[row] = own[row] * (
                values[row] / (lengths[row] if lengths[row] >= floor else np.inf) - less
            )
        for axis in range(len(x)):
            here, points, pushes, total = y[axis, column], x[axis], on_x[axis], 0.0
            for row in range(len(ratios)):
                push = ratios[row] * (points[row] - here)
                pushes[row] += push
                total -= push
            on_y[axis, column] = total


@_inner
def _solve(
    weights: Floats, masses: Floats, inverse: Floats, on_x: Floats, on_y: Floats, spare: Floats
) -> None:
    """Turn the pulls into the Guttman transform, in place, by eliminating the rows first."""
    for axis in range(len(on_x)):
        x, y = on_x[axis], on_y[axis]
        for row in range(len(x)):
            x[row] /= masses[row]
        for column in range(len(y)):
            own, total = weights[column], y[column]
            for row in range(len(x)):
                total += own[row] * x[row]
            spare[column] = total
        for row in range(len(x)):
            x[row] *= masses[row]
        for column in range(len(y)):
            own, total = weights[column], 0.0
            for other in range(len(y)):
                total += inverse[column, other] * spare[other]
            y[column] = total
            for row in range(len(x)):
                x[row] += own[row] * total
        for row in range(len(x)):
            x[row] /= masses[row]


@_inner
def _settle(
    side: LoopSide, moved: Floats, short: bool, circle: bool, fixed: bool, doubled: bool
) -> None:
    """Gives the side the allowed points nearest to `moved`, or to a short step along it."""
    points, metric = side.points, side.metric
    ndim, count = points.shape
    along = squares = 0.0
    for at in range(count if short or fixed else 0):
        length = 0.0
        for axis in range(ndim):
            if short:
                moved[axis, at] = points[axis, at] + moved[axis, at] / metric[at]
            length += moved[axis, at] ** 2
        for axis in range(ndim if circle or fixed else 0):
            unit = side.fixed[axis, at] if fixed else moved[axis, at] / np.sqrt(length)
            along = along + metric[at] * unit * moved[axis, at]
            squares = squares + metric[at] * unit**2
            moved[axis, at] = unit
    size = along / squares if circle or fixed else 1.0
    for axis in range(ndim):
        for at in range(count):
            new = size * moved[axis, at]
            points[axis, at] = 2 * new - points[axis, at] if doubled else new


@_inner
def _distances(x: Floats, y: Floats, found: Floats) -> None:
    for column in range(len(found)):
        own = found[column]
        for axis in range(len(x)):
            here, points = y[axis, column], x[axis]
            for row in range(len(own)):
                own[row] = (own[row] if axis else 0.0) + (points[row] - here) ** 2
        for row in range(len(own)):
            own[row] = np.sqrt(own[row])


@compiled
def advance(
    tables: LoopTables,
    rows: LoopSide,
    columns: LoopSide,
    inverse: Floats,
    rules: LoopRules,
    losses: Floats,
    done: int,
    last: int,
) -> tuple[int, bool]:
    """Iterate on from `done`, and return the count and whether the loss has settled.

    `losses[k]` gets the loss after k iterations. It returns at `last`, and whenever the caller must
    turn the targets into disparities.
    """
    x, y, total = rows.points, columns.points, rows.masses.sum()
    sums, terms = np.empty((6, x.shape[1])), np.empty((4, x.shape[1]))
    stack = np.empty((2, y.shape[1]))
    ends = np.zeros(y.shape[1] + 1, np.int64)
    on_x, on_y = np.empty_like(x), np.empty_like(y)
    if done == 0:
        _distances(x, y, tables.distances)
    while True:
        losses[done] = loss = _measure(tables, rules, rows.masses, sums)
        settled = done > 0 and not 2 * (losses[done - 1] - loss) > rules.eps * (
            losses[done - 1] + loss + 1e-15
        )
        if settled or done == last:
            return done, settled
        done, short = done + 1, rules.short_steps
        _pull(tables, x, y, rules.floor, 1.0 * short, terms[0], on_x, on_y)
        if not short:
            _solve(tables.weights, rows.masses, inverse, on_x, on_y, stack[0])
        doubled = rules.relax and done > _RELAXED_AFTER and not short
        _settle(rows, on_x, short, rules.circle == ROWS, rules.fixed == ROWS, doubled)
        _settle(columns, on_y, short, rules.circle == COLUMNS, rules.fixed == COLUMNS, doubled)
        _distances(x, y, tables.distances)
        if rules.transformer != HELD and sums[4, 0] > 0:
            _aim(tables, rules, total, sums, terms)
            if rules.transformer == BY_CALLER:
                return done, False
            _rise_in_rows(tables, stack, ends)
