"""CSV, TSV and their kin: finds the encoding and the delimiter."""

import csv
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from pyhomals.core.errors import PyhomalsError
from pyhomals.core.wording import keyword
from pyhomals.reading.columns import Shape
from pyhomals.reading.encodings import as_utf8, encoding_of
from pyhomals.reading.grid import table_of
from pyhomals.reading.headers import SAMPLE_ROWS, rows_needed
from pyhomals.reading.matrices import matrix_of
from pyhomals.reading.records import Records, whole_lines
from pyhomals.reading.request import Request, Table

_DELIMITERS = "\t;,|"
_LONGEST_CELL = 1 << 26


def read_delimited(request: Request) -> Table:
    encoding, backslashes = encoding_of(request)
    start = b"".join(islice(whole_lines(as_utf8(request, encoding)), 2)).decode()
    declared = re.match(r'"?sep=([^\n"])"?[ \t,;]*(?=\n)', start, re.IGNORECASE)
    skipped = len(declared[0].encode()) if declared else 0

    def blocks() -> Iterator[bytes]:
        every = whole_lines(as_utf8(request, encoding))
        return chain([next(every, b"")[skipped:]], every)

    with _long_cells(request):
        guess = _matrix_delimiter if request.matrix else _delimiter
        delimiter = request.delimiter or (declared[1] if declared else guess(start, request))
        # R's write.table puts a backslash before a quote, where CSV doubles it.
        escaped = backslashes and any(b'\\"' in block for block in blocks())
        doubled = (
            escaped
            and not _is_strict(blocks(), delimiter)
            and _is_strict(_doubled(blocks()), delimiter)
        )

        def read(shape: Shape | None) -> Any:
            """The first rows; or given their shape, the blocks of all the others."""
            records = Records(_doubled(blocks()) if doubled else blocks(), delimiter)
            first = records.first(rows_needed(request))
            found = first if shape is None else records.rest(shape)
            if records.unclosed:
                raise PyhomalsError(
                    f"Line {records.unclosed} of {request.path} opens a quote that is never closed."
                )
            return found

        if request.matrix:
            rows = Records(_doubled(blocks()) if doubled else blocks(), delimiter).rows()
            table = matrix_of(rows, request, spaced=delimiter == " ")
        else:
            table = table_of(read(None), read, request, delimiter)
    return replace(table, settings={"encoding": encoding, "delimiter": delimiter, **table.settings})


@contextmanager
def _long_cells(request: Request) -> Iterator[None]:
    usual = csv.field_size_limit(_LONGEST_CELL)
    try:
        yield
    except csv.Error as error:
        raise PyhomalsError(
            f"{request.path} cannot be read as CSV: {error}. Is a quote left open?"
        ) from error
    finally:
        csv.field_size_limit(usual)


def _doubled(blocks: Iterable[bytes]) -> Iterator[bytes]:
    return (block.replace(b'\\"', b'""') for block in blocks)


def _is_strict(blocks: Iterable[bytes], delimiter: str) -> bool:
    """Whether every quoted cell ends at a delimiter or a line's end."""
    lines = (line.decode() for block in blocks for line in block.splitlines(keepends=True))
    try:
        deque(csv.reader(lines, delimiter=delimiter, strict=True), 0)
    except csv.Error:
        return False
    return True


def _delimiter(text: str, request: Request) -> str:
    """The delimiter that splits the first rows most evenly."""

    sample = text.encode()

    def widths(delimiter: str) -> list[int]:
        return [len(row.cells) for row in Records(iter([sample]), delimiter).first(SAMPLE_ROWS)]

    def evenness(delimiter: str) -> int:
        return max(Counter(width for width in widths(delimiter) if width > 1).values(), default=0)

    best = max(_DELIMITERS, key=evenness)
    if (
        not evenness(best)
        and len(spaced := widths(" ")) > 1
        and min(spaced) > 1
        and len(set(spaced[1:])) == 1
    ):
        # Quoted names with spaces between them are what R's write.table saves by default.
        if re.match(r'\s*"[^"]*" "', text):
            return " "
        raise PyhomalsError(
            f"{request.path} has a single column, or columns parted by spaces. Pass "
            + keyword("delimiter", " ")
            + " for the latter, and "
            + keyword("delimiter", ",")
            + " for the former."
        )
    return best


def _matrix_delimiter(text: str, request: Request) -> str:
    """The rows of a triangle are all unlike, so this is the first mark that most of them have."""
    lines = re.sub(r'"[^"]*"', "", text).strip().split("\n")[:SAMPLE_ROWS]
    marks = (mark for mark in _DELIMITERS if mark != request.decimal)
    return next(
        (mark for mark in marks if 2 * sum(mark in line for line in lines) >= len(lines)), " "
    )
