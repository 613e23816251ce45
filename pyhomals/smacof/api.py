"""The fits of de Leeuw's (2024) smacof manual, under the names of its R scripts, and `voronoi`."""

import inspect
from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import Any

import numpy as np

from pyhomals.core import options
from pyhomals.core.arrays import Ints
from pyhomals.core.errors import ConvergenceWarning, DegeneracyWarning, PyhomalsError, warn
from pyhomals.core.limits import MAX_DIMENSIONS
from pyhomals.core.results import call_text
from pyhomals.core.rrandom import RStream
from pyhomals.smacof import models, starts
from pyhomals.smacof.controls import HC_DEFAULTS, Controls, by_prefix, from_dict
from pyhomals.smacof.disparities import evaluate
from pyhomals.smacof.loop import Solution
from pyhomals.smacof.profiles import merge_rows
from pyhomals.smacof.result import SmacofResult, groups_text, labelled
from pyhomals.smacof.sample import Sample, checked_sample
from pyhomals.smacof.softmax import separate
from pyhomals.smacof.updates import FREE, ORTHONORMAL


def smacofHomogeneityHO(thedata: Any, wmat: Any = None, ndim: int = 2) -> SmacofResult:
    """Homogeneity analysis, on the scale from which `smacofHO` starts.

    Its `stress` is the sum of the squared distances from the objects to their own categories, and
    `itel` is 0. The arguments are those of `smacofHO`.

    >>> import pyhomals as ph
    >>> ph.smacof.smacofHomogeneityHO(ph.datasets.load("galo").iloc[:, :4]).hits.tolist()
    [863, 828, 799, 525]
    """
    call = _call(smacofHomogeneityHO, locals())
    ndim = options.whole_number("ndim", ndim, 1, MAX_DIMENSIONS)
    sample = checked_sample(thedata, wmat, natural_order=False)
    profiles = merge_rows(sample)
    x, y, eigenvalues = starts.homogeneity(profiles, ndim)
    solution, stress = Solution(x, y, 0.0, np.empty(0), True), max(ndim - eigenvalues.sum(), 0.0)
    return labelled(sample, profiles, solution, stress, "homogeneity", call, {"ndim": ndim})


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
) -> SmacofResult:
    """The Voronoi model: every object is nearer to its own categories than to the others.

    The fit tends to reach no stress by merging category points, and then warns. `voronoi` fits the
    same model without that fault.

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

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.smacof.smacofHO(ph.datasets.load("hartigan"), eps=1e-4, verbose=False)
    >>> fit.x.shape, fit.y["head"].shape
    ((24, 2), (5, 2))
    """
    arguments = dict(locals())
    controls = Controls(*(by_prefix(prefix, arguments) for prefix in ("", "k", "x")))
    return _fit(smacofHO, arguments, controls, _norm(xnorm), models.voronoi_model, "voronoi")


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
) -> SmacofResult:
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

    Examples
    --------
    >>> import pyhomals as ph
    >>> small = ph.datasets.load("small")
    >>> fit = ph.smacof.smacofHC(small, itpar={"eps": 1e-4, "verbose": False})
    >>> centroids = fit.x.groupby(small["third"], observed=True).mean()
    >>> bool(abs(fit.y["third"].to_numpy() - centroids.to_numpy()).max() < 1e-12)
    True
    """
    arguments = dict(locals())
    controls = Controls(*(from_dict(name, arguments[name]) for name in HC_DEFAULTS))
    norm = ORTHONORMAL if _norm(xnorm) else FREE
    return _fit(smacofHC, arguments, controls, norm, models.centroid_model, "centroid")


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
) -> SmacofResult:
    """The circle model: a circle of radius `rho` about a category holds its objects, and no others.

    The arguments are those of `smacofHO`, but `xnorm` and `seed` are as for `smacofHC`. `jitmax`,
    `jeps` and `jverbose` control the iterations from the random scores that `seed` draws.

    >>> import pyhomals as ph
    >>> fit = ph.smacof.smacofHS(ph.datasets.load("small"), verbose=False, exact=True)
    >>> round(fit.rho, 3), int(fit.clear_hits.sum())
    (0.179, 30)
    """
    arguments = dict(locals())
    controls = Controls(*(by_prefix(prefix, arguments) for prefix in ("", "k", "x", "j")))
    norm = ORTHONORMAL if _norm(xnorm) else FREE
    return _fit(smacofHS, arguments, controls, norm, models.circle_model, "circle")


def voronoi(
    data: Any,
    ndim: int = 2,
    *,
    wmat: Any = None,
    penalty: float = 0.002,
    itmax: int = 10000,
    eps: float = 1e-9,
    verbose: bool = False,
) -> SmacofResult:
    """The Voronoi model, by a method of pyhomals's own that keeps the categories apart.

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

    Examples
    --------
    >>> import pyhomals as ph
    >>> ph.smacof.voronoi(ph.datasets.load("small")).clear_hits.tolist()
    [10, 10, 10]
    """
    arguments = dict(locals())
    if isinstance(ndim, Mapping | list):
        raise PyhomalsError("The second argument of voronoi is ndim. Pass weights as wmat=.")
    ndim = options.whole_number("ndim", ndim, 1, MAX_DIMENSIONS)
    if not 1e-6 <= options.tolerance("penalty", penalty) <= 0.1:
        raise PyhomalsError(f"penalty must be a number from 1e-6 to 0.1; got {penalty!r}.")
    control = by_prefix("", arguments)
    sample = checked_sample(data, wmat, natural_order=True)
    profiles = merge_rows(sample)
    solution = separate(profiles, ndim, float(penalty), control)
    stress = evaluate(profiles.layout, solution.x, solution.y, 0.0)[2]
    fit = labelled(
        sample,
        profiles,
        solution,
        stress,
        "voronoi",
        _call(voronoi, arguments),
        options_of(arguments),
    )
    _caution(fit, solution, f"A larger ndim than {ndim} may tell them apart.")
    return fit


def _fit(
    function: Callable[..., SmacofResult],
    arguments: dict[str, Any],
    controls: Controls,
    norm: int,
    solve: Callable[[models.Task], Solution],
    model: str,
) -> SmacofResult:
    ndim = options.whole_number("ndim", arguments["ndim"], 1, MAX_DIMENSIONS)
    exact, stream = options.flag("exact", arguments["exact"]), RStream(arguments.get("seed", 0))
    data = arguments.get("thedata", arguments.get("mydata"))
    sample = checked_sample(data, arguments["wmat"], natural_order=exact)
    ranks, profiles = checked_ranks(arguments.get("yform"), sample, ndim), merge_rows(sample)
    solution = solve(models.Task(sample, profiles, ndim, norm, ranks, controls, exact, stream))
    call = _call(function, arguments)
    fit = labelled(
        sample, profiles, solution, solution.history[-1], model, call, options_of(arguments)
    )
    _caution(fit, solution, "smacof.voronoi fits the Voronoi model without merging them.")
    return fit


def _caution(fit: SmacofResult, solution: Solution, cure: str) -> None:
    if not (solution.converged or solution.rise):
        warn(
            f"The fit reached itmax={fit.itel} before it converged, and is returned with "
            "converged=False. Raise itmax or eps.",
            ConvergenceWarning,
        )
    if fit.merged:
        name, groups = next(iter(fit.merged.items()))
        warn(
            f"The fit is degenerate: it merges category points in {len(fit.merged)} of "
            f"{len(fit.y)} variables ({name!r} has {groups_text(groups)}; `merged` lists all), and "
            f"{fit.clear_hits.sum():,} of its {fit.hits.sum():,} hits are clear. {cure}",
            DegeneracyWarning,
        )


def options_of(arguments: dict[str, Any]) -> dict[str, Any]:
    """The arguments that a result keeps, besides its sample, so that it can be run again."""
    tables = ("data", "thedata", "mydata", "wmat")
    return deepcopy({name: value for name, value in arguments.items() if name not in tables})


def _call(function: Callable[..., SmacofResult], arguments: dict[str, Any]) -> str:
    return call_text(function.__name__, inspect.signature(function), arguments)


def _norm(xnorm: Any) -> int:
    return int(xnorm) if options.is_flag(xnorm) else options.whole_number("xnorm", xnorm, 0, 2)


def checked_ranks(yform: Any, sample: Sample, ndim: int) -> Ints:
    """No rank is above the number of categories, which never restricts them."""
    names = [variable.name for variable in sample.variables]
    ranks = []
    for variable, given in zip(
        sample.variables, options.per_variable("yform", yform, names, None), strict=True
    ):
        argument = f"yform, the rank of {variable.name!r} in ndim={ndim} dimensions,"
        rank = ndim if given is None else options.whole_number(argument, given, 1, ndim)
        ranks.append(min(rank, variable.size))
    return np.array(ranks, dtype=np.int64)
