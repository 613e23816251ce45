"""From a specification, by way of its scaling, to the result of each function."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats, consecutive_slices, rows_counted
from pyhomals.core.errors import unsupported_dimensions, warn
from pyhomals.gifi.fields import specified_fields, stacked_fields, variable_fields
from pyhomals.gifi.passive import passive_fields
from pyhomals.gifi.result import ComponentResult, GifiHomalsResult, OveralsResult, PrincalsResult
from pyhomals.gifi.result_two_sets import CanalsResult, CriminalsResult, MoralsResult
from pyhomals.gifi.solver import solve
from pyhomals.gifi.specification import GifiSpecification
from pyhomals.results.base import dimension_labels, frozen
from pyhomals.scaling.engine import Scaling

Components = TypeVar("Components", bound=ComponentResult)
_NO_CORRELATION = 1e-8
_NO_VARIANCE_WITHIN = 1e-5


def homals(specification: GifiSpecification, call: str) -> GifiHomalsResult:
    if specification.passive:
        fields = passive_fields(specification, call)
        loadings = np.vstack([part.loadings for part in fields["_parts"]])
        return by_variable(fields, loadings, loadings)
    scaling = solve(specification)
    fields = _component_fields(scaling, specification, call, all_count=False)
    return _lazy(
        by_variable(fields, scaling.weights, scaling.correlations_with_scores), specification
    )


def by_variable(fields: dict[str, Any], weights: Floats, loadings: Floats) -> GifiHomalsResult:
    """With the weights and loadings, (copies, p), split by variable."""
    parts, labels = fields["_parts"], (fields["rhat"].index, fields["objectscores"].columns)
    spans = list(zip(parts, consecutive_slices(len(part.loadings) for part in parts), strict=True))
    first, second = pd.DataFrame(weights, *labels), pd.DataFrame(loadings, *labels)
    return GifiHomalsResult(
        **fields,
        weights={part.name: first.iloc[span] for part, span in spans},
        loadings={part.name: second.iloc[span].T for part, span in spans},
    )


def princals(specification: GifiSpecification, call: str) -> PrincalsResult:
    if specification.passive:
        fields = passive_fields(specification, call)
        loadings = np.vstack([part.loadings for part in fields["_parts"]])
        stacked = stacked_fields(specification, fields["rhat"].index, loadings, loadings)
        return PrincalsResult(**fields, **stacked)
    fields = _princals_fields(solve(specification), specification, call)
    return _lazy(PrincalsResult(**fields), specification)


def overals(specification: GifiSpecification, call: str) -> OveralsResult:
    scaling = solve(specification)
    system, solution = scaling.system, scaling.solution
    scores = system.scores(solution.transformations, solution.loadings)
    shares = system.by_variable(scores * solution.sums)
    by_set = np.array([shares[places].sum(axis=0) for places in system.sets])
    return OveralsResult(
        **_princals_fields(scaling, specification, call),
        sets=[[scaling.parts[place].name for place in places] for places in system.sets],
        set_fit=pd.DataFrame(by_set, range(1, len(by_set) + 1), dimension_labels(system.ndim)),
        set_evals=by_set.mean(axis=0),
    )


def morals(specification: GifiSpecification, call: str) -> MoralsResult:
    scaling = solve(specification)
    fields = _common_fields(scaling, specification, call, standard=False)
    return regression_result(specification, fields, *scaling.regression())


def regression_result(
    specification: GifiSpecification, fields: dict[str, Any], beta: Floats, smc: float
) -> MoralsResult:
    (*predictors, response), names = specification.terms, specification.frame.columns
    return MoralsResult(
        **fields,
        beta=pd.Series(beta, fields["rhat"].index[:-1]),
        smc=smc,
        xknots={term.column.name: term.knots for term in predictors},
        yknots={response.column.name: response.knots},
        xordinal=pd.Series([term.ordinal for term in predictors], names[1:]),
        yordinal=pd.Series([response.ordinal], names[:1]),
        data=specification.frame.copy(),
        _control=specification.run.control._replace(verbose=False),
        _exact=specification.run.exact,
        _sides=specification.sides,
        r_version=specification.run.r_version,
    )


def canals(specification: GifiSpecification, call: str) -> CanalsResult:
    fields, xweights, yweights = _two_set_fields(specification, call)
    return CanalsResult(**fields, xweights=xweights, yweights=yweights)


def criminals(specification: GifiSpecification, call: str) -> CriminalsResult:
    fields, weights, _ = _two_set_fields(specification, call)
    n_rows = rows_counted(specification.run.weights, len(specification.frame))
    n_groups = specification.terms[-1].column.variable.size
    between = fields["cancors"] ** 2
    if between[0] > 1 - _NO_VARIANCE_WITHIN:
        warn(
            "The transformed predictors separate the groups perfectly, so the sizes of scaling, "
            "scores and svd mean nothing. Drop any predictor that restates y, or use fewer knots."
        )
    within = np.maximum(1 - between, 1e-12) / (n_rows - n_groups)
    # Weights that are not counts are taken to stand for as many rows as there are.
    weights = weights * (fields["_parts"][0].total / n_rows) ** 0.5
    ratios = np.sqrt(between / (n_groups - 1) / within)
    return CriminalsResult(**fields, xweights=weights / np.sqrt(within), svd=ratios, evals=between)


def _lazy(fit: Components, specification: GifiSpecification) -> Components:
    """For Dask data, with object scores that read it when they are computed."""
    parts = specification.parts
    if not parts:
        return fit
    streamed = replace(fit, data=parts.data, _n_rows=int(parts.tally.totals["rows"]))
    return replace(streamed, objectscores=streamed.project(parts.data, unseen="ignore"))


def _common_fields(
    scaling: Scaling, specification: GifiSpecification, call: str, standard: bool
) -> dict[str, Any]:
    """`standard` scores have variance 1, and others a sum of squares of 1."""
    solution, index = scaling.solution, specification.frame.index.copy()
    scores = solution.object_scores * (scaling.system.total**0.5 if standard else 1)
    return {
        "objectscores": pd.DataFrame(scores, index, dimension_labels(specification.ndim)),
        "rhat": scaling.correlations,
        "ntel": len(solution.history),
        "f": float(solution.history[-1]),
        "history": frozen(solution.history),
        "converged": solution.converged,
        "call": call,
        "n_starts": solution.n_starts,
        "n_best": solution.n_best,
        "_parts": scaling.parts,
    }


def _component_fields(
    scaling: Scaling, specification: GifiSpecification, call: str, all_count: bool
) -> dict[str, Any]:
    """With `all_count`, as in R's princals, inactive variables add to `lambda_`."""
    system, exact = scaling.system, specification.run.exact
    dimensions = dimension_labels(specification.ndim)
    counted = scaling.solution.loadings[system.active | (all_count and not exact)]
    total = np.einsum("jcs,jct->st", counted, counted) / len(counted if exact else scaling.parts)
    in_evals = system.active.repeat(system.copies) | (not exact)
    return {
        **_common_fields(scaling, specification, call, specification.normobj_z),
        **specified_fields(specification),
        **variable_fields(system.spaces, scaling.parts, specification.frame.index),
        "evals": np.linalg.eigvalsh(scaling.correlations.to_numpy()[in_evals][:, in_evals])[::-1],
        "lambda_": pd.DataFrame(total, dimensions, dimensions),
    }


def _princals_fields(
    scaling: Scaling, specification: GifiSpecification, call: str
) -> dict[str, Any]:
    copies, loadings = scaling.correlations.index, scaling.correlations_with_scores
    stacked = stacked_fields(specification, copies, scaling.weights, loadings)
    return _component_fields(scaling, specification, call, all_count=True) | stacked


def _two_set_fields(
    specification: GifiSpecification, call: str
) -> tuple[dict[str, Any], pd.DataFrame, pd.DataFrame]:
    """The common fields, and each side's weights for variates of length 1."""
    scaling, ndim, n_left = solve(specification), specification.ndim, len(specification.sets[0])
    system = scaling.system
    weights = scaling.weights * system.active.repeat(system.copies)[:, None]
    # Each set's scores have the squared length of the eigenvalue, which is (1 + rho) / 2.
    eigenvalues = (weights * scaling.correlations_with_scores).sum(axis=0) / 2
    cancors = (2 * eigenvalues - 1).clip(0, 1)
    supported = int(np.count_nonzero(cancors > _NO_CORRELATION))
    if supported < ndim:
        raise unsupported_dimensions(ndim, supported, "the other correlations are 0")
    labels = (scaling.correlations.index, dimension_labels(ndim))
    split = system.copies[:n_left].sum()
    fields = {
        **_common_fields(scaling, specification, call, standard=True),
        "cancors": cancors,
        "loadings": pd.DataFrame(scaling.correlations_with_scores, *labels),
        "ndim": ndim,
        "_n_left": n_left,
        "_control": specification.run.control._replace(verbose=False),
    }
    labelled = pd.DataFrame(weights / np.sqrt(eigenvalues), *labels)
    return fields, labelled.iloc[:split], labelled.iloc[split:]
