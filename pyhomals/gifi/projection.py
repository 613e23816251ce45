"""New rows in a fit of `x` against `y`, which they may lack."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.results.base import dimension_labels
from pyhomals.scaling import fitted, projection
from pyhomals.scaling.fitted import Transformed
from pyhomals.tables.matching import new_frame


def first_set(parts: Sequence[Transformed], data: Any, unseen: str) -> pd.DataFrame:
    """`xhat` for new rows. An inactive variable has no weight, and is 0."""
    active = [part for part in parts if part.term.active]
    frame = new_frame(data, [part.name for part in parts], [part.name for part in active])
    names, found = fitted.copy_index(parts), projection.transformed(active, frame, unseen)
    values = np.zeros((len(frame), len(names)))
    values[:, [part.term.active for part in parts for _ in part.loadings]] = found
    return pd.DataFrame(values, frame.index, names)


def project(
    parts: Sequence[Transformed], n_left: int, scores: pd.DataFrame, data: Any, unseen: str
) -> pd.DataFrame:
    left, dimensions = parts[:n_left], dimension_labels(parts[0].loadings.shape[1])
    frame = new_frame(
        data, [part.name for part in left], [part.name for part in left if part.term.active]
    )
    known = scores[dimensions].to_numpy()
    if all(part.name in frame.columns for part in parts[n_left:] if part.term.active):
        return projection.project(parts, known, frame, unseen)
    weights = np.vstack([part.loadings for part in left]) * projection.length_of(
        known, parts[0].weights
    )
    return pd.DataFrame(
        first_set(left, frame, unseen).to_numpy() @ weights, frame.index, dimensions
    )
