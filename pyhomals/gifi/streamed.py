"""Exact `homals` and `princals` on a Dask DataFrame: one pass for the tables, and lazy scores."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError
from pyhomals.core.wording import EXACT, missing_as
from pyhomals.gifi.variables import TermOptions, terms_of
from pyhomals.scaling.columns import code_columns
from pyhomals.scaling.spaces import Term
from pyhomals.tables.missing import LABEL
from pyhomals.tables.partitions import Tally
from pyhomals.tables.screening import require_variation
from pyhomals.tables.streaming import Counting, tallied


class Counted(NamedTuple):
    """The data, and its sums, in which missing answers are a last category."""

    data: Any
    tally: Tally

    def summed(self) -> tuple[Floats, list[Floats]]:
        """G'G, and each variable's counts."""
        tally = self.tally
        table = tally.tables["scaled"].toarray() * len(tally.variables)
        return table, [tally.counts[block] for block in tally.blocks]


def counted(data: Any, exact: bool, weights: Any, complete: Sequence[Hashable]) -> Counted:
    if not exact:
        raise PyhomalsError(
            "Dask data needs "
            + EXACT
            + ": R's start has a number for every row. For R's numbers, fit data.compute()."
        )
    count = len(data.columns)
    if count < 2:
        raise PyhomalsError(f"The analysis needs 2 or more variables; got {count}.")
    counting = Counting([[place] for place in range(count)], ["nominal"] * count)
    return Counted(*tallied(data, weights, complete, counting))


def terms_of_parts(parts: Counted, chosen: TermOptions) -> list[Term]:
    """Each term's variable has one row for each of its cells, which the counts then weigh."""
    columns = []
    for each in parts.tally.variables:
        gap = each.gap and LABEL in each.seen[-1:].tolist()
        seen = pd.Series(each.seen[: len(each.seen) - gap].infer_objects(), dtype=each.declared)
        (column,) = code_columns(seen.to_frame(each.name), exact=True)
        codes = np.append(column.variable.codes, np.full(int(gap), -1))
        columns.append(replace(column, variable=replace(column.variable, codes=codes)))
    require_variation([column.variable for column in columns])
    terms = terms_of(columns, chosen, exact=True)
    for term in terms:
        if (term.ordinal and term.ties != "s") or (
            term.missing == "m" and term.column.variable.has_missing()
        ):
            raise PyhomalsError(
                f"In Dask data, no row can have a value of its own, as {term.column.name!r} "
                "would give it. Use ties='s', and " + missing_as("s") + ", 'a' or 'drop'."
            )
    return terms
