"""Parquet data, whole or as a Dask DataFrame, and Feather files.

Whole and lazy tables are made of the same pieces, whose types are settled from the footers first.
"""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from pyhomals.core.errors import PyhomalsError
from pyhomals.core.wording import Worded
from pyhomals.rcompat.text import as_character
from pyhomals.reading.folders import folder_keys, parquet_files
from pyhomals.reading.missing import MissingCodes, nullable
from pyhomals.reading.request import Request, Table
from pyhomals.tables.partitions import one_order

# Parquet packs so well that a file's size says little of the memory that it needs.
MAX_CELLS = 500_000_000
PARTITION_CELLS = 10_000_000


class _File(NamedTuple):
    """`gaps` are the columns that may have a null, and `blank` those that have nothing else."""

    path: Path
    schema: Any
    heights: list[int]
    gaps: set[str]
    blank: set[str]


class _Part(NamedTuple):
    """Some row groups of a file, and its values of the folders' keys."""

    path: Path
    groups: list[int]
    keys: dict[str, Any]


def _opened(path: Path) -> Any:
    # Read Spark's times as microseconds. As nanoseconds, those past the year 2262 would overflow.
    return pq.ParquetFile(path, coerce_int96_timestamp_unit="us")


def _footer(path: Path) -> _File:
    try:
        with _opened(path) as file:
            groups = list(map(file.metadata.row_group, range(file.num_row_groups)))
            schema = file.schema_arrow
    except pa.ArrowException as error:
        raise PyhomalsError(
            f"{path} cannot be read as Parquet ({error}). Save it again."
        ) from error
    gaps, blank = set(), set(schema.names)
    for chunk in (group.column(place) for group in groups for place in range(group.num_columns)):
        known = chunk.is_stats_set and chunk.statistics.has_null_count
        if not known or chunk.statistics.null_count:
            gaps.add(chunk.path_in_schema)
        if not known or chunk.statistics.null_count < chunk.num_values:
            blank.discard(chunk.path_in_schema)
    blank |= {field.name for field in schema if field.type == pa.null()}
    return _File(path, schema, [group.num_rows for group in groups], gaps, blank)


def _common_field(name: str, files: list[_File]) -> Any:
    """A type that holds the column of every file."""
    having = [file for file in files if name in file.schema.names]
    filled = [file for file in having if name not in file.blank] or having[:1]
    types = {file.schema.field(name).type: file.path for file in filled}
    # 0.1 as a 32-bit float is not 0.1 as a 64-bit one, so two widths cannot be joined as they are.
    if sum(map(pa.types.is_floating, types)) < 2:
        with suppress(pa.ArrowException):
            schemas = [pa.schema({name: each}) for each in types]
            return pa.unify_schemas(schemas, promote_options="permissive").field(0)
    found = ", and ".join(f"{kind} in {path}" for kind, path in types.items())
    raise PyhomalsError(f"Column {name!r} is stored as {found}. Save it with one type.")


def _stored_index(schema: Any) -> list[Any]:
    return (schema.pandas_metadata or {}).get("index_columns", [])


def _common_schema(files: list[_File], keys: dict[str, list[Any]]) -> Any:
    """An index that pandas stored is no variable, and is kept if every file has it."""
    indexes = [
        [each for each in _stored_index(file.schema) if isinstance(each, str)] for file in files
    ]
    names = list(dict.fromkeys(name for file in files for name in file.schema.names))
    index = max(indexes, key=len)
    if not all(set(index) <= set(file.schema.names) for file in files):
        names, index = [name for name in names if not any(name in own for own in indexes)], []
    fields = [_common_field(name, files) for name in names]
    fields += [
        pa.field(name, pa.array(values).type) for name, values in keys.items() if name not in names
    ]
    schema = pa.schema(fields)
    about = (
        files[indexes.index(index) if index else 0].schema.pandas_metadata
        if index or not any(indexes)
        else None
    )
    if not (about):
        return schema
    # pandas' own types hold only where the files agree.
    alike = {
        field.name
        for field in schema
        if all(
            field.name in file.schema.names and file.schema.field(field.name).type == field.type
            for file in files
        )
    }
    columns = [each for each in about["columns"] if each.get("field_name") in alike | set(index)]
    about |= {
        "columns": columns,
        "index_columns": _stored_index(files[0].schema) if len(files) == 1 else index,
    }
    return schema.with_metadata({"pandas": json.dumps(about)})


@dataclass(frozen=True)
class _Layout:
    """What makes the same columns of any piece. Those with `gaps` have types that allow them."""

    schema: Any
    gaps: set[str]
    missing: MissingCodes
    index: str | None

    def table(self, part: _Part, use_threads: bool) -> Any:
        try:
            with _opened(part.path) as file:
                table = file.read_row_groups(part.groups, use_threads=use_threads)
            columns = [
                table[field.name].cast(field.type)
                if field.name in table.column_names and table[field.name].null_count < len(table)
                else pa.repeat(pa.scalar(part.keys[field.name]).cast(field.type), len(table))
                if part.keys.get(field.name) is not None and field.name not in table.column_names
                else pa.nulls(len(table), field.type)
                for field in self.schema
            ]
        except (OSError, pa.ArrowException) as error:
            raise PyhomalsError(f"{part.path} cannot be read as Parquet ({error}).") from error
        return pa.table(columns, schema=self.schema)

    def piece(self, numbered: tuple[int, list[_Part]]) -> pd.DataFrame:
        """Dask has a thread for each core already, and its columns may share Arrow's memory."""
        first, parts = numbered
        frame = self.frame(pa.concat_tables(self.table(part, False) for part in parts), shared=True)
        index = frame.index
        if isinstance(index, pd.RangeIndex) and self.index is None:
            (stored,) = _stored_index(self.schema) or [{"start": 0, "step": 1, "name": None}]
            start, step = stored["start"] + first * stored["step"], stored["step"]
            frame.index = pd.RangeIndex(start, start + len(index) * step, step, name=stored["name"])
        return frame

    def frame(self, table: Any, shared: bool = False) -> pd.DataFrame:
        frame: pd.DataFrame = table.to_pandas(split_blocks=shared, use_threads=not shared)
        frame.columns = pd.Index([as_character(name) for name in frame.columns])
        for name, cells in zip(table.column_names, table.columns, strict=True):
            if name not in frame:
                continue
            # Arrow would join the files' orders as their categories first appear.
            if getattr(cells.type, "ordered", False) and cells.num_chunks > 1:
                orders = [pd.Index(chunk.dictionary.to_pylist()) for chunk in cells.chunks]
                frame[name] = frame[name].cat.set_categories(
                    one_order(name, [own for own in orders if len(own)] or orders)
                )
            exact = pa.types.is_integer(cells.type) or pa.types.is_boolean(cells.type)
            if exact and (name in self.gaps or self.missing.of(name)):
                values = nullable(cells.fill_null(pa.scalar(0).cast(cells.type)).to_pandas())
                frame[name] = values.mask(np.asarray(cells.is_null())).array
            if self.missing.of(name):
                frame[name] = self.missing.blanked(name, frame[name]).array
        return frame if self.index is None else frame.set_index(self.index, drop=False)


def _layout(schema: Any, gaps: set[str], request: Request) -> _Layout:
    names = [as_character(name) for name in schema.empty_table().to_pandas().columns]
    request.missing.resolve(names)
    return _Layout(schema, gaps, request.missing, request.index_among(names))


def cells(path: Path) -> int:
    """The number of cells, counted from the files' footers without reading the data."""
    return sum(sum(file.heights) * len(file.schema) for file in map(_footer, parquet_files(path)))


def read_parquet(request: Request) -> Table:
    # A lazy table is read later, perhaps by a worker that has another working directory.
    source = request.file.absolute() if request.lazy else request.file
    paths = parquet_files(source)
    path, files = request.path, list(map(_footer, paths))
    keys = folder_keys(source, paths)
    schema, rows = _common_schema(files, keys), sum(sum(file.heights) for file in files)
    gaps = {
        name
        for place, file in enumerate(files)
        for name in schema.names
        if name in file.gaps
        or (name not in file.schema.names and (name not in keys or keys[name][place] is None))
    }
    layout, pieces = _layout(schema, gaps, request), list(_pieces(files, keys, len(schema)))
    if not request.lazy:
        size = rows * len(schema)
        if size > MAX_CELLS:
            raise PyhomalsError(
                f"{path} has {size:,} cells, and the limit in memory is {MAX_CELLS:,}. "
                + Worded(
                    "Pass lazy=True.",
                    "Only multilevel, and homals, gifi and princals with --exact, take more.",
                )
            )
        tables = [layout.table(part, True) for _, parts in pieces for part in parts]
        return Table(layout.frame(pa.concat_tables(tables or [schema.empty_table()])), "Parquet")
    try:
        import dask
        import dask.dataframe as dd
    except ImportError as error:
        raise PyhomalsError(
            f'Reading {path} in parts needs Dask. Run: pip install "pyhomals[dask]"'
        ) from error
    if not pieces:
        raise PyhomalsError(f"{path} has no rows.")
    # Dask would make text of every column of Python objects, such as dates.
    with dask.config.set({"dataframe.convert-string": False}):
        frame = dd.from_map(
            layout.piece, pieces, meta=layout.frame(schema.empty_table()), enforce_metadata=False
        )
    return Table(frame, "Parquet", {"rows": rows, "partitions": len(pieces)})


def _pieces(
    files: list[_File], keys: dict[str, list[Any]], width: int
) -> Iterator[tuple[int, list[_Part]]]:
    """The number of a partition's first row, and row groups that together are worth a task."""
    first, rows = 0, 0
    parts: list[_Part] = []
    for place, file in enumerate(files):
        for group, height in (
            (group, height) for group, height in enumerate(file.heights) if height
        ):
            if not parts or parts[-1].path != file.path:
                parts.append(_Part(file.path, [], {name: own[place] for name, own in keys.items()}))
            parts[-1].groups.append(group)
            rows = rows + height
            if rows * width >= PARTITION_CELLS:
                yield first, parts
                first, rows, parts = first + rows, 0, []
    if rows:
        yield first, parts


def read_feather(request: Request) -> Table:
    from pyarrow import feather

    table = feather.read_table(request.file)
    gaps = {name for name in table.column_names if table[name].null_count}
    return Table(_layout(table.schema, gaps, request).frame(table), "Feather")
