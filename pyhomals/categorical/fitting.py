"""From a specification to its result."""

import numpy as np
import pandas as pd

from pyhomals.categorical import hits, models, starts
from pyhomals.categorical.data import WeightedData
from pyhomals.categorical.disparities import evaluate
from pyhomals.categorical.loop import Configuration
from pyhomals.categorical.profiles import Profiles, merge_rows
from pyhomals.categorical.result import SmacofResult, groups_text
from pyhomals.categorical.specification import SmacofSettings, SmacofSpecification
from pyhomals.categorical.voronoi_solver import separate
from pyhomals.core.control import warn_of_limit
from pyhomals.core.errors import DegeneracyWarning, warn
from pyhomals.core.wording import Worded
from pyhomals.results.base import dimension_labels, frozen


def fit(specification: SmacofSpecification, call: str) -> SmacofResult:
    data, settings = specification.data, specification.settings
    profiles, ndim = merge_rows(data), settings.ndim
    if settings.model == "homogeneity":
        x, y, eigenvalues = starts.homogeneity(profiles, ndim)
        found = Configuration(x, y, 0.0, np.empty(0), True)
        stress = max(ndim - eigenvalues.sum(), 0.0)
        return label(data, profiles, found, stress, settings.model, call, settings)
    if settings.penalty is not None:
        found = separate(profiles, ndim, settings.penalty, settings.controls.outer)
        stress = evaluate(profiles.layout, found.x, found.y, 0.0)[2]
        cure = f"A larger ndim than {ndim} may tell them apart."
    else:
        found = models.MODELS[settings.model](models.SmacofTask(data.variables, profiles, settings))
        stress = found.history[-1]
        cure = (
            Worded("smacof.voronoi", "--model voronoi")
            + " fits the Voronoi model, and seldom merges them."
        )
    result = label(data, profiles, found, stress, settings.model, call, settings)
    if not (found.converged or found.rise):
        warn_of_limit("itmax", result.itel)
    _caution_merged(result, cure)
    return result


def _caution_merged(fit: SmacofResult, cure: str) -> None:
    if fit.merged:
        name, groups = next(iter(fit.merged.items()))
        warn(
            f"The fit is degenerate: it merges category points in {len(fit.merged)} of "
            f"{len(fit.y)} variables ({name!r} has {groups_text(groups)}; `merged` lists "
            f"all), and {fit.clear_hits.sum():,} of its {fit.hits.sum():,} hits are clear. " + cure,
            DegeneracyWarning,
        )


def label(
    weighted: WeightedData,
    profiles: Profiles,
    solution: Configuration,
    stress: float,
    model: str,
    call: str,
    settings: SmacofSettings | None,
) -> SmacofResult:
    x, dimensions = profiles.by_row(solution.x), dimension_labels(solution.x.shape[1])
    gap, y, counts, merged = hits.clear_gap(x), {}, [], {}
    for variable, block in zip(weighted.variables, profiles.blocks, strict=True):
        points = solution.y[block]
        y[variable.name] = pd.DataFrame(points, variable.labels, dimensions, copy=True)
        margins = hits.margins(solution.x, points, variable.codes[profiles.rows])
        counts.append([int(profiles.counts @ (margins >= least)) for least in (0, gap)])
        if groups := hits.merged_groups(variable, points, gap):
            merged[variable.name] = groups
    names = pd.Index(list(y), tupleize_cols=False)
    return SmacofResult(
        x=pd.DataFrame(x, weighted.index, dimensions, copy=False),
        y=y,
        stress=float(stress),
        itel=len(solution.history),
        rho=solution.radius if model == "circle" else None,
        hits=pd.Series([hit for hit, _ in counts], names, name="hits"),
        clear_hits=pd.Series([clear for _, clear in counts], names, name="clear_hits"),
        merged=merged,
        history=frozen(solution.history),
        converged=bool(solution.converged),
        model=model,
        call=call,
        _data=weighted,
        _settings=settings,
    )
