"""Algorithms A and B: alternating least squares on the loss (1), from R's random start."""

import numpy as np

from pyhomals.core.arrays import Floats
from pyhomals.core.control import Control, warn_of_limit
from pyhomals.core.progress import Progress
from pyhomals.rcompat.stream import RStream
from pyhomals.scaling import steps
from pyhomals.scaling.steps import ScalingSolution, Variant, orthonormalising, report_step
from pyhomals.scaling.system import System


def random_scores(stream: RStream, rows: int, ndim: int) -> Floats:
    scores = stream.matrix(rows, ndim)
    scores = scores - scores.mean(axis=0)
    return scores @ orthonormalising(scores.T @ scores)


def iterate(
    system: System,
    start: Floats,
    transformations: Floats,
    first_loadings: Floats,
    variant: Variant,
    control: Control,
    fewest_iterations: int = 1,
) -> ScalingSolution:
    """Iterate from the scores `start`. As in R, a rise in the loss also stops it."""
    sums, coefficients = system.indicator.collect(start), None
    previous = steps.loss(system, sums, system.scores(transformations, first_loadings))
    history: list[float] = []
    with Progress("Fitting") as progress:
        while True:
            loadings = steps.regress(system, transformations, sums)
            rescaled = steps.rescale(system, transformations, loadings, sums, variant)
            scores = system.scores(rescaled, loadings)
            history.append(steps.loss(system, sums, scores))
            if control.verbose:
                midway = steps.loss(system, sums, system.scores(transformations, loadings))
                report_step(len(history), previous, midway, history[-1])
            stopped = previous - history[-1] < control.eps and len(history) >= fewest_iterations
            transformations, previous = rescaled, history[-1]
            if stopped or len(history) == control.itmax:
                break
            coefficients, sums = steps.next_scores(system, scores)
            progress.step()
    if not stopped:
        warn_of_limit("itmax", control.itmax)
    object_scores = start if coefficients is None else system.indicator.expand(coefficients)
    loadings = np.where(variant.moving[:, None, None], loadings, first_loadings)
    return ScalingSolution(
        object_scores, sums, transformations, loadings, history, stopped, coefficients
    )
