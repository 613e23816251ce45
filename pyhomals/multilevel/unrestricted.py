"""Section 3: a homogeneity analysis in every cluster, as eigenproblems solved in batches."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from pyhomals.algebra import eigen
from pyhomals.algebra.orientation import rotation_and_singular_values, signs_of_farthest
from pyhomals.core.arrays import Flags, Floats, Ints, chunks, fixed_noise
from pyhomals.core.errors import unsupported_dimensions
from pyhomals.core.progress import Progress
from pyhomals.multilevel.tables import ClusterTables, RowTables, StoredTables, divisors
from pyhomals.scaling.eigenproblem import ZERO, block_axes, is_small, principal_axes
from pyhomals.tables.crosstables import FactoredTable

_NUMBERS_IN_BATCH = 1 << 20


def within_clusters(tables: ClusterTables, ndim: int) -> tuple[Floats, Floats]:
    """The eigenvalues, (K, p), and the centroids under the normalisation (3.2), (K, p, C).

    With A = M*^-1/2 G D^-1/2, they follow from A'A (remark 2.2). AA' has the same eigenvalues, and
    is the smaller matrix for a cluster with fewer rows than categories.
    """
    counts = tables.counts
    sizes = tables.heights if isinstance(tables, RowTables) else np.full(len(counts), counts.size)
    roots, present = np.sqrt(divisors(counts)), np.count_nonzero(counts, axis=1)
    scaled, totals = _Scaled(tables, roots.ravel()), counts.sum(axis=1)
    values = np.zeros((len(sizes), ndim + 1))
    on_rows, on_cells = np.zeros((len(scaled.masses), ndim)), np.zeros((counts.size, ndim))

    from_rows = sizes < present
    orders, first_rows = np.where(from_rows, sizes, present), sizes.cumsum() - sizes
    with Progress("Solving the clusters", len(sizes)) as progress:
        for batch in _batches(
            orders, from_rows, sizes * len(tables.blocks) if scaled.masses.size else 0 * sizes
        ):
            if from_rows[batch[0]]:
                items = first_rows[batch, None] + np.arange(orders[batch[0]])
                table, masses, vectors = scaled.of_rows(items), scaled.masses[items], on_rows
            else:
                categories = np.nonzero(counts[batch])[1].reshape(len(batch), -1)
                items = batch[:, None] * counts.shape[1] + categories
                table, masses, vectors = scaled.of_cells(items), counts.ravel()[items], on_cells
            found, vectors[items] = block_axes(table, np.sqrt(masses / totals[batch, None]), ndim)
            values[batch, : found.shape[1]] = found
            progress.step(len(batch))
        if from_rows.any():
            singular = np.sqrt(values[:, :ndim].clip(ZERO)).repeat(counts.shape[1], axis=0)
            on_cells += scaled.by_cell @ on_rows / singular

        # Where eigenvalues tie, take the axes that `homals` takes, which owe nothing to row order.
        tied = ((-np.diff(values) <= eigen.TIE) & (values[:, :-1] > ZERO)).any(axis=1)
        for cluster in (each for each in np.flatnonzero(tied) if is_small(present[each])):
            cells = cluster * counts.shape[1] + np.flatnonzero(counts[cluster])
            margins = np.sqrt(counts.ravel()[cells] / totals[cluster])
            on_cells[cells] = principal_axes(scaled.of_cells(cells), margins, ndim)[1]
            progress.step(0)

    values = values[:, :ndim].clip(0, 1)
    centroids = on_cells.reshape(*counts.shape, ndim).transpose(0, 2, 1) / roots[:, None]
    centroids *= np.sqrt(values * tables.norms[:, None])[:, :, None]
    return values, np.ascontiguousarray(
        centroids * signs_of_farthest(centroids, axis=-1)[..., None]
    )


class _Scaled:
    """Parts of A'A and AA'. Stored tables give only the first."""

    def __init__(self, tables: ClusterTables, roots: Floats) -> None:
        self.masses: Any = np.zeros(0)
        self._by_row: Any = None
        if isinstance(tables, RowTables):
            self.masses, self._by_row = tables.masses, tables.indicator.copy()
            self._by_row.data /= roots[self._by_row.indices]
            self.by_cell = self._by_row.T.tocsr()
        elif isinstance(tables, StoredTables):
            self.by_cell = (tables.cross / roots[:, None] / roots).tocsr()

    def of_rows(self, rows: Ints) -> FactoredTable:
        part = self._by_row[rows.ravel()]
        return FactoredTable(part, part.T)

    def of_cells(self, cells: Ints) -> FactoredTable:
        cells = cells.ravel()
        part = self.by_cell[cells]
        if self._by_row is None:
            return FactoredTable(part[:, cells], sparse.eye_array(len(cells), format="csr"))
        # With only the rows that these cells have, or the product would pass over all of them.
        first = part.indices.min()
        part = sparse.csr_array((part.data, part.indices - first, part.indptr))
        return FactoredTable(part, part.T)


def _batches(orders: Ints, from_rows: Flags, answers: Ints) -> Iterator[Ints]:
    """Clusters whose matrices are of one kind and order."""
    kinds = 2 * orders + from_rows
    in_order = np.argsort(kinds, kind="stable")
    for alike in np.split(in_order, np.flatnonzero(np.diff(kinds[in_order])) + 1):
        order = int(orders[alike[0]])
        size = max(_NUMBERS_IN_BATCH // int(order**2 + answers[alike].mean()), 1)
        size = size if is_small(order) else 1
        yield from (alike[part] for part in chunks(len(alike), size))


def rotations(sums: Floats, target: Floats) -> tuple[Floats, Floats]:
    """Remark 3.2 on the quantifications: each cluster's R that brings Y R nearest to `target`.

    `sums` is G'X = DY, so a category counts by its size in the cluster. `target` is (p, C). Also
    returns the singular values, of which a 0 leaves R undetermined.
    """
    return rotation_and_singular_values(sums @ target.T)


def across_clusters(tables: ClusterTables, guides: Floats, ndim: int) -> Floats:
    """The coefficients of the scores under the global normalisation of remark 3.3, (K, p, C).

    Every contrast between clusters has the eigenvalue 1, so the first K - 1 dimensions are those
    nearest to `guides`, (K, p). Each later one is the best remaining dimension of one cluster.
    """
    masses, norm = tables.counts.sum(axis=1), tables.norms.sum()
    between = min(ndim, len(masses) - 1)
    # The noise only decides where the guides do not.
    guides = guides[:, :between] + 1e-6 * fixed_noise(len(masses), between)
    roots = np.sqrt(masses)[:, None]
    axes, triangle = np.linalg.qr(np.hstack([roots, roots * guides]))
    coefficients = np.zeros((len(masses), ndim, tables.counts.shape[1]))
    contrasts = (axes * np.sign(np.diag(triangle)))[:, 1:]
    coefficients[:, :between] = (contrasts * np.sqrt(norm) / roots)[:, :, None]
    if between < ndim:
        values, centroids = within_clusters(tables, ndim - between)
        most = between + np.count_nonzero(values > ZERO)
        if most < ndim:
            raise unsupported_dimensions(ndim, int(most), "the other eigenvalues are 0")
        best = np.argsort(-values, axis=None, kind="stable")[: ndim - between]
        for dimension, place in enumerate(best, start=between):
            cluster, own = divmod(place, values.shape[1])
            scale = np.sqrt(norm / tables.norms[cluster]) / values[cluster, own]
            coefficients[cluster, dimension] = scale * centroids[cluster, own]
    return coefficients
