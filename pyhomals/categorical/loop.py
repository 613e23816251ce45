"""The one loop of the three models (section 4 of the manual).

Each outer iteration majorises the stress a few times, and then finds new disparities. Each
majorisation is a Guttman transform (4.1), projected on the constraints by alternating least squares
(4.2). The nested loops run compiled, one projection step at a time, in batches between which
Ctrl-C is heard.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pyhomals.categorical import updates
from pyhomals.categorical.compiling import compiled, inner
from pyhomals.categorical.controls import NestedControls, progress_line
from pyhomals.categorical.defects import Drift, add_drift
from pyhomals.categorical.disparities import evaluate, measure, regress
from pyhomals.categorical.profiles import Layout
from pyhomals.categorical.updates import Constraints, Scratch
from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.progress import Progress

# The nested loops: new disparities, a new majorisation, a projection step, a centroid step.
OUTER, MAJORISING, PROJECTING, CENTROID = range(4)
_DISTANCES_IN_BATCH = 20_000_000
_MOST_STEPS_IN_BATCH = 4096
# A centroid step this small is rounding, and so are all that would follow it.
_STANDSTILL = 1e-30
_ROUNDING = 1e-12


class LoopModel(NamedTuple):
    """`tolerance` is that of the search for the radius, and 0 in the Voronoi model."""

    layout: Layout
    constraints: Constraints
    drift: Drift
    tolerance: float


class _Rounds(NamedTuple):
    """For each loop: the rounds that it has finished, the most, and the least fall that goes on."""

    done: Ints
    most: Ints
    least_fall: Floats


class _State(NamedTuple):
    """All that lasts from one batch to the next."""

    points: tuple[Floats, Floats, Floats, Floats]  # X, Y, distances, disparities
    before: tuple[Floats, Floats]  # X and Y as the current outer iteration found them
    pulls: tuple[Floats, Floats]  # P and Q
    scratch: Scratch
    stress_before: Floats  # the current round of the OUTER and of the PROJECTING loop


# What a projection step leaves behind. `ended` is the outermost loop of which it ended a round.
# If that is OUTER, `regressed` and `radius` are those of the new disparities.
_STEP = np.dtype(
    [(name, np.int64) for name in ("itel", "ktel", "xtel", "ended")]
    + [(name, np.float64) for name in ("before", "after", "regressed", "radius")]
)


@dataclass(frozen=True)
class Configuration:
    """`rise` is the stress that the last iteration added. Unless it was the first, it is undone."""

    x: Floats
    y: Floats
    radius: float
    history: Floats
    converged: bool
    rise: float = 0.0


@inner
def _guttman_transform(model: LoopModel, state: _State) -> None:
    """The pulls P and Q, which are the right-hand side of (12)."""
    layout, (on_objects, on_categories), scratch = model.layout, state.pulls, state.scratch
    updates.clear(on_objects)
    for j in range(len(layout.answers)):
        first, end = layout.bounds[j], layout.bounds[j + 1]
        updates.add_pulls(
            layout, first, end, state.points, on_objects, on_categories, scratch.rows[0]
        )
    add_drift(layout, model.drift, state.points, on_categories, scratch)


@inner
def _project(model: LoopModel, state: _State) -> float:
    """Y for the given X (17), and then X for that Y (18). Returns how much X changed."""
    layout, constraints, scratch = model.layout, model.constraints, state.scratch
    (x, y, _, _), (on_objects, on_categories) = state.points, state.pulls
    on_centroids, totals = len(constraints.shares) > 0, constraints.category_totals
    if on_centroids:
        updates.centroids(layout, constraints.shares[0], x, y)
    else:
        updates.free_categories(layout, totals, x, on_categories, y)
    for j, rank in enumerate(constraints.ranks):
        if rank < len(x):
            first, end = layout.bounds[j], layout.bounds[j + 1]
            updates.lower_rank(y[first:end], totals[first:end], rank, scratch.squares)
    updates.towards_categories(layout, y, on_objects, scratch.objects)
    if on_centroids:
        updates.follow_centroids(layout, constraints, x, y, on_categories, scratch)
    return updates.normalise(layout.object_totals, constraints.norm, x, scratch)


@compiled
def _advance(model: LoopModel, state: _State, rounds: _Rounds, log: Any) -> tuple[int, bool]:
    """Take up to a step for each row of `log`. Returns the rows written, and if the fit ended."""
    layout, shares, stress_before = model.layout, model.constraints.shares, state.stress_before
    (x, y, distances, disparities), (done, most, least_fall) = state.points, rounds
    written = 0
    for _ in range(len(log)):
        if done[PROJECTING] == 0 and done[CENTROID] == 0:
            if done[MAJORISING] == 0:
                updates.copy(x, state.before[0])
                updates.copy(y, state.before[1])
            _guttman_transform(model, state)
        change = _project(model, state)
        if len(shares):
            done[CENTROID] += 1
            if done[CENTROID] < most[CENTROID] and change > _STANDSTILL:
                continue
            done[CENTROID] = 0
            updates.centroids(layout, shares[1], x, y)

        step = log[written]
        written += 1
        step.itel, step.ktel = done[OUTER] + 1, done[MAJORISING] + 1
        step.xtel = done[PROJECTING] + 1
        step.before = stress_before[PROJECTING]
        step.after = stress_before[PROJECTING] = measure(layout, x, y, distances, disparities)
        # As in R, both inner loops stop when the last projection step lowered the stress too
        # little.
        fall, loop = step.before - step.after, PROJECTING
        while loop > OUTER and (done[loop] + 1 >= most[loop] or not fall >= least_fall[loop]):
            done[loop] = 0
            loop -= 1
        done[loop] += 1
        step.ended = loop

        if loop == OUTER:
            work = state.scratch.rows
            step.regressed, step.radius = regress(
                layout, distances, disparities, work, model.tolerance
            )
            fall = stress_before[OUTER] - step.regressed
            if done[OUTER] >= most[OUTER] or not fall >= least_fall[OUTER]:
                return written, True
            stress_before[OUTER] = stress_before[PROJECTING] = step.regressed
    return written, False


def iterate(model: LoopModel, x: Floats, y: Floats, controls: NestedControls) -> Configuration:
    """Lower the stress from the start x, (n, p), and y, (K, p)."""
    distances, disparities, stress, radius = evaluate(model.layout, x, y, model.tolerance)
    x, y, (n, ndim) = np.array(x.T, order="C"), np.array(y, order="C"), x.shape
    state = _State(
        (x, y, distances, disparities),
        (x.copy(), y.copy()),
        (np.zeros_like(x), np.zeros_like(y)),
        Scratch(np.zeros((4, n)), np.zeros_like(x), np.zeros_like(y), np.zeros((3, ndim, ndim))),
        np.full(len(controls), stress),
    )
    rounds = _Rounds(
        np.zeros(len(controls), dtype=np.int64),
        np.array([min(control.itmax, 2**62) for control in controls], dtype=np.int64),
        np.array([control.eps for control in controls]),
    )
    steps = np.clip(_DISTANCES_IN_BATCH // (distances.size * ndim), 1, _MOST_STEPS_IN_BATCH)
    log = np.zeros(steps, _STEP).view(np.recarray)
    stresses = [stress]
    radii = [radius]
    ended = False
    with Progress("Lowering the stress") as progress:
        while not ended:
            written, ended = _advance(model, state, rounds, log)
            taken = log[:written]
            _print(taken, stresses[-1], controls)
            outer = taken[taken["ended"] == OUTER]
            stresses += outer["regressed"].tolist()
            radii += outer["radius"].tolist()
            progress.step(len(outer))

    fall = float(np.nan_to_num(stresses[-2] - stresses[-1], nan=-np.inf))
    # A rise that comes of a coarse radius alone is R's result: the points have still become better.
    worse = fall < 0 and not (model.tolerance and taken["after"][-1] <= stresses[-2])
    rise = -fall if worse and -fall > _ROUNDING * stresses[0] else 0.0
    # The start need not meet the constraints, so there is no going back to it.
    if worse and len(stresses) > 2:
        (x, y), stresses[-1], radii[-1] = state.before, stresses[-2], radii[-2]
    converged = fall < controls.outer.eps and not rise
    return Configuration(x.T, y, radii[-1], np.array(stresses[1:]), converged, rise)


def _print(log: Any, outer_stress: float, controls: NestedControls) -> None:
    """The lines that R prints."""
    if not any(control.verbose for control in controls[:CENTROID]):
        return
    for itel, ktel, xtel, loop, before, after, regressed, _ in log.tolist():
        if controls.projecting.verbose:
            print(progress_line(3, itel=itel, ktel=ktel, xtel=xtel, sold=before, snew=after))
        if controls.majorising.verbose and loop <= MAJORISING:
            print(progress_line(3, itel=itel, ktel=ktel, sold=before, snew=after))
        if controls.outer.verbose and loop == OUTER:
            print(progress_line(0, itel=itel, sold=outer_stress, smid=after, snew=regressed))
            outer_stress = regressed
