"""A table of pairs as people save it: square or a triangle, with labels or without."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError, listing, warn
from pyhomals.core.wording import Worded, keyword
from pyhomals.proximities.input import dist, inputs
from pyhomals.rcompat.text import label_texts
from pyhomals.reading.columns import Row
from pyhomals.reading.grid import SUMMARY
from pyhomals.reading.measurements import FRACTIONS
from pyhomals.reading.missing import MISSING_TEXTS, number_in
from pyhomals.reading.request import Request, Table

_SAMPLE_ROWS = 200
_BLANKS = {*MISSING_TEXTS, ".", "-", "--", "\u2013", "\u2014"}
_NOT_A_MATRIX = "For a table of cases, name a distance" + Worded(
    ".", " with --distance, in the command mds."
)


class _Line(NamedTuple):
    """A row without its last blank cells. `words` are those that are no numbers, by place."""

    number: int
    first: str
    values: Floats
    words: dict[int, str]


class _Speller(NamedTuple):
    mark: str
    is_missing: Callable[[str], bool]

    def line(self, row: Row) -> _Line:
        cells = row.cells[:]
        while not cells[-1].strip():
            cells.pop()
        found: tuple[Floats, dict[int, str]] | None = None
        with suppress(ValueError):
            found = (np.array(cells[1:], dtype=float), {}) if self.mark == "." else None
        rest, words = found or self._slowly(cells[1:], 1)
        first, label = self._slowly(cells[:1], 0)
        return _Line(row.line, cells[0].strip(), np.append(first, rest), label | words)

    def _slowly(self, cells: list[str], start: int) -> tuple[Floats, dict[int, str]]:
        values = np.full(len(cells), np.nan)
        words = {}
        groups = ",."[self.mark == ","]
        for place, cell in enumerate(map(str.strip, cells)):
            # Published correlations have stars for significance, which are no part of the number.
            plain = cell.rstrip("*").replace("\u2212", "-")
            if groups in plain and re.fullmatch(
                rf"-?\d{{1,3}}([{groups}]\d{{3}})+([{self.mark}]\d*)?", plain
            ):
                plain = plain.replace(groups, "")
            value = None if groups in plain else number_in(plain.replace(self.mark, "."))
            if value is not None:
                values[place] = value
            elif cell not in _BLANKS and not self.is_missing(cell):
                words[start + place] = cell
        return values, words


def _decimal_mark(sample: list[Row], request: Request) -> str:
    cells = [cell.strip(" *") for row in sample for cell in row.cells if "," in cell or "." in cell]
    certain = [mark for mark in ".," if any(map(FRACTIONS[mark].fullmatch, cells))]
    unclear = next((cell for cell in cells if re.fullmatch(r"-?\d+,\d{3}", cell)), None)
    if not request.decimal and not certain and unclear:
        raise PyhomalsError(
            f"In {request.path}, the comma of {unclear!r} may be a decimal mark or part "
            "thousands. Pass "
            + keyword("decimal", ",")
            + " for the former, and "
            + keyword("decimal", ".")
            + " for the latter."
        )
    return request.decimal or (certain or ["."])[0]


def matrix_of(rows: Iterable[Row], request: Request, spaced: bool = False) -> Table:
    """The table of pairs in these rows. If they are `spaced`, a label may take up several cells."""
    rows = (row for row in rows if not row.cells[0].startswith("# "))
    sample = list(islice(rows, _SAMPLE_ROWS))
    request.missing.resolve([""])
    speller = _Speller(_decimal_mark(sample, request), request.missing.test(""))
    lines: list[_Line] = []
    for row in chain(sample, rows):
        inputs.check_objects(len(row.cells) - 2, inputs.MAX_OBJECTS)
        if len(lines) > inputs.MAX_OBJECTS + _SAMPLE_ROWS:
            raise PyhomalsError(f"{request.path} has too many rows for a matrix. " + _NOT_A_MATRIX)
        lines.append(speller.line(row))
    if len(lines) > 3 and all(map(_is_a_pair, lines[1:])):
        raise PyhomalsError(
            f"{request.path} lists pairs: two names and a value in each row. Make it a matrix, "
            "with pandas' pivot_table or a spreadsheet's pivot table."
        )
    top, header = _header(lines, sample, request)
    lines = [_with_one_label(line) if spaced else line for line in lines[top:]]
    labelled = _has_labels(lines, header)
    while _ends_in_a_note(lines):
        lines.pop()
    for line in lines:
        if wrong := [word for place, word in line.words.items() if place or not labelled]:
            raise PyhomalsError(
                (
                    f"Line {line.number} of {request.path} has {wrong[0]!r} where a number "
                    "belongs. " + _NOT_A_MATRIX + " If it stands for a missing value, name it with "
                )
                + keyword("missing")
                + "."
            )
    labels = [line.first for line in lines] if labelled else []
    values = [line.values[labelled:] for line in lines]
    for own in values:
        own[request.missing.among("", own)] = np.nan
    width = max(map(len, values), default=0)
    if header and labelled and (len(header) > max(width, len(lines)) or not header[0]):
        header = header[1:]
    frame = _laid_out(values, labels, header, request)
    return Table(frame, "text", {"decimal": speller.mark, "matrix": True})


def _is_alone(line: _Line) -> bool:
    return len(line.values) == 1


def _is_a_pair(line: _Line) -> bool:
    return len(line.values) == 3 and line.words.keys() == {0, 1}


def _ends_in_a_note(lines: list[_Line]) -> bool:
    """The last row of an upper triangle without its diagonal is a text alone too."""
    if len(lines) < 3 or not (_is_alone(lines[-1]) and lines[-1].words):
        return False
    rows = [line.values[~np.isnan(line.values)] for line in lines[:-1]]
    return len(rows[-1]) != 1 or len({float(own[0]) for own in rows if len(own)}) == 1


def _header(lines: list[_Line], sample: list[Row], request: Request) -> tuple[int, list[str]]:
    """The number of lines above the values, and the labels in the last of those."""
    wide = next((at for at, line in enumerate(lines[: len(sample)]) if len(line.values) > 1), None)
    if wide is None:
        raise PyhomalsError(f"{request.path} has no matrix: no row has more than one cell.")
    line, below = lines[wide], lines[wide + 1 :]
    cells = [cell.strip() for cell in sample[wide].cells[: len(line.values)]]
    if request.header is not False and _only_counts_the_rows(line, below):
        return wide + 1, []
    titled = line.words or all(each.words for each in lines[:wide])
    if request.header is not False and titled and _is_header(line, cells, below):
        return wide + 1, cells
    # Above it may stand titles, or PHYLIP's count. A triangle's first row is one cell too.
    with_diagonal = len({each.values[-1] for each in lines[wide:]}) == 1
    labelled = 0 in line.words
    is_first_row = wide and len(cells) == 2 and not (labelled and with_diagonal)
    return wide - bool(is_first_row and labelled == bool(lines[wide - 1].words)), []


def _only_counts_the_rows(line: _Line, below: list[_Line]) -> bool:
    """Whether the line is just 1, 2, 3, as above a published table whose rows have the names."""
    numbers = line.values[1:] if np.isnan(line.values[0]) else line.values
    counting = np.array_equal(numbers, np.arange(len(numbers)) + 1) and len(numbers) > 1
    named = all(0 in each.words for each in below[: len(numbers)])
    return counting and named and len(below) >= len(numbers)


def _is_header(line: _Line, cells: list[str], below: list[_Line]) -> bool:
    """Whether the line is a header: it has words, the rows' labels, or is one row too many."""
    if line.words.keys() - {0} and len(line.words) > len(cells) // 2:
        return True
    firsts, sizes = [each.first for each in below], [len(each.values) for each in below]
    if len(set(cells)) < len(cells) or not 1 < len(below) <= len(cells) + 1:
        return False
    if not line.words and sizes == [len(cells)] * len(cells):
        return True
    if len(set(firsts)) < len(firsts) or not (
        {*cells[1:]} <= {*firsts} or {*firsts[1:]} <= {*cells}
    ):
        return False
    # A symmetric table without labels also has its first row down its first column.
    if not np.isnan(line.values[0]):
        return set(sizes) != {len(cells)}
    diagonal = np.concatenate([each.values[at : at + 1] for at, each in enumerate(below, start=1)])
    return bool(line.words or (np.diff(line.values[1:]) > 0).all() or np.isfinite(diagonal).any())


def _with_one_label(line: _Line) -> _Line:
    count = next(at for at in range(len(line.values) + 1) if at not in line.words)
    if count < 2:
        return line
    label = " ".join(line.words[at] for at in range(count))
    words = {at - count + 1: word for at, word in line.words.items() if at >= count}
    return _Line(line.number, label, line.values[count - 1 :], {0: label} | words)


def _has_labels(lines: list[_Line], header: list[str]) -> bool:
    if sum(0 in line.words for line in lines if not _is_alone(line)) * 2 > len(lines) - 2 > -1:
        return True
    firsts = {line.first for line in lines}
    width = max((len(line.values) for line in lines), default=0)
    distinct = len(firsts) == len(lines)
    return distinct and (
        width == len(lines) + 1 or len(firsts & {*header}) >= max(len(lines) - 1, 2)
    )


def _laid_out(
    values: list[Floats], labels: list[str], header: list[str], request: Request
) -> pd.DataFrame:
    sizes, count = [len(own) for own in values], len(values)
    steps = set(np.diff(sizes).tolist())
    width = max([*sizes, len(header) if labels else 0], default=0)
    if abs(width - count) > 1 or not width:
        raise PyhomalsError(
            f"{request.path} has {count:,} rows of up to {width:,} values, which is neither a "
            "square nor a triangle. " + _NOT_A_MATRIX
        )
    table = np.full((count, width), np.nan)
    for row, own in zip(table, values, strict=True):
        # The rows of an upper triangle may each start at the left.
        row[slice(width - len(own), None) if steps == {-1} else slice(len(own))] = own
    shift = _first_place(table, labels, header)
    if labels and header and count > len(header) + shift[1]:
        raise PyhomalsError(
            f"{request.path} has more rows than columns: no column is named "
            f"{listing([name for name in labels if name not in header] or labels[-1:])}."
        )
    size = max(count + shift[0], width + shift[1])
    whole = np.full((size, size), np.nan)
    whole[shift[0] :, shift[1] :][:count, :width] = table
    names = (
        (header[:1] * shift[0] + labels + header[-1:] * (size - count - shift[0]))
        if labels
        else header
    )
    if names and len(names) != size:
        raise PyhomalsError(f"{request.path} has {len(names):,} labels for {size:,} objects.")
    index = pd.Index(names) if names else dist.numbered(size)
    frame = pd.DataFrame(whole, index, index, copy=False)
    return whole_matrix(
        frame.set_axis(header, axis=1) if labels and len(header) == size else frame, request
    )


def _first_place(table: Floats, labels: list[str], header: list[str]) -> tuple[int, int]:
    """Where its first cell lies in the square. A triangle without its diagonal lacks a row."""
    count, width = table.shape
    if labels and header:
        lower = header[0] not in labels and labels[:-1] == header[1:]
        upper = labels[0] not in header and labels[1 : width + 1] == header[: count - 1]
        return int(lower), int(upper)
    seen = ~np.isnan(table)
    lower, upper = not np.triu(seen, 1).any(), not np.tril(seen, -1).any()
    if count != width or lower == upper:
        return 0, int(upper and count > width)
    ends = table.diagonal()
    peaked = count > 3 and (ends >= np.fmax(np.fmax.reduce(table), np.fmax.reduce(table, 1))).all()
    known = len(labels or header)
    lacking = known > count if known else not (peaked or len(set(np.nan_to_num(ends))) == 1)
    return int(lacking and lower), int(lacking and upper)


def whole_matrix(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    """The table with its columns in the order of its rows, and both triangles filled."""
    texts = [name for name, column in frame.items() if column.dtype.kind not in "iuf"]
    frame = frame.set_index(texts[-1]).drop(columns=texts[:-1]) if texts else frame
    if frame.shape[0] != frame.shape[1]:
        raise PyhomalsError(
            f"{request.path} has {len(frame):,} rows and {frame.shape[1]:,} columns of "
            "numbers, so it is not square. " + _NOT_A_MATRIX
        )
    rows, columns = ({*label_texts(axis)} for axis in frame.axes)
    try:
        table = inputs.square_of(str(request.path), frame)
    except PyhomalsError:
        if rows & columns:
            raise
        if columns != {*label_texts(dist.numbered(len(frame)))}:
            warn(
                f"The columns of {request.path} have other labels than its rows, and go by "
                "position."
            )
        table = inputs.square_of("", frame.set_axis(frame.index, axis=1))
    values: Any = np.array(table.values)
    filled = [bool((np.abs(dist.lower(each)) > 0).any()) for each in (values, values.T)]
    for row in range(0 if all(filled) else len(values)):
        source, target = (values, values.T)[:: 1 if filled[0] else -1]
        target[row, :row] = source[row, :row]
    np.fill_diagonal(values, np.nan_to_num(values.diagonal()))
    names = pd.Index(label_texts(table.frame().index))
    if SUMMARY.fullmatch(names[-1]):
        warn(
            f"{names[-1]!r} in {request.path} looks like totals or means, but is taken for an "
            "object."
        )
    return pd.DataFrame(values, names, names, copy=False)
