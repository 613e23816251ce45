"""R's default random stream: Mersenne Twister, normals by inversion, sampling by rejection."""

from functools import cache
from math import isqrt
from secrets import randbelow
from typing import Any

import numpy as np
import scipy

from pyhomals.core import options
from pyhomals.core.arrays import Floats, Ints

_WORDS = 624
_SCRAMBLES = 51
_FINE = 2**27
_DRAWS_FOR_THE_COMPILER = 400_000


def checked_seed(seed: object) -> int:
    return options.whole_number("seed", seed, 1 - 2**31, 2**31 - 1)


def seed_or_any(seed: object) -> int:
    """Without a seed, as in R, each call draws other numbers."""
    return randbelow(2**31) if seed is None else checked_seed(seed)


class RStream:
    """The numbers that R draws after ``set.seed(seed)``. It touches no global state.

    >>> RStream(123).rnorm(2).round(8).tolist()
    [-0.56047565, -0.23017749]
    """

    def __init__(self, seed: int) -> None:
        word = checked_seed(seed)
        # Every step of w -> 69069 w + 1 at once; the integers wrap around at 2^32.
        powers = np.cumprod(np.full(_SCRAMBLES + _WORDS, 69069), dtype=np.uint32)
        words = powers * np.uint32(word % 2**32) + np.cumsum(powers, dtype=np.uint32) - powers + 1
        self._twister = np.random.MT19937(0)
        self._waiting: Ints = np.zeros(0, dtype=np.uint64)
        key = words[_SCRAMBLES:]
        self._twister.state = {"bit_generator": "MT19937", "state": {"key": key, "pos": _WORDS}}

    def runif(self, count: int) -> Floats:
        # R never returns 0.
        return np.maximum(self._words(count), 0.5) / 2**32

    def rnorm(self, count: int) -> Floats:
        # One uniform has too few bits for the tails, so two make each normal.
        coarse, fine = self.runif(2 * count).reshape(-1, 2).T
        return scipy.special.ndtri((np.floor(_FINE * coarse) + fine) / _FINE)

    def matrix(self, rows: int, columns: int) -> Floats:
        """``matrix(rnorm(rows * columns), rows)``, which fills column by column."""
        return self.rnorm(rows * columns).reshape(columns, rows).T

    def sample(self, count: int) -> Ints:
        """``sample(count)``, less 1: a permutation of the positions from 0."""
        return self.permutations(count, 1)[0]

    def permutations(self, count: int, times: int) -> Ints:
        """``replicate(times, sample(count))``, less 1, with a row for each."""
        found = np.empty(times * count, dtype=np.intp)
        # A draw takes under two tries on average, of one word for each 16 bits.
        needed = (2 * len(found) + 8 * isqrt(len(found)) + 64) * (count.bit_length() // 16 + 1)
        while True:
            words = self._ahead(needed) >> 16
            if len(found) < _DRAWS_FOR_THE_COMPILER:
                listed = [0] * len(found)
                used = shuffle(words.tolist(), count, listed, [0] * count)
                found[:] = listed
            else:
                used = _compiled_shuffle()(
                    words.astype(np.int64), count, found, found[:count].copy()
                )
            if used >= 0:
                self._words(used)
                return found.reshape(times, count)
            needed *= 2

    def with_replacement(self, bound: int, count: int) -> Ints:
        """``sample(bound, count, replace = TRUE)``, less 1."""
        bits = (bound - 1).bit_length()
        width, tries = bits // 16 + 1, 2 * count + 64
        while True:
            pieces = (self._ahead(tries * width) >> 16).reshape(tries, width)
            drawn = (pieces << 16 * np.arange(width, dtype=np.uint64)[::-1]).sum(axis=1) % (
                1 << bits
            )
            kept = np.flatnonzero(drawn < bound)[:count]
            if len(kept) == count:
                self._words((int(kept[-1]) + 1) * width)
                return drawn[kept].astype(np.intp)
            tries *= 2

    def _ahead(self, count: int) -> Ints:
        """The next words, which stay in the stream."""
        lacking = count - len(self._waiting)
        if lacking > 0:
            self._waiting = np.concatenate([self._waiting, self._twister.random_raw(lacking)])
        return self._waiting[:count]

    def _words(self, count: int) -> Ints:
        words = self._ahead(count)
        self._waiting = self._waiting[count:]
        return words


def shuffle(pieces: Any, count: int, found: Any, left: Any) -> int:
    """Fills `found` with permutations, and returns the pieces used; -1 if there were too few.

    Each draw is whole 16-bit pieces, cut to the bits that it needs, until it is below its bound.
    """
    used = bound = mask = width = 0
    for place in range(len(found)):
        if bound == 0:
            bound, mask = count, 0
            for item in range(count):
                left[item] = item
            while mask < count - 1:
                mask = 2 * mask + 1
        if bound - 1 <= mask >> 1:
            mask >>= 1
        width, number = 1 + (mask >= 0xFFFF), bound
        while number >= bound:
            if used + width > len(pieces):
                return -1
            number = (pieces[used] if width == 1 else pieces[used] << 16 | pieces[used + 1]) & mask
            used += width
        bound -= 1
        found[place], left[number] = left[number], left[bound]
    return used


@cache
def _compiled_shuffle() -> Any:
    from pyhomals.core.kernels import CachedKernel

    return CachedKernel(shuffle)
