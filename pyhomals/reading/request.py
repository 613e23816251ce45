"""What was asked of the reader, and what it found."""

import bz2
import gzip
import lzma
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from pyhomals.core.errors import PyhomalsError

MAX_FILE_BYTES = 2_000_000_000
MISSING_TEXTS = ("", "NA", "NaN", "#N/A")
_PACKINGS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh[1-9]1AY&SY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_PIECE = 1 << 24


@dataclass(frozen=True)
class Request:
    """The arguments of `read_table`, checked."""

    path: Path
    sheet: str | int | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: int | bool | None = None
    missing: tuple[str, ...] = MISSING_TEXTS
    lazy: bool = False


@dataclass(frozen=True)
class Table:
    """A file's table, its kind, and the settings with which it was read, given or found.

    `codes` has, for each column with value labels, the code in the file of each category.
    """

    frame: pd.DataFrame
    kind: str
    settings: dict[str, Any] = field(default_factory=dict)
    codes: dict[str, dict[str, Any]] = field(default_factory=dict)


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


def unpacked(path: Path) -> bytes:
    if not path.is_file():
        return path.read_bytes()
    raw = bytearray()
    with opened(path) as file:
        while piece := file.read(min(_PIECE, MAX_FILE_BYTES + 1)):
            raw += piece
            check_size(path, len(raw))
    return bytes(raw)


def reader(module: str, kind: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        raise PyhomalsError(
            f'Reading {kind} files needs {module}. Run: pip install "pyhomals[files]"'
        ) from error
