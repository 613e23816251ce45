"""Codes with value labels, as SPSS, Stata, SAS and R's haven keep them."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import pandas as pd

from pyhomals.rcompat.text import as_character, tidy

# With more values than this that lack a label, the labels only annotate a measurement.
_MOST_UNLABELLED = 12


class Labelled(str):
    """A category's text, which remembers the `code` that it stands for."""

    code: Any


def numbers_of(labels: Iterable[Any]) -> list[float] | None:
    """The codes, if every label has a number as its code."""
    codes = []
    for label in labels:
        if not isinstance(label, Labelled) or isinstance(label.code, str):
            return None
        codes.append(float(label.code))
    return codes


def labelled_column(
    column: "pd.Series[Any]",
    labels: dict[Any, str],
    ranges: Sequence[tuple[Any, Any]],
    is_missing: Callable[..., bool] | None = None,
) -> Any:
    """`ranges` are the codes that the file calls missing. `is_missing` takes a code and a label."""
    is_text = pd.api.types.infer_dtype(column, skipna=True) == "string"
    column = column.map(tidy, na_action="ignore") if is_text else column.infer_objects()
    # Stata's missing codes .a to .z have labels too.
    labels = {code: tidy(text) for code, text in labels.items() if isinstance(code, str) == is_text}
    present = column.dropna().unique().tolist()
    gone = {
        code
        for code in [*present, *labels]
        if (is_missing and is_missing(code, labels.get(code, code)))
        or code == ""
        or any(low <= code <= high for low, high in ranges)
    }
    column, present = column.mask(column.isin(gone)), [code for code in present if code not in gone]
    labels = {code: text for code, text in labels.items() if code not in gone and text}

    unlabelled = [code for code in present if code not in labels]
    if len(unlabelled) < len(present) and (is_text or len(unlabelled) <= _MOST_UNLABELLED):
        codes = sorted({*labels, *present})
        texts = [labels.get(code, as_character(code)) for code in codes]
        uses, categories = Counter(texts), []
        for code, text in zip(codes, texts, strict=True):
            categories.append(
                Labelled(text if uses[text] == 1 else f"{text} ({as_character(code)})")
            )
            categories[-1].code = code
        positions = pd.Index(codes).get_indexer(pd.Index(column))
        return pd.Categorical.from_codes(
            positions, pd.Index(categories, dtype=object), ordered=True
        )
    if (
        column.dtype.kind == "f"
        and present
        and all(code % 1 == 0 and abs(code) < 2**53 for code in present)
    ):
        return column.astype("Int64" if column.hasnans else "int64")
    return column
