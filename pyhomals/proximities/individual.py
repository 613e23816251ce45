"""`smacofIndDiff`: one map for several tables, which each stretch it in their own way."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.proximities import defects, dist, fitting, inputs
from pyhomals.proximities.dist import frozen_dist
from pyhomals.proximities.individual_result import IndividualResult
from pyhomals.proximities.individual_search import lowest_common_space
from pyhomals.proximities.records import mirrored, points_frame
from pyhomals.proximities.sources import CommonSpace, Sources, checked_sources
from pyhomals.proximities.specification import MdsSpecification, specified
from pyhomals.proximities.stress import Stress, majorised
from pyhomals.results.base import dimension_labels


@mirrored
def smacofIndDiff(
    delta: Any,
    ndim: int = 2,
    type: str = "ratio",
    constraint: str = "indscal",
    weightmat: Any = None,
    init: Any = "torgerson",
    ties: str = "primary",
    verbose: bool = False,
    modulus: int = 1,
    itmax: int = 1000,
    eps: float = 1e-6,
    spline_degree: int = 2,
    spline_intKnots: int = 2,
    *,
    seed: int | None = None,
    exact: bool = False,
    n_init: int = 1,
) -> IndividualResult:
    """Multidimensional scaling of several tables of the same objects, such as one for each judge.

    Parameters
    ----------
    delta : a list of tables, a dict of them by name, or an array (sources, n, n) or (n, n, sources)
        Each is square or condensed, as for `mds`. Their objects are matched by label.
    constraint : {"indscal", "idioscal", "identity"}
        A source may stretch each axis of the common map, may also turn it first, or may do neither.
    weightmat : one table, or one for each source, optional
    ndim, type, init, ties, verbose, modulus, itmax, eps, spline_degree, spline_intKnots, seed, \
    exact, n_init
        As for `mds`. In an exact fit, the squared weights of each axis have the mean 1.

    Returns
    -------
    IndividualResult

    References
    ----------
    The help page of ``smacofIndDiff`` in R's smacof package, which follows de Leeuw and Mair
    (2009), Journal of Statistical Software 31(3).

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.smacof.smacofIndDiff(ph.datasets.load("perception"))
    >>> fit.niter, round(fit.stress, 7)
    (114, 0.1663044)
    """
    return _fitted(locals())


def _with_constraint(name: str, meaning: str) -> Any:
    def function(
        delta: Any,
        ndim: int = 2,
        type: str = "ratio",
        weightmat: Any = None,
        init: Any = "torgerson",
        ties: str = "primary",
        verbose: bool = False,
        modulus: int = 1,
        itmax: int = 1000,
        eps: float = 1e-6,
        spline_degree: int = 2,
        spline_intKnots: int = 2,
        *,
        seed: int | None = None,
        exact: bool = False,
        n_init: int = 1,
    ) -> IndividualResult:
        return _fitted({**locals(), "constraint": name})

    function.__name__ = function.__qualname__ = name
    function.__doc__ = f"""`smacofIndDiff` in which each source {meaning}.

    Parameters
    ----------
    delta, ndim, type, weightmat, init, ties, verbose, modulus, itmax, eps, spline_degree, \
    spline_intKnots, seed, exact, n_init
        As for `smacofIndDiff`.

    Returns
    -------
    IndividualResult

    References
    ----------
    The help page of ``smacofIndDiff`` in R's smacof package.

    Examples
    --------
    >>> import pyhomals as ph
    >>> round(ph.smacof.{name}(ph.datasets.load("perception")).stress, 4)
    0.1663
    """
    return mirrored(function)


indscal = _with_constraint("indscal", "stretches the axes of the common map")
idioscal = _with_constraint("idioscal", "turns the common map, and then stretches it")


def _fitted(arguments: Mapping[str, Any]) -> IndividualResult:
    exact = options.flag("exact", arguments["exact"])
    name = inputs.choice("constraint", arguments["constraint"], ["indscal", "idioscal", "identity"])
    constraint = name.replace("indscal", "diagonal")
    sources = checked_sources(arguments["delta"], arguments["weightmat"], exact)
    specification = specified({**arguments, "delta": sources.tables[0], "weightmat": None}, False)
    values, stress = _stress_of(sources, specification)
    defects.check_ignored(arguments)
    defects.check_sources(specification, sources, stress)
    if exact:
        space, lowest = lowest_common_space(specification, stress, constraint)
        ending = fitting.searched(lowest, specification.limited.itmax)
    else:
        start = specification.starts(values.sum(axis=0, keepdims=True))
        defects.check_start(start[0])
        control = specification.undivided
        first = stress.at_start(start.repeat(len(values), axis=0), True)
        space = CommonSpace(constraint)
        ending = fitting.ending_of(majorised(stress, first, control, space, True), control.itmax)
    end = stress.at(space.spaces.transpose(0, 2, 1) @ space.group)
    labels = dist.labels_of(specification.delta)

    def by_source(pairs: Floats) -> Any:
        return sources.by_source(
            frozen_dist(own, labels) for own in np.broadcast_to(pairs, values.shape)
        )

    axes = dimension_labels(specification.ndim)
    weights = sources.weights
    given = {
        "delta": sources.by_source(sources.tables),
        "weightmat": weights and sources.by_source(weights),
    }
    return IndividualResult(
        delta=by_source(values),
        dhat=by_source(np.where(np.isnan(values), np.nan, end.targets * end.scales[:, None])),
        gspace=points_frame(space.group, labels),
        cweights=sources.by_source(pd.DataFrame(own, axes, axes) for own in space.spaces),
        stress=float(np.sqrt(end.stress.mean())),
        ndim=specification.ndim,
        nobj=len(labels),
        type=specification.allowed.type,
        constraint=constraint,
        exact=exact,
        **ending,
        _weightmat=None if stress.weights is None else by_source(stress.weights),
        _symmetries=sources.symmetries,
        _given=specification.given(**given),
    )


def _stress_of(sources: Sources, specification: MdsSpecification) -> tuple[Floats, Stress]:
    """R puts 0 in the place of a missing value."""
    values = np.array(sources.tables)
    weights = None if sources.weights is None else np.array(sources.weights)
    if not specification.exact and (gaps := np.isnan(values)).any():
        values = np.nan_to_num(values)
        weights = ~gaps * 1.0 if weights is None else weights
    if weights is not None and (weights == weights[0]).all():
        weights = weights[:1]
    return values, Stress.of(values, weights, specification.allowed)
