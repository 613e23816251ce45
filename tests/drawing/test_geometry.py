"""Points on a small lattice coincide and line up far more often than random ones."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.path import Path
from scipy.sparse.csgraph import connected_components, csgraph_from_dense, minimum_spanning_tree
from scipy.spatial import ConvexHull
from scipy.spatial.distance import cdist

from pyhomals.drawing import crowds
from pyhomals.drawing.geometry import convex_hull, spanning_tree, voronoi_cells
from tests.drawing.drawn import as_set
from tests.support import close


@st.composite
def awkward_points(draw):
    cells = draw(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=1, max_size=12))
    rng = np.random.default_rng(draw(st.integers(0, 100)))
    shape = draw(st.sampled_from([[[1, 0], [0, 1]], [[0.6, 0.3], [0.2, 0.1]], [[0, 1], [0, 0]]]))
    noise = draw(st.sampled_from([0, 1e-15, 1e-11, 1e-8, 0.1]))
    return np.array(cells) @ shape + noise * rng.normal(size=(len(cells), 2))


def area(corners):
    x, y = corners.T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


@settings(max_examples=200)
@given(awkward_points(), st.sampled_from([1e-5, 1, 1e4]))
def test_a_tree_joins_all_points_at_the_least_length(points, scale):
    edges = spanning_tree(points * scale)
    distances, joined = cdist(points, points), np.zeros((len(points),) * 2)
    joined[tuple(edges.T)] = 1
    assert len(edges) == len(points) - 1
    assert connected_components(joined, directed=False)[0] == 1
    least = minimum_spanning_tree(csgraph_from_dense(distances + 1)).sum() - len(edges)
    close(distances[tuple(edges.T)].sum(), least, 1e-5)


@settings(max_examples=200)
@given(awkward_points(), st.sampled_from([(-1, 5), (1.1, 2.3), (-300, 200)]))
def test_cells_fill_the_frame_and_hold_the_points_nearest_to_their_site(sites, ends):
    frame = np.array([ends, ends], dtype=float).T
    cells = voronoi_cells(sites, frame)
    close(sum(map(area, cells)) / np.ptp(ends) ** 2, 1, 1e-5)
    for site, corners in enumerate(cells):
        if len(corners):
            distances = cdist(np.vstack([corners, corners.mean(axis=0)]), sites)
            close(distances[:, site], distances.min(axis=1), 1e-6 * np.ptp(ends))


@given(awkward_points())
def test_a_hull_reaches_as_far_as_its_points_in_every_direction(points):
    angles = np.linspace(0, 2 * np.pi, 50)
    directions = np.array([np.cos(angles), np.sin(angles)])
    close((convex_hull(points) @ directions).max(axis=0), (points @ directions).max(axis=0))


@pytest.mark.parametrize("power", [1, 2, 3])
def test_the_shortcut_for_many_points_loses_no_corner(power):
    points = np.random.default_rng(power).normal(size=(50_000, 2)) ** [1, power] @ [
        [1, 0],
        [0.1, 1],
    ]
    groups = (points[:, 0] > 1).astype(np.int8)
    rim = crowds.Crowd(points).rim(groups)
    assert len(rim) < len(points)
    corners = convex_hull(points[rim][groups[rim] == 0])
    points = points[groups == 0]
    assert as_set(corners) == as_set(points[ConvexHull(points).vertices])
    assert Path(corners).contains_point(points.mean(axis=0))


def test_many_objects_merge_into_few_spots_that_lose_none():
    rng = np.random.default_rng(0)
    positions, groups = rng.normal(size=(100_000, 2)), rng.integers(-1, 4, 100_000)
    positions[77] = 30, 30
    spots = crowds.Crowd(positions).spots(groups)
    assert spots.approximate
    assert len(spots.rows) <= crowds.DOTS_IN_FIGURE
    assert 77 in spots.rows
    close(spots.positions, positions[spots.rows], 0)
    close(np.bincount(spots.groups + 1, spots.counts), np.bincount(groups + 1), 0)


def test_merging_is_finer_in_a_window():
    positions = np.random.default_rng(0).normal(size=(100_000, 2))
    inside = [
        (np.abs(crowds.Crowd(positions, window=window).spots().positions) < 0.2).all(axis=1).sum()
        for window in (None, [(-0.2, 0.2)] * 2)
    ]
    assert inside[1] > 10 * inside[0]
