"""Checks on the arguments that the paper's program and the Gifi functions share."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from pyhomals.core import options
from pyhomals.core.errors import PyhomalsError, listing
from pyhomals.core.frames import came_as_categorical
from pyhomals.core.screening import (
    looks_like_id,
    order_looks_accidental,
    require_variation,
    warn_of_accidental_order,
    warn_of_identifiers,
)
from pyhomals.splines.columns import Column, code_columns
from pyhomals.splines.solver import Controls
from pyhomals.splines.spaces import MAX_DEGREE, Space


def checked_columns(frame: pd.DataFrame, fewest: int = 2) -> list[Column]:
    if frame.shape[1] < fewest:
        raise PyhomalsError(f"The analysis needs {fewest} or more variables; got {frame.shape[1]}.")
    columns = code_columns(frame)
    require_variation([column.variable for column in columns])
    return columns


def checked_controls(itmax: Any, eps: Any, verbose: Any) -> Controls:
    return Controls(
        options.whole_number("itmax", itmax, 1),
        options.tolerance("eps", eps),
        options.flag("verbose", verbose),
    )


def degrees_of(argument: str, given: Any, names: options.Names, default: int | None) -> list[int]:
    values = options.per_variable(argument, given, names, default)
    if absent := [name for name, value in zip(names, values, strict=True) if value is None]:
        raise PyhomalsError(
            f"{argument} has no value for {listing(absent)}. Give every variable a degree, "
            "with -1 for categories."
        )
    return [options.whole_number(argument, value, -1, MAX_DEGREE) for value in values]


def copies_of(argument: str, given: Any, names: options.Names) -> list[int]:
    values = options.per_variable(argument, 1 if given is None else given, names, 1)
    return [options.whole_number(argument, value, 1) for value in values]


def flags_of(argument: str, given: Any, names: options.Names, default: bool | None) -> list[bool]:
    values = options.per_variable(argument, given, names, default)
    return [options.flag(argument, value) for value in values]


def sets_of(sets: Any, names: options.Names) -> list[list[int]]:
    """The places of each set's variables, from a set number for each or from lists of variables."""
    numbers = list(sets) if options.is_sequence(sets) else []
    if not numbers or not all(map(options.is_whole, numbers)):
        return options.partition(numbers or sets, names)
    if len(numbers) != len(names):
        raise PyhomalsError(
            f"sets has length {len(numbers)}, but data has {len(names)} variables. Give a set "
            "number for each variable, or lists of variables such as [[1, 2], [3]]."
        )
    if min(numbers) < 1:
        raise PyhomalsError(f"sets has {min(numbers)}, but sets are counted from 1, as in R.")
    if empty := [number for number in range(1, len(set(numbers)) + 1) if number not in numbers]:
        raise PyhomalsError(
            f"Set {empty[0]} of sets is empty. Number the sets 1, 2, ... with no gap."
        )
    members: list[list[int]] = [[] for _ in set(numbers)]
    for place, number in enumerate(numbers):
        members[int(number) - 1].append(place)
    return members


def refuse_spline_on_words(column: Column, degree: int) -> None:
    raise PyhomalsError(
        f"Column {column.name!r} holds text ({listing(column.variable.texts(), 3)}), but a spline "
        f"of degree {degree} needs numbers. Give it degree -1, or code it as numbers."
    )


def require_copies(spaces: Sequence[Space], tolerated: int = 0) -> None:
    """Refuse more copies than a variable has independent transformations, if over `tolerated`."""
    for space in spaces:
        if space.term.copies > max(space.dimension, tolerated):
            raise PyhomalsError(
                f"{space.term.copies} copies are more than {space.term.column.name!r} supports: at "
                f"most {space.dimension}, given its categories, degree and knots."
            )


def caution(spaces: Sequence[Space], frame: pd.DataFrame) -> None:
    """Warn of columns that are likely mistakes."""
    identifiers, unordered = [], []
    for term in (space.term for space in spaces):
        variable = term.column.variable
        free = term.is_categorical and (not term.ordinal or term.copies > 1)
        if term.active and looks_like_id(variable, scaled=not free):
            identifiers.append(variable.name)
        elif (
            term.ordinal
            and order_looks_accidental(variable)
            and not came_as_categorical(frame, variable.name)
        ):
            unordered.append(variable)
    warn_of_identifiers(identifiers, "A measurement needs a spline with few knots")
    warn_of_accidental_order(unordered)
