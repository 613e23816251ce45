"""From the arguments of `mds` to a checked specification, which the other models extend."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.control import Control
from pyhomals.core.errors import PyhomalsError, unsupported_dimensions
from pyhomals.proximities import dist, inputs, starts
from pyhomals.proximities.dist import Dist
from pyhomals.proximities.inputs import Symmetry
from pyhomals.proximities.records import Given, checked
from pyhomals.proximities.stress import Step, Stress, doubled, guttman
from pyhomals.proximities.transformations import Allowed, checked_allowed
from pyhomals.rcompat.stream import RStream, seed_or_any
from pyhomals.scaling.search import Effort, checked_effort


@dataclass(frozen=True)
class MdsSpecification:
    """`start` is "torgerson", "random", or the points (p, n). A control's `itmax` of 0 is none."""

    delta: Dist
    symmetry: Symmetry
    weights: Dist | None
    ndim: int
    allowed: Allowed
    start: Any
    control: Control
    relax: bool
    seed: int
    effort: Effort

    @property
    def exact(self) -> bool:
        return self.allowed.exact

    @property
    def count(self) -> int:
        return dist.objects_in(len(self.delta))

    @property
    def is_random(self) -> bool:
        return isinstance(self.start, str) and self.start == "random"

    @property
    def limited(self) -> Control:
        """For a search, which is silent and always has a limit."""
        return self.control._replace(itmax=self.control.itmax or 100_000, verbose=False)

    @property
    def patient(self) -> Control:
        """For a search with restrictions, whose steps are short."""
        return self.limited._replace(itmax=10 * self.limited.itmax)

    @property
    def undivided(self) -> Control:
        """For the models in which R's `eps` is for the stress before it is divided."""
        return self.control._replace(eps=self.control.eps / len(self.delta))

    @property
    def step(self) -> Step:
        return doubled if self.relax and not self.exact else guttman

    def stress(self, values: Floats | None = None) -> Stress:
        """Of its own dissimilarities, or of a batch of others."""
        weights = None if self.weights is None else np.asarray(self.weights)[None]
        own = np.asarray(self.delta)[None] if values is None else values
        return Stress.of(own, weights, self.allowed)

    def starts(self, values: Floats, stream: RStream | None = None) -> Floats:
        """(members, p, n)."""
        shape = len(values), self.ndim, self.count
        if self.is_random:
            return 2 * (stream or RStream(self.seed)).runif(int(np.prod(shape))).reshape(shape) - 1
        if isinstance(self.start, str):
            return starts.classical(values, self.ndim)
        return np.broadcast_to(self.start, shape).copy()

    def given(self, **more: Any) -> Given:
        start = self.start if isinstance(self.start, str) else self.start.T
        types = {"type": self.allowed.type, "ties": self.allowed.ties}
        more = {"seed": self.seed} | more if self.is_random else more
        return checked(
            **{"delta": self.delta, "weightmat": self.weights, "init": start, **types, **more}
        )


def checked_dimensions_of(ndim: Any, count: int, argument: str = "ndim") -> int:
    if (ndim := options.dimensions(ndim, argument)) >= count:
        raise unsupported_dimensions(ndim, count - 1, f"there are {count} objects")
    return int(ndim)


def checked_limits(arguments: Mapping[str, Any]) -> Control:
    return Control(
        options.whole_number("itmax", arguments.get("itmax", 1000), 0),
        options.tolerance("eps", arguments.get("eps", 1e-6)),
        options.flag("verbose", arguments.get("verbose", False)),
    )


def checked_start(init: Any, delta: Dist, ndim: int) -> Any:
    if isinstance(init, str):
        return inputs.choice("init", init, ["torgerson", "random"])
    points = inputs.rows_like("init", init, dist.labels_of(delta), "delta").values
    if points.shape[1] != ndim:
        raise PyhomalsError(
            f"init has {points.shape[1]} columns, but the fit has {ndim} dimensions."
        )
    if not np.ptp(points, axis=0).any():
        raise PyhomalsError("init puts all objects at one point, from which no fit can start.")
    return np.ascontiguousarray(points.T)


def specified(arguments: Mapping[str, Any], intercept: bool = True) -> MdsSpecification:
    """From a function's arguments by name. One that it lacks has the default of `mds`."""
    get = arguments.get
    spline = get("spline_degree", 2), get("spline_intKnots", 2)
    allowed = checked_allowed(
        get("type"), get("ties", "primary"), *spline, get("exact", False), intercept
    )
    control = checked_limits(arguments)
    effort = checked_effort(get("n_init", 1), allowed.exact)
    options.whole_number("modulus", get("modulus", 1), 1)
    if allowed.type != "ratio" or get("weightmat") is not None:
        inputs.check_shape(arguments["delta"], " for this type or with weights")
    delta, symmetry = inputs.dissimilarities(arguments["delta"], allowed.exact)
    if np.isnan(delta.sum()):
        inputs.check_shape(delta, " with missing values")
    ndim = checked_dimensions_of(get("ndim", 2), dist.objects_in(len(delta)))
    weights = inputs.pair_weights(get("weightmat"), delta)
    start = checked_start(get("init", "torgerson"), delta, ndim)
    seed = seed_or_any(get("seed"))
    relax = options.flag("relax", get("relax", False))
    # A fit that draws its start records the seed, and must come out alike when it is given that.
    if get("seed") is not None or (isinstance(start, str) and start == "random"):
        effort = effort._replace(seed=seed % 2**32)
    return MdsSpecification(
        delta, symmetry, weights, ndim, allowed, start, control, relax, seed, effort
    )
