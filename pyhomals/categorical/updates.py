"""Kernels that move the points: X is (p, n) and Y is (K, p).

The manual takes a Guttman transform for each variable (4.1) and projects it on the constraints
(4.2). The projection multiplies the transform by the very matrix that the transform inverted, so
it needs only the right-hand side of (12): the *pulls* P on the objects and Q on the categories.
"""

from math import copysign, sqrt
from typing import NamedTuple

from pyhomals.categorical.compiling import inner
from pyhomals.categorical.profiles import Layout
from pyhomals.core.arrays import Floats, Ints

FREE, UNIT_TRACE, ORTHONORMAL = 0, 1, 2
_MOST_SWEEPS = 50


class Constraints(NamedTuple):
    """What X and Y are held to.

    Attributes
    ----------
    norm : FREE, UNIT_TRACE or ORTHONORMAL
    ranks : (m,)
    category_totals : (K,)
    shares : (2, m, n), or empty without the centroid constraint
        Each profile's share in its category's centroid: in the update of X, and in that of Y.
    bound : float
        For centroids, the largest eigenvalue that the majorisation (22) needs: mu.
    """

    norm: int
    ranks: Ints
    category_totals: Floats
    shares: Floats
    bound: float


class Scratch(NamedTuple):
    """Room for the kernels, which allocate nothing: (4, n), (p, n), (K, p) and (3, p, p)."""

    rows: Floats
    objects: Floats
    categories: Floats
    squares: Floats


@inner
def copy(source: Floats, target: Floats) -> None:
    # A loop compiles many times faster than an assignment to a slice.
    for row in range(source.shape[0]):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@inner
def clear(array: Floats) -> None:
    for row in range(array.shape[0]):
        for column in range(array.shape[1]):
            array[row, column] = 0.0


@inner
def add_pulls(
    layout: Layout,
    first: int,
    end: int,
    points: tuple[Floats, Floats, Floats, Floats],
    on_objects: Floats,
    on_categories: Floats,
    ratios: Floats,
) -> None:
    """The right-hand side of (12), for the categories from `first` to `end`."""
    x, y, distances, disparities = points
    weights, (ndim, n) = layout.weights, x.shape
    for c in range(first, end):
        slot = layout.slots[c]
        for i in range(n):
            ratio = weights[slot, i] * disparities[c, i] / distances[c, i]
            ratios[i] = ratio if distances[c, i] > 0 else 0.0
        for s in range(ndim):
            point, total = y[c, s], 0.0
            for i in range(n):
                pull = ratios[i] * (x[s, i] - point)
                on_objects[s, i] += pull
                total += pull
            on_categories[c, s] = -total


@inner
def _towards_objects(layout: Layout, x: Floats, pulls: Floats, sums: Floats) -> None:
    """Q + W'X, with one pass over the objects for each slot."""
    weights, slots, (ndim, n) = layout.weights, layout.slots, x.shape
    for s in range(ndim):
        total = 0.0
        for c in range(len(slots)):
            slot = slots[c]
            if c == 0 or slot != slots[c - 1]:
                total = 0.0
                for i in range(n):
                    total += weights[slot, i] * x[s, i]
            sums[c, s] = pulls[c, s] + total


@inner
def towards_categories(layout: Layout, y: Floats, pulls: Floats, sums: Floats) -> None:
    """P + WY, likewise: the X of (18), before it is normalised."""
    weights, slots, (ndim, n) = layout.weights, layout.slots, sums.shape
    copy(pulls, sums)
    for s in range(ndim):
        total = 0.0
        for c in range(len(slots)):
            slot = slots[c]
            total += y[c, s]
            if c == len(slots) - 1 or slot != slots[c + 1]:
                for i in range(n):
                    sums[s, i] += weights[slot, i] * total
                total = 0.0


@inner
def _diagonalise(matrix: Floats, vectors: Floats) -> None:
    """Jacobi's rotations leave the eigenvalues on the diagonal, with their vectors as columns.

    On matrices this small, a call to LAPACK would cost more than all the rest of a step.
    """
    size = len(matrix)
    clear(vectors)
    for s in range(size):
        vectors[s, s] = 1.0
    for _ in range(_MOST_SWEEPS):
        rotated = False
        for s in range(size):
            for t in range(s):
                if abs(matrix[s, t]) <= 1e-17 * (abs(matrix[s, s]) + abs(matrix[t, t])):
                    continue
                rotated = True
                slope = (matrix[t, t] - matrix[s, s]) / (2 * matrix[s, t])
                tangent = copysign(1.0, slope) / (abs(slope) + sqrt(slope * slope + 1))
                cosine = 1 / sqrt(tangent * tangent + 1)
                for turned in (matrix, vectors):
                    for r in range(size):
                        a, b = cosine * turned[r, s], cosine * turned[r, t]
                        turned[r, s], turned[r, t] = a - tangent * b, b + tangent * a
                for r in range(size):
                    a, b = cosine * matrix[s, r], cosine * matrix[t, r]
                    matrix[s, r], matrix[t, r] = a - tangent * b, b + tangent * a
                matrix[s, t] = matrix[t, s] = 0.0
        if not rotated:
            break


@inner
def lower_rank(y: Floats, totals: Floats, rank: int, squares: Floats) -> None:
    """Take the least principal axes out of one variable's points (4.2.1)."""
    products, axes, ndim = squares[0], squares[1], y.shape[1]
    clear(products)
    for c in range(len(y)):
        for s in range(ndim):
            for t in range(ndim):
                products[s, t] += totals[c] * y[c, s] * y[c, t]
    _diagonalise(products, axes)
    for axis in range(ndim):
        larger = 0
        for s in range(ndim):
            ahead = products[s, s] - products[axis, axis]
            larger += ahead > 0 or (ahead == 0 and s < axis)
        for c in range(len(y) if larger >= rank else 0):
            along = 0.0
            for s in range(ndim):
                along += y[c, s] * axes[s, axis]
            for s in range(ndim):
                y[c, s] -= along * axes[s, axis]


@inner
def normalise(totals: Floats, norm: int, x: Floats, scratch: Scratch) -> float:
    """X from the sums in the scratch (4.2.3). Returns the relative square of X's change."""
    sums, squares = scratch.objects, scratch.squares
    products, axes, turn, (ndim, n) = squares[0], squares[1], squares[2], x.shape
    trace = 0.0
    for s in range(ndim):
        for i in range(n):
            sums[s, i] /= totals[i]
        for t in range(s + 1 if norm != FREE else 0):
            product = 0.0
            for i in range(n):
                product += totals[i] * sums[s, i] * sums[t, i]
            products[s, t] = products[t, s] = product
        trace += products[s, s]
    clear(turn)
    if norm == ORTHONORMAL:
        _diagonalise(products, axes)
    for r in range(ndim):
        if norm != ORTHONORMAL:
            turn[r, r] = 1.0 if norm == FREE else 1 / sqrt(trace)
        elif products[r, r] > 1e-14 * trace:
            for s in range(ndim):
                for t in range(ndim):
                    turn[s, t] += axes[s, r] * axes[t, r] / sqrt(products[r, r])
    change = size = 0.0
    for i in range(n):
        for s in range(ndim):
            score = 0.0
            for t in range(ndim):
                score += turn[s, t] * sums[t, i]
            change += (score - x[s, i]) ** 2
            size += score * score
            x[s, i] = score
    return change / size


@inner
def free_categories(layout: Layout, totals: Floats, x: Floats, pulls: Floats, y: Floats) -> None:
    """Y for the given X (17)."""
    _towards_objects(layout, x, pulls, y)
    for c in range(len(y)):
        for s in range(len(x)):
            y[c, s] /= totals[c]


@inner
def centroids(layout: Layout, shares: Floats, x: Floats, y: Floats) -> None:
    """Y = HX. A pass for each category runs on vector registers, which beats scattering."""
    answers, (ndim, n) = layout.answers, x.shape
    for j in range(len(answers)):
        for c in range(layout.bounds[j], layout.bounds[j + 1]):
            for s in range(ndim):
                total = 0.0
                for i in range(n):
                    total += (shares[j, i] if answers[j, i] == c else 0.0) * x[s, i]
                y[c, s] = total


@inner
def follow_centroids(
    layout: Layout, constraints: Constraints, x: Floats, y: Floats, pulls: Floats, scratch: Scratch
) -> None:
    """Turn P + WY, in the scratch, into the step (22), where objects move their centroids too."""
    answers, totals, shares = layout.answers, layout.object_totals, constraints.shares[0]
    sums, gaps, (ndim, n) = scratch.objects, scratch.categories, x.shape
    _towards_objects(layout, x, pulls, gaps)
    for s in range(ndim):
        for j in range(len(answers)):
            for c in range(layout.bounds[j], layout.bounds[j + 1]):
                gap = gaps[c, s] - constraints.category_totals[c] * y[c, s]
                for i in range(n):
                    sums[s, i] += shares[j, i] * (gap if answers[j, i] == c else 0.0)
        for i in range(n):
            current = totals[i] * x[s, i]
            sums[s, i] = current + (sums[s, i] - current) / constraints.bound
