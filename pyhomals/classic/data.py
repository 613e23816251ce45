"""The coded answers of a fit, without the categories and rows that take no part."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from pyhomals.classic.specification import HomalsModel
from pyhomals.core.arrays import Flags, Floats, Ints
from pyhomals.core.errors import listing, unsupported_dimensions
from pyhomals.core.limits import check_array_size
from pyhomals.tables import screening
from pyhomals.tables.coding import Variable, encode_frame
from pyhomals.tables.missing import as_category, blanked_by_set


@dataclass(frozen=True)
class Responses:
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

    def fitted_part(self) -> "Responses":
        """The responses without the rows that answered nothing."""
        if self.placed.all():
            return self
        return Responses(
            [variable.at_rows(self.placed) for variable in self.variables],
            self.answered[self.placed],
            None if self.weights is None else self.weights[self.placed],
        )


def code_responses(
    frame: pd.DataFrame, model: HomalsModel, weights: Floats | None, missing_category: bool = False
) -> Responses:
    """Code the data, keeping only the categories that take part in the fit."""
    coded = encode_frame(frame)
    variables = coded = as_category(coded, model.levels) if missing_category else coded
    screening.require_variation(variables)
    responses = with_sets_blanked(variables, model, weights)
    if weights is not None and not weights.all():
        # Losing a category can leave a row of weight 0 with a set that is incomplete.
        variables = [variable.without_unused(weights) for variable in responses.variables]
        responses = with_sets_blanked(variables, model, weights)
    if not responses.placed.all():
        counted = responses.placed * (1.0 if weights is None else weights)
        variables = [variable.without_unused(counted) for variable in responses.variables]
        responses = Responses(variables, responses.answered, weights)
    _require_variation_in_sets(coded, responses, model)
    counting = "an active answer" if weights is None else "an active answer and a positive weight"
    screening.require_variation(
        responses.variables, f" in the rows that count (those with {counting})"
    )
    check_array_size(
        "catscores", sum(variable.size for variable in variables), model.ndim, "Lower ndim."
    )
    screening.warn_of_silent_rows(frame.index[~responses.placed], len(frame), "No active answers")
    return responses


def require_room(model: HomalsModel, rows: int, ranks: list[int]) -> None:
    """Refuse an `ndim` past what the number of rows and the active variables' ranks allow."""
    most, reason = min(
        (rows - 1, f"there are {rows} rows"),
        (sum(ranks), f"the ranks of the active variables add up to {sum(ranks)}"),
    )
    if model.ndim > most:
        raise unsupported_dimensions(model.ndim, most, reason)


def with_sets_blanked(
    variables: list[Variable], model: HomalsModel, weights: Floats | None
) -> Responses:
    return Responses(*blanked_by_set(variables, model.active_sets), weights)


def _require_variation_in_sets(
    coded: list[Variable], responses: Responses, model: HomalsModel
) -> None:
    """Name the cause where a question is asked only of those who gave one answer to another."""
    for places in model.active_sets:
        for place in (place for place in places if responses.variables[place].size < 2):
            others = [coded[other] for other in places if other != place]
            if gaps := [other for other in others if other.has_missing()]:
                names = listing(each.name for each in gaps)
                rows = f" in the rows that also answer {names}, of the same set"
                remedy = ", or move it to another set"
                screening.require_variation([responses.variables[place]], rows, remedy)
