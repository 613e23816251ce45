"""A picture as a Matplotlib figure: frames, titles, legends and labels around the marks."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError
from pyhomals.core.progress import Progress
from pyhomals.drawing import artists, framing
from pyhomals.drawing.identify import identify_on_click
from pyhomals.drawing.labels import Labeller
from pyhomals.drawing.layout import FULL_SIDE, PAD, Grid, Margins, inches
from pyhomals.drawing.marks import Arrows, Dots, Labels, Panel, Picture
from pyhomals.drawing.style import LEGEND_PLACES, Style
from pyhomals.drawing.texts import (
    AS_TYPED,
    POINTS_PER_INCH,
    characters_in,
    name_ticks,
    setting,
    wrapped,
)

_MOST_DOTS_AVOIDED = 400
_NAMED: WeakKeyDictionary[Any, Any] = WeakKeyDictionary()


def draw(picture: Picture, style: Style, ax: Any = None) -> Figure:
    """Draw on a new figure, or on the user's axes, one for each panel."""
    count, three_d = len(picture.panels), len(picture.axis_titles) == 3
    style.warn_of_unused_labels()
    figure: Any
    if ax is None:
        grid = Grid.of(count, three_d, picture.columns)
        figure, axes = grid.figure(count, three_d)
        painter = _Painter(picture, style, axes, grid.side, grid)
    else:
        axes = _checked_axes(ax, count, three_d)
        _claim_named_axes(axes, picture)
        figure = axes[0].figure.figure
        side = float(np.sqrt(np.prod(axes[0].bbox.size))) / figure.dpi
        painter = _Painter(picture, style, axes, side, None)
    with Progress("Drawing", 2 * count) as progress:
        for place in range(count):
            painter.paint(place)
            progress.step()
        painter.finish(figure)
        for place in range(count):
            painter.label(place)
            progress.step()
    return figure


def _checked_axes(ax: Any, count: int, three_d: bool) -> list[Any]:
    axes = list(np.ravel(ax))
    if not all(isinstance(each, Axes) for each in axes):
        raise PyhomalsError(f"ax must be a Matplotlib Axes, or several; got {type(ax).__name__}.")
    if len(axes) < count:
        raise PyhomalsError(
            f"This plot has {count} panels, one for each variable, but ax holds {len(axes)}. "
            f"Pass {count} axes, or choose variables with var_subset."
        )
    if any((each.name == "3d") != three_d for each in axes[:count]):
        raise PyhomalsError(f"ax must be made with{'' if three_d else 'out'} projection='3d'.")
    return axes[:count]


def _claim_named_axes(axes: list[Any], picture: Picture) -> None:
    """An axis that names categories cannot also serve others, as a shared or a used one would."""
    claims: dict[Any, Any] = {}
    for ax, panel in zip(axes, picture.panels, strict=True):
        for number, (positions, texts) in panel.ticks.items():
            # Axes that are shared have one ticker between them.
            ticker = getattr(ax, f"{'xy'[number]}axis").major
            names = positions.tolist(), list(texts)
            earlier = _NAMED.get(ticker) if ax.has_data() else None
            if claims.setdefault(ticker, earlier or names) != names:
                raise PyhomalsError(
                    f"The {'xy'[number]} axis of ax already names other categories, because it is "
                    "shared or holds an earlier plot. Give this panel an axis of its own."
                )
    _NAMED.update(claims)


class _Painter:
    """`grid` is None where the figure, and so its layout, is the user's."""

    def __init__(
        self, picture: Picture, style: Style, axes: list[Any], side: float, grid: Grid | None
    ) -> None:
        self.picture, self.style, self.axes, self.grid = picture, style, axes, grid
        self.three_d = len(picture.axis_titles) == 3
        self.side = side
        self.scale = float(np.clip(side / FULL_SIDE, 0.1, 1.0) ** 0.35)
        self.font_size = 0.9 * self.scale * setting("font.size")
        # On the user's axes, titles and ticks match the rest of their figure.
        self.text_scale = 0.92 * self.scale if grid else 1.0
        self.frames = framing.frames(picture, style)
        self.sizes = framing.Sizes.of(picture, (72 * side) ** 2, style.cex)
        first = picture.panels[0]
        alike = grid is not None and len(axes) > 1
        self.one_legend = alike and all(panel.keys == first.keys for panel in picture.panels)
        # Where every panel has the same axes, only the outer ones need their numbers.
        self.outer_ticks = (
            alike and len(axes) > 4 and picture.shared and not self.three_d and not first.ticks
        )

    def paint(self, place: int) -> None:
        ax, panel, frame = self.axes[place], self.picture.panels[place], self.frames[place]
        if not self.three_d:
            frame = self._widened(ax, frame)
        pen = artists.Pen(ax, frame, self.sizes, self.scale, self.style)
        for mark in panel.marks:
            pen.draw(mark)
        self._scale_axes(ax, frame, in_rows=1 in panel.ticks)
        self._mark_axes(place, panel)
        title = self.picture.full_title(panel) if self.style.main is None else self.style.main
        if len(self.axes) > 1:
            title = panel.name if self.grid or self.style.main is None else f"{title}: {panel.name}"
        size = self.text_scale * setting("axes.titlesize")
        title = wrapped(title, characters_in(POINTS_PER_INCH * self.side, size))
        ax.set_title(title, fontsize=size, y=1.0, **AS_TYPED)

    def _widened(self, ax: Axes, frame: Floats) -> Floats:
        """The frame that also holds what is on the axes already, or on one that shares an axis."""
        both = np.vstack([frame, np.column_stack([ax.get_xlim(), ax.get_ylim()])])
        groups = ax.get_shared_x_axes(), ax.get_shared_y_axes()
        widen = [
            limits is None and any(other.has_data() for other in group.get_siblings(ax))
            for limits, group in zip(self.style.limits, groups, strict=False)
        ]
        return np.where(widen, [both.min(axis=0), both.max(axis=0)], frame)

    def _scale_axes(self, ax: Any, frame: Floats, in_rows: bool) -> None:
        ax.set(**{f"{name}lim": tuple(ends) for name, ends in zip("xyz", frame.T, strict=False)})
        aspect = self.style.asp or (1.0 if self.picture.is_map else "auto")
        if self.three_d:
            ax.set_box_aspect(np.abs(frame[1] - frame[0]), zoom=0.88)
            return
        ax.set_aspect(aspect, adjustable="box")
        rules = (ax.axvline, ax.axhline) if self.picture.is_map else ()
        for rule in (ax.axvline,) if in_rows else rules:
            looks = {"color": "0.5", "alpha": 0.4, "linewidth": 0.6, "linestyle": "dashed"}
            rule(0, **looks, zorder=0.5, gid="origin")

    def _mark_axes(self, place: int, panel: Panel) -> None:
        ax, grid = self.axes[place], self.grid
        outer = [True] * 3
        if grid:
            outer[:2] = place + grid.columns >= len(self.axes), place % grid.columns == 0
        size = self.text_scale * setting("xtick.labelsize")
        ax.tick_params(labelsize=size, length=2.5, pad=0 if self.three_d else 2)
        for number, title in enumerate(framing.axis_titles(self.picture, self.style)):
            axis = getattr(ax, f"{'xyz'[number]}axis")
            axis.set_label_text(
                title, fontsize=self.text_scale * setting("axes.labelsize"), **AS_TYPED
            )
            axis.label.set_visible(outer[number] or self.three_d or len(self.axes) <= 4)
            if number in panel.ticks:
                length = self.side if grid else ax.bbox.size[number] / ax.figure.dpi
                name_ticks(axis, *panel.ticks[number], POINTS_PER_INCH * length, size)
            else:
                axis.set_major_locator(MaxNLocator(int(self.side + 3), steps=[1, 2, 5, 10]))
                axis.get_offset_text().set_fontsize(size)
            if self.outer_ticks and not outer[number]:
                axis.set_ticks([])
            if self.three_d:
                axis.labelpad = 2
                axis.set_pane_color((0.5, 0.5, 0.5, 0.04))

    def finish(self, figure: Any) -> None:
        """Add the legends, and on a new figure make room for all that stands beside the panels."""
        outside = self.grid is not None and self.style.leg_pos is None
        beside = {"loc": "upper left", "frameon": False, "borderaxespad": 0, "borderpad": 0.2}
        if self.style.leg_pos != "none" and not (outside and self.one_legend):
            size = 0.9 * self.scale * setting("legend.fontsize")
            rows = max(int(POINTS_PER_INCH * self.side / (1.6 * size)), 1)
            for place, (ax, panel) in enumerate(zip(self.axes, self.picture.panels, strict=True)):
                placing = {**beside, "bbox_to_anchor": (1.04 if self.three_d else 1.02, 1)}
                if not outside:
                    placing = {"loc": self._legend_place(place), "framealpha": 0.85}
                sizes = self.sizes if place == 0 else None
                legend = artists.legend(ax, panel.keys, sizes, size, rows=rows, **placing)
                if legend and not outside:
                    legend.set_in_layout(False)
        if self.grid is None:
            return

        shared_legend = None
        if outside and self.one_legend:
            keys = self.picture.panels[0].keys
            shared_legend = artists.legend(
                figure, keys, self.sizes, 0.9 * setting("legend.fontsize"), **beside
            )
        heading = None
        if len(self.axes) > 1 and self.style.main != "":
            size = 1.1 * setting("figure.titlesize")
            width = characters_in(POINTS_PER_INCH * self.side * self.grid.columns, size)
            title = wrapped(self.style.main or self.picture.title, width)
            heading = figure.suptitle(title, fontsize=size, **AS_TYPED)

        shape = np.array([self.grid.columns, self.grid.rows], dtype=float)
        self.grid.arrange(figure, Margins(shape, np.ones(4), np.ones(2)))
        overhangs = np.array([self._overhang(place) for place in range(len(self.axes))])
        places = np.arange(len(self.axes))
        left, bottom, right, top = overhangs.max(axis=0) + PAD
        inner_left = overhangs[places % self.grid.columns > 0, 0].max(initial=0)
        inner_bottom = overhangs[: -self.grid.columns, 1].max(initial=0)
        legend_width = inches(shared_legend)[0] + PAD if shared_legend else 0
        heading_height = inches(heading)[1] + PAD if heading else 0
        outer = np.array([left, bottom, right + legend_width, top + heading_height])
        gaps = np.array([right + inner_left, top + inner_bottom])
        self.grid.arrange(figure, Margins(shape, outer, gaps, heading, shared_legend))

    def _overhang(self, place: int) -> Floats:
        """The inches by which a panel's texts stand out of it: left, bottom, right and top."""
        ax = self.axes[place]
        ax.apply_aspect()
        boxes = [ax.bbox, ax.title.get_window_extent()]
        if ax.get_legend():
            boxes.append(ax.get_legend().get_window_extent())
        if not self.three_d:
            axes = (ax.xaxis, ax.yaxis)
            boxes += [axis.get_tightbbox() for axis in axes if len(axis.get_ticklocs())]
        corners = np.array([box.extents for box in boxes if box is not None])
        return ((corners - ax.bbox.extents) * [-1, -1, 1, 1]).max(axis=0) / ax.figure.dpi + (
            0.12 * self.three_d
        )

    def _legend_place(self, place: int) -> str:
        """The place that the user named, or else the corner with the fewest points."""
        if self.style.leg_pos:
            return LEGEND_PLACES[self.style.leg_pos]
        low, high = self.frames[place][:, :2]
        shares = (self.picture.panels[place].points()[:, :2] - low) / (high - low)
        corners = {"upper right": (1, 1), "upper left": (0, 1)}
        corners |= {"lower right": (1, 0), "lower left": (0, 0)}
        return min(corners, key=lambda name: (abs(shares - corners[name]) < 0.4).all(axis=1).sum())

    def label(self, place: int) -> None:
        ax, marks = self.axes[place], self.picture.panels[place].marks
        size = self.font_size * self.style.cex
        layers = [mark for mark in marks if isinstance(mark, Labels)]
        dots = [mark for mark in marks if isinstance(mark, Dots)]
        if self.style.identify and any(mark.names for mark in dots):
            identify_on_click(ax, dots, size)
            layers = [
                each for each in layers if each.role not in ("object names", "variable names")
            ]
        if layers:
            # In a cloud, a label is better near its point than clear of every dot.
            avoided = [mark.positions for mark in dots if len(mark.positions) <= _MOST_DOTS_AVOIDED]
            tips = [
                mark.positions
                for mark in marks
                if isinstance(mark, Arrows) and not np.any(mark.starts)
            ]
            Labeller.of(ax, size).add(layers, avoided, tips)
