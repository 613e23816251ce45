"""SPSS, Stata and SAS files, whose columns may be codes with value labels."""

from typing import Any

import pandas as pd

from pyhomals.core.errors import warn
from pyhomals.rcompat.labelled import labelled_column
from pyhomals.reading.request import Request, Table


def read_labelled(request: Request, kind: str, extension: str) -> Table:
    import pyreadstat

    read, missing = getattr(pyreadstat, f"read_{extension}"), request.missing
    settings: dict[str, Any] = {} if extension == "por" else {"encoding": request.encoding}
    if extension == "sav":
        # This makes the reader say which codes are declared missing. Their labels must not become
        # categories.
        settings["user_missing"] = True
    try:
        frame, about = read(str(request.file), **settings)
    except (OverflowError, ValueError) as error:
        frame, about = read(str(request.file), disable_datetime_conversion=True, **settings)
        warn(f"{request.path} has a date out of range ({error}), so its dates are read as numbers.")
    missing.resolve(list(frame.columns))
    columns = {}
    for name, column in frame.items():
        ranges = [(each["lo"], each["hi"]) for each in about.missing_ranges.get(name, [])]
        is_missing = missing.test(name) if missing.of(name) else None
        columns[name] = labelled_column(
            column, about.variable_value_labels.get(name, {}), ranges, is_missing
        )
    questions = {name: text for name, text in about.column_names_to_labels.items() if text}
    settings = {"format": extension} if kind == "SAS" else {}
    return Table(pd.DataFrame(columns), kind, settings, questions)
