"""One self-contained HTML page about an analysis. It has no script, and loads nothing."""

from base64 import b64encode
from collections.abc import Iterator, Sequence
from html import escape
from io import BytesIO
from pathlib import Path
from typing import Any

import pandas as pd

import pyhomals
from pyhomals.cli import scripts
from pyhomals.cli.inputs import Input
from pyhomals.cli.plans import Code, Plan
from pyhomals.core.errors import PyhomalsError, listing
from pyhomals.rcompat.text import as_character
from pyhomals.results.contract import Fit

_MOST_ROWS = {"scores": 25}
_MOST_ROWS_OTHERWISE = 500
_MOST_PANELS = 12
_KINDS = {
    **dict.fromkeys("iu", "whole numbers"),
    "f": "numbers",
    "b": "true or false",
    "M": "times",
}
_DPI = 150
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def report(
    given: Input,
    plan: Plan,
    fit: Fit,
    printouts: Sequence[Any],
    tables: dict[str, pd.DataFrame],
    warned: list[str],
) -> bytes:
    # Drawn first, since a plot can warn too.
    plots = "".join(_plots(fit))
    items = "".join(f"<li>{escape(text)}</li>" for text in dict.fromkeys(warned))
    try:
        in_r = _pre(scripts.in_r(given, fit))
    except PyhomalsError as error:
        in_r = _note(str(error))
    sections = {
        "Warnings": f'<ul class="warnings">{items}</ul>' if items else _note("There were none."),
        "Data": _note(_source_text(given)) + _table(_columns(given, plan), _MOST_ROWS_OTHERWISE),
        "Fit": _pre("\n\n".join(map(str, printouts))),
        "Plots": plots,
        "Tables": "".join(map(_result_table, tables, tables.values())),
        "Reproduce": f"<h3>In Python</h3>{_pre(scripts.in_python(given, plan))}<h3>In R</h3>{in_r}",
    }
    title = escape(f"{plan.name} of {Path(given.source).name}")
    page = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f'<link rel="icon" href="data:,">\n<title>{title}</title>',
        f"<style>\n{Path(__file__).with_name('report.css').read_text()}</style>\n</head>\n<body>",
        f"<h1>{title}</h1>{_note(f'Made by pyhomals {pyhomals.__version__}.')}",
        f"<nav>{' '.join(_link(name) for name in sections)}</nav>",
        *(f'<h2 id="{name.lower()}">{name}</h2>\n{body}' for name, body in sections.items()),
        "</body>\n</html>\n",
    ]
    return "\n".join(page).encode(errors="backslashreplace")


def _result_table(name: str, table: pd.DataFrame) -> str:
    most_rows = _MOST_ROWS.get(name, _MOST_ROWS_OTHERWISE)
    return f"<h3>{name.capitalize()}</h3>{_table(table.reset_index(), most_rows)}"


def _link(name: str) -> str:
    return f'<a href="#{name.lower()}">{name}</a>'


def _pre(text: str) -> str:
    return f"<pre>{escape(text, quote=False)}</pre>"


def _note(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>'


def _source_text(given: Input) -> str:
    table = given.table
    if "partitions" in table.settings:
        return (
            f"{given.source} has {table.settings['rows']:,} rows and {len(given.names):,} columns. "
            f"It was read as Parquet, in {table.settings['partitions']:,} parts. The table below "
            "and the scores are those of the first part, and plots show a sample of the objects."
        )
    size = f"{len(table.frame):,} rows and {table.frame.shape[1]:,} columns"
    if table.kind == "dataset":
        entry = pyhomals.datasets.catalogue().loc[given.source.replace("epi.bfi", "epi_bfi")]
        return f"The dataset {given.source} has {size}. Source: {entry['credit']}."
    wording = {"header": "column names on line", "decimal": "decimal mark"}
    settings = [
        name if value is True else f"{wording.get(name, name)} {value!r}"
        for name, value in table.settings.items()
        if value
    ]
    source = f"{table.member} in {given.source}" if table.member else given.source
    return f"{source} has {size}. It was read as {', '.join([table.kind, *settings])}."


def _columns(given: Input, plan: Plan) -> pd.DataFrame:
    """How each column was read, and whether it was used."""
    codes = [
        each.value for each in (*plan.positional, *plan.named.values()) if isinstance(each, Code)
    ]
    used = {name for each in codes for name in getattr(each, "columns", ())}
    rows = []
    for name, column in given.first_rows().items():
        seen = column.dropna()
        if isinstance(column.dtype, pd.CategoricalDtype):
            labels = seen.cat.remove_unused_categories().cat.categories.tolist()
            kind = "ordered categories" if column.cat.ordered else "categories"
        else:
            kind = _KINDS.get(column.dtype.kind, "text")
            labels = sorted(seen.astype(str).unique() if kind == "text" else seen.unique().tolist())
        values = listing(labels)
        if kind.endswith(("numbers", "times")) and len(labels) > 8:
            values = f"{as_character(labels[0])} to {as_character(labels[-1])}"
        counts = len(labels), len(column) - len(seen)
        rows.append([name, "yes" if name in used else "no", kind, *counts, values])
    table = pd.DataFrame(
        rows, columns=["column", "used", "read as", "distinct", "missing", "values"]
    )
    if questions := given.table.questions:
        table.insert(1, "question", [questions.get(name, "") for name in table["column"]])
    return table


def _table(table: pd.DataFrame, most_rows: int) -> str:
    kinds = [dtype.kind for dtype in table.dtypes]
    classes = [' class="number"' * (kind in "if") for kind in kinds]
    head = "".join(map("<th{}>{}</th>".format, classes, map(escape, map(str, table.columns))))
    cells = (map(_cell, row, kinds) for row in table.head(most_rows).itertuples(index=False))
    rows = ("".join(map("<td{}>{}</td>".format, classes, map(escape, own))) for own in cells)
    body = "".join(f"<tr>{row}</tr>\n" for row in rows)
    cut = _note(f"The first {most_rows:,} of {len(table):,} rows. --out writes them all.") * (
        len(table) > most_rows
    )
    whole = f"<table><thead><tr>{head}</tr></thead>\n<tbody>{body}</tbody></table>"
    return f'<div class="scroll">{whole}</div>{cut}'


def _cell(value: Any, kind: str) -> str:
    if isinstance(value, float) and value != value:
        return ""
    return f"{value:#.4g}" if kind == "f" else as_character(value)


def _plots(fit: Fit) -> Iterator[str]:
    for plot_type in fit.leading_plots.split():
        options, cut = {}, ""
        argument, choices = fit.panels() if plot_type == fit.roles.paneled_plot else ("", [])
        if len(choices) > _MOST_PANELS:
            options = {argument: choices[:_MOST_PANELS]}
            cut = _note(f"The first {_MOST_PANELS} of {len(choices):,} panels.")
        try:
            figure = fit.plot(plot_type=plot_type, **options)
        except PyhomalsError as error:
            yield _note(f"No {plot_type}: {error}")
            continue
        image = BytesIO()
        figure.savefig(image, format="png", dpi=_DPI, metadata={"Software": None})
        width, height = (round(80 * inches) for inches in figure.get_size_inches())
        source = f"data:image/png;base64,{b64encode(image.getvalue()).decode()}"
        yield f'<img alt="{plot_type}" width="{width}" height="{height}" src="{source}">{cut}\n'
