"""What a remedy does, as data. Each action can be carried out, or written for a user to type."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from pyhomals.findings.spelling import (
    Answers,
    alike,
    answer_flags,
    flags_of,
    literal,
    one_line,
    shared,
)
from pyhomals.tables.answers import split_answers
from pyhomals.tables.editing import as_missing, omit, with_order

_MOST_ROWS_SPELT_OUT = 200


class Action(ABC):
    """A change to the data of a fit, or to its options."""

    # Whether its Python goes into the call of the fit, and not before it.
    is_argument: ClassVar[bool] = False

    @abstractmethod
    def python(self) -> str:
        """A statement or an argument. It is empty if that would be too long."""

    @abstractmethod
    def flags(self) -> list[str]:
        """There are none if the command cannot do it."""

    @abstractmethod
    def applied(self, data: Any, options: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        """New data and options. The given ones are not changed."""

    def merged(self, other: "Action") -> "Action | None":
        """One action that does both, if there is one."""
        return self if other == self else None

    def without(self, columns: Collection[Hashable]) -> "Action | None":
        """What is left to do once these columns are gone."""
        return self


def _of_others(
    by_column: Mapping[Hashable, Any], gone: Collection[Hashable]
) -> dict[Hashable, Any]:
    return {name: value for name, value in by_column.items() if name not in gone}


def _joined(first: Answers, second: Answers) -> Answers:
    return {
        name: list(dict.fromkeys([*first.get(name, ()), *second.get(name, ())]))
        for name in {**first, **second}
    }


@dataclass(frozen=True)
class SetOptions(Action):
    """Arguments of the fit, and the flags that stand for them with their values."""

    values: Mapping[str, Any]
    in_command: Mapping[str, Any]

    is_argument: ClassVar[bool] = True

    def python(self) -> str:
        return ", ".join(
            f'{name}="{value}"' if isinstance(value, str) else f"{name}={value!r}"
            for name, value in self.values.items()
        )

    def flags(self) -> list[str]:
        return [f"{flag} {value}" for flag, value in self.in_command.items()]

    def applied(self, data: Any, options: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        return data, {**options, **self.values}

    def merged(self, other: Action) -> Action | None:
        """Where both set one option, the first has its way."""
        if not isinstance(other, SetOptions):
            return None
        values = {**self.values, **other.values, **self.values}
        return SetOptions(values, {**self.in_command, **other.in_command, **self.in_command})


@dataclass(frozen=True)
class Omit(Action):
    """Leave out rows by name, columns, and the rows that have some answers. None is a gap."""

    rows: tuple[Hashable, ...] = ()
    columns: tuple[Hashable, ...] = ()
    answers: Answers = field(default_factory=dict)

    def _arguments(self) -> dict[str, Any]:
        every = {
            "rows": list(self.rows),
            "columns": list(self.columns),
            "answers": shared(self.answers),
        }
        return {name: value for name, value in every.items() if value}

    def python(self) -> str:
        typed = {name: literal(value) for name, value in self._arguments().items()}
        if len(self.rows) > _MOST_ROWS_SPELT_OUT:
            typed["rows"] = "[row for each in fit.findings for row in each.rows]"
        arguments = ", ".join(f"{name}={value}" for name, value in typed.items())
        return f"data = ph.omit(data, {arguments})"

    def flags(self) -> list[str]:
        if len(self.rows) > _MOST_ROWS_SPELT_OUT:
            return []
        return [
            *flags_of("--omit-rows", self.rows),
            *answer_flags("--omit", self.answers),
            *flags_of("--drop", self.columns),
        ]

    def applied(self, data: Any, options: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        return omit(data, **self._arguments()), options

    def merged(self, other: Action) -> Action | None:
        if not isinstance(other, Omit):
            return None
        return Omit(
            tuple(dict.fromkeys([*self.rows, *other.rows])),
            tuple(dict.fromkeys([*self.columns, *other.columns])),
            _joined(self.answers, other.answers),
        )


@dataclass(frozen=True)
class DeclareMissing(Action):
    """Take these answers for gaps. The `gappy` columns have some already.

    With `in_all_columns`, the command declares them for the whole file.
    """

    answers: Answers
    gappy: tuple[Hashable, ...] = ()
    in_all_columns: bool = False

    def python(self) -> str:
        return f"data = ph.as_missing(data, {literal(shared(self.answers))})"

    def flags(self) -> list[str]:
        # In a text file, the codes that are declared take the place of NA, so that is named too.
        if self.in_all_columns:
            codes = [f"{code:.15g}" for code in next(iter(self.answers.values()))]
            return [f"--missing={code}" for code in ([*codes, "NA"] if self.gappy else codes)]
        in_file = {
            name: [*own, "NA"] if name in self.gappy else own for name, own in self.answers.items()
        }
        return answer_flags("--missing", in_file)

    def applied(self, data: Any, options: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        return as_missing(data, shared(self.answers)), options

    def merged(self, other: Action) -> Action | None:
        if not isinstance(other, DeclareMissing):
            return None
        return DeclareMissing(_joined(self.answers, other.answers), (*self.gappy, *other.gappy))

    def without(self, columns: Collection[Hashable]) -> Action | None:
        answers = _of_others(self.answers, columns)
        return replace(self, answers=answers) if answers else None


@dataclass(frozen=True)
class SplitAnswers(Action):
    """Make a yes/no column of each of the answers in these columns' cells."""

    columns: tuple[Hashable, ...]

    def python(self) -> str:
        return f"data = ph.split_answers(data, {literal(list(self.columns))})"

    def flags(self) -> list[str]:
        return flags_of("--split", self.columns)

    def applied(self, data: Any, options: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        return split_answers(data, list(self.columns)), options

    def without(self, columns: Collection[Hashable]) -> Action | None:
        left = tuple(name for name in self.columns if name not in columns)
        return SplitAnswers(left) if left else None


@dataclass(frozen=True)
class OrderColumns(Action):
    """Give each column its labels from low to high, or the format of its dates."""

    orders: Mapping[Hashable, Any]

    def python(self) -> str:
        return f"data = ph.with_order(data, {literal(shared(self.orders))})"

    def flags(self) -> list[str]:
        found = []
        for names in alike(self.orders):
            order = self.orders[names[0]]
            found += flags_of(
                "--order", names, order if isinstance(order, str) else one_line(order)
            )
        return found

    def applied(self, data: Any, options: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        return with_order(data, shared(self.orders)), options

    def without(self, columns: Collection[Hashable]) -> Action | None:
        orders = _of_others(self.orders, columns)
        return replace(self, orders=orders) if orders else None


class OrderInCall(OrderColumns):
    """Give a column's categories their order, by the argument `order` where a function has it."""

    is_argument = True

    def python(self) -> str:
        return f"order={literal(shared(self.orders))}"

    def applied(self, data: Any, options: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        return data, {**options, "order": shared(self.orders)}


@dataclass(frozen=True)
class NumberRows(Action):
    """Give the rows new names, so that a remedy can tell them apart."""

    def python(self) -> str:
        return "data = data.reset_index(drop=True)"

    def flags(self) -> list[str]:
        return []

    def applied(self, data: Any, options: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        return data.reset_index(drop=True), options
