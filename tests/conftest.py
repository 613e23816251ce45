import gc
import os
import shlex

import pytest
from hypothesis import HealthCheck, settings

import pyhomals as ph
from pyhomals import datasets
from pyhomals.cli import main
from pyhomals.scaling.problem import Problem
from r_reference import link
from tests.support import quietly

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The longest test goes first, so that a parallel run does not end by waiting for it."""
    items.sort(key=lambda item: item.path.name != "test_gallery.py")


def pytest_collection_finish():
    """The modules and the tests live to the end, so the garbage collector need not visit them."""
    gc.freeze()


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


@pytest.fixture
def run(capsys):
    """Runs a line of the command, and gives its status, output and errors."""
    return lambda line: (main(shlex.split(line)), *capsys.readouterr())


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


@pytest.fixture
def rises(monkeypatch):
    """What each step of the search adds to the loss, from wherever the constraints hold."""
    found, step = [], Problem.step

    def watched(problem, z):
        z = problem.allowed(z, z, problem.whole)
        found.extend(problem.losses(after := step(problem, z)) - problem.losses(z))
        return after

    monkeypatch.setattr(Problem, "step", watched)
    return found
