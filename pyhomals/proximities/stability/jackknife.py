"""`jackmds`: how much a map owes to single objects."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count as counting
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from pyhomals.algebra.orientation import nearest_rotation
from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.control import Control, checked_control, warn_of_limit
from pyhomals.core.errors import PyhomalsError, warn_of_defect
from pyhomals.core.progress import Progress
from pyhomals.core.wording import USE_EXACT
from pyhomals.proximities.input import dist, inputs
from pyhomals.proximities.mds.api import mds
from pyhomals.proximities.mds.result import MdsResult
from pyhomals.proximities.mds.specification import MdsSpecification
from pyhomals.proximities.results.base import (
    ProximityResult,
    ProximitySpecification,
    rounded,
)
from pyhomals.proximities.results.r_forms import forms
from pyhomals.proximities.stability.refits import agreement, plain_fit, refitted
from pyhomals.results.base import frozen
from pyhomals.results.calls import fitted_by, specify

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class JackknifeResult(ProximityResult):
    """The maps that each leave out one object, turned towards one another.

    Attributes
    ----------
    jackknife_conf : ndarray (n, p, n)
        The last axis has the object that was left out.
    comparison_conf, smacof_conf : DataFrame (n, p)
        Their mean, and the fit's own map turned to it.
    stab, cross, disp : float
        Their stability, how well their mean gives the fit's map, and 2 less both.
    niter, loss
        Of the iteration that turns them.
    """

    smacof_conf: pd.DataFrame
    jackknife_conf: Floats
    comparison_conf: pd.DataFrame
    stab: float
    cross: float
    disp: float
    niter: int
    loss: float
    nobj: int

    r_class = ("smacofJK",)
    r_fields = "smacof.conf jackknife.conf comparison.conf stab cross disp niter loss nobj"
    r_forms = forms(
        tables="smacof.conf comparison.conf", arrays="jackknife.conf", counts="niter nobj"
    )

    def plot(
        self,
        plot_dim: Sequence[int] = (1, 2),
        hclpar: dict[str, float] | None = None,
        col_p: Any = None,
        col_l: Any = None,
        plot_lines: bool = True,
        legend: bool = False,
        **graphical: Any,
    ) -> "Figure":
        """Draw a star of each object's places, in the colours `col_p` and `col_l`.

        With `legend`, objects are named there. R's `hclpar` is accepted, and has no effect.
        """
        from pyhomals.proximities.plots import drawing, overlays

        flags = options.flag("plot_lines", plot_lines), options.flag("legend", legend)
        centres = self.comparison_conf.to_numpy()
        view = drawing.MapView.of(plot_dim, self.smacof_conf.shape[1], graphical)
        return overlays.stars(
            self.smacof_conf, centres, self.jackknife_conf, (col_p, col_l), *flags, view
        )

    def _lines(self) -> list[str]:
        return [
            "SMACOF Jackknife",
            f"Number of objects: {self.nobj} ",
            f"Value loss function: {rounded(self.loss, 4)} ",
            f"Number of iterations: {self.niter} \n",
            f"Stability measure: {rounded(self.stab, 4)} ",
            f"Cross validity: {rounded(self.cross, 4)} ",
            f"Dispersion: {rounded(self.disp, 4)} ",
        ]


_MOST_LEFT_OUT = 2_000


@dataclass(frozen=True, eq=False)
class JackknifeSpecification(ProximitySpecification):
    object: MdsResult
    control: Control
    exact: bool

    function: ClassVar[str] = "jackmds"

    def arguments(self) -> dict[str, Any]:
        return {"object": self.object, **self.control._asdict(), "exact": self.exact}


def _fit(specification: JackknifeSpecification, call: str) -> JackknifeResult:
    fit, exact = specification.object, specification.exact
    model = fit._specification if exact else _as_r_refits(fit._specification)
    maps = _without_each(model, fit._points)
    maps, mean, history = _turned_together(maps, fit._points, specification.control)
    own = fit._points @ nearest_rotation(fit._points.T @ mean)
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
        nobj=fit.nobj,
        call=call,
        _specification=specification,
    )


@fitted_by(_fit)
def jackmds(
    object: Any, eps: float = 1e-6, itmax: int = 100, verbose: bool = False, *, exact: bool = False
) -> JackknifeSpecification:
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
    fit = plain_fit(object, "jackmds")
    inputs.check_objects(fit.nobj, _MOST_LEFT_OUT, " of the jackknife")
    if fit.nobj < fit.ndim + 2:
        raise PyhomalsError(f"The jackknife of {fit.ndim} dimensions needs {fit.ndim + 2} objects.")
    control = checked_control(itmax, eps, verbose)
    return JackknifeSpecification(fit, control, options.flag("exact", exact) or fit.exact)


def _as_r_refits(given: MdsSpecification) -> MdsSpecification:
    """R keeps the dimensions and the type, and takes its defaults for all else."""
    plain = specify(mds, given.delta, given.ndim, given.allowed.type)
    of_type = {"ordinal": ["ties"], "mspline": ["degree", "knots"]}.get(given.allowed.type, [])
    lost = [own for own in of_type if getattr(given.allowed, own) != getattr(plain.allowed, own)]
    if given.weights is not None:
        lost.append("weights")
    if lost:
        warn_of_defect(f"R's jackknife refits without the fit's {' and '.join(lost)}. " + USE_EXACT)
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
    turned = maps @ nearest_rotation(maps.transpose(0, 2, 1) @ guide)
    for iteration in counting(1):
        total = turned.sum(axis=0)
        for number, own in enumerate(maps):
            total -= turned[number]
            turned[number] = own @ nearest_rotation(own.T @ total)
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
