"""The parity cases of the homals package: run live where it is installed, replayed everywhere."""

from dataclasses import dataclass
from typing import Any
from zlib import crc32

import pandas as pd

from pyhomals import datasets
from r_reference import link


@dataclass(frozen=True)
class Case:
    """A dataset, or its first columns, with some cells blanked, and the arguments to fit it."""

    name: str
    dataset: str
    arguments: dict[str, Any]
    columns: int | None = None
    percent_missing: int = 0

    @property
    def r_version(self) -> str:
        return self.arguments.get("r_version", "1.0-11")

    def why_unavailable(self) -> str | None:
        return link.why_unavailable("homals", self.r_version)

    def data(self) -> pd.DataFrame:
        return with_gaps(datasets.load(self.dataset).iloc[:, : self.columns], self.percent_missing)

    def run_in_r(self) -> link.Fields:
        return link.run_homals(self.data(), self.arguments)


def with_gaps(frame: pd.DataFrame, percent: int) -> pd.DataFrame:
    if not percent:
        return frame
    # A checksum picks the cells, since it never changes with a library's version. The last column
    # stays whole: R's homals fails on a row with no answers.
    blank = {
        name: [crc32(f"{name} {row}".encode()) % 100 < percent for row in frame.index]
        for name in frame.columns[:-1]
    }
    return frame.assign(**{name: frame[name].mask(rows) for name, rows in blank.items()})


def _case(name: str, *, columns: int | None = None, missing: int = 0, **arguments: Any) -> Case:
    return Case(name, name.split("-")[0], arguments, columns, missing)


NO_PARTY = [False] + [True] * 20
NO_SCHOOL = [True] * 4 + [False]
NO_SES = [True, True, True, False, True]
IRIS_LEVELS = ["polynomial"] * 4 + ["nominal"]
MIXED = ["nominal", "ordinal", "polynomial", "numerical"]

PAPER = [
    _case("senate-paper", active=NO_PARTY, ndim=3),
    _case("galo-paper", active=NO_SCHOOL, sets=[[1, 2, 4], 3, 5]),
    _case("iris-paper", sets=[[1, 2, 3, 4], 5], level=IRIS_LEVELS, rank=2, itermax=2000),
    _case("neumann-paper-linear", sets=[3, [1, 2]], level="numerical", rank=1),
    _case("neumann-paper-monotone", sets=[3, [1, 2]], level="ordinal", rank=1),
    _case("roskam-paper", rank=1, level="ordinal"),
]

CASES = [
    *PAPER,
    *(
        Case(f"{case.name}-1.0-0", case.dataset, {**case.arguments, "r_version": "1.0-0"})
        for case in PAPER
    ),
    # Every level at every rank, alone and in sets, complete and with missing values.
    *(
        _case(
            f"ABC-{level}-rank{rank}{'-sets' * bool(sets)}{'-missing' * bool(missing)}",
            missing=missing,
            ndim=3,
            level=level,
            rank=rank,
            sets=sets,
        )
        for level in MIXED
        for rank in (1, 2, 3)
        for sets, missing in ((0, 0), (0, 8), ([[1, 2, 3], [6, 4, 5], [7, 8, 9, 10], 11], 3))
    ),
    *(_case(f"galo-{level}-1d", columns=4, ndim=1, level=level) for level in MIXED),
    _case("galo-four", columns=4),
    _case("galo-four-missing", columns=4, missing=10),
    _case("galo-four-loose", columns=4, eps=1e-3),
    _case("galo-four-tight", columns=4, eps=1e-10),
    _case("galo-all", ndim=4),
    _case("galo-no-school", active=NO_SCHOOL),
    _case("galo-predict-iq", active=NO_SCHOOL, sets=[[1, 3, 4], 2, 5]),
    _case("galo-canonical", active=NO_SCHOOL, sets=[[1, 2], [3, 4], 5]),
    _case("galo-inactive-in-set", active=NO_SES, sets=[[4, 1, 2], 3, 5], missing=5),
    _case("galo-mixed", columns=4, level=MIXED, rank=[1, 1, 2, 2]),
    _case("galo-mixed-sets", columns=4, level=MIXED, rank=[2, 2, 1, 1], sets=[[1, 2], [3, 4]]),
    _case("galo-inactive-ordinal", active=NO_SCHOOL, level="ordinal", rank=1),
    _case("galo-missing-1.0-0", columns=4, missing=5, sets=[[1, 2], 3, 4], r_version="1.0-0"),
    _case("senate-all"),
    _case("senate-1d", active=NO_PARTY, ndim=1),
    _case("senate-numerical", active=NO_PARTY, level="numerical", rank=1),
    _case("senate-ordinal", level="ordinal"),
    _case("senate07-no-party", active=NO_PARTY),
    _case("house-no-party", active=NO_PARTY, ndim=3),
    _case("hartigan-default"),
    _case("hartigan-rank1", rank=1),
    _case("mammals-default"),
    _case("mammals-ordinal", level="ordinal", rank=1),
    _case("mammals-missing", missing=10, ndim=3),
    _case("gubell-default"),
    _case("small-default"),
    _case("small-rank1", rank=1),
    _case("sleeping-numerical", level=["numerical"] * 3 + ["nominal"], rank=[1, 1, 1, 2]),
    _case("roskam-numerical", level="numerical", rank=1, ndim=3),
    _case("roskam-polynomial", level="polynomial"),
    _case("iris-ordinal", columns=4, level="ordinal", rank=1),
    _case("neumann-polynomial", level="polynomial"),
    _case("WilPat2-nominal", columns=7),
    _case("WilPat2-mixed", level=["nominal"] * 7 + ["numerical"] * 2 + ["nominal", "ordinal"]),
    _case("epi_bfi-ordinal", columns=6, level="ordinal", rank=1),
    _case("epi_bfi-sets", level="numerical", rank=1, sets=[[1, 2, 3, 4, 5], [*range(6, 14)]]),
]
