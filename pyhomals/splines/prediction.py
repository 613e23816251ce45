"""The nearest categories of the objects of a spline or Gifi fit, or of new rows."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.classic.prediction import HomalsPrediction, classify_new
from pyhomals.core.arrays import Floats
from pyhomals.results.base import dimension_labels
from pyhomals.scaling.fitted import Transformed
from pyhomals.scaling.projection import project
from pyhomals.tables.matching import new_frame


def nearest_categories(
    parts: Sequence[Transformed], scores: pd.DataFrame, newdata: Any, unseen: str
) -> HomalsPrediction:
    fitted = scores[dimension_labels(parts[0].loadings.shape[1])].to_numpy()
    variables = [part.term.column.variable for part in parts]
    sites = [_sites(part, fitted) for part in parts]
    if newdata is None:
        observed = pd.DataFrame({each.name: each.categorical() for each in variables}, scores.index)
        return classify_new(variables, sites, observed, fitted, parts[0].weights)
    names = [part.name for part in parts]
    frame = new_frame(newdata, names, [part.name for part in parts if part.term.active])
    return classify_new(variables, sites, frame, project(parts, fitted, frame, unseen).to_numpy())


def _sites(part: Transformed, fitted: Floats) -> Floats:
    """The variable's own best fit to the scores, by category."""
    rows = ~np.isnan(fitted[:, 0])
    roots = 1 if part.weights is None else part.weights[rows, None] ** 0.5
    weights = np.linalg.lstsq(
        part.by_cell[part.cells[rows]] * roots, fitted[rows] * roots, rcond=None
    )[0]
    return part.by_category(part.by_cell @ weights)
