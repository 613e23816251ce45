"""The results that lead the report of a regression, a canonical and a discriminant analysis."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats, Ints
from pyhomals.results.base import dimension_labels
from pyhomals.results.contract import Exhibit
from pyhomals.tables.coding import Variable

_FLATTERING = " The transformations were chosen on these same rows, so expect less on new ones."


def of_regression(
    beta: "pd.Series[float]", rhat: pd.DataFrame, smc: float, response: Hashable
) -> list[Exhibit]:
    correlations = rhat.iloc[:-1, -1].to_numpy()
    columns = {
        "beta": beta,
        "correlation": correlations,
        "importance %": 100 * beta * correlations / (smc or np.nan),
    }
    return [
        Exhibit(
            f"R-squared: {smc:.3f}",
            f"The predictors account for {smc:.1%} of the variance of {response}, once both sides "
            f"are transformed.{_FLATTERING}",
        ),
        Exhibit(
            "Coefficients",
            "Beta is the change in the response, in standard deviations, for one standard "
            "deviation of a transformed predictor. Importance is Pratt's measure: its share of "
            "R-squared.",
            pd.DataFrame(columns).rename_axis("predictor"),
        ),
        Exhibit(
            "Transformations",
            "Read a coefficient with its curve: an effect lies where the curve is steep.",
            "transplot",
        ),
        Exhibit("Residuals", "A good fit leaves a band with no shape.", "resplot"),
    ]


def _correlations(cancors: Floats) -> pd.DataFrame:
    columns = {"canonical correlation": cancors, "squared": cancors**2}
    return pd.DataFrame(columns, dimension_labels(len(cancors))).rename_axis("dimension")


def of_two_sets(cancors: Floats, xweights: pd.DataFrame, yweights: pd.DataFrame) -> list[Exhibit]:
    return [
        Exhibit(
            "Canonical correlations",
            f"How closely a weighted sum of x follows one of y.{_FLATTERING}",
            _correlations(cancors),
        ),
        Exhibit(
            "Weights",
            "The coefficients of the transformed variables in those sums.",
            pd.concat({"x": xweights, "y": yweights}, names=["set", "variable"]),
        ),
    ]


def confusion(groups: Variable, predicted: Ints, weights: Floats | None) -> pd.DataFrame:
    cells = groups.codes.astype(np.intp) * groups.size + predicted
    counts = np.bincount(cells, weights, groups.size**2).reshape(groups.size, -1)
    return pd.DataFrame(counts, pd.Index(groups.texts(), name="group"), groups.texts())


def of_groups(
    cancors: Floats, classified: pd.DataFrame, means: pd.DataFrame, weights: pd.DataFrame
) -> list[Exhibit]:
    counts = classified.to_numpy()
    right, by_guess = counts.trace() / counts.sum(), counts.sum(axis=1).max() / counts.sum()
    return [
        Exhibit(
            f"Classification: {right:.1%} right",
            "Each row is a true group, and each column a predicted one. Always guessing the "
            f"largest group would be {by_guess:.1%} right.{_FLATTERING}",
            classified,
        ),
        Exhibit(
            "Separation",
            "The squared correlation is the share of a discriminant's variance between the groups.",
            _correlations(cancors),
        ),
        Exhibit("The groups", "Each object is joined to the mean of its group.", "groupplot"),
        Exhibit(
            "Group means", "In standard deviations within the groups.", means.rename_axis("group")
        ),
        Exhibit(
            "Coefficients",
            "The weights of the transformed predictors, which all have the same spread.",
            (weights / counts.sum() ** 0.5).rename_axis("predictor"),
        ),
        Exhibit(
            "Loadings plot",
            "The arrows are correlations with the object scores, which lie between the "
            "discriminants and their group means. The table of loadings has those with the "
            "discriminants.",
            "loadplot",
        ),
    ]
