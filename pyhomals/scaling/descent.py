"""Descents from a batch of starts, and the choice among them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.control import warn_of_limit, warn_of_rise
from pyhomals.core.progress import Progress
from pyhomals.scaling.problem import Problem

# A loss is of the order of 1, and a step that raises it by no more than this did so by rounding.
ROUNDING = 1e-10


class HasLoss(Protocol):
    @property
    def loss(self) -> float: ...


Point = TypeVar("Point", bound=HasLoss)


@dataclass(frozen=True)
class Descent(Generic[Point]):
    """The lowest point reached, and the loss at the start and after each step that led there.

    `rise` is what a last step added to the loss. That step was not taken. `stopped` is False if
    the iterations ran out first.
    """

    point: Point
    losses: list[float]
    stopped: bool
    rise: float = 0.0

    @property
    def converged(self) -> bool:
        return self.stopped and self.rise <= ROUNDING

    def warn_if_unconverged(self, argument: str, limit: int) -> None:
        if not self.stopped:
            warn_of_limit(argument, limit)
        elif not self.converged:
            warn_of_rise(self.rise)


class Descents:
    """A batch of descents with Nesterov's momentum, which is ten times as fast as plain steps.

    A step that overshoots is not taken, and the momentum starts again from 0. Only a plain step
    ends a descent.
    """

    def __init__(self, problem: Problem, starts: Floats) -> None:
        self.problem, self.z, self._earlier = problem, starts.copy(), starts.copy()
        self.loss = problem.losses(starts)
        self.losses = [[loss] for loss in self.loss.tolist()]
        self._streak, self._taken = np.zeros((2, len(starts)), dtype=int)
        # What each member's last step gained. It is infinite after a step with momentum, since
        # only a plain step can show that a descent has ended.
        self._last_gain = np.full(len(starts), np.inf)

    def run(
        self, members: Ints, most_steps: int, eps: float, progress: Progress | None = None
    ) -> None:
        """Step each of the `members` until it has `most_steps` in all, or gains `eps` or less."""
        while True:
            is_gaining = self._last_gain[members] > eps
            going = members[is_gaining & (self._taken[members] < most_steps)]
            if not len(going):
                return
            problem, z, streak = self.problem.take(going), self.z[going], self._streak[going]
            # The longer the streak of good steps, the more of the last move is repeated.
            momentum = streak / (streak + 3)
            ahead = z + momentum[:, None, None] * (z - self._earlier[going])
            candidates = problem.step(problem.orthonormal(ahead, z, problem.whole))
            losses = problem.losses(candidates)
            gains = self.loss[going] - losses
            taken = gains >= 0
            moved = going[taken]
            self._earlier[moved] = z[taken]
            self.z[moved] = candidates[taken]
            self.loss[moved] = losses[taken]
            self._taken[moved] += 1
            for member, loss in zip(moved.tolist(), losses[taken].tolist(), strict=True):
                self.losses[member].append(loss)
            self._last_gain[going] = np.where(streak == 0, gains, np.inf)
            self._streak[going] = np.where(gains > eps, streak + 1, 0)
            if progress:
                progress.step()

    def descent(self, member: int, eps: float) -> "Descent[Transformations]":
        """One member's way so far. It counts as stopped if its last gain was `eps` or less."""
        losses, gain = self.losses[member], self._last_gain[member]
        stopped = not gain > eps or (len(losses) > 1 and losses[-2] - losses[-1] <= eps)
        point = Transformations(self.z[member], losses[-1])
        return Descent(point, losses, stopped, 0.0 if gain >= 0 else -float(gain))


class Transformations(NamedTuple):
    z: Floats
    loss: float


def best_of(descents: Iterable[Descent[Point]], margin: float) -> Descent[Point]:
    """The descent with the lowest loss. Only the best so far is kept in memory."""
    remaining = iter(descents)
    best = next(remaining)
    for other in remaining:
        if _wins(other.point.loss, best.point.loss, margin):
            best = other
    return best


def best_place(losses: Floats) -> int:
    """The place of the loss that `best_of` would choose."""
    best = 0
    for place, loss in enumerate(losses):
        if _wins(loss, losses[best], ROUNDING):
            best = place
    return best


def _wins(later: float, earlier: float, margin: float) -> bool:
    """A later start must win by `margin`, so that rounding never chooses between equals."""
    return later < earlier - max(margin, ROUNDING)


def reached(losses: Iterable[float], eps: float) -> int:
    """How many of the losses are the lowest, as nearly as descents that stop at `eps` can tell."""
    found = np.array(list(losses))
    return int(np.count_nonzero(found <= found.min() + max(100 * eps, 1e-6)))
