"""From the arguments of `smacofIndDiff` and its two short forms to a checked specification."""

from dataclasses import dataclass
from typing import Any, ClassVar

from pyhomals.proximities.individual.sources import Sources, checked_sources
from pyhomals.proximities.mds.specification import Iteration, TableSpecification, checked_table
from pyhomals.proximities.solver.transformations import Allowed


@dataclass(frozen=True, eq=False)
class IndividualSpecification(TableSpecification):
    """Its `delta` is the first of its `sources`."""

    sources: Sources
    constraint: str

    function: ClassVar[str] = "smacofIndDiff"

    def arguments(self) -> dict[str, Any]:
        weights = self.sources.weights
        return {
            **super().arguments(),
            "delta": self.sources.by_source(self.sources.tables),
            "weightmat": None if weights is None else self.sources.by_source(weights),
            "constraint": self.constraint,
        }


class IndscalSpecification(IndividualSpecification):
    function = "indscal"


class IdioscalSpecification(IndividualSpecification):
    function = "idioscal"


def checked_fields(
    delta: Any, weightmat: Any, ndim: Any, init: Any, allowed: Allowed, iteration: Iteration
) -> dict[str, Any]:
    """Those of an `IndividualSpecification`, but for its constraint."""
    sources = checked_sources(delta, weightmat, allowed.exact)
    first = checked_table(sources.tables[0], None, ndim, init, allowed, iteration)
    return {**first, "sources": sources}
