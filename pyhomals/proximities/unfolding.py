"""`unfolding`: the rows and the columns of a table of preferences in one map."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.control import warn_of_limit
from pyhomals.core.errors import (
    PyhomalsError,
    amount,
    listing,
    unsupported_dimensions,
    warn_of_defect,
)
from pyhomals.core.limits import check_array_size
from pyhomals.proximities import defects, inputs
from pyhomals.proximities.optimal_scaling import r_name
from pyhomals.proximities.records import checked, mirrored, points_frame
from pyhomals.proximities.specification import checked_limits
from pyhomals.proximities.transformations import checked_allowed
from pyhomals.proximities.unfolding_fit import SIDES, Unfolded, UnfoldingModel
from pyhomals.proximities.unfolding_result import UnfoldingResult
from pyhomals.proximities.unfolding_search import unfolded
from pyhomals.results.base import frozen
from pyhomals.scaling.search import checked_effort

MAX_COLUMNS = 5_000


@mirrored
def unfolding(
    delta: Any,
    ndim: int = 2,
    type: str = "ratio",
    conditionality: str = "unconditional",
    lambda_: float = 0.5,
    omega: float = 1,
    circle: str = "none",
    weightmat: Any = None,
    init: Any = None,
    fixed: str = "none",
    fixed_coord: Any = None,
    ties: str = "primary",
    verbose: bool = False,
    relax: bool = True,
    itmax: int = 10_000,
    eps: float = 1e-6,
    spline_degree: int = 2,
    spline_intKnots: int = 2,
    parallelize: bool = False,
    *,
    exact: bool = False,
    n_init: int = 1,
) -> UnfoldingResult:
    """Map the rows and columns of a table of preferences. Also `smacofRect` and `prefscal`.

    Parameters
    ----------
    delta : table (rows, columns)
        Small values mean near, as the rank 1 does. NaN is missing. Turn ratings round with
        ``sim2diss(ratings, "reverse")``.
    ndim, type, verbose, spline_degree, spline_intKnots
        As for `mds`.
    conditionality : {"unconditional", "matrix", "row"}
        With "row", values are compared only within a row, and each row has its own transformation.
    lambda_, omega : float
        The power of the stress, and the weight of the penalty on disparities that are all alike.
    circle : {"none", "row", "column"}
        Hold these points on a circle.
    weightmat : like `delta`, optional
    init : (points of the rows, points of the columns), optional
    fixed, fixed_coord : {"none", "row", "column"}, and points
        Hold these points at a multiple of `fixed_coord`.
    ties : {"primary", "secondary"}
    relax : bool
        Take steps of twice the length after the first 100.
    itmax, eps
        The most iterations, and the smallest relative fall of the penalised stress that continues.
    parallelize : bool
        It has no effect.
    exact : bool
        Leave out R's defects with missing cells, zeros, row factors and fixed points. With the type
        "ratio", also search among starts. `pstress` then does not depend on the unit of `delta`.
    n_init : int
        With ``exact=True``, this adds n_init - 1 random starts, for any type.

    Returns
    -------
    UnfoldingResult

    References
    ----------
    The help page of ``smacofRect`` in R's smacof package, which follows Busing, Groenen and Heiser
    (2005), Psychometrika 70.

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.smacof.unfolding(ph.datasets.load("breakfast"))
    >>> fit.niter, round(fit.stress, 7)
    (50, 0.3086254)
    """
    arguments = locals()
    table, weights, model = specified_unfolding(arguments)
    defects.check_ignored(arguments)
    found = unfolded(values := table.to_numpy(), weights, model)
    for number, (before, loss) in enumerate(
        zip(found.losses, found.losses[1:] if verbose else (), strict=False), 1
    ):
        print(f"Iteration:  {number:6d}    P-Stress: {loss:12.6f}    Dif: {before - loss:12.6f} ")
    if not (np.isfinite(found.losses[-1]) and found.distances.any()):
        raise PyhomalsError(
            "The unfolding collapsed. If the values are tiny, use exact=True; else raise omega, or "
            "use another type."
        )
    if not found.converged:
        warn_of_limit("itmax", itmax)
    if not model.allowed.exact:
        _check_defects(table, weights, model, found)

    def labelled(cells: Floats) -> pd.DataFrame:
        return pd.DataFrame(cells, table.index, table.columns, copy=False)

    disparities = (
        np.where(np.isnan(values), np.nan, found.disparities) if exact else found.disparities
    )
    given = {
        "weightmat": weights,
        "init": model.start and list(model.start),
        "fixed_coord": model.coordinates,
    }
    return UnfoldingResult(
        obsdiss=table,
        confdist=labelled(found.distances),
        dhat=labelled(disparities),
        weightmat=labelled(found.weights),
        conf_row=points_frame(found.x.T, table.index),
        conf_col=points_frame(found.y.T, table.columns),
        stress=found.stress,
        pstress=float(found.losses[-1]),
        congvec=pd.Series(found.congruence(values, model.allowed.exact), table.index),
        ndim=model.ndim,
        niter=len(found.losses) - 1,
        nind=len(table),
        nobj=table.shape[1],
        trans=r_name(model.allowed),
        conditionality="row" if model.by_row else "matrix",
        history=frozen(found.losses[1:]),
        converged=found.converged,
        exact=model.allowed.exact,
        n_starts=found.n_starts,
        n_best=found.n_best,
        _given=checked(delta=table, **given),
    )


smacofRect = prefscal = unfolding


def specified_unfolding(
    arguments: Mapping[str, Any],
) -> tuple[pd.DataFrame, Floats | None, UnfoldingModel]:
    get = arguments.get
    ties = inputs.choice("ties", get("ties"), ["primary", "secondary"])
    allowed = checked_allowed(
        get("type"), ties, get("spline_degree"), get("spline_intKnots"), get("exact")
    )
    by_row = (
        inputs.choice("conditionality", get("conditionality"), ["unconditional", "matrix", "row"])
        == "row"
    )
    table, weights = _checked_table(get("delta"), get("weightmat"), by_row)
    circle, fixed = (inputs.choice(name, get(name), SIDES) for name in ("circle", "fixed"))
    most = table.shape[1] - 1 if fixed == "column" else min(table.shape) - 1
    if (ndim := options.dimensions(get("ndim"), "ndim")) > most:
        raise unsupported_dimensions(
            ndim, most, f"the table has {len(table):,} rows and {table.shape[1]:,} columns"
        )
    if (fixed == "none") != (get("fixed_coord") is None):
        raise PyhomalsError("fixed='row' or 'column' and fixed_coord each need the other.")
    axes = dict(zip(SIDES[1:], table.axes, strict=True))

    def points(argument: str, given: Any, side: str) -> Floats:
        found = inputs.rows_like(argument, given, axes[side], f"the {side}s of delta").values
        if found.shape[1] < ndim or not np.ptp(found[:, :ndim], axis=0).any():
            raise PyhomalsError(
                f"{argument} needs {ndim} columns, and points that are not all alike."
            )
        return found[:, :ndim]

    coordinates = None if fixed == "none" else points("fixed_coord", get("fixed_coord"), fixed)
    start = None
    if (init := get("init")) is not None:
        if not isinstance(init, list | tuple) or len(init) != 2:
            raise PyhomalsError(
                "init must be a pair: the points of the rows, and those of the columns."
            )
        start = points("init[0]", init[0], "row"), points("init[1]", init[1], "column")
    power, omega = (float(options.tolerance(name, get(name))) for name in ("lambda_", "omega"))
    if not power:
        raise PyhomalsError("lambda_ must be above 0, or the stress would not count.")
    options.flag("parallelize", get("parallelize"))
    model = UnfoldingModel(
        ndim=ndim,
        allowed=allowed,
        by_row=by_row,
        power=power,
        omega=omega,
        circle=circle,
        fixed=fixed,
        coordinates=coordinates,
        start=start,
        relax=options.flag("relax", get("relax")),
        control=checked_limits(arguments),
        # The arguments of a fit that was stored before there was n_init lack it.
        effort=checked_effort(get("n_init", 1), allowed.exact),
    )
    return table, weights, model


def _checked_table(delta: Any, weightmat: Any, by_row: bool) -> tuple[pd.DataFrame, Floats | None]:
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
    table = given.frame(values := np.array(given.values, order="C"))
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
    if by_row and (flat := low == high).any():
        raise PyhomalsError(
            f"In {amount(flat.sum(), 'row')} ({listing(table.index[flat], 5)}) there is one value "
            "throughout, which gives no order. Leave such rows out, or use "
            "conditionality='unconditional'."
        )
    return table, weights


def _check_defects(
    table: pd.DataFrame, weights: Floats | None, model: UnfoldingModel, found: Unfolded
) -> None:
    values, ratio = table.to_numpy(), model.allowed.type == "ratio"
    gaps = np.isnan(values)
    if weights is not None and (struck := gaps & (weights > 0)).any():
        warn_of_defect(
            f"R fits missing cells that have a weight as values of 0: {struck.sum():,} here. Give "
            "them the weight 0, or use exact=True."
        )
    if not ratio and (stuck := gaps | (values < model.control.eps)).any():
        whose = (
            f"the transformation of {amount(stuck.any(axis=1).sum(), 'row')}"
            if model.by_row
            else "the transformation"
        )
        warn_of_defect(
            f"A missing cell or a 0 freezes {whose} in R, so that the type "
            f"{model.allowed.type!r} is fitted as if it were 'ratio'. Use exact=True."
        )
    if model.allowed.type == "mspline" and _leaves_spline_open(values, found.weights, model):
        warn_of_defect(
            "There are too few distinct values to fix the spline at the cells that are missing or "
            "have no weight. Rounding decides it, so R's map can be another than this one. Use "
            "exact=True."
        )
    if np.nanmax(values) < 1000 * model.control.eps:
        warn_of_defect(
            "R takes every distance below eps for 0, and these values are nearly that small. "
            "Multiply them by a large number, or use exact=True."
        )
    if ratio and model.by_row:
        warn_of_defect(
            "With the type 'ratio', R gives the rows no factors of their own, whatever the "
            "conditionality. Use exact=True."
        )
    elif model.fixed != "none" and found.losses[-1] > found.losses[-2] * (1 + model.control.eps):
        warn_of_defect(
            "With fixed points R's step can raise the loss, and here it stopped for that, short of "
            "the minimum. Use exact=True."
        )


def _leaves_spline_open(values: Floats, weights: Floats, model: UnfoldingModel) -> bool:
    size = model.allowed.spline_size
    groups = zip(model.grouped(np.nan_to_num(values)), model.grouped(weights) > 0, strict=True)
    return any(
        len(np.unique(own[used])) < min(size, len(np.unique(own)))
        for own, used in groups
        if not used.all()
    )
