"""The labelled result of `mds`."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats
from pyhomals.findings import Evidence
from pyhomals.proximities import findings
from pyhomals.proximities.dist import Dist
from pyhomals.proximities.fields import MdsFields
from pyhomals.proximities.projection import Carried, Placer
from pyhomals.proximities.records import Mirrored, rounded
from pyhomals.rcompat.stream import RStream
from pyhomals.rcompat.text import format_frame, format_vector
from pyhomals.results.base import ByVariable, Printout
from pyhomals.results.contract import Exhibit, Fit, Roles

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STRESS_NOTE = (
    "Stress is the size of the errors of the map, as a share of the size of what it fits. It rises "
    "with the number of objects and falls with the dimensions, so compare it with that of "
    "shuffled data, by permtest, and not with a fixed rule."
)
MAP_NOTE = "Objects that lie near one another are alike. The map may be turned or mirrored freely."
SHEPARD_NOTE = (
    "Each dot is a pair. The line is the transformation of the dissimilarities, and the dots' "
    "heights above and below it are the errors. A few large steps mean a degenerate fit."
)
SHARES_NOTE = "An object with a large share does not fit the map, so its place is less certain."


class MapFit(Fit, Mirrored):
    """What the fits of this family answer alike."""

    leading_plots = ""
    stress: float
    exact: bool

    __repr__, r_function = Mirrored.__repr__, Mirrored.r_function

    def plot3dstatic(self, plot_dim: Sequence[int] = (1, 2, 3), **options: Any) -> "Figure":
        """Draw the map in three dimensions with Matplotlib, with the arguments of `plot`."""
        from pyhomals.proximities.drawing import in_space

        return in_space(self._map_picture, plot_dim, options)

    def plot3d(
        self,
        plot_dim: Sequence[int] = (1, 2, 3),
        *,
        file: str | PathLike[str] | None = None,
        **options: Any,
    ) -> Any:
        """Draw it with Plotly, to rotate. With `file`, also write a page that needs no network."""
        from pyhomals.proximities.drawing import rotating

        return rotating(self._map_picture, plot_dim, options, file)

    def _map_picture(self, view: Any) -> Any:
        from pyhomals.proximities.drawing import map_picture

        return map_picture("Configuration plot", self._scores_only(), view)

    def category_points(self) -> ByVariable:
        return {}

    def is_exact(self) -> bool:
        return self.exact

    def _stress_exhibit(self) -> Exhibit:
        return Exhibit(f"Stress-1: {self.stress:.3f}", STRESS_NOTE)


@dataclass(frozen=True, eq=False, repr=False)
class MdsResult(MapFit, MdsFields):
    __doc__ = MdsFields.__doc__

    roles = Roles("proximities", "conf", "stress")
    r_class = ("smacofB", "smacof")
    r_fields = (
        "delta dhat confdist iord conf stress spp ndim weightmat resmat rss init model niter nobj "
        "type"
    )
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
        from pyhomals.proximities import plots
        from pyhomals.proximities.drawing import MapView

        view = MapView.of(plot_dim, {**graphical, "col": col, "label_conf": label_conf})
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

    def _redrawn(self, stream: RStream) -> dict[str, Any]:
        """The arguments that R draws anew when it runs the fit's call again."""
        if not isinstance(init := self._given.arguments["init"], str) or init != "random":
            return {}
        return {"init": 2 * stream.runif(self.init.size).reshape(-1, self.nobj).T - 1}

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
            *["Note: The fit had not converged when it stopped."] * (not self.converged),
        ]

    def evidence(self) -> Evidence:
        return Evidence(own=findings.of_fit(self))

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"stress": self.spp.to_frame("stress %").rename_axis("object")}

    def exhibits(self) -> list[Exhibit]:
        return [
            self._stress_exhibit(),
            Exhibit("The map", MAP_NOTE, "confplot"),
            Exhibit("Shepard diagram", f"The type is {self.type}. {SHEPARD_NOTE}", "Shepard"),
            Exhibit("Stress per object", SHARES_NOTE, "stressplot"),
        ]
