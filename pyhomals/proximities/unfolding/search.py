"""An unfolding in either mode: R's one descent, or the search of an exact fit."""

from dataclasses import replace

import numpy as np

from pyhomals.algebra.orientation import signs_of_farthest
from pyhomals.core.arrays import Floats
from pyhomals.proximities.solver.landscape import Minimum
from pyhomals.proximities.solver.search import Lowest, lowest_minimum
from pyhomals.proximities.unfolding.descent import (
    MOST_ITERATIONS,
    Unfolded,
    UnfoldingModel,
    descent,
    first_disparities,
    start_of,
)
from pyhomals.proximities.unfolding.landscape import UnfoldingLandscape
from pyhomals.scaling.descent import best_place, reached


def unfolded(
    values: Floats, given: Floats | None, model: UnfoldingModel, search: bool = True
) -> Unfolded:
    """The fitted unfolding. Without `search`, an exact fit descends from R's start alone."""
    seen = ~np.isnan(values)
    if not model.allowed.exact:
        # R has 0 in the place of a missing value.
        data, weights = np.nan_to_num(values), 1.0 * seen if given is None else given
        first = first_disparities(data, weights, model)
        return descent(data, weights, first, start_of(first, model), model)
    weights = seen * (1.0 if given is None else given)
    data = np.where(weights > 0, values, np.nan)
    if model.coordinates is None or model.circle != "none":
        return _exact(data, weights, model, search)
    # The fixed points grow about the origin, which works only if that is their centre.
    centre = model.coordinates.mean(axis=0)
    centred = model.coordinates - centre
    found = _exact(data, weights, replace(model, coordinates=centred), search)
    held = found.x if model.fixed == "row" else found.y
    shift = centre * (held * centred).sum() / (centred**2).sum()
    return found._replace(x=found.x + shift, y=found.y + shift)


def _exact(data: Floats, weights: Floats, model: UnfoldingModel, search: bool) -> Unfolded:
    if model.allowed.type == "ratio":
        found = _lowest_stress(data, weights, model, search)
    else:
        found = _best_descent(data, weights, model, model.effort.n_init if search else 1)
    if model.coordinates is None:
        return found
    # The fixed points may have ended as a negative multiple, which mirrors the whole map.
    held = found.x if model.fixed == "row" else found.y
    sign = np.copysign(1, (held * model.coordinates).sum())
    return found._replace(x=sign * found.x, y=sign * found.y)


def _lowest_stress(data: Floats, weights: Floats, model: UnfoldingModel, search: bool) -> Unfolded:
    """The search for the type "ratio", whose penalty is constant, so only the stress counts."""
    control = model.control._replace(itmax=model.control.itmax or MOST_ITERATIONS)
    landscape = UnfoldingLandscape(data, weights, model, guarded=model.by_row)
    informed = _informed(landscape, data)
    if not search:
        only = landscape.run_out(Minimum(informed[0], np.inf), control)
        return _as_unfolded(landscape, Lowest(only, 1, 1))

    lowest = lowest_minimum(landscape, informed, control, model.effort)
    found = _as_unfolded(landscape, lowest)
    if not model.by_row:
        return found
    # A minimum of the stress itself is better, if there is a lower one in which no row flies off.
    unguarded = UnfoldingLandscape(data, weights, model, guarded=False)
    ceiling = found.stress**2
    if not unguarded.is_sound(lowest.descent.point):
        # Even the guard left a row far out. Then any sound map will do that is as good as R's,
        # in which the rows have no factors.
        as_in_r = UnfoldingLandscape(data, weights, replace(model, by_row=False), guarded=False)
        ceiling = as_in_r.run_out(Minimum(informed[-1], np.inf), control).point.loss
    informed = np.concatenate([lowest.descent.point.state[None], informed])
    released = lowest_minimum(unguarded, informed, control, model.effort, ceiling)
    end = released.descent.point
    if end.loss > ceiling or not unguarded.is_sound(end):
        return found
    return _as_unfolded(unguarded, released)


def _informed(landscape: UnfoldingLandscape, data: Floats) -> Floats:
    """R's start or the user's, and the start that R takes when no option changes it."""
    model = landscape.model
    models = [model]
    if model.by_row or model.start is not None:
        models.append(replace(model, by_row=False, start=None))
    sides = [start_of(first_disparities(data, landscape.weights, own), own) for own in models]
    x, y = (np.array(own).swapaxes(1, 2) for own in zip(*sides, strict=True))
    return landscape.from_points(x, y)


def _as_unfolded(landscape: UnfoldingLandscape, lowest: Lowest) -> Unfolded:
    model, weights, state = landscape.model, landscape.weights, lowest.descent.point.state
    mean_square = np.average(landscape.measured(state[None]).distances[0] ** 2, weights=weights)
    states = state[None] / np.sqrt(mean_square)
    at = landscape.measured(states)
    x, y = (own[0].T for own in landscape.sides(states))

    # As in R, the disparities have the size at which these distances are the best for them.
    fitted = at.factors[0] * landscape.values
    disparities = fitted / np.average(fitted**2, weights=weights)
    disparities = np.where(weights > 0, disparities, at.distances[0])
    losses = np.array([lowest.descent.losses[0], *lowest.descent.losses])
    found = Unfolded(
        x,
        y,
        disparities,
        at.distances[0],
        weights,
        np.sqrt(losses**model.power * _penalty(disparities, weights, model)),
        lowest.descent.converged,
        lowest.n_starts,
        lowest.n_best,
    )
    return found if model.coordinates is not None else _on_principal_axes(found, model.circle)


def _penalty(disparities: Floats, weights: Floats, model: UnfoldingModel) -> float:
    """1 + omega / (the squared coefficient of variation), summed over the transformations."""
    values, masses = model.grouped(disparities), model.grouped(weights)
    means = np.average(values, axis=1, weights=masses)
    variances = np.average((values - means[:, None]) ** 2, axis=1, weights=masses)
    return float(np.sum(1 + model.omega * means**2 / np.maximum(variances, 1e-14 * means**2)))


def _best_descent(data: Floats, weights: Floats, model: UnfoldingModel, count: int) -> Unfolded:
    """R's iteration from its own start and from `count` - 1 random ones.

    Its loss also falls as the whole map shrinks, so the ends are compared by one that does not.
    """
    first = first_disparities(data, weights, model)
    ends = [descent(data, weights, first, start_of(first, model), model)]
    if count == 1:
        return ends[0]
    landscape = UnfoldingLandscape(first, weights, model, guarded=model.by_row)
    for _ in range(count - 1):
        x, y = (own[0].T for own in landscape.sides(landscape.random(1)))
        start = start_of(first, replace(model, start=(x, y)))
        ends.append(descent(data, weights, first, start, model))
    losses = np.array(
        [
            end.stress ** (2 * model.power) * _penalty(end.disparities, weights, model)
            for end in ends
        ]
    )
    losses = np.nan_to_num(losses / losses[0], nan=np.inf)
    n_best = reached(losses, model.control.eps)
    return ends[best_place(losses)]._replace(n_starts=count, n_best=n_best)


def _on_principal_axes(found: Unfolded, circle: str) -> Unfolded:
    """The map, turned to the principal axes of its columns. A circle keeps its centre."""
    centre = found.y.mean(axis=0) if circle == "none" else 0.0
    x, y = found.x - centre, found.y - centre
    axes = np.linalg.eigh(y.T @ y)[1][:, ::-1]
    turn = axes * signs_of_farthest(y @ axes)
    return found._replace(x=x @ turn, y=y @ turn)
