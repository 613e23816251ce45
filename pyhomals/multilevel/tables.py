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

from pyhomals.core.arrays import Floats, consecutive_slices
from pyhomals.core.errors import PyhomalsError
from pyhomals.tables.coding import Variable
from pyhomals.tables.indicator import by_cluster_and_category

MAX_CELLS = 100_000_000


class ClusterTables(ABC):
    """What the solvers know of the data: the clusters' weighted `sizes` and `counts`."""

    sizes: Floats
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
        return len(self.blocks) * self.sizes

    def by_variable(self, by_category: Floats) -> Floats:
        """The sums over each variable's categories, in the last axis."""
        return np.add.reduceat(by_category, self.starts, axis=-1)

    def centroids(self, sums: Floats) -> Floats:
        """D^-1 G'X from G'X, (3.3), with 0 for a category that a cluster lacks."""
        return sums / divisors(self.counts)[:, None]

    def discrimination(self, quantifications: Floats) -> Floats:
        """The cluster discrimination measures (3.5), (K, p, J)."""
        squares = self.by_variable(self.counts[:, None] * quantifications**2)
        return squares / self.sizes[:, None, None]

    def centred(self, coefficients: Floats) -> Floats:
        """The coefficients whose scores are those of these, less each cluster's mean."""
        totals = np.einsum("ksc,kc->ks", coefficients, self.counts)
        return coefficients - (totals / self.counts.sum(axis=1)[:, None])[:, :, None]


def divisors(counts: Floats) -> Floats:
    """The counts, with 1 for 0: what is divided by those is 0 itself."""
    return np.where(counts > 0, counts, 1)


class StoredTables(ClusterTables):
    """From sums alone. `cross` is G'M*^-1 G, sparse."""

    def __init__(
        self, blocks: list[slice], counts: Floats, sizes: Floats, cross: Any, ndim: int
    ) -> None:
        super().__init__(blocks, len(sizes), ndim)
        self.counts, self.sizes, self.cross = counts.reshape(self.shape), sizes, cross

    def _times(self, by_cell: Floats) -> Floats:
        return self.cross @ by_cell


class RowTables(ClusterTables):
    """From the rows that are not missing on `clusters`, cluster after cluster.

    Attributes
    ----------
    heights : (K,)
        The rows of each cluster.
    masses : (rows,)
        Each row's weight times its number of answers, which is M* of remark 2.3.
    indicator : sparse, (rows, K C)
        (W/M*)^1/2 G, so that its cross-product is G'M*^-1 G, weighted.
    """

    def __init__(
        self,
        variables: Sequence[Variable],
        clusters: Variable,
        ndim: int,
        weights: Floats | None = None,
    ) -> None:
        super().__init__(consecutive_slices(each.size for each in variables), clusters.size, ndim)
        members, self._n_rows = clusters.codes, len(clusters.codes)
        self._rows = np.argsort(members, kind="stable")[np.count_nonzero(members < 0) :]
        self._clusters = members[self._rows]
        self.heights = np.bincount(self._clusters, minlength=clusters.size)
        self.sizes = clusters.counts(weights)

        own = np.ones(len(self._rows)) if weights is None else weights[self._rows]
        self.indicator = by_cluster_and_category(
            [each.at_rows(self._rows) for each in variables], self._clusters, clusters.size
        )
        answered = np.diff(self.indicator.indptr)
        self.counts, self.masses = (self.indicator.T @ own).reshape(self.shape), own * answered
        self.indicator.data = np.sqrt(own / answered).repeat(answered)

    def scores(self, coefficients: Floats) -> Floats:
        """X = M*^-1 G `coefficients`, in the order of the data, with NaN for a row left out."""
        scores = np.full((self._n_rows, coefficients.shape[1]), np.nan)
        flat = coefficients.transpose(0, 2, 1).reshape(self.counts.size, -1)
        scores[self._rows] = self.indicator @ flat / np.sqrt(self.masses)[:, None]
        return scores

    def _times(self, by_cell: Floats) -> Floats:
        """At a cost that does not grow with the rows of large clusters."""
        stored, rows = self._cross_tables
        return stored @ by_cell + rows.T @ (rows @ by_cell)

    @cached_property
    def _cross_tables(self) -> tuple[Any, Any]:
        """The tables of the large clusters, and the rows of those that are smaller than a table."""
        large = np.count_nonzero(self.counts, axis=1) ** 2 < 2 * len(self.blocks) * self.heights
        rows = self.indicator[large[self._clusters]]
        return (rows.T @ rows).tocsr(), self.indicator[~large[self._clusters]]
