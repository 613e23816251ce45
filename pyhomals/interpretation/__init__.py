"""Reading a fit: measures of fit, rotation and resampling."""

from pyhomals.interpretation.clouds import contributions, principal_coordinates, squared_cosines
from pyhomals.interpretation.intervals import Bootstrap, bootstrap
from pyhomals.interpretation.measures import inertia, variance
from pyhomals.interpretation.permutation import PermutationTest, permutation_test
from pyhomals.interpretation.rotation import Rotation, promax, varimax

__all__ = [
    "Bootstrap",
    "PermutationTest",
    "Rotation",
    "bootstrap",
    "contributions",
    "inertia",
    "permutation_test",
    "principal_coordinates",
    "promax",
    "squared_cosines",
    "variance",
    "varimax",
]
