"""A call of an R original, described as data: to be run, stored in an R object, or written out."""

import inspect
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import pandas as pd

from pyhomals.core import options
from pyhomals.core.errors import PyhomalsError, warn
from pyhomals.core.results import call_text
from pyhomals.core.rvalues import RValue
from pyhomals.r import session

Arguments = ParamSpec("Arguments")
Fit = TypeVar("Fit")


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
    """`inputs` are the tables, by the name of their argument. `arguments` holds the others."""

    package: str
    name: str
    inputs: dict[str, Any]
    arguments: dict[str, Any] = field(default_factory=dict)
    version: str = ""
    any_version: bool = True
    script: Script | None = None
    seed: int | None = None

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

    def attached_to(self, fit: RValue) -> Any:
        """The R object with this as its call, and the package loaded so that its methods work."""
        names = pd.Index(self.inputs).to_numpy(object)
        sexp = session.call("with_call", fit, self.package, self.name, names, self.arguments)
        try:
            self.load()
        except session.RUnavailableError as error:
            warn(f"R cannot print or plot this object yet. {error}", session.RWarning)
        return sexp


def like(
    original: Callable[Arguments, Fit],
) -> Callable[[Callable[[dict[str, Any], str], Fit]], Callable[Arguments, Fit]]:
    """Give a function of (all arguments by name, the call as text) the signature of `original`."""
    signature = inspect.signature(original)

    def decorate(in_r: Callable[[dict[str, Any], str], Fit]) -> Callable[Arguments, Fit]:
        @wraps(in_r)
        @session.alone
        def function(*positional: Arguments.args, **named: Arguments.kwargs) -> Fit:
            try:
                bound = signature.bind(*positional, **named)
            except TypeError as error:
                raise TypeError(f"r.{original.__name__}() {error}") from None
            bound.apply_defaults()
            given = dict(bound.arguments)
            if options.flag("exact", given.get("exact", False)) or given.get("weights") is not None:
                raise PyhomalsError(
                    f"R has no exact=True and no case weights. Leave them out, or call pyhomals's "
                    f"own {original.__name__}."
                )
            return in_r(given, call_text(f"r.{original.__name__}", signature, given))

        function.__signature__ = signature  # type: ignore[attr-defined]
        return function

    return decorate


def unlike(defaults: Mapping[str, Any], arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments that are not at R's defaults. Equal values for all variables become one."""
    brief = {
        name: value[0] if isinstance(value, tuple) and len(set(value)) == 1 else value
        for name, value in arguments.items()
    }
    return {
        name: value
        for name, value in brief.items()
        if name not in defaults or value != defaults[name]
    }


def known_arguments(obj: Any, wanted: list[str]) -> dict[str, Any]:
    """Those of the `wanted` arguments that an R fit's call spells out, as lists."""
    found, known = session.value_of("constant_arguments", obj), {}
    for name in set(wanted) & set(found.texts("names")):
        if (value := found.get(name)) is None:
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


def with_fields(fit: Fit, **lazy: Any) -> Fit:
    """With R's own values for the fields that are otherwise built on first use."""
    vars(fit).update(lazy)
    return fit
