"""One variable's part of a fit, from which results build their large fields and their plots."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.errors import DataWarning, listing, warn
from pyhomals.core.limits import check_array_size
from pyhomals.core.rtext import as_character
from pyhomals.splines.solver import Solution
from pyhomals.splines.spaces import Term
from pyhomals.splines.system import System

# A row stands out when its squared score is this many times the mean.
_OUTLYING = 10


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

    @property
    def name(self) -> Hashable:
        return self.term.column.name

    @property
    def copy_names(self) -> list[Hashable]:
        """The variable's name, numbered if it has several copies."""
        count = len(self.loadings)
        numbered: list[Hashable] = [f"{as_character(self.name)}.{c + 1}" for c in range(count)]
        return [self.name] if count == 1 else numbered

    def by_category(self, by_cell: Floats) -> Floats:
        """The values of the answers, as means where ties were broken."""
        variable = self.term.column.variable
        if not self.term.breaks_ties:
            return by_cell[: variable.size]
        codes = variable.codes[variable.codes >= 0]
        sums = [np.bincount(codes, column[: len(codes)]) for column in by_cell.T]
        return np.column_stack(sums) / variable.counts()[:, None]


def transformed(system: System, solution: Solution) -> list[Transformed]:
    return [
        Transformed(
            space.term,
            space.cells.codes,
            system.own(solution.transformations, place),
            solution.loadings[place, : system.copies[place]],
            None if solution.coefficients is None else solution.coefficients[system.blocks[place]],
        )
        for place, space in enumerate(system.spaces)
    ]


def copy_index(parts: Sequence[Transformed]) -> pd.Index:
    return pd.Index([name for part in parts for name in part.copy_names], tupleize_cols=False)


def by_row(field: str, parts: Sequence[Transformed], index: pd.Index) -> pd.DataFrame:
    """The transformed data, with a column for each copy."""
    names = copy_index(parts)
    check_array_size(field, len(index), len(names), "Fit fewer rows or variables.")
    columns = np.hstack([part.by_cell.take(part.cells, axis=0) for part in parts])
    return pd.DataFrame(columns, index, names, copy=False)


def frozen_history(solution: Solution) -> Floats:
    history = np.array(solution.history)
    history.flags.writeable = False
    return history


def caution_free_rows(system: System, scores: Floats, rows: pd.Index, cure: str) -> None:
    """Warn if most of a dimension is spent on rows that fit only through their missing answers."""
    terms = [space.term for space in system.spaces]
    free_in = np.zeros(len(rows), dtype=int)
    for places in system.sets:
        free = [terms[place].column.variable for place in places if terms[place].missing == "m"]
        if gaps := [variable.codes < 0 for variable in free if variable.has_missing()]:
            free_in += np.logical_or.reduce(gaps)
    suspects = np.flatnonzero(free_in)
    squares = scores[suspects] ** 2
    # Rows that are free in every set fit perfectly, however many they are.
    squares *= (squares > _OUTLYING / len(rows)) | (free_in[suspects, None] == len(system.sets))
    if len(spent := np.flatnonzero(squares.sum(axis=0) > 0.5)):
        shares = squares[:, spent[0]]
        culprits = rows[suspects[np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]]]
        warn(
            f"Dimension {spent[0] + 1} is mostly spent on rows with missing answers "
            f"({listing(culprits.tolist(), 5)}). Each missing answer is a free category, so the "
            f"fit looks better than it is. {cure}",
            DataWarning,
        )
