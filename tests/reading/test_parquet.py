"""Parquet data read in parts, by `read_table` and by the command."""

import shlex
from datetime import date
from pathlib import Path

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyhomals as ph
from pyhomals.cli import inputs, main
from pyhomals.reading import parquet
from tests.support import close, quietly
from tests.tables.test_partitions import GAPS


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
        ("princals data", "princals with --exact, take more"),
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


def waves(*columns):
    """A folder with a file for each version of the column `a`. None leaves it out."""
    Path("waves").mkdir()
    for number, column in enumerate(columns):
        frame = pd.DataFrame({"b": [1, 2], **({} if column is None else {"a": column})})
        frame.to_parquet(f"waves/{number}.parquet")
    return "waves"


def ordered(*labels):
    return pd.Categorical(labels[:2], labels, ordered=True)


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (None, ["x", "y"], ["x", "y"]),
        ([None, None], ["x", "y"], ["x", "y"]),
        ([float("nan")] * 2, ["x", "y"], ["x", "y"]),
        ([1, 2], [2, 4.5], [1, 2, 4.5]),
        (pd.array([1, 2], "int8"), [2, 999], [1, 2, 999]),
        (ordered("lo", "hi"), ordered("lo", "mid", "hi"), ["lo", "mid", "hi"]),
        (ordered("c1", "c0"), ordered("c2", "c1", "c0", *map(str, range(200))), ["c2", "c1", "c0"]),
    ],
)
def test_files_that_store_a_column_differently_lose_nothing(first, second, expected, lazy):
    data = ph.read_table(waves(first, second), lazy=lazy)
    assert quietly(ph.homals, data, 1, exact=True).catscores["a"].index.tolist() == expected


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ([True, False], [2, 3]),
        (pd.array([0.1, 0.2], "float32"), [0.1, 0.2]),
        (ordered("lo", "hi"), ordered("hi", "lo")),
    ],
)
def test_files_that_disagree_on_a_column_name_it(first, second):
    with pytest.raises(ph.PyhomalsError, match=r"'a' is stored as|different orders for 'a'"):
        ph.read_table(waves(first, second))


def listed(frame):
    return {
        name: [None if pd.isna(each) else each for each in column.tolist()]
        for name, column in frame.items()
    }


KINDS = {
    pa.bool_(): st.booleans(),
    pa.int64(): st.sampled_from([1, 2**53, 2**53 + 1]),
    pa.float64(): st.sampled_from([0.5, 2.0]),
    pa.string(): st.sampled_from(["a", "False"]),
    pa.date32(): st.sampled_from([date(2020, 1, 2), date(9999, 12, 31)]),
}


@given(st.data(), st.sampled_from(list(KINDS)), st.booleans())
def test_lazy_and_whole_reading_are_equal(tmp_path_factory, data, kind, with_statistics):
    folder, values = tmp_path_factory.mktemp("parts"), []
    parts = data.draw(
        st.lists(st.lists(KINDS[kind] | st.none(), min_size=1, max_size=3), min_size=1, max_size=4)
    )
    for number, part in enumerate(parts):
        table = pa.table(
            {"a": pa.array(part, kind), "b": range(len(values), len(values) + len(part))}
        )
        pq.write_table(
            table, folder / f"part.{number * 5}.parquet", write_statistics=with_statistics
        )
        values += part
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parquet, "PARTITION_CELLS", 2)
        whole, lazy = (ph.read_table(folder, lazy=each) for each in (False, True))
    pd.testing.assert_frame_equal(lazy.compute(), whole, check_index_type=False)
    assert listed(whole) == {"a": values, "b": list(range(len(values)))}


@pytest.mark.parametrize("lazy", [False, True])
def test_folders_as_tools_and_people_leave_them(lazy):
    def read(path):
        frame = ph.read_table(path, lazy=lazy)
        return frame.compute() if lazy else frame

    table = {"key": ["01", "1", "a/b", None], "n": [10, 2, 2, 10], "x": [1, 2, 3, 4]}
    pl.DataFrame(table).write_parquet("polars", partition_by=["key", "n"])
    pq.write_to_dataset(pa.table(table), "arrow", ["key", "n"])
    for folder in ("polars", "arrow"):
        Path(folder, "README.md").write_text("The data")
        Path(folder, "Thumbs.db").write_bytes(bytes(9))
        assert listed(read(folder).sort_values("x")[list(table)]) == table
    Path("arrow/_delta_log").mkdir()
    with pytest.raises(ph.PyhomalsError, match="Delta Lake"):
        read("arrow")

    Path("index").mkdir()
    pd.DataFrame({"x": [1, 2]}).to_parquet("index/1.parquet")
    pd.DataFrame({"x": [3, 4, 5]}, [7, 3, 9]).to_parquet("index/2.parquet")
    assert read("index").to_dict() == {"x": dict(enumerate([1, 2, 3, 4, 5]))}
    pd.DataFrame({"x": [1, 2, 0]}, [8, 1, 2]).to_parquet("index/1.parquet")
    assert read("index").index.tolist() == [8, 1, 2, 7, 3, 9]
    pd.DataFrame({"x": [1, 2]}, pd.RangeIndex(5, 7)).to_parquet("one.parquet")
    assert read("one.parquet").index.tolist() == [5, 6]
