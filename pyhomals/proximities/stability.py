"""How much a fit owes to single objects, to its start, and to chance."""

from dataclasses import replace
from itertools import count as counting
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.control import Control, checked_control, warn_of_limit
from pyhomals.core.errors import PyhomalsError, PyhomalsWarning, ignoring, warn_of_defect
from pyhomals.core.keywords import naming_keywords
from pyhomals.core.progress import Progress
from pyhomals.proximities import defects, dist, inputs
from pyhomals.proximities.api import mds
from pyhomals.proximities.bootstrap import agreement, plain_fit
from pyhomals.proximities.matching import nearest_rotations
from pyhomals.proximities.records import checked, defaults_of, mirrored
from pyhomals.proximities.refits import refitted, replications
from pyhomals.proximities.resampled import ExploredStarts, JackknifeResult
from pyhomals.proximities.specification import MdsSpecification, specified
from pyhomals.rcompat.stream import RStream, seed_or_any
from pyhomals.results.base import frozen

_MOST_LEFT_OUT, _MOST_STARTS_MAPPED = 2_000, 5_000


@mirrored
def jackmds(
    object: Any, eps: float = 1e-6, itmax: int = 100, verbose: bool = False, *, exact: bool = False
) -> JackknifeResult:
    """The jackknife: fit `mds` without each object in turn, and see how much the map moves.

    Parameters
    ----------
    object : a fit of `mds`
    eps, itmax, verbose
        They control the iteration that turns the maps towards one another.
    exact : bool
        Keep all the fit's options in the refits, where R keeps only `ndim` and `type`, and compute
        the measures from sums of squares. An exact fit always has this.

    Returns
    -------
    JackknifeResult

    References
    ----------
    The help page of ``jackmds`` in R's smacof package, which follows de Leeuw and Meulman (1986),
    Journal of Classification 3.

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.smacof.mds(1 - ph.datasets.load("ekman"))
    >>> round(ph.smacof.jackmds(fit, exact=True).stab, 3)
    0.999
    """
    fit, specification = plain_fit(object, "jackmds")
    control = checked_control(itmax, eps, verbose)
    exact, count = options.flag("exact", exact) or fit.exact, fit.nobj
    inputs.check_objects(count, _MOST_LEFT_OUT, " of the jackknife")
    if count < fit.ndim + 2:
        raise PyhomalsError(f"The jackknife of {fit.ndim} dimensions needs {fit.ndim + 2} objects.")
    if not exact:
        specification = _as_r_refits(specification)
    maps = _without_each(specification, fit._points)
    maps, mean, history = _turned_together(maps, fit._points, control)
    own = fit._points @ nearest_rotations(fit._points.T @ mean)
    stab = agreement(maps - mean, maps, exact, "stab")
    cross = agreement((own - mean)[None], maps, exact)
    labels = fit._scores_only().axes
    return JackknifeResult(
        smacof_conf=pd.DataFrame(own, *labels),
        jackknife_conf=frozen(maps.transpose(1, 2, 0)),
        comparison_conf=pd.DataFrame(mean, *labels),
        stab=stab,
        cross=cross,
        disp=2 - stab - cross,
        niter=len(history),
        loss=history[-1],
        nobj=count,
        _given=checked(object=fit),
    )


def _as_r_refits(given: MdsSpecification) -> MdsSpecification:
    plain = specified({"delta": given.delta, "ndim": given.ndim, "type": given.allowed.type})
    own = {"ordinal": ["ties"], "mspline": ["degree", "knots"]}.get(given.allowed.type, [])
    lost = [name for name in own if getattr(given.allowed, name) != getattr(plain.allowed, name)]
    if lost := lost + ["weights"] * (given.weights is not None):
        warn_of_defect(
            f"R's jackknife refits without the fit's {' and '.join(lost)}. Use exact=True."
        )
    return plain


def _without_each(whole: MdsSpecification, points: Floats) -> Floats:
    """(n, n, p), with each map's missing object at the origin."""
    count = len(points)
    others = np.array([np.delete(np.arange(count), gone) for gone in range(count)])
    first, second = np.triu_indices(count - 1, 1)
    waiting = iter(others)

    def pairs(source: Any, kept: Any) -> Floats:
        return np.asarray(source)[dist.places(kept[first], kept[second], count)]

    def tables(size: int) -> Floats:
        return np.array([pairs(whole.delta, next(waiting)) for _ in range(size)])

    smaller = replace(whole, delta=dist.Dist(pairs(whole.delta, others[0])), start="torgerson")
    if whole.weights is None and not whole.exact:
        found = refitted(smaller, tables, count).points
    else:
        each = []
        with Progress("Refitting", count) as progress:
            for kept in others:
                own = replace(smaller, start=points[kept].T) if whole.exact else smaller
                weights = None if whole.weights is None else dist.Dist(pairs(whole.weights, kept))
                each.append(refitted(replace(own, weights=weights), tables, 1).points[0])
                progress.step()
        found = np.array(each)
    maps = np.zeros((count, *points.shape))
    maps[np.arange(count)[:, None], others] = found - found.mean(axis=1, keepdims=True)
    return maps


def _turned_together(
    maps: Floats, guide: Floats, control: Control
) -> tuple[Floats, Floats, list[float]]:
    """Each is turned towards the sum of the others. Its missing object goes where they have it."""
    count, history = len(maps), [np.inf]
    turned = maps @ nearest_rotations(maps.transpose(0, 2, 1) @ guide)
    for iteration in counting(1):
        total = turned.sum(axis=0)
        for number, own in enumerate(maps):
            total -= turned[number]
            turned[number] = own @ nearest_rotations(own.T @ total)
            total += turned[number]
        mean = total * (count - 1) / (count * (count - 2))
        whole = turned - mean[:, None] / (count - 1)
        whole[np.arange(count), np.arange(count)] = mean
        history.append(float(((whole - mean) ** 2).sum()))
        if control.verbose:
            print(
                f"Iteration:  {iteration:3d} Old Loss:  {history[-2]:15.10f} New Loss:  "
                f"{history[-1]:15.10f} "
            )
        if history[-2] - history[-1] < control.eps:
            break
        if iteration == control.itmax:
            warn_of_limit("itmax", control.itmax)
            break
    return whole, mean, history[1:]


@mirrored
def icExplore(
    delta: Any,
    nrep: int = 100,
    returnfit: bool = False,
    ndim: int = 2,
    type: str = "ratio",
    weightmat: Any = None,
    ties: str = "primary",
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
) -> ExploredStarts:
    """Fit `mds` from `nrep` random starts, and map their ends by how alike they are.

    Parameters
    ----------
    nrep : int
        The number of starts.
    returnfit : bool
        Keep the fits in the result.
    exact : bool
        Run each fit out, without R's defects.
    delta, ndim, type, weightmat, ties, verbose, relax, modulus, itmax, eps, spline_degree, \
    spline_intKnots, seed
        As for `mds`.

    Returns
    -------
    ExploredStarts

    References
    ----------
    The help page of ``icExplore`` in R's smacof package, which follows Borg and Mair (2017),
    Austrian Journal of Statistics 46.

    Examples
    --------
    >>> import pyhomals as ph
    >>> ph.smacof.icExplore(7 - ph.datasets.load("wish"), nrep=20, seed=123).conf.shape
    (20, 2)
    """
    arguments = locals()
    specification = specified({**arguments, "init": "random"})
    count = options.whole_number("nrep", nrep, 3, _MOST_STARTS_MAPPED)
    stream = RStream(specification.seed)
    defects.check_ignored(arguments)
    defects.check_input(specification, specification.stress())
    starts = stream.runif(count * specification.ndim * specification.count).reshape(
        count, specification.ndim, -1
    )
    own = np.asarray(specification.delta)[None]
    points, stresses = refitted(replace(specification, start=starts), lambda _: own, count)
    for number in range(count * specification.control.verbose):
        print(f"IC: {number + 1} ")
    fits = None
    with ignoring(PyhomalsWarning):
        if options.flag("returnfit", returnfit):
            shared = {name: arguments[name] for name in arguments.keys() & defaults_of(mds)}
            shared |= {"verbose": False, "exact": False, "seed": None}
            firsts = points if specification.exact else starts.transpose(0, 2, 1)
            fits = [mds(specification.delta, **shared, init=first) for first in firsts]
        conf = _map_of_ends(points, specification.control.itmax)
    given = checked(
        delta=specification.delta, weightmat=specification.weights, seed=specification.seed
    )
    return ExploredStarts(fits, frozen(stresses), conf, count, _given=given)


def _map_of_ends(points: Floats, itmax: int) -> pd.DataFrame:
    """By the correlation of two maps' coordinates, once the earlier is laid over the later."""
    means = points.mean(axis=1, keepdims=True)
    centred = points - means
    unlike = np.empty(len(points) * (len(points) - 1) // 2)
    squares = (centred**2).sum(axis=(1, 2))
    between = points.shape[1] * means.var(axis=2)[:, 0] * points.shape[2]
    for row, span in dist.spans(len(points)):
        later = slice(row + 1, None)
        products = np.linalg.svd(centred[row].T @ centred[later], compute_uv=False).sum(axis=1)
        shares = (between[later] + products**2 / squares[row]) / (between[later] + squares[later])
        unlike[span] = np.sqrt((1 - np.sqrt(shares)).clip(0))
    if not unlike.any():
        return pd.DataFrame(0.0, dist.numbered(len(points)), ["x", "y"])
    return mds(unlike, type="interval", itmax=itmax).conf.set_axis(["x", "y"], axis=1)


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
    specification = specified({"delta": np.ones(pairs), "ndim": ndim, "type": type})
    return refitted(
        specification, lambda size: stream.runif(size * pairs).reshape(size, -1), replications(nrep)
    ).stress
