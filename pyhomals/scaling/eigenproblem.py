"""The eigenproblem of homogeneity analysis, for every family.

It is T y = lambda D y, where T = G'M*^-1 G and D is the part of G'G within the sets: equation (9)
of de Leeuw and Mair (2009). The constant scores always solve it, and are taken out.
"""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
from scipy import sparse

from pyhomals.algebra import eigen, gram
from pyhomals.algebra.bases import block_diagonal
from pyhomals.core.arrays import Floats, Ints
from pyhomals.tables.crosstables import CrossTable, FactoredTable, in_basis

# Larger problems are solved by Lanczos iterations.
LARGEST_DENSE = 600
# An eigenvalue this small is 0.
ZERO = 1e-10


def is_small(size: int, count: int = 0) -> bool:
    """Whether a problem of this order, of which `count` vectors are wanted, is solved densely."""
    return size <= max(LARGEST_DENSE, 4 * count)


def principal_axes(
    table: CrossTable, margins: Floats, count: int, *bases: Any, scale: float = 1.0
) -> tuple[Floats, Floats]:
    """The `count` largest eigenvalues and their vectors Y, with Y'DY = I. Any past the order are 0.

    `table` is T / `scale`, and `margins` is G'u over the root of the total of M*. Y lies in the
    span of B, the product of the `bases`, for which B'DB = I. With none, D is I.
    """
    backs = [basis.T for basis in bases]
    trivial = _applied(backs, margins)
    size, found = len(trivial), min(count, len(trivial))

    def multiply(column: Floats) -> Floats:
        product = _applied([*bases[::-1], table, *backs], column)
        return product * scale - np.outer(trivial, trivial @ column)

    if is_small(size, count):
        matrix = in_basis(table, bases[0]) if bases else np.asarray(table)
        for back in backs[1:]:
            matrix = back @ (back @ matrix).T
        leading = eigen.leading_dense(matrix * scale - np.outer(trivial, trivial), found)
    else:
        leading = eigen.leading_by_products(multiply, size, found)
    values, vectors = np.zeros(count), np.zeros((len(margins), count))
    values[:found], vectors[:, :found] = leading[0].clip(0, 1), _applied(bases[::-1], leading[1])
    return values, vectors


def _applied(matrices: Sequence[Any], columns: Floats) -> Floats:
    return reduce(lambda product, matrix: matrix @ product, matrices, columns)


def block_axes(table: FactoredTable, margins: Floats, count: int) -> tuple[Floats, Floats]:
    """`principal_axes` for many problems of one size: the diagonal blocks of D^-1/2 T D^-1/2.

    `margins` has a row for each, and there is only one unless they are small. There may be one more
    eigenvalue than `count`, which shows up a tie: rounding then chooses among the tied vectors.
    """
    n_blocks, order = margins.shape
    if not is_small(order, count):
        values, vectors = principal_axes(table, margins[0], count)
        return values[None], vectors[None]
    blocks = (table.left @ table.right).tocsr()
    stacked = sparse.csr_array(
        (blocks.data, blocks.indices % order, blocks.indptr), (n_blocks * order, order)
    )
    matrices = stacked.toarray().reshape(n_blocks, order, order)
    values, vectors = np.linalg.eigh(matrices - margins[:, :, None] * margins[:, None])
    padding = (0, 0), (0, 0), (0, max(count - order, 0))
    return values[:, ::-1][:, : count + 1], np.pad(vectors[:, :, ::-1][:, :, :count], padding)


def set_axes(products: Floats, sets: Sequence[Ints], count: int) -> tuple[Floats, Floats]:
    """`principal_axes` for centred columns H, given H'H. The vectors V make H V orthonormal.

    `sets` holds the columns that each set has. A vector of eigenvalue 0 is 0.
    """
    order = np.concatenate(sets)
    squares = products.diagonal()[order]
    if len(order) == len(sets) and squares.min() > gram.DEPENDENT:
        # Each set is one column, which only needs scaling.
        factor = np.diag(squares**-0.5)
    else:
        factor = block_diagonal([gram.whitening(products[np.ix_(own, own)]) for own in sets], True)
    matrix = factor.T @ products[np.ix_(order, order)] @ factor
    vectors = np.zeros((len(products), count))
    values, leading = principal_axes(matrix / len(sets), np.zeros(len(matrix)), count)
    vectors[order] = factor @ leading
    real = values > ZERO
    return values * real, vectors * real / np.sqrt(len(sets) * np.where(real, values, 1))
