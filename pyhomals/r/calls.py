"""A call of an R original, described as data: to be run, stored in an R object, or written out."""

import inspect
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import wraps
from pathlib import Path
from typing import Any

import pandas as pd

from pyhomals.core import options
from pyhomals.core.errors import PyhomalsError, RCompatibilityWarning, ignoring, warn
from pyhomals.core.keywords import check_keywords
from pyhomals.r import session
from pyhomals.rcompat.values import RValue
from pyhomals.results.calls import Arguments, Returned, call_text


@dataclass(frozen=True)
class Script:
    """An original in no package. The environment `variable` names the file or its folder."""

    variable: str
    file: str
    source: str
    packages: tuple[str, ...]

    def path(self) -> str:
        named = Path(os.environ.get(self.variable) or os.devnull)
        found = [named] if named.is_file() else sorted(named.rglob(self.file))
        if len(found) != 1:
            raise session.RUnavailableError(
                f"This original is in no R package. It needs {self.source}. Run: "
                f"export {self.variable}=/path/to/it"
            )
        for package in self.packages:
            session.use_package(package)
        return str(found[0].resolve())


@dataclass(frozen=True)
class RCall:
    """`inputs` are the tables, by the name of their argument. `arguments` holds the others.

    `remarks` say where this is not the call that the user would type in R. `stand_in` is one more,
    for when another version of the package is run. `failure` says why R is known to stop on it.
    """

    package: str
    name: str
    inputs: dict[str, Any]
    arguments: dict[str, Any] = field(default_factory=dict)
    version: str = ""
    any_version: bool = True
    script: Script | None = None
    seed: int | None = None
    remarks: tuple[str, ...] = ()
    stand_in: str = ""
    failure: str = ""

    def run(self, verbose: bool = False) -> RValue:
        script = self.script.path() if self.script else None
        self.load()
        parts = self.package, self.name, self.inputs, self.arguments, script, self.seed
        return session.value_of("run_call", *parts, quiet=not verbose)

    def load(self) -> str:
        """Load the package, and say what is run."""
        if not self.package:
            return self.name
        return f"{self.package} {session.use_package(self.package, self.version, self.any_version)}"

    def departures(self) -> list[str]:
        """What a verdict on this call must say."""
        loaded = self.load().partition(" ")[2]
        if not self.stand_in or loaded == self.version:
            return list(self.remarks)
        return [
            f"{self.package} {loaded} stood in for {self.version}. {self.stand_in}",
            *self.remarks,
        ]

    def attached_to(self, fit: RValue) -> Any:
        """The R object with this as its call, and the package loaded so that its methods work."""
        names = pd.Index(self.inputs).to_numpy(object)
        sexp = session.call("with_call", fit, self.package, self.name, names, self.arguments)
        try:
            self.load()
        except session.RUnavailableError as error:
            warn(f"R cannot print or plot this object yet. {error}", session.RWarning)
        return sexp


@dataclass(frozen=True)
class Tolerance:
    """`size`, times R's largest value in the field if that is `up_to` or less."""

    size: float
    up_to: float | None = None


@dataclass(frozen=True)
class Bridge:
    """All that `pyhomals.r` knows of one family. Each function takes one of its fits.

    Attributes
    ----------
    call_of, rerun, to_r : its R call, the result of that call, and the fit as an R object
    tolerances : for R's result, those of the fields, whose names are joined by spaces
    from_r : the result for an R object, given as a value and as it is; None if it is another's
    aligned : the fit with the signs of R's result, where signs are arbitrary
    """

    call_of: Callable[[Any], RCall]
    rerun: Callable[[Any], Any]
    to_r: Callable[[Any], Any]
    tolerances: Callable[[Any], dict[str, Tolerance]]
    from_r: Callable[[RValue, Any], Any] = lambda value, obj: None
    aligned: Callable[[Any, Any], Any] = lambda fit, theirs: fit


def described_by(original: Callable[..., Any]) -> Callable[[Returned], Returned]:
    """Give a function that runs R the description of its namesake here."""
    name = original.__name__

    def describe(function: Returned) -> Returned:
        sections = (inspect.getdoc(original) or "").partition("\n\nExamples\n")[0]
        function.__doc__ = (
            f"Run R's own ``{name}``, which takes no `exact`, `n_init` or case "
            f"weights.\n\n{sections}\n\nExamples\n--------\nThose of its namesake in pyhomals work "
            "with ``ph.r`` in place of ``ph``."
        )
        return function

    return describe


def like(
    original: Callable[Arguments, Returned],
) -> Callable[[Callable[[Any, str], Any]], Callable[Arguments, Returned]]:
    """Give a function of (a specification, the call as text) the arguments of `original`."""
    specify, signature = inspect.unwrap(original), inspect.signature(original)
    name = original.__name__

    def decorate(in_r: Callable[[Any, str], Any]) -> Callable[Arguments, Returned]:
        @wraps(in_r)
        @session.alone
        def function(*positional: Arguments.args, **named: Arguments.kwargs) -> Returned:
            check_keywords(f"r.{name}", signature, named)
            try:
                bound = signature.bind(*positional, **named)
            except TypeError as error:
                raise TypeError(f"r.{name}() {error}") from None
            if options.flag("exact", named.get("exact", False)) or named.get("weights") is not None:
                raise PyhomalsError(
                    f"R has no exact=True and no case weights. Leave them out, or call pyhomals's "
                    f"own {name}."
                )
            with ignoring(RCompatibilityWarning):
                specification = specify(*positional, **named)
            return in_r(specification, call_text(f"r.{name}", bound))

        function.__name__ = function.__qualname__ = name
        function.__signature__ = signature  # type: ignore[attr-defined]
        return described_by(original)(function)

    return decorate


def unlike(defaults: Mapping[str, Any], arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments that are not at R's defaults. Equal values for all variables become one."""
    brief = {
        name: value[0] if isinstance(value, tuple) and len(set(value)) == 1 else value
        for name, value in arguments.items()
    }
    return {name: value for name, value in brief.items() if value != defaults.get(name)}


def known_arguments(obj: Any, wanted: list[str]) -> dict[str, Any]:
    """Those of the `wanted` arguments that an R fit's call spells out, as lists."""
    found, known = session.value_of("constant_arguments", obj), {}
    for name in set(wanted) & set(found.texts("names")):
        value = found.get(name)
        if value is None:
            warn(
                f"The R object does not hold the value of its argument {name}, which is taken to "
                "be the default. Write the value out in the R call.",
                session.RWarning,
            )
        elif isinstance(value.values, list):
            known[name] = [each.values.tolist() for each in value.values]
        else:
            known[name] = value.item() if len(value.values) == 1 else value.values.tolist()
    return known


def with_fields(fit: Returned, **lazy: Any) -> Returned:
    """With R's own values for fields that are otherwise derived."""
    vars(fit).update(lazy)
    return fit
