"""The spline paper's program, with the arguments and the result type of `pyhomals.splines.homals`.

PYHOMALS_SPLINE_PROGRAM must name a script that defines its `homals`.
"""

from typing import Any

import numpy as np
import pandas as pd

from pyhomals import splines as ours
from pyhomals.core.errors import PyhomalsError
from pyhomals.r import session
from pyhomals.r.calls import Bridge, RCall, Script, Tolerance, like
from pyhomals.r.gifi_objects import parts_of
from pyhomals.rcompat.values import as_matrix, r_field, r_value
from pyhomals.scaling.spaces import Space
from pyhomals.splines.fitting import label
from pyhomals.splines.result import SplineResult
from pyhomals.splines.specification import SplineSpecification

__all__ = ["homals"]

LOSS, SCORES = 1e-9, 1e-6
SCRIPT = Script(
    "PYHOMALS_SPLINE_PROGRAM",
    "homals.R",
    "a script with the appendix of de Leeuw (2015), a Gram-Schmidt and a B-spline basis",
    ("nnls",),
)


@like(ours.homals)
def homals(specification: SplineSpecification, call: str) -> SplineResult:
    return _run(specification, call)


def to_r(fit: SplineResult) -> Any:
    return session.to_sexp(
        r_value({name: r_field(fit[name]) for name in ("f", "ntel", "x", "a", "h")})
    )


def _specification_of(fit: SplineResult) -> SplineSpecification:
    terms, rest = [part.term for part in fit._parts], (fit._control, fit._seed, fit._algorithm)
    return SplineSpecification(fit.x[[]], terms, fit._places(), fit.ndim, *rest)


def _call(specification: SplineSpecification) -> RCall:
    if specification.algorithm != "B":
        raise PyhomalsError("The R program has only algorithm 'B'.")
    terms, control = specification.terms, specification.control
    numbers = np.zeros(len(terms), dtype=int)
    for number, places in enumerate(specification.sets, start=1):
        numbers[places] = number
    arguments = {
        "knots": [term.knots for term in terms],
        "degrees": tuple(term.degree for term in terms),
        "ordinal": tuple(term.ordinal for term in terms),
        "sets": numbers,
        "copies": tuple(term.copies for term in terms),
        "ndim": specification.ndim,
        "itmax": control.itmax,
        "eps": control.eps,
        "seed": specification.seed,
        "verbose": bool(control.verbose),
    }
    data = pd.DataFrame({term.column.name: term.column.by_row() for term in terms})
    return RCall("", "homals", {"data": data}, arguments, script=SCRIPT)


def _run(specification: SplineSpecification, call: str) -> SplineResult:
    terms, control, n_rows = specification.terms, specification.control, len(specification.frame)
    obj = _call(specification).run(bool(control.verbose))
    loadings, ntel = obj["a"].array().reshape(-1, specification.ndim), int(obj["ntel"].item())
    spaces, copies = [Space(term, False) for term in terms], [term.copies for term in terms]
    parts = parts_of(spaces, copies, as_matrix(obj["h"], n_rows), loadings)
    ending = [obj["f"].item()], ntel, ntel < control.itmax
    return label(specification, call, parts, as_matrix(obj["x"], n_rows), *ending)


BRIDGE = Bridge(
    lambda fit: _call(_specification_of(fit)),
    lambda fit: _run(_specification_of(fit), fit.call),
    to_r,
    lambda _: {"ntel": Tolerance(0), "f": Tolerance(LOSS), "x a h": Tolerance(SCORES)},
)
