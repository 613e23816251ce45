"""`Princals` and `Overals`: transformers whose columns each get one transformation."""

from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from sklearn.base import ClassNamePrefixFeaturesOutMixin, TransformerMixin

from pyhomals.core.arrays import Floats
from pyhomals.estimators.engine import SplineEstimator
from pyhomals.scaling import projection


@dataclass(eq=False, repr=False)
class _Components(ClassNamePrefixFeaturesOutMixin, TransformerMixin, SplineEstimator):  # type: ignore[misc]
    n_components: int = 2
    _: KW_ONLY
    level: Any = "ordinal"

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Any:
        frame, weights, _ = self._training(X, sample_weight, fewest=2)
        ndim = self._n_components(self.n_components)
        sets = self._sets(getattr(self, "sets", None), frame)
        fit = self._solve(frame, self._terms(frame, weights, "ordinal"), sets, ndim, weights)
        self._parts, self._n_features_out = fit.parts, ndim
        correlations, weights = fit.correlations_with_scores, fit.weights
        self.components_ = self._by_feature(list(frame), correlations).T
        self.eigenvalues_ = (correlations * weights).sum(axis=0)
        self.explained_variance_ratio_ = self.eigenvalues_ / len(sets)
        return self

    def transform(self, X: Any) -> Floats:
        """The object scores, which have variance 1 in the training data."""
        frame = self._frame(X)
        return projection.summed(self._parts, frame, self.handle_unknown)[0] * self._root


class Princals(_Components):
    """Nonlinear principal component analysis: ``gifi.princals(exact=True)``.

    Parameters
    ----------
    n_components : int
    level : one value, one for each column, or a dict by name or position
        "nominal", "ordinal", "numerical" (or "metric"), "spline" (rising) or "nominal-spline".
        "auto" is "spline" for numbers, "ordinal" for an ordered Categorical, and else "nominal".
    degree, n_knots : int
        Of the splines, whose knots are at quantiles.
    handle_unknown : {"warn", "error", "ignore"}
        For a label that was not seen in `fit`. Unless it is an error, it counts as missing.
    n_init : int
        Adds n_init - 1 random starts, drawn from `random_state`, to the search for the optimum.
    max_iter, tol, random_state

    Attributes
    ----------
    components_ : ndarray (n_components, n_features_in_)
        The loadings: the correlations of the transformed columns with the scores.
    eigenvalues_, explained_variance_ratio_ : ndarray (n_components,)
    quantifications_ : dict of Series
        Each column's transformation, with mean 0 and variance 1.
    result_ : PrincalsResult
        For its other fields and its plots. `pyhomals.bootstrap` and the like take the estimator.
    loss_, n_iter_

    Examples
    --------
    >>> import pyhomals as ph
    >>> Princals().fit_transform(ph.datasets.load("ABC").iloc[:, 5:]).shape
    (208, 2)
    """

    _function = "princals"

    def inverse_transform(self, X: Any) -> Any:
        """Each column as the scores reproduce it: the nearest category, or a spline's number."""
        scores = self._scores_in(X, getattr(self, "_n_features_out", 0)) / getattr(self, "_root", 1)
        columns = {}
        for part in self._parts:
            wanted = scores @ part.loadings[0]
            columns[part.name] = (
                projection.nearest_labels(part, wanted)
                if part.term.degree < 0
                else projection.untransformed(part, wanted)
            )
        return self._restored(columns, len(scores))


@dataclass(eq=False, repr=False)
class Overals(_Components):
    """Nonlinear canonical analysis of several sets of columns: ``gifi.overals``.

    `sets` holds lists of columns, and a column in none forms its own. The other parameters and the
    attributes are those of `Princals`; `explained_variance_ratio_` is the mean fit of the sets.
    """

    sets: Any = field(default=None, kw_only=True)

    _function = "overals"
