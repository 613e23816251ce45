"""New rows against a fit: columns by name, and answers among or between the fitted categories."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Flags, Floats, Ints
from pyhomals.core.errors import PyhomalsError, listing, suggestion, warn
from pyhomals.rcompat.labelled import numbers_of
from pyhomals.rcompat.text import label_texts
from pyhomals.tables.coding import Variable, encode
from pyhomals.tables.frames import as_frame

# What becomes of a number that the fit has not seen.
Rule = Literal["unseen", "between", "line", "steps"]
UNSEEN = ("warn", "error", "ignore")
_SAME_NUMBER = 2e-14


@dataclass(frozen=True)
class Answers:
    """A new column. Each of its distinct values lies between two of the fit's categories.

    Attributes
    ----------
    variable : the column, coded on its own
    lower, upper : (distinct values,)
        Those categories, or -1 for a label that the fit has not seen.
    shares : (distinct values,)
        How far from the one to the other: 0 at a category, and outside 0 to 1 beyond them all.
    """

    variable: Variable
    lower: Ints
    upper: Ints
    shares: Floats

    @property
    def known(self) -> Flags:
        return np.append(self.lower >= 0, False)[self.variable.codes]

    @property
    def codes(self) -> Ints:
        """Each row's category in the fit, or -1 if it is not at one."""
        return np.append(np.where(self.shares == 0, self.lower, -1), -1)[self.variable.codes]

    def values(self, by_category: Floats, otherwise: Floats | float = 0.0) -> Floats:
        """Each row's value, (rows, columns), from those of the fit's categories."""
        shares = self.shares[:, None]
        found = np.empty((len(shares) + 1, by_category.shape[1]))
        found[:-1] = (1 - shares) * by_category[self.lower] + shares * by_category[self.upper]
        found[np.append(self.lower < 0, True)] = otherwise
        return found.take(self.variable.codes, axis=0)


def new_frame(data: Any, names: Sequence[Hashable], needed: Sequence[Hashable]) -> pd.DataFrame:
    """The new rows, which have the `needed` columns. `names` are all those of the fit."""
    if isinstance(data, Mapping) and not any(map(options.is_sequence, data.values())):
        data = {name: [value] for name, value in data.items()}
    elif isinstance(data, pd.Series) and all(name in data.index for name in needed):
        data = pd.DataFrame({name: [value] for name, value in data.items()}).set_axis(
            [data.name or 0]
        )
    elif isinstance(data, np.ndarray | list | tuple | pd.Series) and not getattr(
        getattr(data, "dtype", None), "names", None
    ):
        data = _named_by_position(data, names, needed)
    frame = as_frame(data)
    if absent := [name for name in needed if name not in frame.columns]:
        others = [name for name in frame.columns if name not in names]
        noun = "columns" if len(absent) > 1 else "column"
        raise PyhomalsError(
            f"The new data lacks the {noun} {listing(absent)}."
            f"{suggestion(absent[0], others)} Add one with missing values if it was not asked."
        )
    return frame


def _named_by_position(data: Any, names: Sequence[Hashable], needed: Sequence[Hashable]) -> Any:
    """An array has no names, so it must have all the fit's columns, or all the needed ones."""
    if isinstance(data, pd.Series):
        return data.to_frame(needed[0]) if len(needed) == 1 else data
    if all(isinstance(row, Mapping) for row in data):
        return pd.DataFrame(list(data))
    array = data if isinstance(data, np.ndarray) else np.array(data, dtype=object)
    if array.ndim == 1:
        array = array[:, None] if len(needed) == 1 else array[None]
    frame = as_frame(array)
    for own in (names, needed):
        if frame.shape[1] == len(own):
            return frame.set_axis(pd.Index(list(own), tupleize_cols=False), axis=1)
    raise PyhomalsError(
        f"The new data has {frame.shape[1]} columns without names, where the fit has {len(names)}."
    )


def match(
    frame: pd.DataFrame,
    variables: Sequence[Variable],
    rules: Sequence[Rule],
    unseen: str,
    knots: Sequence[Floats] | None = None,
) -> list[Answers]:
    """The answers to each variable. `knots` part the steps of those whose rule is "steps"."""
    unseen, found, strange = options.one_of("unseen", unseen, UNSEEN), [], []
    places: dict[Hashable, int] = {name: place for place, name in enumerate(frame.columns)}
    for place, (variable, rule) in enumerate(zip(variables, rules, strict=True)):
        column = frame.iloc[:, places[variable.name]]
        own = knots[place] if knots else np.empty(0)
        answers = _answers(variable, encode(variable.name, column), rule, own)
        found.append(answers)
        labels = answers.variable.labels[answers.lower < 0]
        if len(labels):
            strange.append(f"{variable.name!r} has {listing(labels.tolist(), 5)}")
    more = " and more" if len(strange) > 8 else ""
    message = f"The fit has not seen these labels: {'; '.join(strange[:8])}{more}."
    if strange and unseen == "error":
        raise PyhomalsError(f"{message} Recode them, or let them count as missing.")
    if strange and unseen == "warn":
        warn(f"{message} They are treated as missing.")
    return found


def _answers(fitted: Variable, new: Variable, rule: Rule, knots: Floats) -> Answers:
    size, shares = fitted.size, np.zeros(new.size)
    numbers = _numbers(fitted, new)
    lower = np.full(new.size, -1)
    # Text is compared only where the labels are not plain numbers, which may be many.
    if numbers is None or not {fitted.labels.dtype.kind, new.labels.dtype.kind} <= set("fM"):
        places = {text: code for code, text in enumerate(label_texts(fitted.labels))}
        lower = np.array([places.get(text, -1) for text in label_texts(new.labels)], dtype=np.intp)
    upper = lower.copy()
    if numbers is None:
        return Answers(new, lower, upper, shares)

    order = np.argsort(numbers[:size], kind="stable")
    grid, open_ = numbers[order], np.flatnonzero((lower < 0) & ~np.isnan(numbers[size:]))
    points = numbers[size:][open_]
    left = (np.searchsorted(grid, points) - 1).clip(0, size - 2)
    along = (points - grid[left]) / np.maximum(grid[left + 1] - grid[left], np.finfo(float).tiny)
    at_left, at_right = (np.isclose(points, grid[left + step], _SAME_NUMBER, 0) for step in (0, 1))
    # Integers and text were compared exactly, and long codes may be equal only as floats.
    if "f" not in fitted.labels.dtype.kind + new.labels.dtype.kind:
        at_left, at_right = (
            each & (np.abs(points) < 2**53) & (points == grid[left + step])
            for step, each in enumerate((at_left, at_right))
        )
    if rule == "steps":
        stretch, first = (
            np.searchsorted(np.sort(knots), each, side="right") for each in (points, grid[left])
        )
        along = (stretch > first) * 1.0
    along = np.where(
        at_left, 0, np.where(at_right, 1, along if rule == "line" else along.clip(0, 1))
    )
    # A number held at the nearest end is not in that category, so its share must not be 0.
    lower[open_], upper[open_] = order[left + (along == 1)], order[left + (along != 0)]
    shares[open_] = np.where(at_left | at_right, 0, np.where(along == 0, 1, along))
    if rule == "unseen" or (fitted.ordered and abs(np.sign(np.diff(order)).sum()) < size - 1):
        lower[shares != 0] = -1
    return Answers(new, lower, upper, shares)


def _numbers(fitted: Variable, new: Variable) -> Floats | None:
    """The fit's labels and then the new ones on one scale. A new word is NaN."""
    if not new.size or (known := fitted.values()) is None:
        return None
    if fitted.labels.dtype.kind in "mM":
        try:
            times = fitted.labels.append(type(fitted.labels)(new.labels))
            return (times - fitted.labels.min()).total_seconds().to_numpy()
        except (TypeError, ValueError, AttributeError):
            return None
    if new.labels.dtype.kind in "mM":
        return None
    if codes := numbers_of(new.labels):
        return np.concatenate([known, codes])
    return np.concatenate(
        [known, pd.to_numeric(pd.Series(new.labels, dtype=object), errors="coerce").astype(float)]
    )


def warn_of_empty_rows(rows: pd.Index, total: int) -> None:
    if len(rows):
        warn(
            f"No usable answers in {len(rows):,} of {total:,} new rows ({listing(rows)}). Their "
            "scores are NaN (missing)."
        )
