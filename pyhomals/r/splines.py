"""The spline paper's program, with the arguments and the result type of `pyhomals.splines.homals`.

PYHOMALS_SPLINE_PROGRAM must name a script that defines its `homals`.
"""

from typing import Any

import numpy as np
import pandas as pd

from pyhomals import splines as ours
from pyhomals.core import options
from pyhomals.core.errors import PyhomalsError
from pyhomals.core.frames import as_frame
from pyhomals.core.limits import MAX_DIMENSIONS
from pyhomals.core.results import dimension_labels
from pyhomals.core.rvalues import r_value
from pyhomals.r import session
from pyhomals.r.calls import RCall, Script, like
from pyhomals.r.gifi_objects import matrix, parts_of, r_field
from pyhomals.splines import SplineResult, program, terms
from pyhomals.splines.fitted import copy_index
from pyhomals.splines.spaces import Space, Term

__all__ = ["homals"]

SCRIPT = Script(
    "PYHOMALS_SPLINE_PROGRAM",
    "homals.R",
    "a script with the appendix of de Leeuw (2015), a Gram-Schmidt and a B-spline basis",
    ("nnls",),
)


@like(ours.homals)
def homals(given: dict[str, Any], call: str) -> SplineResult:
    """Run the program's ``homals``."""
    frame = as_frame(given["data"])
    chosen, sets = program.terms_of(frame, given), terms.sets_of(given["sets"], list(frame.columns))
    terms.checked_controls(given["itmax"], given["eps"], given["verbose"])
    ndim = options.whole_number("ndim", given["ndim"], 1, MAX_DIMENSIONS)
    settings = {name: given[name] for name in program.OPTIONS}
    return _run(chosen, sets, ndim, settings, frame.index, call, bool(given["verbose"]))


def rerun(fit: SplineResult) -> SplineResult:
    return _run(_terms(fit), fit._places(), fit.ndim, fit._options, fit.x.index, fit.call, False)


def call_of(fit: SplineResult) -> RCall:
    return _call(_terms(fit), fit._places(), fit.ndim, fit._options, False)


def to_r(fit: SplineResult) -> Any:
    return session.to_sexp(
        r_value({name: r_field(fit[name]) for name in ("f", "ntel", "x", "a", "h")})
    )


def _terms(fit: SplineResult) -> list[Term]:
    return [part.term for part in fit._parts]


def _call(
    chosen: list[Term], sets: list[list[int]], ndim: int, settings: dict[str, Any], verbose: bool
) -> RCall:
    numbers = np.zeros(len(chosen), dtype=int)
    for number, places in enumerate(sets, start=1):
        numbers[places] = number
    arguments = {
        "knots": [term.knots for term in chosen],
        "degrees": tuple(term.degree for term in chosen),
        "ordinal": tuple(term.ordinal for term in chosen),
        "sets": numbers,
        "copies": tuple(term.copies for term in chosen),
        "ndim": ndim,
        **settings,
        "verbose": verbose,
    }
    if arguments.pop("algorithm", "B") != "B":
        raise PyhomalsError("The R program has only algorithm 'B'.")
    data = pd.DataFrame({term.column.name: term.column.by_row() for term in chosen})
    return RCall("", "homals", {"data": data}, arguments, script=SCRIPT)


def _run(
    chosen: list[Term],
    sets: list[list[int]],
    ndim: int,
    settings: dict[str, Any],
    index: pd.Index,
    call: str,
    verbose: bool,
) -> SplineResult:
    obj, dimensions = (
        _call(chosen, sets, ndim, settings, verbose).run(verbose),
        dimension_labels(ndim),
    )
    loadings, ntel = obj["a"].array().reshape(-1, ndim), int(obj["ntel"].item())
    spaces, copies = [Space(term, False) for term in chosen], [term.copies for term in chosen]
    parts = parts_of(spaces, copies, matrix(obj["h"], len(index)), loadings)
    return SplineResult(
        f=obj["f"].item(),
        ntel=ntel,
        x=pd.DataFrame(matrix(obj["x"], len(index)), index, dimensions),
        a=pd.DataFrame(loadings, copy_index(parts), dimensions),
        history=obj["f"].array(),
        converged=ntel < settings.get("itmax", 1000),
        sets=[[chosen[place].column.name for place in places] for places in sets],
        ndim=ndim,
        call=call,
        _parts=parts,
        _options=settings,
    )
