"""A subcommand, and its plan: a call of a Python function, which can be made or written out."""

import argparse
import inspect
from collections.abc import Callable
from functools import reduce
from typing import TYPE_CHECKING, Any, NamedTuple

import pyhomals
from pyhomals.cli.flags import Add
from pyhomals.core.errors import PyhomalsError
from pyhomals.registry import has_other_defaults

if TYPE_CHECKING:
    from pyhomals.results.contract import Fit

Options = argparse.Namespace


class Code(NamedTuple):
    """A value, and the Python that gives it."""

    value: Any
    source: str

    def __repr__(self) -> str:
        return self.source


class Plan:
    """`name` is the function's path below pyhomals. Options at None or a default are dropped."""

    def __init__(self, name: str, *positional: Any, **named: Any) -> None:
        self.name, self.positional = name, positional
        root: Any = pyhomals
        self.function = reduce(getattr, name.split("."), root)
        defaults = inspect.signature(self.function).parameters
        self.named = {
            key: value
            for key, value in named.items()
            if value is not None
            and (
                key not in defaults
                or value != defaults[key].default
                or (key in ("degrees", "missing") and has_other_defaults(named))
            )
        }
        if unknown := self.named.keys() - defaults.keys():
            key = unknown.pop()
            flag = {"yform": "rank", "sets": "set"}.get(key, key)
            raise PyhomalsError(f"--{flag} does not apply to {name}.")

    def fit(self) -> "Fit":
        named = {key: _value(each) for key, each in self.named.items()}
        return self.function(*map(_value, self.positional), **named)

    def source(self) -> str:
        parts = [
            *map(repr, self.positional),
            *(f"{key}={value!r}" for key, value in self.named.items()),
        ]
        return f"ph.{self.name}(\n" + "".join(f"    {part},\n" for part in parts) + ")"


def _value(argument: Any) -> Any:
    return argument.value if isinstance(argument, Code) else argument


def brief(by_name: dict[str, Any], default: Any = None) -> Any:
    """One value if all columns agree, and else those that are not at the function's `default`."""
    values = list(dict.fromkeys(by_name.values()))
    others = {name: each for name, each in by_name.items() if each != default}
    return values[0] if len(values) == 1 else others


def passed(options: Options, *names: str) -> dict[str, Any]:
    """The options of these names that the command has, and that were given."""
    found = {name: getattr(options, name, None) for name in names}
    return {name: value for name, value in found.items() if value is not False}


Planner = Callable[[Any, Options], Plan]


class Command(NamedTuple):
    """`plan` takes an `Input` and the options.

    `in_r` offers it to the parity command, `in_one_pass` says whether these options let it read
    large data in parts, and `hidden` adds options that its help leaves out. `extras` are
    those of "rotate" and "bootstrap" that its report can have. `takes_matrix` says whether the
    file is a table of pairs.
    """

    title: str
    options: Callable[[Add], None]
    examples: list[str]
    plan: Planner
    in_r: bool = True
    in_one_pass: Callable[[Options], bool] = lambda options: False
    hidden: Callable[[Add], None] = lambda add: None
    extras: tuple[str, ...] = ()
    takes_matrix: Callable[[Options], bool] = lambda options: False
