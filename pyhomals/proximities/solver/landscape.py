"""What the search among maps asks of a model, and how it descends from a batch of starts.

A state is an array that fixes one map of a model. For most models it is the points, (p, n). States
come in batches, whose first axis has the members.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from pyhomals.core.arrays import Flags, Floats, Ints, chunks
from pyhomals.core.control import Control
from pyhomals.core.progress import Progress
from pyhomals.scaling.descent import Descent

# A batch holds about this many pairs, so that its arrays stay in the processor's cache.
_PAIRS_IN_BATCH = 1 << 16
# The last descent stops at this share of `eps`.
TIGHTER = 1e-6
# The loss of a start that is no map at all.
_WORST = 1e100


def batch_size(pairs: int) -> int:
    return max(_PAIRS_IN_BATCH // pairs, 1)


class Minimum(NamedTuple):
    """A state, and its squared stress."""

    state: Floats
    loss: float


class Dice:
    """Random numbers for each object, which follow the objects when those are reordered.

    The numbers are dealt out in the order of `keys`, which come from each object's data.
    """

    def __init__(self, seed: int, keys: Floats) -> None:
        self.generator = np.random.default_rng(seed)
        self._ranks: Ints = np.argsort(np.argsort(keys, kind="stable"))

    def normal(self, *shape: int) -> Floats:
        """(*shape, objects)."""
        return self.generator.standard_normal((*shape, len(self._ranks)))[..., self._ranks]

    def uniform(self, *shape: int) -> Floats:
        """(*shape, objects), between 0 and 1."""
        return self.generator.random((*shape, len(self._ranks)))[..., self._ranks]


def keys_of(values: Floats, weights: Floats | None) -> Floats:
    """A number for each value. Two objects' sums of these are equal only if their data are."""
    scaled = np.nan_to_num(values / np.nanmax(values), nan=2.0)
    keys = np.exp(scaled)
    if weights is None:
        return keys
    return keys * weights / weights.max()


def with_jumps(points: Floats, dice: Dice) -> Floats:
    """Each map, (members, p, n), with some of its points moved past the others.

    A descent seldom lets points pass one another, which is why it ends in a local minimum. In half
    of the maps single points jump to random places. In the others a whole part is mirrored.
    """
    members, ndim, count = points.shape
    centre = points.mean(axis=2, keepdims=True)
    centred = points - centre
    # The share of the points that move ranges from one point to most of them, evenly on a log
    # scale.
    shares = np.exp(dice.generator.uniform(-np.log(count), -0.3, (members, 1, 1)))
    sizes = np.ceil(shares * count)

    draws = dice.uniform(members, 1)
    scattered = _lowest(draws, sizes)
    elsewhere = centred.std(axis=(1, 2), keepdims=True) * dice.normal(members, ndim)
    after_scattering = np.where(scattered, elsewhere, centred)

    # The part is a random point and its neighbours. The mirror goes through the part's own centre
    # or through that of the map. Its direction comes from the points, so that it turns with them.
    chosen = np.take_along_axis(centred, draws.argmin(axis=2, keepdims=True), axis=2)
    part = _lowest(((centred - chosen) ** 2).sum(axis=1, keepdims=True), sizes + 1)
    pivot = (centred * part).sum(axis=2, keepdims=True) / part.sum(axis=2, keepdims=True)
    pivot *= dice.generator.random((members, 1, 1)) < 0.5
    normal = (centred * dice.normal(members, 1)).sum(axis=2, keepdims=True)
    normal /= np.linalg.norm(normal, axis=1, keepdims=True).clip(1e-300)
    heights = (normal * (centred - pivot)).sum(axis=1, keepdims=True)
    after_mirroring = centred - 2 * part * heights * normal

    is_even = np.arange(members)[:, None, None] % 2 == 0
    return centre + np.where(is_even, after_scattering, after_mirroring)


def _lowest(values: Floats, counts: Floats) -> Flags:
    """Marks so many of the lowest values along the last axis."""
    return values.argsort(axis=-1).argsort(axis=-1) < counts


class Landscape(ABC):
    """A model's squared stress at every state.

    Attributes
    ----------
    pairs : int
        The distances in one state, which measure the work of a step.
    dice : Dice
    ruggedness : int
        The search goes on this many times as long as usual without a gain.
    """

    pairs: int
    dice: Dice
    ruggedness = 1

    @abstractmethod
    def step(self, states: Floats) -> tuple[Floats, Floats]:
        """The loss of each state, and a next state whose loss is no higher."""

    @abstractmethod
    def random(self, count: int) -> Floats:
        """So many random starts."""

    def allowed(self, states: Floats) -> Floats:
        """Nearby states that keep the model's restrictions."""
        return states

    def jumped(self, states: Floats) -> Floats:
        """Each state after a random change that no descent would make."""
        return self.allowed(with_jumps(states, self.dice))

    def mended(self, states: Floats) -> Floats | None:
        """Each state with single points moved to better places, if the model can find those."""
        return None

    def is_sound(self, minimum: Minimum) -> bool:
        """False if the map owes its low stress to a degeneracy."""
        return True

    def run_out(self, start: Minimum, control: Control) -> Descent[Minimum]:
        """Descend until next to nothing is gained."""
        losses: list[float] = []
        tolerance = StoppingRule(control.eps * TIGHTER, 0.0)
        ends = _descend_batch(self, start.state[None], tolerance, control.itmax, losses)
        # A descent that ran out of steps before the tighter limit has still converged if its last
        # gain was below the user's `eps`.
        nearly = len(losses) > 1 and losses[-2] - losses[-1] < control.eps
        end = Minimum(ends.states[0], losses[-1])
        return Descent(end, losses[1:] or losses, bool(ends.settled[0]) or nearly)


class StoppingRule(NamedTuple):
    """A descent ends when a step gains no more than `absolute` plus `relative` times the loss."""

    absolute: float
    relative: float


class Reached(NamedTuple):
    """Where each descent of a batch ended, and whether that was for want of gain."""

    states: Floats
    losses: Floats
    settled: Flags

    def take(self, members: Ints | Flags) -> "Reached":
        return Reached(self.states[members], self.losses[members], self.settled[members])


def joined(*parts: Reached) -> Reached:
    return Reached._make(np.concatenate(own) for own in zip(*parts, strict=True))


def descend(
    landscape: Landscape, starts: Floats, tolerance: StoppingRule, most_steps: int
) -> Reached:
    parts = chunks(len(starts), batch_size(landscape.pairs))
    return joined(*(_descend_batch(landscape, starts[own], tolerance, most_steps) for own in parts))


def _descend_batch(
    landscape: Landscape,
    starts: Floats,
    tolerance: StoppingRule,
    most_steps: int,
    history: list[float] | None = None,
) -> Reached:
    """Steps with Nesterov's momentum. `history` gets each loss that the first member reaches.

    A step that overshoots is not taken, and the momentum starts again from 0. Only a step without
    momentum ends a descent.
    """
    losses, stepped = landscape.step(starts)
    losses = np.nan_to_num(losses, nan=_WORST, posinf=_WORST)
    ends = Reached(starts.copy(), losses, np.zeros(len(starts), bool))
    if history is not None:
        history.append(float(ends.losses[0]))

    # These arrays hold only the members that are still going.
    going = np.arange(len(starts))
    earlier = stepped.copy()
    streak = np.zeros(len(starts))
    with Progress("Searching") as progress:
        for _ in range(most_steps):
            momentum = (streak / (streak + 3))[:, None, None]
            ahead = landscape.allowed(stepped + momentum * (stepped - earlier))
            losses, following = landscape.step(ahead)
            gains = ends.losses[going] - losses
            progress.step()

            taken = gains >= 0
            ends.states[going[taken]] = ahead[taken]
            ends.losses[going[taken]] = losses[taken]
            earlier = stepped
            stepped = np.where(taken[:, None, None], following, stepped)
            if history is not None and taken[0]:
                history.append(float(losses[0]))

            worthwhile = gains > tolerance.absolute + tolerance.relative * ends.losses[going]
            done = ~worthwhile & (streak == 0)
            streak = (streak + 1) * worthwhile
            if done.any():
                ends.settled[going[done]] = True
                going, stepped, earlier, streak = (
                    own[~done] for own in (going, stepped, earlier, streak)
                )
            if not len(going):
                break
    return ends
