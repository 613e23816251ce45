"""Every accepted kind of table, brought to one: a pandas DataFrame."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.containers import MADE_CATEGORICAL, plain
from pyhomals.core.errors import PyhomalsError, listing
from pyhomals.core.limits import check_data_size
from pyhomals.core.wording import EXACT

_KINDS = "a pandas, Polars, Arrow or xarray table, a 2-D array or a dict of columns"


def as_frame(data: Any) -> pd.DataFrame:
    """`data` as a DataFrame with rows and distinct column names, sharing memory where it can."""
    data = plain(data)
    if isinstance(data, pd.DataFrame):
        check_data_size(*data.shape)
        frame = data
    elif type(data).__module__.startswith("dask"):
        raise PyhomalsError(
            "Only multilevel.homals, and homals, gifi.homals and gifi.princals with "
            + EXACT
            + ", take Dask data. Call compute() on it."
        )
    elif isinstance(data, Mapping):
        frame = _from_columns(data)
    elif isinstance(data, pd.Series):
        frame = data.to_frame()
    elif isinstance(data, np.ndarray | list | tuple):
        frame = _from_array(data)
    else:
        raise PyhomalsError(f"data must be {_KINDS}; got a {type(data).__name__}.")

    if len(frame) == 0:
        raise PyhomalsError("data has no rows.")
    if not frame.columns.is_unique:
        repeated = frame.columns[frame.columns.duplicated()].unique()
        raise PyhomalsError(
            f"data has duplicate column names: {listing(repeated)}. Give each column its own name."
        )
    return frame


def came_as_categorical(frame: pd.DataFrame, name: Any) -> bool:
    """Whether the user's column had categories, and with them an order, of its own."""
    made = frame.attrs.get(MADE_CATEGORICAL, ())
    return isinstance(frame.dtypes[name], pd.CategoricalDtype) and name not in made


def _from_columns(columns: Mapping[Any, Any]) -> pd.DataFrame:
    columns = {name: plain(column) for name, column in columns.items()}
    for name, column in columns.items():
        if not pd.api.types.is_list_like(column, allow_sets=False) or not (
            hasattr(column, "__len__") and getattr(column, "ndim", 1) == 1
        ):
            raise PyhomalsError(
                f"Column {name!r} must be a sequence with one value per row; "
                f"got a {type(column).__name__}."
            )
    lengths = {len(column): name for name, column in columns.items()}
    if len(lengths) > 1:
        found = ", ".join(f"{name!r} has {length:,}" for length, name in lengths.items())
        raise PyhomalsError(f"The columns of data must have the same length, but {found} values.")
    check_data_size(max(lengths, default=0), len(columns))
    try:
        return pd.DataFrame(dict(columns), copy=False)
    except ValueError as error:
        raise PyhomalsError(f"The columns of data do not line up: {error}.") from error


def _from_array(data: Any) -> pd.DataFrame:
    # dtype=object keeps a list of rows from turning its numbers and NaN into text.
    array = data if isinstance(data, np.ndarray) else np.array(data, dtype=object)
    if array.dtype.names and array.ndim == 1:
        return _from_columns({name: array[name] for name in array.dtype.names})
    if array.ndim != 2:
        if array.size == 0:
            return pd.DataFrame()
        raise PyhomalsError(
            f"data must be {_KINDS}, with the same length in every row; got shape {array.shape}."
        )
    check_data_size(*array.shape)
    return pd.DataFrame(array, columns=[f"V{j + 1}" for j in range(array.shape[1])], copy=False)
