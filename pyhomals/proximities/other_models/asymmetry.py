"""`symdecomp` and `driftVectors`, for tables that are not symmetric."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats
from pyhomals.core.errors import warn_of_defect
from pyhomals.core.wording import USE_EXACT
from pyhomals.proximities.input import dist, inputs
from pyhomals.proximities.mds.api import mds
from pyhomals.proximities.mds.result import MdsResult
from pyhomals.proximities.mds.specification import (
    MdsSpecification,
    checked_iteration,
    checked_limits,
    checked_table,
)
from pyhomals.proximities.results.base import (
    ProximityResult,
    ProximitySpecification,
)
from pyhomals.proximities.results.r_forms import forms
from pyhomals.proximities.solver.transformations import checked_allowed
from pyhomals.results.calls import fitted_by

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class SymmetricParts(ProximityResult):
    """The symmetric part `M` of a table and the skew-symmetric part `N`, which add up to it."""

    M: pd.DataFrame
    N: pd.DataFrame

    r_fields = "M N"
    r_forms = forms(tables="M N")


@dataclass(frozen=True, eq=False)
class PartsSpecification(ProximitySpecification):
    P: pd.DataFrame

    function: ClassVar[str] = "symdecomp"


def _decomposed(specification: PartsSpecification, call: str) -> SymmetricParts:
    table = specification.P
    transposed = table.to_numpy().T
    return SymmetricParts(
        M=(table + transposed) / 2,
        N=(table - transposed) / 2,
        call=call,
        _specification=specification,
    )


@fitted_by(_decomposed)
def symdecomp(P: Any) -> PartsSpecification:
    """A square table as the sum of a symmetric and a skew-symmetric one.

    Parameters
    ----------
    P : square table

    Returns
    -------
    SymmetricParts

    References
    ----------
    The help page of ``symdecomp`` in R's smacof package, which follows Borg and Groenen (2005),
    Modern Multidimensional Scaling.

    Examples
    --------
    >>> symdecomp([[0, 1], [3, 0]]).N.to_numpy().tolist()
    [[0.0, -1.0], [1.0, 0.0]]
    """
    return PartsSpecification(inputs.square_of("P", P).frame().copy())


@dataclass(frozen=True, eq=False, repr=False)
class DriftResult(ProximityResult):
    """The map `fitsym` of the symmetric part `sym`, and the tips `driftcoor` of arrows from it.

    The arrows sum up `skewsym`, the rest of the table.
    """

    fitsym: MdsResult
    sym: pd.DataFrame
    skewsym: pd.DataFrame
    driftcoor: pd.DataFrame
    nobj: int
    stress: float
    niter: int

    r_class = ("driftvec",)
    r_fields = "fitsym sym skewsym driftcoor nobj stress niter"
    r_forms = forms(tables="sym skewsym driftcoor", counts="nobj niter")
    signed = "fitsym"

    def _axes(self) -> Any:
        return self.fitsym.conf

    def _turned(self, signs: Floats) -> ProximityResult:
        fit: Any = self.fitsym._turned(signs)
        return replace(self, fitsym=fit, driftcoor=_tips(fit, self.sym, self.skewsym))

    def plot(
        self, adjust: float = 1, *, col_conf: Any = None, col_drift: Any = None, **graphical: Any
    ) -> "Figure":
        """Draw the map, and the arrows at `adjust` times their length, each in its colour."""
        from pyhomals.proximities.plots import overlays

        return overlays.with_drift(
            self.fitsym._scores_only(),
            self.driftcoor,
            adjust,
            col_drift,
            {"col": col_conf, **graphical},
        )

    def _lines(self) -> list[str]:
        return ["Symmetric MDS fit:", *self.fitsym._lines()[1:]]


@dataclass(frozen=True, eq=False)
class DriftSpecification(ProximitySpecification):
    """`symmetric` is for the map of the symmetric part of `data`."""

    data: pd.DataFrame
    symmetric: MdsSpecification

    function: ClassVar[str] = "driftVectors"

    def arguments(self) -> dict[str, Any]:
        return {**self.symmetric.arguments(), "data": self.data}


def _fit_drift(specification: DriftSpecification, call: str) -> DriftResult:
    parts = symdecomp(specification.data)
    skew = parts.N.mask(np.eye(len(parts.N), dtype=bool))
    fit = mds(**{**specification.symmetric.arguments(), "delta": parts.M})
    if not fit.exact and np.nan_to_num(skew).any():
        warn_of_defect("R's drift vectors all point down, whatever the data. " + USE_EXACT)
    return DriftResult(
        fitsym=fit,
        sym=parts.M,
        skewsym=skew,
        driftcoor=_tips(fit, parts.M, skew),
        nobj=fit.nobj,
        stress=fit.stress,
        niter=fit.niter,
        call=call,
        _specification=specification,
    )


@fitted_by(_fit_drift)
def driftVectors(
    data: Any,
    type: str = "ratio",
    weightmat: Any = None,
    init: Any = "torgerson",
    ties: str = "primary",
    verbose: bool = False,
    relax: bool = False,
    modulus: int = 1,
    itmax: int = 1000,
    eps: float = 1e-6,
    spline_degree: int = 2,
    spline_intKnots: int = 2,
    *,
    seed: int | None = None,
    exact: bool = False,
) -> DriftSpecification:
    """Map the symmetric part of a table, and show the rest by an arrow from each object.

    Parameters
    ----------
    data : square table of dissimilarities, from its rows to its columns
    type, weightmat, init, ties, verbose, relax, modulus, itmax, eps, spline_degree, \
    spline_intKnots, seed
        As for `mds`.
    exact : bool
        R's arrows all point down. With this, an arrow points to the objects that are nearer from
        its object than back.

    Returns
    -------
    DriftResult

    References
    ----------
    The help page of ``driftVectors`` in R's smacof package, which follows Borg and Groenen (2005),
    Modern Multidimensional Scaling.

    Examples
    --------
    >>> import pyhomals as ph
    >>> ph.smacof.driftVectors(ph.datasets.load("morse2"), exact=True).driftcoor.shape
    (36, 2)
    """
    inputs.check_shape(data, " of driftVectors")
    table = inputs.square_of("data", data).frame().copy()
    allowed = checked_allowed(type, ties, spline_degree, spline_intKnots, exact)
    control = checked_limits(itmax, eps, verbose)
    iteration = checked_iteration(control, relax, modulus, 1, seed, allowed.exact)
    symmetric = checked_table(symdecomp(table).M, weightmat, 2, init, allowed, iteration)
    return DriftSpecification(table, MdsSpecification(**symmetric))


def _tips(fit: MdsResult, symmetric: pd.DataFrame, skew: pd.DataFrame) -> pd.DataFrame:
    x = fit._points
    pushes = np.nan_to_num(skew.to_numpy().T) / dist.square(fit.confdist).clip(1e-300)
    pushes[dist.square(fit.confdist) == 0] = 0
    drift = (pushes @ x - pushes.sum(axis=1, keepdims=True) * x) / (len(x) - 1)
    drift *= np.sqrt(len(x)) / np.nanmean(symmetric)
    if not fit.exact:
        drift = np.column_stack([drift[:, 1], -np.abs(drift[:, 0])])
    return fit._scores_only() + drift
