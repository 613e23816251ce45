"""Dissimilarities, weights and configurations as users have them, checked and matched by label."""

import re
from collections.abc import Sequence
from os import PathLike
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.containers import plain
from pyhomals.core.errors import PyhomalsError, listing
from pyhomals.core.wording import Worded
from pyhomals.proximities.input import dist
from pyhomals.proximities.input.dist import Dist, frozen_dist
from pyhomals.rcompat.text import label_texts
from pyhomals.tables.frames import as_frame

# The most objects of a ratio fit without weights or gaps, and of any other.
MAX_OBJECTS, MAX_OBJECTS_OTHERWISE = 30_000, 10_000
# Past these, sums of squares leave the range of floating point.
_SMALLEST, _LARGEST = 1e-60, 1e60
_ROUNDING = 1e-10


class Numbers(NamedTuple):
    """Numbers, and the labels of their rows and columns where they have any."""

    values: Floats
    rows: pd.Index | None = None
    columns: pd.Index | None = None

    def frame(self, values: Floats | None = None) -> pd.DataFrame:
        """With R's numbers for the labels that it lacks."""
        axes = zip((self.rows, self.columns), self.values.shape, strict=True)
        rows, columns = (dist.numbered(size) if own is None else own for own, size in axes)
        return pd.DataFrame(self.values if values is None else values, rows, columns)


class Symmetry(NamedTuple):
    """What a square table showed besides its pairs.

    Attributes
    ----------
    asymmetry : the root mean square difference of the two triangles, over that of the values
    worst : the two objects between which they differ most
    peaked : whether every object's largest value is the one with itself
    triangular : whether one triangle was empty
    """

    asymmetry: float = 0.0
    worst: tuple[Any, ...] = ()
    peaked: bool = False
    triangular: bool = False


def choice(argument: str, value: Any, choices: Sequence[str]) -> str:
    """As in R, the start of a word will do if only one word has it."""
    if isinstance(value, str) and value not in choices:
        starting = [each for each in choices if each.startswith(value)]
        value = starting[0] if len(starting) == 1 else value
    return options.one_of(argument, value, choices)


def numbers(argument: str, given: Any) -> Floats:
    """Real numbers, with NaN for what is missing or masked. They may share the user's memory."""
    if isinstance(given, str | PathLike):
        raise PyhomalsError(
            f"{argument} must hold numbers. For a file, use read_matrix or read_table."
        )
    if hasattr(given, "object_points"):
        raise PyhomalsError(
            f"{argument} must hold numbers, and not a fit. Pass its points, such as fit.conf."
        )
    given = plain(given)
    try:
        if isinstance(given, pd.DataFrame | pd.Series):
            types = pd.DataFrame(given.iloc[:0]).dtypes
            if any(dtype.kind in "cmM" for dtype in types):
                raise TypeError("got times or complex numbers")
            if any(dtype == np.dtype(object) for dtype in types):
                # A transposed table of nullable columns holds pd.NA among objects.
                return np.where(given.isna(), np.nan, given.to_numpy(object)).astype(float)
            return given.to_numpy(float, na_value=np.nan)
        dtype = np.asarray(given).dtype
        if dtype.kind in "cmM":
            raise TypeError(f"got {dtype}")
        return np.asarray(given, float)
    except (TypeError, ValueError) as error:
        hint = (
            " A column of labels belongs in the index." if isinstance(given, pd.DataFrame) else ""
        )
        if not hasattr(given, "__len__"):
            hint = f" It is a {type(given).__name__}."
        raise PyhomalsError(f"{argument} must hold numbers only ({error}).{hint}") from error


def _given_labels(axis: pd.Index) -> pd.Index | None:
    """None for those that R makes up."""
    made_up = list(axis[:1]) == ["V1"] and list(axis) == [f"V{at + 1}" for at in range(len(axis))]
    return None if made_up else axis


def only_counts(labels: pd.Index | None) -> bool:
    """Whether there are no labels, or only the numbers that pandas or R give in their place."""
    if labels is None or labels.dtype.kind not in "iu" or labels.name is not None:
        return labels is None
    return any(labels.equals(pd.RangeIndex(first, first + len(labels))) for first in (0, 1))


def table_of(argument: str, given: Any, vector_as_column: bool = False) -> Numbers:
    given = plain(given)
    if type(given).__module__.startswith("dask") or isinstance(given, dict):
        given = as_frame(given)
    if isinstance(given, pd.Series) and vector_as_column:
        given = given.to_frame()
    values = numbers(argument, given)
    values = values[:, None] if values.ndim == 1 and vector_as_column else values
    if values.ndim != 2 or not values.size:
        raise PyhomalsError(f"{argument} must be a table of numbers; got the shape {values.shape}.")
    if not isinstance(given, pd.DataFrame):
        return Numbers(values)
    return Numbers(values, _given_labels(given.index), _given_labels(given.columns))


def require_finite(argument: str, table: Numbers, gaps: bool = False) -> Numbers:
    wrong = np.isinf(table.values) if gaps else ~np.isfinite(table.values)
    if wrong.any():
        row, column = np.argwhere(wrong)[0]
        names = table.frame()
        raise PyhomalsError(
            f"{argument} must be finite, but has {table.values[row, column]} in row "
            f"{listing([names.index[row]])}, column {listing([names.columns[column]])}."
        )
    return table


def _as_r_names(labels: pd.Index) -> list[str]:
    """R's readers put an X before a number, and a dot in place of a sign or a space."""
    return [
        re.sub(r"^X(?=[\d.])", "", re.sub(r"[\W_]", ".", normalize("NFC", text)))
        for text in label_texts(labels)
    ]


def positions(argument: str, given: pd.Index | None, wanted: pd.Index | None, other: str) -> Any:
    """For each of the `wanted` labels, its place among the `given`. Mere counts match anything."""
    if given is None or wanted is None or given.equals(wanted):
        return slice(None)
    for spelt in (label_texts, _as_r_names):
        own, theirs = pd.Index(spelt(given)), pd.Index(spelt(wanted))
        if own.equals(theirs):
            return slice(None)
        if own.is_unique:
            found = own.get_indexer(theirs)
            if found.min() >= 0:
                return found
    if len(given) == len(wanted) and (only_counts(given) or only_counts(wanted)):
        return slice(None)
    absent = wanted[~pd.Index(label_texts(wanted)).isin(label_texts(given))]
    fault = f"lack {listing(absent, 4)}" if len(absent) else "repeat, and are in another order"
    raise PyhomalsError(
        f"The labels of {argument} disagree with those of {other}: they {fault}. Give them the "
        "same labels, or pass an array to match by position."
    )


def rows_like(
    argument: str, given: Any, labels: pd.Index, other: str, gaps: bool = False
) -> Numbers:
    """A table with a row for each object, in their order."""
    table = require_finite(argument, table_of(argument, given, vector_as_column=True), gaps)
    if len(table.values) != len(labels):
        raise PyhomalsError(
            f"{argument} has {len(table.values):,} rows, but {other} has {len(labels):,} objects."
        )
    rows = positions(argument, table.rows, labels, other)
    return Numbers(np.array(table.values[rows]), labels, table.columns)


def table_like(argument: str, given: Any, like: pd.DataFrame, other: str) -> Floats:
    """A table with the rows and the columns of another, in their order."""
    table = rows_like(argument, given, like.index, other, gaps=True)
    if table.values.shape != like.shape:
        raise PyhomalsError(
            f"{argument} has the shape {table.values.shape}, but {other} has {like.shape}."
        )
    return table.values[
        :, positions(f"the columns of {argument}", table.columns, like.columns, other)
    ]


def square_of(argument: str, given: Any) -> Numbers:
    """A square table with its columns in the order of its rows, also from a condensed vector."""
    given = plain(given)
    if _is_vector(given):
        pairs = _condensed(argument, given)
        return Numbers(dist.square(pairs), pairs.labels, pairs.labels)
    check_objects(min(getattr(given, "shape", (0,)), default=0), MAX_OBJECTS)
    values, rows, columns = table_of(argument, given)
    if values.shape[0] != values.shape[1]:
        raise PyhomalsError(
            f"{argument} must be square, or a condensed vector; got {values.shape[0]:,} rows "
            f"and {values.shape[1]:,} columns. For a table of cases, "
            + Worded("use smacof.dist(data) first", "name a distance with --distance")
            + "."
        )
    values = values[:, positions(f"the columns of {argument}", columns, rows, "its rows")]
    labels = columns if rows is None or (only_counts(rows) and not only_counts(columns)) else rows
    return Numbers(values, labels, labels)


def _is_vector(given: Any) -> bool:
    if isinstance(given, list | tuple):
        return not any(map(options.is_sequence, given[:1]))
    return len(getattr(given, "shape", ())) == 1


def _condensed(argument: str, given: Any) -> Dist:
    count = dist.objects_in(len(given))
    check_objects(count, MAX_OBJECTS)
    if count * (count - 1) // 2 != len(given) or count < 2:
        raise PyhomalsError(
            f"{argument} has {len(given):,} values, which are not the pairs of any number of "
            f"objects: {count:,} have {count * (count - 1) // 2:,}."
        )
    return Dist(numbers(argument, given), getattr(given, "labels", None))


def check_objects(count: int, most: int, what: str = "") -> None:
    if count > most:
        raise PyhomalsError(
            f"There are {count:,} objects, and the limit{what} is {most:,}. Fit a sample of them, "
            "and place the others with the fit's project."
        )


def check_shape(given: Any, what: str) -> None:
    """The lower limit, before anything is copied."""
    shape: Any = getattr(given, "shape", ())
    count = dist.objects_in(shape[0]) if len(shape) == 1 else min(shape, default=0)
    check_objects(count, MAX_OBJECTS_OTHERWISE, what)


def pairs_of(argument: str, given: Any, average: bool = False) -> tuple[Dist, Symmetry]:
    """A private copy of the lower triangle, or of the upper if that alone is filled.

    With `average`, each pair has the mean of the two.
    """
    given = plain(given)
    if _is_vector(given):
        pairs = _condensed(argument, given)
        return frozen_dist(np.array(pairs), pairs.labels), Symmetry()
    values, labels, _ = square_of(argument, given)
    if len(values) < 2:
        raise PyhomalsError(f"{argument} needs two or more objects; got one.")
    below = dist.lower(values)
    symmetry = Symmetry(peaked=_is_peaked(values))
    if all(
        np.array_equal(below[span], values[row, row + 1 :]) for row, span in dist.spans(len(values))
    ):
        return frozen_dist(below, labels), symmetry
    above = dist.lower(values.T)
    filled = [bool((np.abs(each) > 0).any()) for each in (below, above)]
    if not all(filled):
        return frozen_dist(below if filled[0] else above, labels), symmetry._replace(
            triangular=True
        )
    with np.errstate(invalid="ignore", over="ignore"):
        gaps = np.nan_to_num(np.abs(below - above))
        size = np.sqrt(np.nanmean(below**2))
    one_sided = np.isnan(below) & ~np.isnan(above)
    if gaps.max() > _ROUNDING * size or one_sided.any():
        worst = int(gaps.argmax() if gaps.any() else one_sided.argmax())
        names = dist.numbered(len(values)) if labels is None else labels
        amount = max(float(np.sqrt(np.mean(gaps**2)) / size), _ROUNDING)
        symmetry = symmetry._replace(asymmetry=amount, worst=pair_at(worst, names))
        if average:
            below = np.where(
                one_sided, above, np.where(np.isnan(above), below, (below + above) / 2)
            )
    return frozen_dist(below, labels), symmetry


def _is_peaked(values: Floats) -> bool:
    first = values[: dist.FEW_OBJECTS]
    return bool((first.diagonal() >= np.fmax.reduce(first, axis=1)).all())


def pair_at(place: int, labels: pd.Index) -> tuple[Any, ...]:
    row, span = next((row, span) for row, span in dist.spans(len(labels)) if place < span.stop)
    return tuple(labels[[row, row + 1 + place - span.start]].tolist())


def require_sizes(argument: str, pairs: Dist, if_negative: str = "") -> None:
    """Refuse negative, infinite and extreme values, and a vector with no positive one."""
    low, high = np.fmin.reduce(np.asarray(pairs)), np.fmax.reduce(np.asarray(pairs))
    if low < 0:
        raise PyhomalsError(_refusal(argument, pairs, "negative", low) + if_negative)
    if high == np.inf:
        raise PyhomalsError(_refusal(argument, pairs, "infinite", high))
    require_scale(argument, high)


def _refusal(argument: str, pairs: Dist, fault: str, value: float) -> str:
    first, second = pair_at(int(np.argmax(pairs == value)), dist.labels_of(pairs))
    return f"{argument} must not be {fault}, but has {value:g} between {first!r} and {second!r}."


def require_scale(argument: str, high: float) -> None:
    if not high > 0:
        raise PyhomalsError(f"{argument} has no value above 0, so there is nothing to fit.")
    if not _SMALLEST <= high <= _LARGEST:
        raise PyhomalsError(
            f"The largest value of {argument} is {high:g}. Rescale it to lie between "
            f"{_SMALLEST:g} and {_LARGEST:g}."
        )


def dissimilarities(given: Any, exact: bool, argument: str = "delta") -> tuple[Dist, Symmetry]:
    pairs, symmetry = pairs_of(argument, given, average=exact)
    advice = (
        " If that is a code for a gap, "
        + Worded("make it missing", "name it with --missing")
        + ". For similarities, "
        + Worded("use sim2diss first", "pass --similarities")
        + "; correlations need its method corr."
    )
    require_sizes(argument, pairs, advice)
    return pairs, symmetry


def reordered(argument: str, pairs: Dist, like: Dist, other: str) -> Dist:
    """With its objects in the order of another vector's."""
    count = dist.objects_in(len(like))
    if len(pairs) != len(like):
        raise PyhomalsError(
            f"{argument} has {dist.objects_in(len(pairs)):,} objects, but {other} has {count:,}."
        )
    order = positions(argument, pairs.labels, like.labels, other)
    if isinstance(order, slice):
        return frozen_dist(pairs, like.labels)
    return frozen_dist(dist.lower(dist.square(pairs)[np.ix_(order, order)]), like.labels)


def pair_weights(given: Any, delta: Dist, argument: str = "weightmat") -> Dist | None:
    if given is None:
        return None
    pairs, symmetry = pairs_of(argument, given)
    if symmetry.asymmetry:
        first, second = symmetry.worst
        raise PyhomalsError(
            f"{argument} must be symmetric, but has two weights for {first!r} and {second!r}."
        )
    pairs = reordered(argument, pairs, delta, "delta")
    gaps = np.isnan(pairs)
    if gaps.any():
        unknown = gaps & ~np.isnan(delta)
        if unknown.any():
            first, second = pair_at(int(unknown.argmax()), dist.labels_of(pairs))
            raise PyhomalsError(
                f"{argument} is missing for {first!r} and {second!r}. A weight of 0 leaves a pair "
                "out."
            )
        pairs = frozen_dist(np.where(gaps, 0, pairs), pairs.labels)
    require_sizes(argument, pairs)
    if not (pairs * delta > 0).any():
        raise PyhomalsError(
            f"{argument} is 0 wherever delta is above 0, so there is nothing to fit."
        )
    return pairs


def vector(argument: str, given: Any, size: int | None = None, gaps: bool = False) -> Floats:
    values = np.array(numbers(argument, given)).ravel(order="F")
    if not len(values) or (size is not None and len(values) != size):
        raise PyhomalsError(f"{argument} needs {size or 'some'} values; got {len(values):,}.")
    require_finite(argument, Numbers(values[:, None]), gaps)
    return values
