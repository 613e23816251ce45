"""R's `identify`: a click on a point shows its name, and another click hides it."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from pyhomals.core.arrays import Floats
from pyhomals.drawing.labels import flattened
from pyhomals.drawing.marks import Dots
from pyhomals.drawing.texts import AS_TYPED

_REACH_INCHES = 0.25


def identify_on_click(ax: Any, marks: Sequence[Dots], font_size: float) -> None:
    positions = np.vstack([mark.positions for mark in marks if mark.names])
    names = [name for mark in marks for name in mark.names]
    toggle = partial(_toggle, ax, positions, names, font_size, {})
    ax.figure.canvas.mpl_connect("button_press_event", toggle)


def _toggle(
    ax: Any, positions: Floats, names: list[str], size: float, shown: dict[int, Any], click: Any
) -> None:
    if click.inaxes is not ax:
        return
    flat = flattened(ax, positions)
    distances = np.linalg.norm(ax.transData.transform(flat) - (click.x, click.y), axis=1)
    row = int(distances.argmin())
    if distances[row] > _REACH_INCHES * ax.figure.dpi:
        return
    if row in shown:
        shown.pop(row).remove()
    else:
        shown[row] = ax.annotate(
            names[row], flat[row], (3, 3), textcoords="offset points", fontsize=size, **AS_TYPED
        )
    ax.figure.canvas.draw_idle()
