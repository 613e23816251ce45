"""Reading a fit of `homals(exact=True)` or `gifi.princals`: fit measures, rotation, resampling."""

from pyhomals.interpretation.intervals import Bootstrap, bootstrap
from pyhomals.interpretation.measures import contributions, inertia, squared_cosines, variance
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
    "promax",
    "squared_cosines",
    "variance",
    "varimax",
]
