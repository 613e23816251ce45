"""What users pickled with a release opens, and does what it did in that release."""

import gzip
import pickle
import subprocess
import sys
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import pytest

import pyhomals as ph
from pyhomals.moved import MOVED
from pyhomals.proximities.records import Mirrored
from pyhomals.r import exchange
from pyhomals.results.base import Result
from tests.results import stored
from tests.support import allow_all_warnings, close, skip_if

pytestmark = [allow_all_warnings, pytest.mark.filterwarnings("ignore:Trying to unpickle estimator")]
DASK = "2026.11"


def records(name):
    return pickle.loads(gzip.decompress(Path(__file__).with_name(f"{name}.pickle.gz").read_bytes()))


RECORDS = records("format-2") | {
    f"{name} lazy": own for name, own in records("format-2-dask").items()
}


def opened(name):
    skip_if(
        name.endswith("lazy") and not version("dask").startswith(DASK) and f"Stored by Dask {DASK}"
    )
    return pickle.loads(RECORDS[name][0])


@pytest.mark.parametrize("saved_again", [False, True])
@pytest.mark.parametrize("name", RECORDS)
def test_it_prints_holds_and_projects_what_it_did(name, saved_again):
    example = pickle.loads(pickle.dumps(opened(name))) if saved_again else opened(name)
    found = stored.behaviour(*example)
    for what, expected in RECORDS[name][1].items():
        if (name, what) == ("princals passive", "summary"):
            # Its shares of the variance were wrong.
            assert found[what].partition("\nVAF")[0] == expected.partition("\nVAF")[0]
        elif isinstance(expected, str):
            assert found[what] == expected, what
        else:
            close(found[what], expected, 1e-8)


@pytest.mark.parametrize("name", RECORDS)
def test_it_plots(name):
    example = opened(name)[0]
    example = getattr(example, "result_", example)
    if hasattr(example, "plot"):
        assert ph.plot(example).axes[0].has_data()


@pytest.mark.parametrize(
    "name", ["princals", "morals", "splines", "smacofHO", "smacofHC", "smacofHS"]
)
def test_it_knows_its_call_of_r(name):
    call = exchange.call_of(opened(name)[0])
    expected = {
        "princals": {"itmax": 7, "eps": 1e-9},
        "morals": {"itmax": 8, "xdegrees": (1, 2, 1)},
        "splines": {"itmax": 9, "seed": 5},
        "smacofHO": {"itmax": 4, "keps": 1e-6, "xitmax": 50, "xnorm": 0},
        "smacofHC": {"itpar": {"itmax": 4, "eps": 1e-10, "verbose": False}, "xnorm": True},
        "smacofHS": {"jitmax": 9, "keps": 1e-10},
    }[name]
    assert {key: call.arguments[key] for key in expected} == expected
    assert call.seed == {"smacofHC": 3, "smacofHS": 7}.get(name)
    assert name != "smacofHO" or call.arguments["yform"].tolist() == [1, 1, 1]


@pytest.mark.parametrize("name", ["morals exact", "smacofHO exact", "princals passive", "voronoi"])
def test_it_knows_that_r_has_no_such_fit(name):
    with pytest.raises(ph.PyhomalsError, match="R has no"):
        exchange.call_of(opened(name)[0])


@pytest.mark.parametrize("name", ["homals exact", "princals", "princals passive", "gifi.homals"])
def test_it_is_resampled(name):
    fit = opened(name)[0]
    close(ph.bootstrap(fit, 2, 0).eigenvalues["estimate"], ph.variance(fit)["eigenvalue"][:2])


def test_it_opens_in_a_process_that_has_imported_nothing():
    script = "import pickle, sys; print(pickle.loads(sys.stdin.buffer.read())[0].ntel)"
    ran = subprocess.run(
        [sys.executable, "-c", script], input=RECORDS["morals"][0], capture_output=True, check=True
    )
    assert int(ran.stdout) == 8


def test_every_moved_name_leads_to_its_class():
    for old, new in MOVED.items():
        module, _, name = f"pyhomals.{old}".rpartition(".")
        found = getattr(import_module(module), name)
        assert f"{found.__module__}.{found.__name__}" == f"pyhomals.{new}"


def test_there_is_an_example_of_every_released_class():
    def kinds(base):
        return {base} | {kind for each in base.__subclasses__() for kind in kinds(each)}

    examples = {type(pickle.loads(own[0])[0]).__name__ for own in records("format-2").values()}
    leaves = {
        each.__name__
        for each in kinds(Result)
        if not each.__subclasses__()
        and each.__module__.startswith("pyhomals")
        and not issubclass(each, Mirrored)
    }
    assert leaves - examples <= {"StreamedResult"}
    assert examples >= set(ph.estimators.__all__) - {"MDS"}
