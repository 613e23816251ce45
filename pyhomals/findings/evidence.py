"""What a fit shows of its data and its dimensions, in one form for every family."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats, Ints
from pyhomals.findings.finding import Finding, Remedy
from pyhomals.moved import moved_class
from pyhomals.tables.coding import Variable


@dataclass(frozen=True, eq=False)
class UsedVariable:
    """A variable, and what the fit does with it.

    Attributes
    ----------
    variable, weights : its answers, and the weights of its rows
        For data in parts, there is one row for each category, and its weight is the count.
    level : "nominal", "ordinal", "metric", "spline" or "polynomial"
    free : whether its categories may take any value in some dimension
    cells : each row's cell, where gaps are fitted; their cells follow those of the answers
    points : gives the point of each cell, (cells, p), where all rows share one map
    role : what an active one is, if it is more than a variable
    """

    variable: Variable
    weights: Floats | None = None
    level: str = "nominal"
    free: bool = True
    active: bool = True
    cells: Ints | None = None
    points: Callable[[], Floats] | None = None
    role: str = ""

    @property
    def name(self) -> Hashable:
        return self.variable.name

    @property
    def listed(self) -> bool:
        """Whether it is read as categories, and not as a measurement."""
        return self.level in ("nominal", "ordinal")

    @cached_property
    def counts(self) -> Floats:
        return self.variable.counts(self.weights)

    @property
    def total(self) -> float:
        return len(self.variable.codes) if self.weights is None else float(self.weights.sum())

    @cached_property
    def has_gaps(self) -> bool:
        return self.variable.has_missing()

    @property
    def cell_codes(self) -> Ints:
        return self.variable.codes if self.cells is None else self.cells

    def counted(self, counts: Floats, total: float) -> "UsedVariable":
        """For data in parts, from the counts of the categories, and the weight of all rows."""
        weights = np.append(counts, total - counts.sum())
        codes = np.arange(len(counts) + 1)
        codes[-1] = -1
        rows = weights > 1e-9 * total
        variable = replace(self.variable, codes=codes[rows])
        return replace(self, variable=variable, weights=weights[rows])


@dataclass(frozen=True, eq=False)
class Evidence:
    """A fit of variables, or of none where its data is not a table of answers.

    Attributes
    ----------
    scores : a DataFrame (rows, p), or anything else for data in parts
    n_rows : those of data in parts
    for_gaps : what to do if fitted gaps carry a dimension. By default their rows are left out.
    takes_order : whether the caller has the argument `order`
    own : what the family found for itself
    """

    uses: Sequence[UsedVariable] = ()
    scores: object = None
    n_rows: int = 0
    for_gaps: Remedy | None = None
    takes_order: bool = True
    own: Sequence[Finding] = field(default_factory=tuple)

    @cached_property
    def active(self) -> list[UsedVariable]:
        return [use for use in self.uses if use.active]

    @property
    def in_memory(self) -> bool:
        return isinstance(self.scores, pd.DataFrame)


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """For the pickles of earlier releases."""
        return moved_class(__name__, name)
