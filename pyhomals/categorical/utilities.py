"""R's helpers: indicator matrices, cross tables as weighted data, and the prediction table."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.categorical.data import as_numbers, in_r_order
from pyhomals.categorical.fields import indicator_tables
from pyhomals.categorical.plot_functions import checked_fit
from pyhomals.categorical.result import SmacofResult
from pyhomals.core import options
from pyhomals.core.errors import PyhomalsError, listing, warn
from pyhomals.core.limits import check_array_size
from pyhomals.results.base import ByVariable, Result
from pyhomals.tables.coding import encode_frame
from pyhomals.tables.frames import as_frame


@dataclass(frozen=True, eq=False)
class WeightedCells(Result):
    """A row for each cell of a cross table. ``smacofHO(**cells)`` fits it."""

    thedata: pd.DataFrame
    wmat: ByVariable

    def __iter__(self) -> Iterator[Any]:
        return iter((self.thedata, self.wmat))


def smacofMakeIndicators(thedata: Any) -> ByVariable:
    """For each variable a DataFrame (n, categories) of 0 and 1. A missing value is a row of 0.

    The categories are in order of appearance, or in the order that an ordered Categorical declares.

    Parameters
    ----------
    thedata : table

    Returns
    -------
    dict of DataFrame

    References
    ----------
    de Leeuw (2024), Smacof at 50: A Manual. Part 8: Homogeneity Analysis.

    Examples
    --------
    >>> smacofMakeIndicators({"size": ["S", "L", None]})["size"]
         S    L
    0  1.0  0.0
    1  0.0  1.0
    2  0.0  0.0
    """
    frame = as_frame(thedata)
    return indicator_tables([in_r_order(each) for each in encode_frame(frame)], frame.index.copy())


def smacofConvertCrossTable(x: Any) -> WeightedCells:
    """A two-way table of counts as `thedata`, with a row for each cell, and its `wmat`.

    The categories are a DataFrame's labels, or else the numbers of the rows and columns, from 1.

    Parameters
    ----------
    x : table of counts

    Returns
    -------
    WeightedCells

    References
    ----------
    de Leeuw (2024), Smacof at 50: A Manual. Part 8: Homogeneity Analysis.

    Examples
    --------
    >>> cells = smacofConvertCrossTable([[5, 1], [2, 7]])
    >>> cells.thedata.to_numpy().tolist(), cells.wmat["V1"][1].tolist()
    ([[1, 1], [1, 2], [2, 1], [2, 2]], [5.0, 1.0, 2.0, 7.0])
    """
    table = x if isinstance(x, pd.DataFrame) else as_frame(x)
    if not isinstance(x, pd.DataFrame) and isinstance(x, np.ndarray | list | tuple):
        table = table.set_axis(pd.RangeIndex(table.shape[1]), axis=1)
    counts = as_numbers(table, "x must be a table of counts, with its row labels in the index")
    faults = np.argwhere(~(np.isfinite(counts) & (counts >= 0)))
    if len(faults):
        row, column = faults[0]
        raise PyhomalsError(
            f"x must hold counts, 0 or more, but row {row + 1}, column {column + 1} has "
            f"{counts[row, column]:g}."
        )
    check_array_size("wmat", counts.size, sum(counts.shape), "Merge rows or columns of x.")
    for lines, kind in ((counts, "row"), (counts.T, "column")):
        if len(lines) > 2 and np.allclose(lines[-1], lines[:-1].sum(axis=0), rtol=1e-12, atol=0):
            warn(
                f"The last {kind} of x is the sum of the others, and is taken as a category. If it "
                "is a margin, drop it."
            )
    names: list[Hashable] = [axis.name for axis in table.axes]
    if None in names or names[0] == names[1]:
        names = ["V1", "V2"]
    columns, wmat = {}, {}
    for name, axis, codes in zip(names, table.axes, np.indices(counts.shape), strict=True):
        labels = _labels(axis)
        columns[name] = labels.take(codes.ravel())
        # A missing label is no category, and carries no weight in its own variable.
        weights, known = counts * np.asarray(labels.notna())[codes], labels[labels.notna()]
        wmat[name] = pd.DataFrame(np.outer(weights, np.ones(len(known))), columns=known)
    return WeightedCells(pd.DataFrame(columns), wmat)


def smacofPredictionTable(h: SmacofResult, *, clear: bool = False) -> pd.DataFrame:
    """1 where an object is nearest to its own category, 0 where it is not, and NaN if it has none.

    Parameters
    ----------
    h : SmacofResult
    clear : bool
        Count only an object that is nearer to its own category than to any other by 0.01 standard
        deviations of `h.x`.

    Returns
    -------
    DataFrame (n, variables)

    References
    ----------
    de Leeuw (2024), Smacof at 50: A Manual. Part 8: Homogeneity Analysis.

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.smacof.smacofHomogeneityHO(ph.datasets.load("small"))
    >>> smacofPredictionTable(fit).sum().tolist()
    [10.0, 6.0, 10.0]
    """
    checked_fit(h)
    return h.predict(clear=options.flag("clear", clear))


def _labels(axis: pd.Index) -> pd.Index:
    if isinstance(axis, pd.RangeIndex) and axis.equals(pd.RangeIndex(len(axis))):
        return pd.RangeIndex(1, len(axis) + 1)
    if not axis.is_unique:
        raise PyhomalsError(f"x repeats the labels {listing(axis[axis.duplicated()].unique())}.")
    return axis.to_flat_index().rename(None)
