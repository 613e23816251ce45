"""Finds a table's header among its first rows: the names, and the rows of text below them."""

import re
from collections import Counter
from itertools import pairwise, zip_longest
from typing import NamedTuple

from pyhomals.core.errors import PyhomalsError, listing, warn
from pyhomals.core.wording import keyword
from pyhomals.rcompat.text import tidy
from pyhomals.reading.columns import Row
from pyhomals.reading.missing import MISSING_TEXTS
from pyhomals.reading.request import Request

SAMPLE_ROWS = 200
_MOST_TEXT_ROWS, _FEWEST_TO_JUDGE = 2, 4
_NUMBER = re.compile(r"[-+\u2212]?[\d.,][\d.,'\s]*([eE][-+]?\d+)?")
# Qualtrics' third row, and what SurveyMonkey puts below a question that has no items.
_IMPORT_ID = re.compile(r"\{.*ImportId.*\}", re.DOTALL)
_NO_ITEM = {"Response", "Open-Ended Response"}


class Header(NamedTuple):
    """`rows` has that of the names first. `names` has one for each cell of a row of data."""

    rows: list[Row]
    names: list[str]
    questions: dict[str, str]
    below: list[Row]


def rows_needed(request: Request) -> int:
    lines = request.header if isinstance(request.header, tuple) else [request.header or 0]
    return max(lines) + 2 * SAMPLE_ROWS


def header_of(rows: list[Row], request: Request) -> Header:
    path, given = request.path, request.header
    if len(rows) < 1 + (given is not False):
        raise PyhomalsError(f"{path} has no rows of data below a header.")
    if given is False:
        return Header(
            [], [f"V{place + 1}" for place in range(max(len(row.cells) for row in rows))], {}, rows
        )
    lines = [row.line for row in rows[:-1]]
    if given is None:
        first = _first_row(rows)
        if first:
            warn(
                f"The text above line {lines[first]} of {path} was taken for a title. If it "
                "is not, pass " + keyword("header") + " the line of the column names."
            )
        places = [first + step for step in range(1 + _text_rows(rows[first:], request))]
    else:
        asked = given if isinstance(given, tuple) else (given,)
        if absent := [line for line in asked if line not in lines]:
            raise PyhomalsError(
                keyword("header", absent[0])
                + f", but {path} has no names with data below on that line."
            )
        places = list(map(lines.index, asked))
        places += range(max(places) + 1, max(places) + 1 + _up_to_import_ids(rows[max(places) :]))
    own, below = [rows[place] for place in places], rows[max(places) + 1 :]
    if not below:
        raise PyhomalsError(f"{path} has no rows of data below a header.")
    names, questions = _names(own)
    if given is None and not own[1:]:
        _refuse_data_as_names(names, own[0].line, below, request)
    return Header(own, _numbered(names, own[0].line, request), questions, below)


def _cells(row: Row) -> list[str]:
    return [tidy(cell) for cell in row.cells]


def _filled(row: Row) -> int:
    return sum(map(bool, map(str.strip, row.cells)))


def _first_row(rows: list[Row]) -> int:
    """Questions that are spread over their items fill as little of their line as a title does."""
    first = _after_title(rows)
    if first and rows[first - 1].number + 1 == rows[first].number:
        above, items = _cells(rows[first - 1]), _cells(rows[first])
        no_names = len(set(items)) < len(items) or any(
            top and not item for top, item in zip(above, items, strict=False)
        )
        return first - bool(_NO_ITEM & set(items) or (no_names and _filled(rows[first - 1]) > 1))
    return first


def _after_title(rows: list[Row]) -> int:
    """A title fills little of its line. R's header may lack one cell, above the row names."""
    sample = rows[:SAMPLE_ROWS]
    used = [row.width for row in sample]
    filled = [_filled(row) for row in sample]
    usual, fullest = sorted(used)[len(used) // 2], sorted(filled)[len(filled) // 2]
    first = next(
        (
            place
            for place, (width, count) in enumerate(zip(used, filled, strict=True))
            if width >= max(usual - 1, min(usual, 2)) and count >= min(fullest - 1, 2)
        ),
        0,
    )
    # A title line with a delimiter in it can look like that header. A blank line after it gives it
    # away.
    if (
        first + 2 < len(sample)
        and used[first] < used[first + 1]
        and rows[first + 1].line > rows[first].line + 1
    ):
        first += rows[first + 2].line == rows[first + 1].line + 1
    return 0 if first == len(rows) - 1 else first


def _up_to_import_ids(rows: list[Row]) -> int:
    for count, row in enumerate(rows[1 : 1 + _MOST_TEXT_ROWS], start=1):
        if all(_IMPORT_ID.fullmatch(cell) for cell in _cells(row) if cell):
            return count
    return 0


def _text_rows(rows: list[Row], request: Request) -> int:
    """How many of the rows below the names are part of the header."""
    if count := _up_to_import_ids(rows):
        return count
    names, sample = _cells(rows[0]), [_cells(row) for row in rows[1:SAMPLE_ROWS]]
    columns = list(zip_longest(*sample, fillvalue=""))
    if any(own[0] in _NO_ITEM and own[1:] and own[0] not in own[1:] for own in columns):
        return 1
    if len(sample) < _MOST_TEXT_ROWS + _FEWEST_TO_JUDGE:
        return 0
    verdicts = [_is_unlike(columns, place) for place in range(_MOST_TEXT_ROWS)]
    count = [*map(bool, verdicts), False].index(False) or int(_has_items(names, columns))
    line, more = rows[0].line, [row.line for row in rows[1 : 1 + max(count, 1)]]
    if count:
        warn(
            f"The header of {request.path} was taken to go on to line {more[-1]} ("
            f"{listing(filter(None, sample[0]), 2)}). If the data start right below the "
            "names, pass " + keyword("header", line) + "."
        )
    elif verdicts[0] is None:
        warn(
            f"Line {more[0]} of {request.path} is unlike the rows below it, but is analysed "
            "as data. If it holds questions, pass " + keyword("header", (line, more[0])) + "."
        )
    return count


def _is_unlike(columns: list[tuple[str, ...]], place: int) -> bool | None:
    """Whether a row has texts that its columns of numbers or of a few answers never have again.

    None if that is so of many columns, and yet it may be someone's answers.
    """
    strange, usual, long = [], 0, True
    for column in columns:
        cell, others = column[place], column[:place] + column[place + 1 :]
        below = [each for each in column[_MOST_TEXT_ROWS:] if each not in MISSING_TEXTS]
        numbers = sum(bool(_NUMBER.fullmatch(each)) for each in below) > 0.9 * len(below)
        if cell in MISSING_TEXTS or not (numbers or 0 < 2 * len(set(below)) <= len(below)):
            continue
        if cell in others or _NUMBER.fullmatch(cell):
            usual += 1
        else:
            strange.append(cell)
            long &= " " in cell and len(cell) > max(map(len, below))
    # A row with one text everywhere is a respondent who always said "Don't know", and no second
    # header.
    if len(strange) < usual or len(set(strange)) < 2:
        return False
    return True if len(strange) >= 4 * usual and (long or len(set(strange)) > 2) else None


def _has_items(names: list[str], columns: list[tuple[str, ...]]) -> bool:
    """Whether the columns that lack a name of their own start with one, such as a box's label."""
    first = next(place for place, name in enumerate(names) if name)
    gaps = [
        column
        for place, column in enumerate(columns[: len(names)])
        if place > first and names[place] in ("", names[place - 1]) and any(column)
    ]
    return bool(gaps) and all(
        cell
        and not _NUMBER.fullmatch(cell)
        and (cell not in below or (set(below) <= {cell, ""} and "" in below))
        for cell, *below in gaps
    )


def _names(rows: list[Row]) -> tuple[list[str], dict[str, str]]:
    """A question that is spread over its items names each as "question - item"."""
    names = _cells(rows[0])
    texts = [
        _cells(row) for row in rows[1:] if not _IMPORT_ID.fullmatch(next(filter(None, _cells(row))))
    ]
    if not texts:
        return names, {}
    # Among several header rows, the one with the most text holds the questions.
    items = max(texts, key=lambda cells: sum(map(len, cells)))
    names, items = (own + [""] * (max(len(names), len(items)) - len(own)) for own in (names, items))
    above = [name or next(filter(None, names[place::-1]), "") for place, name in enumerate(names)]
    sizes = Counter(
        top for top, name, item in zip(above, names, items, strict=True) if name or item
    )
    found, questions = [], dict[str, str]()
    for top, name, item in zip(above, names, items, strict=True):
        if item and item in {*_NO_ITEM, name}:
            name, item = top, ""
        spread = bool(top and item) and sizes[top] > 1
        found.append(f"{top} - {item}" if spread else name)
        questions |= {name: item} if name and item and not spread else {}
    return found, questions


def _numbered(names: list[str], line: int, request: Request) -> list[str]:
    """Survey tools repeat a question, such as "Complete?". A short name twice is a slip."""
    repeated = [name for name, count in Counter(names).items() if name and count > 1]
    if slips := [name for name in repeated if not re.search(r"[\s?:]", name)]:
        raise PyhomalsError(
            f"Line {line} of {request.path} has the column name {slips[0]!r} twice. Rename "
            "one; or if that line is not the header, pass "
            + keyword("header")
            + " its line number, or "
            + keyword("header", False)
            + "."
        )
    found, taken = [], {*names}
    for place, name in enumerate(names):
        if name in repeated and name in names[:place]:
            number = 2
            while f"{name} ({number})" in taken:
                number += 1
            name = f"{name} ({number})"
            taken.add(name)
        found.append(name)
    if repeated:
        warn(
            f"{request.path} repeats the column names {listing(repeated)}, so later ones are "
            "numbered."
        )
    return found


def _refuse_data_as_names(names: list[str], line: int, below: list[Row], request: Request) -> None:
    """The first line is data if its cells come back in their columns, or are repeating numbers.

    A column in which no cell repeats, such as an ID, has no say. Nor has the header, repeated.
    """
    sample = [cells for row in below[:SAMPLE_ROWS] if (cells := _cells(row)) != names]
    columns = [
        (name, own) for name, own in zip(names, zip(*sample, strict=False), strict=False) if name
    ]
    named = [name for name in names if name]
    back = [name in own for name, own in columns if name in own or len(set(own)) < 0.9 * len(own)]
    recurring = sum(back) > max(1, 0.8 * len(back))
    if all(_NUMBER.fullmatch(name) for name in named):
        # Numbers that name columns, such as years or question numbers, rise from left to right.
        rising = all(len(a) < len(b) or (len(a) == len(b) and a < b) for a, b in pairwise(named))
        recurring = len(set(named)) < len(named) or (recurring and not rising)
    if recurring:
        raise PyhomalsError(
            f"The first line of {request.path} ({listing(named, 4)}) looks like data. Add a "
            "first line of column names, or pass "
            + keyword("header", False)
            + " if there is none, or "
            + keyword("header", line)
            + " if it is one."
        )
