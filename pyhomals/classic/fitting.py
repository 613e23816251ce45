"""From a specification to its result, along R's path or to the optimum."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pyhomals.classic import defects
from pyhomals.classic.data import Responses, code_responses
from pyhomals.classic.exact_solver import solve_exactly
from pyhomals.classic.r_solver import solve_as_r
from pyhomals.classic.result import HomalsResult
from pyhomals.classic.solution import HomalsSolution
from pyhomals.classic.specification import HomalsSpecification, require_two_active_sets
from pyhomals.classic.tables import SetTables
from pyhomals.results.base import dimension_labels, frozen


def fit_in_memory(specification: HomalsSpecification, call: str) -> HomalsResult:
    if specification.exact:
        return fit_exactly(specification, call)
    model = defects.one_set_means_none(specification.model)
    specification = replace(specification, model=model)
    responses = defects.in_text_order(_responses(specification), model)
    fitted = responses.fitted_part()
    solution = solve_as_r(fitted, model, specification.control, specification.r_version)
    defects.check_missing(fitted, model)
    return label(solution, responses, specification, call)


def fit_exactly(specification: HomalsSpecification, call: str) -> HomalsResult:
    responses, model = _responses(specification), specification.model
    tables = SetTables(responses.fitted_part(), model)
    solution = solve_exactly(tables, model, specification.control, specification.effort)
    return label(solution, responses, specification, call)


def _responses(specification: HomalsSpecification) -> Responses:
    model = specification.model
    require_two_active_sets(model)
    as_category = specification.missing == "category"
    return code_responses(specification.data, model, specification.weights, as_category)


def label(
    solution: HomalsSolution, responses: Responses, specification: HomalsSpecification, call: str
) -> HomalsResult:
    frame, model = specification.data, specification.model
    names, dimensions = frame.columns.copy(), dimension_labels(model.ndim)
    object_scores = solution.object_scores
    if len(object_scores) < len(frame):
        object_scores = np.full((len(frame), model.ndim), np.nan)
        object_scores[responses.placed] = solution.object_scores

    catscores, centroids, loadings, low_rank = {}, {}, {}, {}
    for variable, part in zip(responses.variables, solution.variables, strict=True):
        name, categories = variable.name, variable.labels
        copies = pd.RangeIndex(1, len(part.loadings) + 1)
        catscores[name] = pd.DataFrame(part.scores, categories, dimensions)
        centroids[name] = pd.DataFrame(part.centroids, categories, dimensions)
        loadings[name] = pd.DataFrame(part.loadings, copies, dimensions)
        low_rank[name] = pd.DataFrame(part.transformation, categories, copies)

    discrimination = np.array([part.discrimination for part in solution.variables])
    return HomalsResult(
        objscores=pd.DataFrame(object_scores, frame.index.copy(), dimensions, copy=False),
        catscores=catscores,
        cat_centroids=centroids,
        loadings=loadings,
        low_rank=low_rank,
        discrim=pd.DataFrame(discrimination, names, dimensions),
        eigenvalues=pd.Series(solution.eigenvalues, dimensions),
        loss=solution.history[-1],
        niter=len(solution.history),
        history=frozen(solution.history),
        converged=bool(solution.converged),
        rank_vec=pd.Series([len(part.loadings) for part in solution.variables], names),
        level=pd.Series(model.levels, names),
        active=pd.Series(model.active, names),
        sets=[[responses.variables[place].name for place in places] for places in model.sets],
        ndim=model.ndim,
        eps=specification.control.eps,
        itermax=specification.control.itmax,
        exact=specification.exact,
        weights=responses.weights,
        r_version=specification.r_version,
        missing=specification.missing,
        call=call,
        n_starts=solution.n_starts,
        n_best=solution.n_best,
        _variables=responses.variables,
        _coefficients=solution.coefficients,
    )
