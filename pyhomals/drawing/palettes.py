"""A colour and a marker for each category, the same in every plot."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_rgba_array

from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.coding import Variable, text_order
from pyhomals.core.rtext import as_character
from pyhomals.drawing.marks import Key
from pyhomals.drawing.style import Style

# Both sets are designed for colour-blind readers: Okabe and Ito's, and Paul Tol's "muted".
_FEW = to_rgba_array(["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"])
_MORE = to_rgba_array(
    [
        "#332288",
        "#88CCEE",
        "#44AA99",
        "#117733",
        "#999933",
        "#DDCC77",
        "#CC6677",
        "#882255",
        "#AA4499",
    ]
)
_SHAPES = np.array(["o", "s", "^", "D", "v", "P", "X"])
_KEYS_OF_A_RAMP = 7
_MOST_KEYS = 42

PLAIN = _FEW[:1]
INK = to_rgba_array("#222222")
GREY = to_rgba_array("#8C8C8C")


def legible(colour: Floats) -> tuple[float, float, float]:
    """The colour, darkened until text in it can be read on white."""
    lightness = float(colour[:3] @ [0.3, 0.6, 0.1])
    red, green, blue = colour[:3] * 0.42 / max(lightness, 0.42)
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
        if isinstance(chosen, dict):
            by_text = {as_character(label): value for label, value in chosen.items()}
            for code in self.order:
                values[code] = by_text.get(self.texts[code], values[code])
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
        return keys + [self.key(-1)] * with_missing
