"""The one pass over a Dask DataFrame, for every model that takes one."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from pyhomals.core import options
from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.errors import PyhomalsError
from pyhomals.tables.coding import Variable, encode_frame
from pyhomals.tables.indicator import PACKING_ROWS, Indicator, by_cluster_and_category
from pyhomals.tables.missing import LABEL, as_category, blanked_by_set
from pyhomals.tables.partitions import Categories, Tally, check_width, summed

PLOTTED_ROWS = 20_000
_WEIGHTS = "pyhomals: weights"


class Counting(NamedTuple):
    """What is counted. `sets` holds the places of the active variables.

    With `gap_levels`, the level of each variable, missing answers are a last category. With
    `clustered`, the last column names each row's cluster.
    """

    sets: list[list[int]]
    gap_levels: Sequence[str] | None = None
    clustered: bool = False


def tallied(
    data: Any, weights: Any, complete: Sequence[Hashable], counting: Counting
) -> tuple[Any, Tally]:
    """The rows that answer the `complete` columns, and their sums.

    The tables are "scaled", G'M*^-1 G, and where it is needed for sets "plain", G'G.
    """
    if weights is not None and not hasattr(weights, "npartitions"):
        raise PyhomalsError(
            "With Dask data, weights must be a Dask Series with the same partitions."
        )
    counted = data if weights is None else data.assign(**{_WEIGHTS: weights})
    if complete:
        data, counted = (each.dropna(subset=list(complete)) for each in (data, counted))
    tally = summed(counted, partial(_count, counting=counting)).without()
    if weights is not None and tally.totals["rows"] == 0 == tally.totals["silent"]:
        raise PyhomalsError("weights are all 0, which leaves no rows to fit.")
    return data, tally


def _count(part: pd.DataFrame, counting: Counting) -> Tally:
    weights: Floats = np.ones(len(part))
    if weighted := _WEIGHTS in part.columns:
        given, part = part[_WEIGHTS], part.drop(columns=_WEIGHTS)
        weights = (
            options.case_weights(given, part.index)
            if given.ne(0).any() or given.hasnans
            else 0 * weights
        )
    groups: Ints = np.zeros(len(part), dtype=np.int8)
    coded, of_groups = encode_frame(part), None
    if counting.clustered:
        *coded, clusters = coded
        groups, of_groups = clusters.codes, Categories.of(clusters, part.iloc[:, -1])
    check_width(coded, [variable.size for variable in coded])
    filled = coded if counting.gap_levels is None else as_category(coded, counting.gap_levels)
    variables, answered = blanked_by_set(filled, counting.sets)
    labels = [
        Categories.of(each, part[each.name], own is not raw and LABEL in each.labels[-1:].tolist())
        for each, own, raw in zip(variables, filled, coded, strict=True)
    ]
    totals: dict[str, Any] = {"unlabelled": np.count_nonzero(groups < 0)}
    totals["silent"] = np.count_nonzero((groups >= 0) & (answered == 0))
    rows = (groups >= 0) & (answered > 0) & (weights > 0)
    if not rows.all():
        variables = [variable.at_rows(rows) for variable in variables]
        groups, answered, weights = groups[rows], answered[rows], weights[rows]
    totals |= {"rows": len(groups), "incomplete": np.count_nonzero(answered < len(counting.sets))}
    totals["gaps"] = np.array([each.has_missing() for each in variables], dtype=int)

    height = 1 if of_groups is None else len(of_groups.seen)
    crossing = _Crossing(variables, groups, height)
    own_weights, unit = weights if weighted else None, 1 / len(counting.sets)
    scaled = (
        crossing.table(weights / answered)
        if totals["incomplete"]
        else crossing.table(own_weights) * unit
    )
    tables = {"scaled": scaled}
    if any(len(places) > 1 for places in counting.sets):
        tables["plain"] = (
            crossing.table(own_weights) if totals["incomplete"] else scaled * len(counting.sets)
        )
    sizes = np.array([weights.sum()]) if height == 1 else np.bincount(groups, weights, height)
    return Tally(
        labels, of_groups, tables, crossing.counts(own_weights), sizes.astype(float), totals
    )


class _Crossing:
    """The indicator of cluster and category: packed for each large cluster, or sparse for all."""

    def __init__(self, variables: list[Variable], groups: Ints, height: int) -> None:
        width = sum(each.size for each in variables)
        present = [each for each in variables if each.size]
        self.size, self.pieces = height * width, []
        if len(groups) and (height == 1 or height * max(PACKING_ROWS, width**2) <= len(groups)):
            for rows in [slice(None)] if height == 1 else _rows_by_group(groups, height):
                self.pieces.append(
                    (rows, Indicator.of([each.at_rows(rows) for each in present], True))
                )
        elif len(groups):
            self.matrix = by_cluster_and_category(present, groups, height)
        else:
            self.matrix = sparse.csr_array((0, self.size))

    def table(self, weights: Floats | None) -> Any:
        if not self.pieces:
            weighted = self.matrix if weights is None else self.matrix * weights[:, None]
            return sparse.csr_array(self.matrix.T @ weighted)
        tables = (
            own.cross(None if weights is None else weights[rows], True) for rows, own in self.pieces
        )
        return sparse.csr_array(sparse.block_diag([sparse.coo_array(each) for each in tables]))

    def counts(self, weights: Floats | None) -> Floats:
        if not self.pieces:
            return self.matrix.T @ (np.ones(self.matrix.shape[0]) if weights is None else weights)
        return np.concatenate(
            [own.counts(None if weights is None else weights[rows]) for rows, own in self.pieces]
        )


def _rows_by_group(groups: Ints, height: int) -> Any:
    order = np.argsort(groups, kind="stable")
    return np.split(order, np.searchsorted(groups[order], range(1, height)))


def sampled(data: Any, n_rows: int) -> pd.DataFrame:
    """The rows that a plot shows."""
    share = min(PLOTTED_ROWS / n_rows, 1.0)
    return (data if share == 1 else data.sample(frac=share, random_state=0)).compute()
