"""What all results have in common: R's ``$``, a notebook view, and a versioned pickle."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property, wraps
from html import escape
from keyword import iskeyword
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.control import Control
from pyhomals.core.errors import (
    MISSPELT,
    PyhomalsError,
    UnknownAttributeError,
    UnknownFieldError,
    listing,
    suggestion,
)
from pyhomals.core.keywords import naming_keywords

PICKLE_FORMAT = 4

ByVariable = dict[Hashable, pd.DataFrame]


class Printout(str):
    """Text that shows itself without quotes, at a prompt and in a notebook."""

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return f"<pre>{escape(self)}</pre>"


class ByName(dict[Hashable, Any]):
    """A field's dict. R's lists also go by position, so a wrong key gets a hint."""

    def __getitem__(self, key: Any) -> Any:
        is_rs = isinstance(key, list) and len(key) == 1
        return self.__missing__(key[0]) if is_rs else super().__getitem__(key)

    def __getattr__(self, name: str) -> Any:
        hint = f" This is a dict by name: R's ${name} is [{name!r}] here." if name in self else ""
        raise AttributeError(f"A dict has no attribute {name!r}.{hint}")

    def __missing__(self, key: Any) -> Any:
        hint, names = suggestion(key, self), list(self)
        if options.is_whole(key) and names:
            place = min(max(int(key), 1), len(names))
            hint = f" This is a dict by name: R's [[{place}]] is [{names[place - 1]!r}] here."
        raise UnknownFieldError(f"There is no {key!r}.{hint} The names are {listing(names)}.")

    def __reduce__(self) -> Any:
        return dict, (dict(self),)


def _by_name(name: str, value: Any) -> Any:
    return ByName(value) if type(value) is dict and not name.startswith("_") else value


def _giving_names(build: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return wraps(build)(lambda result: _by_name(build.__name__, build(result)))


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A frozen result. Its fields are the dataclass's and the ones built on first use."""

    def __init_subclass__(cls) -> None:
        """Its methods and its dicts by variable all explain a wrong name."""
        for name, member in list(vars(cls).items()):
            if name in (
                "plot",
                "plot3d",
                "plot3dstatic",
                "project",
                "predict",
                "summary",
                "report",
            ):
                setattr(cls, name, naming_keywords(member))
            elif isinstance(member, cached_property):
                member.func = _giving_names(member.func)

    def __post_init__(self) -> None:
        vars(self).update({name: _by_name(name, value) for name, value in vars(self).items()})

    def _unknown(self, name: object) -> str:
        return (
            f"The result has no field {name!r}.{suggestion(name, self.keys(), MISSPELT)} "
            f"Its fields are: {', '.join(self.keys())}."
        )

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name.startswith("_") or hasattr(type(self), name):
                return object.__getattribute__(self, name)
            raise UnknownAttributeError(self._unknown(name))

    def keys(self) -> list[str]:
        """The names of the fields, like R's ``names(fit)``."""
        stored = [field.name for field in fields(self)]
        kind = type(self)
        lazy = [name for name in dir(kind) if isinstance(getattr(kind, name), cached_property)]
        return [name for name in stored + lazy if not name.startswith("_")]

    def __getitem__(self, name: str) -> Any:
        """A field by its R or Python name, like R's ``fit$cat.centroids``."""
        if name not in self:
            raise UnknownFieldError(self._unknown(name))
        return getattr(self, python_name(name))

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and python_name(name) in self.keys()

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
        # A field that the pickle lacks has its default, which the class holds.
        self.__dict__.update(state["fields"])
        if state["format"] < 3:
            self._to_format_3(self.__dict__)
        if state["format"] < 4:
            self._to_format_4(self.__dict__)
        self.__post_init__()

    def _to_format_3(self, stored: dict[str, Any]) -> None:
        """Change the fields of format 1 or 2, in place, to those of format 3."""

    def _to_format_4(self, stored: dict[str, Any]) -> None:
        """Change the fields of format 3, in place, to those of format 4."""


def python_name(name: str) -> str:
    return name.replace(".", "_") + ("_" if iskeyword(name) else "")


def dimension_labels(ndim: int) -> pd.Index:
    return pd.Index([f"D{dimension}" for dimension in range(1, ndim + 1)])


def html_view(*parts: str | pd.DataFrame) -> str:
    """Paragraphs and tables for a notebook, with every label escaped."""

    def table(part: pd.DataFrame) -> str:
        return part.to_html(max_rows=60, float_format="{:.4g}".format)

    return "\n".join(
        f"<p>{escape(part)}</p>" if isinstance(part, str) else table(part) for part in parts
    )


def released_options(stored: dict[str, Any]) -> dict[str, Any]:
    """Take out what format 2 kept of a Gifi or spline call. Format 1 kept only the call's text."""
    numbers = re.findall(r"\b(itmax|eps|seed)=(?:np\.\w+\()?(-?\d[\d.e+-]*)", stored["call"])
    spelt: dict[str, Any] = {name: float(text) for name, text in numbers}
    spelt["algorithm"] = "A" if "algorithm='A'" in stored["call"] else "B"
    found = {"itmax": 1000, "eps": 1e-6, "seed": 123, **spelt, **stored.pop("_options", {})}
    stored["_control"] = Control(int(found["itmax"]), found["eps"])
    return found


def frozen(values: Sequence[float] | Floats) -> Floats:
    array = np.array(values, dtype=float)
    array.flags.writeable = False
    return array
