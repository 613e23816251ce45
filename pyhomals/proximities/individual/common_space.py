"""The step of R's iteration for a common map, and for the way each source stretches it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pyhomals.core.arrays import Floats
from pyhomals.core.limits import check_array_size
from pyhomals.proximities.solver.geometry import Laplacian
from pyhomals.proximities.solver.stress import Evaluation, Stress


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
