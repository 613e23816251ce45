"""Classical scaling (Torgerson, 1952), and the rule for the signs of axes."""

import numpy as np
import scipy

from pyhomals.algebra.eigen import leading_by_products
from pyhomals.algebra.orientation import signs_of_farthest
from pyhomals.core.arrays import Floats
from pyhomals.core.threads import in_parallel
from pyhomals.proximities.input import dist
from pyhomals.proximities.solver import geometry

# Past this many objects for each dimension, Lanczos' method is quicker than all eigenvectors.
_OBJECTS_FOR_LANCZOS = 150
# Shortest paths take as long as the objects times the known pairs, which may be at most this.
_MOST_PATH_WORK = 200_000_000


def with_signs(x: Floats) -> Floats:
    """The maps (..., p, n), with each axis turned by the sign rule."""
    # Adding 0.0 turns a -0.0 into 0.0, which prints without a sign.
    return x * signs_of_farthest(x, axis=-1)[..., None] + 0.0


def on_principal_axes(x: Floats) -> Floats:
    """(..., p, n), turned about the origin."""
    axes = np.linalg.eigh(x @ np.swapaxes(x, -1, -2))[1][..., ::-1]
    return with_signs(np.swapaxes(axes, -1, -2) @ x)


def double_centred(table: Floats) -> Floats:
    table = table - table.mean(axis=-1, keepdims=True)
    return table - table.mean(axis=-2, keepdims=True)


def of_squares(tables: Floats, ndim: int) -> Floats:
    """Classical scaling of squared distances, (..., n, n).

    An axis with no positive eigenvalue is 0.
    """
    values, vectors = np.linalg.eigh(-0.5 * double_centred(tables**2))
    leading = np.swapaxes(vectors[..., : -ndim - 1 : -1], -1, -2)
    return _scaled(values[..., : -ndim - 1 : -1], leading)


def _scaled(values: Floats, vectors: Floats) -> Floats:
    positive = np.where(values > 1e-13 * values[..., :1], values, 0)
    return with_signs(np.sqrt(positive)[..., None] * vectors)


def classical(pairs: Floats, ndim: int) -> Floats:
    """(members, p, n) from (members, pairs). A missing pair has the mean of the others."""
    if np.isnan(pairs.sum()):
        pairs = np.where(np.isnan(pairs), np.nanmean(pairs, axis=1, keepdims=True), pairs)
    count = dist.objects_in(pairs.shape[1])
    if not geometry.is_large(count) or count < _OBJECTS_FOR_LANCZOS * ndim:
        return of_squares(dist.square(pairs), ndim)
    return np.array([_by_lanczos(geometry.read_only(own), count, ndim) for own in pairs])


def shortest_paths(pairs: Floats, weights: Floats | None) -> Floats | None:
    """Each unknown pair gets the length of the shortest chain of known ones between its objects.

    Where only near pairs are known, their mean is far too short for the others, and folds the map.
    The result is None if all pairs are known, or if there are too many.
    """
    if weights is None:
        return None
    known = ~np.isnan(pairs) & (weights > 0)
    if known.all() or known.sum() * dist.objects_in(len(pairs)) > _MOST_PATH_WORK:
        return None
    # To SciPy, a length of 0 means that there is no link.
    lengths = np.where(known, np.maximum(pairs, 1e-12 * np.nanmax(pairs)), 0)
    links = scipy.sparse.csr_array(dist.square(lengths))
    paths = dist.lower(scipy.sparse.csgraph.shortest_path(links))
    # Groups that nothing connects keep their gaps.
    paths[np.isinf(paths)] = np.nan
    return np.where(known, pairs, paths)


def _by_lanczos(pairs: Floats, count: int, ndim: int) -> Floats:
    from pyhomals.proximities.solver import kernels

    def part(vector: Floats, rows: tuple[int, int]) -> Floats:
        found = np.zeros(count)
        kernels.squares_times(pairs, vector, found, *rows)
        return found

    def squares_times(vector: Floats) -> Floats:
        return np.sum(in_parallel(lambda rows: part(vector, rows), geometry.row_ranges(count)), 0)

    # No eigenvalue passes the largest sum of a row.
    bound = squares_times(np.ones(count)).max() / 2

    def multiply(column: Floats) -> Floats:
        product = squares_times(column[:, 0] - column.mean())
        return (product.mean() - product)[:, None] / (2 * bound)

    values, vectors = leading_by_products(multiply, count, ndim)
    return _scaled(bound * values, vectors.T)
