"""Random tables from a fit's own rows, and the loop that fits them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats, Ints, are_counts
from pyhomals.core.errors import ConvergenceWarning, PyhomalsError, listing, warn
from pyhomals.core.limits import check_array_size
from pyhomals.core.progress import Progress
from pyhomals.results.analysis import Analysis
from pyhomals.scaling.coordinates import Rows
from pyhomals.scaling.eigenproblem import ZERO
from pyhomals.scaling.problem import Problem
from pyhomals.scaling.refits import Refits, batch_size, refitted
from pyhomals.tables.units import Unit

MAX_RESAMPLES = 1_000_000
_FAILURES_BEFORE_JUDGING = 20
# Whole weights that add up to this many times the rows shrink standard errors by 5%.
_MATTERS = 1.1
_WEIGHT_CLASSES, _ROWS_IN_CLASS = 10, 20


class Drawn(NamedTuple):
    """A model's units on some rows, with their weights, and the categories' weights by variable."""

    problem: Problem
    rows: Rows
    weights: Floats | None
    counts: list[Floats]


class Draws(NamedTuple):
    """The `table` of the fit's own `rows`, each unit's start there, and how to `draw` another."""

    rows: Ints
    table: Drawn
    firsts: list[Floats]
    draw: Callable[[], Drawn]


class Refit(NamedTuple):
    table: Drawn
    fits: Refits
    member: int

    @property
    def eigenvalues(self) -> Floats:
        problem = self.table.problem
        return self.fits.axes.values[self.member, : problem.ndim] * len(problem.sets)


def generator(seed: Any) -> np.random.Generator:
    plain = seed is None or isinstance(seed, np.random.Generator)
    return np.random.default_rng(seed if plain else options.whole_number("seed", seed, 0))


def weights_count(analysis: Analysis, weights_are: Any) -> bool:
    """Whether the weights stand for repeated rows. If nothing is said, whole ones do."""
    weights = analysis.weights
    if weights_are is not None:
        counts = options.one_of("weights_are", weights_are, ["counts", "sampling"]) == "counts"
        if counts and not are_counts(weights):
            raise PyhomalsError("weights_are='counts' needs weights that are whole numbers.")
        return counts or weights is None
    rows = 0 if weights is None else np.count_nonzero(weights)
    if weights is not None and are_counts(weights) and weights.sum() > _MATTERS * rows:
        warn(
            f"The weights are whole, so {rows:,} rows were taken for {weights.sum():,.0f} people. "
            "If they are survey weights, that makes standard errors about "
            f"{np.sqrt(weights.sum() / rows):.1f} times too small. Say weights_are='sampling' or "
            "weights_are='counts'."
        )
    return are_counts(weights)


def with_replacement(analysis: Analysis, counts: bool, random: np.random.Generator) -> Draws:
    """With `counts`, people are drawn. Otherwise rows are drawn alike, and keep their weights."""
    counted = np.flatnonzero(analysis.row_weights)
    codes = pd.DataFrame(dict(enumerate(each.codes[counted] for each in analysis.variables)))
    patterns = codes.groupby(list(codes), sort=False).ngroup().to_numpy()
    weights = analysis.row_weights[counted]
    rows, sizes = counted[np.unique(patterns, return_index=True)[1]], np.bincount(patterns, weights)
    units, firsts = zip(*analysis.units_on(rows), strict=True)
    merged = Rows(units)

    def draw() -> Drawn:
        if counts:
            drawn = random.multinomial(round(sizes.sum()), sizes / sizes.sum())
        else:
            chosen = random.integers(len(weights), size=len(weights))
            drawn = np.bincount(patterns[chosen], weights[chosen], len(sizes))
        return _table(analysis, units, merged, drawn.astype(float))

    return Draws(rows, _table(analysis, units, merged, sizes.astype(float)), list(firsts), draw)


def shuffled(analysis: Analysis, counts: bool, random: np.random.Generator) -> Draws:
    """Each active set in an order of its own, among rows with the same gaps in it.

    Sampling weights stay where they are, and answers move only among rows of similar weight, so
    that what the weights share with a variable is kept.
    """
    rows, weights, classes = np.flatnonzero(analysis.row_weights), None, np.zeros(1, dtype=np.intp)
    if not counts:
        weights = analysis.row_weights[rows]
        count = np.clip(len(rows) // _ROWS_IN_CLASS, 1, _WEIGHT_CLASSES)
        classes = np.searchsorted(np.quantile(weights, np.arange(1, count) / count), weights)
    elif analysis.weights is not None:
        check_array_size(
            "The rows",
            int(analysis.weights.sum()),
            len(analysis.variables),
            "Lower the weights, or say weights_are='sampling'.",
        )
        rows = rows.repeat(analysis.weights[rows].astype(int))
    units = [unit for unit, _ in analysis.units_on(rows) if unit.set is not None]
    groups = []
    for places in analysis.sets:
        keys = pd.DataFrame({place: analysis.gaps(place)[rows] for place in places})
        keys[-1] = np.broadcast_to(classes, len(rows))
        groups.append(keys.groupby(list(keys), sort=False).ngroup().to_numpy())
    homes = [np.argsort(own, kind="stable") for own in groups]

    def draw() -> Drawn:
        orders = np.empty((len(groups), len(rows)), dtype=int)
        for order, own, home in zip(orders, groups, homes, strict=True):
            order[home] = np.argsort(own + random.random(len(rows)))
        moved = [replace(unit, cells=unit.cells.at_rows(orders[unit.set])) for unit in units]
        return _table(analysis, moved, Rows(moved), weights)

    return Draws(
        rows, _table(analysis, units, Rows(units), weights), [unit.start for unit in units], draw
    )


def _table(analysis: Analysis, units: Sequence[Unit], rows: Rows, weights: Floats | None) -> Drawn:
    crossed = rows.crossed(weights)
    return Drawn(
        Problem(units, crossed, len(analysis.dimensions)),
        rows,
        weights,
        [crossed.counts[block] for block in rows.indicator.blocks],
    )


def is_constant(unit: Unit, counts: Floats) -> bool:
    seen = unit.categories[counts[: len(unit.categories)] > 0]
    return not len(seen) or seen.min() == seen.max()


def refit(analysis: Analysis, draws: Draws, tables: list[Drawn]) -> list[Refit]:
    fits = refitted([table.problem for table in tables], draws.firsts, analysis.control)
    return [Refit(table, fits, member) for member, table in enumerate(tables)]


def refits(analysis: Analysis, draws: Draws, count: int) -> Iterator[Refit]:
    """A table that cannot be fitted, as when a variable is constant in it, is drawn again."""
    done, unsettled, reasons = 0, 0, []
    size = batch_size(draws.table.problem, len(draws.rows))
    with Progress("Resampling", count) as progress:
        while done < count:
            tables = []
            for table in (draws.draw() for _ in range(min(size, count - done))):
                pairs = zip(table.problem.units, table.counts, strict=True)
                if names := [
                    unit.cells.name
                    for unit, own in pairs
                    if unit.set is not None and is_constant(unit, own)
                ]:
                    reasons.append(f"{listing(names)} had one answer only")
                else:
                    tables.append(table)
            for found in refit(analysis, draws, tables) if tables else ():
                if found.eigenvalues[-1] <= ZERO:
                    reasons.append("there were too few dimensions")
                    continue
                done, unsettled = done + 1, unsettled + (not found.fits.converged[found.member])
                progress.step()
                yield found
            if len(reasons) > max(done, _FAILURES_BEFORE_JUDGING):
                raise PyhomalsError(
                    f"Most resamples cannot be fitted ({reasons[-1]}). Drop variables that nearly "
                    "all answer alike, or lower ndim."
                )
    if reasons:
        warn(f"{len(reasons):,} resamples could not be fitted, and were redrawn ({reasons[-1]}).")
    if unsettled:
        warn(
            f"{unsettled:,} of {count:,} resamples reached the fit's limit of iterations. Fit with "
            "a higher one.",
            ConvergenceWarning,
        )


def checked_share(argument: str, value: Any) -> float:
    share = options.tolerance(argument, value)
    if not 0 < share < 1:
        raise PyhomalsError(f"{argument} must lie between 0 and 1; got {value!r}.")
    return share
