"""The labelled result of every smacof fit."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats
from pyhomals.core.coding import Variable
from pyhomals.core.limits import check_array_size
from pyhomals.core.results import Printout, Result, dimension_labels, html_view
from pyhomals.core.rtext import as_character, format_frame, format_texts
from pyhomals.smacof import hits, plot_api
from pyhomals.smacof.disparities import evaluate
from pyhomals.smacof.loop import Solution
from pyhomals.smacof.profiles import Profiles, merge_rows
from pyhomals.smacof.sample import Sample

Tables = dict[Hashable, pd.DataFrame]


@dataclass(frozen=True, eq=False, repr=False)
class SmacofResult(Result):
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
    y: Tables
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
    _sample: Sample
    _options: dict[str, Any]

    plot = plot_api.plot

    xini = cached_property(lambda self: self.x)
    xnew = cached_property(lambda self: self.x)
    yini = cached_property(lambda self: self.y)
    ynew = cached_property(lambda self: self.y)
    snew = cached_property(lambda self: self.stress)
    mydata = cached_property(lambda self: self.thedata)

    @cached_property
    def thedata(self) -> pd.DataFrame:
        columns = {variable.name: variable.categorical() for variable in self._sample.coded}
        return pd.DataFrame(columns, self.x.index)

    @cached_property
    def gind(self) -> Tables:
        return indicator_tables(self._sample.variables, self.x.index)

    @cached_property
    def wmat(self) -> Tables:
        sample = self._sample
        full = (
            sample.weights_of(place) * np.ones(variable.size)
            for place, variable in enumerate(sample.variables)
        )
        return _tables("wmat", sample.variables, self.x.index, full)

    @cached_property
    def dmat(self) -> Tables:
        x = self.x.to_numpy()[:, None]
        distances = (np.linalg.norm(x - y.to_numpy(), axis=2) for y in self.y.values())
        return _tables("dmat", self._sample.variables, self.x.index, distances)

    @cached_property
    def dhat(self) -> Tables:
        arrays: Iterable[Floats]
        if self.model in ("homogeneity", "circle"):
            limit = self.rho or 0.0
            arrays = (
                np.where(indicator, np.minimum(distances, limit), np.maximum(distances, limit))
                for indicator, distances in zip(self.gind.values(), self.dmat.values(), strict=True)
            )
        else:
            profiles = merge_rows(self._sample)
            y = np.vstack(list(self.y.values()))
            stacked = evaluate(profiles.layout, self.x.to_numpy()[profiles.rows], y, 0.0)[1]
            arrays = (profiles.by_row(stacked[block].T) for block in profiles.blocks)
        return _tables("dhat", self._sample.variables, self.x.index, arrays)

    def predict(self, *, clear: bool = False) -> pd.DataFrame:
        """The prediction table: see `smacofPredictionTable`."""
        x = self.x.to_numpy()
        least, table = hits.clear_gap(x) if clear else 0.0, {}
        for variable in self._sample.variables:
            margins = hits.margins(x, self.y[variable.name].to_numpy(), variable.codes)
            table[variable.name] = np.where(np.isnan(margins), np.nan, margins >= least)
        return pd.DataFrame(table, self.x.index)

    def summary(self) -> Printout:
        """The fit, with the points of every category."""
        points = (f"{as_character(name)}:\n{format_frame(y)}" for name, y in self.y.items())
        return Printout("\n\n".join([repr(self), *points]))

    def __repr__(self) -> str:
        return "\n".join([*self._lines(), "", format_texts(self._by_variable().astype(str))])

    def _repr_html_(self) -> str:
        return html_view(*self._lines(), self._by_variable())

    def _lines(self) -> list[str]:
        answers, hit, clear = self._by_variable().iloc[:, :3].sum()
        return [
            f"Call: {self.call}",
            f"Stress: {self.stress:.8g}",
            f"Iterations: {self.itel}{'' if self.converged else ' (not converged)'}",
            *([] if self.rho is None else [f"Radius: {self.rho:.7g}"]),
            f"Hits: {hit:,} of {answers:,}, of which {clear:,} are clear",
        ]

    def _by_variable(self) -> pd.DataFrame:
        placed, variables = self.x.iloc[:, 0].notna().to_numpy(), self._sample.variables
        answers = [np.count_nonzero(variable.codes[placed] >= 0) for variable in variables]
        table = pd.DataFrame({"answers": answers, "hits": self.hits, "clear": self.clear_hits})
        if self.merged:
            table["merged"] = [groups_text(self.merged.get(each.name, [])) for each in variables]
        return table


def groups_text(groups: list[list[Any]]) -> str:
    """Merged categories in brief.

    >>> groups_text([["a", "b"], [1, 2, 3]])
    'a = b, 1 = 2 = 3'
    """
    text = ", ".join(" = ".join(map(as_character, group)) for group in groups)
    return text if len(text) <= 60 else f"{text[:57]}..."


def indicator_tables(variables: list[Variable], index: pd.Index) -> Tables:
    arrays = ((each.codes[:, None] == np.arange(each.size)).astype(float) for each in variables)
    return _tables("gind", variables, index, arrays)


def _tables(name: str, variables: list[Variable], index: pd.Index, arrays: Iterable[Any]) -> Tables:
    size = sum(variable.size for variable in variables)
    check_array_size(name, len(index), size, "Use fewer rows or categories.")
    return {
        variable.name: pd.DataFrame(array, index, variable.labels, copy=False)
        for variable, array in zip(variables, arrays, strict=True)
    }


def labelled(
    sample: Sample,
    profiles: Profiles,
    solution: Solution,
    stress: float,
    model: str,
    call: str,
    options: dict[str, Any],
) -> SmacofResult:
    x, dimensions = profiles.by_row(solution.x), dimension_labels(solution.x.shape[1])
    gap, y, counts, merged = hits.clear_gap(x), {}, [], {}
    for variable, block in zip(sample.variables, profiles.blocks, strict=True):
        points = solution.y[block]
        y[variable.name] = pd.DataFrame(points, variable.labels, dimensions, copy=True)
        margins = hits.margins(solution.x, points, variable.codes[profiles.rows])
        counts.append([int(profiles.counts @ (margins >= least)) for least in (0, gap)])
        if groups := hits.merged_groups(variable, points, gap):
            merged[variable.name] = groups
    names = pd.Index(list(y), tupleize_cols=False)
    solution.history.setflags(write=False)
    return SmacofResult(
        x=pd.DataFrame(x, sample.index, dimensions, copy=False),
        y=y,
        stress=float(stress),
        itel=len(solution.history),
        rho=solution.radius if model == "circle" else None,
        hits=pd.Series([hit for hit, _ in counts], names, name="hits"),
        clear_hits=pd.Series([clear for _, clear in counts], names, name="clear_hits"),
        merged=merged,
        history=solution.history,
        converged=bool(solution.converged),
        model=model,
        call=call,
        _sample=sample,
        _options=options,
    )
