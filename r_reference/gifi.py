"""The cases of the Gifi package, named gifi-function-table-remark.

Knots are given by their `knotsGifi` type. For morals the last column is the response, and with
`folds` the fit is also cross-validated.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pyhomals import gifi
from pyhomals.r.gifi import LOSS, SCORES
from r_reference import link
from r_reference.case import Case, Original, close
from r_reference.link import Fields
from r_reference.random_tables import random_gifi_case


class GifiOriginal(Original):
    package = "Gifi"

    def version(self, case: Case) -> str | None:
        return case.arguments.get("r_version")

    def prepare(self, case: Case, **more: Any) -> Callable[[], Any]:
        return partial(fit, case.function, case.data(), case.arguments | more)

    def prepare_in_r(self, case: Case) -> Callable[[], float]:
        return link.prepared("prepare_gifi", *_for_r(case))

    def run(self, case: Case) -> Fields:
        return link.call("run_gifi", *_for_r(case), case.arguments.get("folds", 0))

    def differences(self, case: Case, fit: Any, r: Fields) -> list[str]:
        exact = dict.fromkeys(["ntel", "ndim", "degrees", "ordinal", "datanum"], 0.0)
        exact |= {"knots": 1e-12, "f": LOSS}
        faults = [
            (name, close(ours, r[name], atol=exact.get(name.split("/")[0], SCORES)))
            for name, ours in _fields(fit)
        ]
        if folds := case.arguments.get("folds"):
            faults.append(("cv", close(gifi.cv(fit, folds, seed=123), r["cv"], rtol=1e-6)))
        return [f"{name}: {fault}" for name, fault in faults if fault]


ORIGINAL = GifiOriginal()


def fit(function: str, data: pd.DataFrame, arguments: dict[str, Any]) -> Any:
    tables = {"knots": data, "xknots": data.iloc[:, :-1], "yknots": data.iloc[:, -1:]}
    arguments = {name: value for name, value in arguments.items() if name != "folds"}
    for name in tables.keys() & arguments.keys():
        types = arguments[name] * tables[name].shape[1]
        columns = (column for _, column in tables[name].items())
        arguments[name] = [gifi.knotsGifi(*pair)[0] for pair in zip(columns, types, strict=False)]
    if function == "morals":
        return gifi.morals(tables["xknots"], tables["yknots"], **arguments)
    return getattr(gifi, function)(data, **arguments)


def _for_r(case: Case) -> tuple[Any, ...]:
    arguments = {
        name.replace("_", "."): list(value) if name.endswith("knots") else value
        for name, value in case.arguments.items()
        if name != "folds"
    }
    return case.function, case.data(), arguments


def _fields(fit: Any) -> Iterator[tuple[str, Any]]:
    """Our fields in the shapes that gifi.R gives R's."""
    names = ["ntel", "f", "objectscores", "rhat"]
    if fit.r_function() == "morals":
        names += ["xhat", "yhat", "beta", "ypred", "yres", "smc"]
        by_variable = {"knots": {**fit.xknots, **fit.yknots}}
    else:
        names += ["evals", "scoremat", "lambda", "datanum", "ndim", "degrees", "ordinal"]
        by_variable = {name: fit[name] for name in ("quantifications", "dmeasures", "knots")}
        whole = fit.transform
        yield "transform", np.hstack(list(whole.values())) if isinstance(whole, dict) else whole
        if fit.r_function() == "homals":
            yield "weights", np.vstack(list(fit.weights.values()))
            yield "loadings", np.hstack(list(fit.loadings.values())).T
        else:
            names += ["weights", "loadings"]
    yield from ((name, fit[name]) for name in names)
    for name, tables in by_variable.items():
        yield from ((f"{name}/{number}", own) for number, own in enumerate(tables.values(), 1))


def _case(name: str, *, gaps: int = 0, **arguments: Any) -> Case:
    function, source = name.split("-")[:2]
    return Case(f"gifi-{name}", ORIGINAL, function, source, arguments, gaps)


MIXED = ["nominal"] * 7 + ["metric"] * 2 + ["nominal", "ordinal"]
LINEAR = {"xknots": "E", "yknots": "E", "xdegrees": 1, "ydegrees": 1}
QUARTILES = {"xknots": "Q", "yknots": "Q"}

_IN_BOTH: dict[str, dict[str, Any]] = {
    "princals-ABC6": {},
    "princals-ABC6-gaps": {"gaps": 3},
    "princals-epi6-free": {"knots": "Q", "ordinal": False},
    "princals-ABC6-copies": {"copies": [1, 2, 1, 1, 2, 1]},
    "homals-mammals-gaps": {"gaps": 4},
    "morals-iris4": {"xdegrees": 1, "ydegrees": 1},
}
_BY_VERSION: dict[str, dict[str, dict[str, Any]]] = {
    "0.4-0": {
        "princals-ABC6-nominal": {"levels": "nominal"},
        "princals-WilPatMixed": {"levels": MIXED},
        "princals-ABC6-overruled": {"levels": ["nominal", "ordinal"] * 3, "copies": 3},
    },
    "0.3-10": {
        "princals-ABC6-nominal": {"ordinal": False},
        "princals-ABC6-mixed": {
            "ordinal": [True, False] * 3,
            "degrees": 1,
            "missing": "s",
            "gaps": 3,
        },
        "princals-ABC6-linear": {"knots": "E", "degrees": 1},
        "homals-ABC6-ordinal": {"ordinal": True},
    },
}

CASES = [
    *(_case(f"princals-ABC6-{level}", levels=level) for level in ("ordinal", "metric", "nominal")),
    _case("princals-WilPatMixed", levels=MIXED),
    _case("homals-WilPatMixed", levels=MIXED),
    _case("homals-WilPat7"),
    _case("homals-hartigan"),
    _case("princals-epi6-quartiles", knots="Q", ordinal=True),
    _case("morals-neumann", folds=10),
    # The rest of the help pages' examples.
    _case("princals-ABC6-linear", knots="E", ordinal=True),
    _case("princals-ABC6-3d", ndim=3),
    _case("homals-hartigan-3d", ndim=3, normobj_z=False),
    _case(
        "princals-epi6-assorted",
        knots="EEDDQE",
        ordinal=[True, False, True, False, False, True],
        degrees=[3, -1, 2, 2, 3, 1],
    ),
    _case("morals-neumann-linear", folds=10, **LINEAR, xordinal=False, yordinal=False),
    # Ties, missing data and copies.
    *(
        _case(
            f"{function}-ABC6-{ties}-{missing}",
            gaps=5,
            levels="ordinal",
            degrees=-1,
            ties=ties,
            missing=missing,
        )
        for function in ("princals", "homals")
        for ties in "spt"
        for missing in "sm"
    ),
    *(
        _case(f"{function}-ABC6-average", levels="ordinal", degrees=-1, missing="a")
        for function in ("princals", "homals")
    ),
    *(_case(f"princals-ABC6-missing-{missing}", gaps=8, missing=missing) for missing in "sma"),
    *(_case(f"homals-mammals-missing-{missing}", gaps=4, missing=missing) for missing in "sma"),
    *(
        _case(
            f"princals-epi6-spline-{missing}",
            gaps=4,
            knots="Q",
            ordinal=True,
            degrees=2,
            missing=missing,
        )
        for missing in "sma"
    ),
    _case("princals-ABC6-ignored-ties", ties="p"),
    _case("princals-ABC6-ignored-ordinal", ordinal=False),
    _case("princals-ABC6-copies", copies=[1, 2, 1, 3, 2, 1], ndim=3),
    _case("princals-hartigan-copies", levels="nominal", copies=2),
    _case("princals-ABC6-inactive", active=[True] * 5 + [False]),
    _case("homals-galo-inactive", active=[True] * 4 + [False]),
    # Other bases and data.
    _case("princals-ABC6-1d", ndim=1),
    _case("princals-ABC6-quartiles", knots="Q", ordinal=True, degrees=2),
    _case("princals-epi6-steps", knots="R", ordinal=True, degrees=0),
    _case("princals-iris4-cubic", knots="R", ordinal=False, degrees=3),
    _case("princals-iris4"),
    _case("princals-roskam"),
    _case("princals-senate", normobj_z=False),
    _case("princals-sleeping", levels=["metric", "ordinal", "ordinal", "nominal"]),
    _case("homals-galo4"),
    _case("homals-senate", ndim=3),
    _case("homals-epi6-splines", knots="Q", ordinal=False, degrees=2),
    _case("homals-iris4-monotone", knots="Q", ordinal=True, degrees=1),
    _case("morals-epi6", folds=4, xdegrees=1, ydegrees=1),
    _case("morals-iris4-free", xordinal=False, xdegrees=[1, 2, 3], ydegrees=1),
    _case("morals-iris4-copies", xcopies=[2, 1, 1], xdegrees=1, ydegrees=1),
    _case("morals-iris4-missing", gaps=4, **QUARTILES, xdegrees=1, xmissing=["m", "s", "a"]),
    _case("morals-epi6-ties", xdegrees=-1, ydegrees=1, xties=["p", "s", "t", "s", "s"], eps=1e-4),
    # Earlier versions, called as their users would.
    *(
        _case(f"{name}-{version}", r_version=version, **arguments)
        for version, own in _BY_VERSION.items()
        for name, arguments in {**_IN_BOTH, **own}.items()
    ),
]


def at_random(seed: int) -> Case:
    function, data, arguments = random_gifi_case(seed)
    return Case(f"gifi-random-{seed}", ORIGINAL, function, lambda: data, arguments)


# The seeds left out give homals a basis with dependent columns, on which R fails.
RANDOM = list(map(at_random, range(3, 30)))
