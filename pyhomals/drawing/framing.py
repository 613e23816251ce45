"""The limits and dot sizes of a picture, whichever library draws it."""

from dataclasses import dataclass

import numpy as np

from pyhomals.core.arrays import Floats
from pyhomals.drawing.marks import Dots, Panel, Picture
from pyhomals.drawing.style import Style


def frames(picture: Picture, style: Style) -> list[Floats]:
    """For each panel, the first and the last coordinate of each axis: (2, axes)."""
    points = [panel.points() for panel in picture.panels]
    if picture.shared:
        points = [np.vstack([bound for each in points for bound in _bounds(each)])] * len(points)
    return [
        _frame(each, panel, picture, style)
        for each, panel in zip(points, picture.panels, strict=True)
    ]


def axis_titles(picture: Picture, style: Style) -> list[str]:
    pairs = zip(picture.axis_titles, style.axis_titles, strict=False)
    return [default if given is None else given for default, given in pairs]


def _bounds(points: Floats) -> tuple[Floats, Floats]:
    return points.min(axis=0), points.max(axis=0)


def _frame(points: Floats, panel: Panel, picture: Picture, style: Style) -> Floats:
    low, high = _bounds(points)
    spans = high - low
    # An axis is flat if it varies by no more than rounding. Those of a map have one unit.
    size = np.abs(points).max()
    own = size if picture.is_map else np.abs(points).max(axis=0).clip(min(size, 1))
    spans = np.where(spans > 1e-9 * own, spans, size or 1.0)
    if picture.is_map and style.asp != "auto":
        spans[:] = (high - low).max() or spans.max()
    frame = (low + high) / 2 + np.array([[-1], [1]]) * spans * (0.5 + picture.margin)
    for axis, (positions, _) in panel.ticks.items():
        if not len(positions):
            continue
        step = np.ptp(positions) / (len(positions) - 1) if len(positions) > 1 else 1.0
        ends = min(positions.min() - 0.6 * step, low[axis]), positions.max() + 0.6 * step
        frame[:, axis] = ends
    for axis, given in enumerate(style.limits[: frame.shape[1]]):
        if given:
            frame[:, axis] = given
    return frame


@dataclass(frozen=True)
class Sizes:
    """The areas of objects' dots, in square points: one scale for the whole picture."""

    fewest: float
    most: float
    smallest: float
    largest: float
    approximate: bool
    weighted: bool
    noun: str

    @classmethod
    def of(cls, picture: Picture, panel_area: float, cex: float) -> "Sizes":
        crowds = [
            [mark for mark in panel.marks if isinstance(mark, Dots) and mark.counts is not None]
            for panel in picture.panels
        ]
        marks = [mark for crowd in crowds for mark in crowd]
        each = [mark.counts for mark in marks if mark.counts is not None]
        counts = np.concatenate(each) if each else np.ones(1)
        fewest, most = float(counts.min()), float(counts.max())
        n_dots = max(sum(len(mark.positions) for mark in crowd) for crowd in crowds)
        # Dots shrink as they crowd the panel.
        room = panel_area / max(n_dots, 1)
        smallest = float(np.clip(0.015 * room, 1.0, min(20.0, panel_area / 2000)))
        cap = float(np.clip(0.6 * room, 4 * smallest, 9 * max(smallest, 12)))
        approximate = any(mark.approximate for mark in marks)
        if approximate:
            smallest, cap = 0.8, max(0.9 * room, 6.0)
        largest = cap if fewest * cap < smallest * most else smallest * most / (fewest or 1)
        weighted = any(mark.weighted for mark in marks)
        return cls(
            fewest,
            most,
            smallest * cex**2,
            largest * cex**2,
            approximate,
            weighted,
            marks[0].noun if marks else "",
        )

    def areas(self, counts: Floats) -> Floats:
        return np.interp(counts, [self.fewest, self.most], [self.smallest, self.largest])

    def legend(self) -> list[tuple[str, float]]:
        """A text and an area for the smallest and the largest dot, if they differ."""
        if self.fewest == self.most:
            return []
        if self.weighted:
            ends = ((self.fewest, self.smallest), (self.most, self.largest))
            return [(f"weight {self._number(count)}", area) for count, area in ends]
        plural = f"{self.noun}s"
        noun_of_fewest = self.noun if self.fewest == 1 else plural
        noun_of_most = f"nearby {plural}" if self.approximate else plural
        return [
            (f"{self._number(self.fewest)} {noun_of_fewest}", self.smallest),
            (f"{self._number(self.most)} {noun_of_most}", self.largest),
        ]

    @staticmethod
    def _number(count: float) -> str:
        return f"{count:,.0f}" if count >= 100 else f"{count:.3g}"
