"""Checks on the arguments of the paper's program, Gifi and the estimators."""

from typing import Any

import pandas as pd

from pyhomals.core import options
from pyhomals.core.errors import PyhomalsError, listing
from pyhomals.scaling.columns import Column, code_columns
from pyhomals.scaling.spaces import MAX_DEGREE
from pyhomals.tables import screening


def checked_columns(frame: pd.DataFrame, fewest: int = 2, exact: bool = False) -> list[Column]:
    if frame.shape[1] < fewest:
        raise PyhomalsError(f"The analysis needs {fewest} or more variables; got {frame.shape[1]}.")
    columns = code_columns(frame, exact)
    screening.require_variation([column.variable for column in columns])
    return columns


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


def refuse_spline_on_words(column: Column, degree: int, declare: str = "") -> None:
    """`declare` says how the caller takes an order, where that is enough."""
    other = ("state its order with " + declare) if declare else "code it as numbers"
    raise PyhomalsError(
        f"Column {column.name!r} holds text ({listing(column.variable.texts(), 3)}), but a "
        f"spline of degree {degree} needs numbers. Give it degree -1 or the level nominal, or "
        + other
        + "."
    )
