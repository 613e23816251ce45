"""Each form of the indicator matrix and of its cross-table against dense algebra."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from pyhomals.tables import counting, indicator
from pyhomals.tables.coding import Variable
from pyhomals.tables.indicator import PackedIndicator, SparseIndicator
from tests.support import close

# Sizes at which a pack fills a byte exactly, and at which codes outgrow one.
sizes = st.lists(
    st.sampled_from([2, 3, 5, 15, 16, 127, 128, 255, 256, 300]), min_size=1, max_size=5
)


@pytest.mark.parametrize("form", [PackedIndicator, SparseIndicator])
@given(sizes, st.integers(0, 1000), st.booleans())
def test_products_equal_those_of_the_dense_matrix(form, sizes, seed, weighted):
    rng = np.random.default_rng(seed)
    codes = [rng.integers(-rng.integers(2), size, 400) for size in sizes]
    variables = [
        Variable("v", column.astype(np.min_scalar_type(-size - 1)), pd.RangeIndex(size))
        for column, size in zip(codes, sizes, strict=True)
    ]
    dense = np.hstack([each.codes[:, None] == np.arange(each.size) for each in variables]) * 1.0
    weights = rng.random(400) if weighted else None
    diagonal = np.ones(400) if weights is None else weights
    by_row, by_category = rng.normal(size=(400, 2)), rng.normal(size=(sum(sizes), 2))

    indicator = form(variables)
    close(indicator.expand(by_category), dense @ by_category)
    close(indicator.collect(by_row), dense.T @ by_row)
    close(indicator.counts(weights), diagonal @ dense)
    close(indicator.cross(weights, dense=True), dense.T * diagonal @ dense)
    table = indicator.cross(weights, dense=False)
    assert sparse.issparse(table)
    close(table.toarray(), dense.T * diagonal @ dense)


@given(st.integers(0, 10**6), st.sampled_from([None, 1, 3]))
def test_counting_bits_gives_the_cross_table(seed, kinds):
    rng = np.random.default_rng(seed)
    rows, sizes = int(rng.integers(1, 200)), rng.integers(1, 6, 14)
    codes = [rng.integers(-1, size, rows).astype(np.int8) for size in sizes]
    variables = [Variable(at, own, pd.RangeIndex(sizes[at])) for at, own in enumerate(codes)]
    weights = kinds and 1 / rng.integers(1, kinds + 1, rows)
    dense = np.hstack(
        [own[:, None] == np.arange(size) for own, size in zip(codes, sizes, strict=True)]
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(indicator, "WORK_FOR_BITS", 0)
        patch.setattr(indicator, "PACKING_ROWS", 0.1)
        patch.setattr(indicator, "_CATEGORIES_IN_PACK", 99)
        patch.setattr(indicator, "_joint", None)
        patch.setattr(counting, "_ROWS_AT_A_TIME", 128)
        found = indicator.PackedIndicator(variables).cross(weights, dense=True)
    close(found, dense.T * (1.0 if weights is None else weights) @ dense)
