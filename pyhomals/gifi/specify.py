"""From Gifi's arguments to terms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.errors import PyhomalsError
from pyhomals.gifi import defects
from pyhomals.gifi.utilities import placed_knots
from pyhomals.splines import terms
from pyhomals.splines.columns import Column, as_table
from pyhomals.splines.knots import given_knots, require_inside
from pyhomals.splines.spaces import Term

LEVELS = ("nominal", "ordinal", "metric")


@dataclass(frozen=True)
class Defaults:
    """What a variable gets if a dict leaves it out. With no level, it gets quartile knots."""

    level: str | None
    degree: int
    missing: str


def terms_of(
    columns: Sequence[Column],
    given: Mapping[str, Any],
    defaults: Defaults,
    exact: bool,
    prefix: str = "",
    any_knots: bool = False,
) -> list[Term]:
    """A term for each column, from the arguments whose names start with `prefix`."""
    names = [column.name for column in columns]

    def choices(name: str, valid: Sequence[str], default: Any) -> list[str]:
        values = options.per_variable(
            prefix + name, given.get(prefix + name, default), names, default
        )
        return [options.one_of(prefix + name, value, valid) for value in values]

    levels = choices("levels", LEVELS, defaults.level or "ordinal")
    knots = given_knots(f"{prefix}knots", given.get(f"{prefix}knots"), columns)
    degrees = terms.degrees_of(
        f"{prefix}degrees", given.get(f"{prefix}degrees", defaults.degree), names, defaults.degree
    )
    ordinal = options.per_variable(f"{prefix}ordinal", given.get(f"{prefix}ordinal"), names, None)
    ties, missing = choices("ties", "spt", "s"), choices("missing", "sma", defaults.missing)
    copies = terms.copies_of(f"{prefix}copies", given.get(f"{prefix}copies"), names)
    active = options.active_flags(given.get(f"{prefix}active", True), names)

    found, overruled = [], []
    for place, column in enumerate(columns):
        level, own_knots = levels[place], knots[place]
        rising = level != "nominal"
        if ordinal[place] is not None:
            asked = options.flag(f"{prefix}ordinal", ordinal[place])
            if exact or defaults.level is None or given.get(f"{prefix}knots") is not None:
                rising = asked
            elif asked != rising:
                overruled.append(column.name)
        if own_knots is None:
            kind = "Q" if defaults.level is None else "E" if level == "metric" else "D"
            own_knots = placed_knots(column, kind)
        elif degrees[place] >= 0 and not any_knots:
            require_inside(column, own_knots)
        term = Term(
            column,
            degrees[place],
            own_knots,
            rising,
            copies[place],
            ties[place],
            missing[place],
            active[place],
        )
        found.append(term)
    defects.check_overruled(overruled)
    metric = [level == "metric" and own is None for level, own in zip(levels, knots, strict=True)]
    found = defects.settle_ties(defects.settle_metric(found, metric, exact), exact)
    for term in found:
        if term.column.kind == "text" and not term.is_categorical:
            terms.refuse_spline_on_words(term.column, term.degree)
    return found


def side_terms(
    columns: Sequence[Column],
    given: Mapping[str, Any],
    prefix: str,
    exact: bool,
    any_knots: bool = False,
) -> list[Term]:
    """The terms of `x` or of `y`: splines, unless levels are given in their place."""
    if given.get(f"{prefix}levels") is None:
        splines = {name: value for name, value in given.items() if name != f"{prefix}levels"}
        return terms_of(columns, splines, Defaults(None, 2, "m"), exact, prefix, any_knots)
    replaced = [prefix + name for name in ("knots", "degrees", "ordinal")]
    plain = {name: value for name, value in given.items() if name not in replaced}
    return terms_of(columns, plain, Defaults("ordinal", 1, "m"), exact, prefix)


def two_tables(x: Any, y: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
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


def one_column(argument: str, table: pd.DataFrame) -> None:
    if table.shape[1] != 1:
        raise PyhomalsError(
            f"{argument} must be one variable; got {table.shape[1]}. For several, use canals."
        )


def grouping_term(column: Column) -> Term:
    """The categories with all their copies, which span the indicators of the groups."""
    if column.variable.has_missing():
        raise PyhomalsError(
            f"The groups in {column.name!r} have missing values. Drop those rows, or label them."
        )
    term = Term(column, -1, np.empty(0), ordinal=False, copies=1)
    return replace(term, copies=column.variable.size - 1)
