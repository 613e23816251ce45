"""The rows of a fit: their parts in each dimension, and how to leave some out."""

from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from pyhomals.core.arrays import Flags, Floats, Ints
from pyhomals.findings.actions import NumberRows
from pyhomals.findings.evidence import Evidence, UsedVariable
from pyhomals.findings.finding import Remedy, omitting
from pyhomals.findings.spelling import Answers

# A row stands out when its squared score is this many times the mean.
OUTLYING = 10
# Rows are few if they are no more than this share of all.
FEW = 0.05
# They carry a dimension if they make up more than MOST of it, plus _DUE times their own share.
MOST, _DUE = 0.5, 5
# A direction between the dimensions is chosen to suit those rows, so they must make up more of it.
_MOST_OF_A_MIXTURE = 0.8
# Correlations are taken on this many rows, which leaves them right to two decimals.
SAMPLE_ROWS = 20_000


class ScoredRows:
    """The rows and their scores. One that has no score counts for nothing."""

    def __init__(self, evidence: Evidence) -> None:
        table: Any = evidence.scores
        self.uses, self.index = evidence.active, table.index
        self.scores: Floats = table.to_numpy()
        self.ndim, self.weights = self.scores.shape[1], self.uses[0].weights
        self.gappy = [use for use in self.uses if use.has_gaps]
        self.masses = self.weights
        self.apart = np.zeros(0, dtype=np.intp)
        if self.gappy:
            # A passive gap lowers a row's part in the fit.
            self.masses = np.ones(len(table)) if self.weights is None else self.weights
            passive = [use for use in self.gappy if use.cells is None]
            if passive:
                self.masses = self.masses * (len(self.uses) - gaps_in(passive, slice(None)))
            unplaced = np.isnan(self.scores[:, 0])
            if unplaced.any():
                self.scores, self.masses = np.nan_to_num(self.scores), self.masses * ~unplaced
        self._squares: dict[int, Floats] = {}
        self._standing_out: list[Ints] = []
        # The rows of the rare categories that were found, by variable and code.
        self.having: dict[tuple[Hashable, int], Ints] = {}

    def shares(self, dimension: int) -> Floats:
        """Each row's part of a dimension, up to a factor."""
        if dimension not in self._squares:
            squares = np.square(self.scores[:, dimension])
            self._squares[dimension] = squares if self.masses is None else squares * self.masses
        return self._squares[dimension]

    def share(self, rows: Any, dimension: int) -> float:
        return float(self.shares(dimension)[rows].sum() / self.shares(dimension).sum())

    def mass(self, rows: Any = slice(None)) -> float:
        return float(len(self.scores[rows]) if self.masses is None else self.masses[rows].sum())

    def outlying(self, dimension: int) -> Ints | None:
        """The rows that stand out, the farthest first, if they are few and carry the dimension."""
        shares = self.shares(dimension)
        limit = OUTLYING * shares.sum() / self.mass()
        rows = np.flatnonzero(shares > (limit if self.masses is None else limit * self.masses))
        self._standing_out.append(rows)
        part = self.mass(rows) / self.mass()
        # The ends of a sound dimension make up much of it too, so more rows must make up more.
        if not 0 < part <= FEW or self.share(rows, dimension) <= MOST + _DUE * part:
            return None
        return rows[np.argsort(-shares[rows], kind="stable")]

    def with_their_direction(self) -> bool:
        """Add, as one more dimension, a mixture of all that the outlying rows carry.

        It returns whether there is such a mixture.
        """
        rows = np.unique(np.concatenate(self._standing_out))
        lengths = np.sqrt([self.shares(dimension).sum() for dimension in range(self.ndim)])
        roots = 1 if self.masses is None else np.sqrt(self.masses[rows, None])
        theirs = self.scores[rows] * roots / lengths
        shares, directions = np.linalg.eigh(theirs.T @ theirs)
        if self.ndim == 1 or not shares[-1] > _MOST_OF_A_MIXTURE:
            return False
        mixture = self.scores @ (directions[:, -1] / lengths)
        self.scores = np.column_stack([self.scores, mixture])
        return True

    @cached_property
    def sample(self) -> Any:
        count = len(self.scores)
        if count <= SAMPLE_ROWS:
            return slice(None)
        return np.sort(np.random.default_rng(0).integers(count, size=SAMPLE_ROWS))

    def correlation(self, values: Floats | Ints | Flags, dimension: int, weights: Any = 1) -> float:
        """The correlation of a dimension with `values`, one for each row of the sample."""
        weights = weights * (
            np.ones(len(values)) if self.masses is None else self.masses[self.sample]
        )
        total = weights.sum()
        if not total:
            return 0.0
        left, right = (
            each - weights @ each / total for each in (values, self.scores[self.sample, dimension])
        )
        spread = np.sqrt(weights @ left**2) * np.sqrt(weights @ right**2)
        return float(weights @ (left * right) / spread) if np.ptp(values * 1.0) and spread else 0.0

    def fit(self, use: UsedVariable, dimension: int) -> float:
        """The share of a dimension that a variable's points account for."""
        if use.points is None:
            return 0.0
        cells = use.cell_codes[self.sample]
        return self.correlation(use.points()[cells, dimension], dimension, cells >= 0) ** 2

    def lost_columns(self, rows: Any) -> list[Hashable]:
        """The columns that are constant without these rows."""
        kept, gone = np.ones(len(self.scores), dtype=bool), []
        kept[rows] = False
        # Nearly every column varies among its first rows, which saves reading the rest.
        first = np.flatnonzero(kept[: 10 * SAMPLE_ROWS])[:1_000]
        for use in self.uses:
            if _is_constant(use.variable.codes[first]) and _is_constant(use.variable.codes[kept]):
                gone.append(use.name)
        return gone

    def without(self, rows: Ints, advice: str, answers: Answers | None = None) -> Remedy:
        """The remedy that leaves out these rows, which are those with the `answers` if given."""
        lost, names = self.lost_columns(rows), self.index[rows].tolist()
        if len(self.uses) - len(lost) < 2:
            return Remedy("The columns only repeat this split, so the fit shows nothing else")
        if answers:
            return omitting(advice, columns=lost, answers=answers)
        if not self.index.is_unique:
            advice = f"{advice}. Their names repeat, so number them and fit again"
            return Remedy.of(advice, NumberRows())
        return omitting(advice, names, lost)


def _is_constant(codes: Ints) -> bool:
    seen = codes[codes >= 0]
    return not len(seen) or seen.min() == seen.max()


def gaps_in(uses: Iterable[UsedVariable], rows: Any) -> Ints:
    """Each row's number of missing answers."""
    first, *others = uses
    count = (first.variable.codes[rows] < 0).astype(np.int16 if len(others) < 2**14 else np.int32)
    for use in others:
        count += use.variable.codes[rows] < 0
    return count
