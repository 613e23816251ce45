"""scikit-learn estimators on the exact solvers. Columns go by name, or by position from 0."""

from importlib.util import find_spec

from pyhomals.core.errors import PyhomalsError
from pyhomals.core.keywords import naming_keywords

if find_spec("sklearn") is None:
    raise PyhomalsError(
        'pyhomals.estimators needs scikit-learn. Run: pip install "pyhomals[sklearn]"'
    )

from pyhomals.estimators.components import Overals, Princals
from pyhomals.estimators.homogeneity import Homals
from pyhomals.estimators.scaling import MDS
from pyhomals.estimators.supervised import Criminals, Morals

__all__ = ["MDS", "Criminals", "Homals", "Morals", "Overals", "Princals"]


for _name in __all__:
    globals()[_name].__init__ = naming_keywords(globals()[_name].__init__, _name)
