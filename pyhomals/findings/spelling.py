"""Names and labels as they are typed in Python and on the command line."""

import csv
from collections.abc import Hashable, Mapping, Sequence
from io import StringIO
from typing import Any

from pyhomals.core.shell import for_shell
from pyhomals.rcompat.text import label_text

Answers = Mapping[Hashable, Sequence[Any]]


def shared(by_column: Mapping[Hashable, Any]) -> dict[Hashable, Any]:
    """With one key, a tuple, for the columns that have the same value."""
    return {
        tuple(names) if len(names) > 1 else names[0]: by_column[names[0]]
        for names in alike(by_column)
    }


def alike(by_column: Mapping[Hashable, Any]) -> list[list[Hashable]]:
    """The columns, in groups that have the same value."""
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
        if isinstance(value, list):
            return f"[{items}]"
        return f"({items},)" if len(value) == 1 else f"({items})"
    if isinstance(value, float) and value.is_integer():
        return repr(int(value))
    return repr(value if value is None or type(value) in (bool, int, float) else label_text(value))


def flags_of(flag: str, names: Sequence[Hashable], value: str | None = None) -> list[str]:
    """The flag for these columns or rows: once for all, unless a name has a comma.

    >>> flags_of("--missing", ["q1", "q 2"], "99")
    ['--missing "q1,q 2=99"']
    """
    texts = list(map(label_text, names))
    can_be_joined = not any("," in text or text != text.strip() for text in texts)
    if texts and can_be_joined:
        texts = [",".join(texts)]
    found = []
    for text in texts:
        typed = text if value is None else f"{text}={value}"
        # After a space, a leading "-" would be taken for the next flag.
        joiner = "=" if typed.startswith("-") else " "
        found.append(f"{flag}{joiner}{for_shell(typed)}")
    return found


def answer_flags(flag: str, answers: Answers) -> list[str]:
    """A flag for each answer. Nothing after the "=" stands for a missing one."""
    return [
        each
        for names in alike(answers)
        for answer in answers[names[0]]
        for each in flags_of(flag, names, "" if answer is None else label_text(answer))
    ]


def one_line(labels: Sequence[str]) -> str:
    """The labels with commas between them, and quoted as in a CSV file where they need it."""
    line = StringIO()
    # No command line holds a NUL, and Python 3.10 refuses to write one.
    csv.writer(line, lineterminator="").writerow(each.replace("\0", "") for each in labels)
    return line.getvalue()
