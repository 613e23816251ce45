"""The minimum of the loss (1) on principal axes, by the search that every exact fit shares."""

from dataclasses import replace
from typing import cast

import numpy as np

from pyhomals.algebra.orientation import signs_of_farthest
from pyhomals.core.arrays import Floats, fixed_noise
from pyhomals.core.control import Control
from pyhomals.core.errors import PyhomalsError, amount, unsupported_dimensions
from pyhomals.core.limits import check_array_size
from pyhomals.core.wording import missing_as
from pyhomals.scaling import steps
from pyhomals.scaling.coordinates import Crossed, members_of_sets
from pyhomals.scaling.eigenproblem import ZERO
from pyhomals.scaling.problem import Problem
from pyhomals.scaling.search import USUAL_EFFORT, Effort, Optimum, lowest_minimum
from pyhomals.scaling.spaces import Space
from pyhomals.scaling.starts import fitted_alone
from pyhomals.scaling.steps import ScalingSolution
from pyhomals.scaling.system import System
from pyhomals.tables.units import Order, Unit


def minimise(system: System, control: Control, effort: Effort = USUAL_EFFORT) -> ScalingSolution:
    numbers = {place: number for number, places in enumerate(system.sets) for place in places}
    units = [
        unit
        for place, number in numbers.items()
        for unit in units_of(system.spaces[place], place, number)
    ]
    places, sets = [unit.place for unit in units], members_of_sets(units)
    counts = np.concatenate([system.spaces[place].counts for place in places])
    within = {
        own: system.table_of([places[at] for at in sets[own]]) for own in sets if sets[own][1:]
    }
    crossed = Crossed(
        system.table_of(places), 1 / len(sets), counts, system.total * len(sets), within
    )
    # The loss here is per dimension.
    ndim = system.ndim
    optimum = lowest_minimum(
        Problem(units, crossed, ndim), control._replace(eps=control.eps * ndim), effort
    )
    supported = int(np.count_nonzero(optimum.values[:ndim] > ZERO))
    if supported < ndim:
        gappy = all(system.spaces[place].term.column.variable.has_missing() for place in places)
        if gappy and len(sets) == len(places) and optimum.values[0] > 1 - 1e-6:
            raise PyhomalsError(
                "Missing answers take up the whole fit, which leaves "
                f"{amount(supported, 'dimension')} of the {ndim}. They are fitted as "
                "categories, and a row with none fits perfectly. Leave such rows out, or "
                "pass " + missing_as("passive") + "."
            )
        raise unsupported_dimensions(ndim, supported, "the other eigenvalues are 0")
    optimum.descent.warn_if_unconverged("itmax", control.itmax)
    losses = [loss / ndim for loss in optimum.history]
    for iteration, loss in enumerate(losses[1:] or losses if control.verbose else (), start=1):
        print(
            f"Iteration:  {iteration:3d} fold:  {losses[iteration - 1]:12.8f} fnew:  {loss:12.8f} "
        )
    return _solution(system, optimum, losses[1:] or losses)


def units_of(space: Space, place: int, set_number: int | None) -> list[Unit]:
    """One, or two where ties are broken: only the first copy breaks them."""
    term, copies = space.term, min(space.term.copies, space.dimension)
    order: Order = ""
    if term.ordinal:
        order = cast(Order, term.ties) if term.breaks_ties else "s"
    bends = np.searchsorted(term.column.values, np.unique(term.knots)).tolist()
    start = _plain_start(space)
    unit = Unit(
        place,
        set_number,
        space.cells,
        space.categories,
        start,
        copies,
        order,
        space.orthonormal,
        bends,
    )
    if copies == 1 or not term.breaks_ties:
        return [unit]
    size = term.column.variable.size
    check_array_size("The copies", space.n_observed, size, "Use one copy, or ties='s'.")
    basis = np.equal.outer(space.categories, np.arange(size)) * 1.0
    return [replace(unit, copies=1), replace(unit, copies=copies - 1, order="", basis=basis)]


def _solution(system: System, optimum: Optimum, history: list[float]) -> ScalingSolution:
    units, ndim = optimum.problem.units, system.ndim
    found = [optimum.by_cell(at) for at in range(len(units))]
    scores = np.zeros((len(system.counts), ndim))
    for unit, (_, own) in zip(units, found, strict=True):
        scores[system.blocks[unit.place]] += own
    # C in X = G C.
    coefficients = scores / optimum.values[:ndim] / len(system.sets) ** 0.5
    sums = system.table @ coefficients

    def transformations(signs: Floats) -> Floats:
        wanted: list[list[Floats]] = [[] for _ in system.spaces]
        for unit, free, (z, y) in zip(units, optimum.problem.free, found, strict=True):
            wanted[unit.place] += _wanted_copies(
                system.spaces[unit.place], unit, free, z, y * signs
            )
        return system.stacked(
            [
                _independent(space, own, copies)
                for space, own, copies in zip(system.spaces, wanted, system.copies, strict=True)
            ]
        )

    stacked = transformations(signs_of_farthest(system.counts**0.5 * scores))
    # The sign rule: on each axis, the largest correlation with a first copy is positive.
    signs = signs_of_farthest(system.products(stacked, sums)[system.active, 0])
    loadings = steps.regress(system, stacked, sums * signs)
    object_scores = system.object_scores(coefficients * signs)
    solution = ScalingSolution(
        object_scores=object_scores,
        sums=sums * signs,
        transformations=stacked,
        loadings=loadings,
        history=history,
        converged=optimum.descent.converged,
        coefficients=coefficients * signs,
        n_starts=optimum.n_starts,
        n_best=optimum.n_best,
    )
    return with_inactive_fitted(system, solution)


def _wanted_copies(space: Space, unit: Unit, free: bool, z: Floats, y: Floats) -> list[Floats]:
    """The columns that a unit's copies are made from, the most important first.

    The search moves the copies Z of a restricted unit. Those of a `free` one stay near their start,
    since its scores Y come from the final eigenproblem. Its copies must therefore be made from Y.
    """
    if unit.order:
        # The first copy must rise, so it is Z's. Free copies then take up the rest of Y.
        return [z[:, :1], y] if free else [z, y]
    if not free:
        return [_facing_its_variable(space, unit, z), y]
    if z.shape[1] == 1:
        # Z stands in where the variable has no part in the fit, so that its Y is 0.
        return [_facing_its_variable(space, unit, np.hstack([y, z]))]
    # Several free copies follow the dimensions, and have their signs.
    return [y]


def _facing_its_variable(space: Space, unit: Unit, columns: Floats) -> Floats:
    """Each column or its opposite, whichever correlates positively with the variable's values.

    So the direction does not depend on which start won. An uncorrelated column gets the sign rule.
    """
    trends = (space.counts * unit.start[:, 0]) @ columns
    sizes = np.sqrt(space.counts.sum() * (space.counts @ columns**2))
    return columns * np.where(
        np.abs(trends) > 1e-6 * sizes, np.sign(trends), signs_of_farthest(columns)
    )


def with_inactive_fitted(system: System, solution: ScalingSolution) -> ScalingSolution:
    """Each inactive variable at its best fit to the object scores."""
    if system.active.all():
        return solution
    transformations = solution.transformations.copy()
    for place in np.flatnonzero(~system.active).tolist():
        space, block, found = system.spaces[place], system.blocks[place], []
        centroids = solution.sums[block] / space.counts[:, None]
        for unit in units_of(space, place, None):
            own = fitted_alone(unit, space.counts, centroids)
            found.append(own)
            centroids = centroids - own @ (own.T @ (space.counts[:, None] * centroids))
        transformations[block, : system.copies[place]] = _independent(
            space, found, system.copies[place]
        )
    loadings = steps.regress(system, transformations, solution.sums)
    loadings[system.active] = solution.loadings[system.active]
    return replace(solution, transformations=transformations, loadings=loadings)


def _plain_start(space: Space) -> Floats:
    """The variable's own values, if they are allowed. Missing answers start at the mean."""
    term, end, values = space.term, space.n_observed, space.term.column.values
    by_cell = np.ones((space.cells.size, 1))
    by_cell[:end, 0] = ((values - values[0]) / np.ptp(values))[space.categories]
    by_cell[end:] = np.average(by_cell[:end, 0], weights=space.counts[:end])
    fitted = space.project(by_cell)
    if term.ordinal and not term.breaks_ties and (np.diff(fitted[:end, 0]) < -1e-12).any():
        # Rising coefficients give a rising spline.
        fitted[:, 0] = space.evaluate(np.arange(float(space.n_functions)))
        if term.missing != "a":
            fitted[end:, 0] = np.average(fitted[:end, 0], weights=space.counts[:end])
    return fitted


def _independent(space: Space, wanted: list[Floats], copies: int) -> Floats:
    """`copies` orthonormal columns: of the `wanted` ones in turn, and then of fixed noise."""
    columns = np.hstack(wanted or [_plain_start(space)])
    if copies > 1:
        columns = np.hstack([columns, space.evaluate(fixed_noise(space.n_functions, 2 * copies))])
    columns = columns - space.counts @ columns / space.counts.sum()
    found = np.zeros((len(columns), 0))
    for column in columns.T:
        # Gram-Schmidt is done twice, because once leaves rounding errors that matter.
        for _ in range(2):
            column = column - found @ (found.T @ (space.counts * column))
        square = space.counts @ column**2
        if found.shape[1] < copies and square > 1e-16:
            found = np.column_stack([found, column / square**0.5])
    return found
