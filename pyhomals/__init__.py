"""Gifi methods for optimal scaling: R's numbers under R's names.

>>> import pyhomals as ph
>>> fit = ph.homals(ph.datasets.load("galo").iloc[:, :4])
>>> fit.niter
49
"""

# Python refuses this import once the main thread has ended. Our libraries load on first use and
# need it, and that may be in a thread which outlives the main one.
import concurrent.futures.thread  # noqa: F401
from importlib import import_module
from typing import TYPE_CHECKING, Any

from pyhomals import moved as moved  # for the pickles of earlier releases
from pyhomals import registry
from pyhomals.core.errors import (
    ConvergenceWarning,
    DataWarning,
    DegeneracyWarning,
    PyhomalsError,
    PyhomalsWarning,
    RCompatibilityWarning,
)

if TYPE_CHECKING:
    from pyhomals import datasets, gifi, multilevel, r, smacof, splines
    from pyhomals import estimators as estimators
    from pyhomals import interpretation as interpretation
    from pyhomals.classic.api import homals
    from pyhomals.classic.prediction import HomalsPrediction
    from pyhomals.classic.result import HomalsResult
    from pyhomals.generics import plot, plot3d, plot3dstatic, predict, residuals, summary
    from pyhomals.gifi import morals, princals
    from pyhomals.interpretation import (
        bootstrap,
        contributions,
        inertia,
        permutation_test,
        principal_coordinates,
        promax,
        squared_cosines,
        variance,
        varimax,
    )
    from pyhomals.proximities.mds.api import mds
    from pyhomals.proximities.unfolding.api import unfolding
    from pyhomals.reading import read_matrix, read_table
    from pyhomals.tables.answers import blank_as_no, split_answers
    from pyhomals.tables.editing import as_missing, omit, with_order

__version__ = "0.1.0"

# Without `estimators`, which would make `import *` and `help` need scikit-learn.
__all__ = [
    "ConvergenceWarning",
    "DataWarning",
    "DegeneracyWarning",
    "HomalsPrediction",
    "HomalsResult",
    "PyhomalsError",
    "PyhomalsWarning",
    "RCompatibilityWarning",
    "as_missing",
    "blank_as_no",
    "bootstrap",
    "contributions",
    "datasets",
    "gifi",
    "homals",
    "inertia",
    "mds",
    "morals",
    "multilevel",
    "omit",
    "permutation_test",
    "plot",
    "plot3d",
    "plot3dstatic",
    "predict",
    "princals",
    "principal_coordinates",
    "promax",
    "r",
    "read_matrix",
    "read_table",
    "residuals",
    "smacof",
    "splines",
    "split_answers",
    "squared_cosines",
    "summary",
    "unfolding",
    "variance",
    "varimax",
    "with_order",
]

# Loaded on first use, so that importing the package costs nothing.
_SUBMODULES = {"datasets", "estimators", "interpretation", "r", "smacof"}
_HOMES = {
    "homals": "classic.api",
    **dict.fromkeys(["morals", "princals"], "gifi"),
    **dict.fromkeys(["mds", "unfolding"], "smacof"),
    "principal_coordinates": "interpretation",
    **dict.fromkeys(["blank_as_no", "split_answers"], "tables.answers"),
    **dict.fromkeys(["as_missing", "omit", "with_order"], "tables.editing"),
    **dict.fromkeys(["read_matrix", "read_table"], "reading"),
    "HomalsResult": "classic.result",
    "HomalsPrediction": "classic.prediction",
    **dict.fromkeys(
        ["plot", "plot3d", "plot3dstatic", "predict", "residuals", "summary"], "generics"
    ),
    **dict.fromkeys(["bootstrap", "permutation_test", "promax", "varimax"], "interpretation"),
    **dict.fromkeys(["contributions", "inertia", "squared_cosines", "variance"], "interpretation"),
}


def _loaded(name: str) -> Any:
    if name in _SUBMODULES or any(name == each.name for each in registry.FAMILIES):
        return import_module(f"{__name__}.{name}")
    if name in _HOMES:
        globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        return globals()[name]
    message = f"module {__name__!r} has no attribute {name!r}"
    # Python and other tools probe for private names, and that must not load every family.
    if not name.startswith("_"):
        for family in ("gifi", "smacof", "splines", "multilevel"):
            if name in _loaded(family).__all__:
                raise AttributeError(f"{message}. It is {__name__}.{family}.{name}")
    raise AttributeError(message)


# Hidden from type checkers, which would otherwise accept any name.
if not TYPE_CHECKING:
    __getattr__ = _loaded


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
