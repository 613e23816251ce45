"""New rows in a fit of the engine: their transformations and their scores."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.algebra.nearest import nearest
from pyhomals.core.arrays import Floats
from pyhomals.results.base import dimension_labels
from pyhomals.scaling.fitted import Transformed
from pyhomals.scaling.spaces import Term
from pyhomals.tables.matching import Answers, Rule, match, new_frame, warn_of_empty_rows
from pyhomals.tables.partitions import first_rows, is_dask


def rule_of(term: Term) -> Rule:
    if term.degree == 0:
        return "steps"
    if term.degree == 1 and not len(term.knots) and (term.ordinal or not term.is_categorical):
        return "line"
    return "unseen" if term.is_categorical and not term.ordinal else "between"


def answers_to(parts: Sequence[Transformed], frame: pd.DataFrame, unseen: str) -> list[Answers]:
    terms = [part.term for part in parts]
    variables, knots = [term.column.variable for term in terms], [term.knots for term in terms]
    return match(frame, variables, list(map(rule_of, terms)), unseen, knots)


def at_answers(part: Transformed, answers: Answers, by_cell: Floats) -> Floats:
    """Values by cell, for new rows. A missing answer gets the fit's one category for it, or 0."""
    shared = part.term.missing != "m" and part.term.column.variable.has_missing()
    return answers.values(part.by_category(by_cell), by_cell[-1] if shared else 0.0)


def transformed(parts: Sequence[Transformed], frame: pd.DataFrame, unseen: str) -> Floats:
    """H for new rows, (rows, copies)."""
    pairs = zip(parts, answers_to(parts, frame, unseen), strict=True)
    return np.hstack([at_answers(part, answers, part.by_cell) for part, answers in pairs])


def summed(parts: Sequence[Transformed], frame: pd.DataFrame, unseen: str) -> tuple[Floats, Floats]:
    """The scores of new rows, with a sum of squares of 1 in the fit, and each row's answers."""
    pairs = list(zip(parts, answers_to(parts, frame, unseen), strict=True))
    answered = np.sum([answers.known for _, answers in pairs], axis=0, dtype=float)
    scores = np.zeros((len(frame), parts[0].loadings.shape[1]))
    for part, answers in pairs:
        assert part.contributions is not None
        scores += at_answers(part, answers, part.contributions)
    if parts[0].term.missing == "passive":
        scores /= np.maximum(answered, 1)[:, None]
    return scores, answered


def length_of(scores: Floats, weights: Floats | None) -> float:
    """That of a fit's first dimension: 1, or for variance 1 the root of the number of rows."""
    return float(np.linalg.norm(scores[:, 0] * (1 if weights is None else weights**0.5)))


@dataclass(frozen=True)
class Placing:
    """Gives new rows their scores, on the scale of a fit whose dimensions have this `length`."""

    parts: Sequence[Transformed]
    length: float
    unseen: str

    def __call__(self, data: Any) -> pd.DataFrame:
        if not is_dask(data):
            return self._scores(data)
        self._checked(first_rows(data))
        return data.map_partitions(self._of_part, meta=self._of_part(data._meta))

    def _of_part(self, part: pd.DataFrame) -> pd.DataFrame:
        dimensions = dimension_labels(self.parts[0].loadings.shape[1])
        return (
            self._scores(part) if len(part) else pd.DataFrame(None, part.index, dimensions, float)
        )

    def _checked(self, data: Any) -> pd.DataFrame:
        names = [part.name for part in self.parts]
        return new_frame(data, names, [part.name for part in self.parts if part.term.active])

    def _scores(self, data: Any) -> pd.DataFrame:
        frame, active = self._checked(data), [part for part in self.parts if part.term.active]
        scores, answered = summed(active, frame, self.unseen)
        if active[0].term.missing == "passive":
            warn_of_empty_rows(frame.index[answered == 0], len(frame))
            scores[answered == 0] = np.nan
        else:
            scores *= self.length
        return pd.DataFrame(scores, frame.index, dimension_labels(scores.shape[1]))


def project(parts: Sequence[Transformed], fitted: Floats, data: Any, unseen: str) -> pd.DataFrame:
    """New rows on the scale of the `fitted` scores."""
    active = iter(with_contributions([part for part in parts if part.term.active], fitted))
    known = [next(active) if part.term.active else part for part in parts]
    return Placing(known, length_of(fitted, parts[0].weights), unseen)(data)


def with_contributions(parts: Sequence[Transformed], fitted: Floats) -> list[Transformed]:
    """A fit from R or from an old pickle lacks them, so its scores are regressed on HA."""
    if all(part.contributions is not None for part in parts):
        return list(parts)
    scores = [part.by_cell @ part.loadings for part in parts]
    sums = np.sum([own[part.cells] for part, own in zip(parts, scores, strict=True)], axis=0)
    turn = np.linalg.lstsq(sums, fitted / np.linalg.norm(fitted[:, 0]), rcond=None)[0]
    return [
        replace(part, contributions=own @ turn) for part, own in zip(parts, scores, strict=True)
    ]


def nearest_labels(part: Transformed, wanted: Floats) -> pd.Index:
    """The categories whose first copies are nearest to `wanted`."""
    heights = part.by_category(part.by_cell)[:, :1]
    return part.term.column.variable.labels.take(nearest(wanted[:, None], heights))


def untransformed(part: Transformed, wanted: Floats) -> Any:
    """The values of a variable whose first copies are nearest to `wanted`.

    A rising transformation of numbers is inverted, and where it is flat gives their mean.
    """
    term, heights = part.term, part.by_category(part.by_cell)[:, 0]
    variable, values = term.column.variable, term.column.values
    if (
        term.column.kind != "numbers"
        or variable.labels.dtype.kind in "mMb"
        or rule_of(term) == "unseen"
    ):
        return nearest_labels(part, wanted)
    if rule_of(term) == "line":
        return values[0] + (wanted - heights[0]) * np.ptp(values) / (heights[-1] - heights[0])
    if not term.ordinal:
        return values[nearest(wanted[:, None], heights[:, None])]
    flats = np.cumsum(np.diff(heights, prepend=-np.inf) > 1e-9 * np.ptp(heights)) - 1
    counts = variable.counts(part.weights)
    sizes = np.bincount(flats, counts)
    heights, values = (np.bincount(flats, counts * each) / sizes for each in (heights, values))
    return np.interp(wanted, heights, values)


def discriminants(scores: Floats, means: Floats, sizes: Floats) -> Floats:
    """Each group's log posterior but for a constant. Scores have variance 1 within groups."""
    return scores @ means.T - (means**2).sum(axis=1) / 2 + np.log(sizes / sizes.sum())
