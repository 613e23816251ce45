"""Marks and legends as Matplotlib artists, on a 2-D or a 3-D axes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from mpl_toolkits.mplot3d.art3d import Line3DCollection

from pyhomals.core.arrays import Floats
from pyhomals.drawing import marks
from pyhomals.drawing.framing import Sizes
from pyhomals.drawing.geometry import voronoi_cells
from pyhomals.drawing.palettes import is_dark, on_background
from pyhomals.drawing.style import Style
from pyhomals.drawing.texts import AS_TYPED, LONGEST_KEY, wrapped

_MOST_LEGEND_ROWS = 22


@dataclass(frozen=True)
class Pen:
    """Draws on one axes. `scale` is 1 for a full-size panel."""

    ax: Any
    frame: Floats
    sizes: Sizes
    scale: float
    style: Style

    def draw(self, mark: marks.Mark) -> None:
        """Labels are left to the `Labeller`, which needs to know of all the rest."""
        dark = is_dark(self.ax.get_facecolor())
        mark = replace(mark, colours=on_background(mark.colours, dark))
        match mark:
            case marks.Dots():
                self._dots(mark)
            case marks.Segments():
                self._segments(mark)
            case marks.Curve():
                self.ax.plot(
                    *mark.positions.T,
                    color=mark.colours[0],
                    linewidth=1.3 * self.scale * self.style.lwd,
                    linestyle="dashed" if mark.dashed else "solid",
                    drawstyle="steps-post" if mark.steps else "default",
                    marker="",
                    gid=mark.role,
                    zorder=4 if mark.on_top else 2,
                )
            case marks.Arrows():
                self._arrows(mark)
            case marks.Polygons():
                self._polygons(mark.role, mark.corners, mark.colours, mark.colours)
            case marks.Cells():
                cells = voronoi_cells(mark.positions, self.frame)
                self._polygons(mark.role, cells, mark.colours, "0.6" if dark else "0.35")
            case marks.Rules():
                reach = 2 * (np.abs(self.frame).sum() + np.abs(mark.positions).sum(axis=1).max())
                ends = (mark.positions + side * reach * mark.direction for side in (-1, 1))
                self._segments(marks.Segments(mark.role, next(ends), next(ends), mark.colours))

    def _dots(self, mark: marks.Dots) -> None:
        count, are_objects = len(mark.positions), mark.counts is not None
        colours = np.broadcast_to(mark.colours, (count, 4))
        if mark.counts is None:
            area = np.clip(900 / count, 14, 58) * (self.scale * self.style.cex * mark.scale) ** 2
            areas: Floats = np.full(count, area)
        else:
            opacity = 0.45 if mark.approximate else 0.72
            areas, colours = self.sizes.areas(mark.counts), colours * [1, 1, 1, opacity]
        markers = np.broadcast_to(np.array(mark.markers), count)
        # Open markers, those of missing answers, go underneath.
        for name in sorted(set(mark.markers) - {""}, key=lambda name: (len(name) == 1, name)):
            rows, shape = markers == name, MarkerStyle(name[-1])
            paint: dict[str, Any] = {"c": colours[rows], "linewidths": 0.8}
            if name.startswith("open"):
                paint = {"facecolors": "none", "edgecolors": colours[rows], "linewidths": 0.7}
            elif shape.is_filled():
                paint |= {
                    "edgecolors": rcParams["text.color"],
                    "linewidths": 0.0 if are_objects else 0.8,
                }
            if mark.positions.shape[1] == 3:
                paint["depthshade"] = False
            self.ax.scatter(
                *mark.positions[rows].T,
                s=areas[rows],
                marker=shape,
                gid=mark.role,
                zorder=3 if are_objects else 4,
                **paint,
            )

    def _segments(self, mark: marks.Segments) -> None:
        ends: Any = np.stack([mark.starts, mark.ends], axis=1)
        # Faint lines fade further as they pile up.
        alpha = np.clip(12 / np.sqrt(len(ends) + 1) * self.scale, 0.12, 0.6) if mark.faint else 1
        kind = LineCollection if ends.shape[2] == 2 else Line3DCollection
        lines = kind(
            ends,
            colors=mark.colours * [1, 1, 1, alpha],
            linewidths=(0.6 if mark.faint else 1.0) * self.scale * self.style.lwd,
            gid=mark.role,
            zorder=2,
        )
        self.ax.add_collection(lines, autolim=False)

    def _arrows(self, mark: marks.Arrows) -> None:
        tips = mark.positions
        self._segments(marks.Segments(mark.role, 0 * tips + mark.starts, tips, mark.colours))
        if tips.shape[1] == 2:
            head = 0.022 * np.abs(self.frame[1] - self.frame[0]).max()
            shafts = tips - mark.starts
            back = -head * shafts / np.linalg.norm(shafts, axis=1, keepdims=True).clip(head)
            side = 0.33 * back[:, ::-1] * [1, -1]
            corners: Any = tips[:, None] + np.stack([0 * back, back + side, back - side], axis=1)
            heads = PolyCollection(corners, color=mark.colours, linewidths=0.5, gid="arrow heads")
            self.ax.add_collection(heads, autolim=False)

    def _polygons(self, role: str, corners: list[Floats], colours: Floats, edges: Any) -> None:
        polygons = PolyCollection(
            corners,
            facecolors=colours * [1, 1, 1, 0.13],
            edgecolors=edges,
            linewidths=0.9 * self.scale,
            gid=role,
            zorder=1,
        )
        self.ax.add_collection(polygons, autolim=False)


def legend(
    parent: Any, keys: Sequence[marks.Key], sizes: Sizes | None, font_size: float, **placing: Any
) -> Legend | None:
    """The legend of an axes or a figure: what it listed before, the keys, and the dots' sizes."""
    dark = is_dark(parent.get_facecolor())
    keys = [replace(key, colour=tuple(on_background(key.colour, dark))) for key in keys]
    entries = [(wrapped(key.text, LONGEST_KEY), _handle(key, 0.65 * font_size)) for key in keys]
    for text, area in sizes.legend() if sizes else []:
        entries.append((text, _handle(marks.Key(text, (0.55, 0.55, 0.55)), area**0.5)))
    if not entries:
        return None
    if earlier := getattr(parent, "legend_", None):
        texts = [text.get_text() for text in earlier.get_texts()]
        pairs = zip(texts, earlier.legend_handles, strict=True)
        entries = [pair for pair in pairs if pair[0] not in dict(entries)] + entries
    rows = placing.pop("rows", _MOST_LEGEND_ROWS)
    # The texts are set afterwards, because Matplotlib drops an entry that starts with "_".
    made = parent.legend(
        [handle for _, handle in entries],
        ["entry"] * len(entries),
        fontsize=font_size,
        ncols=min(-(-sum(1 + text.count("\n") for text, _ in entries) // rows), len(entries)),
        handlelength=1.8 if any(key.line != "none" for key in keys) else 1.0,
        handletextpad=0.5,
        columnspacing=1.0,
        **placing,
    )
    for text, (wanted, _) in zip(made.get_texts(), entries, strict=True):
        text.set(text=wanted, **AS_TYPED)
    return made


def _handle(key: marks.Key, size: float) -> Line2D:
    return Line2D(
        [],
        [],
        color=key.colour,  # type: ignore[arg-type]
        linestyle=key.line,  # type: ignore[arg-type]
        linewidth=1.3,
        marker=key.marker[-1:],
        markersize=size,
        markeredgewidth=0.7,
        fillstyle="none" if key.marker.startswith("open") else "full",
    )
