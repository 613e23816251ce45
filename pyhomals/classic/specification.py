"""From the arguments of `homals` to a checked specification."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from pyhomals.core import options
from pyhomals.core.control import Control
from pyhomals.core.errors import PyhomalsError
from pyhomals.core.limits import check_array_size
from pyhomals.scaling.search import USUAL_EFFORT, Effort
from pyhomals.tables.missing import complete_rows

R_VERSIONS = ("1.0-11", "1.0-0")
LEVELS = ("nominal", "ordinal", "numerical", "polynomial")


@dataclass(frozen=True)
class HomalsModel:
    """What is asked for. Each list has an entry per variable, but `sets`, which holds places."""

    ndim: int
    ranks: list[int | None]
    levels: list[str]
    active: list[bool]
    sets: list[list[int]]

    @cached_property
    def active_sets(self) -> list[list[int]]:
        members = ([place for place in places if self.active[place]] for places in self.sets)
        return [places for places in members if places]

    def rank(self, place: int, n_categories: int) -> int:
        """The rank that a variable gets: r_j <= min(k_j - 1, p), as in (11)."""
        return min(self.ranks[place] or self.ndim, self.ndim, n_categories - 1)


@dataclass(frozen=True)
class HomalsSpecification:
    """`data` is a DataFrame, or a Dask one. Its `weights` are then lazy too, and unchecked."""

    data: Any
    model: HomalsModel
    control: Control
    exact: bool
    weights: Any = None
    missing: str = "passive"
    r_version: str = R_VERSIONS[0]
    effort: Effort = USUAL_EFFORT

    def without_dropped_rows(self) -> "HomalsSpecification":
        if self.missing != "drop":
            return self
        rows = complete_rows(self.data, self.model.active)
        weights = None if self.weights is None else self.weights[rows]
        return replace(self, data=self.data[rows], weights=weights)


def checked_model(
    frame: pd.DataFrame, ndim: Any, rank: Any, level: Any, sets: Any, active: Any
) -> HomalsModel:
    names = list(frame.columns)
    if len(names) < 2:
        raise PyhomalsError(
            f"homals needs at least two variables; data has {len(names)}"
            + (f", {names[0]!r}." if names else ".")
        )
    ndim = options.dimensions(ndim)
    given = options.per_variable("rank", rank, names, None)
    ranks = [None if value is None else options.whole_number("rank", value, 1) for value in given]
    levels = options.choices("level", level, names, LEVELS, "nominal")
    model = HomalsModel(
        ndim, ranks, levels, options.active_flags(active, names), options.partition(sets, names)
    )
    check_array_size("objscores", len(frame), model.ndim, "Lower ndim.")
    return model


def require_two_active_sets(model: HomalsModel) -> None:
    if sum(model.active) < 2:
        raise PyhomalsError(
            f"homals needs at least two active variables; active leaves {sum(model.active)}."
        )
    if len(model.active_sets) < 2:
        raise PyhomalsError(
            "sets puts every active variable in one set, which any scores fit perfectly. "
            "Make at least two sets with an active variable."
        )
