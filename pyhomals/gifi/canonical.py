"""`canals` and `criminals`: canonical and discriminant analysis of transformed variables."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import DataWarning, PyhomalsError, unsupported_dimensions, warn
from pyhomals.core.limits import MAX_DIMENSIONS
from pyhomals.core.results import Printout, Result, call_text, dimension_labels, html_view
from pyhomals.gifi import plot_api, printing, two_sets
from pyhomals.gifi.fitting import Fit, fit_terms
from pyhomals.gifi.specify import grouping_term, one_column, side_terms, two_tables
from pyhomals.splines import fitted, terms
from pyhomals.splines.spaces import Term

_NO_CORRELATION = 1e-8
_NO_VARIANCE_WITHIN = 1e-5


@dataclass(frozen=True, eq=False, repr=False)
class TwoSetResult(Result):
    """A fit of n objects in p dimensions, on two sets of variables.

    Attributes
    ----------
    cancors : ndarray (p,)
        The canonical correlations, falling.
    objectscores : DataFrame (n, p)
        With mean 0 and variance 1.
    xhat : DataFrame (n, copies of x)
        The transformed variables, centred and of length 1. Built on first use.
    loadings : DataFrame (all copies, p)
        Their correlations with the object scores.
    rhat, f, ntel, history, converged, ndim, call
        As for `princals`.
    """

    cancors: Floats
    objectscores: pd.DataFrame
    loadings: pd.DataFrame
    rhat: pd.DataFrame
    f: float
    ntel: int
    history: Floats
    converged: bool
    ndim: int
    call: str
    _parts: list[fitted.Transformed]
    _n_left: int

    @cached_property
    def xhat(self) -> pd.DataFrame:
        return fitted.by_row("xhat", self._parts[: self._n_left], self.objectscores.index)

    def project(self, new_data: Any, *, unseen: str = "warn") -> pd.DataFrame:
        """The object scores of new rows; without the columns of `y`, their best guess from `x`."""
        return two_sets.project(self._parts, self._n_left, self.objectscores, new_data, unseen)

    def __repr__(self) -> str:
        values = printing.numbers(self.cancors, 3)
        return f"{printing.heading(self)}\n\nCanonical correlations: {values} "

    def _repr_html_(self) -> str:
        return html_view(*repr(self).split("\n"), self.loadings)


@dataclass(frozen=True, eq=False, repr=False)
class CanalsResult(TwoSetResult):
    """The fields of `TwoSetResult`, and:

    Attributes
    ----------
    yhat : DataFrame (n, copies of y)
    xweights, yweights : DataFrame (copies, p)
        The coefficients that make canonical variates of length 1 from `xhat` and `yhat`.
    xcoef, ycoef : DataFrame (copies, p)
        The same for transformations with the spread of their variables, as ``cancor`` has them.
    xscores, yscores : DataFrame (n, p)
        The canonical variates, with variance 1.
    """

    xweights: pd.DataFrame
    yweights: pd.DataFrame

    plot = plot_api.plot_canals

    @cached_property
    def yhat(self) -> pd.DataFrame:
        return fitted.by_row("yhat", self._parts[self._n_left :], self.objectscores.index)

    @cached_property
    def xcoef(self) -> pd.DataFrame:
        return _in_own_units(self.xweights, self._parts[: self._n_left])

    @cached_property
    def ycoef(self) -> pd.DataFrame:
        return _in_own_units(self.yweights, self._parts[self._n_left :])

    @cached_property
    def xscores(self) -> pd.DataFrame:
        return self.xhat @ self.xweights * len(self.xhat) ** 0.5

    @cached_property
    def yscores(self) -> pd.DataFrame:
        return self.yhat @ self.yweights * len(self.yhat) ** 0.5

    def summary(self) -> Printout:
        """The fit, with its weights and loadings."""
        tables = {
            "Weights of x": self.xweights,
            "Weights of y": self.yweights,
            "Loadings": self.loadings,
        }
        return Printout("\n\n".join([repr(self), *map(printing.table, tables, tables.values())]))


@dataclass(frozen=True, eq=False, repr=False)
class CriminalsResult(TwoSetResult):
    """The fields of `TwoSetResult`, and these, which are named as in ``MASS::lda``:

    Attributes
    ----------
    scaling : DataFrame (copies of x, p)
        The coefficients of the discriminants, for transformations with the spread of their
        variables. Those of `xhat` are in `xweights`.
    scores : DataFrame (n, p)
        The discriminants, with a variance of 1 within groups.
    groupmeans : DataFrame (groups, p)
        Their mean in each group.
    svd : ndarray (p,)
        The ratios of the standard deviation between groups to that within.
    evals : ndarray (p,)
        The shares of the variance that lie between groups.
    """

    xweights: pd.DataFrame
    svd: Floats
    evals: Floats

    plot = plot_api.plot_criminals

    @cached_property
    def scaling(self) -> pd.DataFrame:
        return _in_own_units(self.xweights, self._parts[: self._n_left])

    @cached_property
    def scores(self) -> pd.DataFrame:
        return self.xhat @ self.xweights

    @cached_property
    def groupmeans(self) -> pd.DataFrame:
        groups = self._parts[-1].term.column.variable
        return self.scores.groupby(groups.codes).mean().set_axis(groups.labels)

    def predict(self, newdata: Any = None, *, unseen: str = "warn") -> "pd.Series[Any]":
        """The likeliest group of each fitted or new row, by the rule of ``MASS::lda``."""
        xhat = (
            self.xhat if newdata is None else two_sets.first_set(self._parts[:-1], newdata, unseen)
        )
        groups = self._parts[-1].term.column.variable
        scores = xhat.to_numpy() @ self.xweights.to_numpy()
        codes = two_sets.discriminants(scores, self.groupmeans.to_numpy(), groups.counts()).argmax(
            axis=1
        )
        return pd.Series(groups.labels.take(codes), xhat.index, name=groups.name)

    def summary(self) -> Printout:
        """The fit, with its coefficients and the group means."""
        tables = {"Coefficients": self.scaling, "Group means": self.groupmeans}
        return Printout("\n\n".join([repr(self), *map(printing.table, tables, tables.values())]))


def canals(
    x: Any,
    y: Any,
    ndim: int | None = None,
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
    yactive: Any = True,
    xcopies: Any = 1,
    ycopies: Any = 1,
    itmax: int = 1000,
    eps: float = 1e-6,
    verbose: bool = False,
    *,
    xlevels: Any = None,
    ylevels: Any = None,
) -> CanalsResult:
    """Canonical correlation analysis of two transformed sets, always fitted to the optimum.

    The options are those of `morals`. `ndim` is 2 by default, or 1 if a set has a single copy.
    `xlevels` and `ylevels` take the `levels` of `princals`, in place of a side's knots, degrees
    and ordinal; with "metric" for both, the result is that of R's ``cancor``.

    >>> import pyhomals as ph
    >>> epi = ph.datasets.load("epi_bfi")
    >>> fit = ph.gifi.canals(epi.iloc[:, :5], epi.iloc[:, 5:10], xlevels="metric", ylevels="metric")
    >>> bool(fit.cancors[0] > fit.cancors[1])
    True
    """
    given = dict(locals())
    left, right = two_tables(x, y)
    sides = [
        side_terms(terms.checked_columns(table, 1), given, prefix, exact=True)
        for table, prefix in ((left, "x"), (right, "y"))
    ]
    fields, xweights, yweights = _fit_two_sets(
        canals, given, pd.concat([left, right], axis=1), sides
    )
    return CanalsResult(**fields, xweights=xweights, yweights=yweights)


def criminals(
    x: Any,
    y: Any,
    ndim: int | None = None,
    xknots: Any = None,
    xdegrees: Any = 2,
    xordinal: Any = True,
    xties: Any = "s",
    xmissing: Any = "m",
    xactive: Any = True,
    xcopies: Any = 1,
    itmax: int = 1000,
    eps: float = 1e-6,
    verbose: bool = False,
    *,
    xlevels: Any = None,
) -> CriminalsResult:
    """Discriminant analysis of the groups `y` on transformed predictors `x`.

    The options are those of `canals`. With ``xlevels="metric"`` the result is that of R's
    ``MASS::lda``.

    >>> import pyhomals as ph
    >>> iris = ph.datasets.load("iris")
    >>> ph.gifi.criminals(iris.iloc[:, :4], iris["Species"], xlevels="metric").evals.round(7)
    array([0.9698722, 0.2220266])
    """
    given = dict(locals())
    left, right = two_tables(x, y)
    one_column("y", right)
    groups = grouping_term(terms.checked_columns(right, 1)[0])
    n_rows, n_groups = len(left), groups.column.variable.size
    if n_groups > min(n_rows / 2, MAX_DIMENSIONS):
        raise PyhomalsError(
            f"y has {n_groups:,} groups in {n_rows:,} rows; the limit is half the rows, and "
            f"{MAX_DIMENSIONS:,}. For a measurement, use morals."
        )
    sides = [side_terms(terms.checked_columns(left, 1), given, "x", exact=True), [groups]]
    fields, weights, _ = _fit_two_sets(criminals, given, pd.concat([left, right], axis=1), sides)
    between = fields["cancors"] ** 2
    if between[0] > 1 - _NO_VARIANCE_WITHIN:
        warn(
            "The transformed predictors separate the groups perfectly, so the sizes of scaling, "
            "scores and svd mean nothing. Drop any predictor that restates y, or use fewer knots.",
            DataWarning,
        )
    within = np.maximum(1 - between, 1e-12) / (n_rows - n_groups)
    ratios = np.sqrt(between / (n_groups - 1) / within)
    return CriminalsResult(**fields, xweights=weights / np.sqrt(within), svd=ratios, evals=between)


def _fit_two_sets(
    function: Callable[..., Any],
    given: dict[str, Any],
    frame: pd.DataFrame,
    sides: Sequence[list[Term]],
) -> tuple[dict[str, Any], pd.DataFrame, pd.DataFrame]:
    """The common fields, and each side's weights for variates of length 1."""
    most = min(sum(term.copies for term in side if term.active) for side in sides)
    ndim = max(min(most, 2), 1)
    if given["ndim"] is not None:
        ndim = options.whole_number("ndim", given["ndim"], 1, MAX_DIMENSIONS)
    if ndim > most > 0:
        raise unsupported_dimensions(ndim, most, "the smaller set has no more copies")
    n_left, chosen = len(sides[0]), [*sides[0], *sides[1]]
    sets = [list(range(n_left)), list(range(n_left, len(chosen)))]
    fit = fit_terms(frame, chosen, sets, ndim, given, exact=True)

    weights, cancors = _unit_weights(fit)
    labels, split = (fit.rhat.index, dimension_labels(ndim)), fit.system.copies[:n_left].sum()
    scores = fit.solution.object_scores * len(frame) ** 0.5
    fields = {
        **fit.common_fields(),
        "cancors": cancors,
        "objectscores": pd.DataFrame(scores, frame.index, labels[1]),
        "loadings": pd.DataFrame(fit.correlations_with_scores, *labels),
        "ndim": ndim,
        "call": call_text(function.__name__, inspect.signature(function), given),
        "_n_left": n_left,
    }
    labelled = pd.DataFrame(weights, *labels)
    return fields, labelled.iloc[:split], labelled.iloc[split:]


def _unit_weights(fit: Fit) -> tuple[Floats, Floats]:
    """Each set's scores have the squared length of the eigenvalue, which is (1 + rho) / 2."""
    system = fit.system
    loadings = (fit.solution.loadings * system.active[:, None, None])[system.used]
    eigenvalues = (loadings * fit.correlations_with_scores).sum(axis=0) / 2
    cancors = (2 * eigenvalues - 1).clip(0, 1)
    if (supported := int(np.count_nonzero(cancors > _NO_CORRELATION))) < system.ndim:
        raise unsupported_dimensions(system.ndim, supported, "the other correlations are 0")
    return loadings / np.sqrt(eigenvalues), cancors


def _in_own_units(weights: pd.DataFrame, parts: Sequence[fitted.Transformed]) -> pd.DataFrame:
    """The weights times each copy's spread over its variable's: the slope, if it is linear."""
    slopes = []
    for part in parts:
        values = part.term.column.by_row()
        answered, spread = ~np.isnan(values), np.nanstd(values)
        slopes.append(part.by_cell[part.cells[answered]].std(axis=0) / (spread or 1))
    return weights.mul(np.concatenate(slopes), axis=0)
