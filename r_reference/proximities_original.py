"""How the cases of R's smacof package are run, and compared in every field that R returns."""

import contextlib
import io
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pyhomals import r, smacof
from pyhomals.core.errors import PyhomalsWarning, ignoring
from pyhomals.proximities.results.base import ProximityResult
from pyhomals.r import session
from pyhomals.r.proximities import (
    FIELDS,
    PACKAGE,
    STRESS,
    VERSION,
    turned_to,
    with_order,
)
from pyhomals.r.proximities_objects import as_r
from pyhomals.rcompat.values import RValue, r_value
from r_reference import link
from r_reference.case import Case, Original, close

_PREPARE = """function(name, first, arguments, seed) {
  use_package("smacof", library_of("smacof", "", TRUE))
  home <- list2env(list(first = first), parent = asNamespace("smacof"))
  function() {
    if (!is.null(seed)) set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")
    eval(as.call(c(as.name(name), quote(first), arguments)), home)
  }
}"""
# What R's lm adds to a biplot, and the fits within a result, whose stresses it holds anyway.
_LEFT_OUT = "effects rank assign qr df.residual xlevels model class mdsfit fitsym/iord"


class PackageOriginal(Original):
    """A case's `source` makes the first argument. Another that is a `partial` is made too."""

    package = PACKAGE

    def version(self, case: Case) -> str:
        return VERSION

    def prepare(self, case: Case, **more: Any) -> Callable[[], Any]:
        first, arguments = _made(case)
        return partial(getattr(smacof, case.function), first, **arguments | more)

    def prepare_in_r(self, case: Case) -> Callable[[], float]:
        loss = "function() { x <- fit(); mean(c(x[['stress']], x$stressvec)) }"
        work = self._in_r(case, f"function(...) {{ fit <- ({_PREPARE})(...); {loss} }}")
        return lambda: work()[0]

    def run(self, case: Case) -> link.Fields:
        value = session.from_sexp(self._in_r(case, f"function(...) ({_PREPARE})(...)()"))
        return dict(flattened(value))

    def _in_r(self, case: Case, source: str) -> Any:
        first, arguments = _made(case)
        seed = arguments.pop("seed", None)
        named = {name.strip("_").replace("_", "."): _sent(own) for name, own in arguments.items()}
        with ignoring(PyhomalsWarning):
            return session.call(source, case.function, _sent(first), named, seed)

    def differences(self, case: Case, fit: Any, r: link.Fields) -> list[str]:
        if isinstance(fit, ProximityResult) and fit.signed:
            fit = turned_to(fit, r[fit.signed.split()[0].replace("fitsym", "fitsym/conf")])
        elif case.function == "torgerson":
            fit = fit * np.sign((fit.to_numpy().T * r["value"].reshape(fit.shape).T).sum(axis=1))
        if hasattr(fit, "_in_order"):
            orders = [own for name, own in r.items() if name.split("/")[0] == "iord"]
            fit = with_order(fit, np.reshape(orders, np.shape(fit.iord)).astype(int))
        ours, faults = dict(flattened(r_value(as_r(fit)))), {}
        for name, theirs in r.items():
            if name.split("/")[0] in (
                fit.not_compared() if isinstance(fit, ProximityResult) else ()
            ) or (name == "dummyvec" and np.isnan(theirs).all()):
                continue
            if name not in ours:
                faults[name] = "is absent"
            elif theirs.dtype.kind == "U":
                faults[name] = ours[name].tolist() != theirs.tolist() and f"is {ours[name]}"
            else:
                size = FIELDS * np.fmax.reduce(np.abs(theirs), axis=None, initial=1)
                limit = STRESS if "stress" in name else size
                faults[name] = close(ours[name].ravel(), theirs.ravel(), atol=limit)
        return [f"{name}: {fault}" for name, fault in faults.items() if fault]


def _made(case: Case) -> tuple[Any, dict[str, Any]]:
    with ignoring(PyhomalsWarning), contextlib.redirect_stdout(io.StringIO()):
        made = {
            name: own() if isinstance(own, partial) else own for name, own in case.arguments.items()
        }
        return case.data(), made


def _sent(value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        value = value.astype(float)
    return r.to_r(value) if isinstance(value, ProximityResult) else as_r(value)


def flattened(value: RValue | None, name: str = "") -> Iterator[tuple[str, np.ndarray]]:
    """Each vector in nested lists, by its path."""
    if value is None or (
        name in _LEFT_OUT.split() and (name != "model" or isinstance(value.values, list))
    ):
        return
    if not isinstance(value.values, list):
        yield (
            name or "value",
            value.values.astype(str) if value.values.dtype == object else value.array(),
        )
        return
    for place, each in enumerate(value.values):
        own = value.texts("names")[place] if not name or value.texts("class") else place + 1
        yield from flattened(each, f"{name}/{own}" if name else str(own))


ORIGINAL = PackageOriginal()


def case(name: str, function: str, source: Any, published: Any = None, **arguments: Any) -> Case:
    return Case(f"{function}-{name}", ORIGINAL, function, source, arguments, published=published)
