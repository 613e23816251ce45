"""From a specification to its result."""

from typing import Any

import numpy as np

from pyhomals.core.arrays import Floats
from pyhomals.core.control import warn_of_limit
from pyhomals.proximities.input import dist
from pyhomals.proximities.input.dist import frozen_dist
from pyhomals.proximities.mds import defects
from pyhomals.proximities.mds.result import MdsResult
from pyhomals.proximities.mds.specification import (
    GivenMapSpecification,
    MdsSpecification,
    TableSpecification,
)
from pyhomals.proximities.results.base import points_frame
from pyhomals.proximities.solver import starts
from pyhomals.proximities.solver.optimum import lowest_stress
from pyhomals.proximities.solver.search import Lowest
from pyhomals.proximities.solver.stress import Ends, Evaluation, Stress, majorised
from pyhomals.results.base import frozen


def mds(specification: MdsSpecification, call: str) -> MdsResult:
    stress, control = specification.stress(), specification.control
    defects.check_ignored(control, specification.iteration.modulus)
    defects.check_input(specification, stress)
    start = specification.starts(stress.values)
    if specification.exact:
        lowest = lowest_stress(stress, start[0], specification.limited, specification.effort)
        x = lowest.descent.point.state
        x = starts.on_principal_axes(x - x.mean(axis=1, keepdims=True))
        found = common_fields(specification, stress, stress.at(x[None]), start[0])
        return MdsResult(**found, **searched(lowest, control.itmax), call=call)

    defects.check_start(start[0])
    ends = majorised(stress, stress.at_start(start), control, specification.step)
    end = stress.at(starts.on_principal_axes(ends.x) if specification.principal else ends.x)
    if specification.iteration.relax:
        defects.check_scale(stress, end)
    found = common_fields(specification, stress, end, start[0])
    return MdsResult(**found, **ending_of(ends, control.itmax), call=call)


def stress0(specification: GivenMapSpecification, call: str) -> MdsResult:
    stress = specification.stress()
    defects.check_input(specification, stress)
    start = specification.starts(stress.values)
    end = stress.at(stress.at_start(start).x)
    if specification.exact:
        # R takes the best size for the dissimilarities, and not for their transformation.
        end = stress.at_best_size(end.x)
    return MdsResult(**common_fields(specification, stress, end, start[0]), niter=0, call=call)


def searched(lowest: Lowest, limit: int) -> dict[str, Any]:
    descent, n_starts, n_best = lowest
    descent.warn_if_unconverged("itmax", limit)
    history = frozen(np.sqrt(descent.losses))
    ending = {"history": history, "niter": len(history), "converged": descent.converged}
    return {**ending, "n_starts": n_starts, "n_best": n_best}


def ending_of(ends: Ends, limit: int) -> dict[str, Any]:
    if not ends.converged[0]:
        warn_of_limit("itmax", limit)
    history = frozen(np.sqrt(ends.history))
    return {"niter": int(ends.niter[0]), "converged": bool(ends.converged[0]), "history": history}


def common_fields(
    specification: TableSpecification, stress: Stress, end: Evaluation, start: Floats
) -> dict[str, Any]:
    delta, allowed = specification.delta, specification.allowed
    labels, disparities = dist.labels_of(delta), float(end.scales[0])
    if allowed.type != "ratio":
        values = np.where(np.isnan(delta), np.nan, end.targets[0] * end.scales[0])
        disparities = frozen_dist(values, labels)  # type: ignore[assignment]
    return {
        "delta": delta,
        "conf": points_frame(end.x[0], labels),
        "stress": float(np.sqrt(end.stress[0])),
        "ndim": len(end.x[0]),
        "init": points_frame(start, labels),
        "model": "Symmetric SMACOF",
        "nobj": len(labels),
        "type": allowed.type,
        "exact": allowed.exact,
        "_dhat": disparities,
        "_weightmat": None if stress.weights is None else frozen_dist(stress.weights[0], labels),
        "_symmetry": specification.symmetry,
        "_specification": specification,
    }
