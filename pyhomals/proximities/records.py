"""What the results of this family share: R's class, the arguments that made them, and printing."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Any, ClassVar, NamedTuple

import pandas as pd

from pyhomals.core.arrays import Floats
from pyhomals.core.errors import recording
from pyhomals.core.keywords import check_keywords
from pyhomals.rcompat.text import format_numbers
from pyhomals.results.base import Printout, Result, dimension_labels, python_name
from pyhomals.results.calls import Arguments, Returned, announce, call_text


class Given(NamedTuple):
    """A function of `pyhomals.smacof`, and all its arguments, with which it can be run again."""

    function: str = ""
    arguments: Mapping[str, Any] = {}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Mirrored(Result):
    """The result of a function of R's smacof package."""

    call: str = ""
    _given: Given = field(default=Given())

    family: ClassVar[str] = "proximities"
    r_class: ClassVar[tuple[str, ...]] = ()
    # R's names of its fields, in R's order.
    r_fields: ClassVar[str] = ""
    # The fields whose columns are axes with arbitrary signs.
    signed: ClassVar[str] = ""
    # The fields that are stale in R and right here, which no comparison has.
    mended: ClassVar[str] = ""

    def r_function(self) -> str | None:
        """The name of the function that made it, which is R's too."""
        return self._given.function or self.call.partition(",")[0]

    def is_exact(self) -> bool:
        """Whether it, or the fit that it is about, was made with ``exact=True``."""
        arguments = self._given.arguments
        return bool(arguments.get("exact") or getattr(arguments.get("object"), "exact", False))

    def _axes(self) -> Any:
        """The points by which the signs of two results are compared."""
        return self[self.signed.split()[0]]

    def _turned(self, signs: Floats) -> "Mirrored":
        """With the axes mirrored whose sign is -1."""
        return replace(
            self, **{python_name(name): _times(self[name], signs) for name in self.signed.split()}
        )

    def _lines(self) -> list[str]:
        """R's printout, after the call."""
        return [f"{name}:\n{self[name]}\n" for name in self.r_fields.split()]

    def __repr__(self) -> str:
        return "\n".join([f"Call: {self.call}", "", *self._lines()])

    def _repr_html_(self) -> str:
        return Printout(repr(self))._repr_html_()


def _times(points: Any, signs: Floats) -> Any:
    if isinstance(points, dict):
        return {name: each * signs for name, each in points.items()}
    if isinstance(points, list):
        return [each * signs for each in points]
    return None if points is None else points * signs[: 1 if points.ndim == 1 else points.shape[1]]


def checked(**arguments: Any) -> Given:
    """Arguments in the checked form that a result holds anyway, which spares a copy."""
    return Given("", arguments)


def mirrored(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Make the function's result remember its call."""
    signature = inspect.signature(function)

    @wraps(function)
    def remembering(*positional: Arguments.args, **named: Arguments.kwargs) -> Returned:
        check_keywords(function.__name__, signature, named)
        with recording() as warned:
            result: Any = function(*positional, **named)
        bound = signature.bind(*positional, **named)
        vars(result)["call"] = call_text(function.__name__, bound)
        arguments = {**defaults_of(function), **bound.arguments}
        own = result._given.arguments
        kept = {name: _private(value) for name, value in arguments.items() if name not in own}
        vars(result)["_given"] = Given(function.__name__, {**arguments, **kept, **own})
        if own.get("seed") is not None:
            # The code in its report must name the seed that was drawn, to repeat the fit.
            bound.arguments["seed"] = own["seed"]
        announce(result, function, bound, warned)
        return result

    return remembering


def defaults_of(function: Callable[..., Any]) -> dict[str, Any]:
    parameters = inspect.signature(function).parameters.values()
    return {each.name: each.default for each in parameters if each.default is not each.empty}


def _private(value: Any) -> Any:
    return value if isinstance(value, Result) or callable(value) else deepcopy(value)


def points_frame(x: Floats, labels: pd.Index) -> pd.DataFrame:
    """From (p, n)."""
    return pd.DataFrame(x.T.copy(), labels, dimension_labels(len(x)))


def rounded(values: float | Iterable[float], decimals: int) -> str:
    """As R's ``cat(round(values, decimals))`` writes them."""
    every = values if isinstance(values, Iterable) else [values]
    return " ".join(format_numbers([round(float(each), decimals)])[0] for each in every)


def percent_labels(shares: Iterable[float]) -> list[str]:
    """The names that R's `quantile` gives."""
    return [f"{100 * share:.7g}%" for share in shares]
