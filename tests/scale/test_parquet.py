"""Parquet data read in parts, by `read_table` and by the command."""

import shlex
from pathlib import Path

import pandas as pd
import pytest

import pyhomals as ph
from pyhomals.cli import inputs, main
from pyhomals.reading import parquet
from tests.scale.test_partitions import GAPS
from tests.support import close


@pytest.fixture(autouse=True)
def dataset(tmp_path, monkeypatch):
    """A folder by gender, as Spark writes it, in row groups of 100."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(parquet, "PARTITION_CELLS", 1_000)
    frame = GAPS.assign(gender=GAPS["gender"].fillna("F"), School="=" + GAPS["School"].astype(str))
    frame.to_parquet("data", partition_cols=["gender"], index=False, row_group_size=100)
    Path("data/_SUCCESS").touch()


def test_a_folder_is_the_same_table_whole_and_in_parts():
    whole, lazy = (ph.read_table("data", lazy=each, missing="Uni") for each in (False, True))
    assert whole.shape == GAPS.shape
    assert "Uni" not in set(whole["advice"])
    assert lazy.npartitions > 4
    pd.testing.assert_frame_equal(
        lazy.compute().astype(object).fillna(0),
        whole.astype(object).fillna(0),
        check_index_type=False,
    )


@pytest.mark.parametrize(
    "line",
    [
        "homals data --exact --inactive School --level IQ=ordinal --order IQ=1,2,3,5,4,6,7,8,9",
        "multilevel data --groups School --target pooled",
    ],
)
def test_the_command_writes_the_same_files_from_parts(line, monkeypatch):
    assert main(shlex.split(f"{line} --out whole")) == 0
    monkeypatch.setattr(inputs, "STREAMED_CELLS", 100)
    monkeypatch.setattr(parquet, "MAX_CELLS", 100)
    assert main(shlex.split(f"{line} --out parts --report parts.html")) == 0
    for path in Path("whole").iterdir():
        ours, expected = (pd.read_csv(Path(each, path.name)) for each in ("parts", "whole"))
        close(ours[["D1", "D2"]], expected[["D1", "D2"]], 1e-10)
        assert ours.iloc[:, :-2].equals(expected.iloc[:, :-2])
    page = Path("parts.html").read_text(encoding="utf-8")
    assert "1,290 rows" in page
    assert "lazy=True" in page
    assert page.count("<img") >= 3


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("princals data", "Only homals --exact and multilevel take more"),
        ("homals data --exact --out data/out", "inside the input folder"),
    ],
)
def test_mistakes_with_large_data(line, message, monkeypatch, capsys):
    monkeypatch.setattr(parquet, "MAX_CELLS", 100)
    assert main(shlex.split(line)) == 1
    assert message in capsys.readouterr().err


def test_a_damaged_row_group_is_named_and_nothing_is_written(monkeypatch, capsys):
    monkeypatch.setattr(inputs, "STREAMED_CELLS", 100)
    path = next(Path("data/gender=M").iterdir())
    raw = path.read_bytes()
    path.write_bytes(raw[:5] + bytes(500) + raw[505:])
    assert main(shlex.split("homals data --exact --out out")) == 1
    assert "cannot be read as Parquet" in capsys.readouterr().err
    assert not Path("out").exists()
