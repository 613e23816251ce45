"""The labelled results of `homals`, `princals` and `overals`."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.classic.prediction import HomalsPrediction
from pyhomals.core.arrays import Floats, consecutive_slices
from pyhomals.core.results import Printout, Result, dimension_labels, html_view
from pyhomals.gifi import plot_api, printing
from pyhomals.gifi.fitting import Fit
from pyhomals.gifi.utilities import numeric_table
from pyhomals.splines import fitted, projection
from pyhomals.splines.spaces import Space

ByVariable = dict[Hashable, pd.DataFrame]


@dataclass(frozen=True, eq=False, repr=False)
class ComponentResult(Result):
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
    data, ndim, knots, degrees, ordinal, normobj_z, exact, call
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
    _options: dict[str, Any]

    @cached_property
    def scoremat(self) -> pd.DataFrame:
        columns = [(part.by_cell @ part.loadings[:, 0])[part.cells] for part in self._parts]
        return pd.DataFrame(np.column_stack(columns), self.objectscores.index, self.degrees.index)

    @cached_property
    def datanum(self) -> pd.DataFrame:
        columns = [part.term.column for part in self._parts]
        return numeric_table(columns, self.objectscores.index, self.degrees.index)

    def project(self, new_data: Any, *, unseen: str = "warn") -> pd.DataFrame:
        """The object scores of new rows. The arguments are as for a fit of `pyhomals.homals`."""
        fitted_scores = self.objectscores[dimension_labels(self.ndim)].to_numpy()
        return projection.project(self._parts, fitted_scores, new_data, unseen)

    def predict(self, newdata: Any = None, *, unseen: str = "warn") -> HomalsPrediction:
        """Assign each object, or each new row, to the nearest category of each variable."""
        return projection.classify(self._parts, self.objectscores, newdata, unseen)

    def __repr__(self) -> str:
        values = printing.numbers(self.evals[: self.ndim], 3)
        return f"{printing.heading(self)}\n\nEigenvalues: {values} "

    def _repr_html_(self) -> str:
        return html_view(*printing.heading(self).split("\n"), self._importance())

    def _importance(self) -> pd.DataFrame:
        return printing.importance(self.evals, self.ndim, "Comp", 2)

    def _transforms(self) -> ByVariable:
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

    plot = plot_api.plot_homals

    @classmethod
    def of(cls, fit: Fit, fields: dict[str, Any]) -> "GifiHomalsResult":
        weights, loadings, dimensions = {}, {}, fields["objectscores"].columns
        spans = consecutive_slices(fit.system.copies.tolist())
        for part, span in zip(fit.parts, spans, strict=True):
            copies = fit.rhat.index[span]
            weights[part.name] = pd.DataFrame(part.loadings, copies, dimensions)
            correlations = fit.correlations_with_scores[span]
            loadings[part.name] = pd.DataFrame(correlations.T, dimensions, copies)
        return cls(**fields, weights=weights, loadings=loadings)

    @cached_property
    def transform(self) -> ByVariable:
        return self._transforms()

    def summary(self) -> Printout:
        """The variance that each dimension accounts for."""
        return Printout(printing.importance_text(self._importance()))

    def _importance(self) -> pd.DataFrame:
        return printing.importance(self.evals, self.ndim, "Dim", 4)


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
    """

    weights: pd.DataFrame
    loadings: pd.DataFrame
    _by_variable: bool

    plot = plot_api.plot_princals

    @cached_property
    def transform(self) -> pd.DataFrame | ByVariable:
        if self._by_variable:
            return self._transforms()
        return fitted.by_row("transform", self._parts, self.objectscores.index)

    def summary(self, digits: int = 3, cutoff: float = 0.1, sort: bool = True) -> Printout:
        """The loadings, blank below `cutoff` and sorted by dimension, and the variance."""
        loadings = printing.loadings_text(self.loadings, digits, cutoff, sort)
        return Printout(f"{loadings}\n\n{printing.importance_text(self._importance())}")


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

    @classmethod
    def of(cls, fit: Fit, fields: dict[str, Any]) -> "OveralsResult":
        system, solution = fit.system, fit.solution
        scores = system.scores(solution.transformations, solution.loadings)
        by_variable = system.by_variable(scores * solution.sums)
        by_set = np.array([by_variable[places].sum(axis=0) for places in system.sets])
        numbers = pd.RangeIndex(1, len(by_set) + 1)
        return cls(
            **fields,
            sets=[[fit.parts[place].name for place in places] for places in system.sets],
            set_fit=pd.DataFrame(by_set, numbers, fields["objectscores"].columns),
            set_evals=by_set.mean(axis=0),
        )

    def summary(self, digits: int = 3, cutoff: float = 0.1, sort: bool = False) -> Printout:
        """The loadings, blank below `cutoff`, and the fit of each set."""
        loadings = printing.loadings_text(self.loadings, digits, cutoff, sort)
        return Printout(f"{loadings}\n\n{printing.table('Fit by set', self.set_fit)}")

    def __repr__(self) -> str:
        values = printing.numbers(self.set_evals, 3)
        return f"{printing.heading(self)}\n\nMean fit of the sets: {values} "

    def _importance(self) -> pd.DataFrame:
        return self.set_fit


def component_fields(
    fit: Fit, frame: pd.DataFrame, normobj_z: bool, exact: bool, all_count: bool
) -> dict[str, Any]:
    """With `all_count`, as in R's princals, inactive variables add to `lambda_`."""
    system, names = fit.system, frame.columns.copy()
    dimensions = dimension_labels(system.ndim)
    quantifications, dmeasures = {}, {}
    for space, part in zip(system.spaces, fit.parts, strict=True):
        coefficients = space.coefficients(part.by_cell @ part.loadings)
        labels = function_labels(space, frame.index)
        quantifications[part.name] = pd.DataFrame(coefficients, labels, dimensions)
        dmeasures[part.name] = pd.DataFrame(part.loadings.T @ part.loadings, dimensions, dimensions)
    counted = fit.solution.loadings[system.active | (all_count and not exact)]
    total = np.einsum("jcs,jct->st", counted, counted)
    scores = fit.solution.object_scores * (len(frame) ** 0.5 if normobj_z else 1)
    in_evals = system.active.repeat(system.copies) | (not exact)
    return {
        **fit.common_fields(),
        "objectscores": pd.DataFrame(scores, frame.index.copy(), dimensions),
        "evals": np.linalg.eigvalsh(fit.rhat.to_numpy()[in_evals][:, in_evals])[::-1],
        "quantifications": quantifications,
        "dmeasures": dmeasures,
        "lambda_": pd.DataFrame(
            total / (len(counted) if exact else len(names)), dimensions, dimensions
        ),
        "data": frame.copy(),
        "ndim": system.ndim,
        "knots": {part.name: part.term.knots for part in fit.parts},
        "degrees": pd.Series([part.term.degree for part in fit.parts], names),
        "ordinal": pd.Series([part.term.ordinal for part in fit.parts], names),
        "normobj_z": normobj_z,
        "exact": exact,
    }


def stacked_fields(fit: Fit, copies: Any) -> dict[str, Any]:
    labels = fit.rhat.index, dimension_labels(fit.system.ndim)
    return {
        "weights": pd.DataFrame(fit.solution.loadings[fit.system.used], *labels),
        "loadings": pd.DataFrame(fit.correlations_with_scores, *labels),
        "_by_variable": pd.api.types.is_list_like(copies),
    }


def function_labels(space: Space, rows: pd.Index) -> pd.Index:
    term, variable = space.term, space.term.column.variable
    missing: list[Any] = []
    if variable.has_missing() and term.missing != "a":
        missing = (
            ["NA"] if term.missing == "s" else [f"NA {row}" for row in rows[variable.codes < 0]]
        )
    if term.is_categorical:
        return variable.labels.append(pd.Index(missing)) if missing else variable.labels
    count = space.n_functions - len(missing)
    return pd.Index([f"B{number}" for number in range(1, count + 1)] + missing)
