"""The Parquet files in a folder, in their order, and the keys that its subfolders name."""

import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from pyhomals.core.errors import PyhomalsError

# A folder in one of these formats also keeps files that are no longer part of the table, so its
# Parquet files cannot simply be read together.
_TABLE_FORMATS = {
    "_delta_log": "Delta Lake",
    ".hoodie": "Hudi",
    "metadata/*.metadata.json": "Iceberg",
}
_NO_KEY = "__HIVE_DEFAULT_PARTITION__"
_ENDINGS = (".parquet", ".parq", ".pq")


def is_parquet_file(path: Path) -> bool:
    """Text can start with the same four letters."""
    with path.open("rb") as file:
        start = file.read(5)
    return start == b"PAR1\x15" or (start[:4] == b"PAR1" and path.suffix.lower() in _ENDINGS)


def parquet_files(path: Path) -> list[Path]:
    """part.2 comes before part.10. What is hidden, or is not Parquet, is passed over."""
    if not path.is_dir():
        return [path]
    for mark, name in _TABLE_FORMATS.items():
        if any(path.rglob(mark)):
            raise PyhomalsError(
                f"{path} holds a {name} table, whose folder also keeps deleted rows. Export its "
                "present version as plain Parquet."
            )
    shown = (
        each
        for each in path.rglob("*")
        if each.is_file()
        and not any(part[0] in "._" and "=" not in part for part in each.relative_to(path).parts)
    )
    files = [each for each in shown if each.suffix.lower() in _ENDINGS or is_parquet_file(each)]
    if not (files):
        raise PyhomalsError(f"{path} is a folder with no Parquet files in it.")
    return sorted(files, key=lambda each: (_naturally(each.relative_to(path).as_posix()), each))


def _naturally(text: str) -> list[Any]:
    return [int(part) if place % 2 else part for place, part in enumerate(re.split(r"(\d+)", text))]


def folder_keys(path: Path, files: list[Path]) -> dict[str, list[Any]]:
    """Each file's value for each name=value folder: integers, if all are written as those are."""
    found: dict[str, list[Any]] = {}
    for place, file in enumerate(files if path.is_dir() else ()):
        for name, equals, text in (
            part.partition("=") for part in file.parent.relative_to(path).parts
        ):
            if equals:
                found.setdefault(unquote(name), [None] * len(files))[place] = (
                    None if text == _NO_KEY else unquote(text)
                )
    for name, texts in found.items():
        if all(text is None or re.fullmatch(r"0|-?[1-9][0-9]{0,17}", text) for text in texts):
            found[name] = [text and int(text) for text in texts]
    return found
