"""The subcommands of the Gifi functions."""

import argparse
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from pyhomals.cli import flags
from pyhomals.cli.flags import Add
from pyhomals.cli.plans import Command, Options, Plan, Planner, brief, passed
from pyhomals.core.errors import PyhomalsError

if TYPE_CHECKING:
    from pyhomals.cli.inputs import Input


def _gaps(add: Add, default: str, *more: str) -> None:
    meanings = {"s": "a single category", "m": "multiple", "a": "the average"}
    meanings |= {"drop": "leave out their rows", "passive": "let them take no part"}
    choices = [*"sma", *more]
    listed = "; ".join(f"{each}, {meanings[each]}" for each in choices)
    add("--gaps", choices=choices, help=f"missing answers: {listed} (default: {default})")


def _like_r(add: Add) -> None:
    flags.exact(add)
    add("--r-version", choices=["1.0-0", "0.4-0", "0.3-10"], help="of Gifi (default: 1.0-0)")


def _component_options(default_level: str, *more: Callable[[Add], None]) -> Callable[[Add], None]:
    def options(add: Add) -> None:
        flags.ndim(add)
        flags.level(add, f"nominal, ordinal or metric (default: {default_level})")
        add("--ties", choices=list("spt"), help="secondary (default), primary or tertiary")
        _gaps(add, "s", "drop", *(["passive"] if flags.sets not in more else []))
        for each in (flags.inactive, flags.stopping, *more, flags.search):
            each(add)

    return options


def _two_sided_options(response: str, *more: Callable[[Add], None]) -> Callable[[Add], None]:
    def options(add: Add) -> None:
        add("-y", "--y", "--response", required=True, metavar="COLUMNS", help=response)
        _gaps(add, "m")
        for each in (flags.spline_options, flags.stopping, *more, flags.search):
            each(add)

    return options


def _components(function: str, default_level: str) -> Planner:
    def plan(given: "Input", options: Options) -> Plan:
        sets = given.sets(options.set) if function == "overals" else None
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
        shapes = {"levels": brief(levels, default_level), "degrees": brief(degrees, usual)}
        if getattr(options, "r_version", None) == "0.3-10":
            if set(levels.values()) - {"nominal", "ordinal"}:
                raise PyhomalsError("With --r-version 0.3-10, a level is nominal or ordinal.")
            rising = brief({name: level == "ordinal" for name, level in levels.items()})
            shapes = {"ordinal": rising, "degrees": -1 if options.ties in ("p", "t") else None}
        return Plan(
            f"gifi.{function}",
            given.chosen(),
            sets=sets,
            **shapes,
            missing=options.gaps,
            active=given.active(options.inactive),
            **passed(options, "ndim", "ties", "itmax", "eps", "exact", "n_init", "r_version"),
            weights=given.weights,
        )

    return plan


def _two_sided(function: str) -> Planner:
    def plan(given: "Input", options: Options) -> Plan:
        right = given.undropped("-y", [options.y])
        left = [name for name in given.kept if name not in right]
        shapes: dict[str, Any] = {}
        if not right:
            raise PyhomalsError(f"{options.y!r} is named by both -y and --drop.")
        if not left:
            raise PyhomalsError(f"{function} needs a column besides those of -y.")
        # The groups of `criminals` have no degrees or levels to choose.
        sides = {"x": left} if function == "criminals" else {"x": left, "y": right}
        for side, names in sides.items():
            if names:
                degrees, rising = given.shapes(options, names)
                shapes |= {
                    f"{side}degrees": brief(degrees, 2),
                    f"{side}ordinal": brief(rising, True),
                    f"{side}missing": options.gaps,
                }
        tables = given.chosen(left), given.chosen(right)
        return Plan(
            f"gifi.{function}",
            *tables,
            **shapes,
            **passed(options, "ndim", "itmax", "eps", "exact", "n_init", "r_version"),
            weights=given.weights,
        )

    return plan


def _keep_abbreviation(add: Add) -> None:
    """Scripts may use this, which would otherwise also match --rotate."""
    add("--r", dest="report", help=argparse.SUPPRESS)


def _in_one_pass(options: Options) -> bool:
    """Not where a row can have a value of its own."""
    gaps = options.gaps or ("m" if options.r_version == "0.3-10" else "s")
    return options.exact and gaps not in ("m", "passive") and options.ties in (None, "s")


COMMANDS = {
    "gifi": Command(
        "multiple correspondence analysis, as by Gifi's homals",
        _component_options("nominal", _like_r),
        ["hartigan --out results"],
        _components("homals", "nominal"),
        in_one_pass=_in_one_pass,
        hidden=_keep_abbreviation,
        extras=("rotate", "bootstrap"),
    ),
    "princals": Command(
        "nonlinear principal components, as in Gifi",
        _component_options("ordinal", _like_r),
        [
            "ABC --columns 6,7,8,9,10,11 --summary",
            "survey.sav --level age=metric --report fit.html",
        ],
        _components("princals", "ordinal"),
        in_one_pass=_in_one_pass,
        hidden=_keep_abbreviation,
        extras=("rotate", "bootstrap"),
    ),
    "overals": Command(
        "nonlinear canonical analysis of several sets",
        _component_options("ordinal", flags.sets),
        ["galo --drop School --level nominal --set gender,SES --set IQ,advice"],
        _components("overals", "ordinal"),
        in_r=False,
        extras=("bootstrap",),
    ),
    "morals": Command(
        "regression with optimal scaling, as in Gifi",
        _two_sided_options("the response; all other columns predict it", _like_r),
        ["neumann -y density"],
        _two_sided("morals"),
        extras=("bootstrap",),
    ),
    "canals": Command(
        "canonical correlations of two sets",
        _two_sided_options(
            "the second set; all other columns are the first", lambda add: flags.ndim(add, None)
        ),
        ["iris --drop Species -y Petal.Length,Petal.Width"],
        _two_sided("canals"),
        in_r=False,
        extras=("bootstrap",),
    ),
    "criminals": Command(
        "discriminant analysis with optimal scaling",
        _two_sided_options(
            "the groups; all other columns tell them apart", lambda add: flags.ndim(add, None)
        ),
        ["iris -y Species"],
        _two_sided("criminals"),
        in_r=False,
        extras=("bootstrap",),
    ),
}
