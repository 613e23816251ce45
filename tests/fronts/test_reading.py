"""A file as people save it gives the clean file's table."""

import pandas as pd
import pytest

import pyhomals as ph
from pyhomals import reading

CLEAN = "town,advice,score\nMalmö,None,1.5\nGraz,Uni,-2\nGraz,,1200.25\nMalmö,no,NA\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
TABLE = {
    "town": ["Malmö", "Graz", "Graz", "Malmö"],
    "advice": ["None", "Uni", None, "no"],
    "score": [1.5, -2, 1200.25, None],
}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return reading.read_csv(path, **options)

    return read


def cells(frame):
    return {name: [None if pd.isna(x) else x for x in column] for name, column in frame.items()}


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",\n", "\n,,\n")),
        *(CLEAN.replace(",", delimiter) for delimiter in ("\t", "|", " , ")),
        SEMICOLONS,
        "sep=;\n" + SEMICOLONS.replace("1200", "1.200"),
        CLEAN.replace("1200.25", '"1,200.25"'),
        CLEAN.replace("1200", "1\u00a0200").replace("-", "\u2212"),
    ],
)
def test_ways_to_save(read, content):
    assert cells(read(content)) == TABLE


@pytest.mark.parametrize("header", ['"","a","b"', '"a","b"'])
def test_row_names_as_r_writes_them(read, header):
    frame = read(f'{header}\n"x",1,2\n"y",3,4\n')
    assert (list(frame.index), cells(frame)) == (["x", "y"], {"a": [1, 3], "b": [2, 4]})


@pytest.mark.parametrize(
    ("content", "message"),
    [(CLEAN.encode("cp1252"), "Windows-1252"), ("Survey 2020\n\n" + CLEAN, "above line 3")],
)
def test_a_guess_is_announced(read, content, message):
    with pytest.warns(ph.DataWarning, match=message):
        assert cells(read(content)) == TABLE


def test_a_named_encoding(read):
    assert cells(read(CLEAN.encode("mac-roman"), encoding="mac-roman")) == TABLE


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("NA", "n/a"), "'score' holds numbers but for 'n/a'"),
        (CLEAN + "Total,,1199.75\n", "Line 6.*totals"),
        ("a;b\n1.880;x\n950;y\n", "'1.880' was read as 1.880"),
        ('a,b\n"1,2",x\n3,y\n', "'1,2' was read as 1.2"),
        ("a,b\n1.1,x\n1.10,y\n", "'1.1' and '1.10' were read as the same"),
    ],
)
def test_a_likely_mistake_warns(read, content, message):
    with pytest.warns(ph.DataWarning, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows"),
        ("a,b\n", "no rows"),
        ("a b\n1 2\n", "single column"),
        ("1,2,1\n2,1,1\n", "Add a first line of column names"),
        (CLEAN + "Graz,Uni\n", "Line 6.*has 2 values, but the header has 3"),
        ("a,,c\n1,2,3\n4,5,6\n", "Column 2.*no name"),
        (b"PK\x03\x04rest of a workbook", "not a text file"),
    ],
)
def test_a_broken_file_is_refused(read, content, message):
    with pytest.raises(ph.PyhomalsError, match=message):
        read(content)


def test_a_file_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(reading, "MAX_FILE_BYTES", 10)
    with pytest.raises(ph.PyhomalsError, match="too large"):
        read(CLEAN)
