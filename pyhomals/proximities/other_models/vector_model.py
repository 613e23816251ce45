"""`vmu`: the vector model of preferences."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError, listing, unsupported_dimensions
from pyhomals.proximities.input import inputs
from pyhomals.proximities.results.base import (
    ProximityResult,
    ProximitySpecification,
    points_frame,
    rounded,
)
from pyhomals.proximities.results.r_forms import forms
from pyhomals.proximities.solver import starts
from pyhomals.results.calls import fitted_by

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class VectorResult(ProximityResult):
    """A point for each column, an arrow for each row, and `VAF`, their share of the variance."""

    conf_row: pd.DataFrame
    conf_col: pd.DataFrame
    VAF: float
    ndim: int

    r_class = ("vmu",)
    r_fields = "conf.row conf.col VAF ndim"
    r_forms = forms(tables="conf.row conf.col", counts="ndim")
    signed = "conf.col conf.row"

    def plot(self, plot_dim: Sequence[int] = (1, 2), *, cex: Any = 1, **graphical: Any) -> "Figure":
        """Draw the biplot. `cex` may be two sizes, for the columns and for the rows."""
        from pyhomals.proximities.plots import overlays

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


@dataclass(frozen=True, eq=False)
class VectorSpecification(ProximitySpecification):
    delta: pd.DataFrame
    ndim: int
    center: bool
    scale: bool
    col_coord: Floats | None

    function: ClassVar[str] = "vmu"


def _fit(specification: VectorSpecification, call: str) -> VectorResult:
    table, ndim, fixed = specification.delta, specification.ndim, specification.col_coord
    values = table.to_numpy()
    freedom = table.shape[1] - 1
    if specification.center:
        values = values - values.mean(axis=1, keepdims=True)
    sizes = np.linalg.norm(values, axis=1, keepdims=True) / np.sqrt(freedom)
    if not (sizes.all() if specification.scale else sizes.any()):
        raise PyhomalsError(
            f"The rows {listing(table.index[sizes[:, 0] == 0], 5)} do not vary. Leave them out."
        )
    if specification.scale:
        values = values / sizes

    if fixed is None:
        _, roots, axes = np.linalg.svd(values, full_matrices=False)
        columns = np.sqrt(freedom) * starts.with_signs(axes[:ndim])
        rows = columns @ values.T / freedom
        share = (roots[:ndim] ** 2).sum() / (roots**2).sum()
    else:
        columns = fixed.T
        rows = np.linalg.pinv(fixed) @ values.T / np.sqrt(freedom)
        share = np.corrcoef((rows.T @ columns).ravel(), values.ravel())[0, 1] ** 2
    return VectorResult(
        conf_row=points_frame(rows, table.index),
        conf_col=points_frame(columns, table.columns),
        VAF=float(share),
        ndim=ndim,
        call=call,
        _specification=specification,
    )


@fitted_by(_fit)
def vmu(
    delta: Any, ndim: int = 2, center: bool = True, scale: bool = False, col_coord: Any = None
) -> VectorSpecification:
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
    center, scale = options.flag("center", center), options.flag("scale", scale)
    # Centring the rows takes one dimension away, and a single column has none.
    most = min(len(table), table.shape[1] - center) if table.shape[1] > 1 else 0
    if ndim > most:
        raise unsupported_dimensions(ndim, most, f"the table has the shape {table.shape}")
    points = None
    if col_coord is not None:
        points = inputs.rows_like(
            "col_coord", col_coord, table.columns, "the columns of delta"
        ).values
        if points.shape[1] != ndim or not np.ptp(points, axis=0).any():
            raise PyhomalsError(
                f"col_coord needs {ndim} columns, and points that are not all alike."
            )
    return VectorSpecification(table, ndim, center, scale, points)
