"""How often an exact map misses the lowest stress of an independent optimiser. Prints Markdown.

python -m benchmarks.map_search [tuning] [judged]

It needs R with the packages smacof and MASS, for their tables.
"""

import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd

import pyhomals as ph
from benchmarks import map_panel, map_rival, report
from benchmarks.map_panel import MapProblem

OTHER_ORDERS = 2
# A miss is this share of the stress, and more than the rest that a stress of 0 leaves.
ALLOWED, REST = 0.003, 1e-4


def fitted(problem: MapProblem) -> Any:
    return getattr(ph.smacof, problem.function)(**problem.arguments(), exact=True)


def first_points(fit: Any, function: str) -> np.ndarray:
    """As the rival has them: those of the first source, or the rows' above the columns'."""
    if function == "unfolding":
        return np.vstack([fit.conf_row, fit.conf_col])
    return np.asarray(fit.conf[0] if function == "smacofIndDiff" else fit.conf)


def outcome(problem: MapProblem) -> dict[str, Any]:
    warnings.simplefilter("ignore")
    start = perf_counter()
    fit = fitted(problem)
    seconds = perf_counter() - start
    others = [fitted(problem.reordered(seed)).stress for seed in range(OTHER_ORDERS)]
    rival = map_rival.lowest_stress(problem)
    source, points = map_rival.sources_of(problem)[0], first_points(fit, problem.function)
    return {
        "function": problem.function,
        "seconds": seconds,
        "miss": fit.stress > min(rival, *others) * (1 + ALLOWED) + REST,
        "lower": rival > fit.stress * (1 + ALLOWED) + REST,
        "order": np.ptp([fit.stress, *others]) > REST,
        "degenerate": np.isfinite(rival) and not source.is_sound(points),
        "excess": fit.stress / max(min(rival, *others), REST) - 1,
    }


def _half(half: int) -> None:
    names = map_panel.names(half)
    problems = [map_panel.problem(name) for name in names]
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        rows = pd.DataFrame(list(pool.map(outcome, problems)), names)
    counted = ["miss", "lower", "order", "degenerate"]
    report.header(
        "function",
        "problems",
        "misses",
        "rival misses",
        "order matters",
        "degenerate beside a sound rival",
        "median time",
    )
    for function, own in [*rows.groupby("function", sort=False), ("all", rows)]:
        counts = [str(own[column].sum()) for column in counted]
        report.row(function, str(len(own)), *counts, f"{own['seconds'].median():.2f} s")
    print(f"\nThe largest excess is {rows['excess'].max():.2%} ({rows['excess'].idxmax()}).")
    for column in ("miss", "order", "degenerate"):
        print(f"{column}: {', '.join(rows.index[rows[column]]) or 'none'}")


def tuning() -> None:
    _half(0)


def judged() -> None:
    _half(1)


if __name__ == "__main__":
    report.run([tuning, judged], __doc__, "numpy", "scipy")
