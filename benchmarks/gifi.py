"""The Gifi functions and the spline program beside R's, in one run. Prints Markdown tables.

python -m benchmarks.gifi [categories] [paper] [continuous]
"""

from collections.abc import Callable
from typing import Any

import pandas as pd

import pyhomals as ph
from benchmarks import report
from benchmarks.measuring import apart, measure, measure_in_turns
from benchmarks.tables import Measurements, Survey
from r_reference import gifi, link, splines
from r_reference.case import Case

MakeData = Callable[[], pd.DataFrame]
SPLINES = {"knots": "Q", "degrees": 2, "ordinal": True}
# R's time grows with the square of the rows of a continuous variable, so it runs on this many.
PEER_ROWS = 300


def ours(function: str, make_data: MakeData, arguments: dict[str, Any]) -> Callable[[], float]:
    ph.gifi.morals([1, 2, 3, 5, 8], [1, 3, 2, 5, 4])
    data = make_data()
    return lambda: gifi.fit(function, data, arguments).f


def r_gifi(function: str, make_data: MakeData, arguments: dict[str, Any]) -> Callable[[], float]:
    return Case("", gifi.ORIGINAL, function, make_data, arguments).prepared_in_r()


def our_program(case: Case) -> Callable[[], float]:
    fit = case.original.prepare(case)
    fit()
    return lambda: fit().f


def _beside_r(work: str, target: int, *task: Any) -> None:
    here = report.present(apart(link.why_unavailable, "Gifi"))
    report.against(work, measure(ours, *task), measure(r_gifi, *task) if here else None, target)


def categories() -> None:
    report.comparison_header()
    for function in ("princals", "homals"):
        _beside_r(f"{function}, 100,000 rows", 50, function, Survey(100_000), {})


def paper() -> None:
    here = report.present(apart(splines.PAPER[0].why_unavailable))
    report.comparison_header()
    for case in splines.PAPER:
        if here:
            own, peer = measure_in_turns(our_program, Case.prepared_in_r, case)
        else:
            own, peer = measure(our_program, case), None
        report.against(case.name.removeprefix("splines-"), own, peer)


def continuous() -> None:
    report.comparison_header()
    _beside_r(f"{PEER_ROWS} rows", 10, "princals", Measurements(PEER_ROWS), SPLINES)
    report.header("work", "default", "memory", "loss", "exact", "memory", "loss")
    works = [(f"{rows:,} rows", Measurements(rows), SPLINES) for rows in (10_000, 100_000)]
    gaps = Survey(100_000, share_missing=0.05)
    works.append(("100,000 rows of categories, 5% missing, multiple", gaps, {"missing": "m"}))
    for work, data, arguments in works:
        both = (measure(ours, "princals", data, arguments | mode) for mode in ({}, {"exact": True}))
        report.row(work, *(cell for found in both for cell in report.cells(found)))


if __name__ == "__main__":
    report.run([categories, paper, continuous], __doc__, "numpy", "scipy", "pandas")
