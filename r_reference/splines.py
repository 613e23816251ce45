"""Cases for the spline program: the seven examples of de Leeuw (2015), and its other options.

The program is in no R package. To run it, PYHOMALS_SPLINE_PROGRAM must name a script that defines
the `homals` of the paper's appendix.
"""

from collections.abc import Callable
from functools import partial
from os import environ
from typing import Any

import numpy as np
import pandas as pd

from pyhomals import splines
from pyhomals.r.splines import LOSS, SCORES
from r_reference import link
from r_reference.case import Case, Original, close, table
from r_reference.link import Fields

_PREPARE = """function(script, data, arguments) {
  program <- new.env()
  sys.source(script, program, chdir = TRUE)
  function() do.call(program$homals, c(list(data), arguments, verbose = FALSE))
}"""


class SplineOriginal(Original):
    """The argument `knots` is a function of the data."""

    def why_unavailable(self, case: Case) -> str | None:
        if not environ.get("PYHOMALS_SPLINE_PROGRAM"):
            return "PYHOMALS_SPLINE_PROGRAM does not name the paper's program"
        return link.why_unavailable("nnls")

    def prepare(self, case: Case, **more: Any) -> Callable[[], Any]:
        data, arguments = _spelt_out(case)
        return partial(splines.homals, data, **arguments | {"verbose": False} | more)

    def prepare_in_r(self, case: Case) -> Callable[[], float]:
        source = f"function(...) {{ fit <- ({_PREPARE})(...); function() fit()$f }}"
        return link.prepared(source, environ["PYHOMALS_SPLINE_PROGRAM"], *_spelt_out(case))

    def run(self, case: Case) -> Fields:
        source = f"""function(...) c(
          ({_PREPARE})(...)(), list(versions = as.character(getRversion()))
        )"""
        return link.call(source, environ["PYHOMALS_SPLINE_PROGRAM"], *_spelt_out(case))

    def differences(self, case: Case, fit: Any, r: Fields) -> list[str]:
        tolerances = {"ntel": 0, "f": LOSS, **dict.fromkeys("xah", SCORES)}
        faults = {name: close(fit[name], r[name], atol=own) for name, own in tolerances.items()}
        return [f"{name}: {fault}" for name, fault in faults.items() if fault]


ORIGINAL = SplineOriginal()


def _spelt_out(case: Case) -> tuple[pd.DataFrame, dict[str, Any]]:
    """In the form that both languages take."""
    data = case.data()
    by_variable = {
        name: np.resize(case.arguments[name], data.shape[1]).tolist()
        for name in case.arguments.keys() & {"degrees", "ordinal", "copies"}
    }
    return data, {**case.arguments, **by_variable, "knots": case.arguments["knots"](data)}


def _as_numbers(name: str) -> pd.DataFrame:
    frame = table(name)
    words = frame.select_dtypes("category")
    return frame.assign(**{name: words[name].cat.codes + 1 for name in words})


def no_knots(data: pd.DataFrame) -> list[np.ndarray]:
    return [np.empty(0)] * data.shape[1]


def iris_knots(data: pd.DataFrame) -> list[np.ndarray]:
    return [*splines.quantile_knots(data.iloc[:, :4], 5), np.array([1.0, 2, 3])]


def _case(
    name: str,
    options: dict[str, Any],
    published: tuple[int, float] | None = None,
    knots: Callable[[pd.DataFrame], Any] = splines.hinge_knots,
    percent_missing: int = 0,
) -> Case:
    source, arguments = partial(_as_numbers, name.split("-")[0]), {**options, "knots": knots}
    return Case(
        f"splines-{name}", ORIGINAL, "homals", source, arguments, percent_missing, published
    )


MCA, NLPCA = {"ordinal": False, "copies": 2}, {"ordinal": True, "degrees": 2}
NEUMANN = {"degrees": [0, 2, 2], "ordinal": True, "sets": [1, 1, 2], "copies": [2, 1, 1]}
IRIS = {"degrees": [1, 1, 1, 1, 0], "ordinal": [True] * 4 + [False], "sets": [1, 1, 1, 1, 2]}
FIVE_SETS = {"degrees": 3, "ordinal": True, "sets": [1] * 5 + [2] * 5 + [3, 4, 5]}

PAPER = [
    _case("epi_bfi-steps", {**MCA, "degrees": 0}, (260, 0.7478043)),
    _case("epi_bfi-quadratic", {**MCA, "degrees": 2}, (785, 0.7179135)),
    _case("epi_bfi-monotone", NLPCA, (19, 0.7330982)),
    _case("epi_bfi-polynomial", NLPCA, (20, 0.7393666), no_knots),
    _case("neumann", {**NEUMANN, "ndim": 1, "itmax": 500}, (47, 0.0268055)),
    _case("iris", {**IRIS, "copies": [1, 1, 1, 1, 2]}, (126, 0.0307911), iris_knots),
    _case("epi_bfi-sets", FIVE_SETS, (196, 0.4724286)),
]
CASES = [
    *PAPER,
    _case("ABC6-categories", {**MCA, "degrees": -1, "seed": 7}),
    _case("ABC6-ordinal", {"degrees": -1, "ordinal": True}, percent_missing=4),
    _case("epi6-missing", {**NLPCA, "sets": [2, 1, 2, 3, 1, 3]}, percent_missing=3),
    _case("iris4-copies", {**NLPCA, "copies": [1, 3, 2, 1], "ndim": 3}),
]
RANDOM: list[Case] = []
