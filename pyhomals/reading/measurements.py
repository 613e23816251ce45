"""Columns of plain numbers that take many values. They become floats as they are read.

Their texts would cost more than all else, and are dropped. So a column that turns out to need a
closer look is read again, as text.
"""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pyhomals.core.arrays import Flags, Floats, Ints

FEWEST_VALUES = 100
_LONGEST_WHOLE, _LENGTH_BITS = 15, 5
_MINUS, _NINE = b"-9"
# For each decimal mark, the pattern of a number in which it cannot be a thousands separator.
FRACTIONS = {
    mark: re.compile(rf"[-+]?(\d*[{mark}](\d{{1,2}}|\d{{4,}})|0[{mark}]\d+)") for mark in ".,"
}


class NotPlainError(Exception):
    """Some columns hold more than plain numbers. The error's argument has their places."""


class Measured(NamedTuple):
    """NaN is missing. `lengths` are those of the texts, and `mark` is "" for whole numbers."""

    values: Floats
    lengths: Ints
    mark: str

    def among(self, texts: Sequence[str]) -> Flags:
        return self.lengths == 0 if "" in texts else np.zeros(1, dtype=bool)

    def at(self, row: int) -> str:
        return ""

    def at_rows(self, rows: Flags) -> "Measured":
        return Measured(self.values[rows], self.lengths[rows], self.mark)

    def has_two_spellings(self) -> bool:
        """Whether one number was written at two lengths, as 1.1 and 1.10."""
        seen = ~np.isnan(self.values)
        keys = self.values.view(np.int64) & -(1 << _LENGTH_BITS) | self.lengths % (
            1 << _LENGTH_BITS
        )
        keys = keys if seen.all() else keys[seen]
        keys.sort()
        changes = keys[1:] ^ keys[:-1]
        near = keys[1:][(changes > 0) & (changes < 1 << _LENGTH_BITS)] >> _LENGTH_BITS
        if not len(near):
            return False
        # The last bits of each stored value hold the length of its text, so compare without them.
        rows = np.isin(self.values.view(np.int64) >> _LENGTH_BITS, near)
        pairs = np.unique(np.column_stack([self.values[rows], self.lengths[rows]]), axis=0)
        return len(np.unique(pairs[:, 0])) < len(pairs)


def mark_of(sample: Sequence[str], marks: str, missing: Sequence[str]) -> str | None:
    """The decimal mark, if these first cells look like a column of measurements, and else None."""
    distinct = set(sample) - set(missing)
    if len(distinct) < FEWEST_VALUES:
        return None
    shown = next((mark for mark in marks if any(map(FRACTIONS[mark].fullmatch, distinct))), "")
    return shown if measured(pa.array(sample, pa.string()), shown, missing) else None


def measured(cells: Any, mark: str, missing: Sequence[str]) -> Measured | None:
    """Arrow strings as numbers. None unless each is a plain number with this mark, or `missing`."""
    _, offsets, data = cells.buffers()
    lengths = np.diff(np.frombuffer(offsets, np.int32, len(cells) + 1))
    raw, numbers, odd = np.frombuffer(data or b"", np.uint8), cells, False
    # Arrow also reads texts such as "inf" as numbers, so the cells are checked first. That is
    # needless if the mark is a point and every byte lies between "-" and "9".
    if mark != "." or raw.min(initial=_MINUS) < _MINUS or raw.max(initial=_NINE) > _NINE:
        text = raw.tobytes().translate(_spoiling(mark))
        numbers = pa.Array.from_buffers(
            pa.string(), len(cells), [None, offsets, pa.py_buffer(text)]
        )
        odd = b"x" in text
    if odd or not lengths.all():
        numbers = pc.if_else(pc.is_in(cells, pa.array(missing)), None, numbers)
    if lengths.max() > (127 if mark else _LONGEST_WHOLE):
        return None
    try:
        return Measured(
            numbers.cast(pa.float64()).to_numpy(zero_copy_only=False), lengths.astype(np.int8), mark
        )
    except pa.ArrowInvalid:
        return None


@cache
def _spoiling(mark: str) -> bytes:
    """A translation that makes a point of the mark, and an x of what no plain number has."""
    kept = b"0123456789-+eE" if mark else b"0123456789-"
    return bytes(
        byte if byte in kept else ord("." if chr(byte) == mark else "x") for byte in range(256)
    )
