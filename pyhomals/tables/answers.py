"""Questions that take several answers, as yes/no columns."""

import re
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Ints
from pyhomals.core.errors import PyhomalsError, listing
from pyhomals.core.wording import Worded
from pyhomals.rcompat.text import as_character, tidy
from pyhomals.tables.coding import Variable, encode
from pyhomals.tables.frames import as_frame

MAX_OPTIONS = 200
_SEPARATORS = ";|,\n"
_NO_YES = ["no", "yes"]


def split_answers(data: Any, columns: Any, separator: str | None = None) -> pd.DataFrame:
    """The table with a yes/no column for each answer in cells such as "Bus, Bike".

    Parameters
    ----------
    data : table
    columns : a name, or several
    separator : str, optional
        By default, the first of ";", "|", "," and a new line that the column has. One within
        brackets is part of an answer.

    Returns
    -------
    DataFrame
        An empty cell is missing in all the new columns; `blank_as_no` makes it "no".

    References
    ----------
    The manual's page "Reading files".

    Examples
    --------
    >>> split_answers({"travel": ["Bus, Bike", "Bus", None]}, "travel")
      travel: Bike travel: Bus
    0          yes         yes
    1           no         yes
    2          NaN         NaN
    """
    frame = as_frame(data)
    if separator is not None and not (isinstance(separator, str) and separator):
        raise PyhomalsError(f"separator must be a text, such as ';'; got {separator!r}.")
    chosen, found = options.by_name_first("columns", columns, list(frame.columns)), []
    for place, (name, column) in enumerate(frame.items()):
        found += (
            _split(encode(name, column), separator) if place in chosen else [(name, column.array)]
        )
    table = pd.DataFrame(dict(enumerate(values for _, values in found)), frame.index)
    table.attrs = frame.attrs
    return as_frame(
        table.set_axis(pd.Index([name for name, _ in found], tupleize_cols=False), axis=1)
    )


def answers_in(texts: list[str], separator: str | None = None) -> tuple[str, list[list[str]]]:
    """The separator, and the answers in each text."""
    outside = "\0".join(re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "", text) for text in texts)
    separator = separator or next((mark for mark in _SEPARATORS if mark in outside), ",")
    between = re.compile(re.escape(separator) + r"(?![^(]*\)|[^\[]*\])")
    return separator, [list(filter(None, map(tidy, between.split(text)))) for text in texts]


def _split(variable: Variable, separator: str | None) -> list[tuple[Hashable, Any]]:
    separator, answers = answers_in(variable.texts(), separator)
    every = sorted(set().union(*answers))
    if not 0 < len(every) <= MAX_OPTIONS:
        raise PyhomalsError(
            f"Split at {separator!r}, column {variable.name!r} has {len(every):,} different "
            f"answers, where 1 to {MAX_OPTIONS} are allowed. Name its separator, or drop it."
        )
    return [
        (
            f"{as_character(variable.name)}: {answer}",
            _no_or_yes(np.array([*(answer in own for own in answers), -1])[variable.codes]),
        )
        for answer in every
    ]


def blank_as_no(data: Any, columns: Any) -> pd.DataFrame:
    """The table with these tick boxes as yes/no columns: "no" where they are blank.

    Parameters
    ----------
    data : table
    columns : a name, or several

    Returns
    -------
    DataFrame

    References
    ----------
    The manual's page "Reading files".

    Examples
    --------
    >>> blank_as_no({"uses": ["Bus", None]}, "uses")["uses"].tolist()
    ['yes', 'no']
    """
    frame = as_frame(data).copy(deep=False)
    for place in options.by_name_first("columns", columns, list(frame.columns)):
        variable = encode(frame.columns[place], frame.iloc[:, place])
        ticked = [text != "no" for text in variable.texts()]
        if sum(ticked) > 1:
            raise PyhomalsError(
                f"Column {variable.name!r} is no tick box: it has the answers "
                f"{listing(variable.labels)}. If a cell holds several, use "
                + Worded("split_answers", "--split")
                + " first."
            )
        frame.isetitem(place, _no_or_yes(np.array([*ticked, False], dtype=int)[variable.codes]))
    return frame


def _no_or_yes(codes: Ints) -> Any:
    return pd.Categorical.from_codes(codes, pd.Index(_NO_YES), ordered=True)
