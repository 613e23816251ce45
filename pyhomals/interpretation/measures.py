"""Tables of fit by dimension: the variance that is accounted for, and MCA's inertias."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError, listing
from pyhomals.core.wording import EXACT, missing_as
from pyhomals.results.analysis import Analysis
from pyhomals.results.contract import analysis_of
from pyhomals.tables.indicator import Indicator

MAX_CATEGORIES = 5_000


def variance(fit: Any) -> pd.DataFrame:
    """Each dimension's eigenvalue, percentage of variance, and Cronbach's alpha, as in SPSS.

    An eigenvalue is the variance that the dimension accounts for in the active variables (or
    sets), each of which has variance 1. The last row is the total if every one has a single
    transformation. Otherwise dimensions do not add up, and it is the mean.

    With passive gaps, an eigenvalue of single transformations is no variance. The other columns
    then come from regressions on the scores, in the rows that answered each variable.

    Parameters
    ----------
    fit
        A fit of `homals` with ``exact=True`` or of a Gifi function, or a fitted estimator.

    Returns
    -------
    DataFrame
        A row for each dimension, and one for them all.

    References
    ----------
    The manual's page "Interpretation".

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.gifi.princals(ph.datasets.load("ABC").iloc[:, 5:], exact=True)
    >>> ph.variance(fit).columns.tolist(), ph.variance(fit).index.tolist()
    (['eigenvalue', 'percent', 'cumulative', 'alpha'], ['D1', 'D2', 'total'])
    """
    analysis = analysis_of(fit, "variance")
    count = len(analysis.sets)
    values = analysis.estimates.eigenvalues
    accounted = analysis.accounted()
    single = analysis.is_single
    eigenvalues, every = (
        np.append(own, own.sum() if single else own.mean()) for own in (values, accounted)
    )
    columns = {
        "eigenvalue": eigenvalues,
        "percent": 100 * every / count,
        "cumulative": np.append(100 * accounted.cumsum() / count, np.nan),
        "alpha": count * (every - 1) / ((count - 1) * every),
    }
    return pd.DataFrame(columns, [*analysis.dimensions, "total" if single else "mean"])


def inertia(fit: Any) -> pd.DataFrame:
    """The principal inertias of an MCA, as they are and as Benzécri and Greenacre correct them.

    `corrected` leaves out each variable's table with itself. `benzecri` is its percentage of the
    sum over all dimensions, and `greenacre` of the mean inertia of the other tables.

    Parameters
    ----------
    fit
        A multiple correspondence analysis: `homals` or `gifi.homals` with no restrictions.

    Returns
    -------
    DataFrame
        A row for each dimension.

    References
    ----------
    The manual's page "Interpretation".

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.homals(ph.datasets.load("galo").iloc[:, :4], exact=True)
    >>> ph.inertia(fit).columns.tolist()
    ['inertia', 'percent', 'corrected', 'benzecri', 'greenacre']
    """
    analysis = analysis_of(fit, "inertia")
    analysis.require_rows("inertia")
    analysis.require_no_sets("inertia")
    if not analysis.is_mca:
        raise PyhomalsError(
            "inertia is for MCA: homals("
            + EXACT
            + ") or gifi.homals, with no ranks, levels or splines. For this fit, use variance."
        )
    variables, count = [analysis.cells[place] for place in analysis.active], len(analysis.sets)
    if gaps := analysis.passive_gaps:
        raise PyhomalsError(
            f"The corrections need complete answers, which {listing(gaps)} lack. Fit with "
            + missing_as("category")
            + " or "
            + missing_as("drop")
            + "."
        )
    size = sum(each.size for each in variables)
    if size > MAX_CATEGORIES:
        raise PyhomalsError(f"inertia takes {MAX_CATEGORIES:,} categories; the fit has {size:,}.")
    every = _inertias(analysis)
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


def _inertias(analysis: Analysis) -> Floats:
    variables = [analysis.cells[place] for place in analysis.active]
    burt = Indicator.of(variables).cross(analysis.weights, dense=True)
    roots = np.sqrt(len(variables) * burt.diagonal())
    # The largest eigenvalue is the trivial 1.
    return np.linalg.eigvalsh(burt / np.outer(roots, roots))[-2::-1]


def later_eigenvalues(analysis: Analysis) -> Floats:
    """Those after the fitted ones, for a scree plot: of an MCA, or of the transformed variables.

    There are none with sets, for data in parts, or past the limit of categories.
    """
    cells, active = [analysis.cells[place] for place in analysis.active], analysis.active
    ndim, size = len(analysis.dimensions), sum(each.size for each in cells)
    if not len(analysis.index) or len(analysis.sets) < len(active) or size > MAX_CATEGORIES:
        return np.zeros(0)
    if analysis.is_mca and not analysis.passive_gaps:
        return len(active) * _inertias(analysis)[ndim : size - len(active)]
    values = block_diag(*(analysis.by_cell[place] for place in active))
    if analysis.is_mca:
        # Each variable's centred indicators, which are of length 1 where they are independent.
        roots = [np.sqrt(each.counts(analysis.weights)) for each in cells]
        values = block_diag(
            *((np.eye(len(own)) - np.outer(own, own) / (own @ own)) / own[:, None] for own in roots)
        )
        values *= analysis.row_weights.sum() ** 0.5
    products = values.T @ Indicator.of(cells).cross(analysis.weights, dense=True) @ values
    later = np.linalg.eigvalsh(products / analysis.row_weights.sum())[::-1][ndim:]
    return later[later > 1e-9]


def _percent(values: Floats, total: float) -> Floats:
    """Variables that are exactly independent leave nothing to share out."""
    return 100 * values / (total if total > 1e-14 else np.nan)
