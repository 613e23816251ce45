"""What the specifications and the results of this family share."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from importlib import import_module
from typing import Any, ClassVar, NamedTuple

import pandas as pd

from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError, PyhomalsWarning, ignoring
from pyhomals.proximities.results.r_forms import Form
from pyhomals.rcompat.text import format_numbers
from pyhomals.results.base import Printout, Result, dimension_labels, python_name
from pyhomals.results.calls import specify


@dataclass(frozen=True, eq=False)
class ProximitySpecification:
    """The checked arguments of one function of R's smacof package."""

    function: ClassVar[str]

    def arguments(self) -> dict[str, Any]:
        """Those with which the function makes this specification again."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def is_exact(self) -> bool:
        return bool(self.arguments().get("exact"))


def specified_again(function: str, arguments: Mapping[str, Any]) -> Any:
    """From arguments that were stored. It is None if they do not make a call that we accept."""
    # The public names stand above this module, and are loaded only here.
    public = getattr(import_module("pyhomals.smacof"), function)
    try:
        with ignoring(PyhomalsWarning):
            return specify(public, **arguments)
    except PyhomalsError:
        return None


class ReleasedCall(NamedTuple):
    """What pickles of format 3 have in the place of a specification."""

    function: str = ""
    arguments: Mapping[str, Any] = {}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ProximityResult(Result):
    """The result of a function of R's smacof package."""

    call: str = ""
    # None for an object from R that does not say how it was made.
    _specification: Any = None

    family: ClassVar[str] = "proximities"
    r_class: ClassVar[tuple[str, ...]] = ()
    # R's names of its fields, in R's order, and the forms of those that are no single values.
    r_fields: ClassVar[str] = ""
    r_forms: ClassVar[dict[str, Form]] = {}
    # The function whose whole call can be read from an R object of this class, if there is one.
    r_maker: ClassVar[str] = ""
    # The fields whose columns are axes with arbitrary signs.
    signed: ClassVar[str] = ""
    # The fields that are stale in R and right here.
    mended: ClassVar[str] = ""

    def r_function(self) -> str | None:
        """The name of the function that made it, which is R's too."""
        if self._specification is None:
            return self.call.partition(",")[0]
        return self._specification.function

    def is_exact(self) -> bool:
        """Whether it, or the fit that it is about, was made with ``exact=True``."""
        return self._specification is not None and self._specification.is_exact()

    def not_compared(self) -> list[str]:
        """R's names of the fields in which it may differ from R's result with nothing amiss."""
        return self.mended.split()

    def _axes(self) -> Any:
        """The points by which the signs of two results are compared."""
        return self[self.signed.split()[0]]

    def _turned(self, signs: Floats) -> "ProximityResult":
        """With the axes mirrored whose sign is -1."""
        turned = {python_name(name): _times(self[name], signs) for name in self.signed.split()}
        return replace(self, **turned)

    def _lines(self) -> list[str]:
        """R's printout, after the call."""
        return [f"{name}:\n{self[name]}\n" for name in self.r_fields.split()]

    def __repr__(self) -> str:
        return "\n".join([f"Call: {self.call}", "", *self._lines()])

    def _repr_html_(self) -> str:
        return Printout(repr(self))._repr_html_()

    def _to_format_4(self, stored: dict[str, Any]) -> None:
        function, arguments = stored.pop("_given")
        if function:
            stored["_specification"] = specified_again(function, arguments)


def _times(points: Any, signs: Floats) -> Any:
    """Points, or a list or a dict of them, with each axis times its sign."""
    if points is None:
        return None
    if isinstance(points, dict):
        return {name: each * signs for name, each in points.items()}
    if isinstance(points, list):
        return [each * signs for each in points]
    ndim = 1 if points.ndim == 1 else points.shape[1]
    return points * signs[:ndim]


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
