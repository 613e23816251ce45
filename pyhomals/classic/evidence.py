"""A fit of `homals` as the findings and the report look at it."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pyhomals.classic.fields import HomalsFields
from pyhomals.core.arrays import Floats
from pyhomals.findings.evidence import Evidence, UsedVariable
from pyhomals.findings.finding import option
from pyhomals.tables.missing import LABEL

PASSIVE = option("Let them take no part", "missing", "passive", "--gaps")


def evidence_of(
    fit: HomalsFields, scores: Any, counts: list[Floats] | None = None, total: float = 0
) -> Evidence:
    """For data in parts, `counts` are those of the categories, and `total` that of all rows."""
    uses: list[UsedVariable] = []
    settings = fit.level.tolist(), fit.rank_vec.tolist(), fit.active.tolist()
    set_of = {name: number for number, own in enumerate(fit.sets, 1) for name in own}
    for variable, level, rank, active in zip(fit._variables, *settings, strict=True):
        # Past the first, the columns of an ordinal or numerical variable are free.
        free = level == "nominal" or (rank > 1 and level != "polynomial")
        use = UsedVariable(
            variable,
            fit.weights,
            level.replace("numerical", "metric"),
            free,
            active,
            points=partial(_points, fit, variable.name),
            role=(f"in set {set_of[variable.name]}" if len(fit.sets) < len(fit._variables) else ""),
        )
        use = use.counted(counts[len(uses)], total) if counts else use
        if fit.missing == "category" and LABEL in variable.labels[-1:].tolist():
            answers = use.variable.with_categories(np.arange(variable.size - 1))
            use = replace(use, variable=answers, cells=use.variable.codes)
        uses.append(use)
    return Evidence(uses, scores, for_gaps=PASSIVE)


def _points(fit: HomalsFields, name: Any) -> Floats:
    return fit._coordinates(fit.catscores[name])
