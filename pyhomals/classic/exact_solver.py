"""The minimum of the paper's loss (23), with X'M*X = nKI and u'M*X = 0.

For given transformations Z_j, the best X and A_j solve an eigenproblem. Where every Z_j is free or
known in advance that is the whole solution; otherwise it alternates with a step for the Z_j.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from pyhomals.classic import eigenproblem
from pyhomals.classic.defects import warn_of_iteration_limit
from pyhomals.classic.design import Design
from pyhomals.classic.eigenproblem import ZERO, Bases, Optimum, optimum_within
from pyhomals.classic.exact_levels import Restriction
from pyhomals.classic.problem import Model, require_room
from pyhomals.classic.solution import Quantification, Solution, report_iteration
from pyhomals.core.arrays import Floats, chunks, first_largest, fixed_noise
from pyhomals.core.errors import unsupported_dimensions
from pyhomals.core.progress import Progress

# Restrictions give the loss local minima, which short runs from noise look for. A run's time is
# in proportion to the restricted variables, so there are fewer runs where those are many.
_MOST_SCOUTS = 8
_SCOUTING_BUDGET = 120
_SCOUTING_STEPS = 10


@dataclass(frozen=True)
class _Run:
    optimum: Optimum
    history: list[float]
    converged: bool


def solve_exactly(
    design: Design,
    model: Model,
    eps: float,
    itermax: int,
    verbose: int,
    guesses: Iterable[list[Floats]] = (),
    usual_starts: bool = True,
    factored: bool = True,
) -> Solution:
    """Each of `guesses` is one more start: quantifications for every variable, (categories, p).

    Unless `factored`, an active Y_j is not split at its rank: Z_j has a column for each category.
    """
    problem = _Problem(design, model)
    starts = problem.starts(eps, itermax) if usual_starts or not problem.iterated else iter(())
    runs = []
    for number, start in enumerate(
        chain(starts, map(problem.start_from, guesses if problem.iterated else ())), start=1
    ):
        if verbose and problem.iterated:
            print(f"Start {number}")
        runs.append(problem.descend(start, eps, itermax, verbose))
    supported = max(run.optimum.dimensions for run in runs)
    if supported < model.ndim:
        raise unsupported_dimensions(model.ndim, supported, "the other eigenvalues are 0")
    best = _best([run for run in runs if run.optimum.dimensions == model.ndim], eps)
    if not best.converged:
        warn_of_iteration_limit(itermax)
    return problem.solution(best, factored)


def _best(runs: list[_Run], eps: float) -> _Run:
    # A later run must win clearly, so that rounding never chooses between equals.
    good_enough = min(run.optimum.loss for run in runs) + max(eps, ZERO)
    return next(run for run in runs if run.optimum.loss <= good_enough)


class _Problem:
    def __init__(self, design: Design, model: Model) -> None:
        self.design, self.model = design, model
        self.restrictions = [self._restriction(each.place, each.counts) for each in design.members]
        require_room(model, design.n_rows, [restriction.rank for restriction in self.restrictions])
        self.table, self.table_scale = design.scaled_table()

        self.first_bases: Bases = []
        self.iterated: list[int] = []
        for number, (member, restriction) in enumerate(
            zip(design.members, self.restrictions, strict=True)
        ):
            set_size = member.set_block.stop - member.set_block.start
            # In a set too large to invert, even a free variable is fitted by iteration.
            invertible = member.with_set is None or set_size <= eigenproblem.LARGEST_INVERTED_SET
            if restriction.free and invertible:
                self.first_bases.append(member.counts**-0.5)
            else:
                self.first_bases.append(restriction.polynomials)
                if restriction.free or not restriction.linear:
                    self.iterated.append(number)

    def _restriction(self, place: int, counts: Floats) -> Restriction:
        variable, level = self.design.variables[place], self.model.levels[place]
        rank = self.model.rank(place, variable.size)
        # Without missing values, centroids are centred, and so of rank k - 1 at most.
        centred = self.design.has_centred_centroids(place)
        if level == "nominal" and self.model.ranks[place] is None:
            rank = min(self.model.ndim, variable.size - centred)
            return Restriction(variable, counts, level, rank, free=True, centred=centred)
        free = level == "nominal" and centred and rank == min(self.model.ndim, variable.size - 1)
        return Restriction(variable, counts, level, rank, free, centred=True)

    def starts(self, eps: float, itermax: int) -> Iterator[Bases]:
        """Starts that owe nothing to the row order.

        They are the polynomials, the unrestricted fit, and the best of a few short runs from noise.
        """
        yield self.first_bases
        if not self.iterated or len(self.design.counts) > eigenproblem.LARGEST_DENSE_PROBLEM:
            return
        relaxed = list(self.first_bases)
        for number in self.iterated:
            relaxed[number] = self.design.members[number].counts ** -0.5
        yield self._settled(self._optimum(relaxed).quantifications)
        extra = min(_MOST_SCOUTS, _SCOUTING_BUDGET // len(self.iterated))
        noise = fixed_noise(len(self.design.counts), extra * self.model.ndim)
        scouts = [
            self.descend(self._settled(noise[:, columns]), eps, min(itermax, _SCOUTING_STEPS), 0)
            for columns in chunks(noise.shape[1], self.model.ndim)
        ]
        if scouts:
            yield _best(scouts, eps).optimum.bases

    def start_from(self, quantifications: list[Floats]) -> Bases:
        return self._settled(
            np.vstack([quantifications[each.place] for each in self.design.members])
        )

    def _settled(self, targets: Floats) -> Bases:
        bases = list(self.first_bases)
        for number in self.iterated:
            target = targets[self.design.members[number].block]
            bases[number] = self.restrictions[number].settle(target)
        return bases

    def descend(self, bases: Bases, eps: float, itermax: int, verbose: int) -> _Run:
        optimum = self._optimum(bases)
        history = [optimum.loss]
        converged = not self.iterated
        if verbose:
            report_iteration(1, optimum.loss)
        with Progress("Fitting") as progress:
            while not converged and len(history) < itermax:
                candidate = self._optimum(self._improved_bases(optimum))
                converged = optimum.loss - candidate.loss <= eps
                # Only rounding can make the loss rise.
                if candidate.loss <= optimum.loss:
                    optimum = candidate
                    history.append(optimum.loss)
                    if verbose:
                        report_iteration(len(history), optimum.loss)
                progress.step()
        return _Run(optimum, history, converged)

    def _optimum(self, bases: Bases) -> Optimum:
        return optimum_within(bases, self.design, self.table, self.table_scale, self.model.ndim)

    def _coefficients(self, optimum: Optimum) -> Floats:
        """C in X = M*^-1 G C."""
        return self.design.centred(optimum.quantifications) / optimum.eigenvalues.clip(ZERO)

    def _improved_bases(self, optimum: Optimum) -> Bases:
        """A step for each Z_j in turn, given X and the rest of its set."""
        sums = self.table @ self._coefficients(optimum) * self.table_scale
        quantifications, bases = optimum.quantifications.copy(), list(optimum.bases)
        for number in self.iterated:
            member, restriction = self.design.members[number], self.restrictions[number]
            target = member.target(sums, quantifications)
            bases[number] = basis = restriction.improve(target, bases[number])
            quantifications[member.block] = basis @ restriction.loadings(target, basis)
        return bases

    def solution(self, run: _Run, factored: bool) -> Solution:
        design, optimum, total = self.design, run.optimum, self.design.total_weight
        coefficients = self._coefficients(optimum)
        sums = self.table @ coefficients * self.table_scale
        # The sign rule: on each axis, the active centroid farthest from the origin is positive.
        in_data_order = sorted(design.members, key=lambda member: member.place)
        means = np.vstack([sums[each.block] / each.counts[:, None] for each in in_data_order])
        signs = np.sign(means[first_largest(means), np.arange(self.model.ndim)])
        object_scores, found = design.scores_and_centroids(coefficients * signs, sums * signs)

        numbers = {member.place: number for number, member in enumerate(design.members)}
        variables = []
        for place, (counts, centroids) in enumerate(found):
            if place in numbers:
                restriction = self.restrictions[numbers[place]]
                scores = optimum.quantifications[design.members[numbers[place]].block] * signs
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
        return Solution(
            object_scores,
            variables,
            optimum.eigenvalues,
            run.history,
            run.converged,
            design.by_variable(coefficients * signs),
        )
