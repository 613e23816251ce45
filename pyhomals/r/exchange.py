"""Fits and tables between the two languages, whichever family they belong to."""

from importlib import import_module
from types import ModuleType
from typing import Any

import pandas as pd

from pyhomals.core.errors import PyhomalsError
from pyhomals.core.frames import as_frame
from pyhomals.core.results import Result
from pyhomals.core.rvalues import as_pandas
from pyhomals.r import session
from pyhomals.r.calls import RCall

# By name, so that a family is imported only when it is used.
_FAMILIES = {
    "HomalsResult": "classic",
    "GifiHomalsResult": "gifi",
    "PrincalsResult": "gifi",
    "MoralsResult": "gifi",
    "SplineResult": "splines",
    "SmacofResult": "smacof",
}


@session.alone
def to_r(value: Any) -> Any:
    """A fit as the object that R's function would have returned, or a table as a data frame.

    The result is an rpy2 object, on which R's own ``print``, ``summary``, ``predict`` and ``plot``
    work as far as the original package has them.
    """
    if isinstance(value, Result):
        return session.for_users(_module(family_of(value)).to_r(value))
    return session.for_users(
        session.to_sexp(value if isinstance(value, pd.DataFrame) else as_frame(value))
    )


@session.alone
def from_r(obj: Any) -> Any:
    """An R data frame as a DataFrame, or an R fit as the result of the matching Python function."""
    if not session.is_r_object(obj):
        raise PyhomalsError(f"from_r needs an rpy2 object; got a {type(obj).__name__}.")
    if (value := session.from_sexp(obj)) is not None:
        classes = set(value.texts("class"))
        if "data.frame" in classes:
            return as_pandas(value)
        if classes & {"gifi", "morals", "homals"}:
            return _module("classic" if classes == {"homals"} else "gifi").from_r(value, obj)
        if "gind" in value.texts("names"):
            return _module("smacof").from_r(value, obj)
    raise PyhomalsError(
        "from_r needs a data frame, or a fit of homals, Gifi or smacof; got an R object of class "
        f"{session.value_of('class', obj).item()!r}."
    )


def as_result(value: Any) -> Any:
    return from_r(value) if session.is_r_object(value) else value


def family_of(fit: Any) -> str:
    if type(fit).__name__ not in _FAMILIES:
        raise PyhomalsError(
            f"R has no original of a {type(fit).__name__}. It has those of homals, of Gifi's "
            "homals, princals and morals, of the spline program and of the smacof scripts."
        )
    return _FAMILIES[type(fit).__name__]


def call_of(fit: Any) -> RCall:
    """The R call that gives this fit."""
    return _mirrored(fit).call_of(fit)


def rerun(fit: Any) -> Any:
    return _mirrored(fit).rerun(fit)


def _mirrored(fit: Any) -> ModuleType:
    module, given = _module(family_of(fit)), getattr(fit, "_options", {})
    if getattr(fit, "exact", False) or given.get("exact"):
        raise PyhomalsError("R has nothing to equal a fit with exact=True. Fit without it.")
    if "penalty" in given:
        raise PyhomalsError("R has no original of smacof.voronoi, which is this project's own.")
    return module


def _module(family: str) -> ModuleType:
    return import_module(f"pyhomals.r.{family}")
