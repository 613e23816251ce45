"""The ``pyhomals`` command. It imports the numerical libraries only when it has work for them."""

import io
import os
import re
import shlex
import sys
import warnings
from ast import literal_eval
from collections.abc import Sequence
from typing import Any

from pyhomals import PyhomalsError, PyhomalsWarning
from pyhomals.cli.parser import parse

_IN_FLAGS: dict[str, Any] = {
    r"an ordered Categorical|\border=(?=[.,])": "--order",
    r"^(order|bootstrap)(?= for | must )": r"--\1",
    r"^rows(?= names )": "--omit-rows",
    r"\b(exact|drop_unusable)=True": r"--\1",
    r"\bheader=False": "--no-header",
    r"\bheader=\((\d+), (\d+)\)": r"--header \1,\2",
    r"pyhomals\.blank_as_no\(data, (\[.*\])\)": lambda found: " ".join(
        f"--blank-is-no {shlex.quote(str(name))}" for name in literal_eval(found[1])
    ),
    r"\bsplit_answers\b": "--split",
    r"\b(sheet|encoding|delimiter|decimal|header|missing)=(?=[ .,]|$)": r"--\1",
    r"\b(sheet|encoding|delimiter|decimal|header|normalization)=": r"--\1 ",
    r"\bmissing='(passive|drop)'": r"--gaps \1",
    r"Pass lazy=True\.": "Only multilevel, and homals, gifi and princals with --exact, take more.",
    r"--drop_unusable": "--drop-unusable",
    r"^Glyph \d+ .* missing from (current )?font.*": "The plots' font lacks some letters.",
    r"(For a table of cases, name a distance)\.": r"\1 with --distance.",
    r"use smacof\.dist\(data\) first": "name a distance with --distance",
    r"\bconditionality='(\w+)'": r"--conditionality \1",
    r"use sim2diss first": "pass --similarities",
    r"\bsmacof\.voronoi": "--model voronoi",
}


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parse(sys.argv[1:] if argv is None else list(argv))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    warned: list[str] = []
    found: list[str] = []

    def note(message: Any, *_: Any, **__: Any) -> None:
        if finding := getattr(message, "finding", None):
            found.append(" ".join(finding.message(in_command=True).splitlines()))
        else:
            warned.append(_in_flags(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", PyhomalsWarning)
        warnings.showwarning = note
        try:
            from pyhomals.cli.commands import run

            status = run(arguments, warned)
            sys.stdout.flush()
        except BrokenPipeError:
            # The reader has gone; this keeps Python's last flush from complaining.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        except (PyhomalsError, OSError, MemoryError) as error:
            # A mistake is one line, so the warnings that led up to it are left out.
            print(f"pyhomals: error: {_in_flags(error) or 'Out of memory.'}", file=sys.stderr)
            return 1
        except KeyboardInterrupt:
            return 130
    for text in dict.fromkeys(warned + found):
        print(f"pyhomals: warning: {text}", file=sys.stderr)
    return status


def _in_flags(message: object) -> str:
    """A message on one line, with the command's flags in place of Python's arguments."""
    text = " ".join(str(message).splitlines())
    for pattern, flag in _IN_FLAGS.items():
        text = re.sub(pattern, flag, text)
    return text
