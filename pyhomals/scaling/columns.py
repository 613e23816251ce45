"""Coded variables with a number for each category, which is what a spline is a function of."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats
from pyhomals.core.containers import plain
from pyhomals.rcompat.labelled import Labelled
from pyhomals.rcompat.text import as_character
from pyhomals.tables.coding import Variable, encode_frame, rising_codes
from pyhomals.tables.frames import as_frame, came_as_categorical


@dataclass(frozen=True, eq=False)
class Column:
    """`values` rise with the categories. For words they are codes, or positions from 1."""

    variable: Variable
    values: Floats
    kind: Literal["numbers", "factor", "text"]

    @property
    def name(self) -> Hashable:
        return self.variable.name

    def by_row(self) -> Floats:
        return np.append(self.values, np.nan)[self.variable.codes]


def as_table(data: Any, name: str = "x") -> pd.DataFrame:
    """A table, or a vector as a table of one column."""
    data = plain(data)
    if isinstance(data, pd.Series):
        return as_frame(data.to_frame(name if data.name is None else data.name))
    if isinstance(data, np.ndarray) and data.shape[1:] == (1,):
        data = np.ravel(data)
    is_list = isinstance(data, list | tuple | range) and not any(map(np.ndim, data[:1]))
    is_vector = getattr(data, "ndim", None) == 1 and not getattr(data.dtype, "names", None)
    return as_frame({name: data} if is_list or is_vector else data)


def code_columns(frame: pd.DataFrame, exact: bool = False) -> list[Column]:
    """Each column as codes and values. With `exact`, labels that start with numbers go by those."""
    columns = []
    for variable, dtype in zip(encode_frame(frame, exact), frame.dtypes, strict=True):
        values = variable.values()
        if values is not None and (np.diff(values) > 0).all():
            # If every code has a value label, the column is a scale. If only some do, it is a
            # measurement.
            scale = all(
                isinstance(each, Labelled) and each != as_character(each.code)
                for each in variable.labels
            )
            columns.append(Column(variable, values, "factor" if scale else "numbers"))
        elif exact and (codes := rising_codes(variable)) is not None:
            columns.append(Column(variable, codes, "factor"))
        elif isinstance(dtype, pd.CategoricalDtype) and came_as_categorical(frame, variable.name):
            # As in R, a level that no row has still takes up its position.
            positions = np.sort(dtype.categories.get_indexer(variable.labels)) + 1.0
            columns.append(Column(variable, positions, "factor"))
        else:
            columns.append(Column(variable, np.arange(1.0, variable.size + 1), "text"))
    return columns
