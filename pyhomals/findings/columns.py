"""Findings that the columns show by themselves, given the levels that they were fitted at."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from io import StringIO
from typing import Any

import numpy as np

from pyhomals.core.arrays import Flags, Floats, are_counts
from pyhomals.core.errors import amount, listing
from pyhomals.findings.evidence import Evidence, UsedVariable
from pyhomals.findings.finding import (
    Answers,
    Finding,
    Remedy,
    answer_flags,
    flags_of,
    literal,
    omitting,
    shared,
)
from pyhomals.tables import orders
from pyhomals.tables.answers import answers_in
from pyhomals.tables.screening import order_text

_FEWEST_ROWS_FOR_AN_ID, _DISTINCT_SHARE_OF_AN_ID = 10, 0.9
# Thin categories are at least this many, and fit this share of any dimension by chance.
_MANY_CATEGORIES, _CHANCE_FIT = 15, 0.15
# Fewer are thin only where each is about one row.
_FEWEST_CATEGORIES = 7
_LONGEST_SCALE = 11
_CODES = [7, 8, 9, *range(-9, 0), 66, 77, 88, -66, -77, -88]
_CODES += [
    sign * (10**digits - less) for sign in (1, -1) for digits in range(2, 10) for less in (1, 2, 3)
]
_CODES += [777, 888, 7777, 8888]
_NO_ANSWER = re.compile(
    r"\W*\d*\W*((i )?(don.?t|do not) know|dk|refused|no answer|not (applicable|answered)|n/a|"
    r"(i )?prefer not to (say|answer))\W*",
    re.IGNORECASE,
)
_LABELS_READ, _MOST_LABELS_SPELT_OUT = 2_000, 60


def examined(evidence: Evidence) -> list[Finding]:
    """A column is blamed for its first fault only, and then also for its order."""
    found: list[Finding] = []
    uses = list(evidence.uses)
    for check in (_several_answers, _identifiers, _thin, _missing_codes):
        if finding := check(uses, evidence):
            found.append(_with_the_response_kept(finding, uses))
            uses = [use for use in uses if use.name not in finding.variables]
    return [*found, *filter(None, [_no_answers(uses), _accidental_orders(uses, evidence)])]


def _with_the_response_kept(finding: Finding, uses: Sequence[UsedVariable]) -> Finding:
    needed = [use.name for use in uses if use.role in ("response", "groups")]
    if finding.kind == "missing code" or not set(needed) & set(finding.variables):
        return finding
    advice = f"The fit needs {listing(needed)}, so recode it into a few categories or a number"
    return replace(finding, remedy=Remedy(advice))


def _names(uses: Sequence[UsedVariable]) -> tuple[Hashable, ...]:
    return tuple(use.name for use in uses)


def _words(use: UsedVariable) -> list[str]:
    """The labels, if they are all text."""
    labels = use.variable.labels
    return (
        labels.tolist() if labels.dtype.kind in "OUT" and labels.inferred_type == "string" else []
    )


def _several_answers(uses: Sequence[UsedVariable], evidence: Evidence) -> Finding | None:
    struck = [use for use in uses if use.active and _recombine(_words(use)[:_LABELS_READ])]
    if not struck:
        return None
    first, names = struck[0], _names(struck)
    answers = answers_in(texts := _words(first))[1]
    example = next(text for text, own in zip(texts, answers, strict=True) if len(own) > 1)
    text = (
        f"Cells of {listing(names)} hold several answers, as in {example!r}, and each combination "
        f"was fitted as a category: {len(texts):,} in {first.name!r}, made of "
        f"{len(set().union(*answers)):,} answers."
    )
    remedy = Remedy(
        "Make a yes/no column of each answer",
        f"data = ph.split_answers(data, {literal(list(names))})",
        " ".join(flags_of("--split", names)),
    )
    return Finding("several answers", text, remedy, names)


def _recombine(texts: list[str]) -> bool:
    """Whether the parts of labels come back alone or elsewhere, unlike those of "Yes, often"."""
    if len(texts) < 3 or not re.search("[;|,\n]", "".join(texts)):
        return False
    answers = answers_in(texts)[1]
    uses = Counter(part for own in answers for part in set(own))
    joined = [own for own in answers if len(own) > 1]
    alone = {own[0] for own in answers if len(own) == 1} & {part for own in joined for part in own}
    moved = {own[0] for own in joined} & {part for own in joined for part in own[1:]}
    made_of_others = sum(all(uses[part] > 1 for part in own) for own in joined)
    return 2 * made_of_others > len(joined) and bool(moved or alone - {own[0] for own in joined})


def _identifiers(uses: Sequence[UsedVariable], evidence: Evidence) -> Finding | None:
    names = _names([use for use in uses if evidence.in_memory and use.active and _is_id(use)])
    if not names:
        return None
    text = (
        f"Nearly every row has its own category in {listing(names)}, as in an ID column, so it "
        "fits any scores. A measurement needs a single ordinal or metric transformation, or "
        "intervals."
    )
    return Finding("identifier", text, omitting("Otherwise drop it", columns=names), names)


def _is_id(use: UsedVariable) -> bool:
    """That is normal for a measurement that is held to a level, unless it counts the rows."""
    variable = use.variable
    if variable.size < _FEWEST_ROWS_FOR_AN_ID:
        return False
    if variable.size < _DISTINCT_SHARE_OF_AN_ID * np.count_nonzero(variable.codes >= 0):
        return False
    values = variable.values()
    return use.free or values is None or bool((np.diff(values[variable.codes]) == 1).all())


def _thin(uses: Sequence[UsedVariable], evidence: Evidence) -> Finding | None:
    """By chance, k free categories account for (k - 1) / (n - 1) of any scores."""
    chances = {}
    for use in uses:
        if use.active and use.free and use.variable.size >= _FEWEST_CATEGORIES:
            rows = evidence.n_rows or np.count_nonzero(use.variable.codes >= 0)
            if use.weights is not None and are_counts(use.weights):
                rows = int(use.counts.sum())
            chance = (use.variable.size - 1) / max(rows - 1, 1)
            if chance >= (_CHANCE_FIT if use.variable.size >= _MANY_CATEGORIES else 0.9):
                chances[use] = chance
    if not chances:
        return None
    worst = max(chances, key=chances.__getitem__)
    names = _names(list(chances))
    text = (
        f"The categories of {listing(names)} are so many and so thin that they fit any dimension: "
        f"by chance alone, the {worst.variable.size:,} of {worst.name!r} account for "
        f"{chances[worst]:.0%} of one."
    )
    remedy = omitting("Merge them into a few, or drop such a column", columns=names)
    return Finding("thin categories", text, remedy, names)


def _missing_codes(uses: Sequence[UsedVariable], evidence: Evidence) -> Finding | None:
    struck = {
        use: (values, codes)
        for use in uses
        if use.level != "nominal"
        and use.variable.labels.dtype.kind not in "mMb"
        and (values := _numbers(use)) is not None
        and (codes := codes_among(values, partial(_in_rows, use))).any()
    }
    if not struck:
        return None
    answers = {use.name: use.variable.labels[codes].tolist() for use, (_, codes) in struck.items()}
    count = sum(use.counts[codes].sum() for use, (_, codes) in struck.items())
    first, (values, codes) = next(iter(struck.items()))
    squares = first.counts * (values - np.average(values, weights=first.counts)) ** 2
    every = dict.fromkeys(f"{each:.15g}" for own, at in struck.values() for each in own[at])
    text = (
        f"In {listing(answers)}, {' or '.join(every)} looks like a code for a missing answer, but "
        f"was fitted as a point on the scale, {amount(count, 'time')}. Otherwise {first.name!r} "
        f"runs from {values[~codes].min():g} to {values[~codes].max():g}, and the code is "
        f"{squares[codes].sum() / squares.sum():.0%} of its variance."
    )
    return _to_declare(text, list(struck), answers)


def _to_declare(text: str, uses: Sequence[UsedVariable], answers: Answers) -> Finding:
    # In a text file, a column's own codes take the place of NA.
    in_file = {use.name: [*answers[use.name], *["NA"] * use.has_gaps] for use in uses}
    remedy = Remedy(
        "If it is one, declare it",
        f"data = ph.as_missing(data, {literal(shared(answers))})",
        " ".join(answer_flags("--missing", in_file)),
    )
    return Finding("missing code", text, remedy, tuple(answers))


def _numbers(use: UsedVariable) -> Floats | None:
    """The labels, or the codes that they start with, as in "99 - Refused"."""
    if (values := use.variable.values()) is not None or use.variable.size > _MOST_LABELS_SPELT_OUT:
        return values
    texts = _words(use)
    coded = texts and not any(re.search(r"\d\D+\d|\d\+", text) for text in texts)
    return orders.leading_numbers(texts) if coded else None


def _in_rows(use: UsedVariable) -> Floats:
    """The counts, with sampling weights scaled to the number of rows."""
    return use.counts * (1 if are_counts(use.weights) else len(use.variable.codes) / use.total)


def _no_answers(uses: Sequence[UsedVariable]) -> Finding | None:
    """In the middle of a declared order, "Don't know" is meant as an answer."""
    struck = {}
    for use in uses:
        texts = (
            _words(use)
            if use.level != "nominal" and use.variable.size <= _MOST_LABELS_SPELT_OUT
            else []
        )
        odd = [text for text in texts if _NO_ANSWER.fullmatch(text)]
        at_an_end = {*odd} & {*texts[:1], *texts[-1:]}
        if odd and len(texts) - len(odd) > 1 and (at_an_end or orders.is_alphabetical(texts)):
            struck[use] = odd
    if not struck:
        return None
    count = sum(use.counts[use.variable.labels.isin(odd)].sum() for use, odd in struck.items())
    every = dict.fromkeys(text for odd in struck.values() for text in odd)
    text = (
        f"In {listing(_names(list(struck)))}, {' or '.join(map(repr, every))} looks like a missing "
        f"answer, but was fitted as a point on the scale, {amount(count, 'time')}."
    )
    return _to_declare(text, list(struck), {use.name: odd for use, odd in struck.items()})


def codes_among(values: Floats, count: Callable[[], Floats]) -> Flags:
    """The usual codes that stand apart from all other values, which are counted only if need be."""
    nothing = np.zeros(len(values), dtype=bool)
    if len(values) < 3 or (len(values) <= _LONGEST_SCALE and np.ptp(values) < len(values)):
        return nothing
    scale = np.sort(values[~(suspects := np.isin(values, _CODES))])
    if len(scale) < 2 or not suspects.any():
        return nothing
    # A suspect beside the scale, as 7 is beside 6, is part of it.
    low, high, step = scale[0], scale[-1], np.diff(scale).min()
    while step and high + step in values[suspects]:
        high += step
    while step and low - step in values[suspects]:
        low -= step
    gaps = np.maximum(values - high, low - values)
    if high - low >= _LONGEST_SCALE or (scale % 1).any():
        # Beside a measurement, a code is far away, or is the one negative value.
        far = (gaps > np.where(count() >= 3, 1, 3) * (high - low)) & (np.abs(values) > 9)
        alone = (values < 0) & ((values < 0).sum() <= 3) & (low >= 0) & (gaps >= 7)
        return suspects & (far | alone)
    if not (apart := suspects & (gaps > 0)).any() or np.array_equal(values, -values[::-1]):
        return nothing
    # 7, 8 and 9 are codes only beside a whole scale from 0 or 1, and 7 hardly ever beside 5.
    whole = low in (0, 1) and np.count_nonzero(gaps <= 0) == high - low + 1
    if not whole or (values[apart].tolist() == [7] and high == 5):
        apart &= ~np.isin(values, (7, 8, 9))
    # The tail of a count has gaps too, but it thins out towards them.
    counts = count()
    ends = np.where(values > high, counts[values == high].sum(), np.inf)
    return apart & ((gaps > 20) | (counts >= 4) | (ends >= 20 / (gaps - 1).clip(1)))


def _accidental_orders(uses: Sequence[UsedVariable], evidence: Evidence) -> Finding | None:
    struck = {use: meant for use in uses if (meant := _order_to_ask_for(use))}
    if not struck:
        return None
    names, first = _names(list(struck)), next(iter(struck))
    text = (
        f"The categories of {listing(names)} have no declared order, so their level was imposed on "
        f"them as the alphabet sorts them: {order_text(first.variable)}."
    )
    wanted = {use.name: labels for use, (labels, _) in struck.items()}
    if any(len(labels) > _MOST_LABELS_SPELT_OUT for labels in wanted.values()):
        return Finding("accidental order", text, Remedy("Make them nominal, or numbers"), names)
    advice = "Make them nominal, or state the order"
    if unknown := [use.name for use, (_, known) in struck.items() if not known]:
        advice += f", after putting the labels of {listing(unknown)} from low to high"
    by_key = shared(wanted)
    flags = [
        flag
        for key, labels in by_key.items()
        for flag in flags_of("--order", [key] if key in wanted else key, _one_line(labels))  # type: ignore[arg-type]
    ]
    python = "order={}" if evidence.takes_order else "data = ph.with_order(data, {})"
    remedy = Remedy(advice, python.format(literal(by_key)), " ".join(flags))
    return Finding("accidental order", text, remedy, names)


def _order_to_ask_for(use: UsedVariable) -> tuple[Any, bool] | None:
    """The labels or a format of dates, and whether the labels showed that order themselves."""
    variable = use.variable
    if use.level == "nominal" or variable.ordered or variable.size < 3:
        return None
    texts = _words(use)
    if not texts or variable.values() is not None or not orders.is_alphabetical(texts):
        return None
    scale = [text for text in texts if not _NO_ANSWER.fullmatch(text)]
    if (ranks := orders.meant_ranks(scale)) is None:
        # Single letters are grades, and ISO times sort as they should.
        plain = max(map(len, texts)) == 1 or all(re.match(r"\d{4}-\d\d", text) for text in texts)
        return None if plain else (_answers_first(texts), False)
    if (np.diff(ranks) > 0).all():
        return None
    odd = [text for text in texts if _NO_ANSWER.fullmatch(text)]
    return orders.date_format(texts) or [*(scale[place] for place in np.argsort(ranks)), *odd], True


def _answers_first(texts: list[str]) -> list[str]:
    """A known scale in its order, and then a label such as "Other" that is not on it."""
    for odd in texts if 3 < len(texts) <= _LONGEST_SCALE else ():
        others = [text for text in texts if text != odd]
        if (ranks := orders.meant_ranks(others)) is not None:
            return [*(others[place] for place in np.argsort(ranks)), odd]
    return texts


def _one_line(labels: Any) -> str:
    if isinstance(labels, str):
        return labels
    # No command line holds a NUL, and Python 3.10 refuses to write one.
    csv.writer(line := StringIO(), lineterminator="").writerow(
        each.replace("\0", "") for each in labels
    )
    return line.getvalue()
