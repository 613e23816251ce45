"""The labelled result of `homals`."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

import pandas as pd

from pyhomals.classic import printing
from pyhomals.classic.analysis import HomalsAnalysis, standardised
from pyhomals.classic.evidence import evidence_of
from pyhomals.classic.fields import HomalsFields
from pyhomals.classic.prediction import HomalsPrediction, classify, classify_new
from pyhomals.classic.projection import Scoring, scoring_of
from pyhomals.core import options
from pyhomals.core.errors import PyhomalsError
from pyhomals.core.wording import EXACT
from pyhomals.findings import Evidence
from pyhomals.results.analysis import Analysis
from pyhomals.results.base import ByVariable, Printout
from pyhomals.results.contract import Fit, Roles, stacked_copies
from pyhomals.tables.matching import new_frame
from pyhomals.tables.missing import with_missing_category
from pyhomals.tables.partitions import is_dask

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Limits = Sequence[float] | None


@dataclass(frozen=True, eq=False, repr=False)
class HomalsResult(HomalsFields, Fit):
    __doc__ = HomalsFields.__doc__

    roles = Roles("classic", "objscores", "loss", "trfplot")
    leading_plots = "jointplot loadplot objplot trfplot"

    def plot(
        self,
        plot_dim: Sequence[int] | int = (1, 2),
        plot_type: str = "loadplot",
        var_subset: Any = None,
        main: str | None = None,
        type: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        xlim: Limits = None,
        ylim: Limits = None,
        leg_pos: str | None = None,
        identify: bool = False,
        *,
        asp: float | str | None = None,
        cex: float = 1.0,
        lwd: float = 1.0,
        col: Any = None,
        pch: Any = None,
        ax: Any = None,
    ) -> "Figure":
        """Draw one of the 16 plots of R's homals. R's page for each variable is a panel here.

        Parameters
        ----------
        plot_dim : two dimensions, counted from 1, or one
        plot_type : str
            One plot: "objplot", "jointplot", "graphplot", "loadplot", "dmplot", "screeplot".
            A panel per variable: "catplot", "vorplot", "hullplot", "labplot", "spanplot",
            "starplot", "lossplot", "trfplot", and for variables of rank 1 "prjplot" and "vecplot".
        var_subset : variables by name or by position counted from 1, optional
        main, xlab, ylab : str, optional
            Titles, shown as typed.
        type : {"p", "l", "b", "o", "s"}, optional
            Points, lines, both or steps, for "catplot", "trfplot" and "screeplot".
        xlim, ylim : two numbers, optional
        leg_pos : str, optional
            One of R's places, such as "topright", or "none". The default is beside the plot.
        identify : bool
            Name objects and variables on a click, in an interactive window, and not before.
        asp : float or "auto", optional
            The length of a unit of y over that of x. The default is 1 where distances are read.
        cex, lwd : float
            Factors for points and their labels, and for lines.
        col, pch : one value, a sequence to recycle, or a dict by label, optional
            Colours and symbols, R's or Matplotlib's, for whatever the plot tells apart.
        ax : Matplotlib Axes, or one for each panel, optional

        Returns
        -------
        matplotlib.figure.Figure
            A notebook shows it. Elsewhere, call its ``savefig`` or ``show``.

        Examples
        --------
        >>> import pyhomals as ph
        >>> fit = ph.homals(ph.datasets.load("galo"), active={"School": False}, exact=True)
        >>> figure = fit.plot(plot_type="vorplot", var_subset="advice")
        >>> figure.axes[0].get_title()
        'Voronoi plot for advice'
        """
        from pyhomals.classic.plots.choosing import picture
        from pyhomals.drawing.figures import draw
        from pyhomals.drawing.style import checked_style

        titles, limits = (xlab, ylab, None), (xlim, ylim, None)
        style = checked_style(
            main, type, titles, limits, cex, col, pch, leg_pos, identify, asp, lwd
        )
        return draw(picture(self, plot_type, plot_dim, var_subset, style, axes=2), style, ax)

    def plot3dstatic(
        self,
        plot_dim: Sequence[int] = (1, 2, 3),
        plot_type: str = "jointplot",
        var_subset: Any = None,
        main: str | None = None,
        type: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        zlab: str | None = None,
        xlim: Limits = None,
        ylim: Limits = None,
        zlim: Limits = None,
        *,
        leg_pos: str | None = None,
        cex: float = 1.0,
        col: Any = None,
        pch: Any = None,
        ax: Any = None,
    ) -> "Figure":
        """Draw three dimensions with Matplotlib. The arguments are those of `plot`.

        `plot_type` is "objplot", "catplot", "labplot", "starplot", "jointplot" or "loadplot". An
        `ax` must have ``projection="3d"``.

        >>> import pyhomals as ph
        >>> fit = ph.homals(ph.datasets.load("hartigan"), ndim=3, exact=True)
        >>> fit.plot3dstatic(plot_type="loadplot").axes[0].get_zlabel()
        'Dimension 3'
        """
        from pyhomals.classic.plots.choosing import picture
        from pyhomals.drawing.figures import draw
        from pyhomals.drawing.style import checked_style

        style = checked_style(
            main, type, (xlab, ylab, zlab), (xlim, ylim, zlim), cex, col, pch, leg_pos
        )
        return draw(picture(self, plot_type, plot_dim, var_subset, style, axes=3), style, ax)

    def plot3d(
        self,
        plot_dim: Sequence[int] = (1, 2, 3),
        plot_type: str = "jointplot",
        var_subset: Any = None,
        type: str | None = None,
        xlab: str | None = None,
        ylab: str | None = None,
        zlab: str | None = None,
        col: Any = None,
        main: str | None = None,
        sphere: bool = True,
        bgpng: None = None,
        ax_grid: bool = True,
        *,
        xlim: Limits = None,
        ylim: Limits = None,
        zlim: Limits = None,
        cex: float = 1.0,
        pch: Any = None,
        file: str | PathLike[str] | None = None,
    ) -> Any:
        """Draw three dimensions with Plotly: drag to rotate, and point at a dot for its name.

        The types are those of `plot3dstatic`, with a menu of variables in place of a grid.

        Parameters
        ----------
        sphere : bool
            False also writes the objects' labels beside their dots.
        bgpng : None
            R's background image, which is not drawn.
        ax_grid : bool
            Whether to draw grid lines.
        file : path ending in .html, optional
            Also write a page that works without a network.

        Returns
        -------
        plotly.graph_objects.Figure

        Examples
        --------
        >>> import pyhomals as ph
        >>> fit = ph.homals(ph.datasets.load("hartigan"), ndim=3, exact=True)
        >>> fit.plot3d(plot_type="objplot").layout.title.text
        'Object scores'
        """
        from pyhomals.classic.plots.choosing import picture
        from pyhomals.drawing import rotatable
        from pyhomals.drawing.style import checked_style

        rotatable.require_plotly()
        if bgpng is not None:
            raise PyhomalsError(f"bgpng must be None, since no background is drawn; got {bgpng!r}.")
        named, grid = not options.flag("sphere", sphere), options.flag("ax_grid", ax_grid)
        style = checked_style(main, type, (xlab, ylab, zlab), (xlim, ylim, zlim), cex, col, pch)
        chosen = picture(self, plot_type, plot_dim, var_subset, style, axes=3)
        figure = rotatable.draw(chosen, style, named, grid)
        if file is not None:
            rotatable.save(figure, file)
        return figure

    @cached_property
    def _scoring(self) -> Scoring:
        return scoring_of(self)

    def project(self, new_data: Any, *, unseen: str = "warn") -> pd.DataFrame:
        """The object scores of new rows, or of one row given as a Series or a dict.

        Columns are matched by name, and inactive ones are not needed. A label that the fit has not
        seen counts as missing, with a warning, unless `unseen` is "error" or "ignore". Dask data
        gives lazy scores.
        """
        if is_dask(new_data):
            return self._scoring.lazily(new_data, unseen)
        return self._scoring.scores(new_data, unseen)

    def predict(self, newdata: Any = None, *, unseen: str = "warn") -> HomalsPrediction:
        """Assign each object, or each new row, to the nearest category of each variable."""
        sites = [self._coordinates(self.catscores[each.name]) for each in self._variables]
        if newdata is not None:
            frame = new_frame(newdata, list(self.catscores), list(self.active.index[self.active]))
            if self.missing == "category":
                frame = with_missing_category(frame, self._variables)
            return classify_new(
                self._variables, sites, frame, self.project(frame, unseen=unseen).to_numpy()
            )
        scores = self._coordinates(self.objscores)
        return classify(
            self._variables, scores, sites, self.weights, self.exact, self.objscores.index
        )

    def summary(self) -> Printout:
        """Each variable's loadings, centroids and quantifications, as R prints them."""
        return Printout(printing.fit_summary(self))

    def __repr__(self) -> str:
        return printing.fit_text(self)

    def _view(self) -> str:
        return printing.fit_html(self)

    def evidence(self) -> Evidence:
        return evidence_of(self, self._scores_only())

    def textbook(self) -> Analysis:
        return self.analysis("report") if self.exact else HomalsAnalysis(standardised(self))

    def category_points(self) -> ByVariable:
        return self.catscores

    def variable_loadings(self) -> pd.DataFrame:
        return stacked_copies(self.loadings)

    def tables(self) -> dict[str, pd.DataFrame]:
        return {**super().tables(), "discrimination": self.discrim.rename_axis("variable")}

    def printouts(self, summary: bool) -> list[object]:
        return [*super().printouts(summary), self.predict()]

    def r_function(self) -> str | None:
        return "homals"

    def is_exact(self) -> bool:
        return self.exact

    def analysis(self, function: str) -> Analysis:
        if not self.exact:
            raise PyhomalsError(
                f"{function} needs a fit with "
                + EXACT
                + ", since R's scores and eigenvalues are on scales of their own."
            )
        return HomalsAnalysis(self)
