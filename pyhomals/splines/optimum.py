"""The minimum of the loss (1) on principal axes, from a start that ignores the row order.

For given H, the best X and A solve the generalised eigenproblem of the pair (C, mD). That
alternates with the scaling step of algorithm A, and neither can raise the loss.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from pyhomals.core import eigen, gram
from pyhomals.core.arrays import Floats, Ints, consecutive_slices, first_largest, fixed_noise
from pyhomals.core.bases import block_diagonal
from pyhomals.core.crosstables import in_basis
from pyhomals.core.errors import unsupported_dimensions
from pyhomals.core.progress import Progress
from pyhomals.splines.solver import (
    Controls,
    Solution,
    Variant,
    report,
    rescale,
    warn_of_iteration_limit,
)
from pyhomals.splines.spaces import Space
from pyhomals.splines.system import System

_LARGEST_DIRECT_START = 600
_SETTLING_STEPS = 200


def minimise(
    system: System,
    controls: Controls,
    more_starts: Iterable[Floats] = (),
    first: Sequence[Floats] | None = None,
) -> Solution:
    """`more_starts` are transformations to start from, besides the usual one.

    `first`, allowed values by cell for each variable, takes the place of that.
    """
    best = _descend(system, _start(system) if first is None else _from(system, first), controls)
    for start in more_starts:
        run = _descend(system, start, controls)
        best = run if run[2][-1] < best[2][-1] - controls.eps else best
    return _solution(system, *best, controls)


def _from(system: System, by_cell: Sequence[Floats]) -> Floats:
    starts = zip(system.spaces, by_cell, system.copies, strict=True)
    return system.stacked(
        [
            _independent(space, space.project(own[:, :copies]), _plain_start(space, copies))
            for space, own, copies in starts
        ]
    )


def random_start(system: System, noise: Callable[[int], Floats]) -> Floats:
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


def _descend(
    system: System, transformations: Floats, controls: Controls
) -> tuple[Floats, Floats, list[float], bool]:
    variant = Variant("A", system.active, orthogonal_copies=True, fewest_iterations=1)
    loss, coefficients = _principal_axes(system, transformations)
    history: list[float] = []
    converged = False
    with Progress("Fitting") as progress:
        while not converged and len(history) < controls.itmax:
            sums = system.table @ coefficients
            loadings = system.regress(transformations, sums)
            candidate = rescale(system, transformations, loadings, sums, variant)
            new_loss, new_coefficients = _principal_axes(system, candidate)
            converged = loss - new_loss <= controls.eps
            if controls.verbose:
                midway = system.loss(sums, system.scores(candidate, loadings))
                report(len(history) + 1, loss, midway, new_loss)
            # Only rounding can make the loss rise.
            if new_loss <= loss:
                loss, coefficients, transformations = new_loss, new_coefficients, candidate
            history.append(loss)
            progress.step()
    return transformations, coefficients, history, converged


def _solution(
    system: System,
    transformations: Floats,
    coefficients: Floats,
    history: list[float],
    converged: bool,
    controls: Controls,
) -> Solution:
    if not converged:
        warn_of_iteration_limit(controls.itmax)
    sums = system.table @ coefficients
    supported = int(np.count_nonzero((coefficients * sums).sum(axis=0) > 0.5))
    if supported < system.ndim:
        raise unsupported_dimensions(system.ndim, supported, "the other eigenvalues are 0")
    # The sign rule: on each axis, the largest correlation with a first copy is positive.
    firsts = system.products(transformations, sums)[system.active, 0]
    signs = np.copysign(1, firsts[first_largest(firsts), np.arange(system.ndim)])
    sums, object_scores = sums * signs, system.indicator.expand(coefficients * signs)
    loadings = system.regress(transformations, sums)
    solution = Solution(
        object_scores, sums, transformations, loadings, history, converged, coefficients * signs
    )
    return with_inactive_fitted(system, solution)


def with_inactive_fitted(system: System, solution: Solution) -> Solution:
    """Each inactive variable at its best fit to the object scores."""
    if system.active.all():
        return solution
    variant = Variant("A", ~system.active, orthogonal_copies=True, fewest_iterations=1)
    transformations, sums, fit = solution.transformations, solution.sums, 0.0
    for _ in range(_SETTLING_STEPS):
        loadings = system.regress(transformations, sums)
        previous, fit = fit, float((loadings[~system.active] ** 2).sum())
        if fit - previous < 1e-13:
            break
        transformations = rescale(system, transformations, loadings, sums, variant)
    loadings = system.regress(transformations, sums)
    loadings[system.active] = solution.loadings[system.active]
    return replace(solution, transformations=transformations, loadings=loadings)


def set_eigenproblem(products: Floats, sets: Sequence[Ints], count: int) -> tuple[Floats, Floats]:
    """The leading eigenvalues of (C, mD), and vectors V for which H V is orthonormal.

    `sets` holds the columns of C that each set has. A vector of eigenvalue 0 is 0.
    """
    order = np.concatenate(sets)
    if len(order) == len(sets) and (squares := products.diagonal()[order]).min() > gram.DEPENDENT:
        factor = np.diag(squares**-0.5)
    else:
        factor = block_diag(*(gram.whitening(products[np.ix_(own, own)]) for own in sets))
    found = min(count, factor.shape[1])
    values, vectors = np.zeros(count), np.zeros((len(products), count))
    matrix = factor.T @ products[np.ix_(order, order)] @ factor / len(sets)
    values[:found], leading = eigen.leading_dense(matrix, found)
    real = values > gram.DEPENDENT
    vectors[order, :found] = factor @ leading
    return values.clip(0, 1) * real, vectors * real / np.sqrt(len(sets) * np.where(real, values, 1))


def _columns_by_set(system: System, widths: Sequence[int]) -> list[Ints]:
    spans = consecutive_slices(widths)
    columns = [np.arange(span.start, span.stop) for span in spans]
    return [np.concatenate([columns[place] for place in places]) for places in system.sets]


def _principal_axes(system: System, transformations: Floats) -> tuple[float, Floats]:
    """The least loss for these transformations, and C in its X = G C."""
    sets = _columns_by_set(system, system.copies.tolist())
    values, vectors = set_eigenproblem(system.correlations(transformations), sets, system.ndim)
    weights = np.zeros((*system.used.shape, system.ndim))
    weights[system.used] = vectors
    return 1 - float(values.mean()), system.scores(transformations, weights)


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
    if not 0 < size <= _LARGEST_DIRECT_START:
        return transformations

    # A variable with a copy for each dimension is unrestricted, so its whole basis can take part.
    bases = [
        _centred(space, space.spanning()) if whole else system.own(transformations, place)
        for place, (space, whole) in enumerate(zip(system.spaces, free, strict=True))
    ]
    widths = [basis.shape[1] for basis in bases]
    products = in_basis(system.table, block_diagonal(bases))
    vectors = set_eigenproblem(products, _columns_by_set(system, widths), system.ndim)[1]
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
