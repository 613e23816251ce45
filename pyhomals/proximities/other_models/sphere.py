"""`smacofSphere`: a map whose points lie on a circle or a sphere."""

from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.errors import PyhomalsError
from pyhomals.proximities.input import inputs
from pyhomals.proximities.input.differences import differs
from pyhomals.proximities.input.dist import frozen_dist
from pyhomals.proximities.mds import defects, fitting
from pyhomals.proximities.mds.result import MdsResult
from pyhomals.proximities.mds.specification import (
    TableSpecification,
    checked_iteration,
    checked_limits,
    checked_table,
)
from pyhomals.proximities.other_models.sphere_search import SphereLandscape, directions
from pyhomals.proximities.results.r_forms import forms
from pyhomals.proximities.solver import geometry, starts
from pyhomals.proximities.solver.geometry import Laplacian, weighted_dot
from pyhomals.proximities.solver.landscape import Minimum
from pyhomals.proximities.solver.optimum import TableLandscape
from pyhomals.proximities.solver.search import lowest_minimum
from pyhomals.proximities.solver.stress import Evaluation, Stress, guttman, majorised
from pyhomals.proximities.solver.transformations import checked_allowed, transformation
from pyhomals.rcompat.text import format_frame
from pyhomals.results.base import Printout
from pyhomals.results.calls import fitted_by

_SWEEPS = 10


@dataclass(frozen=True, eq=False, repr=False)
class SphereResult(MdsResult):
    """An `MdsResult` about the origin. In a dual fit, `dummyvec` has each point's radius."""

    algorithm: str = "dual"
    dummyvec: "pd.Series[float] | None" = None

    r_class = ("smacofSP", "smacof")
    r_fields = (
        "delta dhat confdist iord conf stress spp ndim weightmat resmat rss dummyvec init model "
        "niter nobj type algorithm"
    )
    r_forms = forms(
        pairs="delta dhat confdist weightmat",
        positions="iord",
        tables="conf resmat init",
        series="spp dummyvec",
        counts="ndim niter nobj",
    )
    r_maker = "smacofSphere"

    @cached_property
    def iord(self) -> Ints:
        if self.algorithm == "dual" and self._ties == "tertiary":
            return np.lexsort((np.asarray(self.dhat), np.asarray(self.delta))) + 1
        return super().iord

    def _radius(self) -> float:
        return float(np.linalg.norm(self._points, axis=1).mean())

    def summary(self) -> Printout:
        """The points."""
        return Printout(f"Configurations:\n{format_frame(self.conf.round(4))}")


@dataclass(frozen=True, eq=False)
class SphereSpecification(TableSpecification):
    algorithm: str
    penalty: float

    function: ClassVar[str] = "smacofSphere"

    def arguments(self) -> dict[str, Any]:
        return {**super().arguments(), "algorithm": self.algorithm, "penalty": self.penalty}


def fit_sphere(specification: SphereSpecification, call: str) -> SphereResult:
    stress = specification.stress()
    defects.check_ignored(specification.control, specification.iteration.modulus)
    defects.check_input(specification, stress)
    start = specification.starts(stress.values)
    is_dual = specification.algorithm == "dual"
    if specification.exact:
        found = _searched(specification, stress, start, specification.penalty if is_dual else 0)
    elif is_dual:
        found = _dual(specification, stress, start, specification.penalty)
    else:
        found = _primal(specification, stress, start)
    found["model"] = "Spherical SMACOF"
    return SphereResult(**found, algorithm=specification.algorithm, call=call)


@fitted_by(fit_sphere)
def smacofSphere(
    delta: Any,
    ndim: int = 2,
    type: str = "ratio",
    algorithm: str = "dual",
    weightmat: Any = None,
    init: Any = "torgerson",
    ties: str = "primary",
    verbose: bool = False,
    penalty: float = 100,
    relax: bool = False,
    modulus: int = 1,
    itmax: int = 1000,
    eps: float = 1e-6,
    spline_degree: int = 2,
    spline_intKnots: int = 2,
    *,
    seed: int | None = None,
    exact: bool = False,
    n_init: int = 1,
) -> SphereSpecification:
    """Multidimensional scaling with all points equally far from the origin.

    Parameters
    ----------
    delta, ndim, type, weightmat, init, ties, verbose, relax, modulus, itmax, eps, \
    spline_degree, spline_intKnots, seed, n_init
        As for `mds`.
    algorithm : {"dual", "primal"}
        The dual draws the points towards the sphere, and the primal holds them on it.
    penalty : float
        How hard the dual draws them.
    exact : bool
        Search among many starts, and run the best out. The dual's stress is then that of its map.

    Returns
    -------
    SphereResult

    References
    ----------
    The help page of ``smacofSphere`` in R's smacof package, which follows de Leeuw and Mair (2009),
    Journal of Statistical Software 31(3).

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.smacof.smacofSphere(1 - ph.datasets.load("ekman"), algorithm="primal")
    >>> fit.niter, round(fit.stress, 7)
    (11, 0.1323399)
    """
    inputs.check_shape(delta, " on a sphere")
    allowed = checked_allowed(type, ties, spline_degree, spline_intKnots, exact, intercept=False)
    control = checked_limits(itmax, eps, verbose)
    iteration = checked_iteration(control, relax, modulus, n_init, seed, allowed.exact)
    table = checked_table(delta, weightmat, ndim, init, allowed, iteration)
    algorithm = inputs.choice("algorithm", algorithm, ["dual", "primal"])
    if table["ndim"] < 2 or not (isinstance(penalty, Real) and 0 < penalty < np.inf):
        raise PyhomalsError("A sphere needs ndim of 2 or more, and a penalty above 0.")
    return SphereSpecification(**table, algorithm=algorithm, penalty=penalty)


def _primal(specification: TableSpecification, stress: Stress, start: Floats) -> dict[str, Any]:
    from pyhomals.proximities.solver import kernels

    def step(stress: Stress, at: Evaluation) -> Floats:
        free = guttman(stress, at)
        z, pulled = (
            np.array(each[0].T, order="C")
            for each in (directions(free), stress.laplacian.times(free))
        )
        return kernels.onto_sphere(z, pulled, stress.laplacian.matrix[0], _SWEEPS) * z.T[None]

    control = specification.undivided
    ends = majorised(stress, stress.at_start(directions(start)), control, step)
    found = fitting.common_fields(specification, stress, stress.at(ends.x), start[0])
    return found | fitting.ending_of(ends, control.itmax)


@dataclass(frozen=True)
class _WithCentre(Stress):
    """The first object is the centre. Its pairs, which come first, all aim at their mean."""

    own_weights: Floats

    def at_start(self, x: Floats, jointly: bool = False) -> Evaluation:
        return self.at(x)

    def at(self, x: Floats) -> Evaluation:
        distances, count = geometry.distances(x), x.shape[2] - 1
        targets = self.transformation.fitted(distances)
        targets = targets * np.sqrt(targets.size / weighted_dot(targets, targets, self.own_weights))
        targets[:, :count] = distances[:, :count].mean()
        return self.for_targets(x, targets, np.ones(1), distances)


def _with_centre(stress: Stress, pairs: Floats | None, value: float) -> Floats:
    rest = np.ones_like(stress.values) if pairs is None else pairs
    return np.hstack([np.full((1, stress.laplacian.count), value), rest])


def _penalised(stress: Stress, penalty: float) -> _WithCentre:
    """In R, the centre's pairs have the value 0, which moves a spline's knots."""
    allowed = stress.transformation.allowed
    values = _with_centre(stress, stress.values, np.nan if allowed.exact else 0)
    own, weights = (_with_centre(stress, stress.weights, each) for each in (0, penalty))
    laplacian = Laplacian(stress.laplacian.count + 1, weights)
    projection = transformation(values, own, allowed)
    return _WithCentre(values, weights, projection, laplacian, stress.total, np.ones(1), {}, own)


def _behind_the_centre(x: Floats) -> Floats:
    return np.pad(x, ((0, 0), (0, 0), (1, 0)))


def _radii(x: Floats, found: dict[str, Any]) -> dict[str, Any]:
    return {"dummyvec": pd.Series(np.linalg.norm(x[0], axis=0), found["conf"].index)}


def _dual(
    specification: TableSpecification, stress: Stress, start: Floats, penalty: float
) -> dict[str, Any]:
    whole, first = _penalised(stress, penalty), stress.at_start(start)
    targets = _with_centre(
        stress, first.targets * first.scales, np.linalg.norm(start, axis=1).mean()
    )
    begin = whole.for_targets(_behind_the_centre(first.x), targets, np.ones(1))
    control = specification.undivided
    ends = majorised(whole, begin, control, specification.step)
    end, x = whole.at(ends.x), ends.x[:, :, 1:] - ends.x[:, :, :1]
    found = fitting.common_fields(specification, stress, stress.at(x), start[0])
    found["stress"] = float(np.sqrt(end.stress[0]))
    why = "it counts the centre as one more object, and the penalty too"
    differs("stress", found["stress"], np.sqrt(stress.at_best_size(x).stress[0]), why)
    found["_dhat"] = frozen_dist(end.targets[0, specification.count :], found["conf"].index)
    return found | fitting.ending_of(ends, control.itmax) | _radii(x, found)


def _searched(
    specification: TableSpecification, stress: Stress, start: Floats, penalty: float
) -> dict[str, Any]:
    """On the sphere itself. A `penalty` then lets the points leave it."""
    control, effort = specification.limited, specification.effort
    landscape = SphereLandscape(stress, specification.ndim, effort.seed)
    free = majorised(stress, stress.at_start(start), control).x
    others = landscape.informed(stress.values, stress.weights)
    informed = landscape.allowed(np.concatenate([landscape.at_usual_size(start), free, others]))
    lowest = lowest_minimum(landscape, informed, specification.patient, effort)
    x = lowest.descent.point.state[None]
    if penalty:
        whole = _penalised(stress, penalty)
        # Its disparities have this sum of squares, so the history is on the scale of the stress.
        whole = replace(whole, total=whole.values.size)
        first = Minimum(_behind_the_centre(x)[0], np.inf)
        eased = TableLandscape(whole, specification.ndim, 0).run_out(first, specification.patient)
        lowest = lowest._replace(descent=eased)
        x = eased.point.state[None]
        x = x[:, :, 1:] - x[:, :, :1]
    end = stress.at_best_size(starts.on_principal_axes(x))
    found = fitting.common_fields(specification, stress, end, start[0])
    found |= fitting.searched(lowest, control.itmax)
    if penalty:
        found |= _radii(end.x, found)
    return found
