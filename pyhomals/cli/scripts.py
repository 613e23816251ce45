"""The Python and the R that repeat an analysis. Names and labels are written as literals."""

import re
from typing import Any

import numpy as np
import pandas as pd

from pyhomals import datasets
from pyhomals.cli.inputs import Input
from pyhomals.cli.plans import Plan
from pyhomals.core.errors import PyhomalsError
from pyhomals.findings.spelling import shared
from pyhomals.r import exchange
from pyhomals.r.calls import RCall
from pyhomals.rcompat.text import as_character
from pyhomals.rcompat.values import RValue, r_value
from pyhomals.reading import MISSING_TEXTS, Table
from pyhomals.reading.missing import number_in
from pyhomals.results.contract import Fit

_LOGICAL = {
    text: word for word in ("TRUE", "FALSE") for text in (word, word[0], word.lower(), word.title())
}
_R_READERS = {
    "SPSS": "haven::read_spss",
    "Stata": "haven::read_dta",
    "sas7bdat": "haven::read_sas",
    "xport": "haven::read_xpt",
    "Parquet": "arrow::read_parquet",
    "Feather": "arrow::read_feather",
}
_MOST_NUMBERS_SPELT_OUT = 5_000
_R_ENCODINGS = {
    "utf-8": "UTF-8-BOM",
    "utf-16-le": "UTF-16LE",
    "utf-16-be": "UTF-16BE",
    "mac-roman": "macintosh",
}


def in_python(given: Input, plan: Plan) -> str:
    options = "" if given.table.kind == "dataset" else given.reading_options()
    reader = "read_matrix" if given.matrix else "read_table"
    function = "datasets.load" if given.table.kind == "dataset" else reader
    load = f"{function}({given.source!r}{options})"
    lines = ["import pyhomals as ph", "", f"data = ph.{load}"]
    if given.table.kind == "dataset" and "index" in given.given:
        lines.append(f"data = data.set_index({given.given['index']!r})")
    lines += [f"data = ph.{step}" for step in given.steps]
    if given.orders:
        lines.append(f"data = ph.with_order(data, {shared(given.orders)!r})")
    return "\n".join([*lines, f"fit = {plan.source()}"])


def in_r(given: Input, fit: Fit) -> str:
    """Raises a PyhomalsError, which says why, where R has no such fit."""
    call, table = exchange.call_of(fit), given.table
    if call.failure:
        raise PyhomalsError(call.failure)
    if not all(isinstance(each, pd.DataFrame) for each in call.inputs.values()):
        inputs = (f"{name} <- {literal(r_value(each))}" for name, each in call.inputs.items())
        return "\n".join([*inputs, *_r_call(call)])
    if given.steps or table.member or table.settings.get("repeated headers"):
        raise PyhomalsError(
            "R's readers cannot make this table from the file. Pass the fit or the data to R with "
            "pyhomals.r."
        )
    lines = ['invisible(Sys.setlocale("LC_COLLATE", "C"))', *r_reading(given)]
    for argument, sent in call.inputs.items():
        lines.append(f"{argument} <- source_table[{literal(tuple(sent.columns))}]")
        for name, column in sent.items():
            target = f"{argument}[[{literal(name)}]]"
            if recoding := _recoding(target, _as_r_reads(given.table, name), column):
                lines.append(recoding)
        lines.append(f"stopifnot(sum(is.na({argument})) == {sent.isna().to_numpy().sum()})")
    return "\n".join([*lines, *_r_call(call)])


def r_reading(given: Input) -> list[str]:
    """Lines that put the source in `source_table`."""
    table, path = given.table, literal(given.source)
    codes = given.given.get("missing")
    missing = literal(
        ("", *codes) if isinstance(codes, list) else ("",) if codes else MISSING_TEXTS
    )
    settings, rows = table.settings, len(table.frame)
    if table.kind == "dataset":
        name = given.source.replace("epi_bfi", "epi.bfi")
        origin = str(datasets.catalogue().loc[name.replace(".", "_"), "source"]).split()
        package = origin[2] if origin[1] == "package" else "datasets"
        return [f"source_table <- get(data({literal(name)}, package = {literal(package)}))"]
    header = f"{literal(settings.get('header', 0) > 0)}"
    skip = max(settings.get("header", 0) - 1, 0)
    if more := settings.get("data from line"):
        header, skip = "FALSE", more - 1
    if table.kind == "text":
        encoding = _R_ENCODINGS.get(settings["encoding"], settings["encoding"].upper())
        read = (
            f"read.csv(\n  {path}, header = {header}, sep = {literal(settings['delimiter'])}, "
            f"dec = {literal(settings['decimal'])}, skip = {skip},\n  fileEncoding = "
            f"{literal(encoding)}, na.strings = {missing},\n  strip.white = TRUE, "
            "check.names = FALSE\n)"
        )
    elif table.kind == "Excel":
        names = header if settings["header"] and not more else literal(tuple(table.frame.columns))
        read = (
            f"readxl::read_excel(\n  {path}, {literal(settings['sheet'])}, col_names = {names}, "
            f"skip = {skip}, na = {missing}\n)"
        )
    elif function := _R_READERS.get(settings.get("format", table.kind)):
        read = f"{function}({path})"
    elif "sheet" in settings:
        read = f"local({{ load({path}); get({literal(settings['sheet'])}) }})"
    else:
        read = f"readRDS({path})"
    read = f"haven::zap_labels({read})" if table.codes else read
    lines = [f"source_table <- as.data.frame({read})"]
    if more:
        unnamed = ("",) if settings["row names"] else ()
        names = literal(unnamed + tuple(table.frame.columns))
        lines.append(f"names(source_table) <- {names}")
    if table.kind in ("text", "Excel"):
        lines.append("# Without blank rows and notes.")
        lines.append(
            f"source_table <- head(source_table[rowSums(!is.na(source_table)) > 0, ], {rows})"
        )
    for name in table.frame.columns if isinstance(codes, dict) else table.missing:
        lines += _without_codes(table, str(name), codes)
    return lines


def _without_codes(table: Table, name: str, given: Any) -> list[str]:
    """R takes missing codes as texts, for all columns, and in text files only."""
    column, codes = f"source_table[[{literal(name)}]]", table.missing.get(name, [])
    is_text = table.kind in ("text", "Excel")
    if is_text and isinstance(given, dict) and not any(key is None or name in key for key in given):
        codes = list(MISSING_TEXTS[1:])
    if not codes:
        return []
    numbers = tuple(number for code in codes if (number := number_in(code)) is not None)
    gone = f"{column} %in% {literal(tuple(codes))}"
    if numbers:
        gone += f" | suppressWarnings(as.numeric(paste({column}))) %in% {literal(numbers)}"
    lines = [f"{column}[{gone}] <- NA"]
    if is_text and table.frame[name].dtype.kind in "if":
        mark = literal(table.settings["decimal"])
        lines.append(f"{column} <- type.convert({column}, as.is = TRUE, dec = {mark})")
    return lines


def _as_r_reads(table: Table, name: str) -> "pd.Series[Any]":
    """Labelled columns as their codes, and what read.csv takes for logical values as those."""
    column = table.frame[name]
    if codes := table.codes.get(name):
        return column.map(as_character, "ignore").map(
            {text: as_character(code) for text, code in codes.items()}
        )
    if table.kind == "text" and set(column.dropna().unique()) <= _LOGICAL.keys():
        return column.map(_LOGICAL)
    return column


def _recoding(target: str, read: "pd.Series[Any]", sent: "pd.Series[Any]") -> str | None:
    """What makes the column that R's function is given from the one that was read."""
    if pd.api.types.is_numeric_dtype(read.dtype) and pd.api.types.is_numeric_dtype(sent.dtype):
        return None
    pairs = pd.DataFrame({"read": read.array, "sent": sent.array}).dropna()
    pairs = pairs.drop_duplicates("read").sort_values("sent")
    found = tuple(map(as_character, pairs["read"].tolist()))
    if not isinstance(sent.dtype, pd.CategoricalDtype):
        numbers = literal(tuple(pairs["sent"]))
        return f"{target} <- {numbers}[match(trimws({target}), {literal(found)})]"
    labels, every = (
        tuple(map(as_character, each.tolist())) for each in (pairs["sent"], sent.cat.categories)
    )
    levels = literal(every) if found == labels else f"{literal(found)}, {literal(labels)}"
    return f"{target} <- factor(trimws({target}), {levels})"


def _r_call(call: RCall) -> list[str]:
    lines = []
    if call.script:
        lines.append(f"# This needs {call.script.source}.")
        lines.append(f"source({literal(call.script.file)}, chdir = TRUE)")
    if not call.any_version:
        lines.append(f"# This needs version {call.version} of {call.package}.")
    if call.seed is not None:
        lines.append(f"set.seed({call.seed})")
    parts = [
        *call.inputs,
        *(f"{name} = {literal(value)}" for name, value in call.arguments.items()),
    ]
    function = f"{call.package}::{call.name}" if call.package else call.name
    return [*lines, f"fit <- {function}(\n  " + ",\n  ".join(parts) + "\n)"]


def literal(value: Any) -> str:
    """A value as R source. A list or a dict is a list, and a tuple or an array a vector.

    >>> print(literal({"sets": [(1, 2), 3], "name": 'a"b', "on": True}))
    list(sets = list(c(1, 2), 3), name = "a\\"b", on = TRUE)
    """
    if isinstance(value, RValue):
        return _structure(value)
    if isinstance(value, dict):
        return f"list({', '.join(f'{name} = {literal(each)}' for name, each in value.items())})"
    if isinstance(value, list):
        return f"list({', '.join(map(literal, value))})"
    if isinstance(value, tuple | np.ndarray):
        items = [literal(each) for each in np.asarray(value, dtype=object).tolist()]
        return items[0] if len(items) == 1 else f"c({', '.join(items)})" if items else "numeric()"
    if isinstance(value, str):
        escaped = re.sub(r'["\\]', r"\\\g<0>", value)
        return '"' + "".join(c if c.isprintable() else f"\\U{{{ord(c):x}}}" for c in escaped) + '"'
    if isinstance(value, bool | np.bool_):
        return as_character(value)
    return repr(np.asarray(value).item()).removesuffix(".0").replace("nan", "NA")


def _structure(value: RValue) -> str:
    if len(value.values) > _MOST_NUMBERS_SPELT_OUT:
        raise PyhomalsError(
            "The table is too large to write out. Pass the fit to R with pyhomals.r."
        )
    marks = (f"{name} = {literal(each)}" for name, each in value.attributes.items())
    text = literal(value.values)
    return f"structure(\n  {text},\n  {', '.join(marks)}\n)" if value.attributes else text
