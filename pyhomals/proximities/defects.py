"""The known defects of R's smacof, and when each is worth a warning. `exact=True` has none."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pyhomals.core.arrays import Floats
from pyhomals.core.errors import listing, warn, warn_of_defect
from pyhomals.proximities import dist, inputs
from pyhomals.proximities.sources import Sources
from pyhomals.proximities.specification import MdsSpecification
from pyhomals.proximities.stress import Evaluation, Stress

_MATERIAL = 1e-6


def differs(what: str, as_r: Any, right: Any, why: str) -> None:
    """For a defect whose right value is at hand."""
    if not np.allclose(as_r, right, rtol=_MATERIAL, atol=1e-12, equal_nan=True):
        both = f" ({as_r:.5g}, where {right:.5g} is right)" if np.ndim(as_r) == 0 else ""
        warn_of_defect(f"R's {what} is wrong{both}: {why}. Use exact=True.")


def check_ignored(arguments: Mapping[str, Any]) -> None:
    if arguments.get("modulus", 1) != 1:
        warn("modulus has no effect, as in R: the disparities are updated in every iteration.")
    if arguments.get("itmax") == 0:
        warn("As in R, itmax=0 sets no limit. For the stress of a given map, use stress0.")


def check_input(specification: MdsSpecification, stress: Stress) -> None:
    if specification.exact:
        return
    labels = dist.labels_of(specification.delta)
    allowed = specification.allowed
    if specification.symmetry.asymmetry:
        warn_of_defect(
            "R reads only the lower triangle of delta, and this fit with it. exact=True fits the "
            "means of the two triangles."
        )
    weights = specification.weights
    if weights is not None and (struck := np.isnan(specification.delta) & (weights > 0)).any():
        warn_of_defect(
            f"R fits missing pairs that have a weight as dissimilarities of 0: {struck.sum():,} "
            f"here, the first {listing(inputs.pair_at(int(struck.argmax()), labels))}. Give them "
            "the weight 0, or use exact=True."
        )
    if (light := stress.transformation.light) is not None:
        warn_of_light(int(light.sum()), "weightmat")
    if allowed.type == "mspline" and not allowed.intercept:
        warn_of_intercept()


def check_sources(specification: MdsSpecification, sources: Sources, stress: Stress) -> None:
    """The same, for the first source that has each fault."""
    weights: Any = sources.weights or [None] * len(sources.tables)
    gappy = (
        {"delta": table, "weights": own}
        for table, own in zip(sources.tables, weights, strict=True)
        if own is not None and (np.isnan(table) & (own > 0)).any()
    )
    worst = max(sources.symmetries, key=lambda each: each.asymmetry)
    check_input(replace(specification, symmetry=worst, **next(gappy, {})), stress)


def warn_of_light(count: int, argument: str) -> None:
    warn_of_defect(
        f"R takes tied values that weigh 1e-10 or less together to have the target 0, which "
        f"changes {count:,} of them here. Multiply {argument} by a large number, or use exact=True."
    )


def warn_of_intercept() -> None:
    warn_of_defect(
        "Here R's spline lacks the intercept that it has in mds, so the smallest dissimilarity is "
        "held at 0 and the stress is too high. Use exact=True."
    )


def check_start(start: Floats) -> None:
    if len(flat := np.flatnonzero(~np.ptp(start, axis=1).astype(bool)) + 1):
        warn_of_defect(
            f"The start has no spread on dimension {listing(flat)}, and in R's iteration it never "
            "gets any. Lower ndim, or use exact=True."
        )


def check_scale(stress: Stress, end: Evaluation) -> None:
    """With relax=True, the size of the map swings about the best one for ever."""
    right = stress.at_best_size(end.x).stress[0]
    if end.stress[0] - right > _MATERIAL:
        warn_of_defect(
            f"With relax=True, R stops at a wrong size of the map: the stress is "
            f"{end.stress[0] ** 0.5:.5f}, and {right**0.5:.5f} at the "
            "right one. Leave relax out, or use exact=True."
        )
