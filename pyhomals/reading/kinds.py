"""Tells the kind of a file from its content, and gets a table out of a zip or a pipe."""

import shutil
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import NoReturn

from pyhomals.core.errors import PyhomalsError
from pyhomals.reading.folders import is_parquet_file
from pyhomals.reading.r_files import is_r_file
from pyhomals.reading.request import PIECE_BYTES, Request, check_size, chosen, opened, pieces

# By a file's first bytes: its kind, and its usual extension.
_MARKS = {
    b"PK\x03\x04": ("Excel", "xlsx"),
    b"\xd0\xcf\x11\xe0": ("Excel", "xls"),
    b"$FL2": ("SPSS", "sav"),
    b"$FL3": ("SPSS", "sav"),
    b"<stata_dta>": ("Stata", "dta"),
    bytes(12) + b"\xc2\xea\x81\x60": ("SAS", "sas7bdat"),
    b"HEADER RECORD*******LIB": ("SAS", "xport"),
    b"ARROW1\0": ("Feather", "feather"),
    b"FEA1\0": ("Feather", "feather"),
}
_IN_A_WORKBOOK = {"[Content_Types].xml", "mimetype"}
_TABLES = (
    "csv tsv tab xlsx xls xlsb xlsm ods sav zsav por dta sas7bdat xpt parquet feather rds rda rdata"
)


def kind_of(request: Request) -> tuple[str, str]:
    file = request.file
    if file.is_dir() or is_parquet_file(file):
        return "Parquet", "parquet"
    with file.open("rb") as raw:
        start = raw.read(32)
    check_size(request.path, file.stat().st_size)
    if start.startswith(b"%PDF"):
        raise PyhomalsError(f"{request.path} is a PDF document. Save the table as CSV.")
    locked_book = (
        start.startswith(b"\xd0\xcf")
        and "EncryptedPackage".encode("utf-16-le") in file.read_bytes()
    )
    if locked_book or (start[8:17] == b"ENCRYPTED" and start[1] == 0):
        refuse_password(request)
    if found := next((kind for mark, kind in _MARKS.items() if start.startswith(mark)), None):
        return found
    if _is_old_stata(start):
        return "Stata", "dta"
    if file.suffix.lower() == ".por":
        return "SPSS", "por"
    return ("R", "rds") if is_r_file(file) else ("text", "csv")


def refuse_password(request: Request) -> NoReturn:
    raise PyhomalsError(f"{request.path} has a password. Save it again without one.")


@contextmanager
def on_disk(request: Request) -> Iterator[Request]:
    """The request, pointing to a plain file. A pipe or a file in a zip is first copied to one."""
    path = request.path
    is_pipe = path.exists() and not (path.is_file() or path.is_dir())
    if not is_pipe and not _is_archive(path):
        with _unpacked(request) as ready:
            yield ready
        return
    with TemporaryDirectory() as folder:
        if is_pipe:
            file = Path(folder, "table")
            with path.open("rb") as source, file.open("wb") as copy:
                while piece := source.read(PIECE_BYTES):
                    check_size(path, copy.tell() + copy.write(piece))
            with _unpacked(replace(request, file=file)) as ready:
                yield ready
            return
        with zipfile.ZipFile(path) as archive:
            names = _tables_in(archive, path)
            member = archive.getinfo(chosen(names, request, "tables") if names[1:] else names[0])
            check_size(path, member.file_size)
            if member.flag_bits & 1:
                refuse_password(request)
            file = Path(folder, "table").with_suffix(PurePosixPath(member.filename).suffix)
            with archive.open(member) as source, file.open("wb") as copy:
                shutil.copyfileobj(source, copy)
        yield replace(
            request, file=file, sheet=None if names[1:] else request.sheet, member=member.filename
        )


@contextmanager
def _unpacked(request: Request) -> Iterator[Request]:
    """Text and R's files are unpacked as they are read. Other compressed files need a copy."""
    if not _is_packed_binary(request.file):
        yield request
        return
    with TemporaryDirectory() as folder:
        file = Path(folder, "table").with_suffix(Path(request.file.stem).suffix)
        with file.open("wb") as copy:
            copy.writelines(pieces(request))
        yield replace(request, file=file)


def _is_packed_binary(file: Path) -> bool:
    if not file.is_file():
        return False
    with file.open("rb") as raw, opened(file) as unpacked:
        start = unpacked.read(32)
        if start == raw.read(32):
            return False
    is_portable = Path(file.stem).suffix.lower() == ".por"
    return start.startswith((*_MARKS, b"PAR1")) or _is_old_stata(start) or is_portable


def _is_old_stata(start: bytes) -> bool:
    """Before version 13, a Stata file starts with its version, its byte order and a 1."""
    return len(start) > 3 and 102 <= start[0] <= 115 and start[1] in (1, 2) and start[2] == 1


def _is_archive(path: Path) -> bool:
    if not path.is_file() or not zipfile.is_zipfile(path):
        return False
    with path.open("rb") as file, zipfile.ZipFile(path) as archive:
        return file.read(2) == b"PK" and not _IN_A_WORKBOOK & set(archive.namelist())


def _tables_in(archive: zipfile.ZipFile, path: Path) -> list[str]:
    """The tables in a zip, by extension. A .txt counts if it is no README and there is no other."""
    files = [
        name
        for name in archive.namelist()
        if not name.endswith("/")
        and not any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(name).parts)
    ]
    for extensions in (_TABLES.split(), ["txt", "dat", ""]):
        found = [
            name
            for name in files
            if PurePosixPath(name.lower()).suffix[1:] in extensions
            and PurePosixPath(name.lower()).stem != "readme"
        ]
        if found:
            return found
    raise PyhomalsError(f"{path} is a zip with no table in it.")
