"""Hulls, spanning trees and Voronoi cells in the plane, also where points coincide or line up."""

import numpy as np
from matplotlib.path import Path
from matplotlib.transforms import Bbox
from scipy import sparse, spatial

from pyhomals.algebra.nearest import distinct_sites
from pyhomals.core.arrays import Floats, Ints

_CORNERS = np.array([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]])


def convex_hull(points: Floats) -> Floats:
    """The hull's corners in order: the two ends if the points are on a line.

    >>> convex_hull(np.array([[1.0, 1.0], [0.0, 0.0], [3.0, 3.0]])).tolist()
    [[0.0, 0.0], [3.0, 3.0]]
    """
    try:
        return points[spatial.ConvexHull(points).vertices]
    except spatial.QhullError:
        along = points[:, np.ptp(points, axis=0).argmax()]
        return points[[along.argmin(), along.argmax()]]


def spanning_tree(points: Floats) -> Ints:
    """The pairs of rows, (points - 1, 2), that join all points at the least total length.

    >>> spanning_tree(np.array([[0.0, 0.0], [5.0, 0.0], [1.0, 0.0]])).tolist()
    [[0, 2], [1, 2]]
    """
    fenced = _fenced(points, points)[0]
    # The tree is part of the Delaunay triangulation, which lists apart the points that it merged.
    mesh = spatial.Delaunay(fenced)
    sides = mesh.simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    pairs = np.sort(np.vstack([sides, mesh.coplanar[:, [0, 2]]]), axis=1)
    first, second = np.unique(pairs[pairs[:, 1] < len(points)], axis=0).T
    # SciPy takes a length of 0 for no edge. Adding 1 to each leaves the best tree the same.
    lengths = 1 + np.linalg.norm(fenced[first] - fenced[second], axis=1)
    graph = sparse.csr_matrix((lengths, (first, second)), shape=(len(points), len(points)))
    return np.column_stack(sparse.csgraph.minimum_spanning_tree(graph).nonzero())


def voronoi_cells(sites: Floats, frame: Floats) -> list[Floats]:
    """For each site, the polygon nearest to it within `frame`, [[left, bottom], [right, top]].

    A cell outside the frame has no corners. Of sites at one place, the first takes the cell.
    """
    distinct = distinct_sites(sites)
    fenced, centre, scale = _fenced(sites[distinct], np.vstack([sites, frame]))
    diagram = spatial.Voronoi(fenced)
    box = Bbox((np.sort(frame, axis=0) - centre) / scale)
    cells: list[Floats] = [np.empty((0, 2))] * len(sites)
    regions, firsts = np.unique(diagram.point_region[: len(distinct)], return_index=True)
    for region, site in zip(regions, distinct[firsts], strict=True):
        corners = diagram.vertices[diagram.regions[region]]
        across, up = (corners - corners.mean(axis=0)).T
        corners = corners[np.argsort(np.arctan2(up, across))]
        outline = Path(np.vstack([corners, corners[:1]]), closed=True)
        if outline.intersects_bbox(box):
            clipped = np.asarray(outline.clip_to_bbox(box).vertices)
            cells[site] = clipped[:-1] * scale + centre
    return cells


def _fenced(points: Floats, region: Floats) -> tuple[Floats, Floats, float]:
    """The points, with `region` scaled to a unit square, and four far corners after them.

    With those, Qhull always has a plane to work in and every real cell is bounded. They are too
    far away to be the nearest to anything in the region.
    """
    centre = (region.min(axis=0) + region.max(axis=0)) / 2
    scale = float(np.ptp(region, axis=0).max()) or 1.0
    return np.vstack([(points - centre) / scale, 3 * _CORNERS]), centre, scale
