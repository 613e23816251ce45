"""What stands for a missing value in each column, and whether any cell holds it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Flags, Floats
from pyhomals.core.errors import listing, warn
from pyhomals.rcompat.text import as_character
from pyhomals.tables.coding import NUMBER

MISSING_TEXTS = ("", "NA", "NaN", "#N/A")


def number_in(value: Any) -> int | float | None:
    """The number that a value is or spells. A whole one is exact, however long."""
    if isinstance(value, str):
        if not NUMBER.fullmatch(value):
            return None
        return int(value) if value.lstrip("+-").isdigit() and len(value) < 99 else float(value)
    return value if isinstance(value, int | float) and not isinstance(value, bool) else None


def _as_typed(number: float) -> float:
    """The fraction that was typed, if the file kept it in single precision.

    Such a file holds -9.9 as -9.8999996.
    """
    if abs(number) >= 2**23 or float(np.float32(number)) != number:
        return number
    return float(str(np.float32(number)))


class MissingCode(NamedTuple):
    """`columns` are those that it was given for, or None for all."""

    text: str
    number: int | float | None
    columns: tuple[str, ...] | None


class MissingCodes:
    """`given` is one code, several, or a dict of them by column in which None is every column.

    It may also be a function from the column names to such a value.
    """

    def __init__(self, given: Any) -> None:
        self.given = given
        self.codes: list[MissingCode] = []
        # For each column, the codes that its cells held.
        self.matched: dict[str, set[MissingCode]] = {}
        self._named: set[str | None] = set()

    def resolve(self, names: Sequence[str]) -> None:
        self.given = given = self.given(names) if callable(self.given) else self.given
        by_key = given if isinstance(given, Mapping) else {} if given is None else {None: given}
        for key, values in by_key.items():
            places = () if key is None else options.select("missing", key, names)
            columns = None if key is None else tuple(names[place] for place in places)
            self._named |= set(columns or [None])
            for value in values if options.is_sequence(values) else [values]:
                text = "" if pd.isna(value) is True else as_character(value).strip()
                self.codes.append(MissingCode(text, number_in(text), columns))

    def of(self, name: str) -> list[MissingCode]:
        return [code for code in self.codes if code.columns is None or name in code.columns]

    def texts_of(self, name: str) -> list[str]:
        """The texts that mean missing in a column: the usual ones, or those that were given."""
        usual = MISSING_TEXTS[: 1 if {name, None} & self._named else None]
        return [*usual, *(code.text for code in self.of(name))]

    def note(self, name: str, codes: Iterable[MissingCode]) -> None:
        self.matched.setdefault(name, set()).update(codes)

    def test(self, name: str) -> Callable[..., bool]:
        """Whether a value, or any of its other forms, is one of the column's codes."""
        codes = self.of(name)

        def is_missing(*forms: Any) -> bool:
            texts, numbers = set(map(as_character, forms)), set(map(number_in, forms)) - {None}
            numbers |= {_as_typed(each) for each in numbers if isinstance(each, float)}
            found = [each for each in codes if each.text in texts or each.number in numbers]
            self.note(name, found)
            return bool(found)

        return is_missing

    def among(self, name: str, numbers: Floats) -> Flags:
        """Which of a column's numbers are its codes."""
        codes = [code for code in self.of(name) if code.number is not None]
        self.note(name, (code for code in codes if code.number in numbers))
        return np.isin(numbers, np.array([code.number for code in codes], dtype=float))

    def blanked(self, name: str, column: "pd.Series[Any]") -> "pd.Series[Any]":
        """A column that has a type of its own, with its codes taken out."""
        codes = self.of(name)
        if not codes:
            return column
        is_missing, values = self.test(name), column.dropna().unique()
        if column.dtype.kind == "f" and column.dtype.itemsize < 8:  # type: ignore[union-attr]
            # The codes are rounded as the cells were.
            narrow = np.asarray(values, f"f{column.dtype.itemsize}")  # type: ignore[union-attr]
            numbers = np.array([code.number for code in codes if code.number is not None], float)
            with np.errstate(over="ignore"):
                near = narrow[np.isin(narrow, numbers.astype(narrow.dtype))]
            coded = [each for each in near if is_missing(float(each))]
            return column.mask(column.isin(coded))
        if column.dtype.kind in "iuf":
            values = values[
                pd.Series(values)
                .isin([each.number for each in codes if each.number is not None])
                .to_numpy(bool)
            ]
        gone = [each for each in values.tolist() if is_missing(each)]
        if isinstance(column.dtype, pd.CategoricalDtype):
            return column.cat.remove_categories(gone)
        return nullable(column).mask(column.isin(gone)) if gone else column

    def warn_of_unmatched(self) -> None:
        matched = set().union(*self.matched.values())
        unmatched = [
            repr(code.text) + ("" if code.columns is None else f" in {listing(code.columns)}")
            for code in dict.fromkeys(self.codes)
            if code not in matched and code.text not in MISSING_TEXTS
        ]
        if unmatched:
            lists = any("," in code.text for code in self.codes if code not in matched)
            advice = "A code is one text, so give each of several on its own." if lists else ""
            warn(f"No cell holds the missing code {'; '.join(unmatched)}. {advice or 'Check it.'}")


def nullable(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Integers and Booleans in a type that stays theirs beside a missing value."""
    return column.convert_dtypes() if column.dtype.kind in "iub" else column
