"""`svm_mdsplot`: the regions of a map that a classifier gives to each class."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.errors import PyhomalsError, listing
from pyhomals.core.keywords import naming_keywords
from pyhomals.proximities.input import inputs
from pyhomals.proximities.results.map_fit import map_of
from pyhomals.tables.coding import encode

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_STEPS = 400


@naming_keywords
def svm_mdsplot(
    mds_object: Any,
    svm_object: Any,
    class_: Any,
    legend1: bool = True,
    legend2: bool = True,
    inset: Any = None,
    plot_dim: Sequence[int] = (1, 2),
    by: float = 0.01,
    **graphical: Any,
) -> "Figure":
    """Draw a map with the regions into which a support vector machine parts it.

    Parameters
    ----------
    mds_object : a fit of `mds` or one of its kin
    svm_object : a scikit-learn classifier, such as ``SVC().fit(fit.conf, classes)``, or None
        None stands for ``SVC()``, and one that is not fitted is fitted here.
    class_ : the class of each object
    legend1, legend2 : bool
        There is one legend, for regions and classes alike, unless both are False.
    inset
        It has no effect.
    plot_dim, **graphical
        As for a plot of `mds`. The other dimensions are held at 0.
    by : float
        The step of the grid.

    Returns
    -------
    matplotlib.figure.Figure

    References
    ----------
    The help page of ``svm_mdsplot`` in R's smacof package, which follows Mair, Cetron and Borg
    (2022), Multivariate Behavioral Research.

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit, scales = ph.smacof.mds(ph.datasets.load("morse")), ph.datasets.load("morsescales")
    >>> figure = ph.smacof.svm_mdsplot(fit, None, scales["signal type"])
    """
    from pyhomals.drawing.style import positive
    from pyhomals.proximities.plots import drawing, overlays

    table = map_of(mds_object, "svm_mdsplot")._scores_only()
    if not options.is_sequence(class_) or len(class_) != len(table):
        raise PyhomalsError(f"class_ needs a class for each of the {len(table):,} objects.")
    classes = pd.Series(class_)
    classes = classes.iloc[inputs.positions("class_", classes.index, table.index, "the fit")]
    variable = encode("class", classes.reset_index(drop=True))
    model = _fitted(svm_object, table, classes)
    view = drawing.MapView.of(plot_dim, table.shape[1], graphical)
    chosen = view.plane("svm_mdsplot")
    points = table.to_numpy()[:, chosen]
    reach = 0.6 * np.ptp(points, axis=0).max()
    middle = (points.max(axis=0) + points.min(axis=0)) / 2
    steps = int(np.clip(2 * reach / positive("by", by), 10, _MOST_STEPS))
    axes = np.linspace(-reach, reach, steps) + middle[:, None]
    grid = np.zeros((steps**2, table.shape[1]))
    grid[:, chosen] = np.stack(np.meshgrid(*axes), axis=2).reshape(-1, 2)
    said = model.predict(
        pd.DataFrame(grid, None, table.columns) if hasattr(model, "feature_names_in_") else grid
    )
    codes = variable.labels.get_indexer(said)
    if (codes < 0).any():
        raise PyhomalsError(
            f"svm_object gives classes that class_ lacks: {listing(pd.unique(said[codes < 0]))}."
        )
    shown = options.flag("legend1", legend1) | options.flag("legend2", legend2)
    return overlays.with_regions(table, variable, axes, codes.reshape(steps, steps), shown, view)


def _fitted(given: Any, table: pd.DataFrame, classes: "pd.Series[Any]") -> Any:
    if hasattr(given, "classes_"):
        if getattr(given, "n_features_in_", table.shape[1]) != table.shape[1]:
            raise PyhomalsError(
                f"svm_object must be fitted to all {table.shape[1]} dimensions of the map."
            )
        return given
    if given is not None and not hasattr(given, "fit"):
        raise PyhomalsError(
            f"svm_object must be a scikit-learn classifier; got a {type(given).__name__}."
        )
    try:
        from sklearn.base import clone
        from sklearn.svm import SVC
    except ImportError as error:
        raise PyhomalsError(
            'svm_mdsplot needs scikit-learn. Run: pip install "pyhomals[sklearn]"'
        ) from error
    if classes.nunique() < 2:
        raise PyhomalsError("class_ needs two or more classes.")
    known = classes.notna().to_numpy()
    return (SVC() if given is None else clone(given)).fit(
        table[known], np.array(classes[known].tolist())
    )
