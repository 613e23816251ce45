"""The maps on a sphere as a landscape for the search."""

import numpy as np

from pyhomals.core.arrays import Floats
from pyhomals.proximities.input import dist
from pyhomals.proximities.solver.optimum import TableLandscape, reseated
from pyhomals.proximities.solver.stress import Stress


def directions(x: Floats) -> Floats:
    """A point at the origin goes along the first axis."""
    x = x.copy()
    x[:, 0] += ~x.any(axis=1)
    return x / np.linalg.norm(x, axis=1, keepdims=True)


def _mirrored(x: Floats, normals: Floats) -> Floats:
    return x - 2 * normals * (normals * x).sum(axis=1, keepdims=True)


class SphereLandscape(TableLandscape):
    """Maps whose points are all equally far from the origin."""

    # On a circle no point can go round another, so there are many more local minima.
    ruggedness = 2

    def __init__(self, stress: Stress, ndim: int, seed: int) -> None:
        super().__init__(stress, ndim, seed)
        # The diagonal matrix of these numbers majorises V, so a step in their metric lowers the
        # stress.
        count = self.laplacian.count
        self._metric = np.full(count, float(count))
        if stress.weights is not None:
            self._metric = 2 * dist.sums_by_object(stress.weights[0]).clip(1e-300)

    def allowed(self, states: Floats) -> Floats:
        radii = np.linalg.norm(states, axis=1) @ self._metric / self._metric.sum()
        return radii[:, None, None] * directions(states)

    def step(self, states: Floats) -> tuple[Floats, Floats]:
        at = self.stress.at(states)
        downhill = at.pull - self.laplacian.times(states)
        return at.stress, self.allowed(states + downhill / self._metric)

    def jumped(self, states: Floats) -> Floats:
        """In two of three maps, a cap of the sphere is mirrored in itself or turned elsewhere."""
        count, objects = len(states), states.shape[2]
        seeds = self.dice.uniform(count, 1).argmin(axis=2, keepdims=True)
        poles = directions(np.take_along_axis(states, seeds, axis=2))
        poles = directions(poles + 0.3 * self._mixtures(states))
        heights = (poles * states).sum(axis=1, keepdims=True)
        sizes = self.dice.generator.integers(2, objects // 2 + 2, (count, 1, 1))
        cap = (-heights).argsort(axis=2).argsort(axis=2) < sizes
        centres = directions((states * cap).sum(axis=2, keepdims=True))

        # A mirror through the origin and the cap's centre keeps the cap where it is.
        normals = self._mixtures(states)
        normals = directions(normals - centres * (normals * centres).sum(axis=1, keepdims=True))
        in_place = _mirrored(states, normals)
        elsewhere = _mirrored(states, self._mixtures(states))
        turned = _mirrored(elsewhere, self._mixtures(states))

        found = super().jumped(states)
        found[1::4] = np.where(cap, in_place, states)[1::4]
        found[3::8] = np.where(cap, elsewhere, states)[3::8]
        found[7::8] = np.where(cap, turned, states)[7::8]
        return found

    def _mixtures(self, states: Floats) -> Floats:
        """A random direction for each map, which turns with it."""
        return directions((states * self.dice.normal(len(states), 1)).sum(axis=2, keepdims=True))

    def mended(self, states: Floats) -> Floats | None:
        return reseated(self.stress, states)
