"""How well a configuration tells the categories apart: hits, clear hits and merged points."""

from typing import Any

import numpy as np
import scipy

from pyhomals.core.arrays import Floats, Ints, chunks
from pyhomals.tables.coding import Variable

CLEAR_SHARE = 0.01
_DISTANCES_AT_A_TIME = 1 << 18


def clear_gap(x: Floats) -> float:
    """The least difference that counts: 0.01 of the root mean variance of the columns of x."""
    return CLEAR_SHARE * float(np.sqrt(np.nanvar(x, axis=0, ddof=1).mean()))


def margins(x: Floats, y: Floats, codes: Ints) -> Floats:
    """How much nearer each object is to its own category than to any other. NaN if it has none."""
    found = np.empty(len(x))
    for rows in chunks(len(x), _DISTANCES_AT_A_TIME // len(y)):
        distances = scipy.spatial.distance.cdist(y, x[rows])
        own = codes[rows], np.arange(distances.shape[1])
        to_own, distances[own] = distances[own], np.inf
        found[rows] = distances.min(axis=0) - to_own
    return np.where(codes >= 0, found, np.nan)


def merged_groups(variable: Variable, y: Floats, gap: float) -> list[list[Any]]:
    """The labels of each chain of categories that are closer than `gap`."""
    distances = scipy.spatial.distance.pdist(y)
    if distances.min() >= gap:
        return []
    close = scipy.spatial.distance.squareform(distances < gap)
    groups = scipy.sparse.csgraph.connected_components(close, directed=False)[1]
    shared = np.flatnonzero(np.bincount(groups) > 1)
    return [variable.labels[groups == group].tolist() for group in shared]
