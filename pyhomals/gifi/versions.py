"""What the versions of R's Gifi package do differently with the same call."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any

from pyhomals.core import options
from pyhomals.core.errors import PyhomalsError
from pyhomals.gifi.specification import GifiSpecification
from pyhomals.gifi.variables import DEFAULTS, Defaults
from pyhomals.results.calls import Arguments

VERSIONS = ("1.0-0", "0.4-0", "0.3-10")
_AS_R_PRINTS = {version.replace("-", "."): version for version in VERSIONS}
Specify = Callable[Arguments, GifiSpecification]


def defaults_in(function: str, version: str) -> Defaults:
    return DEFAULTS.get(f"{function} {version}", DEFAULTS[function])


def versioned(specify: Specify[Arguments]) -> Specify[Arguments]:
    """Give a call the defaults of its `r_version`, and its specification that version."""
    signature, name = inspect.signature(specify), specify.__name__

    @wraps(specify)
    def function(*positional: Arguments.args, **named: Arguments.kwargs) -> GifiSpecification:
        given: dict[str, Any] = signature.bind(*positional, **named).arguments
        own = given.get("r_version", VERSIONS[0])
        typed = _AS_R_PRINTS.get(str(own), own)
        version = given["r_version"] = options.one_of("r_version", typed, VERSIONS)
        if version == "0.3-10" and name != "morals":
            if "levels" in given:
                raise PyhomalsError(
                    "Gifi 0.3-10 has no levels, and its arguments after ndim come in another "
                    "order. Pass ordinal, knots and degrees by name."
                )
            usual = defaults_in(name, version)
            given = {"degrees": usual.degree, "missing": usual.missing, **given}
        found = specify(**given)  # type: ignore[call-arg]
        found = replace(found, run=replace(found.run, r_version=version))
        return _with_doubled_copies(found) if (name, version) == ("princals", "0.4-0") else found

    # The bridge unwraps a public function to its specification, which must stop here.
    del function.__wrapped__
    function.__signature__ = signature  # type: ignore[attr-defined]
    return function


def _with_doubled_copies(given: GifiSpecification) -> GifiSpecification:
    """Unless each variable has its own number, a nominal one gets two copies, and the rest one."""
    if given.copies_listed or all(term.ordinal for term in given.terms):
        return given
    terms = [replace(term, copies=2 - term.ordinal) for term in given.terms]
    (chosen,) = given.sides
    return replace(
        given,
        terms=terms,
        copies_listed=chosen.knots is None or options.is_sequence(chosen.ordinal),
    )
