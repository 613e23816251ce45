"""SPSS and Stata files, whose columns are codes with value labels."""

from collections import Counter
from typing import Any

import pandas as pd

from pyhomals.rcompat.text import as_character
from pyhomals.reading.cells import tidy
from pyhomals.reading.request import Request, Table, reader

# With more values than this that lack a label, the labels only annotate a measurement.
_MOST_UNLABELLED = 12


def read_labelled(request: Request, kind: str) -> Table:
    library = reader("pyreadstat", kind)
    portable = request.path.suffix.lower() == ".por"
    read = (
        library.read_dta if kind == "Stata" else library.read_por if portable else library.read_sav
    )
    settings: dict[str, Any] = {} if portable else {"encoding": request.encoding}
    if kind == "SPSS" and not portable:
        # Only then does it say which codes are missing, whose labels must not become categories.
        settings["user_missing"] = True
    frame, about = read(str(request.path), **settings)
    labels, ranges = about.variable_value_labels, about.missing_ranges
    columns = {
        name: labelled_column(column, labels.get(name, {}), ranges.get(name, []), request)
        for name, column in frame.items()
    }
    frame = pd.DataFrame({name: values for name, (values, _) in columns.items()})
    return Table(frame, kind, codes={name: codes for name, (_, codes) in columns.items()})


def labelled_column(
    column: "pd.Series[Any]", labels: dict[Any, str], ranges: list[dict[str, Any]], request: Request
) -> tuple[Any, dict[str, Any]]:
    """The values, and the code of each label that became a category."""

    def is_missing(code: Any) -> bool:
        return as_character(code) in request.missing or any(
            each["lo"] <= code <= each["hi"] for each in ranges
        )

    is_text = pd.api.types.infer_dtype(column, skipna=True) == "string"
    column = column.map(tidy, na_action="ignore") if is_text else column.infer_objects()
    # Stata's missing codes .a to .z have labels too.
    labels = {code: tidy(text) for code, text in labels.items() if isinstance(code, str) == is_text}
    present = column.dropna().unique().tolist()
    gone = {
        code
        for code in [*present, *labels]
        if is_missing(code) or labels.get(code) in request.missing[1:]
    }
    column, present = column.mask(column.isin(gone)), [code for code in present if code not in gone]
    labels = {code: text for code, text in labels.items() if code not in gone and text}

    unlabelled = [code for code in present if code not in labels]
    if (
        labels
        and len(unlabelled) < len(present)
        and (is_text or len(unlabelled) <= _MOST_UNLABELLED)
    ):
        codes = sorted({*labels, *present})
        texts = [labels.get(code, as_character(code)) for code in codes]
        uses = Counter(texts)
        texts = [
            text if uses[text] == 1 else f"{text} ({as_character(code)})"
            for code, text in zip(codes, texts, strict=True)
        ]
        return pd.Categorical.from_codes(
            pd.Index(codes).get_indexer(pd.Index(column)), pd.Index(texts), ordered=True
        ), dict(zip(texts, codes, strict=True))
    if (
        column.dtype.kind == "f"
        and present
        and all(code % 1 == 0 and abs(code) < 2**53 for code in present)
    ):
        return column.astype("Int64" if column.hasnans else "int64"), {}
    return column, {}
