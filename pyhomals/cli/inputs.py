"""The table that a command works on: loaded, put in order, and addressed by the user's words."""

import argparse
import csv
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from pyhomals import datasets, reading
from pyhomals.core.errors import DataWarning, PyhomalsError, listing, suggestion, warn
from pyhomals.core.options import select
from pyhomals.core.partitions import is_dask
from pyhomals.core.rtext import as_character
from pyhomals.reading import parquet

# Larger Parquet data is read in parts, where the model allows it.
STREAMED_CELLS = 20_000_000
_READING = ("sheet", "encoding", "delimiter", "decimal", "header", "missing")


class Input:
    """`data` has every column of the source, of which `kept` are analysed.

    Attributes
    ----------
    table : the source as it was read; its kind is "dataset" for one of pyhomals's own
    given : the reading options that the user gave
    orders : the categories, from low to high, of each column in --order
    """

    def __init__(self, source: str, arguments: argparse.Namespace) -> None:
        self.source = source
        self.given = {
            name: value for name in _READING if (value := getattr(arguments, name)) is not None
        }
        if _takes_one_pass(arguments) and _is_large(source):
            self.given["lazy"] = True
        self.table = _load(source, self.given)
        self.data = self.table.frame.copy(deep=False)
        _check_missing(
            arguments.missing or [], self.first_rows() if arguments.missing else self.data
        )
        self.names: list[str] = list(self.data.columns)
        self.orders: dict[str, list[Any]] = {}
        for setting in arguments.order:
            columns, _, labels = setting.partition("=")
            for name in self.columns("--order", [columns]):
                self.orders[name] = _in_order(self.data[name], labels)
                order = pd.CategoricalDtype(pd.Index(self.orders[name]), ordered=True)
                self.data[name] = self.data[name].astype(object).astype(order)
        dropped = self.columns("--drop", arguments.drop)
        chosen = self.columns("--columns", arguments.columns) or self.names
        self.kept = [name for name in dict.fromkeys(chosen) if name not in dropped]

    def first_rows(self) -> pd.DataFrame:
        """All the rows, or of data that is read in parts, those of the first."""
        data: Any = self.data
        return data.partitions[0].compute() if is_dask(data) else data

    def columns(self, flag: str, texts: Iterable[str]) -> list[str]:
        """The columns that the values of an option name, or count to."""
        found = []
        for text in texts:
            parts = [text] if text in self.names else [part.strip() for part in text.split(",")]
            chosen = [
                int(part) if part.isdecimal() and part not in self.names else part for part in parts
            ]
            found += [self.names[place] for place in select(flag, chosen, self.names)]
        return found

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


def _takes_one_pass(arguments: argparse.Namespace) -> bool:
    if arguments.command == "multilevel":
        return not (arguments.regression or arguments.slopes or arguments.set or arguments.design)
    return bool(arguments.command == "homals" and arguments.exact)


def _is_large(source: str) -> bool:
    try:
        return reading.is_parquet(Path(source)) and parquet.cells(Path(source)) > STREAMED_CELLS
    except (OSError, ValueError, TypeError):
        return False  # the reader says what is wrong


def _load(source: str, given: dict[str, Any]) -> reading.Table:
    names = datasets.names()
    if source.replace("epi.bfi", "epi_bfi") in names and not os.path.isfile(source):
        if unused := given.keys() - {"encoding"}:
            raise PyhomalsError(f"--{unused.pop()} is for files, and {source!r} is a dataset.")
        return reading.Table(datasets.load(source), "dataset")
    if not os.path.exists(source):
        raise PyhomalsError(
            f"{source!r} is neither a file nor a dataset.{suggestion(source, names)} "
            f"The datasets are: {', '.join(names)}."
        )
    return reading.read(source, **given)


def _check_missing(texts: list[str], frame: pd.DataFrame) -> None:
    """Other options take lists with commas, but a text for a missing value may hold one."""
    if lists := [text for text in texts if "," in text]:
        present = {
            as_character(each) for _, column in frame.items() for each in column.dropna().unique()
        }
        for text in (text for text in lists if set(text.split(",")) <= present):
            warn(
                f"--missing {text} is one text, so {listing(text.split(','))} stay in the data. "
                "Repeat --missing for each.",
                DataWarning,
            )


def _in_order(column: "pd.Series[Any]", listed: str) -> list[Any]:
    """The column's categories in the order of one line of CSV."""
    texts = [
        text.strip()
        for text in next(csv.reader([listed.replace("\n", " ")], skipinitialspace=True))
    ]
    found: Any = column.dropna().unique()
    labels = found.compute() if hasattr(found, "compute") else found
    present = {as_character(label): label for label in labels.tolist()}
    if absent := [text for text in present if text not in texts]:
        raise PyhomalsError(f"--order for {column.name!r} leaves out {listing(absent)}.")
    # A word that nobody chose keeps its place on the scale.
    words = all(isinstance(label, str) for label in present.values())
    return [present.get(text, text) for text in dict.fromkeys(texts) if words or text in present]
