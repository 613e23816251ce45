"""What was asked of the reader, and what it found."""

from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from pyhomals.core.errors import PyhomalsError

MAX_FILE_BYTES = 2_000_000_000
MISSING_TEXTS = ("", "NA", "NaN", "#N/A")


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


@dataclass(frozen=True)
class Table:
    """A file's table, its kind, and the settings with which it was read, given or found."""

    frame: pd.DataFrame
    kind: str
    settings: dict[str, Any] = field(default_factory=dict)


def check_size(path: Path, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise PyhomalsError(
            f"{path} is too large: the limit is {MAX_FILE_BYTES:,} bytes, unpacked."
        )


def reader(module: str, kind: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        raise PyhomalsError(
            f'Reading {kind} files needs {module}. Run: pip install "pyhomals[files]"'
        ) from error
