"""The labelled results of `homals`, `princals` and `overals`."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyhomals.classic.analysis import HomalsAnalysis
from pyhomals.classic.evidence import PASSIVE
from pyhomals.classic.prediction import HomalsPrediction
from pyhomals.classic.result import HomalsResult
from pyhomals.core.arrays import Floats
from pyhomals.core.control import Control
from pyhomals.core.errors import PyhomalsError
from pyhomals.findings import Evidence
from pyhomals.findings.finding import Remedy, option
from pyhomals.gifi import printing
from pyhomals.gifi.fields import GifiFields
from pyhomals.gifi.specification import GifiSpecification, Run, obstacle_to_passive
from pyhomals.gifi.utilities import numeric_table
from pyhomals.results.analysis import Analysis
from pyhomals.results.base import (
    ByVariable,
    Printout,
    dimension_labels,
    html_view,
    released_options,
)
from pyhomals.results.contract import Exhibit, stacked_copies
from pyhomals.scaling import fitted, projection
from pyhomals.scaling.analysis import TermAnalysis
from pyhomals.splines.prediction import nearest_categories
from pyhomals.tables.streaming import sampled

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class PassiveAnalysis(HomalsAnalysis):
    """`princals` with missing="passive", which is no MCA even where its variables are binary."""

    homogeneity = False


@dataclass(frozen=True, eq=False, repr=False)
class ComponentResult(GifiFields):
    """A fit of n objects and m variables, with c copies in all, in p dimensions.

    Attributes
    ----------
    objectscores : DataFrame (n, p)
    rhat : DataFrame (c, c)
        The correlations of the transformed variables.
    evals : ndarray (c,)
        The eigenvalues of `rhat`.
    quantifications : dict of DataFrame
        A variable's scores by category, or for a spline by basis function (B1, B2, ...). Rows for
        missing answers come last, under "NA".
    dmeasures : dict of DataFrame (p, p)
        Discrimination matrices.
    lambda_ : DataFrame (p, p)
        Their mean.
    f, ntel, history, converged
        The loss, the number of iterations, the loss at each, and whether it settled.
    n_starts, n_best : int or None
        The starts that were tried, and those that reached this loss. Older pickles have None.
    case_weights : ndarray (n,) or None
    data, ndim, knots, degrees, ordinal, normobj_z, exact, r_version, call
    scoremat, datanum : DataFrame (n, m)
        Each variable's scores on the first dimension, and the data as numbers. Built on first use.
    """

    objectscores: pd.DataFrame
    rhat: pd.DataFrame
    evals: Floats
    quantifications: ByVariable
    dmeasures: ByVariable
    lambda_: pd.DataFrame
    f: float
    ntel: int
    history: Floats
    converged: bool
    data: pd.DataFrame
    ndim: int
    knots: dict[Hashable, Floats]
    degrees: "pd.Series[int]"
    ordinal: "pd.Series[bool]"
    normobj_z: bool
    exact: bool
    call: str
    _parts: list[fitted.Transformed]
    _control: Control
    # For Dask data, its rows. Each part then has one row for each of its cells.
    _n_rows: int = field(default=0, kw_only=True)
    # With missing="passive", the fit of `pyhomals.homals` that this one labels.
    _passive: HomalsResult | None = field(default=None, kw_only=True)

    @cached_property
    def scoremat(self) -> pd.DataFrame:
        self._require_rows("scoremat")
        columns = [(part.by_cell @ part.loadings[:, 0])[part.cells] for part in self._parts]
        return pd.DataFrame(np.column_stack(columns), self.objectscores.index, self.degrees.index)

    @cached_property
    def datanum(self) -> pd.DataFrame:
        self._require_rows("datanum")
        columns = [part.term.column for part in self._parts]
        return numeric_table(columns, self.objectscores.index, self.degrees.index)

    def project(self, new_data: Any, *, unseen: str = "warn") -> pd.DataFrame:
        """The object scores of new rows. The arguments are as for a fit of `pyhomals.homals`."""
        if self._parts[0].contributions is not None:
            length = self._parts[0].total ** 0.5 if self.normobj_z else 1.0
            return projection.Placing(self._parts, length, unseen)(new_data)
        fitted_scores = self.objectscores[dimension_labels(self.ndim)].to_numpy()
        return projection.project(self._parts, fitted_scores, new_data, unseen)

    def predict(self, newdata: Any = None, *, unseen: str = "warn") -> HomalsPrediction:
        """Assign each object, or each new row, to the nearest category of each variable."""
        if newdata is None:
            self._require_rows("classification of all its rows")
        shown = self._in_memory()
        return nearest_categories(shown._parts, shown.objectscores, newdata, unseen)

    def _require_rows(self, name: str) -> None:
        if self._n_rows:
            raise PyhomalsError(
                f"A fit of Dask data has no {name}. Fit data.compute(), or use project and "
                "predict on some rows."
            )

    def _in_memory(self) -> "GifiFields":
        return self._sampled if self._n_rows else self

    @cached_property
    def _sampled(self) -> "ComponentResult":
        rows = sampled(self.data, self._n_rows)
        answers, parts = projection.answers_to(self._parts, rows, "ignore"), []
        for part, own in zip(self._parts, answers, strict=True):
            variable = replace(part.term.column.variable, codes=own.codes)
            term = replace(part.term, column=replace(part.term.column, variable=variable))
            weights = np.full(len(rows), part.total / len(rows))
            parts.append(
                replace(part, term=term, cells=own.codes % len(part.by_cell), weights=weights)
            )
        scores = self.project(rows, unseen="ignore")
        return replace(self, objectscores=scores, data=rows, _parts=parts, _n_rows=0)

    def __repr__(self) -> str:
        values = printing.numbers(self.evals[: self.ndim], 3)
        return f"{printing.heading(self)}\n\nEigenvalues: {values} "

    def _view(self) -> str:
        return html_view(*printing.heading(self).split("\n"), self._importance())

    def category_points(self) -> ByVariable:
        plain = all(part.term.is_categorical for part in self._parts)
        return self.quantifications if plain else super().category_points()

    def evidence(self) -> Evidence:
        return replace(super().evidence(), n_rows=self._n_rows)

    def _for_gaps(self) -> Remedy:
        if (
            self._n_rows
            or not self.r_function()
            or obstacle_to_passive([part.term for part in self._parts])
        ):
            return option("Fit without their rows", "missing", "drop", "--gaps")
        return PASSIVE

    def is_exact(self) -> bool:
        return self.exact

    def analysis(self, function: str) -> Analysis:
        if self._passive:
            is_mca = self.r_function() == "homals"
            return (HomalsAnalysis if is_mca else PassiveAnalysis)(self._passive)
        active = [part.term.active for part in self._parts for _ in part.loadings]
        values = np.linalg.eigvalsh(self.rhat.to_numpy()[active][:, active])[::-1]
        return TermAnalysis(
            self._parts,
            self.objectscores,
            self._control,
            values[: self.ndim],
            homogeneity=self.r_function() == "homals",
        )

    def _specification(self) -> GifiSpecification:
        self._require_rows("form in R")
        terms = [part.term for part in self._parts]
        sets = [[place] for place in range(len(terms))]
        rest = (
            self.ndim,
            Run(self._control, self.exact, r_version=self.r_version),
            (),
            self.normobj_z,
        )
        return GifiSpecification(self.data, terms, sets, *rest)

    def _to_format_3(self, stored: dict[str, Any]) -> None:
        stored["_passive"] = released_options(stored).get("passive")

    def _importance(self) -> pd.DataFrame:
        return printing.importance(
            self.evals, self.evals[: self.ndim] / self.evals.sum(), "Comp", 2
        )

    def _transforms(self) -> ByVariable:
        self._require_rows("transform")
        index = self.objectscores.index
        return {part.name: fitted.by_row("transform", [part], index) for part in self._parts}


@dataclass(frozen=True, eq=False, repr=False)
class GifiHomalsResult(ComponentResult):
    """The fields of `ComponentResult`, and for each variable with r copies:

    Attributes
    ----------
    transform : dict of DataFrame (n, r)
        The transformed variable, centred and of length 1. Built on first use.
    weights : dict of DataFrame (r, p)
    loadings : dict of DataFrame (p, r)
        The correlations of the copies with the object scores.
    """

    weights: ByVariable
    loadings: ByVariable

    leading_plots = "jointplot objplot screeplot"

    def plot(
        self,
        plot_type: str = "jointplot",
        plot_dim: Sequence[int] | int = (1, 2),
        var_subset: Any = "all",
        col_points: Any = None,
        col_scores: Any = None,
        col_lines: Any = None,
        cex_scores: float = 0.8,
        cex_loadings: float = 0.8,
        labels_scores: bool = False,
        stepvec: Any = None,
        max_plot_array: Any = None,
        **graphical: Any,
    ) -> "Figure":
        """Draw "jointplot" (the categories), "biplot", "objplot", "transplot" or "screeplot".

        `col_points` colours the variables, and `labels_scores` names the objects of a biplot. The
        other arguments are those of a `princals` result's plot.
        """
        from pyhomals.gifi.plots import GifiView

        view = GifiView.of(
            self._in_memory(),
            plot_type,
            graphical,
            plot_dim,
            var_subset=var_subset,
            col_lines=col_lines,
            stepvec=stepvec,
            max_plot_array=max_plot_array,
            col_scores=col_scores,
            cex_scores=cex_scores,
            cex_loadings=cex_loadings,
            col_points=col_points,
            labels_scores=labels_scores,
            as_points=True,
        )
        return view.draw_one_of(["jointplot", "biplot", "screeplot", "transplot", "objplot"])

    @cached_property
    def transform(self) -> ByVariable:
        return self._transforms()

    def summary(self) -> Printout:
        """The variance that each dimension accounts for."""
        return Printout(printing.importance_text(self._importance()))

    def variable_loadings(self) -> pd.DataFrame:
        return stacked_copies({name: table.T for name, table in self.loadings.items()})

    def r_function(self) -> str:
        return "homals"

    def _importance(self) -> pd.DataFrame:
        return printing.importance(self.evals, self.evals[: self.ndim] / self.evals.sum(), "Dim", 4)


@dataclass(frozen=True, eq=False, repr=False)
class PrincalsResult(ComponentResult):
    """The fields of `ComponentResult`, and:

    Attributes
    ----------
    transform : DataFrame (n, c)
        The transformed variables, centred and of length 1; as in R, a dict by variable if
        `copies` was given for each. Built on first use.
    weights, loadings : DataFrame (c, p)
        The copies' coefficients, and their correlations with the object scores.
    copies : Series (m,)
    """

    weights: pd.DataFrame
    loadings: pd.DataFrame
    _by_variable: bool

    leading_plots = "loadplot biplot screeplot transplot"

    def plot(
        self,
        plot_type: str = "loadplot",
        plot_dim: Sequence[int] | int = (1, 2),
        var_subset: Any = "all",
        col_scores: Any = None,
        col_loadings: Any = None,
        col_lines: Any = None,
        cex_scores: float = 0.8,
        cex_loadings: float = 0.8,
        stepvec: Any = None,
        max_plot_array: Any = None,
        expand: float = 1,
        **graphical: Any,
    ) -> "Figure":
        """Draw "loadplot", "biplot", "jointplot", "objplot", "transplot" or "screeplot".

        Parameters
        ----------
        plot_dim : dimensions, counted from 1
            In a "transplot", the copies to show.
        var_subset : variables by name or by position counted from 1
        col_scores, col_loadings, col_lines : colours, optional
            Of the objects, the arrows, and the curves.
        cex_scores, cex_loadings : float
            The sizes of their labels.
        stepvec : bool, or one for each variable shown, optional
            Whether a transformation is drawn as steps.
        max_plot_array : (rows, columns), optional
            Sets the columns of the grid, which has as many rows as it needs.
        expand : float
            Lengthens the arrows of a "biplot" or "jointplot".
        **graphical
            main, xlab, ylab, xlim, ylim, leg_pos, identify, asp, cex, pch, lwd and ax, as for the
            plots of `pyhomals.homals`. In a "transplot", `main` may hold a title for each panel.
        """
        from pyhomals.gifi.plots import GifiView

        view = GifiView.of(
            self._in_memory(),
            plot_type,
            graphical,
            plot_dim,
            var_subset=var_subset,
            col_lines=col_lines,
            stepvec=stepvec,
            max_plot_array=max_plot_array,
            col_scores=col_scores,
            cex_scores=cex_scores,
            cex_loadings=cex_loadings,
            col_loadings=col_loadings,
            expand=expand,
        )
        return view.draw_one_of(
            ["biplot", "loadplot", "screeplot", "transplot", "jointplot", "objplot"]
        )

    @cached_property
    def transform(self) -> pd.DataFrame | ByVariable:
        if self._by_variable or self._n_rows:
            return self._transforms()
        return fitted.by_row("transform", self._parts, self.objectscores.index)

    @cached_property
    def copies(self) -> "pd.Series[int]":
        return pd.Series([part.term.copies for part in self._parts], self.degrees.index)

    def summary(self, digits: int = 3, cutoff: float = 0.1, sort: bool = True) -> Printout:
        """The loadings, blank below `cutoff` and sorted by dimension, and the variance."""
        loadings = printing.loadings_text(self.loadings, digits, cutoff, sort)
        return Printout(f"{loadings}\n\n{printing.importance_text(self._importance())}")

    def r_function(self) -> str | None:
        return "princals"

    def _specification(self) -> GifiSpecification:
        return replace(super()._specification(), copies_listed=self._by_variable)

    def _importance(self) -> pd.DataFrame:
        if not self._passive:
            return super()._importance()
        analysis = self.analysis("summary")
        return printing.importance(self.evals, analysis.accounted() / len(analysis.sets), "Comp", 2)


@dataclass(frozen=True, eq=False, repr=False)
class OveralsResult(PrincalsResult):
    """The fields of `PrincalsResult`, and:

    Attributes
    ----------
    sets : list of lists of names
        The active variables of each set.
    set_fit : DataFrame (sets, p)
        The squared multiple correlation of each dimension with each set.
    set_evals : ndarray (p,)
        Their mean over the sets. With two sets, twice this minus 1 is the canonical correlation.
    """

    sets: list[list[Hashable]]
    set_fit: pd.DataFrame
    set_evals: Floats

    leading_plots = "loadplot objplot transplot"

    def summary(self, digits: int = 3, cutoff: float = 0.1, sort: bool = False) -> Printout:
        """The loadings, blank below `cutoff`, and the fit of each set."""
        loadings = printing.loadings_text(self.loadings, digits, cutoff, sort)
        return Printout(f"{loadings}\n\n{printing.table('Fit by set', self.set_fit)}")

    def __repr__(self) -> str:
        values = printing.numbers(self.set_evals, 3)
        return f"{printing.heading(self)}\n\nMean fit of the sets: {values} "

    def _roles(self) -> list[str]:
        return fitted.set_roles(self._parts, self.sets)

    def exhibits(self) -> list[Exhibit]:
        by_set = self.set_fit.rename_axis("set")
        return [
            Exhibit(
                "Fit of the sets",
                "The share of each dimension that a set predicts. Near 1 in every set, the "
                "dimension is something that all sets have in common.",
                pd.concat([by_set, by_set.mean().to_frame("mean").T]).rename_axis("set"),
            ),
            Exhibit(
                "Weights",
                "The coefficients with which a set's variables predict the dimension.",
                self.weights.rename_axis("variable"),
            ),
        ]

    def r_function(self) -> None:
        return None

    def analysis(self, function: str) -> Analysis:
        names = [part.name for part in self._parts]
        sets = [list(map(names.index, own)) for own in self.sets]
        analysis = TermAnalysis(
            self._parts, self.objectscores, self._control, self.set_evals * len(sets), sets
        )
        return analysis.with_coefficients(self.weights, np.ones_like, canonical=False)

    def _importance(self) -> pd.DataFrame:
        return self.set_fit
