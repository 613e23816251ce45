"""The labelled result of `unfolding`, and its plots."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from pyhomals.core import options
from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.errors import warn_of_defect
from pyhomals.core.wording import EXACT
from pyhomals.findings import Evidence
from pyhomals.proximities.results import findings
from pyhomals.proximities.results.base import rounded
from pyhomals.proximities.results.map_fit import SHARES_NOTE, MapFit
from pyhomals.proximities.results.projection import Borrowed, Carried, Placer
from pyhomals.proximities.results.r_forms import forms
from pyhomals.rcompat.text import format_frame
from pyhomals.results.base import Printout
from pyhomals.results.contract import Exhibit, Roles

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class UnfoldingResult(MapFit):
    """One map of n rows and m columns, in which each row lies near the columns that it prefers.

    Attributes
    ----------
    conf_row, conf_col : DataFrame (n, p) and (m, p)
    stress, pstress : float
        Kruskal's stress-1, and the penalised stress that the fit lowers.
    obsdiss, dhat, confdist, weightmat : DataFrame (n, m)
        The values, the disparities that stand for them, the distances, and the weights.
    spp_row, spp_col : Series
        Each row's and each column's percentage of the stress.
    congvec : Series (n,)
        The congruence of each row's values and distances.
    iord : list of ndarray
        For each transformation, its cells in rising order, counted from 1 down the columns.
    trans, conditionality : str
        R's names of the type, and "matrix" or "row".
    niter, history, converged, n_starts, n_best, ndim, nind, nobj, model, exact, call
    """

    obsdiss: pd.DataFrame
    confdist: pd.DataFrame
    dhat: pd.DataFrame
    weightmat: pd.DataFrame
    conf_row: pd.DataFrame
    conf_col: pd.DataFrame
    stress: float
    pstress: float
    congvec: "pd.Series[float]"
    ndim: int
    niter: int
    nind: int
    nobj: int
    trans: str
    conditionality: str
    model: str = "Rectangular smacof"
    history: Floats = field(default_factory=lambda: np.zeros(0))
    converged: bool = True
    exact: bool = False
    n_starts: int = 1
    n_best: int = 1

    roles = Roles("proximities", "conf_row", "pstress")
    r_class = ("smacofR",)
    r_fields = (
        "obsdiss confdist dhat iord conf.row conf.col stress pstress spp.row spp.col congvec "
        "weightmat ndim model niter nind nobj trans conditionality"
    )
    r_forms = forms(
        tables="obsdiss confdist dhat conf.row conf.col weightmat",
        positions="iord",
        series="spp.row spp.col congvec",
        counts="ndim niter nind nobj",
    )
    signed = "conf.col conf.row"

    def _grouped(self, table: pd.DataFrame) -> Floats:
        values = np.nan_to_num(table.to_numpy())
        return values if self.conditionality == "row" else values.reshape(1, -1, order="F")

    @cached_property
    def iord(self) -> list[Ints]:
        keys = ([self.confdist, self.dhat] if self.trans == "ordinalp" else []) + [self.obsdiss]
        return list(np.lexsort(tuple(map(self._grouped, keys))) + 1)

    def _in_order(self, order: Any) -> Floats:
        both = np.array([self._grouped(self.obsdiss), self._grouped(self.dhat)])
        return np.take_along_axis(both, np.array(order)[None] - 1, axis=2)

    def _shares(self, axis: Any) -> "pd.Series[float]":
        means = (self.weightmat * (self.dhat - self.confdist) ** 2).sum(
            axis=axis
        ) / self.weightmat.sum(axis=axis)
        return 100 * means / (means.sum() or 1)

    @cached_property
    def spp_row(self) -> "pd.Series[float]":
        return self._shares(1)

    @cached_property
    def spp_col(self) -> "pd.Series[float]":
        return self._shares(0)

    def residuals(self, *, exact: bool = False) -> pd.DataFrame:
        """As in R, the values less the distances. If exact, the disparities less the distances."""
        if options.flag("exact", exact) or self.exact:
            return (self.dhat - self.confdist).where(self.obsdiss.notna())
        warn_of_defect(
            "R's residuals take the distances from the raw values, which are on another "
            "scale. Use residuals(" + EXACT + ")."
        )
        return self.obsdiss - self.confdist

    def project(self, new_data: Any) -> pd.DataFrame:
        """Place new rows, from a table with the fit's columns. Dask data gives lazy coordinates.

        The values get the fit's transformation. Where each row has its own, a new row gets a
        mean of those, in which the rows that answered most like it count most.
        """
        return self._placer(new_data)

    @cached_property
    def _placer(self) -> Placer:
        values, disparities = (
            np.where(self.weightmat > 0, self.obsdiss, np.nan),
            self.dhat.to_numpy(),
        )
        carried: Any
        # R gives the rows no factors of their own.
        if self.conditionality == "row" and (self.exact or self.trans != "none"):
            comparable = {
                "none": _relative_sizes,
                "interval": _standardised,
            }.get(self.trans, _relative_ranks)
            carried = Borrowed.of(comparable, values, disparities)
        else:
            carried = Carried.of(values.ravel(), disparities.ravel(), None)
        on_circle = self._specification is not None and self._specification.model.circle == "row"
        radius = np.linalg.norm(self._scores_only(), axis=1).mean() if on_circle else 0.0
        return Placer(self._columns, carried, own_rows=False, radius=radius)

    @property
    def _columns(self) -> pd.DataFrame:
        return self.conf_col[self._scores_only().columns]

    def plot(
        self,
        plot_type: str = "confplot",
        what: str = "both",
        plot_dim: Sequence[int] | int = (1, 2),
        col_rows: Any = None,
        col_columns: Any = None,
        label_conf_rows: dict[str, Any] | None = None,
        label_conf_columns: dict[str, Any] | None = None,
        shepard_x: Any = None,
        col_dhat: Any = None,
        **graphical: Any,
    ) -> "Figure":
        """Draw "confplot", of `what` is "both", "rows" or "columns"; "Shepard"; or "stressplot".

        Each side has its colour and its `label_conf`, and `col_dhat` is that of the Shepard lines.
        The other arguments are those of a plot of `mds`.
        """
        from pyhomals.proximities.plots import drawing
        from pyhomals.proximities.unfolding.plots import Looks, picture

        view = drawing.MapView.of(plot_dim, self.conf_row.shape[1], graphical)
        looks = Looks(what, col_rows, col_columns, label_conf_rows, label_conf_columns)
        return view.draw(picture(self, plot_type, view, looks, shepard_x, col_dhat))

    def _map_picture(self, view: Any) -> Any:
        from pyhomals.proximities.unfolding.plots import Looks, joint_map

        return joint_map(self._scores_only(), self._columns, view, Looks())

    def summary(self) -> Printout:
        """The points, and each row's and column's share of the stress."""
        parts = {
            "Subject configuration (rows)": self.conf_row,
            "Object configuration (columns)": self.conf_col,
            "Stress per point rows": self.spp_row.sort_values().to_frame("SPP(%)"),
            "Stress per point columns": self.spp_col.sort_values().to_frame("SPP(%)"),
        }
        return Printout(
            "\n\n".join(f"{title}:\n{format_frame(own.round(4))}" for title, own in parts.items())
        )

    def _lines(self) -> list[str]:
        return [
            f"Model:               {self.model} ",
            f"Number of subjects:  {self.nind} ",
            f"Number of objects:   {self.nobj} ",
            f"Transformation:      {self.trans} ",
            f"Conditionality:      {self.conditionality} \n",
            f"Stress-1 value:    {rounded(self.stress, 6)} ",
            f"Penalized Stress:  {rounded(self.pstress, 6)} ",
            f"Number of iterations: {self.niter} ",
            *(["Note: The fit had not converged when it stopped."] if not self.converged else []),
        ]

    def evidence(self) -> Evidence:
        of_map = findings.of_unfolding(self.confdist, self.weightmat)
        return Evidence(own=[*findings.of_ratings(self.obsdiss.where(self.weightmat > 0)), *of_map])

    def tables(self) -> dict[str, pd.DataFrame]:
        columns = self._columns.assign(**{"stress %": self.spp_col}).rename_axis("column")
        return {
            "columns": columns,
            "stress": self.spp_row.to_frame("stress %").rename_axis("object"),
        }

    def exhibits(self) -> list[Exhibit]:
        near = "Each row lies near the columns that it prefers, and far from the others."
        lines = "A dot is a cell, and its height off the line its error. Flat lines are degenerate."
        return [
            self._stress_exhibit(),
            Exhibit("The map", near, "confplot"),
            Exhibit(
                "Columns",
                "Their places, and their shares of the stress.",
                self.tables()["columns"],
                covers="columns",
            ),
            Exhibit("Shepard diagram", lines, "Shepard"),
            Exhibit("Stress per point", SHARES_NOTE, "stressplot", covers="stress"),
        ]


def _relative_sizes(values: Floats) -> Floats:
    seen = ~np.isnan(values)
    squares = np.nansum(values**2, axis=1, keepdims=True) / seen.sum(axis=1, keepdims=True).clip(1)
    return values / np.sqrt(squares).clip(1e-300)


def _relative_ranks(values: Floats) -> Floats:
    seen = ~np.isnan(values)
    ranks = scipy.stats.rankdata(np.where(seen, values, np.inf), axis=1)
    return np.where(seen, (ranks - 0.5) / seen.sum(axis=1, keepdims=True).clip(1), np.nan)


def _standardised(values: Floats) -> Floats:
    counts = (~np.isnan(values)).sum(axis=1, keepdims=True).clip(1)
    return _relative_sizes(values - np.nansum(values, axis=1, keepdims=True) / counts)
