"""What every plot starts from: the dimensions to show, the user's style, and where to draw."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError
from pyhomals.drawing.figures import draw
from pyhomals.drawing.marks import Picture
from pyhomals.drawing.style import Style, checked_dimensions


@dataclass(frozen=True, kw_only=True)
class View:
    """The request for one plot. Each family's view adds its fit and its own arguments.

    `plot_dim` is as the user gave it, and `ndim` is the number of dimensions that the fit has.
    `axes` is 3 for a plot in space. `ax` holds the user's Matplotlib axes, if there are any.
    """

    plot_dim: Any
    ndim: int
    style: Style
    ax: Any = None
    axes: int = 2
    # What an error calls `plot_dim`.
    argument: str = "plot_dim"

    @cached_property
    def dimensions(self) -> list[int]:
        """The chosen dimensions, counted from 1.

        They are checked on first use, so that a plot with no map, such as a scree plot, works
        whatever `plot_dim` is.
        """
        return checked_dimensions(self.plot_dim, self.ndim, self.axes, self.argument)

    @property
    def positions(self) -> list[int]:
        """The chosen dimensions, counted from 0."""
        return [dimension - 1 for dimension in self.dimensions]

    @property
    def columns(self) -> list[str]:
        """The names of the chosen dimensions in a table of results."""
        return [f"D{dimension}" for dimension in self.dimensions]

    @property
    def axis_titles(self) -> list[str]:
        return [f"Dimension {dimension}" for dimension in self.dimensions]

    @property
    def is_line(self) -> bool:
        return len(self.dimensions) == 1

    @property
    def window(self) -> list[Any]:
        """The user's limits for each chosen dimension."""
        return list(self.style.limits[: len(self.dimensions)])

    def coordinates(self, table: pd.DataFrame) -> Floats:
        """The chosen columns of a table of points, whose first columns are the dimensions."""
        return table.iloc[:, self.positions].to_numpy()

    def require_plane(self, what: str, advice: str = "") -> None:
        if self.is_line:
            raise PyhomalsError(f"{what} needs two dimensions. {advice}".strip())

    def draw(self, picture: Picture) -> Figure:
        return draw(picture, self.style, self.ax)
