"""The package's errors and warnings, and helpers for wording them."""

import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Any

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
# What the R packages, and scikit-learn, each call by a name of their own.
_TWINS = [
    "level levels type",
    "itermax itmax max_iter",
    "eps tol",
    "ndim n_components p",
    "data thedata mydata delta dframe obsdiss",
    "weights weightmat wmat sample_weight case_weights",
    "seed random_state",
    "objscores objectscores gspace conf conf_row x points",
    "catscores quantifications y",
    "eigenvalues evals",
    "niter ntel itel",
    "loss f stress",
    "discrim dmeasures",
    "var_subset jvar",
    "n nrep",
    "newdata new_data",
    "col colour color",
]
# Names of arguments or fields that are less alike than this mean different things.
MISSPELT = 0.82
_IGNORED: ContextVar[tuple[type, ...]] = ContextVar("ignored", default=())
_RECORD: ContextVar[list[str] | None] = ContextVar("record", default=None)


class PyhomalsError(ValueError):
    """The base of every error that pyhomals raises."""


class UnknownFieldError(PyhomalsError, KeyError):
    """A result was asked for a field that it does not have."""

    __str__ = ValueError.__str__


class UnknownAttributeError(UnknownFieldError, AttributeError):
    """A field that a result does not have, asked for with a dot."""


class UnknownArgumentError(PyhomalsError, TypeError):
    """A function was given a keyword that it does not have. It takes the `choices`."""

    def __init__(self, function: str, name: str = "", choices: Sequence[str] = ()) -> None:
        self.argument, self.choices = name, choices
        super().__init__(
            f"{function}() has no argument {name!r}.{suggestion(name, choices, MISSPELT)} It "
            f"takes: {', '.join(choices)}."
            if name
            else function
        )


class PyhomalsWarning(UserWarning):
    """The base of every warning that pyhomals raises."""


class RCompatibilityWarning(PyhomalsWarning):
    """The result is R's, and a known defect of the R original changed it."""


class ConvergenceWarning(PyhomalsWarning):
    """The iteration limit was reached."""


class DegeneracyWarning(PyhomalsWarning):
    """A fit lowered its loss by merging points, which says little about the data."""


class DataWarning(PyhomalsWarning):
    """Something in the data was left out or is likely a mistake."""

    # The entry of a fit's `findings` that it announces, if any.
    finding: Any = None


def unsupported_dimensions(ndim: int, most: int, reason: str) -> PyhomalsError:
    advice = "Lower ndim." if most else "These variables cannot be fitted."
    return PyhomalsError(
        f"ndim={ndim} is more than the data supports: at most {most}, because {reason}. {advice}"
    )


@contextmanager
def ignoring(category: type[PyhomalsWarning]) -> Iterator[None]:
    """Silence the package's warnings of this category, in this thread only.

    Python's filters are shared by all threads, so changing them here could hide other warnings.
    """
    token = _IGNORED.set((*_IGNORED.get(), category))
    try:
        yield
    finally:
        _IGNORED.reset(token)


@contextmanager
def recording() -> Iterator[list[str]]:
    """The texts of the package's warnings in this thread, whether or not they are shown."""
    texts: list[str] = []
    token = _RECORD.set(texts)
    try:
        yield texts
    finally:
        _RECORD.reset(token)


def warn(message: str | PyhomalsWarning, category: type[PyhomalsWarning] = DataWarning) -> None:
    """Warn, pointing at the caller's line and not at one inside the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    texts = _RECORD.get()
    if texts is not None:
        texts.append(str(message))
    kind = type(message) if isinstance(message, Warning) else category
    if not issubclass(kind, _IGNORED.get()):
        warnings.warn(message, kind, stacklevel=level)


def warn_of_defect(message: str) -> None:
    warn(message, RCompatibilityWarning)


def listing(items: Iterable[object], most: int = 8) -> str:
    """The first few items, quoted, for a message.

    >>> listing("abcd", most=2)
    "'a', 'b' and 2 more"
    """
    items = list(items)
    shown = ", ".join(repr(item) if isinstance(item, str) else str(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def amount(count: float, noun: str) -> str:
    """A count with its noun.

    >>> amount(1, "row"), amount(1200, "row")
    ('1 row', '1,200 rows')
    """
    ending = "" if count == 1 else "s"
    return f"{count:,.0f} {noun}{ending}"


def suggestion(word: object, choices: Iterable[object], likeness: float = 0.6) -> str:
    """A sentence naming the choice that `word` most resembles, or nothing."""
    from difflib import get_close_matches

    spellings = {str(choice).casefold(): choice for choice in choices}
    typed = str(word).casefold()
    twins = (
        name
        for names in _TWINS
        if typed.replace(".", "_") in names.split()
        for name in names.split()
    )
    if f"x{typed}" in spellings and f"y{typed}" in spellings:
        return f" Did you mean 'x{typed}' and 'y{typed}'?"
    close = [name for name in twins if name in spellings] or get_close_matches(
        typed, spellings, 1, likeness
    )
    return f" Did you mean {spellings[close[0]]!r}?" if close else ""
