"""A table with an order declared, codes made missing, or rows and columns left out.

These are the remedies that findings name. Each takes Dask data too, and changes no input.
"""

from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Flags
from pyhomals.core.errors import PyhomalsError, listing, suggestion, warn
from pyhomals.core.wording import Worded
from pyhomals.rcompat.labelled import Labelled
from pyhomals.rcompat.text import label_text, label_texts
from pyhomals.tables.coding import encode
from pyhomals.tables.frames import as_frame
from pyhomals.tables.orders import days_of
from pyhomals.tables.partitions import is_dask

_ORDER = Worded("order", "--order")


def with_order(data: Any, order: Any) -> Any:
    """State the order of a table's categories, as `order=` does in a fit.

    Parameters
    ----------
    data : table
    order : list, or dict of lists
        Labels from low to high. A list holds for every column whose answers are among them. The
        keys of a dict are columns, or tuples of columns. For dates written as text, a format such
        as "%d/%m/%Y" takes the place of a list.

    Returns
    -------
    DataFrame
        A copy, with those columns as ordered Categoricals.

    References
    ----------
    The manual's page "Input".

    Examples
    --------
    >>> data = {"q1": ["often", "never"], "q2": ["always", "never"], "town": ["A", "B"]}
    >>> with_order(data, ["never", "often", "always"])["q2"].cat.codes.tolist()
    [2, 0]
    """
    table, types = _table(data), {}
    if isinstance(order, Mapping):
        for name, labels in _by_column("order", order, table).items():
            types[name] = _ordered(name, _present(table[name]), labels)
    else:
        listed = set(map(label_text, _checked_labels(_ORDER, order)))
        for name in table.columns:
            # With most of its answers listed, a column is meant, and the others are a mistake.
            present = _present(table[name])
            if 2 * len(listed & present.keys()) > len(present):
                types[name] = _ordered(name, present, order)
        if not types:
            raise PyhomalsError(f"No column has the answers of order, which are {listing(order)}.")
    return _changed(table, partial(_typed, types=types))


def as_missing(data: Any, answers: Mapping[Any, Any]) -> Any:
    """Make some answers of a table missing.

    Parameters
    ----------
    data : table
    answers : dict
        For a column, or a tuple of columns, the answers that stand for a missing value.

    Returns
    -------
    DataFrame
        A copy.

    References
    ----------
    The manual's page "Findings".

    Examples
    --------
    >>> as_missing({"q1": [1, 99], "age": [30, 99]}, {"q1": 99}).isna().sum().tolist()
    [1, 0]
    """
    table = _table(data)
    return _changed(table, partial(_blanked, texts=_answer_texts(answers, table)))


def omit(data: Any, rows: Any = (), columns: Any = (), answers: Any = None) -> Any:
    """Leave rows or columns out of a table.

    Parameters
    ----------
    data : table
    rows, columns : names, optional
    answers : dict, optional
        As for `as_missing`. Every row that gave one of them is left out. None stands for a missing
        answer.

    Returns
    -------
    DataFrame
        A copy.

    References
    ----------
    The manual's page "Findings".

    Examples
    --------
    >>> omit({"q1": ["yes", "refused", None, "no"]}, answers={"q1": ["refused", None]})
        q1
    0  yes
    3   no
    """
    table = _table(data)
    names = list(table.columns)
    rows = list(rows) if options.is_sequence(rows) else [rows]
    if rows and not is_dask(table):
        rows = _row_labels(rows, table.index)
    texts = {} if answers is None else _answer_texts(answers, table)
    dropped = [names[place] for place in options.by_name_first("columns", columns, names)]
    kept = _changed(table, partial(_without, rows=rows, texts=texts)).drop(columns=dropped)
    if not is_dask(kept) and not len(kept):
        raise PyhomalsError("That leaves out every row.")
    return kept


def in_order(data: Any, order: Any) -> Any:
    """For the argument `order`, which is seldom given."""
    return data if order is None else with_order(data, order)


def _table(data: Any) -> Any:
    return data if is_dask(data) else as_frame(data)


def _changed(table: Any, change: Callable[[pd.DataFrame], pd.DataFrame]) -> Any:
    if is_dask(table):
        return table.map_partitions(change, meta=change(table._meta))
    return change(table)


def _by_column(argument: str, given: Any, table: Any) -> dict[Hashable, Any]:
    if not isinstance(given, Mapping):
        raise PyhomalsError(argument + f" must be a dict by column; got {given!r}.")
    names = list(table.columns)
    return {
        name: value
        for key, value in given.items()
        for each in (key if isinstance(key, tuple) and key not in names else [key])
        for name in [each if each in names else names[options.locate(argument, each, names)]]
    }


def _row_labels(rows: list[Any], index: pd.Index) -> list[Any]:
    """A label such as a date may be given as its text."""
    if index.dtype.kind in "iu" or index.inferred_type == "string":
        found = [row if row in index else None for row in rows]
    else:
        labels = {_row_text(label): label for label in index.tolist()}
        found = [labels.get(_row_text(row)) for row in rows]
    if absent := [row for row, label in zip(rows, found, strict=True) if label is None]:
        raise PyhomalsError(
            Worded("rows", "--omit-rows") + f" names {listing(absent)}, which data does not have."
        )
    return found


def _row_text(label: Any) -> Hashable:
    return tuple(map(label_text, label)) if isinstance(label, tuple) else label_text(label)


def _present(column: Any) -> dict[str, Any]:
    """A column's answers, by their text."""
    found = column.dropna().drop_duplicates()
    found = found.compute() if hasattr(found, "compute") else found
    return {label_text(label): label for label in found.tolist()}


def _checked_labels(argument: str, labels: Any) -> list[Any]:
    if not options.is_sequence(labels) or isinstance(labels, set | frozenset):
        raise PyhomalsError(argument + f" must be a list of labels, low to high; got {labels!r}.")
    return list(labels)


def _ordered(name: Hashable, present: dict[str, Any], labels: Any) -> pd.CategoricalDtype:
    if isinstance(labels, str) and "%" in labels:
        return _dated(name, list(present), labels)
    given = {label_text(each): each for each in _checked_labels(_ORDER + f" for {name!r}", labels)}
    if absent := [text for text in present if text not in given]:
        near = suggestion(absent[0], given.keys() - present.keys())
        raise PyhomalsError(_ORDER + f" for {name!r} leaves out {listing(absent)}.{near}")
    # A word that nobody chose keeps its place on the scale.
    words = all(isinstance(label, str) for label in present.values())
    kept = [present.get(text, text) for text in given if words or text in present]
    return pd.CategoricalDtype(pd.Index(kept, dtype=object if words else None), ordered=True)


def _dated(name: Hashable, texts: list[str], form: str) -> pd.CategoricalDtype:
    """The labels stay text, so that new rows match them, and have their days as codes."""
    days = days_of(texts, form)
    if days is None:
        wrong = next((text for text in texts if days_of([text], form) is None), texts[0])
        raise PyhomalsError(_ORDER + f" for {name!r} is {form!r}, and {wrong!r} is no such date.")
    labels = [Labelled(texts[place]) for place in np.argsort(days, kind="stable")]
    for label, day in zip(labels, np.sort(days).tolist(), strict=True):
        label.code = day
    return pd.CategoricalDtype(pd.Index(labels, dtype=object), ordered=True)


def _typed(frame: pd.DataFrame, types: dict[Hashable, pd.CategoricalDtype]) -> pd.DataFrame:
    frame = frame.copy(deep=False)
    for name, dtype in types.items():
        codes, labels = pd.factorize(frame[name])
        places = pd.Index(label_texts(dtype.categories)).get_indexer(pd.Index(label_texts(labels)))
        frame[name] = pd.Categorical.from_codes(np.append(places, -1)[codes], dtype=dtype)
    return frame


def _answer_texts(answers: Any, table: Any) -> dict[Hashable, set[str | None]]:
    texts = {
        name: {
            None if pd.isna(each) is True else label_text(each)
            for each in (own if options.is_sequence(own) else [own])
        }
        for name, own in _by_column("answers", answers, table).items()
    }
    if not is_dask(table):
        given = {text for name, own in texts.items() for text in own & _present(table[name]).keys()}
        if absent := sorted({text for own in texts.values() for text in own if text} - given):
            warn(f"No row has the answer {listing(absent)} in {listing(texts)}. Check it.")
    return texts


def _gave(column: "pd.Series[Any]", texts: set[str | None]) -> Flags:
    if not len(column):
        return np.zeros(0, dtype=bool)
    variable = encode(column.name, column)
    return np.array([text in texts for text in [*label_texts(variable.labels), None]])[
        variable.codes
    ]


def _blanked(frame: pd.DataFrame, texts: dict[Hashable, set[str | None]]) -> pd.DataFrame:
    frame = frame.copy(deep=False)
    for name, own in texts.items():
        # In a type that stays the same, whether or not a partition has such an answer.
        column = frame[name].convert_dtypes() if frame[name].dtype.kind in "iub" else frame[name]
        frame[name] = column.mask(_gave(column, own))
    return frame


def _without(
    frame: pd.DataFrame, rows: list[Any], texts: dict[Hashable, set[str | None]]
) -> pd.DataFrame:
    gone = frame.index.isin(rows) if rows else np.zeros(len(frame), dtype=bool)
    for name, own in texts.items():
        gone |= _gave(frame[name], own)
    return frame[~gone]
