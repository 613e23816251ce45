"""What every Gifi result holds. Its printouts and plots are written on this."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pyhomals.core.arrays import Floats
from pyhomals.core.control import Control
from pyhomals.findings import Evidence
from pyhomals.findings.actions import SetOptions
from pyhomals.findings.finding import Remedy
from pyhomals.gifi.specification import GifiSpecification
from pyhomals.results.base import ByVariable, dimension_labels
from pyhomals.results.contract import Fit, Roles
from pyhomals.scaling.fitted import Transformed, category_scores, uses_of
from pyhomals.scaling.spaces import Space


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Searched(Fit):
    """The starts that were tried, and those that reached the loss, and R's version."""

    n_starts: int | None = None
    n_best: int | None = None
    r_version: str = "1.0-0"


class GifiFields(Searched):
    """Each result declares these again, among its own fields and in R's order."""

    objectscores: pd.DataFrame
    f: float
    ntel: int
    converged: bool
    call: str
    _parts: list[Transformed]
    _control: Control

    roles = Roles("gifi", "objectscores", "f", "transplot")

    @property
    def case_weights(self) -> Floats | None:
        """Those of the rows of the object scores."""
        return self._parts[0].weights

    def _in_memory(self) -> "GifiFields":
        """The fit as it is drawn: for Dask data, with a sample of the objects."""
        return self

    def evidence(self) -> Evidence:
        scores = self.objectscores[dimension_labels(self._parts[0].loadings.shape[1])]
        return Evidence(uses_of(self._parts, self._roles()), scores, for_gaps=self._for_gaps())

    def _roles(self) -> list[str]:
        return []

    def _for_gaps(self) -> Remedy | None:
        """The remedy for missing answers that carry a dimension of a fit of `x` and `y`."""
        if all(part.term.missing == "a" for part in self._parts):
            return None
        sides = ["xmissing"] if "groups" in self._roles() else ["xmissing", "ymissing"]
        action = SetOptions(dict.fromkeys(sides, "a"), {"--gaps": "a"})
        return Remedy.of("Give them the average value", action)

    def category_points(self) -> ByVariable:
        return category_scores(self._parts)

    def variable_loadings(self) -> pd.DataFrame:
        return self["loadings"].rename_axis("variable")


def function_labels(space: Space, rows: pd.Index) -> pd.Index:
    term, variable = space.term, space.term.column.variable
    missing: list[Any] = []
    if variable.has_missing() and term.missing != "a":
        missing = (
            [f"NA {row}" for row in rows[variable.codes < 0]] if term.missing == "m" else ["NA"]
        )
    if term.is_categorical:
        return variable.labels.append(pd.Index(missing)) if missing else variable.labels
    count = space.n_functions - len(missing)
    return pd.Index([f"B{number}" for number in range(1, count + 1)] + missing)


def specified_fields(specification: GifiSpecification) -> dict[str, Any]:
    """The fields of `homals`, `princals` and `overals` that repeat what was asked."""
    terms, names = specification.terms, specification.frame.columns.copy()
    return {
        "data": specification.frame.copy(),
        "ndim": specification.ndim,
        "knots": {term.column.name: term.knots for term in terms},
        "degrees": pd.Series([term.degree for term in terms], names),
        "ordinal": pd.Series([term.ordinal for term in terms], names),
        "normobj_z": specification.normobj_z,
        "exact": specification.run.exact,
        "r_version": specification.run.r_version,
        "_control": specification.run.control._replace(verbose=False),
    }


def variable_fields(
    spaces: Sequence[Space], parts: Sequence[Transformed], rows: pd.Index
) -> dict[str, Any]:
    """Their fields that follow from each variable's own part of the fit."""
    quantifications, dmeasures, dimensions = {}, {}, dimension_labels(parts[0].loadings.shape[1])
    for space, part in zip(spaces, parts, strict=True):
        coefficients = space.coefficients(part.by_cell @ part.loadings)
        labels = function_labels(space, rows)
        quantifications[part.name] = pd.DataFrame(coefficients, labels, dimensions)
        dmeasures[part.name] = pd.DataFrame(part.loadings.T @ part.loadings, dimensions, dimensions)
    return {"quantifications": quantifications, "dmeasures": dmeasures}


def stacked_fields(
    specification: GifiSpecification, copies: pd.Index, weights: Floats, loadings: Floats
) -> dict[str, Any]:
    """Those that `princals` and `overals` add."""
    labels = copies, dimension_labels(specification.ndim)
    return {
        "weights": pd.DataFrame(weights, *labels),
        "loadings": pd.DataFrame(loadings, *labels),
        "_by_variable": specification.copies_listed and specification.run.r_version != "0.3-10",
    }
