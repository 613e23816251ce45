"""From the solvers' arrays to the fields of the results."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats, are_counts
from pyhomals.multilevel.data import ClusteredData
from pyhomals.multilevel.restricted import RegressionSolver, RegressionState
from pyhomals.multilevel.tables import ClusterTables
from pyhomals.results.base import ByVariable, dimension_labels, frozen


class ClusterLabeller:
    def __init__(self, clustered: ClusteredData, tables: ClusterTables, ndim: int) -> None:
        self.clustered, self.tables, self.dimensions = clustered, tables, dimension_labels(ndim)
        self.clusters = clustered.clusters.labels.rename(clustered.clusters.name)
        self.names = _index([variable.name for variable in clustered.variables], "variable")

    def common(
        self, coefficients: Floats, catscores: Floats, centroids: Floats, history: list[float]
    ) -> dict[str, Any]:
        """The fields of both models. An empty `history` is that of a fit that did not iterate."""
        clustered, sizes, dimensions = self.clustered, self.tables.sizes, self.dimensions
        measure = self.tables.discrimination
        by_cluster = (measure(centroids) - measure(centroids - catscores)).transpose(0, 2, 1)
        totals = np.tensordot(sizes / sizes.sum(), by_cluster, 1)
        losses = frozen(np.maximum(history or [len(dimensions) - totals.mean(axis=0).sum()], 0))
        return {
            **clustered.by_row(self.tables, coefficients),
            "catscores": self.by_category(catscores),
            "discrim": pd.DataFrame(totals, self.names.rename(None), dimensions),
            "cluster_discrim": self.stacked(by_cluster, [self.clusters, self.names]),
            "eigenvalues": pd.Series(totals.mean(axis=0), dimensions),
            "cluster_eigenvalues": self.stacked(by_cluster.mean(axis=1), [self.clusters]),
            "cluster_sizes": pd.Series(
                sizes.astype(int) if are_counts(sizes) else sizes, self.clusters, name="size"
            ),
            "loss": float(losses[-1]),
            "dropped": clustered.dropped,
            "history": losses,
            "niter": len(losses),
            "ndim": len(dimensions),
        }

    def of_regression(
        self,
        problem: RegressionSolver,
        state: RegressionState,
        set_names: list[Hashable],
        design: pd.DataFrame | None,
    ) -> dict[str, Any]:
        tables, variables, ndim = self.tables, self.clustered.variables, len(self.dimensions)
        centroids = tables.centroids(state.sums)
        multiple, apart = (
            tables.discrimination(each).mean(axis=2).sum(axis=1)
            for each in (centroids, centroids - state.fitted)
        )
        fits = {"multiple_fit": multiple, "regression_fit": multiple - apart}
        shared = np.empty(state.fitted.shape[1:])
        intercepts = np.empty((len(multiple), ndim, len(variables)))
        for each, own in zip(problem.sets, state.parameters, strict=True):
            shared[:, each.columns] = own.quantifications
            intercepts[:, :, each.places] = own.intercepts

        # Slopes by cluster, set, column of Q and dimension, less the levels that the model lacks.
        slopes = np.stack([own.slopes for own in state.parameters], axis=1).transpose(0, 1, 3, 2)
        levels = [_index(set_names, "set")] if len(set_names) > 1 else []
        if problem.sets[0].free.sum() > ndim:
            levels.append(self.dimensions.rename("quantification"))
        else:
            slopes = slopes.diagonal(axis1=2, axis2=3)
        coefficients = None
        if design is not None:
            basis, triangle = np.linalg.qr(design.to_numpy())
            found = np.linalg.solve(triangle, basis.T @ slopes.reshape(len(design), -1))
            coefficients = self.stacked(found, [design.columns.rename("covariate"), *levels])
        return {
            "quantifications": {
                variable.name: pd.DataFrame(shared[:, block].T, variable.labels, self.dimensions)
                for variable, block in zip(variables, tables.blocks, strict=True)
            },
            "slopes": self.stacked(slopes, [self.clusters, *levels]),
            "intercepts": {
                variable.name: self.stacked(intercepts[:, :, place], [self.clusters])
                for place, variable in enumerate(variables)
            },
            "coefficients": coefficients,
            "cat_centroids": self.by_category(centroids),
            "multiple_loss": max(ndim - float(np.average(multiple, weights=tables.sizes)), 0.0),
            "regression_loss": float(np.average(apart, weights=tables.sizes)),
            "cluster_fit": pd.DataFrame({**fits, "loss": ndim - multiple + apart}, self.clusters),
            "sets": {
                name: [variables[place].name for place in each.places]
                for name, each in zip(set_names, problem.sets, strict=True)
            },
        }

    def by_category(self, points: Floats) -> ByVariable:
        """For each variable, the points of the categories that each cluster has."""
        found = {}
        for variable, block in zip(self.clustered.variables, self.tables.blocks, strict=True):
            clusters, categories = np.nonzero(self.tables.counts[:, block])
            levels = [self.clusters, variable.labels.rename(variable.name)]
            values = points[clusters, :, block.start + categories]
            found[variable.name] = pd.DataFrame(
                values, _nested(levels, [clusters, categories]), self.dimensions
            )
        return found

    def stacked(self, values: Floats, levels: list[pd.Index]) -> pd.DataFrame:
        """A row for each combination of the levels."""
        codes = np.indices([len(level) for level in levels]).reshape(len(levels), -1)
        index = levels[0] if len(levels) == 1 else _nested(levels, list(codes))
        # Adding 0 makes a copy, and one without the -0 that a change of sign leaves.
        return pd.DataFrame(values.reshape(len(index), -1) + 0.0, index, self.dimensions)


def _index(labels: Sequence[Hashable], name: str) -> pd.Index:
    return pd.Index(list(labels), name=name, tupleize_cols=False)


def _nested(levels: list[pd.Index], codes: Any) -> pd.MultiIndex:
    return pd.MultiIndex(levels, codes, names=[level.name for level in levels])  # type: ignore[arg-type]
