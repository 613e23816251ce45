"""One model on many tables of dissimilarities, which are fitted as batches."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from pyhomals.core.arrays import Floats, chunks
from pyhomals.core.errors import ConvergenceWarning, PyhomalsError, warn
from pyhomals.core.progress import Progress
from pyhomals.proximities.landscape import batch_size
from pyhomals.proximities.specification import MdsSpecification
from pyhomals.proximities.stress import majorised
from pyhomals.rcompat.stream import RStream

# An exact fit's refits stop at this share of its `eps`.
_TIGHTER = 1e-4
# Gives the next so many tables, (members, pairs).
Tables = Callable[[int], Floats]


class Refitted(NamedTuple):
    """The points (members, n, p), and each one's stress."""

    points: Floats
    stress: Floats


def refitted(
    specification: MdsSpecification, tables: Tables, count: int, stream: RStream | None = None
) -> Refitted:
    """With its own start and limits. An exact fit's refits are run out, but not searched."""
    control = specification.control._replace(verbose=False)
    if specification.exact:
        control = control._replace(eps=control.eps * _TIGHTER, itmax=10 * control.itmax)
    found = []
    with Progress("Refitting", count) as progress:
        for values, starts in _batches(specification, tables, count, stream):
            if not (np.fmax.reduce(values, axis=1) > 0).all() or (values < 0).any():
                raise PyhomalsError(
                    "A replication has negative dissimilarities, or none above 0. Check "
                    "method_dat, and the method that converts correlations."
                )
            stress = specification.stress(values)
            ends = majorised(stress, stress.at_start(starts), control, specification.step)
            found.append((ends.x.transpose(0, 2, 1), np.sqrt(ends.stress), ends.converged))
            progress.step(len(starts))
    points, stresses, converged = map(np.concatenate, zip(*found, strict=True))
    warn_of_unconverged(int(np.count_nonzero(~converged)), count)
    return Refitted(points, stresses)


def _batches(
    specification: MdsSpecification, tables: Tables, count: int, stream: RStream | None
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
        drawn = [(own := tables(1), specification.starts(own, stream)) for _ in range(size)]
        values, starts = map(np.concatenate, zip(*drawn, strict=True))
        yield values, starts


def warn_of_unconverged(unsettled: int, count: int) -> None:
    if unsettled:
        warn(
            f"{unsettled:,} of {count:,} refits reached the limit of iterations. Raise itmax.",
            ConvergenceWarning,
        )
