"""`homals` and `princals` with passive missing answers: models of R's homals, on its solver."""

from typing import Any

import numpy as np
import pandas as pd

from pyhomals.classic.analysis import HomalsAnalysis
from pyhomals.classic.fitting import fit_exactly
from pyhomals.classic.result import HomalsResult
from pyhomals.classic.specification import HomalsSpecification, checked_model
from pyhomals.gifi.fields import specified_fields, variable_fields
from pyhomals.gifi.specification import GifiSpecification
from pyhomals.results.base import frozen
from pyhomals.scaling.fitted import Transformed, by_row
from pyhomals.scaling.spaces import Space


def passive_fields(specification: GifiSpecification, call: str) -> dict[str, Any]:
    """The fields that the two functions share. A row with no active answer has NaN scores."""
    frame, ndim, inner = specification.frame, specification.ndim, _inner_fit(specification, call)
    weights, placed = specification.run.weights, inner.objscores.iloc[:, 0].notna().to_numpy()
    if not placed.all():
        weights = placed * (1.0 if weights is None else weights)
    root = (len(frame) if weights is None else weights.sum()) ** 0.5
    unit, contributions = 1 if specification.normobj_z else root, iter(inner._coefficients or ())

    spaces = [Space(term, True, specification.run.weights) for term in specification.terms]
    parts = []
    for space in spaces:
        # A missing answer has the value 0, which is the mean of the others.
        term, name = space.term, space.term.column.name
        rows = term.column.variable.labels.get_indexer(inner.low_rank[name].index)
        by_cell, own = (np.zeros((space.cells.size, width)) for width in inner.loadings[name].shape)
        by_cell[rows] = inner.low_rank[name].to_numpy() / root
        own[rows] = next(contributions) / unit if term.active else 0
        loadings = inner.loadings[name].to_numpy()
        parts.append(
            Transformed(
                term, space.cells.codes, by_cell, loadings, own if term.active else None, weights
            )
        )

    transform, dimensions = by_row("transform", parts, frame.index), inner.objscores.columns
    rhat = transform.T @ transform.mul(1 if weights is None else weights, axis=0)
    active = [part.term.active for part in parts for _ in part.loadings]
    counted = np.vstack([part.loadings for part in parts])[active]
    # The rest of the variance is shared out as among the correlations of the transformed variables.
    leading = HomalsAnalysis(inner).estimates.eigenvalues
    rest = np.linalg.eigvalsh(rhat.to_numpy()[active][:, active])[::-1][ndim:]
    rest = rest * max(sum(active) - leading.sum(), 0) / max(rest.sum(), 1e-300)
    return {
        **specified_fields(specification),
        **variable_fields(spaces, parts, frame.index),
        "objectscores": inner.objscores / unit,
        "rhat": rhat,
        "evals": np.concatenate([leading, rest]),
        "lambda_": pd.DataFrame(counted.T @ counted / inner.active.sum(), dimensions, dimensions),
        "f": inner.loss / ndim,
        "ntel": inner.niter,
        "history": frozen(inner.history / ndim),
        "converged": inner.converged,
        "call": call,
        "n_starts": inner.n_starts,
        "n_best": inner.n_best,
        "_parts": parts,
        "_passive": inner,
    }


def _inner_fit(specification: GifiSpecification, call: str) -> HomalsResult:
    frame, terms, run = specification.frame, specification.terms, specification.run
    ndim, levels = specification.ndim, [term.level.replace("metric", "numerical") for term in terms]
    # With a copy for each dimension, a nominal variable is unrestricted.
    ranks = [
        1 if level == "numerical" else None if term.copies >= max(ndim, 2) else term.copies
        for term, level in zip(terms, levels, strict=True)
    ]
    model = checked_model(frame, ndim, ranks, levels, None, [term.active for term in terms])
    inner = HomalsSpecification(frame, model, run.control, True, run.weights, effort=run.effort)
    return fit_exactly(inner, call)
