"""Restricted problems on real tables: the shipped ones, and those of R's datasets and MASS."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np
import pandas as pd

import pyhomals as ph
from pyhomals.r import session
from pyhomals.rcompat.values import as_pandas
from r_reference.case import table, with_gaps

SHIPPED = {
    "galo4": None,
    "ABC6": None,
    "roskam": 12,
    "mammals": None,
    "hartigan": None,
    "sleeping": None,
    "neumann": None,
    "iris4": None,
    "epi6": None,
    "WilPat2": 10,
    "gubell": None,
    "ABC": 5,
}
IN_R = {
    "swiss": "swiss",
    "mtcars": "mtcars[c(1, 2, 4, 6, 7, 10, 11)]",
    "USArrests": "USArrests",
    "attitude": "attitude",
    "airquality": "airquality[1:5]",
    "savings": "LifeCycleSavings",
    "stackloss": "stackloss",
    "esoph": "esoph",
    "infert": "infert[1:6]",
    "states": "as.data.frame(state.x77)",
    "birthwt": "MASS::birthwt[c(2:4, 6, 9, 10)]",
    "painters": "MASS::painters",
    "survey": "MASS::survey[c('Wr.Hnd', 'Fold', 'Pulse', 'Clap', 'Exer', 'Smoke')]",
    "crime": "MASS::UScrime[c(1, 3, 4, 8, 12, 16)]",
    "cereal": "MASS::UScereal[c(1:5, 9)]",
    "quine": "MASS::quine",
}
KINDS = ["princals", "homals", "splines", "overals", "morals", "canals", "criminals", "copies"]


class PanelProblem(NamedTuple):
    """`as_r` fits the same model along R's path, and `twin` by another function."""

    name: str
    fit: Callable[..., Any]
    as_r: Callable[[], Any] | None = None
    twin: Callable[[], Any] | None = None


def loss_of(fit: Any) -> float:
    """`ndim` less the sum of the eigenvalues."""
    per_dimension = fit.roles.family == "gifi"
    return fit.final_loss() * (fit.object_points().shape[1] if per_dimension else 1)


@cache
def numbers(name: str) -> pd.DataFrame:
    if name in SHIPPED:
        return ph.gifi.makeNumeric(table(name).iloc[:, : SHIPPED[name]])
    return ph.gifi.makeNumeric(as_pandas(session.value_of(f"function() {IN_R[name]}")))


def names(half: int) -> list[str]:
    """Half 0 is for tuning the search, and half 1 for judging it. They share no table."""
    return [f"{source}-{kind}" for source in [*SHIPPED, *IN_R][half::2] for kind in KINDS]


def problem(name: str) -> PanelProblem:
    source, kind = name.split("-")
    rng = np.random.default_rng(crc32(name.encode()))
    data = with_gaps(numbers(source), int(rng.choice([0, 0, 5])))
    data = data.iloc[:, rng.permutation(data.shape[1])]
    count, complete = data.shape[1], not data.isna().any(axis=None)
    ndim = int(rng.integers(1, min(count - 1, 3) + 1))
    # Many free values fit anything.
    nominal = (data.nunique() <= 8) & (rng.random(count) < 0.4)
    levels = np.where(nominal, "nominal", "ordinal").tolist()
    sets = [own.tolist() for own in np.array_split(np.arange(1, count + 1), 2 + (count > 4))]
    x, y, gifi = data.iloc[:, :-1], data.iloc[:, -1], ph.gifi
    classic = partial(ph.homals, data, ndim, 1, levels, exact=True)
    if kind in ("princals", "splines", "copies"):
        options = {
            "princals": {"levels": levels},
            "splines": {"knots": gifi.knotsGifi(data, n=2), "degrees": int(rng.integers(1, 4))},
            "copies": {"copies": [2] + [1] * (count - 1), "degrees": -1},
        }[kind]
        call = partial(gifi.princals, data, ndim, **options)
        return PanelProblem(
            name,
            partial(call, exact=True),
            call,
            classic if complete and kind == "princals" else None,
        )
    if kind == "homals":
        ranks = np.where(nominal, rng.integers(1, ndim + 1, count), 1).tolist()
        chosen = sets if rng.random() < 0.5 else None
        return PanelProblem(
            name, partial(classic.func, data, ndim, ranks, levels, chosen, exact=True)
        )
    if kind == "overals":
        ndim = min(ndim, 2)
        twin = partial(ph.homals, data, ndim, 1, levels, sets, exact=True) if complete else None
        return PanelProblem(name, partial(gifi.overals, data, sets, ndim, levels), twin=twin)
    if kind == "morals":
        call = partial(gifi.morals, x, y, xmissing="s", ymissing="s")
        twin = partial(gifi.canals, x, y, 1, xmissing="s", ymissing="s")
        return PanelProblem(name, partial(call, exact=True), call, twin)
    if kind == "canals":
        left, right = data.iloc[:, : count // 2], data.iloc[:, count // 2 :]
        most = min(ndim, count // 2)
        return PanelProblem(
            name, partial(gifi.canals, left, right, most, xmissing="a", ymissing="a")
        )
    groups = pd.qcut(y.rank(method="first", na_option="top"), 3, labels=False)
    return PanelProblem(name, partial(gifi.criminals, x, groups, min(ndim, 2), xmissing="s"))
