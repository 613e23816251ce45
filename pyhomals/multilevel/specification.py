"""From the arguments of the multilevel models to a checked specification."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pyhomals.core import options
from pyhomals.core.control import Control
from pyhomals.core.errors import PyhomalsError
from pyhomals.multilevel.data import ClusteredData


@dataclass(frozen=True)
class MultilevelSpecification:
    """With `drop`, clusters that turn out too small are left out, and else they are an error."""

    data: ClusteredData
    ndim: int
    drop: bool
    local: bool
    target: Any


@dataclass(frozen=True)
class RegressionSpecification:
    """`sets` holds the variables' places by name, and `design` a row for each cluster."""

    data: ClusteredData
    ndim: int
    drop: bool
    sets: dict[Hashable, list[int]]
    design: pd.DataFrame | None
    diagonal: bool
    n_init: int | None
    control: Control


def checked_sets(sets: Any, clustered: ClusteredData) -> dict[Hashable, list[int]]:
    """Each set's places among the variables. Positions count all columns of data, groups too."""
    names = [variable.name for variable in clustered.variables]
    if sets is None or (options.is_whole(sets) and sets == 0):
        return {1: list(range(len(names)))}
    if not (options.is_sequence(sets) or isinstance(sets, Mapping)):
        raise PyhomalsError(
            f"sets must be a list of sets of variables, such as [[1, 2], 3]; got {sets!r}."
        )
    named = dict(sets) if isinstance(sets, Mapping) else dict(enumerate(sets, start=1))
    positions = []
    for variables in named.values():
        chosen = [
            clustered.columns[place]
            for place in options.select("sets", variables, clustered.columns)
        ]
        if not set(chosen) <= set(names):
            raise PyhomalsError(
                f"sets includes {clustered.clusters.name!r}, which is groups and not a variable. "
                "Positions count all columns of data."
            )
        positions.append([names.index(name) + 1 for name in chosen])
    return dict(zip(named, options.partition(positions, names), strict=True))
