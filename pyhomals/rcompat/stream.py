"""R's default random stream: Mersenne Twister, normals by inversion, sampling by rejection."""

import numpy as np
from scipy.special import ndtri

from pyhomals.core import options
from pyhomals.core.arrays import Floats, Ints

_WORDS = 624
_SCRAMBLES = 51
_FINE = 2**27


def checked_seed(seed: object) -> int:
    return options.whole_number("seed", seed, 1 - 2**31, 2**31 - 1)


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
        key = words[_SCRAMBLES:]
        self._twister.state = {"bit_generator": "MT19937", "state": {"key": key, "pos": _WORDS}}

    def runif(self, count: int) -> Floats:
        # R never returns 0.
        return np.maximum(self._twister.random_raw(count), 0.5) / 2**32

    def rnorm(self, count: int) -> Floats:
        # One uniform has too few bits for the tails, so two make each normal.
        coarse, fine = self.runif(2 * count).reshape(-1, 2).T
        return ndtri((np.floor(_FINE * coarse) + fine) / _FINE)

    def matrix(self, rows: int, columns: int) -> Floats:
        """``matrix(rnorm(rows * columns), rows)``, which fills column by column."""
        return self.rnorm(rows * columns).reshape(columns, rows).T

    def sample(self, count: int) -> Ints:
        """``sample(count)``, less 1: a permutation of the positions from 0."""
        left, drawn = list(range(count)), []
        while left:
            place = self._below(len(left))
            drawn.append(left[place])
            left[place] = left[-1]
            left.pop()
        return np.array(drawn, dtype=np.intp)

    def _below(self, bound: int) -> int:
        """Whole 16-bit pieces, cut to the bits that `bound` needs, until a number is below it."""
        bits = (bound - 1).bit_length()
        while True:
            number = 0
            for _ in range(bits // 16 + 1):
                number = number << 16 | self._twister.random_raw() >> 16
            if (number := number % (1 << bits)) < bound:
                return number
