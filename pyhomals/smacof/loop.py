"""The one loop of the three models. It runs compiled, in batches between which Ctrl-C is heard."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.progress import Progress
from pyhomals.smacof.compiling import compiled
from pyhomals.smacof.controls import Controls, progress_line
from pyhomals.smacof.defects import Drift, add_drift
from pyhomals.smacof.disparities import evaluate, measure, regress
from pyhomals.smacof.profiles import Layout
from pyhomals.smacof.updates import (
    Constraints,
    Scratch,
    add_pulls,
    centroids,
    clear,
    copy,
    follow_centroids,
    free_categories,
    lower_rank,
    normalise,
    towards_categories,
)

# The nested loops: new disparities, a new majorisation, a projection step, a centroid step.
OUTER, MAJORISING, PROJECTING, CENTROID = range(4)
_DISTANCES_IN_BATCH = 20_000_000
_MOST_STEPS_IN_BATCH = 4096
# A centroid step this small is rounding, and so are all that would follow it.
_STANDSTILL = 1e-30
_ROUNDING = 1e-12


class Model(NamedTuple):
    """`tolerance` is that of the search for the radius, and 0 in the Voronoi model."""

    layout: Layout
    constraints: Constraints
    drift: Drift
    tolerance: float


class _State(NamedTuple):
    """All that lasts from one batch to the next."""

    points: tuple[Floats, Floats, Floats, Floats]  # X, Y, distances, disparities
    before: tuple[Floats, Floats]  # X and Y as the current outer iteration found them
    pulls: tuple[Floats, Floats]
    scratch: Scratch
    counters: Ints  # for each loop, the steps that it has finished
    stresses: Floats  # before the current outer iteration, and before the current inner step


@dataclass(frozen=True)
class Solution:
    """`rise` is the stress that the last iteration added. Unless it was the first, it is undone."""

    x: Floats
    y: Floats
    radius: float
    history: Floats
    converged: bool
    rise: float = 0.0


@compiled
def _advance(model: Model, state: _State, most: Ints, eps: Floats, log: Floats) -> tuple[int, bool]:
    """Take up to a step for each row of `log`. Returns the rows written and whether the fit ended.

    A row is a projection step: the three counters, the stress before and after it, the outermost
    loop that it completed a round of, and for OUTER the stress and radius of the new disparities.
    """
    layout, constraints, scratch = model.layout, model.constraints, state.scratch
    counters, stresses, pulls = state.counters, state.stresses, state.pulls
    x, y, distances, disparities = state.points
    on_centroids, totals, rows = len(constraints.shares) > 0, constraints.category_totals, 0
    for _ in range(len(log)):
        if counters[PROJECTING] == 0 and counters[CENTROID] == 0:
            if counters[MAJORISING] == 0:
                copy(x, state.before[0])
                copy(y, state.before[1])
            clear(pulls[0])
            for j in range(len(layout.answers)):
                first, end = layout.bounds[j], layout.bounds[j + 1]
                add_pulls(layout, first, end, state.points, pulls[0], pulls[1], scratch.rows[0])
            add_drift(layout, model.drift, state.points, pulls[1], scratch)

        if on_centroids:
            centroids(layout, constraints.shares[0], x, y)
        else:
            free_categories(layout, totals, x, pulls[1], y)
        for j, rank in enumerate(constraints.ranks):
            if rank < len(x):
                first, end = layout.bounds[j], layout.bounds[j + 1]
                lower_rank(y[first:end], totals[first:end], rank, scratch.squares)
        towards_categories(layout, y, pulls[0], scratch.objects)
        if on_centroids:
            follow_centroids(layout, constraints, x, y, pulls[1], scratch)
        change = normalise(layout.object_totals, constraints.norm, x, scratch)
        if on_centroids:
            counters[CENTROID] += 1
            if counters[CENTROID] < most[CENTROID] and change > _STANDSTILL:
                continue
            counters[CENTROID] = 0
            centroids(layout, constraints.shares[1], x, y)
        stress = measure(layout, x, y, distances, disparities)

        line = log[rows]
        rows += 1
        for loop in range(CENTROID):
            line[loop] = counters[loop] + 1
        line[3], line[4] = stresses[1], stress
        # Both inner loops judge by the last step's fall, as in R.
        fall, loop = stresses[1] - stress, PROJECTING
        while loop > OUTER and (counters[loop] + 1 >= most[loop] or not fall >= eps[loop]):
            counters[loop] = 0
            loop -= 1
        counters[loop] += 1
        line[5], stresses[1] = loop, stress
        if loop == OUTER:
            stress, radius = regress(layout, distances, disparities, scratch.rows, model.tolerance)
            line[6], line[7] = stress, radius
            if counters[OUTER] >= most[OUTER] or not stresses[0] - stress >= eps[OUTER]:
                return rows, True
            stresses[0] = stresses[1] = stress
    return rows, False


def iterate(model: Model, x: Floats, y: Floats, controls: Controls) -> Solution:
    """Lower the stress from the start x, (n, p), and y, (K, p)."""
    distances, disparities, stress, radius = evaluate(model.layout, x, y, model.tolerance)
    x, y, (n, ndim) = np.array(x.T, order="C"), np.array(y, order="C"), x.shape
    state = _State(
        (x, y, distances, disparities),
        (x.copy(), y.copy()),
        (np.zeros_like(x), np.zeros_like(y)),
        Scratch(np.zeros((4, n)), np.zeros_like(x), np.zeros_like(y), np.zeros((3, ndim, ndim))),
        np.zeros(4, dtype=np.int64),
        np.array([stress, stress]),
    )
    most = np.array([min(control.itmax, 2**62) for control in controls], dtype=np.int64)
    least_falls = np.array([control.eps for control in controls])
    steps = np.clip(_DISTANCES_IN_BATCH // (distances.size * ndim), 1, _MOST_STEPS_IN_BATCH)
    log, found, ended = np.zeros((steps, 8)), [np.array([[stress, radius]])], False
    with Progress("Lowering the stress") as progress:
        while not ended:
            outer_stress = state.stresses[0]
            rows, ended = _advance(model, state, most, least_falls, log)
            _print(log[:rows], outer_stress, controls)
            found.append(log[:rows][log[:rows, 5] == OUTER, 6:])
            progress.step(len(found[-1]))

    stresses, radii = np.vstack(found).T
    fall, eps = float(np.nan_to_num(stresses[-2] - stresses[-1], nan=-np.inf)), controls.outer.eps
    # A rise that comes of a coarse radius alone is R's result: the points have still become better.
    worse = fall < 0 and not (model.tolerance and log[rows - 1, 4] <= stresses[-2])
    rise = -fall if worse and -fall > max(eps, _ROUNDING * stresses[0]) else 0.0
    # The start need not meet the constraints, so there is no going back to it.
    if worse and len(stresses) > 2:
        (x, y), stresses[-1], radii[-1] = state.before, stresses[-2], radii[-2]
    return Solution(x.T, y, float(radii[-1]), stresses[1:].copy(), fall < eps and not rise, rise)


def _print(log: Floats, outer_stress: float, controls: Controls) -> None:
    """The lines that R prints."""
    if not any(control.verbose for control in controls[:CENTROID]):
        return
    for itel, ktel, xtel, before, after, loop, regressed, _ in log.tolist():
        if controls.projecting.verbose:
            print(progress_line(3, itel=itel, ktel=ktel, xtel=xtel, sold=before, snew=after))
        if controls.majorising.verbose and loop <= MAJORISING:
            print(progress_line(3, itel=itel, ktel=ktel, sold=before, snew=after))
        if controls.outer.verbose and loop == OUTER:
            print(progress_line(0, itel=itel, sold=outer_stress, smid=after, snew=regressed))
            outer_stress = regressed
