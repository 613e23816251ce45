"""R's generics as functions. Each calls the method of the same name on a result."""

from typing import TYPE_CHECKING, Any

from pyhomals.core.errors import PyhomalsError
from pyhomals.results.base import Printout, Result
from pyhomals.results.contract import result_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def predict(fit: Result, newdata: Any = None, **options: Any) -> Any:
    """Classify each object, or each row of `newdata`, by its nearest categories, as R does.

    For `morals` and `criminals`, predict y.

    Parameters
    ----------
    fit
    newdata : table, or one row as a dict, optional
    **options
        Those of the result's own `predict`, such as `unseen`.

    Returns
    -------
    HomalsPrediction
        Or for `morals` and `criminals`, a Series.

    References
    ----------
    de Leeuw and Mair (2009), Gifi Methods for Optimal Scaling in R: The Package homals, Journal of
    Statistical Software 31(4).

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.homals(ph.datasets.load("small"))
    >>> ph.predict(fit).cr_vec.tolist()
    [1.0, 0.6, 1.0]
    """
    method = _method(fit, "predict")
    if newdata is not None and not hasattr(fit, "project"):
        raise PyhomalsError(f"A {type(fit).__name__} cannot place new rows.")
    return method(**options) if newdata is None else method(newdata, **options)


def summary(fit: Result, *arguments: Any, **options: Any) -> Printout:
    """The long printout of a fit or a prediction, like R's ``summary(fit)``.

    Parameters
    ----------
    fit
    *arguments, **options
        Those of the result's own `summary`.

    Returns
    -------
    str

    References
    ----------
    The manual's page "From R's homals".

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.homals(ph.datasets.load("galo").iloc[:, :4], exact=True)
    >>> "advice" in ph.summary(fit)
    True
    """
    return _method(fit, "summary")(*arguments, **options)


def residuals(fit: Result) -> Any:
    """The disparities less the distances of a fit of `smacof.mds` or its kin, like R's function.

    Parameters
    ----------
    fit

    Returns
    -------
    DataFrame
        Or one for each source.

    References
    ----------
    The help page of ``residuals.smacof`` in R's smacof package.

    Examples
    --------
    >>> import pyhomals as ph
    >>> ph.residuals(ph.mds(ph.datasets.load("trading"))).shape
    (20, 20)
    """
    return _method(fit, "residuals")()


def plot(fit: Result, *arguments: Any, **options: Any) -> "Figure":
    """Draw a fit, like R's ``plot(fit, ...)``. ``help(fit.plot)`` lists the types and arguments.

    Parameters
    ----------
    fit
        A result, or a fitted estimator.
    *arguments, **options
        Those of the result's own `plot`.

    Returns
    -------
    matplotlib.figure.Figure

    References
    ----------
    The manual's page "Plots".

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.homals(ph.datasets.load("small"))
    >>> len(ph.plot(fit, plot_dim=(1, 2), plot_type="starplot", var_subset=[1, 2]).axes)
    2
    """
    return _method(fit, "plot")(*arguments, **options)


def plot3dstatic(fit: Result, *arguments: Any, **options: Any) -> "Figure":
    """Draw three dimensions with Matplotlib. ``help(fit.plot3dstatic)`` lists the arguments.

    Parameters
    ----------
    fit
        A result, or a fitted estimator.
    *arguments, **options
        Those of the result's own `plot3dstatic`.

    Returns
    -------
    matplotlib.figure.Figure

    References
    ----------
    The manual's page "Plots".

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.homals(ph.datasets.load("small"), ndim=3, exact=True)
    >>> ph.plot3dstatic(fit).axes[0].name
    '3d'
    """
    return _method(fit, "plot3dstatic")(*arguments, **options)


def plot3d(fit: Result, *arguments: Any, **options: Any) -> Any:
    """Draw three dimensions that rotate, with Plotly. ``help(fit.plot3d)`` lists the arguments.

    Parameters
    ----------
    fit
        A result, or a fitted estimator.
    *arguments, **options
        Those of the result's own `plot3d`.

    Returns
    -------
    plotly.graph_objects.Figure

    References
    ----------
    The manual's page "Plots".

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.homals(ph.datasets.load("small"), ndim=3, exact=True)
    >>> figure = ph.plot3d(fit, plot_type="objplot")
    """
    return _method(fit, "plot3d")(*arguments, **options)


def _method(fit: object, name: str) -> Any:
    # An estimator has a `predict` of its own, which means something else.
    fit = fit if name == "predict" else result_of(fit)
    if isinstance(fit, Result) and not hasattr(fit, name):
        raise PyhomalsError(
            f"{name}() needs a fit of another kind: a {type(fit).__name__} has none."
        )
    if not isinstance(fit, Result):
        raise PyhomalsError(
            f"{name}() needs a fit, such as the result of homals(); got a {type(fit).__name__}."
        )
    return getattr(fit, name)
