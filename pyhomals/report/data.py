"""The report's account of the data: each column's role, and how often each answer was given."""

from collections.abc import Hashable, Sequence
from html import escape

import numpy as np
import pandas as pd

from pyhomals.findings.evidence import UsedVariable
from pyhomals.rcompat.text import as_character
from pyhomals.report import markup
from pyhomals.report.request import Provenance

_MOST_CATEGORIES = 15


def described(uses: Sequence[UsedVariable], provenance: Provenance) -> str:
    by_name = {use.name: use for use in uses}
    names = list(dict.fromkeys([*provenance.columns, *by_name, *provenance.others]))
    if not names:
        return markup.note(provenance.source)
    shown = names[: markup.MOST_ROWS]
    rows = [_row(name, by_name.get(name), provenance) for name in shown]
    table = pd.DataFrame(rows, pd.Index(shown, name="column", tupleize_cols=False))
    weighted = any(
        use.weights is not None for use in uses if len(use.variable.codes) > use.variable.size + 1
    )
    notes = [
        provenance.source,
        (
            "An inactive column is placed in the solution, and does not shape it."
            if any(not use.active for use in uses)
            else ""
        ),
    ]
    notes += [
        ("Frequencies are weighted." if weighted else ""),
        (f"The first {len(shown):,} columns." if names != shown else ""),
    ]
    kept = [name for name in table if table[name].ne("").any()]
    return markup.note(" ".join(filter(None, notes))) + markup.table(table[kept])


def _row(name: Hashable, use: UsedVariable | None, provenance: Provenance) -> dict[str, object]:
    role = provenance.others.get(name, "not used")
    if use is not None:
        role = (use.role or "active") if use.active else "inactive"
    return {
        "question": provenance.questions.get(name, ""),
        "role": role,
        "level": use.level if use else "",
        "read as": provenance.columns.get(name, ""),
        "answers": _frequencies(use) if use else "",
    }


def _frequencies(use: UsedVariable) -> markup.Markup:
    """In the order of the fit. Of many categories, the commonest; of a measurement, its range."""
    variable, counts, total = use.variable, use.counts, use.total
    rest, shown = "", np.arange(variable.size)
    if variable.size > _MOST_CATEGORIES:
        values = variable.values()
        if values is None or variable.labels.dtype.kind not in "iufmM":
            shown = np.argsort(-counts, kind="stable")[: _MOST_CATEGORIES // 2]
            rest = f"and {variable.size - len(shown):,} rarer ones"
        else:
            order, shown = np.argsort(values), shown[:0]
            middle = order[np.searchsorted(counts[order].cumsum(), counts.sum() / 2)]
            low, median, high = map(as_character, variable.labels[[order[0], middle, order[-1]]])
            rest = f"{variable.size:,} values from {low} to {high}, median {median}"
    pairs = list(
        zip(map(as_character, variable.labels[shown].tolist()), counts[shown], strict=True)
    )
    bars = [markup.bar(f"{text}: {count:,.0f}", count / total) for text, count in pairs]
    gaps = total - counts.sum()
    missing = markup.bar(f"missing: {gaps:,.0f}", gaps / total) if use.has_gaps else ""
    return markup.Markup(
        " ".join(filter(None, [*bars, escape(rest), missing and f"<i>{missing}</i>"]))
    )
