"""What the fits of the two multilevel models hold. Their plots are written on this."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from pyhomals.core.arrays import Floats
from pyhomals.findings.evidence import UsedVariable
from pyhomals.results.base import ByVariable, Result


@dataclass(frozen=True, eq=False, repr=False)
class MultilevelFields(Result):
    """Homogeneity analyses of n objects in K clusters, on m variables and in p dimensions.

    Attributes
    ----------
    objscores : DataFrame (n, p)
        In the order of the data. NaN for a row that was left out.
    catscores : dict of DataFrames by variable
        A row for each cluster and each category that occurs in it.
    cluster_discrim : DataFrame (K m, p)
    cluster_eigenvalues : DataFrame (K, p)
        The discrimination measures in each cluster, and their means over the variables.
    discrim : DataFrame (m, p)
    eigenvalues : Series (p,)
        The means of those two over the clusters, weighted by `cluster_sizes`.
    cluster_sizes : Series (K,)
        Their rows, or the sums of their weights.
    loss : float
        Per object: p less the sum of the eigenvalues.
    groups : Series (n,)
        Each row's cluster.
    dropped : list
        The clusters that were left out.
    rotations : DataFrame (K p, p) or None
        For each cluster, the matrix that turned its principal axes to `target`.
    history, niter, converged, ndim, call
    """

    objscores: pd.DataFrame
    catscores: ByVariable
    discrim: pd.DataFrame
    cluster_discrim: pd.DataFrame
    eigenvalues: "pd.Series[float]"
    cluster_eigenvalues: pd.DataFrame
    cluster_sizes: "pd.Series[Any]"
    loss: float
    groups: "pd.Series[str]"
    dropped: list[Hashable]
    rotations: pd.DataFrame | None
    history: Floats
    niter: int
    converged: bool
    ndim: int
    call: str
    # The variables, as they were counted. Older pickles lack them.
    _uses: Sequence[UsedVariable] = field(default=(), kw_only=True)
    _is_global: bool = field(default=False, kw_only=True)


@dataclass(frozen=True, eq=False, repr=False)
class RegressionFields(MultilevelFields):
    """The regression model. In cluster k, `catscores` is intercepts + quantifications @ slopes.

    Attributes
    ----------
    quantifications : dict of DataFrames (categories, p)
        Q, which all clusters share.
    slopes : DataFrame (K, p)
        The diagonal of each B. With sets, the index also names the set. With triangular slopes it
        also names the column of Q, so that ``slopes.loc[cluster]`` is B.
    intercepts : dict of DataFrames (K, p)
    coefficients : DataFrame or None
        With a design: like `slopes`, with a covariate in place of the cluster.
    cat_centroids : dict of DataFrames
        Like `catscores`: the mean score of each category's objects.
    multiple_loss, regression_loss : float
        The parts of `loss` from objects to centroids, and from centroids to `catscores`.
    cluster_fit : DataFrame (K, 3)
        Each cluster's multiple_fit, regression_fit and loss.
    sets : dict of lists of names
    n_starts, n_best : int
        The starts that were tried, and those that reached this loss.
    """

    quantifications: ByVariable
    slopes: pd.DataFrame
    intercepts: ByVariable
    coefficients: pd.DataFrame | None
    cat_centroids: ByVariable
    multiple_loss: float
    regression_loss: float
    cluster_fit: pd.DataFrame
    sets: dict[Hashable, list[Hashable]]
    n_starts: int | None = None
    n_best: int | None = None
