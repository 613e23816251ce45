"""smacof for categorical data: maps in which objects lie nearest to their own categories."""

from pyhomals.smacof.api import smacofHC, smacofHO, smacofHomogeneityHO, smacofHS, voronoi
from pyhomals.smacof.plot_functions import (
    smacofCategoriesPlotHO,
    smacofJointPlotsHO,
    smacofObjectsPlotHO,
)
from pyhomals.smacof.result import SmacofResult
from pyhomals.smacof.utilities import (
    smacofConvertCrossTable,
    smacofMakeIndicators,
    smacofPredictionTable,
)

__all__ = [
    "SmacofResult",
    "smacofCategoriesPlotHO",
    "smacofConvertCrossTable",
    "smacofHC",
    "smacofHO",
    "smacofHS",
    "smacofHomogeneityHO",
    "smacofJointPlotsHO",
    "smacofMakeIndicators",
    "smacofObjectsPlotHO",
    "smacofPredictionTable",
    "voronoi",
]
