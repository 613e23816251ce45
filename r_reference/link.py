"""The harness's calls of R, through the bridge in `pyhomals.r`."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from pyhomals.core.errors import ignoring
from pyhomals.r import RUnavailableError, RWarning, session

Fields = dict[str, np.ndarray]


@cache
def _load_scripts() -> None:
    """Beside the bridge's own functions, which they call."""
    for path in sorted(
        set(Path(__file__).parent.glob("*.R")) - {Path(__file__).with_name("install.R")}
    ):
        source = "function(path) sys.source(path, parent.env(environment()))"
        session.call(source, str(path))


@cache
def why_unavailable(package: str, version: str | None = None) -> str | None:
    """Why this R package cannot be called here, or None if it can."""
    try:
        if session.value_of("library_of", package, version or "", not version).item():
            return None
    except RUnavailableError as error:
        return str(error)
    wanted = f"{package} {version}" if version else package
    return f"the R package {wanted} is not installed (Rscript r_reference/install.R)"


def call(function: str, *arguments: Any) -> Fields:
    """Call an R function, given by name or source, that returns a named list of arrays."""
    result = session.from_sexp(_call(function, *arguments))
    return {
        name: value.values.astype(str) if value.values.dtype == object else value.array()
        for name, value in zip(result.texts("names"), result.values, strict=True)
    }


def prepared(function: str, *arguments: Any) -> Callable[[], float]:
    """Work in R that returns a loss, set up by an R function so that it can be timed."""
    work = _call(function, *arguments)
    return lambda: work()[0]


def _call(function: str, *arguments: Any) -> Any:
    _load_scripts()
    with ignoring(RWarning):
        return session.call(function, *map(_as_vectors, arguments))


def _as_vectors(value: Any) -> Any:
    """In the cases' arguments, a list of single values stands for an R vector."""
    if isinstance(value, dict):
        return {name: _as_vectors(each) for name, each in value.items()}
    if isinstance(value, list):
        nested = any(isinstance(each, list | np.ndarray) for each in value)
        return [_as_vectors(each) for each in value] if nested else np.array(value)
    return value
