"""The parity cases of the Gifi package. Knots are given by their `knotsGifi` type."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from pyhomals import datasets, gifi
from r_reference import link
from r_reference.cases import with_gaps


def table(name: str) -> pd.DataFrame:
    """A dataset, or the part of one that Gifi's own examples use."""
    if name == "WilPatMixed":
        frame = datasets.load("WilPat2")
        return frame.assign(Age=pd.cut(frame["Age"], [17, 20, 23, 30, 40, 100]))
    whole, columns = {
        "ABC6": ("ABC", slice(5, 11)),
        "WilPat7": ("WilPat2", slice(7)),
        "epi6": ("epi_bfi", slice(6)),
        "galo4": ("galo", slice(4)),
        "iris4": ("iris", slice(4)),
    }.get(name, (name, slice(None)))
    return datasets.load(whole).iloc[:, columns]


def fit(function: str, data: pd.DataFrame, arguments: dict[str, Any]) -> Any:
    """Our fit. For morals, the last column is the response."""
    tables = {"knots": data, "xknots": data.iloc[:, :-1], "yknots": data.iloc[:, -1:]}
    arguments = dict(arguments)
    for name in tables.keys() & arguments.keys():
        types = arguments[name] * tables[name].shape[1]
        columns = (column for _, column in tables[name].items())
        arguments[name] = [gifi.knotsGifi(*pair)[0] for pair in zip(columns, types, strict=False)]
    if function == "morals":
        return gifi.morals(tables["xknots"], tables["yknots"], **arguments)
    return getattr(gifi, function)(data, **arguments)


def for_r(arguments: dict[str, Any]) -> dict[str, Any]:
    return {
        name.replace("_", "."): list(value) if name.endswith("knots") else value
        for name, value in arguments.items()
    }


@dataclass(frozen=True)
class GifiCase:
    """Named function-table-remark. With `folds`, a morals fit is also cross-validated."""

    name: str
    arguments: dict[str, Any]
    percent_missing: int = 0
    folds: int = 0

    def why_unavailable(self) -> str | None:
        return link.why_unavailable("Gifi")

    @property
    def function(self) -> str:
        return self.name.split("-")[1]

    def data(self) -> pd.DataFrame:
        return with_gaps(table(self.name.split("-")[2]), self.percent_missing)

    def fit(self) -> Any:
        return fit(self.function, self.data(), self.arguments)

    def run_in_r(self) -> link.Fields:
        return link.call("run_gifi", self.function, self.data(), for_r(self.arguments), self.folds)


def _case(name: str, *, gaps: int = 0, folds: int = 0, **arguments: Any) -> GifiCase:
    return GifiCase(f"gifi-{name}", arguments, gaps, folds)


MIXED = ["nominal"] * 7 + ["metric"] * 2 + ["nominal", "ordinal"]
LINEAR = {"xknots": "E", "yknots": "E", "xdegrees": 1, "ydegrees": 1}
QUARTILES = {"xknots": "Q", "yknots": "Q"}

GIFI_CASES = [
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
]
