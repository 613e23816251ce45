"""A Parquet file or a folder of them, whole or as a Dask DataFrame."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from pyhomals.core.errors import PyhomalsError
from pyhomals.core.rtext import as_character
from pyhomals.reading.request import MISSING_TEXTS, Request, Table, reader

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
    return found


def cells(path: Path) -> int:
    """From the files' footers alone."""
    dataset = _dataset(path)
    return int(dataset.count_rows() * len(dataset.schema))


def read_parquet(request: Request) -> Table:
    path, dataset = request.path, _dataset(request.path)
    missing = () if request.missing is MISSING_TEXTS else request.missing
    if not request.lazy:
        if (size := cells(path)) > MAX_CELLS:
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
