"""Cases for the smacof scripts, and their comparison with R.

The scripts are in no R package. To run them, PYHOMALS_SMACOF_SCRIPTS must name a folder with
smacofHO.R, smacofHC.R and smacofHS.R somewhere below it, each beside the files that it sources.
The cetacea data cannot be shipped: PYHOMALS_TEST_DATA names a folder that holds cetacea.csv.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from os import environ
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pyhomals import smacof
from pyhomals.r.comparison import SMACOF_RUN_OUT, SMACOF_STOPPED
from r_reference import gifi_cases, link
from r_reference.cases import with_gaps

SHORT = 50
# Larger tables of disparities are not recorded, and cetacea's would give its data away.
_MOST_RECORDED_DISPARITIES = 1_000


def why_no_scripts() -> str | None:
    if not environ.get("PYHOMALS_SMACOF_SCRIPTS"):
        return "PYHOMALS_SMACOF_SCRIPTS does not name the folder of the smacof scripts"
    return link.why_unavailable("mgcv") or link.why_unavailable("deldir")


def why_no_table(name: str) -> str | None:
    if name == "cetacea" and not _cetacea().is_file():
        return "PYHOMALS_TEST_DATA does not name a folder with cetacea.csv"
    return None


def _cetacea() -> Path:
    return Path(environ.get("PYHOMALS_TEST_DATA", ""), "cetacea.csv")


def table(name: str) -> pd.DataFrame:
    if name == "cetacea":
        return pd.read_csv(_cetacea(), index_col=0)
    if name == "votes":
        return gifi_cases.table("senate").iloc[:, 1:]
    if name == "cells":
        return _cells().thedata
    return gifi_cases.table(name)


def _cells() -> Any:
    galo = gifi_cases.table("galo")
    return smacof.smacofConvertCrossTable(pd.crosstab(galo["SES"], galo["advice"]) + 1)


def weights(kind: str, data: pd.DataFrame) -> list[np.ndarray]:
    """A cross table's "counts", weights of 0.5 to 2 by "rows" or "distances", or "light" ones."""
    if kind == "counts":
        return [each.to_numpy() for each in _cells().wmat.values()]
    found = []
    for place, indicator in enumerate(smacof.smacofMakeIndicators(data).values()):
        rows, columns = np.indices(indicator.shape)
        values = 1.25 + 0.75 * np.sin(rows**2 + place + (kind != "rows") * 3 * rows * columns)
        found.append(values / (2 * len(data) if kind == "light" else 1))
    return found


@dataclass(frozen=True)
class SmacofCase:
    """Named smacof-function-table-remark. `measured` is R's iteration count and stress, run out."""

    name: str
    options: dict[str, Any] = field(default_factory=dict)
    itmax: int = SHORT
    percent_missing: int = 0
    weights: str = ""
    measured: tuple[int, float] | None = None

    @property
    def function(self) -> str:
        return f"smacof{self.name.split('-')[1]}"

    @property
    def table(self) -> str:
        return self.name.split("-")[2]

    def data(self) -> pd.DataFrame:
        return with_gaps(table(self.table), self.percent_missing)

    def arguments(self, verbose: bool = False) -> dict[str, Any]:
        """In the form that both languages take."""
        outer = {"itmax": self.itmax, "eps": 1e-10, "verbose": verbose}
        common = {
            "smacofHO": outer,
            "smacofHC": {"itpar": outer, "seed": 2},
            "smacofHS": {**outer, "seed": 7},
        }.get(self.function, {})
        weighted = {"wmat": weights(self.weights, self.data())} if self.weights else {}
        return common | weighted | self.options

    def fit(self, verbose: bool = False) -> smacof.SmacofResult:
        return getattr(smacof, self.function)(self.data(), **self.arguments(verbose))

    def why_unavailable(self) -> str | None:
        return why_no_table(self.table) or why_no_scripts()

    def run_in_r(self) -> link.Fields:
        fields = run_in_r(self.function, self.data(), self.arguments(verbose=self.itmax < SHORT))
        if "dhat" in fields and fields["dhat"].size > _MOST_RECORDED_DISPARITIES:
            del fields["dhat"]
        return fields

    def prepared_in_r(self) -> Callable[[], float]:
        folder = environ["PYHOMALS_SMACOF_SCRIPTS"]
        return link.prepared("prepare_smacof", folder, self.function, self.data(), self.arguments())


def run_in_r(function: str, data: pd.DataFrame, arguments: dict[str, Any]) -> link.Fields:
    return link.call("run_smacof", environ["PYHOMALS_SMACOF_SCRIPTS"], function, data, arguments)


def differences(fit: smacof.SmacofResult, r: link.Fields, run_out: bool = False) -> list[str]:
    """The fields that differ from R's. A fit that was run out may end up to 1% from R's end."""
    share = SMACOF_RUN_OUT if run_out else SMACOF_STOPPED
    agree = {
        name: abs(fit[name] - r[name][0]) <= share * r[name][0]
        for name in ("itel", "stress", "rho")
        if name in r
    }
    x, y = fit.x.to_numpy(), np.vstack(list(fit.y.values()))
    signs, tolerance = np.sign((x * r["x"]).sum(axis=0)), share * np.abs(r["x"]).max()
    arrays = {"x": x * signs, "y": y * signs}
    if "dhat" in r:
        arrays["dhat"] = np.hstack(list(fit.dhat.values()))
    agree |= {name: np.abs(ours - r[name]).max() <= tolerance for name, ours in arrays.items()}

    # Rounding decides the cells where no category is clearly nearest.
    decided = np.column_stack(
        [np.diff(np.sort(each, axis=1)[:, :2])[:, 0] for each in fit.dmat.values()]
    ) >= 0.01 * np.sqrt(fit.x.var().mean()) * (fit.model != "homogeneity")
    ours = smacof.smacofPredictionTable(fit).to_numpy()
    agree["table"] = np.array_equal(ours[decided], r["table"][decided], equal_nan=True)
    return [name for name, same in agree.items() if not same]


def _to_the_end(name: str, itel: int, stress: float, **options: Any) -> SmacofCase:
    return SmacofCase(f"smacof-{name}-end", options, 10000, measured=(itel, stress))


def _short(name: str, missing: int = 0, weights: str = "", **options: Any) -> SmacofCase:
    return SmacofCase(f"smacof-{name}", options, SHORT, missing, weights)


RUN_OUT = [
    _to_the_end("HO-small", 169, 1.1313536e-09),
    _to_the_end("HO-small-rank1", 73, 4.3071361e-10, yform=1),
    _to_the_end("HC-small", 288, 1.4390145e-09),
    _to_the_end("HS-small", 203, 9.157267e-08),
    _to_the_end("HO-cetacea", 3417, 5.9054624e-08),
    _to_the_end("HO-cetacea-normed", 2584, 6.3457203e-08, xnorm=1),
    _to_the_end("HO-votes", 7449, 2.0710178e-07),
]
_BRIEF = {"itmax": 3, "eps": 1e-10, "verbose": False}
_TALKING = {"xitmax": 2, "xeps": 0, "xverbose": True, "kitmax": 2, "keps": 0, "kverbose": True}
PRINTED = [
    SmacofCase("smacof-HO-small-printed", {**_TALKING, "yform": 1}, 3),
    SmacofCase("smacof-HS-small-printed", {"jitmax": 5, "jverbose": True}, 3),
    SmacofCase("smacof-HC-small-printed", {"jitpar": _BRIEF | {"verbose": True}}, 3),
]
SMACOF_CASES = [
    *RUN_OUT,
    *PRINTED,
    *(_short(f"HomogeneityHO-{name}") for name in ("small", "cetacea", "votes", "galo4")),
    _short("HomogeneityHO-hartigan", 10, "distances", ndim=3),
    *(_short(f"HO-{name}") for name in ("small", "cetacea", "votes", "galo4")),
    _short("HO-small-rank1", yform=1),
    _short("HO-cetacea-normed", xnorm=1),
    _short("HO-votes-orthonormal", xnorm=2),
    _short("HO-hartigan-ranks", 10, ndim=3, yform=[1, 2, 3, 3, 1, 3], xnorm=2),
    _short("HO-hartigan-inner", xitmax=1, kitmax=3, keps=1e-9, xnorm=1),
    _short("HO-cells", weights="counts", xnorm=2),
    *(_short(f"HO-hartigan-{kind}", 10, kind) for kind in ("rows", "distances", "light")),
    *(_short(f"{model}-small") for model in ("HC", "HS")),
    *(_short(f"{model}-hartigan-free", 10, xnorm=False, seed=1) for model in ("HC", "HS")),
    _short("HC-votes", jitpar=_BRIEF | {"itmax": 10}, xitpar=_BRIEF),
    _short("HC-hartigan-rows", 0, "rows", ndim=3, jitpar=_BRIEF, itpar=_BRIEF),
    _short("HS-votes"),
    _short("HS-cells", weights="counts"),
    _short("HS-hartigan-distances", 10, "distances", ndim=3),
    _short("HS-hartigan-rank1", yform=1),
    _short("HS-hartigan-ranks", 10, "distances", ndim=3, yform=[1, 2, 3, 3, 1, 3]),
]
