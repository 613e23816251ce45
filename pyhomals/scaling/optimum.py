"""The minimum of the loss (1) on principal axes, from a start that ignores the row order.

For given H, the best X and A solve the generalised eigenproblem of the pair (C, mD). That
alternates with the scaling step of algorithm A, and neither can raise the loss.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count

import numpy as np

from pyhomals.algebra import gram
from pyhomals.algebra.bases import block_diagonal
from pyhomals.core.arrays import Floats, Ints, consecutive_slices, first_largest, fixed_noise
from pyhomals.core.control import Control
from pyhomals.core.errors import unsupported_dimensions
from pyhomals.scaling import search, steps
from pyhomals.scaling.eigenproblem import is_small, set_axes
from pyhomals.scaling.search import Descent, best_of
from pyhomals.scaling.spaces import Space
from pyhomals.scaling.steps import ScalingSolution, Variant, report_step
from pyhomals.scaling.system import System
from pyhomals.tables.crosstables import in_basis

_SETTLING_STEPS = 200


@dataclass(frozen=True)
class _Axes:
    """Transformations, the least loss for them, and C in its X = G C."""

    transformations: Floats
    loss: float
    coefficients: Floats


def minimise(
    system: System,
    control: Control,
    random_starts: int = 0,
    noise: Callable[[int], Floats] | None = None,
    first: Callable[[int, Space], Floats] | None = None,
) -> ScalingSolution:
    """From the usual start, and from `random_starts` more that are made of standard normal `noise`.

    `first` takes the place of the usual one: it gives a variable's allowed values by cell, from its
    place and its space.
    """
    starts = chain(
        [_start(system) if first is None else _from(system, first)],
        (_random_start(system, noise) for _ in range(random_starts) if noise),
    )
    best = best_of((_descend(system, start, control) for start in starts), control.eps)
    best.warn_if_unconverged("itmax", control.itmax)
    return _solution(system, best)


def _descend(system: System, start: Floats, control: Control) -> Descent[_Axes]:
    variant, numbers = Variant("A", system.active, orthogonal_copies=True), count(1)

    def step(axes: _Axes) -> _Axes:
        sums = system.table @ axes.coefficients
        loadings = steps.regress(system, axes.transformations, sums)
        rescaled = steps.rescale(system, axes.transformations, loadings, sums, variant)
        found = _principal_axes(system, rescaled)
        if control.verbose:
            midway = steps.loss(system, sums, system.scores(rescaled, loadings))
            report_step(next(numbers), axes.loss, midway, found.loss)
        return found

    return search.descend(_principal_axes(system, start), step, control.itmax, control.eps)


def _from(system: System, first: Callable[[int, Space], Floats]) -> Floats:
    by_cell = [first(place, space) for place, space in enumerate(system.spaces)]
    starts = zip(system.spaces, by_cell, system.copies, strict=True)
    return system.stacked(
        [
            _independent(space, space.project(own[:, :copies]), _plain_start(space, copies))
            for space, own, copies in starts
        ]
    )


def _random_start(system: System, noise: Callable[[int], Floats]) -> Floats:
    """Transformations from standard normal `noise`. Those that must rise do so by random steps."""
    starts = []
    for space, copies in zip(system.spaces, system.copies, strict=True):
        coefficients = noise(space.n_functions * copies).reshape(-1, copies)
        if space.term.ordinal:
            coefficients[:, 0] = np.cumsum(coefficients[:, 0] ** 4)
        starts.append(
            _independent(space, space.evaluate(coefficients), _plain_start(space, copies))
        )
    return system.stacked(starts)


def _solution(system: System, descent: Descent[_Axes]) -> ScalingSolution:
    transformations, coefficients = descent.point.transformations, descent.point.coefficients
    # A step that was not taken counts as an iteration, at the loss before it.
    history = descent.losses[1:] + descent.losses[-1:] * bool(descent.rise)
    converged = descent.converged
    sums = system.table @ coefficients
    supported = int(np.count_nonzero((coefficients * sums).sum(axis=0) > 0.5))
    if supported < system.ndim:
        raise unsupported_dimensions(system.ndim, supported, "the other eigenvalues are 0")
    # The sign rule: on each axis, the largest correlation with a first copy is positive.
    firsts = system.products(transformations, sums)[system.active, 0]
    signs = np.copysign(1, firsts[first_largest(firsts), np.arange(system.ndim)])
    sums, object_scores = sums * signs, system.indicator.expand(coefficients * signs)
    loadings = steps.regress(system, transformations, sums)
    solution = ScalingSolution(
        object_scores, sums, transformations, loadings, history, converged, coefficients * signs
    )
    return with_inactive_fitted(system, solution)


def with_inactive_fitted(system: System, solution: ScalingSolution) -> ScalingSolution:
    """Each inactive variable at its best fit to the object scores."""
    if system.active.all():
        return solution
    variant = Variant("A", ~system.active, orthogonal_copies=True)
    transformations, sums, fit = solution.transformations, solution.sums, 0.0
    for _ in range(_SETTLING_STEPS):
        loadings = steps.regress(system, transformations, sums)
        previous, fit = fit, float((loadings[~system.active] ** 2).sum())
        if fit - previous < 1e-13:
            break
        transformations = steps.rescale(system, transformations, loadings, sums, variant)
    loadings = steps.regress(system, transformations, sums)
    loadings[system.active] = solution.loadings[system.active]
    return replace(solution, transformations=transformations, loadings=loadings)


def _columns_by_set(system: System, widths: Sequence[int]) -> list[Ints]:
    spans = consecutive_slices(widths)
    columns = [np.arange(span.start, span.stop) for span in spans]
    return [np.concatenate([columns[place] for place in places]) for places in system.sets]


def _principal_axes(system: System, transformations: Floats) -> _Axes:
    sets = _columns_by_set(system, system.copies.tolist())
    values, vectors = set_axes(system.correlations(transformations), sets, system.ndim)
    weights = np.zeros((*system.used.shape, system.ndim))
    weights[system.used] = vectors
    return _Axes(transformations, 1 - float(values.mean()), system.scores(transformations, weights))


def _start(system: System) -> Floats:
    """Rising first copies, and where the problem is small the best free copies beside them."""
    starts = list(map(_plain_start, system.spaces, system.copies))
    transformations = system.stacked(starts)
    free = [
        system.active[place]
        and not space.term.ordinal
        and copies >= min(system.ndim, space.dimension)
        for place, (space, copies) in enumerate(zip(system.spaces, system.copies, strict=True))
    ]
    size = sum(space.n_functions for space, whole in zip(system.spaces, free, strict=True) if whole)
    if not size or not is_small(size):
        return transformations

    # A variable with a copy for each dimension is unrestricted, so its whole basis can take part.
    bases = [
        _centred(space, space.spanning()) if whole else system.own(transformations, place)
        for place, (space, whole) in enumerate(zip(system.spaces, free, strict=True))
    ]
    widths = [basis.shape[1] for basis in bases]
    products = in_basis(system.table, block_diagonal(bases))
    vectors = set_axes(products, _columns_by_set(system, widths), system.ndim)[1]
    for place, span in enumerate(consecutive_slices(widths)):
        if free[place]:
            best = np.zeros_like(starts[place])
            best[:, : system.ndim] = (bases[place] @ vectors[span])[:, : best.shape[1]]
            starts[place] = _independent(system.spaces[place], 100 * best, starts[place])
    return system.stacked(starts)


def _plain_start(space: Space, copies: int) -> Floats:
    """The variable's own values, then fixed noise. Missing answers start alike if they can."""
    term, end = space.term, space.n_observed
    values = term.column.values
    by_category = fixed_noise(len(values), copies)
    by_category[:, 0] = (values - values[0]) / np.ptp(values)
    by_cell = np.ones((space.cells.size, copies))
    by_cell[:end] = by_category[space.categories]
    by_cell[end:, 0] = np.average(by_cell[:end, 0], weights=space.counts[:end])
    fitted = space.project(by_cell)
    if term.ordinal and not term.breaks_ties and (np.diff(fitted[:end, 0]) < -1e-12).any():
        # Rising coefficients give a rising spline.
        fitted[:, 0] = space.evaluate(np.arange(float(space.n_functions)))
        if term.missing != "a":
            fitted[end:, 0] = fitted[:end, 0].mean()
    return _independent(space, fitted, space.project(fixed_noise(space.cells.size, 2 * copies)))


def _independent(space: Space, wanted: Floats, spare: Floats) -> Floats:
    """The `wanted` columns made orthonormal, with `spare` ones for any that add nothing."""
    both = _centred(space, np.hstack([wanted, spare]))
    factor = gram.whitening(both.T @ (space.counts[:, None] * both))
    return both @ factor[:, : wanted.shape[1]]


def _centred(space: Space, columns: Floats) -> Floats:
    return columns - space.counts @ columns / space.counts.sum()
