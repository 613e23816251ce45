"""What every smacof fit holds. Its plots are written on this."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.categorical.data import WeightedData
from pyhomals.categorical.disparities import evaluate
from pyhomals.categorical.profiles import merge_rows
from pyhomals.categorical.specification import SmacofSettings, released_settings
from pyhomals.core.arrays import Floats
from pyhomals.core.limits import check_array_size
from pyhomals.results.base import ByVariable, Result
from pyhomals.tables.coding import Variable


@dataclass(frozen=True, eq=False, repr=False)
class SmacofFields(Result):
    """A map of n objects and of the categories of m variables, in p dimensions.

    Attributes
    ----------
    x : DataFrame (n, p)
        The object points. Also `xini` and `xnew`, as in R.
    y : dict of DataFrames (categories, p)
        The category points of each variable. Also `yini` and `ynew`.
    stress : float
        The weighted sum of squares of `dmat` - `dhat`. Also `snew`.
    itel : int
        The number of iterations.
    rho : float or None
        The radius, in the circle model.
    hits, clear_hits : Series (m,)
        For each variable, the objects that are nearest to their own category; and those that are
        nearer by 0.01 standard deviations of the scores.
    merged : dict of lists
        For each variable that has any, the groups of categories closer than that.
    gind, dmat, dhat, wmat : dicts of DataFrames (n, categories)
        Indicators, distances, disparities and weights. Built on first use.
    thedata : DataFrame (n, m)
        The data, as categories. Also `mydata`.
    model : {"homogeneity", "voronoi", "centroid", "circle"}
    history, converged, call
    """

    x: pd.DataFrame
    y: ByVariable
    stress: float
    itel: int
    rho: float | None
    hits: "pd.Series[int]"
    clear_hits: "pd.Series[int]"
    merged: dict[Hashable, list[list[Any]]]
    history: Floats
    converged: bool
    model: str
    call: str
    _data: WeightedData
    # None for a fit from an R list, which does not say how it was made.
    _settings: SmacofSettings | None

    xini = cached_property(lambda self: self.x)
    xnew = cached_property(lambda self: self.x)
    yini = cached_property(lambda self: self.y)
    ynew = cached_property(lambda self: self.y)
    snew = cached_property(lambda self: self.stress)
    mydata = cached_property(lambda self: self.thedata)

    @cached_property
    def thedata(self) -> pd.DataFrame:
        columns = {variable.name: variable.categorical() for variable in self._data.coded}
        return pd.DataFrame(columns, self.x.index)

    @cached_property
    def gind(self) -> ByVariable:
        return indicator_tables(self._data.variables, self.x.index)

    @cached_property
    def wmat(self) -> ByVariable:
        weighted = self._data
        full = (
            weighted.weights_of(place) * np.ones(variable.size)
            for place, variable in enumerate(weighted.variables)
        )
        return _tables("wmat", weighted.variables, self.x.index, full)

    @cached_property
    def dmat(self) -> ByVariable:
        x = self.x.to_numpy()[:, None]
        distances = (np.linalg.norm(x - y.to_numpy(), axis=2) for y in self.y.values())
        return _tables("dmat", self._data.variables, self.x.index, distances)

    @cached_property
    def dhat(self) -> ByVariable:
        arrays: Iterable[Floats]
        if self.model in ("homogeneity", "circle"):
            limit = self.rho or 0.0
            arrays = (
                np.where(indicator, np.minimum(distances, limit), np.maximum(distances, limit))
                for indicator, distances in zip(self.gind.values(), self.dmat.values(), strict=True)
            )
        else:
            profiles = merge_rows(self._data)
            y = np.vstack(list(self.y.values()))
            stacked = evaluate(profiles.layout, self.x.to_numpy()[profiles.rows], y, 0.0)[1]
            arrays = (profiles.by_row(stacked[block].T) for block in profiles.blocks)
        return _tables("dhat", self._data.variables, self.x.index, arrays)

    def _to_format_3(self, stored: dict[str, Any]) -> None:
        stored["_data"], kept = stored.pop("_sample"), stored.pop("_options")
        stored["_settings"] = released_settings(self.model, self._data, kept) if kept else None


def indicator_tables(variables: list[Variable], index: pd.Index) -> ByVariable:
    arrays = ((each.codes[:, None] == np.arange(each.size)).astype(float) for each in variables)
    return _tables("gind", variables, index, arrays)


def _tables(
    name: str, variables: list[Variable], index: pd.Index, arrays: Iterable[Any]
) -> ByVariable:
    size = sum(variable.size for variable in variables)
    check_array_size(name, len(index), size, "Use fewer rows or categories.")
    return {
        variable.name: pd.DataFrame(array, index, variable.labels, copy=False)
        for variable, array in zip(variables, arrays, strict=True)
    }
