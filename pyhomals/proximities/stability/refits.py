"""One model on many tables of dissimilarities, which are fitted as batches."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from pyhomals.core import options
from pyhomals.core.arrays import Floats, chunks
from pyhomals.core.control import Control
from pyhomals.core.errors import ConvergenceWarning, PyhomalsError, warn
from pyhomals.core.progress import Progress
from pyhomals.proximities.input import dist
from pyhomals.proximities.input.differences import differs
from pyhomals.proximities.mds.result import MdsResult
from pyhomals.proximities.mds.specification import MdsSpecification, TableSpecification
from pyhomals.proximities.results.map_fit import map_of
from pyhomals.proximities.solver import starts
from pyhomals.proximities.solver.landscape import Dice, batch_size, keys_of, with_jumps
from pyhomals.proximities.solver.optimum import reordered
from pyhomals.proximities.solver.stress import Stress, majorised
from pyhomals.rcompat.stream import RStream

MAX_REPLICATIONS = 1_000_000
# An exact fit's refits stop at this share of its `eps`.
_TIGHTER = 1e-4
# The search of a resample has so many rounds of jumps, with fewer jumps for many pairs.
_ROUNDS, _JUMPS, _PAIRS_IN_JUMPS = 2, 12, 8_000
# Gives the next so many tables, (members, pairs).
Tables = Callable[[int], Floats]


class Refitted(NamedTuple):
    """The points (members, n, p), and each one's stress."""

    points: Floats
    stress: Floats


def replications(nrep: Any, fewest: int = 1) -> int:
    return options.whole_number("nrep", nrep, fewest, MAX_REPLICATIONS)


def refitted(
    specification: TableSpecification, tables: Tables, count: int, stream: RStream | None = None
) -> Refitted:
    """With its own start and limits. An exact fit's refits are run out, but not searched."""
    control = _control_of(specification)
    found = []
    with Progress("Refitting", count) as progress:
        for values, firsts in _batches(specification, tables, count, stream):
            _check_values(values)
            stress = specification.stress(values)
            ends = majorised(stress, stress.at_start(firsts), control, specification.step)
            found.append((ends.x.transpose(0, 2, 1), np.sqrt(ends.stress), ends.converged))
            progress.step(len(firsts))
    points, stresses, converged = map(np.concatenate, zip(*found, strict=True))
    warn_of_unconverged(int(np.count_nonzero(~converged)), count)
    return Refitted(points, stresses)


def _control_of(specification: TableSpecification) -> Control:
    control = specification.control._replace(verbose=False)
    if not specification.exact:
        return control
    return control._replace(eps=control.eps * _TIGHTER, itmax=10 * control.itmax)


def _check_values(values: Floats) -> None:
    if not (np.fmax.reduce(values, axis=1) > 0).all() or (values < 0).any():
        raise PyhomalsError(
            "A replication has negative dissimilarities, or none above 0. Check "
            "method_dat, and the method that converts correlations."
        )


def searched_refits(
    specification: TableSpecification, points: Floats, tables: Tables, count: int
) -> Refitted:
    """Each table's lowest minimum in a short search from the fit's `points` and others.

    Refits that only started from the fit's map would stay near it, and so understate how far the
    map of another sample can be.
    """
    pairs = len(specification.delta)
    n_jumps = min(_JUMPS, _PAIRS_IN_JUMPS // pairs)
    weights = None if specification.weights is None else np.asarray(specification.weights)
    keys = dist.sums_by_object(keys_of(np.asarray(specification.delta), weights))
    dice = Dice(specification.effort.seed, keys)
    found = []
    with Progress("Refitting", count) as progress:
        for members in chunks(count, batch_size(pairs * max(n_jumps, 2))):
            values = tables(members.stop - members.start)
            _check_values(values)
            stress = specification.stress(values)
            own = np.tile(points.T, (len(values), 1, 1))
            classical = starts.classical(values, specification.ndim)
            best = _best_ends(specification, stress, np.stack([own, classical], axis=1))
            for _ in range(_ROUNDS if n_jumps > 1 else 0):
                firsts = with_jumps(best.repeat(n_jumps, axis=0), dice)
                firsts = firsts.reshape(len(best), n_jumps, *best.shape[1:])
                firsts[:, 0] = best
                if specification.ndim == 1:
                    _reorder_some(stress, firsts)
                best = _best_ends(specification, stress, firsts)
            ends = majorised(stress, stress.at(best), _control_of(specification))
            found.append((ends.x, np.sqrt(ends.stress), ends.converged))
            progress.step(len(values))
    x, stresses, converged = map(np.concatenate, zip(*found, strict=True))
    warn_of_unconverged(int(np.count_nonzero(~converged)), count)
    return Refitted(x.swapaxes(1, 2), stresses)


def _reorder_some(stress: Stress, firsts: Floats) -> None:
    """On a line a descent changes no order, so every third start first gets a better one."""
    for table, own in enumerate(firsts):
        single = stress.take(np.array([table]))
        own[1::3] = [reordered(single, x) for x in own[1::3]]


def _best_ends(specification: TableSpecification, stress: Stress, firsts: Floats) -> Floats:
    """For each table, the lowest end of its starts. `firsts` are (tables, starts, p, n)."""
    count, each = firsts.shape[:2]
    repeated = stress.take(np.arange(count).repeat(each))
    first = repeated.at(firsts.reshape(count * each, *firsts.shape[2:]))
    ends = majorised(repeated, first, specification.limited)
    losses = np.nan_to_num(ends.stress, nan=np.inf).reshape(count, each)
    return ends.x.reshape(firsts.shape)[np.arange(count), losses.argmin(axis=1)]


def _batches(
    specification: TableSpecification, tables: Tables, count: int, stream: RStream | None
) -> Iterator[tuple[Floats, Floats]]:
    for members in chunks(count, batch_size(len(specification.delta))):
        size = members.stop - members.start
        if not specification.is_random:
            values = tables(size)
            # Several starts are for the replications in turn.
            several = np.ndim(specification.start) == 3
            yield values, specification.start[members] if several else specification.starts(values)
            continue
        # R draws each start straight after its table.
        drawn = []
        for _ in range(size):
            table = tables(1)
            drawn.append((table, specification.starts(table, stream)))
        values, firsts = map(np.concatenate, zip(*drawn, strict=True))
        yield values, firsts


def warn_of_unconverged(unsettled: int, count: int) -> None:
    if unsettled:
        warn(
            f"{unsettled:,} of {count:,} refits reached the limit of iterations. Raise itmax.",
            ConvergenceWarning,
        )


def plain_fit(given: Any, function: str) -> MdsResult:
    """A fit of `mds` itself that holds its specification."""
    fit = map_of(given, function, MdsResult)
    if not isinstance(fit._specification, MdsSpecification):
        raise PyhomalsError(f"{function} needs a fit of mds; got one of {fit.r_function()}.")
    return fit


def agreement(offsets: Floats, maps: Floats, exact: bool, name: str = "") -> float:
    """1 less the mean squared size of the offsets over that of the maps, each (members, n, p)."""
    right = 1 - np.mean(offsets**2) / np.mean(maps**2)
    first, second = (np.mean(np.abs(each).sum(axis=1).max(axis=1) ** 2) for each in (offsets, maps))
    if name and not exact:
        why = "it measures a map by its largest column sum, and not by its sum of squares"
        differs(name, 1 - first / second, right, why)
    return float(right if exact else 1 - first / second)
