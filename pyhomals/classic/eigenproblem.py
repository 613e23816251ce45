"""The best X and A_j for given transformations Z_j: the eigenproblem (9) within their spans."""

from dataclasses import dataclass

import numpy as np

from pyhomals.classic.design import ActiveSet, Design
from pyhomals.core import eigen
from pyhomals.core.arrays import Floats, consecutive_slices
from pyhomals.core.bases import block_diagonal
from pyhomals.core.crosstables import CrossTable, in_basis

# Larger eigenproblems are solved by Lanczos iterations.
LARGEST_DENSE_PROBLEM = 600
# A set with more categories than this has a table too large to invert.
LARGEST_INVERTED_SET = 3_000
ZERO = 1e-10
# Up to this many categories, the fixed cost of sparse matrices outweighs what they save.
_LARGEST_DENSE_BASIS = 200

# A basis for each active variable: Z_j, or the diagonal of D_j^-1/2 if the variable is free.
Bases = list[Floats]


@dataclass(frozen=True)
class Optimum:
    """The best X and Y for some bases, with X = M*^-1 G centred(Y) / eigenvalues."""

    bases: Bases
    eigenvalues: Floats
    quantifications: Floats

    @property
    def loss(self) -> float:
        return float(len(self.eigenvalues) - self.eigenvalues.sum())

    @property
    def dimensions(self) -> int:
        return int(np.count_nonzero(self.eigenvalues > ZERO))


def optimum_within(
    bases: Bases, design: Design, table: CrossTable, table_scale: float, ndim: int
) -> Optimum:
    """Solve without the trivial root. G'M*^-1 G is `table` times `table_scale`."""
    dense = len(design.counts) <= _LARGEST_DENSE_BASIS
    basis = block_diagonal(bases, dense)
    spans = consecutive_slices(len(active_set.members) for active_set in design.sets)
    whitening = block_diagonal(
        [
            _whitening(each, bases[span], dense)
            for each, span in zip(design.sets, spans, strict=True)
        ],
        dense,
    )
    trivial = whitening.T @ (basis.T @ design.counts) / design.total_answered**0.5
    size = len(trivial)
    count = min(ndim, size)
    if size <= max(LARGEST_DENSE_PROBLEM, 4 * ndim):
        matrix = whitening.T @ (whitening.T @ in_basis(table, basis)).T * table_scale
        values, vectors = eigen.leading_dense(matrix - np.outer(trivial, trivial), count)
    else:
        back, whitening_back = basis.T, whitening.T

        def multiply(column: Floats) -> Floats:
            product = whitening_back @ (back @ (table @ (basis @ (whitening @ column))))
            return product * table_scale - np.outer(trivial, trivial @ column)

        values, vectors = eigen.leading_by_products(multiply, size, count)

    eigenvalues, quantifications = np.zeros(ndim), np.zeros((len(design.counts), ndim))
    eigenvalues[:count] = values.clip(0, 1)
    lengths = np.sqrt(eigenvalues[:count] * design.total_weight * len(design.sets))
    quantifications[:, :count] = basis @ (whitening @ vectors) * lengths
    return Optimum(bases, eigenvalues, quantifications)


def _whitening(active_set: ActiveSet, bases: Bases, dense: bool) -> Floats:
    """T such that G_v B T is orthonormal. Directions that the set repeats are left out."""
    if active_set.table is None:
        return np.ones(bases[0].shape[-1])
    values, vectors = np.linalg.eigh(in_basis(active_set.table, block_diagonal(bases, dense)))
    kept = values > ZERO
    return vectors[:, kept] / np.sqrt(values[kept])
