"""The options of models that several families have."""

from collections.abc import Callable
from typing import Any

REPEATED: dict[str, Any] = {"action": "append", "default": []}
Add = Callable[..., Any]


def ndim(add: Add, default: int | None = 2) -> None:
    add(
        "--ndim",
        type=int,
        default=default,
        help=f"the number of dimensions (default: {default or 'up to 2'})",
    )


def columns(add: Add, flag: str, help: str, metavar: str = "COLUMNS") -> None:
    """An option that names columns, and may be repeated."""
    add(flag, **REPEATED, metavar=metavar, help=help)


def sets(add: Add) -> None:
    columns(add, "--set", "one set; columns in none form their own")


def inactive(add: Add) -> None:
    columns(add, "--inactive", "columns that do not shape the fit")


def level(add: Add, levels: str) -> None:
    columns(add, "--level", levels, "[COLUMNS=]LEVEL")


def stopping(add: Add) -> None:
    add("--eps", type=float, help="the smallest gain that continues the iteration")
    add("--itmax", "--itermax", type=int, help="the most iterations")


def exact(add: Add) -> None:
    add("--exact", action="store_true", help="the true optimum, in place of R's numbers")


def spline_options(add: Add) -> None:
    columns(
        add,
        "--degree",
        "of the spline: 2 by default, and for words -1, which means categories",
        "[COLUMNS=]N",
    )
    columns(
        add,
        "--nominal",
        "columns whose transformation need not rise; words without --order never must",
    )


def weights(add: Add) -> None:
    add("--weights", metavar="COLUMN", help="the column of case weights, which is not analysed")


def search(add: Add) -> None:
    """The options of every fit to the optimum."""
    weights(add)
    starts(add)


def starts(add: Add) -> None:
    add("--n-init", type=int, metavar="N", help="add N - 1 random starts to the search")
