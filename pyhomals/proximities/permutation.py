"""`permtest`: a fit's model on shuffled data."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError, PyhomalsWarning, ignoring, warn_of_defect
from pyhomals.core.limits import check_array_size
from pyhomals.core.progress import Progress
from pyhomals.proximities import dist, inputs
from pyhomals.proximities.constrained import smacofConstraint
from pyhomals.proximities.matching import map_of
from pyhomals.proximities.raw_data import RawData, shuffled_in_rows
from pyhomals.proximities.records import checked, mirrored
from pyhomals.proximities.refits import Tables, refitted, replications, warn_of_unconverged
from pyhomals.proximities.resampled import PermtestResult
from pyhomals.proximities.result import MdsResult
from pyhomals.proximities.specification import specified
from pyhomals.proximities.sphere import smacofSphere
from pyhomals.proximities.unfolding import specified_unfolding
from pyhomals.proximities.unfolding_result import UnfoldingResult
from pyhomals.proximities.unfolding_search import unfolded
from pyhomals.rcompat.stream import RStream, seed_or_any
from pyhomals.results.base import frozen

# A permutation whose stress is above the data's by less than this fits as well.
_TIED = 1e-9


class Permuted(NamedTuple):
    """Each permutation's stress, and that of the data when they are fitted in the same way."""

    stresses: Floats
    observed: float
    congruences: Floats | None = None


@mirrored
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
) -> PermtestResult:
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
    fit: Any = map_of(object, "permtest")
    if not isinstance(fit, MdsResult | UnfoldingResult) or fit._given.function in ("", "stress0"):
        raise PyhomalsError(
            "permtest needs a fit of mds, smacofConstraint, smacofSphere or unfolding that holds "
            f"its arguments; got {fit.call}."
        )
    count = replications(nrep)
    verbose = options.flag("verbose", verbose)
    exact = options.flag("exact", exact) or fit.exact
    seed = seed_or_any(seed)
    stream = RStream(seed)

    if isinstance(fit, UnfoldingResult):
        within = inputs.choice("method_dat", method_dat or "rows", ["full", "rows"])
        found = _unfoldings(fit, within, count, stream, exact)
    else:
        tables = _tables(fit, data, method_dat or "pearson", method, stream, exact)
        refit = _as_one_batch if fit._given.function == "mds" else _one_by_one
        found = refit(fit, tables, count, stream, exact)
    if verbose:
        for number, stress in enumerate(found.stresses, start=1):
            print(f"Permutation:  {number:3d} Stress:  {stress:15.10f} ")
    return PermtestResult(
        stressvec=frozen(found.stresses),
        stress_obs=fit.stress,
        pval=_p_value(found, exact),
        nobj=fit.nind if isinstance(fit, UnfoldingResult) else fit.nobj,
        nrep=count,
        congmat=found.congruences,
        _given=checked(object=fit, seed=seed),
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
            "Use exact=True."
        )
    return share


def _tables(
    fit: MdsResult, data: Any, measure: Any, conversion: Any, stream: RStream, exact: bool
) -> Tables:
    """The function that draws shuffled tables."""
    if data is not None:
        raw = RawData.of(data, fit, measure, conversion)
        if exact:
            return partial(raw.shuffled, stream)
        warn_of_defect(
            "R shuffles the data anew for each column, and with gaps it keeps only complete rows. "
            "Its p-value is then not valid: it can be far too low, or with gaps too high. Use "
            "exact=True."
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
            "permutations are not fitted to what the data were. Use exact=True."
        )


def _as_one_batch(
    fit: MdsResult, tables: Tables, count: int, stream: RStream, exact: bool
) -> Permuted:
    specification = specified(fit._given.arguments)
    if not exact:
        return Permuted(refitted(specification, tables, count, stream).stress, fit.stress)
    # A search, or a start that suits the data, would favour them. So all have the classical start.
    specification = replace(specification, start="torgerson")
    observed = refitted(specification, lambda _: np.asarray(fit.delta)[None], 1).stress[0]
    return Permuted(refitted(specification, tables, count).stress, observed)


def _one_by_one(
    fit: MdsResult, tables: Tables, count: int, stream: RStream, exact: bool
) -> Permuted:
    function = smacofSphere if fit._given.function == "smacofSphere" else smacofConstraint

    def refit(values: Floats) -> MdsResult:
        changed = {"delta": dist.Dist(values, fit.conf.index), "verbose": False}
        changed |= {"init": "torgerson"} if exact else fit._redrawn(stream)
        return function(**{**fit._given.arguments, **changed})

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
    table, weights, model = specified_unfolding(fit._given.arguments)
    values = table.to_numpy()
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
