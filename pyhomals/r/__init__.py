"""The R originals, called from Python through rpy2. R starts on first use, never at import.

Each function has the arguments and the result type of its namesake in pyhomals. Gifi's `homals` is
`r.gifi.homals`, and the spline program's is `r.splines.homals`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pyhomals import registry
from pyhomals.r.classic import homals
from pyhomals.r.comparison import ParityError, assert_parity, compare
from pyhomals.r.exchange import from_r, to_r
from pyhomals.r.gifi import cv, knotsGifi, makeNumeric, morals, princals
from pyhomals.r.session import RError, RUnavailableError, RWarning

if TYPE_CHECKING:
    from pyhomals.r import gifi, smacof, splines
    from pyhomals.r.smacof import mds, smacofHC, smacofHO, smacofHomogeneityHO, smacofHS, unfolding

__all__ = [
    "ParityError",
    "RError",
    "RUnavailableError",
    "RWarning",
    "assert_parity",
    "compare",
    "cv",
    "from_r",
    "gifi",
    "homals",
    "knotsGifi",
    "makeNumeric",
    "mds",
    "morals",
    "princals",
    "smacof",
    "smacofHC",
    "smacofHO",
    "smacofHS",
    "smacofHomogeneityHO",
    "splines",
    "to_r",
    "unfolding",
]


def _loaded(name: str) -> Any:
    """smacof loads numba, so it waits until it is asked for."""
    if any(family.bridge == f"r.{name}" for family in registry.FAMILIES):
        return import_module(f"{__name__}.{name}")
    if name in __all__:
        return getattr(import_module(f"{__name__}.smacof"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


# Hidden from type checkers, which would otherwise accept any name.
if not TYPE_CHECKING:
    __getattr__ = _loaded


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
