"""The public function `homals`."""

from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from pyhomals.classic.fitting import fit_in_memory
from pyhomals.classic.result import HomalsResult
from pyhomals.classic.specification import R_VERSIONS, HomalsSpecification, checked_model
from pyhomals.core import options
from pyhomals.core.control import Control
from pyhomals.core.errors import PyhomalsError
from pyhomals.core.wording import EXACT
from pyhomals.results.calls import fitted_by
from pyhomals.scaling.search import checked_effort
from pyhomals.tables.editing import in_order
from pyhomals.tables.frames import as_frame
from pyhomals.tables.missing import TREATMENTS
from pyhomals.tables.partitions import first_rows, is_dask


def _fit(specification: HomalsSpecification, call: str) -> HomalsResult:
    if not is_dask(specification.data):
        return fit_in_memory(specification, call)
    from pyhomals.classic.streamed import fit_in_parts

    return fit_in_parts(specification, call)


@fitted_by(_fit)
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
    n_init: int = 1,
    order: Any = None,
) -> HomalsSpecification:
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
    n_init : int
        With ``exact=True``, this adds n_init - 1 random starts to the usual search.
    order : list of labels, or dict of such lists by column, optional
        The categories from low to high, for all columns that have them. See `with_order`.

    Returns
    -------
    HomalsResult

    References
    ----------
    de Leeuw and Mair (2009), Gifi Methods for Optimal Scaling in R: The Package homals, Journal of
    Statistical Software 31(4).

    Examples
    --------
    >>> import pyhomals as ph
    >>> galo = ph.datasets.load("galo")
    >>> ph.homals(galo, active={"School": False}).eigenvalues.round(4).tolist()
    [0.0674, 0.0489]
    >>> ph.homals(galo, active={"School": False}, exact=True).eigenvalues.round(4).tolist()
    [0.5392, 0.3915]
    """
    data = in_order(data, order)
    frame = first_rows(data) if is_dask(data) else as_frame(data)
    model = checked_model(frame, ndim, rank, level, sets, active)
    eps, itermax = options.tolerance("eps", eps), options.whole_number("itermax", itermax, 1)
    verbose = verbose if options.is_flag(verbose) else options.whole_number("verbose", verbose, 0)
    control = Control(itermax, eps, int(verbose))
    exact = options.flag("exact", exact)
    r_version = options.one_of("r_version", r_version, R_VERSIONS)
    if weights is not None and not exact:
        raise PyhomalsError("weights need " + EXACT + ", because R's homals has no case weights.")
    missing = options.one_of("missing", missing, TREATMENTS)
    rest = missing, r_version, checked_effort(n_init, exact)
    if is_dask(data):
        return HomalsSpecification(data, model, control, exact, weights, *rest)
    weights = None if weights is None else options.case_weights(weights, frame.index)
    whole = HomalsSpecification(frame, model, control, exact, weights, *rest)
    return whole.without_dropped_rows()
