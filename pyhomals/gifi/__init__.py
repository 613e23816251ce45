"""R's Gifi package, and the special cases of its method that it never shipped."""

from pyhomals.gifi.canonical import CanalsResult, CriminalsResult, canals, criminals
from pyhomals.gifi.component_results import GifiHomalsResult, OveralsResult, PrincalsResult
from pyhomals.gifi.components import homals, overals, princals
from pyhomals.gifi.regression import MoralsResult, cv, morals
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
