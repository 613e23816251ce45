"""The library's messages, in the words of the command."""

import re

from pyhomals.core.wording import in_command

# Matplotlib gives this warning once for every letter.
_MISSING_GLYPH = re.compile(r"Glyph \d+ .* missing from (current )?font")


def in_flags(message: object) -> str:
    """A message on one line, with the command's flags in place of Python's arguments."""
    text = " ".join(in_command(message).splitlines())
    return "The plots' font lacks some letters." if _MISSING_GLYPH.match(text) else text
