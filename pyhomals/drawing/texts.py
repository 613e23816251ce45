"""Users' text on a figure: as typed, wrapped, and along an axis."""

from collections.abc import Sequence
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.font_manager import FontProperties

from pyhomals.core.arrays import Floats

# With these, "$10-$20" is not read as mathematics, whatever the user's settings.
AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}

POINTS_PER_INCH = 72
LONGEST_KEY = 28
_CHARACTER_WIDTH = 0.58  # in units of the font size
_SMALLEST_SIZE = 5.0


def setting(name: str) -> float:
    """One of Matplotlib's font sizes, in points."""
    return FontProperties(size=rcParams[name]).get_size_in_points()  # type: ignore[index]


def characters_in(points: float, font_size: float) -> int:
    return max(int(points / (_CHARACTER_WIDTH * font_size)), 12)


def wrapped(text: str, width: int) -> str:
    """A long text, such as a survey's question, on as many lines as it needs."""
    return "\n".join(line if len(line) <= width else fill(line, width) for line in text.split("\n"))


def name_ticks(
    axis: Any, positions: Floats, texts: Sequence[str], length: float, size: float
) -> None:
    """Texts along an axis of `length` points: turned, then shrunk, and only then thinned.

    Numbers are thinned at once, since a reader can tell the ones between.
    """
    if not len(texts):
        axis.set_ticks([])
        return
    limits = axis.get_view_interval().copy()
    per_unit = length / np.ptp(limits)
    room = per_unit * np.median(np.abs(np.diff(positions))) if len(positions) > 1 else length
    numbers = all(
        text.lstrip("-").replace(".", "", 1).isdecimal() for text in texts if text != "NA"
    )
    turned: dict[str, Any] = {}
    if axis.axis_name == "x":
        needed = _CHARACTER_WIDTH * max(map(len, texts)) + (1.0 if numbers else 0.5)
        if needed * size > room and not numbers:
            steep = 1.7 * size > room
            needed, turned = 1.1 if steep else 1.7, {"rotation": 90 if steep else 45}
            turned |= {"ha": "right", "va": "center", "rotation_mode": "anchor"}
    else:
        needed = 1.3 if numbers else 1.1
    if room > 3.4 * size:
        texts = [wrapped(text, max(LONGEST_KEY, 1 + len(text) // 2)) for text in texts]
    if not numbers and needed * _SMALLEST_SIZE <= room:
        size = min(size, room / needed)
    shown = [0]
    for place, position in enumerate(positions):
        if per_unit * abs(position - positions[shown[-1]]) >= 0.999 * needed * size:
            shown.append(place)
    if texts[-1] == "NA" and shown[-1] != len(texts) - 1:
        shown[-1] = len(texts) - 1
    chosen = [texts[place] for place in shown]
    axis.set_ticks(positions[shown], chosen, fontsize=size, **turned, **AS_TYPED)
    axis.set_view_interval(*limits, ignore=True)
