"""`Homals`: homogeneity analysis as a transformer."""

from typing import Any

import numpy as np
from sklearn.base import ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils import check_random_state

from pyhomals.classic.design import Design
from pyhomals.classic.exact_solver import solve_exactly
from pyhomals.classic.missing import LABEL
from pyhomals.classic.problem import code_sample, require_two_active_sets, specify
from pyhomals.classic.result import label
from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.nearest import nearest
from pyhomals.estimators.base import Estimator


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
        With restrictions the loss has local minima. This adds n_init - 1 random starts.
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

    def __init__(
        self,
        n_components: int = 2,
        *,
        rank: Any = None,
        level: Any = "nominal",
        sets: Any = None,
        missing: str = "passive",
        handle_unknown: str = "warn",
        n_init: int = 1,
        max_iter: int = 10_000,
        tol: float = 1e-10,
        random_state: Any = None,
    ) -> None:
        self.n_components, self.rank, self.level, self.sets = n_components, rank, level, sets
        self.missing, self.handle_unknown, self.n_init = missing, handle_unknown, n_init
        self.max_iter, self.tol, self.random_state = max_iter, tol, random_state

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> "Homals":
        frame, weights, _ = self._training(X, sample_weight, fewest=2)
        missing = options.one_of("missing", self.missing, ["passive", "category"])
        ndim, sets = self._n_components(self.n_components), self._sets(self.sets, frame)
        ranks, levels = (
            self._per_column("rank", None, frame),
            self._per_column("level", "nominal", frame),
        )
        model = specify(
            frame, ndim, ranks, levels, [[place + 1 for place in own] for own in sets], True
        )
        require_two_active_sets(model)
        sample = code_sample(frame, model, weights, missing == "category")
        noise = check_random_state(self.random_state).standard_normal
        guesses = (
            [noise((each.size, ndim)) for each in sample.variables] for _ in range(self.n_init - 1)
        )
        solution = solve_exactly(
            Design(sample.fitted_part(), model), model, self.tol, self.max_iter, 0, guesses
        )
        settings = {"eps": self.tol, "itermax": self.max_iter, "exact": True, "missing": missing}
        self.result_ = label(
            solution, sample, model, frame, **settings, r_version="1.0-11", call=repr(self)
        )
        self.eigenvalues_, self.n_iter_ = solution.eigenvalues, self.result_.niter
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
        for name, points in self.result_.cat_centroids.items():
            sites = (
                points
                if len(self.result_.sets) < len(self.result_.active)
                else self.result_.catscores[name]
            )
            labels = (
                sites.index.where(sites.index != LABEL)
                if self.missing == "category"
                else sites.index
            )
            columns[name] = labels.take(nearest(scores, sites.to_numpy()))
        return self._restored(columns, len(scores))
