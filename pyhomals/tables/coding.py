"""The one coder: a column of anything becomes integer codes and category labels."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Flags, Floats, Ints
from pyhomals.core.errors import PyhomalsError
from pyhomals.core.progress import Progress
from pyhomals.rcompat.labelled import numbers_of
from pyhomals.rcompat.text import as_character
from pyhomals.tables.orders import is_alphabetical, label_codes, leading_numbers

MISSING = -1

NUMBER = re.compile(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*", re.ASCII)
_WIDEST_INTEGER_RANGE = 1 << 16
_SAMPLE_ROWS = 4096


@dataclass(frozen=True, eq=False)
class Variable:
    """A coded column.

    Attributes
    ----------
    codes : (rows,) signed integers
        Each row's position in `labels`, or `MISSING`.
    labels : Index
        The categories, as the data has them. The coder leaves them in their natural order.
    ordered : bool
        Whether the user declared that order, with an ordered Categorical.
    """

    name: Hashable
    codes: Ints
    labels: pd.Index
    ordered: bool = False

    @property
    def size(self) -> int:
        return len(self.labels)

    def has_missing(self) -> bool:
        return bool(self.codes.min(initial=0) < 0)

    def counts(self, weights: Floats | None = None) -> Floats:
        """The (weighted) number of rows in each category."""
        shifted = np.add(self.codes, 1, dtype=np.intp)
        return np.bincount(shifted, weights, self.size + 1)[1:].astype(float)

    def texts(self) -> list[str]:
        """The labels as R writes them."""
        return [as_character(label) for label in self.labels.tolist()]

    def values(self) -> Floats | None:
        """The labels as numbers, if they all are numbers or times, or label numeric codes."""
        return _as_numbers(self.labels)

    def with_categories(self, kept: Ints) -> "Variable":
        """The variable with these categories, in this order. Rows in any other become missing."""
        if len(kept) == self.size and (kept == np.arange(self.size)).all():
            return self
        new_codes = np.full(self.size, MISSING)
        new_codes[kept] = np.arange(len(kept))
        codes = _recode(self.codes, new_codes, len(kept))
        return replace(self, codes=codes, labels=self.labels.take(kept))

    def without_unused(self, weights: Floats | None = None) -> "Variable":
        """The variable without the categories that no row of positive weight has."""
        if weights is None and len(self.codes) > _SAMPLE_ROWS:
            # The first rows nearly always show every category, which saves a pass.
            sample = replace(self, codes=self.codes[:_SAMPLE_ROWS])
            if sample.counts().all():
                return self
        return self.with_categories(np.flatnonzero(self.counts(weights)))

    def blanked(self, rows: Flags) -> "Variable":
        """The variable with these rows missing."""
        return replace(self, codes=np.where(rows, self.codes.dtype.type(MISSING), self.codes))

    def at_rows(self, rows: Flags | Ints | slice) -> "Variable":
        return replace(self, codes=self.codes[rows])

    def categorical(self) -> pd.Categorical:
        return pd.Categorical.from_codes(self.codes.copy(), self.labels, ordered=self.ordered)


def encode_frame(frame: pd.DataFrame, numbered: bool = True) -> list[Variable]:
    """Code every column."""
    variables = []
    with Progress("Coding variables", frame.shape[1]) as progress:
        for name, column in frame.items():
            variables.append(encode(name, column, numbered))
            progress.step()
    return variables


def encode(name: Hashable, column: "pd.Series[Any]", numbered: bool = True) -> Variable:
    """Code one column, with the categories that occur, in their natural order.

    That is the declared order of an ordered Categorical; else by value, when every label is a
    number (also one written as text) or a time; else a Categorical's own order; else code points.
    With `numbered`, which R is not, labels that start with their numbers go in that order, and not
    by the alphabet.

    >>> variable = encode("dose", pd.Series(["10", "2", None, "2"]))
    >>> variable.labels.tolist(), variable.codes.tolist()
    (['2', '10'], [1, 0, -1, 0])
    """
    dtype = column.dtype
    if isinstance(dtype, np.dtype) and dtype.kind in "iu":
        variable = _encode_integers(name, column.to_numpy())
        if variable is not None:
            return variable.without_unused()

    if isinstance(dtype, pd.CategoricalDtype):
        codes = pd.Categorical(column, copy=False).codes.copy()
        variable = Variable(name, codes, dtype.categories, bool(dtype.ordered)).without_unused()
    else:
        variable = _factorize(name, column)
    _refuse_infinite(variable)

    if not variable.ordered:
        values = variable.values()
        if values is not None or not isinstance(dtype, pd.CategoricalDtype):
            variable = variable.with_categories(_natural_order(variable, values))
        if numbered and values is None:
            variable = _by_leading_numbers(variable)
    return _merge_look_alikes(variable)


def text_order(variable: Variable) -> Ints:
    """The categories sorted as text by code point, as R sorts them in the C locale."""
    texts = variable.texts()
    return np.array(sorted(range(variable.size), key=texts.__getitem__), dtype=np.intp)


def rising_codes(variable: Variable) -> Floats | None:
    """The codes of labels such as "1 - never", if they are in that order."""
    is_text = pd.api.types.infer_dtype(variable.labels) == "string"
    codes = label_codes(variable.texts()) if is_text else None
    return codes if codes is not None and (np.diff(codes) > 0).all() else None


def _code_type(size: int) -> np.dtype[Any]:
    return np.min_scalar_type(-size - 1)


def _recode(codes: Ints, new_codes: Ints, size: int) -> Ints:
    # MISSING is -1, so it picks the entry appended here.
    return np.append(new_codes, MISSING).astype(_code_type(size)).take(codes)


def _encode_integers(name: Hashable, column: Ints) -> Variable | None:
    """Integers in a narrow range are their own codes, with no hashing."""
    # One pass shows that the usual survey codes fit in a byte, which makes the other passes short.
    small = 0 <= np.bitwise_or.reduce(column) <= np.iinfo(np.int8).max
    column = column.astype(np.int8) if small else column
    low, high = int(column.min()), int(column.max())
    size = high - low + 1
    if size > _WIDEST_INTEGER_RANGE or high >= np.iinfo(np.int64).max:
        return None
    # Both casts wrap around alike, so the difference is right.
    code_type = _code_type(size)
    codes = column.astype(code_type)
    codes -= np.array(low).astype(code_type)
    return Variable(name, codes, pd.Index(np.arange(low, high + 1)))


def _factorize(name: Hashable, column: "pd.Series[Any]") -> Variable:
    if column.dtype == np.float16:
        column = column.astype(np.float32)
    try:
        codes, labels = pd.factorize(column)
    except (TypeError, NotImplementedError) as error:
        raise PyhomalsError(
            f"Column {name!r} holds values that cannot be categories ({error}). "
            "Convert them to text or numbers."
        ) from error
    if labels.dtype == object or pd.api.types.is_extension_array_dtype(labels.dtype):
        labels = pd.Index(labels.tolist(), tupleize_cols=False)
    variable = Variable(name, codes.astype(_code_type(len(labels))), labels)
    # Arrow floats can hold a NaN that is not their missing value.
    return variable.with_categories(np.flatnonzero(labels.notna()))


def _refuse_infinite(variable: Variable) -> None:
    labels = variable.labels
    if labels.dtype.kind == "f":
        infinite = bool(np.isinf(labels.to_numpy()).any())
    else:
        infinite = labels.dtype == object and any(
            isinstance(label, Real | Decimal) and label in (np.inf, -np.inf) for label in labels
        )
    if infinite:
        raise PyhomalsError(
            f"Column {variable.name!r} has infinite values. Replace them with a number, "
            "or with NaN to treat them as missing."
        )


def _as_numbers(labels: pd.Index) -> Floats | None:
    if isinstance(labels, pd.DatetimeIndex | pd.TimedeltaIndex):
        return pd.TimedeltaIndex(labels - labels.min()).total_seconds().to_numpy()
    if labels.dtype.kind in "iufb":
        return labels.to_numpy(dtype=float)
    listed = labels.tolist()
    if codes := numbers_of(listed):
        return np.array(codes)
    if all(
        NUMBER.fullmatch(label) if isinstance(label, str) else isinstance(label, Real | Decimal)
        for label in listed
    ):
        values = np.array([float(label) for label in listed])
        return values if np.isfinite(values).all() else None
    return None


def _natural_order(variable: Variable, values: Floats | None) -> Ints:
    if variable.labels.dtype.kind in "iufbmM" or isinstance(
        variable.labels, pd.IntervalIndex | pd.PeriodIndex
    ):
        return variable.labels.argsort()
    # Text order first, so that "1" and "1.0" do not stand in the order of the rows.
    by_text = text_order(variable)
    return by_text if values is None else by_text[np.argsort(values[by_text], kind="stable")]


def _by_leading_numbers(variable: Variable) -> Variable:
    if pd.api.types.infer_dtype(variable.labels) != "string":
        return variable
    texts = variable.labels.tolist()
    numbers = leading_numbers(texts)
    if numbers is None or not is_alphabetical(texts):
        return variable
    return variable.with_categories(np.argsort(numbers))


def _merge_look_alikes(variable: Variable) -> Variable:
    """Make one category of labels that R writes alike: 0.3 and 0.1 + 0.2, or 1 and "1"."""
    labels = variable.labels
    if labels.dtype.kind == "f":
        values = labels.to_numpy()
        close = np.flatnonzero(np.isclose(values[1:], values[:-1], rtol=2e-14, atol=0))
        suspects = np.union1d(close, close + 1)
    elif labels.dtype == object:
        suspects = np.arange(variable.size)
    else:
        return variable
    first_with_text: dict[str, int] = {}
    merged = np.arange(variable.size)
    for code, label in zip(suspects, labels.take(suspects).tolist(), strict=True):
        merged[code] = first_with_text.setdefault(as_character(label), code)
    if len(first_with_text) == len(suspects):
        return variable
    return replace(variable, codes=_recode(variable.codes, merged, variable.size)).without_unused()
