"""The labelled result of `splines.homals`."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyhomals.classic.prediction import HomalsPrediction
from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.control import Control
from pyhomals.findings import Evidence
from pyhomals.rcompat.text import format_frame
from pyhomals.results.analysis import Analysis
from pyhomals.results.base import (
    ByVariable,
    Printout,
    dimension_labels,
    html_view,
    released_options,
)
from pyhomals.results.contract import Fit, Roles
from pyhomals.scaling import fitted, projection
from pyhomals.scaling.analysis import TermAnalysis
from pyhomals.splines.prediction import nearest_categories
from pyhomals.splines.statistics import Statistics, statistics

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class SplineResult(Fit):
    """A fit of n objects in p dimensions, on c copies of variables.

    Attributes
    ----------
    f : float
        The loss, per set and dimension.
    ntel : int
        The number of iterations.
    x : DataFrame (n, p)
        Object scores, centred and with X'X = I.
    a : DataFrame (c, p)
        Component loadings.
    h : DataFrame (n, c)
        Transformed variables, centred and of length 1. Built on first use.
    before, after : Statistics
        Eigenvalues and correlations of the variables and of their transformations.
    history, converged, sets, ndim, call
    """

    f: float
    ntel: int
    x: pd.DataFrame
    a: pd.DataFrame
    history: Floats
    converged: bool
    sets: list[list[Hashable]]
    ndim: int
    call: str
    _parts: list[fitted.Transformed]
    _control: Control
    _seed: int
    _algorithm: str

    roles = Roles("splines", "x", "f", "transplot")
    leading_plots = "objplot transplot"

    def plot(
        self,
        plot_type: str = "objplot",
        plot_dim: Sequence[int] | int = (1, 2),
        var_subset: Any = None,
        **graphical: Any,
    ) -> "Figure":
        """Draw one of the paper's kinds of figure.

        Parameters
        ----------
        plot_type : str
            "objplot": the object scores. "transplot": the transformations, as steps or curves with
            their knots; for a variable with several copies, its score on each dimension.
            "starplot": each object joined to its score on the variable. "varplot": the object
            scores against each variable as it was observed.
        plot_dim, var_subset
            Dimensions and variables, counted from 1 or by name.
        **graphical
            main, xlab, ylab, xlim, ylim, leg_pos, identify, asp, cex, col, pch, lwd and ax, as for
            the plots of `pyhomals.homals`.
        """
        from pyhomals.drawing.style import style_of_keywords
        from pyhomals.drawing.view import View
        from pyhomals.splines import plots

        style, parts = style_of_keywords(graphical), plots.chosen(self._parts, var_subset)
        view = View(plot_dim=plot_dim, ndim=self.a.shape[1], style=style, ax=graphical.get("ax"))
        match options.one_of(
            "plot_type", plot_type, ["objplot", "transplot", "starplot", "varplot"]
        ):
            case "objplot":
                picture = plots.object_plot(self.x, view)
            case "starplot":
                picture = plots.star_plot(parts, self.x, view)
            case "varplot":
                picture = plots.score_plot(parts, self.x[self.a.columns], style)
            case _:
                curves = [
                    dict(zip(self.a.columns, (part.by_cell @ part.loadings).T, strict=True))
                    if len(part.loadings) > 1
                    else {"": part.by_cell[:, 0]}
                    for part in parts
                ]
                picture = plots.transformation_plot(parts, curves, [None] * len(parts), style)
        return view.draw(picture)

    @cached_property
    def h(self) -> pd.DataFrame:
        return fitted.by_row("h", self._parts, self.x.index)

    @cached_property
    def before(self) -> Statistics:
        return statistics(self._parts, self._places(), before=True)

    @cached_property
    def after(self) -> Statistics:
        return statistics(self._parts, self._places(), before=False)

    def project(self, new_data: Any, *, unseen: str = "warn") -> pd.DataFrame:
        """The object scores of new rows. The arguments are as for a fit of `pyhomals.homals`."""
        fitted_scores = self.x[dimension_labels(self.ndim)].to_numpy()
        return projection.project(self._parts, fitted_scores, new_data, unseen)

    def predict(self, newdata: Any = None, *, unseen: str = "warn") -> HomalsPrediction:
        """Assign each object, or each new row, to the nearest category of each variable."""
        return nearest_categories(self._parts, self.x, newdata, unseen)

    def summary(self) -> Printout:
        """The fit, with the statistics before and after transformation."""
        return Printout(
            f"{self!r}\n\nBefore transformation\n{self.before!r}\n\n"
            f"After transformation\n{self.after!r}"
        )

    def __repr__(self) -> str:
        return "\n".join([*self._lines(), "", "Loadings:", format_frame(self.a.round(4))])

    def _view(self) -> str:
        return html_view(*self._lines(), "Loadings:", self.a)

    def _lines(self) -> list[str]:
        state = "" if self.converged else " (not converged)"
        return [f"Call: {self.call}", f"Loss: {self.f:.7f}", f"Iterations: {self.ntel}{state}"]

    def evidence(self) -> Evidence:
        uses = fitted.uses_of(self._parts, fitted.set_roles(self._parts, self.sets))
        return Evidence(uses, self._scores_only())

    def textbook(self) -> Analysis:
        # A set's share of a dimension is its loadings times its correlations with the scores.
        correlations = self.h.to_numpy().T @ self._scores_only().to_numpy()
        eigenvalues = (np.vstack([part.loadings for part in self._parts]) * correlations).sum(
            axis=0
        )
        alone = len(self.sets) == len(self._parts) == len(correlations)
        return TermAnalysis(
            self._parts, self.x, self._control, eigenvalues, () if alone else self._places()
        )

    def category_points(self) -> ByVariable:
        return fitted.category_scores(self._parts)

    def variable_loadings(self) -> pd.DataFrame:
        return self.a.rename_axis("variable")

    def r_function(self) -> str:
        return "homals"

    def _places(self) -> list[list[int]]:
        places = {part.name: place for place, part in enumerate(self._parts)}
        return [[places[name] for name in names] for names in self.sets]

    def _to_format_3(self, stored: dict[str, Any]) -> None:
        released = released_options(stored)
        stored.update(_seed=int(released["seed"]), _algorithm=released["algorithm"])
