"""R's graphical arguments, checked and translated."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from math import isfinite
from numbers import Real
from typing import Any

import pandas as pd
from matplotlib.colors import CSS4_COLORS, ListedColormap, is_color_like, to_rgba
from matplotlib.markers import MarkerStyle

from pyhomals.core import options
from pyhomals.core.errors import PyhomalsError, UnknownArgumentError, listing, warn
from pyhomals.drawing.marks import Range
from pyhomals.rcompat.text import as_character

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

_KEYWORDS = ["main", "xlab", "ylab", "xlim", "ylim", "leg_pos", "identify", "asp", "cex", "lwd"]
_KEYWORDS += ["col", "pch", "ax"]
# R's "coral3" is about this share of "coral".
_SHADES = {"1": 1.0, "2": 0.932, "3": 0.804, "4": 0.548}
_MOST_LISTED_COLOURS = 20
_R_PALETTE = ("black", "#DF536B", "#61D04F", "#2297E6", "#28E2E5", "#CD0BBC", "#F5C710", "#9E9E9E")
# The nearest marker to each of R's symbols 0 to 25.
_R_SYMBOLS = (
    *("open s", "open o", "open ^", "+", "x", "open D", "open v", "open X", "*", "open P"),
    *("open 8", "open *", "open p", "open h", "open d", "s", "o", "^", "D", "o", "o"),
    *("open o", "open s", "open D", "open ^", "open v"),
)


class ByLabel(dict[str, Any]):
    """Values by the text of a label. It notes which are asked for, to find the mistyped ones."""

    def __init__(self, argument: str, values: Mapping[str, Any]) -> None:
        super().__init__(values)
        self.argument, self.unused = argument, dict.fromkeys(values)

    def pick(self, text: str, default: Any) -> Any:
        self.unused.pop(text, None)
        return self.get(text, default)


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
    lwd: float = 1.0
    col: list[Colour] | ByLabel | None = None
    pch: list[str] | ByLabel | None = None

    def warn_of_unused_labels(self) -> None:
        for chosen in (self.col, self.pch):
            if isinstance(chosen, ByLabel) and len(chosen.unused) == len(chosen) > 0:
                warn(
                    f"{chosen.argument} has no effect: nothing that this plot tells apart is "
                    f"labelled {listing(chosen.unused, 3)}."
                )


def checked_style(
    main: Any = None,
    line_type: Any = None,
    axis_titles: Sequence[Any] = (None, None, None),
    limits: Sequence[Any] = (None, None, None),
    cex: Any = None,
    col: Any = None,
    pch: Any = None,
    leg_pos: Any = None,
    identify: Any = None,
    asp: Any = None,
    lwd: Any = None,
) -> Style:
    """The style that a plot function's arguments ask for."""
    if leg_pos is not None:
        leg_pos = "none" if leg_pos is False else leg_pos
        options.one_of("leg_pos", leg_pos, [*LEGEND_PLACES, "none"])
    if asp is not None and not (isinstance(asp, str) and asp == "auto"):
        asp = positive("asp", asp, " or 'auto'")
    return Style(
        main=_text(main),
        type=None if line_type is None else options.one_of("type", line_type, LINE_TYPES),
        axis_titles=list(map(_text, axis_titles)),
        limits=[_range(f"{axis}lim", own) for axis, own in zip("xyz", limits, strict=True)],
        leg_pos=leg_pos,
        identify=identify is not None and options.flag("identify", identify),
        asp=asp,
        cex=1.0 if cex is None else positive("cex", cex),
        lwd=1.0 if lwd is None else positive("lwd", lwd),
        col=checked_colours("col", col),
        pch=_each("pch", pch, _marker),
    )


def style_of_keywords(graphical: Mapping[str, Any]) -> Style:
    """The checked style, from the keywords that a plot takes as R's ``...``."""
    for name in graphical:
        if name not in _KEYWORDS:
            raise UnknownArgumentError("plot", name, _KEYWORDS)
    rest = {name: value for name, value in graphical.items() if name != "ax"}
    titles, limits = ([rest.pop(axis + end, None) for axis in "xyz"] for end in ("lab", "lim"))
    return checked_style(axis_titles=titles, limits=limits, **rest)


def checked_colours(argument: str, value: Any) -> list[Colour] | ByLabel | None:
    if isinstance(value, ListedColormap) and value.N <= _MOST_LISTED_COLOURS:
        value = list(value(range(value.N)))
    return _each(argument, value, partial(_colour, argument))


def checked_dimensions(
    plot_dim: Any, ndim: int, axes: int, argument: str = "plot_dim"
) -> list[int]:
    """The dimensions, counted from 1, for a plot on 2 or on 3 axes."""
    if axes == 3 and ndim < 3:
        raise PyhomalsError(f"A 3-D plot needs a fit with ndim=3 or more; this has ndim={ndim}.")
    chosen = list(plot_dim) if options.is_sequence(plot_dim) else [plot_dim]
    if ndim == 1 and chosen == [1, 2]:
        return [1]
    lengths = (3,) if axes == 3 else (1, 2)
    if (
        len(chosen) not in lengths
        or not all(options.is_whole(each) and 1 <= each <= ndim for each in chosen)
        or len(set(chosen)) < len(chosen)
    ):
        raise PyhomalsError(
            f"{argument} must be {'three' if axes == 3 else 'one or two'} different dimensions, "
            f"counted from 1 as in R, and this fit has {ndim}; got {plot_dim!r}."
        )
    return [int(each) for each in chosen]


def _text(value: Any) -> str | None:
    return None if value is None else str(value)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not options.is_flag(value) and isfinite(value)


def positive(argument: str, value: Any, other: str = "") -> float:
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
    """One value or a sequence as a list; a dict, or a Series with labels, by label."""
    if value is None:
        return None
    labels = None
    if isinstance(value, pd.Series) and value.index.is_unique:
        labels = None if value.index.equals(pd.RangeIndex(len(value))) else value.index
    elif isinstance(value, Mapping):
        labels = pd.Index(list(value), dtype=object, tupleize_cols=False)
        value = list(value.values())
    is_rgb = isinstance(value, tuple) and any(isinstance(item, float) for item in value)
    values = list(value) if options.is_sequence(value) and not is_rgb else [value]
    if not values:
        raise PyhomalsError(f"{argument} is empty. Give one value, a sequence or a dict by label.")
    items = [tuple(item) if options.is_sequence(item) else item for item in values]
    try:
        # A value for each of a million objects is translated once for each distinct one.
        known = {item: translate(item) for item in dict.fromkeys(items)}
    except TypeError as error:
        raise PyhomalsError(
            f"{argument} must be one value, a sequence or a dict by label; got {value!r}."
        ) from error
    translated = [known[item] for item in items]
    if labels is None:
        return translated
    return ByLabel(argument, dict(zip(map(as_character, labels.tolist()), translated, strict=True)))


def _colour(argument: str, value: Any) -> Colour:
    if options.is_whole(value) and value > 0:
        value = _R_PALETTE[(int(value) - 1) % len(_R_PALETTE)]
    elif isinstance(value, str) and (grey := re.fullmatch(r"gr[ae]y(\d\d?|100)", value, re.I)):
        value = str(int(grey[1]) / 100)
    elif isinstance(value, str) and value[:-1].lower() in CSS4_COLORS and value[-1] in _SHADES:
        return (*(_SHADES[value[-1]] * part for part in to_rgba(value[:-1])[:3]), 1.0)
    if not is_color_like(value):
        raise PyhomalsError(
            f"{argument} has {value!r}, which is not a colour. Use a name such as 'red', a code "
            "such as '#0072B2', or a number in R's palette, counted from 1."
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
