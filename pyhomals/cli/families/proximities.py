"""The subcommands of R's smacof package."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import pyhomals
from pyhomals.cli import flags
from pyhomals.cli.flags import Add
from pyhomals.cli.plans import Code, Command, Options, Plan, passed
from pyhomals.core.errors import PyhomalsError

if TYPE_CHECKING:
    from pyhomals.cli.inputs import Input

_DISTANCES = ["euclidean", "maximum", "manhattan", "canberra", "binary"]


def _model(add: Add) -> None:
    add(
        "--type",
        choices=["ratio", "interval", "ordinal", "mspline"],
        help="how the distances follow the values (default: ratio)",
    )
    add("--ties", choices=["primary", "secondary", "tertiary"], help="in an ordinal fit")
    for each in (flags.ndim, flags.stopping, flags.exact, flags.starts):
        each(add)


def _options(add: Add) -> None:
    add(
        "--similarities",
        metavar="METHOD",
        help="large values mean alike: convert them by reverse, corr, another method of sim2diss, "
        "or by taking them from a number",
    )
    add("--symmetric", action="store_true", help="fit the means of the two triangles")
    add(
        "--distance",
        choices=_DISTANCES,
        help="the file is a table of cases, and this is the distance between its rows",
    )
    add("--standardise", action="store_true", help="first give each of its columns variance 1")
    _model(add)


def _through(function: str, inner: Code, *more: Any) -> Code:
    source = ", ".join(map(repr, [inner, *more]))
    value = getattr(pyhomals.smacof, function)(inner.value, *more)
    return Code(value, f"ph.smacof.{function}({source})")


def _numbers(given: "Input") -> Code:
    table = given.chosen()
    if words := [name for name, own in table.value.items() if own.dtype.kind not in "biuf"]:
        raise PyhomalsError(
            f"The column {words[0]!r} does not hold numbers. If it names the rows, pass it as "
            "--id; else leave it out with --drop."
        )
    given.roles |= dict.fromkeys(given.kept, "active")
    return table


def _of_cases(given: "Input", options: Options) -> Code:
    if options.similarities or options.symmetric:
        raise PyhomalsError("--similarities and --symmetric are for a matrix, and not --distance.")
    table = _numbers(given)
    if options.standardise:
        scaled = (table.value - table.value.mean()) / table.value.std()
        table = Code(scaled, f"{table}.pipe(lambda own: (own - own.mean()) / own.std())")
    return _through("dist", table, options.distance)


def _dissimilarities(given: "Input", options: Options) -> Code:
    if options.distance:
        return _of_cases(given, options)
    if options.standardise:
        raise PyhomalsError("--standardise is for a table of cases, so it needs --distance.")
    table = Code(given.data, given.variable)
    if gone := [name for name in given.names if name not in given.kept]:
        table = _through("without_objects", table, gone)
    if options.symmetric:
        parts = _through("symdecomp", table)
        table = Code(parts.value.M, f"{parts}.M")
    if (method := options.similarities) is None:
        return table
    with suppress(ValueError):
        method = float(method)
    return _through("sim2diss", table, method)


def _settings(options: Options) -> dict[str, Any]:
    return passed(options, "ndim", "type", "ties", "itmax", "eps", "exact", "n_init")


COMMANDS = {
    "mds": Command(
        "multidimensional scaling: a map of objects from their dissimilarities",
        _options,
        [
            "ekman --similarities 1 --type ordinal --report colours.html",
            "distances.csv --exact --out results",
            "iris --drop Species --distance euclidean",
        ],
        lambda given, options: Plan(
            "smacof.mds", _dissimilarities(given, options), **_settings(options)
        ),
        takes_matrix=lambda options: not options.distance,
    ),
}
