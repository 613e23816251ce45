"""From a specification to its result."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from pyhomals.core.arrays import Floats
from pyhomals.core.errors import (
    DegeneracyWarning,
    PyhomalsError,
    listing,
    unsupported_dimensions,
    warn,
)
from pyhomals.core.wording import keyword
from pyhomals.multilevel import covariates, unrestricted
from pyhomals.multilevel.data import ClusteredData
from pyhomals.multilevel.labeller import ClusterLabeller
from pyhomals.multilevel.orientation import oriented
from pyhomals.multilevel.restricted import RegressionSolver, RegressionState
from pyhomals.multilevel.result import MultilevelResult, RegressionResult
from pyhomals.multilevel.slopes import SetModel
from pyhomals.multilevel.specification import MultilevelSpecification, RegressionSpecification
from pyhomals.multilevel.tables import ClusterTables
from pyhomals.rcompat.text import label_text, label_texts
from pyhomals.scaling.eigenproblem import ZERO

# Small problems have local minima more often, and further starts cost them little.
_MOST_CELLS_FOR_RESTARTS, _RESTARTS = 2_000, 8
_UNDETERMINED_TURN = 1e-8
# Q has the variance 1 and Y at most that, so an ordinary slope is near 1 or below.
_WILD_SLOPE = 10


def homals(specification: MultilevelSpecification, call: str) -> MultilevelResult:
    clustered, ndim, turns = specification.data, specification.ndim, None
    coefficients: Floats
    if specification.local:
        clustered, tables, values, centroids = _within_clusters(clustered, ndim, specification.drop)
        coefficients = centroids / values[:, :, None]
    else:
        tables, coefficients, centroids = _across_clusters(clustered, ndim)
    if specification.target is not None:
        turns = _turns(clustered, tables, centroids, specification.target)
        coefficients, centroids = (
            turns.transpose(0, 2, 1) @ each for each in (coefficients, centroids)
        )
    _caution_constants(clustered, tables)
    labeller = ClusterLabeller(clustered, tables, ndim)
    levels = [labeller.clusters, labeller.dimensions.rename("axis")]
    return MultilevelResult(
        **labeller.common(coefficients, centroids, centroids, []),
        rotations=None if turns is None else labeller.stacked(turns, levels),
        converged=True,
        _is_global=not specification.local,
        call=call,
    )


def regression(specification: RegressionSpecification, call: str) -> RegressionResult:
    ndim, design, sets = specification.ndim, specification.design, specification.sets
    clustered, tables, values, centroids = _within_clusters(
        specification.data, ndim, specification.drop
    )
    _caution_constants(clustered, tables)
    if design is not None:
        design = covariates.design_matrix(design.loc[label_texts(clustered.clusters.labels)])
    free = np.eye(ndim, dtype=bool) if specification.diagonal else np.tri(ndim, dtype=bool)
    basis = None if design is None else np.linalg.qr(design.to_numpy())[0]
    problem = RegressionSolver(
        tables, [SetModel(tables, own, free, basis) for own in sets.values()]
    )
    usual = _RESTARTS if tables.counts.size <= _MOST_CELLS_FOR_RESTARTS else 1
    n_starts = specification.n_init or usual
    descent, n_best = problem.solve(values, centroids, n_starts, specification.control)
    descent.warn_if_unconverged("itermax", specification.control.itmax)

    state, labeller = oriented(problem, descent.point), ClusterLabeller(clustered, tables, ndim)
    _caution_slopes(clustered, problem, state)
    history = descent.losses[1:] or descent.losses
    return RegressionResult(
        **labeller.common(state.coefficients, state.fitted, tables.centroids(state.sums), history),
        **labeller.of_regression(problem, state, list(sets), design),
        rotations=None,
        converged=descent.converged,
        n_starts=n_starts,
        n_best=n_best,
        call=call,
    )


def _within_clusters(
    clustered: ClusteredData, ndim: int, drop: bool
) -> tuple[ClusteredData, ClusterTables, Floats, Floats]:
    """The unrestricted solution, on the clusters that can have one."""
    most = sum(variable.size for variable in clustered.variables) - 1
    if ndim > most:
        raise unsupported_dimensions(ndim, most, "of the number of categories")
    tables = clustered.tables(ndim)
    values, centroids = unrestricted.within_clusters(tables, ndim)
    too_small = values[:, -1] <= ZERO
    if not too_small.any():
        return clustered, tables, values, centroids
    fault = f"Too few rows, or too few different answers, for ndim={ndim}"
    remedy = f"{'Lower ndim, or merge' if ndim > 1 else 'Merge'} them with others"
    return _within_clusters(clustered.without_clusters(too_small, fault, remedy, drop), ndim, drop)


def _pooled(clustered: ClusteredData, ndim: int) -> Floats:
    """The centroids, (p, C), of all rows as one cluster."""
    together = clustered.tables(ndim, pooled=True)
    return unrestricted.within_clusters(together, ndim)[1][0]


def _turns(
    clustered: ClusteredData, tables: ClusterTables, centroids: Floats, target: Any
) -> Floats:
    texts = label_texts(clustered.clusters.labels)
    if isinstance(target, Hashable) and label_text(target) in texts:
        points = centroids[texts.index(label_text(target))]
    elif isinstance(target, str) and target == "pooled":
        points = _pooled(clustered, centroids.shape[1])
    else:
        raise PyhomalsError(
            f"target must be 'pooled' or the label of a cluster in the fit "
            f"({listing(clustered.clusters.labels)}); got {target!r}."
        )
    turns, singular = unrestricted.rotations(tables.counts[:, None] * centroids, points)
    loose = singular[:, -1] <= _UNDETERMINED_TURN * tables.norms
    if loose.any():
        warn(
            f"The clusters {listing(clustered.clusters.labels[loose])} have too little in common "
            "with target to fix their rotation, so part of it is arbitrary. Choose another target."
        )
    return turns


def _across_clusters(clustered: ClusteredData, ndim: int) -> tuple[ClusterTables, Floats, Floats]:
    tables = clustered.tables(ndim)
    guides = tables.counts @ _pooled(clustered, ndim).T / tables.counts.sum(axis=1)[:, None]
    coefficients = unrestricted.across_clusters(tables, guides, ndim)
    if trivial := min(ndim, len(guides) - 1):
        warn(
            "With "
            + keyword("normalization", "global")
            + f", {trivial} of the {ndim} dimensions only tell the clusters apart: a cluster's "
            "objects have one score there, and the eigenvalue is 1. "
            + keyword("normalization", "local")
            + " shows the structure within clusters.",
            DegeneracyWarning,
        )
    return tables, coefficients, tables.centroids(tables.sums(coefficients))


def _caution_constants(clustered: ClusteredData, tables: ClusterTables) -> None:
    varies = (tables.by_variable(np.sign(tables.counts)) > 1).sum(axis=0)
    if names := [
        each.name for each, own in zip(clustered.variables, varies, strict=True) if not own
    ]:
        warn(
            f"No cluster has more than one category of {listing(names)}, which only lowers the "
            "eigenvalues. Drop such a column, or use it in the design of the regression model."
        )


def _caution_slopes(
    clustered: ClusteredData, problem: RegressionSolver, state: RegressionState
) -> None:
    steepest = np.max([np.abs(own.slopes).max(axis=(1, 2)) for own in state.parameters], axis=0)
    wild = clustered.clusters.labels[steepest > _WILD_SLOPE]
    if len(wild):
        names = [f"{each.name}: {text}" for each in clustered.variables for text in each.texts()]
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
