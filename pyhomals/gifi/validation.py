"""The cross-validation of `morals`."""

import secrets
from dataclasses import replace
from typing import Any

import numpy as np

from pyhomals.core import options
from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.errors import PyhomalsError, PyhomalsWarning, ignoring
from pyhomals.core.progress import Progress
from pyhomals.gifi.solver import solve
from pyhomals.gifi.specification import GifiSpecification, of_regression
from pyhomals.rcompat.stream import RStream


def cross_validated(
    whole: GifiSpecification, xhat: Floats, yhat: Floats, folds: Any, verbose: bool, seed: Any
) -> float:
    n_rows, errors = len(yhat), []
    weights = np.ones(n_rows) if whole.run.weights is None else whole.run.weights
    folds = options.whole_number("folds", folds, 2, n_rows)
    stream = RStream(secrets.randbelow(2**31) if seed is None else seed)
    # As in R, the last rows are in no fold if the folds do not divide the rows.
    left_out = stream.sample(n_rows // folds * folds).reshape(-1, folds).T
    with Progress("Cross-validating", folds) as progress:
        for number, rows in enumerate(left_out, start=1):
            if verbose:
                print("Left-out observations: ", *(rows + 1), "")
            try:
                beta = _coefficients(whole, np.delete(np.arange(n_rows), rows), xhat.shape[1])
            except PyhomalsError as error:
                raise PyhomalsError(f"Without the rows of fold {number}: {error}") from error
            errors.append(np.sum(weights[rows] * (xhat[rows] @ beta - yhat[rows]) ** 2))
            progress.step()
    return float(np.sum(errors) / weights[left_out].sum())


def _coefficients(whole: GifiSpecification, rows: Ints, count: int) -> Floats:
    x, y = whole.frame.iloc[rows, 1:], whole.frame.iloc[rows, :1]
    weights = whole.run.weights
    run = replace(whole.run, weights=None if weights is None else weights[rows])
    with ignoring(PyhomalsWarning):
        part = of_regression(x, y, whole.sides, run, any_knots=True)
        beta = solve(part).regression()[0]
    if len(beta) != count:
        raise PyhomalsError("A predictor supports fewer copies. Lower xcopies.")
    return beta
