"""The defects of R's `smacofIndDiff`."""

from dataclasses import replace
from typing import Any

import numpy as np

from pyhomals.proximities.individual.sources import Sources
from pyhomals.proximities.mds.defects import check_input
from pyhomals.proximities.mds.specification import TableSpecification
from pyhomals.proximities.solver.stress import Stress


def check_sources(specification: TableSpecification, sources: Sources, stress: Stress) -> None:
    """Warn of each of R's faults with a table, for the first source that has it."""
    weights: Any = sources.weights or [None] * len(sources.tables)
    gappy = (
        {"delta": table, "weights": own}
        for table, own in zip(sources.tables, weights, strict=True)
        if own is not None and (np.isnan(table) & (own > 0)).any()
    )
    worst = max(sources.symmetries, key=lambda each: each.asymmetry)
    check_input(replace(specification, symmetry=worst, **next(gappy, {})), stress)
