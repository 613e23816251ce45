"""The minimum of the paper's loss (23), with X'M*X = nKI and u'M*X = 0.

For given transformations Z_j, the best X and A_j solve an eigenproblem. Where every Z_j is free or
known in advance that is the whole solution; otherwise it alternates with a step for the Z_j.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, count

import numpy as np

from pyhomals.classic import axes
from pyhomals.classic.axes import Bases, Optimum, optimum_within
from pyhomals.classic.data import require_room
from pyhomals.classic.exact_levels import Restriction
from pyhomals.classic.solution import HomalsSolution, Quantification, report_iteration
from pyhomals.classic.specification import HomalsModel
from pyhomals.classic.tables import SetTables
from pyhomals.core.arrays import Floats, chunks, first_largest, fixed_noise
from pyhomals.core.control import Control
from pyhomals.core.errors import unsupported_dimensions
from pyhomals.scaling import search
from pyhomals.scaling.eigenproblem import ZERO, is_small
from pyhomals.scaling.search import Descent, best_of

# Restrictions give the loss local minima, which short runs from noise look for. A run's time is
# in proportion to the restricted variables, so there are fewer runs where those are many.
_MOST_SCOUTS = 8
_SCOUTING_BUDGET = 120
_SCOUTING_STEPS = 10


def solve_exactly(
    tables: SetTables,
    model: HomalsModel,
    control: Control,
    guesses: Iterable[list[Floats]] = (),
    usual_starts: bool = True,
    factored: bool = True,
) -> HomalsSolution:
    """Each of `guesses` is one more start: quantifications for every variable, (categories, p).

    Unless `factored`, an active Y_j is not split at its rank: Z_j has a column for each category.
    """
    problem = _Problem(tables, model)
    starts = problem.starts(control) if usual_starts or not problem.iterated else iter(())
    descents = []
    for number, start in enumerate(
        chain(starts, map(problem.start_from, guesses if problem.iterated else ())), start=1
    ):
        if control.verbose and problem.iterated:
            print(f"Start {number}")
        descents.append(problem.descend(start, control))
    supported = max(each.point.dimensions for each in descents)
    if supported < model.ndim:
        raise unsupported_dimensions(model.ndim, supported, "the other eigenvalues are 0")
    best = best_of((each for each in descents if each.point.dimensions == model.ndim), control.eps)
    best.warn_if_unconverged("itermax", control.itmax)
    return problem.solution(best, factored)


class _Problem:
    def __init__(self, tables: SetTables, model: HomalsModel) -> None:
        self.tables, self.model = tables, model
        self.restrictions = [self._restriction(each.place, each.counts) for each in tables.members]
        require_room(model, tables.n_rows, [restriction.rank for restriction in self.restrictions])
        self.table, self.table_scale = tables.scaled_table()

        self.first_bases: Bases = []
        self.iterated: list[int] = []
        for number, (member, restriction) in enumerate(
            zip(tables.members, self.restrictions, strict=True)
        ):
            set_size = member.set_block.stop - member.set_block.start
            # In a set too large to invert, even a free variable is fitted by iteration.
            invertible = member.with_set is None or set_size <= axes.LARGEST_INVERTED_SET
            if restriction.free and invertible:
                self.first_bases.append(member.counts**-0.5)
            else:
                self.first_bases.append(restriction.polynomials)
                if restriction.free or not restriction.linear:
                    self.iterated.append(number)

    def _restriction(self, place: int, counts: Floats) -> Restriction:
        variable, level = self.tables.variables[place], self.model.levels[place]
        rank = self.model.rank(place, variable.size)
        # Without missing values, centroids are centred, and so of rank k - 1 at most.
        centred = self.tables.has_centred_centroids(place)
        if level == "nominal" and self.model.ranks[place] is None:
            rank = min(self.model.ndim, variable.size - centred)
            return Restriction(variable, counts, level, rank, free=True, centred=centred)
        free = level == "nominal" and centred and rank == min(self.model.ndim, variable.size - 1)
        return Restriction(variable, counts, level, rank, free, centred=True)

    def starts(self, control: Control) -> Iterator[Bases]:
        """Starts that owe nothing to the row order.

        They are the polynomials, the unrestricted fit, and the best of a few short runs from noise.
        """
        yield self.first_bases
        if not self.iterated or not is_small(len(self.tables.counts)):
            return
        relaxed = list(self.first_bases)
        for number in self.iterated:
            relaxed[number] = self.tables.members[number].counts ** -0.5
        yield self._settled(self._optimum(relaxed).quantifications)
        extra = min(_MOST_SCOUTS, _SCOUTING_BUDGET // len(self.iterated))
        noise = fixed_noise(len(self.tables.counts), extra * self.model.ndim)
        brief = Control(min(control.itmax, _SCOUTING_STEPS), control.eps)
        scouts = [
            self.descend(self._settled(noise[:, columns]), brief)
            for columns in chunks(noise.shape[1], self.model.ndim)
        ]
        if scouts:
            yield best_of(scouts, control.eps).point.bases

    def start_from(self, quantifications: list[Floats]) -> Bases:
        return self._settled(
            np.vstack([quantifications[each.place] for each in self.tables.members])
        )

    def _settled(self, targets: Floats) -> Bases:
        bases = list(self.first_bases)
        for number in self.iterated:
            target = targets[self.tables.members[number].block]
            bases[number] = self.restrictions[number].settle(target)
        return bases

    def descend(self, bases: Bases, control: Control) -> Descent[Optimum]:
        """The start counts as the first iteration."""
        numbers = count(1)

        def shown(optimum: Optimum) -> Optimum:
            if control.verbose:
                report_iteration(next(numbers), optimum.loss)
            return optimum

        start = shown(self._optimum(bases))
        if not self.iterated:
            return Descent(start, [start.loss], stopped=True)
        return search.descend(
            start, lambda at: shown(self._step(at)), control.itmax - 1, control.eps
        )

    def _optimum(self, bases: Bases) -> Optimum:
        return optimum_within(bases, self.tables, self.table, self.table_scale, self.model.ndim)

    def _coefficients(self, optimum: Optimum) -> Floats:
        """C in X = M*^-1 G C."""
        return self.tables.centred(optimum.quantifications) / optimum.eigenvalues.clip(ZERO)

    def _step(self, optimum: Optimum) -> Optimum:
        """A step for each Z_j in turn, given X and the rest of its set, and then the best X."""
        sums = self.table @ self._coefficients(optimum) * self.table_scale
        quantifications, bases = optimum.quantifications.copy(), list(optimum.bases)
        for number in self.iterated:
            member, restriction = self.tables.members[number], self.restrictions[number]
            target = member.target(sums, quantifications)
            bases[number] = basis = restriction.improve(target, bases[number])
            quantifications[member.block] = basis @ restriction.loadings(target, basis)
        return self._optimum(bases)

    def solution(self, descent: Descent[Optimum], factored: bool) -> HomalsSolution:
        tables, optimum, total = self.tables, descent.point, self.tables.total_weight
        coefficients = self._coefficients(optimum)
        sums = self.table @ coefficients * self.table_scale
        # The sign rule: on each axis, the active centroid farthest from the origin is positive.
        in_data_order = sorted(tables.members, key=lambda member: member.place)
        means = np.vstack([sums[each.block] / each.counts[:, None] for each in in_data_order])
        signs = np.sign(means[first_largest(means), np.arange(self.model.ndim)])
        object_scores, found = tables.scores_and_centroids(coefficients * signs, sums * signs)

        numbers = {member.place: number for number, member in enumerate(tables.members)}
        variables = []
        for place, (counts, centroids) in enumerate(found):
            if place in numbers:
                restriction = self.restrictions[numbers[place]]
                scores = optimum.quantifications[tables.members[numbers[place]].block] * signs
                first = optimum.bases[numbers[place]].reshape(len(counts), -1)[:, 0]
                basis = (
                    restriction.oriented(restriction.completed(scores, first))
                    if factored
                    else np.diag(counts**-0.5)
                )
            else:
                restriction = self._restriction(place, counts)
                basis = restriction.oriented(restriction.settle(centroids))
                scores = basis @ restriction.loadings(centroids, basis)
            # With Z'DZ = nI, the loadings of a variable alone in its set are correlations.
            loadings = restriction.loadings(scores, basis) / total**0.5
            discrimination = counts @ (scores * centroids) / total
            variables.append(
                Quantification(centroids, basis * total**0.5, loadings, scores, discrimination)
            )
        ending = descent.losses, descent.converged, tables.by_variable(coefficients * signs)
        return HomalsSolution(object_scores, variables, optimum.eigenvalues, *ending)
