"""R's objects as plain Python data, and data frames both ways. Nothing here needs R."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta, timezone
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError, listing, warn
from pyhomals.rcompat.labelled import labelled_column
from pyhomals.rcompat.text import as_character

LARGEST_INTEGER = 2**31 - 1
# A factor's levels are text. This attribute holds their values where the text would mislead.
_TYPED_LEVELS = "pyhomals.levels"
_YEAR_1, _YEAR_10000 = -62_135_596_800, 253_402_300_800
_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}


@dataclass(frozen=True)
class RValue:
    """A vector or a list, with its attributes.

    A vector is a flat array: doubles with NaN for NA, integers or Booleans that may be masked, or
    objects that are text or None. A list is a Python list, in which None is NULL.
    """

    values: Any
    attributes: dict[str, "RValue"] = field(default_factory=dict)

    def texts(self, attribute: str) -> list[Any]:
        found = self.attributes.get(attribute)
        return [] if found is None else found.values.tolist()

    def get(self, name: str) -> "RValue | None":
        names = self.texts("names")
        return self.values[names.index(name)] if name in names else None

    def __getitem__(self, name: str) -> "RValue":
        found = self.get(name)
        if found is None:
            raise PyhomalsError(
                f"The R object has no field {name!r}; it has {listing(self.texts('names'))}."
            )
        return found

    def array(self) -> Any:
        """The numbers, in R's shape, with NaN for NA."""
        numbers: Any = np.ma.filled(np.ma.asarray(self.values, float), np.nan)
        shape = self.attributes.get("dim")
        return numbers if shape is None else numbers.reshape(shape.values.tolist(), order="F")

    def item(self) -> Any:
        return self.values.tolist()[0]


def is_r_object(value: Any) -> bool:
    return any(kind.__module__.startswith("rpy2.") for kind in type(value).__mro__)


def r_value(value: Any, attributes: Mapping[str, Any] | None = None) -> RValue:
    """A dict as a named list, a list as a list, a DataFrame as a data frame; all else as arrays."""
    extra = {name: r_value(each) for name, each in (attributes or {}).items()}
    if isinstance(value, pd.DataFrame):
        value = _data_frame(value)
    elif isinstance(value, Mapping):
        value = r_value(list(value.values()), {"names": texts(value)})
    elif isinstance(value, list):
        value = RValue(
            [each if each is None or is_r_object(each) else r_value(each) for each in value]
        )
    elif not isinstance(value, RValue):
        array = np.asanyarray(value)
        if array.ndim > 1:
            extra["dim"] = r_value(np.array(array.shape))
        flat = array.ravel(order="F")
        if (
            flat.dtype.kind in "iu"
            and len(flat)
            and np.abs(flat.astype(float)).max() > LARGEST_INTEGER
        ):
            flat = np.ma.filled(flat.astype(float), np.nan)
        value = RValue(flat.astype(object) if flat.dtype.kind == "U" else flat)
    return RValue(value.values, value.attributes | extra)


def texts(labels: Iterable[Any]) -> Any:
    """Labels as a character vector."""
    listed = labels.tolist() if isinstance(labels, pd.Index) else labels
    return np.array([as_character(label) for label in listed], dtype=object)


def r_matrix(table: pd.DataFrame) -> RValue:
    return r_value(table.to_numpy(float), {"dimnames": [texts(axis) for axis in table.axes]})


def r_vector(series: "pd.Series[Any]") -> RValue:
    return r_value(series.to_numpy(), {"names": texts(series.index)})


def _data_frame(frame: pd.DataFrame) -> RValue:
    index, names = frame.index, texts(frame.columns)
    if len(set(names)) < len(names):
        repeated = pd.Index(names)[pd.Index(names).duplicated()]
        raise PyhomalsError(f"As text, which R needs, the column names {listing(repeated)} repeat.")
    rows: Any = (
        r_value(index.to_numpy()) if index.dtype.kind in "iu" and not index.hasnans else None
    )
    if rows is None or rows.values.dtype.kind not in "iu":
        rows = r_value(texts(index))
    if not pd.Index(rows.values).is_unique:
        warn("R needs distinct row names, so these repeating ones are replaced by numbers.")
        rows = np.arange(1, len(index) + 1)
    columns = [_column(name, column) for name, column in frame.items()]
    return r_value(columns, {"names": names, "class": "data.frame", "row.names": rows})


def _column(name: Any, column: "pd.Series[Any]") -> RValue:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return _factor(name, column)
    gaps, kind = column.isna().to_numpy(), pd.api.types.infer_dtype(column, skipna=True)
    if kind in ("boolean", "integer"):
        values = np.array(column.astype(object).where(~gaps, kind != "boolean" and 0).tolist())
        if kind == "integer" and np.abs(values.astype(float)).max(initial=0) >= 2**53:
            warn(f"Column {name!r} has integers too large for R, and goes there as text.")
        else:
            return r_value(np.ma.array(values, mask=gaps, dtype=bool if kind == "boolean" else int))
    if kind in ("floating", "mixed-integer-float", "decimal"):
        return r_value(column.to_numpy(float, na_value=np.nan))
    if kind in ("datetime64", "date"):
        times = pd.DatetimeIndex(column)
        seconds = (times - pd.Timestamp(0, tz=times.tz)).total_seconds().to_numpy()
        if all(type(each) is date for each in column.dropna()[:1]) and kind == "date":
            return r_value(seconds / _SECONDS["days"], {"class": "Date"})
        return r_value(seconds, {"class": ("POSIXct", "POSIXt"), "tzone": _zone_text(times.tz)})
    if kind == "timedelta64":
        seconds = pd.TimedeltaIndex(column).total_seconds().to_numpy()
        return r_value(seconds, {"class": "difftime", "units": "secs"})
    try:
        codes, labels = pd.factorize(column)
    except TypeError as error:
        raise PyhomalsError(
            f"Column {name!r} holds values that R has no type for ({error})."
        ) from error
    return RValue(np.append(texts(labels), np.array([None]))[codes])


def _zone_text(zone: Any) -> str:
    """A fixed offset is spelt as POSIX has it, with the sign reversed."""
    named = getattr(zone, "key", None) or getattr(zone, "zone", None)
    if named or zone is None or (offset := zone.utcoffset(None)) is None:
        return named or str(zone or "GMT")
    hours, minutes = divmod(abs(offset) // timedelta(minutes=1), 60)
    sign, other = ("-", "+") if offset.days < 0 else ("+", "-")
    return f"<{sign}{hours:02}{minutes:02}>{other}{hours:02}:{minutes:02}" if offset else "UTC"


def _zone_of(text: str) -> Any:
    found = re.fullmatch(r"(?:<[^>]+>|[A-Z]{3,})([-+]?)(\d\d?)(?::(\d\d))?", text)
    if not found:
        return text
    offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
    return timezone(offset if found[1] == "-" else -offset)


def _factor(name: Any, column: "pd.Series[Any]") -> RValue:
    categories, codes = column.cat.categories, column.cat.codes.to_numpy().astype(np.int32)
    levels = texts(categories)
    if len(set(levels)) < len(levels):
        raise PyhomalsError(f"Column {name!r} has categories that R would write alike. Merge them.")
    attributes: dict[str, Any] = {
        "levels": levels,
        "class": ("ordered", "factor")[not column.cat.ordered :],
    }
    guessed = _typed(levels.tolist())
    if guessed.dtype.kind != categories.dtype.kind or not guessed.equals(categories):
        attributes[_TYPED_LEVELS] = _column(name, categories.to_series())
    return r_value(np.ma.masked_equal(codes + 1, 0), attributes)


def _typed(levels: list[str]) -> pd.Index:
    """Levels as numbers or Booleans, if that is how R would have written them."""
    if levels and set(levels) <= {"FALSE", "TRUE"}:
        return pd.Index([level == "TRUE" for level in levels])
    if levels and all(re.fullmatch(r"-?[0-9.]{1,24}(e[-+][0-9]+)?", level) for level in levels):
        numbers = pd.Index(pd.to_numeric(levels, errors="coerce"))
        if texts(numbers).tolist() == levels:
            return numbers
    return pd.Index(levels)


def from_doubles(values: Floats, attributes: dict[str, RValue]) -> RValue:
    """bit64 keeps its integers in the bits of doubles. R's NA is a NaN that NumPy warns of."""
    if "integer64" in RValue(values, attributes).texts("class"):
        integers = np.ascontiguousarray(values, float).view(np.int64)
        return RValue(np.ma.masked_equal(integers, np.iinfo(np.int64).min), attributes)
    return RValue(np.where(np.isnan(values), np.nan, values), attributes)


def from_haven(column: RValue, is_missing: Callable[..., bool] | None = None) -> "pd.Series[Any]":
    """A column that came into R from SPSS or Stata, as it is read from that file."""
    codes = column.texts("labels")
    pairs = zip(codes, column.attributes["labels"].texts("names") if codes else [], strict=True)
    ranges = [(code, code) for code in column.texts("na_values")]
    ends = column.texts("na_range")
    ranges += [(ends[0], ends[1])] if ends else []
    labels = {code: text for code, text in pairs if pd.notna(code)}
    return pd.Series(labelled_column(pd.Series(column.values.tolist()), labels, ranges, is_missing))


def as_pandas(frame: RValue, typed_levels: bool = True) -> pd.DataFrame:
    """An R data frame. With `typed_levels`, levels such as "1" and "TRUE" become 1 and True."""
    names, index = frame.texts("names"), pd.Index(frame.attributes["row.names"].values.tolist())
    numbered = pd.RangeIndex(1, len(index) + 1)
    if index.equals(numbered):
        index = numbered
    columns = (
        _series(name, each, typed_levels) for name, each in zip(names, frame.values, strict=True)
    )
    table = pd.DataFrame(dict(enumerate(columns)), range(len(index)))
    return table.set_axis(index).set_axis(names, axis=1)


def _series(name: str, column: RValue | None, typed_levels: bool) -> "pd.Series[Any]":
    if column is None or isinstance(column.values, list) or set(column.texts("dim")[1:]) - {1}:
        raise PyhomalsError(
            f"Column {name!r} is a list or a matrix in R. Make plain columns of it, or drop it."
        )
    values, classes = column.values, column.texts("class")
    if "haven_labelled" in classes:
        return from_haven(column)
    if "factor" in classes:
        levels = column.texts("levels")
        known = [level is not None for level in levels]
        labels = _typed([each for each in levels if each is not None]) if typed_levels else None
        stored = column.attributes.get(_TYPED_LEVELS)
        if stored and len(stored.values) == sum(known):
            exact = pd.Index(_series(name, stored, False))
            labels = exact if texts(exact).tolist() == levels else labels
        codes = np.append(-1, np.where(known, np.cumsum(known) - 1, -1))[np.ma.filled(values, 0)]
        labels = (
            pd.Index([each for each in levels if each is not None]) if labels is None else labels
        )
        return pd.Series(pd.Categorical.from_codes(codes.astype(int), labels, "ordered" in classes))
    if {"Date", "POSIXct", "difftime"} & set(classes):
        unit = "days" if "Date" in classes else (column.texts("units") or ["secs"])[0]
        seconds = column.array() * _SECONDS[unit]
        beyond = (seconds < _YEAR_1) | (seconds >= _YEAR_10000)
        if beyond.any():
            warn(
                f"Column {name!r} has {beyond.sum():,} times outside the years 1 to 9999. "
                "They are missing."
            )
        # In microseconds, since nanoseconds end in 2262.
        spans = pd.Series(
            (np.where(beyond, np.nan, seconds) * 1e6).round().astype("timedelta64[us]")
        )
        if "difftime" in classes:
            return spans
        times, zone = spans + np.datetime64(0, "us"), (column.texts("tzone") or [""])[0]
        if "Date" in classes:
            return times.dt.date.where(times.notna(), None)
        return (
            times
            if zone == "GMT"
            else times.dt.tz_localize("UTC").dt.tz_convert(_zone_of(zone or "UTC"))
        )
    if values.dtype.kind in "biu":
        plain = pd.Series(
            np.ma.getdata(values).astype(bool if values.dtype.kind == "b" else np.int64)
        )
        return (
            plain.convert_dtypes().mask(np.ma.getmask(values)) if np.ma.is_masked(values) else plain
        )
    return pd.Series(values.tolist() if values.dtype == object else values)


def r_field(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: r_field(each) for name, each in value.items()}
    if isinstance(value, pd.DataFrame):
        return r_matrix(value)
    return r_vector(value) if isinstance(value, pd.Series) else value


def as_matrix(value: RValue, rows: int) -> Floats:
    """A vector, a matrix, a data frame, or a list of matrices side by side."""
    if isinstance(value.values, list):
        return np.hstack([as_matrix(each, rows) for each in value.values])
    return value.array().reshape(rows, -1)
