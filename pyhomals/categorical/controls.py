"""The limits of the nested iterations, in R's two spellings, and the lines that they print."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from pyhomals.core import options
from pyhomals.core.control import Control, checked_control
from pyhomals.core.errors import PyhomalsError


class NestedControls(NamedTuple):
    """From the outside in. R's prefixes are none, k, x and j."""

    outer: Control = Control(1, 0.0)
    majorising: Control = Control(1, 0.0)
    projecting: Control = Control(1, 0.0)
    innermost: Control = Control(1, 0.0)


# Those of smacofHC, in the order of `NestedControls`.
HC_DEFAULTS = {
    "itpar": Control(10000, 1e-10, True),
    "kitpar": Control(5, 1e-6, False),
    "xitpar": Control(50, 1e-10, False),
    "jitpar": Control(100, 1e-10, False),
}


def from_dict(argument: str, given: Any) -> Control:
    """The control that a dict such as xitpar holds. What it lacks keeps its default."""
    default = HC_DEFAULTS[argument]
    if not isinstance(given, Mapping | None):
        raise PyhomalsError(
            f"{argument} must be a dict, such as {default._asdict()}; got {given!r}."
        )
    for key in given or ():
        options.one_of(f"A key of {argument}", key, Control._fields)
    return checked_control(**{**default._asdict(), **(given or {})}, spelling=f"{argument}['{{}}']")


def progress_line(width: int, **values: float) -> str:
    """A line as R prints it: counters of this width, and losses to ten decimals.

    >>> progress_line(3, itel=7, sold=0.5)
    'itel    7 sold  0.5000000000 '
    """
    return "".join(
        f"{name}  {value:{width}.0f} " if name.endswith("tel") else f"{name}  {value:.10f} "
        for name, value in values.items()
    ).replace(" inf", "         Inf")
