"""The labelled result of `homals`."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.classic import printing
from pyhomals.classic.missing import with_missing_category
from pyhomals.classic.plots import api as plots
from pyhomals.classic.prediction import HomalsPrediction, classify, classify_new
from pyhomals.classic.problem import Model, Sample
from pyhomals.classic.projection import Scoring, scoring_of
from pyhomals.classic.solution import Solution
from pyhomals.core.arrays import Floats
from pyhomals.core.coding import Variable
from pyhomals.core.limits import check_array_size
from pyhomals.core.matching import new_frame
from pyhomals.core.partitions import is_dask
from pyhomals.core.results import Printout, Result, dimension_labels

ByVariable = dict[Hashable, pd.DataFrame]


@dataclass(frozen=True, eq=False, repr=False)
class HomalsResult(Result):
    """A homogeneity analysis of n objects and m variables in p dimensions.

    A variable has k categories and rank r. ``fit["cat.centroids"]`` works like R's ``$``.

    Attributes
    ----------
    objscores : DataFrame (n, p)
        Object scores. NaN for a row with no active answers.
    catscores, cat_centroids : dict of DataFrame (k, p)
        Category quantifications Y = ZA, and the mean score of each category's objects.
    low_rank, loadings : dict of DataFrame (k, r) and (r, p)
        The transformations Z and their weights A.
    discrim : DataFrame (m, p)
        Discrimination measures.
    eigenvalues : Series (p,)
    loss : float
    niter : int
    history : ndarray (niter,)
        The loss at each iteration.
    converged : bool
        False if `itermax` was reached, or if R's stopping rule ended the fit early.
    rank_vec, level, active : Series (m,)
    sets : list of lists of names
    ndim, eps, itermax, exact, weights, r_version, missing
        As they were given.
    call : str
    dframe, ind_mat, scoremat
        Built on first use.
    """

    objscores: pd.DataFrame
    catscores: ByVariable
    cat_centroids: ByVariable
    loadings: ByVariable
    low_rank: ByVariable
    discrim: pd.DataFrame
    eigenvalues: "pd.Series[float]"
    loss: float
    niter: int
    history: Floats
    converged: bool
    rank_vec: "pd.Series[int]"
    level: "pd.Series[str]"
    active: "pd.Series[bool]"
    sets: list[list[Hashable]]
    ndim: int
    eps: float
    itermax: int
    exact: bool
    weights: Floats | None
    r_version: str
    call: str
    _variables: list[Variable]
    # Pickles of format 1 lack these two.
    missing: str = "passive"
    _coefficients: list[Floats] | None = None

    @cached_property
    def dframe(self) -> pd.DataFrame:
        """The data as analysed, (n, m): Categoricals, with incomplete sets wholly missing."""
        columns = dict(enumerate(variable.categorical() for variable in self._variables))
        return pd.DataFrame(columns, self.objscores.index).set_axis(self.discrim.index, axis=1)

    @cached_property
    def ind_mat(self) -> pd.DataFrame:
        """The indicator matrix, (n, all categories). As in R, a missing value gives NaN."""
        n_rows, n_columns = len(self.objscores), sum(each.size for each in self._variables)
        check_array_size("ind_mat", n_rows, n_columns, "Use dframe, which holds the same facts.")
        cells = np.zeros((n_rows, n_columns))
        names: list[str] = []
        for variable in self._variables:
            own = cells[:, len(names) : len(names) + variable.size]
            own[np.arange(n_rows), variable.codes] = 1
            own[variable.codes < 0] = np.nan
            names += [f"{variable.name}_{text}" for text in variable.texts()]
        return pd.DataFrame(cells, self.objscores.index, names, copy=False)

    @cached_property
    def scoremat(self) -> Floats:
        """The data with each answer replaced by its quantification, (n, m, p). NaN if missing."""
        n_rows, n_variables = len(self.objscores), len(self._variables)
        check_array_size(
            "scoremat", n_rows, n_variables * self.ndim, "Look up catscores by dframe instead."
        )
        cells = np.empty((n_rows, n_variables, self.ndim))
        for place, variable in enumerate(self._variables):
            scores = self._coordinates(self.catscores[variable.name])
            cells[:, place] = np.vstack([scores, np.full(self.ndim, np.nan)])[variable.codes]
        cells.flags.writeable = False
        return cells

    plot = plots.plot
    plot3dstatic = plots.plot3dstatic
    plot3d = plots.plot3d

    @cached_property
    def _scoring(self) -> Scoring:
        return scoring_of(self)

    def project(self, new_data: Any, *, unseen: str = "warn") -> pd.DataFrame:
        """The object scores of new rows, or of one row given as a Series or a dict.

        Columns are matched by name, and inactive ones are not needed. A label that the fit has not
        seen counts as missing, with a warning, unless `unseen` is "error" or "ignore". Dask data
        gives lazy scores.
        """
        if is_dask(new_data):
            return self._scoring.lazily(new_data, unseen)
        return self._scoring.scores(new_data, unseen)

    def predict(self, newdata: Any = None, *, unseen: str = "warn") -> HomalsPrediction:
        """Assign each object, or each new row, to the nearest category of each variable."""
        sites = [self._coordinates(self.catscores[each.name]) for each in self._variables]
        if newdata is not None:
            frame = new_frame(newdata, list(self.catscores), list(self.active.index[self.active]))
            if self.missing == "category":
                frame = with_missing_category(frame, self._variables)
            return classify_new(
                self._variables, sites, frame, self.project(frame, unseen=unseen).to_numpy()
            )
        scores = self._coordinates(self.objscores)
        return classify(
            self._variables, scores, sites, self.weights, self.exact, self.objscores.index
        )

    def summary(self) -> Printout:
        """Each variable's loadings, centroids and quantifications, as R prints them."""
        return Printout(printing.fit_summary(self))

    def __repr__(self) -> str:
        return printing.fit_text(self)

    def _repr_html_(self) -> str:
        return printing.fit_html(self)

    def _coordinates(self, frame: pd.DataFrame) -> Floats:
        # By name, since users add columns of their own to these frames.
        return frame[dimension_labels(self.ndim)].to_numpy()


def label(
    solution: Solution, sample: Sample, model: Model, frame: pd.DataFrame, **settings: Any
) -> HomalsResult:
    """Put the data's row, column and category names on a solution."""
    names, dimensions = frame.columns.copy(), dimension_labels(model.ndim)
    object_scores = solution.object_scores
    if len(object_scores) < len(frame):
        object_scores = np.full((len(frame), model.ndim), np.nan)
        object_scores[sample.placed] = solution.object_scores

    catscores, centroids, loadings, low_rank = {}, {}, {}, {}
    for variable, part in zip(sample.variables, solution.variables, strict=True):
        name, categories = variable.name, variable.labels
        copies = pd.RangeIndex(1, len(part.loadings) + 1)
        catscores[name] = pd.DataFrame(part.scores, categories, dimensions)
        centroids[name] = pd.DataFrame(part.centroids, categories, dimensions)
        loadings[name] = pd.DataFrame(part.loadings, copies, dimensions)
        low_rank[name] = pd.DataFrame(part.transformation, categories, copies)

    history = np.array(solution.history)
    history.flags.writeable = False
    discrimination = np.array([part.discrimination for part in solution.variables])
    return HomalsResult(
        objscores=pd.DataFrame(object_scores, frame.index.copy(), dimensions, copy=False),
        catscores=catscores,
        cat_centroids=centroids,
        loadings=loadings,
        low_rank=low_rank,
        discrim=pd.DataFrame(discrimination, names, dimensions),
        eigenvalues=pd.Series(solution.eigenvalues, dimensions),
        loss=solution.history[-1],
        niter=len(history),
        history=history,
        converged=bool(solution.converged),
        rank_vec=pd.Series([len(part.loadings) for part in solution.variables], names),
        level=pd.Series(model.levels, names),
        active=pd.Series(model.active, names),
        sets=[[sample.variables[place].name for place in places] for places in model.sets],
        ndim=model.ndim,
        weights=sample.weights,
        _variables=sample.variables,
        _coefficients=solution.coefficients,
        **settings,
    )
