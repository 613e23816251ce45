"""`MDS`: multidimensional scaling as a transformer."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted, check_non_negative, validate_data

from pyhomals.core import options
from pyhomals.core.arrays import Floats, chunks
from pyhomals.core.containers import plain
from pyhomals.estimators.base import Searching
from pyhomals.proximities.input import associations, conversions
from pyhomals.proximities.input.dist import numbered
from pyhomals.proximities.mds.api import mds
from pyhomals.proximities.results.projection import warn_of_unplaced

_CELLS_AT_A_TIME = 1 << 22


@dataclass(eq=False, repr=False)
class MDS(ClassNamePrefixFeaturesOutMixin, TransformerMixin, Searching):  # type: ignore[misc]
    """Multidimensional scaling that also places new rows: ``smacof.mds(exact=True)``.

    Parameters
    ----------
    n_components : int
    metric : {"euclidean", "maximum", "manhattan", "canberra", "binary", "precomputed"}
        The distance between rows, which uses the columns that both have. With "precomputed", `fit`
        takes a square table, and `transform` a column for each fitted object. NaN is missing.
    type, ties, spline_degree, spline_intKnots
        As for `pyhomals.smacof.mds`.
    n_init : int
        Adds n_init - 1 random starts, drawn from `random_state`, to the search for the optimum.
    max_iter, tol, random_state

    Attributes
    ----------
    embedding_ : ndarray (n, n_components)
        On the scale of the distances for the type "ratio", and else on that of `result_`.
    stress_ : float
        Kruskal's stress-1.
    result_ : MdsResult
    n_iter_ : int

    Examples
    --------
    >>> import pyhomals as ph
    >>> round(MDS(metric="precomputed").fit(ph.datasets.load("kinshipdelta")).stress_, 6)
    0.264294
    """

    n_components: int = 2
    _: KW_ONLY
    metric: str = "euclidean"
    type: str = "ratio"
    ties: str = "primary"
    spline_degree: int = 2
    spline_intKnots: int = 2
    tol: float = 1e-6

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.input_tags.pairwise = tags.input_tags.positive_only = self.metric == "precomputed"
        return tags

    def fit(self, X: Any, y: Any = None, weightmat: Any = None) -> "MDS":
        """`weightmat` has a weight for each pair of rows, as a square table or condensed."""
        self._check_search()
        options.one_of("metric", self.metric, [*associations.DISTANCES, "precomputed"])
        ndim = self._n_components(self.n_components)
        X = plain(X)
        values = self._values(X, reset=True, ensure_min_samples=ndim + 1)
        labelled = X if isinstance(X, pd.DataFrame) else values
        given = self.metric == "precomputed"
        self.result_ = fit = mds(
            labelled if given else conversions.dist(labelled, self.metric),
            ndim,
            self.type,
            weightmat,
            ties=self.ties,
            itmax=self.max_iter,
            eps=self.tol,
            spline_degree=self.spline_degree,
            spline_intKnots=self.spline_intKnots,
            seed=self._effort().seed % 2**31,
            exact=True,
            n_init=self.n_init,
        )
        self._rows = None if given else values.copy()
        self._unit = 1 / fit._dhat if fit.type == "ratio" else 1.0
        self.embedding_ = self._unit * fit._points
        self.stress_, self.n_iter_, self._n_features_out = fit.stress, fit.niter, ndim
        return self

    def fit_transform(self, X: Any, y: Any = None, weightmat: Any = None) -> Floats:
        return self.fit(X, y, weightmat).embedding_.copy()

    def transform(self, X: Any) -> Floats:
        """Each row's best place in the fitted map. One with too few values gets the origin."""
        check_is_fitted(self)
        X = plain(X)
        values, rows = self._values(X, reset=False), self._rows
        if rows is None:
            named = hasattr(self, "feature_names_in_") and isinstance(X, pd.DataFrame)
            tables: Iterable[Any] = [X if named else values]
        else:
            tables = (
                associations.between(values[part].T[None], rows.T[None], self.metric)[0]
                for part in chunks(len(values), max(_CELLS_AT_A_TIME // rows.size, 1))
            )
        placer = replace(self.result_._placer, warns=False)
        found = np.vstack([placer(each) for each in tables])
        labels = X.index if isinstance(X, pd.DataFrame) else numbered(len(found))
        warn_of_unplaced(labels, found, "0")
        return self._unit * np.nan_to_num(found)

    def _values(self, X: Any, **checks: Any) -> Floats:
        if isinstance(X, pd.DataFrame) and (X.dtypes == "object").any():
            # A transposed table of nullable columns holds pd.NA among objects.
            X = X.where(X.notna(), np.nan)
        values = validate_data(self, X, dtype=float, ensure_all_finite="allow-nan", **checks)
        if self.metric == "precomputed":
            check_non_negative(np.nan_to_num(values), "MDS with metric='precomputed'")
        return values
