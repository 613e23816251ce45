"""The labelled results of the two multilevel models."""

from collections.abc import Hashable
from dataclasses import dataclass

import pandas as pd

from pyhomals.core.arrays import Floats
from pyhomals.core.results import Printout, Result, html_view
from pyhomals.core.rtext import as_character, format_frame
from pyhomals.multilevel import plot_api

ByVariable = dict[Hashable, pd.DataFrame]
Sections = list[tuple[str, pd.DataFrame]]
_MOST_PRINTED_ROWS = 12


@dataclass(frozen=True, eq=False, repr=False)
class MultilevelResult(Result):
    """Homogeneity analyses of n objects in K clusters, on m variables and in p dimensions.

    Attributes
    ----------
    objscores : DataFrame (n, p)
        In the order of the data. NaN for a row that was left out.
    catscores : dict of DataFrames by variable
        A row for each cluster and each category that occurs in it.
    cluster_discrim : DataFrame (K m, p)
    cluster_eigenvalues : DataFrame (K, p)
        The discrimination measures in each cluster, and their means over the variables.
    discrim : DataFrame (m, p)
    eigenvalues : Series (p,)
        The means of those two over the clusters, weighted by `cluster_sizes`.
    loss : float
        Per object: p less the sum of the eigenvalues.
    groups : Series (n,)
        Each row's cluster.
    dropped : list
        The clusters that were left out.
    rotations : DataFrame (K p, p) or None
        For each cluster, the matrix that turned its principal axes to `target`.
    history, niter, converged, ndim, call
    """

    objscores: pd.DataFrame
    catscores: ByVariable
    discrim: pd.DataFrame
    cluster_discrim: pd.DataFrame
    eigenvalues: "pd.Series[float]"
    cluster_eigenvalues: pd.DataFrame
    cluster_sizes: "pd.Series[int]"
    loss: float
    groups: "pd.Series[str]"
    dropped: list[Hashable]
    rotations: pd.DataFrame | None
    history: Floats
    niter: int
    converged: bool
    ndim: int
    call: str

    plot = plot_api.plot

    def summary(self) -> Printout:
        """The fit, with every cluster and the discrimination measures."""
        return Printout(self._text([*self._sections(), *self._details()], most_rows=None))

    def __repr__(self) -> str:
        return self._text(self._sections(), _MOST_PRINTED_ROWS)

    def _repr_html_(self) -> str:
        return html_view(*self._lines(), *(part for pair in self._sections() for part in pair))

    def _lines(self) -> list[str]:
        sizes, dropped = (
            self.cluster_sizes,
            f"; {len(self.dropped):,} left out" * bool(self.dropped),
        )
        return [
            f"Call: {self.call}",
            f"Objects: {sizes.sum():,}",
            f"Clusters: {len(sizes):,}, of {sizes.min():,} to {sizes.max():,} objects{dropped}",
            f"Loss: {self.loss:.7f}",
        ]

    def _sections(self) -> Sections:
        clusters = pd.concat([self.cluster_sizes, self.cluster_eigenvalues], axis=1)
        return [("Eigenvalues:", self.eigenvalues.to_frame("total").T), ("By cluster:", clusters)]

    def _details(self) -> Sections:
        return [("Discrimination measures:", self.discrim)]

    def _text(self, sections: Sections, most_rows: int | None) -> str:
        parts = ["\n".join(self._lines())]
        for title, table in sections:
            shown = table.iloc[:most_rows].round(4)
            if isinstance(shown.index, pd.MultiIndex):
                shown.index = pd.Index([" ".join(map(as_character, key)) for key in shown.index])
            parts.append(f"{title}\n{format_frame(shown)}")
            if len(shown) < len(table):
                parts[-1] += f"\n... and {len(table) - len(shown):,} more, which summary() shows"
        return "\n\n".join(parts)


@dataclass(frozen=True, eq=False, repr=False)
class RegressionResult(MultilevelResult):
    """The regression model. In cluster k, `catscores` is intercepts + quantifications @ slopes.

    Attributes
    ----------
    quantifications : dict of DataFrames (categories, p)
        Q, which all clusters share.
    slopes : DataFrame (K, p)
        The diagonal of each B. With sets, the index also names the set. With triangular slopes it
        also names the column of Q, so that ``slopes.loc[cluster]`` is B.
    intercepts : dict of DataFrames (K, p)
    coefficients : DataFrame or None
        With a design: like `slopes`, with a covariate in place of the cluster.
    cat_centroids : dict of DataFrames
        Like `catscores`: the mean score of each category's objects.
    multiple_loss, regression_loss : float
        The parts of `loss` from objects to centroids, and from centroids to `catscores`.
    cluster_fit : DataFrame (K, 3)
        Each cluster's multiple_fit, regression_fit and loss.
    sets : dict of lists of names
    """

    quantifications: ByVariable
    slopes: pd.DataFrame
    intercepts: ByVariable
    coefficients: pd.DataFrame | None
    cat_centroids: ByVariable
    multiple_loss: float
    regression_loss: float
    cluster_fit: pd.DataFrame
    sets: dict[Hashable, list[Hashable]]

    def _lines(self) -> list[str]:
        *first, loss = super()._lines()
        return [
            *first,
            f"{loss} (multiple {self.multiple_loss:.7f}, regression {self.regression_loss:.7f})",
            f"Iterations: {self.niter}{'' if self.converged else ' (not converged)'}",
        ]

    def _sections(self) -> Sections:
        second_level = [] if self.coefficients is None else [("Coefficients:", self.coefficients)]
        return [super()._sections()[0], *second_level, ("Slopes:", self.slopes)]

    def _details(self) -> Sections:
        return [
            ("Fit by cluster:", pd.concat([self.cluster_sizes, self.cluster_fit], axis=1)),
            *super()._details(),
            *(
                (f"Quantifications of {as_character(name)}:", q)
                for name, q in self.quantifications.items()
            ),
        ]
