"""The nearest category point to each object."""

import numpy as np
import scipy

from pyhomals.core.arrays import Floats, Ints, chunks

# With more sites than this, a tree beats measuring every distance.
_MOST_SITES_WITHOUT_TREE = 64
_SAME_PLACE = 1e-10


def distinct_sites(sites: Floats) -> Ints:
    """The first row at each place."""
    scale = np.abs(sites).max() or 1.0
    places = np.round(sites / (scale * _SAME_PLACE)).astype(np.int64)
    return np.sort(np.unique(places, axis=0, return_index=True)[1])


def nearest(points: Floats, sites: Floats) -> Ints:
    """For each point, the row of its nearest site. Of sites at one place, the first is taken.

    >>> nearest(np.array([[0.9], [-2.0]]), np.array([[0.0], [1.0], [1.0]]))
    array([1, 0])
    """
    distinct = distinct_sites(sites)
    sites = sites[distinct]
    if len(sites) > _MOST_SITES_WITHOUT_TREE:
        return distinct[scipy.spatial.KDTree(sites).query(points)[1]]
    half_lengths = (sites**2).sum(axis=1) / 2
    found = np.empty(len(points), dtype=np.intp)
    for rows in chunks(len(points), 1 << 14):
        found[rows] = (points[rows] @ sites.T - half_lengths).argmax(axis=1)
    return distinct[found]
