"""R's smacof package, with the arguments and the result types of `pyhomals.smacof`."""

import inspect
import io
from collections.abc import Callable, Mapping
from contextlib import redirect_stdout
from dataclasses import replace
from functools import wraps
from typing import Any

import numpy as np
import pandas as pd

from pyhomals import smacof as ours
from pyhomals.core.errors import PyhomalsError, PyhomalsWarning, ignoring
from pyhomals.proximities import dist
from pyhomals.proximities.records import Given, Mirrored, defaults_of
from pyhomals.r import session
from pyhomals.r.calls import Bridge, RCall, Tolerance, described_by, known_arguments, with_fields
from pyhomals.r.proximities_objects import as_r, converted, kind_of, result_of
from pyhomals.rcompat.stream import seed_or_any
from pyhomals.rcompat.values import RValue
from pyhomals.results.base import python_name

PACKAGE, VERSION = "smacof", "2.1-7"
STRESS, FIELDS = 1e-8, 1e-6
# Why R has no one answer to compare with.
_ACCIDENTS = {"jackmds": "it turns each map from the signs that its eigenvectors happen to have"}
_ONLY_OURS = ("seed", "exact", "n_init")
# The fits whose R object holds all that is needed to run them again.
_FUNCTION_OF = {"MdsResult": "mds", "SphereResult": "smacofSphere"}


def _call(given: Given) -> RCall:
    if not given.function:
        raise PyhomalsError(
            "This result came from an R object, which does not say how it was made."
        )
    defaults = defaults_of(getattr(ours, given.function))
    sent = {}
    for name, value in given.arguments.items():
        usual = defaults.get(name, ...)
        if name in _ONLY_OURS or (isinstance(value, type(usual)) and value == usual):
            continue
        if callable(value):
            raise PyhomalsError(f"R cannot call the Python function that was given as {name}.")
        sent[name.rstrip("_").replace("_", ".")] = _argument(value)
    if given.function == "smacofConstraint":
        # R asks for a table even where it does not use one.
        sent.setdefault(
            "external",
            np.ones((dist.objects_in(len(given.arguments["delta"])), given.arguments["ndim"])),
        )
    first = next(iter(inspect.signature(getattr(ours, given.function)).parameters))
    inputs, seed = {first: sent.pop(first)}, given.arguments.get("seed")
    return RCall(PACKAGE, given.function, inputs, sent, VERSION, seed=seed)


def _argument(value: Any) -> Any:
    if isinstance(value, Mirrored):
        return to_r(value)
    plain = isinstance(value, list | tuple) and not any(map(np.ndim, value))
    return np.array(value) if plain and not isinstance(value[0], str) else as_r(value)


def to_r(result: Mirrored) -> Any:
    """Its call holds its arguments' values, since R's resampling runs that call again."""
    value, given = as_r(result), result._given
    if not given.function or not result.r_class or any(map(callable, given.arguments.values())):
        return RCall(PACKAGE, result.r_function() or "smacof", {}).attached_to(value)
    return _call(given).attached_to(value)


def _run(result: Mirrored, call: str = "") -> Mirrored:
    value = _call(result._given).run(bool(result._given.arguments.get("verbose") and call))
    theirs = result_of(value, type(result), call=call or result.call, _given=result._given)
    return _with_ending(theirs, result._given.arguments.get("itmax"))


def _with_ending(result: Any, limit: Any) -> Any:
    return with_fields(result, converged=result.niter != limit) if "converged" in result else result


def rerun(result: Mirrored) -> Mirrored:
    if why := _ACCIDENTS.get(result._given.function):
        raise PyhomalsError(f"R's {result._given.function} cannot be reproduced: {why}.")
    return _run(result)


def from_r(value: RValue, obj: Any) -> Mirrored | None:
    for name in ours.R_EXPORTS:
        getattr(ours, name)  # each class is known once its module is loaded
    if not isinstance(value.values, list) or (kind := kind_of(value)) is None:
        return None
    function = _FUNCTION_OF.get(kind.__name__, "")
    result = result_of(value, kind, call=f"{function or PACKAGE}, in R")
    if not function or result.niter == 0:
        return result
    defaults = defaults_of(getattr(ours, function))
    spelt = session.value_of("function(fit) as.character(names(fit$call))", obj).values.tolist()
    held = {name: result[name] for name in defaults.keys() & {*spelt} if name in result}
    wanted = [name for name in spelt if python_name(name) in defaults.keys() - held.keys()]
    known = {python_name(name): own for name, own in known_arguments(obj, wanted).items()}
    arguments = {**defaults, **known, **held, "delta": result["delta"]}
    return _with_ending(with_fields(result, _given=Given(function, arguments)), arguments["itmax"])


def _in_r(name: str) -> Callable[..., Any]:
    """Our function checks the arguments first, and gives the form of the result."""
    original = getattr(ours, name)

    @wraps(original, ("__name__", "__qualname__"))
    @session.alone
    def function(*positional: Any, **named: Any) -> Any:
        if named.get("exact"):
            raise PyhomalsError(
                f"R has no exact=True. Leave it out, or call pyhomals's own {name}."
            )
        with ignoring(PyhomalsWarning), redirect_stdout(io.StringIO()):
            own = original(*positional, **named)
        if isinstance(own, Mirrored):
            return _run(own, f"r.{own.call}")
        arguments = dict(inspect.signature(original).bind(*positional, **named).arguments)
        if "seed" in defaults_of(original):
            arguments["seed"] = seed_or_any(arguments.get("seed"))
        for key in arguments.keys() & {"delta", "s"}:
            arguments[key] = _as_given(arguments[key])
        return _like(own, _call(Given(name, arguments)).run())

    return described_by(original)(function)


def _as_given(table: Any) -> Any:
    if np.ndim(table) == 1:
        return ours.Dist(table, getattr(table, "labels", None))
    return table if isinstance(table, pd.DataFrame) else np.asarray(table, float)


def _like(own: Any, value: RValue) -> Any:
    found = np.asarray(converted(value, "ndarray"))
    if isinstance(own, pd.DataFrame):
        return pd.DataFrame(found.reshape(own.shape), own.index, own.columns)
    return ours.Dist(found, own.labels) if isinstance(own, ours.Dist) else found


def _numbers(field: Any) -> Any:
    parts = field.values() if isinstance(field, Mapping) else field
    if isinstance(field, Mapping | list):
        return np.concatenate([[], *map(_numbers, parts)])
    return (
        np.zeros(0) if field is None or isinstance(field, str) else np.asarray(field, float).ravel()
    )


def not_compared(result: Any) -> list[str]:
    """The fields that are stale in R, and the shares of a stress that is only rounding."""
    shares = ["spp", "spps", "sps", "spp.row", "spp.col"] * (getattr(result, "stress", 1) < 1e-9)
    shares = shares or ["spp", "spps"] * (getattr(result, "_least_stress", 1) < 1e-9)
    return [*getattr(result, "mended", "").split(), *shares]


def _tolerances(theirs: Mirrored) -> dict[str, Tolerance]:
    """A field whose values pass 1 has its tolerance times its largest."""
    found = {}
    for name in set(names := theirs.r_fields.split()) - {"mdsfit", "fitsym", *not_compared(theirs)}:
        largest = np.fmax.reduce(np.abs(_numbers(theirs[name])), initial=1)
        size = 0 if name == "niter" else STRESS if "stress" in name else FIELDS * largest
        found[name] = Tolerance(float(size))
    return {name: found[name] for name in names if name in found}


def turned_to(result: Mirrored, axes: Any) -> Any:
    """With the signs of `axes`, which stand for the first of its signed fields."""
    own = np.asarray(result._axes())
    if own.size != np.size(axes):
        return result
    products = (own * np.reshape(np.asarray(axes), own.shape)).reshape(len(own), -1)
    return result._turned(np.where(np.nansum(products, axis=0) < 0, -1.0, 1.0))


def with_order(result: Any, order: Any) -> Any:
    """With R's `iord`, if that differs only among pairs that tie in value and in disparity."""
    own, other = result._in_order(result.iord), None
    if np.shape(order) == np.shape(result.iord):
        other = result._in_order(order)
    if other is None or not np.allclose(own, other, rtol=0, atol=FIELDS, equal_nan=True):
        return result
    return with_fields(replace(result), iord=list(order) if np.ndim(order) == 2 else order)


def _aligned(result: Any, theirs: Any) -> Any:
    result = turned_to(result, theirs._axes()) if result.signed else result
    return with_order(result, theirs.iord) if hasattr(result, "_in_order") else result


FUNCTIONS = {name: _in_r(name) for name in ours.R_EXPORTS if name != "svm_mdsplot"}
BRIDGE = Bridge(lambda fit: _call(fit._given), rerun, to_r, _tolerances, from_r, _aligned)
