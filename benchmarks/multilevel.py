"""The multilevel models beside a loop of prince fits, in one run. Prints Markdown tables.

python -m benchmarks.multilevel [peer] [growth]
"""

from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd

import pyhomals as ph
from benchmarks import report
from benchmarks.measuring import measure
from benchmarks.tables import Survey

ROWS, CLUSTERS = 25_000, 1_000


def clustered(rows: int, clusters: int, kind: str = "survey") -> tuple[pd.DataFrame, np.ndarray]:
    """10 variables, and clusters whose sizes vary by chance. "noise" has no structure to share."""
    rng = np.random.default_rng(2)
    data = Survey(rows, 10, share_missing=0.05 * (kind == "missing"))()
    return data.apply(rng.permutation) if kind == "noise" else data, rng.integers(
        clusters, size=rows
    )


def ours(function: str, table: tuple[Any, ...], options: dict[str, Any]) -> Callable[[], float]:
    fit, (data, groups) = getattr(ph.multilevel, function), clustered(*table)
    fit(*clustered(200, 2))
    return lambda: fit(data, groups, **options).loss


def prince_loop(table: tuple[Any, ...]) -> Callable[[], float]:
    import prince

    prince.MCA().fit(ph.datasets.load("small"))
    data, groups = clustered(*table)

    def work() -> float:
        fits = (
            len(rows) * prince.MCA(n_components=2, random_state=0).fit(rows).eigenvalues_.sum()
            for _, rows in data.groupby(groups)
        )
        return 2 - float(sum(fits)) / len(data)

    return work


def peer() -> None:
    here = report.present(None if find_spec("prince") else "prince is not installed")
    table = ROWS, CLUSTERS
    report.comparison_header()
    own = measure(ours, "homals", table, {})
    report.against("homals", own, measure(prince_loop, table) if here else None)

    report.header("regression", "time", "memory", "loss", "times homals's")
    for work, kind, options in [
        ("default", "survey", {}),
        ("triangular slopes", "survey", {"slopes": "triangular"}),
        ("two sets", "survey", {"sets": [range(1, 6), range(6, 11)]}),
        ("a design", "survey", {"design": pd.DataFrame({"z": np.sin(np.arange(CLUSTERS))})}),
        ("5% missing", "missing", {}),
        ("independent variables", "noise", {}),
    ]:
        free = measure(ours, "homals", (*table, kind), {})
        found = measure(ours, "regression", (*table, kind), options)
        report.row(work, *report.cells(found), f"{found.seconds / free.seconds:.1f}")


def growth() -> None:
    report.header("rows", "clusters", "homals", "memory", "regression", "memory")
    for table in [(25_000, 1_000), (250_000, 10_000), (100_000, 100), (1_000_000, 100)]:
        found = (measure(ours, function, table, {}) for function in ("homals", "regression"))
        report.row(
            *(f"{n:,}" for n in table), *(cell for each in found for cell in report.cells(each)[:2])
        )


if __name__ == "__main__":
    report.run([peer, growth], __doc__, "numpy", "scipy", "pandas", "prince")
