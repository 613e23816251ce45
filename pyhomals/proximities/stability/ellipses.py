"""Pseudo-confidence ellipses: how far a point may move before the stress rises."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError, warn_of_defect
from pyhomals.core.progress import Progress
from pyhomals.core.threads import interruptibly
from pyhomals.core.wording import USE_EXACT
from pyhomals.proximities.input import inputs
from pyhomals.proximities.results.base import (
    ProximityResult,
    ProximitySpecification,
    rounded,
)
from pyhomals.proximities.results.map_fit import map_of
from pyhomals.proximities.results.r_forms import forms
from pyhomals.proximities.solver import geometry
from pyhomals.proximities.solver.geometry import Laplacian
from pyhomals.results.calls import fitted_by

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_COORDINATES = 5_000
_MOST_STEPS, _R_EPS, _EXACT_EPS = 100, 1e-6, 1e-13


@dataclass(frozen=True, eq=False, repr=False)
class ConfidenceEllipses(ProximityResult):
    """The points `X`, their raw stress `s`, and `h`, half its second derivatives.

    The dissimilarities have a weighted sum of squares of 2. `h` is (n p, n p), axis after axis.
    """

    X: pd.DataFrame
    h: Floats
    s: float

    r_class = ("confell",)
    r_fields = "X h s"
    r_forms = forms(tables="X", arrays="h")

    def plot(
        self,
        eps: float = 0.05,
        plot_dim: Sequence[int] = (1, 2),
        *,
        ell: dict[str, Any] | None = None,
        **graphical: Any,
    ) -> "Figure":
        """Draw R's ellipses for the share `eps`. `ell` is a dict with any of lty, lwd and col."""
        from pyhomals.proximities.plots import drawing, overlays

        view = drawing.MapView.of(plot_dim, self.X.shape[1], graphical)
        count = len(self.X)
        chosen = view.plane("An ellipse")
        places = np.arange(count)[:, None] + count * np.array(chosen)
        blocks = self.h[places[:, :, None], places[:, None, :]]
        shapes = 2 * options.tolerance("eps", eps) * self.s * np.linalg.pinv(blocks, hermitian=True)
        outlines = overlays.ellipse_outlines(self.X.to_numpy()[:, chosen], shapes)
        return overlays.with_ellipses("Pseudo-confidence ellipses", self.X, outlines, ell, view)

    def _lines(self) -> list[str]:
        return [f"Number of objects: {len(self.X)} ", f"Raw stress: {rounded(self.s, 6)} "]


@dataclass(frozen=True, eq=False)
class EllipseSpecification(ProximitySpecification):
    object: Any
    exact: bool

    function: ClassVar[str] = "confEllipse"


def _fit(specification: EllipseSpecification, call: str) -> ConfidenceEllipses:
    fit, exact = specification.object, specification.exact
    table = fit._scores_only()
    values, weights, spaces = fit._sources()
    values, weights = np.nan_to_num(values), weights * ~np.isnan(values)
    values = values * np.sqrt(2 / (weights * values**2).sum())
    pulling = weights if exact else np.sign(values)
    if not np.array_equal(pulling * values, weights * values):
        warn_of_defect(
            "R's confEllipse leaves the weights out of half of each step, so its points are "
            "not those of least stress. " + USE_EXACT
        )
    model = _Sources(values, weights, pulling, getattr(fit, "constraint", "identity"))
    eps, most_steps = (_EXACT_EPS, 100 * _MOST_STEPS) if exact else (_R_EPS, _MOST_STEPS)
    x, spaces = model.settled(table.to_numpy(), spaces, eps, most_steps)
    hessian, stress = model.curvature(x, spaces)
    return ConfidenceEllipses(
        pd.DataFrame(x, *table.axes), hessian, stress, call=call, _specification=specification
    )


@fitted_by(_fit)
def confEllipse(object: Any, *, exact: bool = False) -> EllipseSpecification:
    """How far each point of a map can move before the stress rises by much.

    Parameters
    ----------
    object : a ratio fit of `mds`, `smacofConstraint` or `smacofIndDiff`
    exact : bool
        Let the weights count throughout, and run the minimum out, as is always done for an exact
        fit.

    Returns
    -------
    ConfidenceEllipses

    References
    ----------
    The help page of ``confEllipse`` in R's smacof package, which follows Mair, Groenen and de Leeuw
    (2022), Journal of Statistical Software 102(10).

    Examples
    --------
    >>> import pyhomals as ph
    >>> ph.smacof.confEllipse(ph.smacof.mds(1 - ph.datasets.load("ekman"))).h.shape
    (28, 28)
    """
    fit = map_of(object, "confEllipse")
    models = ("Symmetric SMACOF", "SMACOF constraint", "Three-way SMACOF")
    if fit.model not in models or fit.type != "ratio":
        raise PyhomalsError(
            "confEllipse needs a fit of mds, smacofConstraint or smacofIndDiff, with type='ratio'."
        )
    count, ndim = fit._scores_only().shape
    inputs.check_objects(count, _MOST_COORDINATES // ndim, " of confEllipse")
    return EllipseSpecification(fit, options.flag("exact", exact) or fit.exact)


@dataclass(frozen=True)
class _Sources:
    """Arrays (sources, pairs). Source k has the points X times its own space T_k."""

    values: Floats
    weights: Floats
    pulling: Floats
    constraint: str

    def _state(self, x: Floats, spaces: Floats) -> tuple[Floats, Floats, float]:
        """The distances, each source's B, and the raw stress."""
        distances = geometry.distances(np.ascontiguousarray((x @ spaces).transpose(0, 2, 1)))
        ratios = self.pulling * self.values / np.where(distances > 0, distances, np.inf)
        return (
            distances,
            Laplacian(len(x), ratios).matrix,
            float((self.weights * (self.values - distances) ** 2).sum()),
        )

    def settled(self, x: Floats, spaces: Floats, eps: float, most: int) -> tuple[Floats, Floats]:
        """Steps for the points, and for the sources' spaces, on this scale of the data."""
        laplacians = Laplacian(len(x), self.weights).matrix
        before = np.inf
        inverse = None
        with Progress("Settling the map") as progress:
            for _ in range(most):
                _, pulls, stress = self._state(x, spaces)
                metrics = spaces @ spaces.transpose(0, 2, 1)
                if inverse is None or self.constraint != "identity":
                    inverse = _pseudoinverse(_summed_products(metrics, laplacians))
                x = (inverse @ (pulls @ x @ metrics).sum(axis=0).ravel("F")).reshape(
                    x.shape, order="F"
                )
                if self.constraint != "identity":
                    _, pulls, stress = self._state(x, spaces)
                    spaces = self._next_spaces(x.T @ laplacians @ x, x.T @ pulls @ x, spaces)
                if before - stress < eps:
                    break
                before = stress
                progress.step()
        return x, spaces

    def _next_spaces(self, squares: Floats, pulls: Floats, spaces: Floats) -> Floats:
        moved = np.linalg.pinv(squares, hermitian=True) @ pulls @ spaces
        if self.constraint == "idioscal":
            return moved
        if self.pulling is self.weights:
            # The step that keeps a space diagonal, where R sums the rows of the free one.
            return (
                (pulls @ spaces)
                * np.eye(len(spaces[0]))
                / squares.diagonal(axis1=1, axis2=2)[:, None]
            )
        return moved.sum(axis=2)[:, None] * np.eye(len(spaces[0]))

    def curvature(self, x: Floats, spaces: Floats) -> tuple[Floats, float]:
        distances, _, stress = self._state(x, spaces)
        distances = np.where(distances > 0, distances, np.inf)
        count, ndim = x.shape
        metrics, ratios = spaces @ spaces.transpose(0, 2, 1), self.weights * self.values / distances
        hessian = _summed_products(metrics, Laplacian(count, self.weights - ratios).matrix)
        first, second = np.triu_indices(count, 1)
        along = (x[first] - x[second]) @ metrics
        bends = np.einsum("kq,kqs,kqt->stq", ratios / distances**2, along, along)
        blocks = Laplacian(count, bends.reshape(ndim**2, -1)).matrix.reshape(
            ndim, ndim, count, count
        )
        return hessian + blocks.transpose(0, 2, 1, 3).reshape(hessian.shape), stress


def _summed_products(metrics: Floats, tables: Floats) -> Floats:
    """The sum over the sources of their Kronecker products."""
    size = metrics.shape[1] * tables.shape[1]
    return np.tensordot(metrics, tables, (0, 0)).transpose(0, 2, 1, 3).reshape(size, size)


def _pseudoinverse(matrix: Floats) -> Floats:
    invert = partial(np.linalg.pinv, matrix, 1e-12, hermitian=True)
    return interruptibly(invert) if len(matrix) > geometry.MOST_QUICKLY_INVERTED else invert()
