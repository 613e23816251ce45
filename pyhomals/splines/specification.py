"""From the arguments of `splines.homals` to a checked specification."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.control import Control
from pyhomals.rcompat.labelled import numbers_of
from pyhomals.scaling import checks
from pyhomals.scaling.knots import given_knots, require_inside
from pyhomals.scaling.spaces import Term


@dataclass(frozen=True)
class SplineSpecification:
    """`sets` holds the places of the terms."""

    frame: pd.DataFrame
    terms: list[Term]
    sets: list[list[int]]
    ndim: int
    control: Control
    seed: int
    algorithm: str


def checked_terms(
    frame: pd.DataFrame, knots: Any, degrees: Any, ordinal: Any, copies: Any
) -> list[Term]:
    columns, names, found = checks.checked_columns(frame), list(frame.columns), []
    for column, given, degree, rising, count in zip(
        columns,
        given_knots("knots", knots, columns),
        checks.degrees_of("degrees", degrees, names, None),
        checks.flags_of("ordinal", ordinal, names, False),
        checks.copies_of("copies", copies, names),
        strict=True,
    ):
        if degree >= 0 and column.kind != "numbers" and not numbers_of(column.variable.labels):
            checks.refuse_spline_on_words(column, degree)
        own = np.empty(0) if given is None or degree < 0 else given
        require_inside(column, own)
        found.append(Term(column, degree, own, rising, count))
    return found
