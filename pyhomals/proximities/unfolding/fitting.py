"""From the specification of `unfolding` to its result."""

from itertools import pairwise

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats
from pyhomals.core.control import warn_of_limit
from pyhomals.core.errors import PyhomalsError
from pyhomals.core.wording import EXACT
from pyhomals.proximities.mds.defects import check_ignored
from pyhomals.proximities.results.base import points_frame
from pyhomals.proximities.solver.transformations import r_name
from pyhomals.proximities.unfolding.defects import check_fit
from pyhomals.proximities.unfolding.result import UnfoldingResult
from pyhomals.proximities.unfolding.search import unfolded
from pyhomals.proximities.unfolding.specification import UnfoldingSpecification
from pyhomals.results.base import frozen


def fit(specification: UnfoldingSpecification, call: str) -> UnfoldingResult:
    table, weights, model = specification.table, specification.weights, specification.model
    check_ignored(model.control)
    values = table.to_numpy()
    found = unfolded(values, weights, model)
    if model.control.verbose:
        for number, (before, loss) in enumerate(pairwise(found.losses), start=1):
            gain = before - loss
            print(f"Iteration:  {number:6d}    P-Stress: {loss:12.6f}    Dif: {gain:12.6f} ")
    if not (np.isfinite(found.losses[-1]) and found.distances.any()):
        raise PyhomalsError(
            "The unfolding collapsed. If the values are tiny, use "
            + EXACT
            + "; else raise omega, or use another type."
        )
    if not found.converged:
        warn_of_limit("itmax", model.control.itmax)

    disparities = found.disparities
    if model.allowed.exact:
        disparities = np.where(np.isnan(values), np.nan, disparities)
    else:
        check_fit(table, weights, model, found)

    def labelled(cells: Floats) -> pd.DataFrame:
        return pd.DataFrame(cells, table.index, table.columns, copy=False)

    return UnfoldingResult(
        obsdiss=table,
        confdist=labelled(found.distances),
        dhat=labelled(disparities),
        weightmat=labelled(found.weights),
        conf_row=points_frame(found.x.T, table.index),
        conf_col=points_frame(found.y.T, table.columns),
        stress=found.stress,
        pstress=float(found.losses[-1]),
        congvec=pd.Series(found.congruence(values, model.allowed.exact), table.index),
        ndim=model.ndim,
        niter=len(found.losses) - 1,
        nind=len(table),
        nobj=table.shape[1],
        trans=r_name(model.allowed),
        conditionality="row" if model.by_row else "matrix",
        history=frozen(found.losses[1:]),
        converged=found.converged,
        exact=model.allowed.exact,
        n_starts=found.n_starts,
        n_best=found.n_best,
        call=call,
        _specification=specification,
    )
