"""Algorithms A and B: alternating least squares on the loss (1), from R's random start."""

from dataclasses import dataclass

import numpy as np

from pyhomals.core.arrays import Flags, Floats
from pyhomals.core.errors import ConvergenceWarning, warn
from pyhomals.core.progress import Progress
from pyhomals.core.rrandom import RStream
from pyhomals.splines.system import System, orthonormalising


@dataclass(frozen=True)
class Solution:
    """X, G'X, Y and A, as `system` describes them, and C in X = G C."""

    object_scores: Floats
    sums: Floats
    transformations: Floats
    loadings: Floats
    history: list[float]
    converged: bool
    coefficients: Floats | None


@dataclass(frozen=True)
class Controls:
    itmax: int
    eps: float
    verbose: bool


@dataclass(frozen=True)
class Variant:
    """All that sets the paper's program and the Gifi package apart once they have started."""

    algorithm: str
    # The variables that are updated.
    moving: Flags
    orthogonal_copies: bool
    fewest_iterations: int


def random_scores(stream: RStream, rows: int, ndim: int) -> Floats:
    scores = stream.matrix(rows, ndim)
    scores = scores - scores.mean(axis=0)
    return scores @ orthonormalising(scores.T @ scores)


def iterate(
    system: System,
    start: Floats,
    transformations: Floats,
    first_loadings: Floats | None,
    variant: Variant,
    controls: Controls,
) -> Solution:
    """Iterate from the scores `start`. Without loadings, each variable is regressed on its own."""
    sums, coefficients = system.indicator.collect(start), None
    if first_loadings is None:
        first_loadings = system.products(transformations, sums)
    previous = system.loss(sums, system.scores(transformations, first_loadings))
    history: list[float] = []
    with Progress("Fitting") as progress:
        while True:
            loadings = system.regress(transformations, sums)
            midway = (
                system.loss(sums, system.scores(transformations, loadings))
                if controls.verbose
                else 0
            )
            transformations = rescale(system, transformations, loadings, sums, variant)
            scores = system.scores(transformations, loadings)
            history.append(system.loss(sums, scores))
            if controls.verbose:
                report(len(history), previous, midway, history[-1])
            converged = (
                previous - history[-1] < controls.eps and len(history) >= variant.fewest_iterations
            )
            if converged or len(history) == controls.itmax:
                break
            previous = history[-1]
            coefficients, sums = system.normalised(scores)
            progress.step()
    if not converged:
        warn_of_iteration_limit(controls.itmax)
    object_scores = start if coefficients is None else system.indicator.expand(coefficients)
    loadings = np.where(variant.moving[:, None, None], loadings, first_loadings)
    return Solution(
        object_scores, sums, transformations, loadings, history, converged, coefficients
    )


def rescale(
    system: System, transformations: Floats, loadings: Floats, sums: Floats, variant: Variant
) -> Floats:
    """The optimal scaling step: in B all copies at once, in A those of a set one after another."""
    wanted = system.used & variant.moving[:, None]
    if variant.algorithm == "B":
        steps = _reciprocal(system.bounds(loadings))
        transformations = system.rescaled(transformations, loadings, sums, steps, wanted)
    else:
        steps = _reciprocal((loadings * loadings).sum(axis=2))
        for turn in range(system.turns.max() + 1):
            now = wanted & (system.turns == turn)
            transformations = system.rescaled(transformations, loadings, sums, steps, now)
    return system.orthogonalised(transformations) if variant.orthogonal_copies else transformations


def _reciprocal(squares: Floats) -> Floats:
    """0 for a copy with no weight, which has nowhere to move."""
    return (squares > 1e-20) / np.maximum(squares, 1e-20)


def report(iteration: int, before: float, midway: float, after: float) -> None:
    print(
        f"Iteration:  {iteration:3d} fold:  {before:12.8f} fmid:  {midway:12.8f} "
        f"fnew:  {after:12.8f} "
    )


def warn_of_iteration_limit(itmax: int) -> None:
    warn(
        f"The fit reached itmax={itmax} before it converged, and is returned with "
        "converged=False. Raise itmax or eps.",
        ConvergenceWarning,
    )
