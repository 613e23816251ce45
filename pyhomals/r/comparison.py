"""A fit beside R's, field by field."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.errors import PyhomalsError
from pyhomals.core.rtext import as_character
from pyhomals.r import exchange

SAME, DIFFERS = "same", "differs"
CLASSIC_LOSS, CLASSIC_SCORES = 1e-8, 1e-6
GIFI_LOSS, GIFI_SCORES = 1e-6, 1e-4
SPLINE_LOSS, SPLINE_SCORES = 1e-9, 1e-6
SMACOF_STOPPED, SMACOF_RUN_OUT = 1e-6, 1e-2


class ParityError(PyhomalsError, AssertionError):
    """A fit is not R's."""


@dataclass(frozen=True)
class _Tolerance:
    """`size`, times R's largest value in the field if that is `up_to` or less."""

    size: float
    up_to: float | None = None


def compare(fit: Any, reference: Any = None) -> pd.DataFrame:
    """Rerun a fit in R, and give a row for each field.

    Parameters
    ----------
    fit : a result of `homals`, or of a Gifi, spline or smacof function that R has
    reference : a result or an R object, optional
        What to compare with, in place of a new run.

    Returns
    -------
    DataFrame
        `difference` is the largest one, and infinite where shapes, labels or missing cells differ.
        `variable` says where it is, for a field by variable. `verdict` is "same" up to `tolerance`,
        and else "differs".
    """
    theirs = exchange.rerun(fit) if reference is None else exchange.as_result(reference)
    if type(theirs) is not type(fit):
        raise PyhomalsError(
            f"reference must be a {type(fit).__name__}, like fit; got a {type(theirs).__name__}."
        )
    family, rows = exchange.family_of(fit), {}
    # The signs of smacof's axes are arbitrary.
    signs: Any = 1.0
    if family == "smacof" and fit.x.shape == theirs.x.shape:
        signs = np.where(np.nansum(fit.x.to_numpy() * theirs.x.to_numpy(), axis=0) < 0, -1.0, 1.0)
    for name, tolerance in _tolerances(family, fit, theirs).items():
        ours = _parts(fit[name], signs if name in ("x", "y") else 1.0)
        pairs = list(_pairs(ours, _parts(theirs[name], 1.0)))
        variable, difference, _ = max(pairs, key=lambda pair: pair[1])
        limit = tolerance.size
        if tolerance.up_to is not None:
            limit *= min(max(scale for _, _, scale in pairs), tolerance.up_to)
        where = variable if difference else ""
        rows[name] = difference, limit, SAME if difference <= limit else DIFFERS, where
    columns = ["difference", "tolerance", "verdict", "variable"]
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="field"), columns)


def assert_parity(fit: Any, reference: Any = None) -> None:
    """Raise a `ParityError`, an AssertionError, unless `compare` finds every field the same."""
    __tracebackhide__ = True
    table = compare(fit, reference)
    if len(faults := table[table["verdict"] != SAME]):
        raise ParityError(
            f"{len(faults)} of {len(table)} fields differ from R's:\n{table_text(faults)}"
        )


def table_text(table: pd.DataFrame) -> str:
    return table.rename_axis(None).to_string(float_format="{:.2g}".format)


def _tolerances(family: str, fit: Any, theirs: Any) -> dict[str, _Tolerance]:
    groups: dict[str, _Tolerance]
    if family == "classic":
        groups = {
            "niter ndim rank_vec level active dframe": _Tolerance(0),
            "loss eigenvalues": _Tolerance(CLASSIC_LOSS, np.inf),
            # R's scores shrink with the number of rows, so the tolerance shrinks with them.
            "objscores catscores cat_centroids loadings low_rank discrim scoremat": _Tolerance(
                CLASSIC_SCORES, 1
            ),
        }
    elif family == "gifi":
        groups = {
            "ntel ndim degrees ordinal xordinal yordinal": _Tolerance(0),
            "datanum knots xknots yknots": _Tolerance(1e-12, np.inf),
            "f": _Tolerance(GIFI_LOSS),
            "objectscores transform rhat evals quantifications dmeasures lambda_ weights loadings "
            "scoremat xhat yhat beta ypred yres smc": _Tolerance(GIFI_SCORES),
        }
    elif family == "splines":
        groups = {
            "ntel": _Tolerance(0),
            "f": _Tolerance(SPLINE_LOSS),
            "x a h": _Tolerance(SPLINE_SCORES),
        }
    else:
        share = SMACOF_RUN_OUT if theirs.converged and theirs.itel else SMACOF_STOPPED
        groups = {"itel stress rho x y dmat dhat": _Tolerance(share, np.inf)}
    return {
        name: tolerance
        for names, tolerance in groups.items()
        for name in names.split()
        if name in fit and fit[name] is not None
    }


def _parts(field: Any, signs: Any) -> dict[Any, Any]:
    parts = field if isinstance(field, dict) else {"": field}
    return parts if np.all(signs == 1) else {name: each * signs for name, each in parts.items()}


def _pairs(ours: dict[Any, Any], theirs: dict[Any, Any]) -> Iterator[tuple[str, float, float]]:
    """For each variable: its name, the largest difference, and R's largest value."""
    if _texts(ours) != _texts(theirs):
        yield "", np.inf, 0.0
        return
    for (name, own), other in zip(ours.items(), theirs.values(), strict=True):
        yield as_character(name), *_difference(own, other)


def _difference(ours: Any, theirs: Any) -> tuple[float, float]:
    labels = ([_texts(axis) for axis in getattr(each, "axes", ())] for each in (ours, theirs))
    if np.shape(ours) != np.shape(theirs) or next(labels) != next(labels):
        return np.inf, 0.0
    if isinstance(ours, pd.DataFrame) and (ours.dtypes == "category").any():
        ours, theirs = (each.apply(lambda column: column.cat.codes) for each in (ours, theirs))
    own, other = np.asarray(ours), np.asarray(theirs)
    if own.dtype.kind in "OU":
        return 0.0 if own.tolist() == other.tolist() else np.inf, 0.0
    own, other = own.astype(float), other.astype(float)
    seen = ~np.isnan(other)
    if (np.isnan(own) == seen).any():
        return np.inf, 0.0
    return float(np.abs(own - other)[seen].max(initial=0)), float(
        np.abs(other)[seen].max(initial=0)
    )


def _texts(labels: Any) -> list[str]:
    return [as_character(label) for label in labels]
