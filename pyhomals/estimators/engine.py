"""The estimators that run on the scaling engine: from levels to terms, and the fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.control import Control
from pyhomals.core.errors import PyhomalsError, PyhomalsWarning, ignoring
from pyhomals.estimators.base import Estimator
from pyhomals.findings import Evidence, examined
from pyhomals.findings.finding import warn_of
from pyhomals.gifi import fitting
from pyhomals.gifi.specification import GifiSpecification, Run
from pyhomals.gifi.variables import side
from pyhomals.scaling import checks
from pyhomals.scaling.columns import Column, code_columns
from pyhomals.scaling.engine import Scaling, ScalingTask, scale
from pyhomals.scaling.fitted import Transformed, uses_of
from pyhomals.scaling.knots import quantiles
from pyhomals.scaling.optimum import minimise
from pyhomals.scaling.spaces import MAX_DEGREE, Term

LEVELS = ("auto", "nominal", "ordinal", "numerical", "metric", "spline", "nominal-spline")


class _NoResult(PyhomalsError, AttributeError):
    """scikit-learn and `hasattr` expect an AttributeError of what has not been fitted."""


@dataclass(eq=False, repr=False, kw_only=True)
class SplineEstimator(Estimator):
    level: Any = "auto"
    degree: int = 2
    n_knots: int = 3

    # The function of `pyhomals.gifi.fitting` that makes its result.
    _function: ClassVar[str]

    @property
    def result_(self) -> Any:
        """The same fit, as the function in `pyhomals.gifi` returns it. It is made on first use."""
        check_is_fitted(self)
        if not hasattr(self, "_specification"):
            raise _NoResult("This estimator was saved without its data. Fit it again.")
        if vars(self)["_result"] is None:
            # Fitting has given these warnings already.
            with ignoring(PyhomalsWarning):
                self._result: Any = getattr(fitting, self._function)(
                    self._specification, repr(self)
                )
        return self._result

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Earlier releases kept the weights beside the parts."""
        super().__setstate__(state)
        weights = self.__dict__.pop("_weights", None)
        if weights is not None:
            self._parts: list[Transformed] = [
                replace(part, weights=weights) for part in self._parts
            ]

    def _terms(self, frame: pd.DataFrame, weights: Floats | None, default: str) -> list[Term]:
        pairs = zip(
            code_columns(frame, exact=True), self._per_column("level", default, frame), strict=True
        )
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
            checks.refuse_spline_on_words(column, degree, "an ordered Categorical")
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
        run = Run(control, True, weights, self._effort())
        fit = scale(task, partial(minimise, effort=run.effort))
        scores = pd.DataFrame(fit.solution.object_scores, frame.index)
        warn_of(examined(Evidence(uses_of(fit.parts), scores, takes_order=False)))
        self._specification, self._result = _specified(frame, task, run), None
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


def _specified(frame: pd.DataFrame, task: ScalingTask, run: Run) -> GifiSpecification:
    terms, count = list(task.terms), frame.shape[1]
    sides = []
    for prefix, own in {("x" if terms[count:] else ""): terms[:count], "y": terms[count:]}.items():
        knots, degrees, rising = (
            [getattr(term, name) for term in own] for name in ("knots", "degree", "ordinal")
        )
        sides += [side(prefix, knots, degrees, rising, "s", "s", True, 1)] if own else []
    for term in terms[count:]:
        variable = term.column.variable
        frame = pd.concat(
            [pd.Series(variable.labels[variable.codes], frame.index, name=variable.name), frame],
            axis=1,
        )
    return GifiSpecification(frame, terms, list(task.sets), task.ndim, run, tuple(sides))
