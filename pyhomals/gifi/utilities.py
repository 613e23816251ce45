"""Gifi's two helpers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.scaling.columns import Column, as_table, code_columns
from pyhomals.scaling.knots import knot_count, observed_columns, quantiles


def knotsGifi(x: Any, type: str = "Q", n: int = 3) -> list[Floats]:
    """Interior knots for each column of `x`. Join two results with ``+``, as with R's ``c``.

    Parameters
    ----------
    x : a table or a vector
        Missing values are passed over.
    type : {"Q", "R", "E", "D"}
        At quantiles, at regular steps, none (empty), or at the data values.
    n : int
        The number of knots, for "Q" and "R".

    Returns
    -------
    list of ndarray

    References
    ----------
    The help page of ``knotsGifi`` in R's Gifi package.

    Examples
    --------
    >>> knotsGifi([1, 2, 4, 9], "R", n=1) + knotsGifi([1, 2, 4, 9], "D")
    [array([5.]), array([2., 4.])]
    """
    kind, count = options.one_of("type", type, ["Q", "R", "E", "D"]), knot_count(n)
    return [placed_knots(column, kind, count) for column in observed_columns(x)]


def placed_knots(
    column: Column, kind: str, count: int = 3, weights: Floats | None = None
) -> Floats:
    if kind == "Q":
        return quantiles(column, np.linspace(0, 1, count + 2)[1:-1], weights)
    if kind == "R":
        return np.linspace(column.values[0], column.values[-1], count + 2)[1:-1]
    return column.values[1:-1].copy() if kind == "D" else np.empty(0)


def makeNumeric(x: Any) -> pd.DataFrame:
    """The table as numbers: labels that are numbers as they are, others by position from 1.

    Parameters
    ----------
    x : table

    Returns
    -------
    DataFrame

    References
    ----------
    The help page of ``makeNumeric`` in R's Gifi package.

    Examples
    --------
    >>> makeNumeric({"dose": ["10", "2"], "sex": ["m", "f"]}).to_numpy().tolist()
    [[10.0, 2.0], [2.0, 1.0]]
    """
    frame = as_table(x)
    return numeric_table(code_columns(frame), frame.index, frame.columns)


def numeric_table(columns: Sequence[Column], index: pd.Index, names: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(np.column_stack([column.by_row() for column in columns]), index, names)
