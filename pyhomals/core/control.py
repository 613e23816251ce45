"""When an iteration stops, and the warnings for one that stopped short."""

from typing import Any, NamedTuple

from pyhomals.core import options
from pyhomals.core.errors import ConvergenceWarning, warn


class Control(NamedTuple):
    """The most iterations, the smallest gain that continues them, and how much to print."""

    itmax: int
    eps: float
    verbose: int = False


def checked_control(itmax: Any, eps: Any, verbose: Any = False, spelling: str = "{}") -> Control:
    """`spelling` gives the arguments' names in a message, as "x{}" does for xitmax and xeps."""
    return Control(
        options.whole_number(spelling.format("itmax"), itmax, 1),
        options.tolerance(spelling.format("eps"), eps),
        options.flag(spelling.format("verbose"), verbose),
    )


def warn_of_limit(argument: str, limit: int) -> None:
    warn(
        f"The fit reached {argument}={limit} before it converged, and is returned with "
        f"converged=False. Raise {argument} or eps.",
        ConvergenceWarning,
    )


def warn_of_rise(rise: float) -> None:
    warn(
        f"A step raised the loss by {rise:.3g}, so the fit stopped short of a minimum, and is "
        "returned with converged=False. Drop variables that nearly repeat others, or lower ndim.",
        ConvergenceWarning,
    )
