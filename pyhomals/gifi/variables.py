"""Gifi's options for variables, and the terms that they stand for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.wording import keyword
from pyhomals.gifi import defects
from pyhomals.gifi.utilities import placed_knots
from pyhomals.scaling import checks
from pyhomals.scaling.columns import Column
from pyhomals.scaling.knots import given_knots, require_inside
from pyhomals.scaling.spaces import Term

LEVELS = ("nominal", "ordinal", "metric")


@dataclass(frozen=True)
class Defaults:
    """What a variable gets if a dict leaves it out. With no level, it gets quartile knots."""

    level: str | None
    degree: int
    missing: str
    # Whether `ordinal` counts only beside `knots`.
    by_levels: bool = True


DEFAULTS = {
    "homals": Defaults("nominal", -1, "s"),
    "princals": Defaults("ordinal", 1, "s"),
    "homals 0.3-10": Defaults("nominal", -1, "m", by_levels=False),
    "princals 0.3-10": Defaults("ordinal", 2, "m", by_levels=False),
    "splines": Defaults(None, 2, "m", by_levels=False),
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

    @property
    def passive(self) -> bool:
        return isinstance(self.missing, str) and self.missing == "passive"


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
    columns: Sequence[Column],
    chosen: TermOptions,
    exact: bool,
    weights: Floats | None = None,
    any_knots: bool = False,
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
            if exact or not defaults.by_levels or chosen.knots is not None:
                rising = asked
            elif asked != rising:
                overruled.append(column.name)
        if own_knots is None:
            kind = "Q" if defaults.level is None else "E" if level == "metric" else "D"
            own_knots = placed_knots(column, kind, weights=weights)
        elif degrees[place] >= 0 and not any_knots:
            require_inside(column, own_knots)
        rest = copies[place], ties[place], missing[place], active[place]
        found.append(Term(column, degrees[place], own_knots, rising, *rest))
    defects.check_overruled(overruled)
    metric = [level == "metric" and own is None for level, own in zip(levels, knots, strict=True)]
    found = defects.settle_ties(defects.settle_metric(found, metric, exact), exact)
    for term in found:
        if term.column.kind == "text" and not term.is_categorical:
            checks.refuse_spline_on_words(term.column, term.degree, keyword("order"))
    return found
