import pytest

import pyhomals as ph
from tests.support import quietly


@pytest.fixture(scope="session")
def votes_fit():
    """Missing values, repeated rows, an inactive variable and a category of one object."""
    return quietly(ph.homals, ph.datasets.load("senate"), ndim=3, active={"Party": False})


@pytest.fixture(scope="session")
def pupils_fit():
    return ph.homals(ph.datasets.load("galo").iloc[:, :4], ndim=3, rank=1, exact=True)


@pytest.fixture(scope="session")
def roskam_fit():
    return ph.homals(ph.datasets.load("roskam"), rank=1, level="ordinal")
