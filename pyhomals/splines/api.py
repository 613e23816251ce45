"""The program of de Leeuw (2015): homogeneity analysis with splines and copies."""

from typing import Any

from pyhomals.core import options
from pyhomals.core.control import checked_control
from pyhomals.rcompat.stream import checked_seed
from pyhomals.results.calls import fitted_by
from pyhomals.scaling import checks
from pyhomals.splines.fitting import fit
from pyhomals.splines.specification import SplineSpecification, checked_terms
from pyhomals.tables.editing import in_order
from pyhomals.tables.frames import as_frame


@fitted_by(fit, "splines.")
def homals(
    data: Any,
    knots: Any,
    degrees: Any,
    ordinal: Any,
    sets: Any = None,
    copies: Any = None,
    ndim: int = 2,
    itmax: int = 1000,
    eps: float = 1e-6,
    seed: int = 123,
    verbose: bool = True,
    *,
    algorithm: str = "B",
    order: Any = None,
) -> SplineSpecification:
    """Homogeneity analysis of spline transformations, with the numbers of the paper's program.

    `knots`, `degrees`, `ordinal` and `copies` take one value, one for each variable, or a dict by
    name. Each missing answer is a category of its own.

    Parameters
    ----------
    data : pandas or Polars DataFrame, 2-D array or dict of columns, (n, m)
    knots : a vector of interior knots for each variable
        None or an empty vector gives a polynomial. See `hinge_knots` and `quantile_knots`.
    degrees : int
        The degree of the spline; -1 treats the values as categories.
    ordinal : bool
        Whether a variable's first copy must rise with the data.
    sets : optional
        A set number, from 1, for each variable, or lists of variables. By default each is alone.
    copies : int, optional
        How many transformations of a variable its set holds. The default is 1.
    ndim, itmax, eps
        The dimensions, the most iterations, and the smallest fall in the loss that continues.
    seed : int
        The start is what R draws after ``set.seed(seed)``.
    verbose : bool
        Print the loss at each iteration.
    algorithm : {"B", "A"}
        B majorises and updates all copies at once. A updates those of a set in turn.
    order : list of labels, or dict of such lists by column, optional
        The categories from low to high, for all columns that have them. See `with_order`.

    Returns
    -------
    SplineResult

    References
    ----------
    de Leeuw (2015), on homogeneity analysis with splines and copies.

    Examples
    --------
    >>> import pyhomals as ph
    >>> epi = ph.datasets.load("epi_bfi")
    >>> fit = ph.splines.homals(epi, ph.splines.hinge_knots(epi), 2, True, verbose=False)
    >>> fit.ntel, round(fit.f, 7)
    (19, 0.7330982)
    """
    frame = as_frame(in_order(data, order))
    ndim, control = options.dimensions(ndim), checked_control(itmax, eps, verbose)
    algorithm, seed = options.one_of("algorithm", algorithm, ["A", "B"]), checked_seed(seed)
    terms = checked_terms(frame, knots, degrees, ordinal, copies)
    members = checks.sets_of(sets, list(frame.columns))
    return SplineSpecification(frame, terms, members, ndim, control, seed, algorithm)
