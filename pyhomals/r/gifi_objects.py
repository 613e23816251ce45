"""The fields of Gifi's fits: from R's objects to labelled results, and back."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats, consecutive_slices
from pyhomals.core.errors import PyhomalsError
from pyhomals.gifi import PrincalsResult
from pyhomals.gifi.fields import GifiFields, function_labels, specified_fields, stacked_fields
from pyhomals.gifi.fitting import by_variable, regression_result
from pyhomals.gifi.specification import GifiSpecification
from pyhomals.r.calls import with_fields
from pyhomals.rcompat.values import RValue, as_matrix, r_field, r_value
from pyhomals.results.base import dimension_labels
from pyhomals.scaling.fitted import Transformed, copy_index
from pyhomals.scaling.spaces import Space


def listed_copies(obj: RValue) -> list[int] | None:
    """Each variable's copies, where R's `transform` is a list by variable."""
    transform, rows = obj["transform"].values, len(obj["objectscores"].array())
    return [len(each.values) // rows for each in transform] if isinstance(transform, list) else None


def shows_earliest_defaults(obj: RValue, given: Sequence[str]) -> bool | None:
    """Whether what the call left out is as in Gifi 0.3-10. None if the object does not show it."""
    name = obj.texts("class")[0]
    if name == "morals":
        return None
    if "levels" in given:
        return False
    if name == "princals" and "degrees" not in given:
        return bool((obj["degrees"].array() == 2).any())
    if "missing" in given:
        return None
    rows = len(obj["objectscores"].array())
    scores, data = (as_matrix(obj[field], rows).T for field in ("scoremat", "datanum"))
    of_gaps = [own[np.isnan(values)] for own, values in zip(scores, data, strict=True)]
    # Only 0.3-10 gives each missing answer a value of its own.
    spreads = [np.ptp(own) for own in of_gaps if len(own) > 1]
    return bool(max(spreads) > 1e-9) if spreads else None


def _supported_copies(spaces: Sequence[Space]) -> list[int]:
    return [min(space.term.copies, space.dimension) for space in spaces]


def parts_of(
    spaces: Sequence[Space], copies: Sequence[int], by_row: Floats, weights: Floats
) -> list[Transformed]:
    """From the transformed data, (n, all copies), and the copies' weights."""
    if sum(copies) != by_row.shape[1]:
        raise PyhomalsError(
            f"R's fit has {by_row.shape[1]} transformed variables, and not {sum(copies)}."
        )
    parts = []
    for space, span in zip(spaces, consecutive_slices(copies), strict=True):
        by_cell = np.zeros((space.cells.size, span.stop - span.start))
        by_cell[space.cells.codes] = by_row[:, span]
        parts.append(Transformed(space.term, space.cells.codes, by_cell, weights[span]))
    return parts


def result(name: str, obj: RValue, specification: GifiSpecification, call: str) -> Any:
    """A fit of R's homals, princals or morals as ours."""
    spaces = [Space(term, True) for term in specification.terms]
    return (_regression if name == "morals" else _components)(obj, spaces, specification, call)


def _components(
    obj: RValue, spaces: list[Space], specification: GifiSpecification, call: str
) -> Any:
    frame, dimensions = specification.frame, dimension_labels(specification.ndim)
    names, is_homals = frame.columns, "homals" in obj.texts("class")
    if is_homals:
        weights = np.vstack([each.array() for each in obj["weights"].values])
        loadings = as_matrix(obj["loadings"], len(dimensions)).T
    else:
        weights, loadings = obj["weights"].array(), obj["loadings"].array()
    copies = listed_copies(obj) or _supported_copies(spaces)
    parts = parts_of(spaces, copies, as_matrix(obj["transform"], len(frame)), weights)
    quantifications = {}
    for space, name, own in zip(spaces, names, obj["quantifications"].values, strict=True):
        values, rows = own.array().reshape(-1, len(dimensions)), function_labels(space, frame.index)
        quantifications[name] = pd.DataFrame(
            values, rows if len(rows) == len(values) else None, dimensions
        )
    fields = {
        **specified_fields(specification),
        **_shared(obj, parts, specification, call),
        "evals": obj["evals"].array(),
        "quantifications": quantifications,
        "dmeasures": {
            name: pd.DataFrame(own.array(), dimensions, dimensions)
            for name, own in zip(names, obj["dmeasures"].values, strict=True)
        },
        "lambda_": pd.DataFrame(obj["lambda"].array(), dimensions, dimensions),
        "knots": {name: own.array() for name, own in zip(names, obj["knots"].values, strict=True)},
        "degrees": pd.Series(obj["degrees"].array().astype(int), names),
        "ordinal": pd.Series(obj["ordinal"].array().astype(bool), names),
    }
    lazy = {
        name: pd.DataFrame(as_matrix(obj[name], len(frame)), frame.index, names)
        for name in ("scoremat", "datanum")
    }
    if is_homals:
        return with_fields(by_variable(fields, weights, loadings), **lazy)
    stacked = stacked_fields(specification, copy_index(parts), weights, loadings)
    return with_fields(PrincalsResult(**fields, **stacked), **lazy)


def _regression(
    obj: RValue, spaces: list[Space], specification: GifiSpecification, call: str
) -> Any:
    index = specification.frame.index
    *sides, scores = (as_matrix(obj[name], len(index)) for name in ("xhat", "yhat", "objectscores"))
    weights = np.vstack([np.linalg.lstsq(side, scores, rcond=None)[0] for side in sides])
    parts = parts_of(spaces, _supported_copies(spaces), np.hstack(sides), weights)
    fields = _shared(obj, parts, specification, call)
    fit = regression_result(specification, fields, obj["beta"].array(), obj["smc"].item())
    # R's own, so that a comparison can find them different.
    own: dict[str, Any] = {name: pd.Series(obj[name].array(), index) for name in ("ypred", "yres")}
    for side, names in {"x": fit.xordinal.index, "y": fit.yordinal.index}.items():
        knots = (each.array() for each in obj[f"{side}knots"].values)
        own[f"{side}knots"] = dict(zip(names, knots, strict=True))
        own[f"{side}ordinal"] = pd.Series(obj[f"{side}ordinal"].array().astype(bool), names)
    return with_fields(fit, **own)


def _shared(
    obj: RValue, parts: list[Transformed], specification: GifiSpecification, call: str
) -> dict[str, Any]:
    index, labels = specification.frame.index, copy_index(parts)
    scores = as_matrix(obj["objectscores"], len(index))
    return {
        "objectscores": pd.DataFrame(scores, index, dimension_labels(scores.shape[1])),
        "rhat": pd.DataFrame(obj["rhat"].array(), labels, labels),
        "f": obj["f"].item(),
        "ntel": int(obj["ntel"].item()),
        "history": obj["f"].array(),
        "converged": obj["ntel"].item() < specification.run.control.itmax,
        "call": call,
        "_parts": parts,
    }


_FIELDS = {
    "morals": "rhat objectscores xhat yhat beta ypred yres smc ntel f xknots yknots yordinal "
    "xordinal",
    "gifi": "transform rhat evals objectscores scoremat quantifications dmeasures lambda weights "
    "loadings ntel f datanum ndim knots degrees ordinal",
}


def r_object(fit: GifiFields, inputs: dict[str, pd.DataFrame]) -> RValue:
    """`inputs` are the tables of the R call that would give this fit. `y` comes before `x`."""
    classes = ("morals",) if fit.r_function() == "morals" else (str(fit.r_function()), "gifi")
    data = pd.concat(list(inputs.values())[::-1], axis=1).set_axis(fit.objectscores.index)
    fields = {name: r_field(fit[name]) for name in _FIELDS[classes[-1]].split()}
    return r_value({**fields, "data": data}, {"class": classes, "r_version": fit.r_version})
