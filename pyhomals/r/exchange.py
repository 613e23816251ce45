"""Fits and tables between the two languages, whichever family they belong to."""

from typing import Any

import pandas as pd

from pyhomals import registry
from pyhomals.core.errors import PyhomalsError
from pyhomals.core.wording import EXACT, missing_as
from pyhomals.proximities.input.dist import Dist
from pyhomals.proximities.results.r_forms import Form
from pyhomals.r import session
from pyhomals.r.calls import Bridge, RCall
from pyhomals.r.proximities_objects import as_r, converted
from pyhomals.rcompat.values import as_pandas, is_r_object
from pyhomals.results.base import Result
from pyhomals.results.contract import Fit
from pyhomals.tables.frames import as_frame


@session.alone
def to_r(value: Any) -> Any:
    """A fit as the object that R's function would have returned, or a table as a data frame.

    Parameters
    ----------
    value : a result, a table or a `Dist`

    Returns
    -------
    rpy2 object
        R's own ``print``, ``summary``, ``predict`` and ``plot`` work on it, as far as the original
        package has them.

    References
    ----------
    The manual's page "Calling R".

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.homals(ph.datasets.load("small"))
    >>> list(ph.r.to_r(fit).rclass)  # doctest: +SKIP
    ['homals']
    """
    if isinstance(value, Result):
        return session.for_users(bridge_of(value).to_r(value))
    if isinstance(value, Dist):
        return session.for_users(session.to_sexp(as_r(value)))
    return session.for_users(
        session.to_sexp(value if isinstance(value, pd.DataFrame) else as_frame(value))
    )


@session.alone
def from_r(obj: Any) -> Any:
    """An R data frame as a DataFrame, a dist as a `Dist`, and a fit as its function's result.

    Parameters
    ----------
    obj : rpy2 object

    Returns
    -------
    DataFrame, Dist or result

    References
    ----------
    The manual's page "Calling R".

    Examples
    --------
    >>> import pyhomals as ph
    >>> from rpy2 import robjects  # doctest: +SKIP
    >>> ph.r.from_r(robjects.r("datasets::cars")).shape  # doctest: +SKIP
    (50, 2)
    """
    if not is_r_object(obj):
        raise PyhomalsError(f"from_r needs an rpy2 object; got a {type(obj).__name__}.")
    value = session.from_sexp(obj)
    if value is not None:
        if "data.frame" in value.texts("class"):
            return as_pandas(value)
        if "dist" in value.texts("class"):
            return converted(value, Form.PAIRS)
        for bridge in filter(None, (family.load_bridge() for family in registry.FAMILIES)):
            fit = bridge.from_r(value, obj)
            if fit is not None:
                return fit
    raise PyhomalsError(
        "from_r needs a data frame, a dist, or a fit of homals, Gifi or smacof; got an R object of "
        f"class {session.value_of('class', obj).item()!r}."
    )


def as_result(value: Any) -> Any:
    return from_r(value) if is_r_object(value) else value


def bridge_of(fit: Any) -> Bridge:
    family = fit.roles.family if isinstance(fit, Fit) else getattr(fit, "family", None)
    bridge = None
    if isinstance(fit, Result) and family:
        bridge = registry.family(family).load_bridge()
    if not bridge or not fit.r_function():
        raise PyhomalsError(
            f"R has no original of a {type(fit).__name__}. It has those of homals, of Gifi's "
            "homals, princals and morals, of the spline program, and of smacof."
        )
    return bridge


def call_of(fit: Any) -> RCall:
    """The R call that gives this fit."""
    return _mirrored(fit).call_of(fit)


def rerun(fit: Any) -> Any:
    return _mirrored(fit).rerun(fit)


def _mirrored(fit: Any) -> Bridge:
    bridge = bridge_of(fit)
    if fit.is_exact():
        raise PyhomalsError(
            "R has nothing to equal a fit with "
            + EXACT
            + ", or with "
            + missing_as("passive")
            + " in Gifi. Fit without it."
        )
    return bridge
