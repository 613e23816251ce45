"""Quotes the parts of a command that is printed for the user to paste."""

import os
import re
import shlex

_ON_WINDOWS = os.name == "nt"


def for_shell(text: str) -> str:
    """One argument, as this system's shells read it."""
    if _ON_WINDOWS:
        return _for_windows(text)
    for_posix = shlex.quote(text)
    # Double quotes are preferred where they are safe and as short, since they also work in Windows.
    if re.fullmatch(r'[^"$`\\!]+', text) and len(text) + 2 <= len(for_posix):
        return f'"{text}"'
    return for_posix


def _for_windows(text: str) -> str:
    """cmd.exe knows only double quotes."""
    if re.fullmatch(r"[\w=:./-]+", text):
        return text
    # A backslash is special only before a quote, and so also at the very end.
    text = re.sub(r'(\\+)(?="|$)', r"\1\1", text).replace('"', '""')
    return f'"{text}"'
