"""Columns of text become numbers or labels, with warnings of what is likely a slip.

Each rule looks at a column's distinct texts, all at once, by Arrow's kernels.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, cast
from unicodedata import normalize

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pyhomals.core.arrays import Flags, Floats
from pyhomals.core.errors import PyhomalsError, listing, warn
from pyhomals.core.wording import keyword
from pyhomals.rcompat.text import as_character
from pyhomals.reading.columns import Column, Texts, flags, in_threads, mapped, may_hold
from pyhomals.reading.measurements import Measured
from pyhomals.reading.missing import MissingCodes
from pyhomals.reading.request import Request
from pyhomals.tables.orders import label_codes


class _Spelling(NamedTuple):
    """A way to write a number."""

    pattern: str
    thousands: str
    decimal: str


_POINT = _Spelling(r"^[-+]?((\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|[iI][nN][fF])$", "", ".")
_GROUPED_POINT = _Spelling(r"^[-+]?([1-9]\d{0,2}(,\d{3})+|\d+)(\.\d+)?$", ",", ".")
_COMMA = _Spelling(r"^[-+]?(([1-9]\d{0,2}(\.\d{3})+|\d+)(,\d+)?|,\d+)([eE][-+]?\d+)?$", ".", ",")
_THOUSANDS_GAP = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_SIGNS = " '\xa0\u2009\u202f\u2019\u2212\uff0b-\uff19"
_NUMBER_WITH_SIGNS = f"^[-+0-9.,eE]*[{_SIGNS}][-+0-9.,eE{_SIGNS}]*$"
# The error values of a spreadsheet, such as #DIV/0!, as LibreOffice and Excel write them in the
# commoner languages. #N/A is not among them, because it counts as a missing value.
_SHEET_ERROR = (
    r"^(#[¡¿]?(DIV/0|REF|VALUE|NUM|NULL|SPILL|CALC|WERT|BEZUG|ZAHL|VALEUR|NOMBRE|NUL|VALORE?|RIF|"
    r"NÚM|NULO|WAARDE|VERW|GETAL|DEEL/0)!|#¿?(NAME|NOME?|NOMBRE|NAAM) ?\?|#(NV|N/D|N/B)|Err:\d{3})$"
)
_EXACT_DIGITS = 15
# A rule is tried on this many texts first. Most rules fail there, which spares a look at the rest.
_FIRST_LOOK = 1_000


def _matches(texts: Any, pattern: str) -> Any:
    return pc.match_substring_regex(texts, pattern)


def _first(texts: Any, pattern: str, matching: bool = True) -> int:
    """The place of the first text that matches, or that does not; -1 if there is none."""
    for part in [texts[:_FIRST_LOOK], texts][: 1 + (len(texts) > _FIRST_LOOK)]:
        place = pc.index(_matches(part, pattern), matching).as_py()
        if place >= 0:
            return place
    return -1


class _Cells:
    """A column's texts that are not missing, and the spellings in which all of them are numbers."""

    def __init__(self, name: str, column: Texts, request: Request) -> None:
        self.name, self.column, self.missing = name, column, request.missing
        self.warnings: list[str] = []
        absent = flags(
            pc.is_in(column.texts, pa.array(self.missing.texts_of(name), column.texts.type))
        )
        found = column.texts.filter(pa.array(absent)).unique().to_pylist()
        self.missing.note(name, (code for code in self.missing.of(name) if code.text in found))
        if may_hold(column.texts, b"#", b":"):
            absent |= flags(_matches(column.texts, _SHEET_ERROR))
        self.present = ~absent
        self.texts = self.plain = (
            column.texts.filter(pa.array(self.present)) if absent.any() else column.texts
        )
        if may_hold(self.texts, b"", b" ", b"'"):
            self.plain = mapped(self.texts, _matches(self.texts, _NUMBER_WITH_SIGNS), _plain)
        self.allowed = [
            each
            for each in (_POINT, _GROUPED_POINT, _COMMA)
            if request.decimal in (None, each.decimal)
        ]
        # Two spellings use a decimal point, with and without thousands separators. Keep the first
        # that reads every cell.
        by_mark: dict[str, _Spelling] = {}
        for each in self.allowed:
            if each.decimal not in by_mark and _first(self.plain, each.pattern, False) < 0:
                by_mark[each.decimal] = each
        self.spellings = list(by_mark.values())
        place = _first(self.texts, "[.,]") if may_hold(self.texts, b".", b",") else -1
        self.marked: str | None = self.texts[place].as_py() if place >= 0 else None
        # The decimal marks with which the column reads as numbers, if it has any to read.
        self.marks = set(by_mark) if self.marked else set()

    def leave_out(self, gone: Flags) -> None:
        """Treat the `gone` ones among the present texts as missing."""
        self.present[np.flatnonzero(self.present)[gone]] = False
        self.texts, self.plain = (
            self.texts.filter(pa.array(~gone)),
            self.plain.filter(pa.array(~gone)),
        )


def _plain(text: str) -> str:
    # Only some characters are normalised. Unicode's NFKC on the whole text would turn a raised 2,
    # as in square metres, into the digit 2.
    text = re.sub(
        "[\uff0b-\uff19\xa0\u2009\u202f]", lambda found: normalize("NFKC", found[0]), text
    )
    return _THOUSANDS_GAP.sub("", text.replace("\u2212", "-"))


def typed_columns(
    columns: dict[str, Column], request: Request, delimiter: str, as_text: str | None
) -> tuple[dict[str, Any], str]:
    """The columns, and the file's decimal mark. `columns` is emptied, to free its texts."""
    request.missing.resolve(list(columns))
    typed, certain = dict[str, Any].fromkeys(columns), set()
    for name in typed:
        if name == as_text:
            typed[name] = as_labels(columns.pop(name), [""])
        elif isinstance(own := columns[name], Measured):
            typed[name] = _measurements(name, own, request.missing)
            certain |= set(own.mark)
            del columns[name]
    names, commas = list(columns), "," in certain
    parsed = dict(
        zip(
            names,
            in_threads(lambda name: _Cells(name, cast(Texts, columns.pop(name)), request), names),
            strict=True,
        )
    )
    certain = certain.union(*(each.marks for each in parsed.values() if len(each.marks) == 1))
    spellings = {name: _spelling(each, certain, delimiter) for name, each in parsed.items()}
    commas |= any(parsed[name].marked and spellings[name] is _COMMA for name in names)
    warnings = [each.warnings for each in parsed.values()]
    found = in_threads(lambda name: _typed(parsed.pop(name), spellings[name], delimiter), names)
    for message in (message for own in warnings for message in own):
        warn(message)
    return typed | dict(zip(names, found, strict=True)), "," if commas else "."


def _measurements(name: str, column: Measured, missing: MissingCodes) -> Any:
    values = column.values
    values[missing.among(name, values)] = np.nan
    if column.mark:
        return values
    whole, gaps = np.nan_to_num(values).astype(np.int64), np.isnan(values)
    return pd.arrays.IntegerArray(whole, gaps) if gaps.any() else whole


def _spelling(column: _Cells, certain: set[str], delimiter: str) -> _Spelling | None:
    """1,234 and 1.234 can each be a fraction or a thousand. Other columns may settle which."""
    if len(column.marks) < 2:
        return next(iter(column.spellings), None)
    example = column.marked or ""
    if len(certain) == 1:
        (mark,) = certain
    elif delimiter == ",":
        mark = "."
    elif (delimiter == ";") == ("," in example):
        # Files with semicolons between the cells mostly have a decimal comma, and those with tabs a
        # decimal point.
        mark = "," if "," in example else "."
    else:
        own, other = (",", ".") if "," in example else (".", ",")
        raise PyhomalsError(
            f"In column {column.name!r}, {example!r} may be a fraction or a number of "
            "thousands. Pass "
            + keyword("decimal", own)
            + " for the former, and "
            + keyword("decimal", other)
            + " for the latter."
        )
    return next(each for each in column.spellings if each.decimal == mark)


def _numbers(plain: Any, spelling: _Spelling) -> Any:
    """The texts rewritten in the plain spelling that Arrow can read as numbers."""
    for mark, new in ((spelling.thousands, ""), (spelling.decimal, ".")):
        if mark not in ("", new) and may_hold(plain, mark.encode()):
            plain = pc.replace_substring(plain, mark, new)
    return pc.utf8_ltrim(plain, "+") if may_hold(plain, b"+") else plain


def _floats(numbers: Any) -> Floats:
    return numbers.cast(pa.float64()).to_numpy()


def _typed(column: _Cells, spelling: _Spelling | None, delimiter: str) -> Any:
    if spelling is None:
        _without_numbers_coded(column)
        _check_words(column)
        column.warnings += case_warnings(column.name, column.texts.unique().to_pylist())
        return _labels(column.column, column.present)
    numbers = _numbers(column.plain, spelling)
    values = _floats(numbers)
    if _is_whole(numbers) and np.abs(values).max(initial=0) >= 10**_EXACT_DIGITS:
        # Integers this long are identifiers. As floating-point numbers, different ones would become
        # equal.
        _without_numbers_coded(column)
        return _labels(column.column, column.present)
    gone = column.missing.among(column.name, values)
    if gone.any():
        column.leave_out(gone)
        values, numbers = values[~gone], numbers.filter(pa.array(~gone))
    _check_numbers(column, values, delimiter, spelling)
    whole = len(values) > 0 and _is_whole(numbers)
    by_text = (
        np.zeros(len(column.present), np.int64) if whole else np.full(len(column.present), np.nan)
    )
    by_text[column.present] = values
    by_row = column.column.by_row(by_text)
    if whole and not column.present.all():
        return pd.arrays.IntegerArray(by_row, column.column.by_row(~column.present))
    return by_row


def _is_whole(numbers: Any) -> bool:
    return _first(numbers, r"^-?\d+$", False) < 0


def _without_numbers_coded(column: _Cells) -> None:
    """Among words, -9.0 is still the code -9. Three decimals may be a thousand."""
    if any(code.number is not None for code in column.missing.of(column.name)):
        simple = flags(_matches(column.plain, r"^[-+]?\d{1,15}([.,](\d{0,2}|\d{4,}))?$"))
        gone = np.zeros(len(simple), dtype=bool)
        gone[simple] = column.missing.among(
            column.name,
            _floats(_numbers(column.plain.filter(pa.array(simple)), _Spelling("", "", ","))),
        )
        column.leave_out(gone)


def as_labels(column: Column, missing: Sequence[str]) -> Any:
    assert isinstance(column, Texts)
    return _labels(column, ~flags(pc.is_in(column.texts, pa.array(missing, column.texts.type))))


def _labels(column: Texts, present: Flags) -> Any:
    """The column as labels, in the type that the installed pandas uses for text."""
    texts = column.texts if present.all() else pc.if_else(present, column.texts, None)
    return column.by_row(texts.to_pandas().array)


def _check_words(column: _Cells) -> None:
    """A few words among many numbers are slips, even where the numbers take few values."""
    misses = (~flags(_matches(column.plain, each.pattern)) for each in column.allowed)
    is_word = min(misses, key=np.count_nonzero)
    words, by_text = column.texts.filter(pa.array(is_word)).unique(), np.zeros_like(column.present)
    by_text[column.present] = is_word
    rows = (np.count_nonzero(column.column.by_row(each)) for each in (by_text, column.present))
    rare = len(words) <= 2 and 2 * next(rows) < next(rows)
    negative = _first(words, r"^(\([\d.,]+\)|[\d.,]+-)$") >= 0
    # A scale may have labels at its ends only, as in "1 - never". Those are no typing slips among
    # numbers.
    if len(column.texts) <= 101 and label_codes(column.texts.to_pylist()) is not None:
        return
    if rare or negative or len(words) < len(column.texts.filter(pa.array(~is_word)).unique()):
        column.warnings.append(
            f"Column {column.name!r} holds numbers but for {listing(words.to_pylist())}, so "
            "it is read as text. Write those as plain numbers, or if they are missing, list "
            "them in " + keyword("missing") + "."
        )


def _check_numbers(column: _Cells, values: Floats, delimiter: str, spelling: _Spelling) -> None:
    name, texts, say = column.name, column.texts, column.warnings.append
    if delimiter != "," and len(column.marks) > 1:
        fractions = texts.filter(pc.match_substring(texts, spelling.decimal))
        # A program that saves 3 without decimals saves 1.25 without a last 0. So beside whole
        # numbers, 1.250 points to a thousands separator.
        if len(fractions) < len(texts) and _first(fractions, "0$") >= 0:
            say(
                f"In column {name!r}, {fractions[0].as_py()!r} was read as a fraction. If it "
                "is a number of thousands, pass the other mark as " + keyword("decimal") + "."
            )
    if delimiter == spelling.decimal and column.marked and (place := _first(texts, "[.,]")) >= 0:
        say(
            f"In column {name!r}, {texts[place].as_py()!r} was read as "
            f"{as_character(values[place])}, with a decimal mark. If it is a list of answers, "
            "pass " + keyword("decimal", ".") + "."
        )
    # Codes such as 1.1 and 1.10 differ as text, but not as numbers.
    # Compare the bits, so that a -0.0 that came of rounding stays apart from 0.0.
    bits = values.view(np.int64)
    ordered = np.sort(bits)
    distinct = 1 + np.count_nonzero(ordered[1:] != ordered[:-1])
    if distinct < len(values) and distinct < len(texts.unique()):
        pairs = pd.DataFrame({"text": texts.to_pandas(), "value": bits}).drop_duplicates("text")
        second = pairs[pairs["value"].duplicated()].iloc[0]
        first = pairs[pairs["value"] == second["value"]].iloc[0]
        say(
            f"In column {name!r}, {first['text']!r} and {second['text']!r} were read as the same "
            "number. If they are different codes, put a letter before each."
        )


def case_warnings(name: str, labels: Iterable[Any]) -> list[str]:
    """A note on the labels that differ only in letter case or spacing, if there are any."""
    alike: dict[str, list[str]] = {}
    for label in labels:
        if isinstance(label, str):
            alike.setdefault(" ".join(label.casefold().split()), []).append(label)
    groups = [listing(group) for group in alike.values() if len(group) > 1]
    if not groups:
        return []
    shown = "; ".join(groups[:5])
    if len(groups) > 5:
        shown += " and more"
    return [
        f"Column {name!r} has labels that differ only in letter case or spacing, and each is a "
        f"category of its own: {shown}. Spell them alike if they are one."
    ]
