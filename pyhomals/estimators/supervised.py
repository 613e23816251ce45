"""`Morals` and `Criminals`: regression and discriminant analysis on transformed predictors."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import softmax
from sklearn.base import (
    ClassifierMixin,
    ClassNamePrefixFeaturesOutMixin,
    RegressorMixin,
    TransformerMixin,
)
from sklearn.utils import check_array, check_consistent_length
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import column_or_1d

from pyhomals.core import options
from pyhomals.core.arrays import Floats, are_counts
from pyhomals.core.containers import plain
from pyhomals.core.errors import PyhomalsError
from pyhomals.estimators.engine import LEVELS, SplineEstimator
from pyhomals.scaling import projection
from pyhomals.scaling.columns import code_columns
from pyhomals.scaling.projection import discriminants
from pyhomals.scaling.spaces import grouping_term

# Groups that are separated perfectly still get this much variance, so that the rule stays finite.
_LEAST_VARIANCE_WITHIN = 1e-6
_NO_CORRELATION = 1e-8


def _target(y: Any, frame: pd.DataFrame) -> pd.DataFrame:
    name = "y"
    while name in frame.columns:
        name += ".y"
    return pd.DataFrame({name: y})


class _Supervised(SplineEstimator):
    def _with_target(
        self, X: Any, y: Any, sample_weight: Any, dtype: Any
    ) -> tuple[pd.DataFrame, Any, Floats | None]:
        if y is None:
            raise PyhomalsError(
                f"{type(self).__name__} requires y to be passed, but the target y is None."
            )
        frame, weights, rows = self._training(X, sample_weight, fewest=1)
        y = column_or_1d(
            check_array(plain(y), ensure_2d=False, dtype=dtype, input_name="y"), warn=True
        )
        check_consistent_length(rows, y)
        return frame, y[rows], weights

    def _transformed(self, X: Any) -> Floats:
        frame = self._frame(X)
        return projection.transformed(self._parts[:-1], frame, self.handle_unknown) * self._root


@dataclass(eq=False, repr=False)
class Morals(RegressorMixin, _Supervised):  # type: ignore[misc]
    """Regression with optimal scaling: ``gifi.morals(exact=True)``.

    `level` is for the predictors and `y_level` for the target, which is "spline", "ordinal" or
    "numerical". `predict` undoes its transformation. The other parameters are those of `Princals`.

    Attributes
    ----------
    coef_ : ndarray (n_features_in_,)
        The weights of the transformed predictors, all of variance 1, as is the transformed target.
    smc_ : float
        The squared multiple correlation on that scale.
    quantifications_, result_, loss_, n_iter_

    Examples
    --------
    >>> import pyhomals as ph
    >>> gas = ph.datasets.load("neumann")
    >>> round(Morals().fit(gas.iloc[:, :2], gas["density"]).smc_, 2)
    0.99
    """

    _: KW_ONLY
    y_level: str = "spline"

    _function = "morals"

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> "Morals":
        frame, y, weights = self._with_target(X, y, sample_weight, float)
        level = options.one_of(
            "y_level", self.y_level, [each for each in LEVELS if "nominal" not in each]
        )
        (column,) = code_columns(_target(y, frame), exact=True)
        if column.variable.size < 2:
            raise PyhomalsError("y is constant, which leaves nothing to predict.")
        chosen = self._terms(frame, weights, "auto")
        chosen.append(self._term(column, level, weights))
        count = frame.shape[1]
        fit = self._solve(frame, chosen, [list(range(count)), [count]], 1, weights)
        self._parts, (self._beta, self.smc_) = fit.parts, fit.regression()
        self.coef_ = self._by_feature(list(frame), self._beta[:, None])[:, 0]
        return self

    def predict(self, X: Any) -> Floats:
        """The target, in its own units."""
        wanted = self._transformed(X) @ self._beta / self._root
        return np.asarray(projection.untransformed(self._parts[-1], wanted), float)


@dataclass(eq=False, repr=False)
class Criminals(ClassNamePrefixFeaturesOutMixin, ClassifierMixin, TransformerMixin, _Supervised):  # type: ignore[misc]
    """Discriminant analysis with optimal scaling: ``gifi.criminals``.

    `n_components` is by default as many as the classes and the columns allow. The other parameters
    are those of `Princals`. With ``level="numerical"`` this is linear discriminant analysis.

    Attributes
    ----------
    classes_, priors_ : ndarray (classes,)
    means_ : ndarray (classes, n_components)
        Those of the discriminants, which have a variance of 1 within classes.
    eigenvalues_ : ndarray (n_components,)
        The shares of their variance that lie between classes.
    quantifications_, result_, loss_, n_iter_

    Examples
    --------
    >>> import pyhomals as ph
    >>> iris = ph.datasets.load("iris")
    >>> Criminals(level="numerical").fit(iris.iloc[:, :4], iris["Species"]).eigenvalues_.round(4)
    array([0.9699, 0.222 ])
    """

    n_components: int | None = None

    _function = "criminals"

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> "Criminals":
        frame, y, weights = self._with_target(X, y, sample_weight, None)
        check_classification_targets(y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        if len(self.classes_) < 2:
            raise PyhomalsError("Criminals needs two classes or more; got one class.")
        count, most = frame.shape[1], min(frame.shape[1], len(self.classes_) - 1)
        wanted = most if self.n_components is None else self.n_components
        ndim = options.whole_number("n_components", wanted, 1, most)
        groups = grouping_term(
            code_columns(
                _target(
                    pd.Categorical.from_codes(codes, pd.Index(self.classes_), ordered=True), frame
                )
            )[0]
        )
        chosen = [*self._terms(frame, weights, "auto"), groups]
        fit = self._solve(frame, chosen, [list(range(count)), [count]], ndim, weights)
        self._parts, self._n_features_out = fit.parts, ndim

        loadings = np.vstack([part.loadings for part in fit.parts[:-1]])
        shares = (loadings * fit.correlations_with_scores[:count]).sum(axis=0)
        self.eigenvalues_ = (2 * shares - 1).clip(0, 1) ** 2
        sizes = np.bincount(codes, weights).astype(float)
        self.priors_ = sizes / sizes.sum()
        # Whole weights repeat rows. Others have no degrees of freedom to lose.
        repeats = are_counts(weights)
        freedom = max(1 - repeats * len(sizes) / sizes.sum(), 1 / sizes.sum())
        within = np.maximum(1 - self.eigenvalues_, _LEAST_VARIANCE_WITHIN) / freedom
        self._scaling = loadings / np.sqrt(np.maximum(shares, _NO_CORRELATION) * within)
        scores = (
            projection.transformed(self._parts[:-1], frame, "ignore") * self._root @ self._scaling
        )
        weighted = scores if weights is None else scores * weights[:, None]
        self.means_ = np.column_stack([np.bincount(codes, each) / sizes for each in weighted.T])
        return self

    def transform(self, X: Any) -> Floats:
        """The discriminants."""
        return self._transformed(X) @ self._scaling

    def predict_proba(self, X: Any) -> Floats:
        """The posterior probabilities, for classes that are normal in the discriminants."""
        return softmax(
            discriminants(self._transformed(X) @ self._scaling, self.means_, self.priors_), axis=1
        )

    def predict(self, X: Any) -> Any:
        likeliest = self.predict_proba(X).argmax(axis=1)
        return self.classes_[likeliest]
