"""Cross-tables summed over the partitions of a Dask DataFrame, whose categories may differ."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pyhomals.core.arrays import Floats, Ints, chunks, consecutive_slices
from pyhomals.core.errors import PyhomalsError, listing
from pyhomals.core.progress import Progress
from pyhomals.tables.coding import Variable, encode
from pyhomals.tables.frames import as_frame

MAX_CATEGORIES = 5_000
_TALLIES_AT_A_TIME = 16


def is_dask(data: Any) -> bool:
    return type(data).__module__.startswith("dask") and hasattr(data, "columns")


def first_rows(data: Any) -> pd.DataFrame:
    """A stand-in with the columns of a Dask DataFrame, made without reading it."""
    return as_frame(pd.DataFrame(np.zeros((1, len(data.columns))), columns=data.columns))


@dataclass(frozen=True)
class Categories:
    """A column's categories, and the dtype's own if it is a Categorical.

    With `gap`, the last category is not the data's own: it stands for the missing answers.
    """

    name: Hashable
    seen: pd.Index
    declared: pd.CategoricalDtype | None
    gap: bool = False

    @classmethod
    def of(cls, variable: Variable, column: "pd.Series[Any]", gap: bool = False) -> "Categories":
        declared = column.dtype if isinstance(column.dtype, pd.CategoricalDtype) else None
        return cls(variable.name, variable.labels, declared, gap)

    def variable(self) -> Variable:
        """With no rows."""
        ordered = self.declared is not None and bool(self.declared.ordered)
        return Variable(self.name, np.zeros(0, dtype=np.int8), self.seen, ordered)


@dataclass(frozen=True)
class Tally:
    """Sums over rows. A cell is a category of the stacked variables, within a cluster if any.

    Attributes
    ----------
    tables : sparse arrays (cells, cells), by name
    counts : (cells,)
    sizes : (clusters,)
        The weight of each cluster's rows.
    totals : other sums, by name
    """

    variables: list[Categories]
    clusters: Categories | None
    tables: dict[str, Any]
    counts: Floats
    sizes: Floats
    totals: dict[str, Any]

    @property
    def blocks(self) -> list[slice]:
        return consecutive_slices(len(each.seen) for each in self.variables)

    def moved(
        self,
        variables: list[Categories],
        clusters: Categories | None,
        categories: Ints,
        places: Ints,
    ) -> "Tally":
        """With each category and cluster at a new place. One whose place is -1 is left out."""
        width = sum(len(each.seen) for each in variables)
        height = 1 if clusters is None else len(clusters.seen)
        cells = (places[:, None] * width + categories).ravel()
        kept = np.flatnonzero((places[:, None] >= 0) & (categories >= 0))
        move = sparse.csr_array(
            (np.ones(len(kept)), (cells[kept], kept)), (height * width, len(cells))
        )
        tables = {name: move @ table @ move.T for name, table in self.tables.items()}
        sizes = np.bincount(places[places >= 0], self.sizes[places >= 0], height).astype(float)
        return Tally(variables, clusters, tables, move @ self.counts, sizes, self.totals)

    def __add__(self, other: "Tally") -> "Tally":
        """For tallies of the same cells."""
        tables = {name: table + other.tables[name] for name, table in self.tables.items()}
        totals = {name: value + other.totals[name] for name, value in self.totals.items()}
        sums = self.counts + other.counts, self.sizes + other.sizes
        return Tally(self.variables, self.clusters, tables, *sums, totals)

    def without(self, clusters_left_out: Any = False) -> "Tally":
        """Without these clusters, and the categories that then have no rows."""
        gone = np.broadcast_to(clusters_left_out, self.sizes.shape)
        used = self.counts.reshape(len(gone), -1)[~gone].any(axis=0)
        variables = [
            replace(each, seen=each.seen[used[block]])
            for each, block in zip(self.variables, self.blocks, strict=True)
        ]
        clusters = self.clusters and replace(self.clusters, seen=self.clusters.seen[~gone])
        return self.moved(
            variables, clusters, *(np.where(own, own.cumsum() - 1, -1) for own in (used, ~gone))
        )


def check_width(variables: Sequence[Any], sizes: Sequence[int]) -> None:
    if sum(sizes) > MAX_CATEGORIES:
        raise PyhomalsError(
            f"Data in partitions may have {MAX_CATEGORIES:,} categories in all, and this has "
            f"{sum(sizes):,} or more, most of them in {variables[int(np.argmax(sizes))].name!r}. "
            "Drop that column, or cut it into intervals."
        )


def summed(data: Any, count: Callable[[pd.DataFrame], Tally]) -> Tally:
    """`count` of every partition, added up in a tree. The data is read once."""
    import dask

    tallies = [dask.delayed(_unless_empty)(count, part) for part in data.to_delayed()]
    while len(tallies) > 1:
        tallies = [
            dask.delayed(_added)(tallies[some]) for some in chunks(len(tallies), _TALLIES_AT_A_TIME)
        ]
    with _shown(data.npartitions):
        (total,) = dask.compute(*tallies)
    if total is None:
        raise PyhomalsError("data has no rows.")
    return total


@contextmanager
def _shown(n_partitions: int) -> Iterator[None]:
    """Progress on a local scheduler. A cluster has its own dashboard."""
    from dask.callbacks import Callback

    with (
        Progress("Counting partitions", n_partitions) as progress,
        Callback(posttask=lambda key, *_: progress.step(int(str(key).startswith("_unless_empty")))),
    ):
        yield


def _unless_empty(count: Callable[[pd.DataFrame], Tally], part: pd.DataFrame) -> Tally | None:
    return count(part) if len(part) else None


def _added(given: list[Tally | None]) -> Tally | None:
    tallies = [each for each in given if each is not None]
    if not tallies:
        return None
    unions = [
        _union(columns) for columns in zip(*(each.variables for each in tallies), strict=True)
    ]
    variables = [labels for labels, _ in unions]
    sizes = [len(each.seen) for each in variables]
    check_width(variables, sizes)
    places: list[Ints] = [np.zeros(1, dtype=np.intp)] * len(tallies)
    clusters = None
    if tallies[0].clusters is not None:
        clusters, places = _union([each.clusters for each in tallies if each.clusters])
    blocks, total = consecutive_slices(sizes), None
    for number, tally in enumerate(tallies):
        categories = np.concatenate(
            [own[number] + block.start for (_, own), block in zip(unions, blocks, strict=True)]
        )
        own = tally.moved(variables, clusters, categories, places[number])
        total = own if total is None else total + own
    return total


def _union(columns: Sequence[Categories]) -> tuple[Categories, list[Ints]]:
    """All the labels, in the coder's order for the whole column, and each part's places."""
    if any(each.gap for each in columns):
        return _union_with_gap(columns)
    name, filled = columns[0].name, [each for each in columns if len(each.seen)] or columns[:1]
    column = pd.Series(filled[0].seen.append([each.seen for each in filled[1:]]))
    declared, dtypes = None, [each.declared for each in filled if each.declared is not None]
    if len(dtypes) == len(filled):
        categories = dtypes[0].categories.append([each.categories for each in dtypes[1:]]).unique()
        if ordered := any(each.ordered for each in dtypes):
            categories = one_order(name, [each.categories for each in dtypes])
        declared = pd.CategoricalDtype(categories, ordered)
        column = column.astype(declared)
    whole = encode(name, column) if len(column) else columns[0].variable()
    spans = consecutive_slices(len(each.seen) for each in columns)
    return Categories(name, whole.labels, declared), [
        whole.codes[span].astype(np.intp) for span in spans
    ]


def _union_with_gap(columns: Sequence[Categories]) -> tuple[Categories, list[Ints]]:
    def answers(each: Categories) -> Categories:
        return replace(each, seen=each.seen[:-1].infer_objects(), gap=False) if each.gap else each

    whole, places = _union(list(map(answers, columns)))
    last = next(each.seen[-1:] for each in columns if each.gap)
    return replace(whole, seen=whole.seen.astype(object).append(last), gap=True), [
        np.append(own, len(whole.seen)) if each.gap else own
        for own, each in zip(places, columns, strict=True)
    ]


def one_order(name: Hashable, orders: list[pd.Index]) -> pd.Index:
    """The longest of the declared orders, which must hold each of the others."""
    longest = max(orders, key=len)
    for order in orders:
        places = longest.get_indexer(order)
        if (places < 0).any() or (np.diff(places) < 0).any():
            raise PyhomalsError(
                f"The partitions declare different orders for {name!r}: {listing(longest)}, and "
                f"{listing(order)}. Give the column one ordered CategoricalDtype."
            )
    return longest
