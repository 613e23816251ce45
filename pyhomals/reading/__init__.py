"""Tables from files, as people save them."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, overload

import pandas as pd

from pyhomals.core import options
from pyhomals.core.errors import PyhomalsError, listing, warn
from pyhomals.core.keywords import naming_keywords
from pyhomals.core.wording import keyword
from pyhomals.rcompat.text import as_character
from pyhomals.reading import kinds, parquet
from pyhomals.reading.cells import case_warnings
from pyhomals.reading.delimited import read_delimited
from pyhomals.reading.labelled import read_labelled
from pyhomals.reading.matrices import whole_matrix
from pyhomals.reading.missing import MISSING_TEXTS, MissingCodes
from pyhomals.reading.r_files import read_r_file
from pyhomals.reading.request import MAX_FILE_BYTES, Request, Table
from pyhomals.reading.workbooks import read_workbook

__all__ = [
    "MAX_FILE_BYTES",
    "MISSING_TEXTS",
    "Table",
    "read",
    "read_csv",
    "read_matrix",
    "read_table",
]

_OPTIONS_OF = {
    "text": {"encoding", "delimiter", "decimal", "header"},
    "Excel": {"sheet", "decimal", "header"},
    "Parquet": {"lazy"},
    "Feather": set(),
    "R": {"sheet", "encoding"},
    **{kind: {"encoding"} for kind in ("SPSS", "Stata", "SAS")},
}
_READERS = {
    "text": read_delimited,
    "Excel": read_workbook,
    "Parquet": parquet.read_parquet,
    "Feather": parquet.read_feather,
    "R": read_r_file,
}


class Questions(dict[str, str]):
    """Texts by column. pandas would copy a plain dict of `attrs` at every step."""

    def __deepcopy__(self, memo: Any) -> "Questions":
        return self


@naming_keywords
@overload
def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = ...,
    encoding: str | None = ...,
    delimiter: str | None = ...,
    decimal: str | None = ...,
    header: int | bool | tuple[int, ...] | None = ...,
    missing: Any = ...,
    index: str | int | None = ...,
    lazy: Literal[False] = ...,
) -> pd.DataFrame: ...


# Dask is optional, so its frame is not named here.
@overload
def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = ...,
    encoding: str | None = ...,
    delimiter: str | None = ...,
    decimal: str | None = ...,
    header: int | bool | tuple[int, ...] | None = ...,
    missing: Any = ...,
    index: str | int | None = ...,
    lazy: bool,
) -> Any: ...


def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: int | bool | tuple[int, ...] | None = None,
    missing: Any = None,
    index: str | int | None = None,
    lazy: bool = False,
) -> Any:
    """The table in a CSV, TSV, Excel, Parquet, Feather, SPSS, Stata, SAS or R file, or in a zip.

    The kind of file is told from its content. The options settle what the file leaves open, and an
    error names the one that is needed. Question texts and variable labels are in the table's
    ``attrs["questions"]``.

    Parameters
    ----------
    path : str or Path
    sheet : a name, or a position counted from 1
        A workbook's sheet, or one of several tables in an .rda file or a zip.
    encoding, delimiter : str
    decimal : {".", ","}
    header : a line, several, or False
        The line of the column names, counted from 1, and then any lines of questions or items.
        False names the columns V1, V2 and so on.
    missing : texts or numbers, or a dict of them by column
        What stands for a missing value, besides an empty cell. It replaces NA, NaN and #N/A. A key
        is a column, a tuple of columns, or None for all.
    index : a column
        An identifier, which names the rows and is then no column. Its text is kept as it is.
    lazy : bool
        Give a Dask DataFrame, for Parquet data of any size. `path` may be a folder of files.

    Returns
    -------
    DataFrame
        A Dask one with ``lazy=True``.

    References
    ----------
    The manual's page "Reading files".

    Examples
    --------
    >>> import pyhomals as ph
    >>> import pathlib, tempfile
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = pathlib.Path(folder.name, "data.csv")
    >>> _ = path.write_bytes(b"age;vote\\n31,5;yes\\n40;no")
    >>> ph.read_table(path).to_dict("list")
    {'age': [31.5, 40.0], 'vote': ['yes', 'no']}
    >>> folder.cleanup()
    """
    frame = read(
        path,
        sheet=sheet,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        header=header,
        missing=missing,
        index=index,
        lazy=options.flag("lazy", lazy) or None,
    ).frame
    return frame if index is None else frame.drop(columns=frame.index.name)


@naming_keywords
def read_matrix(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    missing: Any = None,
) -> pd.DataFrame:
    """The table of dissimilarities or similarities in a file.

    It may be a square or either triangle, with or without its diagonal and its labels, or R's
    ``dist``. The kinds of file are those of `read_table`.

    Parameters
    ----------
    path, sheet, encoding, delimiter, decimal, missing
        As for `read_table`.
    header : False, optional
        Says that the first line holds values.

    Returns
    -------
    DataFrame (n, n)
        A triangle is mirrored, and a diagonal that is absent is 0.

    References
    ----------
    The manual's page "Reading files".

    Examples
    --------
    >>> import pyhomals as ph
    >>> import pathlib, tempfile
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = pathlib.Path(folder.name, "data.csv")
    >>> _ = path.write_bytes(b"a\\nb,1\\nc,2,3")
    >>> ph.read_matrix(path).loc["a"].tolist()
    [0.0, 1.0, 2.0]
    >>> folder.cleanup()
    """
    return read(
        path,
        sheet=sheet,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        header=header,
        missing=missing,
        matrix=True,
    ).frame


def read_csv(path: Path, encoding: str | None = None) -> pd.DataFrame:
    return read_table(path, encoding=encoding)


def read(path: Any, **given: Any) -> Table:
    """`read_table`, with an account of how the file was read. An `index` is also a column.

    An option that is None was not given.
    """
    request = _checked(path, **given)
    path, kind = request.path, "data"
    try:
        with kinds.on_disk(request) as request:
            kind, extension = kinds.kind_of(request)
            _refuse_unused(given, request, path, kind)
            if kind in _READERS:
                table = _READERS[kind](request)
            else:
                table = read_labelled(request, kind, extension)
    except PyhomalsError:
        raise
    except Exception as error:  # each library has errors of its own for a damaged file
        if type(error).__name__ == "PasswordError":
            kinds.refuse_password(request)
        raise _failure(error, path, kind) from error

    if request.matrix:
        # Text files and sheets come back as a full square. Other kinds may hold only a triangle.
        frame = table.frame if kind in ("text", "Excel") else whole_matrix(table.frame, request)
        request.missing.warn_of_unmatched()
        return replace(table, frame=frame, kind=kind, member=request.member)
    return table if request.lazy else _finished(replace(table, kind=kind), request)


def _refuse_unused(given: dict[str, Any], request: Request, path: Path, kind: str) -> None:
    """Refuse an option that does not apply to this kind of file, since it must be a mistake."""
    taken = _OPTIONS_OF[kind] | {"missing", "index", "matrix"}
    if request.member:
        # A file in a zip is unpacked for a moment only, so it cannot be read later.
        taken.discard("lazy")
    for name, value in given.items():
        # In a zip of several tables, `sheet` has chosen one and is gone from the request.
        if value is not None and name not in taken and getattr(request, name) is not None:
            raise PyhomalsError(f"{name}= does not apply to {path}, which holds {kind} data.")


def _failure(error: Exception, path: Path, kind: str) -> PyhomalsError:
    """Our error for one that a library raised while it read the file."""
    if isinstance(error, MemoryError):
        return PyhomalsError(f"{path} is too large for the memory of this machine.")
    if isinstance(error, ImportError):
        return PyhomalsError(f"Reading {kind} files needs {error.name}. Install pyhomals again.")
    if isinstance(error, OSError) and error.strerror:
        return PyhomalsError(f"Cannot read {path}: {error.strerror}.")
    advice: str
    if isinstance(error, UnicodeError):
        advice = "Name its encoding with " + keyword("encoding") + "."
    elif kind == "R":
        advice = "In R, save the table alone, with saveRDS()."
    else:
        advice = "It may be damaged: save it again."
    return PyhomalsError(f"{path} cannot be read as {kind} ({error}). " + advice)


def _finished(table: Table, request: Request) -> Table:
    """The table with its column names as text, its index set, and its questions attached."""
    frame = table.frame
    names = [as_character(name) for name in frame.columns]
    frame.columns = pd.Index(names)
    if not frame.columns.is_unique:
        repeated = listing(frame.columns[frame.columns.duplicated()])
        raise PyhomalsError(f"{request.path} repeats the column names {repeated}.")
    index = request.index_among(names)
    if index is not None and frame.index.name != index:
        frame.index = pd.Index(frame[index], name=index)
    # The readers of text and of sheets have looked at the spellings already.
    if table.kind not in ("text", "Excel"):
        _warn_of_spellings(frame)
    request.missing.warn_of_unmatched()
    if table.questions:
        frame.attrs["questions"] = Questions(table.questions)
    matched = {
        name: sorted(code.text for code in own)
        for name, own in request.missing.matched.items()
        if own
    }
    return replace(table, member=request.member, missing=matched)


def _warn_of_spellings(frame: pd.DataFrame) -> None:
    """Warn of labels in one column that differ only in their case."""
    for name, column in frame.items():
        if column.dtype.kind != "O" or name == frame.index.name:
            continue
        if pd.api.types.infer_dtype(column, skipna=True) in ("string", "categorical"):
            for message in case_warnings(str(name), column.unique()):
                warn(message)


def _checked(path: Any, **given: Any) -> Request:
    if not isinstance(path, str | os.PathLike):
        raise PyhomalsError(f"path must name a file; got a {type(path).__name__}.")
    chosen = {name: value for name, value in given.items() if value is not None}
    if "decimal" in chosen:
        options.one_of("decimal", chosen["decimal"], [".", ","])
    if "delimiter" in chosen:
        chosen["delimiter"] = _checked_delimiter(chosen["delimiter"])
    if chosen.get("header", False) is not False:
        chosen["header"] = _checked_header(chosen["header"])
    file = Path(path).expanduser()
    return Request(file, file, MissingCodes(chosen.pop("missing", None)), **chosen)


def _checked_delimiter(given: Any) -> str:
    """A tab is hard to type in a shell, so it may be spelt out."""
    delimiter = "\t" if str(given) in ("\\t", "tab") else given
    if not isinstance(delimiter, str) or len(delimiter) != 1 or delimiter in '"\r\n':
        raise PyhomalsError(f"delimiter must be one character, such as ';'; got {delimiter!r}.")
    return delimiter


def _checked_header(header: Any) -> int | tuple[int, ...]:
    """The argument `header` as one line number, or a tuple of several."""
    if header is True:
        return 1
    listed = header if options.is_sequence(header) and len(header) else [header]
    lines = [options.whole_number("header, a line number,", each, 1) for each in listed]
    return tuple(dict.fromkeys(lines)) if len(lines) > 1 else lines[0]
