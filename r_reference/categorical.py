"""Cases for the smacof scripts, and their comparison with R.

The scripts are in no R package. To run them, PYHOMALS_SMACOF_SCRIPTS must name a folder with
smacofHO.R, smacofHC.R and smacofHS.R somewhere below it, each beside the files that it sources.
The cetacea data cannot be shipped: PYHOMALS_TEST_DATA names a folder that holds cetacea.csv.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from os import environ
from typing import Any

import numpy as np
import pandas as pd

from pyhomals import smacof
from pyhomals.r import smacof as bridge
from r_reference import link
from r_reference.case import Case, Original, table
from r_reference.link import Fields
from r_reference.random_tables import random_case

SHORT = 50
# Larger tables of disparities are not recorded, and cetacea's would give its data away.
_MOST_RECORDED_DISPARITIES = 1_000


class SmacofOriginal(Original):
    """The argument `wmat` is a kind of `weights`."""

    def why_unavailable(self, case: Case) -> str | None:
        if not environ.get("PYHOMALS_SMACOF_SCRIPTS"):
            return "PYHOMALS_SMACOF_SCRIPTS does not name the folder of the smacof scripts"
        return link.why_unavailable("mgcv") or link.why_unavailable("deldir")

    def prepare(self, case: Case, **more: Any) -> Callable[[], Any]:
        data, arguments = _spelt_out(case)
        return partial(getattr(smacof, case.function), data, **arguments | more)

    def prepare_in_r(self, case: Case) -> Callable[[], float]:
        folder = environ["PYHOMALS_SMACOF_SCRIPTS"]
        return link.prepared("prepare_smacof", folder, case.function, *_spelt_out(case))

    def run(self, case: Case) -> Fields:
        folder = environ["PYHOMALS_SMACOF_SCRIPTS"]
        fields = link.call("run_smacof", folder, case.function, *_spelt_out(case))
        if case in CASES and "dhat" in fields and fields["dhat"].size > _MOST_RECORDED_DISPARITIES:
            del fields["dhat"]
        return fields

    def differences(self, case: Case, fit: Any, r: Fields) -> list[str]:
        """A fit that was run out may end up to 1% from R's end."""
        return _differences(fit, r, bridge.RUN_OUT if case.published else bridge.STOPPED)


ORIGINAL = SmacofOriginal()


def _spelt_out(case: Case) -> tuple[pd.DataFrame, dict[str, Any]]:
    data, kind = case.data(), case.arguments.get("wmat")
    return data, case.arguments | ({"wmat": weights(kind, data)} if kind else {})


def _cells() -> Any:
    galo = table("galo")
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


def _differences(fit: smacof.SmacofResult, r: Fields, share: float) -> list[str]:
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


def case_of(name: str, itmax: int, options: dict[str, Any], missing: int = 0) -> Case:
    """Named function-table-remark. The shortest fits print their iterations."""
    model, source = name.split("-")[:2]
    outer = {"itmax": itmax, "eps": 1e-10, "verbose": itmax < SHORT}
    common = {"HO": outer, "HC": {"itpar": outer, "seed": 2}, "HS": {**outer, "seed": 7}}
    data = (lambda: _cells().thedata) if source == "cells" else source
    return Case(
        f"smacof-{name}", ORIGINAL, f"smacof{model}", data, common.get(model, {}) | options, missing
    )


def _to_the_end(name: str, itel: int, stress: float, **options: Any) -> Case:
    return replace(case_of(f"{name}-end", 10000, options), published=(itel, stress))


def _short(name: str, missing: int = 0, weights: str = "", **options: Any) -> Case:
    return case_of(name, SHORT, options | ({"wmat": weights} if weights else {}), missing)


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
    case_of("HO-small-printed", 3, {**_TALKING, "yform": 1}),
    case_of("HS-small-printed", 3, {"jitmax": 5, "jverbose": True}),
    case_of("HC-small-printed", 3, {"jitpar": _BRIEF | {"verbose": True}}),
]
CASES = [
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


def at_random(seed: int) -> Case:
    data, rng = random_case(seed, rows=(30, 60))[0], np.random.default_rng(seed)
    function, ndim = ["smacofHO", "smacofHC", "smacofHS"][seed % 3], int(rng.integers(2, 4))
    arguments: dict[str, Any] = {"ndim": ndim, "xnorm": int(rng.integers(3))}
    outer = {"itmax": 10, "eps": 1e-10, "verbose": False}
    if function == "smacofHC":
        arguments |= {"seed": seed, "itpar": outer, "jitpar": outer}
    elif function == "smacofHS":
        arguments |= {"seed": seed, **outer}
    else:
        arguments |= {"yform": rng.integers(1, ndim + 1, data.shape[1]).tolist(), **outer}
    if function != "smacofHC" and seed % 2:
        arguments["wmat"] = "distances"
    return Case(f"smacof-random-{seed}", ORIGINAL, function, lambda: data, arguments)


RANDOM = list(map(at_random, range(18)))
