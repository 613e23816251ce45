"""`bootmds`: a fit's model on resampled data."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError, warn
from pyhomals.core.limits import check_array_size
from pyhomals.proximities.mds.result import MdsResult
from pyhomals.proximities.overlays.procrustes import laid_over
from pyhomals.proximities.results.base import (
    ProximityResult,
    ProximitySpecification,
    percent_labels,
    rounded,
)
from pyhomals.proximities.results.r_forms import forms
from pyhomals.proximities.solver import geometry
from pyhomals.proximities.stability.raw_data import RawData
from pyhomals.proximities.stability.refits import (
    agreement,
    plain_fit,
    refitted,
    replications,
    searched_refits,
)
from pyhomals.rcompat.stream import RStream, seed_or_any
from pyhomals.rcompat.text import format_vector
from pyhomals.results.base import frozen
from pyhomals.results.calls import fitted_by

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class BootmdsResult(ProximityResult):
    """The maps of resampled data, each laid over the fit's `conf`.

    Attributes
    ----------
    bootconf : list of DataFrame (n, p)
    cov : dict of DataFrame (p, p)
        The covariances of each object's places. For an exact fit they are taken about `conf`.
    stressvec, bootci
        Each resample's stress, and the interval that holds 1 - `alpha` of them.
    stab : float
        1 less the maps' spread about their mean, as a share of their size.
    """

    cov: dict[Hashable, pd.DataFrame]
    conf: pd.DataFrame
    bootconf: Sequence[pd.DataFrame]
    stressvec: Floats
    nrep: int
    nobj: int
    alpha: float
    bootci: "pd.Series[float]"
    stab: float

    r_class = ("smacofboot",)
    r_fields = "cov conf bootconf stressvec nrep nobj alpha bootci stab"
    r_forms = forms(
        tables="cov conf bootconf", arrays="stressvec", counts="nrep nobj", series="bootci"
    )

    def ellipses(self, plot_dim: Sequence[int] = (1, 2)) -> dict[Hashable, Floats]:
        """For each object, the outline (100, 2) that holds 1 - `alpha` of its places."""
        from pyhomals.proximities.plots import drawing, overlays

        chosen = drawing.MapView.of(plot_dim, self.conf.shape[1], {}).plane("An ellipse")
        shapes = np.array([own.to_numpy()[np.ix_(chosen, chosen)] for own in self.cov.values()])
        # This is the quantile of a chi-square with two degrees of freedom.
        outlines = overlays.ellipse_outlines(
            self.conf.to_numpy()[:, chosen], -2 * np.log(self.alpha) * shapes
        )
        return dict(zip(self.cov, outlines, strict=True))

    def plot(
        self,
        plot_dim: Sequence[int] = (1, 2),
        *,
        ell: dict[str, Any] | None = None,
        **graphical: Any,
    ) -> "Figure":
        """Draw the map with those ellipses. `ell` is a dict with any of lty, lwd and col."""
        from pyhomals.proximities.plots import drawing, overlays

        outlines = np.array(list(self.ellipses(plot_dim).values()))
        view = drawing.MapView.of(plot_dim, self.conf.shape[1], graphical)
        return overlays.with_ellipses(
            f"Bootstrap, {1 - self.alpha:.0%} regions", self.conf, outlines, ell, view
        )

    def _lines(self) -> list[str]:
        return [
            "SMACOF Bootstrap:",
            f"Number of objects: {self.nobj} ",
            f"Number of replications: {self.nrep} \n",
            f"Mean bootstrap stress:  {rounded(self.stressvec.mean(), 4)} ",
            f"Stress percentile CI:\n{format_vector(self.bootci.round(4))}\n",
            f"Stability coefficient: {rounded(self.stab, 4)} ",
        ]


# A resample has another map if the alienation of its distances from the fit's is above this.
_ANOTHER_MAP = 0.2
# The warning needs this share of such resamples, and at least so many.
_TOO_MANY, _FEWEST = 0.2, 3


@dataclass(frozen=True, eq=False)
class BootmdsSpecification(ProximitySpecification):
    object: MdsResult
    raw: RawData
    nrep: int
    alpha: float
    verbose: bool
    seed: int
    exact: bool

    function: ClassVar[str] = "bootmds"

    def arguments(self) -> dict[str, Any]:
        return {**super().arguments(), **self.raw.arguments()}


def _fit(specification: BootmdsSpecification, call: str) -> BootmdsResult:
    fit, count, alpha = specification.object, specification.nrep, specification.alpha
    stream = RStream(specification.seed)
    tables = partial(specification.raw.resampled, stream)
    if fit.exact:
        points, stresses = searched_refits(fit._specification, fit._points, tables, count)
    else:
        points, stresses = refitted(fit._specification, tables, count, stream)
    _check_one_map(points, fit._points)
    if specification.verbose:
        for number in range(count):
            print(f"Replication:  {number + 1} ")

    conf = fit._scores_only().copy()
    maps = laid_over(fit._points, points).fitted
    # An ellipse is drawn about the fit's own point, so it must also cover the resamples' bias.
    centres = fit._points if fit.exact else maps.mean(axis=0)
    offsets = (maps - centres).transpose(1, 0, 2)
    covariances = offsets.transpose(0, 2, 1) @ offsets / (count - 1)
    shares = [alpha / 2, 1 - alpha / 2]
    return BootmdsResult(
        cov={
            name: pd.DataFrame(own, conf.columns, conf.columns)
            for name, own in zip(conf.index, covariances, strict=True)
        },
        conf=conf,
        bootconf=[pd.DataFrame(own, conf.index, conf.columns, copy=False) for own in maps],
        stressvec=frozen(stresses),
        nrep=count,
        nobj=fit.nobj,
        alpha=alpha,
        bootci=pd.Series(np.quantile(stresses, shares), percent_labels(shares)),
        stab=agreement(maps - maps.mean(axis=0), maps, specification.exact, "stab"),
        call=call,
        _specification=specification,
    )


@fitted_by(_fit)
def bootmds(
    object: Any,
    data: Any,
    method_dat: str = "pearson",
    nrep: int = 100,
    alpha: float = 0.05,
    verbose: bool = False,
    *,
    method: Any = "corr",
    seed: int | None = None,
    exact: bool = False,
) -> BootmdsSpecification:
    """Bootstrap a fit of `mds`, by resampling the rows of the `data` behind its dissimilarities.

    Parameters
    ----------
    object : a fit of `mds`
    data, method_dat, nrep, verbose, method, seed
        As for `permtest`.
    alpha : float
        The share that intervals and ellipses leave out.
    exact : bool
        Compute `stab` from sums of squares, as is always done for an exact fit. The resamples of
        an exact fit are also searched for their lowest stress.

    Returns
    -------
    BootmdsResult

    References
    ----------
    The help page of ``bootmds`` in R's smacof package, which follows Jacoby and Armstrong (2014),
    American Journal of Political Science 58.

    Examples
    --------
    >>> import pyhomals as ph
    >>> values = ph.datasets.load("PVQ40agg")
    >>> fit = ph.smacof.mds(ph.smacof.sim2diss(values.corr()))
    >>> len(ph.smacof.bootmds(fit, values, nrep=20, seed=1, exact=True).bootconf)
    20
    """
    fit = plain_fit(object, "bootmds")
    count = replications(nrep, 2)
    alpha = options.tolerance("alpha", alpha)
    if not 0 < alpha < 1:
        raise PyhomalsError(f"alpha must lie between 0 and 1; got {alpha!r}.")
    check_array_size("The resampled maps", count, fit.nobj * fit.ndim, "Lower nrep.")
    return BootmdsSpecification(
        object=fit,
        raw=RawData.of(data, fit, method_dat, method),
        nrep=count,
        alpha=alpha,
        verbose=options.flag("verbose", verbose),
        seed=seed_or_any(seed),
        exact=options.flag("exact", exact) or fit.exact,
    )


def _check_one_map(maps: Floats, own: Floats) -> None:
    """An ellipse describes places that scatter about one point, and not several maps."""
    distances = geometry.distances_of(own)
    unlike = 0
    for points in maps:
        others = geometry.distances_of(points)
        squared_congruence = (distances @ others) ** 2 / (distances @ distances) / (others @ others)
        unlike += int(squared_congruence < 1 - _ANOTHER_MAP**2)
    if unlike >= max(_TOO_MANY * len(maps), _FEWEST):
        warn(
            f"The resamples end in different maps: in {unlike:,} of {len(maps):,}, the distances "
            f"differ from the fit's by more than {_ANOTHER_MAP:.0%}. The data do not settle this "
            "map, and no ellipse shows where its points may lie. Use more rows, fewer objects, or "
            "another ndim."
        )
