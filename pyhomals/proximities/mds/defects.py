"""The known defects of R's smacof, and when each is worth a warning. `exact=True` has none."""

import numpy as np

from pyhomals.core.arrays import Floats
from pyhomals.core.control import Control
from pyhomals.core.errors import listing, warn, warn_of_defect
from pyhomals.core.wording import EXACT, USE_EXACT
from pyhomals.proximities.input import dist, inputs
from pyhomals.proximities.input.differences import MATERIAL
from pyhomals.proximities.mds.specification import TableSpecification
from pyhomals.proximities.solver.stress import Evaluation, Stress


def check_ignored(control: Control, modulus: int = 1) -> None:
    if modulus != 1:
        warn("modulus has no effect, as in R: the disparities are updated in every iteration.")
    if control.itmax == 0:
        warn("As in R, itmax=0 sets no limit. For the stress of a given map, use stress0.")


def check_input(specification: TableSpecification, stress: Stress) -> None:
    if specification.exact:
        return
    labels = dist.labels_of(specification.delta)
    allowed = specification.allowed
    if specification.symmetry.asymmetry:
        warn_of_defect(
            "R reads only the lower triangle of delta, and this fit with it. "
            + EXACT
            + " fits the means of the two triangles."
        )
    weights = specification.weights
    if weights is not None and (struck := np.isnan(specification.delta) & (weights > 0)).any():
        warn_of_defect(
            "R fits missing pairs that have a weight as dissimilarities of 0: "
            f"{struck.sum():,} here, the first "
            f"{listing(inputs.pair_at(int(struck.argmax()), labels))}. Give them the weight "
            "0, or use " + EXACT + "."
        )
    light = stress.transformation.light
    if light is not None:
        warn_of_light(int(light.sum()), "weightmat")
    if allowed.type == "mspline" and not allowed.intercept:
        warn_of_intercept()


def warn_of_light(count: int, argument: str) -> None:
    warn_of_defect(
        "R takes tied values that weigh 1e-10 or less together to have the target 0, which "
        f"changes {count:,} of them here. Multiply {argument} by a large number, or use "
        + EXACT
        + "."
    )


def warn_of_intercept() -> None:
    warn_of_defect(
        "Here R's spline lacks the intercept that it has in mds, so the smallest "
        "dissimilarity is held at 0 and the stress is too high. " + USE_EXACT
    )


def check_start(start: Floats) -> None:
    flat = np.flatnonzero(~np.ptp(start, axis=1).astype(bool)) + 1
    if len(flat):
        warn_of_defect(
            f"The start has no spread on dimension {listing(flat)}, and in R's iteration it "
            "never gets any. Lower ndim, or use " + EXACT + "."
        )


def check_scale(stress: Stress, end: Evaluation) -> None:
    """With relax=True, the size of the map swings about the best one for ever."""
    right = stress.at_best_size(end.x).stress[0]
    if end.stress[0] - right > MATERIAL:
        warn_of_defect(
            "With relax=True, R stops at a wrong size of the map: the stress is "
            f"{end.stress[0] ** 0.5:.5f}, and {right**0.5:.5f} at the right one. Leave "
            "relax out, or use " + EXACT + "."
        )
