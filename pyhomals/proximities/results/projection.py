"""New objects in a fitted map, from their dissimilarities to the fitted ones."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats, chunks
from pyhomals.core.errors import PyhomalsError, amount, listing, warn
from pyhomals.core.progress import Progress
from pyhomals.proximities.input import dist, inputs
from pyhomals.rcompat.text import label_texts
from pyhomals.tables.partitions import is_dask

_CELLS_AT_A_TIME = 1 << 17
_MOST_STEPS, _SETTLED = 500, 1e-13
_MOST_KNOTS = 200_000
# The fitted points whose own places are tried as starts.
_CANDIDATES = 64
_MOST_LENDERS = 500


@dataclass(frozen=True)
class Carried:
    """A fitted transformation for new values: through its points, and straight beyond them."""

    values: Floats
    disparities: Floats

    @classmethod
    def of(cls, values: Floats, disparities: Floats, weights: Floats | None) -> "Carried":
        used = ~np.isnan(values) if weights is None else ~np.isnan(values) & (weights > 0)
        distinct, blocks = np.unique(values[used], return_inverse=True)
        own = np.ones(len(blocks)) if weights is None else weights[used]
        means = np.bincount(blocks, own * disparities[used]) / np.bincount(blocks, own)
        kept = np.unique(
            np.linspace(0, len(distinct) - 1, min(len(distinct), _MOST_KNOTS)).round().astype(int)
        )
        return cls(distinct[kept], means[kept])

    def __call__(self, new: Floats) -> Floats:
        (low, high), (first, last) = self.values[[0, -1]], self.disparities[[0, -1]]
        slope = (last - first) / (high - low) if high > low else first / high
        beyond = slope * (new - new.clip(low, high))
        found = (np.interp(new, self.values, self.disparities) + beyond).clip(0)
        # Unless the fit saw a 0, that is an object with itself.
        return found * ((new != 0) | (low <= 0))


@dataclass(frozen=True)
class Borrowed:
    """Where each fitted row has its own transformation, a new row gets those of rows like it.

    Attributes
    ----------
    comparable : makes of each row's values what its transformation does not change
    profiles : those of some fitted rows, (rows, columns)
    grid, curves : their disparities, (rows, steps), at evenly spaced comparable values
    """

    comparable: Callable[[Floats], Floats]
    profiles: Floats
    grid: Floats
    curves: Floats

    @classmethod
    def of(
        cls, comparable: Callable[[Floats], Floats], values: Floats, disparities: Floats
    ) -> "Borrowed":
        rows = slice(None, None, -(-len(values) // _MOST_LENDERS))
        profiles = comparable(values[rows])
        grid = np.linspace(np.nanmin(profiles), np.nanmax(profiles), 2 * values.shape[1] - 1)
        curves = [
            Carried.of(*own, None)(grid) for own in zip(profiles, disparities[rows], strict=True)
        ]
        return cls(comparable, profiles, grid, np.array(curves))

    def __call__(self, new: Floats) -> Floats:
        own = self.comparable(new)
        (left, seen), (right, had) = (
            (np.nan_to_num(each), 1.0 * ~np.isnan(each)) for each in (own, self.profiles)
        )
        squares = left**2 @ had.T + seen @ right.T**2 - 2 * left @ right.T
        shared = seen @ had.T
        # Weights that fall this fast give a fitted row its own transformation.
        weights = np.where(shared > 1, shared / squares.clip(1e-12), 1e-12) ** 3
        curves = weights @ self.curves / weights.sum(axis=1, keepdims=True)
        places = (left - self.grid[0]) / (self.grid[1] - self.grid[0])
        below = places.astype(int).clip(0, len(self.grid) - 2)
        low, high = (np.take_along_axis(curves, below + step, axis=1) for step in (0, 1))
        return np.where(seen, (low + (places - below) * (high - low)).clip(0), np.nan)


@dataclass(frozen=True)
class Placer:
    """`sites` are the fitted points. With `own_rows`, a row that has a site's name is that site.

    With a `radius`, new points lie that far from the origin.
    """

    sites: pd.DataFrame
    disparities: Callable[[Floats], Floats]
    own_rows: bool = True
    radius: float = 0.0
    warns: bool = True

    def __call__(self, new_data: Any) -> pd.DataFrame:
        if hasattr(new_data, "to_dask_dataframe") and new_data.ndim == 2:
            new_data = new_data.to_dask_dataframe()
        if not is_dask(new_data):
            return self._placed(new_data)
        self._columns(pd.Index(new_data.columns), len(new_data.columns))
        return new_data.map_partitions(self._placed, meta=self._placed(new_data._meta))

    def _columns(self, labels: pd.Index | None, count: int) -> Any:
        named = not (inputs.only_counts(labels) or inputs.only_counts(self.sites.index))
        if not named and count != len(self.sites):
            raise PyhomalsError(
                f"new_data needs a column for each of the fit's {len(self.sites):,} objects; got "
                f"{count:,}. NaN stands for a value that is not known."
            )
        return inputs.positions("the columns of new_data", labels, self.sites.index, "the fit")

    def _placed(self, given: Any) -> pd.DataFrame:
        if isinstance(given, pd.DataFrame) and not len(given):
            return pd.DataFrame(None, given.index, self.sites.columns, float)
        if isinstance(given, dict) and not any(map(np.ndim, given.values())):
            given = pd.Series(given)
        given = given.to_frame().T if isinstance(given, pd.Series) else given
        given = np.atleast_2d(given) if isinstance(given, list | tuple | np.ndarray) else given
        table = inputs.table_of("new_data", given)
        columns = self._columns(table.columns, table.values.shape[1])
        index = given.index if isinstance(given, pd.DataFrame) else dist.numbered(len(table.values))
        selves = np.full(len(index), -1)
        if self.own_rows and index.dtype.kind not in "iu" and self.sites.index.is_unique:
            selves = pd.Index(label_texts(self.sites.index)).get_indexer(
                pd.Index(label_texts(index))
            )
        sites = self.sites.to_numpy()
        found = np.empty((len(index), self.sites.shape[1]))
        with Progress("Placing", len(index)) as progress:
            for rows in chunks(
                len(index), max(_CELLS_AT_A_TIME // max(len(sites), _CANDIDATES), 1)
            ):
                values = np.array(table.values[rows][:, columns])
                if (values < 0).any() or np.isinf(values).any():
                    row = index[rows][np.nonzero((values < 0) | np.isinf(values))[0]][0]
                    raise PyhomalsError(
                        f"new_data has a negative or infinite value in row {listing([row])}."
                    )
                own = np.flatnonzero(selves[rows] >= 0)
                values[own, selves[rows][own]] = np.nan
                found[rows] = nearest_points(self.disparities(values), sites, self.radius)
                progress.step(len(values))
        if self.warns:
            warn_of_unplaced(index, found, "NaN (missing)")
        return pd.DataFrame(found, index, self.sites.columns)


def warn_of_unplaced(labels: pd.Index, points: Floats, given: str) -> None:
    lost = labels[np.isnan(points[:, 0])]
    if len(lost):
        warn(
            f"In {amount(len(lost), 'row')} ({listing(lost)}) there are too few values to fix "
            f"a place in {amount(points.shape[1], 'dimension')}. The coordinates are {given}."
        )


def nearest_points(targets: Floats, sites: Floats, radius: float = 0.0) -> Floats:
    """For each row, the point whose distances to the sites come nearest to its targets."""
    centre, known = sites.mean(axis=0), ~np.isnan(targets)
    lines = _Trilateration(np.nan_to_num(targets), known * 1.0, sites - centre)
    ends = [lines.descended(start) for start in (lines.by_squares(), lines.best_site())]
    found = np.where((ends[1][1] < ends[0][1] * (1 - 1e-9))[:, None], ends[1][0], ends[0][0])
    if radius:
        found = lines.on_sphere(found, -centre, radius)
    return np.where((known.sum(axis=1) > sites.shape[1])[:, None], found + centre, np.nan)


@dataclass(frozen=True)
class _Trilateration:
    targets: Floats
    weights: Floats
    sites: Floats

    def by_squares(self) -> Floats:
        """Squared distances are linear in the point, but for a constant (Gower, 1968)."""
        design = np.column_stack([self.sites, np.ones(len(self.sites))])
        gram = self.weights @ _outer(design)
        sums = (self.weights * ((self.sites**2).sum(axis=1) - self.targets**2) / 2) @ design
        size = design.shape[1]
        solved = np.linalg.pinv(gram.reshape(-1, size, size), hermitian=True) @ sums[:, :, None]
        return solved[:, :-1, 0]

    def best_site(self) -> Floats:
        """Of some points just beside the sites and beyond them, the one that fits best."""
        chosen = self.sites[:: max(len(self.sites) // _CANDIDATES, 1)]
        candidates = np.vstack([chosen * 1.01, chosen * 2])
        distances = self._distances(candidates)
        losses = self.weights @ distances.T**2 - 2 * (self.weights * self.targets) @ distances.T
        return candidates[losses.argmin(axis=1)]

    def _distances(self, points: Floats) -> Floats:
        squares = (
            (points**2).sum(axis=1)[:, None]
            + (self.sites**2).sum(axis=1)
            - 2 * points @ self.sites.T
        )
        return np.sqrt(squares.clip(1e-14 * (self.sites**2).mean()))

    def on_sphere(self, points: Floats, centre: Floats, radius: float) -> Floats:
        """By majorisation, in which the best point of the sphere lies towards the best of all."""
        mass = self.weights.sum(axis=1, keepdims=True).clip(1e-300)
        moved = points
        for _ in range(_MOST_STEPS):
            lengths = np.linalg.norm(moved - centre, axis=1, keepdims=True).clip(1e-300)
            before, points = points, centre + (moved - centre) * radius / lengths
            if np.abs(points - before).max() < 1e-9 * radius and moved is not before:
                break
            ratios = self.weights * self.targets / self._distances(points)
            moved = (
                (self.weights - ratios) @ self.sites + ratios.sum(axis=1)[:, None] * points
            ) / mass
        return points

    def descended(self, points: Floats) -> tuple[Floats, Floats]:
        """By Newton's steps where they lower the loss, and else by majorisation."""
        points = points.copy()
        sites = self.sites
        ndim = self.sites.shape[1]
        losses = np.full(len(points), np.inf)
        rows = np.arange(len(points))
        trial = points.copy()
        safe = points.copy()
        moments = np.column_stack([_outer(sites), sites, np.ones(len(sites))])
        for _ in range(_MOST_STEPS):
            here, weights, targets = trial[rows], self.weights[rows], self.targets[rows]
            distances = self._distances(here)
            loss = np.einsum("ij,ij->i", weights, (targets - distances) ** 2)
            better = loss <= losses[rows]
            fell_back = (here == safe[rows]).all(axis=1)
            settled = np.where(better, losses[rows] - loss <= _SETTLED * loss, fell_back)
            trial[rows[~better]] = safe[rows[~better]]
            taken, here = rows[better], here[better]
            points[taken], losses[taken] = here, loss[better]

            weights, distances = weights[better], distances[better]
            ratios = weights * targets[better] / distances
            mass = weights.sum(axis=1).clip(1e-300)
            slack = weights - ratios
            gradient = slack.sum(axis=1)[:, None] * here - slack @ sites
            second, first, total = np.split(
                (ratios / distances**2) @ moments, [ndim**2, -1], axis=1
            )
            mixed = here[:, :, None] * first[:, None, :]
            hessian = (
                (second + total * _outer(here)).reshape(-1, ndim, ndim)
                - mixed
                - mixed.transpose(0, 2, 1)
            )
            sizes, axes = np.linalg.eigh(hessian + slack.sum(axis=1)[:, None, None] * np.eye(ndim))
            along = np.einsum("ist,is->it", axes, gradient) / np.maximum(
                np.abs(sizes), 0.01 * mass[:, None]
            )
            safe[taken] = here - gradient / mass[:, None]
            trial[taken] = here - np.einsum("ist,it->is", axes, along)
            rows = rows[~settled]
            if not len(rows):
                break
        return points, losses


def _outer(rows: Floats) -> Floats:
    return (rows[:, :, None] * rows[:, None, :]).reshape(len(rows), rows.shape[1] ** 2)
