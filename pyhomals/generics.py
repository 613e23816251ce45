"""R's generics as functions. Each calls the method of the same name on a result."""

from typing import Any

from pyhomals.core.errors import PyhomalsError
from pyhomals.core.results import Printout, Result


def predict(fit: Result) -> Any:
    """Classify each object by its nearest category, like R's ``predict(fit)``.

    >>> import pyhomals as ph
    >>> fit = ph.homals(ph.datasets.load("small"))
    >>> ph.predict(fit).cr_vec.tolist()
    [1.0, 0.6, 1.0]
    """
    return _method(fit, "predict")()


def summary(fit: Result) -> Printout:
    """The long printout of a fit or a prediction, like R's ``summary(fit)``."""
    return _method(fit, "summary")()


def _method(fit: object, name: str) -> Any:
    if not isinstance(fit, Result) or not hasattr(fit, name):
        raise PyhomalsError(
            f"{name}() needs a fit, such as the result of homals(); got a {type(fit).__name__}."
        )
    return getattr(fit, name)
