"""Least squares and orthonormal bases from a Gram matrix, also when columns repeat each other."""

import numpy as np
from scipy.linalg import solve_triangular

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
    try:
        lower = np.linalg.cholesky(gram)
        if (lower.diagonal() ** 2 > floors).all():
            return np.arange(len(gram)), lower
    except np.linalg.LinAlgError:
        pass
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
    kept = independent_columns(gram)[0]
    solution = np.zeros(products.shape)
    solution[kept] = np.linalg.solve(gram[kept][:, kept], products[kept])
    return solution


def whitening(gram: Floats) -> Floats:
    """T, (columns, rank), with T' gram T = I."""
    kept, lower = independent_columns(gram)
    factor = np.zeros((len(gram), len(kept)))
    if len(kept):
        factor[kept] = solve_triangular(lower, np.eye(len(kept)), lower=True, check_finite=False).T
    return factor
