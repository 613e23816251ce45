"""Tables from files, as people save them."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from pyhomals.core import options
from pyhomals.core.errors import PyhomalsError, listing
from pyhomals.rcompat.text import as_character
from pyhomals.reading import parquet
from pyhomals.reading.cells import check_case
from pyhomals.reading.delimited import read_delimited
from pyhomals.reading.labelled import read_labelled
from pyhomals.reading.r_files import is_r_file, read_r_file
from pyhomals.reading.request import MAX_FILE_BYTES, MISSING_TEXTS, Request, Table, check_size
from pyhomals.reading.workbooks import read_workbook

__all__ = ["MAX_FILE_BYTES", "MISSING_TEXTS", "Table", "read", "read_csv", "read_table"]

_KINDS = {
    b"PK\x03\x04": "Excel",
    b"\xd0\xcf\x11\xe0": "Excel",
    b"$FL2": "SPSS",
    b"$FL3": "SPSS",
    b"<stata_dta>": "Stata",
}
_OPTIONS_OF = {
    "text": {"encoding", "delimiter", "decimal", "header"},
    "Excel": {"sheet", "decimal", "header"},
    "Parquet": {"lazy"},
    "SPSS": {"encoding"},
    "Stata": {"encoding"},
    "R": {"sheet", "encoding"},
}


def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: int | bool | None = None,
    missing: Any = None,
    lazy: bool = False,
) -> Any:
    """The table in a CSV, TSV, Excel, Parquet, SPSS, Stata, .rds or .rda file.

    The kind of file is told from its content. The options settle what the file leaves open, and an
    error names the one that is needed.

    Parameters
    ----------
    sheet : a name, or a position counted from 1
        A workbook's sheet, or a table in an .rda file.
    encoding, delimiter : str
    decimal : {".", ","}
    header : int or False
        The line of the column names, counted from 1. False names the columns V1, V2 and so on.
    missing : texts or numbers
        What stands for a missing value, besides an empty cell. It replaces NA, NaN and #N/A.
    lazy : bool
        Give a Dask DataFrame, for Parquet data of any size. `path` may be a folder of files.
    """
    lazy = options.flag("lazy", lazy)
    given = {name: value for name, value in locals().items() if name != "path"}
    given["lazy"] = lazy or None
    return read(path, **given).frame


def read_csv(path: Path, encoding: str | None = None) -> pd.DataFrame:
    return read_table(path, encoding=encoding)


def read(path: Any, **given: Any) -> Table:
    """`read_table`, with an account of how the file was read."""
    request, kind = _checked(path, **given), "data"
    path = request.path
    try:
        kind = _kind_of(path)
        taken = _OPTIONS_OF[kind] | {"missing"}
        if unused := [
            name for name, value in given.items() if value is not None and name not in taken
        ]:
            raise PyhomalsError(f"{unused[0]}= does not apply to {path}, which holds {kind} data.")
        table = _read(request, kind)
    except PyhomalsError:
        raise
    except MemoryError as error:
        raise PyhomalsError(f"{path} is too large for the memory of this machine.") from error
    except Exception as error:  # each library has errors of its own for a damaged file
        if isinstance(error, OSError) and error.strerror:
            raise PyhomalsError(f"Cannot read {path}: {error.strerror}.") from error
        advice = (
            "Name its encoding with encoding=."
            if isinstance(error, UnicodeError)
            else "In R, save the table alone, with saveRDS()."
            if kind == "R"
            else "Save it again, without a password."
        )
        raise PyhomalsError(f"{path} cannot be read as {kind} ({error}). {advice}") from error

    if request.lazy:
        return table
    frame = table.frame.set_axis([as_character(name) for name in table.frame.columns], axis=1)
    if not frame.columns.is_unique:
        raise PyhomalsError(
            f"{path} repeats the column names {listing(frame.columns[frame.columns.duplicated()])}."
        )
    if kind == "R" and given.get("missing") is not None:
        frame = parquet.blanked(frame, request.missing)
    for name, column in frame.items():
        if column.dtype.kind == "O" and pd.api.types.infer_dtype(column, skipna=True) in (
            "string",
            "categorical",
        ):
            check_case(str(name), column.unique())
    return replace(table, frame=frame, kind=kind)


def _checked(path: Any, **given: Any) -> Request:
    if not isinstance(path, str | os.PathLike):
        raise PyhomalsError(f"path must name a file; got a {type(path).__name__}.")
    chosen = {name: value for name, value in given.items() if value is not None}
    if "decimal" in chosen:
        options.one_of("decimal", chosen["decimal"], [".", ","])
    if "delimiter" in chosen:
        chosen["delimiter"] = delimiter = {"\\t": "\t", "tab": "\t"}.get(
            str(chosen["delimiter"]), chosen["delimiter"]
        )
        if not isinstance(delimiter, str) or len(delimiter) != 1 or delimiter in '"\r\n':
            raise PyhomalsError(f"delimiter must be one character, such as ';'; got {delimiter!r}.")
    if chosen.get("header", False) is not False:
        header = chosen["header"]
        chosen["header"] = (
            1 if header is True else options.whole_number("header, a line number,", header, 1)
        )
    if "missing" in chosen:
        listed = (
            chosen["missing"] if options.is_sequence(chosen["missing"]) else [chosen["missing"]]
        )
        chosen["missing"] = ("", *map(as_character, listed))
    return Request(Path(path).expanduser(), **chosen)


def is_parquet(path: Path) -> bool:
    """A file, or a folder whose first file is one. Text can start with the same four letters."""
    if path.is_dir():
        files = (each for each in path.rglob("[!._]*") if each.is_file())
        return is_parquet(next(files, Path(os.devnull)))
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(5)
    return start == b"PAR1\x15" or (start[:4] == b"PAR1" and path.suffix.lower() == ".parquet")


def _kind_of(path: Path) -> str:
    if is_parquet(path):
        return "Parquet"
    if path.exists() and not (path.is_file() or path.is_dir()):
        # A pipe can be read only once.
        return "text"
    with path.open("rb") as file:
        start = file.read(16)
    check_size(path, path.stat().st_size)
    if start.startswith(b"%PDF"):
        raise PyhomalsError(f"{path} is a PDF document. Save the table as CSV.")
    if found := next((kind for mark, kind in _KINDS.items() if start.startswith(mark)), None):
        return found
    # Before version 13, a Stata file starts with its version, its byte order and a 1.
    if len(start) > 3 and 102 <= start[0] <= 115 and start[1] in (1, 2) and start[2] == 1:
        return "Stata"
    return "SPSS" if path.suffix.lower() == ".por" else "R" if is_r_file(path) else "text"


def _read(request: Request, kind: str) -> Table:
    if kind == "Parquet":
        return parquet.read_parquet(request)
    if kind in ("SPSS", "Stata"):
        return read_labelled(request, kind)
    return {"text": read_delimited, "Excel": read_workbook, "R": read_r_file}[kind](request)
