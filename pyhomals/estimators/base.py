"""What the estimators share: scikit-learn's checks of input, and its way to name columns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import wraps
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils import check_array, check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from pyhomals.core import options
from pyhomals.core.arrays import Flags, Floats
from pyhomals.core.containers import plain
from pyhomals.core.errors import PyhomalsError
from pyhomals.scaling.search import Effort
from pyhomals.tables.coding import encode_frame
from pyhomals.tables.frames import as_frame


def _all_or_nothing(fit: Callable[..., Any]) -> Callable[..., Any]:
    """A fit that fails leaves the estimator unfitted, also if it had been fitted before."""

    @wraps(fit)
    def guarded(self: Any, *positional: Any, **named: Any) -> Any:
        try:
            return fit(self, *positional, **named)
        except BaseException:
            for name in [name for name in vars(self) if name.endswith(("_", "_features_out"))]:
                delattr(self, name)
            raise

    return guarded


@dataclass(eq=False, repr=False, kw_only=True)
class Searching(BaseEstimator):  # type: ignore[misc]
    """scikit-learn reads the parameters from the ``__init__`` that each dataclass gets."""

    n_init: int = 1
    max_iter: int = 10_000
    tol: float = 1e-10
    random_state: Any = None

    def __init_subclass__(cls, **named: Any) -> None:
        if "fit" in vars(cls):
            cls.fit = _all_or_nothing(cls.fit)
        super().__init_subclass__(**named)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def _effort(self) -> Effort:
        """Without a `random_state`, the further starts are those of the functions."""
        given = self.random_state is not None
        return Effort(
            self.n_init, check_random_state(self.random_state).randint(2**31) if given else 0
        )

    def _n_components(self, given: Any) -> int:
        return options.dimensions(given, "n_components")

    def _fitted_result(self) -> Any:
        """What `pyhomals.plot` and the interpretation functions read."""
        if not hasattr(self, "n_iter_"):
            raise PyhomalsError(f"This {type(self).__name__} has not been fitted. Call fit first.")
        return self.result_

    def _check_search(self) -> None:
        options.whole_number("max_iter", self.max_iter, 1)
        options.whole_number("n_init", self.n_init, 1)
        options.tolerance("tol", self.tol)


@dataclass(eq=False, repr=False, kw_only=True)
class Estimator(Searching):
    """An estimator of a table of answers."""

    handle_unknown: str = "warn"

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.string = True
        return tags

    def _frame(self, X: Any, reset: bool = False) -> pd.DataFrame:
        """A table with the fitted names, in which each column keeps its own type."""
        if not reset:
            check_is_fitted(self)
        X = plain(X)
        if not hasattr(X, "columns"):
            # A list of rows would turn its numbers and NaN into text.
            mixed = isinstance(X, list | tuple) and np.asarray(X).dtype.kind == "U"
            X = np.array(X, dtype=object) if mixed else X
            X = check_array(X, dtype=None, ensure_all_finite=False, estimator=self)
        validate_data(self, X, reset=reset, skip_check_array=True)
        return as_frame(X).set_axis(self._names(), axis=1)

    def _names(self) -> list[Any]:
        names = getattr(self, "feature_names_in_", None)
        return (
            [f"x{place}" for place in range(self.n_features_in_)] if names is None else list(names)
        )

    def _training(
        self, X: Any, sample_weight: Any, fewest: int
    ) -> tuple[pd.DataFrame, Floats | None, Flags]:
        """The rows with weight and the columns that vary there, the weights, and which rows."""
        self._check_search()
        options.one_of("handle_unknown", self.handle_unknown, ["warn", "error", "ignore"])
        frame, weights = self._frame(X, reset=True), None
        rows = np.ones(len(frame), dtype=bool)
        if sample_weight is not None:
            given = np.asarray(plain(sample_weight))
            if given.ndim == 1 and not given.any():
                raise PyhomalsError(
                    "sample_weight is zero for every row, which leaves none to fit."
                )
            weights = options.case_weights(
                np.full(len(frame), given) if given.ndim == 0 else given, pd.RangeIndex(len(frame))
            )
            rows = weights > 0
            frame, weights = frame[rows], weights[rows]
        if len(frame) < 2:
            raise PyhomalsError(f"{type(self).__name__} needs several rows; got 1 sample.")
        # A fold of a cross-validation can make a column constant. It then has no say.
        varying = np.array([variable.size > 1 for variable in encode_frame(frame)])
        if varying.sum() < fewest:
            raise PyhomalsError(
                f"{type(self).__name__} needs {fewest} or more columns that vary; "
                f"got {varying.sum()} feature(s)."
            )
        self._constants = {
            name: column.dropna()[:1].tolist() for name, column in frame.loc[:, ~varying].items()
        }
        return frame.loc[:, varying], weights, rows

    def _name(self, argument: str, column: Any) -> Any:
        names = self._names()
        if not isinstance(column, Integral):
            return names[options.locate(argument, column, names)]
        if not 0 <= int(column) < len(names):
            raise PyhomalsError(
                f"{argument} has position {column}; use 0 to {len(names) - 1}, or names."
            )
        return names[int(column)]

    def _per_column(self, argument: str, default: Any, frame: pd.DataFrame) -> list[Any]:
        """A parameter for each column of `frame`, from one value, a sequence or a dict."""
        given, names = getattr(self, argument), self._names()
        if isinstance(given, Mapping):
            given = {self._name(argument, key): value for key, value in given.items()}
        by_name = dict(
            zip(names, options.per_variable(argument, given, names, default), strict=True)
        )
        return [by_name[name] for name in frame.columns]

    def _sets(self, sets: Any, frame: pd.DataFrame) -> list[list[int]]:
        """Each set's places in `frame`. A column in no set is alone."""
        if sets is not None and not options.is_sequence(sets):
            raise PyhomalsError(
                f"sets must be lists of columns, such as [[0, 1], [2]]; got {sets!r}."
            )
        named = [
            [self._name("sets", each) for each in (own if options.is_sequence(own) else [own])]
            for own in (() if sets is None else sets)
        ]
        listed, names = {name for own in named for name in own}, list(frame.columns)
        named += [[name] for name in names if name not in listed]
        kept = ([name for name in own if name in names] for own in named)
        return options.partition([own for own in kept if own], names)

    def _scores_in(self, X: Any, ndim: int) -> Floats:
        check_is_fitted(self)
        scores = check_array(plain(X), dtype=float, estimator=self)
        if scores.shape[1] != ndim:
            raise PyhomalsError(
                f"X has {scores.shape[1]} columns, but the fit has {ndim} components."
            )
        return scores

    def _restored(self, columns: dict[Any, Any], n_rows: int) -> Any:
        """An array with every input column: of numbers if they all are, and else of objects."""
        constants = {name: (value or [np.nan]) * n_rows for name, value in self._constants.items()}
        whole = constants | {name: np.asarray(column) for name, column in columns.items()}
        return pd.DataFrame(whole)[self._names()].infer_objects().to_numpy()
