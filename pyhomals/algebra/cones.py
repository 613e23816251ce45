"""Least-squares projections on cones: the one monotone regression."""

from collections.abc import Sequence

import numpy as np
import scipy

from pyhomals.core.arrays import Floats, Ints

_ASTRAY = 1e-10


def increasing(target: Floats, weights: Floats | None = None) -> Floats:
    """The increasing vector nearest to `target`."""
    return scipy.optimize.isotonic_regression(target, weights=weights).x


def increasing_in_pieces(target: Floats, weights: Floats, starts: Ints, pieces: Ints) -> Floats:
    """A monotone regression in each piece. `starts` begin them, and `pieces` has each item's."""
    # Scaled to [-1, 1] and set on steps of 4, no piece can pool with its neighbour.
    scales = np.maximum.reduceat(np.abs(target), starts)[pieces] + 1e-300
    steps = 4 * pieces
    return (increasing(target / scales + steps, weights) - steps) * scales


def with_primary_ties(target: Floats, groups: Ints, weights: Floats) -> Floats:
    """The nearest vector that rises from group to group, in any order within them."""
    order = np.lexsort((target, groups))
    fitted = np.empty(len(target))
    fitted[order] = increasing(target[order], weights[order])
    return fitted


def with_tertiary_ties(target: Floats, groups: Ints, weights: Floats) -> Floats:
    """The nearest vector whose means rise from group to group."""
    counts = np.bincount(groups, weights).astype(float)
    means = np.bincount(groups, weights * target) / counts
    return target + (increasing(means, counts) - means)[groups]


def within_half_spaces(target: Floats, normals: Floats) -> Floats:
    """The nearest vector whose product with no row of `normals` is negative, from the dual."""
    return target + not_negative(normals.T, -target) @ normals


def not_negative(design: Floats, target: Floats) -> Floats:
    """The least-squares coefficients of which none is negative.

    SciPy's quick method can go astray where a constraint holds with nothing to spare. The residual
    that it reports is then not that of its coefficients, and a slower method takes over.
    """
    found, reported = scipy.optimize.nnls(design, target, maxiter=100 * design.size)
    residual = np.linalg.norm(design @ found - target)
    if abs(residual - reported) <= _ASTRAY * np.linalg.norm(target):
        return found
    return scipy.optimize.lsq_linear(design, target, (0, np.inf), "bvls", tol=1e-14).x


class MonotoneCone:
    """Monotone regression for several variables at once, their categories stacked in one vector.

    Parameters
    ----------
    weights : one (categories,) array of positive weights for each variable

    Examples
    --------
    >>> cone = MonotoneCone([np.ones(3), np.ones(2)])
    >>> cone.either_way(np.array([4.0, 1.0, 2.0, 1.0, 2.0]))
    array([4. , 1.5, 1.5, 1. , 2. ])
    """

    def __init__(self, weights: Sequence[Floats]) -> None:
        sizes = [len(each) for each in weights]
        self.weights = np.concatenate(weights)
        self.owners = np.repeat(np.arange(len(sizes)), sizes)
        self._starts = np.cumsum([0, *sizes[:-1]])

    def sums(self, by_category: Floats) -> Floats:
        """Each variable's sum over its categories."""
        return np.add.reduceat(by_category, self._starts)

    def increasing(self, target: Floats) -> Floats:
        """For each variable, the increasing vector nearest to `target`."""
        return increasing_in_pieces(target, self.weights, self._starts, self.owners)

    def either_way(self, target: Floats) -> Floats:
        """The nearer of the increasing and the decreasing fit; the decreasing one on a tie."""
        rising, falling = self.increasing(target), -self.increasing(-target)
        advantage = self.sums(self.weights * ((falling - target) ** 2 - (rising - target) ** 2))
        return np.where(advantage[self.owners] > 0, rising, falling)


def by_group_and_value(groups: Ints, values: Floats) -> Floats:
    """Keys that sort by both at once. They confuse only values that differ by rounding."""
    return 4.0 * groups + values / (np.abs(values).max(axis=-1, keepdims=True) + 1e-300)


def increasing_rows(targets: Floats, weights: Floats | None) -> Floats:
    """The increasing vector nearest to each row. They are set on steps, as pieces are."""
    scale = max(targets.max(), -targets.min()) + 1e-300
    steps = 4.0 * np.arange(len(targets))[:, None]
    spread = None if weights is None else np.broadcast_to(weights, targets.shape).ravel()
    return (
        increasing((targets / scale + steps).ravel(), spread).reshape(targets.shape) - steps
    ) * scale
