"""The compiled passes over many pairs. Each takes a part of the work, for threads to share.

Coordinates are stored by axis, (p, n), which lets the inner loops run on vector registers. An empty
array of weights stands for weights of 1.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.kernels import CachedKernel

# A loop takes this many objects at a time, so that its scratch arrays stay in the fastest cache.
TILE = 512
# The compiler may reorder sums, which lets it use vector registers. It must still respect NaN and
# infinity.
OPTIONS: dict[str, Any] = {
    "nogil": True,
    "fastmath": {"reassoc", "contract"},
    "error_model": "numpy",
}


def compiled(function: Callable[..., Any]) -> CachedKernel:
    return CachedKernel(function, **OPTIONS)


@compiled
def distances(x: Floats, found: Floats, first: int, last: int) -> None:
    ndim, count = x.shape
    for row in range(first, last):
        start = row * (2 * count - row - 1) // 2
        own = found[start : start + count - row - 1]
        for axis in range(ndim):
            here, later = x[axis, row], x[axis, row + 1 :]
            if axis == 0:
                for at in range(len(own)):
                    own[at] = (here - later[at]) ** 2
            else:
                for at in range(len(own)):
                    own[at] += (here - later[at]) ** 2
        for at in range(len(own)):
            own[at] = np.sqrt(own[at])


@compiled
def pull(
    x: Floats,
    targets: Floats,
    scale: float,
    weights: Floats,
    nearest: float,
    found: Floats,
    scratch: Floats,
    first: int,
    last: int,
) -> float:
    """Adds B(X)X to `found`, and returns the weighted sum of squares of scale * target - d."""
    ndim, count = x.shape
    stress = 0.0
    for row in range(first, last):
        offset = row * (2 * count - row - 1) // 2 - row - 1
        for low in range(row + 1, count, TILE):
            high = min(low + TILE, count)
            ratios, own = scratch[: high - low], targets[offset + low : offset + high]
            for axis in range(ndim):
                here, later = x[axis, row], x[axis, low:high]
                if axis == 0:
                    for at in range(len(ratios)):
                        ratios[at] = (here - later[at]) ** 2
                else:
                    for at in range(len(ratios)):
                        ratios[at] += (here - later[at]) ** 2
            if len(weights):
                masses = weights[offset + low : offset + high]
                for at in range(len(ratios)):
                    distance = np.sqrt(ratios[at])
                    target = scale * own[at]
                    stress += masses[at] * (target - distance) ** 2
                    ratios[at] = masses[at] * target / (distance if distance >= nearest else np.inf)
            else:
                for at in range(len(ratios)):
                    distance = np.sqrt(ratios[at])
                    target = scale * own[at]
                    stress += (target - distance) ** 2
                    ratios[at] = target / (distance if distance >= nearest else np.inf)
            for axis in range(ndim):
                here, later, theirs = x[axis, row], x[axis, low:high], found[axis, low:high]
                total = 0.0
                for at in range(len(ratios)):
                    push = ratios[at] * (here - later[at])
                    total += push
                    theirs[at] -= push
                found[axis, row] += total
    return stress


@compiled
def squares_times(pairs: Floats, vector: Floats, found: Floats, first: int, last: int) -> None:
    """Adds the product of the square table of squared pairs with a vector."""
    count = len(vector)
    for row in range(first, last):
        start = row * (2 * count - row - 1) // 2
        own = pairs[start : start + count - row - 1]
        later = vector[row + 1 :]
        theirs = found[row + 1 :]
        here, total = vector[row], 0.0
        for at in range(len(own)):
            total += own[at] ** 2 * later[at]
            theirs[at] += own[at] ** 2 * here
        found[row] += total


@compiled
def gather(values: Floats, order: Ints, found: Floats) -> None:
    for at in range(len(order)):
        found[at] = values[order[at]]


@compiled
def pool(
    values: Floats, weights: Floats, hints: Ints, ends: Ints, sums: Floats, masses: Floats
) -> int:
    """Pools adjacent violators into blocks, with their `ends`, and returns how many there are.

    Any `hints`, the ends of some pieces, give the same blocks. A block can end within a piece only
    where the cumulative sum dips below the piece's chord, so good hints leave few places to try.
    """
    top = start = 0
    for stop in hints:
        piece, own = values[start:stop], weights[start:stop]
        total = mass = 0.0
        for at in range(len(piece)):
            weight = own[at] if len(weights) else 1.0
            total, mass = total + weight * piece[at], mass + weight
        mean = total / mass
        height = total = mass = 0.0
        for at in range(len(piece)):
            weight = own[at] if len(weights) else 1.0
            total += weight * piece[at]
            mass += weight
            height += weight * (piece[at] - mean)
            if height < 0 or at == len(piece) - 1:
                while top and sums[top - 1] * mass >= total * masses[top - 1]:
                    top -= 1
                    total, mass = total + sums[top], mass + masses[top]
                ends[top], sums[top], masses[top] = start + at + 1, total, mass
                top, total, mass = top + 1, 0.0, 0.0
        start = stop
    return top


@compiled
def spread(levels: Floats, ends: Ints, order: Ints, found: Floats) -> None:
    """Gives the items of each block its level, at their own places."""
    start = 0
    for block in range(len(ends)):
        own, level = order[start : ends[block]], levels[block]
        for at in range(len(own)):
            found[own[at]] = level
        start = ends[block]


@compiled
def tails(values: Floats, weights: Floats, ends: Ints, limits: Floats, found: Floats) -> None:
    """Adds, for the limit between two groups, the weight and the sum of the values beyond it."""
    start = 0
    for group in range(len(ends)):
        own, masses = values[start : ends[group]], weights[start : ends[group]]
        low, high = limits[group], limits[group + 1]
        below = sum_below = above = sum_above = 0.0
        for at in range(len(own)):
            weight = masses[at] if len(weights) else 1.0
            under, over = weight * (own[at] < low), weight * (own[at] > high)
            below, sum_below = below + under, sum_below + under * own[at]
            above, sum_above = above + over, sum_above + over * own[at]
        found[0, group] += below
        found[1, group] += sum_below
        found[0, group + 1] += above
        found[1, group + 1] += sum_above
        start = ends[group]


@compiled
def spread_within(values: Floats, limits: Floats, ends: Ints, order: Ints, found: Floats) -> None:
    """Puts each value, held between the limits of its group, at its own place."""
    start = 0
    for group in range(len(ends)):
        own, places = values[start : ends[group]], order[start : ends[group]]
        low, high = limits[group], limits[group + 1]
        for at in range(len(own)):
            found[places[at]] = min(max(own[at], low), high)
        start = ends[group]


@compiled
def onto_sphere(z: Floats, pulled: Floats, laplacian: Floats, sweeps: int) -> float:
    """Moves each unit vector of `z`, (n, p), in turn to raise (tr Z'U)² - rho tr Z'VZ.

    Returns the radius. A point's best direction solves a secular equation, by Newton's method.
    """
    count, ndim = z.shape
    along, squares, linear = (z * pulled).sum(), 0.0, np.empty(ndim)
    for row in range(count):
        for other in range(count):
            for axis in range(ndim):
                squares += laplacian[row, other] * z[row, axis] * z[other, axis]
    rho, before = along**2 / squares, along
    for turn in range(sweeps * count):
        row, before = turn % count, along
        own, size, rest, mixed, total = pulled[row], 0.0, along, 0.0, 0.0
        for axis in range(ndim):
            size, rest = size + own[axis] ** 2, rest - own[axis] * z[row, axis]
        for axis in range(ndim):
            push = -laplacian[row, row] * z[row, axis]
            for other in range(count):
                push += laplacian[row, other] * z[other, axis]
            linear[axis] = own[axis] * rest - rho * push
            mixed, total = mixed + own[axis] * linear[axis], total + linear[axis] ** 2
        if not (size > 0 and mixed != 0):
            continue
        # The root of parallel / gap² + across / (gap + size)² = 1 is reached from below.
        parallel = mixed**2 / size
        across, gap = max(total - parallel, 0.0), np.sqrt(parallel)
        for _ in range(100):
            length = parallel / gap**2 + across / (gap + size) ** 2
            step = length * (np.sqrt(length) - 1) / (parallel / gap**3 + across / (gap + size) ** 3)
            gap += step
            if step <= 1e-15 * gap:
                break
        along = rest
        for axis in range(ndim):
            z[row, axis] = (linear[axis] + mixed * own[axis] / gap) / (gap + size)
            along += own[axis] * z[row, axis]
    return before / squares
