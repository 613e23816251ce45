"""The eigenproblems that go with a fit, and the classical statistics that are their cases."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyhomals.algebra import gram
from pyhomals.core.arrays import Floats, Ints, consecutive_slices
from pyhomals.rcompat.text import format_numbers
from pyhomals.results.base import Result
from pyhomals.scaling.eigenproblem import set_axes
from pyhomals.scaling.fitted import Transformed


@dataclass(frozen=True, eq=False, repr=False)
class Statistics(Result):
    """Statistics of the variables, before or after transformation. One that does not apply is None.

    Attributes
    ----------
    eigenvalues : ndarray
        Of the correlation matrix.
    set_eigenvalues : ndarray
        Of the mean projector on the sets. The least loss is 1 minus the mean of the first `ndim`.
    canonical_correlations : ndarray or None
        With two sets.
    multiple_correlation : float or None
        With two sets, one of which is a single copy.
    discriminant_eigenvalues : ndarray or None
        With two sets, one of which is a categorical variable with all its copies: the ratios of
        between-group to total variance.
    """

    eigenvalues: Floats
    set_eigenvalues: Floats
    canonical_correlations: Floats | None
    multiple_correlation: float | None
    discriminant_eigenvalues: Floats | None

    def __repr__(self) -> str:
        lines = []
        for name in self.keys():
            if self[name] is not None:
                texts = format_numbers(np.ravel(self[name]).round(7), digits=9)
                lines.append(f"{name.replace('_', ' ').capitalize()}: {' '.join(texts)}")
        return "\n".join(lines)


def statistics(parts: Sequence[Transformed], sets: list[list[int]], before: bool) -> Statistics:
    """Before transformation a variable is its own values, with the mean for a missing one."""
    groups = [
        places[0]
        for places in sets
        if len(sets) == 2 and len(places) == 1 and _is_grouping(parts[places[0]])
    ][-1:]
    columns = [part.by_cell[part.cells] for part in parts]
    plain = [_standardised(part) for part in parts] if before else columns
    if before:
        columns = [columns[place] if place in groups else own for place, own in enumerate(plain)]
    spans = consecutive_slices(own.shape[1] for own in columns)
    members = [np.r_[tuple(spans[place] for place in places)] for places in sets]
    products = _products(columns)

    canonical = canonical_correlations(products, *members) if len(sets) == 2 else None
    single = canonical is not None and min(map(len, members)) == 1
    return Statistics(
        eigenvalues=np.linalg.eigvalsh(_products(plain))[::-1],
        set_eigenvalues=set_axes(products, members, len(products))[0],
        canonical_correlations=canonical,
        multiple_correlation=float(canonical[0]) if canonical is not None and single else None,
        discriminant_eigenvalues=canonical**2 if canonical is not None and groups else None,
    )


def canonical_correlations(products: Floats, first: Ints, second: Ints) -> Floats:
    left, right = (gram.whitening(products[np.ix_(own, own)]) for own in (first, second))
    between = left.T @ products[np.ix_(first, second)] @ right
    return np.linalg.svd(between, compute_uv=False).clip(0, 1)


def _is_grouping(part: Transformed) -> bool:
    """Whether the copies span the indicators of the variable's groups."""
    if part.term.degree > 0:
        return False
    return len(pd.unique(part.by_cell.sum(axis=1).round(10))) == len(part.loadings) + 1


def _standardised(part: Transformed) -> Floats:
    values = part.term.column.by_row()
    centred = np.nan_to_num(values - np.nanmean(values))
    return centred[:, None] / np.linalg.norm(centred)


def _products(columns: list[Floats]) -> Floats:
    table = np.hstack(columns)
    return table.T @ table
