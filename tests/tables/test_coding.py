import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyhomals.rcompat.text import as_character, format_numbers
from pyhomals.tables.coding import encode
from r_reference import link

values = st.sampled_from(
    [st.integers(-300, 300), st.integers(-(2**63), 2**63 - 1), st.text("abAB é", max_size=3)]
)


@given(values.flatmap(lambda kind: st.lists(kind, min_size=1, max_size=30)))
def test_codes_and_labels_give_back_the_column(items):
    variable = encode("v", pd.Series(items))
    assert variable.labels.tolist() == sorted(set(items))
    assert variable.labels.take(variable.codes).tolist() == items


@pytest.mark.parametrize(
    ("column", "order"),
    [
        (["10", "9", "-1.5"], ["-1.5", "9", "10"]),
        (["10", "9", "x"], ["10", "9", "x"]),
        ([True, False], [False, True]),
        (pd.Categorical(["lo", "hi"], ["lo", "unused", "hi"]), ["lo", "hi"]),
        (pd.Categorical(["10", "9"]), ["9", "10"]),
        (pd.Categorical([1, 2], [2, 1], ordered=True), [2, 1]),
    ],
)
def test_natural_order(column, order):
    assert encode("v", pd.Series(column)).labels.tolist() == order


def test_a_category_first_seen_late_is_kept_and_an_unused_one_is_dropped():
    assert encode("v", pd.Series([1] * 5000 + [3])).labels.tolist() == [1, 3]


def test_numbers_are_written_as_r_writes_them(require_r):
    require_r("base")
    rng = np.random.default_rng(0)
    numbers = [
        float(f"{rng.normal():.{rng.integers(6)}f}e{rng.integers(-9, 12)}") for _ in range(500)
    ]
    r = link.call("function(x) list(text = as.character(x), shown = sapply(x, format))", numbers)
    assert [as_character(number) for number in numbers] == r["text"].tolist()
    assert [format_numbers([number])[0] for number in numbers] == r["shown"].tolist()
