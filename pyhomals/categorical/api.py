"""The fits of de Leeuw's (2024) smacof manual, under the names of its R scripts, and `voronoi`."""

from collections.abc import Mapping
from typing import Any

from pyhomals.categorical.controls import HC_DEFAULTS, NestedControls, from_dict
from pyhomals.categorical.fitting import fit
from pyhomals.categorical.specification import (
    SmacofSettings,
    SmacofSpecification,
    checked_norm,
    specified,
)
from pyhomals.core import options
from pyhomals.core.control import checked_control
from pyhomals.core.errors import PyhomalsError
from pyhomals.rcompat.stream import checked_seed
from pyhomals.results.calls import fitted_by


@fitted_by(fit)
def smacofHomogeneityHO(thedata: Any, wmat: Any = None, ndim: int = 2) -> SmacofSpecification:
    """Homogeneity analysis, on the scale from which `smacofHO` starts.

    Parameters
    ----------
    thedata, wmat, ndim
        As for `smacofHO`.

    Returns
    -------
    SmacofResult
        Its `stress` is the sum of the squared distances from the objects to their own categories,
        and `itel` is 0.

    References
    ----------
    de Leeuw (2024), Smacof at 50: A Manual. Part 8: Homogeneity Analysis.

    Examples
    --------
    >>> import pyhomals as ph
    >>> ph.smacof.smacofHomogeneityHO(ph.datasets.load("galo").iloc[:, :4]).hits.tolist()
    [863, 828, 799, 525]
    """
    return specified(thedata, wmat, SmacofSettings("homogeneity", ndim))


@fitted_by(fit)
def smacofHO(
    thedata: Any,
    wmat: Any = None,
    ndim: int = 2,
    itmax: int = 10000,
    eps: float = 1e-10,
    verbose: bool = True,
    xitmax: int = 50,
    xeps: float = 1e-10,
    xverbose: bool = False,
    kitmax: int = 5,
    keps: float = 1e-6,
    kverbose: bool = False,
    yform: Any = None,
    xnorm: int = 0,
    *,
    exact: bool = False,
) -> SmacofSpecification:
    """The Voronoi model: every object is nearer to its own categories than to the others.

    The fit tends to reach no stress by merging category points, and then warns. `voronoi` fits the
    same model, and seldom has that fault.

    Parameters
    ----------
    thedata : pandas or Polars DataFrame, 2-D array or dict of columns, (n, m)
    wmat : a list with a matrix (n, categories) for each variable, or a dict by name
        The weight of each distance, laid out as in `smacofMakeIndicators`. A vector of n weights
        serves all categories. The default is 1 for an answer and 0 for a missing value.
    ndim : int
    itmax, eps, verbose
        The most iterations, the smallest fall in the stress that continues, and whether to print.
    xitmax, xeps, xverbose
        The same for the projection on the constraints.
    kitmax, keps, kverbose
        The same for the majorisations between two monotone regressions.
    yform : int, for all variables or for each
        The rank of a variable's category points, from 1 to `ndim`, which is the default.
    xnorm : {0, 1, 2}
        The object points are free, have a weighted sum of squares of 1, or are orthonormal.
    exact : bool
        Leave out the defects of R's scripts, and list the categories in their natural order.

    Returns
    -------
    SmacofResult

    References
    ----------
    de Leeuw (2024), Smacof at 50: A Manual. Part 8: Homogeneity Analysis.

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.smacof.smacofHO(ph.datasets.load("hartigan"), eps=1e-4, verbose=False)
    >>> fit.x.shape, fit.y["head"].shape
    ((24, 2), (5, 2))
    """
    controls = NestedControls(
        checked_control(itmax, eps, verbose),
        checked_control(kitmax, keps, kverbose, "k{}"),
        checked_control(xitmax, xeps, xverbose, "x{}"),
    )
    settings = SmacofSettings(
        "voronoi", ndim, controls, checked_norm(xnorm, "voronoi"), exact=exact
    )
    return specified(thedata, wmat, settings, yform)


@fitted_by(fit)
def smacofHC(
    mydata: Any,
    wmat: Any = None,
    ndim: int = 2,
    xnorm: bool = True,
    itpar: Mapping[str, Any] | None = None,
    xitpar: Mapping[str, Any] | None = None,
    jitpar: Mapping[str, Any] | None = None,
    kitpar: Mapping[str, Any] | None = None,
    *,
    seed: int = 2,
    exact: bool = False,
) -> SmacofSpecification:
    """The centroid model: the Voronoi model, with each category at the centroid of its objects.

    Parameters
    ----------
    mydata, wmat, ndim, exact
        As for `smacofHO`.
    xnorm : bool
        Whether the object points are orthonormal.
    itpar, xitpar, jitpar, kitpar : dict with any of the keys itmax, eps and verbose
        The controls of `smacofHO`, with its defaults. `jitpar`, by default 100 and 1e-10, is for
        the steps within a projection, and for the iterations that prepare the fit.
    seed : int
        Start as R does after ``set.seed(seed)``: from random scores, iterated towards the
        homogeneity analysis. With `exact`, the start is that analysis itself.

    Returns
    -------
    SmacofResult

    References
    ----------
    de Leeuw (2024), Smacof at 50: A Manual. Part 8: Homogeneity Analysis.

    Examples
    --------
    >>> import pyhomals as ph
    >>> small = ph.datasets.load("small")
    >>> fit = ph.smacof.smacofHC(small, itpar={"eps": 1e-4, "verbose": False})
    >>> centroids = fit.x.groupby(small["third"], observed=True).mean()
    >>> bool(abs(fit.y["third"].to_numpy() - centroids.to_numpy()).max() < 1e-12)
    True
    """
    controls = NestedControls(*map(from_dict, HC_DEFAULTS, (itpar, kitpar, xitpar, jitpar)))
    norm, seed = checked_norm(xnorm, "centroid"), checked_seed(seed)
    settings = SmacofSettings("centroid", ndim, controls, norm, exact=exact, seed=seed)
    return specified(mydata, wmat, settings)


@fitted_by(fit)
def smacofHS(
    thedata: Any,
    wmat: Any = None,
    ndim: int = 2,
    itmax: int = 10000,
    eps: float = 1e-10,
    verbose: bool = True,
    xitmax: int = 50,
    xeps: float = 1e-10,
    xverbose: bool = False,
    jitmax: int = 100,
    jeps: float = 1e-10,
    jverbose: bool = False,
    kitmax: int = 5,
    keps: float = 1e-10,
    kverbose: bool = False,
    xnorm: bool = True,
    yform: Any = None,
    *,
    seed: int = 7,
    exact: bool = False,
) -> SmacofSpecification:
    """The circle model: a circle of radius `rho` about a category holds its objects, and no others.

    Parameters
    ----------
    thedata, wmat, ndim, itmax, eps, verbose, xitmax, xeps, xverbose, kitmax, keps, kverbose, \
    yform, exact
        As for `smacofHO`.
    xnorm, seed
        As for `smacofHC`.
    jitmax, jeps, jverbose
        They control the iterations from the random scores that `seed` draws.

    Returns
    -------
    SmacofResult

    References
    ----------
    de Leeuw (2024), Smacof at 50: A Manual. Part 8: Homogeneity Analysis.

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.smacof.smacofHS(ph.datasets.load("small"), verbose=False, exact=True)
    >>> round(fit.rho, 3), int(fit.clear_hits.sum())
    (0.179, 30)
    """
    controls = NestedControls(
        checked_control(itmax, eps, verbose),
        checked_control(kitmax, keps, kverbose, "k{}"),
        checked_control(xitmax, xeps, xverbose, "x{}"),
        checked_control(jitmax, jeps, jverbose, "j{}"),
    )
    norm, seed = checked_norm(xnorm, "circle"), checked_seed(seed)
    settings = SmacofSettings("circle", ndim, controls, norm, exact=exact, seed=seed)
    return specified(thedata, wmat, settings, yform)


@fitted_by(fit)
def voronoi(
    data: Any,
    ndim: int = 2,
    *,
    wmat: Any = None,
    penalty: float = 0.002,
    itmax: int = 10000,
    eps: float = 1e-9,
    verbose: bool = False,
) -> SmacofSpecification:
    """The Voronoi model, by a method of pyhomals's own that seldom merges categories.

    It lowers a penalised likelihood, which `history` records. `stress` is that of `smacofHO` at the
    points found, and the categories are in their natural order.

    Parameters
    ----------
    data, ndim, itmax, eps, verbose
        As for `smacofHO`.
    wmat
        As for `smacofHO`. Only an object's weight on its own category counts in the likelihood.
    penalty : float, from 1e-6 to 0.1
        The pull of all points towards the origin. More gives a smoother map, and less a closer fit.

    Returns
    -------
    SmacofResult

    References
    ----------
    The manual's page "smacof for categorical data".

    Examples
    --------
    >>> import pyhomals as ph
    >>> ph.smacof.voronoi(ph.datasets.load("small")).clear_hits.tolist()
    [10, 10, 10]
    """
    if isinstance(ndim, Mapping | list):
        raise PyhomalsError("The second argument of voronoi is ndim. Pass weights as wmat=.")
    if not 1e-6 <= options.tolerance("penalty", penalty) <= 0.1:
        raise PyhomalsError(f"penalty must be a number from 1e-6 to 0.1; got {penalty!r}.")
    controls = NestedControls(checked_control(itmax, eps, verbose))
    return specified(data, wmat, SmacofSettings("voronoi", ndim, controls, penalty=float(penalty)))
