"""The level of `permtest` and the coverage of `bootmds` for exact maps. Prints Markdown.

python -m benchmarks.map_inference [level] [coverage]
"""

import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import product
from multiprocessing import get_context
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

import pyhomals as ph
from benchmarks import report
from pyhomals.r import session
from pyhomals.rcompat.values import as_pandas

TABLES, SAMPLES, ROWS = 200, 40, 200
_POPULATION = 100_000
# The 95% point of a chi-square with two degrees of freedom.
_INSIDE = 5.991


def map_of(answers: np.ndarray, kind: str, exact: bool = True) -> Any:
    return ph.mds(ph.smacof.sim2diss(pd.DataFrame(answers).corr()), type=kind, exact=exact)


def in_parallel(work: Callable[..., Any], cases: list[tuple[Any, ...]]) -> list[Any]:
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        return list(pool.map(work, *zip(*cases, strict=True)))


def rejected(items: int, gaps: float, exact: bool) -> float:
    """The share of tables of independent items whose p-value is 0.05 or less."""
    warnings.simplefilter("ignore")
    random, count = np.random.default_rng(items), 0
    for seed in range(TABLES):
        answers = random.integers(1, 6, (100, items)).astype(float)
        answers[random.random(answers.shape) < gaps] = np.nan
        fit = map_of(answers, "ratio", exact=False)
        test = ph.smacof.permtest(fit, answers, nrep=39, verbose=False, seed=seed, exact=exact)
        count += test.pval <= 0.05
    return count / TABLES


def level() -> None:
    cases = list(product((10, 25), (0.0, 0.05), (False, True)))
    shares = in_parallel(rejected, cases)
    report.header("independent items", "gaps", "rejected in R's mode", "exact")
    for at in range(0, len(cases), 2):
        items, gaps, _ = cases[at]
        report.row(str(items), f"{gaps:.0%}", *(f"{own:.1%}" for own in shares[at : at + 2]))


def _normal(correlations: np.ndarray) -> np.ndarray:
    np.fill_diagonal(correlations, 1)
    centre = np.zeros(len(correlations))
    return np.random.default_rng(1).multivariate_normal(centre, correlations, _POPULATION)


def _circle() -> np.ndarray:
    angles = 2 * np.pi * np.arange(10) / 10
    return _normal(0.5 * np.cos(angles[:, None] - angles))


def _plane() -> np.ndarray:
    points = np.random.default_rng(7).uniform(-1, 1, (15, 2))
    return _normal(0.8 * np.exp(-(cdist(points, points) ** 2) / 1.5))


def _clusters() -> np.ndarray:
    loadings = np.eye(3).repeat(3, axis=0) * np.linspace(0.55, 0.85, 9)[:, None]
    return _normal(loadings @ loadings.T)


def _from_r(code: str) -> np.ndarray:
    return as_pandas(session.value_of(f"function() na.omit({code})")).to_numpy(float)


POPULATIONS: dict[str, Callable[[], np.ndarray]] = {
    "10 items on a circle": _circle,
    "15 items in a plane": _plane,
    "PVQ40agg": lambda: ph.datasets.load("PVQ40agg").to_numpy(),
    "epi_bfi": lambda: ph.datasets.load("epi_bfi").to_numpy(float),
    "Boston": lambda: _from_r("MASS::Boston[-4]"),
    "state.x77": lambda: _from_r("as.data.frame(state.x77)"),
    "three clusters of items": _clusters,
    "biopsy": lambda: _from_r("MASS::biopsy[2:10]"),
}


@cache
def population(name: str) -> np.ndarray:
    return POPULATIONS[name]()


def covered(name: str, kind: str) -> tuple[float, float]:
    """The share of true places inside their ellipses, and of samples that get the warning."""
    warnings.simplefilter("ignore")
    everyone, random = population(name), np.random.default_rng(0)
    truth = map_of(everyone, kind).conf
    inside, warned = [], []
    for seed in range(SAMPLES):
        answers = everyone[random.integers(len(everyone), size=ROWS)]
        fit = map_of(answers, kind)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            resampled = ph.smacof.bootmds(fit, answers, seed=seed)
        warned.append(any("different maps" in str(each.message) for each in caught))
        errors = (ph.smacof.Procrustes(fit.conf, truth).Yhat - fit.conf).to_numpy()
        precisions = np.linalg.inv(np.array(list(resampled.cov.values())))
        inside.append(np.einsum("ni,nij,nj->n", errors, precisions, errors) < _INSIDE)
    return float(np.mean(inside)), float(np.mean(warned))


def coverage() -> None:
    found = iter(in_parallel(covered, list(product(POPULATIONS, ("ratio", "ordinal")))))
    report.header("population", "ratio: covered", "warned", "ordinal: covered", "warned")
    for name in POPULATIONS:
        report.row(name, *(f"{share:.0%}" for share in (*next(found), *next(found))))


if __name__ == "__main__":
    report.run([level, coverage], __doc__, "numpy", "scipy")
