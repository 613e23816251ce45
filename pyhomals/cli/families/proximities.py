"""The subcommands of R's smacof package."""

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import pyhomals
from pyhomals.cli import flags
from pyhomals.cli.flags import Add
from pyhomals.cli.plans import Code, Command, Options, Plan, passed
from pyhomals.core.errors import PyhomalsError, warn

if TYPE_CHECKING:
    from pyhomals.cli.inputs import Input

_DISTANCES = ["euclidean", "maximum", "manhattan", "canberra", "binary"]


def _model(add: Add, ties: Sequence[str] = ("primary", "secondary", "tertiary")) -> None:
    add(
        "--type",
        choices=["ratio", "interval", "ordinal", "mspline"],
        help="how the distances follow the values (default: ratio)",
    )
    add("--ties", choices=ties, help="in an ordinal fit")
    for each in (flags.ndim, flags.stopping, flags.exact):
        each(add)


def _matrix_options(add: Add) -> None:
    add(
        "--similarities",
        metavar="METHOD",
        help="large values mean alike: convert them by reverse, corr, another method of sim2diss, "
        "or by taking them from a number",
    )
    add("--symmetric", action="store_true", help="fit the means of the two triangles")
    _model(add)
    flags.starts(add)


def _options(add: Add) -> None:
    add(
        "--distance",
        choices=_DISTANCES,
        help="the file is a table of cases, and this is the distance between its rows",
    )
    add("--standardise", action="store_true", help="first give each of its columns variance 1")
    _matrix_options(add)


def _source_options(add: Add) -> None:
    add("more", nargs="*", metavar="FILE", help="the matrices of the other sources")
    add(
        "--constraint",
        choices=["indscal", "idioscal", "identity"],
        help="a source stretches the axes (the default), also turns them, or does neither",
    )
    _matrix_options(add)


def _unfolding_options(add: Add) -> None:
    add(
        "--high-is-near",
        action="store_true",
        help="a high value means near, as with ratings; without it a low one does, as with ranks",
    )
    add(
        "--conditionality",
        choices=["unconditional", "row"],
        help="with row, values are compared only within a row",
    )
    add(
        "--lambda", dest="lambda_", type=float, metavar="POWER", help="of the stress (default: 0.5)"
    )
    add("--omega", type=float, help="the weight of the penalty on degeneracy (default: 1)")
    add("--circle", choices=["row", "column"], help="hold these points on a circle")
    _model(add, ["primary", "secondary"])
    flags.starts(add)


def _through(function: str, inner: Code, *more: Any) -> Code:
    source = ", ".join(map(repr, [inner, *more]))
    value = getattr(pyhomals.smacof, function)(inner.value, *more)
    return Code(value, f"ph.smacof.{function}({source})")


def _numbers(given: "Input") -> Code:
    table = given.chosen()
    if words := [name for name, own in table.value.items() if own.dtype.kind not in "biuf"]:
        texts = table.value[words[0]].dropna().astype(str)
        odd = texts[~texts.str.fullmatch(r"[-+]?[\d.,]+")]
        advice = (
            f"It has {odd.iloc[0]!r}; if that stands for a missing value, name it with --missing."
            if 0 < 2 * len(odd) < len(texts)
            else "If it names the rows, pass it as --id; else leave it out with --drop."
        )
        raise PyhomalsError(f"The column {words[0]!r} does not hold numbers. {advice}")
    given.roles |= dict.fromkeys(given.kept, "active")
    return table


def _warn_of_columns(table: Any) -> None:
    """The fit sees only the distances, in which an ID column or a missing code does not show."""
    from pyhomals.findings import Evidence, columns
    from pyhomals.findings.evidence import UsedVariable
    from pyhomals.tables.coding import encode

    uses = [
        UsedVariable(encode(name, own), level="metric", free=False) for name, own in table.items()
    ]
    for finding in columns.examined(Evidence(uses, table)):
        warn(finding.message(in_command=True))


def _of_cases(given: "Input", options: Options) -> Code:
    if options.similarities or options.symmetric:
        raise PyhomalsError("--similarities and --symmetric are for a matrix, and not --distance.")
    table = _numbers(given)
    _warn_of_columns(table.value)
    if options.standardise:
        scaled = (table.value - table.value.mean()) / table.value.std()
        table = Code(scaled, f"{table}.pipe(lambda own: (own - own.mean()) / own.std())")
    return _through("dist", table, options.distance)


def _mds(given: "Input", options: Options) -> Plan:
    if options.distance:
        return Plan("smacof.mds", _of_cases(given, options), **_settings(options))
    if options.standardise:
        raise PyhomalsError("--standardise is for a table of cases, so it needs --distance.")
    delta = _dissimilarities(Code(given.data, "data"), given, options)
    return Plan("smacof.mds", delta, **_settings(options))


def _indscal(given: "Input", options: Options) -> Plan:
    sources = {name: _dissimilarities(own, given, options) for name, own in given.sources().items()}
    if len(sources) < 2:
        raise PyhomalsError(
            "indscal needs two or more files, sheets of a workbook or tables of a dataset. For "
            "one, use mds."
        )
    delta = Code({name: own.value for name, own in sources.items()}, repr(sources))
    return Plan("smacof.smacofIndDiff", delta, constraint=options.constraint, **_settings(options))


def _unfolding(given: "Input", options: Options) -> Plan:
    table = _numbers(given)
    if options.high_is_near:
        table = _reversed(table)
    own = passed(options, "conditionality", "lambda_", "omega", "circle")
    return Plan("smacof.unfolding", table, **own, **_settings(options))


def _reversed(ratings: Code) -> Code:
    from pyhomals.proximities.results.findings import of_ratings

    # Once the scale is turned round, the fit cannot tell such a code.
    for finding in of_ratings(ratings.value):
        if finding.kind == "missing code":
            warn(finding.message(in_command=True))
    low, high = (float(each) for each in ratings.value.stack().agg(["min", "max"]))
    return _through("sim2diss", ratings, high + 1 if low < 0 else "reverse")


def _dissimilarities(table: Code, given: "Input", options: Options) -> Code:
    if gone := [name for name in given.names if name not in given.kept]:
        table = _through("without_objects", table, gone)
    if options.symmetric:
        parts = _through("symdecomp", table)
        table = Code(parts.value.M, f"{parts}.M")
    method = options.similarities
    if method is None:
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
        _mds,
        takes_matrix=lambda options: not options.distance,
    ),
    "indscal": Command(
        "one map from the dissimilarities of several sources, and each one's weights",
        _source_options,
        ["helm --type interval --report colours.html", "anna.csv ben.csv carla.csv --exact"],
        _indscal,
        takes_matrix=lambda options: True,
    ),
    "unfolding": Command(
        "one map of respondents and of what they ranked or rated",
        _unfolding_options,
        [
            "breakfast --type ordinal --conditionality row --report breakfast.html",
            "ratings.csv --id respondent --high-is-near --exact",
        ],
        _unfolding,
    ),
}
