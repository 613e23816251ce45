"""The labelled result of `splines.homals`."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from pyhomals.classic.prediction import HomalsPrediction
from pyhomals.core.arrays import Floats
from pyhomals.core.results import Printout, Result, dimension_labels, html_view
from pyhomals.core.rtext import format_frame
from pyhomals.splines import fitted, plot_api, projection
from pyhomals.splines.statistics import Statistics, statistics

__all__ = ["SplineResult", "Statistics"]


@dataclass(frozen=True, eq=False, repr=False)
class SplineResult(Result):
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
    _options: dict[str, Any]

    plot = plot_api.plot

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
        return projection.classify(self._parts, self.x, newdata, unseen)

    def summary(self) -> Printout:
        """The fit, with the statistics before and after transformation."""
        return Printout(
            f"{self!r}\n\nBefore transformation\n{self.before!r}\n\n"
            f"After transformation\n{self.after!r}"
        )

    def __repr__(self) -> str:
        return "\n".join([*self._lines(), "", "Loadings:", format_frame(self.a.round(4))])

    def _repr_html_(self) -> str:
        return html_view(*self._lines(), "Loadings:", self.a)

    def _lines(self) -> list[str]:
        state = "" if self.converged else " (not converged)"
        return [f"Call: {self.call}", f"Loss: {self.f:.7f}", f"Iterations: {self.ntel}{state}"]

    def _places(self) -> list[list[int]]:
        places = {part.name: place for place, part in enumerate(self._parts)}
        return [[places[name] for name in names] for names in self.sets]
