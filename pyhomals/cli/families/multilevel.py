"""The subcommand `multilevel`."""

from typing import TYPE_CHECKING

from pyhomals.cli import flags
from pyhomals.cli.flags import Add
from pyhomals.cli.plans import Command, Options, Plan, passed

if TYPE_CHECKING:
    from pyhomals.cli.inputs import Input


def _options(add: Add) -> None:
    add("--groups", required=True, metavar="COLUMN", help="the column that names the clusters")
    flags.ndim(add)
    add("--target", metavar="LABEL", help="rotate all clusters to this one, or to 'pooled'")
    add(
        "--normalization",
        choices=["local", "global"],
        help="standardise in each cluster (default) or over all",
    )
    add("--regression", action="store_true", help="fit the model with shared quantifications")
    add("--slopes", choices=["diagonal", "triangular"], help="of the regression model")
    flags.columns(add, "--set", "a set with its own slopes; the other columns form one more")
    flags.columns(add, "--design", "covariates of the clusters, on which the slopes are regressed")
    flags.weights(add)
    add(
        "--drop-unusable",
        action="store_true",
        help="leave out clusters that are too small, and rows without one",
    )


def _is_unrestricted(options: Options) -> bool:
    return not (options.regression or options.slopes or options.set or options.design)


def _plan(given: "Input", options: Options) -> Plan:
    groups = given.column("--groups", options.groups)
    covariates = given.columns("--design", options.design)
    given.roles |= {groups: "clusters", **dict.fromkeys(covariates, "covariate of the clusters")}
    variables = [name for name in given.kept if name != groups and name not in covariates]
    sets = [given.columns("--set", [text]) for text in options.set]
    rest = [name for name in variables if not any(name in members for members in sets)]
    return Plan(
        "multilevel.homals" if _is_unrestricted(options) else "multilevel.regression",
        given.chosen([name for name in given.names if name in variables or name == groups]),
        groups,
        sets=[*sets, rest] if sets and rest else sets or None,
        design=given.chosen([groups, *covariates]) if covariates else None,
        **passed(options, "ndim", "target", "normalization", "slopes", "drop_unusable"),
        weights=given.weights,
    )


COMMANDS = {
    "multilevel": Command(
        "homogeneity analysis of objects in clusters",
        _options,
        ["galo --groups School --target pooled", "galo --groups School --regression --out results"],
        _plan,
        in_r=False,
        in_one_pass=_is_unrestricted,
    )
}
