"""Messages that name an argument, which Python and the command each spell in their own way.

A message is put together with ``+`` from plain text and the spellings below. Nothing ever searches
a finished sentence, so a user's own text in it stays as it is.

>>> message = "Column 'exact=True' is odd. Use " + EXACT + "."
>>> print(message)
Column 'exact=True' is odd. Use exact=True.
>>> print(in_command(message))
Column 'exact=True' is odd. Use --exact.
"""

import re
from typing import Any

_NO_VALUE: Any = object()


class Worded(str):
    """Text in Python's words, which also has the `command`'s. An f-string keeps only Python's."""

    command: str

    def __new__(cls, python: str, command: str) -> "Worded":
        text = super().__new__(cls, python)
        text.command = command
        return text

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return str(self), self.command

    def __add__(self, other: str) -> "Worded":
        return Worded(str(self) + str(other), self.command + in_command(other))

    def __radd__(self, other: str) -> "Worded":
        return Worded(str(other) + str(self), in_command(other) + self.command)


def in_command(message: object) -> str:
    """A text, or that of an error or a warning, in the words of the command."""
    if isinstance(message, BaseException) and len(message.args) == 1:
        (text,) = message.args
        return text.command if isinstance(text, Worded) else str(message)
    return message.command if isinstance(message, Worded) else str(message)


def keyword(name: str, value: Any = _NO_VALUE, flag: str = "") -> Worded:
    """An argument with its value, or without one. By default its flag has its name.

    >>> keyword("header", (1, 2)).command, keyword("header", False).command
    ('--header 1,2', '--no-header')
    """
    flag = flag or f"--{name.replace('_', '-')}"
    if value is _NO_VALUE:
        return Worded(f"{name}=", flag)
    python = f"{name}={value!r}"
    if value is True:
        return Worded(python, flag)
    if value is False:
        return Worded(python, f"--no-{flag.removeprefix('--')}")
    typed = ",".join(map(str, value)) if isinstance(value, tuple) else str(value)
    is_one_word = re.fullmatch(r"\w[\w.,-]*", typed)
    return Worded(python, f"{flag} {typed if is_one_word else repr(typed)}")


def missing_as(treatment: str) -> Worded:
    """The command's --missing is for codes in a file, so this argument has another flag."""
    return keyword("missing", treatment, "--gaps")


EXACT = keyword("exact", True)
USE_EXACT = "Use " + EXACT + "."
