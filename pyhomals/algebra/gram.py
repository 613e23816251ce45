"""Least squares and orthonormal bases from a Gram matrix, also when columns repeat each other."""

import numpy as np
from scipy.linalg import lapack

from pyhomals.core.arrays import Floats, Ints

# A column is dependent if less than this is left of its sum of squares.
DEPENDENT = 1e-10


def independent_columns(gram: Floats) -> tuple[Ints, Floats]:
    """Columns that span the rest, and the lower Cholesky factor of their Gram matrix.

    Columns are taken in turn, and the last one steps into the place of one that adds nothing. That
    is the choice of R's Gifi package, and decides which coefficients of a collinear fit are 0.

    >>> independent_columns(np.array([[1.0, 1, 0], [1, 1, 0], [0, 0, 1]]))[0].tolist()
    [0, 2]
    """
    floors = np.maximum(DEPENDENT, 1e-13 * gram.diagonal())
    # This runs in every iteration, on matrices so small that NumPy's checks outweigh the work.
    lower, failed = lapack.dpotrf(gram, lower=True)
    if not failed and np.count_nonzero(lower.diagonal() ** 2 > floors) == len(gram):
        return np.arange(len(gram)), lower
    order, lower, rank = list(range(len(gram))), np.zeros_like(gram), 0
    while rank < len(order):
        column = order[rank]
        left = gram[:, column] - lower[:, :rank] @ lower[column, :rank]
        if left[column] > floors[column]:
            lower[:, rank] = left / np.sqrt(left[column])
            rank += 1
        else:
            order[rank] = order[-1]
            order.pop()
    return np.array(order, dtype=np.intp), np.tril(lower[order, :rank])


def least_squares(gram: Floats, products: Floats) -> Floats:
    """The solution of the normal equations that is 0 on dependent columns."""
    kept, lower = independent_columns(gram)
    solution = np.zeros(products.shape)
    if len(kept):
        solution[kept] = lapack.dpotrs(lower, products[kept], lower=True)[0]
    return solution


def whitening(gram: Floats) -> Floats:
    """T, (columns, rank), with T' gram T = I."""
    kept, lower = independent_columns(gram)
    factor = np.zeros((len(gram), len(kept)))
    # SciPy's triangular solver wakes a second pool of threads, which costs milliseconds.
    factor[kept] = np.linalg.inv(lower.T)
    return factor
