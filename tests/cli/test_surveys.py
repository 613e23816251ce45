"""The options for survey files, and joining the scores back to them."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pyhomals as ph
from tests.cli.test_output import planned
from tests.support import close

TICKS = np.random.default_rng(0).random((60, 3)) < 0.6
OPTIONS = ["Bike", "Bus (city, regional)", "Car"]
SURVEY = pd.DataFrame(
    {
        "id": [f"{number:03}" for number in range(60)],
        "q": np.arange(60) % 4 + 6,
        "visits": np.arange(60) % 5 + 6,
        "travel": [", ".join(np.compress(row, OPTIONS)) or None for row in TICKS],
        "box": np.where(np.arange(60) % 3, "Tram", None),
    }
)


@pytest.fixture(autouse=True)
def survey(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SURVEY.to_csv("survey.csv", index=False)


def scores():
    return pd.read_csv("out/scores.csv", dtype={"id": str})


def test_several_answers_and_tick_boxes_become_yes_or_no(run):
    split = ph.split_answers(SURVEY, "travel")
    names = [f"travel: {each}" for each in OPTIONS]
    assert list(split) == ["id", "q", "visits", *names, "box"]
    assert (split[names].isna().all(axis=1) == ~TICKS.any(axis=1)).all()
    assert ((ph.blank_as_no(split, names)[names] == "yes") == TICKS).all(axis=None)

    by_hand = pd.DataFrame(TICKS).assign(box=SURVEY["box"].notna())
    line = "homals survey.csv --exact --columns 4,box --split travel --blank-is-no travel,box"
    assert run(f"{line} --out out --report page.html")[0] == 0
    close(scores()[["D1", "D2"]], ph.homals(by_hand, exact=True).objscores)
    assert "ph.split_answers(data, 'travel')" in Path("page.html").read_text(encoding="utf-8")


def test_the_advice_on_a_tick_box_names_the_cure(run):
    with pytest.raises(ph.PyhomalsError, match=r"blank_as_no\(data, \['box'\]\)"):
        ph.gifi.princals(SURVEY[["q", "box"]])
    assert "use --blank-is-no box" in run("homals survey.csv --columns q,box")[2]
    assert "use --split first" in run("homals survey.csv --blank-is-no travel")[2]
    with pytest.raises(ph.PyhomalsError, match="300 different answers"):
        ph.split_answers({"a": np.arange(300)}, 1)


def test_missing_codes_by_column(run):
    given, _ = planned("homals survey.csv --missing q=9.0 --missing 6 --missing 2,3=7")
    assert given.data[["q", "visits"]].nunique().tolist() == [1, 3]
    assert (
        "missing code '9=refused'" in run("homals survey.csv --columns 2,3 --missing 9=refused")[2]
    )


@pytest.mark.parametrize("name", ["survey.csv", "survey.parquet"])
def test_an_identifier_goes_into_the_scores(name, run):
    SURVEY.to_parquet("survey.parquet")
    assert run(f"homals {name} --exact --id id --drop travel,box --out out")[0] == 0
    assert list(scores()) == ["id", "D1", "D2"]
    assert scores()["id"].tolist() == SURVEY["id"].tolist()
    assert "repeats in some rows" in run(f"homals {name} --id visits --columns q,travel")[2]


def test_without_one_scores_name_their_rows_where_some_are_blank(run):
    run("homals survey.csv --exact --columns q,visits --out out")
    plain = scores()
    assert list(plain) == ["object", "D1", "D2"]
    lines = Path("survey.csv").read_text().splitlines(keepends=True)
    Path("gaps.csv").write_text("".join([*lines[:3], "\n", ",,,,\n", *lines[3:]]))
    run("homals gaps.csv --exact --columns q,visits --out out")
    assert scores()["row"].tolist() == [2, 3, *range(6, 64)]
    close(scores()["D1"], plain["D1"])


def test_output_respects_permissions(run):
    usual = os.umask(0o027)
    try:
        run(line := "homals survey.csv --exact --columns q,visits --out out")
    finally:
        os.umask(usual)
    path = Path("out/scores.csv")
    assert path.stat().st_mode & 0o777 == 0o640
    path.write_text("mine")
    path.chmod(0o444)
    assert "read-only" in run(line)[2]
    assert path.read_text() == "mine"


def in_a_new_process(code, **variables):
    command = [sys.executable, "-W", "ignore", "-c", code]
    return subprocess.run(
        command, env=os.environ | variables, check=True, capture_output=True, text=True
    ).stdout


COUNTING = """
import dask.dataframe as dd, pyhomals as ph
from pyhomals.tables import indicator
indicator.CHUNK_ROWS = indicator.PACKING_ROWS = 100
galo = ph.datasets.load("galo").iloc[:, :4]
fit = ph.homals(dd.from_pandas(galo, npartitions=1, sort=False), exact=True)
print(fit.eigenvalues.round(4).tolist())
"""


def test_fits_need_no_compiler():
    smacof = "print(ph.smacof.smacofHO(ph.datasets.load('small'), verbose=False).itel)"
    assert in_a_new_process(COUNTING + smacof, NUMBA_DISABLE_JIT="1") == "[0.5392, 0.3915]\n169\n"


@pytest.mark.parametrize("kind", ["nbi", "nbc"])
def test_a_damaged_compile_cache_is_replaced(kind):
    expected = in_a_new_process(COUNTING, NUMBA_CACHE_DIR="cache")
    (path,) = Path("cache").rglob(f"*.{kind}")
    path.write_bytes(damaged := path.read_bytes()[:50])
    for _ in range(2):
        assert in_a_new_process(COUNTING, NUMBA_CACHE_DIR="cache") == expected
    assert path.read_bytes() != damaged
