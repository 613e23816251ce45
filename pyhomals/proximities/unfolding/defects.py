"""The defects of R's `unfolding`, and when each is worth a warning."""

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats
from pyhomals.core.errors import (
    amount,
    warn_of_defect,
)
from pyhomals.core.wording import EXACT, USE_EXACT
from pyhomals.proximities.unfolding.descent import Unfolded, UnfoldingModel


def check_fit(
    table: pd.DataFrame, weights: Floats | None, model: UnfoldingModel, found: Unfolded
) -> None:
    values, ratio = table.to_numpy(), model.allowed.type == "ratio"
    gaps = np.isnan(values)
    if weights is not None and (struck := gaps & (weights > 0)).any():
        warn_of_defect(
            f"R fits missing cells that have a weight as values of 0: {struck.sum():,} here. "
            "Give them the weight 0, or use " + EXACT + "."
        )
    stuck = gaps | (values < model.control.eps)
    if not ratio and stuck.any():
        whose = (
            f"the transformation of {amount(stuck.any(axis=1).sum(), 'row')}"
            if model.by_row
            else "the transformation"
        )
        warn_of_defect(
            f"A missing cell or a 0 freezes {whose} in R, so that the type "
            f"{model.allowed.type!r} is fitted as if it were 'ratio'. " + USE_EXACT
        )
    if model.allowed.type == "mspline" and _leaves_spline_open(values, found.weights, model):
        warn_of_defect(
            "There are too few distinct values to fix the spline at the cells that are "
            "missing or have no weight. Rounding decides it, so R's map can be another than "
            "this one. " + USE_EXACT
        )
    if np.nanmax(values) < 1000 * model.control.eps:
        warn_of_defect(
            "R takes every distance below eps for 0, and these values are nearly that small. "
            "Multiply them by a large number, or use " + EXACT + "."
        )
    if ratio and model.by_row:
        warn_of_defect(
            "With the type 'ratio', R gives the rows no factors of their own, whatever the "
            "conditionality. " + USE_EXACT
        )
    elif model.fixed != "none" and found.losses[-1] > found.losses[-2] * (1 + model.control.eps):
        warn_of_defect(
            "With fixed points R's step can raise the loss, and here it stopped for that, "
            "short of the minimum. " + USE_EXACT
        )


def _leaves_spline_open(values: Floats, weights: Floats, model: UnfoldingModel) -> bool:
    size = model.allowed.spline_size
    groups = zip(model.grouped(np.nan_to_num(values)), model.grouped(weights) > 0, strict=True)
    return any(
        len(np.unique(own[used])) < min(size, len(np.unique(own)))
        for own, used in groups
        if not used.all()
    )
