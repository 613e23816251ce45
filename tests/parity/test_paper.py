"""The numbers printed in de Leeuw and Mair (2009), section 4."""

import pytest

import pyhomals as ph
from tests.support import allow_r_defects

pytestmark = allow_r_defects
both_versions = pytest.mark.parametrize("r_version", ["1.0-11", "1.0-0"])


@both_versions
def test_party_table(senate, r_version):
    fit = ph.homals(senate, active=[False] + [True] * 20, ndim=3, r_version=r_version)
    table = ph.predict(fit)["cl.table"]["Party"]
    assert list(table.index) == list(table.columns) == ["(D)", "(I)", "(R)"]
    assert table.to_numpy().tolist() == [[49, 1, 0], [0, 1, 0], [0, 9, 40]]


def test_galo_rates(galo):
    fit = ph.homals(galo, active=[True] * 4 + [False], sets=[[1, 2, 4], 3, 5], r_version="1.0-0")
    assert ph.predict(fit).cr_vec.round(4).tolist() == [0.6318, 0.6054, 0.7969, 0.3705, 0.0171]


@both_versions
def test_every_iris_is_classified(r_version):
    fit = ph.homals(
        ph.datasets.load("iris"),
        sets=[range(1, 5), 5],
        level=["polynomial"] * 4 + ["nominal"],
        rank=2,
        itermax=2000,
        r_version=r_version,
    )
    assert ph.predict(fit).cr_vec["Species"] == 1
