"""The answers behind a table of dissimilarities, and new tables that are drawn from them."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Flags, Floats, chunks
from pyhomals.core.errors import PyhomalsError, warn
from pyhomals.proximities.input import associations, conversions, dist, inputs
from pyhomals.proximities.mds.result import MdsResult
from pyhomals.rcompat.stream import RStream

_CELLS_AT_A_TIME = 1 << 18


def shuffled_in_rows(table: Floats, stream: RStream, movable: Flags | None = None) -> Floats:
    """Each row's movable cells in a random order. By default those are all but its gaps."""
    movable = ~np.isnan(table) if movable is None else np.broadcast_to(movable, table.shape)
    orders = stream.permutations(table.shape[1], len(table))
    # In a random order of all cells, the movable ones are in a random order too.
    is_movable = np.take_along_axis(movable, orders, axis=1)
    found = table.copy()
    found[movable] = np.take_along_axis(table, orders, axis=1)[is_movable]
    return found


class RawData(NamedTuple):
    """A table with a column for each object, and how its dissimilarities are made."""

    values: Floats
    measure: str
    conversion: Any
    exact: bool

    @classmethod
    def of(cls, data: Any, fit: MdsResult, measure: Any, conversion: Any) -> "RawData":
        measure = inputs.choice(
            "method_dat", measure, [*associations.CORRELATIONS, *associations.DISTANCES]
        )
        values, _, columns = inputs.require_finite("data", inputs.table_of("data", data), gaps=True)
        if values.shape[1] != fit.nobj or len(values) < 2:
            raise PyhomalsError(
                f"data needs several rows, and a column for each of the fit's {fit.nobj:,} "
                f"objects; got the shape {values.shape}."
            )
        values = values[
            :, inputs.positions("the columns of data", columns, fit.conf.index, "the fit")
        ]
        raw = cls(np.array(values), measure, conversions.checked_method(conversion), fit.exact)
        both = pd.DataFrame(
            {
                "own": raw.pairs(associations.between(values[None], values[None], measure))[0],
                "fit": fit.delta,
            }
        )
        if both.corr("spearman").to_numpy()[0, 1] < 0.99:
            warn(
                f"With method_dat={measure!r}, data does not give the fit's dissimilarities, so "
                "the replications are of another analysis. Name the measure that made them."
            )
        return raw

    def arguments(self) -> dict[str, Any]:
        """The arguments of `permtest` and `bootmds` that give these answers and their measure."""
        return {"data": self.values, "method_dat": self.measure, "method": self.conversion}

    def pairs(self, tables: Floats) -> Floats:
        """From square tables of the measure."""
        if self.measure in associations.CORRELATIONS:
            tables[:, np.arange(tables.shape[1]), np.arange(tables.shape[1])] = 1
            tables = conversions.converted(tables, self.conversion, self.exact)
        return dist.lower(tables)

    def _in_parts(self, draw: Any, count: int) -> Floats:
        parts = chunks(count, max(_CELLS_AT_A_TIME // self.values.size, 1))
        return self.pairs(np.concatenate([draw(own.stop - own.start) for own in parts]))

    def resampled(self, stream: RStream, count: int) -> Floats:
        def draw(size: int) -> Floats:
            rows = stream.with_replacement(len(self.values), size * len(self.values))
            tables = self.values.take(rows.reshape(size, -1), axis=0)
            return associations.between(tables, tables, self.measure)

        return self._in_parts(draw, count)

    def shuffled(self, stream: RStream, count: int) -> Floats:
        """Each column's answers are shuffled once, and its gaps stay where they are."""
        columns = self.values.T

        def draw(size: int) -> Floats:
            tables = shuffled_in_rows(np.tile(columns, (size, 1)), stream)
            tables = tables.reshape(size, *columns.shape).swapaxes(1, 2)
            return associations.between(tables, tables, self.measure)

        return self._in_parts(draw, count)

    def shuffled_as_r(self, stream: RStream, count: int) -> Floats:
        """Each column in turn meets all later ones, whose rows are shuffled together."""
        rows, objects = self.values.shape

        def draw(size: int) -> Floats:
            orders = stream.permutations(rows, size * (objects - 1)).reshape(size, -1, rows)
            tables = np.zeros((size, objects, objects))
            for column in range(objects - 1):
                later = self.values[:, column + 1 :].take(orders[:, column], axis=0)
                own = np.broadcast_to(self.values[:, [column]], (size, rows, 1))
                if self.measure in associations.CORRELATIONS and np.isnan(self.values.sum()):
                    # Here R keeps only the rows that are complete in all these columns.
                    own = own + 0 * later.sum(axis=2, keepdims=True)
                tables[:, column, column + 1 :] = associations.between(own, later, self.measure)[
                    :, 0
                ]
            return tables + tables.transpose(0, 2, 1)

        return self._in_parts(draw, count)
