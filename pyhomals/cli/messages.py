"""The library's messages, in the words of the command."""

import re
import shlex
from ast import literal_eval
from typing import Any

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
    r"(For a table of cases, name a distance)\.": r"\1 with --distance, in the command mds.",
    r"use smacof\.dist\(data\) first": "name a distance with --distance",
    r"\bconditionality='(\w+)'": r"--conditionality \1",
    r"\br_version='([\d.-]+)'": r"--r-version \1",
    r"use sim2diss first": "pass --similarities",
    r"a gap, make it missing": "a gap, name it with --missing",
    r"\bsmacof\.voronoi": "--model voronoi",
}


def in_flags(message: object) -> str:
    """A message on one line, with the command's flags in place of Python's arguments."""
    text = " ".join(str(message).splitlines())
    for pattern, flag in _IN_FLAGS.items():
        text = re.sub(pattern, flag, text)
    return text
