"""Reads a delimited text file, as people save it, for the command."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from unicodedata import normalize

import numpy as np
import pandas as pd

from pyhomals.core.errors import DataWarning, PyhomalsError, listing, warn
from pyhomals.core.progress import Progress

MAX_FILE_BYTES = 2_000_000_000
MISSING_TEXTS = ("", "NA", "NaN", "#N/A")

_DELIMITERS = "\t;,|"
_SAMPLE_ROWS = 200
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = (
    b"PK\x03\x04",
    b"\xd0\xcf\x11\xe0",
    b"\x1f\x8b",
    b"PAR1",
    b"$FL2",
    b"%PDF",
    b"<stata_dta>",
)
# Ways to write a number: a pattern, the thousands separator and the decimal mark.
_POINT = (r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf)", "", ".")
_GROUPED_POINT = (r"[-+]?([1-9]\d{0,2}(,\d{3})+|\d+)(\.\d+)?", ",", ".")
_COMMA = (r"[-+]?([1-9]\d{0,2}(\.\d{3})+|\d+)(,\d+)?(e[-+]?\d+)?", ".", ",")
_THOUSANDS_GAP = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_THOUSAND_OR_FRACTION = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")

Row = tuple[int, list[str]]  # a line number and the cells on it


def read_csv(path: Path, encoding: str | None = None) -> pd.DataFrame:
    """The table in a CSV or TSV file, with numbers as numbers and only blanks and NA missing."""
    text = _decode(path, encoding)
    try:
        delimiter, text = _delimiter(text)
        rows = list(_rows(text, delimiter))
    except csv.Error as error:
        raise PyhomalsError(f"{path} cannot be read as CSV: {error}.") from error
    names, body = _header_and_body(rows, path)

    if len(names) == 1:
        raise PyhomalsError(
            f"{path} has a single column. Part its values with commas, semicolons or tabs."
        )
    if len(set(names)) < len(names) and all(re.fullmatch(_POINT[0], name) for name in names):
        raise PyhomalsError(f"{path} starts with numbers. Add a first line of column names.")

    columns = zip(*(cells for _, cells in body), strict=True)
    index, table = None, []
    for place, (name, cells) in enumerate(zip(names, columns, strict=True)):
        if name:
            table.append(_column(name, cells, delimiter))
        elif not any(cell.strip() for cell in cells):
            continue
        elif not table and index is None:
            index = pd.Index([cell.strip() for cell in cells])  # R's row names
        else:
            raise PyhomalsError(f"Column {place + 1} of {path} has values but no name. Name it.")
    frame = pd.concat(table, axis=1) if table else pd.DataFrame(index=range(len(body)))
    return frame if index is None else frame.set_axis(index)


def _decode(path: Path, encoding: str | None) -> str:
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise PyhomalsError(f"{path} is too large: the limit is {MAX_FILE_BYTES:,} bytes.")
        raw = path.read_bytes()
    except OSError as error:
        raise PyhomalsError(f"Cannot read {path}: {error.strerror}.") from error
    not_text = PyhomalsError(f"{path} is not a text file. Save the table as CSV.")
    if raw.startswith(_NOT_TEXT):
        raise not_text

    known = encoding or next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)
    if known is None and raw[:100].count(0) > len(raw[:100]) // 4:
        known = "utf-16-be" if raw[:100:2].count(0) > raw[1:100:2].count(0) else "utf-16-le"
    try:
        text = raw.decode(known or "utf-8")
    except LookupError as error:
        raise PyhomalsError(f"--encoding {encoding!r} is not a known encoding.") from error
    except UnicodeError as error:
        if known:
            raise PyhomalsError(
                f"{path} is not {known} text ({error}). Save the table as CSV, or name its "
                "encoding with --encoding."
            ) from error
        text = raw.decode("cp1252", errors="backslashreplace")
        warn(
            f"{path} is not UTF-8, and was read as Windows-1252. If its labels look wrong, name "
            "its encoding with --encoding.",
            DataWarning,
        )
    if "\0" in text:
        raise not_text
    return text.lstrip("\ufeff").rstrip("\x1a")


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that are not blank."""
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    with Progress("Reading rows") as progress:
        for cells in reader:
            if any(map(str.strip, cells)):
                yield reader.line_num, cells
            progress.step()


def _delimiter(text: str) -> tuple[str, str]:
    """The delimiter that splits the first rows most evenly, and the text without a sep= line."""
    if declared := re.match(r'"?sep=([^\r\n"])"?[ \t,;]*(?=[\r\n])', text, re.IGNORECASE):
        return declared[1], text[declared.end() :]

    def evenness(delimiter: str) -> int:
        rows = islice(_rows(text[: 1 << 20], delimiter), _SAMPLE_ROWS)
        widths = Counter(len(cells) for _, cells in rows if len(cells) > 1)
        return max(widths.values(), default=0)

    return max(_DELIMITERS, key=evenness), text


def _header_and_body(rows: list[Row], path: Path) -> tuple[list[str], list[Row]]:
    if len(rows) < 2:
        raise PyhomalsError(f"{path} has no rows of data below a header.")
    used = [_used_width(cells) for _, cells in rows[:_SAMPLE_ROWS]]
    usual = sorted(used)[len(used) // 2]
    # A title fills only the left of its line. R's header may lack one cell, above the row names.
    first = next(
        place for place, width in enumerate(used) if width >= max(usual - 1, min(usual, 2))
    )
    if first == len(rows) - 1:
        first = 0
    if first:
        warn(f"The text above line {rows[first][0]} of {path} was taken for a title.", DataWarning)

    names, body = [cell.strip() for cell in rows[first][1]], rows[first + 1 :]
    if all(len(cells) == len(names) + 1 for _, cells in body):
        ends_in_delimiter = not any(cells[-1].strip() for _, cells in body)
        names = [*names, ""] if ends_in_delimiter else ["", *names]
    if re.fullmatch(r"(grand )?totals?:?", body[-1][1][0].strip(), re.IGNORECASE):
        warn(
            f"Line {body[-1][0]} of {path} looks like a row of totals, but is analysed as data. "
            "Remove it if it is one.",
            DataWarning,
        )
    needed = _used_width(names)
    for line, cells in body:
        if len(cells) != len(names):
            if len(cells) < needed or _used_width(cells) > len(names):
                raise PyhomalsError(
                    f"Line {line} of {path} has {len(cells)} values, but the header has {needed}. "
                    "Mend or remove that line."
                )
            cells[:] = [*cells, *[""] * len(names)][: len(names)]
    return names, body


def _used_width(cells: list[str]) -> int:
    return max((place for place, cell in enumerate(cells, start=1) if cell.strip()), default=0)


def _column(name: str, cells: tuple[str, ...], delimiter: str) -> "pd.Series[float]":
    codes, distinct = pd.factorize(np.array(cells, dtype=object))
    texts = [text.strip() for text in distinct]
    present = [text for text in dict.fromkeys(texts) if text not in MISSING_TEXTS]
    numbers = _numbers(name, present, delimiter)
    if numbers is None:
        labels = [None if text in MISSING_TEXTS else text for text in texts]
        return pd.Series(np.array(labels, dtype=object)[codes], name=name)
    values = np.array([float(numbers.get(text, "nan")) for text in texts])
    if all(re.fullmatch(r"[-+]?\d{1,15}", number) for number in numbers.values()):
        return pd.Series(pd.array(values, dtype="Int64").take(codes), name=name)
    return pd.Series(values[codes], name=name)


def _numbers(name: str, texts: list[str], delimiter: str) -> dict[str, str] | None:
    """Each text as Python would write the number, or None if this is a column of text."""
    plain = {
        text: _THOUSANDS_GAP.sub("", normalize("NFKC", text).replace("\u2212", "-"))
        for text in texts
    }
    # "1,234" is a thousand where commas part the cells, and a fraction where they do not.
    with_commas = (_GROUPED_POINT, _COMMA) if delimiter == "," else (_COMMA, _GROUPED_POINT)
    fewest_words = texts
    for pattern, thousands, decimal in (_POINT, *with_commas):
        is_number = re.compile(pattern, re.IGNORECASE | re.ASCII).fullmatch
        words = [text for text in texts if not is_number(plain[text])]
        if not words:
            numbers = {
                text: plain[text].replace(thousands, "").replace(decimal, ".") for text in texts
            }
            if delimiter == ";" or (delimiter, decimal) == (",", ","):
                _check_marks(name, numbers, delimiter)
            _check_merged(name, numbers)
            return numbers
        fewest_words = min(fewest_words, words, key=len)
    if 2 * len(fewest_words) < len(texts) or any(map(_is_accounting_negative, fewest_words)):
        warn(
            f"Column {name!r} holds numbers but for {listing(fewest_words)}, so it is read as "
            "text. Write those as plain numbers, or leave the cells empty if they are missing.",
            DataWarning,
        )
    return None


def _is_accounting_negative(text: str) -> bool:
    return bool(re.fullmatch(r"\([\d.,]+\)|[\d.,]+-", text))


def _check_marks(name: str, numbers: dict[str, str], delimiter: str) -> None:
    """Between semicolons 1.880 may well be a thousand, and between commas "1,2" a list."""
    marked = [text for text in numbers if "." in text or "," in text]
    if delimiter == ",":
        advice = "If it is a list of answers, part them with another sign."
    elif 0 < len(marked) < len(numbers) and all(map(_THOUSAND_OR_FRACTION.fullmatch, marked)):
        advice = "If that is a thousands separator, save the file without it."
    else:
        return
    warn(
        f"In column {name!r}, {marked[0]!r} was read as {numbers[marked[0]]}, with a decimal "
        f"mark. {advice}",
        DataWarning,
    )


def _check_merged(name: str, numbers: dict[str, str]) -> None:
    """Codes such as 1.1 and 1.10 differ as text, but not as numbers."""
    spellings: dict[float, str] = {}
    for text, number in numbers.items():
        if (first := spellings.setdefault(float(number), text)) != text:
            warn(
                f"In column {name!r}, {first!r} and {text!r} were read as the same number. If "
                "they are different codes, put a letter before each.",
                DataWarning,
            )
            return
