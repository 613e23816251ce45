"""What was asked of the reader, and what it found."""

import bz2
import gzip
import lzma
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Ints
from pyhomals.core.errors import PyhomalsError, listing, suggestion
from pyhomals.core.wording import keyword
from pyhomals.rcompat.labelled import Labelled
from pyhomals.reading.missing import MissingCodes

MAX_FILE_BYTES = 2_000_000_000
PIECE_BYTES = 1 << 22
_PACKINGS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh[1-9]1AY&SY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}


@dataclass(frozen=True)
class Request:
    """The arguments of `read_table`, checked. Messages name `path`, and `file` is what is read."""

    path: Path
    file: Path
    missing: MissingCodes
    sheet: str | int | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: int | bool | tuple[int, ...] | None = None
    # A column, or a function that picks one from the names.
    index: Any = None
    lazy: bool = False
    matrix: bool = False
    # The name of the file within a zip.
    member: str = ""

    def index_among(self, names: list[str]) -> str | None:
        if self.index is None or callable(self.index):
            return self.index and self.index(names)
        return names[options.locate("index", self.index, names)]


@dataclass(frozen=True)
class Table:
    """A file's table, its kind, and the settings with which it was read, given or found.

    Attributes
    ----------
    questions : the text that the file has for a column, besides its name
    member : the file's name within a zip
    missing : by column, the codes that were asked for and found
    rows : where the table leaves rows of a sheet out, the number of each that it has, from 1
    """

    frame: pd.DataFrame
    kind: str
    settings: dict[str, Any] = field(default_factory=dict)
    questions: dict[str, str] = field(default_factory=dict)
    rows: Ints | None = None
    member: str = ""
    missing: dict[str, list[str]] = field(default_factory=dict)

    @property
    def codes(self) -> dict[str, dict[str, Any]]:
        """For each column with value labels, the code in the file of each category."""
        labels = {
            str(name): getattr(dtype, "categories", ()) for name, dtype in self.frame.dtypes.items()
        }
        found = {
            name: {str(each): each.code for each in own if isinstance(each, Labelled)}
            for name, own in labels.items()
        }
        return {name: own for name, own in found.items() if own}


def check_size(path: Path, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise PyhomalsError(
            f"{path} is too large: the limit is {MAX_FILE_BYTES:,} bytes, unpacked."
        )


def opened(path: Path) -> Any:
    """A file on disk, unpacked if it is compressed."""
    with path.open("rb") as file:
        start = file.read(10)
    openers = (each for mark, each in _PACKINGS.items() if re.match(mark, start))
    return next(openers, open)(path, "rb")


def pieces(request: Request) -> Iterator[bytes]:
    """The file's bytes, unpacked. Nothing is kept, so a file past the limit costs no memory."""
    size = 0
    with opened(request.file) as file:
        while piece := file.read(PIECE_BYTES):
            size = size + len(piece)
            check_size(request.path, size)
            yield piece


class SeveralTablesError(PyhomalsError):
    """A file has the tables of these `names`, and none was chosen."""

    names: list[str]


def chosen(names: list[str], request: Request, what: str) -> str:
    """The one that `sheet` names or counts to, from 1; without it, the only one."""
    sheet = request.sheet
    if sheet is None and len(names) == 1:
        return names[0]
    if sheet is None:
        error = SeveralTablesError(
            f"{request.path} has {len(names)} {what} ({listing(names)}). Choose one with "
            + keyword("sheet")
            + "."
        )
        error.names = names
        raise error
    if str(sheet) in names and not options.is_whole(sheet):
        return str(sheet)
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise PyhomalsError(
        keyword("sheet", sheet)
        + f" is not among the {what} of {request.path}, which are {listing(names)}, counted "
        f"from 1.{suggestion(sheet, names)}"
    )
