"""Bad input gets an error that names its cause."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import pyhomals as ph

GOOD = pd.DataFrame({"a": list("xyzxyzxx"), "b": [1, 2, 3, 1, 2, 2, 3, 1], "c": list("ppqqpqqp")})
ONES = [1.0] * 7

BAD_DATA = [
    (GOOD.iloc[:0], "no rows"),
    ([], "no rows"),
    (GOOD[["a"]], "at least two variables; data has 1, 'a'"),
    (GOOD["a"], "at least two variables"),
    (GOOD.assign(k=5), "Column 'k' is constant"),
    (GOOD.assign(k=[None, *ONES]), "Column 'k' is constant"),
    (GOOD.assign(k=np.nan, m=None), "Columns 'k', 'm' are all missing"),
    (GOOD.set_axis(["a", "b", "a"], axis=1), "duplicate column names: 'a'"),
    (GOOD.assign(k=[np.inf, *ONES]), "'k' has infinite values"),
    (GOOD.assign(k=["x", -np.inf] * 4), "'k' has infinite values"),
    (GOOD.assign(k=[[1], [2]] * 4), "'k' holds values that cannot be categories"),
    ({"a": [1, 2, 1], "b": [1, 2]}, "'a' has 3, 'b' has 2"),
    ({"a": [1, 2, 1], "b": 4}, "'b' must be a sequence"),
    ([[1, 2], [1]], "same length in every row"),
    (np.zeros((2, 2, 2)), r"shape \(2, 2, 2\)"),
    ("galo", "got a str"),
    (pl.DataFrame({"a": [1]}).lazy(), r"collect\(\)"),
]

BAD_OPTIONS = [
    ({"level": "ordnal"}, "'nominal', 'ordinal', 'numerical', 'polynomial'.*mean 'ordinal'"),
    ({"level": ["nominal"] * 2}, "level has length 2, but data has 3"),
    ({"level": {"A": "ordinal"}}, "level names 'A', which is not a column. Did you mean 'a'"),
    ({"rank": 0}, "rank must be a whole number, 1 or more; got 0"),
    ({"rank": [1, 2]}, "rank has length 2"),
    ({"active": [True, False]}, "active has length 2"),
    ({"active": [True, False, False]}, "two active variables"),
    ({"sets": [[1], [2]]}, "partition.*in no set: 'c'"),
    ({"sets": [[1, 2], [2, 3]]}, "partition.*more than once: 'b'"),
    ({"sets": [[0, 1], [2]]}, "position 0, but positions are counted from 1"),
    ({"sets": [[1, 2], [4]]}, "position 4"),
    ({"sets": [[1, 2, 3], []]}, "Set 2 of sets is empty"),
    ({"sets": [[1, 2], 3], "active": {"c": False}}, "every active variable in one set"),
    ({"sets": 2}, "sets must be a list"),
    ({"ndim": 0}, "ndim must be"),
    ({"ndim": 1.5}, "ndim must be"),
    ({"ndim": 6}, "ndim=6 is more than the data supports: at most 5"),
    ({"ndim": 4, "rank": 1}, "ndim=4 is more than the data supports: at most 3"),
    ({"eps": -1}, "eps must be"),
    ({"eps": np.nan}, "eps must be"),
    ({"itermax": 0}, "itermax must be"),
    ({"r_version": "1.0"}, "'1.0-11', '1.0-0'"),
]


@pytest.mark.parametrize(("data", "message"), BAD_DATA)
def test_bad_data(data, message):
    with pytest.raises(ph.PyhomalsError, match=message):
        ph.homals(data)


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(("options", "message"), BAD_OPTIONS)
def test_bad_options(options, message, exact):
    with pytest.raises(ph.PyhomalsError, match=message):
        ph.homals(GOOD, exact=exact, **options)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([*ONES, -2], "must not be negative, but row 7 has -2"),
        ([np.nan, *ONES], "missing or infinite"),
        (ONES, "length 7, but data has 8 rows"),
        (["heavy"] * 8, "must be numbers"),
        ([0] * 8, "all 0"),
        (pd.Series([1] * 9), "length 9"),
        ("w", r"Pass data\['w'\]"),
        (pd.Series([1] * 8, range(3, 11)), "index does not match"),
        ([1, 0, 0, 1, 0, 0, 1, 1], "'a' is constant in the rows that count"),
    ],
)
def test_bad_weights(weights, message):
    with pytest.raises(ph.PyhomalsError, match=message):
        ph.homals(GOOD, exact=True, weights=weights)


def test_weights_need_exact():
    with pytest.raises(ph.PyhomalsError, match="weights need exact=True"):
        ph.homals(GOOD, weights=[1] * 8)


@pytest.mark.parametrize("exact", [False, True])
def test_repeated_variables_support_fewer_dimensions(exact):
    with pytest.raises(ph.PyhomalsError, match="at most 1"):
        ph.homals({"c": GOOD["c"], "d": GOOD["c"]}, exact=exact)


@pytest.mark.parametrize("shape", [(10**9, 3), (2, 10**6)])
def test_a_table_past_the_limit_is_refused_before_it_is_copied(shape):
    with pytest.raises(ph.PyhomalsError, match=r"too large.*The limit is"):
        ph.homals(np.broadcast_to(np.int8(1), shape))


def test_a_field_past_the_limit_is_refused_before_it_is_built():
    rng = np.random.default_rng(0)
    data = {"a": rng.integers(3, size=10**5), "b": rng.integers(3, size=10**5)}
    fit = ph.homals({**data, "c": np.arange(10**5) // 2}, active=["a", "b"], exact=True)
    with pytest.raises(ph.PyhomalsError, match="ind_mat would be too large"):
        fit["ind.mat"]


def test_generics_need_a_fit():
    with pytest.raises(ph.PyhomalsError, match=r"predict\(\) needs a fit.*DataFrame"):
        ph.predict(GOOD)


def test_a_follow_up_question_in_the_set_of_its_filter_is_named():
    data = GOOD.assign(more=GOOD["b"].where(GOOD["c"] == "p"))
    with pytest.raises(
        ph.PyhomalsError, match="'c' is constant in the rows that also answer 'more'"
    ):
        ph.homals(data, sets=[["c", "more"], "a", "b"])


def test_keys_are_not_positions_where_columns_are_numbered():
    with pytest.raises(ph.PyhomalsError, match="keys are those names: 0, 1, 2"):
        ph.homals(GOOD.set_axis(range(3), axis=1), rank={1: 1, 3: 1})
