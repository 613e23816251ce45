"""The search of an exact `smacofConstraint`."""

from dataclasses import replace
from typing import Any

import numpy as np

from pyhomals.core.arrays import Floats
from pyhomals.proximities.mds import fitting
from pyhomals.proximities.mds.specification import TableSpecification
from pyhomals.proximities.other_models.restrictions import ExternalVariable, MapRestriction, moving
from pyhomals.proximities.solver import starts
from pyhomals.proximities.solver.landscape import with_jumps
from pyhomals.proximities.solver.optimum import TableLandscape
from pyhomals.proximities.solver.search import lowest_minimum
from pyhomals.proximities.solver.stress import Stress, guttman, majorised

# Rounds of fitting the variables to the points of a start.
_FITTING_ROUNDS = 3


class RestrictedLandscape(TableLandscape):
    """Maps that a restriction allows, whose external variables stay as they are."""

    def __init__(self, stress: Stress, ndim: int, seed: int, restriction: MapRestriction) -> None:
        super().__init__(stress, ndim, seed)
        self.restriction = restriction
        if restriction.kind == "unique":
            # This model has an extra axis for each object, so a distance costs more. The search
            # plans its effort by `pairs`.
            self.pairs *= 1 + self.laplacian.count // 8

    def allowed(self, states: Floats) -> Floats:
        # The built-in restrictions are linear, so momentum keeps to them.
        return self.restriction.nearest(states) if callable(self.restriction.kind) else states

    def from_points(self, points: Floats) -> Floats:
        count = self.laplacian.count
        if self.restriction.kind == "unique" and points.shape[1] == self.ndim:
            unique = np.tile(points.std() * np.eye(count), (len(points), 1, 1))
            points = np.concatenate([points, unique], axis=1)
        return self.restriction.nearest(points)

    def step(self, states: Floats) -> tuple[Floats, Floats]:
        at = self.stress.at(states)
        return at.stress, self.restriction(self.stress, at)

    def jumped(self, states: Floats) -> Floats:
        return self.from_points(with_jumps(states[:, : self.ndim], self.dice))

    def restriction_at(self, state: Floats) -> MapRestriction:
        return self.restriction


class TransformedLandscape(RestrictedLandscape):
    """Maps C'Z whose variables Z are fitted too. A state has Z, (k, n), and beside it C, (k, p)."""

    def __init__(
        self,
        stress: Stress,
        ndim: int,
        seed: int,
        restriction: MapRestriction,
        variables: list[ExternalVariable],
    ) -> None:
        super().__init__(stress, ndim, seed, restriction)
        self.variables = variables

    def points(self, states: Floats) -> Floats:
        return states[:, :, -self.ndim :].swapaxes(1, 2) @ states[:, :, : -self.ndim]

    def restriction_at(self, state: Floats) -> MapRestriction:
        return replace(self.restriction, external=state[..., : -self.ndim])

    def allowed(self, states: Floats) -> Floats:
        found = states.copy()
        for place, variable in enumerate(self.variables):
            values = states[:, place, : -self.ndim]
            found[:, place, : -self.ndim] = variable.nearest_to_each(values)
        return found

    def with_given_values(self, points: Floats) -> Floats:
        """The states nearest to these points whose variables are not transformed."""
        given = self.restriction.external
        external = np.tile(given / given.std(axis=1, keepdims=True), (len(points), 1, 1))
        return self._with_coefficients(external, points)

    def from_points(self, points: Floats) -> Floats:
        states = self.with_given_values(points)
        for _ in range(_FITTING_ROUNDS):
            states = self._nearer(states, points)
        return states

    def step(self, states: Floats) -> tuple[Floats, Floats]:
        at = self.stress.at(self.points(states))
        return at.stress, self._nearer(states, guttman(self.stress, at))

    def jumped(self, states: Floats) -> Floats:
        """Besides the jumps of points, some variables start again with random coefficients."""
        found = self.from_points(with_jumps(self.points(states), self.dice))
        kept = states[::2]
        fresh = self.with_given_values(self.points(kept))
        draws = self.dice.generator.standard_normal((*kept.shape[:2], self.ndim))
        if self.restriction.kind == "diagonal":
            draws *= np.eye(self.ndim)
        fresh[:, :, -self.ndim :] = self.points(kept).std() * draws
        chosen = self.dice.generator.random((*kept.shape[:2], 1)) < 0.5
        found[::2] = np.where(chosen, fresh, kept)
        return found

    def _with_coefficients(self, external: Floats, points: Floats) -> Floats:
        coefficients = replace(self.restriction, external=external).coefficients(points)
        return np.concatenate([external, coefficients], axis=2)

    def _nearer(self, states: Floats, target: Floats) -> Floats:
        """Each variable in turn takes a step towards the target points, and then C is fitted."""
        external = states[:, :, : -self.ndim].copy()
        coefficients = states[:, :, -self.ndim :]
        errors = target - self.points(states)
        for place, variable in enumerate(self.variables):
            weights = coefficients[:, place, :, None]
            downhill = (weights * self.laplacian.times(errors)).sum(axis=1)
            curvature = (weights**2).sum(axis=1) * self.laplacian.bound
            # A variable that the map does not use stays as it is.
            wanted = external[:, place] + downhill / np.where(curvature > 1e-20, curvature, np.inf)
            moved = variable.nearest_to_each(wanted)
            errors -= weights * (moved - external[:, place])[:, None]
            external[:, place] = moved
        sizes = external.std(axis=2, keepdims=True)
        return self._with_coefficients(external / np.where(sizes > 1e-12, sizes, 1), target)


def searched_fields(
    specification: TableSpecification,
    stress: Stress,
    start: Floats,
    restriction: MapRestriction,
    free: list[ExternalVariable],
) -> tuple[dict[str, Any], MapRestriction]:
    """The fields of the best map, and the restriction with the variables as they were fitted."""
    control, effort, ndim = specification.limited, specification.effort, specification.ndim
    if isinstance(restriction.kind, str):
        values = restriction.external
        centred = np.nan_to_num(values - np.nanmean(values, axis=1, keepdims=True))
        restriction = replace(restriction, external=centred)
    landscape = RestrictedLandscape(stress, ndim, effort.seed, restriction)
    moving(landscape.random(1)[0])
    if free:
        landscape = TransformedLandscape(stress, ndim, effort.seed, restriction, free)

    classical = landscape.informed(stress.values, stress.weights)
    unbound = majorised(stress, stress.at_start(classical), control).x
    informed = [landscape.from_points(own) for own in (start[None], unbound)]
    lowest = lowest_minimum(landscape, np.concatenate(informed), specification.patient, effort)

    state = lowest.descent.point.state
    restriction = landscape.restriction_at(state)
    x = landscape.points(state[None])
    if restriction.kind in ("linear", "diagonal"):
        external = restriction.external - restriction.external.mean(axis=1, keepdims=True)
        restriction = replace(restriction, external=external)
        weights = restriction.coefficients(x[0])
        if restriction.kind == "linear":
            x = starts.on_principal_axes(weights.T[None] @ external)
        else:
            x = np.abs(weights).T[None] @ external
    found = fitting.common_fields(specification, stress, stress.at(x), start)
    return found | fitting.searched(lowest, control.itmax), restriction
