"""R's smacof package for multidimensional scaling, and smacof for categorical data.

Each name is loaded on first use, so that `mds` does not wait for the compiler.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pyhomals.proximities.api import mds as mds
    from pyhomals.proximities.dist import Dist as Dist
    from pyhomals.smacof.result import SmacofResult as SmacofResult

_NAMES = {
    "proximities.api": "mds smacofSym stress0 torgerson",
    "proximities.constrained": "ConstrainedResult smacofConstraint",
    "proximities.individual": "idioscal indscal smacofIndDiff",
    "proximities.individual_result": "IndividualResult",
    "proximities.line": "uniscale",
    "proximities.regions": "svm_mdsplot",
    "proximities.sphere": "SphereResult smacofSphere",
    "proximities.unfolding": "prefscal smacofRect unfolding",
    "proximities.unfolding_result": "UnfoldingResult",
    "proximities.vectors": "driftVectors vmu",
    "proximities.conversions": "dissWeights dist gravity sim2diss symdecomp without_objects",
    "proximities.dist": "Dist",
    "proximities.ellipses": "confEllipse",
    "proximities.matching": "Procrustes biplotmds fitCircle",
    "proximities.optimal_scaling": "transPrep transform",
    "proximities.bootstrap": "bootmds",
    "proximities.permutation": "permtest",
    "proximities.result": "MdsResult",
    "proximities.stability": "icExplore jackmds randomstress",
    "smacof.api": "smacofHC smacofHO smacofHS smacofHomogeneityHO voronoi",
    "smacof.plot_functions": "smacofCategoriesPlotHO smacofJointPlotsHO smacofObjectsPlotHO",
    "smacof.result": "SmacofResult",
    "smacof.utilities": "smacofConvertCrossTable smacofMakeIndicators smacofPredictionTable",
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names.split()}
__all__ = sorted(_HOMES)
# The functions that R's package exports.
R_EXPORTS = [
    name
    for name, home in _HOMES.items()
    if home.startswith("proximities")
    and not name.endswith("Result")
    and name not in ("Dist", "dist", "without_objects")
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"pyhomals.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
