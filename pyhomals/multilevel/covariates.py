"""The second level of section 5.2: a table of cluster covariates becomes a design matrix."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError, listing
from pyhomals.multilevel.data import ClusteredData
from pyhomals.rcompat.text import label_text, label_texts
from pyhomals.tables.coding import encode, encode_frame
from pyhomals.tables.frames import as_frame

INTERCEPT = "(Intercept)"
_DEPENDENT = 1e-9


def by_cluster(design: Any, clustered: ClusteredData) -> pd.DataFrame:
    """The covariates, with a row for each cluster. One that `design` lacks has missing values."""
    clusters = clustered.clusters
    try:
        frame = as_frame(design)
        encode_frame(frame)
    except PyhomalsError as error:
        raise PyhomalsError(f"design must be a table of cluster covariates: {error}") from error
    if frame.index.nlevels > 1 and clusters.name in frame.index.names:
        frame = frame.set_axis(frame.index.get_level_values(frame.index.names.index(clusters.name)))
    if clusters.name in frame.columns:
        frame = frame.set_index([clusters.name])
    elif frame.index.name != clusters.name and frame.index.equals(clustered.index):
        frame = frame.set_axis(pd.Index(clusters.categorical().astype(object)))
    elif frame.index.name != clusters.name and _merely_numbered(frame, clustered):
        raise PyhomalsError(
            f"design does not say which cluster each row is. Give it a column {clusters.name!r}, "
            "or make it a pandas DataFrame with the clusters as its index."
        )
    if frame.shape[1] == 0:
        frame = frame.assign(**{INTERCEPT: 1.0})
    codes, labels = pd.factorize(frame.index.to_flat_index())
    keys = np.array([*label_texts(pd.Index(labels, tupleize_cols=False)), None], dtype=object)[
        codes
    ]
    known = pd.Index(keys).isin(label_texts(clusters.labels))
    frame, keys = frame[known], keys[known]
    repeats = pd.DataFrame(dict(enumerate([keys, *(each.array for _, each in frame.items())])))
    frame = frame.set_axis(pd.Index(keys, dtype=object))[~repeats.duplicated().to_numpy()]
    if not frame.index.is_unique:
        raise PyhomalsError(
            f"design has rows that differ for the clusters "
            f"{listing(frame.index[frame.index.duplicated()].unique())}. Give each one row."
        )
    return frame.reindex(label_texts(clusters.labels))


def _merely_numbered(frame: pd.DataFrame, clustered: ClusteredData) -> bool:
    """Rows numbered from 0 name the clusters only if those also count from 0."""
    labels = [*label_texts(clustered.clusters.labels), *map(label_text, clustered.dropped)]
    return frame.index.equals(pd.RangeIndex(len(frame))) and "0" not in labels


def design_matrix(covariates: pd.DataFrame) -> pd.DataFrame:
    """Numbers as they are, each category against the first, and an intercept if they make none."""
    names: list[Hashable] = []
    columns: list[Floats] = []
    for name, column in covariates.items():
        column = column.infer_objects()
        variable = encode(name, column)
        kind = pd.api.types.infer_dtype(column)
        if kind in ("date", "datetime", "datetime64", "timedelta", "timedelta64", "complex"):
            raise PyhomalsError(
                f"Column {name!r} of design holds {kind} values. Make them real numbers."
            )
        if kind in ("integer", "floating", "mixed-integer-float", "decimal", "boolean"):
            names.append(name)
            columns.append(column.to_numpy(float))
        elif not 1 < variable.size <= max(len(column) - 1, 2):
            raise PyhomalsError(
                f"Column {name!r} of design has {variable.size:,} categories in {len(column):,} "
                "clusters, so it explains nothing. Drop it, or convert it to numbers."
            )
        else:
            names += [f"{name}={text}" for text in variable.texts()[1:]]
            columns += [(variable.codes == code) * 1.0 for code in range(1, variable.size)]
    matrix, ones = np.column_stack(columns), np.ones((len(covariates), 1))
    dependent = _first_dependent(matrix)
    if dependent is not None:
        raise PyhomalsError(
            f"In design, {names[dependent]!r} is 0 or a combination of the columns before it, over "
            f"the {len(matrix):,} clusters, so its coefficient is undetermined. Drop it."
        )
    if _first_dependent(np.hstack([matrix, ones])) is None:
        matrix, names = np.hstack([ones, matrix]), [INTERCEPT, *names]
    return pd.DataFrame(matrix, covariates.index, pd.Index(names, tupleize_cols=False))


def _first_dependent(matrix: Floats) -> int | None:
    scaled = matrix / np.abs(matrix).max(axis=0).clip(1e-300)
    apart = np.zeros(matrix.shape[1])
    apart[: len(matrix)] = np.abs(np.linalg.qr(scaled)[1].diagonal())
    dependent = apart <= _DEPENDENT * np.linalg.norm(scaled, axis=0)
    return int(dependent.argmax()) if dependent.any() else None
