"""`Homals`: homogeneity analysis as a transformer."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
from sklearn.base import ClassNamePrefixFeaturesOutMixin, TransformerMixin

from pyhomals.algebra.nearest import nearest
from pyhomals.classic.fitting import fit_exactly
from pyhomals.classic.specification import HomalsSpecification, checked_model
from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.control import Control
from pyhomals.estimators.base import Estimator
from pyhomals.findings import examined
from pyhomals.findings.finding import warn_of
from pyhomals.tables.missing import LABEL


@dataclass(eq=False, repr=False)
class Homals(ClassNamePrefixFeaturesOutMixin, TransformerMixin, Estimator):  # type: ignore[misc]
    """Multiple correspondence analysis and its restricted forms: ``homals(exact=True)``.

    Parameters
    ----------
    n_components : int
    rank, level
        As for `pyhomals.homals`: one value, one for each column, or a dict by name or position.
    sets : lists of columns, optional
        A column in no set forms its own.
    missing : {"passive", "category"}
    handle_unknown : {"warn", "error", "ignore"}
        For a label that was not seen in `fit`. Unless it is an error, it counts as missing, and a
        row with no other answers is put at the origin.
    n_init : int
        Adds n_init - 1 random starts, drawn from `random_state`, to the search for the optimum.
    max_iter, tol, random_state

    Attributes
    ----------
    eigenvalues_ : ndarray (n_components,)
    result_ : HomalsResult
        For its other fields, its plots, and the functions that interpret it.
    n_iter_ : int

    Examples
    --------
    >>> import pyhomals as ph
    >>> Homals().fit(ph.datasets.load("galo").iloc[:, :4]).eigenvalues_.round(4)
    array([0.5392, 0.3915])
    """

    n_components: int = 2
    _: KW_ONLY
    rank: Any = None
    level: Any = "nominal"
    sets: Any = None
    missing: str = "passive"

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> "Homals":
        frame, weights, _ = self._training(X, sample_weight, fewest=2)
        missing = options.one_of("missing", self.missing, ["passive", "category"])
        ndim, sets = self._n_components(self.n_components), self._sets(self.sets, frame)
        ranks = self._per_column("rank", None, frame)
        levels = self._per_column("level", "nominal", frame)
        positions = [[place + 1 for place in own] for own in sets]
        model = checked_model(frame, ndim, ranks, levels, positions, True)
        control = Control(self.max_iter, self.tol)
        specification = HomalsSpecification(frame, model, control, True, weights, missing)
        self.result_ = fit_exactly(replace(specification, effort=self._effort()), repr(self))
        warn_of(examined(replace(self.result_.evidence(), takes_order=False)))
        self.eigenvalues_ = self.result_.eigenvalues.to_numpy(copy=True)
        self.n_iter_ = self.result_.niter
        self._n_features_out = ndim
        return self

    def transform(self, X: Any) -> Floats:
        """The object scores."""
        frame = self._frame(X)
        scores = self.result_._scoring.scores(frame, self.handle_unknown, warn_of_empty=False)
        return np.nan_to_num(scores.to_numpy())

    def inverse_transform(self, X: Any) -> Any:
        """For each row of scores, the nearest category of every column."""
        scores, columns = self._scores_in(X, getattr(self, "_n_features_out", 0)), {}
        fit = self.result_
        for name, sites in (
            fit.cat_centroids if len(fit.sets) < len(fit.active) else fit.catscores
        ).items():
            labels = (
                sites.index.where(sites.index != LABEL)
                if self.missing == "category"
                else sites.index
            )
            columns[name] = labels.take(nearest(scores, sites.to_numpy()))
        return self._restored(columns, len(scores))
