"""A finding, and its remedy."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from pyhomals.core.errors import DataWarning, PyhomalsError, warn
from pyhomals.core.wording import Worded
from pyhomals.findings.actions import Action, Omit, SetOptions
from pyhomals.findings.spelling import Answers


class _RemedyInWords(NamedTuple):
    advice: str
    python: str = ""
    flags: str = ""


class Remedy(_RemedyInWords):
    """What to do about a finding.

    Attributes
    ----------
    advice : str
    actions : tuple
        The changes to the data or the options that carry it out. Mere advice has none.
    python, flags : str
        Those changes as they are typed in Python, and on the command line.
    """

    actions: tuple[Action, ...] = ()

    @classmethod
    def of(cls, advice: str, *actions: Action) -> "Remedy":
        statements = [each.python() for each in actions if not each.is_argument]
        arguments = ", ".join(each.python() for each in actions if each.is_argument)
        if statements and arguments:
            arguments = f"# and in the call: {arguments}"
        python = "\n".join(filter(None, [*statements, arguments]))
        remedy = cls(advice, python, " ".join(flag for each in actions for flag in each.flags()))
        remedy.actions = actions
        return remedy

    def apply(self, data: Any, **options: Any) -> tuple[Any, dict[str, Any]]:
        """The data and the options with which to fit again. The given data is not changed."""
        if not self.actions:
            raise PyhomalsError(f"This remedy must be carried out by hand. {self.text()}")
        for action in self.actions:
            data, options = action.applied(data, options)
        return data, options

    def text(self, in_command: bool = False) -> str:
        typed = self.flags if in_command else self.python
        return f"{self.advice}: {typed}" if typed else f"{self.advice}."


def combined(remedies: Iterable[Remedy]) -> Remedy | None:
    """One remedy with all their actions. It is None if there are none."""
    usable = [each for each in remedies if each.actions]
    actions = _merged([action for each in usable for action in each.actions])
    if not actions:
        return None
    # Rows are left out first, since their names and answers are those of the data as it was.
    omissions = [each for each in actions if isinstance(each, Omit)]
    gone = {name for each in omissions for name in each.columns}
    others = [each.without(gone) for each in actions if not isinstance(each, Omit)]
    advice = ". ".join(dict.fromkeys(each.advice for each in usable))
    return Remedy.of(advice, *omissions, *filter(None, others))


def _merged(actions: list[Action]) -> list[Action]:
    found: list[Action] = []
    for action in actions:
        for place, earlier in enumerate(found):
            if both := earlier.merged(action):
                found[place] = both
                break
        else:
            found.append(action)
    return found


@dataclass(frozen=True, repr=False)
class Finding:
    """Something that would mislead the reader of a fit. It prints as its warning.

    Attributes
    ----------
    kind : str
        Such as "few rows" or "accidental order". The manual lists them.
    text : str
        What was found, and how much it matters.
    remedy : Remedy
    variables, rows : tuples of the names of those that it is about
    """

    kind: str
    text: str
    remedy: Remedy
    variables: tuple[Hashable, ...] = ()
    rows: tuple[Hashable, ...] = ()

    def message(self, in_command: bool = False) -> str:
        return f"{self.text} {self.remedy.text(in_command)}"

    def __repr__(self) -> str:
        return self.message()


def warn_of(findings: Iterable[Finding]) -> None:
    """Each warning carries its finding, and has the words of Python and of the command."""
    for finding in findings:
        warning = DataWarning(Worded(finding.message(), finding.message(in_command=True)))
        warning.finding = finding
        warn(warning)


def option(advice: str, argument: str, value: str, flag: str) -> Remedy:
    """A remedy that is one option of the fit."""
    return Remedy.of(advice, SetOptions({argument: value}, {flag: value}))


def omitting(
    advice: str,
    rows: Sequence[Hashable] = (),
    columns: Sequence[Hashable] = (),
    answers: Answers | None = None,
) -> Remedy:
    return Remedy.of(advice, Omit(tuple(rows), tuple(columns), answers or {}))
