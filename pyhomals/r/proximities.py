"""R's smacof package, with the arguments and the result types of `pyhomals.smacof`."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import wraps
from typing import Any

import numpy as np
import pandas as pd

from pyhomals import smacof as ours
from pyhomals.core.errors import PyhomalsError, PyhomalsWarning, ignoring
from pyhomals.proximities.input import dist
from pyhomals.proximities.results.base import (
    ProximityResult,
    ProximitySpecification,
    specified_again,
)
from pyhomals.proximities.results.r_forms import Form
from pyhomals.r import session
from pyhomals.r.calls import (
    Bridge,
    RCall,
    Tolerance,
    described_by,
    known_arguments,
    like,
    with_fields,
)
from pyhomals.r.proximities_objects import as_r, converted, kind_of, result_of
from pyhomals.rcompat.stream import seed_or_any
from pyhomals.rcompat.values import RValue
from pyhomals.results.base import python_name

PACKAGE, VERSION = "smacof", "2.1-7"
STRESS, FIELDS = 1e-8, 1e-6
# Why R has no one answer to compare with.
_ACCIDENTS = {"jackmds": "it turns each map from the signs that its eigenvectors happen to have"}
# These return a plain table or vector.
_WITHOUT_RESULT = ("dissWeights", "randomstress", "sim2diss", "torgerson")
_ONLY_OURS = ("seed", "exact", "n_init")


def call_of(result: ProximityResult) -> RCall:
    if result._specification is None:
        raise PyhomalsError(
            "This result came from an R object, which does not say how it was made."
        )
    return _call(result._specification.function, result._specification.arguments())


def _parameters(function: str) -> Mapping[str, inspect.Parameter]:
    return inspect.signature(getattr(ours, function)).parameters


def _call(function: str, arguments: Mapping[str, Any]) -> RCall:
    """With those of the arguments that R's function takes, unless they have its defaults."""
    sent = {}
    for name, parameter in _parameters(function).items():
        value = arguments.get(name, parameter.default)
        is_single = value is None or isinstance(value, str | int | float)
        if name in _ONLY_OURS or (is_single and value == parameter.default):
            continue
        if callable(value):
            raise PyhomalsError(f"R cannot call the Python function that was given as {name}.")
        sent[name.rstrip("_").replace("_", ".")] = _argument(value)
    if function == "smacofConstraint" and "external" not in sent:
        # R asks for a table even where it does not use one.
        sent["external"] = np.ones((dist.objects_in(len(arguments["delta"])), arguments["ndim"]))
    first = next(iter(_parameters(function)))
    inputs = {first: sent.pop(first)}
    return RCall(PACKAGE, function, inputs, sent, VERSION, seed=arguments.get("seed"))


def _argument(value: Any) -> Any:
    if isinstance(value, ProximityResult):
        return to_r(value)
    plain = isinstance(value, list | tuple) and not any(map(np.ndim, value))
    return np.array(value) if plain and not isinstance(value[0], str) else as_r(value)


def to_r(result: ProximityResult) -> Any:
    """Its call holds its arguments' values, since R's resampling runs that call again."""
    value, specification = as_r(result), result._specification
    arguments = {} if specification is None else specification.arguments()
    if arguments and result.r_class and not any(map(callable, arguments.values())):
        return call_of(result).attached_to(value)
    return RCall(PACKAGE, result.r_function() or "smacof", {}).attached_to(value)


def _run(specification: ProximitySpecification, call: str, may_print: bool = True) -> Any:
    """R's result for a specification, in the class that our function returns."""
    function, arguments = specification.function, specification.arguments()
    value = _call(function, arguments).run(may_print and bool(arguments.get("verbose")))
    kind = inspect.signature(getattr(ours, function)).return_annotation
    theirs = result_of(value, kind, call=call, _specification=specification)
    return _with_ending(theirs, arguments.get("itmax"))


def _with_ending(result: Any, limit: Any) -> Any:
    """R does not say whether a fit converged, but one that did not has used all its iterations."""
    return with_fields(result, converged=result.niter != limit) if "converged" in result else result


def rerun(result: ProximityResult) -> ProximityResult:
    function = call_of(result).name
    if function in _ACCIDENTS:
        raise PyhomalsError(f"R's {function} cannot be reproduced: {_ACCIDENTS[function]}.")
    return _run(result._specification, result.call, may_print=False)


def from_r(value: RValue, obj: Any) -> ProximityResult | None:
    kind = kind_of(value) if isinstance(value.values, list) else None
    if kind is None:
        return None
    result = result_of(value, kind, call=f"{kind.r_maker or PACKAGE}, in R")
    # The result of stress0 has the class of a fit, and no iterations.
    if not kind.r_maker or result.niter == 0:
        return result

    # An argument that R's call names has its value in a field of the fit, or else in that call.
    parameters = _parameters(kind.r_maker)
    named = session.value_of("function(fit) as.character(names(fit$call))", obj).values.tolist()
    named = [name for name in named if python_name(name) in parameters]
    arguments = {name: result[name] for name in ["delta", *named] if name in result}
    in_call = known_arguments(obj, [name for name in named if name not in arguments])
    arguments |= {python_name(name): own for name, own in in_call.items()}
    result = with_fields(result, _specification=specified_again(kind.r_maker, arguments))
    return _with_ending(result, arguments.get("itmax", parameters["itmax"].default))


def _in_r(name: str) -> Callable[..., Any]:
    """R's function of this name, with the arguments and the result of ours."""
    original = getattr(ours, name)
    return _returning_values(original) if name in _WITHOUT_RESULT else like(original)(_run)


def _returning_values(original: Callable[..., Any]) -> Callable[..., Any]:
    """Our function checks the arguments first, and gives R's numbers their shape and labels."""
    name = original.__name__

    @wraps(original, ("__name__", "__qualname__"))
    @session.alone
    def function(*positional: Any, **named: Any) -> Any:
        if named.get("exact"):
            raise PyhomalsError(
                f"R has no exact=True. Leave it out, or call pyhomals's own {name}."
            )
        with ignoring(PyhomalsWarning):
            own = original(*positional, **named)
        arguments = dict(inspect.signature(original).bind(*positional, **named).arguments)
        if "seed" in _parameters(name):
            arguments["seed"] = seed_or_any(arguments.get("seed"))
        for key in arguments.keys() & {"delta", "s"}:
            arguments[key] = _as_given(arguments[key])
        return _like(own, _call(name, arguments).run())

    return described_by(original)(function)


def _as_given(table: Any) -> Any:
    if np.ndim(table) == 1:
        return ours.Dist(table, getattr(table, "labels", None))
    return table if isinstance(table, pd.DataFrame) else np.asarray(table, float)


def _like(own: Any, value: RValue) -> Any:
    found = np.asarray(converted(value, Form.ARRAY))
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


def _tolerances(theirs: ProximityResult) -> dict[str, Tolerance]:
    """A field whose values pass 1 has its tolerance times its largest."""
    # Two fields hold whole fits, which the fields beside them sum up.
    left_out = {"mdsfit", "fitsym", *theirs.not_compared()}
    found = {}
    for name in theirs.r_fields.split():
        if name in left_out:
            continue
        if name == "niter":
            found[name] = Tolerance(0.0)
        elif "stress" in name:
            found[name] = Tolerance(STRESS)
        else:
            largest = np.fmax.reduce(np.abs(_numbers(theirs[name])), initial=1)
            found[name] = Tolerance(float(FIELDS * largest))
    return found


def turned_to(result: ProximityResult, axes: Any) -> Any:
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
    return (
        with_order(result, theirs.iord) if "iord" in result.r_forms and "dhat" in result else result
    )


FUNCTIONS = {name: _in_r(name) for name in ours.R_EXPORTS if name != "svm_mdsplot"}
BRIDGE = Bridge(call_of, rerun, to_r, _tolerances, from_r, _aligned)
