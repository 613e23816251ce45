"""Checks on coded columns that hold for every method."""

import re
from collections.abc import Hashable, Iterable, Sequence

import numpy as np
import pandas as pd

from pyhomals.core.errors import PyhomalsError, listing, warn
from pyhomals.tables.coding import Variable
from pyhomals.tables.frames import came_as_categorical

_FEWEST_ROWS_FOR_AN_ID = 10
_DISTINCT_SHARE_OF_AN_ID = 0.9


def require_variation(
    variables: Sequence[Variable], circumstance: str = "", remedy: str = ""
) -> None:
    """Refuse columns with fewer than two categories, naming them."""
    for size, fault in enumerate(["all missing", "constant"]):
        names = [variable.name for variable in variables if variable.size == size]
        if names:
            subject, pronoun = (
                ("Column {} is", "it") if len(names) == 1 else ("Columns {} are", "them")
            )
            if (
                size
                and not circumstance
                and (
                    boxes := [
                        each.name for each in variables if each.size == 1 and each.has_missing()
                    ]
                )
            ):
                remedy += f'. If a blank means "no", use pyhomals.blank_as_no(data, {boxes!r})'
            raise PyhomalsError(
                f"{subject.format(listing(names))} {fault}{circumstance}. A variable needs at "
                f"least two categories: drop {pronoun}{remedy}."
            )


def looks_like_id(variable: Variable, scaled: bool) -> bool:
    """Whether nearly every row has a category of its own.

    That is normal for a measurement that is `scaled` (held to a level), unless it counts the rows.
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


def order_looks_accidental(variable: Variable) -> bool:
    """Whether sorting as text is unlikely to give the order that was meant.

    It is likely to for single letters, and for labels that it puts in the order of their numbers.
    """
    if variable.ordered or variable.size < 3 or variable.values() is not None:
        return False
    if not all(isinstance(label, str) for label in variable.labels):
        return False
    texts = variable.texts()
    found = [re.search(r"-?\d+(\.\d+)?", text) for text in texts]
    numbers = [float(match[0]) for match in found if match]
    if len(numbers) == len(texts):
        is_iso_date = all(re.match(r"\d{4}-\d\d", text) for text in texts)
        return not is_iso_date and not (np.diff(numbers) > 0).all()
    return max(map(len, texts)) > 1


def order_text(variable: Variable) -> str:
    """The order of the categories, in brief, for a message."""
    texts = variable.texts()
    shown = texts if len(texts) <= 8 else [*texts[:3], "...", *texts[-3:]]
    return f"{variable.name!r} runs {' < '.join(shown)}"


def warn_of_identifiers(names: Sequence[Hashable], need: str = "") -> None:
    """`need` is what a measurement needs, in a method that has levels and inactive variables."""
    otherwise = f" or make it inactive. A measurement needs {need}, or it fits any scores"
    if names:
        warn(
            f"Nearly every row has its own category in {listing(names)}, as in an ID column. If it "
            f"is one, drop it{otherwise if need else '. Cut a measurement into intervals'}."
        )


def warn_of_silent_rows(rows: "pd.Index | int", total: int = 0, lack: str = "No answers") -> None:
    """`rows` are the labels of some of `total` rows, or of data in parts only their number."""
    if count := rows if isinstance(rows, int) else len(rows):
        which = "rows" if isinstance(rows, int) else f"of {total:,} rows ({listing(rows)})"
        warn(
            f"{lack} in {count:,} {which}. Their scores are NaN (missing), and the other rows are "
            "fitted without them."
        )


def screen(
    frame: pd.DataFrame, uses: Iterable[tuple[Variable, bool, bool, bool]], need: str
) -> None:
    """Warn of columns that are likely mistakes.

    With each variable come whether it is active, `scaled`, and held to its order.
    """
    identifiers, unordered = [], []
    for variable, active, scaled, ordinal in uses:
        if active and len(variable.codes) and looks_like_id(variable, scaled):
            identifiers.append(variable.name)
        elif ordinal and order_looks_accidental(variable):
            unordered += [variable] * (not came_as_categorical(frame, variable.name))
    warn_of_identifiers(identifiers, need)
    if unordered:
        warn(
            f"The categories of {listing(each.name for each in unordered)} are text with no "
            "declared order, so their level is imposed on them as sorted: "
            f"{order_text(unordered[0])}. Declare the order with an ordered Categorical."
        )
