"""From a public function's arguments to its specification, its fit, and the text of its call."""

import inspect
import reprlib
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import pandas as pd

from pyhomals import registry
from pyhomals.core.errors import amount, recording
from pyhomals.core.keywords import check_keywords
from pyhomals.findings.finding import warn_of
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

    def decorate(check: Callable[Arguments, Checked]) -> Callable[Arguments, Returned]:
        returned = inspect.signature(fit).return_annotation
        signature = inspect.signature(check).replace(return_annotation=returned)

        @wraps(check)
        def function(*positional: Arguments.args, **named: Arguments.kwargs) -> Returned:
            check_keywords(prefix + check.__name__, signature, named)
            with recording() as warned:
                specification = check(*positional, **named)
                bound = signature.bind(*positional, **named)
                result = fit(specification, call_text(prefix + check.__name__, bound))
            if isinstance(result, Fit):
                _announce(result, check.__name__, bound, warned)
            return result

        function.__annotations__ = {**check.__annotations__, "return": returned}
        function.__signature__ = signature  # type: ignore[attr-defined]
        return function

    return decorate


def specify(function: Callable[..., Any], *positional: Any, **named: Any) -> Any:
    """The specification that a public function makes of these arguments, without its fit."""
    return inspect.unwrap(function)(*positional, **named)


def _announce(result: Fit, name: str, bound: inspect.BoundArguments, warned: list[str]) -> None:
    """A new fit notes how it was made, and raises its findings."""
    # The code must name a seed that was drawn, or it would not repeat the fit.
    bound.arguments.update(result.drawn_arguments())
    path = registry.family(result.roles.family).path_of(name)
    vars(result)["_origin"] = _origin_of(path, bound, warned)
    warn_of(result.findings)


def _origin_of(path: str, bound: inspect.BoundArguments, warned: list[str]) -> Origin:
    """In the code, an argument that is not plain data goes by its own name."""
    parts: list[str] = []
    questions: dict[Any, str] = {}
    spelt_out = registry.has_other_defaults(bound.arguments)
    for name, value in bound.arguments.items():
        default = bound.signature.parameters[name].default
        if default is inspect.Parameter.empty:
            # The first argument is the data, which is never written out.
            parts.append(repr(value) if _is_plain(value) and parts else name)
            if isinstance(value, pd.DataFrame):
                questions |= value.attrs.get("questions", {})
        elif not _is_plain(value):
            parts.append(f"{name}={name}")
        elif value != default or spelt_out:
            parts.append(f"{name}={value!r}")
    return Origin(path, f"fit = ph.{path}({', '.join(parts)})", tuple(warned), questions)


def _is_plain(value: Any) -> bool:
    if isinstance(value, dict | list | tuple):
        items = value.items() if isinstance(value, dict) else value
        return len(value) <= 500 and all(map(_is_plain, items))
    return value is None or type(value) in (bool, int, float, str, range)


def call_text(function: str, bound: inspect.BoundArguments) -> str:
    """The call as a printout shows it: the arguments that are not at their defaults, in brief."""
    shown = []
    spelt_out = registry.has_other_defaults(bound.arguments)
    for name, value in bound.arguments.items():
        default = bound.signature.parameters[name].default
        if default is inspect.Parameter.empty:
            shown.append(name)
        elif described := _described(value):
            shown.append(f"{name}=<{described}>")
        elif type(value) is not type(default) or value != default or spelt_out:
            shown.append(f"{name}={reprlib.repr(value)}")
    return f"{function}({', '.join(shown)})"


def _described(value: Any) -> str:
    """A few words for a value that is too large to show, and none for any other."""
    if type(value).__module__.startswith("dask"):
        return "lazy values"
    if callable(value):
        return "function"
    if getattr(value, "ndim", 0) > 1 and hasattr(value, "columns"):
        return "table"
    if getattr(value, "ndim", 0) > 0:
        return f"{len(value):,} values"
    if isinstance(value, list | tuple) and any(getattr(item, "shape", ()) for item in value):
        return amount(len(value), "vector")
    if isinstance(value, dict) and any(getattr(item, "ndim", 0) > 1 for item in value.values()):
        return amount(len(value), "table")
    return ""
