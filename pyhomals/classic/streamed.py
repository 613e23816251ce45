"""`homals(exact=True)` on a Dask DataFrame: one pass for the tables, and lazy object scores."""

from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from scipy import sparse

from pyhomals.classic.design import Design
from pyhomals.classic.exact_solver import solve_exactly
from pyhomals.classic.missing import LABEL, as_category, with_missing_category
from pyhomals.classic.problem import (
    Model,
    Sample,
    caution_variables,
    require_two_active_sets,
    with_sets_blanked,
)
from pyhomals.classic.result import HomalsResult, label
from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.coding import encode_frame
from pyhomals.core.crosstables import CrossTable
from pyhomals.core.errors import DataWarning, PyhomalsError, warn
from pyhomals.core.indicator import Indicator
from pyhomals.core.matching import match
from pyhomals.core.partitions import Labels, Tally, check_width, first_rows, summed
from pyhomals.core.screening import require_variation

PLOTTED_ROWS = 20_000
_WEIGHTS = "pyhomals: weights"


@dataclass(frozen=True, eq=False, repr=False)
class StreamedResult(HomalsResult):
    """A fit of a Dask DataFrame. `objscores` is one too, and reads the data when it is computed.

    Plots show a random sample of the objects. `dframe`, `ind_mat` and `scoremat` are not there, and
    `predict` needs `newdata`.
    """

    _data: Any = None
    _n_rows: int = 0

    def _too_large(self, name: str) -> NoReturn:
        raise PyhomalsError(
            f"A fit of Dask data has no {name}. Fit data.compute(), or use project and "
            "predict on some rows."
        )

    dframe = property(lambda self: self._too_large("dframe"))
    ind_mat = property(lambda self: self._too_large("ind_mat"))
    scoremat = property(lambda self: self._too_large("scoremat"))

    def predict(self, newdata: Any = None, *, unseen: str = "warn") -> Any:
        if newdata is None:
            self._too_large("classification of all its rows")
        return super().predict(newdata, unseen=unseen)

    def plot(self, *arguments: Any, **named: Any) -> Any:
        """The plots of `homals`, with a sample of the objects."""
        return self._sampled.plot(*arguments, **named)

    def plot3dstatic(self, *arguments: Any, **named: Any) -> Any:
        return self._sampled.plot3dstatic(*arguments, **named)

    def plot3d(self, *arguments: Any, **named: Any) -> Any:
        return self._sampled.plot3d(*arguments, **named)

    @cached_property
    def _sampled(self) -> HomalsResult:
        share = min(PLOTTED_ROWS / self._n_rows, 1.0)
        rows = (
            self._data if share == 1 else self._data.sample(frac=share, random_state=0)
        ).compute()
        if self.missing == "category":
            rows = with_missing_category(rows, self._variables)
        answers = match(rows, self._variables, ["unseen"] * len(self._variables), "ignore")
        own = {field.name: getattr(self, field.name) for field in fields(HomalsResult)}
        own["_variables"] = [
            replace(each, codes=found.codes)
            for each, found in zip(self._variables, answers, strict=True)
        ]
        own["objscores"] = self._scoring.of_part(rows, "ignore")
        return HomalsResult(**own)


def fit_in_parts(
    data: Any, model: Model, weights: Any, verbose: int, settings: dict[str, Any]
) -> StreamedResult:
    if not settings["exact"]:
        raise PyhomalsError(
            "Dask data needs exact=True: R's path depends on the order of the rows."
        )
    require_two_active_sets(model)
    stand_in = first_rows(data)
    if weights is not None and not hasattr(weights, "npartitions"):
        raise PyhomalsError(
            "With Dask data, weights must be a Dask Series with the same partitions."
        )
    counted = data if weights is None else data.assign(**{_WEIGHTS: weights})
    if settings["missing"] == "drop":
        active = list(stand_in.columns[model.active])
        data, counted = (each.dropna(subset=active) for each in (data, counted))
    tally = summed(counted, partial(_count, model=model, missing=settings["missing"])).without()
    design = _SummedDesign(tally, model)
    caution_variables(design.variables, model, data._meta)
    if silent := tally.totals["silent"]:
        warn(
            f"No active answers in {silent:,} rows. Their scores are NaN (missing), and the "
            "other rows are fitted without them.",
            DataWarning,
        )

    solution = solve_exactly(design, model, settings["eps"], settings["itermax"], verbose)
    sample = Sample(design.variables, np.zeros(0, dtype=int), None)
    fit = label(solution, sample, model, stand_in.iloc[:0], **settings)
    scores = fit._scoring.lazily(data, "ignore")
    own = {field.name: getattr(fit, field.name) for field in fields(fit)}
    return StreamedResult(**{**own, "objscores": scores}, _data=data, _n_rows=design.n_rows)


def _count(part: pd.DataFrame, model: Model, missing: str) -> Tally:
    """G'M*^-1 G for all variables, and G'G for those of each set."""
    weights = None
    if _WEIGHTS in part.columns:
        given, part = part[_WEIGHTS], part.drop(columns=_WEIGHTS)
        weights = (
            options.case_weights(given, part.index)
            if given.ne(0).any() or given.hasnans
            else np.zeros(len(part))
        )
    coded = encode_frame(part)
    filled = as_category(coded, model.levels) if missing == "category" else coded
    check_width(coded, [variable.size for variable in coded])
    sample, n_sets = with_sets_blanked(filled, model, weights), len(model.active_sets)
    silent, sample = len(part) - np.count_nonzero(sample.placed), sample.fitted_part()
    variables, weights = sample.variables, sample.weights
    labels = [
        Labels.of(variable, column, own is not raw and LABEL in variable.labels[-1:].tolist())
        for variable, own, raw, (_, column) in zip(
            variables, filled, coded, part.items(), strict=True
        )
    ]
    size = sum(variable.size for variable in variables)
    counts: Floats = np.zeros(size)
    table = plain = np.zeros((size, size))
    weighty = slice(None) if weights is None else weights > 0
    answered = sample.answered[weighty]
    if len(answered):
        indicator = Indicator.of(
            [variable for variable in variables if variable.size], threaded=True
        )
        counts = indicator.counts(weights)
        if sample.answered.min() == n_sets:
            plain = indicator.cross(weights, dense=True)
            table = plain / n_sets
        else:
            table = indicator.cross(
                (1.0 if weights is None else weights) / sample.answered, dense=True
            )
            if any(len(places) > 1 for places in model.active_sets):
                plain = indicator.cross(weights, dense=True)
    totals = {
        "rows": len(answered),
        "silent": silent,
        "incomplete": np.count_nonzero(answered < n_sets),
        "gaps": np.array(
            [len(answered) > 0 and each.codes[weighty].min() < 0 for each in variables], dtype=int
        ),
    }
    tables = {"scaled": sparse.csr_array(table), "plain": sparse.csr_array(plain)}
    return Tally(labels, None, tables, counts, np.array([sample.total_weight]), totals)


class _SummedDesign(Design):
    """The design, from tables in place of rows."""

    def __init__(self, tally: Tally, model: Model) -> None:
        self._tally, self.variables = tally, [each.variable() for each in tally.variables]
        require_variation(self.variables, " in the rows that count")
        self.total_weight, self.n_rows = float(tally.sizes[0]), int(tally.totals["rows"])
        self.complete = not tally.totals["incomplete"]
        self._active = self._cells([place for places in model.active_sets for place in places])
        self._scaled = tally.tables["scaled"][:, self._active].toarray()
        self._lay_out(model, tally.counts[self._active])

    def _cells(self, places: list[int]) -> Any:
        blocks = self._tally.blocks
        return np.r_[tuple(blocks[place] for place in places)]

    def _table_of(self, places: list[int]) -> CrossTable:
        cells = self._cells(places)
        return self._tally.tables["plain"][cells][:, cells].toarray()

    def scaled_table(self) -> tuple[CrossTable, float]:
        return self._scaled[self._active], 1.0

    def has_centred_centroids(self, place: int) -> bool:
        return self.complete and not self._tally.totals["gaps"][place]

    def scores_and_centroids(
        self, coefficients: Floats, sums: Floats
    ) -> tuple[Floats, list[tuple[Floats, Floats]]]:
        counts = self._tally.counts
        means = self._scaled @ coefficients / counts[:, None]
        return coefficients[:0], [(counts[block], means[block]) for block in self._tally.blocks]
