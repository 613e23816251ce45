"""The data and `wmat` of a fit: coded, checked, and without the parts that carry no weight."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Flags, Floats, Ints
from pyhomals.core.errors import PyhomalsError, listing, warn
from pyhomals.tables import screening
from pyhomals.tables.coding import Variable, encode_frame
from pyhomals.tables.frames import as_frame

MAX_CATEGORIES = 2_000
# Past these, sums of squares of the scores leave the range of floating point.
_LIGHTEST, _HEAVIEST = 1e-100, 1e100


@dataclass(frozen=True, eq=False)
class WeightedData:
    """Coded variables and their weights.

    Attributes
    ----------
    weights : for each variable, an array (rows, categories), an array (rows, 1), or None
        One column serves all categories. None is 1 for an answer and 0 for a missing value.
    coded : the variables before categories without weight were dropped
    """

    variables: list[Variable]
    weights: list[Floats | None]
    index: pd.Index
    coded: list[Variable]

    @property
    def has_weights(self) -> bool:
        return any(given is not None for given in self.weights)

    def weights_of(self, place: int, rows: Ints | slice = slice(None)) -> Floats:
        given = self.weights[place]
        if given is None:
            return (self.variables[place].codes[rows, None] >= 0).astype(float)
        return given[rows]

    def placed(self) -> Flags:
        """The rows that take part: those with weight on an answer of their own."""
        placed = np.zeros(len(self.index), dtype=bool)
        for variable, given in zip(self.variables, self.weights, strict=True):
            placed |= variable.codes >= 0 if given is None else own(variable.codes, given) > 0
        return placed


def own(codes: Ints, weights: Floats) -> Floats:
    """Each row's weight on its own category: f in equation (5b)."""
    columns = codes.clip(0) if weights.shape[1] > 1 else 0
    return weights[np.arange(len(codes)), columns] * (codes >= 0)


def appearance(variable: Variable) -> Ints:
    """The categories in the order in which the rows show them."""
    return pd.unique(variable.codes[variable.codes >= 0]).astype(np.intp)


def in_r_order(variable: Variable) -> Variable:
    """With its categories in order of appearance, unless the user declared their order."""
    return variable if variable.ordered else variable.with_categories(appearance(variable))


def weighted_data(data: Any, wmat: Any, natural_order: bool) -> WeightedData:
    frame = as_frame(data)
    if frame.shape[1] == 0:
        raise PyhomalsError("data has no columns.")
    coded = encode_frame(frame)
    screening.require_variation(coded)
    for variable in coded:
        if variable.size > MAX_CATEGORIES:
            raise PyhomalsError(
                f"Column {variable.name!r} has {variable.size:,} categories, and smacof takes at "
                f"most {MAX_CATEGORIES:,} in a variable. Drop it, or cut it into intervals."
            )
    if not natural_order:
        coded = [in_r_order(variable) for variable in coded]
    variables, weights = [], []
    for variable, given in zip(coded, _by_variable(wmat, list(frame.columns)), strict=True):
        if given is not None:
            variable, given = _weighed(variable, _checked_weights(given, variable, frame.index))
        variables.append(variable)
        weights.append(given)
    weighted = WeightedData(variables, weights, frame.index.copy(), coded)
    _caution(weighted)
    return weighted


def _by_variable(wmat: Any, names: options.Names) -> Sequence[Any]:
    if wmat is None or isinstance(wmat, Mapping):
        return options.per_variable("wmat", wmat or {}, names, None)
    if isinstance(wmat, list | tuple) or (isinstance(wmat, np.ndarray) and wmat.ndim == 3):
        if len(wmat) == len(names):
            return list(wmat)
        found = f"{len(wmat):,} items"
    else:
        found = f"a {type(wmat).__name__}"
    raise PyhomalsError(
        f"wmat must be a list with a matrix for each of the {len(names)} variables, or a dict by "
        f"name; got {found}. To weight whole rows, give [weights] * {len(names)}."
    )


def as_numbers(given: Any, requirement: str) -> Floats:
    """Real numbers, with NaN for what is missing or masked."""
    try:
        dtype = np.asarray(given).dtype
        if dtype.kind in "cmM":
            raise TypeError(f"got {dtype}")
        if isinstance(given, pd.DataFrame | pd.Series):
            return given.to_numpy(float, na_value=np.nan)
        return np.ma.asarray(given, float).filled(np.nan)
    except (TypeError, ValueError) as error:
        raise PyhomalsError(f"{requirement} ({error}).") from error


def _checked_weights(given: Any, variable: Variable, index: pd.Index) -> Floats:
    """A private copy, with a column for each category of `variable`, or one for all."""
    argument, shape = f"wmat for {variable.name!r}", (len(index), variable.size)
    labelled = isinstance(given, pd.DataFrame | pd.Series)
    values = as_numbers(given, f"{argument} must be a matrix of numbers")
    if values.shape not in (shape, shape[:1]):
        raise PyhomalsError(
            f"{argument} has shape {values.shape}, but needs {shape}: a row for each object and a "
            "column for each category, as in smacofMakeIndicators(data). A vector weights rows."
        )
    values = values.reshape(len(index), -1)
    if labelled:
        values = values[options.rows_by_label(argument, given.index, index)]
    faults = {
        "missing or infinite": ~np.isfinite(values),
        "negative": values < 0,
        f"outside {_LIGHTEST} to {_HEAVIEST}": (values != 0)
        & ((values < _LIGHTEST) | (values > _HEAVIEST)),
    }
    for fault, cells in faults.items():
        if cells.any():
            row, column = np.argwhere(cells)[0]
            raise PyhomalsError(
                f"{argument} must not be {fault}, but row {listing([index[row]])} has "
                f"{values[row, column]:g}. The weight 0 leaves a cell out of the fit."
            )
    if (values == values[:, :1]).all():
        return values[:, :1].copy()
    return values[:, _columns(argument, given, variable)]


def _columns(argument: str, given: Any, variable: Variable) -> Ints:
    """For each category, its column in the user's matrix."""
    if isinstance(given, pd.DataFrame):
        labels = pd.Index(given.columns.tolist(), dtype=object)
        if labels.is_unique and variable.labels.isin(labels).all():
            return labels.get_indexer(variable.labels.astype(object))
        if not given.columns.equals(pd.RangeIndex(variable.size)):
            raise PyhomalsError(
                f"{argument} has the columns {listing(labels)}, but the categories are "
                f"{listing(variable.labels)}. Name them so, or pass an array."
            )
    order = appearance(variable)
    if not variable.ordered:
        return np.argsort(order)
    if (np.diff(order) < 0).any():
        warn(
            f"The columns of {argument} are read in the declared order of the categories, where R "
            "reads them in order of appearance. A DataFrame with labelled columns settles it."
        )
    return np.arange(variable.size)


def _weighed(variable: Variable, weights: Floats) -> tuple[Variable, Floats]:
    """Without the categories that nothing draws towards: they would fly off."""
    kept = np.flatnonzero(variable.counts(own(variable.codes, weights)))
    if len(kept) < 2:
        raise PyhomalsError(
            f"wmat for {variable.name!r} gives weight to the objects of {len(kept)} of its "
            "categories, and a variable needs two. Drop that variable."
        )
    if len(kept) == variable.size:
        return variable, weights
    reduced = variable.with_categories(kept)
    weights = weights * ((reduced.codes >= 0) | (variable.codes < 0))[:, None]
    return reduced, weights[:, kept] if weights.shape[1] > 1 else weights


def _caution(weighted: WeightedData) -> None:
    for before, after in zip(weighted.coded, weighted.variables, strict=True):
        if after.size < before.size:
            dropped = listing(before.labels[~before.labels.isin(after.labels)])
            warn(
                f"wmat gives no weight to the objects in {dropped} of {before.name!r}, so the fit "
                "leaves out that category."
            )
    lack = "No answers" + (" with a positive weight" if weighted.has_weights else "")
    screening.warn_of_silent_rows(weighted.index[~weighted.placed()], len(weighted.index), lack)
