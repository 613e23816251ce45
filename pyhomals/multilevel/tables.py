"""The indicator matrix of section 3, with a column for each cluster and category.

Values by cluster and category are arrays (K, p, C): K clusters, p dimensions, and the C categories
of all J variables. A category that a cluster lacks has the count 0 there.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from math import prod
from typing import Any

import numpy as np
from scipy import sparse

from pyhomals.core.arrays import Floats, Ints, consecutive_slices
from pyhomals.core.errors import PyhomalsError
from pyhomals.tables.coding import Variable

MAX_CELLS = 100_000_000


class ClusterTables(ABC):
    """What the solvers know of the data: the clusters' `sizes`, and their marginals `counts`."""

    sizes: Ints
    counts: Floats

    def __init__(self, blocks: list[slice], n_clusters: int, ndim: int) -> None:
        self.blocks, self.shape = blocks, (n_clusters, blocks[-1].stop)
        self.starts = np.array([block.start for block in blocks])
        if prod(self.shape) * ndim > MAX_CELLS:
            raise PyhomalsError(
                f"The fit is too large: {n_clusters:,} clusters by {self.shape[1]:,} categories by "
                f"ndim={ndim}, where the limit is {MAX_CELLS:,}. Merge categories or clusters."
            )

    @abstractmethod
    def _times(self, by_cell: Floats) -> Floats:
        """G'M*^-1 G times a vector."""

    def sums(self, coefficients: Floats) -> Floats:
        """G'X for X = M*^-1 G `coefficients`."""
        sums = np.empty_like(coefficients)
        for dimension in range(coefficients.shape[1]):
            sums[:, dimension] = self._times(coefficients[:, dimension].ravel()).reshape(self.shape)
        return sums

    @property
    def norms(self) -> Floats:
        """J n_k: the sum of squares X'M*X of each of a cluster's dimensions."""
        return len(self.blocks) * self.sizes.astype(float)

    def by_variable(self, by_category: Floats) -> Floats:
        """The sums over each variable's categories, in the last axis."""
        return np.add.reduceat(by_category, self.starts, axis=-1)

    def centroids(self, sums: Floats) -> Floats:
        """D^-1 G'X from G'X, (3.3), with 0 for a category that a cluster lacks."""
        return sums / np.maximum(self.counts, 1)[:, None]

    def discrimination(self, quantifications: Floats) -> Floats:
        """The cluster discrimination measures (3.5), (K, p, J)."""
        squares = self.by_variable(self.counts[:, None] * quantifications**2)
        return squares / self.sizes[:, None, None]

    def centred(self, coefficients: Floats) -> Floats:
        """The coefficients whose scores are those of these, less each cluster's mean."""
        totals = np.einsum("ksc,kc->ks", coefficients, self.counts)
        return coefficients - (totals / self.counts.sum(axis=1)[:, None])[:, :, None]


class StoredTables(ClusterTables):
    """From sums alone. `cross` is G'M*^-1 G, sparse."""

    def __init__(
        self, blocks: list[slice], counts: Floats, sizes: Floats, cross: Any, ndim: int
    ) -> None:
        super().__init__(blocks, len(sizes), ndim)
        self.counts, self.sizes, self.cross = counts.reshape(self.shape), sizes.astype(int), cross

    def _times(self, by_cell: Floats) -> Floats:
        return self.cross @ by_cell


class RowTables(ClusterTables):
    """From the rows that are not missing on `clusters`, cluster after cluster.

    Attributes
    ----------
    answered : (rows,)
        Each row's number of answers: M* of remark 2.3.
    indicator : sparse, (rows, K C)
        M*^-1/2 G, so that its cross-product is G'M*^-1 G.
    """

    def __init__(self, variables: Sequence[Variable], clusters: Variable, ndim: int) -> None:
        super().__init__(consecutive_slices(each.size for each in variables), clusters.size, ndim)
        members, self._n_rows = clusters.codes, len(clusters.codes)
        self._rows = np.argsort(members, kind="stable")[np.count_nonzero(members < 0) :]
        self._clusters = members[self._rows].astype(np.int32)
        self.sizes = np.bincount(self._clusters, minlength=clusters.size)

        codes = np.stack([variable.codes for variable in variables], axis=1)[self._rows]
        seen = codes >= 0
        cells = (codes + self.starts.astype(np.int32) + self.shape[1] * self._clusters[:, None])[
            seen
        ]
        self.answered = seen.sum(axis=1)
        self.counts = np.bincount(cells, minlength=prod(self.shape)).reshape(self.shape) * 1.0
        # SciPy widens all indices to the type of these.
        ends = np.append(0, self.answered.cumsum()).astype(np.int32)
        entries = np.repeat(self.answered**-0.5, self.answered)
        self.indicator = sparse.csr_array((entries, cells, ends), (len(codes), self.counts.size))

    def scores(self, coefficients: Floats) -> Floats:
        """X = M*^-1 G `coefficients`, in the order of the data, with NaN for a row left out."""
        scores = np.full((self._n_rows, coefficients.shape[1]), np.nan)
        flat = coefficients.transpose(0, 2, 1).reshape(self.counts.size, -1)
        scores[self._rows] = self.indicator @ flat / np.sqrt(self.answered)[:, None]
        return scores

    def _times(self, by_cell: Floats) -> Floats:
        """At a cost that does not grow with the rows of large clusters."""
        stored, rows = self._cross_tables
        return stored @ by_cell + rows.T @ (rows @ by_cell)

    @cached_property
    def _cross_tables(self) -> tuple[Any, Any]:
        """The tables of the large clusters, and the rows of those that are smaller than a table."""
        large = np.count_nonzero(self.counts, axis=1) ** 2 < 2 * self.counts.sum(axis=1)
        rows = self.indicator[large[self._clusters]]
        return (rows.T @ rows).tocsr(), self.indicator[~large[self._clusters]]
