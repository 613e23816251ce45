"""homals beside R's homals and prince, in one run. Prints Markdown tables.

python -m benchmarks.homals [large] [paper] [more] [wide]
"""

from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from typing import Any

import pandas as pd

import pyhomals as ph
from benchmarks import report
from benchmarks.measuring import Measurement, apart, measure
from benchmarks.tables import Survey
from r_reference import link
from r_reference.case import Case
from r_reference.classic import ORIGINAL, PAPER

MakeData = Callable[[], pd.DataFrame]
MILLION = Survey(1_000_000)
EXACT = {"exact": True}
ORDINAL = {"level": "ordinal", "rank": 1}

MORE: list[tuple[str, Survey, dict[str, Any]]] = [
    ("10,000,000 rows", Survey(10_000_000), {}),
    ("1,000,000 rows, 10% missing", Survey(1_000_000, share_missing=0.1), {}),
    ("1,000,000 rows, ordinal, rank 1", MILLION, ORDINAL),
    ("1,000,000 rows, one variable of 5,000 categories", Survey(10**6, first_categories=5000), {}),
    ("1,000,000 rows, Categorical columns", Survey(1_000_000, dtype="category"), {}),
    ("1,000,000 rows, text columns", Survey(1_000_000, dtype="str"), {}),
]


def ours(make_data: MakeData, arguments: dict[str, Any]) -> Callable[[], float]:
    # A small fit first, here and for the peers, so that imports are not counted.
    ph.homals(ph.datasets.load("galo"), level="ordinal")
    data = make_data()
    return lambda: ph.homals(data, **arguments).loss


def r_homals(make_data: MakeData, arguments: dict[str, Any]) -> Callable[[], float]:
    Case("", ORIGINAL, "homals", "small", {}).prepared_in_r()()
    return Case("", ORIGINAL, "homals", make_data, arguments).prepared_in_r()


def prince_mca(make_data: MakeData, _: dict[str, Any]) -> Callable[[], float]:
    import prince

    prince.MCA().fit(ph.datasets.load("small"))
    data = make_data()
    return lambda: (
        2 - float(prince.MCA(n_components=2, random_state=0).fit(data).eigenvalues_.sum())
    )


@cache
def _peer_is_here(peer: Any) -> bool:
    if peer is prince_mca:
        reason = None if find_spec("prince") else "prince is not installed"
    else:
        reason = apart(link.why_unavailable, "homals", "1.0-11")
    return report.present(reason)


def _peer(peer: Any, make_data: MakeData, arguments: dict[str, Any]) -> Measurement | None:
    return measure(peer, make_data, arguments) if _peer_is_here(peer) else None


def large() -> None:
    report.comparison_header()
    data = Survey(100_000)
    report.against("100,000 rows, beside R", measure(ours, data, {}), _peer(r_homals, data, {}))
    prince = _peer(prince_mca, MILLION, {})
    report.against("1,000,000 rows, exact, beside prince", measure(ours, MILLION, EXACT), prince)
    report.against("1,000,000 rows, default, beside prince", measure(ours, MILLION, {}), prince)


def paper() -> None:
    report.comparison_header()
    for case in PAPER:
        work = case.data, case.arguments
        report.against(
            case.name.replace("-paper", ""), measure(ours, *work), _peer(r_homals, *work)
        )


def more() -> None:
    report.header("work", "default", "memory", "loss", "exact", "memory", "loss")
    for work, data, arguments in MORE:
        default, exact = (measure(ours, data, arguments | mode) for mode in ({}, EXACT))
        report.row(work, *report.cells(default), *report.cells(exact))


def summing_pass(make_data: MakeData) -> Callable[[], float]:
    data = make_data()
    return lambda: float(sum(column.to_numpy().sum() for _, column in data.items()))


def ours_again(make_data: MakeData, arguments: dict[str, Any]) -> Callable[[], float]:
    """After a first fit, which loads the compiled counting."""
    (work := ours(make_data, arguments))()
    return work


def wide() -> None:
    data = Survey(100_000, variables=500)
    one_pass = measure(summing_pass, data)
    report.header("work", "time", "memory", "times the pass")
    report.row("summing every column", *report.cells(one_pass)[:2], "1")
    for work, mode in {"default": {}, "exact": EXACT}.items():
        own = measure(ours_again, data, mode)
        report.row(work, *report.cells(own)[:2], f"{own.seconds / one_pass.seconds:.0f}")


if __name__ == "__main__":
    report.run([large, paper, more, wide], __doc__, "numpy", "scipy", "pandas", "prince")
