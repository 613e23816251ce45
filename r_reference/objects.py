"""Whole R objects, stored so that the bridge can be tested without R. To record them again:

python -m r_reference.objects
"""

import gzip
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

import pyhomals as ph
from pyhomals.r import session
from pyhomals.rcompat.values import RValue

FOLDER = Path(__file__).with_name("recorded_objects")

_load = ph.datasets.load
_NAILS, _GAS, _KIN = _load("hartigan"), _load("neumann"), _load("kinshipdelta")
_RANKS, _SCALES = _load("breakfast").iloc[:10, :6], _load("ABC").iloc[:40, 5:9]
FITS: dict[str, Callable[[], Any]] = {
    "homals": lambda: ph.homals(_NAILS, rank=1),
    "gifi-homals": lambda: ph.gifi.homals(_NAILS),
    "princals": lambda: ph.princals(_SCALES),
    "morals": lambda: ph.morals(_GAS.iloc[:, :2], _GAS["density"], itmax=5),
    "smacofHO": lambda: ph.smacof.smacofHO(_load("small"), itmax=5, verbose=False),
    "mds": lambda: ph.mds(_KIN),
    "mds-ordinal": lambda: ph.mds(_KIN, type="ordinal"),
    "unfolding": lambda: ph.unfolding(_RANKS),
    "indscal": lambda: ph.smacof.smacofIndDiff([_KIN, _KIN**2], itmax=9),
    "sphere": lambda: ph.smacof.smacofSphere(_KIN, algorithm="primal", itmax=9),
}


class Stored(NamedTuple):
    """R's fit, and R's answer to each other question that the bridge asked, by function."""

    fit: RValue
    answers: dict[str, RValue]


def load(name: str) -> Stored:
    stored = json.loads(gzip.decompress((FOLDER / f"{name}.json.gz").read_bytes()))
    answers = {function: _decoded(each) for function, each in stored.items()}
    return Stored(answers["run_call"], answers)


def record(name: str) -> None:
    """Let R repeat the fit, and read R's object as `from_r` does."""
    call, objects = session.call, {}

    def noted(function: str, *arguments: Any, **options: Any) -> Any:
        objects[function] = call(function, *arguments, **options)
        return objects[function]

    with mock.patch.object(session, "call", noted):
        ph.r.compare(FITS[name]())
        ph.r.from_r(objects["run_call"])
    # The place of a package on this machine is no part of the record.
    objects.pop("library_of", None)
    stored = {function: _encoded(session.from_sexp(each)) for function, each in objects.items()}
    FOLDER.mkdir(exist_ok=True)
    (FOLDER / f"{name}.json.gz").write_bytes(gzip.compress(json.dumps(stored).encode(), mtime=0))


def _encoded(value: RValue | None) -> Any:
    if value is None:
        return None
    attributes = {name: _encoded(each) for name, each in value.attributes.items()}
    if isinstance(value.values, list):
        return "list", [_encoded(each) for each in value.values], attributes
    return value.values.dtype.kind, value.values.tolist(), attributes


def _decoded(stored: Any) -> Any:
    if stored is None:
        return None
    kind, items, attributes = stored
    values: Any
    if kind == "list":
        values = [_decoded(each) for each in items]
    elif kind in ("i", "b"):
        filled = np.array([each or 0 for each in items], int if kind == "i" else bool)
        values = np.ma.masked_array(filled, [each is None for each in items])
    else:
        values = np.array(items, float if kind == "f" else object)
    return RValue(values, {name: _decoded(each) for name, each in attributes.items()})


if __name__ == "__main__":
    for each in FITS:
        record(each)
        print(each)
