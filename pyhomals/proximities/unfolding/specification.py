"""From the arguments of `unfolding` to a checked specification."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import (
    PyhomalsError,
    amount,
    listing,
    unsupported_dimensions,
)
from pyhomals.core.limits import check_array_size
from pyhomals.core.wording import keyword
from pyhomals.proximities.input import inputs
from pyhomals.proximities.results.base import ProximitySpecification
from pyhomals.proximities.unfolding.descent import UnfoldingModel

MAX_COLUMNS = 5_000


@dataclass(frozen=True, eq=False)
class UnfoldingSpecification(ProximitySpecification):
    """`weights` are None where none were given."""

    table: pd.DataFrame
    weights: Floats | None
    model: UnfoldingModel

    function: ClassVar[str] = "unfolding"

    def arguments(self) -> dict[str, Any]:
        model = self.model
        return {
            "delta": self.table,
            "ndim": model.ndim,
            "conditionality": "row" if model.by_row else "unconditional",
            "lambda_": model.power,
            "omega": model.omega,
            "circle": model.circle,
            "weightmat": self.weights,
            "init": None if model.start is None else list(model.start),
            "fixed": model.fixed,
            "fixed_coord": model.coordinates,
            "relax": model.relax,
            "n_init": model.effort.n_init,
            **model.allowed.arguments(),
            **model.control._asdict(),
        }


def checked_ndim(ndim: Any, table: pd.DataFrame, fixed: str) -> int:
    """The checked `ndim`.

    With fixed columns, even one row can be placed in all their dimensions.
    """
    most = table.shape[1] - 1 if fixed == "column" else min(table.shape) - 1
    checked = options.dimensions(ndim, "ndim")
    if checked > most:
        why = f"the table has {len(table):,} rows and {table.shape[1]:,} columns"
        raise unsupported_dimensions(checked, most, why)
    return checked


def checked_fixed(given: Any, fixed: str, table: pd.DataFrame, ndim: int) -> Floats | None:
    if (fixed == "none") != (given is None):
        raise PyhomalsError("fixed='row' or 'column' and fixed_coord each need the other.")
    return None if given is None else _points("fixed_coord", given, table, fixed, ndim)


def checked_sides(init: Any, table: pd.DataFrame, ndim: int) -> tuple[Floats, Floats] | None:
    if init is None:
        return None
    if not isinstance(init, list | tuple) or len(init) != 2:
        raise PyhomalsError(
            "init must be a pair: the points of the rows, and those of the columns."
        )
    rows = _points("init[0]", init[0], table, "row", ndim)
    columns = _points("init[1]", init[1], table, "column", ndim)
    return rows, columns


def _points(argument: str, given: Any, table: pd.DataFrame, side: str, ndim: int) -> Floats:
    labels = table.index if side == "row" else table.columns
    found = inputs.rows_like(argument, given, labels, f"the {side}s of delta").values
    if found.shape[1] < ndim or not np.ptp(found[:, :ndim], axis=0).any():
        raise PyhomalsError(f"{argument} needs {ndim} columns, and points that are not all alike.")
    return found[:, :ndim]


def checked_power(lambda_: Any) -> float:
    power = float(options.tolerance("lambda_", lambda_))
    if not power:
        raise PyhomalsError("lambda_ must be above 0, or the stress would not count.")
    return power


def checked_preferences(
    delta: Any, weightmat: Any, by_row: bool
) -> tuple[pd.DataFrame, Floats | None]:
    shape: Any = getattr(delta, "shape", ())
    if len(shape) == 2 and isinstance(shape[0], int):
        check_array_size(
            "The tables of an unfolding",
            8 * shape[0],
            shape[1],
            "Fit a sample of the rows, and place the others with project.",
        )
    given = inputs.require_finite("delta", inputs.table_of("delta", delta), gaps=True)
    if given.values.shape[1] > MAX_COLUMNS:
        raise PyhomalsError(
            f"delta has {given.values.shape[1]:,} columns, and the limit is {MAX_COLUMNS:,}."
        )
    values = np.array(given.values, order="C")
    table = given.frame(values)
    weights, used = None, ~np.isnan(values)
    if weightmat is not None:
        weights = inputs.table_like("weightmat", weightmat, table, "delta")
        weights = np.where(np.isnan(weights) & ~used, 0, weights)
        used = used & (weights > 0)
    for name, own in {"delta": np.nan_to_num(values), "weightmat": weights}.items():
        if own is not None and not (own >= 0).all():
            row, column = np.argwhere(~(own >= 0))[0]
            raise PyhomalsError(
                f"{name} must be 0 or more, but has {own[row, column]:g} in row "
                f"{listing([table.index[row]])}, column {listing([table.columns[column]])}."
            )
    for side, labels, counts in zip(
        ("rows", "columns"), table.axes, (used.sum(axis=1), used.sum(axis=0)), strict=True
    ):
        if not counts.all():
            raise PyhomalsError(
                f"The {side} {listing(labels[counts == 0], 5)} have no value with a weight. Leave "
                "them out."
            )
    low = np.where(used, values, np.inf).min(axis=1)
    high = np.where(used, values, 0).max(axis=1)
    inputs.require_scale("delta", high.max())
    if low.min() == high.max():
        raise PyhomalsError("The values of delta are all alike, so there is nothing to unfold.")
    flat = low == high
    if by_row and flat.any():
        raise PyhomalsError(
            f"In {amount(flat.sum(), 'row')} ({listing(table.index[flat], 5)}) there is one "
            "value throughout, which gives no order. Leave such rows out, or use "
            + keyword("conditionality", "unconditional")
            + "."
        )
    return table, weights
