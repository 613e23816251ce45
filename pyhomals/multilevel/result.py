"""The labelled results of the two multilevel models."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import are_counts
from pyhomals.core.errors import listing
from pyhomals.findings import Evidence, Finding
from pyhomals.findings.finding import Remedy, omitting
from pyhomals.multilevel.fields import MultilevelFields, RegressionFields
from pyhomals.rcompat.text import as_character, format_frame
from pyhomals.results.base import ByVariable, Printout, html_view
from pyhomals.results.contract import Exhibit, Fit, Roles

if TYPE_CHECKING:
    from matplotlib.figure import Figure


Sections = list[tuple[str, pd.DataFrame]]
_MOST_PRINTED_ROWS = 12


@dataclass(frozen=True, eq=False, repr=False)
class MultilevelResult(MultilevelFields, Fit):
    __doc__ = MultilevelFields.__doc__

    roles = Roles("multilevel", "objscores", "loss", "catplot")
    leading_plots = "discrimplot fitplot catplot"

    def plot(
        self,
        plot_type: str = "discrimplot",
        plot_dim: Sequence[int] | int = (1, 2),
        var_subset: Any = None,
        clusters: Any = None,
        **graphical: Any,
    ) -> "Figure":
        """Draw one of the paper's kinds of figure.

        Parameters
        ----------
        plot_type : str
            "discrimplot": each cluster's discrimination measures, with the totals as a line.
            "dmplot": the totals, as arrows. "catplot" and "objplot": a panel for each cluster, on
            common scales. "fitplot": the fit of each cluster. For the regression model also
            "quantplot", the shared quantifications, and "slopeplot", each cluster at its slopes.
        plot_dim, var_subset
            Dimensions and variables, counted from 1 or by name.
        clusters : labels, optional
            The clusters to show. The default is all.
        **graphical
            main, xlab, ylab, xlim, ylim, leg_pos, identify, asp, cex, col, pch, lwd and ax, as for
            the plots of `pyhomals.homals`.
        """
        from pyhomals.drawing.style import style_of_keywords
        from pyhomals.multilevel import plots

        picture_of = plots.TYPES[options.one_of("plot_type", plot_type, list(plots.TYPES))]
        style = style_of_keywords(graphical)
        view = plots.ClusterView(
            self,
            var_subset,
            clusters,
            plot_dim=plot_dim,
            ndim=self.ndim,
            style=style,
            ax=graphical.get("ax"),
        )
        view.check()
        return view.draw(picture_of(view))

    def summary(self) -> Printout:
        """The fit, with every cluster and the discrimination measures."""
        return Printout(self._text([*self._sections(), *self._details()], most_rows=None))

    def __repr__(self) -> str:
        return self._text(self._sections(), _MOST_PRINTED_ROWS)

    def _view(self) -> str:
        return html_view(*self._lines(), *(part for pair in self._sections() for part in pair))

    def evidence(self) -> Evidence:
        scores, own = self._scores_only(), []
        split = self.cluster_eigenvalues.index[self.cluster_eigenvalues.max(axis=1) > 1 - 1e-9]
        # A global fit has said for itself that its dimensions tell the clusters apart.
        if len(split) and not self._is_global:
            text = (
                f"In {len(split):,} of {len(self.cluster_sizes):,} clusters ({listing(split)}) a "
                "dimension has the eigenvalue 1, because the rows fall apart into groups that "
                "share no answer. It only tells those groups apart."
            )
            advice = "Merge rare categories, or fit without those clusters"
            remedy = omitting(advice, answers={self.groups.name: split.tolist()})
            if len(split) == len(self.cluster_sizes):
                remedy = Remedy("Merge rare categories, or fit larger clusters")
            own.append(Finding("separate groups", text, remedy))
        rows = 0 if isinstance(scores, pd.DataFrame) else round(self.cluster_sizes.sum())
        return Evidence(self._uses, scores, rows, own=own)

    def exhibits(self) -> list[Exhibit]:
        clusters = pd.concat([self.cluster_sizes, self.cluster_eigenvalues], axis=1)
        return [
            Exhibit(
                "Eigenvalues",
                ". ".join(self._lines()[1:]) + ". An eigenvalue, from 0 to 1, is the mean share "
                "of a dimension that the variables account for, over all clusters.",
                self.eigenvalues.to_frame("eigenvalue").rename_axis("dimension"),
            ),
            Exhibit("Fit of each cluster", "Small clusters fit better by chance.", "fitplot"),
            Exhibit(
                "Discrimination",
                "The share of a dimension that each variable accounts for, over all clusters.",
                self.discrim.rename_axis("variable"),
                covers="discrimination",
            ),
            Exhibit(
                "Discrimination in each cluster",
                "Where a cluster is far from the line, other variables tell its objects apart.",
                "discrimplot",
            ),
            Exhibit("Eigenvalues of each cluster", "", clusters),
        ]

    def _to_format_4(self, stored: dict[str, Any]) -> None:
        """Earlier formats had this only in the text of the call."""
        stored["_is_global"] = "normalization='global'" in stored["call"]

    def object_groups(self) -> "pd.Series[Any]":
        return self.groups

    def category_points(self) -> ByVariable:
        return self.catscores

    def tables(self) -> dict[str, pd.DataFrame]:
        return {**super().tables(), "discrimination": self.discrim.rename_axis("variable")}

    def panels(self) -> tuple[str, list[Any]]:
        return "clusters", list(self.cluster_sizes.index)

    def _lines(self) -> list[str]:
        sizes = self.cluster_sizes.round(2)
        dropped = f"; {len(self.dropped):,} left out" if self.dropped else ""
        whole = are_counts(sizes.to_numpy())
        total, unit = ("Objects", "objects") if whole else ("Total weight", "in weight")
        return [
            f"Call: {self.call}",
            f"{total}: {sizes.sum():,.10g}",
            f"Clusters: {len(sizes):,}, of {sizes.min():,.10g} to {sizes.max():,.10g} {unit}"
            + dropped,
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
class RegressionResult(MultilevelResult, RegressionFields):
    __doc__ = RegressionFields.__doc__

    leading_plots = "quantplot slopeplot fitplot discrimplot"

    def exhibits(self) -> list[Exhibit]:
        first, *others = super().exhibits()
        shared = "All clusters share these category points, and stretch them by their slopes."
        slopes = "A steep slope means that the shared pattern is strong in that cluster."
        second_level = "The slopes, regressed on the covariates of the clusters."
        return [
            first,
            *(
                []
                if self.coefficients is None
                else [Exhibit("Coefficients", second_level, self.coefficients)]
            ),
            Exhibit("Shared quantifications", shared, "quantplot"),
            Exhibit("Slopes", slopes, "slopeplot", covers="slopes"),
            Exhibit("Slopes of each cluster", "", self.tables()["slopes"]),
            *others,
        ]

    def tables(self) -> dict[str, pd.DataFrame]:
        slopes = self.slopes.rename_axis(["cluster", *self.slopes.index.names[1:]])
        return {**super().tables(), "slopes": slopes}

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
        by_cluster = "Fit by cluster:", pd.concat([self.cluster_sizes, self.cluster_fit], axis=1)
        titles = (f"Quantifications of {as_character(name)}:" for name in self.quantifications)
        shared = zip(titles, self.quantifications.values(), strict=True)
        return [by_cluster, *super()._details(), *shared]
