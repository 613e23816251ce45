"""The results of R's smacof package as R objects, and back. Each class names its R fields."""

import re
from collections.abc import Sequence
from dataclasses import MISSING, fields
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.proximities import dist
from pyhomals.proximities.dist import Dist
from pyhomals.proximities.records import Mirrored
from pyhomals.r.calls import with_fields
from pyhomals.rcompat.values import RValue, as_pandas, r_field, r_value, texts
from pyhomals.results.base import dimension_labels, python_name


def as_r(value: Any) -> Any:
    """What `r_value` takes, with tables as matrices. A result lacks only its call."""
    if isinstance(value, Mirrored):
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


def kind_of(value: RValue) -> type[Mirrored] | None:
    """The class with this R class that has the most of its fields."""
    names = set(value.texts("names"))
    classes = tuple(value.texts("class"))

    def below(kind: type[Mirrored]) -> list[type[Mirrored]]:
        return [kind, *(own for each in kind.__subclasses__() for own in below(each))]

    def misses(kind: type[Mirrored]) -> int:
        return len(set(kind.r_fields.split()) ^ names - {"call", "class"})

    kinds = [kind for kind in below(Mirrored) if kind.r_fields and kind.r_class == classes]
    return min((kind for kind in kinds if classes or not misses(kind)), key=misses, default=None)


def result_of(value: RValue, kind: type[Mirrored], **known: Any) -> Any:
    """`known` has the fields that R's object lacks."""
    present = {
        name: own
        for name in kind.r_fields.split()
        if (own := value.get(name)) is not None and name != "extvars"
    }
    if "lm" in kind.r_class:
        present = {"conf": value["model"]["X"], **present}
    usual: Any = next(filter(any, map(_labels, present.values())), [[], []])
    found: dict[str, Any] = {python_name(name): None for name in kind.r_fields.split()} | {
        python_name(name): converted(own, _annotation(kind, python_name(name)), usual)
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


def _annotation(kind: type, name: str) -> str:
    declared = {each.name: each.type for each in fields(kind)}
    lazy = getattr(getattr(kind, name, None), "func", None)
    return str(declared.get(name) or getattr(lazy, "__annotations__", {}).get("return", ""))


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


def converted(value: RValue | None, kind: str, usual: Sequence[list[str]] = ([], [])) -> Any:
    """An R value in the form that the annotation `kind` names. `usual` are its result's labels."""
    if value is None or "data.frame" in value.texts("class"):
        return value and as_pandas(value)
    if isinstance(value.values, list):
        if own := kind_of(value):
            return result_of(value, own)
        items = [converted(each, kind, usual) for each in value.values]
        names = value.texts("names")
        return dict(zip(names, items, strict=True)) if names else items
    if value.values.dtype == object:
        return value.item()
    numbers = value.array()
    if "Dist" in kind:
        numbers = dist.lower(numbers) if numbers.ndim == 2 else numbers
        return Dist(numbers, _index(value.texts("Labels"), dist.objects_in(len(numbers)), usual[0]))
    if "DataFrame" in kind:
        numbers = numbers.reshape(len(numbers), -1)
        rows, columns = map(
            _index, _labels(value), numbers.shape, [usual[0], _labels(value)[1] or usual[1]]
        )
        if not _labels(value)[1] and len(columns) != len(usual[1]) > 0:
            columns = dimension_labels(len(columns))
        of_axes = not _labels(value)[0] and len(columns) == len(rows) != len(usual[0])
        return pd.DataFrame(numbers, columns if of_axes else rows, columns)
    if "Series" in kind and numbers.size == 1 and np.isnan(numbers.item()):
        return None
    if "Series" in kind:
        return pd.Series(numbers.ravel(), _index(value.texts("names"), numbers.size, usual[0]))
    if "ndarray" in kind:
        numbers = numbers[:, 0] if numbers.shape[1:] == (1,) else numbers
        return numbers.astype(int) if re.search(r"\bint|integer", kind) else numbers
    return numbers if numbers.size > 1 else int(numbers.item()) if "int" in kind else numbers.item()
