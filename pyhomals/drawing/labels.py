"""Labels that do not overlap. textalloc places them, again whenever the view changes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import textalloc
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import IdentityTransform, ScaledTranslation
from mpl_toolkits.mplot3d import proj3d

from pyhomals.core.arrays import Floats
from pyhomals.drawing.layout import StandaloneFigure
from pyhomals.drawing.marks import Labels
from pyhomals.drawing.palettes import is_dark, legible
from pyhomals.drawing.texts import AS_TYPED, POINTS_PER_INCH, characters_in, wrapped

# Each label is allowed this many squares of the font size.
_ROOM_PER_LABEL = 16
_BACKING = {"boxstyle": "square,pad=0.05", "alpha": 0.7, "linewidth": 0}


def flattened(ax: Any, positions: Floats) -> Floats:
    """Data coordinates in the plane, where a 3-D axes puts them from its present angle."""
    if positions.shape[1] == 2:
        return positions
    return np.column_stack(proj3d.proj_transform(*positions.T, ax.get_proj())[:2])


class Label(Text):
    """A text at a fixed distance from its point, with a line to the point if that is far."""

    leader: Floats | None = None

    def draw(self, renderer: Any) -> None:
        if self.get_visible() and self.leader is not None and self.axes is not None:
            start = self.axes.transData.transform(self.get_position())
            path = Path([start, start + renderer.points_to_pixels(1.0) * self.leader])
            pen = renderer.new_gc()
            pen.set_foreground("0.55")
            pen.set_linewidth(0.4)
            renderer.draw_path(pen, path, IdentityTransform())
            pen.restore()
        super().draw(renderer)


@dataclass(frozen=True)
class _Wish:
    label: Label
    position: Floats
    # One of more labels than the panel can hold: shown right beside its point or not at all.
    crowded: bool


class Labeller(Artist):
    """Owns all labels of one axes. It is drawn first, and draws nothing."""

    zorder = -100

    def __init__(self, ax: Axes, font_size: float) -> None:
        super().__init__()
        ax.add_artist(self)
        self.set_in_layout(False)
        self._ax: Any = ax
        self._font_size = font_size
        self._points = self._arrows = np.empty((0, 3 if ax.name == "3d" else 2))
        self._view: tuple[float, ...] = ()
        self._wishes: list[_Wish] = []

    @classmethod
    def of(cls, ax: Axes, font_size: float) -> "Labeller":
        """The one that the axes has from an earlier plot, or a new one."""
        found = [child for child in ax.get_children() if isinstance(child, cls)]
        return found[0] if found else cls(ax, font_size)

    def add(
        self, layers: Sequence[Labels], points: Sequence[Floats], arrows: Sequence[Floats]
    ) -> None:
        """Place these labels too, off the `points` and the arrows to these tips."""
        ax, font_size = self._ax, self._font_size
        self._points = np.vstack([self._points, *points])
        self._arrows = np.vstack([self._arrows, *arrows])
        ax.apply_aspect()
        # A cube covers less than half of its axes.
        area = np.prod(self._size()) * (0.45 if ax.name == "3d" else 1)
        largest = font_size * min(max((layer.scale for layer in layers), default=1), 1)
        room = int(area / (_ROOM_PER_LABEL * largest**2))
        for layer in layers:
            rows = np.flatnonzero(self._in_view(self._on_page(layer.positions)))
            crowded = len(rows) > room
            if len(rows) > room * (2 if layer.bold else 1):
                rows = self._spread_out(layer, rows)[:room]
            room = max(room - len(rows), 0)
            colours = np.broadcast_to(layer.colours, (len(layer.texts), 4))
            for row in rows.tolist():
                label = self._new_label(layer, layer.texts[row], colours[row])
                self._wishes.append(_Wish(label, layer.positions[row], crowded))
        self.place()

    def draw(self, renderer: Any) -> None:
        self.place()

    def place(self) -> None:
        positions = np.array([wish.position for wish in self._wishes])
        if not len(positions):
            return
        anchors, size = self._on_page(positions), self._size()
        view = tuple(np.append(anchors, [*size, self._dpi()]).round(1).tolist())
        if view == self._view:
            return
        self._view = view
        for wish, position in zip(self._wishes, flattened(self._ax, positions), strict=True):
            wish.label.set(position=tuple(position), visible=False)
        rows = np.flatnonzero(self._in_view(anchors))
        wishes = [self._wishes[row] for row in rows]
        for wish, box in zip(wishes, self._allocate(wishes, anchors[rows], size), strict=True):
            nearest = np.clip(0, *box)
            far = np.linalg.norm(nearest) > 0.9 * self._font_size
            # textalloc leaves a label that found no room with its corner on its point.
            if np.abs(box[0]).max() < 1e-6 or (far and wish.crowded):
                continue
            across, up = box[0] / POINTS_PER_INCH
            shift = ScaledTranslation(across, up, self._ax.figure.dpi_scale_trans)
            wish.label.set(transform=self._ax.transData + shift, visible=True)
            wish.label.leader = nearest if far else None

    def _allocate(self, wishes: list[_Wish], anchors: Floats, size: Floats) -> Floats:
        """Each label's lower left and upper right corner, in points from its anchor."""
        # On an empty figure, since textalloc first draws the whole figure that it is given.
        page = StandaloneFigure(tuple(size / POINTS_PER_INCH), dpi=self._dpi())
        FigureCanvasAgg(page)
        ax = page.add_axes((0, 0, 1, 1), xlim=(0, size[0]), ylim=(0, size[1]))
        ax.set_axis_off()
        points = np.vstack([anchors, self._on_page(self._points), self._legend_points()])
        origin = self._on_page(np.zeros((1, self._points.shape[1])))[0]
        lines = np.array([[origin, tip] for tip in self._on_page(self._arrows)]).reshape(-1, 2, 2)
        em = self._font_size / float(size[0])
        # The empty last label always finds room, which keeps textalloc from printing that none did.
        texts = textalloc.allocate(
            ax,
            *np.vstack([anchors, size / 2]).T,
            [wish.label.get_text() for wish in wishes] + [""],
            x_scatter=points[:, 0],
            y_scatter=points[:, 1],
            x_lines=list(lines[..., 0]) or None,
            y_lines=list(lines[..., 1]) or None,
            textsize=[wish.label.get_fontsize() for wish in wishes] + [self._font_size],
            fontweight=[wish.label.get_fontweight() for wish in wishes] + ["normal"],
            margin=0.25 * em,
            min_distance=0.45 * em,
            max_distance=max(0.3, 4 * em),
            nbr_candidates=600,
            draw_lines=False,
            auto_ha=False,
            ha="left",
            va="bottom",
            **AS_TYPED,
        )[2][:-1]
        to_points = ax.transData.inverted()
        boxes = [to_points.transform(text.get_window_extent().get_points()) for text in texts]
        return np.reshape(boxes, (-1, 2, 2)) - anchors[:, None]

    def _new_label(self, layer: Labels, text: str, colour: Floats) -> Label:
        background = self._ax.get_facecolor()
        width = characters_in(0.5 * self._size()[0], self._font_size * layer.scale)
        label = Label(
            text=wrapped(text, max(width, 20)),
            color=legible(colour, is_dark(background)),
            fontsize=self._font_size * layer.scale,
            fontweight="bold" if layer.bold else "normal",
            horizontalalignment="left",
            verticalalignment="bottom",
            bbox={**_BACKING, "facecolor": background} if layer.bold else None,
            gid=layer.role,
            zorder=4.5,
            **AS_TYPED,
        )
        self._ax.add_artist(label)
        label.set_in_layout(False)
        return label

    def _spread_out(self, layer: Labels, rows: Any) -> Any:
        """The first label in each cell of a grid that has room for about one in each."""
        length = np.mean([len(text) for text in layer.texts])
        cell = self._font_size * np.array([1.2 + 0.6 * length, 1.8])
        cells = self._on_page(layer.positions[rows]) // cell
        return rows[np.sort(np.unique(cells, axis=0, return_index=True)[1])]

    def _legend_points(self) -> Floats:
        """A grid over the legend, too fine for a label to fit between its points."""
        legend = self._ax.get_legend()
        if legend is None:
            return np.empty((0, 2))
        low, high = self._from_pixels(legend.get_window_extent().get_points())
        lines = map(np.arange, low, high + self._font_size / 2, [0.7 * self._font_size] * 2)
        grid = np.stack(np.meshgrid(*lines), axis=-1).reshape(-1, 2)
        return grid[self._in_view(grid)]

    def _dpi(self) -> float:
        """Texts are measured at the figure's resolution, since hinting changes their widths."""
        dpi = self._ax.figure.dpi
        # Vector formats draw at 72, with no hinting.
        return 300 if dpi == POINTS_PER_INCH else min(dpi, 300)

    def _size(self) -> Floats:
        return self._from_pixels(self._ax.bbox.max)

    def _on_page(self, positions: Floats) -> Floats:
        """Points (1/72 inch) from the lower left corner of the axes."""
        return self._from_pixels(self._ax.transData.transform(flattened(self._ax, positions)))

    def _from_pixels(self, pixels: Floats) -> Floats:
        return (pixels - self._ax.bbox.min) * POINTS_PER_INCH / self._ax.figure.dpi

    def _in_view(self, on_page: Floats) -> Any:
        return ((on_page >= 0) & (on_page <= self._size())).all(axis=1)
