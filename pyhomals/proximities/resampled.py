"""The results of the functions that fit a model again and again."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.proximities.records import Mirrored, percent_labels, rounded
from pyhomals.proximities.result import MdsResult
from pyhomals.rcompat.text import format_numbers, format_vector

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WITHOUT_DATA = (
    "Note: Without data, this only tests whether the values are more like distances than shuffled\n"
    "ones are. Distances between rows of pure noise pass it, so it does not show structure."
)


@dataclass(frozen=True, eq=False, repr=False)
class PermtestResult(Mirrored):
    """The stress of each permutation, the fit's own, and `pval`, the share of those below it.

    In an exact test the data count as one more permutation, so `pval` is never 0.
    For an unfolding, `congmat` has each permutation's congruence coefficients of the rows.
    """

    stressvec: Floats
    stress_obs: float
    pval: float
    nobj: int
    nrep: int
    congmat: Floats | None = None

    r_class = ("smacofPerm",)
    r_fields = "stressvec stress.obs pval congmat nobj nrep"

    def plot(self, alpha: float = 0.05, **graphical: Any) -> "Figure":
        """Draw the permutations' cumulative stress, beside the fit's and the level `alpha`."""
        from pyhomals.proximities import drawing, overlays

        view = drawing.MapView.of((1, 2), graphical)
        level = options.tolerance("alpha", alpha)
        text = f"= {self.pval:.3g}" if self.pval else f"< {1 / self.nrep:.2g}"
        return overlays.cumulative_stress(self.stressvec, self.stress_obs, text, level, view)

    def _lines(self) -> list[str]:
        lines = [
            "SMACOF Permutation Test",
            f"Number of objects: {self.nobj} ",
            f"Number of replications (permutations): {self.nrep} \n",
            f"Observed stress value: {rounded(self.stress_obs, 3)} ",
            f"p-value: {format_numbers([self.pval])[0] if self.pval else '<0.001'} ",
        ]
        if not self.pval and self.nrep < 1000:
            lines.append(
                f"Note: {self.nrep} permutations only show that it is below about "
                f"{1 / self.nrep:.2g}."
            )
        if self.congmat is None and self._given.arguments.get("data") is None:
            lines.append(_WITHOUT_DATA)
        return lines


@dataclass(frozen=True, eq=False, repr=False)
class BootmdsResult(Mirrored):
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

    def ellipses(self, plot_dim: Sequence[int] = (1, 2)) -> dict[Hashable, Floats]:
        """For each object, the outline (100, 2) that holds 1 - `alpha` of its places."""
        from pyhomals.proximities import drawing, overlays

        chosen = drawing.MapView.of(plot_dim, {}).plane(self.conf.shape[1], "An ellipse")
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
        from pyhomals.proximities import drawing, overlays

        outlines = np.array(list(self.ellipses(plot_dim).values()))
        view = drawing.MapView.of(plot_dim, graphical)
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


@dataclass(frozen=True, eq=False, repr=False)
class JackknifeResult(Mirrored):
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
        from pyhomals.proximities import drawing, overlays

        flags = options.flag("plot_lines", plot_lines), options.flag("legend", legend)
        centres = self.comparison_conf.to_numpy()
        view = drawing.MapView.of(plot_dim, graphical)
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


@dataclass(frozen=True, eq=False, repr=False)
class ExploredStarts(Mirrored):
    """Each random start's stress, and in `conf` a map in which ends that are alike lie together.

    `mdsfit` has the fits, if they were asked for. The one labelled 1 is ``mdsfit[0]``.
    """

    mdsfit: list[MdsResult] | None
    stressvec: Floats
    conf: pd.DataFrame
    nrep: int

    r_class = ("icexplore",)
    r_fields = "mdsfit stressvec conf nrep"
    signed = "conf"

    def plot(self, **graphical: Any) -> "Figure":
        """Draw that map. The darker a dot, the lower its stress."""
        from pyhomals.proximities import drawing, overlays

        return overlays.map_of_starts(
            self.conf, self.stressvec, drawing.MapView.of((1, 2), graphical)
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
