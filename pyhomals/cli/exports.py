"""The main tables of any fit, and their CSV files, in which labels stay text."""

import csv
import re
from collections.abc import Iterator
from io import BytesIO
from typing import Any

import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

from pyhomals.core.arrays import Ints
from pyhomals.core.progress import Progress
from pyhomals.rcompat.text import as_character
from pyhomals.results.contract import Fit
from pyhomals.tables.partitions import is_dask

# The usual tables, whose files are checked before the fit, and noticed if another left them.
NAMES = (
    "scores",
    "quantifications",
    "loadings",
    "discrimination",
    "slopes",
    "stress",
    "columns",
    "sources",
)
# What a spreadsheet would run as a formula, or turn into a date. A lone sign is safe.
_NOT_LEFT_ALONE = re.compile(
    r"\s*([=@\uff1d\uff20]|[-+\uff0b\uff0d]\s*\S)|[\t\r\n]|\d{1,2}\s?[-/]\s?\d{1,2}$"
)


def tables_of(
    fit: Fit, rows: Ints | None = None, identifier: str | None = None
) -> dict[str, pd.DataFrame]:
    """What the fit exports. Of scores that come in parts, this has the first.

    `rows` has each object's number in the file, and `identifier` is the column that names them.
    """
    scores, groups = fit.object_points(), fit.object_groups()
    first = next(_parts(scores, groups)) if is_dask(scores) else _scores(scores, groups)
    if rows is not None:
        first = first.set_index(pd.Index(rows[scores.index], name="row"), append=True)
    if identifier is not None:
        first = first.rename_axis([identifier, *first.index.names[1:]])
    return {"scores": first, **fit.tables()}


def as_file(fit: Fit, name: str, table: pd.DataFrame) -> bytes | Iterator[bytes]:
    if name == "scores" and is_dask(scores := fit.object_points()):
        return _scores_in_parts(scores, fit.object_groups(), table)
    return as_csv(table[:0]) + _lines(table) if name == "scores" else as_csv(table)


def _scores(scores: pd.DataFrame, groups: Any) -> pd.DataFrame:
    scores = scores.set_axis(scores.index.to_flat_index().rename("object"))
    if groups is None:
        return scores
    return scores.set_index(pd.Index(groups, name="cluster"), append=True)


def _parts(scores: Any, groups: Any) -> Iterator[pd.DataFrame]:
    import dask

    parts = scores.to_delayed()
    labels = [None] * len(parts) if groups is None else groups.to_delayed()
    for pair in zip(parts, labels, strict=True):
        yield _scores(*dask.compute(*pair))


def _scores_in_parts(scores: Any, groups: Any, first: pd.DataFrame) -> Iterator[bytes]:
    with Progress("Writing scores", scores.npartitions) as progress:
        yield as_csv(first[:0])
        for part in _parts(scores, groups):
            yield _lines(part)
            progress.step()


def _lines(scores: pd.DataFrame) -> bytes:
    """By Arrow's writer, which is far faster than pandas'."""
    columns = []
    for level in map(scores.index.get_level_values, range(scores.index.nlevels)):
        if level.dtype.kind in "iu":
            columns.append(pa.array(level).cast(pa.string()))
        else:
            codes, labels = level.factorize()
            texts = [_cell(each).encode(errors="backslashreplace") for each in labels.tolist()]
            columns.append(pa.array(texts, pa.string()).take(pa.array(codes, mask=codes < 0)))
    columns += [pa.array(column) for _, column in scores.items()]
    table, text = pa.table(columns, [""] * len(columns)), BytesIO()
    arrow_csv.write_csv(table, text, arrow_csv.WriteOptions(include_header=False))
    return text.getvalue()


def as_csv(table: pd.DataFrame) -> bytes:
    """With a byte-order mark, by which Excel knows UTF-8."""
    labels = table.index.to_frame(index=False).astype(object).map(_cell, na_action="ignore")
    whole = pd.concat([labels, table.reset_index(drop=True)], axis=1)
    whole.columns = pd.Index(map(_cell, whole.columns))
    text = whole.to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    return text.encode("utf-8-sig", "backslashreplace")


def _cell(label: Any) -> str:
    text = as_character(label)
    is_number = re.fullmatch(r"-?\d+(\.\d+)?(e[-+]\d+)?", text, re.ASCII)
    return f"'{text}" if _NOT_LEFT_ALONE.match(text) and not is_number else text
