"""Runs the engine as R's Gifi does, or to the exact optimum."""

from dataclasses import replace
from functools import partial

import numpy as np

from pyhomals.core.control import Control
from pyhomals.gifi import defects
from pyhomals.gifi.dykstra import Dykstra
from pyhomals.gifi.specification import GifiSpecification
from pyhomals.rcompat.stream import RStream
from pyhomals.scaling.alternation import iterate, random_scores
from pyhomals.scaling.engine import Scaling, ScalingTask, scale
from pyhomals.scaling.optimum import minimise, with_inactive_fitted
from pyhomals.scaling.steps import ScalingSolution, Variant
from pyhomals.scaling.system import System

_SEED = 123


def solve(specification: GifiSpecification) -> Scaling:
    run, ndim, parts = specification.run, specification.ndim, specification.parts
    terms = specification.terms if run.exact else defects.with_average_defect(specification.terms)
    task = ScalingTask(terms, specification.sets, ndim, run.control, run.weights)
    # R quietly gives a variable no more copies than it supports, which homals relies on.
    task = replace(task, tolerated_copies=max(ndim, 2), summed=parts.summed() if parts else None)
    task = task if run.exact else replace(task, monotone_spline=Dykstra)
    scaling = scale(task, partial(minimise, effort=run.effort) if run.exact else _as_r)
    if run.exact:
        return scaling
    if any(len(places) > 1 for places in specification.sets):
        # R fails on an inactive variable in a set, so there is nothing to equal.
        return Scaling(scaling.system, with_inactive_fitted(scaling.system, scaling.solution))
    defects.check_unfitted([term for term in terms if not term.active])
    return scaling


def _as_r(system: System, control: Control) -> ScalingSolution:
    stream = RStream(_SEED)
    start = random_scores(stream, system.indicator.n_rows, system.ndim)
    starts = []
    for space, copies in zip(system.spaces, system.copies, strict=True):
        rising = np.arange(1.0, space.n_functions + 1)[:, None]
        others = stream.matrix(space.n_functions, copies - 1)
        starts.append(space.evaluate(np.hstack([rising, others])))
    stacked = system.stacked(starts)
    transformations = system.orthogonalised(system.standardised(stacked))
    variant = Variant("B", system.active, orthogonal_copies=True)
    # R's first loss is that of each copy regressed on its own.
    loadings = system.products(transformations, system.indicator.collect(start))
    solution = iterate(
        system, start, transformations, loadings, variant, control, fewest_iterations=2
    )
    settled = solution.converged and defects.check_rise(solution.history, control.eps)
    return replace(solution, converged=settled)
