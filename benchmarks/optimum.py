"""How often the search of exact=True misses the best of 200 random starts. Prints Markdown.

python -m benchmarks.optimum [tuning] [judged]
"""

import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd

import pyhomals as ph
from benchmarks import panel, report

RANDOM_STARTS, ALLOWED = 200, 0.001


def outcome(name: str) -> dict[str, Any]:
    """By how much the search ends above each rival."""
    warnings.simplefilter("ignore")
    problem = panel.problem(name)
    try:
        start = perf_counter()
        found = panel.loss_of(problem.fit())
    except ph.PyhomalsError:
        return {"problem": name}
    row = {"problem": name, "seconds": perf_counter() - start, "loss": found}
    # These starts have a seed of their own, and each runs to its end.
    row["random starts"] = found - panel.loss_of(problem.fit(n_init=RANDOM_STARTS + 1))
    row["R's mode"] = found - panel.loss_of(problem.as_r()) if problem.as_r else np.nan
    row["another function"] = abs(found - panel.loss_of(problem.twin())) if problem.twin else np.nan
    return row


def _half(half: int) -> None:
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        rows = pd.DataFrame(list(pool.map(outcome, panel.names(half)))).set_index("problem")
    rows = rows.dropna(subset="loss")
    report.header("beside", "problems", f"misses above {ALLOWED}", "largest", "which")
    for rival in rows.columns[2:]:
        gaps = rows[rival].dropna()
        missed = ", ".join(f"{name} {gap:.4f}" for name, gap in gaps[gaps > ALLOWED].items())
        report.row(rival, str(len(gaps)), str((gaps > ALLOWED).sum()), f"{gaps.max():.1g}", missed)
    times = rows["seconds"]
    print(f"\nMedian {times.median():.2f} s; longest {times.max():.1f} s ({times.idxmax()}).")


def tuning() -> None:
    _half(0)


def judged() -> None:
    _half(1)


if __name__ == "__main__":
    report.run([tuning, judged], __doc__, "numpy", "scipy", "pandas")
