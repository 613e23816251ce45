"""From Gifi's arguments to a checked specification."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from pyhomals.core import options
from pyhomals.core.control import Control
from pyhomals.core.errors import PyhomalsError, unsupported_dimensions
from pyhomals.core.limits import MAX_DIMENSIONS
from pyhomals.gifi import defects
from pyhomals.gifi.utilities import placed_knots
from pyhomals.scaling import checks
from pyhomals.scaling.columns import Column, as_table
from pyhomals.scaling.knots import given_knots, require_inside
from pyhomals.scaling.spaces import Term, grouping_term
from pyhomals.tables.frames import as_frame
from pyhomals.tables.missing import complete_rows

LEVELS = ("nominal", "ordinal", "metric")


@dataclass(frozen=True)
class Defaults:
    """What a variable gets if a dict leaves it out. With no level, it gets quartile knots."""

    level: str | None
    degree: int
    missing: str


DEFAULTS = {
    "homals": Defaults("nominal", -1, "s"),
    "princals": Defaults("ordinal", 1, "s"),
    "splines": Defaults(None, 2, "m"),
    "levels": Defaults("ordinal", 1, "m"),
}


@dataclass(frozen=True)
class TermOptions:
    """The arguments for the variables of one table: each one value, a sequence or a dict by name.

    Their names start with `prefix`, which is "x" or "y" in a function of two tables.
    """

    defaults: Defaults
    levels: Any
    ordinal: Any
    knots: Any
    ties: Any
    degrees: Any
    copies: Any
    missing: Any
    active: Any
    prefix: str = ""


def side(
    prefix: str,
    knots: Any,
    degrees: Any,
    ordinal: Any,
    ties: Any,
    missing: Any,
    active: Any,
    copies: Any,
    levels: Any = None,
) -> TermOptions:
    """The options of `x` or of `y`: splines, unless levels are given in their place."""
    rest = copies, missing, active, prefix
    if levels is None:
        return TermOptions(DEFAULTS["splines"], "ordinal", ordinal, knots, ties, degrees, *rest)
    return TermOptions(DEFAULTS["levels"], levels, None, None, ties, 1, *rest)


def terms_of(
    columns: Sequence[Column], chosen: TermOptions, exact: bool, any_knots: bool = False
) -> list[Term]:
    names, prefix, defaults = [column.name for column in columns], chosen.prefix, chosen.defaults

    levels = options.choices(
        f"{prefix}levels", chosen.levels, names, LEVELS, defaults.level or "ordinal"
    )
    knots = given_knots(f"{prefix}knots", chosen.knots, columns)
    degrees = checks.degrees_of(f"{prefix}degrees", chosen.degrees, names, defaults.degree)
    ordinal = options.per_variable(f"{prefix}ordinal", chosen.ordinal, names, None)
    ties = options.choices(f"{prefix}ties", chosen.ties, names, "spt", "s")
    missing = options.choices(f"{prefix}missing", chosen.missing, names, "sma", defaults.missing)
    copies = checks.copies_of(f"{prefix}copies", chosen.copies, names)
    active = options.active_flags(chosen.active, names)

    found, overruled = [], []
    for place, column in enumerate(columns):
        level, own_knots = levels[place], knots[place]
        rising = level != "nominal"
        if ordinal[place] is not None:
            asked = options.flag(f"{prefix}ordinal", ordinal[place])
            if exact or defaults.level is None or chosen.knots is not None:
                rising = asked
            elif asked != rising:
                overruled.append(column.name)
        if own_knots is None:
            kind = "Q" if defaults.level is None else "E" if level == "metric" else "D"
            own_knots = placed_knots(column, kind)
        elif degrees[place] >= 0 and not any_knots:
            require_inside(column, own_knots)
        rest = copies[place], ties[place], missing[place], active[place]
        found.append(Term(column, degrees[place], own_knots, rising, *rest))
    defects.check_overruled(overruled)
    metric = [level == "metric" and own is None for level, own in zip(levels, knots, strict=True)]
    found = defects.settle_ties(defects.settle_metric(found, metric, exact), exact)
    for term in found:
        if term.column.kind == "text" and not term.is_categorical:
            checks.refuse_spline_on_words(term.column, term.degree)
    return found


@dataclass(frozen=True)
class GifiSpecification:
    """`sides` are the options that the terms were made from: of the data, or of `x` and `y`."""

    frame: pd.DataFrame
    terms: list[Term]
    sets: list[list[int]]
    ndim: int
    control: Control
    exact: bool
    sides: tuple[TermOptions, ...]
    normobj_z: bool = True
    # Whether `copies` was given by variable, which makes R's `transform` a list.
    copies_listed: bool = False

    @property
    def passive(self) -> bool:
        return self.terms[0].missing == "passive"


def of_one_table(
    data: Any,
    chosen: TermOptions,
    ndim: Any,
    control: Control,
    exact: Any,
    normobj_z: Any,
    sets: Any = None,
) -> GifiSpecification:
    """For `homals`, `princals` and `overals`."""
    frame, ndim = as_frame(data), options.dimensions(ndim)
    exact, normobj_z = options.flag("exact", exact), options.flag("normobj_z", normobj_z)
    if isinstance(chosen.missing, str) and chosen.missing in ("category", "drop"):
        if chosen.missing == "drop":
            frame = frame[complete_rows(frame, options.active_flags(chosen.active, list(frame)))]
        chosen = replace(chosen, missing="s")
    terms = terms_of(checks.checked_columns(frame), chosen, exact)
    members = checks.sets_of(sets, list(frame.columns))
    listed = pd.api.types.is_list_like(chosen.copies)
    return GifiSpecification(
        frame, terms, members, ndim, control, exact, (chosen,), normobj_z, listed
    )


def with_passive_gaps(
    data: Any, chosen: TermOptions, ndim: Any, control: Control, normobj_z: Any
) -> GifiSpecification:
    """For `princals` with missing="passive"."""
    usual = {"ordinal": None, "knots": None, "ties": "s", "degrees": 1, "copies": 1}
    for option, default in usual.items():
        if not (
            isinstance(value := getattr(chosen, option), str | int | None) and value == default
        ):
            raise PyhomalsError(f"missing='passive' does not go with {option}. Use levels alone.")
    plain = of_one_table(data, replace(chosen, missing="s"), ndim, control, True, normobj_z)
    return replace(plain, terms=[replace(term, missing="passive") for term in plain.terms])


def of_regression(
    x: Any,
    y: Any,
    sides: tuple[TermOptions, ...],
    control: Control,
    exact: Any,
    any_knots: bool = False,
) -> GifiSpecification:
    """For `morals`. With `any_knots`, they may lie outside the data, as in a part of it."""
    left, right = _two_tables(x, y)
    _one_column("y", right)
    exact = options.flag("exact", exact)
    predictors = terms_of(checks.checked_columns(left, 1), sides[0], exact, any_knots)
    (response,) = terms_of(checks.checked_columns(right, 1), sides[1], exact, any_knots)
    sets = [list(range(len(predictors))), [len(predictors)]]
    frame = pd.concat([right, left], axis=1)
    return GifiSpecification(frame, [*predictors, response], sets, 1, control, exact, sides)


def of_two_sets(
    x: Any, y: Any, sides: tuple[TermOptions, ...], ndim: Any, control: Control
) -> GifiSpecification:
    """For `canals`, and with no options for `y`, which then holds groups, for `criminals`."""
    left, right = _two_tables(x, y)
    terms = terms_of(checks.checked_columns(left, 1), sides[0], exact=True)
    terms += (
        terms_of(checks.checked_columns(right, 1), sides[1], True)
        if sides[1:]
        else [_checked_groups(right)]
    )
    sets = [list(range(left.shape[1])), list(range(left.shape[1], len(terms)))]
    most = min(sum(terms[place].copies * terms[place].active for place in own) for own in sets)
    ndim = max(min(most, 2), 1) if ndim is None else options.dimensions(ndim)
    if ndim > most > 0:
        raise unsupported_dimensions(ndim, most, "the smaller set has no more copies")
    return GifiSpecification(
        pd.concat([left, right], axis=1), terms, sets, ndim, control, True, sides
    )


def _checked_groups(table: pd.DataFrame) -> Term:
    _one_column("y", table)
    groups = grouping_term(checks.checked_columns(table, 1)[0])
    if (count := groups.column.variable.size) > min(len(table) / 2, MAX_DIMENSIONS):
        raise PyhomalsError(
            f"y has {count:,} groups in {len(table):,} rows; the limit is half the rows, and "
            f"{MAX_DIMENSIONS:,}. For a measurement, use morals."
        )
    return groups


def _two_tables(x: Any, y: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`x` and `y` on the same rows, with no column name in both."""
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
    return left.set_axis(index), right.set_axis(index).set_axis(names, axis=1)


def _one_column(argument: str, table: pd.DataFrame) -> None:
    if table.shape[1] != 1:
        raise PyhomalsError(
            f"{argument} must be one variable; got {table.shape[1]}. For several, use canals."
        )
