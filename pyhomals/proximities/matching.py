"""Other things laid over a map: another map, external variables, and a circle."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError, listing, warn
from pyhomals.proximities import defects, geometry, inputs
from pyhomals.proximities.dist import Dist, frozen_dist
from pyhomals.proximities.optimal_scaling import vector
from pyhomals.proximities.records import Mirrored, checked, mirrored, rounded
from pyhomals.proximities.result import MapFit
from pyhomals.rcompat.text import format_frame
from pyhomals.results.base import dimension_labels
from pyhomals.results.contract import result_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Similarity(NamedTuple):
    """For each member of a batch: `fitted` = dilation * points @ rotation + translation."""

    fitted: Floats
    rotation: Floats
    dilation: Floats
    translation: Floats


def nearest_rotations(products: Floats) -> Floats:
    """The orthogonal T that make tr T'C largest."""
    left, _, right = np.linalg.svd(products)
    return left @ right


def laid_over(target: Floats, points: Floats) -> Similarity:
    """`points` are (members, n, p)."""
    centre, own_centres = target.mean(axis=0), points.mean(axis=1, keepdims=True)
    centred = points - own_centres
    rotation = nearest_rotations(centred.transpose(0, 2, 1) @ (target - centre))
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
class ProcrustesResult(Mirrored):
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
        from pyhomals.proximities import overlays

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


@mirrored
def Procrustes(X: Any, Y: Any) -> ProcrustesResult:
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
    own, axes = (
        dimension_labels(x.shape[1]) if each.columns is None else each.columns
        for each in (given, other)
    )
    fitted, rotation, dilation, translation = (each[0] for each in laid_over(x, y[None]))
    first, second = geometry.distances_of(x), geometry.distances_of(y)
    congruence = min(float(first @ second / np.linalg.norm(first) / np.linalg.norm(second)), 1.0)
    target, testee = pd.DataFrame(x, labels, own), pd.DataFrame(y, labels, axes)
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
        _given=checked(X=target, Y=testee),
    )


def map_of(given: Any, function: str, *kinds: type) -> Any:
    """The fit, or an estimator's, if the function takes its kind."""
    fit = result_of(given)
    if not isinstance(fit, kinds or MapFit):
        wanted = "mds" if kinds else "mds or one of its kin"
        raise PyhomalsError(f"{function} needs a fit of {wanted}; got a {type(given).__name__}.")
    return fit


@dataclass(frozen=True, eq=False, repr=False)
class BiplotResult(Mirrored):
    """The regressions of k external variables on a map's p dimensions.

    Attributes
    ----------
    coefficients : DataFrame (p, k)
        The direction in which each variable rises.
    R2vec : Series (k,)
        The share of its variance that the map accounts for.
    fitted_values, residuals : DataFrame (n, k)
    conf : DataFrame (n, p)
    """

    coefficients: pd.DataFrame
    residuals: pd.DataFrame
    fitted_values: pd.DataFrame
    R2vec: "pd.Series[float]"
    conf: pd.DataFrame

    r_class = ("mdsbi", "mlm", "lm")
    r_fields = "coefficients residuals fitted.values R2vec"

    def plot(
        self,
        vecscale: float | None = None,
        plot_dim: Sequence[int] = (1, 2),
        *,
        vec_conf: dict[str, Any] | None = None,
        **graphical: Any,
    ) -> "Figure":
        """Draw the map with an arrow for each variable, `vecscale` times its coefficients.

        By default the longest fills the map. `vec_conf` is a dict with any of col, cex and length.
        """
        from pyhomals.proximities import overlays

        return overlays.with_arrows(
            "Biplot", self.conf, self.coefficients.T, vecscale, vec_conf, plot_dim, graphical
        )

    def _lines(self) -> list[str]:
        table = pd.concat([self.coefficients, self.R2vec.to_frame("R2").T])
        return [f"Coefficients:\n{format_frame(table.round(4))}"]


@mirrored
def biplotmds(object: Any, extvar: Any, scale: bool = True) -> BiplotResult:
    """Show in which direction of a map each of some other variables rises.

    Parameters
    ----------
    object : a fit of `mds` or one of its kin
    extvar : table (n, k)
        Rows with a missing value are left out.
    scale : bool
        Standardise the variables. They are always centred.

    Returns
    -------
    BiplotResult

    References
    ----------
    The help page of ``biplotmds`` in R's smacof package, which follows Mair, Groenen and de Leeuw
    (2022), Journal of Statistical Software 102(10).

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit, scales = ph.smacof.mds(ph.datasets.load("morse")), ph.datasets.load("morsescales")
    >>> ph.smacof.biplotmds(fit, scales[["signal type", "signal length"]]).coefficients.shape
    (2, 2)
    """
    fit = map_of(object, "biplotmds")
    points = fit._scores_only().copy()
    given = inputs.rows_like("extvar", extvar, points.index, "the fit", gaps=True).frame()
    if len(flat := given.columns[given.nunique() < 2]):
        raise PyhomalsError(f"extvar is constant in {listing(flat)}. Drop such a column.")
    external = (given - given.mean()) / (given.std() if options.flag("scale", scale) else 1)
    complete = external.notna().all(axis=1).to_numpy()
    if complete.sum() <= points.shape[1]:
        raise PyhomalsError(f"extvar has only {complete.sum()} complete rows, which are too few.")
    if not complete.all():
        warn(
            f"extvar has missing values for {listing(points.index[~complete])}, which are left out."
        )
    x, external = points.to_numpy()[complete], external[complete]
    coefficients = np.linalg.lstsq(x, external.to_numpy(), rcond=None)[0]
    fitted = pd.DataFrame(x @ coefficients, external.index, external.columns)
    return BiplotResult(
        pd.DataFrame(coefficients, points.columns, external.columns),
        external - fitted,
        fitted,
        (fitted**2).sum() / (external**2).sum(),
        points,
        _given=checked(object=fit, extvar=given),
    )


@dataclass(frozen=True, eq=False, repr=False)
class FittedCircle(Mirrored):
    """The centre (`cx`, `cy`) and the `radius`."""

    cx: float
    cy: float
    radius: float

    r_fields = "cx cy radius"

    def _lines(self) -> list[str]:
        return [f"Centre: {rounded([self.cx, self.cy], 7)}", f"Radius: {rounded(self.radius, 7)}"]


@mirrored
def fitCircle(x: Any, y: Any, *, exact: bool = False) -> FittedCircle:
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
    across, exact = vector("x", x), options.flag("exact", exact)
    points = np.column_stack([across, vector("y", y, len(across))])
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
    if not exact:
        right = radius
        radius = np.sqrt(max(radius**2 - centre[0] ** 2, 0))
        defects.differs(
            "radius", radius, right, "it leaves out how far the centre lies from the mean of x"
        )
    cx, cy = (centre + points.mean(axis=0)).tolist()
    return FittedCircle(cx, cy, float(radius), _given=checked(x=across, y=points[:, 1]))
