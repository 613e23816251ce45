"""From the user's arguments to a checked problem on coded variables."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.classic.missing import as_category
from pyhomals.core import options
from pyhomals.core.arrays import Flags, Floats, Ints
from pyhomals.core.coding import Variable, encode_frame
from pyhomals.core.errors import DataWarning, PyhomalsError, listing, unsupported_dimensions, warn
from pyhomals.core.frames import came_as_categorical
from pyhomals.core.limits import MAX_DIMENSIONS, check_array_size
from pyhomals.core.screening import (
    looks_like_id,
    order_looks_accidental,
    require_variation,
    warn_of_accidental_order,
    warn_of_identifiers,
)

LEVELS = ("nominal", "ordinal", "numerical", "polynomial")


@dataclass(frozen=True)
class Model:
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
class Sample:
    """The coded data.

    Attributes
    ----------
    variables : list of Variable
        A row that misses one active variable of a set misses them all (M_v in (23)).
    answered : (rows,) integers
        The number of active sets that each row answered: the diagonal of M*.
    weights : (rows,) floats or None
    """

    variables: list[Variable]
    answered: Ints
    weights: Floats | None

    @cached_property
    def placed(self) -> Flags:
        """The rows that get a score."""
        return self.answered > 0

    @cached_property
    def total_weight(self) -> float:
        return float(len(self.answered) if self.weights is None else self.weights.sum())

    def fitted_part(self) -> "Sample":
        """The sample without the rows that answered nothing."""
        if self.placed.all():
            return self
        return Sample(
            [variable.at_rows(self.placed) for variable in self.variables],
            self.answered[self.placed],
            None if self.weights is None else self.weights[self.placed],
        )


def specify(frame: pd.DataFrame, ndim: Any, rank: Any, level: Any, sets: Any, active: Any) -> Model:
    """Check the arguments that describe the model."""
    names = list(frame.columns)
    if len(names) < 2:
        raise PyhomalsError(
            f"homals needs at least two variables; data has {len(names)}"
            + (f", {names[0]!r}." if names else ".")
        )
    model = Model(
        ndim=options.whole_number("ndim", ndim, 1, MAX_DIMENSIONS),
        ranks=[
            None if value is None else options.whole_number("rank", value, 1)
            for value in options.per_variable("rank", rank, names, None)
        ],
        levels=[
            options.one_of("level", value, LEVELS)
            for value in options.per_variable("level", level, names, "nominal")
        ],
        active=options.active_flags(active, names),
        sets=options.partition(sets, names),
    )
    check_array_size("objscores", len(frame), model.ndim, "Lower ndim.")
    return model


def require_two_active_sets(model: Model) -> None:
    if sum(model.active) < 2:
        raise PyhomalsError(
            f"homals needs at least two active variables; active leaves {sum(model.active)}."
        )
    if len(model.active_sets) < 2:
        raise PyhomalsError(
            "sets puts every active variable in one set, which any scores fit perfectly. "
            "Make at least two sets with an active variable."
        )


def code_sample(
    frame: pd.DataFrame, model: Model, weights: Floats | None, missing_category: bool = False
) -> Sample:
    """Code the data, keeping only the categories that take part in the fit."""
    coded = encode_frame(frame)
    variables = coded = as_category(coded, model.levels) if missing_category else coded
    require_variation(variables)
    sample = with_sets_blanked(variables, model, weights)
    if weights is not None and not weights.all():
        # Losing a category can leave a row of weight 0 with a set that is incomplete.
        variables = [variable.without_unused(weights) for variable in sample.variables]
        sample = with_sets_blanked(variables, model, weights)
    if not sample.placed.all():
        counted = sample.placed * (1.0 if weights is None else weights)
        variables = [variable.without_unused(counted) for variable in sample.variables]
        sample = Sample(variables, sample.answered, weights)
    _require_variation_in_sets(coded, sample, model)
    counting = "an active answer" if weights is None else "an active answer and a positive weight"
    require_variation(sample.variables, f" in the rows that count (those with {counting})")
    check_array_size(
        "catscores", sum(variable.size for variable in variables), model.ndim, "Lower ndim."
    )
    _caution(sample, model, frame)
    return sample


def require_room(model: Model, rows: int, ranks: list[int]) -> None:
    """Refuse an `ndim` past what the number of rows and the active variables' ranks allow."""
    most, reason = min(
        (rows - 1, f"there are {rows} rows"),
        (sum(ranks), f"the ranks of the active variables add up to {sum(ranks)}"),
    )
    if model.ndim > most:
        raise unsupported_dimensions(model.ndim, most, reason)


def with_sets_blanked(variables: list[Variable], model: Model, weights: Floats | None) -> Sample:
    variables = list(variables)
    n_sets = len(model.active_sets)
    answered = np.full(len(variables[0].codes), n_sets, dtype=np.min_scalar_type(n_sets))
    for places in model.active_sets:
        gaps = [variables[place].codes < 0 for place in places if variables[place].has_missing()]
        if gaps:
            incomplete = np.logical_or.reduce(gaps)
            answered -= incomplete
            for place in places if len(places) > 1 else ():
                variables[place] = variables[place].blanked(incomplete).without_unused()
    return Sample(variables, answered, weights)


def _require_variation_in_sets(coded: list[Variable], sample: Sample, model: Model) -> None:
    """Name the cause where a question is asked only of those who gave one answer to another."""
    for places in model.active_sets:
        for place in (place for place in places if sample.variables[place].size < 2):
            others = [coded[other] for other in places if other != place]
            if gaps := [other for other in others if other.has_missing()]:
                require_variation(
                    [sample.variables[place]],
                    f" in the rows that also answer {listing(each.name for each in gaps)}, of the "
                    "same set",
                    ", or move it to another set",
                )


def _caution(sample: Sample, model: Model, frame: pd.DataFrame) -> None:
    index = frame.index
    if not sample.placed.all():
        rows = index[~sample.placed]
        warn(
            f"No active answers in {len(rows):,} of {len(index):,} rows ({listing(rows)}). "
            "Their scores are NaN (missing), and the other rows are fitted without them.",
            DataWarning,
        )
    caution_variables(sample.variables, model, frame)


def caution_variables(variables: list[Variable], model: Model, frame: pd.DataFrame) -> None:
    identifiers, unordered = [], []
    for place, variable in enumerate(variables):
        level, rank = model.levels[place], model.rank(place, variable.size)
        # Past the first, the columns of an ordinal or numerical variable are free.
        scaled = level == "polynomial" or (level != "nominal" and rank == 1)
        if model.active[place] and len(variable.codes) and looks_like_id(variable, scaled):
            identifiers.append(variable.name)
        elif (
            level != "nominal"
            and order_looks_accidental(variable)
            and not came_as_categorical(frame, variable.name)
        ):
            unordered.append(variable)
    warn_of_identifiers(identifiers, "A measurement needs an ordinal or numerical level and rank 1")
    warn_of_accidental_order(unordered)
