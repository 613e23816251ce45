"""The results of R's smacof package as R objects, and back. Each class names its R fields."""

from collections.abc import Sequence
from dataclasses import MISSING, fields
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats
from pyhomals.proximities.individual.result import IndividualResult
from pyhomals.proximities.input import dist
from pyhomals.proximities.input.dist import Dist
from pyhomals.proximities.mds.result import MdsResult
from pyhomals.proximities.other_models.asymmetry import DriftResult, SymmetricParts
from pyhomals.proximities.other_models.constrained import ConstrainedResult, FittedVariable
from pyhomals.proximities.other_models.gravity import GravityResult
from pyhomals.proximities.other_models.optimal_scaling import PreparedValues, TransformedValues
from pyhomals.proximities.other_models.sphere import SphereResult
from pyhomals.proximities.other_models.uniscale import LineResult
from pyhomals.proximities.other_models.vector_model import VectorResult
from pyhomals.proximities.overlays.biplot import BiplotResult
from pyhomals.proximities.overlays.circle import FittedCircle
from pyhomals.proximities.overlays.procrustes import ProcrustesResult
from pyhomals.proximities.results.base import ProximityResult
from pyhomals.proximities.results.r_forms import Form
from pyhomals.proximities.stability.bootstrap import BootmdsResult
from pyhomals.proximities.stability.ellipses import ConfidenceEllipses
from pyhomals.proximities.stability.jackknife import JackknifeResult
from pyhomals.proximities.stability.permutation import PermtestResult
from pyhomals.proximities.stability.random_starts import ExploredStarts
from pyhomals.proximities.unfolding.result import UnfoldingResult
from pyhomals.r.calls import with_fields
from pyhomals.rcompat.values import RValue, as_pandas, r_field, r_value, texts
from pyhomals.results.base import dimension_labels, python_name

# Every class that R's smacof package returns.
RESULTS: tuple[type[ProximityResult], ...] = (
    MdsResult,
    ConstrainedResult,
    SphereResult,
    IndividualResult,
    UnfoldingResult,
    LineResult,
    VectorResult,
    DriftResult,
    SymmetricParts,
    GravityResult,
    PreparedValues,
    FittedVariable,
    TransformedValues,
    ProcrustesResult,
    BiplotResult,
    FittedCircle,
    PermtestResult,
    BootmdsResult,
    JackknifeResult,
    ExploredStarts,
    ConfidenceEllipses,
)


def as_r(value: Any) -> Any:
    """What `r_value` takes, with tables as matrices. A result lacks only its call."""
    if isinstance(value, ProximityResult):
        parts = {name: as_r(value[name]) for name in value.r_fields.split()}
        if "lm" in value.r_class:
            parts["model"] = {"X": as_r(value["conf"])}
        return r_value(parts, {"class": value.r_class} if value.r_class else None)
    if isinstance(value, Dist):
        labels = dist.labels_of(value)
        marks = {"Size": len(labels), "Labels": texts(labels), "Diag": False, "Upper": False}
        return r_value(np.asarray(value), {**marks, "class": "dist"})
    if isinstance(value, dict):
        return {name: as_r(each) for name, each in value.items()}
    return [as_r(each) for each in value] if isinstance(value, list | tuple) else r_field(value)


def kind_of(value: RValue) -> type[ProximityResult] | None:
    """The result with this R class whose fields are nearest. A plain list must have them all."""
    names = set(value.texts("names")) - {"call", "class"}
    classes = tuple(value.texts("class"))
    misses = {
        kind: len(set(kind.r_fields.split()) ^ names) for kind in RESULTS if kind.r_class == classes
    }
    candidates = [kind for kind, count in misses.items() if classes or not count]
    return min(candidates, key=misses.__getitem__, default=None)


def result_of(value: RValue, kind: type[ProximityResult], **known: Any) -> Any:
    """`known` has the fields that R's object lacks."""
    present = {
        name: own
        for name in kind.r_fields.split()
        if (own := value.get(name)) is not None and name != "extvars"
    }
    if "lm" in kind.r_class:
        # The map of a biplot is the design of R's regression.
        present = {"conf": value["model"]["X"], **present}
    usual: Any = next(filter(any, map(_labels, present.values())), [[], []])
    found: dict[str, Any] = {python_name(name): None for name in kind.r_fields.split()} | {
        python_name(name): converted(own, kind.r_forms.get(name, Form.PLAIN), usual)
        for name, own in present.items()
    }
    if isinstance(found.get("delta"), dict):
        # R drops the names of the sources from some of its lists.
        found |= {
            name: dict(zip(found["delta"], own, strict=True))
            for name, own in found.items()
            if isinstance(own, list)
        }
    stored = {each.name: each for each in fields(kind)}
    # A field that is built on first use may be built from a private one of its name.
    given: dict[str, Any] = {f"_{name}": own for name, own in found.items()} | found | known
    make: Any = kind
    result = make(
        **{
            name: given.get(name)
            for name, each in stored.items()
            if name in given or each.default is each.default_factory is MISSING
        }
    )
    return with_fields(result, **{name: own for name, own in found.items() if name not in stored})


def _labels(value: RValue | None) -> list[list[str]]:
    """Those of the rows and of the columns, as far as R has any."""
    if value is None or isinstance(value.values, list):
        return _labels(value.values[0]) if value and value.values else [[], []]
    if "dimnames" in value.attributes:
        return [
            each.values.tolist() if each else [] for each in value.attributes["dimnames"].values
        ]
    return [value.texts("Labels")] * 2


def _index(own: list[str], size: int, usual: list[str]) -> pd.Index:
    """R's labels, or `usual` where it has dropped them."""
    numbers = texts(dist.numbered(size)).tolist()
    named = (each for each in (own, usual) if len(each) == size and each != numbers)
    return next(map(pd.Index, named), dist.numbered(size))


def converted(value: RValue | None, form: Form, usual: Sequence[list[str]] = ([], [])) -> Any:
    """An R value in this form. `usual` are the labels of the rows and columns in its result."""
    if value is None:
        return None
    if "data.frame" in value.texts("class"):
        return as_pandas(value)
    if isinstance(value.values, list):
        if kind := kind_of(value):
            return result_of(value, kind)
        items = [converted(each, form, usual) for each in value.values]
        names = value.texts("names")
        return dict(zip(names, items, strict=True)) if names else items
    if value.values.dtype == object:
        return value.item()

    numbers = value.array()
    match form:
        case Form.PAIRS:
            pairs = dist.lower(numbers) if numbers.ndim == 2 else numbers
            count = dist.objects_in(len(pairs))
            return Dist(pairs, _index(value.texts("Labels"), count, usual[0]))
        case Form.TABLE:
            return _table(numbers.reshape(len(numbers), -1), _labels(value), usual)
        case Form.SERIES:
            # R has a single NA where there is no such vector.
            if numbers.size == 1 and np.isnan(numbers.item()):
                return None
            return pd.Series(numbers.ravel(), _index(value.texts("names"), numbers.size, usual[0]))
        case Form.ARRAY | Form.POSITIONS:
            numbers = numbers[:, 0] if numbers.shape[1:] == (1,) else numbers
            return numbers.astype(int) if form is Form.POSITIONS else numbers
    if numbers.size > 1:
        return numbers
    return int(numbers.item()) if form is Form.COUNT else numbers.item()


def _table(numbers: Floats, own: list[list[str]], usual: Sequence[list[str]]) -> pd.DataFrame:
    """With its `own` labels. Where R has dropped them, they are those of objects or of axes."""
    rows = _index(own[0], numbers.shape[0], usual[0])
    columns = _index(own[1], numbers.shape[1], own[1] or usual[1])
    if not own[1] and usual[1] and len(columns) != len(usual[1]):
        columns = dimension_labels(len(columns))
    is_of_axes = not own[0] and len(columns) == len(rows) != len(usual[0])
    return pd.DataFrame(numbers, columns if is_of_axes else rows, columns)
