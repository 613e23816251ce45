"""The families of methods. An entry names its parts, which are loaded only when they are used."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any, NamedTuple

from pyhomals.core.errors import PyhomalsError, listing


class Family(NamedTuple):
    """Modules, by their path below pyhomals.

    Attributes
    ----------
    name : the folder with its functions and results, whose `roles` give this name
    commands : the module whose COMMANDS are its subcommands
    bridge : the module whose BRIDGE holds its R call and tolerances, if R has an original
    public : the module in which users find its functions, if that is not its folder
    """

    name: str
    commands: str
    bridge: str | None
    public: str | None = None

    def path_of(self, function: str) -> str:
        """What follows ``ph.`` in a call of the function."""
        module = self.name if self.public is None else self.public
        return f"{module}.{function}" if module else function

    def load_commands(self) -> Any:
        return import_module(f"pyhomals.{self.commands}").COMMANDS

    def load_bridge(self) -> Any:
        return self.bridge and import_module(f"pyhomals.{self.bridge}").BRIDGE


FAMILIES = [
    Family("classic", "cli.families.classic", "r.classic", public=""),
    Family("gifi", "cli.families.gifi", "r.gifi"),
    Family("splines", "cli.families.splines", "r.splines"),
    Family("categorical", "cli.families.categorical", "r.smacof", public="smacof"),
    Family("proximities", "cli.families.proximities", "r.proximities", public="smacof"),
    Family("multilevel", "cli.families.multilevel", None),
]


def family(name: str) -> Family:
    families = {each.name: each for each in FAMILIES}
    if name not in families:
        raise PyhomalsError(
            f"The family {name!r} is not registered; only {listing(families)} are. Add it to "
            "pyhomals.registry.FAMILIES."
        )
    return families[name]


def has_other_defaults(arguments: Mapping[str, Any]) -> bool:
    """Whether an argument that equals its default must still be written out."""
    return arguments.get("r_version") in ("0.3-10", "0.3.10")
