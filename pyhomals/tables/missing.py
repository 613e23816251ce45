"""The ways to treat missing answers other than passively."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Flags, Ints
from pyhomals.core.errors import PyhomalsError, listing
from pyhomals.core.wording import missing_as
from pyhomals.tables.coding import Variable

TREATMENTS = ("passive", "category", "drop")
LABEL = "(missing)"


def complete_rows(frame: pd.DataFrame, counted: Sequence[bool]) -> Flags:
    """The rows that answer every variable that is `counted`."""
    gaps = frame.loc[:, list(counted)].isna()
    rows = ~gaps.any(axis=1).to_numpy()
    if not rows.any():
        raise PyhomalsError(
            missing_as("drop")
            + f" leaves no rows. Most answers are missing in {gaps.sum().idxmax()!r}."
        )
    return rows


def as_category(variables: Sequence[Variable], levels: Sequence[str]) -> list[Variable]:
    """With the missing answers of each variable in a last category."""
    gappy = [place for place, variable in enumerate(variables) if variable.has_missing()]
    if names := [variables[place].name for place in gappy if levels[place] != "nominal"]:
        raise PyhomalsError(
            missing_as("category")
            + f" would put the missing answers of {listing(names)} on their scale. Make them "
            "nominal, or use gifi.princals, which leaves that category free."
        )
    found = list(variables)
    for place in gappy:
        variable = variables[place]
        if LABEL in variable.texts():
            raise PyhomalsError(
                f"Column {variable.name!r} already has a label {LABEL!r}. Rename it."
            )
        codes = np.where(variable.codes < 0, variable.size, variable.codes).astype(
            variable.codes.dtype
        )
        labels = pd.Index([*variable.labels.tolist(), LABEL], dtype=object, tupleize_cols=False)
        found[place] = replace(variable, codes=codes, labels=labels)
    return found


def with_missing_category(frame: pd.DataFrame, variables: Sequence[Variable]) -> pd.DataFrame:
    """New rows, with that label in their gaps where the fit has the category."""
    frame = frame.copy(deep=False)
    for variable in variables:
        if variable.name in frame.columns and LABEL in variable.texts():
            column = frame[variable.name].astype(object)
            frame[variable.name] = column.where(column.notna(), LABEL)
    return frame


def blanked_by_set(
    variables: Sequence[Variable], sets: list[list[int]]
) -> tuple[list[Variable], Ints]:
    """A row that misses one variable of a set misses them all. Also each row's answered sets."""
    variables = list(variables)
    n_sets = len(sets)
    answered = np.full(len(variables[0].codes), n_sets, dtype=np.min_scalar_type(n_sets))
    for places in sets:
        gaps = [variables[place].codes < 0 for place in places if variables[place].has_missing()]
        if gaps:
            incomplete = np.logical_or.reduce(gaps)
            answered -= incomplete
            for place in places if len(places) > 1 else ():
                variables[place] = variables[place].blanked(incomplete).without_unused()
    return variables, answered
