"""Rows of text, from a CSV file or a sheet: finds the header, the body and the row names."""

import re
from typing import Any

import pandas as pd

from pyhomals.core.errors import PyhomalsError, listing, warn
from pyhomals.reading.cells import tidy, typed_columns
from pyhomals.reading.request import Request

SAMPLE_ROWS = 200
_NOTE = re.compile(r"\s*(source|note)s?\s*[:.]\s*\S", re.IGNORECASE)
_SUMMARY = re.compile(r"\s*((grand )?total|sum|mean|average|median)s?:?\s*", re.IGNORECASE)

Row = tuple[int, list[str]]  # a line number and the cells on it


def table_of(
    rows: list[Row], request: Request, delimiter: str
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The table, and how it was found. `delimiter` suggests how numbers are written."""
    path = request.path
    line, names, body = _header_and_body(rows, request)
    body = _evened(_without_notes(body, names, request), names, request)
    index, columns = None, {}
    for place, (name, cells) in enumerate(
        zip(names, zip(*(cells for _, cells in body), strict=True), strict=True)
    ):
        if name in columns:
            raise PyhomalsError(
                f"Line {line} of {path} has the column name {name!r} twice. Rename one; or if that "
                "line is not the header, pass header= its line number, or header=False."
            )
        if name:
            columns[name] = cells
        elif not any(map(str.strip, cells)):
            continue
        elif not columns and index is None:
            index = pd.Index([tidy(cell) for cell in cells])  # R's row names
        else:
            raise PyhomalsError(
                f"Column {place + 1} of {path} has values but no name on line {line}. Name it, or "
                "pass header= the line of the names."
            )
    typed, decimal = typed_columns(columns, request, delimiter)
    frame = pd.DataFrame(typed, pd.RangeIndex(len(body)))
    settings = {"header": line, "decimal": decimal, "row names": index is not None}
    return frame if index is None else frame.set_axis(index), settings


def _header_and_body(rows: list[Row], request: Request) -> tuple[int, list[str], list[Row]]:
    path, header = request.path, request.header
    if len(rows) < 1 + (header is not False):
        raise PyhomalsError(f"{path} has no rows of data below a header.")
    if header is False:
        width = max(_used_width(cells) for _, cells in rows)
        return 0, [f"V{number}" for number in range(1, width + 1)], rows
    lines = [line for line, _ in rows[:-1]]
    if header is not None and header not in lines:
        raise PyhomalsError(
            f"header={header}, but {path} has no names with data below on that line."
        )
    first = _after_title(rows) if header is None else lines.index(header)
    if first and header is None:
        warn(
            f"The text above line {lines[first]} of {path} was taken for a title. If it is not, "
            "pass header= the line of the column names."
        )
    names, body = [tidy(cell) for cell in rows[first][1]], rows[first + 1 :]
    if header is None:
        _refuse_data_as_names(names, body, request)
    if all(len(cells) == len(names) + 1 for _, cells in body):
        ends_in_delimiter = not any(cells[-1].strip() for _, cells in body)
        names = [*names, ""] if ends_in_delimiter else ["", *names]
    return lines[first], names, body


def _after_title(rows: list[Row]) -> int:
    """A title fills little of its line. R's header may lack one cell, above the row names."""
    sample = [cells for _, cells in rows[:SAMPLE_ROWS]]
    used = [_used_width(cells) for cells in sample]
    filled = [sum(map(bool, map(str.strip, cells))) for cells in sample]
    usual, fullest = sorted(used)[len(used) // 2], sorted(filled)[len(filled) // 2]
    first = next(
        (
            place
            for place, (width, count) in enumerate(zip(used, filled, strict=True))
            if width >= max(usual - 1, min(usual, 2)) and count >= min(fullest - 1, 2)
        ),
        0,
    )
    # A title with a delimiter in it can pass for that header, but then stands apart.
    if (
        first + 2 < len(sample)
        and used[first] < used[first + 1]
        and rows[first + 1][0] > rows[first][0] + 1
    ):
        first += rows[first + 2][0] == rows[first + 1][0] + 1
    return 0 if first == len(rows) - 1 else first


def _refuse_data_as_names(names: list[str], body: list[Row], request: Request) -> None:
    """The first line is data if its cells come back in their columns, or are repeating numbers."""
    below = [
        set(map(str.strip, column))
        for column in zip(*(cells for _, cells in body[:SAMPLE_ROWS]), strict=False)
    ]
    named = [name for name in names if name]
    numbers = all(re.fullmatch(r"[-+]?[\d.,]+", name) for name in named)
    recurring = all(name in column for name, column in zip(names, below, strict=False) if name)
    repeated_header = any(
        [tidy(cell) for cell in cells] == names for _, cells in body[:SAMPLE_ROWS]
    )
    if (numbers and len(set(named)) < len(named)) or (len(named) > 1 and recurring and not numbers):
        what = "is repeated further down" if repeated_header else "looks like data"
        raise PyhomalsError(
            f"The first line of {request.path} ({listing(named, 4)}) {what}. Add a first line of "
            "column names, or pass header=False if there is none, or header= its line if it is one."
        )


def _without_notes(body: list[Row], names: list[str], request: Request) -> list[Row]:
    """Notes are lines of one cell at the end, below a blank line or marked as notes."""
    end = len(body)
    while end > 1 and sum(map(bool, map(str.strip, body[end - 1][1]))) == 1:
        end -= 1
    apart = 1 < end < len(body) and body[end][0] - body[end - 1][0] > body[1][0] - body[0][0]
    if not apart:
        end = next((at for at in range(end, len(body)) if _NOTE.match(body[at][1][0])), len(body))
    if end < len(body) and _used_width(names) > 1:
        warn(f"The text from line {body[end][0]} of {request.path} on was taken for notes.")
        body = body[:end]
    line, (first, *_) = body[-1]
    if _SUMMARY.fullmatch(first) and all(cells[0] != first for _, cells in body[:-1]):
        warn(
            f"Line {line} of {request.path} looks like a row of totals or means, but is analysed "
            "as data. Remove it if it is one."
        )
    return body


def _evened(body: list[Row], names: list[str], request: Request) -> list[Row]:
    needed = _used_width(names)
    for line, cells in body:
        if len(cells) != len(names):
            if len(cells) < needed or _used_width(cells) > len(names):
                raise PyhomalsError(
                    f"Line {line} of {request.path} has {len(cells)} values, but the header has "
                    f"{needed}. Mend or remove that line, or pass delimiter= or header=."
                )
            cells[:] = [*cells, *[""] * len(names)][: len(names)]
    return body


def _used_width(cells: list[str]) -> int:
    return max((place for place, cell in enumerate(cells, start=1) if cell.strip()), default=0)
