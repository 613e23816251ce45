"""The lowest minimum of the stress: many starts by majorisation, and the best run out by L-BFGS."""

from collections.abc import Callable, Iterable
from itertools import product
from typing import NamedTuple

import numpy as np
import scipy

from pyhomals.core.arrays import Floats, chunks
from pyhomals.core.control import Control
from pyhomals.core.progress import Progress
from pyhomals.proximities import dist, starts
from pyhomals.proximities.stress import Ends, Evaluation, Step, Stress, guttman, majorised
from pyhomals.scaling.descent import Descent, best_of, reached
from pyhomals.scaling.search import Effort

# The number of random starts falls from the first as their pairs pass the second.
_RANDOM_STARTS, _BUDGET = 64, 200_000
# Up to this many pairs, fits in one and in two more dimensions give starts too.
_MOST_PAIRS_FROM_ABOVE = 250_000
_FINALISTS, _RESTRICTED_STARTS = 3, 12
# The last descent stops at this share of `eps`, since its steps are far longer.
_TIGHTER = 1e-6
# The number of jumps in a round falls from the first as their pairs pass the second.
_JUMPS, _PAIRS_IN_JUMPS = 128, 20_000
_FEWEST_JUMPS, _ROUNDS_IN_VAIN = 8, 4
PAIRS_IN_BATCH = 1 << 16


class Points(NamedTuple):
    x: Floats
    loss: float


class Lowest(NamedTuple):
    descent: Descent[Points]
    n_starts: int
    n_best: int


def batch_size(pairs: int) -> int:
    return max(PAIRS_IN_BATCH // pairs, 1)


def lowest_stress(stress: Stress, first: Floats, control: Control, effort: Effort) -> Lowest:
    """`first` is R's start, (p, n), whose path is followed to its end before it is improved."""
    pairs = stress.values.shape[1]
    random = np.random.default_rng(effort.seed)
    ndim, count = first.shape
    own = majorised(stress, stress.at_start(first[None]), control)
    informed = [first] * (not first.any(axis=1).all())
    if pairs <= _MOST_PAIRS_FROM_ABOVE:
        informed += [
            _from_above(stress, ndim, more, control) for more in (1, 2) if ndim + more < count
        ]
    n_random = min(_RANDOM_STARTS, _BUDGET // pairs) + effort.n_init - 1
    # An axis that starts at 0 would stay there.
    nudged = [each + 1e-3 * each.std() * random.standard_normal(each.shape) for each in informed]
    found = descended(
        stress, np.array([*nudged, *random.standard_normal((n_random, ndim, count))]), control
    )
    candidates = [Descent(Points(own.x[0], own.stress[0]), own.history, True), *found]

    if ndim == 1 and pairs <= _MOST_PAIRS_FROM_ABOVE:
        ends = np.array([_reordered(stress, each.point.x) for each in candidates])
        candidates += descended(stress, ends, control)
    leader = min(candidates, key=lambda each: each.point.loss).point
    if (moved := after_jumps(stress, leader.x[None], control)) is not None:
        candidates += descended(stress, moved, control)
    losses = np.array([each.point.loss for each in candidates])
    # Ends that differ by less than the loop can tell are one minimum.
    _, distinct = np.unique(np.round(losses / max(10 * control.eps, 1e-9)), return_index=True)
    finalists = [
        polished(stress, candidates[at], control) for at in sorted({*distinct[:_FINALISTS]})
    ]
    best = best_of(finalists, control.eps * _TIGHTER)
    return Lowest(best, len(candidates), reached(losses, control.eps))


def after_jumps(
    stress: Stress,
    x: Floats,
    control: Control,
    step: Step = guttman,
    allowed: Callable[[Floats], Floats] = np.asarray,
) -> Floats | None:
    """Points seldom pass one another, so some jump, for as long as that lowers the stress."""
    random, found, lowest = np.random.default_rng(0), None, stress.at(x).stress[0]
    size = min(_JUMPS, _PAIRS_IN_JUMPS // stress.values.size)
    loose = control._replace(eps=max(control.eps, 1e-6), verbose=False)
    # From one point up to all of them.
    shares = np.geomspace(1 / x.shape[2], 1, size)[:, None, None]
    in_vain = 0
    while size >= _FEWEST_JUMPS and in_vain < _ROUNDS_IN_VAIN and lowest > loose.eps:
        jumping = random.random((size, 1, x.shape[2])) < shares
        elsewhere = x.std() * random.standard_normal((size, *x.shape[1:]))
        firsts = allowed(np.where(jumping, elsewhere, x))
        ends = majorised(stress, stress.at_start(firsts), loose, step)
        in_vain += 1
        if ends.stress.min() < lowest - 10 * loose.eps:
            found = x = ends.x[[ends.stress.argmin()]]
            lowest, in_vain = ends.stress.min(), 0
    return found


def random_starts(pairs: int, effort: Effort) -> int:
    """For a restricted model, whose starts are not fitted as one batch."""
    return min(_RESTRICTED_STARTS, _BUDGET // 10 // pairs) + effort.n_init - 1


def lowest_by_steps(
    stress: Stress, firsts: Iterable[tuple[Floats, Step]], control: Control, jointly: bool = False
) -> tuple[Lowest, Step]:
    """Each start has its own step, which keeps to the model. The best is run out, by its step."""
    runs: list[tuple[Ends, Step]] = [
        (majorised(stress, stress.at_start(x, jointly), control, step, jointly), step)
        for x, step in firsts
    ]
    losses = np.array([ends.history[-1] for ends, _ in runs])
    first, step = runs[int(np.nanargmin(losses))]
    tight = Control(10 * control.itmax, control.eps * _TIGHTER)
    last = majorised(stress, stress.at(first.x), tight, step, jointly)
    history = first.history + last.history
    descent = Descent(Points(last.x, history[-1]), history, bool(last.converged[0]))
    return Lowest(descent, len(runs), reached(losses, control.eps)), step


def descended(stress: Stress, x: Floats, control: Control) -> list[Descent[Points]]:
    found = []
    for members in chunks(len(x), batch_size(stress.values.shape[1])):
        ends = majorised(stress, stress.at_start(x[members]), control)
        found += [
            Descent(Points(*each), [], True)
            for each in zip(ends.x, ends.stress.tolist(), strict=True)
        ]
    return found


def _from_above(stress: Stress, ndim: int, more: int, control: Control) -> Floats:
    """With more room, points pass one another, and the minimum's leading axes are a good start."""
    wider = starts.classical(stress.values, ndim + more)
    loose = control._replace(eps=max(control.eps, 1e-5))
    return starts.on_principal_axes(majorised(stress, stress.at_start(wider), loose).x[0])[:ndim]


def _reordered(stress: Stress, x: Floats) -> Floats:
    """On a line, points cannot pass one another. So each in turn moves to its best place."""
    at = stress.at(x[None])
    table = dist.square(at.targets[0] * (1 if stress.weights is None else stress.weights[0]))
    order, moved = np.argsort(x[0]), True
    ranks = np.argsort(order)
    # The stress falls as the squares of these places rise.
    places = (np.sign(ranks[:, None] - ranks) * table).sum(axis=1)
    while moved:
        moved = False
        for own, side in product(order.tolist(), (1, -1)):
            passed = order[::side][np.argmax(order[::side] == own) + 1 :]
            shifts = 2 * side * table[own, passed]
            gains = (
                np.cumsum(shifts * (shifts - 2 * places[passed]))
                + (places[own] + shifts.cumsum()) ** 2
            )
            if len(passed) and gains.max() > places[own] ** 2 + 1e-9 * places.var():
                count, start = gains.argmax() + 1, len(order) - len(passed) - 1
                places[passed[:count]] -= shifts[:count]
                places[own] += shifts[:count].sum()
                order[::side][start : start + count + 1], moved = [*passed[:count], own], True
    return places[None]


def polished(stress: Stress, start: Descent[Points], control: Control) -> Descent[Points]:
    """The disparities are optimal at every point, so they add nothing to the gradient."""
    shape = (1, *start.point.x.shape)
    losses = list(start.losses) or [start.point.loss]
    # In these units, a unit step along the gradient is about one Guttman transform.
    unit = np.sqrt(stress.total / 2 / _mean_degree(stress))

    def evaluate(flat: Floats) -> tuple[float, Floats]:
        at: Evaluation = stress.at(unit * flat.reshape(shape))
        gradient = 2 * unit * (stress.laplacian.times(at.x) - at.pull) / stress.total
        progress.step()
        return float(at.stress[0]), gradient.ravel()

    def note(intermediate_result: scipy.optimize.OptimizeResult) -> None:
        losses.append(float(intermediate_result.fun))

    limits = {"maxiter": control.itmax, "maxfun": 10 * control.itmax, "maxcor": 20}
    with Progress("Refining") as progress:
        found = scipy.optimize.minimize(
            evaluate,
            start.point.x.ravel() / unit,
            jac=True,
            method="L-BFGS-B",
            callback=note,
            options={"ftol": control.eps * _TIGHTER, "gtol": 0, **limits},
        )
    if not found.fun < start.point.loss:
        return Descent(start.point, list(start.losses) or [start.point.loss], True)
    return Descent(Points(unit * found.x.reshape(shape[1:]), found.fun), losses, found.status != 1)


def _mean_degree(stress: Stress) -> float:
    count = stress.laplacian.count
    return count - 1 if stress.weights is None else 2 * float(stress.weights.sum()) / count
