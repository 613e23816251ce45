"""From the rows of a CSV file or a sheet to its table: what is data, and which are row names."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Flags, Ints
from pyhomals.core.errors import PyhomalsError, warn
from pyhomals.core.wording import keyword
from pyhomals.rcompat.text import tidy
from pyhomals.reading.cells import as_labels, typed_columns
from pyhomals.reading.columns import Block, Column, Row, Shape, in_threads, joined
from pyhomals.reading.headers import Header, header_of
from pyhomals.reading.measurements import Measured, NotPlainError, mark_of
from pyhomals.reading.missing import MISSING_TEXTS, number_in
from pyhomals.reading.request import Request, Table

_NOTE = re.compile(r"\s*(source|note)s?\s*[:.]\s*\S", re.IGNORECASE)
SUMMARY = re.compile(r"\s*((grand )?total|sum|mean|average|median)s?:?\s*", re.IGNORECASE)

# Reads the rows after the first ones. It may be called again, with another shape.
Rest = Callable[[Shape], list[Block]]


def table_of(first: list[Row], rest: Rest, request: Request, delimiter: str) -> Table:
    """`first` are the first rows that are not blank. `delimiter` hints at the decimal mark."""
    header = header_of(first, request)
    names, line = header.names, header.rows[0].line if header.rows else 0
    columns, blocks = _body(header, rest, request, delimiter)
    lines, numbers = (np.concatenate([block[place] for block in blocks]) for place in (1, 2))
    width = len(columns)
    blanks, is_blank = np.zeros(len(lines), dtype=np.int32), []
    for column in columns:
        blank = column.among([""])
        blanks += blank
        is_blank.append(bool(blank.all()))
    if shifted := width > len(names) and not is_blank[-1]:
        names = ["", *names]
    names = names + [""] * (width - len(names))
    if not header.rows:
        used = len(names) - is_blank[::-1].index(False)
        names[used:] = [""] * (len(names) - used)

    needed = max(place for place, name in enumerate(names, start=1) if name)
    repeated = _repeated_headers(header, columns[shifted:], lines, request)
    kept = (blanks < width) & ~repeated
    if kept.any():
        kept[_first_note(columns[0], kept, width - blanks, lines, needed, request) :] = False
    _require_even(blocks, width, lines[kept], needed, request)
    if not kept.any():
        raise PyhomalsError(f"{request.path} has no rows of data below a header.")
    if not kept.all():
        for place, column in enumerate(columns):
            columns[place] = column.at_rows(kept)
    _caution_totals(columns[0], lines[kept], request)

    named, index = _named(names, columns, line, request)
    columns.clear()
    settings: dict[str, Any] = {"header": line, "row names": index is not None}
    name = request.index_among(list(named))
    if name is not None:
        index = pd.Index(as_labels(named[name], [""]), name=name)
    typed, decimal = typed_columns(named, request, delimiter, name)
    frame = pd.DataFrame(typed, pd.RangeIndex(int(kept.sum())), copy=False)
    settings |= {"decimal": decimal, "repeated headers": bool(repeated.any())}
    if header.rows[1:]:
        settings["data from line"] = header.below[0].line
    numbers, start = numbers[kept], max((row.number for row in header.rows), default=0)
    apart = index is None and numbers[-1] - start > len(numbers)
    return Table(
        frame if index is None else frame.set_axis(index),
        "text",
        settings,
        header.questions,
        numbers if apart else None,
    )


def _body(
    header: Header, rest: Rest, request: Request, delimiter: str
) -> tuple[list[Column], list[Block]]:
    names, rows = header.names, header.below
    # R leaves out the name above its row names, and some programs end a row with a delimiter.
    lengths = {len(row.cells) for row in rows if sum(map(bool, row.cells)) > 1}
    width = len(names) + (len(rows[0].cells) > len(names) and lengths <= {len(names) + 1})
    missing = MISSING_TEXTS[: None if request.missing.given is None else 1]
    marks, allowed = {}, (request.decimal or ".,").replace(delimiter, "")
    kept_as_text = request.index_among([name for name in names if name])
    for place, cells in enumerate(
        zip(*(row.cells for row in rows if len(row.cells) == width), strict=True)
    ):
        # If rows have one cell more than there are names, the nameless cell may be the first or the
        # last. So either of two names may belong to this column.
        own = ["", *names, ""][place + 1 - (width > len(names)) : place + 2]
        is_named = own[0] and not any(
            name == kept_as_text or number_in(name) is not None for name in own
        )
        if is_named and (mark := mark_of(cells, allowed, missing)) is not None:
            marks[place] = mark
    first_count = len(marks)
    while True:
        shape = Shape(width, marks, missing)
        try:
            blocks = shape.of_rows(rows) + rest(shape)
        except NotPlainError as error:
            # If one column turns out not to hold plain numbers, others often do not either. Each
            # such find would cost another pass over the file.
            marks = (
                {}
                if len(marks) < first_count
                else {place: marks[place] for place in marks.keys() - error.args[0]}
            )
            continue
        columns = in_threads(partial(joined, blocks), range(width))
        twice = in_threads(
            lambda own: isinstance(own, Measured) and own.has_two_spellings(), columns
        )
        if not any(twice):
            return columns, blocks
        marks = {place: mark for place, mark in marks.items() if not twice[place]}


def _named(
    names: list[str], columns: list[Column], line: int, request: Request
) -> tuple[dict[str, Column], pd.Index | None]:
    """The columns that have names, and R's row names."""
    found: dict[str, Column] = {}
    index = None
    for place, (name, column) in enumerate(zip(names, columns, strict=True)):
        if name:
            found[name] = column
        elif column.among([""]).all():
            continue
        elif not found and index is None:
            index = pd.Index(as_labels(column, []))
        else:
            raise PyhomalsError(
                f"Column {place + 1} of {request.path} has values but no name on line {line}. "
                "Name it; or pass "
                + keyword("header", (line, line + 1))
                + " if the next line has the items of the questions, or "
                + keyword("header")
                + " the line of the names."
            )
    return found, index


def _repeated_headers(
    header: Header, columns: list[Column], lines: Ints, request: Request
) -> Flags:
    """Files that were joined each bring their header. A name that is also an answer shows none."""
    found = np.zeros(len(lines), dtype=bool)
    rows = [[tidy(cell) for cell in row.cells] for row in header.rows]
    named = (
        [(name, column) for name, column in zip(rows[0], columns, strict=False) if name]
        if rows
        else []
    )
    names = [name for name, _ in named]
    if not named or not named[0][1].among(names).any():
        return found
    starts = np.logical_and.reduce(
        [np.broadcast_to(column.among(names), len(lines)) for _, column in named]
    )
    if not 0 < 2 * starts.sum() < len(lines) or any(
        (column.among(names) & ~starts).any() for _, column in named
    ):
        return found
    for start in np.flatnonzero(starts).tolist():
        again = [column.at(start) for _, column in named]
        if again != names:
            if sorted(again) != sorted(names):
                continue
            raise PyhomalsError(
                f"Line {lines[start]} of {request.path} has the column names in another order, as "
                "when files are joined. Give their columns one order."
            )
        for row, cells in enumerate(rows[: len(lines) - start], start):
            found[row] = all(
                column.at(row) == cell for column, cell in zip(columns, cells, strict=False)
            )
    if found.any():
        warn(
            f"{request.path} repeats its header on line {lines[found][0]}, as joined files do. "
            "Such lines were left out."
        )
    return found


def _first_note(
    first: Column, kept: Flags, filled: Ints, lines: Ints, width: int, request: Request
) -> int:
    """Notes are lines of one cell at the end, below a blank line or marked as notes."""
    rows = np.flatnonzero(kept)
    end = 1 + int(np.flatnonzero(filled[rows] > 1).max(initial=0))
    steps = np.diff(lines[rows[[0, min(1, len(rows) - 1), end - 1, min(end, len(rows) - 1)]]])
    if width > 1 and not (1 < end < len(rows) and steps[2] > steps[0]):
        end = next(
            (at for at in range(end, len(rows)) if _NOTE.match(first.at(rows[at]))), len(rows)
        )
    if end == len(rows) or width == 1:
        return len(kept)
    warn(f"The text from line {lines[rows[end]]} of {request.path} on was taken for notes.")
    return int(rows[end])


def _caution_totals(first: Column, lines: Ints, request: Request) -> None:
    last = first.at(len(lines) - 1)
    if SUMMARY.fullmatch(last) and np.count_nonzero(first.among([last])) == 1:
        warn(
            f"Line {lines[-1]} of {request.path} looks like a row of totals or means, but is "
            "analysed as data. Remove it if it is one."
        )


def _require_even(
    blocks: list[Block], width: int, lines: Ints, needed: int, request: Request
) -> None:
    for line, count, used in (each for block in blocks for each in block.uneven):
        if used > width or (count < needed and line in lines):
            raise PyhomalsError(
                f"Line {line} of {request.path} has {count} values, but the header has "
                f"{needed}. Mend or remove that line, or pass "
                + keyword("delimiter")
                + " or "
                + keyword("header")
                + "."
            )
