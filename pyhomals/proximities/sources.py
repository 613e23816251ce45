"""Several tables of the same objects: their checks, and the step of their common space."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError, listing
from pyhomals.core.limits import check_array_size
from pyhomals.proximities import inputs
from pyhomals.proximities.dist import Dist
from pyhomals.proximities.geometry import Laplacian
from pyhomals.proximities.inputs import Symmetry
from pyhomals.proximities.stress import Evaluation, Stress


class Sources(NamedTuple):
    """Each table with its objects in the order of the first. `names` are those of a dict."""

    names: list[Hashable] | None
    tables: list[Dist]
    symmetries: list[Symmetry]
    weights: list[Dist] | None

    def by_source(self, items: Any) -> Any:
        return list(items) if self.names is None else dict(zip(self.names, items, strict=True))


def _listed(given: Any) -> dict[Hashable, Any] | None:
    """By name or by number from 1. None if it is one table."""
    if isinstance(given, Mapping):
        return dict(given)
    if getattr(given, "ndim", 0) == 3:
        # R has the sources last.
        given = np.asarray(given)
        first_is_source = given.shape[1] == given.shape[2] and (
            given.shape[0] != given.shape[1]
            or _asymmetry(given) <= _asymmetry(np.moveaxis(given, 2, 0))
        )
        return dict(enumerate(given if first_is_source else np.moveaxis(given, 2, 0), start=1))
    if isinstance(given, list | tuple) and (
        not given or hasattr(given[0], "shape") or np.ndim(given[0]) == 2
    ):
        return dict(enumerate(given, start=1))
    return None


def _asymmetry(tables: Floats) -> float:
    return float(np.nansum(np.abs(tables - tables.transpose(0, 2, 1))))


def checked_sources(delta: Any, weightmat: Any, exact: bool) -> Sources:
    given = {1: delta} if (listed := _listed(delta)) is None else listed
    if not given:
        raise PyhomalsError("delta has no sources.")
    tables: list[Dist] = []
    symmetries = []
    for name, own in given.items():
        inputs.check_shape(own, " with several sources")
        pairs, symmetry = inputs.dissimilarities(
            own, exact, argument := f"source {name!r} of delta"
        )
        check_array_size("The sources", 4 * len(given), len(pairs), "Fit fewer objects or sources.")
        tables.append(
            inputs.reordered(argument, pairs, tables[0], "the first") if tables else pairs
        )
        symmetries.append(symmetry)
    names = list(given) if isinstance(delta, Mapping) else None
    if weightmat is None:
        return Sources(names, tables, symmetries, None)
    weights = dict.fromkeys(given, weightmat) if (own := _listed(weightmat)) is None else own
    by_name = isinstance(weightmat, Mapping) and names is not None
    if len(weights) != len(given) or (by_name and weights.keys() != given.keys()):
        raise PyhomalsError(
            f"weightmat must be one table, or one for each source: {listing(given)}."
        )
    ordered = [weights[name] for name in (given if by_name else weights)]
    checked: Any = [
        inputs.pair_weights(each, table, f"weightmat of source {name!r}")
        for name, each, table in zip(given, ordered, tables, strict=True)
    ]
    return Sources(names, tables, symmetries, checked)


@dataclass
class CommonSpace:
    """Source k has the points C_k' G, for the `group` G, (p, n), and its `spaces` C_k, (p, p)."""

    constraint: str
    group: Any = None
    spaces: Any = None

    def __call__(self, stress: Stress, at: Evaluation) -> Floats:
        """Least squares for the spaces, and then for the group, in the metric of each source."""
        group = at.x[0] if self.group is None else self.group
        stretched = stress.laplacian.times(group[None])
        spaces = best_spaces(self.constraint, group[None], stretched, at.pull)
        self.group = _solved(
            stress.laplacian, spaces @ spaces.transpose(0, 2, 1), (spaces @ at.pull).sum(axis=0)
        )
        self.spaces = spaces
        return spaces.transpose(0, 2, 1) @ self.group


def best_spaces(constraint: str, group: Floats, stretched: Floats, pulls: Floats) -> Floats:
    """Each source's C_k by least squares, from G, G V_k and its B(X)X, each (..., p, n)."""
    identity = np.eye(group.shape[-2])
    if constraint == "identity":
        return np.tile(identity, (*pulls.shape[:-2], 1, 1))
    if constraint == "diagonal":
        lengths = (stretched * group).sum(axis=-1, keepdims=True)
        return identity * (group * pulls).sum(axis=-1, keepdims=True) / lengths.clip(1e-300)
    return regular_solve(stretched @ group.swapaxes(-1, -2), group @ pulls.swapaxes(-1, -2))


def regular_solve(squares: Floats, products: Floats) -> Floats:
    """Solves symmetric equations, and gives 0 along an axis that has no length."""
    return np.linalg.pinv(squares, 1e-13, True) @ products


def _solved(laplacian: Laplacian, metrics: Floats, pulled: Floats) -> Floats:
    """The centred G for which the sum of M_k G V_k is `pulled`."""
    weights, (ndim, count) = laplacian.weights, pulled.shape
    if weights is None or len(weights) == 1:
        return np.linalg.pinv(metrics.sum(axis=0), 1e-13, True) @ laplacian.solve(pulled[None])[0]
    if not (metrics * (1 - np.eye(ndim))).any():
        by_axis = Laplacian(count, metrics.diagonal(axis1=1, axis2=2).T.clip(1e-100) @ weights)
        return by_axis.solve(pulled[:, None])[:, 0]
    check_array_size("The equations of idioscal", ndim * count, ndim * count, "Use indscal.")
    blocks = Laplacian(count, metrics.reshape(len(metrics), -1).T @ weights).matrix
    system = (
        blocks.reshape(ndim, ndim, count, count).transpose(0, 2, 1, 3).reshape(ndim * count, -1)
    )
    size = system.diagonal().mean()
    # The first term centres each axis, and the second holds an axis that nothing else does.
    system += size * (
        np.kron(np.eye(ndim), np.full((count, count), 1 / count)) + 1e-14 * np.eye(len(system))
    )
    return np.linalg.solve(system, pulled.ravel()).reshape(ndim, count)
