"""A matrix of pairs gives the same table, however it was saved."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import pyhomals as ph
from pyhomals.r import session
from tests.support import close

VALUES = np.array(
    [[0, 3, 7.5, 2, 9], [3, 0, 4, 6, 1], [7.5, 4, 0, 8, 5], [2, 6, 8, 0, 11], [9, 1, 5, 11, 0]]
)
LABELS = {
    "words": ["Oslo", "Köln", "Rome", "Bern", "Riga"],
    "numbers": ["434", "445", "465", "472", "490"],
}
SHAPES = {
    "square": lambda row, column: True,
    "lower": lambda row, column: column <= row,
    "below": lambda row, column: column < row,
    "upper": lambda row, column: column >= row,
    "above": lambda row, column: column > row,
}


def saved(tmp_path, text, **options):
    (path := tmp_path / "pairs.csv").write_text(text, "utf-8")
    return ph.read_matrix(path, **options)


@pytest.mark.parametrize(("shape", "delimiter"), list(product(SHAPES, ",;\t ")))
@pytest.mark.parametrize("labelled", ["both", "rows", "columns", "none", "numbers"])
def test_every_layout(shape, delimiter, labelled, tmp_path):
    labels, lines = LABELS.get(labelled, LABELS["words"]), []
    beside = labelled in ("both", "rows", "numbers")
    if labelled in ("both", "columns", "numbers"):
        lines.append([""] * beside + labels)
    for row, values in enumerate(VALUES):
        cells = [f"{each:g}" * SHAPES[shape](row, at) for at, each in enumerate(values)]
        lines.append(
            [labels[row]] * beside + [each.replace(".", ".,"[delimiter == ";"]) for each in cells]
        )
    table = saved(tmp_path, "\n".join(map(delimiter.join, lines)))
    close(table, VALUES)
    assert (
        list(table.index)
        == list(table.columns)
        == (list("12345") if labelled == "none" else labels)
    )


@pytest.mark.parametrize(
    "text",
    [
        "Distances in km\n\n,a,b,c\na,-\nb,1,-\nc,2,3,-\n\nSource: a map",
        "3\na 0 1 2\nb 1 0 3\nc 2 3 0",
        "3\na\nb 1\nc 2 3",
        "Title\na 0\nb 1 0\nc 2 3 0",
        "  a b\nb 1\nc 2 3",
        ",b,c\na,1,2\nb,,3",
        "name,c,a,b\na,2,0,1**\nb,3,1,0\nc,0,2,3",
        "Variable,1,2,3\na,-,,\nb,1,-,\nc,2,3,-",
        ",1,2\na\nb,1\nc,2,3",
        "# a comment\n,a,b,c\na,0,0,0\nb,1,0,0\nc,2,3,0",
    ],
)
def test_what_people_add(text, tmp_path):
    table = saved(tmp_path, text)
    assert (list(table.index), table.to_numpy().tolist()) == (
        list("abc"),
        [[0, 1, 2], [1, 0, 3], [2, 3, 0]],
    )


def test_names_with_spaces_codes_and_workbooks(tmp_path):
    table = saved(tmp_path, "New York 0 1 -9\nRio 1 0 ?\nLa Paz -9 ? 0", missing=[-9, "?"])
    assert list(table.index) == ["New York", "Rio", "La Paz"]
    assert table.isna().sum().tolist() == [1, 1, 2]
    frame = pd.DataFrame(VALUES, *[LABELS["words"]] * 2)
    frame.where(np.tri(5, dtype=bool)).to_excel(tmp_path / "pairs.xlsx", startrow=2)
    frame.reset_index().to_parquet(tmp_path / "pairs.parquet")
    for name in ("pairs.xlsx", "pairs.parquet"):
        pd.testing.assert_frame_equal(ph.read_matrix(tmp_path / name), frame)


def test_rs_printout_of_a_dist_without_labels(tmp_path):
    table = saved(
        tmp_path, "    1   2   3   4\n2 3.0\n3 7.5 4.0\n4 2.0 6.0 8.0\n5 9.0 1.0 5.0 11.0"
    )
    close(table, VALUES)


def test_a_blank_diagonal_makes_no_header(tmp_path):
    close(
        saved(
            tmp_path,
            "\n".join(",".join(f"{each:g}" * bool(each) for each in row) for row in VALUES),
        ),
        VALUES,
    )


def test_rs_dist(tmp_path, require_r):
    require_r("datasets")
    session.call("function(path) saveRDS(eurodist, path)", str(tmp_path / "roads.rds"))
    assert ph.read_matrix(tmp_path / "roads.rds").loc["Athens", "Rome"] == 817


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",a,b,c\na,0,1,2\nb,1,0,x3\nc,2,3,0", "Line 3.*'x3'"),
        (",a,b,c\na,0,1,2\nb,1,0,3\nd,2,3,0", "disagree"),
        ("x,y\n" + "1,2\n" * 9, "neither a square nor a triangle"),
        ("0\t1,200\n1,200\t0", "decimal mark or part thousands"),
        (",a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\nTotal,3,4,5", "no column is named 'Total'"),
        ("just a note", "no matrix|where a number belongs|neither"),
        ("1," * 30_005, "limit is 30,000"),
        ("from,to,km\na,b,1\na,c,2\nb,c,3", "lists pairs"),
    ],
    ids=range(8),
)
def test_a_fault_is_named(text, message, tmp_path):
    with pytest.raises(ph.PyhomalsError, match=message):
        saved(tmp_path, text)
