"""Workbooks, Parquet, SPSS, Stata and R files."""

import gzip
import sys
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import rdata

import pyhomals as ph
from pyhomals.r import session
from pyhomals.reading import request
from tests.reading.test_text import TABLE, cells
from tests.support import close, quietly


def r_writer(suffix):
    return getattr(rdata, f"write_{suffix}", None) or pytest.skip("This rdata cannot write.")


FRAME = pd.DataFrame(TABLE)
WRITERS = {
    "csv": lambda frame, path: frame.to_csv(path, index=False),
    "xlsx": lambda frame, path: frame.to_excel(path, index=False),
    "parquet": lambda frame, path: frame.to_parquet(path),
    "sav": lambda frame, path: pyreadstat.write_sav(frame, str(path)),
    "dta": lambda frame, path: pyreadstat.write_dta(frame, str(path)),
    "rds": lambda frame, path: r_writer("rds")(path, frame),
    "rda": lambda frame, path: r_writer("rda")(path, {"frame": frame, "other": 1}),
}
each_format = pytest.mark.parametrize("suffix", WRITERS)


@each_format
def test_every_format_gives_the_datasets_fit_whatever_the_files_name(suffix, pupils, tmp_path):
    plain = pd.DataFrame({name: column.tolist() for name, column in pupils.items()})
    WRITERS[suffix](
        plain.astype(dict.fromkeys(["gender", "advice", "SES"], object)), tmp_path / f"a.{suffix}"
    )
    frame = ph.read_table((tmp_path / f"a.{suffix}").rename(tmp_path / "pupils.txt"))
    assert cells(frame) == cells(pupils)
    assert frame["IQ"].dtype == np.int64
    close(ph.homals(frame).objscores, ph.homals(pupils).objscores, 0)


@pytest.mark.parametrize("suffix", list(WRITERS)[1:])
def test_a_damaged_file_is_refused(suffix, pupils, tmp_path):
    WRITERS[suffix](pupils[["IQ"]].reset_index(drop=True), path := tmp_path / f"a.{suffix}")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(ph.PyhomalsError, match="cannot be read as"):
        ph.read_table(path)


def test_a_sheet_as_people_lay_it_out(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me: these are the data"])
    sheet = book.create_sheet("Data")
    sheet["B1"] = "A survey"
    rows = [
        ["town ", "advice", "score", "day"],
        [" Malmö", "None", 1.5, date(2020, 1, 2)],
        ["Graz", "Uni", "-2"],
        [],
        ["Graz", None, 1200.25],
        ["Malmö", "no", "NA"],
    ]
    for line, row in enumerate(rows, start=3):
        for place, value in enumerate(row, start=2):
            sheet.cell(line, place, value)
    book.save(path := tmp_path / "survey.xlsx")
    with pytest.warns(ph.DataWarning, match="above line 3"):
        assert cells(ph.read_table(path)) == {**TABLE, "day": ["2020-01-02", None, None, None]}

    book.copy_worksheet(sheet).title = "More"
    book.save(path)
    with pytest.raises(ph.PyhomalsError, match=r"2 sheets \('Data', 'More'\).*sheet="):
        ph.read_table(path)
    with pytest.raises(ph.PyhomalsError, match="Did you mean 'Data'"):
        ph.read_table(path, sheet="data")
    assert ph.read_table(path, sheet=3, header=3).equals(quietly(ph.read_table, path, sheet="More"))


def test_spss_labels_are_in_code_order_and_user_missing_codes_are_missing(tmp_path):
    codes = {"q": [10, 2, 1, 99, 2], "ends": [1, 3, 5, 3, -1], "age": [30, 41, 999, 52, 63]}
    labels = {
        "q": {10: "always", 1: "never", 2: "None", 5: "often", 99: "refused"},
        "ends": {1: "low", 5: "high"},
        "age": {999: "unknown"},
    }
    missing = {"q": [99], "age": [999], "ends": [{"lo": -9, "hi": -1}]}
    path = str(tmp_path / "a.sav")
    pyreadstat.write_sav(
        pd.DataFrame(codes), path, variable_value_labels=labels, missing_ranges=missing
    )
    frame = ph.read_table(path)
    assert cells(frame) == {
        "q": ["always", "None", "never", None, "None"],
        "ends": ["low", "3", "high", "3", None],
        "age": [30, 41, None, 52, 63],
    }
    assert frame["q"].cat.categories.tolist() == ["never", "None", "often", "always"]
    assert frame["q"].cat.ordered


def test_stata_labels_and_lettered_missing_codes(tmp_path):
    codes = pd.DataFrame({"q": pd.Series([3, 1, "a", 2], dtype=object)})
    labels = {"q": {1: "low", 2: "other", 3: "other", "a": "refused"}}
    path = str(tmp_path / "a.dta")
    pyreadstat.write_dta(
        codes, path, variable_value_labels=labels, missing_user_values={"q": ["a"]}
    )
    assert cells(ph.read_table(path)) == {"q": ["other (3)", "low", None, "other (2)"]}
    scale = pd.Categorical(["b", "a"], ["b", "a"])
    pd.DataFrame({"q": scale}).to_stata(path, write_index=False, version=114)
    assert ph.read_table(path)["q"].cat.categories.tolist() == ["b", "a"]


@pytest.mark.parametrize(
    "save",
    [
        "saveRDS(d, path)",
        "saveRDS(d, path, version = 2, compress = 'xz')",
        "saveRDS(d, path, ascii = TRUE)",
        "save(d, f, file = path, compress = 'bzip2')",
        "save(d, file = path, compress = FALSE)",
        "write.csv(d, path, fileEncoding = 'UTF-8')",
        "write.csv2(d, path, fileEncoding = 'UTF-8')",
        "write.table(d, path, fileEncoding = 'UTF-8')",
    ],
)
def test_files_that_r_saved(save, require_r, tmp_path):
    require_r("base")
    if "ascii" in save and rdata.__version__.startswith("0."):
        pytest.skip("This rdata cannot read NA in an ASCII file.")
    source = """function(path) {
      f <- list(1, quote(x))
      d <- data.frame(
        q = ordered(c("low", NA, "h\\u00f6g"), c("low", "h\\u00f6g", "unused")), n = c(1L, NA, 3L),
        s = c(iconv("\\u00e9", "UTF-8", "latin1"), "None", NA), x = c(0.5, NA, 2), i = 1:3,
        day = as.Date("2020-01-02") + 0:2, row.names = c("01", "02", "03")
      )
      %s
    }"""
    session.call(source % save, str(tmp_path / "d.rds"))
    frame = ph.read_table(tmp_path / "d.rds")
    assert frame.index.tolist() == ["01", "02", "03"]
    assert str(frame.pop("day").iloc[0]) == "2020-01-02"
    assert cells(frame) == {
        "q": ["low", None, "hög"],
        "n": [1, None, 3],
        "s": ["é", "None", None],
        "x": [0.5, None, 2],
        "i": [1, 2, 3],
    }
    if save.startswith("save"):
        assert frame["q"].dtype == pd.CategoricalDtype(["low", "hög", "unused"], ordered=True)


def test_a_workspace_with_several_tables_or_none(tmp_path):
    r_writer("rda")(path := tmp_path / "a.rda", {"one": FRAME[["score"]], "two": np.eye(2)})
    with pytest.raises(ph.PyhomalsError, match=r"2 tables \('one', 'two'\).*sheet="):
        ph.read_table(path)
    assert cells(ph.read_table(path, sheet="two")) == {"V1": [1, 0], "V2": [0, 1]}
    r_writer("rda")(path, {"one": 1})
    with pytest.raises(ph.PyhomalsError, match="holds no data frame"):
        ph.read_table(path)


def test_mistakes(tmp_path, monkeypatch):
    FRAME.to_parquet(path := tmp_path / "a.parquet")
    with pytest.raises(ph.PyhomalsError, match="sheet= does not apply"):
        ph.read_table(path, sheet=1)
    with pytest.raises(ph.PyhomalsError, match="No such file"):
        ph.read_table(tmp_path / "absent.csv")
    monkeypatch.setitem(sys.modules, "pyarrow.dataset", None)
    with pytest.raises(ph.PyhomalsError, match=r"pip install \"pyhomals\[files\]\""):
        ph.read_table(path)
    path.write_bytes(gzip.compress(b"RDX3\n" + bytes(100_000)))
    monkeypatch.setattr(request, "MAX_FILE_BYTES", 1000)
    with pytest.raises(ph.PyhomalsError, match="too large"):
        ph.read_table(path)


def test_labelled_columns_that_went_through_r_keep_their_labels(require_r, tmp_path):
    require_r("base")
    source = """function(path) {
      labelled <- function(...) structure(..., class = c("haven_labelled_spss", "haven_labelled"))
      table <- data.frame(row.names = 1:4)
      table$q <- labelled(c(1, 2, 9, 3), labels = c(lo = 1, mid = 2, hi = 3, dk = 9), na_values = 9)
      table$age <- labelled(c(30, -99, 41, 52), na_range = c(-Inf, 0))
      saveRDS(table, path)
    }"""
    session.call(source, str(tmp_path / "a.rds"))
    frame = ph.read_table(tmp_path / "a.rds")
    assert cells(frame) == {"q": ["lo", "mid", None, "hi"], "age": [30, None, 41, 52]}
    assert frame["q"].cat.categories.tolist() == ["lo", "mid", "hi"]
