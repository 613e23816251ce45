"""R's graphical arguments, checked and translated."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import isfinite
from numbers import Real
from typing import Any

from matplotlib.colors import is_color_like, to_rgba
from matplotlib.markers import MarkerStyle

from pyhomals.core import options
from pyhomals.core.errors import PyhomalsError
from pyhomals.drawing.marks import Range

Colour = tuple[float, ...]

LEGEND_PLACES = {
    "topright": "upper right",
    "top": "upper center",
    "topleft": "upper left",
    "left": "center left",
    "center": "center",
    "right": "center right",
    "bottomleft": "lower left",
    "bottom": "lower center",
    "bottomright": "lower right",
}
LINE_TYPES = ("p", "l", "b", "o", "s")

_R_PALETTE = ("black", "#DF536B", "#61D04F", "#2297E6", "#28E2E5", "#CD0BBC", "#F5C710", "#9E9E9E")
# The nearest marker to each of R's symbols 0 to 25.
_R_SYMBOLS = (
    *("open s", "open o", "open ^", "+", "x", "open D", "open v", "open X", "*", "open P"),
    *("open 8", "open *", "open p", "open h", "open d", "s", "o", "^", "D", "o", "o"),
    *("open o", "open s", "open D", "open ^", "open v"),
)


@dataclass(frozen=True)
class Style:
    """What the user chose. None leaves a choice to the plot."""

    main: str | None = None
    type: str | None = None
    axis_titles: Sequence[str | None] = (None, None, None)
    limits: Sequence[Range | None] = (None, None, None)
    leg_pos: str | None = None
    identify: bool = False
    asp: float | str | None = None
    cex: float = 1.0
    col: list[Colour] | dict[Any, Colour] | None = None
    pch: list[str] | dict[Any, str] | None = None


def checked_style(given: Mapping[str, Any]) -> Style:
    """The style that a plot function's arguments ask for."""
    chosen = {name: value for name, value in given.items() if value is not None}
    line_type, leg_pos, asp = (chosen.get(name) for name in ("type", "leg_pos", "asp"))
    if leg_pos is not None:
        leg_pos = "none" if leg_pos is False else leg_pos
        options.one_of("leg_pos", leg_pos, [*LEGEND_PLACES, "none"])
    if asp is not None and not (isinstance(asp, str) and asp == "auto"):
        asp = _positive("asp", asp, " or 'auto'")
    return Style(
        main=_text(chosen.get("main")),
        type=None if line_type is None else options.one_of("type", line_type, LINE_TYPES),
        axis_titles=[_text(chosen.get(f"{axis}lab")) for axis in "xyz"],
        limits=[_range(f"{axis}lim", chosen.get(f"{axis}lim")) for axis in "xyz"],
        leg_pos=leg_pos,
        identify=options.flag("identify", chosen.get("identify", False)),
        asp=asp,
        cex=_positive("cex", chosen.get("cex", 1.0)),
        col=_each("col", chosen.get("col"), _colour),
        pch=_each("pch", chosen.get("pch"), _marker),
    )


def _text(value: Any) -> str | None:
    return None if value is None else str(value)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not options.is_flag(value) and isfinite(value)


def _positive(argument: str, value: Any, other: str = "") -> float:
    if not _is_number(value) or not 0.01 <= value <= 100:
        raise PyhomalsError(f"{argument} must be a number from 0.01 to 100{other}; got {value!r}.")
    return float(value)


def _range(argument: str, value: Any) -> Range | None:
    if value is None:
        return None
    ends = list(value) if options.is_sequence(value) else []
    if len(ends) != 2 or not all(map(_is_number, ends)) or ends[0] == ends[1]:
        raise PyhomalsError(
            f"{argument} must be two different finite numbers, such as (-2, 3); got {value!r}."
        )
    return float(ends[0]), float(ends[1])


def _each(argument: str, value: Any, translate: Any) -> Any:
    """One value or a sequence as a list, and a dict as a dict."""
    if value is None:
        return None
    if isinstance(value, Mapping):
        return {key: translate(item) for key, item in value.items()}
    is_rgb = isinstance(value, tuple) and any(isinstance(item, float) for item in value)
    values = list(value) if options.is_sequence(value) and not is_rgb else [value]
    if not values:
        raise PyhomalsError(f"{argument} is empty. Give one value, a sequence or a dict by label.")
    # A value for each of a million objects is translated once for each distinct one.
    items = [tuple(item) if options.is_sequence(item) else item for item in values]
    known = {item: translate(item) for item in dict.fromkeys(items)}
    return [known[item] for item in items]


def _colour(value: Any) -> Colour:
    if options.is_whole(value) and value > 0:
        value = _R_PALETTE[(int(value) - 1) % len(_R_PALETTE)]
    elif isinstance(value, str) and (grey := re.fullmatch(r"gr[ae]y(\d\d?|100)", value, re.I)):
        value = str(int(grey[1]) / 100)
    if not is_color_like(value):
        raise PyhomalsError(
            f"col has {value!r}, which is not a colour. Use a name such as 'red', a code such as "
            "'#0072B2', or a number in R's palette, counted from 1."
        )
    return to_rgba(value)


def _marker(value: Any) -> str:
    if options.is_whole(value) and 0 <= value < len(_R_SYMBOLS):
        return _R_SYMBOLS[int(value)]
    if isinstance(value, str) and len(value) == 1 and value in MarkerStyle.markers:
        return value
    raise PyhomalsError(
        f"pch has {value!r}, which is not a symbol. Use one of R's numbers 0 to 25, or a "
        "Matplotlib marker such as 'o' or '^'."
    )
