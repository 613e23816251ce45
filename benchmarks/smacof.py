"""smacof beside R's scripts, in one run. Prints Markdown tables.

python -m benchmarks.smacof [manual] [first_call] [rows] [clear_hits] [merging]
"""

import os
import subprocess
import sys
import warnings
from collections.abc import Callable
from functools import partial
from tempfile import TemporaryDirectory
from time import perf_counter

import pandas as pd

import pyhomals as ph
from benchmarks import panel, report
from benchmarks.measuring import apart, measure
from benchmarks.tables import Survey
from r_reference.case import Case, table, why_no_table
from r_reference.categorical import CASES, case_of

_CASES = {case.name.removeprefix("smacof-"): case for case in CASES}
_FITS = {
    "smacofHO, 20 iterations": ("smacofHO", {"itmax": 20, "verbose": False}),
    "smacofHS, 20 iterations": ("smacofHS", {"itmax": 20, "verbose": False, "exact": True}),
    "smacofHC, 2 iterations": ("smacofHC", {"itpar": {"itmax": 2, "verbose": False}}),
    "voronoi": ("voronoi", {}),
}


def our_case(case: Case) -> Callable[[], float]:
    fit = case.original.prepare(case)
    fit()
    return lambda: fit().stress


def our_survey(work: str, n_rows: int) -> Callable[[], float]:
    name, arguments = _FITS[work]
    fit, data = partial(getattr(ph.smacof, name), **arguments), Survey(n_rows)()
    fit(data.iloc[:100])
    return lambda: fit(data).stress


def seconds_of_first_call(cache: str) -> float:
    """A whole new process: starting Python, the imports, compiling or loading, and a small fit."""
    script = "import pyhomals as ph; ph.smacof.smacofHO(ph.datasets.load('small'))"
    environment, start = {**os.environ, "NUMBA_CACHE_DIR": cache}, perf_counter()
    subprocess.run([sys.executable, "-c", script], env=environment, check=True, capture_output=True)
    return perf_counter() - start


def manual() -> None:
    here = report.present(apart(CASES[0].why_unavailable))
    report.comparison_header()
    for work, case in {
        "cetacea": _CASES["HO-cetacea-end"],
        "senate votes": _CASES["HO-votes-end"],
        "galo, 200 iterations": case_of("HO-galo4", 200, {}),
    }.items():
        if report.present(case.why_no_data()):
            own = measure(our_case, case)
            report.against(work, own, measure(Case.prepared_in_r, case) if here else None)


def first_call() -> None:
    report.header("first call in a process", "time")
    with TemporaryDirectory() as cache:
        for work in ("with an empty cache", "with the kernels on disk"):
            report.row(work, f"{seconds_of_first_call(cache):.1f} s")


def rows() -> None:
    sizes = [10_000, 100_000]
    report.header(
        "work", *(f"{size:,} rows: {what}" for size in sizes for what in ("time", "memory"))
    )
    for work in _FITS:
        found = (measure(our_survey, work, size) for size in sizes)
        report.row(work, *(cell for each in found for cell in report.cells(each)[:2]))


def clear_hits() -> None:
    warnings.simplefilter("ignore")
    fits = (
        ph.smacof.smacofHomogeneityHO,
        partial(ph.smacof.smacofHO, verbose=False),
        ph.smacof.voronoi,
    )
    report.header("data", "answers", "homogeneity", "smacofHO", "voronoi")
    for name in ("cetacea", "votes", "galo4"):
        if report.present(why_no_table(name)):
            data = table(name)
            counts = data.count().sum(), *(fit(data).clear_hits.sum() for fit in fits)
            report.row(name, *(f"{count:,}" for count in counts))


def merging() -> None:
    """On the real tables of the panel, but for galo, with numbers cut at their quartiles."""
    warnings.simplefilter("ignore")
    tables = []
    for name in (name for name in [*panel.SHIPPED, *panel.IN_R] if name != "galo4"):
        cut = partial(pd.qcut, q=4, labels=False, duplicates="drop")
        data = panel.numbers(name).apply(
            lambda each, cut=cut: cut(each) if each.nunique() > 9 else each
        )
        tables.append(data.loc[:, data.nunique() > 1])
    answers = sum(data.count().sum() for data in tables)
    report.header("fit", "tables", "with merged categories", "clear hits")
    for name in ("smacofHO", "voronoi"):
        fits = [getattr(ph.smacof, name)(data, verbose=False) for data in tables]
        share = sum(fit.clear_hits.sum() for fit in fits) / answers
        report.row(
            f"`{name}`", str(len(fits)), str(sum(bool(fit.merged) for fit in fits)), f"{share:.0%}"
        )


if __name__ == "__main__":
    report.run([manual, first_call, rows, clear_hits, merging], __doc__, "numpy", "scipy", "numba")
