"""The one search for the lowest stress, which every model of maps uses.

Informed and random starts descend to their minima. Then, round by round, points of the best few
maps jump, and the new maps descend in a race. The best sound minima are run out.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from pyhomals.core.arrays import Floats
from pyhomals.core.control import Control
from pyhomals.core.progress import Progress
from pyhomals.proximities.solver.landscape import (
    TIGHTER,
    Landscape,
    Minimum,
    Reached,
    StoppingRule,
    descend,
    joined,
)
from pyhomals.scaling.descent import Descent, best_of, reached
from pyhomals.scaling.search import Effort

# The search has 48 random starts, or fewer if together they would have more pairs than the second
# number.
_RANDOM_STARTS, _PAIRS_IN_STARTS = 48, 200_000
# The usual number of jumps in a round, and the fewest that are worth making.
_JUMPS, _FEWEST_JUMPS = 96, 8
_PAIRS_IN_JUMPS, _PAIRS_FOR_NOTHING = 100_000, 16_000
# In a race, the worse half drops out after every leg of so many steps.
_LEG, _FINISHERS = 10, 12
_SCOUTING = StoppingRule(absolute=1e-10, relative=1e-5)
_MOST_SCOUTING_STEPS = 300
# Losses that differ by less than this share are taken for one minimum.
_ALIKE = 2e-4
_FINALISTS = 3
# No search can improve on a loss below this.
_FLAWLESS = 1e-8


class Lowest(NamedTuple):
    """The last descent, the number of starts, and how many of those reached its loss."""

    descent: Descent[Minimum]
    n_starts: int
    n_best: int


def lowest_minimum(
    landscape: Landscape,
    informed: Floats,
    control: Control,
    effort: Effort,
    ceiling: float | None = None,
) -> Lowest:
    """A sound minimum is chosen before a degenerate one, if its loss is not above the `ceiling`.

    By default that is the loss at which the first of the `informed` starts ends, which is R's.
    """
    n_random = min(_RANDOM_STARTS, _PAIRS_IN_STARTS // landscape.pairs) + effort.n_init - 1
    starts = informed
    if n_random:
        starts = np.concatenate([informed, landscape.random(n_random)])
    steps = min(control.itmax, _MOST_SCOUTING_STEPS)
    with Progress("Searching"):
        ends = descend(landscape, starts, _SCOUTING, steps)
        if ceiling is None:
            ceiling = ends.losses[0] * (1 + _ALIKE)

        pool = _after_rounds(landscape, ends, ceiling, steps)
        best = _best_run_out(landscape, pool, ceiling, control)
    n_best = reached([best.point.loss, *ends.losses], control.eps) - 1
    return Lowest(best, len(starts), max(n_best, 1))


class Rounds(NamedTuple):
    """The jumps in a round, and the maps that they start from.

    There are at `most` so many rounds, and at most `patience` in a row that gain nothing.
    """

    jumps: int
    parents: int
    patience: int
    most: int


def _planned(landscape: Landscape, losses: Floats) -> Rounds:
    """How many rounds of jumps to make, judged by the map's size and the losses of the starts."""
    affordable = _PAIRS_IN_JUMPS // landscape.pairs
    if affordable < _FEWEST_JUMPS:
        # Jumps cost too much in a large table, so only single points of the best map are moved.
        return Rounds(jumps=0, parents=1, patience=1, most=3)
    # A batch of tiny maps takes hardly longer when it has more of them.
    wanted = int(np.clip(_PAIRS_FOR_NOTHING // landscape.pairs, _JUMPS, 3 * _JUMPS))
    most_agree = np.mean(losses <= losses.min() * (1 + _ALIKE)) > 0.5
    patience = landscape.ruggedness * (2 if most_agree else 5)
    return Rounds(min(wanted, affordable), parents=4, patience=patience, most=40)


def _after_rounds(landscape: Landscape, pool: Reached, ceiling: float, steps: int) -> Reached:
    """The pool of minima, with those that jumps from its best ones lead to."""
    plan = _planned(landscape, pool.losses)
    parents = _leaders(landscape, pool, ceiling, plan.parents)
    in_vain = 0
    for _ in range(plan.most):
        lowest = parents[0].loss
        if in_vain == plan.patience or lowest < _FLAWLESS:
            break
        states = np.array([each.state for each in parents])
        mended = landscape.mended(states)
        if mended is not None:
            pool = joined(pool, descend(landscape, mended, _SCOUTING, steps))
        if plan.jumps:
            # Jumps start from the best maps so far. Squaring gives the better ones more of the
            # jumps.
            shares = np.linspace(0, 1, plan.jumps, endpoint=False) ** 2
            children = landscape.jumped(states[(len(parents) * shares).astype(int)])
            pool = joined(pool, _raced(landscape, children, steps))
        parents = _leaders(landscape, pool, ceiling, plan.parents)
        in_vain = 0 if parents[0].loss < lowest * (1 - _ALIKE) else in_vain + 1
    return pool


def _raced(landscape: Landscape, states: Floats, steps: int) -> Reached:
    """The ends of those descents that stay in the better half after every leg."""
    finished = []
    while len(states) > _FINISHERS:
        ends = descend(landscape, states, _SCOUTING, min(_LEG, steps))
        finished.append(ends.take(ends.settled))
        going = ends.take(~ends.settled)
        states = going.states[np.argsort(going.losses, kind="stable")[: len(states) // 2]]
    if len(states):
        finished.append(descend(landscape, states, _SCOUTING, steps))
    return joined(*finished)


def _distinct(pool: Reached) -> Iterator[Minimum]:
    """The minima from the lowest up, each of them once."""
    previous = -np.inf
    for member in np.argsort(pool.losses, kind="stable"):
        loss = float(pool.losses[member])
        if loss > previous * (1 + _ALIKE) + _SCOUTING.absolute:
            previous = loss
            yield Minimum(pool.states[member], loss)


def _sound(landscape: Landscape, pool: Reached, ceiling: float) -> Iterator[Minimum]:
    """The sound minima from the lowest up. One above the ceiling is a poor fit, and no cure."""
    for each in _distinct(pool):
        if each.loss > ceiling:
            return
        if landscape.is_sound(each):
            yield each


def _leaders(landscape: Landscape, pool: Reached, ceiling: float, count: int) -> list[Minimum]:
    """The lowest minima, among the sound ones if any of those is good enough."""
    if next(_sound(landscape, pool, ceiling), None) is None:
        return list(islice(_distinct(pool), count))
    return list(islice(_sound(landscape, pool, np.inf), count))


def _best_run_out(
    landscape: Landscape, pool: Reached, ceiling: float, control: Control
) -> Descent[Minimum]:
    """A map may look sound only because it is still on its way, so each is judged at its end."""
    sound: list[Descent[Minimum]] = []
    degenerate: list[Descent[Minimum]] = []
    for start in _leaders(landscape, pool, ceiling, 3 * _FINALISTS):
        # The last descent gains little. So stop once a start is 2% above a sound minimum: it cannot
        # win.
        if sound and (len(sound) == _FINALISTS or start.loss > 1.02 * sound[0].point.loss):
            break
        descent = landscape.run_out(start, control)
        if descent.point.loss <= ceiling and landscape.is_sound(descent.point):
            sound.append(descent)
        else:
            degenerate.append(descent)
        if len(degenerate) >= _FINALISTS and start.loss > ceiling:
            break
    return best_of(sound or degenerate, control.eps * TIGHTER)
