"""Leading eigenvectors of a symmetric matrix whose eigenvalues lie between 0 and 1.

Where eigenvalues tie, any basis of their space is right, and rounding would choose among them.
Both solvers instead take the projections of fixed vectors on that space, so that the answer does
not depend on the order in which the matrix was summed.
"""

from collections.abc import Callable

import numpy as np
import scipy

from pyhomals.core.arrays import Floats, fixed_noise
from pyhomals.core.errors import PyhomalsError
from pyhomals.core.progress import Progress

TIE = 1e-11


def leading_dense(matrix: Floats, count: int) -> tuple[Floats, Floats]:
    """The `count` largest eigenvalues, falling, and their vectors as columns."""
    values, vectors = np.linalg.eigh(matrix)
    values, vectors = values[::-1], vectors[:, ::-1]
    leading = vectors[:, :count].copy()
    first = 0
    while first < count:
        end = first + int(np.count_nonzero(values[first:] > values[first] - TIE))
        if end > first + 1:
            space = vectors[:, first:end]
            guides = fixed_noise(len(matrix), min(end, count))[:, first:]
            leading[:, first:end] = space @ np.linalg.qr(space.T @ guides)[0]
        first = end
    return values[:count], leading


def leading_by_products(
    multiply: Callable[[Floats], Floats], size: int, count: int
) -> tuple[Floats, Floats]:
    """The leading eigenvalues and vectors of a matrix known only by its product with a column.

    Lanczos finds one vector for each distinct eigenvalue, so it is run once per vector, with the
    earlier ones taken out.
    """
    values, vectors = np.zeros(count), np.zeros((size, count))
    with Progress("Solving the eigenproblem") as progress:

        def deflated(vector: Floats) -> Floats:
            progress.step()
            column = vector.reshape(-1, 1)
            # Adding the identity keeps ARPACK's relative tolerance meaningful at eigenvalue 0.
            return multiply(column) - (vectors * values) @ (vectors.T @ column) + column

        operator = scipy.sparse.linalg.LinearOperator((size, size), deflated, dtype=float)
        for place, guide in enumerate(fixed_noise(size, count).T):
            try:
                value, vector = scipy.sparse.linalg.eigsh(
                    operator, k=1, which="LA", v0=guide, tol=1e-13
                )
            except scipy.sparse.linalg.ArpackError as error:
                raise PyhomalsError(
                    f"The eigenproblem of {size:,} categories could not be solved ({error}). "
                    "Merge rare categories, or give numeric columns level='numerical' and rank=1."
                ) from error
            values[place], vectors[:, place] = value[0] - 1, vector[:, 0]
    order = np.argsort(-values.round(11), kind="stable")
    return np.sort(values)[::-1], vectors[:, order]
