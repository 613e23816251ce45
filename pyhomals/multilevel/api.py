"""The two models of Michailidis and de Leeuw, for objects in clusters. R has neither."""

from typing import Any

from numpy.typing import ArrayLike

from pyhomals.core import options
from pyhomals.core.control import Control
from pyhomals.core.errors import PyhomalsError
from pyhomals.core.wording import keyword
from pyhomals.multilevel import covariates, fitting
from pyhomals.multilevel.data import clustered_data
from pyhomals.multilevel.specification import (
    MultilevelSpecification,
    RegressionSpecification,
    checked_sets,
)
from pyhomals.multilevel.streamed import streamed_clusters
from pyhomals.results.calls import fitted_by
from pyhomals.tables.partitions import is_dask


@fitted_by(fitting.homals, "multilevel.")
def homals(
    data: Any,
    groups: Any,
    ndim: int = 2,
    *,
    target: Any = None,
    normalization: str = "local",
    drop_unusable: bool = False,
    weights: ArrayLike | None = None,
) -> MultilevelSpecification:
    """A homogeneity analysis of every cluster, each equal to ``homals(exact=True)`` on its rows.

    Parameters
    ----------
    data : pandas or Polars DataFrame, 2-D array or dict of columns, (n, m)
        Or a Dask DataFrame, whose `objscores` and `groups` come back lazily.
    groups : a column of `data`, or a vector of n labels
        Each row's cluster. A Series is matched by its index.
    ndim : int
    target : a cluster's label or "pooled", optional
        Rotate every cluster's category points towards those of this cluster, or of all rows fitted
        together. By default each cluster is on its own principal axes.
    normalization : {"local", "global"}
        Whether the scores are standardised in each cluster or over all. The global fit spends its
        first dimensions on telling the clusters apart, and warns of it.
    drop_unusable : bool
        Leave out, with a warning, rows without a label and clusters too small for `ndim`. By
        default they are an error.
    weights : (n,) case weights, optional
        Whole ones equal repeated rows. A 0 leaves a row out. Dask data needs a Dask Series.

    Returns
    -------
    MultilevelResult

    References
    ----------
    Michailidis and de Leeuw, A Regression Model for Multilevel Homogeneity Analysis.

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.multilevel.homals(ph.datasets.load("galo"), "School", target="pooled")
    >>> fit.cluster_eigenvalues.shape, fit.catscores["gender"].loc[1].shape
    ((37, 2), (2, 2))
    """
    local = options.one_of("normalization", normalization, ["local", "global"]) == "local"
    ndim, drop = options.dimensions(ndim), options.flag("drop_unusable", drop_unusable)
    if target is not None and not local:
        raise PyhomalsError(
            "target needs "
            + keyword("normalization", "local")
            + ": a global fit has one set of axes."
        )
    clustered = (streamed_clusters if is_dask(data) else clustered_data)(
        data, groups, drop, weights
    )
    return MultilevelSpecification(clustered, ndim, drop, local, target)


@fitted_by(fitting.regression, "multilevel.")
def regression(
    data: Any,
    groups: Any,
    ndim: int = 2,
    *,
    sets: Any = None,
    design: Any = None,
    slopes: str = "diagonal",
    drop_unusable: bool = False,
    n_init: int | None = None,
    eps: float = 1e-10,
    itermax: int = 5000,
    weights: ArrayLike | None = None,
) -> RegressionSpecification:
    """The regression model: all clusters share their quantifications, and weight them differently.

    Parameters
    ----------
    data, groups, ndim, weights
        As for `homals`.
    sets : lists of variables, or a dict of them by name, optional
        Each set has slopes of its own. By default all variables are one set.
    design : DataFrame of cluster covariates, optional
        The slopes are a linear function of these. Its index, or a column named as `groups`, names
        the clusters. Text and categories get a coefficient for each but the first, and an
        intercept is added unless the columns make one.
    slopes : {"diagonal", "triangular"}
        With upper-triangular slopes, dimension s is made from the first s quantifications.
    drop_unusable : bool
        As for `homals`, and also for clusters that `design` lacks.
    n_init : int, optional
        The number of starts. The default is 8 up to 2,000 clusters times categories, and else 1.
    eps, itermax
        The smallest fall in the loss that continues, and the most iterations.

    Returns
    -------
    RegressionResult

    References
    ----------
    Michailidis and de Leeuw, A Regression Model for Multilevel Homogeneity Analysis.

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.multilevel.regression(ph.datasets.load("galo"), "School")
    >>> fit.quantifications["gender"].shape, fit.slopes.shape
    ((2, 2), (37, 2))
    """
    diagonal = options.one_of("slopes", slopes, ["diagonal", "triangular"]) == "diagonal"
    control = Control(options.whole_number("itermax", itermax, 1), options.tolerance("eps", eps))
    n_init = None if n_init is None else options.whole_number("n_init", n_init, 1, 1000)
    ndim, drop = options.dimensions(ndim), options.flag("drop_unusable", drop_unusable)
    clustered = clustered_data(data, groups, drop, weights)
    members = checked_sets(sets, clustered)
    if design is not None:
        design = covariates.by_cluster(design, clustered)
        clustered = clustered.without_clusters(
            design.isna().any(axis=1).to_numpy(),
            "design has no row, or a missing value,",
            f"Add them, named in its index or in a column {clustered.clusters.name!r}",
            drop,
        )
    return RegressionSpecification(
        clustered, ndim, drop, members, design, diagonal, n_init, control
    )
