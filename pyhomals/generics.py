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
    """The long printout of a fit or a prediction, like R's ``summary(fit)``."""
    return _method(fit, "summary")(*arguments, **options)


def residuals(fit: Result) -> Any:
    """The disparities less the distances of a fit of `smacof.mds` or its kin, like R's function."""
    return _method(fit, "residuals")()


def plot(fit: Result, *arguments: Any, **options: Any) -> "Figure":
    """Draw a fit, like R's ``plot(fit, ...)``. ``help(fit.plot)`` lists the types and arguments.

    >>> import pyhomals as ph
    >>> fit = ph.homals(ph.datasets.load("small"))
    >>> len(ph.plot(fit, plot_dim=(1, 2), plot_type="starplot", var_subset=[1, 2]).axes)
    2
    """
    return _method(fit, "plot")(*arguments, **options)


def plot3dstatic(fit: Result, *arguments: Any, **options: Any) -> "Figure":
    """Draw three dimensions with Matplotlib. ``help(fit.plot3dstatic)`` lists the arguments."""
    return _method(fit, "plot3dstatic")(*arguments, **options)


def plot3d(fit: Result, *arguments: Any, **options: Any) -> Any:
    """Draw three dimensions that rotate, with Plotly. ``help(fit.plot3d)`` lists the arguments."""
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
