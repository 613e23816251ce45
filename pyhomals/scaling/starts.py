"""Where descents start. No start depends on the order of the rows."""

import numpy as np
from scipy import sparse

from pyhomals.core.arrays import Flags, Floats, fixed_noise
from pyhomals.scaling.coordinates import Crossed
from pyhomals.scaling.problem import Problem, loadings_of
from pyhomals.tables.units import Unit

_SETTLING_STEPS = 200


def plain(problem: Problem, mixed: bool = True) -> Floats:
    """Each unit's own start, as a batch of 1. Further copies are `mixed` of its steps, or noise."""
    z = np.zeros((2, 1, problem.sizes.sum(), problem.used.shape[1]))
    for space, block, copies in zip(problem.spaces, problem.blocks, problem.copies, strict=True):
        z[0, 0, block, :1] = space.of(space.unit.start)
        if copies > 1 and mixed:
            # A spline's steps may be too few to span it, so its coordinates are spares.
            z[0, 0, block, 1:copies] = space.steps @ fixed_noise(space.steps.shape[1], copies - 1)
        z[1, 0, block, :copies] = fixed_noise(space.unit.size, copies)
    return problem.orthonormal(z[0], z[1], problem.whole)


def fitted_to(
    problem: Problem, targets: Floats, z: Floats, chosen: Flags, steps: int = 3
) -> Floats:
    """Z with the `chosen` units near `targets`, (batch, coordinates, p), either way round."""
    z = np.broadcast_to(z, (len(targets), *z.shape[1:])).copy()
    chosen = chosen & problem.moving
    if not chosen.any():
        return z
    turn = problem.turn(np.flatnonzero(chosen))
    target, before = targets[:, turn.rows], z[:, turn.rows]
    # The target's own principal axes, after which a first copy that must rise has two ways to go.
    products = np.add.reduceat(target[:, :, :, None] * target[:, :, None], turn.starts, axis=1)
    axes = np.zeros((*products.shape[:2], z.shape[2], targets.shape[2]))
    count = min(axes.shape[2:])
    axes[:, :, :count] = np.linalg.eigh(products)[1].transpose(0, 1, 3, 2)[:, :, ::-1][:, :, :count]
    axes *= problem.used[turn.positions][:, :, None]
    best, best_fit = before, np.full(products.shape[:2], -1.0)
    for sign in (1, -1)[: 1 + problem.ordered[turn.positions].any()]:
        own, loadings, fit = before, sign * axes, np.zeros(products.shape[:2])
        for _ in range(steps):
            own = problem.improved(own, target, loadings, turn)
            loadings = loadings_of(own, target, turn)
            previous, fit = fit, (loadings**2).sum(axis=(2, 3))
            if (fit - previous).max() < 1e-13:
                break
        best = np.where((fit > best_fit + 1e-12).repeat(turn.sizes, axis=1)[:, :, None], own, best)
        best_fit = np.maximum(fit, best_fit)
    z[:, turn.rows] = best
    return z


def settled(problem: Problem, targets: Floats, z: Floats, chosen: Flags) -> Floats:
    """Move the `chosen` units towards their targets again and again, until no fit improves."""
    return fitted_to(problem, targets, z, chosen, _SETTLING_STEPS)


def informed(problem: Problem, z: Floats, most: int) -> Floats:
    """Starts from the unrestricted fit: its leading dimensions together, and a few each alone."""
    ndim = problem.ndim
    if not problem.is_dense:
        return z[:0]
    relaxed = problem.free_axes(z[0], problem.active, ndim + 3)
    if not relaxed:
        return z[:0]
    choices = np.vstack([np.arange(ndim + 3) < ndim, np.eye(ndim + 3)[ndim == 1 :]])[:most]
    return fitted_to(problem, relaxed[1] * choices[:, None], z, problem.active)


def at_random(problem: Problem, z: Floats, count: int, random: np.random.Generator) -> Floats:
    """Mixtures of each unit's steps, from nearly even ones to nearly a single step."""
    wanted = np.zeros((count, *z.shape[1:]))
    powers = np.resize([8.0, 3.0, 20.0, 1.0], count)[:, None, None]
    for at in np.flatnonzero(problem.moving & problem.active):
        steps, copies = problem.spaces[at].steps, problem.copies[at]
        noise = random.standard_normal((count, steps.shape[1], copies))
        weights = np.abs(noise) ** powers * np.sign(random.standard_normal(noise.shape))
        if problem.ordered[at]:
            weights[:, :-1, 0] = np.abs(weights[:, :-1, 0])
        wanted[:, problem.blocks[at], :copies] = steps @ weights
    return problem.allowed(wanted, np.broadcast_to(z, wanted.shape), problem.whole)


def reversals(problem: Problem, z: Floats, spare: Floats) -> Floats:
    """For each unit that moves, Z with that unit turned against its present direction.

    One that must rise takes the rising values that are most unlike its target, or failing any,
    those of `spare`. Any other takes those of `spare`. The weakest units come first.
    """
    _, sums, loadings = problem.axes(z)
    turned = spare.copy()
    for turn in problem.turns:
        target = problem.targets(sums, problem.scores(z, loadings), turn)
        against = problem.improved(spare[:, turn.rows], target, -loadings[:, turn.positions], turn)
        ordered = problem.ordered[turn.positions].repeat(turn.sizes)[:, None]
        turned[:, turn.rows] = np.where(ordered, against, spare[:, turn.rows])
    order = np.argsort((loadings[0] ** 2).sum(axis=(1, 2)).round(9), kind="stable")
    order = order[(problem.moving & problem.active & ~problem.free)[order]]
    chosen = np.arange(len(problem.units)).repeat(problem.sizes) == order[:, None]
    return np.where(chosen[:, :, None], turned, z)


def fitted_alone(unit: Unit, counts: Floats, centroids: Floats) -> Floats:
    """The best copies of an inactive unit, by cell, for the `centroids` of the object scores."""
    nothing = Crossed(sparse.csr_array((len(counts), len(counts))), 1.0, counts, 1.0, {})
    problem = Problem([unit], nothing, centroids.shape[1])
    (space,), z = problem.spaces, plain(problem)
    while True:
        z = settled(problem, space.of(centroids)[None], z, np.ones(1, dtype=bool))
        if not problem.tighten(z[0]):
            return space.values(z[0])
