"""The bootstrap: intervals and confidence ellipses from resamples turned towards the fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import listing, warn
from pyhomals.core.keywords import naming_keywords
from pyhomals.core.limits import check_array_size
from pyhomals.interpretation import resampling
from pyhomals.interpretation.alignment import Alignment
from pyhomals.interpretation.fields import BootstrapFields
from pyhomals.rcompat.text import as_character
from pyhomals.results.analysis import index_of
from pyhomals.results.contract import analysis_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A dimension is in doubt if it turns by 30 degrees in more than this share of the resamples.
_STEADY, _SELDOM = 3**0.5 / 2, 0.2


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap(BootstrapFields):
    __doc__ = BootstrapFields.__doc__

    def plot(
        self,
        plot_type: str = "loadplot",
        plot_dim: Sequence[int] | int = (1, 2),
        var_subset: Any = None,
        **graphical: Any,
    ) -> "Figure":
        """Draw "loadplot" or "catplot" with ellipses, or "screeplot" or "transplot" with intervals.

        In one dimension the ellipses are intervals. The other arguments are as for `homals`.
        """
        from pyhomals.interpretation.plots import BOOTSTRAP, draw_type

        return draw_type(
            self, len(self.eigenvalues), BOOTSTRAP, plot_type, plot_dim, var_subset, graphical
        )


@naming_keywords
def bootstrap(
    fit: Any,
    n: int = 1000,
    seed: Any = None,
    *,
    level: float = 0.95,
    weights_are: str | None = None,
) -> Bootstrap:
    """Confidence intervals and ellipses, from fits of resampled rows.

    Each resample starts from the fit, and is then rotated to match the fit's object scores.

    Parameters
    ----------
    fit
        A fit of `homals` with ``exact=True`` or of a Gifi function, or a fitted estimator.
    n : int
        The number of resamples.
    seed : int or NumPy Generator, optional
    level : float
        The confidence.
    weights_are : {"counts", "sampling"}, optional
        A case weight is the number of people who gave those answers, or one person's share of the
        population. By default, whole weights are counts.

    Returns
    -------
    Bootstrap

    References
    ----------
    The manual's page "Interpretation".

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.homals(ph.datasets.load("galo").iloc[:, :4], 1, exact=True)
    >>> ph.bootstrap(fit, n=100, seed=1).categories.shape
    (24, 5)
    """
    analysis = analysis_of(fit, "bootstrap")
    analysis.require_rows("bootstrap")
    count = options.whole_number("n", n, 2, resampling.MAX_RESAMPLES)
    level = resampling.checked_share("level", level)
    counts = resampling.weights_count(analysis, weights_are)
    draws = resampling.with_replacement(analysis, counts, resampling.generator(seed))
    alignment = Alignment(analysis, draws.rows)
    estimates, ndim = alignment.of_fit(), len(analysis.dimensions)
    check_array_size(
        "The resamples", count, sum(each.size for each in estimates.values()), "Lower n."
    )
    samples: dict[str, Floats] = {
        name: np.empty((count, *each.shape)) for name, each in estimates.items()
    }
    cosines = np.empty((count, ndim, ndim))
    for number, refit in enumerate(resampling.refits(analysis, draws, count)):
        found, cosines[number] = alignment.of_refit(refit)
        for name, values in found.items():
            samples[name][number] = values
    _warn_of_ties(cosines, analysis.dimensions)

    indexes = _indexes(alignment)
    tables = {
        name: _intervals(own, samples[name], level).set_axis(indexes[name])
        for name, own in estimates.items()
    }
    for name, most in {"eigenvalues": len(analysis.sets), "correlations": 1}.items():
        if name in tables:
            _allow_for_bias(tables[name], 1, 0, most)
    if "coefficients" in tables:
        _allow_for_bias(tables["coefficients"], 0, -np.inf, np.inf)
    return Bootstrap(**tables, samples=samples, n=count, level=level)


def _indexes(alignment: Alignment) -> dict[str, pd.Index]:
    analysis = alignment.analysis

    def by_dimension(keys: Any, *levels: str) -> pd.Index:
        pairs = [(*key, dimension) for key in keys for dimension in analysis.dimensions]
        return index_of(pairs, ["variable", *levels, "dimension"])

    names = [(name,) for name in analysis.names]
    values = [
        (analysis.names[place], as_character(label))
        for place, shown in alignment.shown.items()
        for label in analysis.variables[place].labels[shown].tolist()
    ]
    return {
        "loadings": by_dimension(names),
        "coefficients": by_dimension(
            names[: len(analysis.coefficients.values) if analysis.coefficients else 0]
        ),
        "categories": by_dimension(analysis.category_index(alignment.listed), "category"),
        "transformations": index_of(values, ["variable", "category"]),
        "eigenvalues": analysis.dimensions,
        "correlations": analysis.dimensions,
    }


def _warn_of_ties(cosines: Floats, dimensions: pd.Index) -> None:
    """`cosines` has, for each resample, those of its dimensions with the fit's."""
    shares = (np.abs(cosines.diagonal(axis1=1, axis2=2)) < _STEADY).mean(axis=0)
    unsteady = shares > _SELDOM
    if unsteady.any():
        warn(
            f"Eigenvalues nearly tie at {listing(dimensions[unsteady])}: in up to "
            f"{shares.max():.0%} of the resamples, such a dimension mixes with another. Its "
            "intervals may cover less than they say. Read tied dimensions together, and fit all "
            "of them or none."
        )


def _intervals(estimates: Floats, samples: Floats, level: float) -> pd.DataFrame:
    flat, shares = samples.reshape(len(samples), -1), [(1 - level) / 2, (1 + level) / 2]
    # A number that too few resamples have gets NaN. NumPy would warn of it, so it is left out.
    counts = np.count_nonzero(~np.isnan(flat), axis=0)
    some, several = counts > 0, counts > 1
    means, errors = np.full((2, flat.shape[1]), np.nan)
    ends = np.full((2, flat.shape[1]), np.nan)
    with np.errstate(invalid="ignore"):
        # Ends at (n + 1) times the shares are not too close together when n is small.
        ends[:, some] = np.nanquantile(flat[:, some], shares, axis=0, method="weibull").reshape(
            2, -1
        )
        means[some] = np.nanmean(flat[:, some], axis=0)
        errors[several] = np.nanstd(flat[:, several], axis=0, ddof=1)
    columns = np.column_stack([estimates.ravel(), means - estimates.ravel(), errors, *ends])
    return pd.DataFrame(columns, columns=["estimate", "bias", "se", "lower", "upper"])


def _allow_for_bias(table: pd.DataFrame, fewest: int, least: float, most: float) -> None:
    """Optimal scaling flatters a sample, and resamples as much again.

    Taking off the bias twice allows for both, but it is itself uncertain, so the interval also
    reaches as far as taking it off the `fewest` times would.
    """
    for end, outer in {"lower": np.minimum, "upper": np.maximum}.items():
        near, far = (table[end] - times * table["bias"] for times in (fewest, 2))
        table[end] = outer(near, far).clip(least, most)
