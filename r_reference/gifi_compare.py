"""Compares every field of a Gifi fit with R's, whole and with its signs."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pyhomals.gifi import GifiHomalsResult, MoralsResult
from pyhomals.r.comparison import GIFI_LOSS, GIFI_SCORES
from r_reference.compare import close
from r_reference.link import Fields


def differences(fit: Any, r: Fields) -> list[str]:
    """A line for each field of the fit that is not R's."""
    exact = {
        "ntel": 0,
        "ndim": 0,
        "degrees": 0,
        "ordinal": 0,
        "datanum": 0,
        "knots": 1e-12,
        "f": GIFI_LOSS,
    }
    faults = (
        (name, close(ours, r[name], atol=exact.get(name.split("/")[0], GIFI_SCORES)))
        for name, ours in _fields(fit)
    )
    return [f"{name}: {fault}" for name, fault in faults if fault]


def _fields(fit: Any) -> Iterator[tuple[str, Any]]:
    """Our fields in the shapes that gifi.R gives R's."""
    names = ["ntel", "f", "objectscores", "rhat"]
    if isinstance(fit, MoralsResult):
        names += ["xhat", "yhat", "beta", "ypred", "yres", "smc"]
        by_variable = {"knots": {**fit.xknots, **fit.yknots}}
    else:
        names += ["evals", "scoremat", "lambda", "datanum", "ndim", "degrees", "ordinal"]
        by_variable = {name: fit[name] for name in ("quantifications", "dmeasures", "knots")}
        whole = fit.transform
        yield "transform", np.hstack(list(whole.values())) if isinstance(whole, dict) else whole
        if isinstance(fit, GifiHomalsResult):
            yield "weights", np.vstack(list(fit.weights.values()))
            yield "loadings", np.hstack(list(fit.loadings.values())).T
        else:
            names += ["weights", "loadings"]
    yield from ((name, fit[name]) for name in names)
    for name, tables in by_variable.items():
        yield from ((f"{name}/{number}", own) for number, own in enumerate(tables.values(), 1))
