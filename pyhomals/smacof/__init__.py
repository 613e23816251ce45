"""R's smacof package for multidimensional scaling, and smacof for categorical data.

Each name is loaded on first use, so that `mds` does not wait for the compiler.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

# A type checker reads these imports, and Python the table below. A test holds the two alike.
if TYPE_CHECKING:
    from pyhomals.categorical.api import smacofHC as smacofHC
    from pyhomals.categorical.api import smacofHO as smacofHO
    from pyhomals.categorical.api import smacofHomogeneityHO as smacofHomogeneityHO
    from pyhomals.categorical.api import smacofHS as smacofHS
    from pyhomals.categorical.api import voronoi as voronoi
    from pyhomals.categorical.plot_functions import smacofCategoriesPlotHO as smacofCategoriesPlotHO
    from pyhomals.categorical.plot_functions import smacofJointPlotsHO as smacofJointPlotsHO
    from pyhomals.categorical.plot_functions import smacofObjectsPlotHO as smacofObjectsPlotHO
    from pyhomals.categorical.result import SmacofResult as SmacofResult
    from pyhomals.categorical.utilities import smacofConvertCrossTable as smacofConvertCrossTable
    from pyhomals.categorical.utilities import smacofMakeIndicators as smacofMakeIndicators
    from pyhomals.categorical.utilities import smacofPredictionTable as smacofPredictionTable
    from pyhomals.proximities.individual.api import idioscal as idioscal
    from pyhomals.proximities.individual.api import indscal as indscal
    from pyhomals.proximities.individual.api import smacofIndDiff as smacofIndDiff
    from pyhomals.proximities.individual.result import IndividualResult as IndividualResult
    from pyhomals.proximities.input.conversions import dissWeights as dissWeights
    from pyhomals.proximities.input.conversions import dist as dist
    from pyhomals.proximities.input.conversions import sim2diss as sim2diss
    from pyhomals.proximities.input.conversions import without_objects as without_objects
    from pyhomals.proximities.input.dist import Dist as Dist
    from pyhomals.proximities.mds.api import mds as mds
    from pyhomals.proximities.mds.api import smacofSym as smacofSym
    from pyhomals.proximities.mds.api import stress0 as stress0
    from pyhomals.proximities.mds.api import torgerson as torgerson
    from pyhomals.proximities.mds.result import MdsResult as MdsResult
    from pyhomals.proximities.other_models.asymmetry import driftVectors as driftVectors
    from pyhomals.proximities.other_models.asymmetry import symdecomp as symdecomp
    from pyhomals.proximities.other_models.constrained import ConstrainedResult as ConstrainedResult
    from pyhomals.proximities.other_models.constrained import smacofConstraint as smacofConstraint
    from pyhomals.proximities.other_models.gravity import gravity as gravity
    from pyhomals.proximities.other_models.optimal_scaling import transform as transform
    from pyhomals.proximities.other_models.optimal_scaling import transPrep as transPrep
    from pyhomals.proximities.other_models.sphere import SphereResult as SphereResult
    from pyhomals.proximities.other_models.sphere import smacofSphere as smacofSphere
    from pyhomals.proximities.other_models.uniscale import uniscale as uniscale
    from pyhomals.proximities.other_models.vector_model import vmu as vmu
    from pyhomals.proximities.overlays.biplot import biplotmds as biplotmds
    from pyhomals.proximities.overlays.circle import fitCircle as fitCircle
    from pyhomals.proximities.overlays.procrustes import Procrustes as Procrustes
    from pyhomals.proximities.overlays.regions import svm_mdsplot as svm_mdsplot
    from pyhomals.proximities.stability.bootstrap import bootmds as bootmds
    from pyhomals.proximities.stability.ellipses import confEllipse as confEllipse
    from pyhomals.proximities.stability.jackknife import jackmds as jackmds
    from pyhomals.proximities.stability.permutation import permtest as permtest
    from pyhomals.proximities.stability.random_starts import icExplore as icExplore
    from pyhomals.proximities.stability.random_stress import randomstress as randomstress
    from pyhomals.proximities.unfolding.api import prefscal as prefscal
    from pyhomals.proximities.unfolding.api import smacofRect as smacofRect
    from pyhomals.proximities.unfolding.api import unfolding as unfolding
    from pyhomals.proximities.unfolding.result import UnfoldingResult as UnfoldingResult

_NAMES = {
    "proximities.mds.api": "mds smacofSym stress0 torgerson",
    "proximities.mds.result": "MdsResult",
    "proximities.input.dist": "Dist",
    "proximities.input.conversions": "dissWeights dist sim2diss without_objects",
    "proximities.unfolding.api": "prefscal smacofRect unfolding",
    "proximities.unfolding.result": "UnfoldingResult",
    "proximities.individual.api": "idioscal indscal smacofIndDiff",
    "proximities.individual.result": "IndividualResult",
    "proximities.other_models.asymmetry": "driftVectors symdecomp",
    "proximities.other_models.constrained": "ConstrainedResult smacofConstraint",
    "proximities.other_models.gravity": "gravity",
    "proximities.other_models.optimal_scaling": "transPrep transform",
    "proximities.other_models.sphere": "SphereResult smacofSphere",
    "proximities.other_models.uniscale": "uniscale",
    "proximities.other_models.vector_model": "vmu",
    "proximities.overlays.biplot": "biplotmds",
    "proximities.overlays.circle": "fitCircle",
    "proximities.overlays.procrustes": "Procrustes",
    "proximities.overlays.regions": "svm_mdsplot",
    "proximities.stability.bootstrap": "bootmds",
    "proximities.stability.ellipses": "confEllipse",
    "proximities.stability.jackknife": "jackmds",
    "proximities.stability.permutation": "permtest",
    "proximities.stability.random_starts": "icExplore",
    "proximities.stability.random_stress": "randomstress",
    "categorical.api": "smacofHC smacofHO smacofHS smacofHomogeneityHO voronoi",
    "categorical.plot_functions": "smacofCategoriesPlotHO smacofJointPlotsHO smacofObjectsPlotHO",
    "categorical.result": "SmacofResult",
    "categorical.utilities": "smacofConvertCrossTable smacofMakeIndicators smacofPredictionTable",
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


# Hidden from type checkers, which would otherwise accept any name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"pyhomals.{_HOMES[name]}"), name)
        return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
