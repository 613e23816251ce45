"""The three models, each set up for the one loop: its start, constraints and disparities."""

import numpy as np

from pyhomals.categorical import defects, starts
from pyhomals.categorical.disparities import evaluate
from pyhomals.categorical.loop import Configuration, LoopModel, iterate
from pyhomals.categorical.profiles import Profiles
from pyhomals.categorical.specification import SmacofSettings
from pyhomals.categorical.updates import FREE, ORTHONORMAL, Constraints
from pyhomals.core.arrays import Floats
from pyhomals.core.control import Control, warn_of_rise
from pyhomals.rcompat.stream import RStream
from pyhomals.tables.coding import Variable

# So small that only the search's own relative tolerance is left.
_EXACT_RADIUS_TOLERANCE = 1e-100
# The power method comes at the eigenvalue from below, and (22) needs a bound from above.
_SAFE_BOUND = 1.05
_POWER_STEPS = Control(500, 1e-10, False)


class SmacofTask:
    def __init__(
        self, variables: list[Variable], profiles: Profiles, settings: SmacofSettings
    ) -> None:
        self.variables, self.profiles = variables, profiles
        self.stream = RStream(settings.seed or 0)
        self.ndim, self.norm, self.controls = settings.ndim, settings.norm, settings.controls
        full = np.minimum(np.diff(profiles.layout.bounds), settings.ndim)
        self.ranks, self.exact = full if settings.ranks is None else settings.ranks, settings.exact


def voronoi_model(task: SmacofTask) -> Configuration:
    profiles = task.profiles
    x, y, _ = starts.homogeneity(profiles, task.ndim)
    if task.norm != FREE:
        x = (starts.on_norm if task.exact else starts.rescaled)(profiles, x, task.norm)
        y = profiles.indicator(_centroid_shares(task, weighted=task.exact)).T @ x
    return _alternating(task, x, starts.of_low_rank(profiles, y, task.ranks), 0.0)


def circle_model(task: SmacofTask) -> Configuration:
    x, shares = _centroid_start(task)
    y = task.profiles.indicator(shares).T @ x
    if task.exact:
        y = starts.of_low_rank(task.profiles, y, task.ranks)
        return _alternating(task, x, y, _EXACT_RADIUS_TOLERANCE)
    solution = _alternating(task, x, y, defects.RADIUS_TOLERANCE)
    least = evaluate(task.profiles.layout, solution.x, solution.y, _EXACT_RADIUS_TOLERANCE)[2]
    defects.caution_radius(solution.history, least, task.controls.outer.eps)
    return solution


def centroid_model(task: SmacofTask) -> Configuration:
    profiles, variables, stream = task.profiles, task.variables, task.stream
    x, shares = _centroid_start(task)
    if task.exact:
        totals, last_shares = profiles.category_totals, shares
        bound = _SAFE_BOUND * starts.centroid_bound(profiles, shares, totals, stream, _POWER_STEPS)
    else:
        totals = defects.misread_totals(profiles, variables)
        last_shares = _centroid_shares(task, weighted=False)
        defects.caution_centroids(profiles, variables, totals, (shares, last_shares))
        bound = starts.centroid_bound(profiles, shares, totals, stream, task.controls.innermost)
    constraints = Constraints(task.norm, task.ranks, totals, np.array([shares, last_shares]), bound)
    return _solve(task, constraints, x, profiles.indicator(shares).T @ x, 0.0)


def _centroid_shares(task: SmacofTask, weighted: bool, least: float = 0.0) -> Floats:
    profiles = task.profiles
    return profiles.shares(profiles.variable_totals if weighted else profiles.counts[None], least)


def _centroid_start(task: SmacofTask) -> tuple[Floats, Floats]:
    """X, and the shares that give its centroids."""
    profiles = task.profiles
    # This also refuses more dimensions than the data has, which random scores would hide.
    x = starts.homogeneity(profiles, task.ndim)[0]
    if task.exact:
        return starts.on_norm(profiles, x, ORTHONORMAL), _centroid_shares(task, weighted=True)
    x = starts.random_scores(profiles, task.ndim, task.stream, task.controls.innermost)
    return x, _centroid_shares(task, weighted=True, least=1.0)


def _alternating(task: SmacofTask, x: Floats, y: Floats, tolerance: float) -> Configuration:
    profiles, totals = task.profiles, task.profiles.category_totals
    if not task.exact:
        totals = defects.floored_totals(profiles, task.ranks, task.ndim)
        defects.caution_floor(profiles, task.variables, totals)
    constraints = Constraints(task.norm, task.ranks, totals, np.zeros((0, 0, 0)), 0.0)
    return _solve(task, constraints, x, y, tolerance)


def _solve(
    task: SmacofTask, constraints: Constraints, x: Floats, y: Floats, tolerance: float
) -> Configuration:
    drift = defects.drift(task.profiles, constraints.category_totals)
    model = LoopModel(task.profiles.layout, constraints, drift, tolerance)
    solution = iterate(model, x, y, task.controls)
    if not task.exact:
        defects.caution_rise(solution.rise, len(solution.history))
    elif solution.rise:
        warn_of_rise(solution.rise)
    return solution


MODELS = {"voronoi": voronoi_model, "centroid": centroid_model, "circle": circle_model}
