"""The best X and A_j for given transformations Z_j: the eigenproblem (9) within their spans."""

from dataclasses import dataclass

import numpy as np

from pyhomals.algebra.bases import block_diagonal
from pyhomals.classic.tables import ActiveSet, SetTables
from pyhomals.core.arrays import Floats, consecutive_slices
from pyhomals.scaling.eigenproblem import ZERO, principal_axes
from pyhomals.tables.crosstables import CrossTable, in_basis

# A set with more categories than this has a table too large to invert.
LARGEST_INVERTED_SET = 3_000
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
    bases: Bases, tables: SetTables, table: CrossTable, table_scale: float, ndim: int
) -> Optimum:
    """Solve without the trivial root. G'M*^-1 G is `table` times `table_scale`."""
    dense = len(tables.counts) <= _LARGEST_DENSE_BASIS
    basis = block_diagonal(bases, dense)
    spans = consecutive_slices(len(active_set.members) for active_set in tables.sets)
    pairs = zip(tables.sets, spans, strict=True)
    whitening = block_diagonal(
        [_whitening(each, bases[span], dense) for each, span in pairs], dense
    )
    margins = tables.counts / tables.total_answered**0.5
    eigenvalues, vectors = principal_axes(table, margins, ndim, basis, whitening, scale=table_scale)
    lengths = np.sqrt(eigenvalues * tables.total_weight * len(tables.sets))
    return Optimum(bases, eigenvalues, vectors * lengths)


def _whitening(active_set: ActiveSet, bases: Bases, dense: bool) -> Floats:
    """T such that G_v B T is orthonormal. Directions that the set repeats are left out."""
    if active_set.table is None:
        return np.ones(bases[0].shape[-1])
    values, vectors = np.linalg.eigh(in_basis(active_set.table, block_diagonal(bases, dense)))
    kept = values > ZERO
    return vectors[:, kept] / np.sqrt(values[kept])
