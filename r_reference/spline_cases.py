"""Cases for the spline program: the seven examples of de Leeuw (2015), and its other options.

The program is in no R package. To run it, PYHOMALS_SPLINE_PROGRAM must name a script that defines
the `homals` of the paper's appendix.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from os import environ
from typing import Any

import numpy as np
import pandas as pd

from pyhomals import splines
from r_reference import link
from r_reference.cases import with_gaps
from r_reference.gifi_cases import table

_PREPARE = """function(script, data, arguments) {
  program <- new.env()
  sys.source(script, program, chdir = TRUE)
  function() do.call(program$homals, c(list(data), arguments, verbose = FALSE))
}"""


def why_unavailable() -> str | None:
    if not environ.get("PYHOMALS_SPLINE_PROGRAM"):
        return "PYHOMALS_SPLINE_PROGRAM does not name the paper's program"
    return link.why_unavailable("nnls")


def no_knots(data: pd.DataFrame) -> list[np.ndarray]:
    return [np.empty(0)] * data.shape[1]


def iris_knots(data: pd.DataFrame) -> list[np.ndarray]:
    return [*splines.quantile_knots(data.iloc[:, :4], 5), np.array([1.0, 2, 3])]


@dataclass(frozen=True)
class SplineCase:
    """Named splines-table-remark. `published` is the paper's iteration count and loss."""

    name: str
    options: dict[str, Any]
    published: tuple[int, float] | None = None
    knots: Callable[[pd.DataFrame], list[np.ndarray]] = field(default=splines.hinge_knots)
    percent_missing: int = 0

    def data(self) -> pd.DataFrame:
        frame = table(self.name.split("-")[1])
        words = frame.select_dtypes("category")
        numbers = frame.assign(**{name: words[name].cat.codes + 1 for name in words})
        return with_gaps(numbers, self.percent_missing)

    def arguments(self) -> dict[str, Any]:
        """In the form that both languages take."""
        data = self.data()
        by_variable = {
            name: np.resize(self.options[name], data.shape[1]).tolist()
            for name in self.options.keys() & {"degrees", "ordinal", "copies"}
        }
        return {**self.options, **by_variable, "knots": self.knots(data)}

    def why_unavailable(self) -> str | None:
        return why_unavailable()

    def run_in_r(self) -> link.Fields:
        source = f"""function(...) c(
          ({_PREPARE})(...)(), list(versions = as.character(getRversion()))
        )"""
        return link.call(source, *self._for_r())

    def prepared_in_r(self) -> Callable[[], float]:
        source = f"function(...) {{ fit <- ({_PREPARE})(...); function() fit()$f }}"
        return link.prepared(source, *self._for_r())

    def _for_r(self) -> tuple[Any, ...]:
        return environ["PYHOMALS_SPLINE_PROGRAM"], self.data(), self.arguments()


MCA, NLPCA = {"ordinal": False, "copies": 2}, {"ordinal": True, "degrees": 2}
NEUMANN = {"degrees": [0, 2, 2], "ordinal": True, "sets": [1, 1, 2], "copies": [2, 1, 1]}
IRIS = {"degrees": [1, 1, 1, 1, 0], "ordinal": [True] * 4 + [False], "sets": [1, 1, 1, 1, 2]}
FIVE_SETS = {"degrees": 3, "ordinal": True, "sets": [1] * 5 + [2] * 5 + [3, 4, 5]}

SPLINE_PAPER = [
    SplineCase("splines-epi_bfi-steps", {**MCA, "degrees": 0}, (260, 0.7478043)),
    SplineCase("splines-epi_bfi-quadratic", {**MCA, "degrees": 2}, (785, 0.7179135)),
    SplineCase("splines-epi_bfi-monotone", NLPCA, (19, 0.7330982)),
    SplineCase("splines-epi_bfi-polynomial", NLPCA, (20, 0.7393666), no_knots),
    SplineCase("splines-neumann", {**NEUMANN, "ndim": 1, "itmax": 500}, (47, 0.0268055)),
    SplineCase("splines-iris", {**IRIS, "copies": [1, 1, 1, 1, 2]}, (126, 0.0307911), iris_knots),
    SplineCase("splines-epi_bfi-sets", FIVE_SETS, (196, 0.4724286)),
]
SPLINE_CASES = [
    *SPLINE_PAPER,
    SplineCase("splines-ABC6-categories", {**MCA, "degrees": -1, "seed": 7}),
    SplineCase("splines-ABC6-ordinal", {"degrees": -1, "ordinal": True}, percent_missing=4),
    SplineCase("splines-epi6-missing", {**NLPCA, "sets": [2, 1, 2, 3, 1, 3]}, percent_missing=3),
    SplineCase("splines-iris4-copies", {**NLPCA, "copies": [1, 3, 2, 1], "ndim": 3}),
]
