"""The ``pyhomals`` command. It imports the numerical libraries only when it has work for them."""

import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from pyhomals import PyhomalsError, PyhomalsWarning
from pyhomals.cli.messages import in_flags
from pyhomals.cli.parser import parse


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parse(sys.argv[1:] if argv is None else list(argv))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    warned: list[str] = []
    found: list[str] = []

    def note(message: Any, *_: Any, **__: Any) -> None:
        if getattr(message, "finding", None):
            found.append(in_flags(message))
        else:
            warned.append(in_flags(message))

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
            print(f"pyhomals: error: {in_flags(error) or 'Out of memory.'}", file=sys.stderr)
            return 1
        except KeyboardInterrupt:
            return 130
    for text in dict.fromkeys(warned + found):
        print(f"pyhomals: warning: {text}", file=sys.stderr)
    return status
