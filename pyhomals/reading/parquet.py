"""A Parquet file or a folder of them, whole or as a Dask DataFrame."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from pyhomals.core.errors import PyhomalsError
from pyhomals.rcompat.text import as_character
from pyhomals.reading.request import MISSING_TEXTS, Request, Table, reader
from pyhomals.tables.partitions import one_order

# Parquet packs so well that a file's size says little of the memory that it needs.
MAX_CELLS = 500_000_000
PARTITION_CELLS = 10_000_000

# The number of a partition's first row, and its row groups.
Piece = tuple[int, list[Any]]


def _dataset(path: Path) -> Any:
    library = reader("pyarrow.dataset", "Parquet")
    found = library.dataset(path, format="parquet", partitioning="hive")
    if not found.files:
        raise PyhomalsError(f"{path} is a folder with no Parquet files in it.")
    files = list(found.get_fragments())
    if all(file.physical_schema.equals(files[0].physical_schema) for file in files):
        return found
    names = dict.fromkeys(name for file in files for name in file.physical_schema.names)
    from_folders = [field for field in found.schema if field.name not in names]
    fields = [_common_field(name, files) for name in names] + from_folders
    schema = reader("pyarrow", "Parquet").schema(fields, found.schema.metadata)
    return library.dataset(path, schema, format="parquet", partitioning="hive")


def _common_field(name: str, files: list[Any]) -> Any:
    """A type that holds the column of every file. Arrow alone would cast all to the first one's."""
    import pyarrow as pa

    having = [file for file in files if name in file.physical_schema.names]
    filled = [file for file in having if not _is_blank(file, name)] or having[:1]
    types = {file.physical_schema.field(name).type: file.path for file in filled}
    # A fraction is a different number in each width of float.
    if sum(map(pa.types.is_floating, types)) < 2:
        with suppress(pa.ArrowException):
            schemas = [pa.schema({name: each}) for each in types]
            return pa.unify_schemas(schemas, promote_options="permissive").field(0)
    found = ", and ".join(f"{kind} in {path}" for kind, path in types.items())
    raise PyhomalsError(f"Column {name!r} is stored as {found}. Save it with one type.")


def _is_blank(file: Any, name: str) -> bool:
    groups = map(file.metadata.row_group, range(file.num_row_groups))
    chunks = (group.column(place) for group in groups for place in range(group.num_columns))
    return (
        all(
            chunk.is_stats_set and chunk.statistics.null_count == chunk.num_values
            for chunk in chunks
            if chunk.path_in_schema == name
        )
        or file.physical_schema.field(name).type == "null"
    )


def cells(path: Path) -> int:
    """From the files' footers alone."""
    return _cells(_dataset(path))


def _cells(dataset: Any) -> int:
    return int(dataset.count_rows() * len(dataset.schema))


def read_parquet(request: Request) -> Table:
    path, dataset = request.path, _dataset(request.path)
    missing = () if request.missing is MISSING_TEXTS else request.missing
    if not request.lazy:
        if (size := _cells(dataset)) > MAX_CELLS:
            raise PyhomalsError(
                f"{path} has {size:,} cells, and the limit in memory is {MAX_CELLS:,}. Pass "
                "lazy=True."
            )
        return Table(_frame(dataset.to_table(), missing), "Parquet")
    try:
        import dask.dataframe as dd
    except ImportError as error:
        raise PyhomalsError(
            f'Reading {path} in parts needs Dask. Run: pip install "pyhomals[dask]"'
        ) from error
    if not (pieces := list(_pieces(dataset))):
        raise PyhomalsError(f"{path} has no rows.")
    meta = _frame(dataset.schema.empty_table(), ())
    frame = dd.from_map(
        _read_piece, pieces, args=[dataset.schema, missing], meta=meta, enforce_metadata=False
    )
    return Table(frame, "Parquet", {"rows": dataset.count_rows(), "partitions": len(pieces)})


def _pieces(dataset: Any) -> Iterator[Piece]:
    """Row groups, gathered until they are worth a task."""
    first, rows, groups = 0, 0, []
    for file in dataset.get_fragments():
        for group in file.split_by_row_group():
            groups.append(group)
            rows += group.row_groups[0].num_rows
            if rows * len(dataset.schema) >= PARTITION_CELLS:
                yield first, groups
                first, rows, groups = first + rows, 0, []
    if rows:
        yield first, groups


def _read_piece(piece: Piece, schema: Any, missing: tuple[str, ...]) -> pd.DataFrame:
    import pyarrow as pa

    first, groups = piece
    try:
        # Dask has a thread for each core already, and columns in one batch reach pandas uncopied.
        tables = [each.to_table(schema, use_threads=False, batch_size=1 << 22) for each in groups]
    except (OSError, pa.ArrowException) as error:
        raise PyhomalsError(
            f"{groups[0].path}, or a file soon after it, cannot be read as Parquet ({error})."
        ) from error
    frame = _frame(pa.concat_tables(tables), missing, shared=True)
    if isinstance(frame.index, pd.RangeIndex):
        frame.index = pd.RangeIndex(first, first + len(frame))
    return frame


def _frame(table: Any, missing: tuple[str, ...], shared: bool = False) -> pd.DataFrame:
    """With `shared`, columns may use the table's memory, which cannot be written to."""
    frame: pd.DataFrame = table.to_pandas(split_blocks=shared, use_threads=not shared)
    for name, column in zip(table.column_names, table.columns, strict=True):
        # Arrow would join the files' orders as their categories first appear.
        if getattr(column.type, "ordered", False) and column.num_chunks > 1 and name in frame:
            orders = [pd.Index(chunk.dictionary.to_pylist()) for chunk in column.chunks]
            frame[name] = frame[name].cat.set_categories(one_order(name, orders))
    frame.columns = pd.Index([as_character(name) for name in frame.columns])
    return blanked(frame, missing) if missing else frame


def blanked(frame: pd.DataFrame, missing: tuple[str, ...]) -> pd.DataFrame:
    """With the values that are written as one of `missing` taken out."""
    frame = frame.copy(deep=False)
    for place, (_, column) in enumerate(frame.items()):
        gone = [each for each in column.dropna().unique().tolist() if as_character(each) in missing]
        is_factor = column.dtype == "category"
        kept = column.cat.remove_categories(gone) if is_factor else column.mask(column.isin(gone))
        frame.isetitem(place, kept.array)
    return frame
