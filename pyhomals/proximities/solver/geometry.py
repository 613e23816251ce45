"""Distances and the Guttman transform, for a batch of configurations (members, p, n).

An array with one member serves the whole batch. Small work runs in NumPy, which needs no compiler.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import chain, pairwise

import numpy as np
import scipy

from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.threads import Found, cores, in_parallel, interruptibly
from pyhomals.proximities.input import dist

# Points nearer than this push each other in no direction.
NEAREST = 1e-12
# Inverting a matrix of up to this order is over before anyone would press Ctrl-C.
MOST_QUICKLY_INVERTED = 1_000
NO_WEIGHTS = np.zeros(0)
_PAIRS_FOR_A_THREAD = 60_000
_FEWEST_COMPILED, _MANY_CELLS = 60, 300_000


def is_large(count: int, members: int = 1) -> bool:
    """Whether configurations of this many objects repay loading the compiler."""
    return count > dist.FEW_OBJECTS or (
        count > _FEWEST_COMPILED and members * count**2 > _MANY_CELLS
    )


def _for_members(work: Callable[[int], Found], members: int, count: int) -> list[Found]:
    """The threads share the members, unless they share the rows of each."""
    parts = np.array_split(
        range(members), min(cores(), members) if len(row_ranges(count)) == 1 else 1
    )
    return [*chain(*in_parallel(lambda part: list(map(work, part.tolist())), parts))]


def threads_for(pairs: int) -> int:
    worthwhile = pairs // _PAIRS_FOR_A_THREAD
    return min(cores(), worthwhile) if worthwhile > 1 else 1


def row_ranges(count: int) -> list[tuple[int, int]]:
    """For each thread, rows that have about as many pairs."""
    return _row_ranges(count, threads_for(count * (count - 1) // 2))


@lru_cache(8)
def _row_ranges(count: int, threads: int) -> list[tuple[int, int]]:
    shares = np.linspace(1, 0, threads + 1)
    return list(pairwise((count * (1 - shares**0.5)).round().astype(int).tolist()))


def of_member(array: Floats | None, member: int) -> Floats:
    return NO_WEIGHTS if array is None else array[member % len(array)]


def distances(x: Floats, found: Floats | None = None) -> Floats:
    """(members, pairs). Many pairs are written into `found`, if it is given."""
    count = x.shape[-1]
    if not is_large(count, len(x)):
        first, second = dist.ends(count)
        apart = x.take(first, axis=-1)
        apart -= x.take(second, axis=-1)
        return np.sqrt(np.einsum("bsk,bsk->bk", apart, apart))
    from pyhomals.proximities.solver import kernels

    found = np.empty((len(x), count * (count - 1) // 2)) if found is None else found
    x, ranges = np.ascontiguousarray(x), row_ranges(count)
    _for_members(
        lambda at: in_parallel(lambda rows: kernels.distances(x[at], found[at], *rows), ranges),
        len(x),
        count,
    )
    return found


def distances_of(points: Floats) -> Floats:
    """The distances between all pairs of points of one configuration, (n, p)."""
    return distances(np.ascontiguousarray(points.T)[None])[0]


def normed(points: Floats, weights: Floats | None) -> Floats:
    """(n, p), at the size at which the weighted squared distances add up to their number."""
    squares = distances_of(points) ** 2
    return points / np.sqrt(np.mean(squares if weights is None else np.asarray(weights) * squares))


def weighted_dot(left: Floats, right: Floats, weights: Floats | None) -> Floats:
    if weights is None:
        return (left[:, None] @ right[:, :, None])[:, 0, 0]
    return np.einsum("bk,bk,bk->b", left, right, weights)


def pull(
    x: Floats, targets: Floats, scales: Floats, weights: Floats | None, known: Floats | None = None
) -> tuple[Floats, Floats]:
    """B(X)X for the disparities `scales` times `targets`, and their raw stress.

    `known` are the distances, where they have been computed already.
    """
    if is_large(x.shape[-1], len(x)):
        each = _for_members(
            lambda at: _pull_of(
                x[at], of_member(targets, at), scales[at % len(scales)], of_member(weights, at)
            ),
            len(x),
            x.shape[-1],
        )
        pulls, stresses = zip(*each, strict=True)
        return np.array(pulls), np.array(stresses)
    found = distances(x) if known is None else known
    disparities = targets * scales[:, None]
    errors = disparities - found
    if found.min() < NEAREST:
        found = np.where(found < NEAREST, np.inf, found)
    ratios = dist.square((disparities if weights is None else disparities * weights) / found)
    # With a row of ones added to the points, the same product also sums the ratios.
    sums = np.concatenate([x, np.ones_like(x[:, :1])], axis=1) @ ratios
    return sums[:, -1:] * x - sums[:, :-1], weighted_dot(errors, errors, weights)


def _pull_of(x: Floats, targets: Floats, scale: float, weights: Floats) -> tuple[Floats, float]:
    from pyhomals.proximities.solver import kernels

    x = np.ascontiguousarray(x)
    targets = read_only(targets)
    weights = read_only(weights)

    def part(rows: tuple[int, int]) -> tuple[Floats, float]:
        found, scratch = np.zeros_like(x), np.empty(kernels.TILE)
        return found, kernels.pull(
            x, targets, float(scale), weights, NEAREST, found, scratch, *rows
        )

    pulls, stresses = zip(*in_parallel(part, row_ranges(x.shape[1])), strict=True)
    return np.sum(pulls, axis=0), sum(stresses)


def read_only(array: Floats) -> Floats:
    """A kernel is compiled anew for each mixture of arrays that can and cannot be written."""
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


def groups_of(weights: Floats) -> Ints:
    """A number for each object, which those share that pairs with weight connect."""
    count = dist.objects_in(len(weights))
    # If every object has at least half of its pairs, any two have a neighbour in common. The table
    # is then connected, and needs no search.
    if dist.sums_by_object(np.sign(weights)).min() >= (count - 1) / 2:
        return np.zeros(count, dtype=int)
    return scipy.sparse.csgraph.connected_components(dist.square(weights) > 0, directed=False)[1]


@dataclass(frozen=True)
class Laplacian:
    """V, which gives the weighted sum of squared distances as tr X'VX. No weights are all 1."""

    count: int
    weights: Floats | None

    @cached_property
    def matrix(self) -> Floats:
        if self.weights is None:
            return (self.count * np.eye(self.count) - 1)[None]
        table = -dist.square(self.weights)
        table[:, np.arange(self.count), np.arange(self.count)] = -table.sum(axis=2)
        return table

    @cached_property
    def inverse(self) -> Floats:
        """Moore and Penrose's, which centres each connected group of objects on its own."""
        assert self.weights is not None
        groups = np.array([groups_of(each) for each in self.weights])
        together = groups[:, :, None] == groups[:, None, :]
        means = together / together.sum(axis=2, keepdims=True)
        size = self.matrix.diagonal(axis1=1, axis2=2).mean(axis=1)[:, None, None]
        invert = partial(np.linalg.inv, self.matrix + size * means)
        inverse = interruptibly(invert) if self.count > MOST_QUICKLY_INVERTED else invert()
        return inverse - means / size

    @cached_property
    def bound(self) -> float:
        """No eigenvalue is larger."""
        if self.weights is None:
            return self.count
        return float(
            min(2 * dist.sums_by_object(self.weights).max(), self.count * self.weights.max())
        )

    def times(self, x: Floats) -> Floats:
        if self.weights is None:
            return self.count * (x - x.mean(axis=-1, keepdims=True))
        return x @ self.matrix

    def solve(self, centred: Floats) -> Floats:
        return centred / self.count if self.weights is None else centred @ self.inverse

    def take(self, members: Ints) -> "Laplacian":
        if self.weights is None or len(self.weights) == 1:
            return self
        fewer = Laplacian(self.count, self.weights[members])
        vars(fewer)["inverse"] = self.inverse[members]
        return fewer
