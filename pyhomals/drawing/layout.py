"""A new figure with a grid of panels, sized in inches so that each panel stays readable.

Matplotlib's own layout engines would take seconds for forty panels, at every save.
"""

from dataclasses import dataclass
from io import BytesIO
from math import ceil, sqrt
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError

MAX_PANELS = 100
FULL_SIDE = 4.8
PAD = 0.14


class StandaloneFigure(Figure):
    """A Figure that pyplot does not hold, and that still shows itself.

    Its margins keep their size in inches when the figure's changes.
    """

    margins: "Margins | None" = None

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **{"layout": "none", **options})

    def set_layout_engine(self, layout: Any = None, **options: Any) -> None:
        """None, which saving also sets, would stand for the engine in the user's settings."""
        super().set_layout_engine(layout or "none", **options)

    def set_size_inches(self, *size: Any, **options: Any) -> None:
        super().set_size_inches(*size, **options)
        if self.margins is not None:
            self.margins.apply(self)

    def _repr_png_(self) -> bytes:
        image = BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()

    def show(self, warn: bool = True) -> None:
        """Hand the figure to pyplot, and open its window."""
        from matplotlib import pyplot

        if self.canvas.manager is None:
            adopt: Any = lambda *_, **__: self  # noqa: E731
            pyplot.figure(FigureClass=adopt)
        pyplot.show()


@dataclass(frozen=True)
class Grid:
    """The shape of a grid, and the side of each square panel in inches."""

    rows: int
    columns: int
    side: float

    @classmethod
    def of(cls, n_panels: int, three_d: bool, columns: int | None) -> "Grid":
        columns = min(columns or (n_panels if n_panels <= 3 else ceil(sqrt(n_panels))), n_panels)
        side = {1: FULL_SIDE, 2: 3.6, 3: 2.9}.get(columns, 2.3) * (1.3 if three_d else 1)
        return cls(ceil(n_panels / columns), columns, side)

    def figure(self, n_panels: int, three_d: bool) -> tuple[StandaloneFigure, list[Any]]:
        figure = StandaloneFigure()
        FigureCanvasAgg(figure)
        cells = figure.add_gridspec(self.rows, self.columns)
        options = {"projection": "3d", "computed_zorder": False} if three_d else {}
        # A 3-D axes takes its grid's colour from the settings alone.
        with rc_context({"grid.color": "#80808040"} if three_d else {}):
            axes = [figure.add_subplot(cells[place], **options) for place in range(n_panels)]
        return figure, axes

    def arrange(self, figure: StandaloneFigure, margins: "Margins") -> None:
        """Size the figure for panels of this grid's side."""
        figure.margins = margins
        figure.set_size_inches(*(margins.taken() + self.side * margins.shape))


@dataclass(frozen=True)
class Margins:
    """In inches: `outer` is left, bottom, right and top, and `gaps` is across and down.

    The heading hangs from the top edge. The legend starts where the right margin leaves room.
    """

    shape: Floats  # columns and rows
    outer: Floats
    gaps: Floats
    heading: Any = None
    legend: Any = None

    def taken(self) -> Floats:
        return self.outer[:2] + self.outer[2:] + self.gaps * (self.shape - 1)

    def apply(self, figure: Figure) -> None:
        size = figure.get_size_inches()
        # On a figure too small for its texts, the panels keep a fifth of it.
        shrink = np.minimum(1, 0.8 * size / self.taken())
        sides = (size - shrink * self.taken()) / self.shape
        (left, bottom), (right, top) = self.outer.reshape(2, 2) * shrink / size
        figure.subplots_adjust(left, bottom, 1 - right, 1 - top, *(shrink * self.gaps / sides))
        if self.heading is not None:
            self.heading.set_y(1 - PAD / size[1])
        if self.legend is not None:
            corner = 1 - (inches(self.legend)[0] + PAD) / size[0], 1 - top
            self.legend.set_bbox_to_anchor(corner, figure.transFigure)


def inches(artist: Any) -> Floats:
    return artist.get_window_extent().size / artist.figure.dpi


def check_panel_count(n_panels: int, choice: str = "variables with var_subset") -> None:
    if n_panels > MAX_PANELS:
        raise PyhomalsError(
            f"This plot would have {n_panels:,} panels, and the limit is {MAX_PANELS}. "
            f"Choose {choice}."
        )
