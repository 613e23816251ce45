"""`icExplore`: the maps in which random starts end."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsWarning, ignoring
from pyhomals.proximities.input import dist
from pyhomals.proximities.mds import defects
from pyhomals.proximities.mds.api import mds
from pyhomals.proximities.mds.result import MdsResult
from pyhomals.proximities.mds.specification import (
    MdsSpecification,
    checked_iteration,
    checked_limits,
    checked_table,
)
from pyhomals.proximities.results.base import (
    ProximityResult,
    ProximitySpecification,
    percent_labels,
    rounded,
)
from pyhomals.proximities.results.r_forms import forms
from pyhomals.proximities.solver.transformations import checked_allowed
from pyhomals.proximities.stability.refits import refitted
from pyhomals.rcompat.stream import RStream
from pyhomals.rcompat.text import format_vector
from pyhomals.results.base import frozen
from pyhomals.results.calls import fitted_by

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class ExploredStarts(ProximityResult):
    """Each random start's stress, and in `conf` a map in which ends that are alike lie together.

    `mdsfit` has the fits, if they were asked for. The one labelled 1 is ``mdsfit[0]``.
    """

    mdsfit: list[MdsResult] | None
    stressvec: Floats
    conf: pd.DataFrame
    nrep: int

    r_class = ("icexplore",)
    r_fields = "mdsfit stressvec conf nrep"
    r_forms = forms(arrays="stressvec", tables="conf", counts="nrep")
    signed = "conf"

    def plot(self, **graphical: Any) -> "Figure":
        """Draw that map. The darker a dot, the lower its stress."""
        from pyhomals.proximities.plots import drawing, overlays

        return overlays.map_of_starts(
            self.conf, self.stressvec, drawing.MapView.of((1, 2), self.conf.shape[1], graphical)
        )

    def _lines(self) -> list[str]:
        shares = [0.025, 0.25, 0.5, 0.75, 0.975]
        quantiles = pd.Series(np.quantile(self.stressvec, shares).round(4), percent_labels(shares))
        return [
            f"Number of replications: {self.nrep} \n",
            f"Best stress value: {rounded(self.stressvec.min(), 4)} ",
            f"Average stress value:  {rounded(self.stressvec.mean(), 4)} ",
            f"Stress quantiles:\n{format_vector(quantiles)}",
        ]


_MOST_STARTS_MAPPED = 5_000


@dataclass(frozen=True, eq=False)
class ExplorationSpecification(ProximitySpecification):
    model: MdsSpecification
    nrep: int
    returnfit: bool

    function: ClassVar[str] = "icExplore"

    def arguments(self) -> dict[str, Any]:
        return {**self.model.arguments(), "nrep": self.nrep, "returnfit": self.returnfit}


def _explored(specification: ExplorationSpecification, call: str) -> ExploredStarts:
    model, count = specification.model, specification.nrep
    defects.check_ignored(model.control, model.iteration.modulus)
    defects.check_input(model, model.stress())
    draws = RStream(model.seed or 0).runif(count * model.ndim * model.count)
    starts = draws.reshape(count, model.ndim, model.count)
    table = np.asarray(model.delta)[None]
    points, stresses = refitted(replace(model, start=starts), lambda _: table, count)
    if model.control.verbose:
        for number in range(count):
            print(f"IC: {number + 1} ")

    fits = None
    with ignoring(PyhomalsWarning):
        if specification.returnfit:
            # An exact fit would search, so its ends are made into results by R's path.
            plain = {**model.arguments(), "verbose": False, "exact": False, "seed": None}
            firsts = points if model.exact else starts.transpose(0, 2, 1)
            fits = [mds(**{**plain, "init": first}) for first in firsts]
        conf = _map_of_ends(points, model.control.itmax)
    return ExploredStarts(
        fits, frozen(stresses), conf, count, call=call, _specification=specification
    )


@fitted_by(_explored)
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
) -> ExplorationSpecification:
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
    allowed = checked_allowed(type, ties, spline_degree, spline_intKnots, exact)
    control = checked_limits(itmax, eps, verbose)
    iteration = checked_iteration(control, relax, modulus, 1, seed, allowed.exact)
    table = checked_table(delta, weightmat, ndim, "random", allowed, iteration)
    return ExplorationSpecification(
        MdsSpecification(**table),
        options.whole_number("nrep", nrep, 3, _MOST_STARTS_MAPPED),
        options.flag("returnfit", returnfit),
    )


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
