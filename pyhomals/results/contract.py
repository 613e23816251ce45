"""What every fit says for itself. Code above the families asks this, and nothing else."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from os import PathLike
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from pyhomals.core.errors import PyhomalsError
from pyhomals.core.wording import EXACT
from pyhomals.findings import Evidence, Finding, examined
from pyhomals.findings.finding import Remedy, combined
from pyhomals.rcompat.text import as_character
from pyhomals.results.analysis import Analysis
from pyhomals.results.base import ByVariable, Printout, Result, html_view


class Roles(NamedTuple):
    """A fit's entry in `pyhomals.registry`, and the fields that hold its points and its loss.

    `paneled_plot` is the one of its leading plots that has a panel for each of `Fit.panels`.
    """

    family: str
    objects: str
    loss: str
    paneled_plot: str = ""


class Origin(NamedTuple):
    """How a fit was made: its function's path, the call as code, and what that warned of."""

    function: str = ""
    code: str = ""
    warnings: tuple[str, ...] = ()
    # The texts of the columns, where the table had them.
    questions: Mapping[Any, str] = {}


class Exhibit(NamedTuple):
    """A part of a report: a table, the type of one of the fit's plots, or neither."""

    title: str
    # How to read it.
    note: str
    shown: pd.DataFrame | str | None = None
    # The name of the fit's table that it stands for, which the report then leaves out.
    covers: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result, ABC):
    """The result of a family's function."""

    _origin: Origin = field(default=Origin(), kw_only=True)

    roles: ClassVar[Roles]
    # The plot types that lead its report, joined by spaces.
    leading_plots: ClassVar[str]

    # Each family has its own arguments, among them `plot_type`.
    plot: ClassVar[Callable[..., Any]]

    @abstractmethod
    def summary(self) -> Printout: ...

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """What would mislead the reader of this fit. Each was raised as a `DataWarning`."""
        return examined(self.evidence())

    def remedy(self) -> Remedy | None:
        """The remedies of all its findings as one. It is None if there is nothing to carry out.

        Examples
        --------
        ``data, options = fit.remedy().apply(data)`` gives what to fit next.
        """
        return combined(each.remedy for each in self.findings)

    def report(
        self,
        file: str | PathLike[str],
        *,
        rotate: str | None = None,
        bootstrap: int = 0,
        seed: int = 0,
    ) -> None:
        """Write one HTML page that explains the fit, and that needs no other file.

        Parameters
        ----------
        file : path ending in .html
        rotate : {"varimax", "promax"}, optional
            Add the rotated solution.
        bootstrap, seed : int
            Add intervals from this many resamples, which `seed` draws.
        """
        # The report stands above the fits, and is loaded only here.
        import_module("pyhomals.report").write(self, file, rotate, bootstrap, seed)

    def _repr_html_(self) -> str:
        return html_view(*(f"Warning: {each!r}" for each in self.findings)) + self._view()

    def _view(self) -> str:
        """The notebook view, below the findings."""
        return Printout(repr(self))._repr_html_()

    def evidence(self) -> Evidence:
        """Its variables and scores, as the findings and the report look at them."""
        return Evidence()

    def exhibits(self) -> list[Exhibit]:
        """The results that lead its report, if those are not the variance of its dimensions."""
        return []

    def textbook(self) -> Analysis | None:
        """The form in which its report measures it, where its dimensions are components."""
        return self.analysis("report")

    def _scores_only(self) -> Any:
        """The object points, without columns that the user has added."""
        points = self.object_points()
        own = [name for name in points.columns if re.fullmatch(r"D\d+", str(name))]
        return points if len(own) == len(points.columns) else points[own]

    def object_points(self) -> pd.DataFrame:
        """A row for each object. They are lazy for Dask data."""
        return getattr(self, self.roles.objects)

    def object_groups(self) -> "pd.Series[Any] | None":
        """Each object's cluster, in a model that has them."""
        return None

    @abstractmethod
    def category_points(self) -> ByVariable:
        """For each variable, a row for each of its categories or values."""

    def variable_loadings(self) -> pd.DataFrame | None:
        """A row for each transformation of a variable, in a model that has them."""
        return None

    def final_loss(self) -> float:
        """What the fit minimised, on the scale of its printout."""
        return getattr(self, self.roles.loss)

    def tables(self) -> dict[str, pd.DataFrame]:
        """What it exports besides the object points, by name. Each has a named index."""
        levels = ["category"] if self.object_groups() is None else ["cluster", "category"]
        found = {"quantifications": stacked(self.category_points(), levels)}
        loadings = self.variable_loadings()
        return found if loadings is None else {**found, "loadings": loadings}

    def panels(self) -> tuple[str, list[Any]]:
        """The argument that chooses among the panels of `paneled_plot`, and all its choices."""
        return "var_subset", list(range(1, len(self.category_points()) + 1))

    def printouts(self, summary: bool) -> list[object]:
        """What the command prints. A summary may start with the short printout."""
        if not summary:
            return [self]
        long = self.summary()
        return [long] if long.startswith(repr(self)[:20]) else [self, long]

    def r_function(self) -> str | None:
        """The name of the R function that returns such an object, if there is one."""
        return None

    def drawn_arguments(self) -> dict[str, Any]:
        """The arguments that were left to chance, such as a seed, with the values that they got."""
        return {}

    def is_exact(self) -> bool:
        """Whether it was fitted with ``exact=True``, so that R's numbers differ."""
        return False

    def analysis(self, function: str) -> Analysis | None:
        """The form in which `function` interprets and resamples it, if that is offered."""
        return None


def stacked(tables: ByVariable, levels: list[str]) -> pd.DataFrame:
    """One table, indexed by the variable and then by these levels."""
    keys = ((name, key) for name, table in tables.items() for key in table.index.tolist())
    rows = [(name, *(key if len(levels) > 1 else [key])) for name, key in keys]
    labels = pd.DataFrame(rows, columns=["variable", *levels], dtype=object)
    # Labels go as text here, or the 1 of one variable and the True of another would be one.
    index = pd.MultiIndex.from_frame(labels.map(as_character))
    return pd.DataFrame(
        np.vstack(list(tables.values())), index, next(iter(tables.values())).columns
    )


def stacked_copies(loadings: ByVariable) -> pd.DataFrame:
    """Each variable's loadings in one table, with its rows numbered from 1."""
    numbered = {name: own.set_axis(range(1, len(own) + 1)) for name, own in loadings.items()}
    return stacked(numbered, ["copy"])


def result_of(fit: object) -> object:
    """A fitted estimator stands for its `result_`."""
    if isinstance(fit, Result) or not hasattr(fit, "_fitted_result"):
        return fit
    return fit._fitted_result()


def analysis_of(fit: object, function: str) -> Analysis:
    if isinstance(fit, Analysis):
        return fit
    fit = result_of(fit)
    if isinstance(fit, Fit) and (analysis := fit.analysis(function)):
        return analysis
    raise PyhomalsError(
        f"{function} needs a fit of homals("
        + EXACT
        + ") or of a function in pyhomals.gifi, or a fitted estimator; got a "
        f"{type(fit).__name__}."
    )
