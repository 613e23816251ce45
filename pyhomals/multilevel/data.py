"""The variables and clusters of a fit: coded, checked, and without the rows that it cannot use."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Flags, Floats
from pyhomals.core.containers import plain
from pyhomals.core.errors import PyhomalsError, listing, warn
from pyhomals.core.wording import keyword
from pyhomals.findings.evidence import UsedVariable
from pyhomals.multilevel.tables import ClusterTables, RowTables
from pyhomals.results.base import dimension_labels
from pyhomals.tables import screening
from pyhomals.tables.coding import Variable, encode, encode_frame
from pyhomals.tables.frames import as_frame


@dataclass(frozen=True, eq=False)
class ClusteredData:
    """A row that takes no part is missing on `clusters` and on every variable.

    Attributes
    ----------
    columns : the names of all columns of the data, by which positions are counted
    dropped : the labels of the clusters that were left out
    """

    variables: list[Variable]
    clusters: Variable
    index: pd.Index
    columns: list[Hashable]
    dropped: list[Hashable]
    weights: Floats | None = field(default=None, kw_only=True)

    def without_clusters(
        self, unusable: Flags, fault: str, remedy: str, drop: bool
    ) -> "ClusteredData":
        """Refuse these clusters, or on request leave them out."""
        if not unusable.any():
            return self
        labels = self.clusters.labels[unusable].tolist()
        subject = f"{len(labels):,} of {len(unusable):,} clusters ({listing(labels)})"
        if unusable.all():
            raise PyhomalsError(f"{fault} in every cluster ({listing(labels)}). {remedy}.")
        refuse_or_warn(f"{fault} in {subject}", remedy, drop)
        return replace(self._without(unusable), dropped=self.dropped + labels)

    def tables(self, ndim: int, pooled: bool = False) -> ClusterTables:
        """With `pooled`, all rows are one cluster."""
        clusters = self.clusters
        if pooled:
            clusters = replace(clusters, codes=clusters.codes.clip(max=0), labels=pd.RangeIndex(1))
        return RowTables(self.variables, clusters, ndim, self.weights)

    def by_row(self, tables: ClusterTables, coefficients: Floats) -> dict[str, Any]:
        """The fields of a result that have a row for each object."""
        assert isinstance(tables, RowTables)
        scores = pd.DataFrame(
            tables.scores(coefficients), self.index, dimension_labels(coefficients.shape[1])
        )
        groups = pd.Series(self.clusters.categorical(), self.index, name=self.clusters.name)
        uses = [UsedVariable(variable, self.weights) for variable in self.variables]
        return {"objscores": scores, "groups": groups, "_uses": uses}

    def _without(self, clusters: Flags) -> "ClusteredData":
        kept = self._without_rows(np.append(clusters, False)[self.clusters.codes])
        return replace(kept, clusters=self.clusters.with_categories(np.flatnonzero(~clusters)))

    def _without_rows(self, rows: Flags) -> "ClusteredData":
        variables = [variable.blanked(rows).without_unused() for variable in self.variables]
        screening.require_variation(variables, " in the rows that are left")
        return replace(self, variables=variables, clusters=self.clusters.blanked(rows))


def clustered_data(data: Any, groups: Any, drop: bool, weights: Any = None) -> ClusteredData:
    frame = as_frame(data)
    columns: list[Hashable] = list(frame.columns)
    frame, clusters = _split(frame, groups)
    require_two_variables(frame.shape[1])
    variables = encode_frame(frame)
    screening.require_variation(variables)
    clustered = ClusteredData(variables, clusters, frame.index.copy(), columns, [])

    counted = np.ones(len(frame), dtype=bool)
    if weights is not None:
        weights = options.case_weights(weights, frame.index)
        clustered = replace(clustered, weights=weights)
        counted = weights > 0
        if not counted.all():
            clustered = clustered._without_rows(~counted)
            clustered = replace(clustered, clusters=clustered.clusters.without_unused())

    unlabelled = counted & (clusters.codes < 0)
    if unlabelled[counted].all():
        raise PyhomalsError("groups is missing in every row.")
    if unlabelled.any():
        refuse_or_warn(
            f"groups is missing in {_rows(clustered, unlabelled)}", "Give each a label", drop
        )
        clustered = clustered._without_rows(unlabelled)
    silent = counted & ~unlabelled & ~np.logical_or.reduce([each.codes >= 0 for each in variables])
    if silent.any():
        screening.warn_of_silent_rows(frame.index[silent], len(frame))
        clustered = clustered._without_rows(silent)
    return clustered.without_clusters(
        clustered.clusters.counts() == 0, "No answers", "Drop them", drop
    )


def require_two_variables(count: int) -> None:
    if count < 2:
        raise PyhomalsError(
            f"A multilevel fit needs at least two variables besides groups; got {count}."
        )


def refuse_or_warn(fault: str, remedy: str, drop: bool) -> None:
    if not drop:
        raise PyhomalsError(
            f"{fault}. {remedy}, or pass " + keyword("drop_unusable", True) + " to leave them out."
        )
    warn(f"{fault}. They are left out, and their scores are NaN (missing).")


def _rows(clustered: ClusteredData, rows: Flags) -> str:
    return f"{rows.sum():,} of {len(rows):,} rows ({listing(clustered.index[rows])})"


def _split(frame: pd.DataFrame, groups: Any) -> tuple[pd.DataFrame, Variable]:
    """The columns to analyse, and the coded groups."""
    names: list[Hashable] = list(frame.columns)
    if not options.is_sequence(groups) or (isinstance(groups, tuple) and groups in names):
        if isinstance(groups, Mapping):
            raise PyhomalsError("groups is a dict. Give a column's name, or pd.Series(groups).")
        if options.is_whole(groups) and groups in names and names.index(groups) + 1 != groups:
            raise PyhomalsError(
                f"groups={groups} is a column's name and, counted from 1, another position. Pass "
                "the column itself, as in groups=data[name]."
            )
        place = options.locate("groups", groups, names)
    else:
        labels = _labels(groups, frame.index)
        # data["school"] means that column, which as a variable would be constant in every cluster.
        place = names.index(labels.name) if labels.name in names else -1
        if place < 0 or (pd.factorize(labels)[0] != pd.factorize(frame.iloc[:, place])[0]).any():
            return frame, encode("cluster" if labels.name is None else labels.name, labels)
    others = [other for other in range(len(names)) if other != place]
    return frame.iloc[:, others], encode(names[place], frame.iloc[:, place])


def _labels(groups: Any, index: pd.Index) -> "pd.Series[Any]":
    groups = plain(groups)
    if getattr(groups, "ndim", 1) != 1 or hasattr(groups, "columns") or isinstance(groups, set):
        raise PyhomalsError(
            f"groups must be one column's name or a vector of labels; got a {type(groups).__name__}"
            f"{f' of shape {groups.shape}' if hasattr(groups, 'shape') else ''}."
        )
    if isinstance(groups, pd.Series):
        return groups.iloc[options.rows_by_label("groups", groups.index, index)]
    labels = pd.Series(groups.to_flat_index() if isinstance(groups, pd.MultiIndex) else groups)
    if len(labels) != len(index):
        raise PyhomalsError(
            f"groups has length {len(labels):,}, but data has {len(index):,} rows. Give a label "
            "for each row, or the name of one column, not in a list."
        )
    return labels
