"""`Procrustes`: one map laid over another."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from pyhomals.algebra.orientation import nearest_rotation
from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError
from pyhomals.proximities.input import inputs
from pyhomals.proximities.input.dist import Dist, frozen_dist
from pyhomals.proximities.results.base import (
    ProximityResult,
    ProximitySpecification,
    rounded,
)
from pyhomals.proximities.results.r_forms import forms
from pyhomals.proximities.solver import geometry
from pyhomals.rcompat.text import format_frame
from pyhomals.results.base import dimension_labels
from pyhomals.results.calls import fitted_by

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Similarity(NamedTuple):
    """For each member of a batch: `fitted` = dilation * points @ rotation + translation."""

    fitted: Floats
    rotation: Floats
    dilation: Floats
    translation: Floats


def laid_over(target: Floats, points: Floats) -> Similarity:
    """`points` are (members, n, p)."""
    centre, own_centres = target.mean(axis=0), points.mean(axis=1, keepdims=True)
    centred = points - own_centres
    rotation = nearest_rotation(centred.transpose(0, 2, 1) @ (target - centre))
    turned = centred @ rotation
    dilation = (turned * (target - centre)).sum(axis=(1, 2)) / (centred**2).sum(axis=(1, 2))
    factor = dilation[:, None, None]
    return Similarity(
        factor * turned + centre,
        rotation,
        dilation,
        centre - (factor * own_centres @ rotation)[:, 0],
    )


@dataclass(frozen=True, eq=False, repr=False)
class ProcrustesResult(ProximityResult):
    """`Yhat` is `dilation` times `Y` times `rotation`, plus `translation`.

    Attributes
    ----------
    X, Y, Yhat : DataFrame (n, p)
    confdistX, confdistY, confdistYhat : Dist
    congcoef, aliencoef : float
        The congruence of the two maps' distances, and the root of 1 less its square.
    r : float
        The correlation of the coordinates of `X` and `Yhat`.
    pairdist : Series (n,)
        How far each object lies from itself in those two, rising.
    """

    X: pd.DataFrame
    Y: pd.DataFrame
    Yhat: pd.DataFrame
    translation: "pd.Series[float]"
    dilation: float
    rotation: pd.DataFrame
    congcoef: float
    aliencoef: float
    r: float
    pairdist: "pd.Series[float]"

    r_class = ("procr",)
    r_fields = (
        "X Y Yhat translation dilation rotation confdistX confdistY confdistYhat congcoef "
        "aliencoef r pairdist"
    )
    r_forms = forms(
        tables="X Y Yhat rotation",
        series="translation pairdist",
        pairs="confdistX confdistY confdistYhat",
    )

    @cached_property
    def confdistX(self) -> Dist:
        return _distances(self.X)

    @cached_property
    def confdistY(self) -> Dist:
        return _distances(self.Y)

    @cached_property
    def confdistYhat(self) -> Dist:
        return _distances(self.Yhat)

    def plot(
        self,
        plot_type: str = "jointplot",
        plot_dim: Sequence[int] = (1, 2),
        *,
        col_X: Any = None,
        col_Y: Any = None,
        col_Yhat: Any = None,
        arrows: bool = True,
        length: float = 0.1,
        legend: dict[str, Any] | None = None,
        **graphical: Any,
    ) -> "Figure":
        """Draw "jointplot", of `X` and `Yhat`, or "transplot", with arrows from `Y` to `Yhat`.

        `legend` is a dict with any of plot, labels and pos. The heads of arrows have one `length`.
        """
        from pyhomals.proximities.plots import overlays

        joint = inputs.choice("plot_type", plot_type, ["jointplot", "transplot"]) == "jointplot"
        first = (self.X, col_X) if joint else (self.Y, col_Y)
        pointed = options.flag("arrows", arrows)
        return overlays.two_maps(
            first, (self.Yhat, col_Yhat), joint, pointed, legend, plot_dim, graphical
        )

    def _lines(self) -> list[str]:
        return [
            f"Congruence coefficient: {rounded(self.congcoef, 3)}",
            f"Alienation coefficient: {rounded(self.aliencoef, 3)}",
            f"Correlation coefficient: {rounded(self.r, 3)}",
            f"\nRotation matrix:\n{format_frame(self.rotation.round(3))}\n",
            f"Translation vector: {rounded(self.translation, 3)} ",
            f"Dilation factor: {rounded(self.dilation, 3)} ",
        ]


def _distances(table: pd.DataFrame) -> Dist:
    return frozen_dist(geometry.distances_of(table.to_numpy()), table.index)


@dataclass(frozen=True, eq=False)
class ProcrustesSpecification(ProximitySpecification):
    X: pd.DataFrame
    Y: pd.DataFrame

    function: ClassVar[str] = "Procrustes"


def _fit(specification: ProcrustesSpecification, call: str) -> ProcrustesResult:
    target, testee = specification.X, specification.Y
    x, y = target.to_numpy(), testee.to_numpy()
    labels, axes = testee.axes
    fitted, rotation, dilation, translation = (each[0] for each in laid_over(x, y[None]))
    first, second = geometry.distances_of(x), geometry.distances_of(y)
    congruence = min(float(first @ second / np.linalg.norm(first) / np.linalg.norm(second)), 1.0)
    return ProcrustesResult(
        X=target,
        Y=testee,
        Yhat=pd.DataFrame(fitted, labels, axes),
        translation=pd.Series(translation, axes),
        dilation=float(dilation),
        rotation=pd.DataFrame(rotation, axes, axes),
        congcoef=congruence,
        aliencoef=float(np.sqrt(1 - congruence**2)),
        r=float(np.corrcoef(x.ravel(), fitted.ravel())[0, 1]) if np.ptp(fitted) else 0.0,
        pairdist=pd.Series(np.linalg.norm(x - fitted, axis=1), labels).sort_values(kind="stable"),
        call=call,
        _specification=specification,
    )


@fitted_by(_fit)
def Procrustes(X: Any, Y: Any) -> ProcrustesSpecification:
    """Turn, mirror, resize and move the points `Y` to lie as near as they can to the target `X`.

    Parameters
    ----------
    X, Y : points (n, p)
        Rows are matched by their labels, where both have any.

    Returns
    -------
    ProcrustesResult

    References
    ----------
    The help page of ``Procrustes`` in R's smacof package, which follows Borg and Groenen (2005),
    Modern Multidimensional Scaling.

    Examples
    --------
    >>> round(Procrustes([[0, 0], [1, 0], [0, 2]], [[5, 5], [5, 7], [9, 5]]).dilation, 6)
    0.5
    """
    given = inputs.require_finite("X", inputs.table_of("X", X, vector_as_column=True))
    labels = given.frame().index
    other = inputs.rows_like("Y", Y, labels, "X")
    x, y = np.array(given.values), other.values
    if x.shape != y.shape:
        raise PyhomalsError(f"X has {x.shape[1]} dimensions, but Y has {y.shape[1]}.")
    if not (np.ptp(x, axis=0).any() and np.ptp(y, axis=0).any()):
        raise PyhomalsError("X and Y each need points that are not all at one place.")
    inputs.check_objects(len(x), inputs.MAX_OBJECTS)
    x_axes, y_axes = (
        dimension_labels(x.shape[1]) if each.columns is None else each.columns
        for each in (given, other)
    )
    return ProcrustesSpecification(pd.DataFrame(x, labels, x_axes), pd.DataFrame(y, labels, y_axes))
