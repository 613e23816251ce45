"""`permtest` and `bootmds`: a fit's model on shuffled or resampled data."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats, chunks
from pyhomals.core.errors import PyhomalsError, PyhomalsWarning, ignoring, warn
from pyhomals.core.limits import check_array_size
from pyhomals.core.progress import Progress
from pyhomals.proximities import associations, conversions, defects, dist, inputs
from pyhomals.proximities.constrained import smacofConstraint
from pyhomals.proximities.matching import laid_over, map_of
from pyhomals.proximities.records import checked, mirrored, percent_labels
from pyhomals.proximities.refits import Tables, refitted, warn_of_unconverged
from pyhomals.proximities.resampled import BootmdsResult, PermtestResult
from pyhomals.proximities.result import MdsResult
from pyhomals.proximities.specification import MdsSpecification, specified
from pyhomals.proximities.sphere import smacofSphere
from pyhomals.proximities.unfolding import specified_unfolding
from pyhomals.proximities.unfolding_result import UnfoldingResult
from pyhomals.proximities.unfolding_search import unfolded
from pyhomals.rcompat.stream import RStream, seed_or_any
from pyhomals.results.base import frozen

MAX_REPLICATIONS = 1_000_000
_CELLS_AT_A_TIME = 1 << 18


def replications(nrep: Any, fewest: int = 1) -> int:
    return options.whole_number("nrep", nrep, fewest, MAX_REPLICATIONS)


def plain_fit(given: Any, function: str) -> tuple[MdsResult, MdsSpecification]:
    """A fit of `mds` itself, and its specification."""
    fit = map_of(given, function, MdsResult)
    if fit._given.function != "mds":
        raise PyhomalsError(f"{function} needs a fit of mds; got one of {fit._given.function}.")
    return fit, specified(fit._given.arguments)


class RawData(NamedTuple):
    """A table with a column for each object, and how its dissimilarities are made."""

    values: Floats
    measure: str
    conversion: Any
    exact: bool

    @classmethod
    def of(cls, data: Any, fit: MdsResult, measure: Any, conversion: Any) -> "RawData":
        measure = inputs.choice(
            "method_dat", measure, [*associations.CORRELATIONS, *associations.DISTANCES]
        )
        values, _, columns = inputs.require_finite("data", inputs.table_of("data", data), gaps=True)
        if values.shape[1] != fit.nobj or len(values) < 2:
            raise PyhomalsError(
                f"data needs several rows, and a column for each of the fit's {fit.nobj:,} "
                f"objects; got the shape {values.shape}."
            )
        values = values[
            :, inputs.positions("the columns of data", columns, fit.conf.index, "the fit")
        ]
        raw = cls(np.array(values), measure, conversions.checked_method(conversion), fit.exact)
        both = pd.DataFrame(
            {
                "own": raw.pairs(associations.between(values[None], values[None], measure))[0],
                "fit": fit.delta,
            }
        )
        if both.corr("spearman").to_numpy()[0, 1] < 0.99:
            warn(
                f"With method_dat={measure!r}, data does not give the fit's dissimilarities, so "
                "the replications are of another analysis. Name the measure that made them."
            )
        return raw

    def pairs(self, tables: Floats) -> Floats:
        """From square tables of the measure."""
        if self.measure in associations.CORRELATIONS:
            tables[:, np.arange(tables.shape[1]), np.arange(tables.shape[1])] = 1
            tables = conversions.converted(tables, self.conversion, self.exact)
        return dist.lower(tables)

    def _in_parts(self, draw: Any, count: int) -> Floats:
        parts = chunks(count, max(_CELLS_AT_A_TIME // self.values.size, 1))
        return self.pairs(np.concatenate([draw(own.stop - own.start) for own in parts]))

    def resampled(self, stream: RStream, count: int) -> Floats:
        def draw(size: int) -> Floats:
            rows = stream.with_replacement(len(self.values), size * len(self.values))
            tables = self.values.take(rows.reshape(size, -1), axis=0)
            return associations.between(tables, tables, self.measure)

        return self._in_parts(draw, count)

    def shuffled(self, stream: RStream, count: int) -> Floats:
        """Each column in turn meets all later ones, whose rows are shuffled together."""
        rows, objects = self.values.shape

        def draw(size: int) -> Floats:
            orders = stream.permutations(rows, size * (objects - 1)).reshape(size, -1, rows)
            tables = np.zeros((size, objects, objects))
            for column in range(objects - 1):
                later = self.values[:, column + 1 :].take(orders[:, column], axis=0)
                own = np.broadcast_to(self.values[:, [column]], (size, rows, 1))
                if self.measure in associations.CORRELATIONS and np.isnan(self.values.sum()):
                    # Here R keeps only the rows that are complete in all these columns.
                    own = own + 0 * later.sum(axis=2, keepdims=True)
                tables[:, column, column + 1 :] = associations.between(own, later, self.measure)[
                    :, 0
                ]
            return tables + tables.transpose(0, 2, 1)

        return self._in_parts(draw, count)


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
) -> PermtestResult:
    """Test whether a fit has less stress than the same model has on data without structure.

    Parameters
    ----------
    object : a fit of `mds`, `smacofConstraint`, `smacofSphere` or `unfolding`
    data : table (rows, objects), optional
        The data behind the dissimilarities, whose columns are then shuffled. Without it the
        dissimilarities are.
    method_dat : str
        How `data` gives dissimilarities: "pearson" (the default), "spearman", "kendall", or a
        method of `dist`. An unfolding is shuffled within "rows" (the default) or in "full".
    nrep, verbose
        The number of permutations, and whether to print each one's stress.
    method : that of `sim2diss`, for correlations
    seed : int, optional
        Draw what R draws after ``set.seed(seed)``.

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
    >>> test = ph.smacof.permtest(fit, nrep=20, verbose=False, seed=1)
    >>> test.stressvec[0].round(7).item(), test.pval
    (0.2926751, 0.0)
    """
    fit = map_of(object, "permtest")
    count = replications(nrep)
    seed = seed_or_any(seed)
    verbose, stream = options.flag("verbose", verbose), RStream(seed)
    found = _permuted(fit, data, method_dat, method, count, stream)
    for number, stress in enumerate(found["stressvec"] if verbose else (), start=1):
        print(f"Permutation:  {number:3d} Stress:  {stress:15.10f} ")
    below = float(np.mean(found["stressvec"] < found.pop("observed", fit.stress)))
    return PermtestResult(
        **found,
        stress_obs=fit.stress,
        pval=below,
        nrep=count,
        _given=checked(object=fit, seed=seed),
    )


def _permuted(
    fit: Any, data: Any, measure: Any, conversion: Any, count: int, stream: RStream
) -> dict[str, Any]:
    def shuffled(size: int) -> Floats:
        return np.asarray(fit.delta)[stream.permutations(len(fit.delta), size)]

    if not isinstance(fit, MdsResult | UnfoldingResult) or fit._given.function in ("", "stress0"):
        raise PyhomalsError(
            "permtest needs a fit of mds, smacofConstraint, smacofSphere or unfolding that holds "
            f"its arguments; got {fit.call}."
        )
    if isinstance(fit, UnfoldingResult):
        return _unfoldings(
            fit, inputs.choice("method_dat", measure or "rows", ["full", "rows"]), count, stream
        )
    tables: Any = shuffled
    if data is not None:
        tables = partial(RawData.of(data, fit, measure or "pearson", conversion).shuffled, stream)
    if fit._given.function != "mds":
        return {"stressvec": frozen(_one_by_one(fit, tables, count, stream)), "nobj": fit.nobj}
    specification = specified(fit._given.arguments)
    found = {
        "stressvec": frozen(refitted(specification, tables, count, stream).stress),
        "nobj": fit.nobj,
    }
    if fit.exact:
        # The permutations are not searched, so they are compared with the data fitted alike.
        own = np.asarray(fit.delta)[None]
        found["observed"] = refitted(specification, lambda _: own, 1, stream).stress[0]
    return found


def _one_by_one(fit: MdsResult, tables: Tables, count: int, stream: RStream) -> list[float]:
    function = smacofSphere if fit._given.function == "smacofSphere" else smacofConstraint
    found = []
    with ignoring(PyhomalsWarning), Progress("Refitting", count) as progress:
        for _ in range(count):
            own = {"delta": dist.Dist(tables(1)[0], fit.conf.index), "verbose": False}
            refit = function(**{**fit._given.arguments, **own, **fit._redrawn(stream)})
            found.append((refit.stress, refit.converged))
            progress.step()
    warn_of_unconverged(sum(not converged for _, converged in found), count)
    return [stress for stress, _ in found]


def _unfoldings(fit: UnfoldingResult, within: str, count: int, stream: RStream) -> dict[str, Any]:
    table, weights, model = specified_unfolding(fit._given.arguments)
    values, (rows, columns), found = table.to_numpy(), table.shape, []
    check_array_size("The congruences", count, rows, "Lower nrep.")
    with Progress("Refitting", count) as progress:
        for _ in range(count):
            if within == "rows":
                own = np.take_along_axis(values, stream.permutations(columns, rows), axis=1)
            else:
                own = (
                    values.ravel("F")[stream.permutations(values.size, 1)[0]]
                    .reshape(columns, rows)
                    .T
                )
            refit = unfolded(own, weights, model)
            found.append((refit.stress, refit.congruence(own), refit.converged))
            progress.step()
    stresses, congruences, converged = map(np.array, zip(*found, strict=True))
    if not np.isfinite(stresses).all():
        raise PyhomalsError(
            "A permutation left a row or a column with too little to fit. Use method_dat='rows'."
        )
    warn_of_unconverged(int(np.count_nonzero(~converged)), count)
    return {"stressvec": frozen(stresses), "congmat": frozen(congruences), "nobj": rows}


@mirrored
def bootmds(
    object: Any,
    data: Any,
    method_dat: str = "pearson",
    nrep: int = 100,
    alpha: float = 0.05,
    verbose: bool = False,
    *,
    method: Any = "corr",
    seed: int | None = None,
    exact: bool = False,
) -> BootmdsResult:
    """Bootstrap a fit of `mds`, by resampling the rows of the `data` behind its dissimilarities.

    Parameters
    ----------
    object : a fit of `mds`
    data, method_dat, nrep, verbose, method, seed
        As for `permtest`.
    alpha : float
        The share that intervals and ellipses leave out.
    exact : bool
        Compute `stab` from sums of squares, as is always done for an exact fit.

    Returns
    -------
    BootmdsResult

    References
    ----------
    The help page of ``bootmds`` in R's smacof package, which follows Jacoby and Armstrong (2014),
    American Journal of Political Science 58.

    Examples
    --------
    >>> import pyhomals as ph
    >>> values = ph.datasets.load("PVQ40agg")
    >>> fit = ph.smacof.mds(ph.smacof.sim2diss(values.corr()))
    >>> len(ph.smacof.bootmds(fit, values, nrep=20, seed=1, exact=True).bootconf)
    20
    """
    fit, specification = plain_fit(object, "bootmds")
    count = replications(nrep, 2)
    if not 0 < (alpha := options.tolerance("alpha", alpha)) < 1:
        raise PyhomalsError(f"alpha must lie between 0 and 1; got {alpha!r}.")
    exact = options.flag("exact", exact) or fit.exact
    seed = seed_or_any(seed)
    check_array_size("The resampled maps", count, fit.nobj * fit.ndim, "Lower nrep.")
    raw = RawData.of(data, fit, method_dat, method)
    stream = RStream(seed)
    conf = fit._scores_only().copy()
    if fit.exact:
        # From the fit's own map, a resample stays in the minimum that the search found.
        specification = replace(specification, start=fit._points.T)
    points, stresses = refitted(specification, partial(raw.resampled, stream), count, stream)
    for number in range(count * options.flag("verbose", verbose)):
        print(f"Replication:  {number + 1} ")
    maps = laid_over(fit._points, points).fitted
    offsets = (maps - maps.mean(axis=0)).transpose(1, 0, 2)
    covariances = offsets.transpose(0, 2, 1) @ offsets / (count - 1)
    shares = [alpha / 2, 1 - alpha / 2]
    return BootmdsResult(
        cov={
            name: pd.DataFrame(own, conf.columns, conf.columns)
            for name, own in zip(conf.index, covariances, strict=True)
        },
        conf=conf,
        bootconf=[pd.DataFrame(own, conf.index, conf.columns, copy=False) for own in maps],
        stressvec=frozen(stresses),
        nrep=count,
        nobj=fit.nobj,
        alpha=alpha,
        bootci=pd.Series(np.quantile(stresses, shares), percent_labels(shares)),
        stab=agreement(maps - maps.mean(axis=0), maps, exact, "stab"),
        _given=checked(object=fit, data=raw.values, seed=seed),
    )


def agreement(offsets: Floats, maps: Floats, exact: bool, name: str = "") -> float:
    """1 less the mean squared size of the offsets over that of the maps, each (members, n, p)."""
    right = 1 - np.mean(offsets**2) / np.mean(maps**2)
    first, second = (np.mean(np.abs(each).sum(axis=1).max(axis=1) ** 2) for each in (offsets, maps))
    if name and not exact:
        why = "it measures a map by its largest column sum, and not by its sum of squares"
        defects.differs(name, 1 - first / second, right, why)
    return float(right if exact else 1 - first / second)
