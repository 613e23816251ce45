"""From the arguments of the smacof functions to a checked specification."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from pyhomals.categorical.controls import HC_DEFAULTS, NestedControls, from_dict
from pyhomals.categorical.data import WeightedData, weighted_data
from pyhomals.categorical.updates import FREE, ORTHONORMAL
from pyhomals.core import options
from pyhomals.core.arrays import Ints
from pyhomals.core.control import Control, checked_control


@dataclass(frozen=True)
class SmacofSettings:
    """All but the data, which a result keeps so that it can be run again.

    Attributes
    ----------
    model : "homogeneity", "voronoi", "centroid" or "circle"
    ranks : those of each variable's category points, if `yform` gave any
    penalty : that of `voronoi`, which fits its model by a method of its own
    """

    model: str
    ndim: int
    controls: NestedControls = field(default_factory=NestedControls)
    norm: int = FREE
    ranks: Ints | None = None
    exact: bool = False
    seed: int | None = None
    penalty: float | None = None


@dataclass(frozen=True)
class SmacofSpecification:
    data: WeightedData
    settings: SmacofSettings


def specified(
    data: Any, wmat: Any, settings: SmacofSettings, yform: Any = None
) -> SmacofSpecification:
    settings = replace(
        settings,
        ndim=options.dimensions(settings.ndim),
        exact=options.flag("exact", settings.exact),
    )
    weighted = weighted_data(data, wmat, settings.exact or settings.penalty is not None)
    ranks = None if yform is None else checked_ranks(yform, weighted, settings.ndim)
    return SmacofSpecification(weighted, replace(settings, ranks=ranks))


def checked_norm(xnorm: Any, model: str) -> int:
    """The checked `xnorm`. With centroids or circles, every norm means the orthonormal one."""
    norm = int(xnorm) if options.is_flag(xnorm) else options.whole_number("xnorm", xnorm, 0, 2)
    return ORTHONORMAL if norm and model != "voronoi" else norm


def checked_ranks(yform: Any, weighted: WeightedData, ndim: int) -> Ints:
    """No rank is above the number of categories, which never restricts them."""
    names = [variable.name for variable in weighted.variables]
    ranks = []
    for variable, given in zip(
        weighted.variables, options.per_variable("yform", yform, names, None), strict=True
    ):
        argument = f"yform, the rank of {variable.name!r} in ndim={ndim} dimensions,"
        rank = ndim if given is None else options.whole_number(argument, given, 1, ndim)
        ranks.append(min(rank, variable.size))
    return np.array(ranks, dtype=np.int64)


def released_settings(model: str, data: WeightedData, kept: dict[str, Any]) -> SmacofSettings:
    """The settings, rebuilt from the arguments that a pickle of format 2 holds."""
    ndim, yform, controls = int(kept["ndim"]), kept.get("yform"), NestedControls()
    if model == "centroid":
        controls = NestedControls(*(from_dict(name, kept[name]) for name in HC_DEFAULTS))
    elif "xitmax" in kept:
        prefixes = ["", "k", "x", "j"] if model == "circle" else ["", "k", "x"]
        spelt = ([kept[prefix + name] for name in Control._fields] for prefix in prefixes)
        controls = NestedControls(*(checked_control(*values) for values in spelt))
    norm = checked_norm(kept.get("xnorm", 0), model)
    ranks = None if yform is None else checked_ranks(yform, data, ndim)
    rest = bool(kept.get("exact")), kept.get("seed"), kept.get("penalty")
    return SmacofSettings(model, ndim, controls, norm, ranks, *rest)
