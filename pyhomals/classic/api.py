"""The public function `homals`."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from pyhomals.classic import defects
from pyhomals.classic.design import Design
from pyhomals.classic.exact_solver import solve_exactly
from pyhomals.classic.missing import TREATMENTS, complete_rows
from pyhomals.classic.problem import code_sample, require_two_active_sets, specify
from pyhomals.classic.r_solver import R_VERSIONS, solve_as_r
from pyhomals.classic.result import HomalsResult, label
from pyhomals.core import options
from pyhomals.core.errors import PyhomalsError
from pyhomals.core.frames import as_frame
from pyhomals.core.partitions import first_rows, is_dask
from pyhomals.core.results import call_text


def homals(
    data: Any,
    ndim: int = 2,
    rank: int | Sequence[int | None] | Mapping[Any, int | None] | None = None,
    level: str | Sequence[str] | Mapping[Any, str] = "nominal",
    sets: Sequence[Any] | int | None = None,
    active: bool | Sequence[Any] | Mapping[Any, bool] = True,
    eps: float = 1e-6,
    itermax: int = 1000,
    verbose: int = 0,
    *,
    exact: bool = False,
    weights: ArrayLike | None = None,
    r_version: str = "1.0-11",
    missing: str = "passive",
) -> HomalsResult:
    """Homogeneity analysis (MCA), nonlinear PCA, canonical analysis and regression.

    By default the result is that of R's ``homals``, with an `RCompatibilityWarning` where a known
    defect of the original changes it. ``exact=True`` gives the true optimum instead.

    `rank`, `level` and `active` take one value, one for each variable, or a dict by name.

    Parameters
    ----------
    data : pandas or Polars DataFrame, 2-D array or dict of columns, (n, m)
        Each distinct value of a column is a category. None, NaN, NA and NaT are missing. With
        ``exact=True`` it may be a Dask DataFrame, whose object scores come back lazily.
    ndim : int
        The number of dimensions.
    rank : int, optional
        The rank of a variable's quantifications; 1 gives nonlinear PCA. The default is `ndim`.
        With ``exact=True``, a nominal variable with no rank is unrestricted.
    level : {"nominal", "ordinal", "numerical", "polynomial"}
        The restriction on a variable's transformation.
    sets : list, optional
        A partition of the variables, by name or by position counted from 1:
        ``[[1, 2, 4], 3, 5]``. None or 0 makes each variable its own set.
    active : bool
        Whether a variable shapes the solution. A list of the active variables also works.
    eps : float
        The iteration stops at a smaller gain: in the sum of R's eigenvalues, or with
        ``exact=True`` in the loss.
    itermax : int
        The most iterations. Reaching it warns, and returns a fit with ``converged=False``.
    verbose : int
        1 prints each iteration. By default, 2 adds each set and 3 each monotone step.
    exact : bool
        Minimise the loss, with categories in their natural order and the textbook's scaling.
    weights : array (n,), optional
        Case weights, which need ``exact=True``. Integer weights equal repeated rows.
    r_version : {"1.0-11", "1.0-0"}
        The version of the R package to equal. The paper's numbers are those of 1.0-0.
    missing : {"passive", "category", "drop"}
        A missing answer takes no part, as in R; is one more category of a nominal variable; or,
        on an active variable, takes its whole row out of the fit and the result.

    Returns
    -------
    HomalsResult

    Examples
    --------
    >>> import pyhomals as ph
    >>> galo = ph.datasets.load("galo")
    >>> ph.homals(galo, active={"School": False}).eigenvalues.round(4).tolist()
    [0.0674, 0.0489]
    >>> ph.homals(galo, active={"School": False}, exact=True).eigenvalues.round(4).tolist()
    [0.5392, 0.3915]
    """
    arguments = dict(locals())
    frame = first_rows(data) if is_dask(data) else as_frame(data)
    model = specify(frame, ndim, rank, level, sets, active)
    eps = options.tolerance("eps", eps)
    itermax = options.whole_number("itermax", itermax, 1)
    verbose = verbose if options.is_flag(verbose) else options.whole_number("verbose", verbose, 0)
    exact = options.flag("exact", exact)
    r_version = options.one_of("r_version", r_version, R_VERSIONS)
    if weights is not None and not exact:
        raise PyhomalsError("weights need exact=True, because R's homals has no case weights.")
    settings = {"eps": eps, "itermax": itermax, "exact": exact, "r_version": r_version}
    settings |= {
        "missing": options.one_of("missing", missing, TREATMENTS),
        "call": call_text("homals", _SIGNATURE, arguments),
    }
    if is_dask(data):
        from pyhomals.classic.streamed import fit_in_parts

        return fit_in_parts(data, model, weights, verbose, settings)
    case_weights = None if weights is None else options.case_weights(weights, frame.index)

    if missing == "drop":
        rows = complete_rows(frame, model.active)
        frame, case_weights = frame[rows], None if case_weights is None else case_weights[rows]

    if not exact:
        model = defects.one_set_means_none(model)
    require_two_active_sets(model)
    sample = code_sample(frame, model, case_weights, missing == "category")
    if exact:
        solution = solve_exactly(Design(sample.fitted_part(), model), model, eps, itermax, verbose)
    else:
        sample = defects.in_text_order(sample, model)
        fitted = sample.fitted_part()
        solution = solve_as_r(fitted, model, eps, itermax, verbose, r_version)
        defects.check_missing(fitted, model)
    return label(solution, sample, model, frame, **settings)


_SIGNATURE = inspect.signature(homals)
