"""Findings that the columns show by themselves, given the levels that they were fitted at."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pyhomals.core.arrays import Flags, Floats, are_counts
from pyhomals.core.errors import amount, listing
from pyhomals.findings.actions import DeclareMissing, OrderColumns, OrderInCall, SplitAnswers
from pyhomals.findings.evidence import Evidence, UsedVariable
from pyhomals.findings.finding import Finding, Remedy, omitting
from pyhomals.findings.spelling import Answers
from pyhomals.tables import orders
from pyhomals.tables.answers import answers_in
from pyhomals.tables.screening import order_text

_FEWEST_ROWS_FOR_AN_ID, _DISTINCT_SHARE_OF_AN_ID = 10, 0.9
# A variable's categories are too thin if there are at least this many of them, and if chance alone
# lets them fit this share of any dimension.
_MANY_CATEGORIES, _CHANCE_FIT = 15, 0.15
# From this many on, they are too thin if nearly every one has a single row.
_FEWEST_CATEGORIES = 7
_LONGEST_SCALE = 11
# The numbers that surveys use for "no answer".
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
        finding = check(uses, evidence)
        if finding:
            found.append(_with_the_response_kept(finding, uses))
            uses = [use for use in uses if use.name not in finding.variables]
    return [*found, *filter(None, [_no_answers(uses), _accidental_orders(uses, evidence)])]


def _with_the_response_kept(finding: Finding, uses: Sequence[UsedVariable]) -> Finding:
    """A remedy must not drop or split the column that the fit predicts."""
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
    texts = _words(first)
    answers = answers_in(texts)[1]
    example = next(text for text, own in zip(texts, answers, strict=True) if len(own) > 1)
    text = (
        f"Cells of {listing(names)} hold several answers, as in {example!r}, and each combination "
        f"was fitted as a category: {len(texts):,} in {first.name!r}, made of "
        f"{len(set().union(*answers)):,} answers."
    )
    remedy = Remedy.of("Make a yes/no column of each answer", SplitAnswers(names))
    return Finding("several answers", text, remedy, names)


def _recombine(texts: list[str]) -> bool:
    """Whether labels are lists of answers, such as "bus, train", and not phrases like "Yes, often".

    The parts of a list come back in other labels, in other places or on their own.
    """
    if len(texts) < 3 or not re.search("[;|,\n]", "".join(texts)):
        return False
    answers = answers_in(texts)[1]
    occurrences = Counter(part for own in answers for part in set(own))
    joined = [own for own in answers if len(own) > 1]
    made_of_others = sum(all(occurrences[part] > 1 for part in own) for own in joined)
    if 2 * made_of_others <= len(joined):
        return False
    # In phrases a first part stays first, and a later part never stands alone.
    first_parts = {own[0] for own in joined}
    later_parts = {part for own in joined for part in own[1:]}
    alone = {own[0] for own in answers if len(own) == 1}
    return bool(later_parts & (first_parts | alone))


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
    """Whether nearly every row has its own category.

    That is normal for a measurement that is held to a level, unless it just counts the rows.
    """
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
    struck = {}
    for use in uses:
        # A nominal variable has no scale, and times and flags have no codes.
        if use.level == "nominal" or use.variable.labels.dtype.kind in "mMb":
            continue
        numbers = _numbers(use)
        if numbers is not None:
            are_codes = codes_among(numbers, partial(_in_rows, use))
            if are_codes.any():
                struck[use] = numbers, are_codes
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
    gappy = tuple(use.name for use in uses if use.has_gaps)
    remedy = Remedy.of("If it is one, declare it", DeclareMissing(answers, gappy))
    return Finding("missing code", text, remedy, tuple(answers))


def _numbers(use: UsedVariable) -> Floats | None:
    """The labels, or the codes that they start with, as in "99 - Refused"."""
    values = use.variable.values()
    if values is not None or use.variable.size > _MOST_LABELS_SPELT_OUT:
        return values
    texts = _words(use)
    # Labels such as "18-24" and "65+" are ranges, and not codes.
    are_ranges = any(re.search(r"\d\D+\d|\d\+", text) for text in texts)
    return orders.leading_numbers(texts) if texts and not are_ranges else None


def _in_rows(use: UsedVariable) -> Floats:
    """The counts, with sampling weights scaled to the number of rows."""
    return use.counts * (1 if are_counts(use.weights) else len(use.variable.codes) / use.total)


def _no_answers(uses: Sequence[UsedVariable]) -> Finding | None:
    """In the middle of a declared order, "Don't know" is meant as an answer."""
    struck = {}
    for use in uses:
        if use.level == "nominal" or use.variable.size > _MOST_LABELS_SPELT_OUT:
            continue
        texts = _words(use)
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
    """Which of the distinct values are usual codes for a gap, and stand apart from the others.

    `count` gives each value's number of rows. It is called only where that is needed.
    """
    nothing = np.zeros(len(values), dtype=bool)
    is_unbroken_scale = (
        len(values) <= _LONGEST_SCALE and len(values) > 0 and np.ptp(values) < len(values)
    )
    if len(values) < 3 or is_unbroken_scale:
        return nothing
    suspects = np.isin(values, _CODES)
    scale = np.sort(values[~suspects])
    if len(scale) < 2 or not suspects.any():
        return nothing

    # A suspect next to the scale, as 7 is next to 6, is part of it.
    low, high, step = scale[0], scale[-1], np.diff(scale).min()
    while step and high + step in values[suspects]:
        high += step
    while step and low - step in values[suspects]:
        low -= step
    if high - low >= _LONGEST_SCALE or (scale % 1).any():
        return suspects & _beside_a_measurement(values, low, high, count())
    return _beside_a_scale(values, suspects, low, high, count)


def _beside_a_measurement(values: Floats, low: float, high: float, counts: Floats) -> Flags:
    """There a code is far away, or is one of very few negative values."""
    outside = np.maximum(values - high, low - values)
    # A value that one or two rows have may be a true outlier, so it must lie farther out.
    far = (outside > np.where(counts >= 3, 1, 3) * (high - low)) & (np.abs(values) > 9)
    lone_negative = (values < 0) & ((values < 0).sum() <= 3) & (low >= 0) & (outside >= 7)
    return far | lone_negative


def _beside_a_scale(
    values: Floats, suspects: Flags, low: float, high: float, count: Callable[[], Floats]
) -> Flags:
    """The codes beside a short scale of whole numbers, which runs from `low` to `high`."""
    outside = np.maximum(values - high, low - values)
    apart = suspects & (outside > 0)
    is_symmetric = np.array_equal(values, -values[::-1])
    if not apart.any() or is_symmetric:
        return np.zeros(len(values), dtype=bool)
    # 7, 8 and 9 are codes only beside a full scale from 0 or 1. A lone 7 beside 1 to 5 is more
    # likely the end of a seven-point scale whose 6 nobody chose.
    is_full = low in (0, 1) and np.count_nonzero(outside <= 0) == high - low + 1
    if not is_full or (values[apart].tolist() == [7] and high == 5):
        apart &= ~np.isin(values, (7, 8, 9))
    # Counts, such as of children, also skip values in their tail. But they thin out before they do,
    # whereas the last point of a scale is still common.
    counts = count()
    at_the_end = np.where(values > high, counts[values == high].sum(), np.inf)
    ends_abruptly = at_the_end >= 20 / (outside - 1).clip(1)
    return apart & ((outside > 20) | (counts >= 4) | ends_abruptly)


def _accidental_orders(uses: Sequence[UsedVariable], evidence: Evidence) -> Finding | None:
    asked = {use: _order_to_ask_for(use) for use in uses}
    struck = {use: meant for use, meant in asked.items() if meant}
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
    unknown = [use.name for use, (_, known) in struck.items() if not known]
    if unknown:
        advice += f", after putting the labels of {listing(unknown)} from low to high"
    remedy = Remedy.of(
        advice, OrderInCall(wanted) if evidence.takes_order else OrderColumns(wanted)
    )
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
    ranks = orders.meant_ranks(scale)
    if ranks is None:
        # Single letters are grades, and ISO times sort as they should.
        plain = max(map(len, texts)) == 1 or all(re.match(r"\d{4}-\d\d", text) for text in texts)
        return None if plain else (_answers_first(texts), False)
    if (np.diff(ranks) > 0).all():
        return None
    odd = [text for text in texts if _NO_ANSWER.fullmatch(text)]
    return orders.date_format(texts) or [*(scale[place] for place in np.argsort(ranks)), *odd], True


def _answers_first(texts: list[str]) -> list[str]:
    """A known scale in its order, and then a label such as "Other" that is not on it."""
    if not 3 < len(texts) <= _LONGEST_SCALE:
        return texts
    for odd in texts:
        others = [text for text in texts if text != odd]
        ranks = orders.meant_ranks(others)
        if ranks is not None:
            return [*(others[place] for place in np.argsort(ranks)), odd]
    return texts
