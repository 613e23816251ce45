"""The cases of the homals package. Every field is compared, whole and with its signs."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import pyhomals
from pyhomals import HomalsPrediction, HomalsResult
from pyhomals.r.classic import LOSS, SCORES
from pyhomals.rcompat.text import as_character
from r_reference import link
from r_reference.case import Case, Original, close, table
from r_reference.link import Fields
from r_reference.random_tables import random_case


class HomalsOriginal(Original):
    package = "homals"

    def version(self, case: Case) -> str:
        return r_version(case)

    def prepare(self, case: Case, **more: Any) -> Callable[[], Any]:
        return partial(pyhomals.homals, case.data(), **case.arguments | more)

    def prepare_in_r(self, case: Case) -> Callable[[], float]:
        source = "function(...) { fit <- prepare_homals(...); function() fit()$loss }"
        return link.prepared(source, *_for_r(case))

    def run(self, case: Case) -> Fields:
        return link.call("run_homals", *_for_r(case))

    def differences(self, case: Case, fit: Any, r: Fields) -> list[str]:
        return fit_differences(fit, r) + prediction_differences(fit.predict(), r)


ORIGINAL = HomalsOriginal()


def r_version(case: Case) -> str:
    return case.arguments.get("r_version", "1.0-11")


def _for_r(case: Case) -> tuple[Any, ...]:
    arguments = {name: value for name, value in case.arguments.items() if name != "r_version"}
    return case.data(), arguments, r_version(case)


def fit_differences(fit: HomalsResult, r: Fields) -> list[str]:
    """A line for each field of the fit that is not R's."""
    return [f"{name}: {fault}" for name, fault in _fit_checks(fit, r) if fault]


def prediction_differences(prediction: HomalsPrediction, r: Fields) -> list[str]:
    """A line for each classification table, or the rates, that are not R's."""
    checks = [("cr.vec", close(prediction.cr_vec, r["cr.vec"], rtol=1e-14))]
    for number, (name, counts) in enumerate(prediction.cl_table.items(), start=1):
        checks += [
            (f"cl.table of {name}", _same(counts, r[f"cl.table/{number}"])),
            (f"observed {name}", _same(_texts(counts.index), r[f"categories/{number}"])),
            (f"predicted {name}", _same(_texts(counts.columns), r[f"predicted/{number}"])),
        ]
    return [f"{name}: {fault}" for name, fault in checks if fault]


def _fit_checks(fit: HomalsResult, r: Fields) -> Iterator[tuple[str, str | None]]:
    for name in ("niter", "ndim", "rank.vec", "level", "active", "ind.mat"):
        yield name, _same(fit[name], r[name])
    for name in ("loss", "eigenvalues"):
        yield name, close(fit[name], r[name], rtol=LOSS)
    for name in ("objscores", "discrim", "scoremat"):
        yield name, _close_scores(fit[name], r[name])
    codes = fit.dframe.apply(lambda column: column.cat.codes + 1.0).replace(0, np.nan)
    yield "dframe", _same(codes, r["dframe"])
    yield "row names", _same(_texts(fit.objscores.index), r["row.names"])
    yield "variable names", _same(_texts(fit.catscores), r["variables"])
    yield "ind.mat names", _same(_texts(fit.ind_mat.columns), r["ind.mat.names"])

    for number, variable in enumerate(fit.catscores, start=1):
        for name in ("catscores", "cat.centroids", "low.rank", "loadings"):
            ours = fit[name][variable]
            yield f"{name} of {variable}", _close_scores(ours, r[f"{name}/{number}"])
            # R mislabels these rows when text order is not numeric order; its factor does not.
            if name != "loadings":
                yield f"labels of {variable}", _same(_texts(ours.index), r[f"categories/{number}"])


def _texts(labels: Any) -> list[str]:
    return [as_character(label) for label in labels]


def _same(ours: Any, theirs: np.ndarray) -> str | None:
    if theirs.dtype.kind != "U":
        return close(ours, theirs)
    return None if list(ours) == theirs.tolist() else f"{list(ours)[:8]} is not {theirs[:8]}"


def _close_scores(ours: Any, theirs: np.ndarray) -> str | None:
    # R's scores shrink with the number of rows, so the tolerance shrinks with them.
    return close(ours, theirs, atol=SCORES * min(1.0, np.nanmax(np.abs(theirs))))


def _first_columns(name: str, count: int | None) -> pd.DataFrame:
    return table(name).iloc[:, :count]


def _case(name: str, *, columns: int | None = None, missing: int = 0, **arguments: Any) -> Case:
    source = partial(_first_columns, name.split("-")[0], columns)
    return Case(name, ORIGINAL, "homals", source, arguments, missing)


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
        replace(case, name=f"{case.name}-1.0-0", arguments=case.arguments | {"r_version": "1.0-0"})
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


def at_random(seed: int, rows: tuple[int, int] = (60, 300)) -> Case:
    data, arguments = random_case(seed, rows)
    return Case(f"random-{seed}-{rows[0]}", ORIGINAL, "homals", lambda: data, arguments)


# The last has enough rows for packed codes.
RANDOM = [*map(at_random, range(40)), at_random(2, rows=(2500, 2600))]
