"""The fields of Gifi's fits: from R's objects to labelled results, and back."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats, consecutive_slices
from pyhomals.core.errors import PyhomalsError
from pyhomals.core.results import dimension_labels
from pyhomals.core.rvalues import RValue, r_matrix, r_value, r_vector
from pyhomals.gifi import GifiHomalsResult, MoralsResult, PrincalsResult
from pyhomals.gifi.component_results import function_labels
from pyhomals.r.calls import with_fields
from pyhomals.splines.fitted import Transformed, copy_index
from pyhomals.splines.spaces import Space, Term


def matrix(value: RValue, rows: int) -> Floats:
    """A vector, a matrix, a data frame, or a list of matrices side by side."""
    if isinstance(value.values, list):
        return np.hstack([matrix(each, rows) for each in value.values])
    return value.array().reshape(rows, -1)


def listed_copies(obj: RValue) -> list[int] | None:
    """Each variable's copies, where R's `transform` is a list by variable."""
    transform, rows = obj["transform"].values, len(obj["objectscores"].array())
    return [len(each.values) // rows for each in transform] if isinstance(transform, list) else None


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


def components(obj: RValue, terms: list[Term], common: dict[str, Any], listed: bool) -> Any:
    """A fit of homals, or of princals, whose `transform` is by variable if `listed`."""
    frame, scores = common["data"], obj["objectscores"].array()
    names, dimensions = frame.columns, dimension_labels(scores.shape[1])
    is_homals, spaces = "homals" in obj.texts("class"), [Space(term, True) for term in terms]
    if is_homals:
        weights = np.vstack([each.array() for each in obj["weights"].values])
        loadings = matrix(obj["loadings"], len(dimensions)).T
    else:
        weights, loadings = obj["weights"].array(), obj["loadings"].array()
    copies = listed_copies(obj) or _supported_copies(spaces)
    parts = parts_of(spaces, copies, matrix(obj["transform"], len(frame)), weights)
    labels, quantifications = copy_index(parts), {}
    for space, name, own in zip(spaces, names, obj["quantifications"].values, strict=True):
        values, rows = own.array().reshape(-1, len(dimensions)), function_labels(space, frame.index)
        quantifications[name] = pd.DataFrame(
            values, rows if len(rows) == len(values) else None, dimensions
        )
    fields = {
        **common,
        **_shared(obj, parts, frame.index),
        "evals": obj["evals"].array(),
        "quantifications": quantifications,
        "dmeasures": {
            name: pd.DataFrame(own.array(), dimensions, dimensions)
            for name, own in zip(names, obj["dmeasures"].values, strict=True)
        },
        "lambda_": pd.DataFrame(obj["lambda"].array(), dimensions, dimensions),
        "ndim": len(dimensions),
        "knots": {name: own.array() for name, own in zip(names, obj["knots"].values, strict=True)},
        "degrees": pd.Series(obj["degrees"].array().astype(int), names),
        "ordinal": pd.Series(obj["ordinal"].array().astype(bool), names),
        "exact": False,
    }
    stacked: dict[str, Any] = {
        "weights": pd.DataFrame(weights, labels, dimensions),
        "loadings": pd.DataFrame(loadings, labels, dimensions),
    }
    fit: Any
    if is_homals:
        spans = dict(zip(names, consecutive_slices(copies), strict=True))
        fit = GifiHomalsResult(
            **fields,
            weights={name: stacked["weights"].iloc[span] for name, span in spans.items()},
            loadings={name: stacked["loadings"].iloc[span].T for name, span in spans.items()},
        )
    else:
        fit = PrincalsResult(**fields, **stacked, _by_variable=listed)
    lazy = {
        name: pd.DataFrame(matrix(obj[name], len(frame)), frame.index, names)
        for name in ("scoremat", "datanum")
    }
    return with_fields(fit, **lazy)


def regression(obj: RValue, terms: list[Term], common: dict[str, Any]) -> MoralsResult:
    index, spaces = common["data"].index, [Space(term, True) for term in terms]
    sides, scores = (
        [matrix(obj[name], len(index)) for name in ("xhat", "yhat")],
        matrix(obj["objectscores"], len(index)),
    )
    weights = np.vstack([np.linalg.lstsq(side, scores, rcond=None)[0] for side in sides])
    parts = parts_of(spaces, _supported_copies(spaces), np.hstack(sides), weights)
    fields = {**common, **_shared(obj, parts, index), "smc": obj["smc"].item()}
    for side, own in {"x": parts[:-1], "y": parts[-1:]}.items():
        names = [part.name for part in own]
        fields[f"{side}knots"] = {
            name: each.array() for name, each in zip(names, obj[f"{side}knots"].values, strict=True)
        }
        fields[f"{side}ordinal"] = pd.Series(obj[f"{side}ordinal"].array().astype(bool), names)
    fit = MoralsResult(**fields, beta=pd.Series(obj["beta"].array(), copy_index(parts[:-1])))
    return with_fields(
        fit, **{name: pd.Series(obj[name].array(), index) for name in ("ypred", "yres")}
    )


def _shared(obj: RValue, parts: list[Transformed], index: pd.Index) -> dict[str, Any]:
    scores, labels = matrix(obj["objectscores"], len(index)), copy_index(parts)
    return {
        "objectscores": pd.DataFrame(scores, index, dimension_labels(scores.shape[1])),
        "rhat": pd.DataFrame(obj["rhat"].array(), labels, labels),
        "f": obj["f"].item(),
        "ntel": int(obj["ntel"].item()),
        "history": obj["f"].array(),
        "_parts": parts,
    }


def r_object(fit: Any, inputs: dict[str, pd.DataFrame]) -> RValue:
    """`inputs` are the tables of the R call that would give this fit."""
    classes: tuple[str, ...]
    if isinstance(fit, MoralsResult):
        names = (
            "rhat objectscores xhat yhat beta ypred yres smc ntel f xknots yknots yordinal xordinal"
        )
        data, classes = pd.concat([inputs["y"], inputs["x"]], axis=1), ("morals",)
    else:
        names = (
            "transform rhat evals objectscores scoremat quantifications dmeasures lambda weights "
        )
        names += "loadings ntel f datanum ndim knots degrees ordinal"
        data, classes = (
            inputs["data"],
            ("homals" if isinstance(fit, GifiHomalsResult) else "princals", "gifi"),
        )
    fields = {name: r_field(fit[name]) for name in names.split()}
    return r_value({**fields, "data": data.set_axis(fit.objectscores.index)}, {"class": classes})


def r_field(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: r_field(each) for name, each in value.items()}
    if isinstance(value, pd.DataFrame):
        return r_matrix(value)
    return r_vector(value) if isinstance(value, pd.Series) else value
