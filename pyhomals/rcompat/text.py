"""Numbers, vectors and matrices written as R writes them."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from math import isfinite
from unicodedata import combining, east_asian_width, normalize

import numpy as np
import pandas as pd

_INVISIBLE = re.compile("^[\\s\u200b\u200e\u200f\ufeff]+|[\\s\u200b\u200e\u200f\ufeff]+$")
LINE_WIDTH = 80
# A table with more rows or columns than the first is cut to the second.
LONG_TABLE, _SHOWN_OF_LONG = 1_000, 50


def format_numbers(numbers: Iterable[float], digits: int = 7) -> list[str]:
    """One common format that shows each number to `digits` significant digits.

    Fixed notation is used unless scientific notation is narrower.

    >>> format_numbers([0.5, -12.125]), format_numbers([0.00002894385056])
    (['0.500', '-12.125'], ['2.894385e-05'])
    """
    values = [float(number) + 0.0 for number in numbers]  # adding 0.0 clears the sign of -0.0
    decimals = mantissa_decimals = 0
    for value in filter(isfinite, values):
        mantissa, exponent = f"{abs(value):.{digits - 1}e}".split("e")
        needed = len(mantissa[2:].rstrip("0"))
        mantissa_decimals = max(mantissa_decimals, needed)
        decimals = max(decimals, needed - int(exponent))
    fixed = [f"{value:.{decimals}f}" for value in values]
    scientific = [f"{value:.{mantissa_decimals}e}" for value in values]
    narrower = max(map(len, scientific), default=0) < max(map(len, fixed), default=0)
    return scientific if narrower else fixed


def as_character(value: object) -> str:
    """A category label as R's ``as.character`` writes it.

    >>> [as_character(value) for value in (3.0, 100000.0, 100000, True)]
    ['3', '1e+05', '100000', 'TRUE']
    """
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float | np.floating):
        text = f"{value:.15g}"
        if "e" in text or "000" in text or text == "-0":
            return format_numbers([float(value)], digits=15)[0]
        return text
    return str(value)


def label_text(label: object) -> str:
    """The text by which a label is looked up, so that 7, 7.0 and "7" are one."""
    if isinstance(label, float | np.floating) and float(label).is_integer():
        return str(int(label))
    return as_character(label)


def label_texts(labels: pd.Index) -> list[str]:
    return [label_text(label) for label in labels.tolist()]


def format_vector(vector: "pd.Series[float]") -> str:
    """A named vector: names above values, wrapped."""
    if len(vector) > LONG_TABLE:
        rest = len(vector) - _SHOWN_OF_LONG
        return f"{format_vector(vector.iloc[:_SHOWN_OF_LONG])}\n... and {rest:,} more"
    names = [as_character(name) for name in vector.index]
    cells = format_numbers(vector)
    width = max(map(_width, names + cells))
    per_line = max(1, LINE_WIDTH // (width + 1))
    return "\n".join(
        "".join(_right(text, width) + " " for text in texts[start : start + per_line])
        for start in range(0, len(cells), per_line)
        for texts in (names, cells)
    )


def _cut_short(formatted: Callable[[pd.DataFrame], str]) -> Callable[[pd.DataFrame], str]:
    @wraps(formatted)
    def cut(table: pd.DataFrame) -> str:
        rows, columns = (size if size <= LONG_TABLE else _SHOWN_OF_LONG for size in table.shape)
        lost = {"rows": len(table) - rows, "columns": table.shape[1] - columns}
        notes = (f"\n... and {count:,} more {name}" for name, count in lost.items() if count)
        return formatted(table.iloc[:rows, :columns] if any(lost.values()) else table) + "".join(
            notes
        )

    return cut


@_cut_short
def format_frame(frame: pd.DataFrame) -> str:
    """A matrix or data frame: each column in its own format."""
    columns = [
        format_numbers(column) if column.dtype.kind == "f" else [str(cell) for cell in column]
        for _, column in frame.items()
    ]
    return _grid("", [as_character(name) for name in frame.index], frame.columns, columns)


@_cut_short
def format_texts(frame: pd.DataFrame) -> str:
    """A matrix of texts, which R sets to the left."""
    headers, columns = [], []
    for name, column in frame.items():
        width = max(map(_width, [str(name), *column]))
        headers.append(str(name).ljust(width))
        columns.append([text.ljust(width) for text in column])
    return _grid("", [as_character(name) for name in frame.index], headers, columns)


@_cut_short
def format_table(table: pd.DataFrame) -> str:
    """A table of counts, with the names of its two axes."""
    counts = table.to_numpy()
    texts = format_numbers(counts.ravel()) if counts.dtype.kind == "f" else counts.astype(str).flat
    cells = np.reshape(list(texts), counts.shape)
    cells = np.char.rjust(cells, np.char.str_len(cells).max())
    rows = [f"  {as_character(name)}" for name in table.index]
    return _grid(
        str(table.index.name), rows, table.columns, cells.T.tolist(), str(table.columns.name)
    )


def _grid(
    corner: str,
    rows: list[str],
    headers: Iterable[object],
    columns: Sequence[list[str]],
    title: str = "",
) -> str:
    """Right-aligned columns beside row labels, in as many blocks as the line width needs."""
    margin_width = max(map(_width, [corner, *rows]))
    margin = [text + " " * (margin_width - _width(text)) for text in [corner, *rows]]
    blocks: list[list[list[str]]] = []
    used = LINE_WIDTH
    for header, cells in zip(headers, columns, strict=True):
        texts = [as_character(header), *cells]
        width = max(map(_width, texts)) + 1
        if used + width >= LINE_WIDTH:
            blocks.append([margin])
            used = margin_width
        blocks[-1].append([_right(text, width) for text in texts])
        used += width
    heading = [" " * margin_width + title] if title else []
    return "\n".join(
        line for block in blocks for line in heading + list(map("".join, zip(*block, strict=True)))
    )


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if combining(char) else 1 + (east_asian_width(char) in "WF") for char in text)


def _right(text: str, width: int) -> str:
    return " " * (width - _width(text)) + text


def tidy(text: str) -> str:
    """Without spaces around it, and with accents composed, as a Mac does not save them."""
    return text.strip() if text.isascii() else normalize("NFC", _INVISIBLE.sub("", text))
