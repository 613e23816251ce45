"""What a bootstrap and a rotation hold. Their plots are written on this."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError
from pyhomals.rcompat.text import LONG_TABLE
from pyhomals.results.base import Result, html_view

_FEWEST_FOR_AN_ELLIPSE = 3


@dataclass(frozen=True, eq=False, repr=False)
class BootstrapFields(Result):
    """Each table has the columns `estimate`, `bias`, `se`, `lower` and `upper`.

    Attributes
    ----------
    loadings : DataFrame, by variable and dimension
        A variable with several transformations has the root of its discrimination measure.
    categories : DataFrame, by variable, category and dimension
        Category quantifications, for object scores of variance 1. Splines have none.
    eigenvalues : DataFrame, by dimension
        On the scale of `pyhomals.variance`.
    transformations : DataFrame, by variable and category
        Of the variables that have one, with variance 1. A spline's is given at up to 21 quantiles.
    coefficients : DataFrame, by variable and dimension, or None
        `beta` of `morals`, `weights` of `overals`, and `xweights` and `yweights` of the others.
    correlations : DataFrame, by dimension, or None
        Between the sets: the canonical ones, or for `morals` the root of `smc`.
    samples : dict of ndarray
        For each table, the aligned resamples: (n, points, p) where it is by points and
        dimensions, and else (n, rows). A category is NaN in a resample that lacks it.
    n, level
    """

    loadings: pd.DataFrame
    categories: pd.DataFrame
    eigenvalues: pd.DataFrame
    samples: dict[str, Floats]
    n: int
    level: float
    transformations: pd.DataFrame | None = None
    coefficients: pd.DataFrame | None = None
    correlations: pd.DataFrame | None = None

    def ellipses(self, of: str = "loadings", plot_dim: Sequence[int] = (1, 2)) -> pd.DataFrame:
        """A confidence ellipse for each of the "loadings" or "categories", in two dimensions.

        The columns are its centre `x` and `y`, its semi-axes `major` and `minor`, and the `angle`
        of the first in degrees. It has the shape of the resamples, and holds `level` of them.
        """
        clouds = self.samples[options.one_of("of", of, ["loadings", "categories"])]
        ndim = clouds.shape[2]
        chosen = list(plot_dim) if options.is_sequence(plot_dim) else []
        if ndim < 2 or len(chosen) != 2 or chosen[0] == chosen[1]:
            raise PyhomalsError(
                f"Ellipses need two of the fit's {ndim} dimensions; got {plot_dim!r}."
            )
        axes = [options.whole_number("plot_dim", each, 1, ndim) - 1 for each in chosen]
        centres = self[of]["estimate"].to_numpy().reshape(-1, ndim)[:, axes]
        rows = [
            _ellipse(centre, clouds[:, place, axes], self.level)
            for place, centre in enumerate(centres)
        ]
        index = self[of].index[::ndim].droplevel(-1)
        return pd.DataFrame(rows, index, ["x", "y", "major", "minor", "angle"], float)

    def _parts(self) -> list[Any]:
        heading = f"Bootstrap of {self.n:,} resamples, with {100 * self.level:g}% intervals"
        if self.coefficients is not None:
            return [heading, "Correlations:", self.correlations, "Coefficients:", self.coefficients]
        return [heading, "Eigenvalues:", self.eigenvalues, "Loadings:", self.loadings]

    def __repr__(self) -> str:
        return "\n\n".join(
            part if isinstance(part, str) else _text(part, 4) for part in self._parts()
        )

    def _repr_html_(self) -> str:
        return html_view(*self._parts())


def _text(table: pd.DataFrame, decimals: int) -> str:
    plain = f"{{:.{decimals}f}}".format
    return table.to_string(float_format=plain, max_rows=LONG_TABLE, min_rows=50)


def _ellipse(centre: Floats, cloud: Floats, level: float) -> list[float]:
    offsets = cloud[~np.isnan(cloud[:, 0])] - centre
    if len(offsets) < _FEWEST_FOR_AN_ELLIPSE:
        return [*centre, np.nan, np.nan, np.nan]
    variances, axes = np.linalg.eigh(offsets.T @ offsets / len(offsets))
    variances = variances.clip(1e-30)
    radius = np.sqrt(
        np.quantile(((offsets @ axes) ** 2 / variances).sum(axis=1), level, method="weibull")
    )
    angle = np.degrees(np.arctan2(axes[1, 1], axes[0, 1])) % 180
    return [*centre, *(radius * np.sqrt(variances[::-1])), angle]


@dataclass(frozen=True, eq=False, repr=False)
class RotationFields(Result):
    """A rotated solution. Inactive variables turn with the others, and have no say.

    Attributes
    ----------
    loadings, structure : DataFrame (copies, p)
        The variables' weights on the components, and their correlations with them. They differ
        only after promax.
    rotmat : DataFrame (p, p)
        The fit's loadings times this are `loadings`.
    correlations : DataFrame (p, p)
        Those of the components.
    objscores : DataFrame (n, p)
        On the scale of the fit's.
    catscores : dict of DataFrame (k, p)
        Each category's transformed values times the variable's `loadings`.
    discrim : DataFrame (m, p)
        Each variable's sum of squared `structure`.
    variance : Series (p,)
        The active variables' variance that each component accounts for. The total is the fit's.
    method : str
    """

    loadings: pd.DataFrame
    structure: pd.DataFrame
    rotmat: pd.DataFrame
    correlations: pd.DataFrame
    objscores: pd.DataFrame
    catscores: dict[Hashable, pd.DataFrame]
    discrim: pd.DataFrame
    variance: "pd.Series[float]"
    method: str
    _fit: Any

    def project(self, new_data: Any, *, unseen: str = "warn") -> pd.DataFrame:
        """The rotated scores of new rows."""
        return turned_scores(self._fit.project(new_data, unseen=unseen), self.rotmat)

    def _parts(self) -> dict[str, pd.DataFrame]:
        parts = {
            f"Loadings after {self.method}:": self.loadings,
            "Variance accounted for:": self.variance.to_frame("").T,
        }
        return parts | ({"Correlations:": self.correlations} if self.method == "promax" else {})

    def __repr__(self) -> str:
        return "\n\n".join(f"{title}\n{_text(table, 3)}" for title, table in self._parts().items())

    def _repr_html_(self) -> str:
        return html_view(*(each for pair in self._parts().items() for each in pair))


def turned_scores(scores: pd.DataFrame, rotmat: pd.DataFrame) -> pd.DataFrame:
    turned = scores[rotmat.index].to_numpy() @ np.linalg.inv(rotmat).T
    return pd.DataFrame(turned, scores.index, rotmat.columns)
