"""From a public function's arguments to its specification, its fit, and the text of its call."""

import inspect
import reprlib
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import pandas as pd

from pyhomals.core.errors import recording
from pyhomals.core.keywords import check_keywords
from pyhomals.findings.finding import warn_of
from pyhomals.registry import has_other_defaults
from pyhomals.results.contract import Fit, Origin

Arguments = ParamSpec("Arguments")
Checked = TypeVar("Checked")
Returned = TypeVar("Returned")


def fitted_by(
    fit: Callable[[Checked, str], Returned], prefix: str = ""
) -> Callable[[Callable[Arguments, Checked]], Callable[Arguments, Returned]]:
    """Make a public function of one that checks its arguments into a specification.

    `fit` takes that and the text of the call, and its findings are raised as warnings.
    The bridge gives the same specification to R.
    """

    def decorate(specify: Callable[Arguments, Checked]) -> Callable[Arguments, Returned]:
        returned = fit.__annotations__["return"]
        signature = inspect.signature(specify).replace(return_annotation=returned)

        @wraps(specify)
        def function(*positional: Arguments.args, **named: Arguments.kwargs) -> Returned:
            check_keywords(prefix + specify.__name__, signature, named)
            with recording() as warned:
                specification = specify(*positional, **named)
                bound = signature.bind(*positional, **named)
                result = fit(specification, call_text(prefix + specify.__name__, bound))
            announce(result, specify, bound, warned)
            return result

        function.__annotations__ = {**specify.__annotations__, "return": returned}
        function.__signature__ = signature  # type: ignore[attr-defined]
        return function

    return decorate


def announce(
    result: object, function: Callable[..., Any], bound: inspect.BoundArguments, warned: list[str]
) -> None:
    """A new fit notes how it was made, and raises its findings."""
    if isinstance(result, Fit):
        vars(result)["_origin"] = _origin_of(function, bound, warned)
        warn_of(result.findings)


def _origin_of(
    function: Callable[..., Any], bound: inspect.BoundArguments, warned: list[str]
) -> Origin:
    """In the code, an argument that is not plain data goes by its own name."""
    parts: list[str] = []
    questions: dict[Any, str] = {}
    spelt_out = has_other_defaults(bound.arguments)
    for name, value in bound.arguments.items():
        default = bound.signature.parameters[name].default
        if default is inspect.Parameter.empty:
            parts.append(repr(value) if _is_plain(value) and parts else name)
            questions |= value.attrs.get("questions", {}) if isinstance(value, pd.DataFrame) else {}
        elif not _is_plain(value):
            parts.append(f"{name}={name}")
        elif value != default or spelt_out:
            parts.append(f"{name}={value!r}")
    folder = function.__module__.removeprefix("pyhomals.").partition(".")[0]
    path = f"{folder}.{function.__name__}".removeprefix("classic.").replace(
        "proximities.", "smacof."
    )
    return Origin(path, f"fit = ph.{path}({', '.join(parts)})", tuple(warned), questions)


def _is_plain(value: Any) -> bool:
    if isinstance(value, dict | list | tuple):
        items = value.items() if isinstance(value, dict) else value
        return len(value) <= 500 and all(map(_is_plain, items))
    return value is None or type(value) in (bool, int, float, str, range)


def call_text(function: str, bound: inspect.BoundArguments) -> str:
    """The call as a printout shows it: the arguments that are not at their defaults, in brief."""
    shown = []
    for name, value in bound.arguments.items():
        default = bound.signature.parameters[name].default
        if default is inspect.Parameter.empty:
            shown.append(name)
        elif type(value).__module__.startswith("dask"):
            shown.append(f"{name}=<lazy values>")
        elif callable(value):
            shown.append(f"{name}=<function>")
        elif getattr(value, "ndim", 0) > 1 and hasattr(value, "columns"):
            shown.append(f"{name}=<table>")
        elif getattr(value, "ndim", 0) > 0:
            shown.append(f"{name}=<{len(value):,} values>")
        elif isinstance(value, list | tuple) and any(
            hasattr(item, "shape") and item.shape for item in value
        ):
            shown.append(f"{name}=<{len(value):,} vector{'s' * (len(value) > 1)}>")
        elif isinstance(value, dict) and any(
            getattr(item, "ndim", 0) > 1 for item in value.values()
        ):
            shown.append(f"{name}=<{len(value):,} table{'s' * (len(value) > 1)}>")
        elif (
            type(value) is not type(default)
            or value != default
            or has_other_defaults(bound.arguments)
        ):
            shown.append(f"{name}={reprlib.repr(value)}")
    return f"{function}({', '.join(shown)})"
