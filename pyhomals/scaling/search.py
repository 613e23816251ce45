"""The one search for the lowest minimum. It is deterministic, and ignores the order of the rows.

Restrictions give the loss local minima. Informed and random starts each take a few steps, and the
most promising go on to the end. Then each variable of the best is reversed in turn, for as long as
that leads lower.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from pyhomals.core import options
from pyhomals.core.arrays import Floats, chunks
from pyhomals.core.control import Control
from pyhomals.core.errors import PyhomalsError
from pyhomals.core.progress import Progress
from pyhomals.core.wording import EXACT
from pyhomals.scaling import starts
from pyhomals.scaling.descent import Descent, Descents, Transformations, best_of, reached
from pyhomals.scaling.problem import Problem

# The search has this many random starts, or fewer if one step of them all would take more
# multiplications than the budget.
_RANDOM_STARTS, _BUDGET = 48, 2.4e8
_SCOUTING_STEPS, _FINALISTS = 12, 8
_MOST_ROUNDS = 6
NUMBERS_IN_BATCH = 1 << 22


class Effort(NamedTuple):
    """`n_init` - 1 more random starts, drawn from `seed`, each of which runs to its end."""

    n_init: int = 1
    seed: int = 0


USUAL_EFFORT = Effort()


def checked_effort(n_init: object, exact: bool = True) -> Effort:
    effort = Effort(options.whole_number("n_init", n_init, 1, 100_000))
    if effort.n_init > 1 and not exact:
        raise PyhomalsError("n_init needs " + EXACT + ", because R's path has one start.")
    return effort


@dataclass(frozen=True)
class Optimum:
    """In each unit's coordinates Z and Y = ZA, the eigenvalues with one more, and the way there.

    Y is scaled so that X = M*^-1 G Y / eigenvalues has X'M*X = I.
    """

    problem: Problem
    z: Floats
    scores: Floats
    values: Floats
    descent: Descent[Transformations]
    n_starts: int = 1
    n_best: int = 1

    @property
    def history(self) -> list[float]:
        """The loss at the start and after each step. The last includes the final eigenproblem."""
        ndim = self.problem.ndim
        return [*self.descent.losses[:-1], float(ndim - self.values[:ndim].sum())]

    def by_cell(self, position: int) -> tuple[Floats, Floats]:
        """A unit's Z and Y."""
        problem, block = self.problem, self.problem.blocks[position]
        space, copies = problem.spaces[position], problem.copies[position]
        return space.values(self.z[block, :copies]), space.values(self.scores[block])


def lowest_minimum(problem: Problem, control: Control, effort: Effort) -> Optimum:
    """`control.eps` is on the scale of the loss: `ndim` less the sum of the eigenvalues."""
    if not (problem.active & ~problem.free).any():
        unmoved = Transformations(starts.plain(problem, mixed=False)[0], np.nan)
        if direct := finished(problem, Descent(unmoved, [np.nan], True), only_directly=True):
            return direct
    start = starts.plain(problem)
    size, columns = problem.sizes.sum(), problem.copies.sum()
    # The number of rows is left out of this estimate. A table and the same table with its equal
    # rows merged into weights must get the same starts.
    work_of_a_step = columns * (size * min(size, 2_000) + 10 * columns**2)
    count = int(min(_BUDGET / work_of_a_step, _RANDOM_STARTS))
    random = np.random.default_rng(0)
    with Progress("Searching") as progress:
        race = partial(_race, problem, control=control, progress=progress)
        first = [
            start,
            starts.informed(problem, start, max(count, 1)),
            starts.at_random(problem, start, count, random),
        ]
        found = race(np.concatenate(first))
        best = best_of(found, control.eps)
        for _ in range(_MOST_ROUNDS if count else 0):
            z = best.point.z[None]
            fresh = starts.at_random(problem, start, 1, random)
            found += race(starts.reversals(problem, z, fresh)[:count])
            previous, best = best, best_of(found, control.eps)
            if best is previous:
                break
        random = np.random.default_rng([1, effort.seed])
        batch_size = max(NUMBERS_IN_BATCH // int(size * columns), 1)
        for some in chunks(effort.n_init - 1, batch_size):
            more = starts.at_random(problem, start, some.stop - some.start, random)
            found += race(more, everyone=True)
        best = best_of(found, control.eps)
        n_best = reached((each.point.loss for each in found), control.eps)
        while problem.tighten(best.point.z):
            (best,) = race(problem.allowed(best.point.z[None], start, problem.whole))
    optimum = finished(problem, best)
    assert optimum is not None
    return replace(optimum, n_starts=len(found), n_best=n_best)


def _race(
    problem: Problem, z: Floats, control: Control, progress: Progress, everyone: bool = False
) -> list[Descent[Transformations]]:
    """Descend from the starts `z`, dropping the worse half now and then, unless `everyone` runs."""
    if not len(z):
        return []
    descents, members = Descents(problem, z), np.arange(len(z))
    eps, most = thorough(control.eps), _SCOUTING_STEPS
    while len(members) > _FINALISTS and not everyone:
        descents.run(members, min(most, control.itmax), eps, progress)
        order = np.argsort(descents.loss[members].round(8), kind="stable")
        kept = max(len(members) // 2, _FINALISTS)
        members = np.sort(members[order[:kept]])
        most *= 2
    descents.run(members, control.itmax, eps, progress)
    # The finalists come first, so that one that dropped out cannot tie with them and win.
    dropped = np.setdiff1d(np.arange(len(z)), members)
    return [descents.descent(member, control.eps) for member in [*members, *dropped]]


def thorough(eps: float) -> float:
    """Descents go on to a hundredth of `eps`, since in a flat valley small gains add up."""
    return max(eps / 100, 1e-14)


def finished(
    problem: Problem, descent: Descent[Transformations], only_directly: bool = False
) -> Optimum | None:
    """The end of a descent, with the units that nothing restricts at their very best."""
    z, ndim = descent.point.z, problem.ndim
    if found := problem.free_axes(z, problem.free & problem.moving, ndim + problem.is_dense):
        values, scores = found[0], found[1][:, :ndim]
    elif only_directly:
        return None
    else:
        axes = problem.axes(z[None])
        values = axes.values[0, : ndim + 1].clip(0, 1)
        scores = problem.scores(z[None], axes.loadings)[0]
    return Optimum(problem, z, scores, values, descent)
