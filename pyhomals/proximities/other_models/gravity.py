"""`gravity`: dissimilarities from counts of things that occur together."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.errors import PyhomalsError
from pyhomals.proximities.input import dist as pairs
from pyhomals.proximities.input import inputs
from pyhomals.proximities.input.dist import Dist, frozen_dist
from pyhomals.proximities.results.base import ProximityResult, ProximitySpecification
from pyhomals.proximities.results.r_forms import forms
from pyhomals.results.calls import fitted_by


@dataclass(frozen=True, eq=False, repr=False)
class GravityResult(ProximityResult):
    """`gravdiss` and `weightmat` are for `mds`. `co_occ` counts the rows that have both columns."""

    gravdiss: Dist
    weightmat: Dist
    co_occ: pd.DataFrame

    r_fields = "gravdiss weightmat co.occ"
    r_forms = forms(pairs="gravdiss weightmat", tables="co.occ")


@dataclass(frozen=True, eq=False)
class GravitySpecification(ProximitySpecification):
    X: pd.DataFrame
    lambda_: float

    function: ClassVar[str] = "gravity"


def _fit(specification: GravitySpecification, call: str) -> GravityResult:
    labels = specification.X.columns
    present = np.sign(specification.X.to_numpy())
    together = present.T @ present
    np.fill_diagonal(together, 0)
    totals = together.sum(axis=0)
    masses, counts = pairs.lower(np.outer(totals, totals)), pairs.lower(together)
    distances = np.sqrt(masses / counts.clip(1)) ** specification.lambda_
    return GravityResult(
        gravdiss=frozen_dist(np.where(counts > 0, distances, np.nan), labels),
        weightmat=frozen_dist(np.sign(counts), labels),
        co_occ=Dist(counts, labels).to_frame(np.nan),
        call=call,
        _specification=specification,
    )


@fitted_by(_fit)
def gravity(X: Any, lambda_: float = 1) -> GravitySpecification:
    """Dissimilarities of the columns of a table of counts, such as words by document.

    Parameters
    ----------
    X : table of counts
    lambda_ : float
        The power to which the dissimilarities are raised.

    Returns
    -------
    GravityResult
        Columns that never occur together are missing, and have the weight 0.

    References
    ----------
    The help page of ``gravity`` in R's smacof package, which follows Mair, Rusch and Hornik (2014),
    SpringerPlus 3.

    Examples
    --------
    >>> gravity([[1, 1, 0], [2, 1, 1], [0, 3, 1]]).gravdiss.round(3).tolist()
    [2.449, 3.0, 2.449]
    """
    table = inputs.require_finite("X", inputs.table_of("X", X))
    if table.values.min() < 0:
        raise PyhomalsError(f"X must hold counts, but has {table.values.min():g}.")
    return GravitySpecification(table.frame().copy(), options.tolerance("lambda_", lambda_))
