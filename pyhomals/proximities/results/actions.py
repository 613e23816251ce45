"""What the remedies for a table of dissimilarities do."""

from abc import abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from pyhomals.findings.actions import Action
from pyhomals.findings.spelling import flags_of, literal
from pyhomals.proximities.input import inputs
from pyhomals.proximities.input.conversions import sim2diss, without_objects

_MOST_OBJECTS_SPELT_OUT = 200


@dataclass(frozen=True)
class TableAction(Action):
    """A change to `delta`. With `sources`, it is to the tables that have these keys in it."""

    sources: tuple[Hashable, ...] | None = None

    @abstractmethod
    def _expression(self, table: str) -> str:
        """The Python for the changed table, where the present one has this name."""

    @abstractmethod
    def _changed(self, table: Any) -> Any: ...

    def python(self) -> str:
        if self.sources is None:
            return f"delta = {self._expression('delta')}"
        keys = literal(list(self.sources))
        return f"for key in {keys}: delta[key] = {self._expression('delta[key]')}"

    def applied(self, data: Any, options: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        if self.sources is None:
            return self._changed(data), options
        tables: Any = dict(data) if isinstance(data, dict) else list(data)
        for key in self.sources:
            tables[key] = self._changed(tables[key])
        return tables, options


class AverageTriangles(TableAction):
    def _expression(self, table: str) -> str:
        return f"ph.smacof.symdecomp({table}).M"

    def _changed(self, table: Any) -> Any:
        square = inputs.square_of("delta", table)
        return square.frame((square.values + square.values.T) / 2)

    def flags(self) -> list[str]:
        return ["--symmetric"]


@dataclass(frozen=True)
class ReverseValues(TableAction):
    """Turn similarities round. If the table is `triangular`, its empty half must not count."""

    triangular: bool = False

    def _expression(self, table: str) -> str:
        whole = f"fit.{table}" if self.triangular else table
        return f'ph.smacof.sim2diss({whole}, "reverse")'

    def _changed(self, table: Any) -> Any:
        return sim2diss(inputs.pairs_of("delta", table)[0] if self.triangular else table, "reverse")

    def flags(self) -> list[str]:
        return ["--similarities reverse"]


@dataclass(frozen=True)
class DropObjects(Action):
    """Leave objects out of `delta`, and out of `weightmat` if the fit was `weighted`."""

    objects: tuple[Hashable, ...]
    weighted: bool = False

    def python(self) -> str:
        if len(self.objects) > _MOST_OBJECTS_SPELT_OUT:
            return ""
        statement = f"delta = ph.smacof.without_objects(delta, {literal(list(self.objects))})"
        if self.weighted:
            statement += "; weightmat = fit.weightmat.to_frame().loc[delta.index, delta.index]"
        return statement

    def flags(self) -> list[str]:
        too_many = len(self.objects) > _MOST_OBJECTS_SPELT_OUT
        return [] if too_many else flags_of("--drop", self.objects)

    def applied(self, data: Any, options: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        kept = without_objects(data, self.objects)
        if options.get("weightmat") is not None:
            weights = inputs.pair_weights(options["weightmat"], inputs.pairs_of("delta", data)[0])
            options = {**options, "weightmat": without_objects(weights, self.objects)}
        return kept, options


class DropObjectsOfSources(DropObjects):
    """Leave objects out of every source. In Python that takes more than a line to type."""

    def python(self) -> str:
        return ""

    def applied(self, data: Any, options: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        def smaller(tables: Any) -> Any:
            if isinstance(tables, dict):
                return {name: smaller(own) for name, own in tables.items()}
            if isinstance(tables, list | tuple):
                return [smaller(own) for own in tables]
            return without_objects(tables, self.objects)

        if options.get("weightmat") is not None:
            options = {**options, "weightmat": smaller(options["weightmat"])}
        return smaller(data), options
