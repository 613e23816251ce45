"""A file as people save it gives the clean file's table."""

import csv
import gzip
import io
import tracemalloc
import unicodedata

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyhomals as ph
from pyhomals.reading import headers, measurements, records, request
from tests.support import quietly, with_warnings

CLEAN = "town,advice,score\nMalmö,None,1.5\nGraz,Uni,-2\nGraz,,1200.25\nMalmö,no,NA\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
TABLE = {
    "town": ["Malmö", "Graz", "Graz", "Malmö"],
    "advice": ["None", "Uni", None, "no"],
    "score": [1.5, -2, 1200.25, None],
}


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


def test_errors_of_a_spreadsheet_are_missing(read):
    frame = read("a,b\n#DIV/0!,x\n1,#REF!\n#WERT!,#1\n#NAME?,Err:502\n", missing="x")
    assert cells(frame) == {"a": [None, 1, None, None], "b": [None, None, "#1", None]}


def test_a_code_is_matched_however_it_is_spelled(read):
    frame = read("a;b;c\n-9,0;x;9,000\n1;-9,0;2,5\n2;y;-09\n", missing=[-9, 9])
    assert cells(frame) == {"a": [None, 1, 2], "b": ["x", None, "y"], "c": [None, 2.5, None]}
    assert frame["a"].dtype == "Int64"


def test_an_index_keeps_its_text(read):
    frame = read("a,id\n1,007\n2,7\n3,NA\n", index="id")
    assert (frame.index.tolist(), list(frame)) == (["007", "7", "NA"], ["a"])


def test_a_compressed_file_past_the_limit_is_not_held_in_memory(read, monkeypatch):
    content = gzip.compress(b"a,b\n" * 10**7)
    monkeypatch.setattr(request, "MAX_FILE_BYTES", 3 * 10**7)
    monkeypatch.setattr(request, "PIECE_BYTES", 10**5)
    tracemalloc.start()
    with pytest.raises(ph.PyhomalsError, match="too large"):
        read(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**7


CELLS = ["1", "2.5", "x", "", " y ", '"a,b"', '"two\nlines"', '"q""q"', '5"', ' "c,d"', "é", "NA"]


@given(
    st.lists(st.lists(st.sampled_from(CELLS), min_size=3, max_size=3) | st.just([]), max_size=30),
    st.integers(1, 200),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_blocks_of_any_size_give_what_pythons_reader_gives(read, rows, size, ending):
    text = "a,b,c\nx,x,x\n" + "".join(",".join(row) + "\n" for row in rows) + "z,z,z"
    parsed = list(csv.reader(io.StringIO(text), skipinitialspace=True))
    expected = [
        [None if cell.strip() in ("", "NA") else cell.strip() for cell in row]
        for row in parsed[1:]
        if any(row)
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(request, "PIECE_BYTES", size)
        patch.setattr(headers, "SAMPLE_ROWS", 1)
        patch.setattr(records, "_ROWS_TO_JUDGE", 2)
        frame = quietly(read, text.replace("\n", ending), header=1, delimiter=",")
        with pytest.raises(
            ph.PyhomalsError, match=f"Line {text.count(chr(10)) + 2} .* has 2 values"
        ):
            read((text + "\nz,z").replace("\n", ending), header=1, delimiter=",")
    assert list(map(list, zip(*cells(frame).values(), strict=True))) == expected


@pytest.mark.parametrize(
    ("last", "message"),
    [("n/a", "but for 'n/a'"), ("infinity", "but for 'infinity'"), ("0.50", "'0.5' and '0.50'")],
)
def test_the_rules_hold_far_down_a_column_of_distinct_values(read, last, message, monkeypatch):
    monkeypatch.setattr(request, "PIECE_BYTES", 30_000)
    body = "".join(f"{number / 2},x\n" for number in range(20_000))
    assert read(f"a,b\n{body}")["a"].tolist() == [number / 2 for number in range(20_000)]
    with pytest.warns(ph.DataWarning, match=message):
        read(f"a,b\n{body}{last},y\n")


@given(
    st.integers(0, 10**6),
    st.sampled_from([",.", ";,", ";."]),
    st.sampled_from([0, 2, 3, 9]),
    st.sampled_from(["", "NA", "-99", "1e3", "+4", " 7", "nan", "1.234", "1,234", "00"]),
)
def test_measurements_are_read_as_any_other_numbers(read, seed, marks, digits, odd):
    values = np.random.default_rng(seed).normal(0, 900, 600)
    column = [f"{value:.{digits}f}".replace(".", marks[1]) for value in values]
    column[seed % 600] = f'"{odd}"'
    text = f"a{marks[0]}b\n" + "".join(f"{cell}{marks[0]}x\n" for cell in column)

    def outcome(fewest):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(measurements, "FEWEST_VALUES", fewest)
            try:
                frame, caught = with_warnings(read, text, missing=[-99] if seed % 2 else None)
            except ph.PyhomalsError as error:
                return str(error)
        return cells(frame), frame["a"].dtype, list(map(str, caught))

    assert outcome(100) == outcome(10**9)


def test_a_scale_with_labelled_ends_is_no_slip(tmp_path):
    answers = ["1 - not at all", *map(str, range(2, 10)), "10 - fully"]
    (tmp_path / "scale.csv").write_text("q,n\n" + "".join(f"{each},1\n" for each in answers))
    assert ph.read_table(tmp_path / "scale.csv")["q"].tolist() == answers
