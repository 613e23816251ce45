"""The headers that survey tools write."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyhomals as ph
from tests.reading.test_text import cells
from tests.support import with_warnings

WORDS = np.array(["Disagree", "Neutral", "Agree"])
CODES = np.random.default_rng(0).integers(3, size=(30, 3))
QUESTIONS = "How good are the books?,Is it quiet enough?,Is there enough light?\n"
IMPORT_IDS = ",".join(f'"{{""ImportId"":""QID{n}""}}"' for n in (1, 2, 3)) + "\n"
NAMES = "q1,q2,q3\n"


def lines(values):
    return pd.DataFrame(values).to_csv(header=False, index=False, lineterminator="\n")


@pytest.mark.parametrize("values", [CODES, WORDS[CODES]], ids=["codes", "words"])
@pytest.mark.parametrize(
    ("header", "guessed"),
    [
        (NAMES + QUESTIONS + IMPORT_IDS, False),
        (NAMES + QUESTIONS, True),
        (NAMES + "QID1,QID2,QID3\n" + QUESTIONS, True),
    ],
)
def test_rows_of_questions_and_ids_are_no_respondents(read, header, guessed, values):
    frame, caught = with_warnings(read, header + lines(values))
    assert cells(frame) == dict(zip(["q1", "q2", "q3"], values.T.tolist(), strict=True))
    assert frame.attrs["questions"]["q2"] == "Is it quiet enough?"
    assert ["pass header=1." in str(each) for each in caught] == [True] * guessed
    assert read(header + lines(values), header=range(1, header.count("\n") + 1)).equals(frame)
    assert len(with_warnings(read, header + lines(values), header=1)[0]) == 30 + guessed * (
        header.count("\n") - 1
    )


def test_a_row_that_may_be_either_is_kept_and_the_option_is_named(read):
    content = "a,b\nOften,Never\n" + lines(WORDS[CODES[:, :2]])
    with pytest.warns(ph.DataWarning, match=r"Line 2 .* unlike.*header=\(1, 2\)"):
        assert len(read(content)) == 31
    assert list(read(content, header=(2, 1))) == ["Often", "Never"]


def test_one_who_does_not_know_is_a_respondent(read):
    assert len(read(NAMES + "No opinion,No opinion,No opinion\n" + lines(WORDS[CODES]))) == 31


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("Rate it,,Seats\nBooks,Noise,Response\n", ["Rate it - Books", "Rate it - Noise", "Seats"]),
        ("Seats,Rate it,\n,Books,Noise\n", ["Seats", "Rate it - Books", "Rate it - Noise"]),
        ("Rate it,,\nBooks,Noise,Response\n", ["Rate it - Books", "Rate it - Noise", "Rate it"]),
        ("A,B,C\nResponse,Response,Response\n", ["A", "B", "C"]),
    ],
)
def test_a_question_is_spread_over_its_items(read, header, names):
    frame = with_warnings(read, header + lines(WORDS[CODES]))[0]
    assert (list(frame), frame.to_numpy().tolist()) == (names, WORDS[CODES].tolist())
    assert read(header + lines(WORDS[CODES]), header=(1, 2)).equals(frame)


def test_the_items_of_tick_boxes_are_also_their_answers(read):
    boxes = np.column_stack([np.arange(30), np.where(CODES[:, :2] > 0, ["Bus", "Car"], "")])
    frame = with_warnings(read, "Respondent ID,You use,\n,Bus,Car\n" + lines(boxes))[0]
    assert (list(frame), len(frame)) == (["Respondent ID", "You use - Bus", "You use - Car"], 30)


def test_a_repeated_question_is_numbered(read):
    with pytest.warns(ph.DataWarning, match="later ones are numbered"):
        frame = read("Record ID,Complete?,Complete?\n" + lines(CODES))
    assert list(frame) == ["Record ID", "Complete?", "Complete? (2)"]


@pytest.mark.parametrize("header", [NAMES, '"q1","q2","q3"\n' + QUESTIONS + IMPORT_IDS])
@pytest.mark.parametrize("times", [1, 20])
def test_joined_files_are_one_table(read, header, times):
    one = ("\ufeff" + header + lines(CODES) * times).encode()
    with pytest.warns(
        ph.DataWarning, match=f"repeats its header on line {len(one.splitlines()) + 1}"
    ):
        assert read(one * 2).to_numpy().tolist() == CODES.tolist() * times * 2
    with pytest.raises(ph.PyhomalsError, match="another order"):
        read(one + b"q2,q1,q3\n1,2,1\n")


def test_a_row_in_which_every_box_is_ticked_is_no_header(read):
    assert len(read("Bus,Car\nBus,Car\nBus,\n,Car\n", header=1)) == 3


@pytest.mark.parametrize("values", [[[2, 0, 1], *CODES], WORDS[[[2, 0, 1], *CODES]]])
@pytest.mark.parametrize("prefix", ["", "R_"])
def test_an_id_column_does_not_hide_that_there_is_no_header(read, values, prefix):
    content = lines(np.column_stack([[f"{prefix}{n}" for n in range(101, 132)], values]))
    with pytest.raises(ph.PyhomalsError, match=r"looks like data.*header=False"):
        read(content)
    assert read(content, header=False).shape == (31, 4)


def test_numbered_questions_are_names(read):
    assert list(read("0,1,2\n" + lines(CODES))) == ["0", "1", "2"]


def test_a_header_of_any_length(read):
    names = [f"Question {n} " + "x" * 2000 for n in range(80)]
    assert list(read(";".join(names) + "\n" + ";".join("1" * 80) + "\n")) == names


@given(st.integers(0, 10**6))
def test_a_clean_table_has_one_header_line(read, seed):
    random = np.random.default_rng(seed)
    values = WORDS[random.integers(3, size=(random.integers(12, 60), random.integers(1, 9)))]
    table = pd.DataFrame(values).add_prefix("q").assign(n=np.arange(len(values)))
    assert cells(read(table.to_csv(index=False))) == cells(table)
