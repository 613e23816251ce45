"""A new figure with a grid of panels, sized in inches so that each panel stays readable.

Matplotlib's own layout engines would take seconds for forty panels, at every save.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from io import BytesIO
from math import ceil, sqrt
from typing import Any

from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from pyhomals.core.errors import PyhomalsError

MAX_PANELS = 100
FULL_SIDE = 4.8


class StandaloneFigure(Figure):
    """A Figure that pyplot does not hold, and that still shows itself."""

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
    def of(cls, n_panels: int, three_d: bool) -> "Grid":
        columns = n_panels if n_panels <= 3 else ceil(sqrt(n_panels))
        side = {1: FULL_SIDE, 2: 3.6, 3: 2.9}.get(columns, 2.3) * (1.3 if three_d else 1)
        return cls(ceil(n_panels / columns), columns, side)

    def figure(self, n_panels: int, three_d: bool) -> tuple[Figure, list[Any]]:
        figure = StandaloneFigure()
        figure.set_layout_engine("none")
        FigureCanvasAgg(figure)
        cells = figure.add_gridspec(self.rows, self.columns)
        options = {"projection": "3d", "computed_zorder": False} if three_d else {}
        # A 3-D axes takes its grid's colour from the settings alone.
        with rc_context({"grid.color": "0.86"} if three_d else {}):
            axes = [figure.add_subplot(cells[place], **options) for place in range(n_panels)]
        return figure, axes

    def arrange(self, figure: Figure, outer: Sequence[float], gaps: Sequence[float]) -> None:
        """Size the figure for margins (left, bottom, right, top) and gaps (across, down)."""
        left, bottom, right, top = outer
        width = left + self.columns * (self.side + gaps[0]) - gaps[0] + right
        height = bottom + self.rows * (self.side + gaps[1]) - gaps[1] + top
        figure.set_size_inches(width, height)
        figure.subplots_adjust(
            left / width,
            bottom / height,
            1 - right / width,
            1 - top / height,
            gaps[0] / self.side,
            gaps[1] / self.side,
        )


def check_panel_count(n_panels: int) -> None:
    if n_panels > MAX_PANELS:
        raise PyhomalsError(
            f"This plot would have {n_panels:,} panels, and the limit is {MAX_PANELS}. "
            "Choose variables with var_subset."
        )
