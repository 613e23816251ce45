"""Two models that draw arrows: `vmu` for preferences, and `driftVectors` for asymmetry."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError, listing, unsupported_dimensions, warn_of_defect
from pyhomals.proximities import dist, inputs, starts
from pyhomals.proximities.api import mds
from pyhomals.proximities.conversions import symdecomp
from pyhomals.proximities.records import Mirrored, checked, mirrored, points_frame, rounded
from pyhomals.proximities.result import MdsResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class VectorResult(Mirrored):
    """A point for each column, an arrow for each row, and `VAF`, their share of the variance."""

    conf_row: pd.DataFrame
    conf_col: pd.DataFrame
    VAF: float
    ndim: int

    r_class = ("vmu",)
    r_fields = "conf.row conf.col VAF ndim"
    signed = "conf.col conf.row"

    def plot(self, plot_dim: Sequence[int] = (1, 2), *, cex: Any = 1, **graphical: Any) -> "Figure":
        """Draw the biplot. `cex` may be two sizes, for the columns and for the rows."""
        from pyhomals.proximities import overlays

        first, *_, last = np.resize(np.array(cex, object), 2)
        conf, rest = {"cex": last}, {"cex": first, **graphical}
        return overlays.with_arrows(
            "Vector model", self.conf_col, self.conf_row, None, conf, plot_dim, rest
        )

    def _lines(self) -> list[str]:
        return [
            f"Number of subjects: {len(self.conf_row)}",
            f"Number of objects: {len(self.conf_col)}",
            f"Number of dimensions: {self.ndim}",
            f"Variance accounted for: {rounded(100 * self.VAF, 2)}%",
        ]


@mirrored
def vmu(
    delta: Any, ndim: int = 2, center: bool = True, scale: bool = False, col_coord: Any = None
) -> VectorResult:
    """The vector model of unfolding: each row's values rise along its own arrow.

    Parameters
    ----------
    delta : table (rows, columns), with no missing cell
    ndim : int
    center, scale : bool
        Whether each row loses its mean, and whether it gets the variance 1.
    col_coord : points (columns, ndim), optional
        Hold the columns there.

    Returns
    -------
    VectorResult

    References
    ----------
    The help page of ``vmu`` in R's smacof package, which follows Borg and Groenen (2005), Modern
    Multidimensional Scaling.

    Examples
    --------
    >>> import pyhomals as ph
    >>> ph.smacof.vmu(ph.datasets.load("breakfast")).conf_row.shape
    (42, 2)
    """
    given = inputs.require_finite("delta", inputs.table_of("delta", delta))
    table = given.frame(np.array(given.values))
    ndim = options.dimensions(ndim, "ndim")
    values, freedom = table.to_numpy(), table.shape[1] - 1
    values = values - values.mean(axis=1, keepdims=True) * options.flag("center", center)
    if ndim > (most := min(len(table), freedom + (not center))) or not freedom:
        raise unsupported_dimensions(
            ndim, most * bool(freedom), f"the table has the shape {table.shape}"
        )
    sizes = np.linalg.norm(values, axis=1, keepdims=True) / np.sqrt(freedom)
    if not (sizes.all() if options.flag("scale", scale) else sizes.any()):
        raise PyhomalsError(
            f"The rows {listing(table.index[sizes[:, 0] == 0], 5)} do not vary. Leave them out."
        )
    values, points = values / (sizes if scale else 1), None
    if col_coord is None:
        _, roots, axes = np.linalg.svd(values, full_matrices=False)
        x = np.sqrt(freedom) * starts.with_signs(axes[:ndim])
        y, share = x @ values.T / freedom, (roots[:ndim] ** 2).sum() / (roots**2).sum()
    else:
        points = inputs.rows_like(
            "col_coord", col_coord, table.columns, "the columns of delta"
        ).values
        if points.shape[1] != ndim or not np.ptp(points, axis=0).any():
            raise PyhomalsError(
                f"col_coord needs {ndim} columns, and points that are not all alike."
            )
        x = points.T
        y = np.linalg.pinv(points) @ values.T / np.sqrt(freedom)
        share = np.corrcoef((y.T @ x).ravel(), values.ravel())[0, 1] ** 2
    frames = points_frame(y, table.index), points_frame(x, table.columns)
    return VectorResult(*frames, float(share), ndim, _given=checked(delta=table, col_coord=points))


@dataclass(frozen=True, eq=False, repr=False)
class DriftResult(Mirrored):
    """The map `fitsym` of the symmetric part `sym`, and the tips `driftcoor` of arrows from it.

    The arrows sum up `skewsym`, the rest of the table.
    """

    fitsym: MdsResult
    sym: pd.DataFrame
    skewsym: pd.DataFrame
    driftcoor: pd.DataFrame
    nobj: int
    stress: float
    niter: int

    r_class = ("driftvec",)
    r_fields = "fitsym sym skewsym driftcoor nobj stress niter"
    signed = "fitsym"

    def _axes(self) -> Any:
        return self.fitsym.conf

    def _turned(self, signs: Floats) -> Mirrored:
        fit: Any = self.fitsym._turned(signs)
        return replace(self, fitsym=fit, driftcoor=_tips(fit, self.sym, self.skewsym))

    def plot(
        self, adjust: float = 1, *, col_conf: Any = None, col_drift: Any = None, **graphical: Any
    ) -> "Figure":
        """Draw the map, and the arrows at `adjust` times their length, each in its colour."""
        from pyhomals.proximities import overlays

        return overlays.with_drift(
            self.fitsym._scores_only(),
            self.driftcoor,
            adjust,
            col_drift,
            {"col": col_conf, **graphical},
        )

    def _lines(self) -> list[str]:
        return ["Symmetric MDS fit:", *self.fitsym._lines()[1:]]


@mirrored
def driftVectors(
    data: Any,
    type: str = "ratio",
    weightmat: Any = None,
    init: Any = "torgerson",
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
) -> DriftResult:
    """Map the symmetric part of a table, and show the rest by an arrow from each object.

    Parameters
    ----------
    data : square table of dissimilarities, from its rows to its columns
    type, weightmat, init, ties, verbose, relax, modulus, itmax, eps, spline_degree, \
    spline_intKnots, seed
        As for `mds`.
    exact : bool
        R's arrows all point down. With this, an arrow points to the objects that are nearer from
        its object than back.

    Returns
    -------
    DriftResult

    References
    ----------
    The help page of ``driftVectors`` in R's smacof package, which follows Borg and Groenen (2005),
    Modern Multidimensional Scaling.

    Examples
    --------
    >>> import pyhomals as ph
    >>> ph.smacof.driftVectors(ph.datasets.load("morse2"), exact=True).driftcoor.shape
    (36, 2)
    """
    shared = {name: value for name, value in locals().items() if name != "data"}
    inputs.check_shape(data, " of driftVectors")
    parts = symdecomp(inputs.square_of("data", data).frame())
    skew = parts.N.mask(np.eye(len(parts.N), dtype=bool))
    fit = mds(parts.M, **shared)
    if not exact and np.nan_to_num(skew).any():
        warn_of_defect("R's drift vectors all point down, whatever the data. Use exact=True.")
    own = {name: value for name, value in fit._given.arguments.items() if name in shared}
    given = checked(data=inputs.square_of("data", data).frame().copy(), **own)
    return DriftResult(
        fit, parts.M, skew, _tips(fit, parts.M, skew), fit.nobj, fit.stress, fit.niter, _given=given
    )


def _tips(fit: MdsResult, symmetric: pd.DataFrame, skew: pd.DataFrame) -> pd.DataFrame:
    x = fit._points
    pushes = np.nan_to_num(skew.to_numpy().T) / dist.square(fit.confdist).clip(1e-300)
    pushes[dist.square(fit.confdist) == 0] = 0
    drift = (pushes @ x - pushes.sum(axis=1, keepdims=True) * x) / (len(x) - 1)
    drift *= np.sqrt(len(x)) / np.nanmean(symmetric)
    if not fit.exact:
        drift = np.column_stack([drift[:, 1], -np.abs(drift[:, 0])])
    return fit._scores_only() + drift
