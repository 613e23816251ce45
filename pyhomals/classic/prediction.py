"""Classification by the nearest category point (section 4).

The paper first projects an object on the span of a variable's quantifications. That adds the same
amount to its squared distance from every category, so it changes no assignment and is left out.
"""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pyhomals.algebra.nearest import nearest
from pyhomals.classic import defects, printing
from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.limits import check_array_size
from pyhomals.core.progress import Progress
from pyhomals.results.base import Printout, Result, html_view
from pyhomals.tables.coding import Variable
from pyhomals.tables.matching import match


@dataclass(frozen=True, eq=False, repr=False)
class HomalsPrediction(Result):
    """How well a fit gives back the data.

    Attributes
    ----------
    cr_vec : Series (variables,)
        The classification rates. For new rows, those of the variables that they answer.
    predicted : DataFrame (objects with scores, variables)
        The nearest categories, built on first use.
    cl_table : dict of DataFrame
        Observed by predicted categories, built on first use. As in R, a category that is never
        predicted has no column; with ``exact=True`` the tables are square.
    """

    cr_vec: "pd.Series[float]"
    _observed: list[Variable]
    _predicted: list[Variable]
    _weights: Floats | None
    _index: pd.Index | None = None

    @cached_property
    def predicted(self) -> pd.DataFrame:
        return pd.DataFrame(
            {each.name: each.categorical() for each in self._predicted}, self._index
        )

    @cached_property
    def cl_table(self) -> dict[Hashable, pd.DataFrame]:
        tables = {}
        for observed, predicted in zip(self._observed, self._predicted, strict=True):
            shape = observed.size, predicted.size
            check_array_size(
                f"cl_table of {observed.name!r}", *shape, "Use cr_vec, or merge categories."
            )
            seen = observed.codes >= 0
            cells = np.ravel_multi_index((observed.codes[seen], predicted.codes[seen]), shape)
            weights = None if self._weights is None else self._weights[seen]
            counts = np.bincount(cells, weights, shape[0] * shape[1]).reshape(shape)
            labels = observed.labels.rename("obs"), predicted.labels.rename("pre")
            tables[observed.name] = pd.DataFrame(counts, *labels, copy=False)
        return tables

    def summary(self) -> Printout:
        """The classification tables, as R prints them."""
        return Printout(printing.prediction_summary(self.cl_table))

    def __repr__(self) -> str:
        return printing.prediction_text(self.cr_vec)

    def _repr_html_(self) -> str:
        return html_view("Classification rate", printing.rate_table(self.cr_vec))


def classify(
    variables: list[Variable],
    object_scores: Floats,
    category_points: list[Floats],
    weights: Floats | None,
    exact: bool,
    index: pd.Index,
) -> HomalsPrediction:
    placed = ~np.isnan(object_scores[:, 0])
    if not placed.all():
        variables = [variable.at_rows(placed) for variable in variables]
        object_scores = object_scores[placed]
        weights = None if weights is None else weights[placed]

    predictions, true_rates, rates = [], [], []
    with Progress("Classifying", len(variables)) as progress:
        for variable, sites in zip(variables, category_points, strict=True):
            codes = nearest(object_scores, sites).astype(variable.codes.dtype)
            predicted = replace(variable, codes=codes)
            true_rates.append(_agreement(variable.codes, predicted.codes, weights))
            predictions.append(predicted if exact else predicted.without_unused())
            rates.append(_agreement(variable.codes, predictions[-1].codes, weights))
            progress.step()

    names = pd.Index([variable.name for variable in variables])
    cr_vec = pd.Series(rates, names)
    defects.check_rates(cr_vec, pd.Series(true_rates, names))
    return HomalsPrediction(cr_vec, variables, predictions, weights, index[placed])


def classify_new(
    variables: list[Variable],
    points: list[Floats],
    frame: pd.DataFrame,
    object_scores: Floats,
    weights: Floats | None = None,
) -> HomalsPrediction:
    """Rows may lack columns, or have values between the categories. Those are not rated."""
    placed = ~np.isnan(object_scores[:, 0])
    observed, predictions, rates = [], [], {}
    for variable, sites in zip(variables, points, strict=True):
        guesses = np.where(placed, nearest(np.nan_to_num(object_scores), sites), -1)
        predictions.append(replace(variable, codes=guesses))
        codes = np.full(len(frame), -1)
        if variable.name in frame.columns:
            codes = np.where(placed, match(frame, [variable], ["unseen"], "ignore")[0].codes, -1)
        observed.append(replace(variable, codes=codes))
        if (codes >= 0).any():
            own = None if weights is None else weights[placed]
            rates[variable.name] = _agreement(codes[placed], guesses[placed], own)
    cr_vec = pd.Series(list(rates.values()), pd.Index(list(rates), tupleize_cols=False), float)
    return HomalsPrediction(cr_vec, observed, predictions, weights, frame.index)


def _agreement(observed: Ints, predicted: Ints, weights: Floats | None) -> float:
    """The share of the table of the two codes that lies on its diagonal."""
    hits, seen = observed == predicted, observed >= 0
    if weights is None:
        return float(np.count_nonzero(hits) / np.count_nonzero(seen))
    return float(weights @ hits / (weights @ seen))
