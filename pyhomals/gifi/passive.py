"""`princals` with passive missing answers: the rank 1 model of `homals`, on its solver."""

import numpy as np
import pandas as pd

from pyhomals.classic.analysis import HomalsAnalysis
from pyhomals.classic.fitting import fit_exactly
from pyhomals.classic.specification import HomalsSpecification, checked_model
from pyhomals.core.errors import PyhomalsError, listing
from pyhomals.gifi.fields import specified_fields, stacked_fields, variable_fields
from pyhomals.gifi.result import PrincalsResult
from pyhomals.gifi.specification import GifiSpecification
from pyhomals.results.base import frozen
from pyhomals.scaling.fitted import Transformed, by_row
from pyhomals.scaling.spaces import Space, Term


def passive_princals(specification: GifiSpecification, call: str) -> PrincalsResult:
    frame, terms, ndim = specification.frame, specification.terms, specification.ndim
    active, run = [term.active for term in terms], specification.run
    if len(empty := frame.index[frame.loc[:, active].isna().all(axis=1)]):
        raise PyhomalsError(
            f"Rows with no active answer can have no scores ({listing(empty)}). Drop them."
        )
    model = checked_model(frame, ndim, 1, list(map(_level, terms)), None, active)
    inner = fit_exactly(
        HomalsSpecification(frame, model, run.control, True, run.weights, effort=run.effort), call
    )
    root, contributions = (
        (len(frame) if run.weights is None else run.weights.sum()) ** 0.5,
        iter(inner._coefficients or ()),
    )
    unit = 1 if specification.normobj_z else root
    spaces, parts = [Space(term, True, run.weights) for term in terms], []
    for space, term in zip(spaces, terms, strict=True):
        # A missing answer has the value 0, which is the mean of the others.
        blank, name = ((0, space.cells.size - space.n_observed), (0, 0)), term.column.name
        by_cell = np.pad(inner.low_rank[name].to_numpy(), blank) / root
        own = np.pad(next(contributions), blank) / unit if term.active else None
        parts.append(
            Transformed(
                term, space.cells.codes, by_cell, inner.loadings[name].to_numpy(), own, run.weights
            )
        )

    transform, dimensions = by_row("transform", parts, frame.index), inner.objscores.columns
    rhat, loadings = (
        transform.T @ transform.mul(1 if run.weights is None else run.weights, axis=0),
        np.vstack([part.loadings for part in parts]),
    )
    # The rest of the variance is shared out as among the correlations of the transformed variables.
    leading = HomalsAnalysis(inner).estimates.eigenvalues
    rest = np.linalg.eigvalsh(rhat.to_numpy()[active][:, active])[::-1][ndim:]
    rest = rest * max(sum(active) - leading.sum(), 0) / max(rest.sum(), 1e-300)
    return PrincalsResult(
        **specified_fields(specification),
        **variable_fields(spaces, parts, frame.index),
        **stacked_fields(specification, frame.columns, loadings, loadings),
        objectscores=inner.objscores / unit,
        rhat=rhat,
        evals=np.concatenate([leading, rest]),
        lambda_=pd.DataFrame(
            loadings[active].T @ loadings[active] / sum(active), dimensions, dimensions
        ),
        f=inner.loss / ndim,
        ntel=inner.niter,
        history=frozen(inner.history / ndim),
        converged=inner.converged,
        call=call,
        n_starts=inner.n_starts,
        n_best=inner.n_best,
        _parts=parts,
        _passive=inner,
    )


def _level(term: Term) -> str:
    return "nominal" if not term.ordinal else "ordinal" if term.is_categorical else "numerical"
