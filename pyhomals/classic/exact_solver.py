"""The minimum of the paper's loss (23), with X'M*X = nKI and u'M*X = 0, by the engine's search."""

import numpy as np

from pyhomals.algebra.orientation import signs_of_farthest
from pyhomals.classic.data import require_room
from pyhomals.classic.exact_levels import Restriction
from pyhomals.classic.solution import HomalsSolution, Quantification, report_iteration
from pyhomals.classic.specification import HomalsModel
from pyhomals.classic.tables import SetTables
from pyhomals.core.arrays import Floats
from pyhomals.core.control import Control
from pyhomals.core.errors import unsupported_dimensions
from pyhomals.scaling.coordinates import Crossed
from pyhomals.scaling.eigenproblem import ZERO
from pyhomals.scaling.problem import Problem
from pyhomals.scaling.search import Effort, Optimum, lowest_minimum
from pyhomals.scaling.starts import fitted_alone


def solve_exactly(
    tables: SetTables, model: HomalsModel, control: Control, effort: Effort
) -> HomalsSolution:
    restrictions = [_restriction(tables, model, each.place, each.counts) for each in tables.members]
    require_room(model, tables.n_rows, [restriction.rank for restriction in restrictions])
    numbers = [number for number, own in enumerate(tables.sets) for _ in own.members]
    units = [
        own.unit(member.place, number)
        for own, member, number in zip(restrictions, tables.members, numbers, strict=True)
    ]
    crossed = tables.crossed(*tables.scaled_table())
    # The start counts as the first iteration.
    optimum = lowest_minimum(
        Problem(units, crossed, model.ndim), control._replace(itmax=control.itmax - 1), effort
    )
    supported = int(np.count_nonzero(optimum.values[: model.ndim] > ZERO))
    if supported < model.ndim:
        raise unsupported_dimensions(model.ndim, supported, "the other eigenvalues are 0")
    optimum.descent.warn_if_unconverged("itermax", control.itmax)
    for iteration, loss in enumerate(optimum.history if control.verbose else (), start=1):
        report_iteration(iteration, loss)
    return _solution(tables, model, crossed, restrictions, optimum)


def _restriction(tables: SetTables, model: HomalsModel, place: int, counts: Floats) -> Restriction:
    variable, level = tables.variables[place], model.levels[place]
    rank = model.rank(place, variable.size)
    # Without missing values, centroids are centred, and so of rank k - 1 at most.
    centred = tables.has_centred_centroids(place)
    if level == "nominal" and model.ranks[place] is None:
        rank = min(model.ndim, variable.size - centred)
        return Restriction(variable, counts, level, rank, free=True, centred=centred)
    free = level == "nominal" and centred and rank == min(model.ndim, variable.size - 1)
    return Restriction(variable, counts, level, rank, free, centred=True)


def _solution(
    tables: SetTables,
    model: HomalsModel,
    crossed: Crossed,
    restrictions: list[Restriction],
    optimum: Optimum,
) -> HomalsSolution:
    total, eigenvalues = tables.total_weight, optimum.values[: model.ndim]
    firsts, by_unit = zip(*map(optimum.by_cell, range(len(restrictions))), strict=True)
    quantifications = np.vstack(by_unit) * (total * len(tables.sets)) ** 0.5
    # C in X = M*^-1 G C.
    coefficients = tables.centred(quantifications) / eigenvalues
    sums = crossed.table @ coefficients * crossed.scale

    # The sign rule: on each axis, the active centroid farthest from the origin is positive.
    means = np.vstack(tables.by_variable(sums / tables.counts[:, None]))
    signs = signs_of_farthest(means)
    object_scores, found = tables.scores_and_centroids(coefficients * signs, sums * signs)

    numbers, variables = {member.place: number for number, member in enumerate(tables.members)}, []
    for place, (counts, centroids) in enumerate(found):
        number = numbers.get(place)
        if number is not None:
            restriction, first = restrictions[number], firsts[number]
            target = quantifications[tables.members[number].block] * signs
        else:
            restriction, target = _restriction(tables, model, place, counts), centroids
            first = fitted_alone(restriction.unit(place, None), counts, centroids)
        basis = restriction.oriented(restriction.completed(target, first[:, 0]))
        # With Z'DZ = nI, the loadings of a variable alone in its set are correlations.
        loadings = restriction.loadings(target, basis)
        scores = basis @ loadings if number is None else target
        measures = counts @ (scores * centroids) / total
        variables.append(
            Quantification(centroids, basis * total**0.5, loadings / total**0.5, scores, measures)
        )
    ending = optimum.history, optimum.descent.converged, tables.by_variable(coefficients * signs)
    return HomalsSolution(
        object_scores, variables, eigenvalues, *ending, optimum.n_starts, optimum.n_best
    )
