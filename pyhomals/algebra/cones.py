"""Least-squares projections on cones: the one monotone regression."""

from collections.abc import Sequence

import numpy as np
import scipy

from pyhomals.core.arrays import Floats


def increasing(target: Floats, weights: Floats | None = None) -> Floats:
    """The increasing vector nearest to `target`."""
    return scipy.optimize.isotonic_regression(target, weights=weights).x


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
        # Scaled to [-1, 1] and set on steps of 4, no variable can pool with its neighbour.
        scales = np.maximum.reduceat(np.abs(target), self._starts)[self.owners] + 1e-300
        steps = 4 * self.owners
        return (increasing(target / scales + steps, self.weights) - steps) * scales

    def either_way(self, target: Floats) -> Floats:
        """The nearer of the increasing and the decreasing fit; the decreasing one on a tie."""
        rising, falling = self.increasing(target), -self.increasing(-target)
        advantage = self.sums(self.weights * ((falling - target) ** 2 - (rising - target) ** 2))
        return np.where(advantage[self.owners] > 0, rising, falling)
