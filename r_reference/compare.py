"""Compares every field of a fit with R's, whole and with its signs."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pyhomals import HomalsPrediction, HomalsResult
from pyhomals.core.rtext import as_character
from pyhomals.r.comparison import CLASSIC_LOSS, CLASSIC_SCORES
from r_reference.link import Fields


def fit_differences(fit: HomalsResult, r: Fields) -> list[str]:
    """A line for each field of the fit that is not R's."""
    return [f"{name}: {fault}" for name, fault in _fit_checks(fit, r) if fault]


def prediction_differences(prediction: HomalsPrediction, r: Fields) -> list[str]:
    """A line for each classification table, or the rates, that are not R's."""
    checks = [("cr.vec", close(prediction.cr_vec, r["cr.vec"], rtol=1e-14))]
    for number, (name, table) in enumerate(prediction.cl_table.items(), start=1):
        checks += [
            (f"cl.table of {name}", _same(table, r[f"cl.table/{number}"])),
            (f"observed {name}", _same(_texts(table.index), r[f"categories/{number}"])),
            (f"predicted {name}", _same(_texts(table.columns), r[f"predicted/{number}"])),
        ]
    return [f"{name}: {fault}" for name, fault in checks if fault]


def _fit_checks(fit: HomalsResult, r: Fields) -> Iterator[tuple[str, str | None]]:
    for name in ("niter", "ndim", "rank.vec", "level", "active", "ind.mat"):
        yield name, _same(fit[name], r[name])
    for name in ("loss", "eigenvalues"):
        yield name, close(fit[name], r[name], rtol=CLASSIC_LOSS)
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
    return close(ours, theirs, atol=CLASSIC_SCORES * min(1.0, np.nanmax(np.abs(theirs))))


def close(ours: Any, theirs: np.ndarray, rtol: float = 0, atol: float = 0) -> str | None:
    ours = np.atleast_1d(np.asarray(ours, dtype=float))
    if ours.shape != theirs.shape:
        return f"shape {ours.shape} is not {theirs.shape}"
    if np.allclose(ours, theirs, rtol=rtol, atol=atol, equal_nan=True):
        return None
    return f"differs by up to {np.nanmax(np.abs(ours - theirs)):.3g}"
