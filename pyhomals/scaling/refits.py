"""One model fitted to many tables, as a batch. Each has one start, and there is no search."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pyhomals.core.arrays import Flags, Floats
from pyhomals.core.control import Control
from pyhomals.scaling import starts
from pyhomals.scaling.descent import Descents
from pyhomals.scaling.problem import Axes, Problem, loadings_of
from pyhomals.scaling.search import NUMBERS_IN_BATCH, thorough

_MOST_IN_BATCH = 256


class Refits(NamedTuple):
    """By table: Z, its axes, each copy's product with X, and whether the descent settled."""

    z: Floats
    axes: Axes
    products: Floats
    converged: Flags


def batch_size(problem: Problem, rows: int) -> int:
    if not problem.is_dense:
        return 1
    numbers = problem.sizes.sum() ** 2 + rows * len(problem.units)
    return int(np.clip(NUMBERS_IN_BATCH // numbers, 1, _MOST_IN_BATCH))


def refitted(problems: Sequence[Problem], firsts: Sequence[Floats], control: Control) -> Refits:
    """`firsts` has each unit's start, (cells, copies), which need not be allowed as it is."""
    batch = Problem.stacked(problems)
    spare = np.broadcast_to(
        starts.plain(problems[0]), (len(problems), batch.sizes.sum(), batch.used.shape[1])
    )
    wanted = spare.copy()
    for own, problem in zip(wanted, problems, strict=True):
        for space, block, copies, first in zip(
            problem.spaces, batch.blocks, batch.copies, firsts, strict=True
        ):
            own[block, : min(copies, first.shape[1])] = space.of(first[:, :copies])
    z, converged = batch.orthonormal(wanted, spare, batch.whole), np.ones(len(problems), dtype=bool)

    restricted = (batch.active & ~batch.free).any()
    free = batch.free & batch.moving
    found = [
        None if restricted else each.free_axes(own, free, batch.ndim)
        for each, own in zip(problems, z, strict=True)
    ]
    if all(found):
        z = starts.fitted_to(batch, np.array([own[1] for own in found if own]), z, batch.active, 1)
    else:
        descents, members = Descents(batch, z), np.arange(len(z))
        descents.run(members, control.itmax, thorough(control.eps))
        z = descents.z
        converged = np.array(
            [descents.descent(each, control.eps).converged for each in members.tolist()]
        )
    axes = batch.axes(z)
    if not batch.active.all():
        z = starts.settled(batch, axes.sums, z, ~batch.active)
        axes = batch.axes(z)
    return Refits(z, axes, loadings_of(z, axes.sums, batch.whole), converged)
