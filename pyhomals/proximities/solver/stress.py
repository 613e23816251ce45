"""The stress of a batch of configurations, and the one loop that lowers it (de Leeuw, 1977)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np

from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.control import Control
from pyhomals.core.progress import Progress
from pyhomals.proximities.input.dist import objects_in
from pyhomals.proximities.solver import geometry
from pyhomals.proximities.solver.geometry import Laplacian, weighted_dot
from pyhomals.proximities.solver.transformations import (
    Allowed,
    Fixed,
    Transformation,
    transformation,
)

# Finished members are taken out of the batch once they are this share of it.
_WORTH_DROPPING = 0.25


class Evaluation(NamedTuple):
    """At the points `x`: the squared stress, B(X)X, and disparities of `scales` times `targets`."""

    x: Floats
    stress: Floats
    pull: Floats
    targets: Floats
    scales: Floats


@dataclass(frozen=True)
class Stress:
    """Disparities have the weighted sum of squares `total`, by which the stress is divided too.

    Attributes
    ----------
    values, weights : (members, pairs), or one member for all. Values may be NaN.
    """

    values: Floats
    weights: Floats | None
    transformation: Transformation
    laplacian: Laplacian
    total: float
    # For each member, the factor that gives the untransformed values that sum of squares.
    first_scales: Floats
    scratch: dict[int, Floats]

    @classmethod
    def of(cls, values: Floats, weights: Floats | None, allowed: Allowed) -> "Stress":
        """Missing pairs have no weight, unless R's mode is given one for them."""
        projection = transformation(values, weights, allowed)
        weights = projection.weights if weights is None or allowed.exact else weights
        total = values.shape[1]
        filled = values if projection.present is None else np.nan_to_num(values)
        scales = np.sqrt(total / weighted_dot(filled, filled, weights))
        return cls(
            values, weights, projection, Laplacian(objects_in(total), weights), total, scales, {}
        )

    def take(self, members: Ints) -> "Stress":
        def own(array: Floats) -> Floats:
            return array[members] if len(array) > 1 else array

        return replace(
            self,
            values=own(self.values),
            weights=None if self.weights is None else own(self.weights),
            transformation=self.transformation.take(members),
            laplacian=self.laplacian.take(members),
            first_scales=own(self.first_scales),
        )

    def for_targets(
        self, x: Floats, targets: Floats, scales: Floats, distances: Floats | None = None
    ) -> Evaluation:
        pull, raw = geometry.pull(x, targets, scales, self.weights, distances)
        return Evaluation(x, raw / self.total, pull, targets, scales)

    def at(self, x: Floats) -> Evaluation:
        """The stress at these points, with the disparities that are best for them."""
        if isinstance(self.transformation, Fixed):
            return self.for_targets(x, self.transformation.values, self.first_scales)
        # Fresh memory for millions of pairs would cost more than filling it.
        distances = geometry.distances(x, self.scratch.get(len(x)))
        self.scratch.clear()
        self.scratch[len(x)] = distances
        targets = self.transformation.fitted(distances)
        lengths = weighted_dot(targets, targets, self.weights)
        return self.for_targets(x, targets, np.sqrt(self.total / lengths.clip(1e-300)), distances)

    def at_best_size(self, x: Floats) -> Evaluation:
        """The stress of one member's points, after scaling them to the size that fits best."""
        return self.at(x * (x * self.at(x).pull).sum() / (x * self.laplacian.times(x)).sum())

    def at_start(self, x: Floats, jointly: bool = False) -> Evaluation:
        """The stress with the values as disparities, and the points scaled to fit those best."""
        targets, scales = self.values, self.first_scales
        if self.transformation.present is not None:
            # R starts a missing pair at the disparity 1.
            targets = np.nan_to_num(targets * scales[:, None], nan=1.0)
            scales = np.ones(1)
        squares = (x * self.laplacian.times(x)).sum(axis=(1, 2))
        size = np.sqrt(squares.mean() / self.total)
        products = (x * self.for_targets(x / size, targets, scales).pull).sum(axis=(1, 2))
        factors = np.atleast_1d(products.sum() / squares.sum() if jointly else products / squares)
        return self.for_targets(x * factors[:, None, None], targets, scales)


Step = Callable[[Stress, Evaluation], Floats]


def guttman(stress: Stress, at: Evaluation) -> Floats:
    return stress.laplacian.solve(at.pull)


def doubled(stress: Stress, at: Evaluation) -> Floats:
    return 2 * guttman(stress, at) - at.x


class Ends(NamedTuple):
    """Where each member of a batch stopped. `history` has the first one's stress at each step."""

    x: Floats
    stress: Floats
    niter: Ints
    converged: Floats
    history: list[float]


def majorised(
    stress: Stress, start: Evaluation, control: Control, step: Step = guttman, jointly: bool = False
) -> Ends:
    """Iterate until the stress falls by less than `eps`, or rises. `jointly` sums the members'."""
    size, at = len(start.x), start
    ends = Ends(start.x.copy(), start.stress.copy(), np.zeros(size, int), np.zeros(size, bool), [])
    members, going = np.arange(size), np.ones(size, dtype=bool)
    with Progress("Fitting") as progress:
        for iteration in count(1):
            before, at = at.stress, stress.at(step(stress, at))
            gains = before - at.stress
            settled = ~((gains.sum() if jointly else gains) >= control.eps)
            if not ends.niter[0]:
                ends.history.append(float(at.stress.mean() if jointly else at.stress[0]))
                if control.verbose:
                    print(
                        f"Iteration:  {iteration:3d}  Stress (raw): {ends.history[-1]:12.8f}  "
                        f"Difference:  {gains.mean() if jointly else gains[0]:12.8f} "
                    )
            progress.step()
            done = going & (settled | (iteration == control.itmax))
            if not done.any():
                continue
            which = members[done]
            ends.x[which] = at.x[done]
            ends.stress[which] = at.stress[done]
            ends.niter[which] = iteration
            ends.converged[which] = np.broadcast_to(settled, len(done))[done]
            going = going & ~done
            if not going.any():
                break
            if going.mean() <= 1 - _WORTH_DROPPING:
                kept = np.flatnonzero(going)
                stress = stress.take(kept)
                members = members[kept]
                going = going[kept]
                at = at._replace(x=at.x[kept], stress=at.stress[kept], pull=at.pull[kept])
    return ends
