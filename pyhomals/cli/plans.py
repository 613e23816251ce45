"""From a command's options to a call of a Python function, which can be made or written out."""

import argparse
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import pyhomals
from pyhomals.cli.inputs import Input
from pyhomals.core.errors import PyhomalsError
from pyhomals.splines.columns import code_columns

Options = argparse.Namespace


@dataclass(frozen=True)
class Code:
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
            if value is not None and (key not in defaults or value != defaults[key].default)
        }
        if unknown := self.named.keys() - defaults.keys():
            flag = {"yform": "rank", "sets": "set"}.get(key := unknown.pop(), key)
            raise PyhomalsError(f"--{flag} does not apply to {name}.")

    def fit(self) -> Any:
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


def _table(given: Input, names: list[str] | None = None) -> Code:
    names = given.kept if names is None else names
    return Code(given.data[names], "data" if names == given.names else f"data[{names!r}]")


def _brief(by_name: dict[str, Any], default: Any = None) -> Any:
    """One value if all columns agree, and else those that are not at the function's `default`."""
    values = list(dict.fromkeys(by_name.values()))
    return (
        values[0]
        if len(values) == 1
        else {name: each for name, each in by_name.items() if each != default}
    )


def _setting(given: Input, flag: str, settings: list[str], default: Any) -> Any:
    return _brief(given.per_column(flag, settings, dict.fromkeys(given.kept, default)), default)


def _sets(given: Input, options: Options) -> list[list[str]] | None:
    sets = [given.columns("--set", [text]) for text in options.set]
    alone = [[name] for name in given.kept if not any(name in members for members in sets)]
    return sets + alone if sets else None


def _active(given: Input, options: Options) -> dict[str, bool] | None:
    return dict.fromkeys(given.columns("--inactive", options.inactive), False) or None


def _homals(given: Input, options: Options) -> Plan:
    return Plan(
        "homals",
        _table(given),
        rank=_setting(given, "--rank", options.rank, None),
        level=_setting(given, "--level", options.level, "nominal"),
        sets=_sets(given, options),
        active=_active(given, options),
        **_passed(options, "ndim", "eps", "itermax", "exact", "r_version"),
    )


def _passed(options: Options, *names: str) -> dict[str, Any]:
    """The options of these names that the command has, and that were given."""
    found = {name: getattr(options, name, None) for name in names}
    return {name: value for name, value in found.items() if value is not False}


def _components(function: str, default_level: str) -> Callable[[Input, Options], Plan]:
    def plan(given: Input, options: Options) -> Plan:
        sets = _sets(given, options) if function == "overals" else None
        if function == "overals" and sets is None:
            raise PyhomalsError("overals needs sets of columns. Give each with --set.")
        levels = given.per_column(
            "--level", options.level, dict.fromkeys(given.kept, default_level)
        )
        usual = -1 if function == "homals" else 1
        # What each level and approach to ties needs in order to take effect.
        degrees = {
            name: 1 if level == "metric" else -1 if options.ties in ("p", "t") else usual
            for name, level in levels.items()
        }
        return Plan(
            f"gifi.{function}",
            _table(given),
            sets=sets,
            levels=_brief(levels, default_level),
            degrees=_brief(degrees, usual),
            missing=options.gaps,
            active=_active(given, options),
            **_passed(options, "ndim", "ties", "itmax", "eps", "exact"),
        )

    return plan


def _shapes(
    given: Input, options: Options, names: list[str]
) -> tuple[dict[str, Any], dict[str, bool]]:
    """Each column's degree, and whether it must rise. Words are categories, ordered if declared."""
    columns = code_columns(given.data[names])
    words = {each.name for each in columns if each.kind != "numbers"}
    free = {each.name for each in columns if each.name in words and not each.variable.ordered}
    free |= set(given.columns("--nominal", options.nominal))
    degrees = given.per_column("--degree", options.degree, dict.fromkeys(names, 2))
    return {name: -1 if name in words else degrees[name] for name in names}, {
        name: name not in free for name in names
    }


def _two_sided(function: str) -> Callable[[Input, Options], Plan]:
    def plan(given: Input, options: Options) -> Plan:
        right = given.columns("-y", [options.y])
        left = [name for name in given.kept if name not in right]
        shapes: dict[str, Any] = {}
        if both := set(right) & set(given.columns("--drop", options.drop)):
            raise PyhomalsError(f"{both.pop()!r} is named by both -y and --drop.")
        if not left:
            raise PyhomalsError(f"{function} needs a column besides those of -y.")
        for side, names in {"x": left, "y": right * (function != "criminals")}.items():
            if names:
                degrees, rising = _shapes(given, options, names)
                shapes |= {
                    f"{side}degrees": _brief(degrees, 2),
                    f"{side}ordinal": _brief(rising, True),
                    f"{side}missing": options.gaps,
                }
        tables = _table(given, left), _table(given, right)
        return Plan(
            f"gifi.{function}",
            *tables,
            **shapes,
            **_passed(options, "ndim", "itmax", "eps", "exact"),
        )

    return plan


def _splines(given: Input, options: Options) -> Plan:
    table = _table(given)
    degrees, rising = _shapes(given, options, given.kept)
    knots = Code(pyhomals.splines.hinge_knots(table.value), f"ph.splines.hinge_knots({table})")
    if options.knots is not None:
        found = pyhomals.splines.quantile_knots(table.value, options.knots)
        knots = Code(found, f"ph.splines.quantile_knots({table}, {options.knots})")
    return Plan(
        "splines.homals",
        table,
        knots,
        _brief(degrees),
        _brief(rising),
        sets=_sets(given, options),
        copies=_setting(given, "--copies", options.copies, None),
        verbose=False,
        **_passed(options, "ndim", "itmax", "eps"),
    )


def _smacof(given: Input, options: Options) -> Plan:
    model = options.model or ("HO" if options.command == "parity" else "voronoi")
    function = {"voronoi": "voronoi", "homogeneity": "smacofHomogeneityHO"}.get(
        model, f"smacof{model}"
    )
    controls = _passed(options, "itmax", "eps") | (
        {} if model == "homogeneity" else {"verbose": False}
    )
    if model == "HC":
        controls = {"itpar": {name: value for name, value in controls.items() if value is not None}}
    rank = _setting(given, "--rank", options.rank, None)
    return Plan(
        f"smacof.{function}",
        _table(given),
        yform=rank,
        **controls,
        **_passed(options, "ndim", "xnorm", "exact"),
    )


def _multilevel(given: Input, options: Options) -> Plan:
    groups, *more = given.columns("--groups", [options.groups])
    if more:
        raise PyhomalsError(f"--groups must be one column; got {len(more) + 1}.")
    covariates = given.columns("--design", options.design)
    variables = [name for name in given.kept if name != groups and name not in covariates]
    sets = [given.columns("--set", [text]) for text in options.set]
    rest = [name for name in variables if not any(name in members for members in sets)]
    regression = options.regression or options.slopes or sets or covariates
    return Plan(
        "multilevel.regression" if regression else "multilevel.homals",
        _table(given, [name for name in given.names if name in variables or name == groups]),
        groups,
        sets=sets + [rest] * bool(rest) if sets else None,
        design=_table(given, [groups, *covariates]) if covariates else None,
        **_passed(options, "ndim", "target", "normalization", "slopes", "drop_unusable"),
    )


PLANS: dict[str, Callable[[Input, Options], Plan]] = {
    "homals": _homals,
    "gifi": _components("homals", "nominal"),
    "princals": _components("princals", "ordinal"),
    "overals": _components("overals", "ordinal"),
    **{name: _two_sided(name) for name in ("morals", "canals", "criminals")},
    "splines": _splines,
    "smacof": _smacof,
    "multilevel": _multilevel,
}
