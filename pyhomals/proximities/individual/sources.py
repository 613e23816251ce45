"""Several tables of the same objects, checked and matched."""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np

from pyhomals.core.arrays import Floats
from pyhomals.core.containers import plain
from pyhomals.core.errors import PyhomalsError, listing
from pyhomals.core.limits import check_array_size
from pyhomals.proximities.input import inputs
from pyhomals.proximities.input.dist import Dist
from pyhomals.proximities.input.inputs import Symmetry


class Sources(NamedTuple):
    """Each table with its objects in the order of the first. `names` are those of a dict."""

    names: list[Hashable] | None
    tables: list[Dist]
    symmetries: list[Symmetry]
    weights: list[Dist] | None

    def by_source(self, items: Any) -> Any:
        return list(items) if self.names is None else dict(zip(self.names, items, strict=True))


def _listed(given: Any) -> dict[Hashable, Any] | None:
    """By name or by number from 1. None if it is one table."""
    if isinstance(given, Mapping):
        return dict(given)
    if getattr(given, "ndim", 0) == 3:
        # R has the sources last.
        given = np.asarray(given)
        first_is_source = given.shape[1] == given.shape[2] and (
            given.shape[0] != given.shape[1]
            or _asymmetry(given) <= _asymmetry(np.moveaxis(given, 2, 0))
        )
        return dict(enumerate(given if first_is_source else np.moveaxis(given, 2, 0), start=1))
    if isinstance(given, list | tuple) and (
        not given or hasattr(given[0], "shape") or np.ndim(given[0]) == 2
    ):
        return dict(enumerate(given, start=1))
    return None


def _asymmetry(tables: Floats) -> float:
    return float(np.nansum(np.abs(tables - tables.transpose(0, 2, 1))))


def checked_sources(delta: Any, weightmat: Any, exact: bool) -> Sources:
    delta, weightmat = plain(delta), plain(weightmat)
    listed = _listed(delta)
    given = {1: delta} if listed is None else listed
    if not given:
        raise PyhomalsError("delta has no sources.")
    tables: list[Dist] = []
    symmetries = []
    for name, own in given.items():
        inputs.check_shape(own, " with several sources")
        argument = f"source {name!r} of delta"
        pairs, symmetry = inputs.dissimilarities(own, exact, argument)
        check_array_size("The sources", 4 * len(given), len(pairs), "Fit fewer objects or sources.")
        tables.append(
            inputs.reordered(argument, pairs, tables[0], "the first") if tables else pairs
        )
        symmetries.append(symmetry)
    names = list(given) if isinstance(delta, Mapping) else None
    if weightmat is None:
        return Sources(names, tables, symmetries, None)
    own = _listed(weightmat)
    weights = dict.fromkeys(given, weightmat) if own is None else own
    by_name = isinstance(weightmat, Mapping) and names is not None
    if len(weights) != len(given) or (by_name and weights.keys() != given.keys()):
        raise PyhomalsError(
            f"weightmat must be one table, or one for each source: {listing(given)}."
        )
    ordered = [weights[name] for name in (given if by_name else weights)]
    checked: Any = [
        inputs.pair_weights(each, table, f"weightmat of source {name!r}")
        for name, each, table in zip(given, ordered, tables, strict=True)
    ]
    return Sources(names, tables, symmetries, checked)
