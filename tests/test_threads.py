"""The package behaves in threads, under limits on them, on a full disk and at Ctrl-C."""

import os
import subprocess
import sys
import threading
import warnings

import numpy as np
import pytest
import scipy.spatial
from threadpoolctl import threadpool_limits

import pyhomals as ph
from pyhomals.core import errors, progress, shell, threads
from pyhomals.proximities.input import conversions
from tests.support import close


def run_script(folder, source):
    (folder / "script.py").write_text(source)
    done = subprocess.run([sys.executable, "script.py"], cwd=folder, capture_output=True, text=True)
    return done.stdout.split(), done.stderr


def test_silence_in_one_thread_leaves_the_filters_and_other_threads_alone():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        before = list(warnings.filters)
        with errors.ignoring(ph.PyhomalsWarning):
            errors.warn("hidden")
            assert warnings.filters == before
            other = threading.Thread(target=errors.warn, args=["shown"])
            other.start()
            other.join()
    assert [str(each.message) for each in caught] == ["shown"]


def test_threads_keep_to_the_users_limits(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(6), raising=False)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    if threads._blas_libraries():
        with threadpool_limits(1):
            assert threads.cores() == 1
    monkeypatch.setattr(threads, "_blas_libraries", list)
    assert threads.cores() == 6
    monkeypatch.setenv("OMP_NUM_THREADS", "3,2")
    assert threads.cores() == 3


def test_a_thread_that_outlives_the_main_one_can_read_and_fit(tmp_path):
    (tmp_path / "data.csv").write_text("a,b\n" + "x,1\ny,2\n" * 5_000)
    output, errors = run_script(
        tmp_path,
        """import threading
import pyhomals as ph

def work():
    threading.main_thread().join()
    import numpy as np
    from pyhomals.core import threads
    threads.cores = lambda most=2: 2
    print(len(ph.read_table("data.csv")))
    points = np.random.default_rng(0).normal(size=(1200, 2))
    print(ph.mds(ph.smacof.dist(points)).stress < 1e-6)

threading.Thread(target=work).start()
""",
    )
    assert output == ["10000", "True"], errors


KERNEL = """import _thread, threading, time
from numba.core import caching, dispatcher
from pyhomals.core.kernels import CachedKernel

def double(x):
    return 2 * x
"""


def test_a_kernel_runs_when_its_cache_cannot_be_written(tmp_path):
    script = """
def full(*_):
    raise OSError(28, "No space left on device")

caching.IndexDataCacheFile.save = full
kernel = CachedKernel(double)
print(kernel(2), kernel(1.5))
"""
    output, errors = run_script(tmp_path, KERNEL + script)
    assert output == ["4", "3.0"], errors


def test_ctrl_c_ends_the_wait_for_a_compilation_and_not_the_compilation(tmp_path):
    script = """
compile_, heard, calls = dispatcher._FunctionCompiler.compile, threading.Event(), []

def interrupted(*arguments):
    calls.append(1)
    if len(calls) == 1:
        _thread.interrupt_main()
        heard.wait(30)
    return compile_(*arguments)

dispatcher._FunctionCompiler.compile = interrupted
kernel = CachedKernel(double)
try:
    kernel(2)
except KeyboardInterrupt:
    heard.set()
    print("stopped")
print(kernel(2), len(calls))
"""
    output, errors = run_script(tmp_path, KERNEL + script)
    assert output == ["stopped", "4", "1"], errors


@pytest.fixture
def bars(monkeypatch):
    """The titles of the bars that open, when every piece of work counts as slow."""
    import tqdm

    titles, real = [], tqdm.tqdm

    def opened(desc, **_):
        titles.append(desc)
        return real(disable=True)

    monkeypatch.setattr(progress, "DELAY_SECONDS", 0)
    monkeypatch.setattr(progress, "_watched", lambda: True)
    monkeypatch.setattr(tqdm, "tqdm", opened)
    return titles


def test_the_many_descents_of_a_search_share_one_bar(bars):
    ph.mds(ph.datasets.load("kinshipdelta"), exact=True, n_init=3)
    assert bars.count("Searching") == 1


@pytest.mark.parametrize("method", ["euclidean", "manhattan", "maximum"])
def test_long_work_on_distances_shows_a_bar(bars, monkeypatch, method):
    monkeypatch.setattr(conversions, "_MOST_TERMS_AT_ONCE", 0)
    points = np.random.default_rng(0).normal(size=(9, 3))
    metric = {"manhattan": "cityblock", "maximum": "chebyshev"}.get(method, method)
    close(ph.smacof.dist(points, method), scipy.spatial.distance.pdist(points, metric))
    assert bars == ["Measuring distances"]


@pytest.mark.parametrize(
    ("text", "quoted"),
    [
        ("q1=9", "q1=9"),
        ("a b", '"a b"'),
        ("$5!", '"$5!"'),
        ('a "b"', '"a ""b"""'),
        ("a\\", '"a\\\\"'),
    ],
)
def test_windows_gets_double_quotes(monkeypatch, text, quoted):
    monkeypatch.setattr(shell, "_ON_WINDOWS", True)
    assert shell.for_shell(text) == quoted
