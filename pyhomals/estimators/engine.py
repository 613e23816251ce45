"""The estimators that run on the scaling engine: from levels to terms, and the fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils import check_random_state

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.control import Control
from pyhomals.estimators.base import Estimator
from pyhomals.scaling import checks
from pyhomals.scaling.columns import Column, code_columns
from pyhomals.scaling.engine import Scaling, ScalingTask, scale
from pyhomals.scaling.knots import quantiles
from pyhomals.scaling.optimum import minimise
from pyhomals.scaling.spaces import MAX_DEGREE, Term

LEVELS = ("auto", "nominal", "ordinal", "numerical", "metric", "spline", "nominal-spline")


@dataclass(eq=False, repr=False, kw_only=True)
class SplineEstimator(Estimator):
    level: Any = "auto"
    degree: int = 2
    n_knots: int = 3

    def _terms(self, frame: pd.DataFrame, weights: Floats | None, default: str) -> list[Term]:
        pairs = zip(code_columns(frame), self._per_column("level", default, frame), strict=True)
        return [
            self._term(column, options.one_of("level", level, LEVELS), weights)
            for column, level in pairs
        ]

    def _term(self, column: Column, level: str, weights: Floats | None) -> Term:
        """Missing answers share one category, which new rows can then be given."""
        if level == "auto":
            words = "ordinal" if column.variable.ordered else "nominal"
            level = "spline" if column.kind == "numbers" and not column.variable.ordered else words
        rising = "nominal" not in level
        knots: Floats = np.empty(0)
        degree = -1 if level in ("nominal", "ordinal") else 1
        if "spline" in level:
            degree = options.whole_number("degree", self.degree, 1, MAX_DEGREE)
            count = options.whole_number("n_knots", self.n_knots, 0, 1000)
            knots = quantiles(column, np.arange(1, count + 1) / (count + 1), weights)
            knots = knots[(knots > column.values[0]) & (knots < column.values[-1])]
        if degree > 0 and column.kind == "text" and column.variable.size > 2:
            checks.refuse_spline_on_words(column, degree)
        return Term(column, degree, knots, rising, copies=1, missing="s")

    def _solve(
        self,
        frame: pd.DataFrame,
        chosen: list[Term],
        sets: list[list[int]],
        ndim: int,
        weights: Any,
    ) -> Scaling:
        """Sets `n_iter_` and `loss_`. Transformations and scores have weighted length 1."""
        control = Control(self.max_iter, self.tol)
        task = ScalingTask(chosen, sets, ndim, control, weights, lone_maximum=False)
        checks.caution(task.spaces[: frame.shape[1]], frame)
        noise = check_random_state(self.random_state).standard_normal
        fit = scale(task, partial(minimise, random_starts=self.n_init - 1, noise=noise))
        self.n_iter_, self.loss_ = len(fit.solution.history), fit.solution.history[-1]
        self._root = float(np.sqrt(len(frame) if weights is None else weights.sum()))
        self.quantifications_ = {}
        for part in fit.parts[: frame.shape[1]]:
            values = part.by_category(part.by_cell)[:, 0] * self._root
            self.quantifications_[part.name] = pd.Series(values, part.term.column.variable.labels)
        return fit

    def _by_feature(self, names: Sequence[Any], values: Floats) -> Floats:
        """A row for every input column, with 0 for those that were constant."""
        return (
            pd.DataFrame(values, pd.Index(names)).reindex(self._names(), fill_value=0.0).to_numpy()
        )
