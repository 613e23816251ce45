"""Checks on coded columns that hold for every method."""

from collections.abc import Sequence

import pandas as pd

from pyhomals.core.errors import PyhomalsError, amount, listing, warn
from pyhomals.core.shell import for_shell
from pyhomals.core.wording import Worded
from pyhomals.tables.coding import Variable


def require_variation(
    variables: Sequence[Variable], circumstance: str = "", remedy: str = ""
) -> None:
    """Refuse columns with fewer than two categories, naming them."""
    for size, fault in enumerate(["all missing", "constant"]):
        names = [variable.name for variable in variables if variable.size == size]
        if not names:
            continue
        subject, pronoun = ("Column {} is", "it") if len(names) == 1 else ("Columns {} are", "them")
        # A tick box has one answer, and is blank where it was not ticked.
        boxes = [each.name for each in variables if each.size == 1 and each.has_missing()]
        if fault == "constant" and boxes and not circumstance:
            remedy += '. If a blank means "no", use ' + Worded(
                f"pyhomals.blank_as_no(data, {boxes!r})",
                " ".join(f"--blank-is-no {for_shell(str(name))}" for name in boxes),
            )
        raise PyhomalsError(
            f"{subject.format(listing(names))} {fault}{circumstance}. A variable needs at "
            f"least two categories: drop {pronoun}" + remedy + "."
        )


def order_text(variable: Variable) -> str:
    """The order of the categories, in brief, for a message."""
    texts = variable.texts()
    shown = texts if len(texts) <= 8 else [*texts[:3], "...", *texts[-3:]]
    return f"{variable.name!r} runs {' < '.join(shown)}"


def warn_of_silent_rows(rows: "pd.Index | int", total: int = 0, lack: str = "No answers") -> None:
    """`rows` are the labels of some of `total` rows, or of data in parts only their number."""
    if count := rows if isinstance(rows, int) else len(rows):
        which = (
            amount(count, "row")
            if isinstance(rows, int)
            else f"{count:,} of {total:,} rows ({listing(rows)})"
        )
        warn(
            f"{lack} in {which}. Their scores are NaN (missing), and the other rows are "
            "fitted without them."
        )
