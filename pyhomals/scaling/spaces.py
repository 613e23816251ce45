"""The transformations that one variable may take.

A transformation has a value for each *cell*. The cells are the variable's categories, or its rows
where ties may be broken, followed by one cell for all missing answers or one for each.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.interpolate import BSpline

from pyhomals.algebra import gram
from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.errors import PyhomalsError
from pyhomals.core.wording import missing_as
from pyhomals.scaling.columns import Column
from pyhomals.tables.coding import Variable

MAX_DEGREE = 20
MAX_BASIS_FUNCTIONS = 2_000
MAX_BASIS_CELLS = 200_000_000


@dataclass(frozen=True, eq=False)
class Term:
    """A variable with what is asked of it. Degree -1 stands for categories."""

    column: Column
    degree: int
    knots: Floats
    ordinal: bool
    copies: int
    ties: str = "s"
    missing: str = "m"
    active: bool = True
    # The first copy is held to the values themselves, whatever the basis.
    frozen: bool = False

    @property
    def breaks_ties(self) -> bool:
        return self.degree < 0 and self.ordinal and self.ties != "s" and self.missing != "a"

    @property
    def is_categorical(self) -> bool:
        """Whether each category has a basis function of its own."""
        return self.degree < 0 or (
            self.degree == 1 and np.array_equal(np.unique(self.knots), self.column.values[1:-1])
        )

    @property
    def level(self) -> str:
        """One of "nominal", "ordinal", "metric" for a line, or "spline"."""
        if self.is_categorical:
            return "ordinal" if self.ordinal else "nominal"
        return "metric" if self.degree == 1 and not len(self.knots) else "spline"


class Space:
    """A term's cells, and its basis on them.

    Attributes
    ----------
    cells : Variable
        The cell of each row.
    n_observed : int
        The cells of answers, which come first.
    n_functions : int
        The columns of the basis, with those of the missing cells.
    orthonormal : (first cells, rank) or None
        Q with Q'DQ = I. Later cells, or all if there is no Q, take any values.
    dimension : int
        That of the centred transformations.
    """

    def __init__(self, term: Term, lone_maximum: bool, weights: Floats | None = None) -> None:
        """With `lone_maximum`, a knot at the largest value cuts it loose whatever the degree."""
        self.term, self.weights = term, weights
        variable = term.column.variable
        self.cells, self.n_observed = _cells(term)
        self.counts = self.cells.counts(weights)
        self.categories: Ints = np.arange(variable.size)
        if term.breaks_ties:
            self.categories = variable.codes[variable.codes >= 0].astype(np.intp)

        n_missing = self.cells.size - self.n_observed
        averaged = bool(n_missing) and term.missing == "a"
        self._basis: Any = None
        self.orthonormal: Floats | None = None
        self.n_functions = rank = variable.size
        if averaged or not term.is_categorical:
            self._set_basis(averaged, lone_maximum, 0 if averaged else n_missing)
            self.n_functions, rank = self._factor.shape
        self.n_functions += 0 if averaged else n_missing
        self.dimension = rank + (0 if averaged else n_missing) - 1
        if self.dimension < 1:
            raise PyhomalsError(
                f"A spline of degree {term.degree} with these knots is constant on "
                f"{variable.name!r}. Give it a knot between its values, or a higher degree."
            )

    def _set_basis(self, averaged: bool, lone_maximum: bool, n_trailing: int) -> None:
        term, size = self.term, self.term.column.variable.size
        most = size if term.is_categorical else len(np.unique(term.knots)) + term.degree + 1
        if most > MAX_BASIS_FUNCTIONS or most * size > MAX_BASIS_CELLS:
            raise PyhomalsError(
                f"The basis of {term.column.name!r} would have {most:,} functions at {size:,} "
                f"values; the limits are {MAX_BASIS_FUNCTIONS:,} functions and "
                f"{MAX_BASIS_CELLS:,} numbers. Use fewer knots, or degree -1 without "
                + missing_as("a")
                + "."
            )
        basis = np.eye(size) if term.is_categorical else _b_splines(term, lone_maximum)
        if averaged:
            basis = np.vstack([basis, np.full(basis.shape[1], 1 / basis.shape[1])])
        counts, width = self.counts[: len(basis), None], basis.shape[1]
        # The missing cells' columns take part in choosing among dependent columns.
        table = np.eye(width + min(n_trailing, width))
        table[:width, :width] = basis.T @ (counts * basis)
        factor = gram.whitening(table)[:width]
        factor = factor[:, factor.any(axis=0)]
        # A second pass wins back what the Gram matrix lost to rounding.
        rough = basis @ factor
        polish = gram.whitening(rough.T @ (counts * rough))
        self._basis, self._factor, self.orthonormal = basis, factor @ polish, rough @ polish

    def evaluate(self, coefficients: Floats) -> Floats:
        """The value in each cell of a combination of the basis functions."""
        if self._basis is None:
            size = self.term.column.variable.size
            return np.concatenate([coefficients[self.categories], coefficients[size:]])
        width = self._basis.shape[1]
        return np.concatenate([self._basis @ coefficients[:width], coefficients[width:]])

    def coefficients(self, by_cell: Floats) -> Floats:
        """The combinations of basis functions nearest to these columns, (functions, columns)."""
        if self.orthonormal is not None:
            end = len(self.orthonormal)
            along = self.orthonormal.T @ (self.counts[:end, None] * by_cell[:end])
            return np.vstack([self._factor @ along, by_cell[end:]])
        if not self.term.breaks_ties:
            return by_cell
        # Each cell is one row, which counts by its weight in the mean of its category.
        weights = self.counts[: self.n_observed]
        sizes = np.bincount(self.categories, weights)
        means = [
            np.bincount(self.categories, weights * each) / sizes
            for each in by_cell[: self.n_observed].T
        ]
        return np.vstack([np.column_stack(means), by_cell[self.n_observed :]])

    @property
    def restricts(self) -> bool:
        """Whether `project` changes anything."""
        return self.orthonormal is not None or self.term.breaks_ties

    def project(self, by_cell: Floats) -> Floats:
        """The nearest columns in the span of the basis."""
        if self.orthonormal is None:
            return self.evaluate(self.coefficients(by_cell))
        end = len(self.orthonormal)
        fitted = self.orthonormal @ (self.orthonormal.T @ (self.counts[:end, None] * by_cell[:end]))
        return fitted if end == len(by_cell) else np.vstack([fitted, by_cell[end:]])

    def spanning(self) -> Floats:
        """Columns that span every transformation without broken ties, (cells, functions)."""
        return self.evaluate(np.eye(self.n_functions))


def _cells(term: Term) -> tuple[Variable, int]:
    variable = term.column.variable
    if not term.breaks_ties and not variable.has_missing():
        return replace(variable, labels=pd.RangeIndex(variable.size)), variable.size
    codes, gaps, n_observed = variable.codes.astype(np.int64), variable.codes < 0, variable.size
    n_gaps = int(np.count_nonzero(gaps))
    if term.breaks_ties:
        n_observed = len(codes) - n_gaps
        codes[~gaps] = np.arange(n_observed)
    codes[gaps] = n_observed + (np.arange(n_gaps) if term.missing == "m" else 0)
    size = int(codes.max()) + 1
    codes = codes.astype(np.min_scalar_type(-size - 1))
    return Variable(variable.name, codes, pd.RangeIndex(size)), n_observed


def _b_splines(term: Term, lone_maximum: bool) -> Floats:
    """The basis at the variable's values, without the functions that are 0 at all of them."""
    values, degree, knots = term.column.values, term.degree, np.unique(term.knots)
    low, high = np.min(knots, initial=values[0]), np.max(knots, initial=values[-1])
    inner = knots[(knots > low) & (knots < high)]
    sequence = np.concatenate([np.full(degree + 1, low), inner, np.full(degree + 1, high)])
    basis = BSpline.design_matrix(values, sequence, degree).toarray()
    if high == values[-1] and high in knots and (lone_maximum or degree == 0):
        basis = np.column_stack([basis, values == high])
        basis[-1, :-1] = 0
    return basis[:, basis.any(axis=0)]


def grouping_term(column: Column) -> Term:
    """The categories with all their copies, which span the indicators of the groups."""
    if column.variable.has_missing():
        raise PyhomalsError(
            f"The groups in {column.name!r} have missing values. Drop those rows, or label them."
        )
    return Term(column, -1, np.empty(0), ordinal=False, copies=column.variable.size - 1)
