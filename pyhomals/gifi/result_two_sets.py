"""The labelled results of `morals`, `canals` and `criminals`."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats, rows_counted
from pyhomals.core.control import Control
from pyhomals.core.errors import PyhomalsError
from pyhomals.gifi import exhibits, printing, projection
from pyhomals.gifi.fields import GifiFields
from pyhomals.gifi.projection import first_set
from pyhomals.gifi.specification import GifiSpecification, Run
from pyhomals.gifi.validation import cross_validated
from pyhomals.gifi.variables import TermOptions, side
from pyhomals.rcompat.text import format_vector
from pyhomals.results.analysis import Analysis
from pyhomals.results.base import Printout, html_view, released_options
from pyhomals.results.contract import Exhibit
from pyhomals.scaling import fitted
from pyhomals.scaling.analysis import TermAnalysis
from pyhomals.scaling.projection import discriminants, untransformed

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class MoralsResult(GifiFields):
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
    f, ntel, history, converged, n_starts, n_best, case_weights
        As for `princals`.
    xknots, yknots, xordinal, yordinal, call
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
    _control: Control
    _exact: bool
    _sides: tuple[TermOptions, ...]

    leading_plots = "transplot resplot"

    def plot(
        self,
        plot_type: str = "transplot",
        var_subset: Any = "all",
        col_lines: Any = None,
        stepvec: Any = None,
        max_plot_array: Any = None,
        **graphical: Any,
    ) -> "Figure":
        """Draw "transplot", with `y` first, or "resplot". The arguments are as for `princals`."""
        from pyhomals.gifi.plots import GifiView

        view = GifiView.of(
            self,
            plot_type,
            graphical,
            (1, 2),
            var_subset=var_subset,
            col_lines=col_lines,
            stepvec=stepvec,
            max_plot_array=max_plot_array,
            response_first=True,
        )
        return view.draw_one_of(["resplot", "transplot"])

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
        return projection.project(
            self._parts, len(self._parts) - 1, self.objectscores, new_data, unseen
        )

    def predict(
        self, newdata: Any = None, *, transformed: bool = False, unseen: str = "warn"
    ) -> "pd.Series[Any]":
        """`y` for the fitted rows or for new ones, in its own units or on the scale of `yhat`."""
        xhat = self.xhat if newdata is None else first_set(self._parts[:-1], newdata, unseen)
        values = xhat.to_numpy() @ self.beta.to_numpy()
        response = self._parts[-1]
        values = values if transformed else untransformed(response, values)
        return pd.Series(values, xhat.index, name=response.name)

    def cv(self, folds: int = 10, verbose: bool = False, *, seed: int | None = None) -> float:
        """See `cv`."""
        xhat, yhat = self.xhat.to_numpy(), self.yhat.to_numpy()
        return cross_validated(self._specification(), xhat, yhat, folds, verbose, seed)

    def summary(self) -> Printout:
        """The fit, and the correlations of the transformed variables."""
        return Printout(f"{self!r}\n\n{printing.table('Correlations', self.rhat)}")

    def __repr__(self) -> str:
        return (
            f"{printing.heading(self)}\n\nCoefficients:\n{format_vector(self.beta.round(4))}\n\n"
            f"Multiple R-squared: {printing.numbers([self.smc], 3)} "
        )

    def _view(self) -> str:
        fit = f"Multiple R-squared: {self.smc:.3f}"
        return html_view(*printing.heading(self).split("\n"), self.beta.to_frame("beta"), fit)

    def variable_loadings(self) -> pd.DataFrame:
        return self.beta.to_frame("beta").rename_axis("variable")

    def _roles(self) -> list[str]:
        return ["predictor"] * (len(self._parts) - 1) + ["response"]

    def exhibits(self) -> list[Exhibit]:
        return exhibits.of_regression(self.beta, self.rhat, self.smc, self._parts[-1].name)

    def r_function(self) -> str:
        return "morals"

    def is_exact(self) -> bool:
        return self._exact

    def analysis(self, function: str) -> Analysis:
        # A variate of length 1 has the loadings over the root of half the eigenvalue.
        sign = np.sign(self._parts[-1].loadings[-1])
        analysis = _of_two_sets(self, np.sqrt([self.smc]), len(self._parts) - 1)
        return analysis.with_coefficients(
            self.beta, lambda values: sign * (values - 1) / np.sqrt(values / 2)
        )

    def _specification(self) -> GifiSpecification:
        terms = [part.term for part in self._parts]
        sets = [list(range(len(terms) - 1)), [len(terms) - 1]]
        return GifiSpecification(
            self.data,
            terms,
            sets,
            1,
            Run(self._control, self._exact, self.case_weights, r_version=self.r_version),
            self._sides,
        )

    def _to_format_3(self, stored: dict[str, Any]) -> None:
        released = {"yactive": True, "ycopies": 1, **released_options(stored)}
        names = ["knots", "degrees", "ordinal", "ties", "missing", "active", "copies"]
        sides = (side(prefix, *(released[prefix + name] for name in names)) for prefix in "xy")
        stored.update(_exact=bool(released["exact"]), _sides=tuple(sides))


@dataclass(frozen=True, eq=False, repr=False)
class TwoSetResult(GifiFields):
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
    rhat, f, ntel, history, converged, n_starts, n_best, case_weights, ndim, call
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
    # Pickles of format 2 lack it.
    _control: Control = field(default=Control(1000, 1e-6), kw_only=True)

    @cached_property
    def xhat(self) -> pd.DataFrame:
        return fitted.by_row("xhat", self._parts[: self._n_left], self.objectscores.index)

    def project(self, new_data: Any, *, unseen: str = "warn") -> pd.DataFrame:
        """The object scores of new rows; without the columns of `y`, their best guess from `x`."""
        return projection.project(self._parts, self._n_left, self.objectscores, new_data, unseen)

    def __repr__(self) -> str:
        values = printing.numbers(self.cancors, 3)
        return f"{printing.heading(self)}\n\nCanonical correlations: {values} "

    def _view(self) -> str:
        return html_view(*repr(self).split("\n"), self.loadings)

    def _draw(self, plot_type: str, plot_dim: Any, options: dict[str, Any], *more: str) -> "Figure":
        """The arguments of the plot of `princals` are taken out of the graphical ones."""
        from pyhomals.gifi.plots import GifiView

        names = ["var_subset", "col_scores", "col_loadings", "col_lines", "cex_scores"]
        names += ["cex_loadings", "stepvec", "max_plot_array", "expand"]
        own = {name: options.pop(name) for name in names if name in options}
        types = [*more, "loadplot", "biplot", "objplot", "transplot"]
        return GifiView.of(self, plot_type, options, plot_dim, **own).draw_one_of(types)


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

    leading_plots = "loadplot objplot transplot"

    def plot(
        self, plot_type: str = "loadplot", plot_dim: Sequence[int] | int = (1, 2), **options: Any
    ) -> "Figure":
        """Draw "loadplot", "biplot", "objplot" or "transplot", with the arguments of `princals`."""
        return self._draw(plot_type, plot_dim, options)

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
        return self.xhat @ self.xweights * self._parts[0].total ** 0.5

    @cached_property
    def yscores(self) -> pd.DataFrame:
        return self.yhat @ self.yweights * self._parts[0].total ** 0.5

    def analysis(self, function: str) -> Analysis:
        analysis = _of_two_sets(self, self.cancors, self._n_left)
        weights = [self.xweights, self.yweights]
        return analysis.with_coefficients(np.vstack(weights), lambda values: np.sqrt(2 / values))

    def _roles(self) -> list[str]:
        return ["in set x" if at < self._n_left else "in set y" for at in range(len(self._parts))]

    def exhibits(self) -> list[Exhibit]:
        return exhibits.of_two_sets(self.cancors, self.xweights, self.yweights)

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

    roles = GifiFields.roles._replace(objects="scores")
    leading_plots = "groupplot loadplot transplot"

    def plot(
        self, plot_type: str = "groupplot", plot_dim: Sequence[int] | int = (1, 2), **options: Any
    ) -> "Figure":
        """Draw "groupplot", the discriminants by group, or one of the types of `canals`."""
        return self._draw(plot_type, plot_dim, options, "groupplot")

    @cached_property
    def scaling(self) -> pd.DataFrame:
        return _in_own_units(self.xweights, self._parts[: self._n_left])

    @cached_property
    def scores(self) -> pd.DataFrame:
        return self.xhat @ self.xweights

    @cached_property
    def groupmeans(self) -> pd.DataFrame:
        groups = self._parts[-1].term.column.variable
        weighted = self.scores.mul(1 if self.case_weights is None else self.case_weights, axis=0)
        sums = weighted.groupby(groups.codes).sum().set_axis(groups.labels)
        return sums.div(groups.counts(self.case_weights), axis=0)

    def predict(self, newdata: Any = None, *, unseen: str = "warn") -> "pd.Series[Any]":
        """The likeliest group of each fitted or new row, by the rule of ``MASS::lda``."""
        xhat = self.xhat if newdata is None else first_set(self._parts[:-1], newdata, unseen)
        groups = self._parts[-1].term.column.variable
        scores = xhat.to_numpy() @ self.xweights.to_numpy()
        codes = discriminants(
            scores, self.groupmeans.to_numpy(), groups.counts(self.case_weights)
        ).argmax(axis=1)
        return pd.Series(groups.labels.take(codes), xhat.index, name=groups.name)

    def analysis(self, function: str) -> Analysis:
        analysis, total = _of_two_sets(self, self.cancors, self._n_left), self._parts[0].total
        rows = rows_counted(self.case_weights, len(self.objectscores))
        freedom = total * (1 - analysis.variables[-1].size / rows)
        return analysis.with_coefficients(
            self.xweights,
            lambda values: np.sqrt(2 / values * freedom / (values * (2 - values)).clip(1e-12)),
        )

    def textbook(self) -> Analysis:
        """Its report correlates the variables with the discriminants, which are its scores."""
        analysis: Any = self.analysis("report")
        weights = analysis.row_weights / analysis.row_weights.sum()
        scores = self._scores_only().to_numpy()
        weighted = weights[:, None] * scores / np.sqrt(weights @ scores**2)
        correlations = [
            values[cells.codes].T @ weighted
            for values, cells in zip(analysis.by_cell, analysis.cells, strict=True)
        ]
        analysis.estimates = replace(analysis.estimates, correlations=correlations)
        return analysis

    def _roles(self) -> list[str]:
        return ["predictor"] * self._n_left + ["groups"]

    def exhibits(self) -> list[Exhibit]:
        groups = self._parts[-1].term.column.variable
        found = groups.labels.get_indexer(pd.Index(self.predict()))
        classified = exhibits.confusion(groups, found, self.case_weights)
        return exhibits.of_groups(self.cancors, classified, self.groupmeans, self.xweights)

    def summary(self) -> Printout:
        """The fit, with its coefficients and the group means."""
        tables = {"Coefficients": self.scaling, "Group means": self.groupmeans}
        return Printout("\n\n".join([repr(self), *map(printing.table, tables, tables.values())]))


def _of_two_sets(fit: GifiFields, correlations: Floats, n_left: int) -> TermAnalysis:
    return TermAnalysis(
        fit._parts,
        fit.objectscores,
        fit._control,
        1 + correlations,
        [range(n_left), range(n_left, len(fit._parts))],
    )


def _in_own_units(weights: pd.DataFrame, parts: Sequence[fitted.Transformed]) -> pd.DataFrame:
    """The weights times each copy's spread over its variable's: the slope, if it is linear."""
    slopes = []
    for part in parts:
        values = part.term.column.by_row()
        answered = ~np.isnan(values)
        both = np.column_stack([values, part.by_cell[part.cells]])[answered]
        own = None if part.weights is None else part.weights[answered]
        spread, *spreads = np.sqrt(np.cov(both.T, aweights=own, ddof=0).diagonal())
        slopes.append(np.divide(spreads, spread or 1))
    return weights.mul(np.concatenate(slopes), axis=0)


def checked_regression(fit: object) -> MoralsResult:
    if not isinstance(fit, MoralsResult):
        raise PyhomalsError(f"cv needs the result of morals(); got a {type(fit).__name__}.")
    return fit
