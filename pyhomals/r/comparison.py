"""A fit beside R's, field by field."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.errors import PyhomalsError, warn
from pyhomals.core.keywords import naming_keywords
from pyhomals.r import exchange, session
from pyhomals.rcompat.text import as_character

SAME, DIFFERS = "same", "differs"
NOT_AS_TYPED = "R was not called as you would call it"


class ParityError(PyhomalsError, AssertionError):
    """A fit is not R's."""


@naming_keywords
def compare(fit: Any, reference: Any = None) -> pd.DataFrame:
    """Rerun a fit in R, and give a row for each field.

    Parameters
    ----------
    fit : a result of any function that R has
    reference : a result or an R object, optional
        What to compare with, in place of a new run.

    Returns
    -------
    DataFrame
        `difference` is the largest one, and infinite where shapes, labels or missing cells differ.
        `variable` says where it is, for a field by variable. `verdict` is "same" up to `tolerance`,
        and else "differs". Where R had to be called otherwise than a user would call it,
        ``attrs["remarks"]`` and an `RWarning` say how.

    References
    ----------
    The manual's page "Calling R".

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.homals(ph.datasets.load("small"))
    >>> ph.r.compare(fit).loc["loss", "verdict"]  # doctest: +SKIP
    'same'
    """
    theirs = exchange.rerun(fit) if reference is None else exchange.as_result(reference)
    if type(theirs) is not type(fit):
        raise PyhomalsError(
            f"reference must be a {type(fit).__name__}, like fit; got a {type(theirs).__name__}."
        )
    bridge, rows = exchange.bridge_of(fit), {}
    given, fit, groups = fit, bridge.aligned(fit, theirs), bridge.tolerances(theirs)
    for name, tolerance in ((name, own) for names, own in groups.items() for name in names.split()):
        if name not in fit or fit[name] is None:
            continue
        pairs = list(_pairs(_parts(fit[name]), _parts(theirs[name])))
        variable, difference, _ = max(pairs, key=lambda pair: pair[1])
        limit = tolerance.size
        if tolerance.up_to is not None:
            limit *= min(max(scale for _, _, scale in pairs), tolerance.up_to)
        where = variable if difference else ""
        rows[name] = difference, limit, SAME if difference <= limit else DIFFERS, where
    columns = ["difference", "tolerance", "verdict", "variable"]
    table = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="field"), columns)
    table.attrs["remarks"] = remarks = (
        exchange.call_of(given).departures() if reference is None else []
    )
    if remarks:
        warn(f"{NOT_AS_TYPED}: {' '.join(remarks)}", session.RWarning)
    return table


def assert_parity(fit: Any, reference: Any = None) -> None:
    """Raise a `ParityError`, an AssertionError, unless `compare` finds every field the same.

    Parameters
    ----------
    fit, reference
        As for `compare`.

    Returns
    -------
    None

    References
    ----------
    The manual's page "Calling R".

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.homals(ph.datasets.load("small"))
    >>> ph.r.assert_parity(fit)  # doctest: +SKIP
    """
    __tracebackhide__ = True
    table = compare(fit, reference)
    faults = table[table["verdict"] != SAME]
    if len(faults):
        raise ParityError(
            f"{len(faults)} of {len(table)} fields differ from R's:\n{table_text(faults)}"
        )


def table_text(table: pd.DataFrame) -> str:
    return table.rename_axis(None).to_string(float_format="{:.2g}".format)


def _parts(field: Any) -> dict[Any, Any]:
    if isinstance(field, list) and any(map(np.ndim, field[:1])):
        return dict(enumerate(field, start=1))
    return field if isinstance(field, dict) else {"": field}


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
