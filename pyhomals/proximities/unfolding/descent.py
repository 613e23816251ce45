"""One descent of an unfolding, from its start to its points and disparities."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pyhomals.core.arrays import Floats
from pyhomals.core.control import Control
from pyhomals.core.progress import Progress
from pyhomals.proximities.solver import starts
from pyhomals.proximities.solver.transformations import Allowed, TieBlocks, transformation
from pyhomals.scaling.search import Effort

SIDES = ["none", "row", "column"]
# The compiled loop returns to Python after this much work, in cells times iterations, so that
# Ctrl-C and the progress line work.
_CELLS_AT_A_TIME = 1 << 24
MOST_ITERATIONS = 1_000_000
# An exact fit's least disparity starts at no less than this share of their range.
_LEAST_SHARE = 0.05


@dataclass(frozen=True)
class UnfoldingModel:
    """All but the data. `start` has the points of the rows and of the columns, each (count, p)."""

    ndim: int
    allowed: Allowed
    by_row: bool
    power: float
    omega: float
    circle: str
    fixed: str
    coordinates: Floats | None
    start: tuple[Floats, Floats] | None
    relax: bool
    control: Control
    effort: Effort

    def grouped(self, table: Floats) -> Floats:
        """The table reshaped so that each row holds the cells that share one transformation."""
        return table if self.by_row else table.reshape(1, -1)


class Unfolded(NamedTuple):
    """Tables (rows, columns), with distances whose weighted squares have the mean 1."""

    x: Floats
    y: Floats
    disparities: Floats
    distances: Floats
    weights: Floats
    losses: Floats
    converged: bool
    n_starts: int = 1
    n_best: int = 1

    @property
    def stress(self) -> float:
        weighted = self.weights * self.disparities
        size = (weighted * self.distances).sum() / (weighted * self.disparities).sum()
        errors = size * self.disparities - self.distances
        return float(np.sqrt((self.weights * errors**2).sum() / self.weights.sum()))

    def congruence(self, values: Floats, exact: bool) -> Floats:
        """The congruence of each row's values and distances.

        R counts a missing cell too, as a 0.
        """
        filled, distances = np.nan_to_num(values), self.distances
        if exact:
            filled, distances = filled * (self.weights > 0), distances * (self.weights > 0)
        lengths = np.linalg.norm(filled, axis=1) * np.linalg.norm(distances, axis=1)
        return (filled * distances).sum(axis=1) / np.where(lengths > 0, lengths, np.nan)


def descent(
    data: Floats,
    weights: Floats,
    first: Floats,
    start: tuple[Floats, Floats],
    model: UnfoldingModel,
) -> Unfolded:
    from pyhomals.proximities.unfolding import loop as loop

    allowed = model.allowed
    transformer, transform = _transformer(data, weights, model)
    blocks = TieBlocks(data if transformer == loop.IN_ROWS else data[:1])
    places = np.arange(data.shape[1]) * (np.diff(blocks.groups, prepend=-1) > 0)
    order = blocks.order.astype(np.uint32), np.maximum.accumulate(places, axis=1).astype(np.uint32)
    tables = loop.LoopTables._make(
        [*(np.array(each.T, order="C") for each in (weights, first, first, first)), *order]
    )
    masses = (weights.sum(axis=1), weights.sum(axis=0))
    short = model.circle != "none"
    metrics = [
        2 * own if allowed.exact else 0 * own + 2 * max(map(np.max, masses)) for own in masses
    ]
    rows, columns = (
        loop.LoopSide(
            np.array(points.T, order="C"),
            own,
            metric,
            np.array((points if model.coordinates is None else model.coordinates).T, order="C"),
        )
        for points, own, metric in zip(start, masses, metrics, strict=True)
    )
    eps = float(model.control.eps)
    rules = loop.LoopRules(
        model.power,
        model.omega,
        eps,
        max(eps, 1e-300),
        model.by_row,
        transformer,
        SIDES.index(model.circle),
        SIDES.index(model.fixed),
        short or (allowed.exact and model.fixed != "none"),
        model.relax,
    )
    inverse = np.linalg.pinv(
        np.diag(masses[1]) - weights.T @ (weights / masses[0][:, None]), 1e-12, True
    )
    limit = min(model.control.itmax or MOST_ITERATIONS, MOST_ITERATIONS)
    losses, done, settled = np.empty(limit + 1), 0, False
    with Progress("Fitting") as progress:
        while True:
            before = done
            last = min(done + _CELLS_AT_A_TIME // data.size + 1, limit)
            done, settled = loop.advance(tables, rows, columns, inverse, rules, losses, done, last)
            progress.step(done - before)
            if settled or before == limit:
                break
            if transformer == loop.BY_CALLER:
                tables.disparities[:] = transform(tables).T
    size = np.sqrt(weights.sum() / max((tables.weights * tables.distances**2).sum(), 1e-300))
    x, y, disparities, distances = (
        size * each.T
        for each in (rows.points, columns.points, tables.disparities, tables.distances)
    )
    return Unfolded(x, y, disparities, distances, weights, losses[: done + 1].copy(), settled)


def _transformer(data: Floats, weights: Floats, model: UnfoldingModel) -> tuple[int, Any]:
    """Who transforms, and if the loop does not, the function from its tables to disparities."""
    from pyhomals.proximities.unfolding import loop as loop

    allowed, gaps = model.allowed, np.isnan(data)
    if allowed.type == "ratio" and not model.by_row:
        return loop.HELD, None
    if model.by_row and not (allowed.by_blocks or allowed.type == "ratio" or gaps.any()):
        return loop.IN_ROWS, None
    if allowed.type == "ratio":
        # R gives the rows no factors of their own.
        return loop.BY_CALLER, lambda _: data
    projection = transformation(model.grouped(data), model.grouped(weights), allowed)

    def projected(tables: Any) -> Floats:
        found = projection.fitted(model.grouped(np.ascontiguousarray(tables.targets.T)))
        # The smallest disparity limits the size of a step, so a gap is given the largest.
        return np.where(gaps, found.max(), found.reshape(data.shape))

    return loop.BY_CALLER, projected


def first_disparities(data: Floats, weights: Floats, model: UnfoldingModel) -> Floats:
    values, exact = model.grouped(data), model.allowed.exact
    if exact and model.allowed.type != "ratio":
        ranks = np.where(np.isnan(values), np.nan, TieBlocks(values).of_items)
        values = ranks if model.allowed.type == "ordinal" else values
        values = values - np.nanmin(values, axis=1, keepdims=True)
        steps, top = (np.nanmax(each, axis=1, keepdims=True) for each in (ranks, values))
        # The least disparity is the unit, so that of the values does not count.
        values = values / (top * np.maximum(1 / steps, _LEAST_SHARE)) + 1
    elif exact:
        values = values / np.sqrt(np.nansum(weights * data**2) / weights.sum())
    elif model.allowed.type == "mspline" and not weights.all():
        # A spline through few values is free where there is no weight, and R starts from there.
        values = transformation(values, model.grouped(weights), model.allowed).fitted(values)
    values = values.reshape(data.shape)
    if model.by_row:
        total = weights.sum(axis=1) if exact and model.allowed.type == "ratio" else weights.sum()
        values = values * np.sqrt(total / np.nansum(weights * values**2, axis=1))[:, None]
    if not np.isnan(values.sum()):
        return values
    usual = (
        np.nanmean(values, axis=1, keepdims=True) * np.nanmean(values, axis=0) / np.nanmean(values)
    )
    return np.where(
        np.isnan(values), np.maximum(usual, np.nanmin(values, axis=1, keepdims=True)), values
    )


def start_of(disparities: Floats, model: UnfoldingModel) -> tuple[Floats, Floats]:
    """The doubly centred squares are the products of the rows' and the columns' points."""
    products = -0.5 * starts.double_centred(disparities**2)
    fixed = model.coordinates
    if model.start is not None:
        x, y = model.start
    elif fixed is None:
        left, sizes, right = np.linalg.svd(products, full_matrices=False)
        y = starts.with_signs(sizes[: model.ndim, None] * right[: model.ndim]).T
        x = left[:, : model.ndim] * np.where((right[: model.ndim] * y.T).sum(axis=1) < 0, -1, 1)
    else:
        x = y = np.linalg.lstsq(
            fixed, products if model.fixed == "row" else products.T, rcond=None
        )[0].T
    if fixed is not None:
        x, y = (fixed, y) if model.fixed == "row" else (x, fixed)
    size = abs((x * (products @ y)).sum()) / max(((x.T @ x) * (y.T @ y)).sum(), 1e-300) or 1
    sides = {
        side: own * np.sqrt(size / max((own**2).sum(), 1e-300))
        for side, own in zip(SIDES[1:], (x, y), strict=True)
    }
    own = sides.get(model.circle)
    if own is not None:
        lengths = np.linalg.norm(own, axis=1, keepdims=True)
        sides[model.circle] = own / lengths.clip(1e-300) * lengths.mean()
    return sides["row"], sides["column"]
