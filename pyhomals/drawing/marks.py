"""What a plot shows, as plain data. Matplotlib and Plotly each draw the same description.

Positions are arrays with a column per axis, two or three. Colours are RGBA rows, one for all or
one for each item. A mark's `role` becomes the `gid` of its Matplotlib artists.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from pyhomals.core.arrays import Floats

Range = tuple[float, float]


@dataclass(frozen=True)
class Dots:
    """Points. With `counts` they are objects, sized by how many each stands for."""

    role: str
    positions: Floats
    colours: Floats
    # A Matplotlib marker for all or for each. An "open " before it leaves it unfilled, and
    # "" draws nothing.
    markers: Sequence[str] = ("o",)
    names: Sequence[str] = ()
    counts: Floats | None = None
    approximate: bool = False
    weighted: bool = False
    # For objects, the category that each is coloured by.
    answers: Sequence[str] = ()
    # For other points, their size beside the usual one.
    scale: float = 1.0
    # What the legend calls the things that `counts` counts.
    noun: str = "object"

    def in_order(self, order: Sequence[int]) -> "Dots":
        """The same points, each with a name and a colour of its own, in another order."""
        markers = np.broadcast_to(self.markers, len(order))[order].tolist()
        names = [self.names[row] for row in order]
        return Dots(self.role, self.positions[order], self.colours[order], markers, names)


@dataclass(frozen=True)
class Segments:
    role: str
    starts: Floats
    ends: Floats
    colours: Floats
    faint: bool = False


@dataclass(frozen=True)
class Curve:
    role: str
    positions: Floats
    colours: Floats
    steps: bool = False
    dashed: bool = False
    on_top: bool = False


@dataclass(frozen=True)
class Arrows:
    """To each position, from its start or else from the origin."""

    role: str
    positions: Floats
    colours: Floats
    starts: Floats | float = 0.0


@dataclass(frozen=True)
class Polygons:
    role: str
    corners: list[Floats]
    colours: Floats


@dataclass(frozen=True)
class Cells:
    """The Voronoi cells of these sites, out to the frame."""

    role: str
    positions: Floats
    colours: Floats


@dataclass(frozen=True)
class Rules:
    """Endless lines in one direction, one through each position."""

    role: str
    positions: Floats
    direction: Floats
    colours: Floats


@dataclass(frozen=True)
class Labels:
    """Texts beside positions. Earlier labels get room first."""

    role: str
    positions: Floats
    texts: Sequence[str]
    colours: Floats
    bold: bool = False
    scale: float = 1.0


Mark = Dots | Segments | Curve | Arrows | Polygons | Cells | Rules | Labels


@dataclass(frozen=True)
class Key:
    """An entry of a legend."""

    text: str
    colour: tuple[float, ...]
    marker: str = "o"
    line: str = "none"  # or "solid" or "dashed"


@dataclass(frozen=True)
class Panel:
    marks: list[Mark]
    name: str = ""
    keys: list[Key] = field(default_factory=list)
    # Texts in place of numbers along an axis, by the axis's number from 0.
    ticks: dict[int, tuple[Floats, Sequence[str]]] = field(default_factory=dict)

    def points(self) -> Floats:
        """Every position that the frame should hold."""
        parts = []
        for mark in self.marks:
            if isinstance(mark, Segments):
                parts += [mark.starts, mark.ends]
            elif isinstance(mark, Polygons):
                parts += mark.corners
            elif isinstance(mark, Arrows):
                parts += [mark.positions, 0 * mark.positions + mark.starts]
            else:
                parts.append(mark.positions)
        return np.vstack(parts)


@dataclass(frozen=True)
class Picture:
    """Panels of one kind.

    Attributes
    ----------
    is_map : bool
        Whether distances are read, so that all axes need the same scale.
    shared : bool
        Whether the panels have the same limits.
    columns : int or None
        The columns of the grid, if the user chose them.
    margin : float
        The room on each side of the points, as a share of their range.
    """

    title: str
    panels: list[Panel]
    axis_titles: Sequence[str]
    is_map: bool = True
    shared: bool = True
    columns: int | None = None
    margin: float = 0.1

    def full_title(self, panel: Panel) -> str:
        return f"{self.title} for {panel.name}" if panel.name else self.title
