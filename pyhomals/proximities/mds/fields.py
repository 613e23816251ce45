"""What a fit of one table of dissimilarities holds. Its plots are written on this."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats, Ints
from pyhomals.proximities.input import dist
from pyhomals.proximities.input.dist import Dist, frozen_dist
from pyhomals.proximities.input.inputs import Symmetry
from pyhomals.proximities.results.base import ProximityResult
from pyhomals.proximities.solver import geometry


@dataclass(frozen=True, eq=False, repr=False)
class MdsFields(ProximityResult):
    """A map of n objects in p dimensions. A field of pairs is a condensed vector, a `Dist`.

    Attributes
    ----------
    conf, init : DataFrame (n, p)
        The points, and those that the fit started from.
    stress : float
        Kruskal's stress-1.
    delta, dhat, confdist, weightmat : Dist
        The dissimilarities, the disparities that stand for them, the distances, and the weights.
        The weighted squares of the disparities add up to the number of pairs.
    spp : Series (n,)
        Each object's percentage of the stress.
    resmat : DataFrame (n, n)
        The weighted squared residuals. `rss` is their sum over the pairs.
    iord : ndarray
        The pairs in the order of their dissimilarities, counted from 1 as in R.
    niter, history, converged
        The number of iterations, the stress after each, and whether it settled.
    n_starts, n_best : int
        The starts that were tried, and those that reached this stress.
    ndim, nobj, type, model, exact, call
    """

    delta: Dist
    conf: pd.DataFrame
    stress: float
    ndim: int
    init: pd.DataFrame
    model: str
    niter: int
    nobj: int
    type: str
    history: Floats = field(default_factory=lambda: np.zeros(0))
    converged: bool = True
    exact: bool = False
    n_starts: int = 1
    n_best: int = 1
    # The disparities, or the one factor that makes them of `delta`.
    _dhat: Any = 1.0
    # None is 1 for every pair.
    _weightmat: Dist | None = None
    _symmetry: Symmetry = field(default_factory=Symmetry)

    @property
    def _points(self) -> Floats:
        return self._axes_only.to_numpy()

    @property
    def _axes_only(self) -> pd.DataFrame:
        """By name, since users add columns of their own."""
        return self.conf.filter(regex=r"^D\d+$")

    @property
    def _ties(self) -> str | None:
        """None if the fit came from R without its call."""
        return self._specification and self._specification.allowed.ties

    def _disparities(self, pairs: Any = slice(None)) -> Floats:
        own = np.ndim(self._dhat)
        return np.asarray(self._dhat[pairs] if own else self._dhat * self.delta[pairs])

    @cached_property
    def dhat(self) -> Dist:
        return frozen_dist(self._disparities(), self.conf.index)

    @cached_property
    def confdist(self) -> Dist:
        return frozen_dist(geometry.distances_of(self._scaled_points()), self.conf.index)

    @cached_property
    def weightmat(self) -> Dist:
        own = np.ones(len(self.delta)) if self._weightmat is None else self._weightmat
        return frozen_dist(own, self.conf.index)

    @cached_property
    def iord(self) -> Ints:
        primary = self.type == "ordinal" and self._ties in (None, "primary")
        keys = ([self.confdist] if primary else []) + [self.delta]
        return np.lexsort(tuple(map(np.asarray, keys))) + 1

    def _in_order(self, order: Ints) -> Floats:
        return np.array([self.delta, self.dhat])[:, order - 1]

    @cached_property
    def resmat(self) -> pd.DataFrame:
        return (self.weightmat * (self.dhat - self.confdist) ** 2).to_frame(np.nan)

    @cached_property
    def spp(self) -> "pd.Series[float]":
        sums, counts = self._by_object
        means = sums / counts.clip(1)
        return pd.Series(100 * means / (means.sum() or 1), self.conf.index)

    @cached_property
    def rss(self) -> float:
        """As in R, it is NaN if a dissimilarity is missing."""
        sums, counts = self._by_object
        return float(sums.sum() / 2 if counts.min() == self.nobj - 1 else np.nan)

    @cached_property
    def _by_object(self) -> Floats:
        """Each object's sum of weighted squared residuals, and their number."""
        found = np.zeros((2, self.nobj))
        axes = self._scaled_points().T.copy()
        for row, span in dist.spans(self.nobj):
            distances = np.sqrt(((axes[:, row + 1 :] - axes[:, row, None]) ** 2).sum(axis=0))
            squares = (self._disparities(span) - distances) ** 2
            squares *= 1 if self._weightmat is None else np.asarray(self._weightmat[span])
            both = np.array([np.nan_to_num(squares), ~np.isnan(squares)])
            found[:, row] += both.sum(axis=1)
            found[:, row + 1 :] += both
        return found

    def _scaled_points(self) -> Floats:
        """Those whose distances are `confdist`."""
        return self._points
