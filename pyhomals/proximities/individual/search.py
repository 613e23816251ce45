"""The search of an exact `smacofIndDiff`, and the form in which it returns its map."""

from dataclasses import replace

import numpy as np

from pyhomals.core.arrays import Floats
from pyhomals.proximities.individual.common_space import CommonSpace, best_spaces, regular_solve
from pyhomals.proximities.mds.specification import TableSpecification
from pyhomals.proximities.solver import starts
from pyhomals.proximities.solver.geometry import Laplacian
from pyhomals.proximities.solver.landscape import with_jumps
from pyhomals.proximities.solver.optimum import TableLandscape
from pyhomals.proximities.solver.search import Lowest, lowest_minimum
from pyhomals.proximities.solver.stress import Stress


class SourcesLandscape(TableLandscape):
    """A state has the common map G, (p, n), and beside it each source's C_k, (p, p).

    The source's own map is C_k' G.
    """

    def __init__(self, stress: Stress, ndim: int, seed: int, constraint: str) -> None:
        super().__init__(stress, ndim, seed)
        self.constraint = constraint
        self.sources = len(stress.values)
        self._repeated = stress
        # `_sizes[k]` times one shared matrix V majorises source k's V_k. So a single V serves the
        # step of every source.
        self._sizes = np.ones(self.sources)
        if stress.weights is not None and len(stress.weights) > 1:
            self._sizes = stress.weights.mean(axis=1) / stress.weights.mean()
            highest = (stress.weights / self._sizes[:, None]).max(axis=0, keepdims=True)
            self.laplacian = Laplacian(stress.laplacian.count, highest)

    def parts(self, states: Floats) -> tuple[Floats, Floats]:
        """G, (members, p, n), and the C_k, (members, sources, p, p)."""
        count = self.laplacian.count
        spaces = states[:, :, count:].reshape(len(states), self.ndim, self.sources, self.ndim)
        return states[:, :, :count], spaces.swapaxes(1, 2)

    def _state_of(self, group: Floats, spaces: Floats) -> Floats:
        beside = spaces.swapaxes(1, 2).reshape(len(group), self.ndim, -1)
        return np.concatenate([group, beside], axis=2)

    def points(self, states: Floats) -> Floats:
        """(members * sources, p, n)."""
        group, spaces = self.parts(states)
        return (spaces.swapaxes(2, 3) @ group[:, None]).reshape(-1, *group.shape[1:])

    def from_points(self, points: Floats) -> Floats:
        """Every source starts from these points."""
        shape = len(points), self.sources, self.ndim, self.ndim
        return self._state_of(points, np.broadcast_to(np.eye(self.ndim), shape))

    def _stress_for(self, members: int) -> Stress:
        """The stress of a batch in which every member has its own copy of all the sources."""
        if len(self._repeated.first_scales) != members * self.sources:
            self._repeated = self.stress.take(np.tile(np.arange(self.sources), members))
        return self._repeated

    def step(self, states: Floats) -> tuple[Floats, Floats]:
        group, spaces = self.parts(states)
        at = self._stress_for(len(states)).at(self.points(states))
        pulls = at.pull.reshape(len(states), self.sources, *group.shape[1:])

        # G V_k, for each source.
        stretched = self.stress.laplacian.times(group[:, None])
        spaces = best_spaces(self.constraint, group[:, None], stretched, pulls)
        metrics = spaces @ spaces.swapaxes(2, 3)
        downhill = (spaces @ pulls - metrics @ stretched).sum(axis=1)
        curvature = np.einsum("k,bkij->bij", self._sizes, metrics)
        group = group + regular_solve(curvature, self.laplacian.solve(downhill))
        return at.stress.reshape(len(states), -1).mean(axis=1), self._state_of(group, spaces)

    def jumped(self, states: Floats) -> Floats:
        """Jumps made in the mean source's map.

        In INDSCAL the axes count, so some are turned too.
        """
        group, spaces = self.parts(states)
        sizes, axes = np.linalg.eigh((spaces @ spaces.swapaxes(2, 3)).mean(axis=1))
        root = axes * np.sqrt(sizes.clip(0))[:, None] @ axes.swapaxes(1, 2)
        usual = root @ group
        moved = with_jumps(usual, self.dice)
        if self.constraint == "diagonal" and self.ndim > 1:
            moved[::3] = self.turned(usual[::3])
        return self.from_points(moved)

    def turned(self, points: Floats) -> Floats:
        draws = self.dice.generator.standard_normal((len(points), self.ndim, self.ndim))
        return np.linalg.qr(draws)[0] @ points


def lowest_common_space(
    specification: TableSpecification, stress: Stress, constraint: str
) -> tuple[CommonSpace, Lowest]:
    effort = specification.effort
    landscape = SourcesLandscape(stress, specification.ndim, effort.seed, constraint)
    first = specification.starts(_mean_source(stress.values))
    # On one scale, no source outweighs the others for its unit alone.
    even = _mean_source(stress.values * stress.first_scales[:, None])
    others = landscape.informed(even, landscape.laplacian.weights)
    informed = landscape.from_points(np.concatenate([landscape.at_usual_size(first), others]))

    lowest = lowest_minimum(landscape, informed, specification.patient, effort)
    group, spaces = landscape.parts(lowest.descent.point.state[None])
    centred = group[0] - group[0].mean(axis=1, keepdims=True)
    return _identified(CommonSpace(constraint, centred, spaces[0])), lowest


def _mean_source(values: Floats) -> Floats:
    """(1, pairs), with NaN where no source has a value."""
    counts = (~np.isnan(values)).sum(axis=0, keepdims=True)
    return np.nansum(values, axis=0, keepdims=True) / np.where(counts > 0, counts, np.nan)


def _identified(space: CommonSpace) -> CommonSpace:
    """The mean of the sources' C C' becomes I, and the axes go from the longest to the shortest."""
    group, spaces = space.group, space.spaces
    mean = (spaces @ spaces.transpose(0, 2, 1)).mean(axis=0)
    if space.constraint == "diagonal":
        sizes = np.sqrt(mean.diagonal()).clip(1e-300)
        order = np.argsort(-sizes * group.std(axis=1), kind="stable")
        weights = np.abs(spaces / sizes)[:, order][:, :, order]
        return replace(
            space, group=starts.with_signs((sizes[:, None] * group)[order]), spaces=weights
        )
    values, vectors = np.linalg.eigh(mean)
    common = starts.on_principal_axes((vectors * np.sqrt(values.clip(0))).T @ group)
    # Each source's map may be turned freely, so its weights are made symmetric.
    left, sizes, _ = np.linalg.svd(np.linalg.pinv(common.T) @ group.T @ spaces)
    weights = left * sizes[:, None] @ left.transpose(0, 2, 1)
    return replace(
        space, group=common, spaces=spaces if space.constraint == "identity" else weights
    )
