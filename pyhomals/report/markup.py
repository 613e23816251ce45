"""Texts, tables and figures as HTML. All that comes from the user is escaped here."""

from base64 import b64encode
from dataclasses import dataclass
from html import escape
from io import BytesIO
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.rcompat.text import as_character

MOST_ROWS = 1_000
_ROWS_IN_VIEW, _MOST_COLUMNS = 40, 40
_DPI, _PIXELS_PER_INCH = 140, 80


@dataclass(frozen=True)
class Markup:
    """A cell that is HTML already."""

    html: str


def note(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>' if text else ""


def pre(text: str) -> str:
    return f"<pre>{escape(text, quote=False)}</pre>"


def part(title: str, how_to_read: str, body: str = "") -> str:
    return f"<section><h3>{escape(title)}</h3>{note(how_to_read)}{body}</section>\n"


def bar(text: str, share: float) -> str:
    """A short text, on a bar as long as its share."""
    return f'<span class="bar" style="--share:{share:.0%}">{escape(text)}</span>'


def table(
    frame: pd.DataFrame, most_rows: int = MOST_ROWS, strong: float = np.inf, decimals: int = 3
) -> str:
    """The index makes the first columns. Numbers as large as `strong` stand out."""
    shown = frame.iloc[:most_rows, :_MOST_COLUMNS]
    names = [*shown.index.names, *shown.columns]
    columns = [_labels(shown.index, level) for level in range(shown.index.nlevels)]
    columns += [_cells(column, strong, decimals) for _, column in shown.items()]
    numeric = [False] * shown.index.nlevels + [each.kind in "iuf" for each in shown.dtypes]
    head = ""
    for name, is_numeric in zip(names, numeric, strict=True):
        opening = "<th class=number>" if is_numeric else "<th>"
        text = "" if name is None else as_character(name)
        head += f"{opening}{escape(text)}</th>"
    body = "".join(f"<tr>{''.join(row)}</tr>\n" for row in zip(*columns, strict=True))
    cuts = [
        f"The first {kept:,} of {size:,} {what}."
        for what, kept, size in zip(("rows", "columns"), shown.shape, frame.shape, strict=True)
        if kept < size
    ]
    whole = f"<table><thead><tr>{head}</tr></thead>\n<tbody>{body}</tbody></table>"
    hint = f'<p class="note hint">Scroll in the table for all {len(shown):,} rows.</p>'
    box = (
        f'<div class="scroll long">{whole}</div>{hint}'
        if len(shown) > _ROWS_IN_VIEW
        else f'<div class="scroll">{whole}</div>'
    )
    return box + note(" ".join(cuts))


def _labels(index: pd.Index, level: int) -> list[str]:
    """An outer label is written once, where its rows start."""
    texts = [as_character(label) for label in index.get_level_values(level).tolist()]
    if level > 0 or index.nlevels == 1:
        return [f"<th scope=row>{escape(text)}</th>" for text in texts]
    return [
        "<th></th>" if text == before else f"<th scope=row class=first>{escape(text)}</th>"
        for before, text in zip([None, *texts], texts, strict=False)
    ]


def _cells(column: "pd.Series[Any]", strong: float, decimals: int) -> list[str]:
    if column.dtype.kind not in "iuf":
        texts = (
            each.html if isinstance(each, Markup) else escape(as_character(each))
            for each in column.fillna("").tolist()
        )
        return [f"<td>{text}</td>" for text in texts]
    values = column.to_numpy(float)
    sizes = np.abs(values[np.isfinite(values)])
    form = f",.{1 if str(column.name).endswith('%') else decimals}f"
    if column.dtype.kind != "f" or (not (sizes % 1).any() and sizes.max(initial=0) > 1):
        form, strong = ",.0f", np.inf
    elif 0 < sizes.max(initial=0) < 10 ** (2 - decimals) / 2:
        form = f".{min(int(-np.log10(sizes.max())) + 3, 8)}f"
    cells = []
    for value in values.tolist():
        classes = "number strong" if abs(value) >= strong else "number"
        cells.append(f'<td class="{classes}">{_number(value, form)}</td>')
    return cells


def _number(value: float, form: str) -> str:
    text = "" if np.isnan(value) else format(value, form)
    return text if text.strip("-0.") else text.lstrip("-")


def image(figure: Any, description: str) -> str:
    saved = BytesIO()
    figure.savefig(saved, format="png", dpi=_DPI, metadata={"Software": None})
    width, height = (round(_PIXELS_PER_INCH * inches) for inches in figure.get_size_inches())
    source = f"data:image/png;base64,{b64encode(saved.getvalue()).decode()}"
    return f'<img alt="{escape(description)}" width="{width}" height="{height}" src="{source}">'
