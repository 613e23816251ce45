"""Checking arguments: numbers, choices of variables, per-variable options, sets and weights."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from math import isfinite
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.containers import plain
from pyhomals.core.errors import PyhomalsError, listing, suggestion
from pyhomals.core.limits import MAX_DIMENSIONS

Names = Sequence[Hashable]


def is_flag(value: object) -> bool:
    return isinstance(value, bool | np.bool_)


def is_whole(value: Any) -> bool:
    """Whether `value` is a whole number. R users write 2.0 as readily as 2."""
    return isinstance(value, Real) and not is_flag(value) and isfinite(value) and value % 1 == 0


def is_sequence(value: object) -> bool:
    return pd.api.types.is_list_like(value) and not isinstance(value, Mapping)


def whole_number(argument: str, value: Any, lowest: int, highest: int | None = None) -> int:
    if not is_whole(value) or value < lowest or (highest is not None and value > highest):
        valid = f"{lowest} or more" if highest is None else f"from {lowest} to {highest:,}"
        raise PyhomalsError(argument + f" must be a whole number, {valid}; got {value!r}.")
    return int(value)


def tolerance(argument: str, value: Any) -> float:
    if not isinstance(value, Real) or is_flag(value) or not isfinite(value) or value < 0:
        raise PyhomalsError(f"{argument} must be a finite number, 0 or more; got {value!r}.")
    return float(value)


def flag(argument: str, value: Any) -> bool:
    if not (is_flag(value) or (is_whole(value) and value in (0, 1))):
        raise PyhomalsError(f"{argument} must be True or False; got {value!r}.")
    return bool(value)


def one_of(argument: str, value: Any, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise PyhomalsError(
            f"{argument} must be one of {listing(choices, len(choices))}; "
            f"got {value!r}.{suggestion(value, choices)}"
        )
    return str(value)


def locate(argument: str, variable: Any, names: Names) -> int:
    """The place, from 0, of a variable given by name or by position counted from 1."""
    if is_whole(variable):
        if 1 <= variable <= len(names):
            return int(variable) - 1
        raise PyhomalsError(
            f"{argument} has position {variable}, but positions are counted from 1, as in R: "
            f"use 1 to {len(names)}, or column names."
        )
    if isinstance(variable, Hashable) and not is_flag(variable) and variable in names:
        return names.index(variable)
    raise PyhomalsError(
        f"{argument} names {variable!r}, which is not a column.{suggestion(variable, names)} "
        f"The columns are {listing(names)}."
    )


def select(argument: str, variables: Any, names: Names) -> list[int]:
    """The places, from 0, of one variable or several."""
    if not is_sequence(variables) or (isinstance(variables, tuple) and variables in names):
        variables = [variables]
    return [locate(argument, variable, names) for variable in variables]


def by_name_first(argument: str, variables: Any, names: Names) -> list[int]:
    """As `select`, but a whole number is a name if a column has it. Remedies name columns so."""
    listed = variables if is_sequence(variables) else [variables]
    if not any(map(is_whole, listed)) or (isinstance(variables, tuple) and variables in names):
        return select(argument, variables, names)
    return [
        names.index(each) if each in names else locate(argument, each, names) for each in listed
    ]


def subset(var_subset: Any, names: Names, argument: str = "var_subset") -> list[int]:
    """The places of the variables that a plot shows: all, unless some are chosen."""
    if var_subset is None:
        return list(range(len(names)))
    if places := list(dict.fromkeys(select(argument, var_subset, names))):
        return places
    raise PyhomalsError(f"{argument} is empty. Name a variable, or leave {argument} out.")


def per_variable(argument: str, option: Any, names: Names, default: Any) -> list[Any]:
    """One value for each variable, from one value, a sequence, or a dict by name."""
    if isinstance(option, pd.Series) and not isinstance(option.index, pd.RangeIndex):
        option = option.to_dict()
    if isinstance(option, Mapping):
        values = [default] * len(names)
        places = {name: place for place, name in enumerate(names)}
        for key, value in option.items():
            if key not in places and is_whole(key) and any(map(is_whole, names)):
                raise PyhomalsError(
                    f"{argument} names {key!r}, which is not a column. Where columns are named by "
                    f"numbers, a dict's keys are those names: {listing(names)}."
                )
            values[places[key] if key in places else locate(argument, key, names)] = value
        return values
    if isinstance(option, set | frozenset):
        raise PyhomalsError(f"{argument} is a set, which has no order. Give a list or a dict.")
    values = list(option) if is_sequence(option) else [option]
    if len(values) not in (1, len(names)):
        raise PyhomalsError(
            f"{argument} has length {len(values)}, but data has {len(names)} variables. "
            "Give one value, one for each variable, or a dict by name."
        )
    return values * (len(names) // len(values))


def choices(
    argument: str, option: Any, names: Names, valid: Sequence[str], default: str
) -> list[str]:
    """One of the `valid` words for each variable."""
    return [
        one_of(argument, each, valid) for each in per_variable(argument, option, names, default)
    ]


def active_flags(active: Any, names: Names) -> list[bool]:
    """Which variables are active: a per-variable option, or a list of the active ones."""
    if is_sequence(active) and not isinstance(active, pd.Series):
        active = list(active)
        zeros_and_ones = len(active) == len(names) and all(
            is_whole(item) and item in (0, 1) for item in active
        )
        if not zeros_and_ones and not any(map(is_flag, active)):
            chosen = set(select("active", active, names))
            return [place in chosen for place in range(len(names))]
    return [flag("active", value) for value in per_variable("active", active, names, True)]


def partition(sets: Any, names: Names) -> list[list[int]]:
    """The places, from 0, of each set's variables. With no sets, each variable is its own."""
    if sets is None or (is_whole(sets) and sets == 0):
        return [[place] for place in range(len(names))]
    if isinstance(sets, Mapping):
        sets = list(sets.values())
    if not is_sequence(sets):
        raise PyhomalsError(
            f"sets must be a list of sets of variables, such as [[1, 2], 3]; got {sets!r}."
        )
    members = [select("sets", variables, names) for variables in sets]
    if [] in members:
        raise PyhomalsError(f"Set {members.index([]) + 1} of sets is empty. Leave it out.")
    uses = Counter(place for places in members for place in places)
    faults = {
        "in no set": [name for place, name in enumerate(names) if uses[place] == 0],
        "given more than once": [name for place, name in enumerate(names) if uses[place] > 1],
    }
    found = "; ".join(f"{fault}: {listing(which)}" for fault, which in faults.items() if which)
    if found:
        raise PyhomalsError(
            f"sets must partition the variables, with each one, active or not, in exactly one "
            f"set ({found})."
        )
    return members


def rows_by_label(argument: str, given: pd.Index, index: pd.Index) -> Ints | slice:
    """For each row of the data, its place in a pandas object that goes with it."""
    if given.equals(index):
        return slice(None)
    # Rows numbered afresh after a filter no longer say which of more values are theirs.
    renumbered = len(given) > len(index) and index.equals(pd.RangeIndex(len(index)))
    if not renumbered and given.is_unique and index.isin(given).all():
        return given.get_indexer(index)
    if given.equals(pd.RangeIndex(len(index))):
        return slice(None)
    raise PyhomalsError(
        f"{argument} has an index that does not match the rows of data ({len(given):,} labels for "
        f"{len(index):,} rows). Give it the same index, or pass an array to match by position."
    )


def case_weights(weights: Any, index: pd.Index) -> Floats:
    """A private copy of the weights, one for each row. A Series is matched by its index."""
    if isinstance(weights, str):
        raise PyhomalsError(
            f"weights must be numbers, not a name. Pass data[{weights!r}], and drop that column "
            "from data."
        )
    weights = plain(weights)
    if isinstance(weights, pd.Series) and not weights.index.equals(index):
        # Rows numbered afresh after a filter no longer say which of more weights are theirs.
        renumbered = len(weights) > len(index) and index.equals(pd.RangeIndex(len(index)))
        if not renumbered and weights.index.is_unique and index.isin(weights.index).all():
            weights = weights.reindex(index)
        elif not weights.index.equals(pd.RangeIndex(len(weights))):
            raise PyhomalsError(
                "weights is a Series whose index does not match the rows of data. Give it the "
                "same index, or pass weights.to_numpy() to match them by position."
            )
    try:
        values = np.array(weights, dtype=float)
    except (TypeError, ValueError) as error:
        raise PyhomalsError(f"weights must be numbers, one for each row ({error}).") from error
    if values.shape != (len(index),):
        found = f"length {len(values):,}" if values.ndim == 1 else f"shape {values.shape}"
        raise PyhomalsError(
            f"weights has {found}, but data has {len(index):,} rows. Give one weight for each row."
        )
    for fault, rows in (("missing or infinite", ~np.isfinite(values)), ("negative", values < 0)):
        if rows.any():
            first = int(rows.argmax())
            raise PyhomalsError(
                f"weights must not be {fault}, but row {listing([index[first]])} has "
                f"{values[first]:g}. Give a row the weight 0 to leave it out of the fit."
            )
    if not values.any():
        raise PyhomalsError("weights are all 0, which leaves no rows to fit.")
    return values


def dimensions(ndim: Any, argument: str = "ndim") -> int:
    return whole_number(argument, ndim, 1, MAX_DIMENSIONS)
