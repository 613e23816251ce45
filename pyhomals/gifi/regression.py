"""`morals`, the regression of one transformed variable on others, and its cross-validation."""

import inspect
import secrets
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import gram, options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError, PyhomalsWarning, ignoring
from pyhomals.core.progress import Progress
from pyhomals.core.results import Printout, Result, call_text, dimension_labels, html_view
from pyhomals.core.rrandom import RStream
from pyhomals.core.rtext import format_vector
from pyhomals.gifi import plot_api, printing, two_sets
from pyhomals.gifi.fitting import fit_terms
from pyhomals.gifi.specify import one_column, side_terms, two_tables
from pyhomals.splines import fitted, terms
from pyhomals.splines.projection import untransformed


@dataclass(frozen=True, eq=False, repr=False)
class MoralsResult(Result):
    """A regression of n objects on c copies of predictors.

    Attributes
    ----------
    xhat : DataFrame (n, c)
    yhat, ypred, yres : Series (n,)
        The transformed variables, centred and of length 1; the fitted values; the residuals.
    beta : Series (c,)
        0 for an inactive predictor, and for one that others repeat.
    smc : float
        The squared multiple correlation.
    rhat : DataFrame (c + 1, c + 1)
        The correlations of `xhat` and `yhat`.
    objectscores : DataFrame (n, 1)
    data : DataFrame
        `y`, then `x`.
    f, ntel, history, converged, xknots, yknots, xordinal, yordinal, call
    """

    beta: "pd.Series[float]"
    smc: float
    rhat: pd.DataFrame
    objectscores: pd.DataFrame
    f: float
    ntel: int
    history: Floats
    converged: bool
    xknots: dict[Hashable, Floats]
    yknots: dict[Hashable, Floats]
    xordinal: "pd.Series[bool]"
    yordinal: "pd.Series[bool]"
    data: pd.DataFrame
    call: str
    _parts: list[fitted.Transformed]
    _options: dict[str, Any]

    plot = plot_api.plot_morals

    @cached_property
    def xhat(self) -> pd.DataFrame:
        return fitted.by_row("xhat", self._parts[:-1], self.objectscores.index)

    @cached_property
    def yhat(self) -> "pd.Series[float]":
        return fitted.by_row("yhat", self._parts[-1:], self.objectscores.index).iloc[:, 0]

    @cached_property
    def ypred(self) -> "pd.Series[float]":
        return pd.Series(self.xhat.to_numpy() @ self.beta.to_numpy(), self.objectscores.index)

    @cached_property
    def yres(self) -> "pd.Series[float]":
        return pd.Series(self.yhat.to_numpy() - self.ypred.to_numpy(), self.objectscores.index)

    def project(self, new_data: Any, *, unseen: str = "warn") -> pd.DataFrame:
        """The object scores of new rows; without a column for `y`, their best guess from `x`."""
        return two_sets.project(
            self._parts, len(self._parts) - 1, self.objectscores, new_data, unseen
        )

    def predict(
        self, newdata: Any = None, *, transformed: bool = False, unseen: str = "warn"
    ) -> "pd.Series[Any]":
        """`y` for the fitted rows or for new ones, in its own units or on the scale of `yhat`."""
        xhat = (
            self.xhat if newdata is None else two_sets.first_set(self._parts[:-1], newdata, unseen)
        )
        values = xhat.to_numpy() @ self.beta.to_numpy()
        response = self._parts[-1]
        return pd.Series(
            values if transformed else untransformed(response, values),
            xhat.index,
            name=response.name,
        )

    def cv(self, folds: int = 10, verbose: bool = False, *, seed: int | None = None) -> float:
        """See `cv`."""
        return cv(self, folds, verbose, seed=seed)

    def summary(self) -> Printout:
        """The fit, and the correlations of the transformed variables."""
        return Printout(f"{self!r}\n\n{printing.table('Correlations', self.rhat)}")

    def __repr__(self) -> str:
        return (
            f"{printing.heading(self)}\n\nCoefficients:\n{format_vector(self.beta.round(4))}\n\n"
            f"Multiple R-squared: {printing.numbers([self.smc], 3)} "
        )

    def _repr_html_(self) -> str:
        fit = f"Multiple R-squared: {self.smc:.3f}"
        return html_view(*printing.heading(self).split("\n"), self.beta.to_frame("beta"), fit)


def morals(
    x: Any,
    y: Any,
    xknots: Any = None,
    yknots: Any = None,
    xdegrees: Any = 2,
    ydegrees: Any = 2,
    xordinal: Any = True,
    yordinal: Any = True,
    xties: Any = "s",
    yties: Any = "s",
    xmissing: Any = "m",
    ymissing: Any = "m",
    xactive: Any = True,
    xcopies: Any = 1,
    itmax: int = 1000,
    eps: float = 1e-6,
    verbose: bool = False,
    *,
    exact: bool = False,
) -> MoralsResult:
    """Regression with optimal scaling, with the numbers of R's ``Gifi::morals``.

    `x` is a table or a vector, and `y` a vector. The options are those of `princals`, for each
    side. The default is a rising quadratic spline with knots at the quartiles.

    >>> import pyhomals as ph
    >>> gas = ph.datasets.load("neumann")
    >>> fit = ph.gifi.morals(gas[["temperature", "pressure"]], gas["density"])
    >>> fit.ntel, round(fit.smc, 6)
    (43, 0.991915)
    """
    given = dict(locals())
    call = call_text("morals", inspect.signature(morals), given)
    return _regression(*two_tables(given.pop("x"), given.pop("y")), given, call, any_knots=False)


def _regression(
    left: pd.DataFrame, right: pd.DataFrame, given: dict[str, Any], call: str, any_knots: bool
) -> MoralsResult:
    one_column("y", right)
    exact = options.flag("exact", given["exact"])
    predictors = side_terms(terms.checked_columns(left, 1), given, "x", exact, any_knots)
    (response,) = side_terms(terms.checked_columns(right, 1), given, "y", exact, any_knots)
    frame = pd.concat([right, left], axis=1)
    sets = [list(range(len(predictors))), [len(predictors)]]
    fit = fit_terms(frame, [*predictors, response], sets, 1, given, exact)

    products = fit.rhat.to_numpy()
    active = np.flatnonzero(fit.system.active.repeat(fit.system.copies)[:-1])
    beta = np.zeros(len(products) - 1)
    beta[active] = gram.least_squares(products[np.ix_(active, active)], products[active, -1])
    return MoralsResult(
        **fit.common_fields(),
        beta=pd.Series(beta, fit.rhat.index[:-1]),
        smc=float(beta @ products[:-1, -1]),
        objectscores=pd.DataFrame(fit.solution.object_scores, frame.index, dimension_labels(1)),
        xknots={term.column.name: term.knots for term in predictors},
        yknots={response.column.name: response.knots},
        xordinal=pd.Series([term.ordinal for term in predictors], left.columns),
        yordinal=pd.Series([response.ordinal], right.columns),
        data=frame.copy(),
        call=call,
        _options=given,
    )


def cv(
    object: MoralsResult, folds: int = 10, verbose: bool = False, *, seed: int | None = None
) -> float:
    """The cross-validated mean squared error of a `morals` fit, like R's ``cv``.

    With a `seed`, the folds are those that R draws after ``set.seed(seed)``. As in R, only the
    coefficients are estimated without the left-out rows: their transformations are the full
    fit's. The error is on the scale of `yhat`, whose squares sum to 1.

    >>> import pyhomals as ph
    >>> gas = ph.datasets.load("neumann")
    >>> f"{ph.gifi.cv(ph.gifi.morals(gas.iloc[:, :2], gas['density']), seed=123):.4e}"
    '9.9925e-05'
    """
    fit = object
    if not isinstance(fit, MoralsResult):
        raise PyhomalsError(f"cv needs the result of morals(); got a {type(fit).__name__}.")
    n_rows = len(fit.data)
    folds = options.whole_number("folds", folds, 2, n_rows)
    stream = RStream(secrets.randbelow(2**31) if seed is None else seed)
    # As in R, the last rows are in no fold if the folds do not divide the rows.
    left_out = stream.sample(n_rows // folds * folds).reshape(-1, folds).T
    xhat, yhat, errors = fit.xhat.to_numpy(), fit.yhat.to_numpy(), []
    with Progress("Cross-validating", folds) as progress:
        for number, rows in enumerate(left_out, start=1):
            if verbose:
                print("Left-out observations: ", *(rows + 1), "")
            beta = _refitted(fit, np.delete(np.arange(n_rows), rows), number)
            errors.append(np.mean((xhat[rows] @ beta - yhat[rows]) ** 2))
            progress.step()
    return float(np.mean(errors))


def _refitted(fit: MoralsResult, rows: Any, fold: int) -> Floats:
    rest = fit.data.iloc[rows]
    try:
        with ignoring(PyhomalsWarning):
            again = _regression(
                rest.iloc[:, 1:], rest.iloc[:, :1], fit._options, "", any_knots=True
            )
    except PyhomalsError as error:
        raise PyhomalsError(f"Without the rows of fold {fold}: {error}") from error
    if len(again.beta) != len(fit.beta):
        raise PyhomalsError(
            f"Without the rows of fold {fold}, a predictor supports fewer copies. Lower xcopies."
        )
    return again.beta.to_numpy()
