"""The bootstrap: intervals and confidence ellipses from resamples turned towards the fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import ignoring
from pyhomals.core.limits import check_array_size
from pyhomals.interpretation import resampling
from pyhomals.interpretation.fields import BootstrapFields
from pyhomals.results.analysis import Analysis, Estimates, index_of
from pyhomals.results.contract import analysis_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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
        """Draw a "loadplot" or a "catplot" with ellipses, or a "screeplot" with intervals.

        In one dimension the ellipses are intervals. The other arguments are as for `homals`.
        """
        from pyhomals.interpretation.plots import BOOTSTRAP, draw_type

        return draw_type(
            self, len(self.eigenvalues), BOOTSTRAP, plot_type, plot_dim, var_subset, graphical
        )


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
    fitted = zip(analysis.estimates.transformations, analysis.counts, analysis.listed, strict=True)
    for values, weights, (original, counts, listed) in zip(
        found.transformations, found.loadings, fitted, strict=True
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
