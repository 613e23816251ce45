"""The labelled result of every smacof fit."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.categorical import hits, plot_functions
from pyhomals.categorical.data import own
from pyhomals.categorical.fields import SmacofFields
from pyhomals.findings.evidence import Evidence, UsedVariable
from pyhomals.rcompat.text import as_character, format_frame, format_texts
from pyhomals.results.base import ByVariable, Printout, html_view
from pyhomals.results.contract import Exhibit, Fit, Roles

R_FUNCTIONS = {
    "homogeneity": "smacofHomogeneityHO",
    "voronoi": "smacofHO",
    "centroid": "smacofHC",
    "circle": "smacofHS",
}


@dataclass(frozen=True, eq=False, repr=False)
class SmacofResult(SmacofFields, Fit):
    __doc__ = SmacofFields.__doc__

    roles = Roles("categorical", "x", "stress", "jointplot")
    leading_plots = "objplot catplot jointplot"

    plot = plot_functions.plot

    def predict(self, *, clear: bool = False) -> pd.DataFrame:
        """The prediction table: see `smacofPredictionTable`."""
        x = self.x.to_numpy()
        least, table = hits.clear_gap(x) if clear else 0.0, {}
        for variable in self._data.variables:
            margins = hits.margins(x, self.y[variable.name].to_numpy(), variable.codes)
            table[variable.name] = np.where(np.isnan(margins), np.nan, margins >= least)
        return pd.DataFrame(table, self.x.index)

    def summary(self) -> Printout:
        """The fit, with the points of every category."""
        points = (f"{as_character(name)}:\n{format_frame(y)}" for name, y in self.y.items())
        return Printout("\n\n".join([repr(self), *points]))

    def __repr__(self) -> str:
        return "\n".join([*self._lines(), "", format_texts(self._by_variable().astype(str))])

    def _view(self) -> str:
        return html_view(*self._lines(), self._by_variable())

    def evidence(self) -> Evidence:
        data = self._data
        uses = [
            UsedVariable(
                variable,
                None if given is None else own(variable.codes, given),
                points=self.y[variable.name].to_numpy,
            )
            for variable, given in zip(data.variables, data.weights, strict=True)
        ]
        return Evidence(uses, self._scores_only())

    def exhibits(self) -> list[Exhibit]:
        note = (
            "An answer is a hit if its object lies nearer to that category than to the others, and "
            "clear if it does so by a margin. Many hits that are not clear mean a degenerate map."
        )
        return [
            Exhibit(f"Stress: {self.stress:.4g}", ". ".join(self._lines()[2:]) + "."),
            Exhibit("Hits by variable", note, self._by_variable().rename_axis("variable")),
        ]

    def category_points(self) -> ByVariable:
        return self.y

    def r_function(self) -> str:
        return R_FUNCTIONS[self.model]

    def is_exact(self) -> bool:
        return self._settings is not None and self._settings.exact

    def _lines(self) -> list[str]:
        answers, hit, clear = self._by_variable().iloc[:, :3].sum()
        return [
            f"Call: {self.call}",
            f"Stress: {self.stress:.8g}",
            f"Iterations: {self.itel}{'' if self.converged else ' (not converged)'}",
            *([] if self.rho is None else [f"Radius: {self.rho:.7g}"]),
            f"Hits: {hit:,} of {answers:,}, of which {clear:,} are clear",
        ]

    def _by_variable(self) -> pd.DataFrame:
        placed, variables = self.x.iloc[:, 0].notna().to_numpy(), self._data.variables
        answers = [np.count_nonzero(variable.codes[placed] >= 0) for variable in variables]
        table = pd.DataFrame({"answers": answers, "hits": self.hits, "clear": self.clear_hits})
        if self.merged:
            table["merged"] = [groups_text(self.merged.get(each.name, [])) for each in variables]
        return table


def groups_text(groups: list[list[Any]]) -> str:
    """Merged categories in brief.

    >>> groups_text([["a", "b"], [1, 2, 3]])
    'a = b, 1 = 2 = 3'
    """
    text = ", ".join(" = ".join(map(as_character, group)) for group in groups)
    return text if len(text) <= 60 else f"{text[:57]}..."
