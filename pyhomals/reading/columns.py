"""The cells below a header, column by column, with each distinct text kept once."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pyhomals.core.arrays import Flags, Ints
from pyhomals.core.threads import Workers, cores
from pyhomals.rcompat.text import tidy
from pyhomals.reading.measurements import Measured, NotPlainError, measured

MOST_THREADS = 4


class Row(NamedTuple):
    """The line on which it starts, and its number as a spreadsheet shows it, both from 1."""

    line: int
    number: int
    cells: list[str]

    @property
    def width(self) -> int:
        """Up to its last cell that is not blank."""
        return max((place for place, cell in enumerate(self.cells, 1) if cell.strip()), default=0)


class Texts(NamedTuple):
    """Arrow strings, and each row's place among them. Without `codes` they are the rows' own."""

    texts: Any
    codes: Ints | None

    @classmethod
    def of(cls, cells: Any) -> "Texts":
        if not pa.types.is_dictionary(cells.type):
            return cls(cells, None)
        return cls(cells.dictionary, cells.indices.to_numpy().astype(_code_type(cells.dictionary)))

    def by_row(self, by_text: Any) -> Any:
        if self.codes is None:
            return by_text
        # Indexing spares NumPy a copy of the codes as 64-bit integers.
        return by_text[self.codes] if isinstance(by_text, np.ndarray) else by_text.take(self.codes)

    def among(self, texts: Sequence[str]) -> Flags:
        found = flags(pc.is_in(self.texts, pa.array(texts, self.texts.type)))
        return self.by_row(found) if found.any() else np.zeros(1, dtype=bool)

    def at(self, row: int) -> str:
        return self.texts[row if self.codes is None else int(self.codes[row])].as_py()

    def at_rows(self, rows: Flags) -> "Texts":
        if self.codes is None:
            return Texts(self.texts.filter(pa.array(rows)), None)
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.texts)) > 0
        return Texts(
            self.texts.filter(pa.array(used)), (used.cumsum() - 1).astype(codes.dtype).take(codes)
        )


Column = Texts | Measured


def _code_type(texts: Any) -> Any:
    return np.min_scalar_type(-len(texts) - 1)


def flags(array: Any) -> Flags:
    return array.to_numpy(zero_copy_only=False)


def may_hold(texts: Any, *marks: bytes) -> bool:
    """A scan of the raw bytes, which spares most columns a slower look at each text."""
    buffer = texts.buffers()[2]
    raw = b"" if buffer is None else buffer.to_pybytes()
    return any(not raw.isascii() if mark == b"" else mark in raw for mark in marks)


def mapped(texts: Any, chosen: Any, function: Any) -> Any:
    """The texts, with a Python function applied to the `chosen` ones."""
    changed = pa.array([function(text) for text in texts.filter(chosen).to_pylist()], texts.type)
    return pc.replace_with_mask(texts, chosen, changed)


def _tidied(texts: Any) -> Any:
    if may_hold(texts, b" ", b"\t", b"\n", b"\x0b", b"\x0c"):
        texts = pc.ascii_trim_whitespace(texts)
    return (
        mapped(texts, pc.invert(pc.string_is_ascii(texts)), tidy) if may_hold(texts, b"") else texts
    )


class Block(NamedTuple):
    """Some rows, by column. `uneven` has the line, cells and used width of those of odd length."""

    columns: list[Any]
    lines: Ints
    numbers: Ints
    uneven: list[tuple[int, int, int]]


class Shape(NamedTuple):
    """The cells in a row, and the decimal mark of each column that is read as a measurement."""

    width: int
    marks: dict[int, str]
    missing: Sequence[str]

    def block(self, cells: Sequence[Any], lines: Ints, numbers: Ints) -> Block:
        """A block made from columns of Arrow strings, which may be dictionary-encoded."""
        columns = [
            measured(own, self.marks[place], self.missing) if place in self.marks else Texts.of(own)
            for place, own in enumerate(cells)
        ]
        if others := [place for place, own in enumerate(columns) if own is None]:
            raise NotPlainError(others)
        return Block(columns, lines.astype(np.int32), numbers.astype(np.int32), [])

    def of_rows(self, rows: Sequence[Row]) -> list[Block]:
        """Blocks made from rows of cells. Each row is cut or padded to the table's width."""
        if not rows:
            return []
        width = self.width
        evened = (
            row.cells if len(row.cells) == width else (row.cells + [""] * width)[:width]
            for row in rows
        )
        plain = enumerate(pa.array(own, pa.string()) for own in zip(*evened, strict=True))
        cells = [own if place in self.marks else own.dictionary_encode() for place, own in plain]
        block = self.block(cells, *np.array([row[:2] for row in rows]).T)
        block.uneven.extend(
            (row.line, len(row.cells), row.width) for row in rows if len(row.cells) != width
        )
        return [block]


def joined(blocks: list[Block], place: int) -> Column:
    """One column, tidied. Its parts are taken out of the blocks, to free them."""
    parts = [block.columns[place] for block in blocks]
    for block in blocks:
        block.columns[place] = None
    if isinstance(parts[0], Measured):
        values, lengths, marks = zip(*parts, strict=True)
        return Measured(np.concatenate(values), np.concatenate(lengths), marks[0])
    if any(part.codes is None for part in parts):
        cells = [part.by_row(part.texts).cast(pa.large_string()) for part in parts]
        return Texts(_tidied(pa.concat_arrays(cells)), None)
    raw = pa.concat_arrays(
        [part.texts.cast(pa.large_string()) for part in parts]
    ).dictionary_encode()
    merged = Texts.of(_tidied(raw.dictionary).dictionary_encode())
    places, first, codes = merged.codes.take(raw.indices.to_numpy()), 0, []  # type: ignore[union-attr]
    for part in parts:
        end = first + len(part.texts)
        codes.append(part.by_row(places[first:end]))
        first = end
    return Texts(merged.texts, np.concatenate(codes))


def in_threads(function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
    """Arrow's kernels let go of Python's lock."""
    with Workers(cores(MOST_THREADS)) as pool:
        return pool.map(function, items)
