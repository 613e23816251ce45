"""Every way to write the same data, or the same options, gives the same fit."""

from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

import pyhomals as ph
from tests.support import allow_r_defects, same_fit

pytestmark = allow_r_defects
ORDINAL = {"level": "ordinal", "rank": 1}


@pytest.fixture
def codes(pupils):
    return pupils.apply(lambda column: pd.factorize(column, sort=True)[0]).iloc[::3]


@pytest.mark.parametrize(
    "convert",
    [
        lambda frame: frame.to_numpy(),
        lambda frame: frame.to_numpy().tolist(),
        lambda frame: frame.to_dict("list"),
        lambda frame: frame.to_records(index=False),
        lambda frame: pl.DataFrame(frame.to_dict("list")),
        lambda frame: pl.DataFrame(frame.astype(str).to_dict("list")),
        lambda frame: pl.DataFrame(frame.astype(str).to_dict("list")).cast(pl.Categorical),
        lambda frame: frame.set_axis(range(4), axis=1),
        lambda frame: frame.set_axis(pd.MultiIndex.from_product([["p", "q"], [1, 2]]), axis=1),
        lambda frame: frame.set_axis(["same"] * len(frame)),
        lambda frame: frame + 10**15,
        lambda frame: frame.astype("uint64") + 2**63,
        lambda frame: frame.map(Decimal),
        lambda frame: frame.apply(pd.to_datetime, unit="D"),
        lambda frame: frame.astype(pd.CategoricalDtype(range(-3, 12))),
        *(
            lambda frame, dtype=dtype: frame.astype(dtype)
            for dtype in ("int8", "uint16", "float16", "float32", "Int64", "Float64", "string")
        ),
    ],
)
def test_kinds_of_table(codes, convert):
    same_fit(ph.homals(convert(codes), **ORDINAL), ph.homals(codes, **ORDINAL))


@pytest.mark.parametrize("missing", [None, pd.NA, pd.NaT])
def test_kinds_of_missing_value(codes, missing):
    column = codes["IQ"].astype(object).to_numpy(copy=True)
    column[::7] = missing
    expected = codes.assign(IQ=codes["IQ"].mask(pd.isna(column)))
    same_fit(ph.homals(codes.assign(IQ=column)), ph.homals(expected))


def test_polars_nulls_and_enums(votes):
    columns = votes.astype(object).where(votes.notna(), None).to_dict("list")
    same_fit(ph.homals(pl.DataFrame(columns)), ph.homals(votes))
    size = pl.Series(["S", "M", "L", "M", "S", "L"], dtype=pl.Enum(["S", "M", "L"]))
    fit = ph.homals(pl.DataFrame({"size": size, "fits": [1, 1, 0, 0, 1, 0]}), ndim=1)
    assert list(fit.catscores["size"].index) == ["S", "M", "L"]


def test_zero_and_the_text_none_are_categories(codes, pupils):
    assert 0 in ph.homals(codes).catscores["IQ"].index
    assert "None" in ph.homals(pupils).catscores["advice"].index


def test_numbers_that_r_writes_alike_are_one_category():
    fit = ph.homals({"a": [0.3, 0.1 + 0.2, 1, 1, 1], "b": [1, "1", 1, 2, 2]}, ndim=1, exact=True)
    assert [len(each) for each in fit.catscores.values()] == [2, 2]


@pytest.mark.parametrize(
    ("written", "as_in_r"),
    [
        ({"sets": 0}, {}),
        ({"rank": 2.0, "ndim": 2.0}, {}),
        ({"sets": [["gender", "IQ"], "advice", (4,)]}, {"sets": [[1, 2], 3, 4]}),
        ({"active": ["gender", "IQ", "advice"]}, {"active": [True, True, True, False]}),
        ({"active": {"SES": False}}, {"active": np.array([1, 1, 1, 0])}),
        ({"rank": {"IQ": 1}}, {"rank": [2, 1, 2, 2]}),
        ({"level": {2: "ordinal"}}, {"level": ["nominal", "ordinal", "nominal", "nominal"]}),
    ],
)
def test_ways_to_write_an_option(codes, written, as_in_r):
    same_fit(ph.homals(codes, **written), ph.homals(codes, **as_in_r))


def test_later_changes_to_the_data_do_not_reach_the_fit(pupils):
    data = pupils.copy()
    fit = ph.homals(data)
    data.iloc[:] = data.iloc[::-1].to_numpy()
    assert fit.dframe.astype(str).equals(pupils.astype(str))
