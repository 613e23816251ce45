"""The two models of Michailidis and de Leeuw, for objects in clusters. R has neither."""

import inspect
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import (
    ConvergenceWarning,
    DataWarning,
    DegeneracyWarning,
    PyhomalsError,
    listing,
    unsupported_dimensions,
    warn,
)
from pyhomals.core.limits import MAX_DIMENSIONS
from pyhomals.core.partitions import is_dask
from pyhomals.core.results import call_text
from pyhomals.core.rtext import label_text, label_texts
from pyhomals.multilevel import covariates, unrestricted
from pyhomals.multilevel.labelling import Labeller
from pyhomals.multilevel.orientation import oriented
from pyhomals.multilevel.restricted import Regression, State
from pyhomals.multilevel.result import MultilevelResult, RegressionResult
from pyhomals.multilevel.sample import Sample, checked_sample
from pyhomals.multilevel.slopes import SetModel
from pyhomals.multilevel.streamed import streamed_sample
from pyhomals.multilevel.tables import Tables

# Small problems have local minima more often, and further starts cost them little.
_MOST_CELLS_FOR_RESTARTS, _RESTARTS = 2_000, 8
_UNDETERMINED_TURN = 1e-8
# Q has the variance 1 and Y at most that, so an ordinary slope is near 1 or below.
_WILD_SLOPE = 10


def homals(
    data: Any,
    groups: Any,
    ndim: int = 2,
    *,
    target: Any = None,
    normalization: str = "local",
    drop_unusable: bool = False,
) -> MultilevelResult:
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

    Returns
    -------
    MultilevelResult

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.multilevel.homals(ph.datasets.load("galo"), "School", target="pooled")
    >>> fit.cluster_eigenvalues.shape, fit.catscores["gender"].loc[1].shape
    ((37, 2), (2, 2))
    """
    call = call_text("multilevel.homals", inspect.signature(homals), locals())
    local = options.one_of("normalization", normalization, ["local", "global"]) == "local"
    sample, ndim, drop = _checked(data, groups, ndim, drop_unusable, is_dask(data))
    coefficients: Floats
    turns = None
    if local:
        sample, tables, values, centroids = _within_clusters(sample, ndim, drop)
        coefficients = centroids / values[:, :, None]
        if target is not None:
            turns = _turns(sample, tables, centroids, target)
            coefficients, centroids = (
                turns.transpose(0, 2, 1) @ each for each in (coefficients, centroids)
            )
    elif target is None:
        tables, coefficients, centroids = _across_clusters(sample, ndim)
    else:
        raise PyhomalsError("target needs normalization='local': a global fit has one set of axes.")
    _caution_constants(sample, tables)
    labeller = Labeller(sample, tables, ndim)
    levels = [labeller.clusters, labeller.dimensions.rename("axis")]
    return MultilevelResult(
        **labeller.common(coefficients, centroids, centroids, []),
        rotations=None if turns is None else labeller.stacked(turns, levels),
        converged=True,
        call=call,
    )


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
) -> RegressionResult:
    """The regression model: all clusters share their quantifications, and weight them differently.

    Parameters
    ----------
    data, groups, ndim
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

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.multilevel.regression(ph.datasets.load("galo"), "School")
    >>> fit.quantifications["gender"].shape, fit.slopes.shape
    ((2, 2), (37, 2))
    """
    call = call_text("multilevel.regression", inspect.signature(regression), locals())
    diagonal = options.one_of("slopes", slopes, ["diagonal", "triangular"]) == "diagonal"
    eps, itermax = options.tolerance("eps", eps), options.whole_number("itermax", itermax, 1)
    n_init = None if n_init is None else options.whole_number("n_init", n_init, 1, 1000)
    sample, ndim, drop = _checked(data, groups, ndim, drop_unusable)
    members = _sets(sets, sample)
    if design is not None:
        design = covariates.by_cluster(design, sample)
        sample = sample.without_clusters(
            design.isna().any(axis=1).to_numpy(),
            "design has no row, or a missing value,",
            f"Add them, named in its index or in a column {sample.clusters.name!r}",
            drop,
        )
    sample, tables, values, centroids = _within_clusters(sample, ndim, drop)
    _caution_constants(sample, tables)
    if design is not None:
        design = covariates.design_matrix(design.loc[label_texts(sample.clusters.labels)])

    free = np.eye(ndim, dtype=bool) if diagonal else np.tri(ndim, dtype=bool)
    basis = None if design is None else np.linalg.qr(design.to_numpy())[0]
    problem = Regression(
        tables, [SetModel(tables, places, free, basis) for places in members.values()]
    )
    n_init = n_init or (_RESTARTS if tables.counts.size <= _MOST_CELLS_FOR_RESTARTS else 1)
    run = problem.solve(values, centroids, n_init, eps, itermax)
    if not run.converged:
        warn(
            f"The fit reached itermax={itermax} before it converged, and is returned with "
            "converged=False. Raise itermax or eps.",
            ConvergenceWarning,
        )
    state, labeller = oriented(problem, run.state), Labeller(sample, tables, ndim)
    _caution_slopes(sample, problem, state)
    return RegressionResult(
        **labeller.common(
            state.coefficients, state.fitted, tables.centroids(state.sums), run.history
        ),
        **labeller.of_regression(problem, state, list(members), design),
        rotations=None,
        converged=run.converged,
        call=call,
    )


def _checked(
    data: Any, groups: Any, ndim: Any, drop: Any, in_parts: bool = False
) -> tuple[Sample, int, bool]:
    ndim, drop = (
        options.whole_number("ndim", ndim, 1, MAX_DIMENSIONS),
        options.flag("drop_unusable", drop),
    )
    return (streamed_sample if in_parts else checked_sample)(data, groups, drop), ndim, drop


def _within_clusters(
    sample: Sample, ndim: int, drop: bool
) -> tuple[Sample, Tables, Floats, Floats]:
    """The unrestricted solution, on the clusters that can have one."""
    most = sum(variable.size for variable in sample.variables) - 1
    if ndim > most:
        raise unsupported_dimensions(ndim, most, "of the number of categories")
    tables = sample.tables(ndim)
    values, centroids = unrestricted.within_clusters(tables, ndim)
    too_small = values[:, -1] <= unrestricted.NO_EIGENVALUE
    if not too_small.any():
        return sample, tables, values, centroids
    fault = f"Too few rows, or too few different answers, for ndim={ndim}"
    remedy = f"{'Lower ndim, or merge' if ndim > 1 else 'Merge'} them with others"
    return _within_clusters(sample.without_clusters(too_small, fault, remedy, drop), ndim, drop)


def _pooled(sample: Sample, ndim: int) -> Floats:
    """The centroids, (p, C), of all rows as one cluster."""
    together = sample.tables(ndim, pooled=True)
    return unrestricted.within_clusters(together, ndim)[1][0]


def _turns(sample: Sample, tables: Tables, centroids: Floats, target: Any) -> Floats:
    texts = label_texts(sample.clusters.labels)
    if isinstance(target, Hashable) and label_text(target) in texts:
        points = centroids[texts.index(label_text(target))]
    elif isinstance(target, str) and target == "pooled":
        points = _pooled(sample, centroids.shape[1])
    else:
        raise PyhomalsError(
            f"target must be 'pooled' or the label of a cluster in the fit "
            f"({listing(sample.clusters.labels)}); got {target!r}."
        )
    turns, singular = unrestricted.rotations(tables.counts[:, None] * centroids, points)
    if (loose := singular[:, -1] <= _UNDETERMINED_TURN * tables.norms).any():
        warn(
            f"The clusters {listing(sample.clusters.labels[loose])} have too little in common with "
            "target to fix their rotation, so part of it is arbitrary. Choose another target.",
            DataWarning,
        )
    return turns


def _across_clusters(sample: Sample, ndim: int) -> tuple[Tables, Floats, Floats]:
    tables = sample.tables(ndim)
    guides = tables.counts @ _pooled(sample, ndim).T / tables.counts.sum(axis=1)[:, None]
    coefficients = unrestricted.across_clusters(tables, guides, ndim)
    if trivial := min(ndim, len(guides) - 1):
        warn(
            f"With normalization='global', {trivial} of the {ndim} dimensions only tell the "
            "clusters apart: a cluster's objects have one score there, and the eigenvalue is 1. "
            "normalization='local' shows the structure within clusters.",
            DegeneracyWarning,
        )
    return tables, coefficients, tables.centroids(tables.sums(coefficients))


def _caution_constants(sample: Sample, tables: Tables) -> None:
    varies = (tables.by_variable(np.sign(tables.counts)) > 1).sum(axis=0)
    if names := [each.name for each, own in zip(sample.variables, varies, strict=True) if not own]:
        warn(
            f"No cluster has more than one category of {listing(names)}, which only lowers the "
            "eigenvalues. Drop such a column, or use it in the design of the regression model.",
            DataWarning,
        )


def _caution_slopes(sample: Sample, problem: Regression, state: State) -> None:
    steepest = np.max([np.abs(own.slopes).max(axis=(1, 2)) for own in state.parameters], axis=0)
    if len(wild := sample.clusters.labels[steepest > _WILD_SLOPE]):
        names = [f"{each.name}: {text}" for each in sample.variables for text in each.texts()]
        reach = np.zeros(len(names))
        for each, own in zip(problem.sets, state.parameters, strict=True):
            reach[each.columns] = np.abs(own.quantifications).max(axis=0)
        warn(
            f"The slopes of the clusters {listing(wild)} reach {steepest.max():,.0f}, and mean "
            "nothing: they magnify quantifications that are nearly equal. Either those clusters "
            "are tiny, or categories that they lack take up the scale (the farthest are "
            f"{listing(names[place] for place in np.argsort(-reach)[:3])}). Merge rare categories, "
            "or leave out the clusters that have few or unusual ones.",
            DegeneracyWarning,
        )


def _sets(sets: Any, sample: Sample) -> dict[Hashable, list[int]]:
    """Each set's places among the variables. Positions count all columns of data, groups too."""
    names = [variable.name for variable in sample.variables]
    if sets is None or (options.is_whole(sets) and sets == 0):
        return {1: list(range(len(names)))}
    if not (options.is_sequence(sets) or isinstance(sets, Mapping)):
        raise PyhomalsError(
            f"sets must be a list of sets of variables, such as [[1, 2], 3]; got {sets!r}."
        )
    named = dict(sets) if isinstance(sets, Mapping) else dict(enumerate(sets, start=1))
    positions = []
    for variables in named.values():
        chosen = [
            sample.columns[place] for place in options.select("sets", variables, sample.columns)
        ]
        if not set(chosen) <= set(names):
            raise PyhomalsError(
                f"sets includes {sample.clusters.name!r}, which is groups and not a variable. "
                "Positions count all columns of data."
            )
        positions.append([names.index(name) + 1 for name in chosen])
    return dict(zip(named, options.partition(positions, names), strict=True))
