"""What each subcommand does."""

import argparse
import warnings
from pathlib import Path
from typing import Any

import pyhomals
from pyhomals.cli import exports
from pyhomals.cli.inputs import Input
from pyhomals.cli.messages import in_flags
from pyhomals.cli.parser import subcommands
from pyhomals.core import saving
from pyhomals.core.errors import PyhomalsError, RCompatibilityWarning, ignoring, warn

DIFFERS = 3


def run(arguments: argparse.Namespace, warned: list[str]) -> int:
    """Returns the exit status. `warned` grows with the warnings that are no findings."""
    if arguments.command == "parity":
        if hasattr(arguments, "more"):
            # These files are the sources of one fit.
            arguments.data, arguments.more = arguments.data[:1], arguments.data[1:] + arguments.more
        return max(_parity(source, arguments) for source in arguments.data)
    if arguments.command == "datasets":
        for name, entry in pyhomals.datasets.catalogue().iterrows():
            print(
                f"{name:<13} {entry['title']}\n{'':<13} {entry['credit']}; from {entry['source']}"
            )
    else:
        _analyse(arguments, warned)
    return 0


def _analyse(arguments: argparse.Namespace, warned: list[str]) -> None:
    if "" in (arguments.out, arguments.report):
        raise PyhomalsError("--out and --report each need a path, and one is empty.")
    tables = {name: Path(arguments.out, f"{name}.csv") for name in exports.NAMES if arguments.out}
    page = [Path(arguments.report)] if arguments.report else []
    sources = [Path(each) for each in (arguments.data, *getattr(arguments, "more", ()))]
    saving.check_targets([*tables.values(), *page], *sources)
    if page and page[0].suffix.lower() not in (".html", ".htm"):
        raise PyhomalsError(f"--report must end in .html; got {arguments.report!r}.")

    rotate, resamples = getattr(arguments, "rotate", None), getattr(arguments, "bootstrap", 0)
    if (rotate or resamples) and not page:
        raise PyhomalsError("--rotate and --bootstrap add to the report, so they need --report.")
    command = subcommands()[arguments.command]
    given = Input(
        arguments.data, arguments, command.in_one_pass(arguments), command.takes_matrix(arguments)
    )
    plan = command.plan(given, arguments)
    fit = plan.fit()
    printouts = fit.printouts(arguments.summary)

    found = (
        exports.tables_of(fit, given.table.rows, given.given.get("index")) if tables or page else {}
    )
    files: dict[Path, Any] = {}
    for name, table in found.items() if arguments.out else ():
        files[Path(arguments.out, f"{name}.csv")] = exports.as_file(fit, name, table)
    saving.check_targets(files, *sources)
    for name, path in tables.items():
        if name not in found and path.exists():
            warn(f"{path} is left from another analysis: this one has no {name}.")
    if page:
        from pyhomals import report
        from pyhomals.cli.report import provenance

        known = provenance(given, plan, fit, found["scores"], warned)
        files[page[0]] = report.page(fit, known, report.checked_extras(rotate, resamples, 0))
    saving.write_all(files)
    print(*printouts, sep="\n\n")


def _parity(source: str, arguments: argparse.Namespace) -> int:
    from pyhomals.r import comparison, exchange

    command = subcommands()[arguments.method]
    plan = command.plan(Input(source, arguments, matrix=command.takes_matrix(arguments)), arguments)
    # R's defects are what is compared here, so they need no warning.
    with ignoring(RCompatibilityWarning):
        fit = plan.fit()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", comparison.NOT_AS_TYPED)
        table = comparison.compare(fit)
    differing = int((table["verdict"] != comparison.SAME).sum())
    verdict = (
        f"{differing} of {len(table)} fields differ" if differing else "the same in every field"
    )
    print(comparison.table_text(table))
    remarks = [in_flags(each) for each in table.attrs["remarks"]]
    caveat = f", but {comparison.NOT_AS_TYPED}:" if remarks else "."
    print(
        f"\n{source}, beside R's {exchange.call_of(fit).load()}: {verdict}{caveat}",
        *remarks,
        sep="\n- ",
    )
    return DIFFERS if differing else 0
