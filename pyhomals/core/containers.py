"""The one door for users' data: other libraries' containers become those of pandas or NumPy.

Labels and gaps come along, so the code behind this door needs to know only those two libraries.
None of the others is imported unless the data is one of its objects.
"""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.errors import PyhomalsError
from pyhomals.core.limits import check_data_size

# The key in a frame's `attrs` that lists the text columns which were made Categorical here.
MADE_CATEGORICAL = "pyhomals_text_columns"


def plain(data: Any) -> Any:
    """`data` as a DataFrame, a Series or an array, with NaN or None for each gap.

    A stack of labelled tables becomes a dict or a list of DataFrames. Anything unknown comes back
    as it is, for the caller to take or to refuse.
    """
    if isinstance(data, pd.DataFrame | pd.Series):
        return _from_pandas(data)
    if isinstance(data, np.ndarray):
        return _from_numpy(data)
    module = type(data).__module__
    if module.startswith("polars."):
        return _from_polars(data)
    if module.startswith("xarray."):
        return _from_xarray(data)
    if module.startswith("scipy.sparse"):
        check_data_size(data.shape[0], data.shape[-1])
        return data.toarray()
    if module.startswith("skbio.") and hasattr(data, "to_data_frame"):
        return data.to_data_frame()
    if module.startswith("pyarrow.") and hasattr(data, "to_pandas"):
        return data.to_pandas()
    if hasattr(data, "__arrow_c_stream__") and not module.startswith("dask"):
        import pyarrow as pa

        return pa.table(data).to_pandas()
    return data


def _usual_type(dtype: Any) -> Any:
    """The type to convert a sparse or big-endian column to. It is None for any other."""
    if isinstance(dtype, pd.SparseDtype):
        return dtype.subtype
    if isinstance(dtype, np.dtype) and not dtype.isnative:
        return dtype.newbyteorder("=")
    return None


def _from_pandas(data: Any) -> Any:
    if isinstance(data, pd.Series):
        usual = _usual_type(data.dtype)
        if usual is None:
            return data
        return pd.Series(_from_numpy(np.asarray(data)), data.index, name=data.name)
    unusual = [place for place, dtype in enumerate(data.dtypes) if _usual_type(dtype) is not None]
    if unusual:
        data = data.copy(deep=False)
        for place in unusual:
            data.isetitem(place, _from_numpy(np.asarray(data.iloc[:, place])))
    return data


def _from_numpy(array: Any) -> Any:
    if not array.dtype.isnative:
        array = array.astype(array.dtype.newbyteorder("="))
    if isinstance(array, np.matrix):
        return np.asarray(array)
    # The fields of a structured array are columns, and each comes through here on its own.
    if not isinstance(array, np.ma.MaskedArray) or array.dtype.names:
        return array
    hidden, values = np.ma.getmaskarray(array), np.asarray(array)
    if not hidden.any():
        return values
    if array.dtype.kind in "fiu":
        return np.where(hidden, np.nan, values)
    if array.dtype.kind in "mM":
        return np.where(hidden, np.array("NaT", array.dtype), values)
    filled = values.astype(object)
    filled[hidden] = None
    return filled


def _from_polars(data: Any) -> Any:
    import polars as pl

    if isinstance(data, pl.Series):
        if data.dtype not in (pl.String, pl.Categorical, pl.Enum):
            return pd.Series(data.to_numpy(), name=data.name or None)
        texts = _polars_categories(data) if data.dtype == pl.Enum else data.to_numpy()
        return pd.Series(texts, name=data.name or None)
    if not isinstance(data, pl.DataFrame):
        raise PyhomalsError(
            f"data must be a table; got a Polars {type(data).__name__}. "
            "Call collect() on a LazyFrame first."
        )
    check_data_size(*data.shape)
    columns = {}
    for column in data.iter_columns():
        is_text = column.dtype in (pl.String, pl.Categorical, pl.Enum)
        columns[column.name] = _polars_categories(column) if is_text else column.to_numpy()
    frame = pd.DataFrame(columns, copy=False)
    frame.attrs[MADE_CATEGORICAL] = [name for name in columns if data.schema[name] != pl.Enum]
    return frame


def _polars_categories(column: Any) -> Any:
    """Text as a Categorical, which spares a Python string for each row. An Enum has an order."""
    import polars as pl

    declared = column.dtype == pl.Enum
    if not declared:
        column = column.cast(pl.String)
        column = column.cast(pl.Enum(column.drop_nulls().unique().sort()))
    codes = column.to_physical().cast(pl.Int32).fill_null(-1).to_numpy()
    categories = pd.Index(column.dtype.categories.to_list())
    return pd.Categorical.from_codes(codes, categories, ordered=declared)


def _from_xarray(data: Any) -> Any:
    if not hasattr(data, "ndim"):
        # A Dataset, whose variables are the columns.
        return _from_pandas(data.to_dataframe()[list(data.data_vars)])
    if not data.indexes:
        return _from_numpy(data.to_numpy())
    if data.ndim <= 2:
        return _from_pandas(data.to_pandas())
    stacked = _stacked_dimension(data) if data.ndim == 3 else None
    if stacked is None:
        raise PyhomalsError(
            f"This xarray table has the dimensions {data.dims}. It needs two, or for several "
            "sources three, of which just two have the same labels."
        )
    tables = [plain(data.isel({stacked: place})) for place in range(data.sizes[stacked])]
    if stacked not in data.indexes:
        return tables
    return dict(zip(data.indexes[stacked], tables, strict=True))


def _stacked_dimension(data: Any) -> Any:
    """Of three dimensions, the one that is left by the two with the objects' labels."""
    labels = {name: (data.sizes[name], set(data.indexes.get(name, ()))) for name in data.dims}
    pairs = [pair for pair in combinations(data.dims, 2) if labels[pair[0]] == labels[pair[1]]]
    if len(pairs) != 1:
        return None
    return next(name for name in data.dims if name not in pairs[0])
