"""The Gifi functions and the spline program beside R's, in one run. Prints Markdown tables.

python -m benchmarks.gifi [categories] [paper] [continuous] [basis]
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


def _beside_r(work: str, *task: Any) -> None:
    here = report.present(apart(link.why_unavailable, "Gifi"))
    report.against(work, measure(ours, *task), measure(r_gifi, *task) if here else None)


def categories() -> None:
    report.comparison_header()
    for function in ("princals", "homals"):
        _beside_r(f"{function}, 100,000 rows", function, Survey(100_000), {})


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
    _beside_r(f"{PEER_ROWS} rows", "princals", Measurements(PEER_ROWS), SPLINES)
    report.header("work", "default", "memory", "loss", "exact", "memory", "loss")
    works = [(f"{rows:,} rows", Measurements(rows), SPLINES) for rows in (10_000, 100_000)]
    gaps = Survey(100_000, share_missing=0.05)
    works.append(("100,000 rows of categories, 5% missing, multiple", gaps, {"missing": "m"}))
    for work, data, arguments in works:
        both = (measure(ours, "princals", data, arguments | mode) for mode in ({}, {"exact": True}))
        report.row(work, *(cell for found in both for cell in report.cells(found)))


def exact_splines(function: str, rows: int) -> Callable[[], float]:
    data, fit = Measurements(rows)(), getattr(ph.gifi, function)
    works = {
        "morals": lambda: fit(data.iloc[:, 1:], data.iloc[:, 0], exact=True),
        "canals": lambda: fit(data.iloc[:, :5], data.iloc[:, 5:]),
        "criminals": lambda: fit(data.iloc[:, 1:], groups),
        "princals": lambda: fit(data, knots=ph.gifi.knotsGifi(data), degrees=2, exact=True),
    }
    groups = pd.qcut(data.iloc[:, 0], 4, labels=False)
    return lambda: works[function]().f


def crossed_basis(rows: int) -> Callable[[], float]:
    from sklearn.preprocessing import SplineTransformer

    data, splines = Measurements(rows)(), SplineTransformer(5, 2, knots="quantile")
    return lambda: float(((basis := splines.fit_transform(data)).T @ basis)[0, 0])


def basis() -> None:
    sizes = (50_000, 500_000)
    report.header(
        "function",
        *(
            f"{rows:,} rows: {each}"
            for rows in sizes
            for each in ("time", "memory", "times the basis")
        ),
    )
    peers = [measure(crossed_basis, rows) for rows in sizes]
    report.row("the basis", *(cell for peer in peers for cell in (*report.cells(peer)[:2], "1")))
    for function in ("morals", "canals", "criminals", "princals"):
        cells = []
        for rows, peer in zip(sizes, peers, strict=True):
            own = measure(exact_splines, function, rows)
            cells += [*report.cells(own)[:2], f"{own.seconds / peer.seconds:.1f}"]
        report.row(f"`{function}`", *cells)


if __name__ == "__main__":
    report.run([categories, paper, continuous, basis], __doc__, "numpy", "scipy", "pandas")
