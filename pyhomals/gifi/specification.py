"""From Gifi's arguments to a checked specification."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Flags, Floats, rows_counted
from pyhomals.core.control import Control, checked_control
from pyhomals.core.errors import PyhomalsError, unsupported_dimensions
from pyhomals.core.limits import MAX_DIMENSIONS
from pyhomals.core.wording import EXACT, missing_as
from pyhomals.gifi import streamed
from pyhomals.gifi.streamed import Counted
from pyhomals.gifi.variables import TermOptions, terms_of
from pyhomals.scaling import checks
from pyhomals.scaling.columns import as_table
from pyhomals.scaling.search import USUAL_EFFORT, Effort, checked_effort
from pyhomals.scaling.spaces import Term, grouping_term
from pyhomals.tables.editing import with_order
from pyhomals.tables.frames import as_frame
from pyhomals.tables.missing import complete_rows
from pyhomals.tables.partitions import first_rows, is_dask


@dataclass(frozen=True)
class Run:
    """How a model is fitted. `weights` are as given, until a specification has checked them."""

    control: Control
    exact: bool
    weights: Any = None
    effort: Effort = USUAL_EFFORT
    r_version: str = "1.0-0"

    def on_rows(self, frame: pd.DataFrame, kept: Flags | bool = True) -> tuple[Flags, "Run"]:
        """The `kept` rows that have weight, and the run with their weights."""
        if self.weights is None:
            return np.full(len(frame), kept), self
        weights = options.case_weights(self.weights, frame.index)
        rows = (weights > 0) & kept
        return rows, replace(self, weights=weights[rows])


def checked_run(itmax: Any, eps: Any, verbose: Any, exact: Any, weights: Any, n_init: Any) -> Run:
    control, exact = checked_control(itmax, eps, verbose), options.flag("exact", exact)
    if weights is not None and not exact:
        raise PyhomalsError("weights need " + EXACT + ", because R's Gifi has no case weights.")
    return Run(control, exact, weights, checked_effort(n_init, exact))


@dataclass(frozen=True)
class GifiSpecification:
    """`sides` are the options that the terms were made from: of the data, or of `x` and `y`.

    For Dask data, `frame` has no rows, and `parts` has what was counted of them.
    """

    frame: pd.DataFrame
    terms: list[Term]
    sets: list[list[int]]
    ndim: int
    run: Run
    sides: tuple[TermOptions, ...]
    normobj_z: bool = True
    # Whether `copies` was given by variable, which makes R's `transform` a list.
    copies_listed: bool = False
    parts: Counted | None = None

    @property
    def passive(self) -> bool:
        return self.terms[0].missing == "passive"


def of_one_table(
    data: Any, chosen: TermOptions, ndim: Any, run: Run, normobj_z: Any, sets: Any = None
) -> GifiSpecification:
    """For `homals`, `princals` and `overals`."""
    frame = first_rows(data) if is_dask(data) else as_frame(data)
    ndim, normobj_z = options.dimensions(ndim), options.flag("normobj_z", normobj_z)
    named = chosen.missing if isinstance(chosen.missing, str) else ""
    if named:
        options.one_of(
            "missing", named, [*"sma", "category", "drop", "passive"][: 6 if sets is None else 5]
        )
    counted = options.active_flags(chosen.active, list(frame)) if named == "drop" else []
    chosen, parts = replace(chosen, missing="s") if named in ("category", "drop") else chosen, None
    if is_dask(data):
        parts = streamed.counted(data, run.exact, run.weights, list(compress(frame, counted)))
        frame, terms = data._meta, streamed.terms_of_parts(parts, chosen)
        run = replace(run, weights=None)
    else:
        rows, run = run.on_rows(frame, complete_rows(frame, counted) if counted else True)
        frame = frame if rows.all() else frame[rows]
        terms = terms_of(
            checks.checked_columns(frame, 2, run.exact), chosen, run.exact, run.weights
        )
    members, listed = checks.sets_of(sets, list(frame)), pd.api.types.is_list_like(chosen.copies)
    return GifiSpecification(frame, terms, members, ndim, run, (chosen,), normobj_z, listed, parts)


def of_components(
    data: Any, chosen: TermOptions, ndim: Any, run: Run, normobj_z: Any
) -> GifiSpecification:
    """For `homals` and `princals`, whose missing answers may be passive."""
    if not chosen.passive:
        return of_one_table(data, chosen, ndim, run, normobj_z)
    if is_dask(data):
        raise PyhomalsError(
            "For passive gaps in Dask data, use pyhomals.homals, with rank=1 and level='ordinal' "
            "for princals."
        )
    plain = of_one_table(data, replace(chosen, missing="s"), ndim, run, normobj_z)
    if obstacle := obstacle_to_passive(plain.terms):
        raise PyhomalsError(
            missing_as("passive") + f" does not go with {obstacle}. Use levels alone."
        )
    return replace(plain, terms=[replace(term, missing="passive") for term in plain.terms])


def obstacle_to_passive(terms: Sequence[Term]) -> str:
    """Passive gaps need variables that are categories or lines, and that keep their ties."""
    if any(term.breaks_ties for term in terms):
        return "ties"
    if any(term.level == "spline" for term in terms):
        return "degrees or knots that make a spline"
    return ""


def of_regression(
    x: Any,
    y: Any,
    sides: tuple[TermOptions, ...],
    run: Run,
    any_knots: bool = False,
    order: Any = None,
) -> GifiSpecification:
    """For `morals`. With `any_knots`, they may lie outside the data, as in a part of it."""
    left, right, run = _two_tables(x, y, run, order)
    _one_column("y", right)
    predictors, (response,) = (
        terms_of(
            checks.checked_columns(table, 1, run.exact), chosen, run.exact, run.weights, any_knots
        )
        for table, chosen in zip((left, right), sides, strict=True)
    )
    sets = [list(range(len(predictors))), [len(predictors)]]
    frame = pd.concat([right, left], axis=1)
    return GifiSpecification(frame, [*predictors, response], sets, 1, run, sides)


def of_two_sets(
    x: Any, y: Any, sides: tuple[TermOptions, ...], ndim: Any, run: Run, order: Any = None
) -> GifiSpecification:
    """For `canals`, and with no options for `y`, which then holds groups, for `criminals`."""
    left, right, run = _two_tables(x, y, run, order)
    terms = terms_of(checks.checked_columns(left, 1, True), sides[0], True, run.weights)
    if sides[1:]:
        terms += terms_of(checks.checked_columns(right, 1, True), sides[1], True, run.weights)
    else:
        terms.append(_checked_groups(right, run.weights))
    sets = [list(range(left.shape[1])), list(range(left.shape[1], len(terms)))]
    most = min(sum(terms[place].copies * terms[place].active for place in own) for own in sets)
    ndim = max(min(most, 2), 1) if ndim is None else options.dimensions(ndim)
    if ndim > most > 0:
        raise unsupported_dimensions(ndim, most, "the smaller set has no more copies")
    return GifiSpecification(pd.concat([left, right], axis=1), terms, sets, ndim, run, sides)


def _checked_groups(table: pd.DataFrame, weights: Floats | None) -> Term:
    _one_column("y", table)
    groups = grouping_term(checks.checked_columns(table, 1, True)[0])
    n_rows = rows_counted(weights, len(table))
    count = groups.column.variable.size
    if count > min(n_rows / 2, MAX_DIMENSIONS):
        raise PyhomalsError(
            f"y has {count:,} groups in {n_rows:,} rows; the limit is half the rows, and "
            f"{MAX_DIMENSIONS:,}. For a measurement, use morals."
        )
    return groups


def _two_tables(x: Any, y: Any, run: Run, order: Any) -> tuple[pd.DataFrame, pd.DataFrame, Run]:
    """`x` and `y` on the same rows, which have weight, and with no column name in both."""
    left, right = as_table(x, "x"), as_table(y, "y")
    if len(left) != len(right):
        raise PyhomalsError(f"x has {len(left):,} rows, but y has {len(right):,}.")
    labelled = [isinstance(each, pd.DataFrame | pd.Series) for each in (x, y)]
    if all(labelled) and not left.index.equals(right.index):
        if right.index.is_unique and left.index.isin(right.index).all():
            # R would pair these by position and pandas by name, so either guess can be wrong.
            raise PyhomalsError(
                "The rows of x and y have the same names in different orders. Pass y.loc[x.index] "
                "to match them by name, or y.to_numpy() to match them by position."
            )
        if not any(each.index.equals(pd.RangeIndex(len(each))) for each in (left, right)):
            raise PyhomalsError(
                "The rows of x and y have different names. Give them the same index, or pass "
                "y.to_numpy() to match them by position."
            )
    index = right.index if labelled[1] and not labelled[0] else left.index
    names = list(right.columns)
    while any(name in left.columns for name in names):
        names = [f"{name}.y" for name in names]
    left, right = left.set_axis(index), right.set_axis(index).set_axis(names, axis=1)
    if order is not None:
        both = with_order(pd.concat([left, right], axis=1), order)
        left, right = both.iloc[:, : left.shape[1]], both.iloc[:, left.shape[1] :]
    rows, run = run.on_rows(left)
    return (left, right, run) if rows.all() else (left[rows], right[rows], run)


def _one_column(argument: str, table: pd.DataFrame) -> None:
    if table.shape[1] != 1:
        raise PyhomalsError(
            f"{argument} must be one variable; got {table.shape[1]}. For several, use canals."
        )
