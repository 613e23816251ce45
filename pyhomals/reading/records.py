"""Splits delimited text into cells, a block at a time.

Arrow parses every block that is plain CSV. Python's reader, which is slower and more forgiving,
takes the first rows and any other block, so the two never disagree on a file.
"""

import csv
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future
from functools import partial
from itertools import islice

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from pyhomals.core.arrays import Ints
from pyhomals.core.progress import Progress
from pyhomals.core.threads import Workers, cores
from pyhomals.reading.columns import MOST_THREADS, Block, Row, Shape

_QUOTE, _NEWLINE = b'"\n'
# A column with more distinct texts than this share of a block's rows is kept cell by cell.
_MOSTLY_DISTINCT, _ROWS_TO_JUDGE = 0.7, 1_000


def whole_lines(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Blocks that end with a line, whose ends are all LF. Files that were joined leave marks."""
    held: list[bytes] = []
    for piece in pieces:
        # Do not cut after a CR at the very end: its LF may come with the next piece.
        if end := max(piece.rfind(b"\n"), piece.rfind(b"\r", 0, -1)) + 1:
            yield _plain_lines(b"".join([*held, memoryview(piece)[:end]]))
            held = []
        held.append(piece[end:])
    if rest := b"".join(held).rstrip(b"\x1a"):
        yield _plain_lines(rest).removesuffix(b"\n") + b"\n"


def _plain_lines(block: bytes) -> bytes:
    if b"\r" in block:
        block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return block.replace(b"\xef\xbb\xbf", b"") if b"\xef" in block else block


class Records:
    """`start` counts the lines and records before. `unclosed` is the line of a quote left open."""

    def __init__(
        self, blocks: Iterator[bytes], delimiter: str, start: tuple[int, int] = (0, 0)
    ) -> None:
        self._blocks, self._delimiter = blocks, delimiter
        self._block, self._at, self._ended = b"", 0, False
        (self._line, self._number), self.unclosed = start, 0
        self._reader = csv.reader(self._lines(), delimiter=delimiter, skipinitialspace=True)

    def _has_more(self) -> bool:
        if self._at == len(self._block):
            self._block, self._at = next(self._blocks, b""), 0
        return bool(self._block)

    def _lines(self) -> Iterator[str]:
        while self._has_more():
            start, self._at = self._at, self._block.index(b"\n", self._at) + 1
            self._line += 1
            yield self._block[start : self._at].decode()
        self._ended = True

    def rows(self, one_block: bool = False) -> Iterator[Row]:
        """The rows that are not blank. With `one_block`, only a quoted cell reads into the next."""
        block = self._block
        while not one_block or (self._block is block and self._at < len(block)):
            line = self._line + 1
            cells = next(self._reader, None)
            if cells is None:
                return
            self._number += 1
            self.unclosed = line if self._ended else 0
            if any(map(str.strip, cells)):
                yield Row(line, self._number, cells)

    def first(self, count: int) -> list[Row]:
        return list(islice(self.rows(), count))

    def rest(self, shape: Shape) -> list[Block]:
        """Threads parse the plain blocks, while the next ones are found."""
        distinct, found, pending = set(shape.marks), [], deque[Future[list[Block]]]()
        with Progress("Reading rows") as progress, Workers(cores(MOST_THREADS)) as pool:
            while self._has_more():
                text = self._block[self._at :]
                size, ends = _plain_records(text, self._delimiter)
                if size:
                    lines, start = int(ends[-1]), (self._line, self._number)
                    work = partial(
                        _parsed, text[:size], self._delimiter, shape, distinct, ends, start
                    )
                    self._at, self._line, self._number = (
                        self._at + size,
                        self._line + lines,
                        self._number + len(ends),
                    )
                else:
                    work = partial(shape.of_rows, list(self.rows(one_block=True)))
                pending.append(pool.submit(work))
                if len(pending) > pool.count:
                    found += pending.popleft().result()
                progress.step()
            return found + [block for each in pending for block in each.result()]


def _parsed(
    text: bytes,
    delimiter: str,
    shape: Shape,
    distinct: set[int],
    ends: Ints,
    start: tuple[int, int],
) -> list[Block]:
    """`distinct` gathers the columns whose texts hardly repeat."""
    words = pa.dictionary(pa.int32(), pa.string())
    types = {
        str(place): pa.string() if place in distinct else words for place in range(shape.width)
    }
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(text),
            arrow_csv.ReadOptions(
                use_threads=False, column_names=list(types), block_size=len(text) + 1
            ),
            arrow_csv.ParseOptions(
                delimiter=delimiter,
                newlines_in_values=ends[-1] > len(ends),
                ignore_empty_lines=False,
            ),
            arrow_csv.ConvertOptions(check_utf8=False, column_types=types),
        )
    except pa.ArrowInvalid:
        return shape.of_rows(list(Records(iter([text]), delimiter, start).rows()))
    columns = [column.chunk(0) for column in table.columns]
    for place, cells in enumerate(columns if len(table) >= _ROWS_TO_JUDGE else ()):
        if cells.type == words and len(cells.dictionary) > _MOSTLY_DISTINCT * len(cells):
            distinct.add(place)
    return [
        shape.block(
            columns, start[0] + 1 + np.append(0, ends[:-1]), start[1] + 1 + np.arange(len(ends))
        )
    ]


def _plain_records(block: bytes, delimiter: str) -> tuple[int, Ints]:
    """The bytes of its whole records, and the lines up to each one's end. 0, unless it is plain."""
    raw = np.frombuffer(block, np.uint8)
    if delimiter == " " or not delimiter.isascii():
        return 0, raw[:0]
    if _QUOTE not in block:
        return len(block), np.arange(1, np.count_nonzero(raw == _NEWLINE) + 1)
    # Quotes open a cell, close it or are doubled. Before the first byte stands the last, a newline.
    ends, quotes = np.flatnonzero(raw == _NEWLINE), np.flatnonzero(raw == _QUOTE)
    edges = np.zeros(256, dtype=bool)
    edges[[ord(delimiter), _QUOTE, _NEWLINE]] = True
    plain = edges[raw[quotes[::2] - 1]].all() and edges[raw[quotes[1::2] + 1]].all()
    outside = np.flatnonzero((np.searchsorted(quotes, ends) % 2 == 0) & plain)
    return int(ends[outside].max(initial=-1)) + 1, outside + 1
