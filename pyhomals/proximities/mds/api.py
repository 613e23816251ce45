"""`mds`, and the functions that share its arguments."""

from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.control import Control
from pyhomals.core.errors import PyhomalsError, warn_of_defect
from pyhomals.core.keywords import naming_keywords
from pyhomals.core.wording import USE_EXACT
from pyhomals.proximities.input import dist, inputs
from pyhomals.proximities.mds import fitting
from pyhomals.proximities.mds.specification import (
    GivenMapSpecification,
    Iteration,
    MdsSpecification,
    checked_dimensions_of,
    checked_iteration,
    checked_limits,
    checked_table,
)
from pyhomals.proximities.results.base import points_frame
from pyhomals.proximities.solver import starts
from pyhomals.proximities.solver.transformations import checked_allowed
from pyhomals.results.calls import fitted_by


@fitted_by(fitting.mds)
def mds(
    delta: Any,
    ndim: int = 2,
    type: str = "ratio",
    weightmat: Any = None,
    init: Any = "torgerson",
    ties: str = "primary",
    principal: bool = False,
    verbose: bool = False,
    relax: bool = False,
    modulus: int = 1,
    itmax: int = 1000,
    eps: float = 1e-6,
    spline_degree: int = 2,
    spline_intKnots: int = 2,
    *,
    seed: int | None = None,
    exact: bool = False,
    n_init: int = 1,
) -> MdsSpecification:
    """Multidimensional scaling, with the numbers of R's ``smacof::mds``. Also `smacofSym`.

    Parameters
    ----------
    delta : square DataFrame or array (n, n), or a condensed vector as from SciPy's `pdist`
        The dissimilarities. NaN is missing, and the diagonal is not used.
    ndim : int
    type : {"ratio", "interval", "ordinal", "mspline"}
        The distances follow a multiple of the dissimilarities, a line, any rising function, or a
        rising spline.
    weightmat : like `delta`, optional
        The weight of each pair.
    init : "torgerson", "random", or points (n, ndim)
    ties : {"primary", "secondary", "tertiary"}
        In an ordinal fit, tied values may part, stay tied, or need only rise on average.
    principal : bool
        Turn the map to its principal axes.
    verbose, itmax, eps
        Whether to print each iteration, the most of them, and the smallest fall in the squared
        stress that continues.
    relax : bool
        Take steps of twice the length.
    modulus : int
        It has no effect, as in R.
    spline_degree, spline_intKnots : int
    seed : int, optional
        A random start is the one that R draws after ``set.seed(seed)``.
    exact : bool
        Search among many starts for the lowest stress, run it out, and leave out R's defects.
    n_init : int
        With ``exact=True``, this adds n_init - 1 random starts to the usual search.

    Returns
    -------
    MdsResult

    References
    ----------
    The help page of ``smacofSym`` in R's smacof package, which follows de Leeuw and Mair (2009),
    Journal of Statistical Software 31(3).

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.smacof.mds(1 - ph.datasets.load("ekman"), type="ordinal")
    >>> fit.niter, round(fit.stress, 7)
    (22, 0.0232845)
    """
    allowed = checked_allowed(type, ties, spline_degree, spline_intKnots, exact)
    control = checked_limits(itmax, eps, verbose)
    iteration = checked_iteration(control, relax, modulus, n_init, seed, allowed.exact)
    table = checked_table(delta, weightmat, ndim, init, allowed, iteration)
    return MdsSpecification(**table, principal=options.flag("principal", principal))


smacofSym = mds


@fitted_by(fitting.stress0)
def stress0(
    delta: Any,
    init: Any,
    type: str = "interval",
    weightmat: Any = None,
    ties: str = "primary",
    spline_degree: int = 2,
    spline_intKnots: int = 2,
    *,
    exact: bool = False,
) -> GivenMapSpecification:
    """The stress of given points, which are only rescaled.

    Parameters
    ----------
    delta, type, weightmat, ties, spline_degree, spline_intKnots, exact
        As for `mds`.
    init : points (n, p)

    Returns
    -------
    MdsResult

    References
    ----------
    The help page of ``stress0`` in R's smacof package.

    Examples
    --------
    >>> import pyhomals as ph
    >>> colours = 1 - ph.datasets.load("ekman")
    >>> round(ph.smacof.stress0(colours, ph.smacof.mds(colours).conf, "ratio").stress, 4)
    0.1312
    """
    allowed = checked_allowed(type, ties, spline_degree, spline_intKnots, exact, intercept=False)
    ndim = inputs.table_of("init", init, vector_as_column=True).values.shape[1]
    no_steps = Iteration(Control(itmax=1, eps=0.0))
    return GivenMapSpecification(**checked_table(delta, weightmat, ndim, init, allowed, no_steps))


@naming_keywords
def torgerson(delta: Any, p: int = 2, *, exact: bool = False) -> pd.DataFrame:
    """Classical scaling, from which `mds` starts.

    Parameters
    ----------
    delta
        As for `mds`.
    p : int
        The number of dimensions.
    exact : bool
        Pass over the diagonal of a square table, which counts in R.

    Returns
    -------
    DataFrame (n, p)

    References
    ----------
    The help page of ``torgerson`` in R's smacof package, which follows Borg and Groenen (2005),
    Modern Multidimensional Scaling.

    Examples
    --------
    >>> import pyhomals as ph
    >>> ph.smacof.torgerson([3.0, 4.0, 1.0], 1)["D1"].round(4).tolist()
    [2.3333, -0.6667, -1.6667]
    """
    exact = options.flag("exact", exact)
    pairs, symmetry = inputs.dissimilarities(delta, exact)
    labels = dist.labels_of(pairs)
    ndim = checked_dimensions_of(p, len(labels) + 1, "p")
    if np.isnan(pairs.sum()):
        first, second = inputs.pair_at(int(np.isnan(pairs).argmax()), labels)
        raise PyhomalsError(
            f"torgerson needs every pair, and delta lacks {first!r} and {second!r}. mds takes gaps."
        )
    table = None if exact or np.ndim(delta) == 1 else inputs.square_of("delta", delta).values
    if (
        table is not None
        and np.isfinite(table).all()
        and (symmetry.asymmetry or table.diagonal().any())
    ):
        fault = "is not symmetric" if symmetry.asymmetry else "has a diagonal that is not 0"
        warn_of_defect(f"delta {fault}, and R's torgerson takes it as it is. " + USE_EXACT)
        return points_frame(starts.of_squares(table, ndim), labels)
    return points_frame(starts.classical(np.asarray(pairs)[None], ndim)[0], labels)
