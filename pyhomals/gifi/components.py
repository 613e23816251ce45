"""`homals`, `princals` and `overals`: every variable, or set, against the object scores."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from pyhomals.classic.missing import complete_rows
from pyhomals.core import options
from pyhomals.core.frames import as_frame
from pyhomals.core.limits import MAX_DIMENSIONS
from pyhomals.core.results import call_text
from pyhomals.gifi.component_results import (
    GifiHomalsResult,
    OveralsResult,
    PrincalsResult,
    component_fields,
    stacked_fields,
)
from pyhomals.gifi.fitting import Fit, fit_terms
from pyhomals.gifi.passive import passive_princals
from pyhomals.gifi.specify import Defaults, terms_of
from pyhomals.splines import terms


def homals(
    data: Any,
    ndim: int = 2,
    levels: Any = "nominal",
    ordinal: Any = None,
    knots: Any = None,
    ties: Any = "s",
    degrees: Any = -1,
    missing: Any = "s",
    normobj_z: bool = True,
    active: Any = True,
    itmax: int = 1000,
    eps: float = 1e-6,
    verbose: bool = False,
    *,
    exact: bool = False,
) -> GifiHomalsResult:
    """Multiple correspondence analysis, with the numbers of R's ``Gifi::homals``.

    Each variable has `ndim` copies, or as many as it supports. The arguments are those of
    `princals`.

    >>> import pyhomals as ph
    >>> fit = ph.gifi.homals(ph.datasets.load("hartigan"))
    >>> fit.ntel, round(fit.f, 7)
    (45, 0.5157272)
    """
    fit, fields = _fit(homals, dict(locals()), Defaults("nominal", -1, "s"))
    return GifiHomalsResult.of(fit, fields)


def princals(
    data: Any,
    ndim: int = 2,
    levels: Any = "ordinal",
    ordinal: Any = None,
    knots: Any = None,
    ties: Any = "s",
    degrees: Any = 1,
    copies: Any = 1,
    missing: Any = "s",
    normobj_z: bool = True,
    active: Any = True,
    itmax: int = 1000,
    eps: float = 1e-6,
    verbose: bool = False,
    *,
    exact: bool = False,
) -> PrincalsResult:
    """Nonlinear principal component analysis, with the numbers of R's ``Gifi::princals``.

    An option of the variables takes one value, one for each variable, or a dict by name.

    Parameters
    ----------
    data : pandas or Polars DataFrame, 2-D array or dict of columns, (n, m)
    ndim : int
    levels : {"nominal", "ordinal", "metric"}
        Any, a rising, or a linear transformation.
    ordinal : bool, optional
        With `knots`, whether a spline must rise. By default that follows `levels`.
    knots : a vector of interior knots for each variable, optional
        See `knotsGifi`. By default they follow from `levels`.
    ties : {"s", "p", "t"}
        Tied rows of an ordinal variable stay tied, may take any order, or need only rise on
        average. R needs ``degrees=-1`` for the last two.
    degrees : int
        The degree of the spline; -1 treats the values as categories.
    copies : int
        The number of transformations of a variable. Only the first is held to be ordinal.
    missing : {"s", "m", "a", "category", "drop", "passive"}
        Missing answers share a single category, each have their own, or get the average basis row.
        "category" is "s". "drop" leaves out the rows that miss an active variable. With "passive"
        they take no part, as in SPSS; that fit is always exact, and takes `levels` only.
    normobj_z : bool
        Object scores have variance 1, or else a sum of squares of 1.
    active : bool
        Whether a variable shapes the solution.
    itmax, eps, verbose
        The most iterations, the smallest fall in the loss that continues, and whether to print it.
    exact : bool
        Minimise the loss on principal axes, without R's random start and its known defects.

    Returns
    -------
    PrincalsResult

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.gifi.princals(ph.datasets.load("ABC").iloc[:, 5:])
    >>> fit.ntel, round(fit.f, 7)
    (61, 0.6833321)
    """
    given = dict(locals())
    if isinstance(missing, str) and missing == "passive":
        return passive_princals(given, call_text("princals", inspect.signature(princals), given))
    fit, fields = _fit(princals, given, Defaults("ordinal", 1, "s"))
    return PrincalsResult(**fields, **stacked_fields(fit, copies))


def overals(
    data: Any,
    sets: Any,
    ndim: int = 2,
    levels: Any = "ordinal",
    ordinal: Any = None,
    knots: Any = None,
    ties: Any = "s",
    degrees: Any = 1,
    copies: Any = 1,
    missing: Any = "s",
    normobj_z: bool = True,
    active: Any = True,
    itmax: int = 1000,
    eps: float = 1e-6,
    verbose: bool = False,
) -> OveralsResult:
    """Nonlinear canonical analysis of several sets. It is always fitted as ``exact=True`` is.

    `sets` holds a set number, from 1, for each variable, or lists of variables. The other
    arguments are those of `princals`.

    >>> import pyhomals as ph
    >>> epi = ph.datasets.load("epi_bfi")
    >>> fit = ph.gifi.overals(epi, [range(1, 6), range(6, 11), range(11, 14)], levels="metric")
    >>> fit.set_evals.shape
    (2,)
    """
    fit, fields = _fit(overals, {**locals(), "exact": True}, Defaults("ordinal", 1, "s"))
    return OveralsResult.of(fit, {**fields, **stacked_fields(fit, copies)})


def rows_and_missing(given: Mapping[str, Any]) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The rows to fit, and the arguments with `missing` in R's terms."""
    frame, missing = as_frame(given["data"]), given["missing"]
    if not isinstance(missing, str) or missing not in ("category", "drop"):
        return frame, dict(given)
    if missing == "drop":
        frame = frame[complete_rows(frame, options.active_flags(given["active"], list(frame)))]
    return frame, {**given, "missing": "s"}


def _fit(
    function: Callable[..., Any], given: Mapping[str, Any], defaults: Defaults
) -> tuple[Fit, dict[str, Any]]:
    call = call_text(function.__name__, inspect.signature(function), dict(given))
    frame, given = rows_and_missing(given)
    ndim = options.whole_number("ndim", given["ndim"], 1, MAX_DIMENSIONS)
    exact, standard = (options.flag(name, given[name]) for name in ("exact", "normobj_z"))
    chosen = terms_of(terms.checked_columns(frame), given, defaults, exact)
    if "copies" not in given:
        chosen = [replace(term, copies=ndim) for term in chosen]
    sets = terms.sets_of(given.get("sets"), list(frame.columns))
    fit = fit_terms(frame, chosen, sets, ndim, given, exact)
    fields = component_fields(fit, frame, standard, exact, all_count=function is princals)
    return fit, {
        **fields,
        "call": call,
        "_options": {name: given[name] for name in ("itmax", "eps")},
    }
