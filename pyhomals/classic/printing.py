"""The printouts of a fit and of a prediction, laid out as R's are."""

from collections.abc import Hashable

import pandas as pd

from pyhomals.classic.defects import EIGENVALUE_NOTE, unevenly_spaced
from pyhomals.classic.fields import HomalsFields
from pyhomals.rcompat.text import format_frame, format_numbers, format_table, format_vector
from pyhomals.results.base import dimension_labels, html_view


def fit_text(fit: HomalsFields) -> str:
    heading = f"Call: {fit.call}\n\nLoss: {format_numbers([fit.loss])[0]} \n\nEigenvalues:"
    loadings = f"\nVariable Loadings:\n{format_frame(_first_loadings(fit))}"
    return "\n".join([heading, format_vector(fit.eigenvalues.round(4)), *_notes(fit), loadings])


def fit_html(fit: HomalsFields) -> str:
    heading = f"Call: {fit.call}", f"Loss: {format_numbers([fit.loss])[0]}"
    eigenvalues, loadings = fit.eigenvalues.to_frame("Eigenvalues").T, _first_loadings(fit)
    return html_view(*heading, eigenvalues, *_notes(fit), "Variable Loadings:", loadings)


def fit_summary(fit: HomalsFields) -> str:
    lines = [f"Number of dimensions: {fit.ndim}", f"Number of iterations: {fit.niter}"]
    for name, rank in fit.rank_vec.items():
        tables = {
            f"Variable: {name}\nLoadings:": fit.loadings,
            "Category centroids:": fit.cat_centroids,
            "Category quantifications (scores):": fit.catscores,
            f"Lower rank quantifications (rank = {rank}):": fit.low_rank,
        }
        lines += ["", "---------"]
        for heading, by_variable in tables.items():
            lines += ["", heading, format_frame(by_variable[name].round(4))]
    return "\n".join(lines)


def rate_table(rates: "pd.Series[float]") -> pd.DataFrame:
    columns = {
        "Variable": list(rates.index),
        "Cl. Rate": [round(rate, 4) for rate in rates],
        "%Cl. Rate": [round(100 * rate, 2) for rate in rates],
    }
    return pd.DataFrame(columns, pd.RangeIndex(1, len(rates) + 1))


def prediction_text(rates: "pd.Series[float]") -> str:
    return f"Classification rate:\n{format_frame(rate_table(rates))}"


def prediction_summary(tables: dict[Hashable, pd.DataFrame]) -> str:
    parts = [f"Variable: {name} \n{format_table(table)}" for name, table in tables.items()]
    return "\n\n".join(["Classification Tables (observed vs. predicted): ", *parts])


def _first_loadings(fit: HomalsFields) -> pd.DataFrame:
    rows = [loadings.iloc[0, : fit.ndim].to_numpy() for loadings in fit.loadings.values()]
    return pd.DataFrame(rows, fit.discrim.index, dimension_labels(fit.ndim))


def _notes(fit: HomalsFields) -> list[str]:
    notes = []
    if not fit.exact:
        notes += [EIGENVALUE_NOTE, *unevenly_spaced(fit._variables, list(fit.level))]
    if not fit.converged:
        notes.append(f"The fit had not converged when it stopped, at iteration {fit.niter}.")
    return [f"Note: {note}" for note in notes]
