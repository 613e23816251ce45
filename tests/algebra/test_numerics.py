"""The core's numerical pieces against slower, plainer calculations."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear
from scipy.spatial.distance import cdist

from pyhomals.algebra import eigen
from pyhomals.algebra.bases import orthogonal_polynomials
from pyhomals.algebra.cones import MonotoneCone, within_half_spaces
from pyhomals.algebra.nearest import nearest
from tests.support import close

generators = st.integers(0, 10**6).map(np.random.default_rng)


def by_bounded_least_squares(target, weights):
    steps, roots = np.tri(len(target)), np.sqrt(weights)
    lowest = [-np.inf] + [0] * (len(target) - 1)
    return steps @ lsq_linear(roots[:, None] * steps, roots * target, (lowest, np.inf), "bvls").x


@given(generators, st.lists(st.integers(2, 8), min_size=1, max_size=4))
def test_monotone_regressions_side_by_side(rng, sizes):
    targets = [rng.normal(size=size) for size in sizes]
    weights = [rng.uniform(0.1, 5, size) for size in sizes]
    scales = np.repeat(10.0 ** rng.integers(-6, 6, len(sizes)), sizes)
    fitted = MonotoneCone(weights).increasing(np.concatenate(targets) * scales)
    close(fitted / scales, np.concatenate(list(map(by_bounded_least_squares, targets, weights))))


@given(generators, st.integers(1, 12))
def test_polynomials_are_orthonormal_and_of_rising_degree(rng, degree):
    points, weights = 2000 + np.arange(30.0), rng.uniform(0.1, 5, 30)
    basis = np.column_stack(
        [np.full(30, weights.sum() ** -0.5), orthogonal_polynomials(points, weights, degree)]
    )
    close(basis.T * weights @ basis, np.eye(degree + 1))
    for power, column in enumerate(basis.T):
        assert (np.diff(column, power) > 0).all()
        close(np.diff(column, power + 1), 0)


@pytest.mark.parametrize("n_sites", [3, 200])
def test_nearest_site(n_sites):
    rng = np.random.default_rng(0)
    points, sites = rng.normal(size=(20_000, 2)), rng.normal(size=(n_sites, 2))
    assert (nearest(points, sites) == cdist(points, sites).argmin(axis=1)).all()


def test_both_eigensolvers_find_a_repeated_eigenvalue():
    axes = np.linalg.qr(np.random.default_rng(1).normal(size=(40, 40)))[0]
    matrix = axes * np.r_[0.9, 0.7, 0.7, np.linspace(0.5, 0, 37)] @ axes.T
    for values, vectors in (
        eigen.leading_dense(matrix, 3),
        eigen.leading_by_products(matrix.__matmul__, 40, 3),
    ):
        close(values, [0.9, 0.7, 0.7])
        close(matrix @ vectors, vectors * values)
        close(vectors.T @ vectors, np.eye(3))


def test_a_projection_is_right_when_scipys_quick_method_goes_astray(monkeypatch):
    monkeypatch.setattr("scipy.optimize.nnls", lambda design, *_, **__: (np.ones(2), 0.0))
    close(within_half_spaces(np.array([3.0, 1, 5]), np.diff(np.eye(3), axis=0)), [2, 2, 5])
