"""The order that labels spell out: by their numbers, as dates, or as known scales."""

import re
from collections.abc import Sequence
from unicodedata import normalize

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats

# In a thousands separator, as in 10,000 or 10 000, the number goes on.
_NUMBER = r"(-?\d{1,3}(?:[, ]\d{3})+(?!\d)|-?\d+(?:\.\d+)?)"
_LEADING = re.compile(rf"[(\[$\u20ac\u00a3]?\+?{_NUMBER}(?![\d/]|[-.]\d+[-.]\d)", re.ASCII)
_ANYWHERE = re.compile(rf"(?<![\d.]){_NUMBER}", re.ASCII)
_CODED = re.compile(r"[(\[]?[-+]?\d+(\s*[-\u2013=:.)\](]\s*[^\W\d].*)?", re.ASCII | re.DOTALL)
_BELOW = re.compile(r"<|\u2264|\b(under|below|less|fewer|up to)\b")
_ABOVE = re.compile(r">|\u2265|\b(over|above|more)\b")
_UNIT_SIZES = {"k": 1e3, "m": 1e6, "million": 1e6, "min": 1 / 1440, "minute": 1 / 1440}
_UNIT_SIZES |= {"hour": 1 / 24, "day": 1, "week": 7, "month": 30.4, "year": 365.2}
_UNIT = re.compile(rf"(?:\d|\b(?:an?|per))\+?\s*({'|'.join(_UNIT_SIZES)})s?\b")

_RATE = re.compile(
    rf"\d.*?(?:(?<! to)(?<!than)(?<!under) (?:an?|per|each) |/)({'|'.join(_UNIT_SIZES)})\b"
)
_OTHER_UNIT = re.compile(
    r"\d\s*([ap]\.?m|[mk]?g|gram|kilo|lb|oz|[mck]m|mile|m?l|[kmgt]b|sec|second)s?\b"
)
_DOTTED = re.compile(r"(?<![\d.])[1-9]\d{0,2}(\.\d{3})+(?![\d.])")
_PERIOD_OF_A_YEAR = re.compile(r"\D*\d\d?\D+((?:19|20)\d\d)")

_DATE_FORMATS = [
    day + time
    for day in (
        *(mark.join(parts) for parts in ("dmY", "dmy", "mdY", "mdy", "Ymd") for mark in "/.-"),
        *(mark.join(parts) for parts in ("dbY", "dBY", "dby", "bY", "BY", "mY") for mark in " -/"),
    )
    for day in [re.sub("[A-Za-z]", r"%\g<0>", day)]
    for time in ("", " %H:%M", " %H:%M:%S")
]

# Each runs from low to high. Labels between bars are alternatives.
_SCALES = (
    "strongly disagree|completely disagree|totally disagree|disagree strongly, disagree, somewhat "
    "disagree|slightly disagree|tend to disagree|disagree a little, neutral|undecided|neither|"
    "neither agree nor disagree|neither disagree nor agree, somewhat agree|slightly agree|tend to "
    "agree|agree a little, agree, strongly agree|completely agree|totally agree|agree strongly",
    *(
        f"extremely {low}, very {low}, {low}, somewhat {low}|fairly {low}, neutral|neither|neither "
        f"{high} nor {low}, somewhat {high}|fairly {high}, {high}, very {high}, extremely {high}"
        for low, high in map(
            str.split,
            ["dissatisfied satisfied", "unlikely likely", "unimportant important", "unhappy happy"],
        )
    ),
    "never, almost never|very rarely, rarely|seldom, occasionally, sometimes, often|frequently, "
    "very often|usually|most of the time, almost always, always",
    "never, yearly, monthly, weekly, daily",
    "not at all, a little|slightly, somewhat, moderately, quite a bit, very|a lot|very much, "
    "extremely",
    "terrible, very poor|very bad, poor|bad, fair|average|okay|ok, good, very good, excellent",
    "none, very low, low, medium|moderate|middle|mid|average, high, very high",
    "none, mild, moderate, severe, very severe",
    "small, medium, large",
    "no, maybe, yes",
    "monday|mon, tuesday|tue, wednesday|wed, thursday|thu, friday|fri, saturday|sat, sunday|sun",
    "january|jan, february|feb, march|mar, april|apr, may, june|jun, july|jul, august|aug, "
    "september|sep, october|oct, november|nov, december|dec",
)
_RANKS = [
    {word: rank for rank, words in enumerate(scale.split(", ")) for word in words.split("|")}
    for scale in _SCALES
]


def leading_numbers(texts: Sequence[str]) -> Floats | None:
    """The numbers that the labels start with, if each has its own and they are in one unit.

    >>> leading_numbers(["10 - fully", "2", "5,000 to 9,999"]).tolist()
    [10.0, 2.0, 5000.0]
    >>> leading_numbers(["1 year", "6 months"]), leading_numbers(["01/02/2020", "02/01/2020"])
    (None, None)
    """
    numbers = []
    for text in _without_dots(texts):
        found = _LEADING.match(text)
        if not found:
            return None
        numbers.append(_number(found[1]))
    units = {_unit(text) for text, number in zip(texts, numbers, strict=True) if number}
    in_dates = date_format(texts) is not None
    mixed = len(units - {None}) > 1 or (len(units) > 1 and bool(units & {1e3, 1e6}))
    unclear = in_dates or mixed or _in_unknown_units(texts) or _years(texts)
    return None if unclear or len(set(numbers)) < len(numbers) else np.array(numbers)


def label_codes(texts: Sequence[str]) -> Floats | None:
    """Those numbers where they are codes, as in "1 - never", and not the starts of ranges."""
    return leading_numbers(texts) if all(map(_CODED.fullmatch, texts)) else None


def date_format(texts: Sequence[str]) -> str | None:
    """The format in which every label is a date. Where both will do, the day comes first."""
    if not len(texts) or not re.search(r"\d{4}|\d[-/.]\w+[-/.]\d", texts[0]):
        return None
    fitting = (each for each in _DATE_FORMATS if days_of(texts[:1], each) is not None)
    return next((each for each in fitting if days_of(texts, each) is not None), None)


def days_of(texts: Sequence[str], form: str) -> Floats | None:
    """The days since 1970, if every label is a date in this format."""
    try:
        dates = pd.to_datetime(list(texts), format=form)
    except (ValueError, re.error):
        return None
    days = np.asarray((dates - pd.Timestamp(0, tz=dates.tz)) / pd.Timedelta(days=1))
    return None if np.isnan(days).any() else days


def meant_ranks(texts: Sequence[str]) -> Floats | None:
    """Numbers that sort the labels as they were probably meant, if the labels show that.

    >>> meant_ranks(["High", "Low", "Medium"]).argsort().tolist()
    [1, 2, 0]
    >>> meant_ranks(["1-2 years", "6-11 months", "under 6 months"]).argsort().tolist()
    [2, 1, 0]
    """
    leading = leading_numbers(texts)
    if leading is not None:
        return leading
    if form := date_format(texts):
        return days_of(texts, form)
    words = [
        " ".join(re.split(r"[\s_]+", text.casefold().strip())) for text in _without_dots(texts)
    ]
    ranks: list[float] = next(
        ([scale[word] for word in words] for scale in _RANKS if scale.keys() >= set(words)), []
    )
    if not (ranks or _in_unknown_units(texts)) and all(found := list(map(_ANYWHERE.search, words))):
        for word, number in zip(words, filter(None, found), strict=True):
            side = bool(_ABOVE.search(word)) - bool(_BELOW.search(word))
            ranks.append((_number(number[1]) + 1e-3 * side) * (_unit(word) or 1))
    if ranks and (years := _years(texts)):
        ranks = [100 * year + rank for year, rank in zip(years, ranks, strict=True)]
    return np.array(ranks) if len(set(ranks)) == len(texts) else None


def dictionary_keys(texts: Sequence[str]) -> list[tuple[str, str]]:
    """Keys that sort as a dictionary does, which looks past case, accents and signs."""
    return [
        ("".join(filter(str.isalnum, normalize("NFKD", text))).casefold(), text.swapcase())
        for text in texts
    ]


def is_alphabetical(texts: list[str]) -> bool:
    """Whether they are sorted by code point, or as in one of R's locales."""
    folded = [normalize("NFKD", text).casefold() for text in texts]
    keys: list[list[object]] = [list(texts), list(folded), list(dictionary_keys(texts))]
    return any(own == sorted(own) for own in keys)  # type: ignore[type-var]


def _number(text: str) -> float:
    return float(re.sub("[, ]", "", text))


def _unit(text: str) -> float | None:
    """In "2 days a week" it is a day in a week."""
    text = text.casefold()
    rate = _RATE.search(text)
    found = _UNIT.search(text[: rate.start(1)] if rate else text)
    size = _UNIT_SIZES[found[1]] if found else None
    return (size or 1) / _UNIT_SIZES[rate[1]] if rate else size


def _in_unknown_units(texts: Sequence[str]) -> bool:
    """As with "500 g" and "1 kg", whose numbers say nothing of their order."""
    others = {found[1] for text in texts if (found := _OTHER_UNIT.search(text.casefold()))}
    return bool(others) and len(others | set(map(_unit, texts)) - {None}) > 1


def _years(texts: Sequence[str]) -> list[int]:
    """Those of labels such as "Q1 2020"."""
    found = [each for text in texts if (each := _PERIOD_OF_A_YEAR.fullmatch(text))]
    return [int(each[1]) for each in found] if len(found) == len(texts) else []


def _without_dots(texts: Sequence[str]) -> Sequence[str]:
    """Beside 500, the dot of 1.000 parts thousands."""
    whole = "\n".join(texts)
    rest = _DOTTED.sub("", whole)
    if re.search(r"\d\.\d", rest) or not (re.search(r"\d{3}", rest) or ".000" in whole):
        return texts
    return [_DOTTED.sub(lambda found: found[0].replace(".", ""), text) for text in texts]
