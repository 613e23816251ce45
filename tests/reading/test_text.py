"""A file as people save it gives the clean file's table."""

import gzip
import unicodedata

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyhomals as ph
from pyhomals.reading import request
from tests.support import quietly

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
        return ph.read_table(path, **options)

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
        gzip.compress(CLEAN.encode(), mtime=0),
        "sep=;\n" + SEMICOLONS.replace("1200", "1.200"),
        unicodedata.normalize("NFD", CLEAN).replace("Graz", "Graz\u00a0\u200b"),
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
    [
        (CLEAN.encode("cp1252"), "Windows-1252"),
        ("Survey 2020\n\n" + CLEAN, "above line 3"),
        ("Survey, 2020\n\n" + CLEAN, "above line 3"),
        (",,Survey\n" + CLEAN, "above line 2"),
        (CLEAN + ",,\nSource: a survey,,\n", "line 7.*notes"),
    ],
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
        (CLEAN + "\nMean,,399.9\n", "Line 7.*means"),
        (CLEAN + "Source: a survey,,\n", "line 6.*notes"),
        ("a,b\n1,x\n2,y\n1,x\n?,y\n", "'a' holds numbers but for '\\?'"),
        ("a;b\n1.200;0.5\n3;2.25\n", "'1.200' was read as a fraction"),
        (
            "a,b\nYes,1\nyes,2\nno,3\n",
            "'a' has labels that differ only in letter case.*'Yes', 'yes'",
        ),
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
        (b"PK\x03\x04rest of a workbook", "cannot be read as Excel"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "not a text file"),
        ("a,b\nMalmö,größer\n".encode() + b"\xff,2\n", "UTF-8 but for 1 of its bytes.*line 3"),
        ("a,a\n1,2\n", "column name 'a' twice"),
        ('a,b\n1,"x\n2,y\n', "Line 2.*quote that is never closed"),
    ],
)
def test_a_broken_file_is_refused(read, content, message):
    with pytest.raises(ph.PyhomalsError, match=message):
        read(content)


def test_a_file_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(request, "MAX_FILE_BYTES", 10)
    with pytest.raises(ph.PyhomalsError, match="too large"):
        read(CLEAN)


@pytest.mark.parametrize(
    ("content", "option", "readings"),
    [
        ("a;b\n1.880;x\n950;y\n", "decimal", {".": [1.88, 950], ",": [1880, 950]}),
        ("a\tb\n1,880\tx\n950\ty\n", "decimal", {",": [1.88, 950], ".": [1880, 950]}),
        ("a b\n1 2\n3 4\n", "delimiter", {" ": [1, 3], ",": ["1 2", "3 4"]}),
        ("x,p\ny,p\nx,q\n", "header", {False: ["x", "y", "x"], 1: ["y", "x"]}),
        ("пол;b\nмуж;да\nжен;нет\n".encode("cp1251"), "encoding", {"cp1251": ["муж", "жен"]}),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(read, content, option, readings):
    with pytest.raises(ph.PyhomalsError, match=f"{option}="):
        read(content)
    for value, expected in readings.items():
        assert read(content, **{option: value}).iloc[:, 0].tolist() == expected


def test_another_column_can_settle_the_decimal_mark(read):
    assert cells(read("a;b\n1.880;0,5\n950;2\n")) == {"a": [1880, 950], "b": [0.5, 2]}


@pytest.mark.parametrize(
    ("encoding", "labels"),
    [
        ("cp1251", ["Москва согласен", "затрудняюсь ответить город мнение"]),
        ("cp949", ["성별 응답", "아니오"]),
    ],
)
def test_other_code_pages_are_detected(read, encoding, labels):
    with pytest.warns(ph.DataWarning, match=f"read as {encoding}"):
        assert read(f"a;b\n{labels[0]};1\n{labels[1]};2\n".encode(encoding))["a"].tolist() == labels


def test_what_is_missing_can_be_chosen(read):
    frame = read("country,age\nNA,-99\nZA,\nZA,30\n", missing=[-99])
    assert cells(frame) == {"country": ["NA", "ZA", "ZA"], "age": [None, None, 30]}


def test_long_codes_stay_apart(read):
    assert read("id,b\n12345678901234567890,1\n12345678901234567891,2\n")["id"].nunique() == 2


@given(
    st.lists(
        st.tuples(st.text('aZ9 ,;\t"|ö-', min_size=1), st.floats(-1e6, 1e6)), min_size=1, max_size=8
    ),
    st.sampled_from([",.", ";,", "\t."]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["\n", "\r\n"]),
)
def test_any_table_comes_back_as_it_was_saved(read, rows, marks, encoding, ending):
    table = pd.DataFrame([(f"x{label}x", number) for label, number in rows], columns=["a", "b"])
    text = table.to_csv(index=False, sep=marks[0], decimal=marks[1], lineterminator=ending)
    assert cells(quietly(read, text.encode(encoding))) == cells(table)


@pytest.mark.parametrize(
    ("content", "first"),
    [
        ('"a" "b"\n"1" "say \\"hi\\"" 1\n"2" "x" 2\n', ['say "hi"', "x"]),
        ('a,b\n"C:\\",1\nx,2\n', ["C:\\", "x"]),
        ("PAR1,PAR2\n1,2\n3,4\n", [1, 3]),
        ("BZh,b\ntotal,1\nnone,2\ntotal,3\n", ["total", "none", "total"]),
    ],
)
def test_cells_that_look_like_something_else(read, content, first):
    assert read(content).iloc[:, 0].tolist() == first


def test_a_comma_has_one_meaning_in_a_file(read):
    frame = quietly(read, 'a,c\n"1,500","1,5"\n"2,250","2,25"\n')
    assert cells(frame) == {"a": [1.5, 2.25], "c": [1.5, 2.25]}
