"""`smacofIndDiff`: one map for several tables, which each stretch it in their own way."""

from typing import Any

from pyhomals.proximities.individual.fitting import fit
from pyhomals.proximities.individual.specification import (
    IdioscalSpecification,
    IndividualSpecification,
    IndscalSpecification,
    checked_fields,
)
from pyhomals.proximities.input import inputs
from pyhomals.proximities.mds.specification import checked_iteration, checked_limits
from pyhomals.proximities.solver.transformations import checked_allowed
from pyhomals.results.calls import fitted_by


@fitted_by(fit)
def smacofIndDiff(
    delta: Any,
    ndim: int = 2,
    type: str = "ratio",
    constraint: str = "indscal",
    weightmat: Any = None,
    init: Any = "torgerson",
    ties: str = "primary",
    verbose: bool = False,
    modulus: int = 1,
    itmax: int = 1000,
    eps: float = 1e-6,
    spline_degree: int = 2,
    spline_intKnots: int = 2,
    *,
    seed: int | None = None,
    exact: bool = False,
    n_init: int = 1,
) -> IndividualSpecification:
    """Multidimensional scaling of several tables of the same objects, such as one for each judge.

    Parameters
    ----------
    delta : a list of tables, a dict of them by name, or an array (sources, n, n) or (n, n, sources)
        Each is square or condensed, as for `mds`. Their objects are matched by label.
    constraint : {"indscal", "idioscal", "identity"}
        A source may stretch each axis of the common map, may also turn it first, or may do neither.
    weightmat : one table, or one for each source, optional
    ndim, type, init, ties, verbose, modulus, itmax, eps, spline_degree, spline_intKnots, seed, \
    exact, n_init
        As for `mds`. In an exact fit, the squared weights of each axis have the mean 1.

    Returns
    -------
    IndividualResult

    References
    ----------
    The help page of ``smacofIndDiff`` in R's smacof package, which follows de Leeuw and Mair
    (2009), Journal of Statistical Software 31(3).

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.smacof.smacofIndDiff(ph.datasets.load("perception"))
    >>> fit.niter, round(fit.stress, 7)
    (114, 0.1663044)
    """
    constraint = inputs.choice("constraint", constraint, ["indscal", "idioscal", "identity"])
    allowed = checked_allowed(type, ties, spline_degree, spline_intKnots, exact, intercept=False)
    control = checked_limits(itmax, eps, verbose)
    iteration = checked_iteration(control, False, modulus, n_init, seed, allowed.exact)
    fields = checked_fields(delta, weightmat, ndim, init, allowed, iteration)
    return IndividualSpecification(**fields, constraint=constraint)


@fitted_by(fit)
def indscal(
    delta: Any,
    ndim: int = 2,
    type: str = "ratio",
    weightmat: Any = None,
    init: Any = "torgerson",
    ties: str = "primary",
    verbose: bool = False,
    modulus: int = 1,
    itmax: int = 1000,
    eps: float = 1e-6,
    spline_degree: int = 2,
    spline_intKnots: int = 2,
    *,
    seed: int | None = None,
    exact: bool = False,
    n_init: int = 1,
) -> IndscalSpecification:
    """`smacofIndDiff` in which each source stretches the axes of the common map.

    Parameters
    ----------
    delta, ndim, type, weightmat, init, ties, verbose, modulus, itmax, eps, spline_degree, \
    spline_intKnots, seed, exact, n_init
        As for `smacofIndDiff`.

    Returns
    -------
    IndividualResult

    References
    ----------
    The help page of ``smacofIndDiff`` in R's smacof package.

    Examples
    --------
    >>> import pyhomals as ph
    >>> round(ph.smacof.indscal(ph.datasets.load("perception")).stress, 4)
    0.1663
    """
    allowed = checked_allowed(type, ties, spline_degree, spline_intKnots, exact, intercept=False)
    control = checked_limits(itmax, eps, verbose)
    iteration = checked_iteration(control, False, modulus, n_init, seed, allowed.exact)
    fields = checked_fields(delta, weightmat, ndim, init, allowed, iteration)
    return IndscalSpecification(**fields, constraint="indscal")


@fitted_by(fit)
def idioscal(
    delta: Any,
    ndim: int = 2,
    type: str = "ratio",
    weightmat: Any = None,
    init: Any = "torgerson",
    ties: str = "primary",
    verbose: bool = False,
    modulus: int = 1,
    itmax: int = 1000,
    eps: float = 1e-6,
    spline_degree: int = 2,
    spline_intKnots: int = 2,
    *,
    seed: int | None = None,
    exact: bool = False,
    n_init: int = 1,
) -> IdioscalSpecification:
    """`smacofIndDiff` in which each source turns the common map, and then stretches it.

    Parameters
    ----------
    delta, ndim, type, weightmat, init, ties, verbose, modulus, itmax, eps, spline_degree, \
    spline_intKnots, seed, exact, n_init
        As for `smacofIndDiff`.

    Returns
    -------
    IndividualResult

    References
    ----------
    The help page of ``smacofIndDiff`` in R's smacof package.

    Examples
    --------
    >>> import pyhomals as ph
    >>> round(ph.smacof.idioscal(ph.datasets.load("perception")).stress, 4)
    0.1663
    """
    allowed = checked_allowed(type, ties, spline_degree, spline_intKnots, exact, intercept=False)
    control = checked_limits(itmax, eps, verbose)
    iteration = checked_iteration(control, False, modulus, n_init, seed, allowed.exact)
    fields = checked_fields(delta, weightmat, ndim, init, allowed, iteration)
    return IdioscalSpecification(**fields, constraint="idioscal")
