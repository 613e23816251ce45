"""The inner loop of section 4 for one set of variables: Y_k = u a_k' + Q B_k, fitted to centroids.

Arrays are transposed, like those of `tables`: Q is (p, C), and row s of a cluster's slopes, (p, p),
makes dimension s of Y from the rows of Q. So the paper's upper triangle is the lower one here.
"""

from typing import NamedTuple

import numpy as np

from pyhomals.core.arrays import Flags, Floats, Ints
from pyhomals.multilevel.tables import ClusterTables, divisors

# Beside its scale, a sum of squares this small is rounding: the set does not vary in that cluster.
_NO_VARIATION = 1e-12


class Parameters(NamedTuple):
    """Q, (p, C); the slopes, (K, p, p); and the intercepts, (K, p, J)."""

    quantifications: Floats
    slopes: Floats
    intercepts: Floats


class SetModel:
    """`free`, (p, p), marks the slopes that are not 0. `design` is (K, covariates) or None."""

    def __init__(
        self, tables: ClusterTables, places: list[int], free: Flags, design: Floats | None
    ) -> None:
        blocks = [tables.blocks[place] for place in places]
        self.places, self.free, self.design = places, free, design
        # A slice spares a copy of every array at every step.
        adjacent = (np.diff(places) == 1).all()
        self.columns: Ints | slice = (
            slice(blocks[0].start, blocks[-1].stop) if adjacent else np.r_[tuple(blocks)]
        )
        self.counts = np.ascontiguousarray(tables.counts[:, self.columns])
        self._lengths = np.array([block.stop - block.start for block in blocks])
        self._starts = self._lengths.cumsum() - self._lengths
        self._answers = divisors(self._by_variable(self.counts))[:, None]

    def fitted(self, parameters: Parameters) -> Floats:
        """Y, (K, p, C), by (4.1)."""
        quantifications, slopes, intercepts = parameters
        products = slopes.reshape(-1, len(quantifications)) @ quantifications
        return products.reshape(len(slopes), *quantifications.shape) + self._by_category(intercepts)

    def better_quantifications(
        self, sums: Floats, parameters: Parameters, fitted: Floats
    ) -> Floats:
        """Q for the given slopes and intercepts, (4.7) and (5.3). `sums` is G'X."""
        slopes, ndim = parameters.slopes, len(self.free)
        residuals = (sums - self.counts[:, None] * fitted).reshape(-1, sums.shape[2])
        squares = self.counts.T @ (slopes.transpose(0, 2, 1) @ slopes).reshape(len(slopes), -1)
        squares = squares.reshape(-1, ndim, ndim)
        scales = np.trace(squares, axis1=1, axis2=2)
        steps = _solve(squares, residuals.T @ slopes.reshape(-1, ndim), scales)
        return parameters.quantifications + steps.T

    def best_slopes(self, sums: Floats, quantifications: Floats) -> Parameters:
        """The slopes, (4.5), (5.2) or (5.7), and the intercepts, (4.8), for the given Q."""
        n_clusters, ndim = len(sums), len(self.free)
        means = self._by_variable(self.counts[:, None] * quantifications) / self._answers
        totals, back = self._by_variable(sums), means.transpose(0, 2, 1)
        pairs = (quantifications[:, None] * quantifications).reshape(ndim * ndim, -1)
        raw = (self.counts @ pairs.T).reshape(n_clusters, ndim, ndim)
        # With the intercepts taken out, W_k and Q'DY are about each cluster's own means.
        squares = raw - (self._answers * means) @ back
        products = (sums.reshape(-1, sums.shape[2]) @ quantifications.T).reshape(raw.shape)
        products -= totals @ back
        scales, slopes = np.trace(raw, axis1=1, axis2=2), np.zeros_like(raw)
        for dimension, free in enumerate(self.free):
            left, right = squares[:, free][:, :, free], products[:, dimension, free]
            slopes[:, dimension, free] = self._regressed(left, right, scales)
        return Parameters(quantifications, slopes, totals / self._answers - slopes @ means)

    def identified(self, parameters: Parameters) -> Parameters:
        """The same Y, with Q centred and scaled by the pooled marginals, as in section 4.1."""
        quantifications, slopes, intercepts = parameters
        pooled = self.counts.sum(axis=0)
        means = self._by_variable(pooled * quantifications) / self._by_variable(pooled)
        centred = quantifications - self._by_category(means)
        # The slopes can absorb any change of basis that has their own pattern of zeros. This is
        # Gram-Schmidt within that pattern, and a row of Q that adds nothing becomes 0.
        shares, basis = pooled / pooled.sum(), np.zeros(self.free.shape)
        least = _NO_VARIATION * (centred**2 @ shares).max()
        for row, free in enumerate(self.free):
            basis[row, :row] = free[:row] * (centred[:row] @ (shares * centred[row]))
            centred[row] -= basis[row, :row] @ centred[:row]
            square = shares @ centred[row] ** 2
            basis[row, row] = np.sqrt(square) * (square > least)
            centred[row] = centred[row] / basis[row, row] if square > least else 0.0
        return Parameters(centred, slopes @ basis, intercepts + slopes @ means)

    def _regressed(self, squares: Floats, products: Floats, scales: Floats) -> Floats:
        if self.design is None:
            return _solve(squares, products, scales)
        design, size = self.design, self.design.shape[1] * products.shape[1]
        weighted = (design[:, :, None, None] * squares[:, None]).reshape(len(design), -1)
        normal = (design.T @ weighted).reshape(design.shape[1], design.shape[1], *squares.shape[1:])
        normal = normal.transpose(0, 2, 1, 3).reshape(1, size, size)
        scale = scales @ (design**2).mean(axis=1)
        coefficients = _solve(normal, (design.T @ products).reshape(1, size), np.array([scale]))
        return design @ coefficients.reshape(design.shape[1], -1)

    def _by_variable(self, by_category: Floats) -> Floats:
        return np.add.reduceat(by_category, self._starts, axis=-1)

    def _by_category(self, by_variable: Floats) -> Floats:
        return by_variable.repeat(self._lengths, axis=-1)


def _solve(squares: Floats, products: Floats, scales: Floats) -> Floats:
    """A stack of normal equations. What they leave undetermined is 0."""
    floors = _NO_VARIATION * scales[:, None] + np.finfo(float).tiny
    if squares.shape[1] == 1:
        return np.divide(products, squares[:, 0], out=0 * products, where=squares[:, 0] > floors)
    values, vectors = np.linalg.eigh(squares)
    along = (products[:, None] @ vectors)[:, 0]
    along = np.divide(along, values, out=0 * along, where=values > floors)
    return (vectors @ along[:, :, None])[:, :, 0]
