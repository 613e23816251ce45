"""`uniscale`: the best order of the objects along one line."""

from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from math import factorial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.errors import PyhomalsError
from pyhomals.core.wording import EXACT
from pyhomals.findings.finding import warn_of
from pyhomals.proximities.input import dist, inputs
from pyhomals.proximities.input.dist import Dist, frozen_dist
from pyhomals.proximities.input.inputs import Symmetry
from pyhomals.proximities.results import findings
from pyhomals.proximities.results.base import (
    ProximityResult,
    ProximitySpecification,
    rounded,
)
from pyhomals.proximities.results.r_forms import forms
from pyhomals.proximities.solver import geometry, starts
from pyhomals.results.calls import fitted_by

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_OBJECTS, MAX_WEIGHTED = 20, 10
_APART, _IN_ONE_BATCH = 1e-12, 8


@dataclass(frozen=True, eq=False, repr=False)
class LineResult(ProximityResult):
    """Each object's place `conf`. Of the `npermtot` orders, `npermscale` are local minima."""

    delta: Dist
    conf: "pd.Series[float]"
    stress: float
    weightmat: Dist
    npermtot: int
    npermscale: int
    nobj: int

    r_class = ("uniscale",)
    r_fields = "delta conf confdist stress weightmat npermtot npermscale nobj"
    r_forms = forms(
        pairs="delta confdist weightmat", series="conf", counts="npermtot npermscale nobj"
    )
    signed = "conf"

    @cached_property
    def confdist(self) -> Dist:
        return frozen_dist(geometry.distances_of(self.conf.to_numpy()[:, None]), self.conf.index)

    def plot(self, **graphical: Any) -> "Figure":
        """Draw the objects along their line."""
        from pyhomals.proximities.plots import drawing

        view = drawing.MapView.of(1, 1, graphical)
        return view.draw(drawing.map_picture("Unidimensional scaling", self.conf.to_frame(), view))

    def _lines(self) -> list[str]:
        return [
            f"Stress-1 value: {rounded(self.stress, 4)} ",
            f"Number of accepted permutations: {self.npermscale} ",
            f"Number of possible permutations: {self.npermtot} ",
            f"Number of objects: {self.nobj} ",
        ]


@dataclass(frozen=True, eq=False)
class LineSpecification(ProximitySpecification):
    delta: Dist
    weightmat: Dist | None
    symmetry: Symmetry

    function: ClassVar[str] = "uniscale"


def _fit(specification: LineSpecification, call: str) -> LineResult:
    pairs, given = specification.delta, specification.weightmat
    labels = dist.labels_of(pairs)
    count = len(labels)
    weights = ~np.isnan(pairs) * (1.0 if given is None else np.asarray(given))
    even = not np.ptp(weights)
    _check_size(count, MAX_OBJECTS if even else MAX_WEIGHTED)

    filled = np.nan_to_num(np.asarray(pairs))
    targets = filled / np.sqrt(np.mean(weights * filled**2))
    pulls = dist.square(weights * targets)
    inverse = geometry.Laplacian(count, weights[None]).inverse[0]
    ranks, minima = _by_subsets(pulls / weights[0]) if even else _by_orders(pulls, inverse)
    # Once the order is known, one Guttman transform gives the best places.
    pull = (np.sign(ranks[:, None] - ranks) * pulls).sum(axis=1)
    x = starts.with_signs(pull[None] @ inverse)
    stress = np.sqrt(np.mean(weights * (targets - geometry.distances(x[None])[0]) ** 2))

    found = (
        findings.asymmetric(specification.symmetry, exact=True),
        findings.of_similarities(pairs, specification.symmetry),
        findings.unconnected(Dist(weights), labels),
    )
    warn_of(filter(None, found))
    return LineResult(
        delta=pairs,
        conf=pd.Series(x[0], labels),
        stress=float(stress),
        weightmat=frozen_dist(weights, labels),
        npermtot=factorial(count),
        npermscale=minima,
        nobj=count,
        call=call,
        _specification=specification,
    )


@fitted_by(_fit)
def uniscale(delta: Any, weightmat: Any = None, verbose: bool = True) -> LineSpecification:
    """Scaling in one dimension, with the lowest stress of all orders of the objects.

    Parameters
    ----------
    delta, weightmat
        As for `mds`. The limit is 20 objects, or 10 with unequal weights or missing pairs. An
        asymmetric table gives the means of its triangles.
    verbose : bool
        It has no effect.

    Returns
    -------
    LineResult

    References
    ----------
    The help page of ``uniscale`` in R's smacof package, which follows Mair and de Leeuw (2015),
    Unidimensional Scaling.

    Examples
    --------
    >>> uniscale([1.0, 3.0, 2.0]).conf.round(3).tolist()
    [-0.617, -0.154, 0.772]
    """
    options.flag("verbose", verbose)
    shape: Any = getattr(delta, "shape", (1,))
    count = dist.objects_in(shape[0]) if len(shape) == 1 else min(shape, default=0)
    _check_size(count, MAX_OBJECTS)
    pairs, symmetry = inputs.dissimilarities(delta, exact=True)
    return LineSpecification(pairs, inputs.pair_weights(weightmat, pairs), symmetry)


def _check_size(count: int, most: int) -> None:
    if count > most:
        raise PyhomalsError(
            f"There are {count:,} objects. uniscale takes {MAX_OBJECTS}, or {MAX_WEIGHTED} "
            "with unequal weights or missing pairs. For more, mds(ndim=1, "
            + EXACT
            + ") searches for the best."
        )


def _by_subsets(table: Floats) -> tuple[Ints, int]:
    """The ranks of the best order, and the number of orders in which the places rise.

    An object's place depends only on the set of those before it, and the best order has the largest
    sum of squared places. So the best order of each set follows from those of the smaller ones.
    """
    count = len(table)
    bits, sizes = 1 << np.arange(count), np.zeros(1, np.int8)
    for _ in range(count):
        sizes = np.append(sizes, sizes + 1)
    best = np.full(len(sizes), -1.0)
    last = np.zeros(len(sizes), np.int8)
    slot = np.zeros(len(sizes), int)
    sets, best[0] = np.zeros(1, int), 0
    # For each set and each last object, the orders of the set whose places rise.
    ways = np.zeros((1, count), np.int64)
    for size in range(count):
        inside = (sets[:, None] & bits) > 0
        places = inside @ (2 * table) - table.sum(axis=0)
        larger = np.flatnonzero(sizes == size + 1)
        slot[larger], more = np.arange(len(larger)), np.zeros((len(larger), count), np.int64)
        reached: Any = ways.any(axis=1) | (size == 0)
        for new in range(count):
            rows = np.flatnonzero(~inside[:, new])
            grown, value = sets[rows] | bits[new], best[sets[rows]] + places[rows, new] ** 2
            better = value > best[grown] * (1 + _APART)
            best[grown[better]], last[grown[better]] = value[better], new
            grown, rows = grown[reached[rows]], rows[reached[rows]]
            lower = places[rows] < places[rows, new, None] - _APART
            more[slot[grown], new] = np.einsum("ij,ij->i", ways[rows], lower) + (size == 0)
        sets, ways = larger, more
    ranks, left = np.zeros(count, int), len(sizes) - 1
    for rank in reversed(range(count)):
        ranks[last[left]], left = rank, left ^ bits[last[left]]
    return ranks, int(ways.sum())


def _by_orders(pulls: Floats, inverse: Floats) -> tuple[Ints, int]:
    """The best order along a line for unequal weights, found by trying every order."""
    count, best, minima = len(pulls), (-1.0, np.zeros(0, int)), 0
    free = min(count, _IN_ONE_BATCH)
    tails = np.array(list(permutations(range(free))))
    before = tails[:, :, None] > tails[:, None, :]
    for head in permutations(range(count), count - free):
        rest = np.setdiff1d(np.arange(count), head)
        ranks = np.empty((len(tails), count), int)
        ranks[:, list(head)], ranks[:, rest] = np.arange(len(head)), tails + len(head)
        sums = np.tile((np.sign(ranks[0, :, None] - ranks[0]) * pulls).sum(axis=1), (len(tails), 1))
        inner = np.einsum("kij,ij->ki", before, 2 * pulls[np.ix_(rest, rest)])
        sums[:, rest] += inner - inner[0]
        places, rising = sums @ inverse, np.empty((len(tails), count))
        np.put_along_axis(rising, ranks, places, axis=1)
        minima += int((np.diff(rising) > _APART).all(axis=1).sum())
        values = (places * sums).sum(axis=1)
        if values.max() > best[0] * (1 + _APART):
            best = values.max(), ranks[values.argmax()]
    return best[1], minima
