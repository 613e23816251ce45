"""Contributions, squared cosines and principal coordinates.

An MCA has those of the correspondence analysis of its indicator matrix. Any other fit has those of
the PCA of its transformed variables, in which an unrestricted one stands for all its indicators:
the factor analysis of mixed data (Pagès, 2004).
"""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pyhomals.core import options
from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.errors import PyhomalsError, listing
from pyhomals.core.wording import missing_as
from pyhomals.results.analysis import index_of
from pyhomals.results.contract import analysis_of
from pyhomals.tables.indicator import Indicator

_KINDS = ("categories", "variables", "objects")
# The one row of a variable whose values are not listed.
_WHOLE = "(all)"


def principal_coordinates(fit: Any) -> pd.DataFrame:
    """The object scores, each dimension with the spread of its eigenvalue, as in FactoMineR.

    Distances between them approximate those between the rows, so these are the ones to cluster.

    Parameters
    ----------
    fit
        A fit of `homals` with ``exact=True`` or of a Gifi function, or a fitted estimator.

    Returns
    -------
    DataFrame (n, p)

    References
    ----------
    The manual's page "Interpretation".

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.homals(ph.datasets.load("galo").iloc[:, :4], exact=True)
    >>> ph.principal_coordinates(fit).var(ddof=0).round(4).tolist()
    [0.5392, 0.3915]
    """
    cloud = _Cloud(fit, "principal_coordinates")
    return cloud.by_object(cloud.points)


def contributions(fit: Any, of: str = "categories") -> pd.DataFrame:
    """The percentage of each dimension that is due to each active category.

    Parameters
    ----------
    fit
        A fit of `homals` with ``exact=True`` or of a Gifi function, or a fitted estimator.
    of : {"categories", "variables", "objects"}

    Returns
    -------
    DataFrame
        A column for each dimension. A spline or a metric variable has one row, "(all)".

    References
    ----------
    The manual's page "Interpretation".

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.homals(ph.datasets.load("galo").iloc[:, :4], exact=True)
    >>> ph.contributions(fit, "variables").sum().round(6).tolist()
    [100.0, 100.0]
    """
    cloud, of = _Cloud(fit, "contributions"), options.one_of("of", of, _KINDS)
    if of == "objects":
        table = cloud.by_object(cloud.masses[:, None] * cloud.points**2)
    else:
        shares = {place: cloud.shares(place) for place in cloud.analysis.active}
        table = cloud.by_variable(shares) if of == "variables" else cloud.by_category(shares)
    return 100 * table / table.sum()


def squared_cosines(fit: Any, of: str = "categories") -> pd.DataFrame:
    """The share of each category's squared distance from the centre that a dimension shows.

    Parameters
    ----------
    fit
        A fit of `homals` with ``exact=True`` or of a Gifi function, or a fitted estimator.
    of : {"categories", "variables", "objects"}

    Returns
    -------
    DataFrame
        A column for each dimension. Inactive variables are included.

    References
    ----------
    The manual's page "Interpretation".

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.homals(ph.datasets.load("galo").iloc[:, :4], exact=True)
    >>> ph.squared_cosines(fit, "variables").shape
    (4, 2)
    """
    cloud, of = _Cloud(fit, "squared_cosines"), options.one_of("of", of, _KINDS)
    analysis = cloud.analysis
    if not analysis.is_mca and (gaps := analysis.passive_gaps):
        raise PyhomalsError(
            f"Outside MCA, distances need complete answers, which {listing(gaps)} lack. Fit "
            "with "
            + missing_as("category")
            + " or "
            + missing_as("drop")
            + ", or use contributions."
        )
    if of == "objects":
        return cloud.by_object(cloud.points**2 / cloud.distances().clip(1e-300)[:, None])
    places = range(len(analysis.variables))
    found = {place: cloud.squares(place, of == "categories") for place in places}
    summed = cloud.by_variable if of == "variables" else cloud.by_category
    shown, whole = (summed({place: own[side] for place, own in found.items()}) for side in (0, 1))
    return shown / whole.clip(lower=1e-300)


class _Cloud:
    """The objects: their masses, their standard scores, and their `points`."""

    def __init__(self, fit: Any, function: str) -> None:
        self.analysis = analysis = analysis_of(fit, function)
        analysis.require_rows(function)
        analysis.require_no_sets(function)
        self.weights = analysis.row_weights
        self.answers = sum((analysis.cells[at].codes >= 0 for at in analysis.active), np.zeros(1))
        self.masses = self.weights * self.answers
        self.scores = analysis.scores / np.sqrt(np.average(analysis.scores**2, 0, self.masses))
        self.spreads = np.sqrt(
            analysis.estimates.eigenvalues / len(analysis.sets) ** analysis.is_mca
        )
        self.points = self.scores * self.spreads

    def _means(self, place: int, by_row: Floats) -> tuple[Floats, Floats]:
        """Each cell's weight, as a column, and its means."""
        indicator = Indicator.of([self.analysis.cells[place]])
        counts = indicator.counts(self.weights)[:, None]
        return counts, indicator.collect(self.weights[:, None] * by_row) / counts

    def shares(self, place: int) -> Floats:
        """Each cell's part in the variable's discrimination measures, times the total weight."""
        counts, centroids = self._means(place, self.scores)
        if self.analysis.unrestricted[place]:
            return counts * centroids**2
        values = self.analysis.by_cell[place]
        return (
            counts
            * (values @ np.linalg.lstsq(values * counts**0.5, centroids * counts**0.5, None)[0])
            ** 2
        )

    @cached_property
    def _columns(self) -> tuple[Any, int]:
        """The active variables side by side, and how many of them span the constant."""
        analysis, blocks = self.analysis, []
        for place in analysis.active:
            cells = analysis.cells[place]
            if analysis.unrestricted[place]:
                by_cell = sparse.diags_array(
                    np.sqrt(self.weights.sum() / cells.counts(self.weights))
                )
            else:
                by_cell = analysis.by_cell[place]
            blocks.append(_members(cells.codes, cells.size).T @ sparse.csr_array(by_cell))
        return sparse.hstack(blocks, "csr"), sum(
            analysis.unrestricted[at] for at in analysis.active
        )

    def distances(self) -> Floats:
        """Each object's squared distance from the centre."""
        columns, constants = self._columns
        squares = columns.multiply(columns).sum(axis=1)
        if self.analysis.is_mca:
            return squares * self.masses.sum() / self.weights.sum() / self.answers**2 - 1
        return squares - constants

    def squares(self, place: int, of_categories: bool) -> tuple[Floats, Floats]:
        """By cell and dimension, the squares that are shown, and the whole of them."""
        analysis, ones = self.analysis, np.ones_like(self.spreads)
        counts, means = self._means(place, np.column_stack([self.scores, 1 / self.answers]))
        if analysis.is_mca and analysis.listed[place]:
            return counts * means[:, :-1] ** 2, (means[:, -1:] * self.masses.sum() - counts) * ones
        if of_categories and analysis.listed[place]:
            # A category stands at the mean of its objects.
            (columns, constants), cells = self._columns, analysis.cells[place]
            sums = _members(cells.codes, cells.size).multiply(self.weights) @ columns
            whole = sums.multiply(sums).sum(axis=1)[:, None] / counts - constants * counts
            return counts * (means[:, :-1] * self.spreads) ** 2, whole * ones
        if analysis.unrestricted[place]:
            return self.shares(place), (counts.sum() - counts) * ones
        return self.shares(place), counts * (analysis.by_cell[place] ** 2).sum(
            axis=1, keepdims=True
        ) * ones

    def by_object(self, values: Floats) -> pd.DataFrame:
        return pd.DataFrame(values, self.analysis.index, self.analysis.dimensions)

    def by_variable(self, by_cell: dict[int, Floats]) -> pd.DataFrame:
        names = pd.Index(
            [self.analysis.names[place] for place in by_cell], name="variable", tupleize_cols=False
        )
        return pd.DataFrame(
            [own.sum(axis=0) for own in by_cell.values()], names, self.analysis.dimensions
        )

    def by_category(self, by_cell: dict[int, Floats]) -> pd.DataFrame:
        """Summed over each category's cells. Those of missing answers come last, as "NA"."""
        analysis, keys, rows = self.analysis, [], []
        for place, values in by_cell.items():
            variable = analysis.variables[place]
            cells = analysis.cells[place]
            listed = analysis.listed[place]
            owners, seen = np.zeros(cells.size, dtype=int), cells.codes >= 0
            if listed:
                # A missing answer has the code -1, which this turns into the place after the last.
                owners[cells.codes[seen]] = variable.codes[seen].astype(int) % (variable.size + 1)
            texts = [*variable.texts(), "NA"][: owners.max() + 1] if listed else [_WHOLE]
            keys += [(variable.name, text) for text in texts]
            rows.append(_members(owners, len(texts)) @ values)
        return pd.DataFrame(
            np.vstack(rows), index_of(keys, ["variable", "category"]), analysis.dimensions
        )


def _members(codes: Ints, size: int) -> Any:
    """The transposed indicator matrix."""
    seen = np.flatnonzero(codes >= 0)
    return sparse.csr_array((np.ones(len(seen)), (codes[seen], seen)), (size, len(codes)))
