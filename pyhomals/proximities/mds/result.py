"""The labelled result of `mds`."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats
from pyhomals.findings import Evidence
from pyhomals.proximities.input.dist import Dist
from pyhomals.proximities.mds.fields import MdsFields
from pyhomals.proximities.results import findings
from pyhomals.proximities.results.actions import DropObjects
from pyhomals.proximities.results.base import rounded
from pyhomals.proximities.results.map_fit import MAP_NOTE, SHARES_NOTE, SHEPARD_NOTE, MapFit
from pyhomals.proximities.results.projection import Carried, Placer
from pyhomals.proximities.results.r_forms import forms
from pyhomals.rcompat.text import format_frame, format_vector
from pyhomals.results.base import Printout
from pyhomals.results.contract import Exhibit, Roles

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class MdsResult(MapFit, MdsFields):
    __doc__ = MdsFields.__doc__

    roles = Roles("proximities", "conf", "stress")
    r_class = ("smacofB", "smacof")
    r_fields = (
        "delta dhat confdist iord conf stress spp ndim weightmat resmat rss init model niter nobj "
        "type"
    )
    r_forms = forms(
        pairs="delta dhat confdist weightmat",
        positions="iord",
        tables="conf resmat init",
        series="spp",
        counts="ndim niter nobj",
    )
    r_maker = "mds"
    signed = "conf init"

    def plot(
        self,
        plot_type: str = "confplot",
        plot_dim: Sequence[int] | int = (1, 2),
        sphere: bool = True,
        bubscale: float = 1,
        col: Any = None,
        label_conf: dict[str, Any] | None = None,
        hull_conf: dict[str, Any] | None = None,
        shepard_x: Any = None,
        *,
        col_hist: Any = None,
        **graphical: Any,
    ) -> "Figure":
        """Draw "confplot", "Shepard", "resplot", "bubbleplot", "stressplot" or "histogram".

        Parameters
        ----------
        plot_dim : two dimensions, counted from 1, or one
        sphere : bool
            For `smacofSphere`, whether to draw the circle.
        bubscale : float
            Enlarges the bubbles, whose areas are the objects' shares of the stress.
        col, col_hist : colours of the objects, and of the bars
        label_conf : dict with any of label, col, cex and pos
            Whether and how objects are named. Labels find their own places, whatever `pos`.
        hull_conf : dict with hull=True, `ind` with each object's group, and col and lwd
        shepard_x : the original proximities, for the horizontal axis of a Shepard plot
        **graphical
            main, xlab, ylab, xlim, ylim, type, identify, asp, cex, pch, lwd, leg_pos and ax.
        """
        from pyhomals.proximities.mds import plots
        from pyhomals.proximities.plots.drawing import MapView

        view = MapView.of(
            plot_dim, self.conf.shape[1], {**graphical, "col": col, "label_conf": label_conf}
        )
        extras = plots.MdsExtras(
            self._radius() if sphere else 0, bubscale, hull_conf, shepard_x, col_hist
        )
        return view.draw(plots.of_mds(self, plot_type, view, extras))

    def _sources(self) -> tuple[Floats, Floats, Floats]:
        """The values, the weights and the space of each source, of which this fit has one."""
        return (
            np.asarray(self.delta)[None],
            np.asarray(self.weightmat)[None],
            np.eye(self._points.shape[1])[None],
        )

    def _radius(self) -> float:
        return 0.0

    def project(self, new_data: Any) -> pd.DataFrame:
        """Place new objects, from a table (new objects, fitted objects) of dissimilarities.

        Columns are matched by name where both have names, and NaN is a value that is not known.
        The values get the fit's own transformation. Dask data gives lazy coordinates.
        """
        return self._placer(new_data)

    @cached_property
    def _placer(self) -> Placer:
        sites = self._axes_only
        if not np.ndim(self._dhat):
            return Placer(sites, partial(np.multiply, self._dhat), radius=self._radius())
        weights = None if self._weightmat is None else np.asarray(self._weightmat)
        carried = Carried.of(np.asarray(self.delta), self._disparities(), weights)
        return Placer(sites, carried, radius=self._radius())

    def residuals(self) -> pd.DataFrame:
        """The disparities less the distances, (n, n)."""
        return Dist(self.dhat - self.confdist, self.conf.index).to_frame()

    def summary(self) -> Printout:
        """The points, and each object's share of the stress."""
        return Printout(
            f"Configurations:\n{format_frame(self.conf.round(4))}\n\n\n"
            f"Stress per point (in %):\n{format_vector(self.spp.round(2))}"
        )

    def _lines(self) -> list[str]:
        return [
            f"Model: {self.model} ",
            f"Number of objects: {self.nobj} ",
            f"Stress-1 value: {rounded(self.stress, 3)} ",
            f"Number of iterations: {self.niter} ",
            *(["Note: The fit had not converged when it stopped."] if not self.converged else []),
        ]

    def evidence(self) -> Evidence:
        weighted = self._specification is not None and self._specification.weights is not None
        found = [
            findings.asymmetric(self._symmetry, self.exact),
            findings.of_similarities(self.delta, self._symmetry),
            findings.unconnected(
                self._weightmat, self.conf.index, partial(DropObjects, weighted=weighted)
            ),
        ]
        if self.type in ("ordinal", "mspline"):
            collapsed = findings.degenerate(self.delta, self._points, self.stress)
            found.append(collapsed or findings.unbound(self))
        return Evidence(own=[each for each in found if each])

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"stress": self.spp.to_frame("stress %").rename_axis("object")}

    def exhibits(self) -> list[Exhibit]:
        return [
            self._stress_exhibit(),
            Exhibit("The map", MAP_NOTE, "confplot"),
            Exhibit("Shepard diagram", f"The type is {self.type}. {SHEPARD_NOTE}", "Shepard"),
            Exhibit("Stress per object", SHARES_NOTE, "stressplot", covers="stress"),
        ]
