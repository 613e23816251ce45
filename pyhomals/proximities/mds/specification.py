"""From the arguments of `mds` to a checked specification, which the other models extend."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.control import Control
from pyhomals.core.errors import PyhomalsError, unsupported_dimensions
from pyhomals.proximities.input import dist, inputs
from pyhomals.proximities.input.dist import Dist
from pyhomals.proximities.input.inputs import Symmetry
from pyhomals.proximities.results.base import ProximitySpecification
from pyhomals.proximities.solver import starts
from pyhomals.proximities.solver.stress import Step, Stress, doubled, guttman
from pyhomals.proximities.solver.transformations import Allowed
from pyhomals.rcompat.stream import RStream, checked_seed, seed_or_any
from pyhomals.scaling.search import Effort, checked_effort

# The limit of a search where the user has set none.
_MOST_ITERATIONS = 100_000


@dataclass(frozen=True)
class Iteration:
    """How a fit iterates. As in R, a control's `itmax` of 0 sets no limit."""

    control: Control
    relax: bool = False
    modulus: int = 1
    n_init: int = 1
    seed: int | None = None


def checked_limits(itmax: Any, eps: Any, verbose: Any) -> Control:
    return Control(
        options.whole_number("itmax", itmax, 0),
        options.tolerance("eps", eps),
        options.flag("verbose", verbose),
    )


def checked_iteration(
    control: Control, relax: Any, modulus: Any, n_init: Any, seed: Any, exact: bool
) -> Iteration:
    return Iteration(
        control,
        options.flag("relax", relax),
        options.whole_number("modulus", modulus, 1),
        checked_effort(n_init, exact).n_init,
        None if seed is None else checked_seed(seed),
    )


@dataclass(frozen=True, eq=False)
class TableSpecification(ProximitySpecification):
    """A model of one table of dissimilarities.

    Attributes
    ----------
    start : "torgerson", "random", or the points (p, n)
    seed : the user's; or one that was drawn, if the start is random; or else None
    """

    delta: Dist
    symmetry: Symmetry
    weights: Dist | None
    ndim: int
    allowed: Allowed
    start: Any
    iteration: Iteration
    seed: int | None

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
    def control(self) -> Control:
        return self.iteration.control

    @property
    def effort(self) -> Effort:
        """A search without a seed always draws the same numbers."""
        return Effort(self.iteration.n_init, (self.seed or 0) % 2**32)

    @property
    def limited(self) -> Control:
        """For a search, which is silent and always has a limit."""
        return self.control._replace(itmax=self.control.itmax or _MOST_ITERATIONS, verbose=False)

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
        return doubled if self.iteration.relax and not self.exact else guttman

    def stress(self, values: Floats | None = None) -> Stress:
        """Of its own dissimilarities, or of a batch of others."""
        weights = None if self.weights is None else np.asarray(self.weights)[None]
        own = np.asarray(self.delta)[None] if values is None else values
        return Stress.of(own, weights, self.allowed)

    def starts(self, values: Floats, stream: RStream | None = None) -> Floats:
        """(members, p, n), for a batch of tables."""
        shape = len(values), self.ndim, self.count
        if self.is_random:
            uniform = (stream or RStream(self.seed or 0)).runif(int(np.prod(shape)))
            return 2 * uniform.reshape(shape) - 1
        if isinstance(self.start, str):
            return starts.classical(values, self.ndim)
        return np.broadcast_to(self.start, shape).copy()

    def redrawn(self, stream: RStream) -> Any:
        """The start that R takes when it runs the call again, with its stream gone on."""
        return (
            self.starts(np.asarray(self.delta)[None], stream)[0] if self.is_random else self.start
        )

    def arguments(self) -> dict[str, Any]:
        """They include some that its own function may lack."""
        return {
            "delta": self.delta,
            "ndim": self.ndim,
            "weightmat": self.weights,
            "init": self.start if isinstance(self.start, str) else self.start.T,
            **self.allowed.arguments(),
            **self.control._asdict(),
            "relax": self.iteration.relax,
            "modulus": self.iteration.modulus,
            "n_init": self.iteration.n_init,
            "seed": self.seed,
        }


@dataclass(frozen=True, eq=False)
class MdsSpecification(TableSpecification):
    principal: bool = False

    function: ClassVar[str] = "mds"

    def arguments(self) -> dict[str, Any]:
        return {**super().arguments(), "principal": self.principal}


class GivenMapSpecification(TableSpecification):
    """Its `start` is the map, which is only rescaled."""

    function = "stress0"


def checked_table(
    delta: Any, weightmat: Any, ndim: Any, init: Any, allowed: Allowed, iteration: Iteration
) -> dict[str, Any]:
    """The fields of a `TableSpecification`."""
    if allowed.type != "ratio" or weightmat is not None:
        inputs.check_shape(delta, " for this type or with weights")
    pairs, symmetry = inputs.dissimilarities(delta, allowed.exact)
    if np.isnan(pairs.sum()):
        inputs.check_shape(pairs, " with missing values")
    ndim = checked_dimensions_of(ndim, dist.objects_in(len(pairs)))
    weights = inputs.pair_weights(weightmat, pairs)
    start = checked_start(init, pairs, ndim)
    is_random = isinstance(start, str) and start == "random"
    seed = seed_or_any(iteration.seed) if is_random else iteration.seed
    return vars(TableSpecification(pairs, symmetry, weights, ndim, allowed, start, iteration, seed))


def checked_dimensions_of(ndim: Any, count: int, argument: str = "ndim") -> int:
    checked = options.dimensions(ndim, argument)
    if checked >= count:
        raise unsupported_dimensions(checked, count - 1, f"there are {count} objects")
    return checked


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
