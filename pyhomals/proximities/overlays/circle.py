"""`fitCircle`: the circle nearest to some points."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError
from pyhomals.proximities.input.differences import differs
from pyhomals.proximities.input.inputs import vector
from pyhomals.proximities.results.base import (
    ProximityResult,
    ProximitySpecification,
    rounded,
)
from pyhomals.results.calls import fitted_by

if TYPE_CHECKING:
    pass


@dataclass(frozen=True, eq=False, repr=False)
class FittedCircle(ProximityResult):
    """The centre (`cx`, `cy`) and the `radius`."""

    cx: float
    cy: float
    radius: float

    r_fields = "cx cy radius"

    def _lines(self) -> list[str]:
        return [f"Centre: {rounded([self.cx, self.cy], 7)}", f"Radius: {rounded(self.radius, 7)}"]


@dataclass(frozen=True, eq=False)
class CircleSpecification(ProximitySpecification):
    x: Floats
    y: Floats
    exact: bool

    function: ClassVar[str] = "fitCircle"


def _fit(specification: CircleSpecification, call: str) -> FittedCircle:
    points = np.column_stack([specification.x, specification.y])
    centred = points - points.mean(axis=0)
    if len(points) < 3 or np.linalg.matrix_rank(centred) < 2:
        raise PyhomalsError("A circle needs three or more points that are not on one line.")
    unit = np.sqrt((centred**2).sum(axis=1).mean())
    design = np.column_stack(
        [(centred**2).sum(axis=1) / unit**2, centred / unit, np.ones(len(points))]
    )
    # Of a(x² + y²) + bx + cy + d = 0, the least squares with b² + c² - 4ad = 1.
    constraint = np.array([[0, 0, 0, -2], [0, 1, 0, 0], [0, 0, 1, 0], [-2, 0, 0, 0]])
    values, vectors = np.linalg.eig(np.linalg.solve(constraint, design.T @ design))
    square, *linear, constant = vectors[:, np.argsort(values.real)[1]].real
    if abs(square) < 1e-12:
        raise PyhomalsError("These points are nearer to a straight line than to any circle.")
    centre = -unit * np.array(linear) / (2 * square)
    radius = np.sqrt(centre @ centre - unit**2 * constant / square)
    if not specification.exact:
        right = radius
        radius = np.sqrt(max(radius**2 - centre[0] ** 2, 0))
        differs("radius", radius, right, "it leaves out how far the centre lies from the mean of x")
    cx, cy = (centre + points.mean(axis=0)).tolist()
    return FittedCircle(cx, cy, float(radius), call=call, _specification=specification)


@fitted_by(_fit)
def fitCircle(x: Any, y: Any, *, exact: bool = False) -> CircleSpecification:
    """The circle nearest to some points.

    Parameters
    ----------
    x, y : vectors
    exact : bool
        Give the right radius. R's is too small unless the centre lies at the mean of `x`.

    Returns
    -------
    FittedCircle

    References
    ----------
    The help page of ``fitCircle`` in R's smacof package, which follows Pratt (1987), Computer
    Graphics 21.

    Examples
    --------
    >>> round(fitCircle([1, 0, -1, 0], [0, 1, 0, -1]).radius, 6)
    1.0
    """
    across = vector("x", x)
    return CircleSpecification(across, vector("y", y, len(across)), options.flag("exact", exact))
