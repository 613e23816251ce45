"""Whether a map owes its low stress to merging objects that the data tell apart."""

from typing import NamedTuple

import numpy as np

from pyhomals.core.arrays import Floats
from pyhomals.proximities.input import dist
from pyhomals.proximities.solver import geometry

# Two points count as collapsed if they are nearer than this share of the usual distance.
_COLLAPSED = 0.05
_LOW_STRESS = 0.05


class Collapse(NamedTuple):
    """The share of the pairs that have collapsed, and their mean value over the usual one."""

    share: float
    apart: float


def collapse_of(values: Floats, points: Floats, stress: float) -> Collapse | None:
    """`points` are (n, p). It is None for a sound map."""
    if stress > _LOW_STRESS:
        return None
    chosen, table = dist.sample(values)
    values = dist.lower(table)
    seen = ~np.isnan(values)
    if len(chosen) < 4 or not seen.any():
        return None
    values, distances = values[seen], geometry.distances_of(points[chosen])[seen]
    merged = distances < _COLLAPSED * np.sqrt(np.mean(distances**2))
    if merged.mean() < 0.1:
        return None
    # Objects that are nearly the same in the data may rightly lie together.
    apart = values[merged].mean() / np.sqrt(np.mean(values**2))
    return Collapse(merged.mean(), apart) if apart >= 3 * _COLLAPSED else None
