"""What a fit of `homals` holds. Its printouts, plots and projections are written on this."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats
from pyhomals.core.limits import check_array_size
from pyhomals.results.base import ByVariable, Result, dimension_labels
from pyhomals.tables.coding import Variable


@dataclass(frozen=True, eq=False, repr=False)
class HomalsFields(Result):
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
    n_starts, n_best : int or None
        The starts that were tried, and those that reached this loss. Older pickles have None.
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
    n_starts: int | None = None
    n_best: int | None = None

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

    def _coordinates(self, frame: pd.DataFrame) -> Floats:
        # By name, since users add columns of their own to these frames.
        return frame[dimension_labels(self.ndim)].to_numpy()
