"""What the command knows of a fit's data and code, for its report."""

from pathlib import Path
from typing import Any

import pandas as pd

import pyhomals
from pyhomals.cli import scripts
from pyhomals.cli.inputs import Input
from pyhomals.cli.plans import Plan
from pyhomals.core.errors import PyhomalsError
from pyhomals.report.request import Provenance
from pyhomals.results.contract import Fit

_KINDS = {
    **dict.fromkeys("iu", "whole numbers"),
    "f": "numbers",
    "b": "true or false",
    "M": "times",
}


def provenance(
    given: Input, plan: Plan, fit: Fit, scores: pd.DataFrame, warned: list[str]
) -> Provenance:
    """`warned` goes on growing while the page is made."""
    code: dict[str, str | Exception] = {"Python": scripts.in_python(given, plan)}
    try:
        code["R"] = scripts.in_r(given, fit)
    except PyhomalsError as error:
        code["R"] = error
    return Provenance(
        f"{plan.name} of {Path(given.source).name}",
        scores,
        code,
        warned,
        given.table.questions,
        _source_text(given),
        {name: _kind(dtype) for name, dtype in given.data.dtypes.items() if not given.matrix},
        given.roles,
        in_command=True,
    )


def _kind(dtype: Any) -> str:
    if isinstance(dtype, pd.CategoricalDtype):
        return "ordered categories" if dtype.ordered else "categories"
    return _KINDS.get(dtype.kind, "text")


def _source_text(given: Input) -> str:
    table = given.table
    if "partitions" in table.settings:
        return (
            f"{given.source} has {table.settings['rows']:,} rows and {len(given.names):,} columns. "
            f"It was read as Parquet, in {table.settings['partitions']:,} parts. The scores "
            "are those of the first part, and plots show a sample of the objects."
        )
    size = f"{len(table.frame):,} rows and {table.frame.shape[1]:,} columns"
    if table.kind == "dataset":
        entry = pyhomals.datasets.catalogue().loc[given.source.replace("epi.bfi", "epi_bfi")]
        return f"The dataset {given.source} has {size}. Source: {entry['credit']}."
    wording = {"header": "column names on line", "decimal": "decimal mark"}
    settings = [
        name if value is True else f"{wording.get(name, name)} {value!r}"
        for name, value in table.settings.items()
        if value
    ]
    source = f"{table.member} in {given.source}" if table.member else given.source
    return f"{source} has {size}. It was read as {', '.join([table.kind, *settings])}."
