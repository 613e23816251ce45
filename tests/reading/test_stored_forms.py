"""Values that a file stores in an unusual form, and files that are packed or read later."""

import gzip
import shutil
import subprocess
import warnings

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata

import pyhomals as ph
from tests.support import allow_all_warnings, skip_if

LAZY = """
numbers <- c(1, NA, 0.1 + 0.2, 1e5, NaN, -Inf)
table <- data.frame(text = as.character(numbers), whole = as.character(c(1:4, NA, 100000L)),
  down = 6:1, up = 3:8, real = as.numeric(6:1), sorted = sort(c(3.5, 1, 2, 9, 8, 7)))
options(scipen = 20)
table$fixed <- as.character(numbers)
saveRDS(table, "lazy.rds")
"""


@allow_all_warnings
def test_live_rs_lazy_vectors_have_rs_values(tmp_path, monkeypatch):
    skip_if(not shutil.which("Rscript") and "R is not installed")
    (tmp_path / "make.R").write_text(LAZY)
    subprocess.run(["Rscript", "make.R"], cwd=tmp_path, check=True)
    parse, filters = rdata.parser.parse_data, []

    def watched(*arguments, **options):
        filters.append(warnings.filters)
        return parse(*arguments, **options)

    monkeypatch.setattr(rdata.parser, "parse_data", watched)
    table = ph.read_table(tmp_path / "lazy.rds")
    assert table.astype(object).where(table.notna(), None).to_dict("list") == {
        "text": ["1", None, "0.3", "1e+05", "NaN", "-Inf"],
        "whole": ["1", "2", "3", "4", None, "100000"],
        "down": [6, 5, 4, 3, 2, 1],
        "up": [3, 4, 5, 6, 7, 8],
        "real": [6, 5, 4, 3, 2, 1],
        "sorted": [1, 2, 3.5, 7, 8, 9],
        "fixed": ["1", None, "0.3", "100000", "NaN", "-Inf"],
    }
    # Python's filters are shared by all threads, so the reader must not swap them.
    assert filters[0] is warnings.filters


WRITERS = {
    "sav": lambda frame, path: pyreadstat.write_sav(frame, str(path)),
    "dta": lambda frame, path: frame.to_stata(path, write_index=False),
    "parquet": pd.DataFrame.to_parquet,
    "feather": pd.DataFrame.to_feather,
    "xlsx": lambda frame, path: frame.to_excel(path, index=False),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_a_gzipped_file_reads_as_the_plain_one(tmp_path, kind):
    plain, packed = tmp_path / f"data.{kind}", tmp_path / f"data.{kind}.gz"
    WRITERS[kind](pd.DataFrame({"a": [1.5, 2.5], "b": ["x", "y"]}), plain)
    packed.write_bytes(gzip.compress(plain.read_bytes()))
    assert ph.read_table(packed).to_dict("list") == {"a": [1.5, 2.5], "b": ["x", "y"]}


@pytest.mark.parametrize("kind", ["dta", "parquet", "feather"])
def test_a_missing_code_finds_single_precision_cells(tmp_path, kind):
    frame = pd.DataFrame({"a": np.float32([1.5, -9.9, 2.5]), "b": [1.5, 2.5, -9.9]})
    WRITERS[kind](frame, tmp_path / f"data.{kind}")
    table = ph.read_table(tmp_path / f"data.{kind}", missing=-9.9)
    assert table.isna().to_numpy().tolist() == [[False, False], [True, False], [False, True]]


def test_a_lazy_table_stays_with_the_file_that_was_opened(tmp_path, monkeypatch):
    for name in ("here", "there"):
        (tmp_path / name).mkdir()
        pd.DataFrame({"a": [name]}).to_parquet(tmp_path / name / "data.parquet")
    monkeypatch.chdir(tmp_path / "here")
    table = ph.read_table("data.parquet", lazy=True)
    monkeypatch.chdir(tmp_path / "there")
    assert table.compute()["a"].tolist() == ["here"]
