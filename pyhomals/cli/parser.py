"""The subcommands and their options. Only the standard library is loaded, so help is quick."""

import argparse
from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn

import pyhomals

_REPEATED: dict[str, Any] = {"action": "append", "default": []}
_COLUMNS = "COLUMNS are names, or positions counted from 1, with commas between them."
SMACOF_MODELS = ["voronoi", "homogeneity", "HO", "HC", "HS"]

Add = Callable[..., Any]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(
            2, f"pyhomals: error: {' '.join(message.splitlines())} (see {self.prog} --help)\n"
        )


def _ndim(add: Add, default: int | None = 2) -> None:
    add(
        "--ndim",
        type=int,
        default=default,
        help=f"the number of dimensions (default: {default or 'up to 2'})",
    )


def _sets(add: Add) -> None:
    add("--set", **_REPEATED, metavar="COLUMNS", help="one set; columns in none form their own")


def _inactive(add: Add) -> None:
    add("--inactive", **_REPEATED, metavar="COLUMNS", help="columns that do not shape the fit")


def _level(add: Add, levels: str) -> None:
    add("--level", **_REPEATED, metavar="[COLUMNS=]LEVEL", help=levels)


def _stopping(add: Add) -> None:
    add("--eps", type=float, help="the smallest gain that continues the iteration")
    add("--itmax", "--itermax", type=int, help="the most iterations")


def _exact(add: Add) -> None:
    add("--exact", action="store_true", help="the true optimum, in place of R's numbers")


def _homals(add: Add) -> None:
    _ndim(add)
    add("--rank", **_REPEATED, metavar="[COLUMNS=]RANK", help="1 gives nonlinear PCA")
    _level(add, "nominal (default), ordinal, numerical or polynomial")
    _sets(add)
    _inactive(add)
    add("--eps", type=float, default=1e-6, help="the stopping tolerance (default: 1e-6)")
    add("--itermax", type=int, default=1000, help="the most iterations (default: 1000)")
    _exact(add)
    add("--r-version", default="1.0-11", help="1.0-11 (default) or 1.0-0, the paper's")


def _gaps(add: Add, default: str) -> None:
    add(
        "--gaps",
        choices=list("sma"),
        help=f"missing answers: a single category, multiple, or the average (default: {default})",
    )


def _components(default_level: str, *more: Callable[[Add], None]) -> Callable[[Add], None]:
    def options(add: Add) -> None:
        _ndim(add)
        _level(add, f"nominal, ordinal or metric (default: {default_level})")
        add("--ties", choices=list("spt"), help="secondary (default), primary or tertiary")
        _gaps(add, "s")
        for each in (_inactive, _stopping, *more):
            each(add)

    return options


def _spline_options(add: Add) -> None:
    add(
        "--degree",
        **_REPEATED,
        metavar="[COLUMNS=]N",
        help="of the spline: 2 by default, and for words -1, which means categories",
    )
    add(
        "--nominal",
        **_REPEATED,
        metavar="COLUMNS",
        help="columns whose transformation need not rise; words without --order never must",
    )


def _two_sided(response: str, *more: Callable[[Add], None]) -> Callable[[Add], None]:
    def options(add: Add) -> None:
        add("-y", "--y", "--response", required=True, metavar="COLUMNS", help=response)
        _gaps(add, "m")
        for each in (_spline_options, _stopping, *more):
            each(add)

    return options


def _splines(add: Add) -> None:
    for each in (_ndim, _spline_options, _sets, _stopping):
        each(add)
    add(
        "--knots",
        type=int,
        metavar="N",
        help="N knots at quantiles (default: Tukey's hinges and the median)",
    )
    add("--copies", **_REPEATED, metavar="[COLUMNS=]N", help="transformations of each column")


def _smacof(add: Add) -> None:
    add(
        "--model",
        choices=SMACOF_MODELS,
        help="voronoi (default), which does not degenerate, or one of R's: "
        "homogeneity, HO (the default of parity), HC, HS",
    )
    add("--rank", **_REPEATED, metavar="[COLUMNS=]RANK", help="of the categories, in HO and HS")
    add("--xnorm", type=int, choices=[0, 1, 2], help="the norm of the objects, in HO, HC and HS")
    for each in (_ndim, _stopping, _exact):
        each(add)


def _multilevel(add: Add) -> None:
    add("--groups", required=True, metavar="COLUMN", help="the column that names the clusters")
    _ndim(add)
    add("--target", metavar="LABEL", help="rotate all clusters to this one, or to 'pooled'")
    add(
        "--normalization",
        choices=["local", "global"],
        help="standardise in each cluster (default) or over all",
    )
    add("--regression", action="store_true", help="fit the model with shared quantifications")
    add("--slopes", choices=["diagonal", "triangular"], help="of the regression model")
    add(
        "--set",
        **_REPEATED,
        metavar="COLUMNS",
        help="a set with its own slopes; the other columns form one more",
    )
    add(
        "--design",
        **_REPEATED,
        metavar="COLUMNS",
        help="covariates of the clusters, on which the slopes are regressed",
    )
    add(
        "--drop-unusable",
        action="store_true",
        help="leave out clusters that are too small, and rows without one",
    )


class _Command(NamedTuple):
    title: str
    options: Callable[[Add], None]
    examples: list[str]
    in_r: bool = True


COMMANDS = {
    "homals": _Command(
        "homogeneity analysis, as in R's homals package",
        _homals,
        [
            "senate --ndim 3 --inactive Party",
            "galo --inactive School --set gender,IQ,SES --exact --report galo.html",
            "survey.csv --level ordinal --level region=nominal --rank 1",
        ],
    ),
    "gifi": _Command(
        "multiple correspondence analysis, as by Gifi's homals",
        _components("nominal", _exact),
        ["hartigan --out results"],
    ),
    "princals": _Command(
        "nonlinear principal components, as in Gifi",
        _components("ordinal", _exact),
        [
            "ABC --columns 6,7,8,9,10,11 --summary",
            "survey.sav --level age=metric --report fit.html",
        ],
    ),
    "overals": _Command(
        "nonlinear canonical analysis of several sets",
        _components("ordinal", _sets),
        ["galo --drop School --level nominal --set gender,SES --set IQ,advice"],
        in_r=False,
    ),
    "morals": _Command(
        "regression with optimal scaling, as in Gifi",
        _two_sided("the response; all other columns predict it", _exact),
        ["neumann -y density"],
    ),
    "canals": _Command(
        "canonical correlations of two sets",
        _two_sided("the second set; all other columns are the first", lambda add: _ndim(add, None)),
        ["iris --drop Species -y Petal.Length,Petal.Width"],
        in_r=False,
    ),
    "criminals": _Command(
        "discriminant analysis with optimal scaling",
        _two_sided("the groups; all other columns tell them apart", lambda add: _ndim(add, None)),
        ["iris -y Species"],
        in_r=False,
    ),
    "splines": _Command(
        "homogeneity analysis with splines and copies",
        _splines,
        ["epi_bfi --degree 2", "iris --set 1,2,3,4 --copies Species=2"],
    ),
    "smacof": _Command(
        "maps in which objects lie nearest to their own categories",
        _smacof,
        ["senate --drop Party --report votes.html", "small --model HO --rank 1"],
    ),
    "multilevel": _Command(
        "homogeneity analysis of objects in clusters",
        _multilevel,
        ["galo --groups School --target pooled", "galo --groups School --regression --out results"],
        in_r=False,
    ),
}


def parse(argv: list[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="pyhomals",
        description="Gifi methods for optimal scaling.",
        epilog="Each command has examples in its --help. Try: pyhomals homals galo --drop School",
    )
    parser.add_argument("--version", action="version", version=f"pyhomals {pyhomals.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND", dest="command")

    def add_command(
        name: str, title: str, examples: list[str], nargs: str | None = None
    ) -> argparse.ArgumentParser:
        command = commands.add_parser(
            name,
            help=title,
            description=f"{title[0].upper()}{title[1:]}.\n{_COLUMNS}",
            epilog="examples:\n" + "".join(f"  pyhomals {name} {each}\n" for each in examples),
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        command.add_argument(
            "data",
            nargs=nargs,
            help="a CSV, TSV, Excel, Parquet, SPSS, Stata or R file, or a dataset "
            "(see: pyhomals datasets)",
        )
        return command

    for name, each in COMMANDS.items():
        command = add_command(name, each.title, each.examples)
        each.options(command.add_argument_group("the model").add_argument)
        _data_options(command)
        _output_options(command.add_argument_group("output").add_argument)
        if name == "homals":
            _keep_abbreviations(command)

    examples = [
        "galo --drop School",
        "neumann --method morals -y density",
        "survey.csv --method princals",
    ]
    command = add_command(
        "parity", "compare a fit with R's; the exit status is 3 if they differ", examples, "+"
    )
    methods = [name for name, each in COMMANDS.items() if each.in_r]
    # The method decides which other options there are, so it is read first.
    early = _Parser(prog="pyhomals parity", add_help=False, allow_abbrev=False)
    for each_parser in (early, command):
        each_parser.add_argument(
            "--method",
            choices=methods,
            default="homals",
            help="the command whose fit and options are used (default: homals)",
        )
    method = early.parse_known_args(argv)[0].method if argv[:1] == ["parity"] else "homals"
    COMMANDS[method].options(command.add_argument_group(f"the model of {method}").add_argument)
    _data_options(command)

    commands.add_parser("datasets", help="list the datasets")
    return parser.parse_args(argv)


def _data_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("the data").add_argument
    add("--columns", **_REPEATED, metavar="COLUMNS", help="the columns to analyse (default: all)")
    add("--drop", **_REPEATED, metavar="COLUMNS", help="columns to leave out altogether")
    add("--order", **_REPEATED, metavar="COLUMNS=LABELS", help="categories from low to high")
    add("--sheet", help="a workbook's sheet or an .rda file's table, by name or number")
    add("--encoding", help="the file's encoding, such as cp1250, if it is not detected")
    add("--delimiter", help="what parts the cells, such as ';' or tab, if it is not detected")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, '.' or ','")
    add("--header", type=int, metavar="LINE", help="the line of the column names")
    add("--no-header", dest="header", action="store_const", const=False, help="there is none")
    add(
        "--missing",
        action="append",
        metavar="TEXT",
        help="what stands for a missing value, in place of NA; repeat it for several",
    )


def _output_options(add: Add) -> None:
    add("--summary", action="store_true", help="also print the long summary")
    add("--out", metavar="DIR", help="write scores, quantifications and loadings there as CSV")
    add("--report", metavar="FILE.html", help="write one page with the data, fit and plots")


def _keep_abbreviations(command: argparse.ArgumentParser) -> None:
    """Scripts may use these, which would otherwise match several options."""
    for short, whole in {"--d": "drop", "--o": "order", "--se": "set"}.items():
        command.add_argument(short, dest=whole, **_REPEATED, help=argparse.SUPPRESS)
    command.add_argument("--n", dest="ndim", type=int, default=2, help=argparse.SUPPRESS)
    command.add_argument("--h", "--he", action="help", help=argparse.SUPPRESS)
