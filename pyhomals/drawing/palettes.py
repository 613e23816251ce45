"""A colour and a marker for each category, the same in every plot."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_rgba, to_rgba_array

from pyhomals.core.arrays import Floats, Ints
from pyhomals.drawing.marks import Key
from pyhomals.drawing.style import ByLabel, Style
from pyhomals.tables.coding import Variable, text_order

# Both sets are designed for colour-blind readers: Okabe and Ito's, and Paul Tol's "muted".
_FEW = to_rgba_array(["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"])
_MUTED = "#332288 #88CCEE #44AA99 #117733 #999933 #DDCC77 #CC6677 #882255 #AA4499"
_MORE = to_rgba_array(_MUTED.split())
_SHAPES = np.array(["o", "s", "^", "D", "v", "P", "X"])
_LIGHTNESS = np.array([0.3, 0.6, 0.1])
_KEYS_OF_A_RAMP = 7
_MOST_KEYS = 42

PLAIN = _FEW[:1]
INK = to_rgba_array("#222222")
GREY = to_rgba_array("#8C8C8C")


def is_dark(background: Any) -> bool:
    *channels, opacity = to_rgba(background)
    return bool(opacity > 0 and np.dot(channels, _LIGHTNESS) < 0.35)


def on_background(colours: Any, dark: bool) -> Floats:
    """The colours, with black and nearly black ones turned light where the background is dark."""
    colours = np.array(colours, dtype=float)
    if dark:
        lost = colours[..., :3] @ _LIGHTNESS < 0.22
        colours[..., :3] += lost[..., None] * 0.75 * (1 - colours[..., :3])
    return colours


def legible(colour: Floats, dark: bool = False) -> tuple[float, float, float]:
    """The colour, taken far enough from the background's for text."""
    from_text = 1 - on_background(colour, dark)[:3] if dark else colour[:3]
    from_text = from_text * 0.42 / max(float(from_text @ _LIGHTNESS), 0.42)
    red, green, blue = 1 - from_text if dark else from_text
    return red, green, blue


@dataclass(frozen=True)
class Palette:
    """Texts, colours and markers by code. Each ends with an entry for code -1, a missing value.

    `order` holds the codes as a reader expects them.
    """

    texts: list[str]
    colours: Floats
    markers: list[str]
    order: Ints
    is_ramp: bool = False

    @classmethod
    def of_variable(cls, variable: Variable, style: Style) -> "Palette":
        values = variable.values()
        order: Ints = np.arange(variable.size)
        ranking = order
        if not variable.ordered:
            # Colours go by value or text, since the fit's own order depends on its mode.
            ranking = text_order(variable) if values is None else np.argsort(values, kind="stable")
            order = order if values is None else ranking
        scaled = variable.ordered or values is not None
        return cls._ranked(variable.texts(), order, np.argsort(ranking), scaled)._styled(style)

    @classmethod
    def of_texts(cls, texts: Sequence[str], style: Style) -> "Palette":
        order = np.arange(len(texts))
        return cls._ranked(list(texts), order, order, scaled=False)._styled(style)

    @classmethod
    def _ranked(cls, texts: list[str], order: Ints, ranks: Ints, scaled: bool) -> "Palette":
        is_ramp = scaled and len(texts) > len(_MORE)
        if is_ramp:
            # The last of viridis is too pale on white.
            colours, shapes = colormaps["viridis"](0.9 * ranks / ranks.max()), 0 * ranks
        else:
            hues = _FEW if len(texts) <= len(_FEW) else _MORE
            colours, shapes = hues[ranks % len(hues)], ranks // len(hues) % len(_SHAPES)
        markers = [*_SHAPES[shapes].tolist(), "open o"]
        return cls([*texts, "missing"], np.vstack([colours, GREY]), markers, order, is_ramp)

    def _styled(self, style: Style) -> "Palette":
        colours = np.array(self._overridden(list(self.colours), style.col))
        return replace(self, colours=colours, markers=self._overridden(self.markers, style.pch))

    def _overridden(self, defaults: list[Any], chosen: Any) -> list[Any]:
        """A dict sets the labels that it names, and a list is recycled over all, as in R."""
        values = list(defaults)
        if isinstance(chosen, ByLabel):
            for code in self.order:
                values[code] = chosen.pick(self.texts[code], values[code])
        elif chosen:
            for place, code in enumerate(self.order):
                values[code] = chosen[place % len(chosen)]
        return values

    def key(self, code: int) -> Key:
        return Key(self.texts[code], tuple(self.colours[code]), self.markers[code])

    def keys(self, with_missing: bool = False) -> list[Key]:
        """The legend: a sample of a ramp, and the first of very many categories."""
        shown = self.order[:_MOST_KEYS]
        if self.is_ramp:
            shown = self.order[np.linspace(0, len(self.order) - 1, _KEYS_OF_A_RAMP).astype(int)]
        keys = [self.key(code) for code in shown]
        if not self.is_ramp and len(shown) < len(self.order):
            keys.append(Key(f"and {len(self.order) - len(shown):,} more", tuple(GREY[0]), ""))
        return keys + ([self.key(-1)] if with_missing else [])
