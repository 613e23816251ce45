"""Least-squares projections on cones: the one monotone regression."""

import scipy

from pyhomals.core.arrays import Floats


def monotone_regression(target: Floats, weights: Floats, increasing: bool = True) -> Floats:
    """The monotone vector nearest to `target` in the weighted sum of squares."""
    return scipy.optimize.isotonic_regression(target, weights=weights, increasing=increasing).x


def monotone_either_way(target: Floats, weights: Floats) -> Floats:
    """The nearer of the increasing and the decreasing fit; the decreasing one on a tie.

    >>> import numpy as np
    >>> monotone_either_way(np.array([3.0, 1.0, 2.0]), np.ones(3))
    array([3. , 1.5, 1.5])
    """
    steps = target[1:] - target[:-1]
    if steps.min() >= 0 or steps.max() <= 0:
        return target
    rising = monotone_regression(target, weights)
    falling = monotone_regression(target, weights, increasing=False)
    rising_is_nearer = weights @ (rising - target) ** 2 < weights @ (falling - target) ** 2
    return rising if rising_is_nearer else falling
