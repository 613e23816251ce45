"""The link to R through rpy2. R starts on first use."""

import shutil
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from os import environ
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

Fields = dict[str, np.ndarray]


@cache
def _robjects() -> Any:
    from rpy2 import robjects

    for script in ("homals.R", "gifi.R", "smacof.R"):
        robjects.r["source"](str(Path(__file__).with_name(script)))
    return robjects


@cache
def why_unavailable(package: str, version: str | None = None) -> str | None:
    """Why this R package cannot be called here, or None if it can."""
    if not (shutil.which("R") or environ.get("R_HOME")):
        return "R is not installed"
    if find_spec("rpy2") is None:
        return 'rpy2 is not installed (pip install ".[r]")'
    try:
        r = _robjects().r
    except Exception as error:  # rpy2 fails in many ways against an R that it does not fit
        return f"rpy2 cannot start R ({error}); R before 4.5 works with rpy2==3.5.17"
    found = r["homals_library"](version) if version else r["system.file"](package=package)
    if not found[0]:
        wanted = f"{package} {version}" if version else package
        return f"the R package {wanted} is not installed (Rscript r_reference/install.R)"
    return None


def call(function: str, *arguments: Any) -> Fields:
    """Call an R function, given by name or source, that returns a named list of arrays."""
    result = _robjects().r(function)(*map(_to_r, arguments))
    return {name: _from_r(value) for name, value in zip(result.names, result, strict=True)}


def run_homals(data: pd.DataFrame, arguments: dict[str, Any]) -> Fields:
    """Every field of R's fit and prediction, for arguments that both languages accept."""
    arguments = dict(arguments)
    version = arguments.pop("r_version", "1.0-11")
    return call("run_homals", data, arguments, version)


def prepared_fit(data: pd.DataFrame, arguments: dict[str, Any]) -> Callable[[], float]:
    """R's fit as a function that returns the loss, with the data already in R."""
    fit = _robjects().r["prepare_homals"](_to_r(data), _to_r(arguments), "1.0-11")
    return lambda: fit().rx2("loss")[0]


def prepared(function: str, *arguments: Any) -> Callable[[], float]:
    """Work in R that returns a loss, set up by an R function so that it can be timed."""
    work = _robjects().r(function)(*map(_to_r, arguments))
    return lambda: work()[0]


def _to_r(value: Any) -> Any:
    ro = _robjects()
    if isinstance(value, pd.DataFrame):
        columns = _to_r({str(name): column for name, column in value.items()})
        attributes = {"row.names": _to_r(value.index.astype(str)), "class": "data.frame"}
        return ro.r["structure"](columns, **attributes)
    if isinstance(value, dict):
        return ro.r["list"](**{name: _to_r(item) for name, item in value.items()})
    if isinstance(value, list) and any(isinstance(item, list | np.ndarray) for item in value):
        return ro.r["list"](*map(_to_r, value))
    column = pd.Series(value)
    if isinstance(column.dtype, pd.CategoricalDtype):
        # From codes and levels: rpy2's own converter loses the order of numeric categories.
        codes = column.cat.codes.astype("Int32") + 1
        labels = column.cat.categories
        levels = _to_r((labels.astype(str) if labels.dtype.kind == "O" else labels).to_series())
        positions = _to_r(list(range(1, len(levels) + 1)))
        return ro.r["factor"](_to_r(codes), positions, levels, ordered=column.cat.ordered)
    vector, missing = {
        "b": (ro.BoolVector, ro.NA_Logical),
        "i": (ro.IntVector, ro.NA_Integer),
        "f": (ro.FloatVector, ro.NA_Real),
    }.get(column.dtype.kind, (ro.StrVector, ro.NA_Character))
    items = column.tolist()
    for row in np.flatnonzero(column.isna()):
        items[row] = missing
    return vector(items)


def _from_r(value: Any) -> np.ndarray:
    r = _robjects().r
    if r["is.character"](value)[0]:
        return np.array(list(value), dtype=str)
    numbers = np.array(r["as.double"](value).memoryview() if len(value) else [], dtype=float)
    # R's NA is a signalling NaN, which NumPy warns of.
    numbers[np.isnan(numbers)] = np.nan
    shape = r["dim"](value)
    return numbers if r["is.null"](shape)[0] else numbers.reshape(tuple(shape), order="F")
