"""The main tables of any fit, and their CSV files, in which labels stay text."""

import csv
import re
from collections.abc import Iterator, Mapping
from io import BytesIO
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.partitions import is_dask
from pyhomals.core.progress import Progress
from pyhomals.core.rtext import as_character

NAMES = ("scores", "quantifications", "loadings", "discrimination", "slopes")
# What a spreadsheet would run as a formula, or turn into a date. A lone sign is safe.
_NOT_LEFT_ALONE = re.compile(
    r"\s*([=@\uff1d\uff20]|[-+\uff0b\uff0d]\s*\S)|[\t\r\n]|\d{1,2}\s?[-/]\s?\d{1,2}$"
)


def tables_of(fit: Any) -> dict[str, pd.DataFrame]:
    """Those of `NAMES` that this kind of fit has. Each is labelled by a named index.

    Of scores that come in parts, this has the first.
    """

    def first(*names: str) -> Any:
        return next((fit[name] for name in names if name in fit), None)

    scores, groups = first("objscores", "scores", "objectscores", "x"), first("groups")
    found = {"scores": next(_parts(scores, groups)) if is_dask(scores) else _scores(scores, groups)}

    by_variable = first("catscores", "y") or first("quantifications") or _by_category(fit)
    if "ntel" in fit and not all(part.term.is_categorical for part in fit._parts):
        by_variable = _by_category(fit)
    levels = ["cluster", "category"] if "groups" in fit else ["category"]
    found["quantifications"] = _stacked(by_variable, levels)

    loadings = first("loadings", "a", "beta")
    if isinstance(loadings, Mapping):
        turned = "ntel" in fit
        numbered = {
            name: (each.T if turned else each).reset_index(drop=True)
            for name, each in loadings.items()
        }
        found["loadings"] = _stacked(
            {name: each.set_axis(each.index + 1) for name, each in numbered.items()}, ["copy"]
        )
    elif loadings is not None:
        found["loadings"] = pd.DataFrame(
            loadings.rename("beta") if loadings.ndim == 1 else loadings
        ).rename_axis("variable")
    if "discrim" in fit:
        found["discrimination"] = fit.discrim.rename_axis("variable")
    if "slopes" in fit:
        found["slopes"] = fit.slopes.rename_axis(["cluster", *fit.slopes.index.names[1:]])
    return found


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


def scores_in_parts(fit: Any) -> Iterator[bytes]:
    """The CSV file of lazy scores, by Arrow's writer, which is far faster than pandas'."""
    import pyarrow as pa
    from pyarrow import csv as arrow_csv

    with Progress("Writing scores", fit.objscores.npartitions) as progress:
        for number, part in enumerate(_parts(fit.objscores, getattr(fit, "groups", None))):
            if number == 0:
                yield as_csv(part[:0])
            columns = []
            for level in map(part.index.get_level_values, range(part.index.nlevels)):
                if level.dtype.kind in "iu":
                    columns.append(pa.array(level).cast(pa.string()))
                else:
                    codes, labels = level.factorize()
                    texts = pa.array([_cell(each) for each in labels.tolist()], pa.string())
                    columns.append(texts.take(pa.array(codes, mask=codes < 0)))
            columns += [pa.array(column) for _, column in part.items()]
            table, text = pa.table(columns, [""] * len(columns)), BytesIO()
            arrow_csv.write_csv(table, text, arrow_csv.WriteOptions(include_header=False))
            yield text.getvalue()
            progress.step()


def _by_category(fit: Any) -> dict[Any, pd.DataFrame]:
    """A spline's scores at the values of its variable, which say more than its coefficients."""
    return {
        part.name: pd.DataFrame(
            part.by_category(part.by_cell @ part.loadings),
            part.term.column.variable.labels,
            [f"D{number + 1}" for number in range(part.loadings.shape[1])],
        )
        for part in fit._parts
    }


def _stacked(tables: Mapping[Any, pd.DataFrame], levels: list[str]) -> pd.DataFrame:
    rows = [
        (name, *(key if len(levels) > 1 else [key]))
        for name, table in tables.items()
        for key in table.index.tolist()
    ]
    labels = pd.DataFrame(rows, columns=["variable", *levels], dtype=object)
    # Labels go as text here, or the 1 of one variable and the True of another would be one.
    index = pd.MultiIndex.from_frame(labels.map(as_character))
    return pd.DataFrame(
        np.vstack(list(tables.values())), index, next(iter(tables.values())).columns
    )


def as_csv(table: pd.DataFrame) -> bytes:
    """With a byte-order mark, by which Excel knows UTF-8."""
    labels = table.index.to_frame(index=False).astype(object).map(_cell, na_action="ignore")
    whole = pd.concat([labels, table.reset_index(drop=True)], axis=1)
    text = whole.to_csv(
        index=False,
        header=list(map(_cell, whole.columns)),
        quoting=csv.QUOTE_NONNUMERIC,
        lineterminator="\n",
    )
    return text.encode("utf-8-sig", "backslashreplace")


def _cell(label: Any) -> str:
    text = as_character(label)
    is_number = re.fullmatch(r"-?\d+(\.\d+)?(e[-+]\d+)?", text, re.ASCII)
    return f"'{text}" if _NOT_LEFT_ALONE.match(text) and not is_number else text
