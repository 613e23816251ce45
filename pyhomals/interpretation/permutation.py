"""How many dimensions stand out from chance."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError
from pyhomals.core.keywords import naming_keywords
from pyhomals.interpretation import resampling
from pyhomals.results.base import Result, html_view
from pyhomals.results.contract import analysis_of


@dataclass(frozen=True, eq=False, repr=False)
class PermutationTest(Result):
    """The fit's eigenvalues beside those of independent variables.

    Attributes
    ----------
    table : DataFrame (p, 4)
        The `eigenvalue`, the `mean` and the `critical` value under independence, and `p_value`.
    ndim : int
        The leading dimensions whose p-values are at most `alpha`.
    samples : ndarray (n, p)
    alpha : float
    """

    table: pd.DataFrame
    ndim: int
    samples: Floats
    alpha: float

    def _verdict(self) -> str:
        more = " There may be more: fit a higher ndim." if self.ndim == len(self.table) else ""
        if (self.table["p_value"][self.ndim :] <= self.alpha).any():
            more = " A later one stands out, so an earlier one may only show who skipped what."
        return (
            f"Dimensions above chance at level {self.alpha:g}, in {len(self.samples):,} "
            f"permutations: {self.ndim}.{more}"
        )

    def __repr__(self) -> str:
        return f"{self.table.to_string(float_format='{:.4f}'.format)}\n\n{self._verdict()}"

    def _repr_html_(self) -> str:
        return html_view(self.table, self._verdict())


@naming_keywords
def permutation_test(
    fit: Any, n: int = 999, seed: Any = None, *, alpha: float = 0.05, weights_are: str | None = None
) -> PermutationTest:
    """Test which dimensions are stronger than chance.

    Every variable, or set, is shuffled on its own. Missing answers stay where they are.

    Parameters
    ----------
    fit
        A fit of `homals` with ``exact=True`` or of a Gifi function, or a fitted estimator.
    n : int
        The number of shuffled tables.
    seed : int or NumPy Generator, optional
    alpha : float
        The level of significance.
    weights_are
        As for `bootstrap`.

    Returns
    -------
    PermutationTest

    References
    ----------
    The manual's page "Interpretation".

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.homals(ph.datasets.load("galo").iloc[:, :4], exact=True)
    >>> ph.permutation_test(fit, 99, seed=1).table["p_value"].tolist()
    [0.01, 0.01]
    """
    analysis = analysis_of(fit, "permutation_test")
    analysis.require_rows("permutation_test")
    count = options.whole_number("n", n, 1, resampling.MAX_RESAMPLES)
    alpha = resampling.checked_share("alpha", alpha)
    if 1 / (count + 1) > alpha:
        raise PyhomalsError(
            f"With n={count}, no p-value can be as low as alpha={alpha:g}. Raise n."
        )
    counts = resampling.weights_count(analysis, weights_are)
    draws = resampling.shuffled(analysis, counts, resampling.generator(seed))
    samples = np.array([found.eigenvalues for found in resampling.refits(analysis, draws, count)])
    # The fit was searched for, and would beat tables that were not. So it is refitted as they are.
    (observed,) = resampling.refit(analysis, draws, [draws.table])
    p_values = (1 + (samples >= observed.eigenvalues - 1e-9).sum(axis=0)) / (count + 1)
    columns = {
        "eigenvalue": analysis.estimates.eigenvalues,
        "mean": samples.mean(axis=0),
        "critical": np.quantile(samples, 1 - alpha, axis=0),
        "p_value": p_values,
    }
    ndim = int(np.cumprod(p_values <= alpha).sum())
    return PermutationTest(pd.DataFrame(columns, analysis.dimensions), ndim, samples, alpha)
