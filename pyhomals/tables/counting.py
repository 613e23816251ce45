"""Compiled counting, which threads can share. NumPy's bincount would hold Python's lock."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic

from pyhomals.core.arrays import Floats, Ints, chunks
from pyhomals.core.kernels import CachedKernel
from pyhomals.core.progress import Progress
from pyhomals.core.threads import Workers, cores
from pyhomals.tables.coding import Variable

# The bits of this many rows of a few categories stay in the processor's cache.
_ROWS_AT_A_TIME, _CATEGORIES_AT_A_TIME = 1 << 17, 32


_compiled = partial(CachedKernel, nogil=True)


@_compiled
def add_pairs(left: Ints, right: Ints, stride: int, by_cell: Floats) -> None:
    """Adds 1 to cell ``left * stride + right`` for each row. No code may be negative."""
    for row in range(len(left)):
        by_cell[numba.uintp(left[row] * stride + right[row])] += 1


@intrinsic  # type: ignore[untyped-decorator]
def _ones_in(typing_context: Any, word: Any) -> Any:
    return word(word), lambda context, builder, signature, words: builder.ctpop(words[0])


@_compiled
def _add_shared(bits: Ints, weight: float, table: Floats, first: int, end: int) -> None:
    """Adds the rows that categories `first` to `end` share with each from `first` on."""
    for other in range(first, len(bits)):
        theirs = bits[other]
        for own in range(first, end):
            ours, count = bits[own], 0
            for word in range(len(ours)):
                count += _ones_in(ours[word] & theirs[word])
            table[own, other] += weight * count


def cross_by_bits(variables: Sequence[Variable], classes: Sequence[tuple[Any, float]]) -> Floats:
    """G'WG from a bit for each row and category. `classes` has rows that share a weight."""
    size = sum(variable.size for variable in variables)
    table, blocks = np.zeros((size, size)), list(chunks(size, _CATEGORIES_AT_A_TIME))
    with Workers(cores(len(blocks))) as pool, Progress("Counting cross-tables") as progress:
        for rows, weight in classes:
            codes = [variable.codes[rows] for variable in variables]
            for some in chunks(len(codes[0]), _ROWS_AT_A_TIME):
                bits = np.vstack(
                    [
                        _bits(own[some], each.size)
                        for own, each in zip(codes, variables, strict=True)
                    ]
                )
                add = partial(_add_shared, bits, weight, table)
                for started in [pool.submit(add, block.start, block.stop) for block in blocks]:
                    started.result()
                    progress.step()
    for block in blocks:
        table[block.stop :, block] = table[block, block.stop :].T
    return table


def _bits(codes: Ints, size: int) -> Ints:
    found = np.zeros((size, -(-len(codes) // 64) * 8), dtype=np.uint8)
    packed = np.packbits(codes == np.arange(size, dtype=codes.dtype)[:, None], axis=1)
    found[:, : packed.shape[1]] = packed
    return found.view(np.int64)
