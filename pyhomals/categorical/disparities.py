"""Kernels for the distances, the disparities and the stress. Distances are arrays (K, n).

In both models the disparities clip a row's distances at a threshold: the distance to its own
category from above, and the others from below. The Voronoi model has a threshold for each object
and variable, and the circle model one for all, the radius.
"""

from math import sqrt

import numpy as np

from pyhomals.categorical.compiling import compiled, inner
from pyhomals.categorical.profiles import Layout
from pyhomals.core.arrays import Floats

_GOLDEN = (3 - sqrt(5)) / 2
_ROOT_EPSILON = 2.0**-26


@inner
def measure(layout: Layout, x: Floats, y: Floats, distances: Floats, disparities: Floats) -> float:
    """Fill in the distances, and return the stress (1) against the disparities as they stand."""
    weights, slots, (ndim, n) = layout.weights, layout.slots, x.shape
    stress = 0.0
    for c in range(len(y)):
        slot = slots[c]
        if ndim == 2:
            first, second = y[c, 0], y[c, 1]
            for i in range(n):
                distance = sqrt((x[0, i] - first) ** 2 + (x[1, i] - second) ** 2)
                distances[c, i] = distance
                stress += weights[slot, i] * (distance - disparities[c, i]) ** 2
            continue
        for i in range(n):
            distances[c, i] = 0.0
        for s in range(ndim):
            point = y[c, s]
            for i in range(n):
                distances[c, i] += (x[s, i] - point) ** 2
        for i in range(n):
            distances[c, i] = sqrt(distances[c, i])
            stress += weights[slot, i] * (distances[c, i] - disparities[c, i]) ** 2
    return stress


@inner
def _clip(layout: Layout, j: int, distances: Floats, limits: Floats, disparities: Floats) -> float:
    weights, answers = layout.weights, layout.answers
    stress = 0.0
    for c in range(layout.bounds[j], layout.bounds[j + 1]):
        slot = layout.slots[c]
        for i in range(len(limits)):
            distance, limit = distances[c, i], limits[i]
            disparity = limit if (answers[j, i] == c) == (distance > limit) else distance
            disparities[c, i] = disparity
            stress += weights[slot, i] * (distance - disparity) ** 2
    return stress


@inner
def voronoi_disparities(
    layout: Layout, distances: Floats, disparities: Floats, work: Floats
) -> float:
    """Monotone regression on the tree order (10b), for all objects at once. Returns the stress.

    The threshold is the weighted mean of the own distance and of those below the threshold. Taking
    that mean again and again drops a distance from the pool each time, until it stands still.
    """
    weights, answers, n = layout.weights, layout.answers, distances.shape[1]
    limits, own, pooled, total = work[0], work[1], work[2], work[3]
    stress = 0.0
    for j in range(len(answers)):
        first, end = layout.bounds[j], layout.bounds[j + 1]
        for i in range(n):
            own[i] = limits[i] = distances[answers[j, i], i] if answers[j, i] >= 0 else 0.0
        for _ in range(end - first - 1):
            for i in range(n):
                pooled[i], total[i] = 0.0, layout.own_weights[j, i]
            for c in range(first, end):
                slot = layout.slots[c]
                for i in range(n):
                    weight = weights[slot, i] * (distances[c, i] < limits[i])
                    pooled[i] += weight * (distances[c, i] - own[i])
                    total[i] += weight
            lowered = 0
            for i in range(n):
                # An empty pool without weight gives NaN, which is not lower.
                mean = own[i] + pooled[i] / total[i]
                lowered += mean < limits[i]
                limits[i] = mean if mean < limits[i] else limits[i]
            if not lowered:
                break
        stress += _clip(layout, j, distances, limits, disparities)
    return stress


@inner
def circle_disparities(
    layout: Layout, distances: Floats, disparities: Floats, work: Floats, radius: float
) -> float:
    """Own categories inside the radius, and the others outside (3.2). Returns the stress."""
    limits = work[0]
    for i in range(len(limits)):
        limits[i] = radius
    stress = 0.0
    for j in range(len(layout.answers)):
        stress += _clip(layout, j, distances, limits, disparities)
    return stress


@inner
def best_radius(
    layout: Layout, distances: Floats, disparities: Floats, work: Floats, tolerance: float
) -> float:
    """The radius of least stress, by Brent's (1973) search, which R's `optimize` also uses.

    A coarse tolerance shapes the whole path of a fit, so another search would not give R's numbers.
    """
    low, high = np.inf, 0.0
    for c in range(distances.shape[0]):
        for i in range(distances.shape[1]):
            low = distances[c, i] if distances[c, i] < low else low
            high = distances[c, i] if distances[c, i] > high else high
    # The three lowest points so far, and their stress.
    best = second = third = low + _GOLDEN * (high - low)
    at_best = at_second = at_third = circle_disparities(layout, distances, disparities, work, best)
    step = earlier_step = 0.0
    while True:
        middle, margin = (low + high) / 2, _ROOT_EPSILON * best + tolerance / 3
        if not abs(best - middle) > 2 * margin - (high - low) / 2:
            return best
        left, right = (best - second) * (at_best - at_third), (best - third) * (at_best - at_second)
        to_vertex = ((best - second) * left - (best - third) * right) / (2 * (right - left))
        shrinking = abs(earlier_step) > margin and abs(to_vertex) < abs(earlier_step) / 2
        if shrinking and low < best + to_vertex < high:
            earlier_step, step = step, to_vertex
            if not low + 2 * margin <= best + step <= high - 2 * margin:
                step = margin if best < middle else -margin
        else:
            earlier_step = (high if best < middle else low) - best
            step = _GOLDEN * earlier_step
        trial = best + (step if abs(step) >= margin else margin if step > 0 else -margin)
        at_trial = circle_disparities(layout, distances, disparities, work, trial)
        if at_trial <= at_best:
            low, high = (low, best) if trial < best else (best, high)
            best, second, third = trial, best, second
            at_best, at_second, at_third = at_trial, at_best, at_second
        else:
            low, high = (trial, high) if trial < best else (low, trial)
            if at_trial <= at_second or second == best:
                second, third, at_second, at_third = trial, second, at_trial, at_second
            elif at_trial <= at_third or third in (best, second):
                third, at_third = trial, at_trial


@inner
def regress(
    layout: Layout, distances: Floats, disparities: Floats, work: Floats, tolerance: float
) -> tuple[float, float]:
    """The best disparities, their stress and their radius. `tolerance` 0 is the Voronoi model."""
    if tolerance == 0:
        return voronoi_disparities(layout, distances, disparities, work), 0.0
    radius = best_radius(layout, distances, disparities, work, tolerance)
    return circle_disparities(layout, distances, disparities, work, radius), radius


@compiled
def _evaluate(
    layout: Layout,
    x: Floats,
    y: Floats,
    distances: Floats,
    disparities: Floats,
    work: Floats,
    tolerance: float,
) -> tuple[float, float]:
    measure(layout, x, y, distances, disparities)
    return regress(layout, distances, disparities, work, tolerance)


def evaluate(
    layout: Layout, x: Floats, y: Floats, tolerance: float
) -> tuple[Floats, Floats, float, float]:
    """The distances, disparities, stress and radius of x, (n, p), and y, (K, p)."""
    distances, disparities = np.zeros((2, len(y), len(x)))
    points = np.array(x.T, order="C"), np.array(y, order="C")
    found = _evaluate(layout, *points, distances, disparities, np.zeros((4, len(x))), tolerance)
    return distances, disparities, *found
