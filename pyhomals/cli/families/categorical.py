"""The subcommand `smacof`."""

from typing import TYPE_CHECKING

from pyhomals.cli import flags
from pyhomals.cli.flags import Add
from pyhomals.cli.plans import Command, Options, Plan, passed

if TYPE_CHECKING:
    from pyhomals.cli.inputs import Input


SMACOF_MODELS = ["voronoi", "homogeneity", "HO", "HC", "HS"]


def _options(add: Add) -> None:
    add(
        "--model",
        choices=SMACOF_MODELS,
        help="voronoi (default), which seldom degenerates, or one of R's: "
        "homogeneity, HO (the default of parity), HC, HS",
    )
    flags.columns(add, "--rank", "of the categories, in HO and HS", "[COLUMNS=]RANK")
    add("--xnorm", type=int, choices=[0, 1, 2], help="the norm of the objects, in HO, HC and HS")
    for each in (flags.ndim, flags.stopping, flags.exact):
        each(add)


def _plan(given: "Input", options: Options) -> Plan:
    model = options.model or ("HO" if options.command == "parity" else "voronoi")
    function = {"voronoi": "voronoi", "homogeneity": "smacofHomogeneityHO"}.get(
        model, f"smacof{model}"
    )
    controls = passed(options, "itmax", "eps") | (
        {} if model == "homogeneity" else {"verbose": False}
    )
    if model == "HC":
        controls = {"itpar": {name: value for name, value in controls.items() if value is not None}}
    rank = given.setting("--rank", options.rank, None)
    return Plan(
        f"smacof.{function}",
        given.chosen(),
        yform=rank,
        **controls,
        **passed(options, "ndim", "xnorm", "exact"),
    )


COMMANDS = {
    "smacof": Command(
        "maps in which objects lie nearest to their own categories",
        _options,
        ["senate --drop Party --report votes.html", "small --model HO --rank 1"],
        _plan,
    )
}
