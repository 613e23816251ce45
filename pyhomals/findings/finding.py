"""A finding, and its remedy as it is typed in Python and on the command line."""

import re
import shlex
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from pyhomals.core.errors import DataWarning, warn
from pyhomals.rcompat.text import label_text

Answers = Mapping[Hashable, Sequence[Any]]
_MOST_ROWS_SPELT_OUT = 200


class Remedy(NamedTuple):
    """The advice, and what carries it out: a statement or an argument in Python, and flags."""

    advice: str
    python: str = ""
    flags: str = ""

    def text(self, in_command: bool = False) -> str:
        typed = self.flags if in_command else self.python
        return f"{self.advice}: {typed}" if typed else f"{self.advice}."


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
    """Each warning carries its finding, which the command words in its own way."""
    for finding in findings:
        warning = DataWarning(finding.message())
        warning.finding = finding
        warn(warning)


def option(advice: str, argument: str, value: str, flag: str) -> Remedy:
    """A remedy that is one option of the fit."""
    return Remedy(advice, f'{argument}="{value}"', f"{flag} {value}")


def omitting(
    advice: str,
    rows: Sequence[Hashable] = (),
    columns: Sequence[Hashable] = (),
    answers: Answers | None = None,
) -> Remedy:
    given = {"rows": list(rows), "columns": list(columns), "answers": shared(answers or {})}
    parts = {name: literal(value) for name, value in given.items() if value}
    flags = [*flags_of("--omit-rows", rows), *answer_flags("--omit", answers or {})]
    flags += flags_of("--drop", columns)
    if len(rows) > _MOST_ROWS_SPELT_OUT:
        parts["rows"], flags = "[row for each in fit.findings for row in each.rows]", []
    arguments = ", ".join(f"{name}={value}" for name, value in parts.items())
    return Remedy(advice, f"data = ph.omit(data, {arguments})", " ".join(flags))


def shared(by_column: Mapping[Hashable, Any]) -> dict[Hashable, Any]:
    """With one key, a tuple, for the columns that have the same value."""
    return {
        tuple(names) if len(names) > 1 else names[0]: by_column[names[0]]
        for names in _alike(by_column)
    }


def _alike(by_column: Mapping[Hashable, Any]) -> list[list[Hashable]]:
    groups: dict[str, list[Hashable]] = {}
    for name, value in by_column.items():
        groups.setdefault(repr(value), []).append(name)
    return list(groups.values())


def literal(value: Any) -> str:
    """Python that needs no import. A label such as a date goes as the text that matches it."""
    if isinstance(value, dict):
        pairs = (f"{literal(key)}: {literal(each)}" for key, each in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list | tuple):
        items = ", ".join(map(literal, value))
        return f"[{items}]" if isinstance(value, list) else f"({items}{',' * (len(value) == 1)})"
    if isinstance(value, float) and value.is_integer():
        return repr(int(value))
    return repr(value if value is None or type(value) in (bool, int, float) else label_text(value))


def flags_of(flag: str, names: Sequence[Hashable], value: str | None = None) -> list[str]:
    """The flag for these columns or rows: once for all, unless a name has a comma.

    >>> flags_of("--missing", ["q1", "q 2"], "99")
    ['--missing "q1,q 2=99"']
    """
    texts = list(map(label_text, names))
    apart = any("," in text or text != text.strip() for text in texts)
    found = []
    for text in texts if apart or not texts else [",".join(texts)]:
        text += "" if value is None else f"={value}"
        # Double quotes work in Windows too.
        quoted = f'"{text}"' if re.fullmatch(r'[^"$`\\!]+', text) else shlex.quote(text)
        found.append(
            f"{flag}{'=' if text[:1] == '-' else ' '}{min(quoted, shlex.quote(text), key=len)}"
        )
    return found


def answer_flags(flag: str, answers: Answers) -> list[str]:
    """A flag for each answer. Nothing after the "=" stands for a missing one."""
    return [
        each
        for names in _alike(answers)
        for answer in answers[names[0]]
        for each in flags_of(flag, names, "" if answer is None else label_text(answer))
    ]
