"""Array types, and small helpers on arrays."""

from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]


def consecutive_slices(sizes: Iterable[int]) -> list[slice]:
    """Where each block lies when blocks of these sizes are stacked."""
    return [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]


def chunks(length: int, size: int) -> Iterator[slice]:
    """Slices of at most `size` that cover `length` items."""
    for start in range(0, length, size):
        yield slice(start, min(start + size, length))


def are_counts(weights: Floats | None) -> bool:
    """Whether the weights, if any, are whole numbers, which stand for repeated rows."""
    return weights is None or not (weights % 1).any()


def rows_counted(weights: Floats | None, rows: int) -> int:
    """The rows that there are, with whole weights as repeats."""
    return int(weights.sum()) if weights is not None and are_counts(weights) else rows


def fixed_noise(rows: int, columns: int) -> Floats:
    """Numbers in general position that are the same on every call."""
    return np.random.default_rng(0).standard_normal((columns, rows)).T
