"""From the specification of `smacofIndDiff` to its result."""

from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats
from pyhomals.proximities.individual.common_space import CommonSpace
from pyhomals.proximities.individual.defects import check_sources
from pyhomals.proximities.individual.result import IndividualResult
from pyhomals.proximities.individual.search import lowest_common_space
from pyhomals.proximities.individual.specification import IndividualSpecification
from pyhomals.proximities.input import dist
from pyhomals.proximities.input.dist import frozen_dist
from pyhomals.proximities.mds import defects
from pyhomals.proximities.mds.fitting import ending_of, searched
from pyhomals.proximities.results.base import points_frame
from pyhomals.proximities.solver.stress import Stress, majorised
from pyhomals.results.base import dimension_labels


def fit(specification: IndividualSpecification, call: str) -> IndividualResult:
    sources = specification.sources
    # In its result, R names this constraint after the form of the weights.
    constraint = "diagonal" if specification.constraint == "indscal" else specification.constraint
    stress = _stress_of(specification)
    defects.check_ignored(specification.control, specification.iteration.modulus)
    check_sources(specification, sources, stress)
    if specification.exact:
        space, lowest = lowest_common_space(specification, stress, constraint)
        ending = searched(lowest, specification.limited.itmax)
    else:
        space, ending = _as_r_fits(specification, stress, constraint)

    end = stress.at(space.spaces.transpose(0, 2, 1) @ space.group)
    disparities = np.where(np.isnan(stress.values), np.nan, end.targets * end.scales[:, None])
    labels = dist.labels_of(specification.delta)
    axes = dimension_labels(specification.ndim)

    def by_source(pairs: Floats) -> Any:
        every = np.broadcast_to(pairs, stress.values.shape)
        return sources.by_source(frozen_dist(own, labels) for own in every)

    return IndividualResult(
        delta=by_source(stress.values),
        dhat=by_source(disparities),
        gspace=points_frame(space.group, labels),
        cweights=sources.by_source(pd.DataFrame(own, axes, axes) for own in space.spaces),
        stress=float(np.sqrt(end.stress.mean())),
        ndim=specification.ndim,
        nobj=len(labels),
        type=specification.allowed.type,
        constraint=constraint,
        exact=specification.exact,
        **ending,
        call=call,
        _weightmat=None if stress.weights is None else by_source(stress.weights),
        _symmetries=sources.symmetries,
        _specification=specification,
    )


def _stress_of(specification: IndividualSpecification) -> Stress:
    sources = specification.sources
    values = np.array(sources.tables)
    weights = None if sources.weights is None else np.array(sources.weights)
    gaps = np.isnan(values)
    if gaps.any() and not specification.exact:
        # R puts 0 in the place of a missing value.
        values = np.nan_to_num(values)
        weights = ~gaps * 1.0 if weights is None else weights
    if weights is not None and (weights == weights[0]).all():
        # Weights that all sources share need only one inverse.
        weights = weights[:1]
    return Stress.of(values, weights, specification.allowed)


def _as_r_fits(
    specification: IndividualSpecification, stress: Stress, constraint: str
) -> tuple[CommonSpace, dict[str, Any]]:
    """Every source starts from the map of the sum of their tables."""
    start = specification.starts(stress.values.sum(axis=0, keepdims=True))
    defects.check_start(start[0])
    control = specification.undivided
    first = stress.at_start(start.repeat(len(stress.values), axis=0), jointly=True)
    space = CommonSpace(constraint)
    ends = majorised(stress, first, control, space, jointly=True)
    return space, ending_of(ends, control.itmax)
