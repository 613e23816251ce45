"""`permtest`: a fit's model on shuffled data."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError, PyhomalsWarning, ignoring, warn_of_defect
from pyhomals.core.limits import check_array_size
from pyhomals.core.progress import Progress
from pyhomals.core.wording import USE_EXACT
from pyhomals.proximities.input import dist, inputs
from pyhomals.proximities.mds.result import MdsResult
from pyhomals.proximities.other_models.constrained import fit_constrained
from pyhomals.proximities.other_models.sphere import fit_sphere
from pyhomals.proximities.results.base import (
    ProximityResult,
    ProximitySpecification,
    rounded,
)
from pyhomals.proximities.results.map_fit import map_of
from pyhomals.proximities.results.r_forms import forms
from pyhomals.proximities.stability.raw_data import RawData, shuffled_in_rows
from pyhomals.proximities.stability.refits import (
    Tables,
    refitted,
    replications,
    warn_of_unconverged,
)
from pyhomals.proximities.unfolding.result import UnfoldingResult
from pyhomals.proximities.unfolding.search import unfolded
from pyhomals.rcompat.stream import RStream, seed_or_any
from pyhomals.rcompat.text import format_numbers
from pyhomals.results.base import frozen
from pyhomals.results.calls import fitted_by

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WITHOUT_DATA = (
    "Note: Without data, this only tests whether the values are more like distances than shuffled\n"
    "ones are. Distances between rows of pure noise pass it, so it does not show structure."
)


@dataclass(frozen=True, eq=False, repr=False)
class PermtestResult(ProximityResult):
    """The stress of each permutation, the fit's own, and `pval`, the share of those below it.

    In an exact test the data count as one more permutation, so `pval` is never 0.
    For an unfolding, `congmat` has each permutation's congruence coefficients of the rows.
    """

    stressvec: Floats
    stress_obs: float
    pval: float
    nobj: int
    nrep: int
    congmat: Floats | None = None

    r_class = ("smacofPerm",)
    r_fields = "stressvec stress.obs pval congmat nobj nrep"
    r_forms = forms(arrays="stressvec congmat", counts="nobj nrep")

    def plot(self, alpha: float = 0.05, **graphical: Any) -> "Figure":
        """Draw the permutations' cumulative stress, beside the fit's and the level `alpha`."""
        from pyhomals.proximities.plots import drawing, overlays

        view = drawing.MapView.of((1, 2), 2, graphical)
        level = options.tolerance("alpha", alpha)
        text = f"= {self.pval:.3g}" if self.pval else f"< {1 / self.nrep:.2g}"
        return overlays.cumulative_stress(self.stressvec, self.stress_obs, text, level, view)

    def _lines(self) -> list[str]:
        lines = [
            "SMACOF Permutation Test",
            f"Number of objects: {self.nobj} ",
            f"Number of replications (permutations): {self.nrep} \n",
            f"Observed stress value: {rounded(self.stress_obs, 3)} ",
            f"p-value: {format_numbers([self.pval])[0] if self.pval else '<0.001'} ",
        ]
        if not self.pval and self.nrep < 1000:
            lines.append(
                f"Note: {self.nrep} permutations only show that it is below about "
                f"{1 / self.nrep:.2g}."
            )
        has_data = self._specification is not None and self._specification.raw is not None
        if self.congmat is None and not has_data:
            lines.append(_WITHOUT_DATA)
        return lines


# A permutation whose stress is above the data's by less than this fits as well.
_TIED = 1e-9
# The models whose permutations cannot be fitted as one batch, and the functions that fit them.
_FITTED_SINGLY: dict[str, Callable[[Any, str], MdsResult]] = {
    "smacofConstraint": fit_constrained,
    "smacofSphere": fit_sphere,
}


class Permuted(NamedTuple):
    """Each permutation's stress, and that of the data when they are fitted in the same way."""

    stresses: Floats
    observed: float
    congruences: Floats | None = None


@dataclass(frozen=True, eq=False)
class PermtestSpecification(ProximitySpecification):
    """For an unfolding, `method_dat` says whether its "rows" or its "full" table are shuffled."""

    object: MdsResult | UnfoldingResult
    raw: RawData | None
    method_dat: str | None
    nrep: int
    verbose: bool
    seed: int
    exact: bool

    function: ClassVar[str] = "permtest"

    def arguments(self) -> dict[str, Any]:
        return {**super().arguments(), **({} if self.raw is None else self.raw.arguments())}


def _tested(specification: PermtestSpecification, call: str) -> PermtestResult:
    fit, count, exact = specification.object, specification.nrep, specification.exact
    stream = RStream(specification.seed)
    if isinstance(fit, UnfoldingResult):
        found = _unfoldings(fit, specification.method_dat or "rows", count, stream, exact)
    else:
        tables = _tables(fit, specification.raw, stream, exact)
        refit = _one_by_one if fit._specification.function in _FITTED_SINGLY else _as_one_batch
        found = refit(fit, tables, count, stream, exact)
    if specification.verbose:
        for number, stress in enumerate(found.stresses, start=1):
            print(f"Permutation:  {number:3d} Stress:  {stress:15.10f} ")
    return PermtestResult(
        stressvec=frozen(found.stresses),
        stress_obs=fit.stress,
        pval=_p_value(found, exact),
        nobj=fit.nind if isinstance(fit, UnfoldingResult) else fit.nobj,
        nrep=count,
        congmat=found.congruences,
        call=call,
        _specification=specification,
    )


@fitted_by(_tested)
def permtest(
    object: Any,
    data: Any = None,
    method_dat: str | None = None,
    nrep: int = 100,
    verbose: bool = True,
    *,
    method: Any = "corr",
    seed: int | None = None,
    exact: bool = False,
) -> PermtestSpecification:
    """Test whether a fit has less stress than the same model has on data without structure.

    Parameters
    ----------
    object : a fit of `mds`, `smacofConstraint`, `smacofSphere` or `unfolding`
    data : table (rows, objects), optional
        The data behind the dissimilarities. Its columns are then shuffled, which tests whether
        they are related. Without it the dissimilarities are shuffled, which only tests whether
        they are more like distances than random numbers are. Distances made from noise pass that.
    method_dat : str
        How `data` gives dissimilarities: "pearson" (the default), "spearman", "kendall", or a
        method of `dist`. An unfolding is shuffled within "rows" (the default) or in "full".
    nrep, verbose
        The number of permutations, and whether to print each one's stress.
    method : that of `sim2diss`, for correlations
    seed : int, optional
        Draw what R draws after ``set.seed(seed)``.
    exact : bool
        Make the test valid, as is always done for an exact fit: each column is shuffled once, gaps
        stay where they are, and the data count as one of the permutations.

    Returns
    -------
    PermtestResult

    References
    ----------
    The help page of ``permtest`` in R's smacof package, which follows Mair, Borg and Rusch (2016),
    Multivariate Behavioral Research 51.

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.smacof.mds(ph.datasets.load("kinshipdelta"))
    >>> test = ph.smacof.permtest(fit, nrep=20, verbose=False, seed=1, exact=True)
    >>> test.stressvec[0].round(7).item(), round(test.pval, 4)
    (0.2926751, 0.0476)
    """
    fit = map_of(object, "permtest")
    if fit._specification is None or fit.r_function() not in ("mds", "unfolding", *_FITTED_SINGLY):
        raise PyhomalsError(
            "permtest needs a fit of mds, smacofConstraint, smacofSphere or unfolding that holds "
            f"its arguments; got {fit.call}."
        )
    raw = None
    if isinstance(fit, UnfoldingResult):
        method_dat = method_dat and inputs.choice("method_dat", method_dat, ["full", "rows"])
    elif data is not None:
        raw = RawData.of(data, fit, method_dat or "pearson", method)
    return PermtestSpecification(
        object=fit,
        raw=raw,
        method_dat=method_dat,
        nrep=replications(nrep),
        verbose=options.flag("verbose", verbose),
        seed=seed_or_any(seed),
        exact=options.flag("exact", exact) or fit.exact,
    )


def _p_value(found: Permuted, exact: bool) -> float:
    """If the data have no structure, they are one more permutation, so they count as one."""
    as_low = np.count_nonzero(found.stresses <= found.observed + _TIED)
    valid = (int(as_low) + 1) / (len(found.stresses) + 1)
    if exact:
        return valid
    share = float(np.mean(found.stresses < found.observed))
    if share == 0:
        warn_of_defect(
            f"R's p-value is 0, which no number of permutations can show: it is {valid:.3g}. "
            + USE_EXACT
        )
    return share


def _tables(fit: MdsResult, raw: RawData | None, stream: RStream, exact: bool) -> Tables:
    """The function that draws shuffled tables."""
    if raw is not None:
        if exact:
            return partial(raw.shuffled, stream)
        warn_of_defect(
            "R shuffles the data anew for each column, and with gaps it keeps only complete "
            "rows. Its p-value is then not valid: it can be far too low, or with gaps too "
            "high. " + USE_EXACT
        )
        return partial(raw.shuffled_as_r, stream)

    values = np.asarray(fit.delta)
    used = ~np.isnan(values) & (np.asarray(fit.weightmat) > 0)
    _check_gaps(bool(used.all()), exact)
    movable = used if exact else np.ones_like(used)
    return lambda size: shuffled_in_rows(np.tile(values, (size, 1)), stream, movable)


def _check_gaps(complete: bool, exact: bool) -> None:
    if not (complete or exact):
        warn_of_defect(
            "R shuffles values that are missing or have no weight among the others, so the "
            "permutations are not fitted to what the data were. " + USE_EXACT
        )


def _as_one_batch(
    fit: MdsResult, tables: Tables, count: int, stream: RStream, exact: bool
) -> Permuted:
    specification = fit._specification
    if not exact:
        return Permuted(refitted(specification, tables, count, stream).stress, fit.stress)
    # A search, or a start that suits the data, would favour them. So all have the classical start.
    specification = replace(specification, start="torgerson")
    observed = refitted(specification, lambda _: np.asarray(fit.delta)[None], 1).stress[0]
    return Permuted(refitted(specification, tables, count).stress, observed)


def _one_by_one(
    fit: MdsResult, tables: Tables, count: int, stream: RStream, exact: bool
) -> Permuted:
    model = fit._specification
    silent = replace(model.iteration, control=model.control._replace(verbose=False))

    def refit(values: Floats) -> MdsResult:
        delta = dist.Dist(values, fit.conf.index)
        start = "torgerson" if exact else model.redrawn(stream)
        changed = replace(model, delta=delta, start=start, iteration=silent)
        return _FITTED_SINGLY[model.function](changed, "")

    stresses, unsettled = [], 0
    with ignoring(PyhomalsWarning), Progress("Refitting", count) as progress:
        for _ in range(count):
            own = refit(tables(1)[0])
            stresses.append(own.stress)
            unsettled += not own.converged
            progress.step()
        observed = refit(np.asarray(fit.delta)).stress if exact else fit.stress
    warn_of_unconverged(unsettled, count)
    return Permuted(np.array(stresses), observed)


def _unfoldings(
    fit: UnfoldingResult, within: str, count: int, stream: RStream, exact: bool
) -> Permuted:
    values = fit._specification.table.to_numpy()
    weights, model = fit._specification.weights, fit._specification.model
    check_array_size("The congruences", count, len(values), "Lower nrep.")
    used = ~np.isnan(values) & (fit.weightmat.to_numpy() > 0)
    _check_gaps(bool(used.all()), exact)
    movable = used if exact else np.ones_like(used)
    observed = fit.stress
    if exact:
        model = replace(model, start=None)
        observed = unfolded(values, weights, model, search=False).stress

    def shuffled() -> Floats:
        if within == "rows":
            return shuffled_in_rows(values, stream, movable)
        # R counts the cells down the columns.
        cells = shuffled_in_rows(values.T.reshape(1, -1), stream, movable.T.reshape(1, -1))
        return cells.reshape(values.T.shape).T

    found = []
    with Progress("Refitting", count) as progress:
        for _ in range(count):
            own = shuffled()
            refit = unfolded(own, weights, model, search=False)
            found.append((refit.stress, refit.congruence(own, fit.exact), refit.converged))
            progress.step()
    stresses, congruences, converged = map(np.array, zip(*found, strict=True))
    if not np.isfinite(stresses).all():
        raise PyhomalsError(
            "A permutation left a row or a column with too little to fit. Use method_dat='rows'."
        )
    warn_of_unconverged(int(np.count_nonzero(~converged)), count)
    return Permuted(stresses, observed, frozen(congruences))
