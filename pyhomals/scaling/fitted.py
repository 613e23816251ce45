"""One variable's part of a fit, from which results build their large fields and their plots."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.limits import check_array_size
from pyhomals.findings.evidence import UsedVariable
from pyhomals.rcompat.text import as_character
from pyhomals.results.base import ByVariable, dimension_labels
from pyhomals.scaling.spaces import Term


@dataclass(frozen=True, eq=False)
class Transformed:
    """A term, each row's cell, each cell's values, (cells, copies), and loadings, (copies, p).

    `contributions`, (cells, p), add up over the variables to the object scores.
    """

    term: Term
    cells: Ints
    by_cell: Floats
    loadings: Floats
    contributions: Floats | None = None
    # The case weights of its rows.
    weights: Floats | None = None

    @property
    def name(self) -> Hashable:
        return self.term.column.name

    @property
    def total(self) -> float:
        """The number of rows, or the sum of their weights."""
        return len(self.cells) if self.weights is None else float(self.weights.sum())

    def by_category(self, by_cell: Floats) -> Floats:
        """The values of the answers, as means where ties were broken."""
        variable = self.term.column.variable
        if not self.term.breaks_ties:
            return by_cell[: variable.size]
        codes = variable.codes[variable.codes >= 0]
        weights = 1 if self.weights is None else self.weights[variable.codes >= 0]
        sums = [np.bincount(codes, weights * column[: len(codes)]) for column in by_cell.T]
        return np.column_stack(sums) / variable.counts(self.weights)[:, None]


def numbered(name: Hashable, copies: int) -> list[Hashable]:
    """A variable's name, numbered if it has several copies."""
    return [name] if copies == 1 else [f"{as_character(name)}.{c + 1}" for c in range(copies)]


def copy_index(parts: Sequence[Transformed]) -> pd.Index:
    names = [name for part in parts for name in numbered(part.name, len(part.loadings))]
    return pd.Index(names, tupleize_cols=False)


def by_row(field: str, parts: Sequence[Transformed], index: pd.Index) -> pd.DataFrame:
    """The transformed data, with a column for each copy."""
    names = copy_index(parts)
    check_array_size(field, len(index), len(names), "Fit fewer rows or variables.")
    columns = np.hstack([part.by_cell.take(part.cells, axis=0) for part in parts])
    return pd.DataFrame(columns, index, names, copy=False)


def category_scores(parts: Sequence[Transformed]) -> ByVariable:
    """Each variable's scores at its values, which for a spline say more than its coefficients."""
    found, dimensions = {}, dimension_labels(parts[0].loadings.shape[1])
    for part in parts:
        scores = part.by_category(part.by_cell @ part.loadings)
        found[part.name] = pd.DataFrame(scores, part.term.column.variable.labels, dimensions)
    return found


def uses_of(parts: Sequence[Transformed], roles: Sequence[str] = ()) -> list[UsedVariable]:
    """The variables as the findings and the report look at them."""
    return [
        UsedVariable(
            term.column.variable,
            part.weights,
            term.level,
            term.is_categorical and (not term.ordinal or term.copies > 1),
            term.active,
            None if term.missing == "passive" else part.cells,
            partial(np.matmul, part.by_cell, part.loadings),
            role,
        )
        for part, role in zip(parts, roles or [""] * len(parts), strict=True)
        for term in [part.term]
    ]


def set_roles(parts: Sequence[Transformed], sets: Sequence[Sequence[Hashable]]) -> list[str]:
    """Nothing, where each variable is a set of its own."""
    numbers = {name: number for number, names in enumerate(sets, 1) for name in names}
    several = any(len(names) > 1 for names in sets)
    return [(f"in set {numbers.get(part.name)}" if several else "") for part in parts]
