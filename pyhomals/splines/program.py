"""The program of de Leeuw (2015): homogeneity analysis with splines and copies."""

import inspect
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.frames import as_frame
from pyhomals.core.limits import MAX_DIMENSIONS
from pyhomals.core.results import call_text, dimension_labels
from pyhomals.core.rrandom import RStream
from pyhomals.splines import fitted, terms
from pyhomals.splines.knots import given_knots, require_inside
from pyhomals.splines.result import SplineResult
from pyhomals.splines.solver import Variant, iterate, random_scores
from pyhomals.splines.spaces import Space, Term
from pyhomals.splines.system import System

# The arguments that a result keeps, besides its terms, so that it can be run again.
OPTIONS = ("itmax", "eps", "seed", "algorithm")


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
) -> SplineResult:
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

    Returns
    -------
    SplineResult

    Examples
    --------
    >>> import pyhomals as ph
    >>> epi = ph.datasets.load("epi_bfi")
    >>> fit = ph.splines.homals(epi, ph.splines.hinge_knots(epi), 2, True, verbose=False)
    >>> fit.ntel, round(fit.f, 7)
    (19, 0.7330982)
    """
    arguments = dict(locals())
    frame = as_frame(data)
    names = list(frame.columns)
    ndim = options.whole_number("ndim", ndim, 1, MAX_DIMENSIONS)
    controls = terms.checked_controls(itmax, eps, verbose)
    algorithm = options.one_of("algorithm", algorithm, ["A", "B"])
    stream = RStream(seed)
    chosen = terms_of(frame, arguments)
    members = terms.sets_of(sets, names)

    spaces = [Space(term, lone_maximum=False) for term in chosen]
    terms.require_copies(spaces)
    terms.caution(spaces, frame)

    system = System(spaces, members, ndim, alternating=False)
    start = random_scores(stream, len(frame), ndim)
    loadings = np.zeros((*system.used.shape, ndim))
    loadings[system.used] = stream.matrix(int(system.copies.sum()), ndim)
    stacked = system.stacked([_first_copies(space, stream) for space in spaces])
    transformations = system.standardised(stacked)
    variant = Variant(algorithm, system.active, orthogonal_copies=False, fewest_iterations=1)
    solution = iterate(system, start, transformations, loadings, variant, controls)
    fitted.caution_free_rows(
        system, solution.object_scores, frame.index, "Drop or fill those rows."
    )

    parts, dimensions = fitted.transformed(system, solution), dimension_labels(ndim)
    return SplineResult(
        f=solution.history[-1],
        ntel=len(solution.history),
        x=pd.DataFrame(solution.object_scores, frame.index.copy(), dimensions),
        a=pd.DataFrame(solution.loadings[system.used], fitted.copy_index(parts), dimensions),
        history=fitted.frozen_history(solution),
        converged=solution.converged,
        sets=[[names[place] for place in places] for places in members],
        ndim=ndim,
        call=call_text("splines.homals", _SIGNATURE, arguments),
        _parts=parts,
        _options={name: arguments[name] for name in OPTIONS},
    )


_SIGNATURE = inspect.signature(homals)


def terms_of(frame: pd.DataFrame, given: dict[str, Any]) -> list[Term]:
    columns, names, found = terms.checked_columns(frame), list(frame.columns), []
    for column, knots, degree, rising, count in zip(
        columns,
        given_knots("knots", given["knots"], columns),
        terms.degrees_of("degrees", given["degrees"], names, None),
        terms.flags_of("ordinal", given["ordinal"], names, False),
        terms.copies_of("copies", given["copies"], names),
        strict=True,
    ):
        if degree >= 0 and column.kind != "numbers":
            terms.refuse_spline_on_words(column, degree)
        knots = np.empty(0) if knots is None or degree < 0 else knots
        require_inside(column, knots)
        found.append(Term(column, degree, knots, rising, count))
    return found


def _first_copies(space: Space, stream: RStream) -> Floats:
    """Rising coefficients for an ordinal copy and random ones for the rest, the first always 0."""
    term = space.term
    coefficients = np.zeros((space.n_functions, term.copies))
    coefficients[:, 0] = np.arange(space.n_functions)
    coefficients[1:, int(term.ordinal) :] = stream.matrix(
        space.n_functions - 1, term.copies - term.ordinal
    )
    if term.degree < 0:
        # The program's indicator has the categories in the order in which they appear.
        codes = term.column.variable.codes
        appearance = pd.unique(codes[codes >= 0])
        coefficients[appearance] = coefficients[: len(appearance)].copy()
    return space.evaluate(coefficients)
