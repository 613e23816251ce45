"""Checks on coded columns that hold for every method."""

from collections.abc import Sequence

import numpy as np

from pyhomals.core.coding import Variable
from pyhomals.core.errors import PyhomalsError, listing

_FEWEST_ROWS_FOR_AN_ID = 10
_DISTINCT_SHARE_OF_AN_ID = 0.9


def require_variation(variables: Sequence[Variable], circumstance: str = "") -> None:
    """Refuse columns with fewer than two categories, naming them."""
    for size, fault in enumerate(["all missing", "constant"]):
        names = [variable.name for variable in variables if variable.size == size]
        if names:
            subject, pronoun = (
                ("Column {} is", "it") if len(names) == 1 else ("Columns {} are", "them")
            )
            raise PyhomalsError(
                f"{subject.format(listing(names))} {fault}{circumstance}. A variable needs at "
                f"least two categories: drop {pronoun}."
            )


def looks_like_id(variable: Variable, scaled: bool) -> bool:
    """Whether nearly every row has a category of its own.

    That is normal for a measurement that is `scaled` (not nominal), unless it counts the rows.
    """
    if variable.size < _FEWEST_ROWS_FOR_AN_ID:
        return False
    observed = np.count_nonzero(variable.codes >= 0)
    if variable.size < _DISTINCT_SHARE_OF_AN_ID * observed:
        return False
    values = variable.values()
    if not scaled or values is None:
        return True
    return bool((np.diff(values[variable.codes]) == 1).all())
