"""What all results have in common: R's ``$``, a notebook view, and a versioned pickle."""

import re
import reprlib
from dataclasses import dataclass, fields
from functools import cached_property
from html import escape
from inspect import Signature
from keyword import iskeyword
from typing import Any

import pandas as pd

from pyhomals.core.errors import PyhomalsError, UnknownFieldError, suggestion

PICKLE_FORMAT = 2


class Printout(str):
    """Text that shows itself without quotes, at a prompt and in a notebook."""

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return f"<pre>{escape(self)}</pre>"


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A frozen result. Its fields are the dataclass's and the ones built on first use."""

    def keys(self) -> list[str]:
        """The names of the fields, like R's ``names(fit)``."""
        stored = [field.name for field in fields(self)]
        lazy = [
            name
            for name in dir(type(self))
            if isinstance(getattr(type(self), name), cached_property)
        ]
        return [name for name in stored + lazy if not name.startswith("_")]

    def __getitem__(self, name: str) -> Any:
        """A field by its R or Python name, like R's ``fit$cat.centroids``."""
        if name not in self:
            raise UnknownFieldError(
                f"The result has no field {name!r}.{suggestion(name, self.keys())} "
                f"Its fields are: {', '.join(self.keys())}."
            )
        return getattr(self, _python_name(name))

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and _python_name(name) in self.keys()

    def __getstate__(self) -> dict[str, Any]:
        # Fields built on first use are large and can be built again.
        stored = {field.name: getattr(self, field.name) for field in fields(self)}
        return {"format": PICKLE_FORMAT, "fields": stored}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > PICKLE_FORMAT:
            raise PyhomalsError(
                f"This result was saved in format {state['format']} by a newer pyhomals; this one "
                f"reads formats up to {PICKLE_FORMAT}. Upgrade pyhomals."
            )
        self.__dict__.update(state["fields"])
        if "_options" in {field.name for field in fields(self)} - state["fields"].keys():
            self.__dict__["_options"] = _options_in(state["fields"]["call"])


def _options_in(call: str) -> dict[str, Any]:
    """Format 1 kept the controls of a Gifi or spline fit only in the text of its call."""
    numbers = re.findall(r"\b(itmax|eps|seed)=(?:np\.\w+\()?(-?\d[\d.e+-]*)", call)
    found: dict[str, Any] = {name: float(text) for name, text in numbers}
    return found | ({"algorithm": "A"} if "algorithm='A'" in call else {})


def _python_name(name: str) -> str:
    return name.replace(".", "_") + "_" * iskeyword(name)


def call_text(function: str, signature: Signature, arguments: dict[str, Any]) -> str:
    """The call as a printout shows it: the arguments that are not at their defaults, in brief."""
    shown = []
    for name, parameter in signature.parameters.items():
        value, default = arguments[name], parameter.default
        if default is parameter.empty:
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


def dimension_labels(ndim: int) -> pd.Index:
    return pd.Index([f"D{dimension}" for dimension in range(1, ndim + 1)])


def html_view(*parts: str | pd.DataFrame) -> str:
    """Paragraphs and tables for a notebook, with every label escaped."""
    return "\n".join(
        f"<p>{escape(part)}</p>"
        if isinstance(part, str)
        else part.to_html(max_rows=60, float_format="{:.4g}".format)
        for part in parts
    )
