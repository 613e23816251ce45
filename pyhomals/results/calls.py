"""From a public function's arguments to its specification, its fit, and the text of its call."""

import inspect
import reprlib
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Checked = TypeVar("Checked")
Returned = TypeVar("Returned")


def fitted_by(
    fit: Callable[[Checked, str], Returned], prefix: str = ""
) -> Callable[[Callable[Arguments, Checked]], Callable[Arguments, Returned]]:
    """Make a public function of one that checks its arguments into a specification.

    `fit` takes that and the text of the call. The bridge gives the same specification to R.
    """

    def decorate(specify: Callable[Arguments, Checked]) -> Callable[Arguments, Returned]:
        returned = fit.__annotations__["return"]
        signature = inspect.signature(specify).replace(return_annotation=returned)

        @wraps(specify)
        def function(*positional: Arguments.args, **named: Arguments.kwargs) -> Returned:
            specification = specify(*positional, **named)
            bound = signature.bind(*positional, **named)
            return fit(specification, call_text(prefix + specify.__name__, bound))

        function.__annotations__ = {**specify.__annotations__, "return": returned}
        function.__signature__ = signature  # type: ignore[attr-defined]
        return function

    return decorate


def call_text(function: str, bound: inspect.BoundArguments) -> str:
    """The call as a printout shows it: the arguments that are not at their defaults, in brief."""
    shown = []
    for name, value in bound.arguments.items():
        default = bound.signature.parameters[name].default
        if default is inspect.Parameter.empty:
            shown.append(name)
        elif type(value).__module__.startswith("dask"):
            shown.append(f"{name}=<lazy values>")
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
        elif type(value) is not type(default) or value != default:
            shown.append(f"{name}={reprlib.repr(value)}")
    return f"{function}({', '.join(shown)})"
