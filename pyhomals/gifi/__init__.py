"""R's Gifi package, and the special cases of its method that it never shipped."""

from pyhomals.gifi.api import canals, criminals, cv, homals, morals, overals, princals
from pyhomals.gifi.result import GifiHomalsResult, OveralsResult, PrincalsResult
from pyhomals.gifi.result_two_sets import CanalsResult, CriminalsResult, MoralsResult
from pyhomals.gifi.utilities import knotsGifi, makeNumeric

__all__ = [
    "CanalsResult",
    "CriminalsResult",
    "GifiHomalsResult",
    "MoralsResult",
    "OveralsResult",
    "PrincalsResult",
    "canals",
    "criminals",
    "cv",
    "homals",
    "knotsGifi",
    "makeNumeric",
    "morals",
    "overals",
    "princals",
]
