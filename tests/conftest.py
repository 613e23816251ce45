import os

import pytest
from hypothesis import HealthCheck, settings

from pyhomals import datasets
from r_reference import link

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def require_r():
    """Skips a test whose R package is absent, or fails it if PYHOMALS_REQUIRE_R says so."""

    def require(package, version=None):
        if reason := link.why_unavailable(package, version):
            required = os.environ.get("PYHOMALS_REQUIRE_R", "").split(",")
            (pytest.fail if {"all", package} & set(required) else pytest.skip)(reason)

    return require


@pytest.fixture
def galo():
    return datasets.load("galo")


@pytest.fixture
def pupils(galo):
    """The four columns of galo that describe the pupil."""
    return galo.iloc[:, :4]


@pytest.fixture
def senate():
    return datasets.load("senate")


@pytest.fixture
def votes(senate):
    return senate.iloc[:, 1:]
