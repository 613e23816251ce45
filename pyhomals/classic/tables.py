"""The active variables side by side, set after set: what both solvers iterate on."""

from dataclasses import dataclass

import numpy as np

from pyhomals.classic.data import Responses
from pyhomals.classic.specification import HomalsModel
from pyhomals.core.arrays import Floats, consecutive_slices
from pyhomals.scaling.coordinates import Crossed
from pyhomals.tables.crosstables import CrossTable, cross_table
from pyhomals.tables.indicator import Indicator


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


class SetTables:
    """The indicator matrix of the active variables, its margins, and its tables within sets."""

    def __init__(self, responses: Responses, model: HomalsModel) -> None:
        self.responses, self.variables = responses, responses.variables
        self.indicator = Indicator.of(
            [responses.variables[place] for places in model.active_sets for place in places]
        )
        self.total_weight, weights = responses.total_weight, responses.weights
        self.n_rows = len(responses.answered) if weights is None else int(np.count_nonzero(weights))
        self.complete = bool(responses.answered.min() == len(model.active_sets))
        self._lay_out(model, self.indicator.counts(weights))

    def _lay_out(self, model: HomalsModel, counts: Floats) -> None:
        self.counts = counts
        blocks = consecutive_slices(
            self.variables[place].size for places in model.active_sets for place in places
        )
        spans = consecutive_slices(map(len, model.active_sets))
        self.sets = [
            self._active_set(places, blocks[span])
            for places, span in zip(model.active_sets, spans, strict=True)
        ]
        self.members = [member for active_set in self.sets for member in active_set.members]

        # G e counts the sets that a row answered, for this e.
        self.one_per_set = np.zeros((len(self.counts), 1))
        for active_set in self.sets:
            self.one_per_set[active_set.members[0].block] = 1
        self.total_answered = float(self.counts @ self.one_per_set[:, 0])

    def _active_set(self, places: list[int], blocks: list[slice]) -> ActiveSet:
        whole = slice(blocks[0].start, blocks[-1].stop)
        table = self._table_of(places) if len(places) > 1 else None
        members = []
        for place, block in zip(places, blocks, strict=True):
            own_rows = slice(block.start - whole.start, block.stop - whole.start)
            with_set = None if table is None else table[own_rows]
            members.append(Member(place, block, whole, self.counts[block], with_set))
        return ActiveSet(members, whole, table)

    def _table_of(self, places: list[int]) -> CrossTable:
        return cross_table(
            Indicator.of([self.variables[place] for place in places]), self.responses.weights
        )

    def scaled_table(self) -> tuple[CrossTable, float]:
        """G'M*^-1 G, as a table and a factor, so that complete data is counted in whole numbers."""
        weights = self.responses.weights
        if self.complete:
            return cross_table(self.indicator, weights), 1 / len(self.sets)
        return cross_table(
            self.indicator, (1.0 if weights is None else weights) / self.responses.answered
        ), 1.0

    def crossed(self, table: CrossTable, scale: float) -> Crossed:
        """With G'M*^-1 G, given as a table and a factor."""
        within = {at: own.table for at, own in enumerate(self.sets) if own.table is not None}
        return Crossed(table, scale, self.counts, self.total_answered, within)

    def has_centred_centroids(self, place: int) -> bool:
        """Whether no row with any weight misses this variable or an active set."""
        variable, weights = self.variables[place], self.responses.weights
        if self.complete and not variable.has_missing():
            return True
        absent = (self.responses.answered < len(self.sets)) | (variable.codes < 0)
        return weights is not None and not weights[absent].any()

    def scores_and_centroids(
        self, coefficients: Floats, sums: Floats
    ) -> tuple[Floats, list[tuple[Floats, Floats]]]:
        """X = M*^-1 G C, and the `centroids` for it, given G'X."""
        object_scores = self.indicator.expand(coefficients)
        object_scores /= len(self.sets) if self.complete else self.responses.answered[:, None]
        return object_scores, self.centroids(sums, object_scores)

    def centred(self, quantifications: Floats) -> Floats:
        """Y shifted so that the scores M*^-1 G Y have u'M*X = 0."""
        mean = self.counts @ quantifications / self.total_answered
        return quantifications - self.one_per_set * mean

    def by_variable(self, by_category: Floats) -> list[Floats]:
        """Each active variable's rows, in data order."""
        return [
            by_category[each.block] for each in sorted(self.members, key=lambda each: each.place)
        ]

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
        variables, weights = self.responses.variables, self.responses.weights
        inactive = [place for place in range(len(variables)) if place not in found]
        if inactive:
            indicator = Indicator.of([variables[place] for place in inactive])
            counts = indicator.counts(weights)
            weighted = object_scores if weights is None else weights[:, None] * object_scores
            means = indicator.collect(weighted) / counts[:, None]
            for place, block in zip(inactive, indicator.blocks, strict=True):
                found[place] = counts[block], means[block]
        return [found[place] for place in range(len(variables))]
