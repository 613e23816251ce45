"""Interior knots: R's ways to place them, and the check of those that a user gives."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyhomals.core import options
from pyhomals.core.arrays import Floats, are_counts
from pyhomals.core.errors import PyhomalsError, listing
from pyhomals.scaling.columns import Column, as_table, code_columns


def fivenum(x: ArrayLike) -> Floats:
    """Tukey's minimum, lower hinge, median, upper hinge and maximum, like R's ``fivenum``.

    Parameters
    ----------
    x : vector

    Returns
    -------
    ndarray (5,)

    References
    ----------
    The help page of ``fivenum`` in R's stats package.

    Examples
    --------
    >>> fivenum([1, 2, 3, 4, 5, None, 8]).tolist()
    [1.0, 2.0, 3.5, 5.0, 8.0]
    """
    columns = observed_columns(x)
    if len(columns) != 1 or columns[0].kind != "numbers":
        raise PyhomalsError("fivenum takes one column of numbers. For a table, use hinge_knots.")
    return _fivenum(columns[0])


def hinge_knots(data: Any) -> list[Floats]:
    """For each column, the hinges and the median: R's ``fivenum(x)[2:4]``.

    Parameters
    ----------
    data : table

    Returns
    -------
    list of ndarray

    References
    ----------
    de Leeuw (2015), on homogeneity analysis with splines and copies.

    Examples
    --------
    >>> hinge_knots({"x": [1, 2, 3, 4, 9]})
    [array([2., 3., 4.])]
    """
    return [_fivenum(column)[1:4] for column in observed_columns(data)]


def quantile_knots(data: Any, n: int = 3) -> list[Floats]:
    """For each column, `n` evenly spread quantiles: R's ``quantile(x, (1:n) / (n + 1))``.

    Parameters
    ----------
    data : table
    n : int

    Returns
    -------
    list of ndarray

    References
    ----------
    de Leeuw (2015), on homogeneity analysis with splines and copies.

    Examples
    --------
    >>> quantile_knots({"x": [0, 10, 20, 40]}, n=1)
    [array([15.])]
    """
    n = knot_count(n)
    return [quantiles(column, np.arange(1, n + 1) / (n + 1)) for column in observed_columns(data)]


def knot_count(n: Any) -> int:
    return options.whole_number("n", n, 0, 100_000)


def observed_columns(data: Any) -> list[Column]:
    columns = code_columns(as_table(data))
    if empty := [column.name for column in columns if not column.variable.size]:
        raise PyhomalsError(f"No knots can be placed for {listing(empty)}: every value is missing.")
    return columns


def quantiles(column: Column, probabilities: Floats, weights: Floats | None = None) -> Floats:
    """R's default quantiles, exactly at a value wherever R's are. Weights repeat rows."""
    counts = column.variable.counts(weights)
    if not are_counts(counts):
        counts *= np.count_nonzero(column.variable.codes >= 0) / counts.sum()
    ranks = 1 + (counts.sum().round() - 1) * probabilities
    below, above = _neighbours(column, ranks, counts)
    return np.where(below == above, below, (1 - ranks % 1) * below + ranks % 1 * above)


def given_knots(argument: str, knots: Any, columns: Sequence[Column]) -> list[Floats | None]:
    """Knots for each variable, from a list, a dict by name, or one vector for all."""
    names = [column.name for column in columns]
    if knots is None:
        return [None] * len(columns)
    if not isinstance(knots, Mapping):
        items = list(knots) if options.is_sequence(knots) else [knots]
        if not any(item is None or options.is_sequence(item) for item in items):
            items = [items]
        knots = items
    vectors: list[Floats | None] = []
    for name, given in zip(names, options.per_variable(argument, knots, names, None), strict=True):
        try:
            vectors.append(None if given is None else np.array(given, dtype=float).ravel())
        except (TypeError, ValueError) as error:
            raise PyhomalsError(f"{argument} for {name!r} must be numbers ({error}).") from error
    return vectors


def require_inside(column: Column, knots: Floats) -> None:
    low, high = column.values[[0, -1]]
    outside = knots[~((knots >= low) & (knots <= high))]
    if len(outside):
        raise PyhomalsError(
            f"The knots of {column.name!r} must lie within its data, from {low:g} to {high:g}, but "
            f"these are outside: {listing(outside.tolist())}."
        )


def _fivenum(column: Column) -> Floats:
    count = np.count_nonzero(column.variable.codes >= 0)
    depth = (count + 3) // 2 / 2
    ranks = np.array([1, depth, (count + 1) / 2, count + 1 - depth, count])
    below, above = _neighbours(column, ranks, column.variable.counts())
    return (below + above) / 2


def _neighbours(column: Column, ranks: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """The sorted values just below and just above these ranks, which are counted from 1."""
    ends = counts.cumsum().round(6)
    below, above = column.values[np.searchsorted(ends, [np.floor(ranks), np.ceil(ranks)])]
    return below, above
