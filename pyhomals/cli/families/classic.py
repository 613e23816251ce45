"""The subcommand `homals`."""

import argparse
from typing import TYPE_CHECKING

from pyhomals.cli import flags
from pyhomals.cli.flags import REPEATED, Add
from pyhomals.cli.plans import Command, Options, Plan, passed

if TYPE_CHECKING:
    from pyhomals.cli.inputs import Input


def _options(add: Add) -> None:
    flags.ndim(add)
    flags.columns(add, "--rank", "1 gives nonlinear PCA", "[COLUMNS=]RANK")
    flags.level(add, "nominal (default), ordinal, numerical or polynomial")
    flags.sets(add)
    flags.inactive(add)
    add("--eps", type=float, default=1e-6, help="the stopping tolerance (default: 1e-6)")
    add("--itermax", type=int, default=1000, help="the most iterations (default: 1000)")
    flags.exact(add)
    flags.search(add)
    add("--r-version", default="1.0-11", help="1.0-11 (default) or 1.0-0, the paper's")


def _keep_abbreviations(add: Add) -> None:
    """Scripts may use these, which would otherwise match several options."""
    for short, whole in {"--d": "drop", "--o": "order", "--se": "set"}.items():
        add(short, dest=whole, **REPEATED, help=argparse.SUPPRESS)
    add("--n", dest="ndim", type=int, default=2, help=argparse.SUPPRESS)
    add("--h", "--he", action="help", help=argparse.SUPPRESS)


def _plan(given: "Input", options: Options) -> Plan:
    return Plan(
        "homals",
        given.chosen(),
        rank=given.setting("--rank", options.rank, None),
        level=given.setting("--level", options.level, "nominal"),
        sets=given.sets(options.set),
        active=given.active(options.inactive),
        **passed(options, "ndim", "eps", "itermax", "exact", "r_version", "n_init"),
        weights=given.weights,
    )


COMMANDS = {
    "homals": Command(
        "homogeneity analysis, as in R's homals package",
        _options,
        [
            "senate --ndim 3 --inactive Party",
            "galo --inactive School --set gender,IQ,SES --exact --report galo.html",
            "survey.csv --level ordinal --level region=nominal --rank 1",
        ],
        _plan,
        in_one_pass=lambda options: options.exact,
        hidden=_keep_abbreviations,
        extras=("rotate", "bootstrap"),
    )
}
