"""Where R's scripts leave the manual's algorithm: what they do instead, and the warnings."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pyhomals.categorical.compiling import inner
from pyhomals.categorical.data import appearance
from pyhomals.categorical.profiles import Layout, Profiles
from pyhomals.categorical.updates import Scratch, add_pulls, clear
from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.errors import listing, warn_of_defect
from pyhomals.core.wording import EXACT
from pyhomals.tables.coding import Variable

# The default of R's `optimize`, whatever the scale of the distances.
RADIUS_TOLERANCE = 2.0**-13
_ROUNDING = 1e-12
_NOTABLE_SHARE_OF_STRESS = 0.01
_CURE = "The numbers are R's; " + EXACT + " follows the manual."


class Drift(NamedTuple):
    """Wrong column sums C + E of the weights add E times the Guttman transform of Y to Q.

    Attributes
    ----------
    excess : (K, the most categories of a variable), or empty where the sums are right
        For each variable, E times the inverse of the matrix in equation (15).
    variable_totals : (m, n), or empty
    """

    excess: Floats
    variable_totals: Floats


def drift(profiles: Profiles, assumed_totals: Floats) -> Drift:
    excess = assumed_totals - profiles.category_totals
    if not _differ(assumed_totals, profiles.category_totals):
        return Drift(np.zeros((0, 0)), np.zeros((0, 0)))
    totals = np.where(profiles.variable_totals > 0, profiles.variable_totals, 1.0)
    inverses = np.zeros((len(excess), np.diff(profiles.layout.bounds).max()))
    for block, by_object in zip(profiles.blocks, totals, strict=True):
        weights = profiles.weights_of(block)
        system = np.diag(weights.sum(axis=1)) - weights / by_object @ weights.T
        inverses[block, : len(system)] = np.linalg.pinv(system, _ROUNDING, hermitian=True)
    return Drift(excess[:, None] * inverses, totals)


@inner
def add_drift(
    layout: Layout,
    drift: Drift,
    points: tuple[Floats, Floats, Floats, Floats],
    on_categories: Floats,
    scratch: Scratch,
) -> None:
    on_objects, sides, (ndim, n) = scratch.objects, scratch.categories, scratch.objects.shape
    for j in range(len(drift.variable_totals)):
        first, end = layout.bounds[j], layout.bounds[j + 1]
        clear(on_objects)
        add_pulls(layout, first, end, points, on_objects, sides, scratch.rows[0])
        for s in range(ndim):
            for c in range(first, end):
                slot, side = layout.slots[c], sides[c, s]
                for i in range(n):
                    side += layout.weights[slot, i] * on_objects[s, i] / drift.variable_totals[j, i]
                for other in range(first, end):
                    on_categories[other, s] += drift.excess[other, c - first] * side


def floored_totals(profiles: Profiles, ranks: Ints, ndim: int) -> Floats:
    """For a variable of full rank, R takes a column sum below 1 as 1."""
    floors = np.repeat(ranks == ndim, np.diff(profiles.layout.bounds))
    return np.maximum(profiles.category_totals, floors)


def misread_totals(profiles: Profiles, variables: Sequence[Variable]) -> Floats:
    """With variables of one size, smacofHC takes the j-th of all column sums for variable j."""
    sizes = {variable.size for variable in variables}
    if len(sizes) > 1:
        return profiles.category_totals
    as_r_has_them = [
        profiles.category_totals[block][appearance(variable)]
        for block, variable in zip(profiles.blocks, variables, strict=True)
    ]
    return np.repeat(np.concatenate(as_r_has_them)[: len(variables)], sizes.pop())


def caution_floor(profiles: Profiles, variables: Sequence[Variable], totals: Floats) -> None:
    wrong = [_differ(totals[block], profiles.category_totals[block]) for block in profiles.blocks]
    _caution("R takes a sum of weights below 1 as 1", variables, wrong)


def caution_centroids(
    profiles: Profiles, variables: Sequence[Variable], totals: Floats, shares: Sequence[Floats]
) -> None:
    _caution(
        "With as many categories in every variable, R uses the sum of weights of the wrong one",
        variables,
        [_differ(totals[block], profiles.category_totals[block]) for block in profiles.blocks],
    )
    right = profiles.shares(profiles.variable_totals)
    wrong = [any(_differ(used[place], own) for used in shares) for place, own in enumerate(right)]
    _caution("R's centroids do not follow the weights of wmat", variables, wrong)


def _differ(used: Floats, right: Floats) -> bool:
    return bool((np.abs(used - right) > _ROUNDING * right).any())


def _caution(fault: str, variables: Sequence[Variable], affected: Sequence[bool]) -> None:
    if names := [each.name for each, wrong in zip(variables, affected, strict=True) if wrong]:
        warn_of_defect(
            f"{fault}, which misplaces the category points of {listing(names)}. " + _CURE
        )


def caution_radius(history: Floats, least: float, eps: float) -> None:
    stress = history[-1]
    rose = len(history) > 1 and stress > history[-2]
    if rose or stress - least > max(_NOTABLE_SHARE_OF_STRESS * stress, eps):
        effect = "it raised the stress and so ended the fit, and " if rose else ""
        warn_of_defect(
            f"R finds rho to within {RADIUS_TOLERANCE:.2g} only, which is too coarse here: "
            f"{effect}the best rho "
            f"would give the stress {least:.4g}, not {stress:.4g}. " + _CURE
        )


def caution_rise(rise: float, itel: int) -> None:
    if rise:
        undone = "That iteration is undone here. " if itel > 1 else ""
        warn_of_defect(
            f"R's iteration {itel} raises the stress by {rise:.4g}, and R stops there. "
            f"{undone}The fit has converged=False; " + EXACT + " goes on to a minimum."
        )
