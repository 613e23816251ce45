"""What users pickled with a release opens, and does what it did in that release."""

import gzip
import pickle
import subprocess
import sys
from functools import cache
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import pytest

import pyhomals as ph
from pyhomals.moved import MOVED
from pyhomals.r import exchange
from pyhomals.results.base import Result
from pyhomals.results.contract import Fit
from tests.results import stored
from tests.support import allow_all_warnings, close, skip_if

pytestmark = [allow_all_warnings, pytest.mark.filterwarnings("ignore:Trying to unpickle estimator")]
DASK = "2026.11"


def records(name):
    return pickle.loads(gzip.decompress(Path(__file__).with_name(f"{name}.pickle.gz").read_bytes()))


# By the name of the example and the format. The names of Dask fits end in "lazy".
RECORDS = {
    f"{name} {number}{ending}": own
    for file, number, ending in [
        ("format-2", 2, ""),
        ("format-2-dask", 2, " lazy"),
        ("format-3", 3, ""),
        ("format-3-maps", 3, ""),
        ("format-3-dask", 3, " lazy"),
    ]
    for name, own in records(file).items()
}
each_format = pytest.mark.parametrize("number", [2, 3])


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
        if (name, what) == ("princals passive 2", "summary"):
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


@each_format
@pytest.mark.parametrize(
    "name", ["princals", "morals", "splines", "smacofHO", "smacofHC", "smacofHS"]
)
def test_it_knows_its_call_of_r(name, number):
    call = exchange.call_of(opened(f"{name} {number}")[0])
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


@each_format
@pytest.mark.parametrize("name", ["morals exact", "smacofHO exact", "princals passive", "voronoi"])
def test_it_knows_that_r_has_no_such_fit(name, number):
    with pytest.raises(ph.PyhomalsError, match="R has no"):
        exchange.call_of(opened(f"{name} {number}")[0])


@pytest.mark.parametrize(
    ("name", "function", "expected", "seed"),
    [
        ("mds ordinal", "mds", {"type": "ordinal", "ties": "secondary", "itmax": 7}, None),
        ("mds random", "mds", {"ndim": 3, "type": "mspline", "init": "random", "eps": 1e-4}, 4),
        ("sphere", "smacofSphere", {"penalty": 50, "itmax": 9}, None),
        ("constrained", "smacofConstraint", {"constraint.type": "ordinal"}, 1),
        ("indscal", "indscal", {"itmax": 9}, None),
        ("unfolding", "unfolding", {"omega": 2, "circle": "column"}, None),
        ("permtest", "permtest", {"nrep": 4, "verbose": False}, 1),
    ],
)
def test_a_map_knows_its_call_of_r(name, function, expected, seed, monkeypatch):
    # A fit among the arguments would be made an R object, which needs R.
    monkeypatch.setattr("pyhomals.r.proximities.to_r", lambda fit: fit)
    call = exchange.call_of(opened(f"{name} 3")[0])
    assert (call.name, call.seed) == (function, seed)
    assert {key: call.arguments[key] for key in expected} == expected


@pytest.mark.parametrize(
    "name", ["mds", "mds ordinal", "mds random", "sphere", "constrained", "unfolding by row"]
)
def test_a_map_is_permuted_as_a_new_one_is(name):
    old, new = opened(f"{name} 3")[0], new_maps()[name][0]
    tests = [ph.smacof.permtest(own, nrep=2, verbose=False, seed=1) for own in (old, new)]
    close(tests[0].stressvec, tests[1].stressvec)


@cache
def new_maps():
    return stored.maps()


@pytest.mark.parametrize("name", [name for name in RECORDS if name.endswith(" 3")])
def test_it_has_its_findings_and_its_report(name, tmp_path, monkeypatch):
    monkeypatch.setattr("pyhomals.report.sections.Sections._plot", lambda *_: "")
    example = opened(name)[0]
    if isinstance(example, Fit):
        example.report(tmp_path / "fit.html")
        page = (tmp_path / "fit.html").read_text(encoding="utf-8")
        assert "fit = ph." in page
        assert page.count("<li><strong>") == len(example.findings)


@each_format
@pytest.mark.parametrize("name", ["homals exact", "princals", "princals passive", "gifi.homals"])
def test_it_is_resampled(name, number):
    fit = opened(f"{name} {number}")[0]
    close(ph.bootstrap(fit, 2, 0).eigenvalues["estimate"], ph.variance(fit)["eigenvalue"][:2])


def test_it_opens_in_a_process_that_has_imported_nothing():
    script = "import pickle, sys; print(pickle.loads(sys.stdin.buffer.read())[0].ntel)"
    ran = subprocess.run(
        [sys.executable, "-c", script],
        input=RECORDS["morals 2"][0],
        capture_output=True,
        check=True,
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

    newest = records("format-3") | records("format-3-maps")
    examples = {type(pickle.loads(own[0])[0]).__name__ for own in newest.values()}
    leaves = {
        each.__name__
        for each in kinds(Result)
        if not each.__subclasses__() and each.__module__.startswith("pyhomals")
    }
    # The one is a fit of Dask data, and the other a part of a constrained fit.
    assert leaves - examples <= {"StreamedResult", "FittedVariable"}
    assert examples >= set(ph.estimators.__all__)
