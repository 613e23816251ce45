"""The bootstrap: intervals and confidence ellipses from resamples turned towards the fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError, ignoring
from pyhomals.core.limits import check_array_size
from pyhomals.core.results import Result, html_view
from pyhomals.interpretation import plot_api, resampling
from pyhomals.interpretation.analysis import Analysis, Estimates, analysis_of, index_of

_FEWEST_FOR_AN_ELLIPSE = 3


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap(Result):
    """Each table has the columns `estimate`, `bias`, `se`, `lower` and `upper`.

    Attributes
    ----------
    loadings : DataFrame, by variable and dimension
        A variable with several transformations has the root of its discrimination measure.
    categories : DataFrame, by variable, category and dimension
        Category quantifications, for object scores of variance 1. Splines have none.
    eigenvalues : DataFrame, by dimension
        On the scale of `pyhomals.variance`.
    samples : dict of ndarray
        For each table, the aligned resamples: (n, points, p), and (n, p) for the eigenvalues. A
        category is NaN in a resample that lacks it.
    n, level
    """

    loadings: pd.DataFrame
    categories: pd.DataFrame
    eigenvalues: pd.DataFrame
    samples: dict[str, Floats]
    n: int
    level: float

    plot = plot_api.plot_bootstrap

    def ellipses(self, of: str = "loadings", plot_dim: Sequence[int] = (1, 2)) -> pd.DataFrame:
        """A confidence ellipse for each of the "loadings" or "categories", in two dimensions.

        The columns are its centre `x` and `y`, its semi-axes `major` and `minor`, and the `angle`
        of the first in degrees. It has the shape of the resamples, and holds `level` of them.
        """
        clouds = self.samples[options.one_of("of", of, ["loadings", "categories"])]
        ndim = clouds.shape[2]
        chosen = list(plot_dim) if options.is_sequence(plot_dim) else []
        if ndim < 2 or len(chosen) != 2 or chosen[0] == chosen[1]:
            raise PyhomalsError(
                f"Ellipses need two of the fit's {ndim} dimensions; got {plot_dim!r}."
            )
        axes = [options.whole_number("plot_dim", each, 1, ndim) - 1 for each in chosen]
        centres = self[of]["estimate"].to_numpy().reshape(-1, ndim)[:, axes]
        rows = [
            _ellipse(centre, clouds[:, place, axes], self.level)
            for place, centre in enumerate(centres)
        ]
        index = self[of].index[::ndim].droplevel(-1)
        return pd.DataFrame(rows, index, ["x", "y", "major", "minor", "angle"], float)

    def _parts(self) -> list[Any]:
        heading = f"Bootstrap of {self.n:,} resamples, with {100 * self.level:g}% intervals"
        return [heading, "Eigenvalues:", self.eigenvalues, "Loadings:", self.loadings]

    def __repr__(self) -> str:
        return "\n\n".join(
            part if isinstance(part, str) else part.to_string(float_format="{:.4f}".format)
            for part in self._parts()
        )

    def _repr_html_(self) -> str:
        return html_view(*self._parts())


def bootstrap(fit: Any, n: int = 1000, seed: Any = None, *, level: float = 0.95) -> Bootstrap:
    """Refit `n` resamples of the rows, and give intervals and ellipses at this `level`.

    Each resample starts from the fit, and is then rotated so that its object scores are nearest to
    those that the fit gives the same rows. `seed` is a whole number or a NumPy Generator.

    >>> import pyhomals as ph
    >>> fit = ph.homals(ph.datasets.load("galo").iloc[:, :4], exact=True)
    >>> ph.bootstrap(fit, n=100, seed=1).ellipses("categories").shape
    (24, 5)
    """
    analysis = analysis_of(fit, "bootstrap")
    analysis.require_rows("bootstrap")
    count = options.whole_number("n", n, 2, resampling.MAX_RESAMPLES)
    level = resampling.checked_share("level", level)
    draw = resampling.with_replacement(analysis, resampling.generator(seed))
    own, dimensions = analysis.estimates, analysis.dimensions
    estimates = _aligned(analysis, own, np.eye(len(dimensions)))
    size = sum(each.size for each in estimates.values())
    check_array_size("The resamples", count, size, "Lower n.")
    samples: dict[str, Floats] = {
        name: np.empty((count, *each.shape)) for name, each in estimates.items()
    }
    for number, ((rows, weights), found) in enumerate(
        resampling.refits(analysis, draw, count, warm=True)
    ):
        target = own.scores[rows[0]] * (1 if weights is None else weights[:, None])
        left, _, right = np.linalg.svd(found.scores.T @ target)
        for name, values in _aligned(analysis, found, left @ right).items():
            samples[name][number] = values

    listed = [place for place, shown in enumerate(analysis.listed) if shown]
    keys: dict[str, Any] = {
        "loadings": [(name,) for name in analysis.names],
        "categories": analysis.category_index(listed),
    }
    tables = {}
    for name, levels in {"loadings": ["variable"], "categories": ["variable", "category"]}.items():
        pairs = [(*key, dimension) for key in keys[name] for dimension in dimensions]
        index = index_of(pairs, [*levels, "dimension"])
        tables[name] = _intervals(estimates[name], samples[name], level).set_axis(index)
    sizes = _intervals(own.eigenvalues, samples["eigenvalues"], level).set_axis(dimensions)
    # Sample eigenvalues are biased, and resamples as much again. Taking off the bias twice allows
    # for both, but it is itself uncertain, so the interval also reaches as far as once would.
    for end, outer in {"lower": np.minimum, "upper": np.maximum}.items():
        ends = outer(sizes[end] - sizes["bias"], sizes[end] - 2 * sizes["bias"])
        sizes[end] = ends.clip(0, len(analysis.sets))
    return Bootstrap(**tables, eigenvalues=sizes, samples=samples, n=count, level=level)


def _aligned(analysis: Analysis, found: Estimates, turn: Floats) -> dict[str, Floats]:
    loadings, categories = [], [turn[:0]]
    for values, weights, original, counts, listed in zip(
        found.transformations,
        found.loadings,
        analysis.estimates.transformations,
        analysis.counts,
        analysis.listed,
        strict=True,
    ):
        turned = weights @ turn
        points, lengths = values @ turned, np.sqrt((turned**2).sum(axis=0))
        categories += [points] if listed else []
        if original.shape[1] == 1:
            # A nominal transformation and its loadings can change sign together.
            seen = ~np.isnan(points[:, 0])
            lengths = np.copysign(lengths, (counts * original[:, 0])[seen] @ points[seen])
        loadings.append(lengths)
    return {
        "loadings": np.array(loadings),
        "categories": np.vstack(categories),
        "eigenvalues": found.eigenvalues,
    }


def _intervals(estimates: Floats, samples: Floats, level: float) -> pd.DataFrame:
    flat = pd.DataFrame(samples.reshape(len(samples), -1))
    with ignoring(RuntimeWarning):
        columns = {
            "estimate": estimates.ravel(),
            "bias": flat.mean() - estimates.ravel(),
            "se": flat.std(),
            "lower": flat.quantile((1 - level) / 2),
            "upper": flat.quantile((1 + level) / 2),
        }
    return pd.DataFrame(columns)


def _ellipse(centre: Floats, cloud: Floats, level: float) -> list[float]:
    offsets = cloud[~np.isnan(cloud[:, 0])] - centre
    if len(offsets) < _FEWEST_FOR_AN_ELLIPSE:
        return [*centre, np.nan, np.nan, np.nan]
    variances, axes = np.linalg.eigh(offsets.T @ offsets / len(offsets))
    variances = variances.clip(1e-30)
    radius = np.sqrt(np.quantile(((offsets @ axes) ** 2 / variances).sum(axis=1), level))
    angle = np.degrees(np.arctan2(axes[1, 1], axes[0, 1])) % 180
    return [*centre, *(radius * np.sqrt(variances[::-1])), angle]
