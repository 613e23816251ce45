"""Counting for partitions that threads share. NumPy's bincount would hold Python's lock."""

from contextlib import suppress

import numba

from pyhomals.core.arrays import Floats, Ints


@numba.njit(nogil=True)  # type: ignore[untyped-decorator]
def add_pairs(left: Ints, right: Ints, stride: int, by_cell: Floats) -> None:
    """Adds 1 to cell ``left * stride + right`` for each row. No code may be negative."""
    for row in range(len(left)):
        by_cell[numba.uintp(left[row] * stride + right[row])] += 1


# With nowhere to keep it, each process compiles it afresh.
with suppress(RuntimeError):
    add_pairs.enable_caching()
