"""The maps that `smacofConstraint` allows, and the step to the nearest of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError
from pyhomals.proximities.input import inputs
from pyhomals.proximities.other_models.optimal_scaling import PreparedValues, projected
from pyhomals.proximities.solver.geometry import Laplacian
from pyhomals.proximities.solver.stress import Evaluation, Stress, guttman
from pyhomals.proximities.solver.transformations import transformation

_MOST_ROUNDS = 10_000


class ExternalVariable:
    """An external variable, and the projection on its transformations."""

    def __init__(self, prepared: PreparedValues, exact: bool) -> None:
        self.prepared, self._ones = prepared, np.ones(prepared.n)
        self._projection = transformation(prepared.x[None], None, prepared._allowed(exact))

    def nearest(self, target: Floats) -> Floats:
        return projected(self._projection, target, self._ones, self.prepared)

    def nearest_to_each(self, targets: Floats) -> Floats:
        """For a batch, (members, n). A missing value is free, so it gets its target."""
        return np.where(np.isnan(self.prepared.x), targets, self._projection.fitted(targets))

    def nearest_either_way(self, target: Floats) -> Floats:
        """Rising with the target, or with its opposite if that fits better."""
        along, against = self.nearest(target), self.nearest(-target)
        return along if ((along - target) ** 2).sum() < ((against + target) ** 2).sum() else against


@dataclass
class MapRestriction:
    """Points (p, n) are C'Z for the `external` Z, (k, n). Points and Z may also be batches.

    `kind` is "linear", "diagonal", "unique", or the user's function.
    """

    kind: str | Callable[..., Any]
    laplacian: Laplacian
    external: Floats

    def coefficients(self, x: Floats) -> Floats:
        """C, (..., k, p)."""
        external = self.external
        stretched = self.laplacian.times(external).reshape(external.shape)
        gram = stretched @ external.swapaxes(-1, -2)
        products = stretched @ x.swapaxes(-1, -2)
        # A variable that is constant, but for rounding, gets the coefficient 0.
        sizes = gram.diagonal(axis1=-2, axis2=-1)
        sizes = np.where(sizes > 1e-24 * (external**2).sum(axis=-1) * x.shape[-1], sizes, np.inf)
        if self.kind == "diagonal":
            return np.eye(x.shape[-2]) * products / sizes[..., None]
        roots = np.sqrt(sizes)[..., None]
        correlations = gram / roots / roots.swapaxes(-1, -2)
        return np.linalg.pinv(correlations, 1e-12, True) @ (products / roots) / roots

    def nearest(self, x: Floats) -> Floats:
        if callable(self.kind):
            each = [self._by_function(self.kind, own) for own in x.reshape(-1, *x.shape[-2:])]
            return np.reshape(each, x.shape)
        if self.kind != "unique":
            return self.coefficients(x).swapaxes(-1, -2) @ self.external
        count, matrix = x.shape[-1], self.laplacian.matrix[0]
        lengths = (x[..., -count:, :] * matrix).sum(axis=-1) / matrix.diagonal()
        return np.concatenate([x[..., :-count, :], lengths[..., None] * np.eye(count)], axis=-2)

    def _by_function(self, function: Callable[..., Any], x: Floats) -> Floats:
        found = function(x.T.copy(), self.laplacian.matrix[0].copy(), self.external.T.copy())
        name = "The result of constraint"
        table = inputs.table_of(name, found, vector_as_column=True)
        if inputs.require_finite(name, table).values.shape != x.T.shape:
            raise PyhomalsError(
                f"constraint must return points {x.T.shape}; got {table.values.shape}."
            )
        return table.values.T

    def __call__(self, stress: Stress, at: Evaluation) -> Floats:
        return self.nearest(guttman(stress, at))


def moving(x: Floats) -> Floats:
    if not np.ptp(x, axis=1).any():
        raise PyhomalsError(
            "The constraint puts all objects of the start at one point. Change init."
        )
    return x


def as_r_starts(
    start: Floats, variables: Sequence[ExternalVariable], diagonal: bool, eps: float
) -> Floats:
    """Each variable is transformed to fit what the earlier ones leave of the start, (p, n)."""
    count, rest, found = len(variables), start.copy(), []
    # From three variables on, these axes are arbitrary, and R's depend on its LAPACK.
    directions = (
        np.eye(count) if diagonal else np.linalg.svd(np.eye(count) - 1 / count)[0][:, : len(start)]
    )
    for place, (variable, weights) in enumerate(zip(variables, directions, strict=True)):
        own = (
            variable.prepared.xInit
            if len(variable.prepared.xInit) == start.shape[1]
            else np.nan_to_num(variable.prepared.x)
        )
        own = own - own.mean()
        weights = weights if weights.any() else weights + 1
        loss = ((rest - np.outer(weights, own)) ** 2).sum()
        for _ in range(_MOST_ROUNDS):
            moved = variable.nearest_either_way(weights @ rest / (weights @ weights))
            products = rest @ moved * (np.arange(len(rest)) == place if diagonal else 1)
            if not (products).any():
                break
            own, weights = moved, products / (moved @ moved)
            before = loss
            loss = ((rest - np.outer(weights, own)) ** 2).sum()
            if not before - loss > eps:
                break
        rest -= np.outer(weights, own)
        found.append(own)
    return np.array(found)
