"""`homals(exact=True)` on a Dask DataFrame: one pass for the tables, and lazy object scores."""

from collections.abc import Hashable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from pyhomals.classic.analysis import HomalsAnalysis
from pyhomals.classic.data import Responses
from pyhomals.classic.evidence import evidence_of
from pyhomals.classic.exact_solver import solve_exactly
from pyhomals.classic.fitting import label
from pyhomals.classic.result import HomalsResult
from pyhomals.classic.specification import HomalsModel, HomalsSpecification, require_two_active_sets
from pyhomals.classic.tables import SetTables
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError
from pyhomals.core.wording import EXACT
from pyhomals.findings import Evidence
from pyhomals.results.analysis import Analysis
from pyhomals.results.contract import Fit
from pyhomals.tables.crosstables import CrossTable
from pyhomals.tables.matching import match
from pyhomals.tables.missing import with_missing_category
from pyhomals.tables.partitions import Tally, first_rows
from pyhomals.tables.screening import require_variation, warn_of_silent_rows
from pyhomals.tables.streaming import Counting, sampled, tallied


@dataclass(frozen=True, eq=False, repr=False)
class StreamedResult(HomalsResult):
    """A fit of a Dask DataFrame. `objscores` is one too, and reads the data when it is computed.

    Plots show a random sample of the objects. `dframe`, `ind_mat` and `scoremat` are not there, and
    `predict` needs `newdata`.
    """

    _data: Any = None
    _n_rows: int = 0
    # The active variables that some row did not answer.
    _gaps: tuple[Hashable, ...] = ()
    # The weights of each variable's categories, and that of all rows.
    _counts: list[Floats] | None = None
    _total: float = 0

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

    def printouts(self, summary: bool) -> list[object]:
        return Fit.printouts(self, summary)

    def analysis(self, function: str) -> Analysis:
        return HomalsAnalysis(self, self._gaps)

    def evidence(self) -> Evidence:
        if self._counts is None:
            return self._sampled.evidence()
        found = evidence_of(self, None, self._counts, self._total)
        return replace(found, n_rows=self._n_rows)

    def r_function(self) -> None:
        return None

    @cached_property
    def _sampled(self) -> HomalsResult:
        rows = sampled(self._data, self._n_rows)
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


def fit_in_parts(specification: HomalsSpecification, call: str) -> StreamedResult:
    data, model, weights = specification.data, specification.model, specification.weights
    if not specification.exact:
        raise PyhomalsError(
            "Dask data needs " + EXACT + ": R's path depends on the order of the rows."
        )
    require_two_active_sets(model)
    stand_in = first_rows(data)
    complete = list(stand_in.columns[model.active]) if specification.missing == "drop" else []
    counting = Counting(
        model.active_sets, model.levels if specification.missing == "category" else None
    )
    data, tally = tallied(data, weights, complete, counting)
    tables = _SummedTables(tally, model)
    warn_of_silent_rows(int(tally.totals["silent"]), lack="No active answers")

    solution = solve_exactly(tables, model, specification.control, specification.effort)
    responses = Responses(tables.variables, np.zeros(0, dtype=int), None)
    fit = label(solution, responses, replace(specification, data=stand_in.iloc[:0]), call)
    scores = fit._scoring.lazily(data, "ignore")
    own = {field.name: getattr(fit, field.name) for field in fields(fit)}
    gaps = tuple(stand_in.columns[(tally.totals["gaps"] > 0) & model.active])
    own |= {
        "_counts": [tally.counts[block] for block in tally.blocks],
        "_total": tables.total_weight,
    }
    return StreamedResult(
        **{**own, "objscores": scores}, _data=data, _n_rows=tables.n_rows, _gaps=gaps
    )


class _SummedTables(SetTables):
    """From the sums over the partitions, in place of rows."""

    def __init__(self, tally: Tally, model: HomalsModel) -> None:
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
