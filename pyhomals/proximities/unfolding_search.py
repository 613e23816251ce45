"""An unfolding in either mode: R's one descent, or the search of an exact fit."""

from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from pyhomals.core.arrays import Floats
from pyhomals.proximities import starts
from pyhomals.proximities.unfolding_fit import (
    MOST_ITERATIONS,
    Unfolded,
    UnfoldingModel,
    descent,
    first_disparities,
    start_of,
    with_factors,
)

# The number of random starts falls from the first as their cells pass the second.
_RANDOM_STARTS, _BUDGET = 24, 100_000
_TIGHTER = 1e-4
_MOST_MOVES, _MOST_TRIES, _STEPS_OF_A_ROW = 5, 8, 40


def unfolded(values: Floats, given: Floats | None, model: UnfoldingModel) -> Unfolded:
    seen = ~np.isnan(values)
    if not model.allowed.exact:
        # R has 0 in the place of a missing value.
        data, weights = np.nan_to_num(values), 1.0 * seen if given is None else given
        first = first_disparities(data, weights, model)
        return descent(data, weights, first, start_of(first, model), model)
    weights = seen * (1.0 if given is None else given)
    data = np.where(weights > 0, values, np.nan)
    if model.coordinates is None or model.circle != "none":
        return _lowest(data, weights, model)
    # The fixed points grow about the origin, which works only if that is their centre.
    centred = model.coordinates - (centre := model.coordinates.mean(axis=0))
    found = _lowest(data, weights, replace(model, coordinates=centred))
    held = found.x if model.fixed == "row" else found.y
    shift = centre * (held * centred).sum() / (centred**2).sum()
    return found._replace(x=found.x + shift, y=found.y + shift)


def _lowest(data: Floats, weights: Floats, model: UnfoldingModel) -> Unfolded:
    """Only with the type "ratio" is the penalty constant, so that starts can be compared."""
    first = first_disparities(data, weights, model)
    start = start_of(first, model)
    if model.allowed.type != "ratio":
        return descent(data, weights, first, start, model)
    plain = replace(model, by_row=False, start=None)
    candidates = [(first, start)]
    if model.by_row or model.start is not None:
        alike = first_disparities(data, weights, plain)
        candidates.append((alike, start_of(alike, plain)))
    count = min(_RANDOM_STARTS, _BUDGET // data.size) * (model.coordinates is None)
    for y in np.random.default_rng(0).standard_normal((count, data.shape[1], model.ndim)):
        candidates.append((first, start_of(first, plain, y - y.mean(axis=0))))
    best = min(
        (descent(data, weights, own, x, model) for own, x in candidates),
        key=lambda end: round(end.stress, 6),
    )
    size = np.sqrt((weights * first**2).sum())

    def resumed(end: Unfolded, x: Floats, model: UnfoldingModel) -> Unfolded:
        own = with_factors(data, weights, cdist(x, end.y)) if model.by_row else end.disparities
        scale = size / np.sqrt((weights * own**2).sum())
        return descent(data, weights, scale * own, (scale * x, scale * end.y), model)

    for seed in range(_MOST_MOVES * ("row" not in (model.fixed, model.circle))):
        x = _rows_moved(np.nan_to_num(data), best, model.by_row, np.random.default_rng(seed))
        if x is None or not (moved := resumed(best, x, model)).stress < best.stress - 1e-6:
            break
        best = moved
    last = best
    if left := (model.control.itmax or MOST_ITERATIONS) - len(best.losses) + 1:
        control = model.control._replace(itmax=left, eps=model.control.eps * _TIGHTER)
        last = resumed(best, best.x, replace(model, control=control))
        last = last._replace(
            losses=np.append(best.losses, last.losses[1:]), converged=best.converged
        )
    return last if model.coordinates is not None else _on_principal_axes(last, model.circle)


def _rows_moved(
    data: Floats, end: Unfolded, by_row: bool, random: np.random.Generator
) -> Floats | None:
    """A row cannot pass the columns, so each tries other places. None if no row gains by that."""
    y, weights, fit = end.y, end.weights, 1 - end.stress**2
    mass = weights.sum(axis=1, keepdims=True)

    def aims(distances: Floats) -> Floats:
        return with_factors(data, weights, distances) / fit if by_row else plain

    def losses(x: Floats) -> Floats:
        distances = cdist(x, y)
        return (weights * distances * (distances - (1 if by_row else 2) * aims(distances))).sum(
            axis=1
        )

    weighted = weights * data
    plain = data * (weighted * end.distances).sum() / (weighted * data).sum() / fit
    found, lowest = end.x.copy(), losses(end.x) - 1e-4 * mass[:, 0]
    for _ in range(max(min(_MOST_TRIES, 10 * _BUDGET // data.size), 1)):
        x = y.mean(axis=0) + 1.5 * random.standard_normal(found.shape) / y.shape[1] ** 0.5
        for _ in range(_STEPS_OF_A_ROW):
            distances = cdist(x, y).clip(1e-12)
            ratios = weights * aims(distances) / distances
            x = ((weights - ratios) @ y + ratios.sum(axis=1, keepdims=True) * x) / mass
        better = (own := losses(x)) < lowest
        found[better], lowest[better] = x[better], own[better]
    return None if np.array_equal(found, end.x) else found


def _on_principal_axes(found: Unfolded, circle: str) -> Unfolded:
    """Those of the columns. A circle keeps its centre."""
    centre = found.y.mean(axis=0) * (circle == "none")
    x, y = found.x - centre, found.y - centre
    axes = np.linalg.eigh(y.T @ y)[1][:, ::-1]
    turn = axes * np.where((starts.with_signs((y @ axes).T).T * (y @ axes)).sum(axis=0) < 0, -1, 1)
    return found._replace(x=x @ turn, y=y @ turn)
