"""CSV, TSV and their kin: finds the delimiter, and splits the text into cells."""

import csv
import io
import re
from collections import Counter, deque
from collections.abc import Iterator
from itertools import islice

from pyhomals.core.errors import PyhomalsError
from pyhomals.core.progress import Progress
from pyhomals.reading.encodings import decode
from pyhomals.reading.grid import SAMPLE_ROWS, Row, table_of
from pyhomals.reading.request import Request, Table, unpacked

_DELIMITERS = "\t;,|"


def read_delimited(request: Request) -> Table:
    text, encoding = decode(unpacked(request.path), request)
    declared = re.match(r'"?sep=([^\r\n"])"?[ \t,;]*(?=[\r\n])', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    try:
        delimiter = request.delimiter or (declared[1] if declared else _delimiter(text, request))
        # R's write.table puts a backslash before a quote, where CSV doubles it.
        if '\\"' in text and not _is_strict(text, delimiter):
            doubled = text.replace('\\"', '""')
            text = doubled if _is_strict(doubled, delimiter) else text
        rows = list(_rows(text, delimiter))
    except csv.Error as error:
        raise PyhomalsError(
            f"{request.path} cannot be read as CSV: {error}. Is a quote left open?"
        ) from error
    if rows and any("\n" in cell for cell in rows[-1][1]) and text.count('"') % 2:
        raise PyhomalsError(
            f"Line {rows[-1][0]} of {request.path} opens a quote that is never closed."
        )
    frame, settings = table_of(rows, request, delimiter)
    return Table(frame, "text", {"encoding": encoding, "delimiter": delimiter, **settings})


def _is_strict(text: str, delimiter: str) -> bool:
    """Whether every quoted cell ends at a delimiter or a line's end."""
    try:
        deque(csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, strict=True), 0)
    except csv.Error:
        return False
    return True


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that are not blank, each with the line on which it starts."""
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    line = 1
    with Progress("Reading rows") as progress:
        for cells in reader:
            if any(map(str.strip, cells)):
                yield line, cells
            line = reader.line_num + 1
            progress.step()


def _delimiter(text: str, request: Request) -> str:
    """The delimiter that splits the first rows most evenly."""

    def widths(delimiter: str) -> list[int]:
        return [len(cells) for _, cells in islice(_rows(text[: 1 << 20], delimiter), SAMPLE_ROWS)]

    def evenness(delimiter: str) -> int:
        return max(Counter(width for width in widths(delimiter) if width > 1).values(), default=0)

    best = max(_DELIMITERS, key=evenness)
    if (
        not evenness(best)
        and len(spaced := widths(" ")) > 1
        and min(spaced) > 1
        and len(set(spaced[1:])) == 1
    ):
        # As R's write.table saves it by default.
        if re.match(r'\s*"[^"]*" "', text):
            return " "
        raise PyhomalsError(
            f"{request.path} has a single column, or columns parted by spaces. Pass delimiter=' ' "
            "for the latter, and delimiter=',' for the former."
        )
    return best
