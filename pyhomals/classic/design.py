"""The active variables side by side, set after set: what both solvers iterate on."""

from dataclasses import dataclass

import numpy as np

from pyhomals.classic.problem import Model, Sample
from pyhomals.core.arrays import Floats, consecutive_slices
from pyhomals.core.crosstables import CrossTable, cross_table
from pyhomals.core.indicator import Indicator


@dataclass(frozen=True)
class Member:
    """An active variable.

    Attributes
    ----------
    place : int
        Its column in the data, from 0.
    block, set_block : slice
        Its categories, and its set's, among all active categories.
    counts : (categories,) floats
        The diagonal of D_j.
    with_set : CrossTable or None
        G_j'G_v, its cross-table with its set. None if it is alone in the set.
    """

    place: int
    block: slice
    set_block: slice
    counts: Floats
    with_set: CrossTable | None

    def target(self, sums: Floats, quantifications: Floats) -> Floats:
        """The best unrestricted Y_j, given G'X and the quantifications of the rest of its set."""
        if self.with_set is None:
            return sums[self.block] / self.counts[:, None]
        unexplained = sums[self.block] - self.with_set @ quantifications[self.set_block]
        return quantifications[self.block] + unexplained / self.counts[:, None]


@dataclass(frozen=True)
class ActiveSet:
    """A set's active variables, with G_v'G_v if there are several."""

    members: list[Member]
    block: slice
    table: CrossTable | None


class Design:
    """The indicator matrix of the active variables, its margins, and its tables within sets."""

    def __init__(self, sample: Sample, model: Model) -> None:
        self.sample = sample
        self.indicator = Indicator.of(
            [sample.variables[place] for places in model.active_sets for place in places]
        )
        self.counts = self.indicator.counts(sample.weights)
        self.sets = [
            self._active_set(places, self.indicator.blocks[span])
            for places, span in zip(
                model.active_sets, consecutive_slices(map(len, model.active_sets)), strict=True
            )
        ]
        self.members = [member for active_set in self.sets for member in active_set.members]

        # G e counts the sets that a row answered, for this e.
        self.one_per_set = np.zeros((len(self.counts), 1))
        for active_set in self.sets:
            self.one_per_set[active_set.members[0].block] = 1
        self.total_answered = float(self.counts @ self.one_per_set[:, 0])
        self.complete = bool(sample.answered.min() == len(self.sets))

    def _active_set(self, places: list[int], blocks: list[slice]) -> ActiveSet:
        whole = slice(blocks[0].start, blocks[-1].stop)
        table = None
        if len(places) > 1:
            indicator = Indicator.of([self.sample.variables[place] for place in places])
            table = cross_table(indicator, self.sample.weights)
        members = []
        for place, block in zip(places, blocks, strict=True):
            own_rows = slice(block.start - whole.start, block.stop - whole.start)
            with_set = None if table is None else table[own_rows]
            members.append(Member(place, block, whole, self.counts[block], with_set))
        return ActiveSet(members, whole, table)

    def centred(self, quantifications: Floats) -> Floats:
        """Y shifted so that the scores M*^-1 G Y have u'M*X = 0."""
        mean = self.counts @ quantifications / self.total_answered
        return quantifications - self.one_per_set * mean

    def set_losses(self, sums: Floats, quantifications: Floats) -> Floats:
        """Each set's term of (23), given G'X, but for tr X'M_v X, which Y does not change."""
        weighted = self.counts[:, None] * quantifications
        for active_set in self.sets:
            if active_set.table is not None:
                weighted[active_set.block] = active_set.table @ quantifications[active_set.block]
        by_category = np.einsum("ks,ks->k", quantifications, weighted - 2 * sums)
        return np.add.reduceat(by_category, [active_set.block.start for active_set in self.sets])

    def centroids(self, sums: Floats, object_scores: Floats) -> list[tuple[Floats, Floats]]:
        """The category counts and centroids of every variable, active or not, in data order."""
        found = {
            member.place: (member.counts, sums[member.block] / member.counts[:, None])
            for member in self.members
        }
        variables, weights = self.sample.variables, self.sample.weights
        inactive = [place for place in range(len(variables)) if place not in found]
        if inactive:
            indicator = Indicator.of([variables[place] for place in inactive])
            counts = indicator.counts(weights)
            weighted = object_scores if weights is None else weights[:, None] * object_scores
            means = indicator.collect(weighted) / counts[:, None]
            for place, block in zip(inactive, indicator.blocks, strict=True):
                found[place] = counts[block], means[block]
        return [found[place] for place in range(len(variables))]
