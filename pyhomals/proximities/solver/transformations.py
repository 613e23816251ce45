"""The disparities that a type allows: the projection of distances on them, for a batch.

Arrays are (members, pairs), and one with a single member serves all. A missing pair gets 0.
"""

from abc import ABC, abstractmethod
from copy import copy
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy

from pyhomals.algebra.cones import by_group_and_value, increasing_rows
from pyhomals.core import options
from pyhomals.core.arrays import Flags, Floats, Ints
from pyhomals.core.limits import check_array_size
from pyhomals.proximities.input.dist import FEW_OBJECTS
from pyhomals.proximities.input.inputs import choice

TYPES = ("ratio", "interval", "ordinal", "mspline")
TIES = ("primary", "secondary", "tertiary")
# R takes a tie block that weighs no more than this to have the mean 0.
LIGHT = 1e-10
# The regressions need positive weights. Beside the largest, this is as good as none.
_NEXT_TO_NOTHING = 1e-100
_LONG = FEW_OBJECTS * (FEW_OBJECTS - 1) // 2
# So few distinct values may barely fix a spline, whose normal equations then lose their digits.
_FEW_BLOCKS = 200


class Allowed(NamedTuple):
    """A type and its options.

    Besides `TYPES` there are "spline", which need not rise, and "nominal".
    """

    type: str = "ratio"
    ties: str = "primary"
    degree: int = 2
    knots: int = 2
    intercept: bool = True
    exact: bool = False

    @property
    def spline_size(self) -> int:
        """The number of a spline's functions, with its intercept."""
        return self.degree + self.knots + 1

    def arguments(self, prefix: str = "") -> dict[str, Any]:
        """The arguments with which a public function asks for this transformation."""
        own = {
            "type": self.type,
            "ties": self.ties,
            "spline_degree": self.degree,
            "spline_intKnots": self.knots,
        }
        return {**{prefix + name: value for name, value in own.items()}, "exact": self.exact}

    @property
    def by_blocks(self) -> bool:
        """Whether it looks only at the means of the tie blocks."""
        return self.type != "ratio" and (self.type, self.ties) != ("ordinal", "primary")


def checked_allowed(
    type: Any,
    ties: Any,
    degree: Any,
    knots: Any,
    exact: Any,
    intercept: bool = True,
    prefix: str = "",
) -> Allowed:
    """The checked type of transformation. In R, only `mds` and `unfolding` have an `intercept`."""
    exact = options.flag("exact", exact)
    return Allowed(
        choice(f"{prefix}type", type, TYPES + (("spline",) if prefix else ())),
        choice(f"{prefix}ties", ties, TIES),
        options.whole_number(f"{prefix}spline_degree", degree, 1, 20),
        options.whole_number(f"{prefix}spline_intKnots", knots, 0, 100),
        intercept or exact,
        exact,
    )


def pick(values: Floats, order: Ints) -> Floats:
    if len(order) == 1:
        return values.take(order[0], axis=1)
    return values.take(order + values.shape[1] * np.arange(len(values))[:, None])


class TieBlocks:
    """The order in which the values rise, missing ones last, and their tie blocks in it."""

    def __init__(self, values: Floats) -> None:
        self.order = np.argsort(values, axis=1)
        rising = pick(values, self.order)
        self.seen = ~np.isnan(rising)
        steps = (rising[:, 1:] != rising[:, :-1]) & self.seen[:, :-1]
        self.groups = np.zeros(values.shape, dtype=np.intp)
        np.cumsum(steps, axis=1, out=self.groups[:, 1:])

    @cached_property
    def of_items(self) -> Ints:
        """The block of each value, in their own order."""
        found = np.empty_like(self.groups)
        np.put_along_axis(found, self.order, self.groups, axis=1)
        return found


def block_sums(blocks: Ints, values: Floats) -> Floats:
    count, width = max(len(blocks), len(values)), int(blocks.max()) + 1
    cells = blocks if count == 1 else blocks + width * np.arange(count)[:, None]
    spread = np.broadcast_to(values, cells.shape).ravel()
    return np.bincount(cells.ravel(), spread, count * width).reshape(count, width).astype(float)


def light_items(values: Floats, weights: Floats | None) -> Flags | None:
    """Which items are in a tie block that has weight, but so little that R overlooks it."""
    if weights is None or not ((weights > 0) & (weights <= LIGHT)).any():
        return None
    blocks = TieBlocks(values).of_items
    masses = np.take_along_axis(block_sums(blocks, weights), blocks, axis=1)
    light = (masses > 0) & (masses <= LIGHT) & ~np.isnan(values)
    return light if light.any() else None


class Transformation(ABC):
    """`weights` are those of the pairs that are not missing."""

    def __init__(self, values: Floats, weights: Floats | None, allowed: Allowed) -> None:
        gaps = np.isnan(values) if np.isnan(values.sum()) else None
        self.allowed, self.present = allowed, None if gaps is None else ~gaps
        self.weights = weights
        if self.present is not None:
            self.weights = self.present * (1.0 if weights is None else weights)
        overlooked = allowed.by_blocks and not allowed.exact
        self.light = light_items(values, weights) if overlooked else None

    @abstractmethod
    def fitted(self, target: Floats) -> Floats:
        """The allowed vectors nearest to the target."""

    def take(self, members: Ints) -> "Transformation":
        fewer = copy(self)
        for name, array in vars(self).items():
            if isinstance(array, np.ndarray) and len(array) > 1:
                setattr(fewer, name, array[members])
        return fewer

    def _as_r_sees(self, target: Floats) -> Floats:
        return target if self.light is None else target * ~self.light

    def _without_gaps(self, fitted: Floats) -> Floats:
        return fitted if self.present is None else fitted * self.present


def positive(weights: Floats) -> Floats:
    return (weights / weights.max(axis=1, keepdims=True).clip(1e-300)).clip(_NEXT_TO_NOTHING)


class Fixed(Transformation):
    """The ratio type, whose only freedom is the scale."""

    def __init__(self, values: Floats, weights: Floats | None, allowed: Allowed) -> None:
        super().__init__(values, weights, allowed)
        self.values = values if self.present is None else np.nan_to_num(values)

    def fitted(self, target: Floats) -> Floats:
        return self.values


class InBasis(Transformation):
    """A line or a spline. A monotone spline has no negative coefficient."""

    def __init__(self, values: Floats, weights: Floats | None, allowed: Allowed) -> None:
        super().__init__(values, weights, allowed)
        self.blocks: Ints | None = None
        if allowed.type == "interval":
            shifted = values - np.nanmin(values, axis=1, keepdims=True)
            basis = np.stack([np.ones_like(values), shifted], axis=1)
        else:
            basis, self.blocks = _spline_bases(values, allowed)
        self.basis = basis if self.present is None else np.nan_to_num(basis) * self.present[:, None]
        weighted = self.basis if self.weights is None else self.basis * self.weights[:, None]
        if self.blocks is None:
            self._factor_normal_equations(weighted)
        else:
            self._merge_ties(self.blocks, weighted)

    def _merge_ties(self, blocks: Ints, weighted: Floats) -> None:
        masses = block_sums(blocks, np.ones(blocks.shape) if self.weights is None else self.weights)
        self.roots = np.sqrt(np.where(masses > 0, masses, 1))
        sums = [block_sums(blocks, one) for one in weighted.transpose(1, 0, 2)]
        self.design = np.stack(sums, axis=2) / self.roots[:, :, None]

    def _factor_normal_equations(self, weighted: Floats) -> None:
        gram = weighted @ self.basis.transpose(0, 2, 1)
        lengths = np.sqrt(gram.diagonal(axis1=1, axis2=2))[:, None]
        lengths = np.where(lengths > 0, lengths, 1)
        sizes, axes = np.linalg.eigh(gram / lengths / lengths.transpose(0, 2, 1))
        kept = sizes > 1e-13
        roots = np.sqrt(np.where(kept, sizes, 1))[:, :, None]
        # With G = R'R, the coefficients b make |Rb - whitener B'W target| least.
        self.factor = kept[:, :, None] * roots * axes.transpose(0, 2, 1) * lengths
        self.whitener = kept[:, :, None] / roots * axes.transpose(0, 2, 1) / lengths

    def coefficients(self, target: Floats) -> Floats:
        target = self._as_r_sees(target)
        weighted = target if self.weights is None else target * self.weights
        if self.blocks is not None:
            sums = block_sums(self.blocks, weighted)
            used = slice(sums.shape[1])
            return _not_negative(self.design[:, used], sums / self.roots[:, used])
        along = self.whitener @ (self.basis @ weighted[:, :, None])
        if self.allowed.type == "mspline":
            return _not_negative(self.factor, along[:, :, 0])
        return (self.whitener.transpose(0, 2, 1) @ along)[:, :, 0]

    def fitted(self, target: Floats) -> Floats:
        return (self.coefficients(target)[:, None] @ self.basis)[:, 0]


def _not_negative(designs: Floats, targets: Floats) -> Floats:
    """The least-squares coefficients of each target. One design may serve them all."""
    nnls, count = scipy.optimize.nnls, len(designs)
    return np.array(
        [nnls(designs[at % count], own, maxiter=1000)[0] for at, own in enumerate(targets)]
    )


def spline_knots(distinct: Floats, allowed: Allowed) -> Floats:
    """The two ends, and between them quantiles of the distinct values."""
    shares = np.linspace(0, 1, allowed.knots + 2)
    return np.quantile(distinct, shares, method="weibull")


def i_splines(distinct: Floats, allowed: Allowed) -> Floats:
    """(functions, values): 1, and then the sums of the later B-splines, each rising from 0 to 1."""
    knots, degree = spline_knots(distinct, allowed), allowed.degree
    basis = np.zeros((allowed.spline_size, len(distinct)))
    if len(distinct) == 1:
        return basis + 1
    inner = knots[(knots > knots[0]) & (knots < knots[-1])]
    sequence = np.concatenate([knots[:1].repeat(degree + 1), inner, knots[-1:].repeat(degree + 1)])
    functions = len(inner) + degree + 1
    spline = scipy.interpolate.BSpline(sequence, np.tri(functions), degree)
    basis[:functions] = spline(distinct).T
    return basis


def _spline_bases(values: Floats, allowed: Allowed) -> tuple[Floats, Ints | None]:
    """The spline bases, and each value's tie block if there are few.

    A gap is in the first block.
    """
    check_array_size("The spline basis", values.size, allowed.spline_size, "Use fewer knots.")
    first = 0 if allowed.intercept else 1
    bases = np.zeros((len(values), allowed.spline_size - first, values.shape[1]))
    blocks = np.zeros(values.shape, np.intp)
    for own, basis, places in zip(values, bases, blocks, strict=True):
        seen = ~np.isnan(own)
        distinct, places[seen] = np.unique(own[seen], return_inverse=True)
        basis[:, seen] = i_splines(distinct, allowed)[first:, places[seen]]
    return bases, blocks if allowed.type == "mspline" and blocks.max() < _FEW_BLOCKS else None


class ByBlocks(Transformation):
    """Secondary and tertiary ties, and the nominal type."""

    def __init__(self, values: Floats, weights: Floats | None, allowed: Allowed) -> None:
        super().__init__(values, weights, allowed)
        self.blocks = TieBlocks(values).of_items
        self.masses = block_sums(
            self.blocks, np.ones_like(values) if self.weights is None else self.weights
        )

    def fitted(self, target: Floats) -> Floats:
        seen = self._as_r_sees(target)
        sums = block_sums(self.blocks, seen if self.weights is None else seen * self.weights)
        masses = self.masses[:, : sums.shape[1]]
        means = sums / np.where(masses > 0, masses, 1)
        rising = self.allowed.type == "ordinal"
        levels = increasing_rows(means, positive(masses)) if rising else means
        if self.allowed.ties == "tertiary":
            return self._without_gaps(target + pick(levels - means, self.blocks))
        return self._without_gaps(pick(levels, self.blocks))


class InOrder(Transformation):
    """Primary ties, which may take any order."""

    def __init__(self, values: Floats, weights: Floats | None, allowed: Allowed) -> None:
        super().__init__(values, weights, allowed)
        blocks = TieBlocks(values)
        self.order, self.groups = blocks.order, blocks.groups
        self.tied = bool(self.groups[:, -1].min() + 1 < values.shape[1])
        self.masses = None if self.weights is None else positive(self.weights)
        self._long: dict[int, Any] = {}

    def fitted(self, target: Floats) -> Floats:
        if target.shape[1] > _LONG:
            each = [self._regression(at).fitted(own) for at, own in enumerate(target)]
            return each[0][None] if len(each) == 1 else np.array(each)
        order = self.order
        rows = target.shape[1] * np.arange(len(target))[:, None]
        places = order + rows
        if self.tied:
            keys = by_group_and_value(self.groups, target.take(places))
            places = places.take(np.argsort(keys, axis=1) + rows)
        masses = (
            None if self.masses is None else np.broadcast_to(self.masses, target.shape).take(places)
        )
        found = np.empty(target.size)
        found[places] = increasing_rows(target.take(places), masses)
        return self._without_gaps(found.reshape(target.shape))

    def take(self, members: Ints) -> Transformation:
        fewer: Any = super().take(members)
        fewer._long = {at: self._long[old] for at, old in enumerate(members) if old in self._long}
        return fewer

    def _regression(self, member: int) -> Any:
        from pyhomals.proximities.solver.monotone import LongRegression

        if member not in self._long:
            own, size = member % len(self.order), self.order.shape[1]
            count = size if self.present is None else int(self.present[own].sum())
            masses = None if self.masses is None else self.masses[member % len(self.masses)]
            order, groups = self.order[own, :count], self.groups[own, :count]
            self._long[member] = LongRegression(order, groups, masses, size)
        return self._long[member]


def transformation(values: Floats, weights: Floats | None, allowed: Allowed) -> Transformation:
    kinds: dict[str, type[Transformation]] = {
        "ratio": Fixed,
        "ordinal": ByBlocks if allowed.by_blocks else InOrder,
        "nominal": ByBlocks,
    }
    return kinds.get(allowed.type, InBasis)(values, weights, allowed)


def r_name(allowed: Allowed) -> str:
    """The `trans` of a type."""
    return {"ratio": "none", "ordinal": f"ordinal{allowed.ties[0]}"}.get(allowed.type, allowed.type)
