"""The bootstrap's speed beside R's fits, and its coverage. Prints Markdown tables.

python -m benchmarks.resampling [speed] [coverage]
"""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from multiprocessing import get_context
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import orthogonal_procrustes

import pyhomals as ph
from benchmarks import report
from benchmarks.measuring import apart, measure
from benchmarks.tables import Survey
from r_reference import link

SAMPLES, ROWS, RESAMPLES = 200, 500, 400
MODELS: dict[str, Callable[[pd.DataFrame], Any]] = {
    "homals": lambda data: ph.homals(data, exact=True),
    "princals": lambda data: ph.gifi.princals(data, exact=True),
}


def ours(model: str) -> Callable[[], float]:
    fit = MODELS[model](ph.datasets.load("galo").iloc[:, :4])
    return lambda: ph.bootstrap(fit, 1000, seed=1).n


def five_in_r(model: str) -> Callable[[], float]:
    galo, function = ph.datasets.load("galo").iloc[:, :4], getattr(ph.r, model)
    function(galo)
    return lambda: len([function(galo) for _ in range(5)])


def speed() -> None:
    report.header("galo", "1,000 resamples", "five fits in R", "ratio", "target")
    for model, package in {"homals": "homals", "princals": "Gifi"}.items():
        own = measure(ours, model)
        if report.present(apart(link.why_unavailable, package)):
            peer = measure(five_in_r, model)
            times = (report.cells(each)[0] for each in (own, peer))
            report.row(f"`{model}`", *times, f"{own.seconds / peer.seconds:.2f}", "under 1")


@cache
def population(model: str) -> tuple[pd.DataFrame, Any]:
    rows = Survey(200_000, 8)()
    return rows, MODELS[model](rows)


def covered(model: str, resamples: int, seed: int) -> dict[str, float]:
    """The shares of one sample's 95% regions that hold the population's values.

    Those are first rotated to the sample's axes, as the resamples are.
    """
    rows, truth = population(model)
    sample = rows.sample(ROWS, replace=True, random_state=seed)
    fit = MODELS[model](sample)
    found = ph.bootstrap(fit, resamples, seed)
    turn = orthogonal_procrustes(truth.project(sample), fit.project(sample))[0]
    if model == "homals":
        points = [own.to_numpy() @ turn for own in truth.catscores.values()]
        shares = (column.value_counts(normalize=True).sort_index() for _, column in rows.items())
        loadings = np.sqrt([share @ own**2 for share, own in zip(shares, points, strict=True)])
    else:
        points = [
            own.to_numpy() @ turn * len(rows) ** 0.5 for own in truth.quantifications.values()
        ]
        loadings = truth.loadings.to_numpy() @ turn
    true = {
        "eigenvalues": ph.variance(truth)["eigenvalue"].to_numpy()[:-1],
        "loadings": loadings,
        "categories": np.vstack(points),
    }
    hits = {}
    for name, values in true.items():
        table = found[name]
        hits[name] = (
            (table["lower"] <= values.ravel()) & (values.ravel() <= table["upper"])
        ).mean()
    for name in ("loadings", "categories"):
        x, y, major, minor, angle = found.ellipses(name).to_numpy().T
        offsets = (true[name] @ [1, 1j] - x - 1j * y) * np.exp(-1j * np.radians(angle))
        hits[f"ellipses of {name}"] = (
            np.hypot(offsets.real / major, offsets.imag / minor) <= 1
        ).mean()
    return hits


def coverage() -> None:
    tables = {}
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for model in MODELS:
            hits = pool.map(partial(covered, model, RESAMPLES), range(1000, 1000 + SAMPLES))
            tables[model] = pd.DataFrame(list(hits))
    report.header("model", *tables["homals"].columns)
    for model, table in tables.items():
        pairs = zip(100 * table.mean(), 100 * table.sem(), strict=True)
        report.row(f"`{model}`", *(f"{mean:.1f}% ± {error:.1f}" for mean, error in pairs))


if __name__ == "__main__":
    report.run([speed, coverage], __doc__, "numpy", "scipy", "pandas")
