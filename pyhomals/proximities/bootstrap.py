"""`bootmds`: a fit's model on resampled data."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError, warn
from pyhomals.core.limits import check_array_size
from pyhomals.proximities import defects, geometry
from pyhomals.proximities.matching import laid_over, map_of
from pyhomals.proximities.raw_data import RawData
from pyhomals.proximities.records import checked, mirrored, percent_labels
from pyhomals.proximities.refits import refitted, replications, searched_refits
from pyhomals.proximities.resampled import BootmdsResult
from pyhomals.proximities.result import MdsResult
from pyhomals.proximities.specification import MdsSpecification, specified
from pyhomals.rcompat.stream import RStream, seed_or_any
from pyhomals.results.base import frozen

# A resample has another map if the alienation of its distances from the fit's is above this.
_ANOTHER_MAP = 0.2
# The warning needs this share of such resamples, and at least so many.
_TOO_MANY, _FEWEST = 0.2, 3


def plain_fit(given: Any, function: str) -> tuple[MdsResult, MdsSpecification]:
    """A fit of `mds` itself, and its specification."""
    fit = map_of(given, function, MdsResult)
    if fit._given.function != "mds":
        raise PyhomalsError(f"{function} needs a fit of mds; got one of {fit._given.function}.")
    return fit, specified(fit._given.arguments)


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
        Compute `stab` from sums of squares, as is always done for an exact fit. The resamples of
        an exact fit are also searched for their lowest stress.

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
    tables = partial(raw.resampled, stream)
    if fit.exact:
        points, stresses = searched_refits(specification, fit._points, tables, count)
    else:
        points, stresses = refitted(specification, tables, count, stream)
    _check_one_map(points, fit._points)
    for number in range(count * options.flag("verbose", verbose)):
        print(f"Replication:  {number + 1} ")
    maps = laid_over(fit._points, points).fitted
    # An ellipse is drawn about the fit's own point, so it must also cover the resamples' bias.
    centres = fit._points if fit.exact else maps.mean(axis=0)
    offsets = (maps - centres).transpose(1, 0, 2)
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


def _check_one_map(maps: Floats, own: Floats) -> None:
    """An ellipse describes places that scatter about one point, and not several maps."""
    distances = geometry.distances_of(own)
    unlike = 0
    for points in maps:
        others = geometry.distances_of(points)
        squared_congruence = (distances @ others) ** 2 / (distances @ distances) / (others @ others)
        unlike += int(squared_congruence < 1 - _ANOTHER_MAP**2)
    if unlike >= max(_TOO_MANY * len(maps), _FEWEST):
        warn(
            f"The resamples end in different maps: in {unlike:,} of {len(maps):,}, the distances "
            f"differ from the fit's by more than {_ANOTHER_MAP:.0%}. The data do not settle this "
            "map, and no ellipse shows where its points may lie. Use more rows, fewer objects, or "
            "another ndim."
        )


def agreement(offsets: Floats, maps: Floats, exact: bool, name: str = "") -> float:
    """1 less the mean squared size of the offsets over that of the maps, each (members, n, p)."""
    right = 1 - np.mean(offsets**2) / np.mean(maps**2)
    first, second = (np.mean(np.abs(each).sum(axis=1).max(axis=1) ** 2) for each in (offsets, maps))
    if name and not exact:
        why = "it measures a map by its largest column sum, and not by its sum of squares"
        defects.differs(name, 1 - first / second, right, why)
    return float(right if exact else 1 - first / second)
