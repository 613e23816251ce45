"""Multidimensional scaling beside R's smacof, scikit-learn, s_gd2 and vegan.

python -m benchmarks.mds [fits] [iterations] [optimum] [size] [small] [models] [rows]
"""

import os
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from io import BytesIO
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist, squareform

from benchmarks import report
from benchmarks.measuring import measure
from pyhomals import smacof
from r_reference import link
from r_reference.proximities_data import VALUES, B, K, made
from r_reference.proximities_original import case

Work = Callable[[], float]


def cloud(count: int = 2000, levels: int = 0) -> smacof.Dist:
    """The distances of normal points in five dimensions, or so many equally common levels."""
    pairs = smacof.dist(np.random.default_rng(1).normal(size=(count, 5)))
    if not levels:
        return pairs
    return smacof.Dist(1 + np.digitize(pairs, np.quantile(pairs, np.arange(1, levels) / levels)))


def ratings(count: int) -> Any:
    """From 1 to 7, for 20 things, by noisy distances in a plane."""
    random = np.random.default_rng(1)
    apart = cdist(random.normal(size=(count, 2)), random.normal(size=(20, 2)))
    apart += 0.4 * random.normal(size=apart.shape)
    return 1.0 + np.digitize(apart - apart.mean(axis=1, keepdims=True), np.linspace(-1.25, 1.25, 6))


def sources() -> list[smacof.Dist]:
    random = np.random.default_rng(1)
    points = random.normal(size=(200, 2))
    own = (
        points * random.uniform(0.5, 2, 2) + 0.2 * random.normal(size=points.shape)
        for _ in range(30)
    )
    return [smacof.dist(each) for each in own]


_DRAWS: dict[str, Any] = {"nrep": 1000, "verbose": False, "seed": 1}
_ROWS: dict[str, Any] = {"type": "ordinal", "conditionality": "row"}
_OF_VALUES = made("mds", lambda: smacof.sim2diss(VALUES().corr()))
FITS = {kind: case("", "mds", cloud, type=kind) for kind in ("ratio", "ordinal")}
SMALL = {
    "1,000 permutations of kinship": case("", "permtest", made("mds", K), **_DRAWS),
    "the same, ordinal": case("", "permtest", made("mds", K, type="ordinal"), **_DRAWS),
    "1,000 resamples of 10 values": case("", "bootmds", _OF_VALUES, data=VALUES, **_DRAWS),
}
MODELS = {
    "unfolding of breakfast, by row": case("", "unfolding", B, **_ROWS),
    "500 x 20 ratings, by row": case("", "unfolding", partial(ratings, 500), **_ROWS),
    "INDSCAL, 30 x 200 objects": case("", "indscal", sources),
    "primal sphere, 100 objects": case("", "smacofSphere", partial(cloud, 100), algorithm="primal"),
}
CASES = FITS | SMALL | MODELS


def ours(name: str, more: dict[str, Any]) -> Work:
    CASES[name].fit(**{"itmax": 2} if name in FITS | MODELS else {})
    work = CASES[name].original.prepare(CASES[name], **more)
    return lambda: np.mean(fit.stressvec if "stressvec" in (fit := work()) else fit.stress)


def in_r(name: str) -> Work:
    return CASES[name].prepared_in_r()


def beside_r(names: Any) -> None:
    report.comparison_header()
    for name in names:
        peer = measure(in_r, name) if report.present(link.why_unavailable("smacof")) else None
        report.against(name, measure(ours, name, {}), peer)


def fits() -> None:
    beside_r(FITS)


def stress_of(points: Any, kind: str) -> float:
    return smacof.stress0(cloud(), points, kind, exact=True).stress


def by_peer(peer: str, kind: str, iterations: int = 0) -> Work:
    """A peer's own stress has another formula, so that of its points is computed afterwards."""
    pairs = cloud()
    start = smacof.torgerson(pairs).to_numpy()
    if peer == "scikit-learn":
        from sklearn.manifold import smacof as theirs

        options = {"metric": kind == "ratio", "init": start, "n_init": 1, "max_iter": iterations}
        work = partial(lambda table: theirs(table, **options, eps=0)[0], squareform(pairs))
    elif peer == "s_gd2":
        import s_gd2

        work = partial(s_gd2.mds_direct, 2000, np.array(pairs), np.ones(len(pairs)), random_seed=1)
    else:
        source = "function(d, y) list(points = vegan::monoMDS(as.dist(d), y)$points)"
        work = partial(lambda table: link.call(source, table, start)["points"], squareform(pairs))

    return lambda: _Later(partial(stress_of, work(), kind))


class _Later:
    """A loss that is computed when it is sent back, after the timing."""

    def __init__(self, loss: Work) -> None:
        self.loss = loss

    def __reduce__(self) -> Any:
        return float, (self.loss(),)


def tied(levels: int) -> Work:
    pairs = cloud(levels=levels)
    smacof.mds(pairs, type="ordinal", itmax=2)
    return lambda: smacof.mds(pairs, type="ordinal").niter


def iterations() -> None:
    report.comparison_header()
    for kind in FITS:
        count = FITS[kind].fit().niter
        peer = measure(by_peer, "scikit-learn", kind, count)
        report.against(f"{kind}, {count} iterations, scikit-learn", measure(ours, kind, {}), peer)
    report.header("ordinal fit", "time for each iteration")
    for levels in (0, 9):
        found = measure(tied, levels)
        report.row(f"{levels or 'no'} tied levels", f"{1000 * found.seconds / found.loss:.1f} ms")


def optimum() -> None:
    report.comparison_header()
    absent = {
        "s_gd2": None if find_spec("s_gd2") else "s_gd2 is not installed",
        "monoMDS": link.why_unavailable("vegan"),
    }
    for kind, (name, why) in zip(FITS, absent.items(), strict=True):
        peer = measure(by_peer, name, kind) if report.present(why) else None
        report.against(f"{kind}, exact, {name}", measure(ours, kind, {"exact": True}), peer)


def large() -> Work:
    smacof.mds(cloud(400))
    pairs = cloud(20_000)
    return lambda: smacof.mds(pairs).stress


def shepard() -> Work:
    fit = smacof.mds(cloud(), type="ordinal")
    return lambda: fit.plot("Shepard").savefig(BytesIO()) or fit.stress


def size() -> None:
    report.header("work", "time", "memory", "loss")
    report.row("ratio, 20,000 objects, from 1,600 MB of pairs", *report.cells(measure(large)))
    report.row("Shepard plot of 2 million pairs", *report.cells(measure(shepard)))


def small() -> None:
    beside_r(SMALL)
    code = "import pyhomals as ph; ph.smacof.mds(1 - ph.datasets.load('ekman'), type='ordinal')"
    with TemporaryDirectory() as empty:
        start = perf_counter()
        subprocess.run(
            [sys.executable, "-c", code], env=os.environ | {"NUMBA_CACHE_DIR": empty}, check=True
        )
    print(f"\nekman in a new process with an empty cache: {perf_counter() - start:.2f} s")


def models() -> None:
    beside_r(MODELS)


def many_rows(count: int) -> Work:
    table = ratings(count)
    smacof.unfolding(table[:50], **_ROWS)
    return lambda: smacof.unfolding(table, **_ROWS, itmax=200).stress


def rows() -> None:
    report.header("200 iterations of ratings, by row", "time", "memory", "loss")
    for count in (10_000, 100_000):
        report.row(f"{count:,} x 20", *report.cells(measure(many_rows, count)))


if __name__ == "__main__":
    report.run([fits, iterations, optimum, size, small, models, rows], __doc__, "numba", "numpy")
