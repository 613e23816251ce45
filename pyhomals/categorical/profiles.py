"""Identical rows merged into weighted profiles, laid out for the kernels.

Arrays run along the profiles in their last axis, so that every inner loop is long and contiguous.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from pyhomals.categorical.data import WeightedData, own
from pyhomals.core.arrays import Flags, Floats, Ints, consecutive_slices
from pyhomals.core.errors import PyhomalsError

MAX_DISTANCES = 250_000_000


class Layout(NamedTuple):
    """n profiles on m variables, whose K categories are stacked.

    Attributes
    ----------
    bounds : (m + 1,)
        Where each variable's categories start.
    answers : (m, n)
        The stacked number of each profile's category, or -1.
    weights, slots : (slots, n) and (K,)
        Category c has the weights ``weights[slots[c]]``. Categories share a slot where they can.
    own_weights : (m, n)
        The weight on the profile's own category.
    object_totals : (n,)
        The row sums of the weights: R* in the manual.
    """

    bounds: Ints
    answers: Ints
    weights: Floats
    slots: Ints
    own_weights: Floats
    object_totals: Floats


@dataclass(frozen=True, eq=False)
class Profiles:
    """The layout, the profile of each `placed` row, and each profile's first row and size."""

    layout: Layout
    blocks: list[slice]
    placed: Flags
    members: Ints
    rows: Ints
    counts: Floats

    @cached_property
    def category_totals(self) -> Floats:
        """The column sums of the weights: C in the manual."""
        return self.layout.weights.sum(axis=1)[self.layout.slots]

    @cached_property
    def variable_totals(self) -> Floats:
        """The row sums of each variable's weights, (m, n): R_j in the manual."""
        return np.array([self.weights_of(block).sum(axis=0) for block in self.blocks])

    def weights_of(self, block: slice) -> Floats:
        return self.layout.weights[self.layout.slots[block]]

    def indicator(self, entries: Floats) -> Any:
        """A sparse (n, K) matrix with `entries`, (m, n), at each profile's own categories."""
        answers = self.layout.answers.T
        seen = answers >= 0
        starts = np.concatenate([[0], seen.sum(axis=1).cumsum()])
        values = np.broadcast_to(entries.T, seen.shape)[seen]
        return sparse.csr_array((values, answers[seen], starts), (len(seen), self.blocks[-1].stop))

    def shares(self, entries: Floats, least: float = 0.0) -> Floats:
        """`entries`, (m, n), divided by their total in each category, or by `least` if larger."""
        totals = np.maximum(self.indicator(entries).sum(axis=0), least)
        return np.where(self.layout.answers >= 0, entries / totals[self.layout.answers], 0.0)

    def by_row(self, by_profile: Floats) -> Floats:
        """The rows of the data from those of the profiles, with NaN for any that was left out."""
        rows = np.full((len(self.placed), by_profile.shape[1]), np.nan)
        rows[self.placed] = by_profile[self.members]
        return rows


def merge_rows(weighted: WeightedData) -> Profiles:
    placed = weighted.placed()
    members = _number_rows(_columns(weighted, placed), int(placed.sum()))
    counts = np.bincount(members).astype(float)
    # Profiles are numbered as they first appear, so each new highest number is a first row.
    firsts = np.searchsorted(np.maximum.accumulate(members), np.arange(len(counts)))
    rows = np.flatnonzero(placed)[firsts]
    blocks = consecutive_slices(variable.size for variable in weighted.variables)
    if len(rows) * blocks[-1].stop > MAX_DISTANCES:
        raise PyhomalsError(
            f"data is too large for smacof: {len(rows):,} different rows by {blocks[-1].stop:,} "
            f"categories, where the limit is {MAX_DISTANCES:,} distances. Fit a sample."
        )

    answers, own_weights = [], []
    weights: list[Floats] = []
    slots: list[int] = []
    for place, (variable, block) in enumerate(zip(weighted.variables, blocks, strict=True)):
        codes = variable.codes[rows].astype(np.int32)
        merged = weighted.weights_of(place, rows) * counts[:, None]
        answers.append(np.where(codes >= 0, codes + block.start, -1))
        own_weights.append(own(codes, merged))
        slots += [len(weights) + code % merged.shape[1] for code in range(variable.size)]
        weights += list(merged.T)
    stacked = np.array(weights)
    layout = Layout(
        np.array([0, *(block.stop for block in blocks)], dtype=np.int64),
        np.array(answers, dtype=np.int32),
        stacked,
        np.array(slots, dtype=np.int64),
        np.array(own_weights),
        np.bincount(slots) @ stacked,
    )
    return Profiles(layout, blocks, placed, members, rows, counts)


def _columns(weighted: WeightedData, placed: Flags) -> Iterator[tuple[Ints, int]]:
    """All that tells rows apart, as codes from 0 and the number of possible codes."""
    for variable, given in zip(weighted.variables, weighted.weights, strict=True):
        yield np.add(variable.codes[placed], 1, dtype=np.int64), variable.size + 1
        for column in () if given is None else given.T:
            codes, distinct = pd.factorize(column[placed])
            yield codes, len(distinct)


def _number_rows(columns: Iterator[tuple[Ints, int]], n_rows: int) -> Ints:
    keys, n_keys = np.zeros(n_rows, dtype=np.int64), 1
    for codes, size in columns:
        if n_keys * size >= 2**63:
            keys, n_keys = pd.factorize(keys)[0].astype(np.int64), n_rows
        keys, n_keys = keys * size + codes, n_keys * size
    return pd.factorize(keys)[0]
