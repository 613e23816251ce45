"""A fit of either solver in one form, and the same model fitted to other rows."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.classic.design import Design
from pyhomals.classic.exact_solver import solve_exactly
from pyhomals.classic.problem import Model, with_sets_blanked
from pyhomals.classic.result import HomalsResult
from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.coding import Variable
from pyhomals.core.errors import PyhomalsError
from pyhomals.core.results import dimension_labels
from pyhomals.core.screening import require_variation
from pyhomals.gifi.component_results import ComponentResult, OveralsResult
from pyhomals.splines import fitted, optimum
from pyhomals.splines.solver import Controls
from pyhomals.splines.spaces import Space, Term
from pyhomals.splines.system import System


@dataclass(frozen=True)
class Estimates:
    """One solution, for scores of variance 1. The lists have an entry for each variable.

    Attributes
    ----------
    transformations, loadings : (categories, copies) and (copies, p)
        A category that the rows lack has NaN.
    eigenvalues : (p,)
        On the scale of PCA: at most the number of active sets.
    """

    scores: Floats
    transformations: list[Floats]
    loadings: list[Floats]
    eigenvalues: Floats
    converged: bool = True

    @property
    def categories(self) -> list[Floats]:
        return [z @ a for z, a in zip(self.transformations, self.loadings, strict=True)]


class Analysis(ABC):
    """`variables` hold the rows that have scores, and `sets` the places of the active variables.

    `listed` says which variables have categories worth a table; a spline's values are not.
    """

    variables: list[Variable]
    sets: list[list[int]]
    listed: list[bool]
    estimates: Estimates
    index: pd.Index
    weights: Floats | None = None
    # Whether `refit` takes case weights, so that equal rows need fitting only once.
    merges_rows = False

    @property
    def names(self) -> list[Hashable]:
        return [variable.name for variable in self.variables]

    @cached_property
    def active(self) -> list[int]:
        return sorted(place for places in self.sets for place in places)

    @cached_property
    def counts(self) -> list[Floats]:
        return [variable.counts(self.weights) for variable in self.variables]

    @property
    def dimensions(self) -> pd.Index:
        return dimension_labels(len(self.estimates.eigenvalues))

    def category_index(self, places: Sequence[int]) -> pd.MultiIndex:
        """Labels go as text, or the 1 of one variable and the True of another would be one."""
        chosen = [self.variables[place] for place in places]
        pairs = [(each.name, text) for each in chosen for text in each.texts()]
        return index_of(pairs, ["variable", "category"])

    def require_rows(self, function: str) -> None:
        if not len(self.index):
            raise PyhomalsError(f"{function} needs the rows in memory. Fit data.compute().")

    def require_no_sets(self, function: str) -> None:
        if any(len(places) > 1 for places in self.sets):
            raise PyhomalsError(f"{function} is not defined for a fit with sets of variables.")

    def refit(self, rows: Sequence[Ints], weights: Floats | None, warm: bool) -> Estimates:
        """The optimum for these rows of each variable. With `warm`, the one nearest to the fit."""
        taken = [each.at_rows(own) for each, own in zip(self.variables, rows, strict=True)]
        kept: list[Ints] = [np.flatnonzero(each.counts()) for each in taken]
        # An inactive variable that is constant here must not cost the others their resample.
        idle = [at for at, own in enumerate(kept) if len(own) < 2 and at not in self.active]
        for place in idle:
            kept[place] = np.arange(2)
            taken[place] = replace(taken[place], codes=np.arange(len(rows[0])) % 2)
        variables = [each.with_categories(own) for each, own in zip(taken, kept, strict=True)]
        require_variation(variables)
        found = self._solve(variables, kept, weights, rows[0] if warm else None)
        whole = []
        for variable, own, values in zip(self.variables, kept, found.transformations, strict=True):
            whole.append(np.full((variable.size, values.shape[1]), np.nan))
            whole[-1][own] = values
        loadings = [own * np.nan if at in idle else own for at, own in enumerate(found.loadings)]
        return replace(found, transformations=whole, loadings=loadings)

    @abstractmethod
    def _solve(
        self, variables: list[Variable], kept: list[Ints], weights: Floats | None, rows: Ints | None
    ) -> Estimates:
        """`rows` are given where the fit's own solution is to be the only start."""


class Classic(Analysis):
    merges_rows = True

    def __init__(self, fit: HomalsResult) -> None:
        names, dimensions = list(fit.catscores), dimension_labels(fit.ndim)
        in_memory = isinstance(fit.objscores, pd.DataFrame)
        scores = fit.objscores[dimensions].to_numpy() if in_memory else np.zeros((0, fit.ndim))
        placed = ~np.isnan(scores[:, 0])
        self.fit, self.listed = fit, [True] * len(names)
        self.index = fit.objscores.index[placed] if in_memory else pd.Index([])
        self.variables = [variable.at_rows(placed) for variable in fit._variables]
        self.weights = None if fit.weights is None else fit.weights[placed]
        sets = [[names.index(name) for name in members] for members in fit.sets]
        self._plain = Model(fit.ndim, [], fit.level.tolist(), fit.active.tolist(), sets)
        self.sets = self._plain.active_sets
        self.estimates = Estimates(
            scores[placed],
            [fit.low_rank[name].to_numpy() for name in names],
            [fit.loadings[name][dimensions].to_numpy() for name in names],
            fit.eigenvalues.to_numpy() * len(self.sets),
        )
        self._start = self.estimates.categories

    @cached_property
    def model(self) -> Model:
        """A result does not say which ranks were given, but only a free variable has a mean."""
        ranks: list[int | None] = []
        for counts, values in zip(self.counts, self.estimates.transformations, strict=True):
            free = np.abs(counts @ values).max() > 1e-9 * counts.sum()
            ranks.append(None if free else values.shape[1])
        return replace(self._plain, ranks=ranks)

    def _solve(
        self, variables: list[Variable], kept: list[Ints], weights: Floats | None, rows: Ints | None
    ) -> Estimates:
        fit, sample = self.fit, with_sets_blanked(variables, self.model, weights).fitted_part()
        starts = [[start[own] for start, own in zip(self._start, kept, strict=True)]]
        found = solve_exactly(
            Design(sample, self.model),
            self.model,
            fit.eps,
            fit.itermax,
            verbose=0,
            guesses=() if rows is None else starts,
            usual_starts=rows is None,
            factored=False,
        )
        return Estimates(
            found.object_scores,
            [each.transformation for each in found.variables],
            [each.loadings for each in found.variables],
            found.eigenvalues * len(self.sets),
            found.converged,
        )


class Gifi(Analysis):
    def __init__(self, fit: ComponentResult) -> None:
        self._parts, self.index = fit._parts, fit.objectscores.index
        self._controls = Controls(
            int(fit._options.get("itmax", 1000)), fit._options.get("eps", 1e-6), False
        )
        self.variables = [part.term.column.variable for part in fit._parts]
        self.listed = [part.term.is_categorical for part in fit._parts]
        self.sets = [[place] for place, part in enumerate(fit._parts) if part.term.active]
        scores = fit.objectscores[dimension_labels(fit.ndim)].to_numpy()
        active = np.repeat(
            [part.term.active for part in fit._parts], [len(part.loadings) for part in fit._parts]
        )
        values = np.linalg.eigvalsh(fit.rhat.to_numpy()[active][:, active])[::-1]
        own = _of_parts(fit._parts, scores, values[: fit.ndim], True)
        # R's weights lag half an iteration behind its loadings, which are these correlations.
        unit = own.scores / len(scores) ** 0.5
        loadings = [part.by_cell[part.cells].T @ unit for part in fit._parts]
        self.estimates = replace(own, loadings=loadings)

    def _solve(
        self, variables: list[Variable], kept: list[Ints], weights: Floats | None, rows: Ints | None
    ) -> Estimates:
        spaces, starts = [], []
        for part, variable, own in zip(self._parts, variables, kept, strict=True):
            spaces.append(space := Space(_on_rows(part.term, variable, own), lone_maximum=True))
            if rows is not None:
                starts.append(np.zeros((space.cells.size, len(part.loadings))))
                starts[-1][space.cells.codes] = part.by_cell[part.cells[rows]]
        system = System(spaces, self.sets, len(self.dimensions), alternating=False)
        found = optimum.minimise(system, self._controls, first=starts or None)
        values = (found.loadings[system.active] ** 2).sum(axis=(0, 1))
        parts = fitted.transformed(system, found)
        return _of_parts(parts, found.object_scores, values, found.converged)


def _on_rows(term: Term, variable: Variable, kept: Ints) -> Term:
    column = replace(term.column, variable=variable, values=term.column.values[kept])
    knots = column.values[1:-1] if term.is_categorical and term.degree == 1 else term.knots
    return replace(term, column=column, knots=knots)


def _of_parts(
    parts: Sequence[fitted.Transformed], scores: Floats, eigenvalues: Floats, converged: bool
) -> Estimates:
    return Estimates(
        scores / np.sqrt((scores**2).mean(axis=0)),
        [part.by_category(part.by_cell) * len(scores) ** 0.5 for part in parts],
        [part.loadings for part in parts],
        eigenvalues,
        converged,
    )


def index_of(keys: Sequence[tuple[Any, ...]], names: list[str]) -> pd.MultiIndex:
    """With levels in the order of the keys, so that pandas looks them up without a warning."""
    columns = (pd.Series([key[at] for key in keys], dtype=object) for at in range(len(names)))
    codes, levels = zip(*(column.factorize() for column in columns), strict=True)
    return pd.MultiIndex(levels, codes, names=names)


def analysis_of(fit: Any, function: str) -> Analysis:
    if isinstance(fit, ComponentResult) and not isinstance(fit, OveralsResult):
        return Classic(fit._options["passive"]) if "passive" in fit._options else Gifi(fit)
    if not isinstance(fit, HomalsResult):
        raise PyhomalsError(
            f"{function} needs a fit of homals(exact=True), gifi.princals or gifi.homals; got a "
            f"{type(fit).__name__}."
        )
    if not fit.exact:
        raise PyhomalsError(
            f"{function} needs a fit with exact=True, since R's scores and eigenvalues are on "
            "scales of their own."
        )
    return Classic(fit)
