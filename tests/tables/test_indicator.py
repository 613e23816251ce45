"""Each form of the indicator matrix and of its cross-table against dense algebra."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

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
