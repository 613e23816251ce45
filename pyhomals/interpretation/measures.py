"""Tables of fit: variance accounted for, and the usual aids to multiple correspondence analysis."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError, listing
from pyhomals.results.analysis import Analysis
from pyhomals.results.contract import analysis_of
from pyhomals.tables.indicator import Indicator

MAX_CATEGORIES = 5_000
_KINDS = ("categories", "variables", "objects")


def variance(fit: Any) -> pd.DataFrame:
    """Each dimension's eigenvalue, percentage of variance, and Cronbach's alpha, as in SPSS.

    An eigenvalue is the variance that the dimension accounts for in the active variables (or
    sets), each of which has variance 1. The last row is the total if every one has a single
    transformation. Otherwise dimensions do not add up, and it is the mean.

    >>> import pyhomals as ph
    >>> fit = ph.gifi.princals(ph.datasets.load("ABC").iloc[:, 5:], exact=True)
    >>> ph.variance(fit).columns.tolist(), ph.variance(fit).index.tolist()
    (['eigenvalue', 'percent', 'cumulative', 'alpha'], ['D1', 'D2', 'total'])
    """
    analysis = analysis_of(fit, "variance")
    count, values = len(analysis.sets), analysis.estimates.eigenvalues
    single = sum(len(analysis.estimates.loadings[place]) for place in analysis.active) == count
    every = np.append(values, values.sum() if single else values.mean())
    columns = {
        "eigenvalue": every,
        "percent": 100 * every / count,
        "cumulative": np.append(100 * values.cumsum() / count, np.nan),
        "alpha": count * (every - 1) / ((count - 1) * every),
    }
    return pd.DataFrame(columns, [*analysis.dimensions, "total" if single else "mean"])


def inertia(fit: Any) -> pd.DataFrame:
    """The principal inertias of an MCA, as they are and as Benzécri and Greenacre correct them.

    `corrected` leaves out each variable's table with itself. `benzecri` is its percentage of the
    sum over all dimensions, and `greenacre` of the mean inertia of the other tables.

    >>> import pyhomals as ph
    >>> fit = ph.homals(ph.datasets.load("galo").iloc[:, :4], exact=True)
    >>> ph.inertia(fit).columns.tolist()
    ['inertia', 'percent', 'corrected', 'benzecri', 'greenacre']
    """
    analysis = _mca(fit, "inertia")
    variables, count = [analysis.variables[place] for place in analysis.active], len(analysis.sets)
    counted = slice(None) if analysis.weights is None else analysis.weights > 0
    if gaps := [each.name for each in variables if each.at_rows(counted).has_missing()]:
        raise PyhomalsError(
            f"The corrections need complete answers, which {listing(gaps)} lack. Fit with "
            "missing='category' or missing='drop'."
        )
    if (size := sum(each.size for each in variables)) > MAX_CATEGORIES:
        raise PyhomalsError(f"inertia takes {MAX_CATEGORIES:,} categories; the fit has {size:,}.")
    burt = Indicator.of(variables).cross(analysis.weights, dense=True)
    roots = np.sqrt(count * burt.diagonal())
    # The largest eigenvalue is the trivial 1.
    every = np.linalg.eigvalsh(burt / np.outer(roots, roots))[-2::-1]
    corrected = (count / (count - 1) * (every - 1 / count).clip(0)) ** 2
    between = count / (count - 1) * ((every**2).sum() - (size - count) / count**2)
    columns = {
        "inertia": every,
        "percent": 100 * every * count / (size - count),
        "corrected": corrected,
        "benzecri": _percent(corrected, corrected.sum()),
        "greenacre": _percent(corrected, between),
    }
    return pd.DataFrame(columns).head(len(analysis.dimensions)).set_axis(analysis.dimensions)


def _percent(values: Floats, total: float) -> Floats:
    """Variables that are exactly independent leave nothing to share out."""
    return 100 * values / (total if total > 1e-14 else np.nan)


def contributions(fit: Any, of: str = "categories") -> pd.DataFrame:
    """The percentage of each dimension of an MCA that is due to each active category.

    `of` may also be "variables" or "objects".
    """
    analysis, of = _mca(fit, "contributions"), options.one_of("of", of, _KINDS)
    cloud = _objects(analysis) if of == "objects" else _categories(analysis, analysis.active)
    shares = cloud.masses[:, None] * cloud.points**2
    table = pd.DataFrame(100 * shares / shares.sum(axis=0), cloud.index, analysis.dimensions)
    return table.groupby("variable", sort=False).sum() if of == "variables" else table


def squared_cosines(fit: Any, of: str = "categories") -> pd.DataFrame:
    """The share of each category's squared distance from the centre that a dimension shows.

    `of` may also be "variables" or "objects". Inactive variables are included.
    """
    analysis, of = _mca(fit, "squared_cosines"), options.one_of("of", of, _KINDS)
    every = list(range(len(analysis.variables)))
    cloud = _objects(analysis) if of == "objects" else _categories(analysis, every)
    squares = np.column_stack([cloud.points**2, cloud.distances])
    table = pd.DataFrame(squares, cloud.index, [*analysis.dimensions, "all"])
    if of == "variables":
        table = table.mul(cloud.masses, axis=0).groupby("variable", sort=False).sum()
    return table[analysis.dimensions].div(table["all"], axis=0)


@dataclass(frozen=True)
class _Cloud:
    """Profiles of the indicator matrix: principal coordinates, and squared chi-square distances."""

    index: pd.Index
    masses: Floats
    points: Floats
    distances: Floats


def _margins(analysis: Analysis) -> tuple[Indicator, Floats, Floats, Floats]:
    """The active indicator, the weights, each row's number of answers, and standard scores."""
    indicator = Indicator.of([analysis.variables[place] for place in analysis.active])
    weights = np.ones(indicator.n_rows) if analysis.weights is None else analysis.weights
    answers = indicator.expand(np.ones((indicator.n_categories, 1)))[:, 0]
    scores = analysis.estimates.scores
    spread = np.sqrt(np.average(scores**2, axis=0, weights=weights * answers))
    return indicator, weights, answers, scores / spread


def _objects(analysis: Analysis) -> _Cloud:
    indicator, weights, answers, scores = _margins(analysis)
    counts = indicator.counts(weights)
    distances = indicator.expand(counts.sum() / counts[:, None])[:, 0] / answers**2 - 1
    points = scores * np.sqrt(analysis.estimates.eigenvalues / len(analysis.sets))
    return _Cloud(analysis.index, weights * answers, points, distances)


def _categories(analysis: Analysis, places: list[int]) -> _Cloud:
    _, weights, answers, scores = _margins(analysis)
    indicator = Indicator.of([analysis.variables[place] for place in places])
    counts = indicator.counts(weights)
    sums = indicator.collect(weights[:, None] * np.column_stack([scores, 1 / answers]))
    distances = sums[:, -1] * (weights @ answers) / counts**2 - 1
    points = sums[:, :-1] / counts[:, None]
    return _Cloud(analysis.category_index(places), counts, points, distances)


def _mca(fit: Any, function: str) -> Analysis:
    analysis = analysis_of(fit, function)
    analysis.require_mca(function)
    return analysis
