"""The subcommand `splines`."""

from typing import TYPE_CHECKING

import pyhomals
from pyhomals.cli import flags
from pyhomals.cli.flags import Add
from pyhomals.cli.plans import Code, Command, Options, Plan, brief, passed

if TYPE_CHECKING:
    from pyhomals.cli.inputs import Input


def _options(add: Add) -> None:
    for each in (flags.ndim, flags.spline_options, flags.sets, flags.stopping):
        each(add)
    add(
        "--knots",
        type=int,
        metavar="N",
        help="N knots at quantiles (default: Tukey's hinges and the median)",
    )
    flags.columns(add, "--copies", "transformations of each column", "[COLUMNS=]N")


def _plan(given: "Input", options: Options) -> Plan:
    table = given.chosen()
    degrees, rising = given.shapes(options, given.kept)
    knots = Code(pyhomals.splines.hinge_knots(table.value), f"ph.splines.hinge_knots({table})")
    if options.knots is not None:
        found = pyhomals.splines.quantile_knots(table.value, options.knots)
        knots = Code(found, f"ph.splines.quantile_knots({table}, {options.knots})")
    return Plan(
        "splines.homals",
        table,
        knots,
        brief(degrees),
        brief(rising),
        sets=given.sets(options.set),
        copies=given.setting("--copies", options.copies, None),
        verbose=False,
        **passed(options, "ndim", "itmax", "eps"),
    )


COMMANDS = {
    "splines": Command(
        "homogeneity analysis with splines and copies",
        _options,
        ["epi_bfi --degree 2", "iris --set 1,2,3,4 --copies Species=2"],
        _plan,
    )
}
