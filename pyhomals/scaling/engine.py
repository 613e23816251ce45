"""The one way into the engine: a task and a solver give a scaling."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat

import numpy as np
import pandas as pd

from pyhomals.algebra import gram
from pyhomals.core.arrays import Floats
from pyhomals.core.control import Control
from pyhomals.core.errors import PyhomalsError
from pyhomals.scaling.fitted import Transformed, copy_index
from pyhomals.scaling.monotone import MonotoneSpline, Projector
from pyhomals.scaling.optimum import minimise
from pyhomals.scaling.spaces import Space, Term
from pyhomals.scaling.steps import ScalingSolution
from pyhomals.scaling.system import MAX_COPIES, System

Solver = Callable[[System, Control], ScalingSolution]


@dataclass(frozen=True)
class ScalingTask:
    """Terms in sets, which hold their places.

    Attributes
    ----------
    weights : (rows,) positive case weights, optional
    lone_maximum : whether a knot at the largest value cuts it loose, as in Gifi
    tolerated_copies : a term that asks for no more than this quietly gets as many as it supports
    monotone_spline : makes the projection on the rising splines of a space
    summed : for data in parts, G'G and each term's counts. A term then has one row for each cell
    """

    terms: Sequence[Term]
    sets: Sequence[list[int]]
    ndim: int
    control: Control
    weights: Floats | None = None
    lone_maximum: bool = True
    tolerated_copies: int = MAX_COPIES
    monotone_spline: Projector = MonotoneSpline
    summed: tuple[Floats, list[Floats]] | None = None

    @cached_property
    def spaces(self) -> list[Space]:
        weights = self.summed[1] if self.summed else [self.weights] * len(self.terms)
        spaces = list(map(Space, self.terms, repeat(self.lone_maximum), weights))
        for space in spaces:
            if space.term.copies > max(space.dimension, self.tolerated_copies):
                raise PyhomalsError(
                    f"{space.term.copies} copies are more than {space.term.column.name!r} "
                    f"supports: at most {space.dimension}, given its categories, degree and knots."
                )
        return spaces


@dataclass(frozen=True)
class Scaling:
    """A solution, with the pieces that results and estimators are made from."""

    system: System
    solution: ScalingSolution

    @cached_property
    def parts(self) -> list[Transformed]:
        system, solution = self.system, self.solution
        return [
            Transformed(
                space.term,
                space.cells.codes,
                system.own(solution.transformations, place),
                solution.loadings[place, : system.copies[place]],
                None if solution.coefficients is None else solution.coefficients[block],
                space.weights,
            )
            for place, (space, block) in enumerate(zip(system.spaces, system.blocks, strict=True))
        ]

    @cached_property
    def correlations(self) -> pd.DataFrame:
        """H'H, (copies, copies)."""
        names = copy_index(self.parts)
        return pd.DataFrame(self.system.correlations(self.solution.transformations), names, names)

    @property
    def weights(self) -> Floats:
        """A, (copies, p)."""
        return self.solution.loadings[self.system.used]

    @cached_property
    def correlations_with_scores(self) -> Floats:
        """H'X, (copies, p)."""
        products = self.system.products(self.solution.transformations, self.solution.sums)
        return products[self.system.used]

    def regression(self) -> tuple[Floats, float]:
        """The last copy on the other active ones: the coefficients, and the squared correlation."""
        products = self.correlations.to_numpy()
        active = np.flatnonzero(self.system.active.repeat(self.system.copies)[:-1])
        beta = np.zeros(len(products) - 1)
        beta[active] = gram.least_squares(products[np.ix_(active, active)], products[active, -1])
        return beta, float(beta @ products[:-1, -1])


def scale(task: ScalingTask, solver: Solver = minimise) -> Scaling:
    """By default to the optimum. A family that follows R's path brings its own `solver`."""
    table = task.summed[0] if task.summed else None
    system = System(task.spaces, task.sets, task.ndim, task.weights, task.monotone_spline, table)
    return Scaling(system, solver(system, task.control))
