"""The table that a command works on: loaded, put in order, and addressed by the user's words."""

import argparse
import csv
import os
import re
from collections.abc import Hashable, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from pyhomals import datasets, reading
from pyhomals.cli.plans import Code, Options, brief
from pyhomals.core.errors import PyhomalsError, suggestion, warn
from pyhomals.core.options import select
from pyhomals.core.wording import Worded
from pyhomals.findings.spelling import literal, shared
from pyhomals.rcompat.labelled import numbers_of
from pyhomals.rcompat.text import label_text
from pyhomals.reading import parquet
from pyhomals.reading.folders import is_parquet_file
from pyhomals.reading.request import SeveralTablesError
from pyhomals.scaling.columns import code_columns
from pyhomals.tables.answers import blank_as_no, split_answers
from pyhomals.tables.editing import omit, with_order
from pyhomals.tables.partitions import is_dask

# Larger Parquet data is read in parts, where the model allows it.
STREAMED_CELLS = 20_000_000
_READING = ("sheet", "encoding", "delimiter", "decimal", "header", "missing")
_FOR_CASES = ["id", "order", "split", "blank_is_no", "omit", "omit_rows"]


class Input:
    """`data` has every column of the source, of which `kept` are analysed.

    Attributes
    ----------
    table : the source as it was read; its kind is "dataset" for one of pyhomals's own
    weights : the column of --weights
    given : the reading options that the user gave
    steps : the calls that made yes/no columns, and that left out rows
    roles : those of the columns that are used, but are no variables
    orders : the categories, from low to high, of each column in --order
    """

    def __init__(
        self,
        source: str,
        arguments: argparse.Namespace,
        in_one_pass: bool = False,
        matrix: bool = False,
    ) -> None:
        self.source, self.matrix, self.more = source, matrix, getattr(arguments, "more", None)
        for name in _FOR_CASES if matrix else []:
            if getattr(arguments, name):
                raise PyhomalsError(
                    f"--{name.replace('_', '-')} is for a table of cases, and not for a matrix."
                )
        self.given = {
            name: value for name in _READING if (value := getattr(arguments, name)) is not None
        }
        if texts := self.given.get("missing"):
            self.given["missing"] = partial(self._missing, texts)
        if arguments.id is not None:
            self.given["index"] = partial(self._id, arguments.id)
        if in_one_pass and not (arguments.split or arguments.blank_is_no) and _is_large(source):
            self.given["lazy"] = True
        self._sheets: list[str] = []
        try:
            self.table = _load(source, dict(self.given), matrix, self.more is not None)
        except SeveralTablesError as error:
            if self.more != []:
                raise
            # The only file of indscal has a table for each source.
            self.given["sheet"], *self._sheets = error.names
            self.table = _load(source, dict(self.given), matrix, True)
        self.data = self.table.frame.copy(deep=False)
        self.names: list[str] = list(self.data.columns)
        # Positions count the columns of the file, and a column that was split stands for its parts.
        self._parts = {name: [name] for name in self.names}
        self.steps: list[str] = []
        self._make_yes_or_no(arguments)
        self._omit(arguments)
        self.orders: dict[Hashable, Any] = {}
        for setting in arguments.order:
            columns, labels = self._columns_and_value("--order", setting)
            self.orders |= dict.fromkeys(columns, _labels_or_format(labels))
        if self.orders:
            self.data = with_order(self.data, self.orders)
        self.roles: dict[Hashable, str] = {}
        self.weights: Code | None = None
        self._dropped = self.columns("--drop", arguments.drop)
        dropped = self._dropped[:]
        if arguments.id is not None:
            dropped.append(self.given["index"])
            self.roles[self.given["index"]] = "identifier"
            index = self.first_rows().index
            if index.hasnans or not index.is_unique:
                warn(
                    f"--id {index.name} is blank or repeats in some rows, so it does not tell "
                    "them all apart."
                )
        text = getattr(arguments, "weights", None)
        if text is not None:
            if (
                not getattr(arguments, "exact", True)
                and getattr(arguments, "gaps", "") != "passive"
            ):
                raise PyhomalsError("--weights needs --exact, because R has no case weights.")
            name = self.column("--weights", text)
            self.roles[name] = "weights"
            self.weights, dropped = Code(self.data[name], f"data[{name!r}]"), [*dropped, name]
        chosen = self.columns("--columns", arguments.columns) or self.names
        self.kept = [name for name in dict.fromkeys(chosen) if name not in dropped]

    def sources(self) -> dict[Hashable, Code]:
        """The matrix of each file or sheet, by its name, or those of a dataset that has several."""
        whole = datasets.load(self.source) if self.table.kind == "dataset" else self.data
        if not isinstance(whole, pd.DataFrame) and not self.more:
            keys = list(whole) if isinstance(whole, dict) else range(len(whole))
            return {
                key + 1 if isinstance(key, int) else key: Code(whole[key], f"data[{key!r}]")
                for key in keys
            }
        if self._sheets:
            others = {name: self._matrix(self.source, sheet=name) for name in self._sheets}
            return {self.given["sheet"]: Code(whole, "data"), **others}
        paths = [self.source, *(self.more or ())]
        if self.table.kind == "dataset" or len(set(paths)) < len(paths):
            raise PyhomalsError(
                "The sources must be distinct files, or one dataset of several tables."
            )
        stems = [Path(path).stem for path in paths]
        tables = [Code(whole, "data"), *map(self._matrix, paths[1:])]
        return dict(zip(stems if len(set(stems)) == len(stems) else paths, tables, strict=True))

    def _matrix(self, path: str, **own: Any) -> Code:
        table = reading.read_matrix(path, **self.given | own)
        return Code(table, f"ph.read_matrix({path!r}{self.reading_options(**own)})")

    def reading_options(self, **own: Any) -> str:
        return "".join(f", {name}={value!r}" for name, value in (self.given | own).items())

    def first_rows(self) -> pd.DataFrame:
        """All the rows, or of data that is read in parts, those of the first."""
        data: Any = self.data
        return data.partitions[0].compute() if is_dask(data) else data

    def columns(self, flag: str, texts: Iterable[str]) -> list[str]:
        """The columns that the values of an option name, or count to."""
        names = [*self._parts, *(name for name in self.names if name not in self._parts)]
        named = (name for text in texts for name in _named(flag, text, names))
        return [part for name in named for part in self._parts.get(name, [name])]

    def undropped(self, flag: str, texts: Iterable[str]) -> list[str]:
        """Without those of --drop, so that a remedy can be added to a command as it is."""
        return [name for name in self.columns(flag, texts) if name not in self._dropped]

    def _missing(self, settings: list[str], names: list[str]) -> Any:
        """As `read_table` takes it. A text with "=" is a code, unless it starts with columns."""
        by_key: dict[Any, list[str]] = {}
        for setting in settings:
            columns, equals, code = setting.rpartition("=")
            try:
                key = tuple(_named("--missing", columns, names)) if equals else None
            except PyhomalsError:
                key, code = None, setting
            by_key.setdefault(key, []).append(code)
        self.given["missing"] = by_key[None] if list(by_key) == [None] else by_key
        return self.given["missing"]

    def _id(self, text: str, names: list[str]) -> str:
        self.given["index"], *more = _named("--id", text, names)
        if more:
            raise PyhomalsError(f"--id must be one column; got {len(more) + 1}.")
        return self.given["index"]

    def _make_yes_or_no(self, arguments: argparse.Namespace) -> None:
        for setting in arguments.split:
            columns, _, mark = (
                (setting, "", "") if setting in self.names else setting.partition("=")
            )
            for name in self.columns("--split", [columns]):
                self.data = split_answers(self.data, name, mark or None)
                self._parts[name] = [each for each in self.data.columns if each not in self.names]
                self.names = list(self.data.columns)
                typed = f"{name!r}, {mark!r}" if mark else repr(name)
            self.steps.append(f"split_answers(data, {typed})")
        if boxes := self.columns("--blank-is-no", arguments.blank_is_no):
            self.data = blank_as_no(self.data, boxes)
            self.steps.append(f"blank_as_no(data, {boxes!r})")

    def _columns_and_value(self, flag: str, setting: str) -> tuple[list[str], str]:
        """A column's name may have an "=" in it too."""
        for found in list(re.finditer("=", setting))[:0:-1]:
            with suppress(PyhomalsError):
                return self.columns(flag, [setting[: found.start()]]), setting[found.end() :]
        columns, equals, value = setting.partition("=")
        if not equals:
            raise PyhomalsError(f'{flag} needs an "=" after the columns; got {setting!r}.')
        return self.columns(flag, [columns]), value

    def _omit(self, arguments: argparse.Namespace) -> None:
        answers: dict[Hashable, list[Any]] = {}
        for setting in arguments.omit:
            columns, label = self._columns_and_value("--omit", setting)
            for name in columns:
                answers.setdefault(name, []).append(label or None)
        given: dict[str, Any] = {"answers": shared(answers)} if answers else {}
        if arguments.omit_rows:
            names = {label_text(name): name for name in self.first_rows().index.tolist()}
            texts = (
                own
                for text in arguments.omit_rows
                for own in ([text] if text in names else text.split(","))
            )
            given["rows"] = [names.get(text, text) for text in texts]
        if given:
            self.data = omit(self.data, **given)
            listed = ", ".join(f"{name}={literal(value)}" for name, value in given.items())
            self.steps.append(f"omit(data, {listed})")

    def column(self, flag: str, text: str) -> str:
        found = self.columns(flag, [text])
        if len(found) > 1:
            raise PyhomalsError(f"{flag} must be one column; got {len(found)}.")
        return found[0]

    def per_column(
        self, flag: str, settings: list[str], defaults: dict[str, Any]
    ) -> dict[str, Any]:
        """VALUE sets every column of `defaults`, and COLUMNS=VALUE overrides it for some."""
        by_name: dict[str, Any] = {}
        for setting in settings:
            columns, _, text = setting.rpartition("=")
            value = int(text) if text.removeprefix("-").isdecimal() else text
            if columns:
                by_name |= dict.fromkeys(self.columns(flag, [columns]), value)
            else:
                defaults = dict.fromkeys(defaults, value)
        return {name: by_name.get(name, default) for name, default in defaults.items()}

    def setting(self, flag: str, settings: list[str], default: Any) -> Any:
        return brief(self.per_column(flag, settings, dict.fromkeys(self.kept, default)), default)

    def chosen(self, names: list[str] | None = None) -> Code:
        """These columns, or the kept ones."""
        names = self.kept if names is None else names
        return Code(self.data[names], "data" if names == self.names else f"data[{names!r}]")

    def sets(self, texts: list[str]) -> list[list[str]] | None:
        sets = [own for text in texts if (own := self.undropped("--set", [text]))]
        alone = [[name] for name in self.kept if not any(name in members for members in sets)]
        return sets + alone if sets else None

    def active(self, inactive: list[str]) -> dict[str, bool] | None:
        return dict.fromkeys(self.undropped("--inactive", inactive), False) or None

    def shapes(self, options: Options, names: list[str]) -> tuple[dict[str, Any], dict[str, bool]]:
        """Each column's degree, and whether it must rise. Words are categories."""
        columns = code_columns(self.data[names])
        words = {each.name for each in columns if each.kind != "numbers"}
        free = {each.name for each in columns if each.name in words and not each.variable.ordered}
        free |= set(self.columns("--nominal", options.nominal))
        usual = {name: -1 if name in words else 2 for name in names}
        degrees = self.per_column("--degree", options.degree, usual)
        # A labelled scale is a spline of its codes only on request.
        coded = {each.name for each in columns if numbers_of(each.variable.labels)}
        degrees |= {name: -1 for name in names if name in words - coded}
        return degrees, {name: name not in free for name in names}


def _is_large(source: str) -> bool:
    try:
        return (
            Path(source).is_dir() or (Path(source).is_file() and is_parquet_file(Path(source)))
        ) and parquet.cells(Path(source)) > STREAMED_CELLS
    except (OSError, ValueError, TypeError):
        return False  # the reader says what is wrong


def _load(source: str, given: dict[str, Any], matrix: bool, several: bool) -> reading.Table:
    names = datasets.names()
    if source.replace("epi.bfi", "epi_bfi") in names and not os.path.isfile(source):
        if unused := given.keys() - {"encoding", "index"}:
            raise PyhomalsError(f"--{unused.pop()} is for files, and {source!r} is a dataset.")
        frame = datasets.load(source)
        if not isinstance(frame, pd.DataFrame):
            if not several:
                raise PyhomalsError(f"The dataset {source} has several tables. It is for indscal.")
            frame = next(iter(frame.values() if isinstance(frame, dict) else frame))
        if matrix and list(frame.index) != list(frame.columns):
            raise PyhomalsError(
                f"The dataset {source} is no matrix of pairs. For a table of cases, name a "
                "distance" + Worded(".", " with --distance, in the command mds.")
            )
        if "index" in given:
            frame = frame.set_index(given["index"](list(frame.columns)), drop=False)
        return reading.Table(frame, "dataset")
    if not os.path.exists(source):
        raise PyhomalsError(
            f"{source!r} is neither a file nor a dataset.{suggestion(source, names)} "
            f"The datasets are: {', '.join(names)}."
        )
    return reading.read(source, **given, matrix=matrix)


def _named(flag: str, text: str, names: list[str]) -> list[str]:
    parts = [text] if text in names else [part.strip() for part in text.split(",")]
    chosen = [int(part) if part.isdecimal() and part not in names else part for part in parts]
    return [names[place] for place in select(flag, chosen, names)]


def _labels_or_format(text: str) -> Any:
    """A format of dates, or the labels in one line of CSV."""
    if re.search("%[Yy]", text) and re.search("%[mbB]", text):
        return text
    return [
        each.strip()
        for each in next(csv.reader([text.replace("\n", " ")], skipinitialspace=True), [])
    ]
