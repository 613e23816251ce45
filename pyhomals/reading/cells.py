"""Columns of text become numbers or labels, with warnings of what is likely a slip."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np
import pandas as pd

from pyhomals.core.errors import PyhomalsError, listing, warn
from pyhomals.reading.request import Request


class _Spelling(NamedTuple):
    """A way to write a number."""

    pattern: re.Pattern[str]
    thousands: str
    decimal: str


_FLAGS = re.IGNORECASE | re.ASCII
_POINT = _Spelling(re.compile(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf)", _FLAGS), "", ".")
_GROUPED_POINT = _Spelling(
    re.compile(r"[-+]?([1-9]\d{0,2}(,\d{3})+|\d+)(\.\d+)?", _FLAGS), ",", "."
)
_COMMA = _Spelling(
    re.compile(r"[-+]?(([1-9]\d{0,2}(\.\d{3})+|\d+)(,\d+)?|,\d+)(e[-+]?\d+)?", _FLAGS), ".", ","
)
_THOUSANDS_GAP = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_INVISIBLE = re.compile("^[\\s\u200b\u200e\u200f\ufeff]+|[\\s\u200b\u200e\u200f\ufeff]+$")
_EXACT_DIGITS = 15


def tidy(text: str) -> str:
    """Without spaces around it, and with accents composed, as a Mac does not save them."""
    return text.strip() if text.isascii() else normalize("NFC", _INVISIBLE.sub("", text))


class _Cells:
    """A column's distinct texts, and the spellings in which all of them are numbers."""

    def __init__(self, name: str, cells: Sequence[str], request: Request) -> None:
        self.name = name
        self.codes, distinct = pd.factorize(np.array(cells, dtype=object))
        self.texts = [None if text in request.missing else text for text in map(tidy, distinct)]
        self.plain = {
            text: text if text.isdigit() and text.isascii() else _plain(text)
            for text in self.texts
            if text is not None
        }
        every = _POINT, _GROUPED_POINT, _COMMA
        spellings = [each for each in every if request.decimal in (None, each.decimal)]
        words = {
            each: [text for text, plain in self.plain.items() if not each.pattern.fullmatch(plain)]
            for each in spellings
        }
        self.spellings = [each for each in spellings if not words[each]]
        self.words = min(words.values(), key=len)
        self.marked = [text for text in self.plain if "." in text or "," in text]

    def marks(self) -> set[str]:
        """The decimal marks with which the column reads as numbers, if it has any to read."""
        return {each.decimal for each in self.spellings} if self.marked else set()


def _plain(text: str) -> str:
    # Not NFKC on all of it, which would make 2 of a raised 2.
    text = re.sub(
        "[\uff0b-\uff19\xa0\u2009\u202f]", lambda found: normalize("NFKC", found[0]), text
    )
    return _THOUSANDS_GAP.sub("", text.replace("\u2212", "-"))


def typed_columns(
    columns: Mapping[str, Sequence[str]], request: Request, delimiter: str
) -> tuple[dict[str, Any], str]:
    """The columns, and the file's decimal mark."""
    parsed = [_Cells(name, cells, request) for name, cells in columns.items()]
    certain = set().union(*(each.marks() for each in parsed if len(each.marks()) == 1))
    typed = {
        each.name: _typed(each, _spelling(each, certain, delimiter), delimiter) for each in parsed
    }
    commas = any(each.marked and _spelling(each, certain, delimiter) is _COMMA for each in parsed)
    return typed, "," if commas else "."


def _spelling(column: _Cells, certain: set[str], delimiter: str) -> _Spelling | None:
    """1,234 and 1.234 can each be a fraction or a thousand. Other columns may settle which."""
    if len(column.marks()) < 2:
        return next(iter(column.spellings), None)
    example = column.marked[0]
    if len(certain) == 1:
        (mark,) = certain
    elif delimiter == ",":
        mark = "."
    elif (delimiter == ";") == ("," in example):
        # Semicolons part the cells where the comma is the decimal mark, and tabs mostly elsewhere.
        mark = "," if "," in example else "."
    else:
        own, other = (",", ".") if "," in example else (".", ",")
        raise PyhomalsError(
            f"In column {column.name!r}, {example!r} may be a fraction or a number of thousands. "
            f"Pass decimal={own!r} for the former, and decimal={other!r} for the latter."
        )
    return next(each for each in column.spellings if each.decimal == mark)


def _typed(column: _Cells, spelling: _Spelling | None, delimiter: str) -> Any:
    if spelling is not None:
        numbers = {
            text: plain.replace(spelling.thousands, "").replace(spelling.decimal, ".")
            for text, plain in column.plain.items()
        }
        whole = all(number.lstrip("+-").isdigit() for number in numbers.values())
        # Longer integers are codes, which floating point would merge.
        if not whole or all(
            len(number.lstrip("+-")) <= _EXACT_DIGITS for number in numbers.values()
        ):
            _check_numbers(column, numbers, delimiter, spelling)
            values = np.array(
                [np.nan if text is None else float(numbers[text]) for text in column.texts]
            )
            if whole and numbers:
                integers = pd.array(values, dtype="Int64").take(column.codes)
                return integers if None in column.texts else integers.to_numpy(np.int64)
            return values[column.codes]
    else:
        _check_words(column)
    return pd.Series(np.array(column.texts, dtype=object)[column.codes])


def _check_words(column: _Cells) -> None:
    """A few words among many numbers are slips, even where the numbers take few values."""
    words, name = column.words, column.name
    is_word = np.isin(np.array(column.texts, dtype=object), np.array(words[:2], dtype=object))
    n_rows = np.count_nonzero(np.array([text is not None for text in column.texts])[column.codes])
    rare = len(words) <= 2 and 2 * np.count_nonzero(is_word[column.codes]) < n_rows
    negative = any(re.fullmatch(r"\([\d.,]+\)|[\d.,]+-", word) for word in words)
    if rare or negative or 2 * len(words) < len(column.plain):
        warn(
            f"Column {name!r} holds numbers but for {listing(words)}, so it is read as text. Write "
            "those as plain numbers, or if they are missing, list them in missing=."
        )


def _check_numbers(
    column: _Cells, numbers: dict[str, str], delimiter: str, spelling: _Spelling
) -> None:
    fractions = [text for text in column.marked if spelling.decimal in text]
    # Fractions saved beside whole numbers do not end in 0, as thousands often do.
    padded = len(fractions) < len(numbers) and any(text.endswith("0") for text in fractions)
    if delimiter != "," and len(column.marks()) > 1 and padded:
        warn(
            f"In column {column.name!r}, {fractions[0]!r} was read as a fraction. If it is a "
            "number of thousands, pass the other mark as decimal=."
        )
    if delimiter == spelling.decimal and column.marked:
        warn(
            f"In column {column.name!r}, {column.marked[0]!r} was read as "
            f"{numbers[column.marked[0]]}, with a decimal mark. If it is a list of answers, pass "
            "decimal='.'."
        )
    # Codes such as 1.1 and 1.10 differ as text, but not as numbers.
    spellings: dict[float, str] = {}
    for text, number in numbers.items():
        if (first := spellings.setdefault(float(number), text)) != text:
            warn(
                f"In column {column.name!r}, {first!r} and {text!r} were read as the same number. "
                "If they are different codes, put a letter before each."
            )
            return


def check_case(name: str, labels: Iterable[Any]) -> None:
    """Warn of labels that only letter case or spacing tells apart."""
    alike: dict[str, list[str]] = {}
    for label in labels:
        if isinstance(label, str):
            alike.setdefault(" ".join(label.casefold().split()), []).append(label)
    if groups := [listing(group) for group in alike.values() if len(group) > 1]:
        warn(
            f"Column {name!r} has labels that differ only in letter case or spacing, and each is a "
            f"category of its own: {'; '.join(groups[:5])}{' and more' * (len(groups) > 5)}. Spell "
            "them alike if they are one."
        )
