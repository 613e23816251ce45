"""R's `dist`: the pairs of n objects as one vector, in the order of SciPy's `pdist`."""

from collections.abc import Iterator
from functools import lru_cache
from math import isqrt
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.limits import check_array_size

# Up to this many objects, the indices of the pairs are kept.
FEW_OBJECTS = 200
_OBJECTS_IN_SAMPLE = 120


class Dist(np.ndarray[Any, Any]):
    """A condensed vector that remembers the `labels` of its objects, also through arithmetic.

    >>> pairs = Dist([1.0, 2.0, 3.0], ["a", "b", "c"])
    >>> (2 * pairs).to_frame()
         a    b    c
    a  0.0  2.0  4.0
    b  2.0  0.0  6.0
    c  4.0  6.0  0.0
    """

    labels: pd.Index | None

    def __new__(cls, values: Any, labels: Any = None) -> "Dist":
        pairs = np.asarray(values, dtype=float).view(cls)
        pairs.labels = None if labels is None else pd.Index(labels)
        return pairs

    def __array_finalize__(self, source: Any) -> None:
        same = getattr(source, "shape", None) == self.shape
        self.labels = getattr(source, "labels", None) if same else None

    def __array_wrap__(self, array: Any, *_: Any) -> Any:
        fits = array.shape == self.shape and array.dtype.kind == "f"
        return Dist(array, self.labels) if fits else np.asarray(array)[()]

    def __reduce_ex__(self, protocol: Any) -> Any:
        return Dist, (np.asarray(self), self.labels)

    def round(self, decimals: Any = 0, out: Any = None) -> "Dist":  # type: ignore[override]
        return Dist(np.asarray(self).round(decimals, out), self.labels)

    def to_frame(self, diagonal: float = 0.0) -> pd.DataFrame:
        """The square table, as R's ``as.matrix`` makes it."""
        labels = labels_of(self)
        return pd.DataFrame(square(self, diagonal), labels, labels, copy=False)


def frozen_dist(values: Floats, labels: pd.Index | None) -> Dist:
    pairs = Dist(values, labels)
    pairs.flags.writeable = False
    return pairs


def objects_in(pairs: int) -> int:
    return (1 + isqrt(1 + 8 * pairs)) // 2


def numbered(count: int) -> pd.Index:
    """R's labels for objects that have none."""
    return pd.RangeIndex(1, count + 1)


def labels_of(pairs: Dist) -> pd.Index:
    return numbered(objects_in(len(pairs))) if pairs.labels is None else pairs.labels


def spans(count: int) -> Iterator[tuple[int, slice]]:
    """Each object, and where its pairs with the later ones lie."""
    start = 0
    for row in range(count - 1):
        end = start + count - 1 - row
        yield row, slice(start, end)
        start = end


@lru_cache(8)
def ends(count: int) -> tuple[Ints, Ints]:
    """The earlier and the later object of each pair, for few objects."""
    first, second = np.triu_indices(count, 1)
    return first, second


def places(first: Ints, second: Ints, count: int) -> Ints:
    """Where the pairs of these objects lie. An object with itself gets any place."""
    low, high = np.minimum(first, second), np.maximum(first, second)
    return np.maximum(low * (2 * count - low - 1) // 2 + high - low - 1, 0)


@lru_cache(8)
def places_in_square(count: int) -> Ints:
    return places(np.arange(count)[:, None], np.arange(count), count)


def square(pairs: Floats, diagonal: float = 0.0) -> Floats:
    """(..., n, n) from (..., pairs)."""
    pairs, count = np.asarray(pairs), objects_in(pairs.shape[-1])
    if count <= FEW_OBJECTS:
        table = pairs.take(places_in_square(count), axis=-1)
    else:
        check_array_size("The square table", count, count, "Use the condensed vector.")
        table = np.empty((*pairs.shape[:-1], count, count))
        for row, span in spans(count):
            table[..., row, row + 1 :] = table[..., row + 1 :, row] = pairs[..., span]
    table[..., np.arange(count), np.arange(count)] = diagonal
    return table


def lower(table: Floats) -> Floats:
    """The lower triangles of (..., n, n), column by column."""
    count = table.shape[-1]
    if count <= FEW_OBJECTS:
        first, second = ends(count)
        return np.ascontiguousarray(table[..., second, first], dtype=float)
    pairs = np.empty((*table.shape[:-2], count * (count - 1) // 2))
    for row, span in spans(count):
        pairs[..., span] = table[..., row + 1 :, row]
    return pairs


def sums_by_object(pairs: Floats) -> Floats:
    """(..., n): each object's sum over its pairs."""
    count = objects_in(pairs.shape[-1])
    if count <= FEW_OBJECTS:
        return square(pairs).sum(axis=-1)
    sums = np.zeros((*pairs.shape[:-1], count))
    for row, span in spans(count):
        sums[..., row] += pairs[..., span].sum(axis=-1)
        sums[..., row + 1 :] += pairs[..., span]
    return sums


def sample(pairs: Floats) -> tuple[Ints, Floats]:
    """Some objects from all over the table, and their square table, with NaN on its diagonal."""
    count = objects_in(len(pairs))
    chosen = np.arange(count)
    if count > _OBJECTS_IN_SAMPLE:
        chosen = np.sort(np.random.default_rng(0).choice(count, _OBJECTS_IN_SAMPLE, replace=False))
    table = np.asarray(pairs)[places(chosen[:, None], chosen, count)]
    np.fill_diagonal(table, np.nan)
    return chosen, table
