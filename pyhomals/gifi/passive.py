"""`princals` with passive missing answers: the rank 1 model of `homals`, on its solver."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.classic.api import homals
from pyhomals.core import options
from pyhomals.core.errors import PyhomalsError, listing
from pyhomals.core.frames import as_frame
from pyhomals.gifi.component_results import ByVariable, PrincalsResult, function_labels
from pyhomals.gifi.specify import LEVELS, Defaults, terms_of
from pyhomals.splines import fitted, terms
from pyhomals.splines.spaces import Space

_UNSUPPORTED = {"ordinal": None, "knots": None, "ties": "s", "degrees": 1, "copies": 1}


def passive_princals(given: dict[str, Any], call: str) -> PrincalsResult:
    for option, default in _UNSUPPORTED.items():
        if not (isinstance(given[option], str | int | None) and given[option] == default):
            raise PyhomalsError(f"missing='passive' does not go with {option}. Use levels alone.")
    frame, controls = (
        as_frame(given["data"]),
        terms.checked_controls(given["itmax"], given["eps"], given["verbose"]),
    )
    names = frame.columns
    chosen = terms_of(
        terms.checked_columns(frame), {**given, "missing": "s"}, Defaults("ordinal", 1, "s"), True
    )
    levels = [
        options.one_of("levels", each, LEVELS).replace("metric", "numerical")
        for each in options.per_variable("levels", given["levels"], list(names), "ordinal")
    ]
    if len(empty := frame.index[frame.loc[:, [term.active for term in chosen]].isna().all(axis=1)]):
        raise PyhomalsError(
            f"Rows with no active answer can have no scores ({listing(empty)}). Drop them."
        )
    inner = homals(
        frame,
        given["ndim"],
        1,
        levels,
        active=[term.active for term in chosen],
        eps=controls.eps,
        itermax=controls.itmax,
        verbose=controls.verbose,
        exact=True,
    )
    standard, dimensions = options.flag("normobj_z", given["normobj_z"]), inner.objscores.columns
    root, contributions = len(frame) ** 0.5, iter(inner._coefficients or ())
    parts = []
    quantifications: ByVariable = {}
    for term in chosen:
        space, name = Space(term, lone_maximum=True), term.column.name
        # A missing answer has the value 0, which is the mean of the others.
        blank = ((0, space.cells.size - space.n_observed), (0, 0))
        by_cell, loadings = (
            np.pad(inner.low_rank[name].to_numpy(), blank) / root,
            inner.loadings[name].to_numpy(),
        )
        own = (
            np.pad(next(contributions), blank) / (1 if standard else root) if term.active else None
        )
        parts.append(
            fitted.Transformed(
                replace(term, missing="passive"), space.cells.codes, by_cell, loadings, own
            )
        )
        quantifications[name] = pd.DataFrame(
            space.coefficients(by_cell @ loadings), function_labels(space, frame.index), dimensions
        )
    transform, stacked = (
        fitted.by_row("transform", parts, frame.index),
        np.vstack([part.loadings for part in parts]),
    )
    rhat, active = transform.T @ transform, inner.active.to_numpy()
    # The rest of the variance is shared out as among the correlations of the transformed variables.
    leading = inner.eigenvalues.to_numpy() * active.sum()
    rest = np.linalg.eigvalsh(rhat.to_numpy()[active][:, active])[::-1][inner.ndim :]
    rest = rest * max(active.sum() - leading.sum(), 0) / max(rest.sum(), 1e-300)
    history = inner.history / inner.ndim
    history.setflags(write=False)
    return PrincalsResult(
        objectscores=inner.objscores / (1 if standard else root),
        rhat=rhat,
        evals=np.concatenate([leading, rest]),
        quantifications=quantifications,
        dmeasures={
            part.name: pd.DataFrame(part.loadings.T @ part.loadings, dimensions, dimensions)
            for part in parts
        },
        lambda_=pd.DataFrame(
            stacked[active].T @ stacked[active] / active.sum(), dimensions, dimensions
        ),
        f=float(history[-1]),
        ntel=len(history),
        history=history,
        converged=inner.converged,
        data=frame.copy(),
        ndim=inner.ndim,
        knots={term.column.name: term.knots for term in chosen},
        degrees=pd.Series(1, names),
        ordinal=pd.Series([term.ordinal for term in chosen], names),
        normobj_z=standard,
        exact=True,
        call=call,
        weights=pd.DataFrame(stacked, names, dimensions),
        loadings=pd.DataFrame(stacked, names, dimensions),
        _parts=parts,
        _options={"itmax": controls.itmax, "eps": controls.eps, "passive": inner},
        _by_variable=False,
    )
