"""`unfolding`: the rows and the columns of a table of preferences in one map."""

from typing import Any

from pyhomals.core import options
from pyhomals.proximities.input import inputs
from pyhomals.proximities.mds.specification import checked_limits
from pyhomals.proximities.solver.transformations import checked_allowed
from pyhomals.proximities.unfolding.descent import SIDES, UnfoldingModel
from pyhomals.proximities.unfolding.fitting import fit
from pyhomals.proximities.unfolding.specification import (
    UnfoldingSpecification,
    checked_fixed,
    checked_ndim,
    checked_power,
    checked_preferences,
    checked_sides,
)
from pyhomals.results.calls import fitted_by
from pyhomals.scaling.search import checked_effort


@fitted_by(fit)
def unfolding(
    delta: Any,
    ndim: int = 2,
    type: str = "ratio",
    conditionality: str = "unconditional",
    lambda_: float = 0.5,
    omega: float = 1,
    circle: str = "none",
    weightmat: Any = None,
    init: Any = None,
    fixed: str = "none",
    fixed_coord: Any = None,
    ties: str = "primary",
    verbose: bool = False,
    relax: bool = True,
    itmax: int = 10_000,
    eps: float = 1e-6,
    spline_degree: int = 2,
    spline_intKnots: int = 2,
    parallelize: bool = False,
    *,
    exact: bool = False,
    n_init: int = 1,
) -> UnfoldingSpecification:
    """Map the rows and columns of a table of preferences. Also `smacofRect` and `prefscal`.

    Parameters
    ----------
    delta : table (rows, columns)
        Small values mean near, as the rank 1 does. NaN is missing. Turn ratings round with
        ``sim2diss(ratings, "reverse")``.
    ndim, type, verbose, spline_degree, spline_intKnots
        As for `mds`.
    conditionality : {"unconditional", "matrix", "row"}
        With "row", values are compared only within a row, and each row has its own transformation.
    lambda_, omega : float
        The power of the stress, and the weight of the penalty on disparities that are all alike.
    circle : {"none", "row", "column"}
        Hold these points on a circle.
    weightmat : like `delta`, optional
    init : (points of the rows, points of the columns), optional
    fixed, fixed_coord : {"none", "row", "column"}, and points
        Hold these points at a multiple of `fixed_coord`.
    ties : {"primary", "secondary"}
    relax : bool
        Take steps of twice the length after the first 100.
    itmax, eps
        The most iterations, and the smallest relative fall of the penalised stress that continues.
    parallelize : bool
        It has no effect.
    exact : bool
        Leave out R's defects with missing cells, zeros, row factors and fixed points. With the type
        "ratio", also search among starts. `pstress` then does not depend on the unit of `delta`.
    n_init : int
        With ``exact=True``, this adds n_init - 1 random starts, for any type.

    Returns
    -------
    UnfoldingResult

    References
    ----------
    The help page of ``smacofRect`` in R's smacof package, which follows Busing, Groenen and Heiser
    (2005), Psychometrika 70.

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.smacof.unfolding(ph.datasets.load("breakfast"))
    >>> fit.niter, round(fit.stress, 7)
    (50, 0.3086254)
    """
    ties = inputs.choice("ties", ties, ["primary", "secondary"])
    allowed = checked_allowed(type, ties, spline_degree, spline_intKnots, exact)
    kinds = ["unconditional", "matrix", "row"]
    by_row = inputs.choice("conditionality", conditionality, kinds) == "row"
    table, weights = checked_preferences(delta, weightmat, by_row)
    fixed = inputs.choice("fixed", fixed, SIDES)
    ndim = checked_ndim(ndim, table, fixed)
    options.flag("parallelize", parallelize)
    model = UnfoldingModel(
        ndim=ndim,
        allowed=allowed,
        by_row=by_row,
        power=checked_power(lambda_),
        omega=float(options.tolerance("omega", omega)),
        circle=inputs.choice("circle", circle, SIDES),
        fixed=fixed,
        coordinates=checked_fixed(fixed_coord, fixed, table, ndim),
        start=checked_sides(init, table, ndim),
        relax=options.flag("relax", relax),
        control=checked_limits(itmax, eps, verbose),
        effort=checked_effort(n_init, allowed.exact),
    )
    return UnfoldingSpecification(table, weights, model)


smacofRect = prefscal = unfolding
