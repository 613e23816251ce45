"""Workbooks, Parquet, SPSS, Stata and R files."""

import gzip
import pickle
import zipfile
from datetime import date, datetime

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
    "xpt": lambda frame, path: pyreadstat.write_xport(frame, str(path)),
    "feather": lambda frame, path: frame.to_feather(path),
    "zip": lambda frame, path: frame.to_csv(
        path, index=False, compression={"method": "zip", "archive_name": "a.csv"}
    ),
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


@pytest.mark.parametrize("suffix", [each for each in WRITERS if each not in ("csv", "xpt")])
def test_a_damaged_file_is_refused(suffix, pupils, tmp_path):
    WRITERS[suffix](pupils[["IQ"]].reset_index(drop=True), path := tmp_path / f"a.{suffix}")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(ph.PyhomalsError, match="cannot be read as") as raised:
        ph.read_table(path)
    assert "password" not in str(raised.value)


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


def test_a_zip_is_its_one_table(tmp_path, monkeypatch):
    pyreadstat.write_sav(FRAME[["score"]], str(tmp_path / "a.sav"))
    with zipfile.ZipFile(path := tmp_path / "export.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(tmp_path / "a.sav", "wave 1/a.sav")
        archive.writestr("README.txt", "Thank you")
        archive.writestr("__MACOSX/wave 1/._a.sav", "")
    assert cells(ph.read_table(path)) == {"score": TABLE["score"]}
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("b.csv", "a,b\n" + "1,2\n" * 1000)
    with pytest.raises(ph.PyhomalsError, match=r"2 tables.*sheet="):
        ph.read_table(path)
    assert ph.read_table(path, sheet="b.csv").shape == (1000, 2)
    monkeypatch.setattr(request, "MAX_FILE_BYTES", 3000)
    with pytest.raises(ph.PyhomalsError, match=r"export\.zip is too large"):
        ph.read_table(path, sheet=2)


def test_a_password_is_named(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", "a,b\n1,2\n")
    locked = bytearray(path.read_bytes())
    locked[locked.index(b"PK\x01\x02") + 8] |= 1
    workbook = b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le")
    for content in (locked, workbook, b"\x1c" + bytes(7) + b"ENCRYPTEDSAV\x15" + bytes(99)):
        path.write_bytes(content)
        with pytest.raises(ph.PyhomalsError, match="has a password"):
            ph.read_table(path)


def test_merged_cells_all_have_their_value(tmp_path):
    sheet = (book := openpyxl.Workbook()).active
    rows = [
        ["A survey"],
        ["town", "Rate it", None],
        [None, "Books", "Response"],
        ["Graz", "n", None],
        [None, "a", "b"],
        ["Lund", "a", "c"],
    ]
    for row in rows:
        sheet.append(row)
    for cells_merged in ("A1:C1", "A2:A3", "B2:C2", "A4:A5", "B4:C4"):
        sheet.merge_cells(cells_merged)
    book.save(path := tmp_path / "a.xlsx")
    assert cells(quietly(ph.read_table, path)) == {
        "town": ["Graz", "Graz", "Lund"],
        "Rate it - Books": ["n", "a", "a"],
        "Rate it": ["n", "b", "c"],
    }


@pytest.mark.parametrize("suffix", ["xlsx", "parquet", "feather", "sav", "dta", "xpt"])
@pytest.mark.parametrize("last", [date(9999, 12, 31), datetime(9999, 12, 31, 12)])
def test_a_far_date_does_not_cost_the_file(suffix, last, tmp_path):
    WRITERS[suffix](
        pd.DataFrame(
            {"a": [1, 2], "day": pd.Series([last.replace(year=2020), last], dtype=object)}
        ),
        path := tmp_path / f"a.{suffix}",
    )
    assert str(ph.read_table(path)["day"].iloc[1]).startswith("9999-12-31")


def test_a_date_past_any_calendar_is_read_as_a_number(tmp_path):
    pyreadstat.write_sav(
        pd.DataFrame({"day": [1e10, 1e14]}),
        path := str(tmp_path / "a.sav"),
        variable_format={"day": "DATE11"},
    )
    with pytest.warns(ph.DataWarning, match="date out of range"):
        assert ph.read_table(path)["day"].tolist() == [1e10, 1e14]


def test_r_files_and_r_itself_give_one_table(require_r, tmp_path):
    require_r("haven")
    source = """function(path) {
      bits <- as.raw(c(1, rep(0, 7), 254, rep(255, 7), rep(0, 7), 128, 1, 94, 208, 178, rep(0, 4)))
      table <- data.frame(day = as.Date(c("2020-01-02", "9999-12-31", NA, "1600-01-01")))
      table$big <- structure(readBin(bits, "double", 4, endian = "little"), class = "integer64")
      table$q <- haven::labelled_spss(c(1, 5, 9, 5), c("NA" = 1, hi = 5, dk = 9), 9, label = "How?")
      saveRDS(table, paste0(path, ".rds"))
      suppressWarnings(haven::write_sas(data.frame(a = c(1, NA), b = c("x", "NA")), path))
      table
    }"""
    in_r = session.call(source, path := str(tmp_path / "a"))
    frame = ph.read_table(f"{path}.rds")
    days = [date(2020, 1, 2), date(9999, 12, 31), None, date(1600, 1, 1)]
    expected = {"day": days, "big": [1, -2, None, 3_000_000_001], "q": ["NA", "hi", None, "hi"]}
    assert cells(frame) == cells(ph.r.from_r(in_r)) == expected
    assert frame.attrs["questions"] == {"q": "How?"}
    assert cells(ph.read_table(path)) == {"a": [1, None], "b": ["x", "NA"]}


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet", "feather", "sav", "dta", "rds"])
def test_missing_codes_go_by_column_and_by_value(suffix, tmp_path):
    frame = pd.DataFrame(
        {
            "q": [9.0, 1.0, -9.0, 2.5],
            "visits": [9, 1, -9, 100000],
            "w": pd.Series(["9", "x", "y", "?"], dtype=object),
        }
    )
    WRITERS[suffix](frame, path := tmp_path / f"a.{suffix}")
    found = ph.read_table(path, missing={None: "-9", ("q", 3): [9.0], "visits": 1e5, "w": "?"})
    assert cells(found) == {
        "q": [None, 1, None, 2.5],
        "visits": [9, 1, None, None],
        "w": [None, "x", "y", None],
    }
    with pytest.warns(
        ph.DataWarning, match="No cell holds the missing code '8' in 'q'; '7,9'.*one text"
    ):
        ph.read_table(path, missing={"q": [8, 9], None: "7,9"})
    with pytest.raises(ph.PyhomalsError, match="Did you mean 'visits'"):
        ph.read_table(path, missing={"visit": 9})


@pytest.mark.parametrize("labels", [{0: "never"}, {0: "a", 1: "b", 2: "c", 5: "d", 30: "e"}])
def test_labelled_numbers_keep_their_values(labels, tmp_path):
    random = np.random.default_rng(0)
    plain = pd.DataFrame({"days": random.choice([0, 1, 2, 5, 30], 80), "x": random.normal(size=80)})
    plain["y"] = plain["x"] + plain["days"] / 9 + random.normal(size=80)
    pyreadstat.write_sav(
        plain,
        path := str(tmp_path / "a.sav"),
        column_labels={"days": "Days?"},
        variable_value_labels={"days": labels},
    )
    data = pickle.loads(pickle.dumps(ph.read_table(path)))
    assert data.attrs["questions"] == {"days": "Days?"}
    assert data["days"].cat.categories[0] == labels[0]
    values = np.linalg.eigvalsh(plain.corr())[::-1]
    close(ph.gifi.princals(data, levels="metric").evals, values)
    close(ph.homals(data, 2, 1, "numerical", exact=True).eigenvalues * 3, values[:2])
    for fit in (
        lambda d: ph.gifi.morals(d[["days", "x"]], d["y"], exact=True).beta,
        lambda d: ph.gifi.morals(d[["y", "x"]], d["days"], yknots=[3], exact=True).beta,
        lambda d: ph.splines.homals(d, None, 2, True, verbose=False).f,
        lambda d: ph.gifi.princals(d[plain["days"] != 5], levels="metric").project(d),
    ):
        close(quietly(fit, data), quietly(fit, plain))
