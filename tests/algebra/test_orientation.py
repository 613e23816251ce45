"""The one sign rule and the one Procrustes rotation."""

import numpy as np
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st

from pyhomals.algebra.orientation import nearest_rotation, signs_of_farthest


def test_the_farthest_value_decides_and_of_equals_the_first():
    points = np.array([[1.0, -2.0, 0.0], [-3.0, 2.0 + 1e-12, 0.0], [2.0, 1.0, 0.0]])
    assert signs_of_farthest(points).tolist() == [-1, -1, 1]
    assert signs_of_farthest(np.array([points.T, -points.T]), axis=-1).tolist() == [
        [-1, -1, 1],
        [1, 1, 1],
    ]


@given(st.integers(0, 10_000), st.integers(1, 4))
def test_the_rotation_is_scipys(seed, ndim):
    x, y = np.random.default_rng(seed).normal(size=(2, 9, ndim))
    expected = scipy.linalg.orthogonal_procrustes(x, y)[0]
    np.testing.assert_allclose(nearest_rotation(x.T @ y), expected, atol=1e-8)
