"""`biplotmds`: the directions in a map in which other variables rise."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.errors import PyhomalsError, listing, warn
from pyhomals.proximities.input import inputs
from pyhomals.proximities.results.base import (
    ProximityResult,
    ProximitySpecification,
)
from pyhomals.proximities.results.map_fit import MapFit, map_of
from pyhomals.proximities.results.r_forms import forms
from pyhomals.rcompat.text import format_frame
from pyhomals.results.calls import fitted_by

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class BiplotResult(ProximityResult):
    """The regressions of k external variables on a map's p dimensions.

    Attributes
    ----------
    coefficients : DataFrame (p, k)
        The direction in which each variable rises.
    R2vec : Series (k,)
        The share of its variance that the map accounts for.
    fitted_values, residuals : DataFrame (n, k)
    conf : DataFrame (n, p)
    """

    coefficients: pd.DataFrame
    residuals: pd.DataFrame
    fitted_values: pd.DataFrame
    R2vec: "pd.Series[float]"
    conf: pd.DataFrame

    r_class = ("mdsbi", "mlm", "lm")
    r_fields = "coefficients residuals fitted.values R2vec"
    r_forms = forms(tables="conf coefficients residuals fitted.values", series="R2vec")

    def plot(
        self,
        vecscale: float | None = None,
        plot_dim: Sequence[int] = (1, 2),
        *,
        vec_conf: dict[str, Any] | None = None,
        **graphical: Any,
    ) -> "Figure":
        """Draw the map with an arrow for each variable, `vecscale` times its coefficients.

        By default the longest fills the map. `vec_conf` is a dict with any of col, cex and length.
        """
        from pyhomals.proximities.plots import overlays

        return overlays.with_arrows(
            "Biplot", self.conf, self.coefficients.T, vecscale, vec_conf, plot_dim, graphical
        )

    def _lines(self) -> list[str]:
        table = pd.concat([self.coefficients, self.R2vec.to_frame("R2").T])
        return [f"Coefficients:\n{format_frame(table.round(4))}"]


@dataclass(frozen=True, eq=False)
class BiplotSpecification(ProximitySpecification):
    object: MapFit
    extvar: pd.DataFrame
    scale: bool

    function: ClassVar[str] = "biplotmds"

    def is_exact(self) -> bool:
        return self.object.exact


def _fit(specification: BiplotSpecification, call: str) -> BiplotResult:
    points, given = specification.object._scores_only().copy(), specification.extvar
    external = (given - given.mean()) / (given.std() if specification.scale else 1)
    complete = external.notna().all(axis=1).to_numpy()
    if not complete.all():
        warn(
            f"extvar has missing values for {listing(points.index[~complete])}, which are left out."
        )
    x, external = points.to_numpy()[complete], external[complete]
    coefficients = np.linalg.lstsq(x, external.to_numpy(), rcond=None)[0]
    fitted = pd.DataFrame(x @ coefficients, external.index, external.columns)
    return BiplotResult(
        coefficients=pd.DataFrame(coefficients, points.columns, external.columns),
        residuals=external - fitted,
        fitted_values=fitted,
        R2vec=(fitted**2).sum() / (external**2).sum(),
        conf=points,
        call=call,
        _specification=specification,
    )


@fitted_by(_fit)
def biplotmds(object: Any, extvar: Any, scale: bool = True) -> BiplotSpecification:
    """Show in which direction of a map each of some other variables rises.

    Parameters
    ----------
    object : a fit of `mds` or one of its kin
    extvar : table (n, k)
        Rows with a missing value are left out.
    scale : bool
        Standardise the variables. They are always centred.

    Returns
    -------
    BiplotResult

    References
    ----------
    The help page of ``biplotmds`` in R's smacof package, which follows Mair, Groenen and de Leeuw
    (2022), Journal of Statistical Software 102(10).

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit, scales = ph.smacof.mds(ph.datasets.load("morse")), ph.datasets.load("morsescales")
    >>> ph.smacof.biplotmds(fit, scales[["signal type", "signal length"]]).coefficients.shape
    (2, 2)
    """
    fit = map_of(object, "biplotmds")
    points = fit._scores_only()
    given = inputs.rows_like("extvar", extvar, points.index, "the fit", gaps=True).frame()
    constant = given.columns[given.nunique() < 2]
    if len(constant):
        raise PyhomalsError(f"extvar is constant in {listing(constant)}. Drop such a column.")
    complete = given.notna().all(axis=1).sum()
    if complete <= points.shape[1]:
        raise PyhomalsError(f"extvar has only {complete} complete rows, which are too few.")
    return BiplotSpecification(fit, given, options.flag("scale", scale))
