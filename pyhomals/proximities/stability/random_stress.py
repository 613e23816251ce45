"""`randomstress`: the stress that random dissimilarities give."""

import numpy as np

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.keywords import naming_keywords
from pyhomals.proximities.input import inputs
from pyhomals.proximities.mds.api import mds
from pyhomals.proximities.stability.refits import refitted, replications
from pyhomals.rcompat.stream import RStream, seed_or_any
from pyhomals.results.calls import specify


@naming_keywords
def randomstress(
    n: int, ndim: int, nrep: int = 100, type: str = "ratio", *, seed: int | None = None
) -> Floats:
    """The stress of `nrep` fits of `n` objects with uniform random dissimilarities.

    Parameters
    ----------
    n, nrep : int
    ndim, type
        As for `mds`.
    seed : int, optional
        Draw what R draws after ``set.seed(seed)``.

    Returns
    -------
    ndarray (nrep,)

    References
    ----------
    The help page of ``randomstress`` in R's smacof package, which follows Spence and Ogilvie
    (1973), Multivariate Behavioral Research 8.

    Examples
    --------
    >>> randomstress(10, 2, nrep=3, seed=1).shape
    (3,)
    """
    n = options.whole_number("n", n, 2, inputs.MAX_OBJECTS_OTHERWISE)
    pairs, stream = n * (n - 1) // 2, RStream(seed_or_any(seed))
    specification = specify(mds, np.ones(pairs), ndim, type)
    return refitted(
        specification, lambda size: stream.runif(size * pairs).reshape(size, -1), replications(nrep)
    ).stress
