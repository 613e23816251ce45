"""The public functions that fit a model. Each checks its arguments into a specification."""

from typing import Any

from numpy.typing import ArrayLike

from pyhomals.core import options
from pyhomals.gifi import fitting, specification
from pyhomals.gifi.result_two_sets import MoralsResult, checked_regression
from pyhomals.gifi.specification import GifiSpecification
from pyhomals.gifi.variables import DEFAULTS, TermOptions, side
from pyhomals.gifi.versions import defaults_in, versioned
from pyhomals.results.calls import fitted_by
from pyhomals.tables.editing import in_order
from pyhomals.tables.frames import as_frame


@fitted_by(fitting.homals)
@versioned
def homals(
    data: Any,
    ndim: int = 2,
    levels: Any = "nominal",
    ordinal: Any = None,
    knots: Any = None,
    ties: Any = "s",
    degrees: Any = -1,
    missing: Any = "s",
    normobj_z: bool = True,
    active: Any = True,
    itmax: int = 1000,
    eps: float = 1e-6,
    verbose: bool = False,
    *,
    exact: bool = False,
    weights: ArrayLike | None = None,
    n_init: int = 1,
    order: Any = None,
    r_version: str = "1.0-0",
) -> GifiSpecification:
    """Multiple correspondence analysis, with the numbers of R's ``Gifi::homals``.

    Each variable has `ndim` copies, or as many as it supports.

    Parameters
    ----------
    data, ndim, levels, ordinal, knots, ties, degrees, missing, normobj_z, active, itmax, eps, \
    verbose, exact, weights, n_init, order, r_version
        As for `princals`.

    Returns
    -------
    GifiHomalsResult

    References
    ----------
    The help page of ``homals`` in R's Gifi package.

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.gifi.homals(ph.datasets.load("hartigan"))
    >>> fit.ntel, round(fit.f, 7)
    (45, 0.5157272)
    """
    defaults, copies = defaults_in("homals", r_version), options.dimensions(ndim)
    chosen = TermOptions(defaults, levels, ordinal, knots, ties, degrees, copies, missing, active)
    run = specification.checked_run(itmax, eps, verbose, chosen.passive or exact, weights, n_init)
    return specification.of_components(in_order(data, order), chosen, ndim, run, normobj_z)


@fitted_by(fitting.princals)
@versioned
def princals(
    data: Any,
    ndim: int = 2,
    levels: Any = "ordinal",
    ordinal: Any = None,
    knots: Any = None,
    ties: Any = "s",
    degrees: Any = 1,
    copies: Any = 1,
    missing: Any = "s",
    normobj_z: bool = True,
    active: Any = True,
    itmax: int = 1000,
    eps: float = 1e-6,
    verbose: bool = False,
    *,
    exact: bool = False,
    weights: ArrayLike | None = None,
    n_init: int = 1,
    order: Any = None,
    r_version: str = "1.0-0",
) -> GifiSpecification:
    """Nonlinear principal component analysis, with the numbers of R's ``Gifi::princals``.

    An option of the variables takes one value, one for each variable, or a dict by name.

    Parameters
    ----------
    data : pandas or Polars DataFrame, 2-D array or dict of columns, (n, m)
    ndim : int
    levels : {"nominal", "ordinal", "metric"}
        Any, a rising, or a linear transformation.
    ordinal : bool, optional
        With `knots`, whether a spline must rise. By default that follows `levels`.
    knots : a vector of interior knots for each variable, optional
        See `knotsGifi`. By default they follow from `levels`.
    ties : {"s", "p", "t"}
        Tied rows of an ordinal variable stay tied, may take any order, or need only rise on
        average. R needs ``degrees=-1`` for the last two.
    degrees : int
        The degree of the spline; -1 treats the values as categories.
    copies : int
        The number of transformations of a variable. Only the first is held to be ordinal.
    missing : {"s", "m", "a", "category", "drop", "passive"}
        Missing answers share a single category, each have their own, or get the average basis row.
        "category" is "s". "drop" leaves out the rows that miss an active variable. With "passive"
        they take no part, as in SPSS; that fit is always exact, and takes no splines or ties.
    normobj_z : bool
        Object scores have variance 1, or else a sum of squares of 1.
    active : bool
        Whether a variable shapes the solution.
    itmax, eps, verbose
        The most iterations, the smallest fall in the loss that continues, and whether to print it.
    exact : bool
        Minimise the loss on principal axes, without R's random start and its known defects.
        The data may then be a Dask DataFrame, whose object scores come back lazily.
    weights : array (n,), optional
        Case weights, which need ``exact=True``. Whole weights equal repeated rows, and a row of
        weight 0 is left out.
    n_init : int
        With ``exact=True``, this adds n_init - 1 random starts to the usual search.
    order : list of labels, or dict of such lists by column, optional
        The categories from low to high, for all columns that have them. See `with_order`.
    r_version : {"1.0-0", "0.4-0", "0.3-10"}
        The version of Gifi that the call was written for. In 0.4-0 a nominal variable has two
        copies. 0.3-10 has no `levels`, follows `ordinal`, and defaults to ``degrees=2`` and
        ``missing="m"``.

    Returns
    -------
    PrincalsResult

    References
    ----------
    The help page of ``princals`` in R's Gifi package. de Leeuw (2015), on homogeneity analysis with
    splines and copies.

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.gifi.princals(ph.datasets.load("ABC").iloc[:, 5:])
    >>> fit.ntel, round(fit.f, 7)
    (61, 0.6833321)
    """
    defaults = defaults_in("princals", r_version)
    chosen = TermOptions(defaults, levels, ordinal, knots, ties, degrees, copies, missing, active)
    run = specification.checked_run(itmax, eps, verbose, chosen.passive or exact, weights, n_init)
    return specification.of_components(in_order(data, order), chosen, ndim, run, normobj_z)


@fitted_by(fitting.overals)
def overals(
    data: Any,
    sets: Any,
    ndim: int = 2,
    levels: Any = "ordinal",
    ordinal: Any = None,
    knots: Any = None,
    ties: Any = "s",
    degrees: Any = 1,
    copies: Any = 1,
    missing: Any = "s",
    normobj_z: bool = True,
    active: Any = True,
    itmax: int = 1000,
    eps: float = 1e-6,
    verbose: bool = False,
    *,
    weights: ArrayLike | None = None,
    n_init: int = 1,
    order: Any = None,
) -> GifiSpecification:
    """Nonlinear canonical analysis of several sets. It is always fitted as ``exact=True`` is.

    Parameters
    ----------
    sets
        A set number for each variable, counted from 1, or lists of variables.
    data, ndim, levels, ordinal, knots, ties, degrees, copies, missing, normobj_z, active, \
    itmax, eps, verbose, weights, n_init, order
        As for `princals`.

    Returns
    -------
    OveralsResult

    References
    ----------
    de Leeuw (2015), on homogeneity analysis with splines and copies.

    Examples
    --------
    >>> import pyhomals as ph
    >>> epi = ph.datasets.load("epi_bfi")
    >>> fit = ph.gifi.overals(epi, [range(1, 6), range(6, 11), range(11, 14)], levels="metric")
    >>> fit.set_evals.shape
    (2,)
    """
    defaults = DEFAULTS["princals"]
    chosen = TermOptions(defaults, levels, ordinal, knots, ties, degrees, copies, missing, active)
    run = specification.checked_run(itmax, eps, verbose, True, weights, n_init)
    return specification.of_one_table(
        as_frame(in_order(data, order)), chosen, ndim, run, normobj_z, sets
    )


@fitted_by(fitting.morals)
@versioned
def morals(
    x: Any,
    y: Any,
    xknots: Any = None,
    yknots: Any = None,
    xdegrees: Any = 2,
    ydegrees: Any = 2,
    xordinal: Any = True,
    yordinal: Any = True,
    xties: Any = "s",
    yties: Any = "s",
    xmissing: Any = "m",
    ymissing: Any = "m",
    xactive: Any = True,
    xcopies: Any = 1,
    itmax: int = 1000,
    eps: float = 1e-6,
    verbose: bool = False,
    *,
    exact: bool = False,
    weights: ArrayLike | None = None,
    n_init: int = 1,
    order: Any = None,
    r_version: str = "1.0-0",
) -> GifiSpecification:
    """Regression with optimal scaling, with the numbers of R's ``Gifi::morals``.

    Parameters
    ----------
    x : table or vector
        The predictors.
    y : vector
        The response.
    xknots, yknots, xdegrees, ydegrees, xordinal, yordinal, xties, yties, xmissing, ymissing, \
    xactive, xcopies
        The options of `princals`, for each side. The default is a rising quadratic spline with
        knots at the quartiles.
    itmax, eps, verbose, exact, weights, n_init, order
        As for `princals`.
    r_version : str
        The fit is the same in every version. This says which one `pyhomals.r` runs.

    Returns
    -------
    MoralsResult

    References
    ----------
    The help page of ``morals`` in R's Gifi package.

    Examples
    --------
    >>> import pyhomals as ph
    >>> gas = ph.datasets.load("neumann")
    >>> fit = ph.gifi.morals(gas[["temperature", "pressure"]], gas["density"])
    >>> fit.ntel, round(fit.smc, 6)
    (43, 0.991915)
    """
    left = side("x", xknots, xdegrees, xordinal, xties, xmissing, xactive, xcopies)
    right = side("y", yknots, ydegrees, yordinal, yties, ymissing, active=True, copies=1)
    run = specification.checked_run(itmax, eps, verbose, exact, weights, n_init)
    return specification.of_regression(x, y, (left, right), run, order=order)


@fitted_by(fitting.canals)
def canals(
    x: Any,
    y: Any,
    ndim: int | None = None,
    xknots: Any = None,
    yknots: Any = None,
    xdegrees: Any = 2,
    ydegrees: Any = 2,
    xordinal: Any = True,
    yordinal: Any = True,
    xties: Any = "s",
    yties: Any = "s",
    xmissing: Any = "m",
    ymissing: Any = "m",
    xactive: Any = True,
    yactive: Any = True,
    xcopies: Any = 1,
    ycopies: Any = 1,
    itmax: int = 1000,
    eps: float = 1e-6,
    verbose: bool = False,
    *,
    xlevels: Any = None,
    ylevels: Any = None,
    weights: ArrayLike | None = None,
    n_init: int = 1,
    order: Any = None,
) -> GifiSpecification:
    """Canonical correlation analysis of two transformed sets, always fitted to the optimum.

    Parameters
    ----------
    x, y : tables
    ndim : int, optional
        2 by default, or 1 if a set has a single copy.
    xlevels, ylevels : optional
        The `levels` of `princals`, in place of a side's knots, degrees and ordinal. With "metric"
        for both, the result is that of R's ``cancor``.
    xknots, yknots, xdegrees, ydegrees, xordinal, yordinal, xties, yties, xmissing, ymissing, \
    xactive, yactive, xcopies, ycopies, itmax, eps, verbose, weights, n_init, order
        As for `morals`.

    Returns
    -------
    CanalsResult

    References
    ----------
    de Leeuw (2015), on homogeneity analysis with splines and copies.

    Examples
    --------
    >>> import pyhomals as ph
    >>> epi = ph.datasets.load("epi_bfi")
    >>> fit = ph.gifi.canals(epi.iloc[:, :5], epi.iloc[:, 5:10], xlevels="metric", ylevels="metric")
    >>> bool(fit.cancors[0] > fit.cancors[1])
    True
    """
    left = side("x", xknots, xdegrees, xordinal, xties, xmissing, xactive, xcopies, xlevels)
    right = side("y", yknots, ydegrees, yordinal, yties, ymissing, yactive, ycopies, ylevels)
    run = specification.checked_run(itmax, eps, verbose, True, weights, n_init)
    return specification.of_two_sets(x, y, (left, right), ndim, run, order)


@fitted_by(fitting.criminals)
def criminals(
    x: Any,
    y: Any,
    ndim: int | None = None,
    xknots: Any = None,
    xdegrees: Any = 2,
    xordinal: Any = True,
    xties: Any = "s",
    xmissing: Any = "m",
    xactive: Any = True,
    xcopies: Any = 1,
    itmax: int = 1000,
    eps: float = 1e-6,
    verbose: bool = False,
    *,
    xlevels: Any = None,
    weights: ArrayLike | None = None,
    n_init: int = 1,
    order: Any = None,
) -> GifiSpecification:
    """Discriminant analysis of the groups `y` on transformed predictors `x`.

    Parameters
    ----------
    x : table
    y : vector
        The group of each row.
    ndim, xknots, xdegrees, xordinal, xties, xmissing, xactive, xcopies, itmax, eps, verbose, \
    xlevels, weights, n_init, order
        As for `canals`. With ``xlevels="metric"`` the result is that of R's ``MASS::lda``.

    Returns
    -------
    CriminalsResult

    References
    ----------
    de Leeuw (2015), on homogeneity analysis with splines and copies.

    Examples
    --------
    >>> import pyhomals as ph
    >>> iris = ph.datasets.load("iris")
    >>> ph.gifi.criminals(iris.iloc[:, :4], iris["Species"], xlevels="metric").evals.round(7)
    array([0.9698722, 0.2220266])
    """
    left = side("x", xknots, xdegrees, xordinal, xties, xmissing, xactive, xcopies, xlevels)
    run = specification.checked_run(itmax, eps, verbose, True, weights, n_init)
    return specification.of_two_sets(x, y, (left,), ndim, run, order)


def cv(
    object: MoralsResult, folds: int = 10, verbose: bool = False, *, seed: int | None = None
) -> float:
    """The cross-validated mean squared error of a `morals` fit, like R's ``cv``.

    As in R, only the coefficients are estimated without the left-out rows. Their transformations
    are those of the full fit.

    Parameters
    ----------
    object : MoralsResult
    folds : int
    verbose : bool
    seed : int, optional
        The folds are those that R draws after ``set.seed(seed)``.

    Returns
    -------
    float
        On the scale of `yhat`, whose squares sum to 1.

    References
    ----------
    The help page of ``cv`` in R's Gifi package.

    Examples
    --------
    >>> import pyhomals as ph
    >>> gas = ph.datasets.load("neumann")
    >>> f"{ph.gifi.cv(ph.gifi.morals(gas.iloc[:, :2], gas['density']), seed=123):.4e}"
    '9.9925e-05'
    """
    return checked_regression(object).cv(folds, verbose, seed=seed)
