"""Descent from a start, and the choice among the descents from several."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce
from typing import Generic, Protocol, TypeVar

from pyhomals.core.control import warn_of_limit, warn_of_rise
from pyhomals.core.progress import Progress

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


def descend(
    point: Point, step: Callable[[Point], Point], most_steps: int, eps: float
) -> Descent[Point]:
    """Take steps until one gains `eps` or less."""
    losses = [point.loss]
    with Progress("Fitting") as progress:
        for _ in range(most_steps):
            candidate = step(point)
            gain = point.loss - candidate.loss
            if not gain >= 0:
                return Descent(point, losses, True, -gain)
            point = candidate
            losses.append(point.loss)
            if gain <= eps:
                return Descent(point, losses, True)
            progress.step()
    return Descent(point, losses, False)


def best_of(descents: Iterable[Descent[Point]], margin: float) -> Descent[Point]:
    """A later descent must win by `margin`, so that rounding never chooses between equals."""
    margin = max(margin, ROUNDING)
    return reduce(
        lambda best, other: other if other.point.loss < best.point.loss - margin else best, descents
    )
