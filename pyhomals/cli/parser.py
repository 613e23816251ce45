"""The subcommands and their options. Only the standard library is loaded, so help is quick."""

import argparse
from itertools import chain
from typing import NoReturn

import pyhomals
from pyhomals import registry
from pyhomals.cli import flags
from pyhomals.cli.flags import Add
from pyhomals.cli.plans import Command

_COLUMNS = "COLUMNS are names, or positions counted from 1, with commas between them."


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(
            2, f"pyhomals: error: {' '.join(message.splitlines())} (see {self.prog} --help)\n"
        )


def subcommands() -> dict[str, Command]:
    listed = (family.load_commands().items() for family in registry.FAMILIES)
    return dict(chain(*listed))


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
            help="a CSV, TSV, Excel, Parquet, Feather, SPSS, Stata, SAS or R file, a zip with one, "
            "or a dataset (see: pyhomals datasets)",
        )
        return command

    for name, each in subcommands().items():
        command = add_command(name, each.title, each.examples)
        each.options(command.add_argument_group("the model").add_argument)
        _data_options(command)
        _output_options(command.add_argument_group("output").add_argument, each.extras)
        each.hidden(command.add_argument)

    examples = [
        "galo --drop School",
        "neumann --method morals -y density",
        "survey.csv --method princals",
    ]
    command = add_command(
        "parity", "compare a fit with R's; the exit status is 3 if they differ", examples, "+"
    )
    methods = [name for name, each in subcommands().items() if each.in_r]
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
    subcommands()[method].options(command.add_argument_group(f"the model of {method}").add_argument)
    _data_options(command)
    # Scripts may use this, which would otherwise also match --omit.
    command.add_argument("--o", dest="order", action="append", help=argparse.SUPPRESS)

    commands.add_parser("datasets", help="list the datasets")
    arguments, rest = parser.parse_known_args(argv)
    if hasattr(arguments, "more") and not any(each.startswith("-") for each in rest):
        # More files may follow the options.
        arguments.more += rest
    elif rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    return arguments


def _lines(text: str) -> int | tuple[int, ...]:
    try:
        first, *more = map(int, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is no line number, or list of them") from None
    return (first, *more) if more else first


def _data_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("the data").add_argument
    flags.columns(add, "--columns", "the columns to analyse (default: all)")
    flags.columns(add, "--drop", "columns to leave out altogether")
    flags.columns(
        add, "--order", "categories from low to high, or a format of dates", "COLUMNS=LABELS"
    )
    flags.columns(add, "--split", "columns with several answers in a cell", "COLUMNS[=MARK]")
    flags.columns(add, "--blank-is-no", "tick boxes, in which a blank means no")
    flags.columns(
        add, "--omit", "leave out the rows with this answer, or with none", "COLUMNS=[LABEL]"
    )
    flags.columns(add, "--omit-rows", "leave out rows, by their names in the scores", "NAMES")
    add("--id", metavar="COLUMN", help="an identifier, which names the rows and is not analysed")
    add(
        "--sheet", help="a workbook's sheet, or a table in an .rda file or a zip, by name or number"
    )
    add("--encoding", help="the file's encoding, such as cp1250, if it is not detected")
    add("--delimiter", help="what parts the cells, such as ';' or tab, if it is not detected")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, '.' or ','")
    add(
        "--header",
        type=_lines,
        metavar="LINES",
        help="the line of the column names, and then any of questions or items, as in 1,2",
    )
    add("--no-header", dest="header", action="store_const", const=False, help="there is none")
    add(
        "--missing",
        action="append",
        metavar="[COLUMNS=]TEXT",
        help="what stands for a missing value, in place of NA; repeat it for several",
    )


def _output_options(add: Add, extras: tuple[str, ...]) -> None:
    add("--summary", action="store_true", help="also print the long summary")
    add("--out", metavar="DIR", help="write scores, quantifications and loadings there as CSV")
    add("--report", metavar="FILE.html", help="write one page that explains the fit")
    if "rotate" in extras:
        add(
            "--rotate",
            nargs="?",
            const="varimax",
            choices=["varimax", "promax"],
            help="add the rotated solution to the report (default: varimax)",
        )
    if "bootstrap" in extras:
        add(
            "--bootstrap",
            type=int,
            default=0,
            metavar="N",
            help="add intervals from N resamples to the report",
        )
