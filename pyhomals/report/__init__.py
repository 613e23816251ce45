"""One self-contained HTML page that explains a fit. It has no script, and loads nothing."""

from html import escape
from os import PathLike
from pathlib import Path
from typing import Any

import pyhomals
from pyhomals.core import saving
from pyhomals.core.errors import PyhomalsError
from pyhomals.report import markup
from pyhomals.report.request import Extras, Provenance, checked_extras, of_python
from pyhomals.report.sections import Sections
from pyhomals.results.contract import Fit

__all__ = ["checked_extras", "page", "write"]

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def write(fit: Fit, file: Any, rotate: Any, bootstrap: Any, seed: Any) -> None:
    """`Fit.report`."""
    if not isinstance(file, str | PathLike) or Path(file).suffix.lower() not in (".html", ".htm"):
        raise PyhomalsError(f"file must be a path that ends in .html; got {file!r}.")
    path = Path(file).expanduser()
    saving.check_targets([path])
    saving.write_all({path: page(fit, of_python(fit), checked_extras(rotate, bootstrap, seed))})


def page(fit: Fit, provenance: Provenance, extras: Extras) -> bytes:
    sections = Sections(fit, provenance, extras).in_reading_order()
    title = escape(provenance.title)
    links = {name: name.split()[0].lower() for name in sections}
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f'<link rel="icon" href="data:,">\n<title>{title}</title>',
        f"<style>\n{Path(__file__).with_name('page.css').read_text()}</style>\n</head>\n<body>",
        f"<h1>{title}</h1>{markup.note(f'Made by pyhomals {pyhomals.__version__}.')}",
        "<nav>" + " ".join(f'<a href="#{links[name]}">{name}</a>' for name in sections) + "</nav>",
        *(f'<h2 id="{links[name]}">{name}</h2>\n{body}' for name, body in sections.items()),
        "</body>\n</html>\n",
    ]
    return "\n".join(lines).encode(errors="backslashreplace")
