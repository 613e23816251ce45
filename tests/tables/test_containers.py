"""Each library's container gives the fit of the plain DataFrame, labels and gaps included."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import pyhomals as ph
from pyhomals.estimators import MDS, Homals, Morals
from tests.support import allow_all_warnings, close

pytestmark = allow_all_warnings
KIN = ph.datasets.load("kinshipdelta").astype(float)


def masked(values):
    """With a value under the mask that would spoil any fit."""
    values = np.asarray(values, float)
    return np.ma.masked_array(np.nan_to_num(values, nan=77), np.isnan(values))


CONTAINERS = {
    "nullable": lambda frame: frame.convert_dtypes(),
    "nullable, transposed": lambda frame: frame.T.convert_dtypes().astype(object).T,
    "pandas sparse": lambda frame: frame.astype(pd.SparseDtype(float)),
    "pandas big-endian": lambda frame: pd.DataFrame(frame.to_numpy().astype(">f8")),
    "polars": pl.from_pandas,
    "arrow": lambda frame: pa.table(frame.reset_index(drop=True)),
    "masked": masked,
    "masked integers": lambda frame: masked(frame).astype(int),
    "big-endian": lambda frame: frame.to_numpy().astype(">f8"),
    "scipy sparse": lambda frame: scipy.sparse.csr_array(frame.to_numpy()),
    "xarray": xr.DataArray,
}


@pytest.mark.parametrize("kind", CONTAINERS)
@given(seed=st.integers(0, 10_000))
@settings(max_examples=3)
def test_each_container_gives_the_same_fits(kind, seed):
    random = np.random.default_rng(seed)
    frame = pd.DataFrame(random.integers(0, 4, (20, 4)) * 1.0, columns=list("abcd"))
    frame.iloc[random.choice(20, 3, replace=False), 1] = np.nan
    for fitted in (
        lambda data: ph.homals(data, exact=True).objscores,
        lambda data: ph.princals(data, itmax=3).objectscores,
        lambda data: Homals().fit(data).transform(data),
        ph.smacof.dist,
    ):
        close(fitted(CONTAINERS[kind](frame)), fitted(frame))


@pytest.mark.parametrize("kind", CONTAINERS)
def test_each_container_gives_the_same_map(kind):
    table = KIN.copy()
    table.iloc[0, 1] = table.iloc[1, 0] = np.nan
    close(ph.mds(CONTAINERS[kind](table)).conf, ph.mds(table).conf)
    cases = table.iloc[:6, :4]
    close(MDS(1).fit_transform(CONTAINERS[kind](cases)), MDS(1).fit_transform(cases))


def test_a_masked_weight_or_response_is_missing():
    gas = ph.datasets.load("neumann")
    x, y = gas.iloc[:, :2], gas["density"].mask(np.arange(65) == 3)
    with pytest.raises(ph.PyhomalsError, match="weights must not be missing"):
        ph.homals(x, exact=True, weights=masked(y))
    with pytest.raises(ph.PyhomalsError, match="weights must not be missing"):
        Homals().fit(x, sample_weight=masked(y))
    with pytest.raises(ValueError, match="NaN"):
        Morals().fit(x, masked(y))
    close(ph.morals(x, masked(y), itmax=3).smc, ph.morals(x, y, itmax=3).smc)


def test_xarray_is_matched_by_label():
    def labelled(table):
        return xr.DataArray(table, dims=["one", "other"])

    turned, weights = KIN.iloc[::-1, ::-1], 1 + KIN % 3
    expected = ph.mds(KIN, weightmat=weights)
    close(ph.mds(KIN, weightmat=labelled(weights.iloc[::-1, ::-1])).conf, expected.conf)
    expected = ph.smacof.indscal({"a": KIN, "b": KIN**2}, itmax=5)
    close(ph.smacof.indscal([labelled(KIN), labelled(turned**2)], itmax=5).gspace, expected.gspace)
    stack = xr.concat([labelled(KIN), labelled(KIN**2)], pd.Index(["a", "b"], name="judge"))
    fit = ph.smacof.indscal(stack.transpose("one", "judge", "other"), itmax=5)
    assert list(fit.cweights) == ["a", "b"]
    close(fit.gspace, expected.gspace)
    nails = ph.datasets.load("hartigan")
    counts = pd.Series(np.arange(1.0, 25), nails.index)
    close(
        ph.homals(nails, exact=True, weights=xr.DataArray(counts[::-1])).objscores,
        ph.homals(nails, exact=True, weights=counts).objscores,
    )


def test_a_distance_matrix_of_scikit_bio_keeps_its_labels():
    skbio = pytest.importorskip("skbio")
    fit = ph.mds(skbio.DistanceMatrix(np.ascontiguousarray(KIN), list(KIN.index)))
    pd.testing.assert_frame_equal(fit.conf, ph.mds(KIN).conf)


@pytest.mark.parametrize("function", [ph.homals, ph.princals, ph.mds, ph.unfolding])
def test_what_is_not_taken_is_named(function):
    class Ledger:
        pass

    with pytest.raises(ph.PyhomalsError, match="Ledger"):
        function(Ledger())
