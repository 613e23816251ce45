"""From a specification to its result, from the program's random start."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats
from pyhomals.core.control import Control, warn_of_rise
from pyhomals.rcompat.stream import RStream
from pyhomals.results.base import dimension_labels, frozen
from pyhomals.scaling.alternation import iterate, random_scores
from pyhomals.scaling.descent import ROUNDING
from pyhomals.scaling.engine import ScalingTask, scale
from pyhomals.scaling.fitted import Transformed, copy_index
from pyhomals.scaling.spaces import Space
from pyhomals.scaling.steps import ScalingSolution, Variant
from pyhomals.scaling.system import System
from pyhomals.splines.result import SplineResult
from pyhomals.splines.specification import SplineSpecification


def fit(specification: SplineSpecification, call: str) -> SplineResult:
    terms, sets, ndim = specification.terms, specification.sets, specification.ndim
    task = ScalingTask(
        terms, sets, ndim, specification.control, lone_maximum=False, tolerated_copies=0
    )
    scaling = scale(task, partial(_as_r, specification))
    solution = scaling.solution
    ending = solution.history, len(solution.history), solution.converged
    return label(specification, call, scaling.parts, solution.object_scores, *ending)


def _as_r(specification: SplineSpecification, system: System, control: Control) -> ScalingSolution:
    stream = RStream(specification.seed)
    start = random_scores(stream, system.indicator.n_rows, system.ndim)
    loadings = np.zeros((*system.used.shape, system.ndim))
    loadings[system.used] = stream.matrix(int(system.copies.sum()), system.ndim)
    stacked = system.stacked([_first_copies(space, stream) for space in system.spaces])
    variant = Variant(specification.algorithm, system.active, orthogonal_copies=False)
    solution = iterate(system, start, system.standardised(stacked), loadings, variant, control)
    if solution.rise > ROUNDING:
        warn_of_rise(solution.rise)
        return replace(solution, converged=False)
    return solution


def _first_copies(space: Space, stream: RStream) -> Floats:
    """Rising coefficients for an ordinal copy and random ones for the rest, the first always 0."""
    term = space.term
    coefficients = np.zeros((space.n_functions, term.copies))
    coefficients[:, 0] = np.arange(space.n_functions)
    coefficients[1:, int(term.ordinal) :] = stream.matrix(
        space.n_functions - 1, term.copies - term.ordinal
    )
    if term.degree < 0:
        # The program's indicator has the categories in the order in which they appear.
        codes = term.column.variable.codes
        appearance = pd.unique(codes[codes >= 0])
        coefficients[appearance] = coefficients[: len(appearance)].copy()
    return space.evaluate(coefficients)


def label(
    specification: SplineSpecification,
    call: str,
    parts: list[Transformed],
    scores: Floats,
    history: list[float],
    ntel: int,
    converged: bool,
) -> SplineResult:
    dimensions = dimension_labels(specification.ndim)
    return SplineResult(
        f=history[-1],
        ntel=ntel,
        x=pd.DataFrame(scores, specification.frame.index.copy(), dimensions),
        a=pd.DataFrame(np.vstack([part.loadings for part in parts]), copy_index(parts), dimensions),
        history=frozen(history),
        converged=converged,
        sets=[[parts[place].name for place in places] for places in specification.sets],
        ndim=specification.ndim,
        call=call,
        _parts=parts,
        _control=specification.control._replace(verbose=False),
        _seed=specification.seed,
        _algorithm=specification.algorithm,
    )
