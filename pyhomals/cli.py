"""The ``pyhomals`` command. It imports the numerical libraries only when it has work for them."""

import argparse
import csv
import io
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import pyhomals
from pyhomals import PyhomalsError, PyhomalsWarning

if TYPE_CHECKING:
    import pandas as pd

_EXAMPLES = """examples:
  pyhomals homals senate --ndim 3 --inactive Party
  pyhomals homals galo --inactive School --set gender,IQ,SES --exact
  pyhomals homals survey.csv --level ordinal --level region=nominal --rank 1
"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"pyhomals: error: {message} (see {self.prog} --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="pyhomals", description="Gifi methods for optimal scaling.")
    parser.add_argument("--version", action="version", version=f"pyhomals {pyhomals.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    homals = commands.add_parser(
        "homals",
        help="homogeneity analysis, as in R's homals package",
        description="Fit a homogeneity analysis, and print it with its classification rates.\n"
        "COLUMNS are names, or positions counted from 1, with commas between them.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    homals.set_defaults(run=_run_homals)
    add = homals.add_argument
    add("data", help="a CSV or TSV file, or the name of a dataset (see: pyhomals datasets)")
    add("--ndim", type=int, default=2, help="the number of dimensions (default: 2)")
    repeated: dict[str, Any] = {"action": "append", "default": []}
    add("--rank", **repeated, metavar="[COLUMNS=]RANK", help="1 gives nonlinear PCA")
    add(
        "--level",
        **repeated,
        metavar="[COLUMNS=]LEVEL",
        help="nominal (default), ordinal, numerical or polynomial",
    )
    add("--set", **repeated, metavar="COLUMNS", help="one set; columns in none form their own")
    add("--inactive", **repeated, metavar="COLUMNS", help="columns that do not shape the fit")
    add("--drop", **repeated, metavar="COLUMNS", help="columns to leave out altogether")
    add("--order", **repeated, metavar="COLUMNS=LABELS", help="categories from low to high")
    add("--eps", type=float, default=1e-6, help="the stopping tolerance (default: 1e-6)")
    add("--itermax", type=int, default=1000, help="the most iterations (default: 1000)")
    add("--exact", action="store_true", help="the true optimum, in place of R's numbers")
    add("--r-version", default="1.0-11", help="1.0-11 (default) or 1.0-0, the paper's")
    add("--summary", action="store_true", help="also print each variable's quantifications")
    add("--encoding", help="the file's encoding, if it is not UTF-8, UTF-16 or Windows-1252")

    commands.add_parser("datasets", help="list the datasets").set_defaults(run=_run_datasets)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("always", PyhomalsWarning)
        warnings.showwarning = lambda message, *_, **__: _tell("warning", message)
        try:
            arguments.run(arguments)
            sys.stdout.flush()
        except PyhomalsError as error:
            _tell("error", error)
            return 1
        except KeyboardInterrupt:
            return 130
        except BrokenPipeError:
            # The reader has gone; this keeps Python's last flush from complaining.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _tell(kind: str, message: object) -> None:
    text = (
        str(message).replace("exact=True", "--exact").replace("an ordered Categorical", "--order")
    )
    print(f"pyhomals: {kind}: {text}", file=sys.stderr)


def _run_datasets(_: argparse.Namespace) -> None:
    for name, entry in pyhomals.datasets.catalogue().iterrows():
        print(f"{name:<9} {entry['title']}\n{'':<9} {entry['credit']}; from {entry['source']}")


def _run_homals(arguments: argparse.Namespace) -> None:
    data = _load(arguments.data, arguments.encoding)
    names = list(data.columns)
    for setting in arguments.order:
        columns, _, labels = setting.partition("=")
        for name in _columns("--order", columns, names):
            data[name] = _ordered(data[name], labels)
    dropped = [name for text in arguments.drop for name in _columns("--drop", text, names)]
    kept = [name for name in names if name not in dropped]
    sets = [_columns("--set", text, names) for text in arguments.set]
    alone = [[name] for name in kept if not any(name in members for members in sets)]
    inactive = [name for text in arguments.inactive for name in _columns("--inactive", text, names)]
    fit = pyhomals.homals(
        data[kept],
        ndim=arguments.ndim,
        rank=_per_column("--rank", arguments.rank, names, kept, None),
        level=_per_column("--level", arguments.level, names, kept, "nominal"),
        sets=sets + alone if sets else None,
        active=dict.fromkeys(inactive, False) or True,
        eps=arguments.eps,
        itermax=arguments.itermax,
        exact=arguments.exact,
        r_version=arguments.r_version,
    )
    summary = [fit.summary()] if arguments.summary else []
    print(fit, *summary, fit.predict(), sep="\n\n")


def _load(source: str, encoding: str | None) -> "pd.DataFrame":
    from pyhomals.core.errors import suggestion
    from pyhomals.reading import read_csv

    datasets = pyhomals.datasets.names()
    if source.replace("epi.bfi", "epi_bfi") in datasets and not os.path.isfile(source):
        return pyhomals.datasets.load(source)
    if not os.path.exists(source):
        raise PyhomalsError(
            f"{source!r} is neither a file nor a dataset.{suggestion(source, datasets)} "
            f"The datasets are: {', '.join(datasets)}."
        )
    return read_csv(Path(source), encoding)


def _columns(flag: str, text: str, names: list[str]) -> list[str]:
    from pyhomals.core.options import select

    parts = [text] if text in names else [part.strip() for part in text.split(",")]
    chosen = [int(part) if part.isdecimal() and part not in names else part for part in parts]
    return [names[place] for place in select(flag, chosen, names)]


def _ordered(column: "pd.Series[Any]", listed: str) -> "pd.Categorical[str]":
    """The column with its categories in the order of one line of CSV."""
    import pandas as pd

    from pyhomals.core.errors import listing
    from pyhomals.core.rtext import as_character

    labels = [label.strip() for label in next(csv.reader([listed], skipinitialspace=True))]
    texts = column.astype(object).map(as_character, na_action="ignore")
    if absent := [text for text in texts.dropna().unique() if text not in labels]:
        raise PyhomalsError(f"--order for {column.name!r} leaves out {listing(absent)}.")
    return pd.Categorical(texts, list(dict.fromkeys(labels)), ordered=True)


def _per_column(
    flag: str, settings: list[str], names: list[str], kept: list[str], default: Any
) -> Any:
    """VALUE sets every column, and COLUMNS=VALUE overrides it for some."""
    by_name: dict[str, Any] = {}
    for setting in settings:
        columns, _, text = setting.rpartition("=")
        value = int(text) if text.isdecimal() else text
        if columns:
            by_name |= dict.fromkeys(_columns(flag, columns, names), value)
        else:
            default = value
    return [by_name.get(name, default) for name in kept] if by_name else default
