"""`multilevel.homals` on a Dask DataFrame: one pass for the clusters' tables, and lazy scores."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Flags, Floats
from pyhomals.core.errors import PyhomalsError, amount
from pyhomals.findings.evidence import UsedVariable
from pyhomals.multilevel.data import ClusteredData, refuse_or_warn, require_two_variables
from pyhomals.multilevel.tables import ClusterTables, RowTables, StoredTables
from pyhomals.results.base import dimension_labels
from pyhomals.tables.coding import Variable
from pyhomals.tables.matching import match
from pyhomals.tables.partitions import Tally, first_rows
from pyhomals.tables.screening import require_variation, warn_of_silent_rows
from pyhomals.tables.streaming import Counting, tallied


@dataclass(frozen=True, eq=False)
class StreamedClusters(ClusteredData):
    """Its variables have no rows. `data` has the variables and then the groups."""

    tally: Tally
    data: Any

    def tables(self, ndim: int, pooled: bool = False) -> ClusterTables:
        tally = self.tally
        if pooled:
            categories = np.arange(tally.blocks[-1].stop)
            tally = tally.moved(
                tally.variables, None, categories, np.zeros(len(tally.sizes), dtype=int)
            )
        return StoredTables(tally.blocks, tally.counts, tally.sizes, tally.tables["scaled"], ndim)

    def by_row(self, tables: ClusterTables, coefficients: Floats) -> dict[str, Any]:
        index, dimensions = self.data._meta.index, dimension_labels(coefficients.shape[1])
        meta = pd.DataFrame(np.zeros((0, len(dimensions))), index, dimensions)
        scores = partial(
            _scores, variables=self.variables, clusters=self.clusters, coefficients=coefficients
        )
        return {
            "objscores": self.data.map_partitions(scores, meta=meta),
            "groups": self.data[self.data.columns[-1]],
            "_uses": [
                UsedVariable(variable).counted(
                    tables.counts[:, block].sum(axis=0), tables.sizes.sum()
                )
                for variable, block in zip(self.variables, tables.blocks, strict=True)
            ],
        }

    def _without(self, clusters: Flags) -> ClusteredData:
        return _clustered(self.tally.without(clusters), self.data, self.columns, self.dropped)


def streamed_clusters(data: Any, groups: Any, drop: bool, weights: Any = None) -> ClusteredData:
    names = list(first_rows(data).columns)
    if hasattr(groups, "npartitions"):
        name = "cluster" if groups.name is None else groups.name
        if name in names and data[name]._name != groups._name:
            name = f"{name} (groups)"
        data = data.copy()
        data[name] = groups
    elif options.is_sequence(groups):
        raise PyhomalsError("With Dask data, groups must be a column's name or a Dask Series.")
    else:
        name = names[options.locate("groups", groups, names)]
    variables = [each for each in names if each != name]
    require_two_variables(len(variables))
    counting = Counting([[place] for place in range(len(variables))], clustered=True)
    data, tally = tallied(data[[*variables, name]], weights, (), counting)
    if not tally.sizes.any():
        raise PyhomalsError("No row has both a label in groups and an answer.")
    if unlabelled := tally.totals["unlabelled"]:
        refuse_or_warn(
            f"groups is missing in {amount(unlabelled, 'row')}", "Give each a label", drop
        )
    warn_of_silent_rows(int(tally.totals["silent"]))
    if weights is not None:
        # A cluster whose rows all have the weight 0 is not there.
        tally = tally.without(tally.sizes == 0)
    return _clustered(tally, data, list(names), []).without_clusters(
        tally.sizes == 0, "No answers", "Drop them", drop
    )


def _clustered(tally: Tally, data: Any, columns: list[Any], dropped: list[Any]) -> StreamedClusters:
    assert tally.clusters is not None
    variables = [each.variable() for each in tally.variables]
    require_variation(variables)
    return StreamedClusters(
        variables, tally.clusters.variable(), pd.RangeIndex(0), columns, dropped, tally, data
    )


def _scores(
    part: pd.DataFrame, variables: list[Variable], clusters: Variable, coefficients: Floats
) -> pd.DataFrame:
    scores: Floats = np.zeros((0, coefficients.shape[1]))
    if len(part):
        fitted = [*variables, clusters]
        answers = match(part, fitted, ["unseen"] * len(fitted), "ignore")
        *own, members = (
            replace(each, codes=found.codes) for each, found in zip(fitted, answers, strict=True)
        )
        silent = ~np.logical_or.reduce([each.codes >= 0 for each in own])
        scores = RowTables(own, members.blanked(silent), 1).scores(coefficients)
    return pd.DataFrame(scores, part.index, dimension_labels(coefficients.shape[1]))
