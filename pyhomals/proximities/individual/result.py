"""The labelled result of `smacofIndDiff`, and its plots."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats
from pyhomals.findings import Evidence
from pyhomals.proximities.input import dist, inputs
from pyhomals.proximities.input.dist import Dist, frozen_dist
from pyhomals.proximities.input.inputs import Symmetry
from pyhomals.proximities.mds.result import MdsResult
from pyhomals.proximities.results import findings
from pyhomals.proximities.results.base import ProximityResult
from pyhomals.proximities.results.map_fit import FLAWLESS, MAP_NOTE, SHARES_NOTE, MapFit
from pyhomals.proximities.results.r_forms import forms
from pyhomals.proximities.solver import geometry
from pyhomals.rcompat.text import format_frame, format_vector
from pyhomals.results.base import Printout
from pyhomals.results.contract import Exhibit, Roles

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# One for each source: a dict where they have names, and else a list.
Pairs = list[Dist] | dict[Hashable, Dist]
Tables = list[pd.DataFrame] | dict[Hashable, pd.DataFrame]
_TYPES = ["confplot", "Shepard", "resplot", "bubbleplot", "stressplot", "weightplot"]


def listed(items: Any) -> list[Any]:
    return list(items.values() if isinstance(items, dict) else items)


@dataclass(frozen=True, eq=False, repr=False)
class IndividualResult(MapFit):
    """A common map of n objects, and how each source stretches it.

    A field with one item for each source is a dict where they have names, and else a list.

    Attributes
    ----------
    gspace : DataFrame (n, p)
        The common map.
    cweights, conf : for each source, DataFrame (p, p) and (n, p)
        Its weights, and its own map, which is `gspace` times them.
    stress : float
    delta, dhat, confdist, weightmat : for each source, Dist
        As in R, `confdist` is rescaled to the sum of squares of `dhat`, unless the fit is exact.
    spps, spp, sps
        Percentages of the stress: of the objects in each source, their means, and of the sources.
    resmat : DataFrame (n, n)
        The weighted squared residuals, summed over the sources. `rss` is their sum over the pairs.
    constraint : {"diagonal", "idioscal", "identity"}
    niter, history, converged, n_starts, n_best, ndim, nobj, type, model, exact, call
    """

    delta: Pairs
    dhat: Pairs
    gspace: pd.DataFrame
    cweights: Tables
    stress: float
    ndim: int
    niter: int
    nobj: int
    type: str
    constraint: str
    model: str = "Three-way SMACOF"
    history: Floats = field(default_factory=lambda: np.zeros(0))
    converged: bool = True
    exact: bool = False
    n_starts: int = 1
    n_best: int = 1
    _weightmat: Pairs | None = None
    _symmetries: Sequence[Symmetry] = ()

    roles = Roles("proximities", "gspace", "stress")
    r_class = ("smacofID",)
    r_fields = (
        "delta dhat confdist conf gspace cweights stress spp weightmat resmat rss spps sps ndim "
        "model niter nobj type constraint"
    )
    r_forms = forms(
        pairs="delta dhat confdist weightmat",
        tables="conf gspace cweights resmat spps",
        series="spp sps",
        counts="ndim niter nobj",
    )
    signed, mended = "gspace", "resmat"
    _lines = MdsResult._lines

    @property
    def _names(self) -> pd.Index:
        named = isinstance(self.delta, dict)
        return (
            pd.Index(list(self.delta), tupleize_cols=False)
            if named
            else dist.numbered(len(self.delta))
        )

    def _by_source(self, items: Any) -> Any:
        return (
            dict(zip(self.delta, items, strict=True))
            if isinstance(self.delta, dict)
            else list(items)
        )

    def _pairs(self, values: Floats) -> Any:
        return self._by_source(frozen_dist(own, self.gspace.index) for own in values)

    def _sources(self) -> tuple[Floats, Floats, Floats]:
        return np.array(listed(self.delta)), self._weights, np.array(listed(self.cweights))

    @cached_property
    def _weights(self) -> Floats:
        shape = len(self.delta), self.nobj * (self.nobj - 1) // 2
        return np.ones(shape) if self._weightmat is None else np.array(listed(self._weightmat))

    @cached_property
    def _distances(self) -> Floats:
        return geometry.distances(np.array(listed(self.conf)).transpose(0, 2, 1))

    def _squares(self, distances: Any) -> Floats:
        return np.nan_to_num(self._weights * (np.array(listed(self.dhat)) - distances) ** 2)

    @cached_property
    def conf(self) -> Tables:
        return self._by_source(self._scores_only() @ own for own in listed(self.cweights))

    @cached_property
    def weightmat(self) -> Pairs:
        return self._pairs(self._weights)

    @cached_property
    def confdist(self) -> Pairs:
        sizes = np.sqrt((self._weights * self._distances**2).mean(axis=1, keepdims=True))
        return self._pairs(self._distances / (1 if self.exact else sizes))

    @cached_property
    def resmat(self) -> pd.DataFrame:
        return Dist(self._squares(listed(self.confdist)).sum(axis=0), self.gspace.index).to_frame(
            np.nan
        )

    @cached_property
    def rss(self) -> float:
        return float(self._squares(listed(self.confdist)).sum())

    @cached_property
    def spps(self) -> pd.DataFrame:
        sums = dist.sums_by_object(self._squares(listed(self.confdist)))
        return pd.DataFrame(
            100 * sums / sums.sum(axis=1, keepdims=True).clip(1e-300),
            self._names,
            self.gspace.index,
        )

    def not_compared(self) -> list[str]:
        """One source may fit without error where the others do not."""
        least = np.sqrt(self._squares(listed(self.confdist)).mean(axis=1).min())
        return [*super().not_compared(), *(["spp", "spps"] if least < FLAWLESS else [])]

    @property
    def _ties(self) -> str | None:
        return self._specification and self._specification.allowed.ties

    @cached_property
    def spp(self) -> "pd.Series[float]":
        return self.spps.mean()

    @cached_property
    def sps(self) -> "pd.Series[float]":
        sums = self._squares(self._distances).sum(axis=1)
        return pd.Series(100 * sums / (sums.sum() or 1), self._names)

    def dimension_weights(self) -> pd.DataFrame:
        """(sources, p): how long each source makes each axis of the common map."""
        lengths = np.linalg.norm(np.array(listed(self.cweights)), axis=2)
        return pd.DataFrame(lengths, self._names, self._scores_only().columns)

    def _turned(self, signs: Floats) -> ProximityResult:
        spaces = self._by_source(own * np.outer(signs, signs) for own in listed(self.cweights))
        return replace(self, gspace=self.gspace * signs, cweights=spaces)

    def residuals(self) -> Tables:
        """For each source, the disparities less the distances, (n, n)."""
        errors = np.array(listed(self.dhat)) - listed(self.confdist)
        return self._by_source(Dist(own, self.gspace.index).to_frame() for own in errors)

    def summary(self) -> Printout:
        """The common map, and each object's share of the stress."""
        return Printout(
            "Group Stimulus Space (Joint "
            f"Configurations):\n{format_frame(self.gspace.round(4))}\n\n\nStress per "
            f"point:\n{format_vector(self.spp.round(2))}"
        )

    def plot(
        self,
        plot_type: str = "confplot",
        plot_dim: Sequence[int] | int = (1, 2),
        bubscale: float = 1,
        col: Any = None,
        label_conf: dict[str, Any] | None = None,
        *,
        plot_array: int | Sequence[int] | None = None,
        **graphical: Any,
    ) -> "Figure":
        """Draw "confplot", "Shepard", "resplot", "bubbleplot", "stressplot" or "weightplot".

        "weightplot" shows each source's `dimension_weights`. A Shepard plot has a panel for each of
        the first nine sources, or of as many as fit the rows and columns of `plot_array`. With 0 it
        has one panel for all. The other arguments are those of a plot of `mds`.
        """
        from pyhomals.proximities.plots import drawing
        from pyhomals.proximities.plots.diagrams import (
            bubble_picture,
            residual_picture,
            shepard_panels,
            weights_picture,
        )

        view = drawing.MapView.of(
            plot_dim, self.gspace.shape[1], {**graphical, "col": col, "label_conf": label_conf}
        )
        table, used = self._scores_only(), self._weights > 0
        values, disparities, distances = (
            np.array(listed(own)) for own in (self.delta, self.dhat, self.confdist)
        )
        match inputs.choice("plot_type", plot_type, _TYPES):
            case "confplot":
                picture = drawing.map_picture("Group configuration", table, view)
            case "weightplot":
                picture = weights_picture(self.dimension_weights(), view)
            case "bubbleplot":
                picture = bubble_picture(table, self.spp, view, bubscale)
            case "stressplot":
                picture = drawing.shares_picture([drawing.shares_panel(self.spp, view)])
            case "resplot":
                picture = residual_picture(disparities[used], distances[used], view)
            case _:
                picture = shepard_panels(
                    np.array([values, distances, disparities]), used, self._names, plot_array, view
                )
        return view.draw(picture)

    def evidence(self) -> Evidence:
        own = list(
            zip(self._names, listed(self.delta), self._symmetries, self._weights, strict=False)
        )
        return Evidence(own=findings.of_sources(self, own))

    def tables(self) -> dict[str, pd.DataFrame]:
        sources = self.dimension_weights().assign(**{"stress %": self.sps}).rename_axis("source")
        return {"sources": sources, "stress": self.spp.to_frame("stress %").rename_axis("object")}

    def exhibits(self) -> list[Exhibit]:
        fixed = "Objects that lie together are alike. The weights belong to these very axes."
        weights = "A source far along an axis makes much of the differences on that dimension."
        return [
            self._stress_exhibit(),
            Exhibit(
                "The common map", fixed if self.constraint == "diagonal" else MAP_NOTE, "confplot"
            ),
            Exhibit("Dimension weights", weights, "weightplot"),
            Exhibit(
                "Sources",
                "Each one's weights, and its share of the stress.",
                self.tables()["sources"],
                covers="sources",
            ),
            Exhibit(
                "Shepard diagrams", "The dots' heights off the line are the errors.", "Shepard"
            ),
            Exhibit("Stress per object", SHARES_NOTE, "stressplot", covers="stress"),
        ]
