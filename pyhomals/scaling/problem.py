"""The loss of every exact fit, and its steps, for a batch of transformations at once.

The loss is that of de Leeuw and Mair (2009), equation (23), in orthonormal coordinates: `ndim` less
the sum of the leading eigenvalues of (Z'TZ, Z'WZ). T is G'M*^-1 G, and W is G'G within the sets.
For given Z that eigenproblem gives the best object scores X and loadings A. For given X, each unit
in turn takes a better Z_j, as in algorithm A of de Leeuw (2015). Neither can raise the loss.

Z has the shape (batch, coordinates, copies): each unit's copies stand in the first columns of its
own rows. A batch is of starts on one table, or has a table for each of its members.
"""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from functools import cached_property
from itertools import chain, compress, zip_longest
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from pyhomals.algebra.bases import block_diagonal
from pyhomals.algebra.cones import increasing_in_pieces, within_half_spaces
from pyhomals.core.arrays import Flags, Floats, Ints, consecutive_slices
from pyhomals.scaling.coordinates import (
    LARGEST_DENSE_TABLE,
    Crossed,
    Operator,
    UnitSpace,
    in_coordinates,
    members_of_sets,
)
from pyhomals.scaling.eigenproblem import ZERO, principal_axes
from pyhomals.scaling.monotone import TIES
from pyhomals.tables.crosstables import in_basis
from pyhomals.tables.units import Unit

# A set with more columns than this is not inverted.
LARGEST_INVERTED_SET = 3_000
# Added to Z'WZ, where columns may repeat each other.
_RIDGE = 1e-12
# This share of a copy is added to its target. Where the target is 0, the copy then stays as it is.
_INERTIA = 1e-10
# At first a rising spline is checked at this many places, and near its bends. `tighten` adds any
# place where it turns out to fall.
_WATCHED = 48


class Axes(NamedTuple):
    """Eigenvalues, falling; G'X, (batch, coordinates, p); and A, (batch, units, copies, p)."""

    values: Floats
    sums: Floats
    loadings: Floats


class Turn(NamedTuple):
    """Units of different sets, which move together, and where their rows are."""

    positions: Ints
    rows: Ints
    starts: Ints
    sizes: Ints

    def inner(self, left: Floats, right: Floats) -> Floats:
        """Each unit's inner product, in all its rows: (batch, rows)."""
        return np.add.reduceat(left * right, self.starts, axis=1).repeat(self.sizes, axis=1)


class Problem:
    def __init__(self, units: Sequence[Unit], crossed: Crossed, ndim: int) -> None:
        self.units, self.ndim, self.sets = units, ndim, members_of_sets(units)
        cells = consecutive_slices(unit.cells.size for unit in units)
        self.spaces = [
            UnitSpace(unit, crossed.counts[own]) for unit, own in zip(units, cells, strict=True)
        ]
        self.sizes = np.array([unit.size for unit in units])
        self.blocks = consecutive_slices(self.sizes.tolist())
        self.is_dense = self.blocks[-1].stop <= LARGEST_DENSE_TABLE
        self.roots, self.constant, margins = (
            np.concatenate([getattr(space, name) for space in self.spaces])[None]
            for name in ("roots", "constant", "margins")
        )
        self._lay_out()
        # Only units that need no centring have a part in the trivial solution.
        self.trivial = (
            margins * ~np.repeat([unit.centred for unit in units], self.sizes) / crossed.total**0.5
        )
        self.table = in_coordinates(crossed.table, self.spaces, self.is_dense, crossed.scale)
        self.table = self.table[None] if self.is_dense else self.table
        self.within = self._within(crossed)
        self.normals: dict[int, Floats] = {}
        self._watched: dict[int, Ints] = {}
        for at in np.flatnonzero(self.ordered & self.moving).tolist():
            if units[at].basis is not None and units[at].order == "s":
                self._watch(at, _first_watched(units[at]))

    def _lay_out(self) -> None:
        units, ndim = self.units, self.ndim
        dimensions = self.sizes - [unit.centred for unit in units]
        asked = np.minimum([unit.copies for unit in units], dimensions)
        self.active = np.array([unit.set is not None for unit in units])
        self.ordered = np.array([bool(unit.order) for unit in units])
        # With a free copy for every dimension, or with all that there are, nothing restricts it.
        self.free = (asked - self.ordered >= ndim) | (asked == dimensions)
        self.copies = np.minimum(asked, ndim + self.ordered)
        self.moving = self.copies < dimensions
        self.used = np.arange(self.copies.max()) < self.copies[:, None]
        self.whole = self.turn(np.arange(len(units)))

    @cached_property
    def _columns(self) -> tuple[Ints, Ints, Floats]:
        """For each active copy, its unit, its number there, and a mask of the unit's rows."""
        owners, numbers = np.nonzero(self.used & self.active[:, None])
        return (
            owners,
            numbers,
            (np.arange(len(self.units)).repeat(self.sizes)[:, None] == owners) * 1.0,
        )

    @cached_property
    def turns(self) -> list[Turn]:
        orders = [[at for at in own if self.moving[at]] for own in self.sets.values()]
        rounds = ([at for at in own if at is not None] for own in zip_longest(*orders))
        return [self.turn(np.array(own)) for own in rounds]

    def turn(self, positions: Ints) -> Turn:
        sizes = self.sizes[positions]
        return Turn(positions, self.rows_of(positions), sizes.cumsum() - sizes, sizes)

    def rows_of(self, positions: Iterable[int]) -> Ints:
        return np.concatenate(
            [np.arange(self.blocks[at].start, self.blocks[at].stop) for at in positions]
        )

    def _within(self, crossed: Crossed) -> Any:
        """W, or None where every unit is alone and W is the identity."""
        joint = [
            (
                self.rows_of(self.sets[own]),
                in_coordinates(
                    table,
                    [self.spaces[at] for at in self.sets[own]],
                    self.sizes[self.sets[own]].sum() <= LARGEST_DENSE_TABLE,
                ),
            )
            for own, table in crossed.within.items()
        ]

        def multiply(columns: Floats) -> Floats:
            found = columns.copy()
            for rows, table in joint:
                found[rows] = table @ columns[rows]
            return found

        if not joint:
            return None
        return multiply(np.eye(self.sizes.sum()))[None] if self.is_dense else Operator(multiply)

    # Batches with a table for each member. They are dense, and have the same units but for rows.

    @staticmethod
    def stacked(problems: Sequence["Problem"]) -> "Problem":
        if len(problems) == 1:
            return problems[0]
        return problems[0]._with(lambda get: np.concatenate([get(each) for each in problems]))

    def take(self, members: Ints) -> "Problem":
        return self if len(self.roots) == 1 else self._with(lambda get: get(self)[members])

    def _with(self, combine: Callable[[Callable[["Problem"], Any]], Any]) -> "Problem":
        found = copy(self)
        names = ["table", "roots", "constant", "trivial"]
        if self.within is not None:
            names.append("within")
        for name in names:
            setattr(found, name, combine(attrgetter(name)))
        found.normals = {at: combine(lambda each, at=at: each.normals[at]) for at in self.normals}  # type: ignore[misc]
        return found

    # The steps.

    def axes(self, z: Floats) -> Axes:
        """The best X and A for Z. The loadings of an inactive unit are those of its own fit."""
        owners, numbers, _ = self._columns
        columns, products, factor = self._eigenproblem(z)
        values, vectors = np.linalg.eigh(products)
        values, vectors = values[:, ::-1], vectors[:, :, ::-1][:, :, : self.ndim]
        vectors = vectors if factor is None else factor @ vectors
        roots = np.sqrt(values[:, None, : self.ndim].clip(1e-14))
        combined = columns @ (vectors / roots)
        loadings = np.zeros((len(z), *self.used.shape, self.ndim))
        sums = self.table @ combined - self.trivial[:, :, None] * (self.trivial[:, None] @ combined)
        if not self.active.all():
            loadings = loadings_of(z, sums, self.whole)
        loadings[:, owners, numbers] = vectors * roots
        return Axes(values, sums, loadings)

    def losses(self, z: Floats) -> Floats:
        return self.ndim - np.linalg.eigvalsh(self._eigenproblem(z)[1])[:, -self.ndim :].sum(axis=1)

    def _eigenproblem(self, z: Floats) -> tuple[Floats, Floats, Floats | None]:
        """The active copies side by side, F'Z'TZF, and the F that whitens Z'WZ, if any."""
        _, numbers, mask = self._columns
        columns = z[:, :, numbers] * mask
        back = columns.transpose(0, 2, 1)
        if self.is_dense or self.table.gram is None:
            products = back @ (self.table @ columns)
        else:
            spans = list(zip(self.blocks, self.copies * self.active, strict=True))
            products = np.array(
                [self.table.gram([own[at, :count] for at, count in spans]) for own in z]
            )
        if self.trivial.any():
            along = self.trivial[:, None] @ columns
            products -= along.transpose(0, 2, 1) @ along
        if self.within is None:
            return columns, products, None
        lower = np.linalg.cholesky(back @ (self.within @ columns) + _RIDGE * np.eye(len(numbers)))
        inverse = np.linalg.inv(lower)
        factor = inverse.transpose(0, 2, 1)
        return columns, inverse @ products @ factor, factor

    def step(self, z: Floats) -> Floats:
        """A better Z_j for each active unit in turn, given X and the rest of its set."""
        _, sums, loadings = self.axes(z)
        z, scores = z.copy(), self.scores(z, loadings)
        for turn in self.turns:
            target = self.targets(sums, scores, turn)
            z[:, turn.rows] = own = self.improved(
                z[:, turn.rows], target, loadings[:, turn.positions], turn
            )
            if self.within is not None:
                scores[:, turn.rows] = _scores(own, loadings_of(own, target, turn), turn)
        return z

    def scores(self, z: Floats, loadings: Floats) -> Floats:
        """Each Y_j = Z_j A_j, (batch, coordinates, p)."""
        return _scores(z, loadings, self.whole)

    def targets(self, sums: Floats, scores: Floats, turn: Turn) -> Floats:
        """The best unrestricted Y_j: G_j'X, less what the rest of the set has fitted."""
        if self.within is None:
            return sums[:, turn.rows]
        fitted = (
            self.within[:, turn.rows] @ scores
            if self.is_dense
            else (self.within @ scores)[:, turn.rows]
        )
        return (sums + scores)[:, turn.rows] - fitted

    def improved(self, z: Floats, target: Floats, loadings: Floats, turn: Turn) -> Floats:
        """Allowed copies whose span fits `target` at least as well as Z A does."""
        directions, ordered = loadings.copy(), self.ordered[turn.positions]
        if z.shape[2] > 1 and ordered.any():
            # The free copies absorb whatever lies along their own loadings.
            first, others = loadings[:, ordered, :1], loadings[:, ordered, 1:]
            directions[:, ordered, :1] = first - first @ np.linalg.pinv(others, 1e-9) @ others
        directions /= np.sqrt((loadings**2).sum(axis=(2, 3), keepdims=True)) + 1e-300
        wanted = np.einsum("bkp,bkcp->bkc", target, directions.repeat(turn.sizes, axis=1))
        return self.allowed(wanted + _INERTIA * z, z, turn)

    def allowed(self, wanted: Floats, z: Floats, turn: Turn) -> Floats:
        """The first copies on their cones, and all orthonormal. Z has spare columns."""
        first = self._on_cones(wanted[:, :, 0], z[:, :, 0], turn)
        constant = self.constant[:, turn.rows]
        first -= constant * turn.inner(constant, first)
        # Where the projection is all but 0, what is left of it is rounding, and need not rise.
        real = turn.inner(first, first) > 1e-12 * turn.inner(wanted[:, :, 0], wanted[:, :, 0])
        return self.orthonormal(np.dstack([first * real, wanted[:, :, 1:]]), z, turn)

    def orthonormal(self, wanted: Floats, spare: Floats, turn: Turn) -> Floats:
        """Gram-Schmidt on each unit's copies. One that adds nothing gives way to a `spare` one."""
        done, width = [self.constant[:, turn.rows]], wanted.shape[2]
        for number in range(width):
            column = np.zeros(wanted.shape[:2])
            lacking = self.used[turn.positions, number].repeat(turn.sizes)
            spares = (spare[:, :, (number + shift) % width] for shift in range(width))
            for candidate in chain([wanted[:, :, number]], spares):
                rest = candidate
                # A second pass wins back what the first lost to rounding.
                for earlier in done * (2 if number else 1):
                    rest = rest - earlier * turn.inner(earlier, rest)
                squares = turn.inner(rest, rest)
                real = lacking & (squares > 1e-22 * turn.inner(candidate, candidate) + 1e-200)
                column = np.where(real, rest / np.sqrt(squares + 1e-300), column)
                lacking = lacking & ~real
                if not lacking.any():
                    break
            done.append(column)
        return np.dstack(done[1:])

    def _on_cones(self, wanted: Floats, before: Floats, turn: Turn) -> Floats:
        fitted, plain = wanted.copy(), []
        roots = np.broadcast_to(self.roots[:, turn.rows], wanted.shape)
        for at, start, size in zip(turn.positions.tolist(), turn.starts, turn.sizes, strict=True):
            unit, rows = self.units[at], slice(start, start + size)
            cells = slice(start, start + len(unit.categories))
            if unit.order == "fixed" or not self.moving[at]:
                fitted[:, rows] = before[:, rows]
            elif at in self.normals:
                normals = np.broadcast_to(
                    self.normals[at], (len(wanted), *self.normals[at].shape[1:])
                )
                for member in np.flatnonzero(
                    (normals @ wanted[:, rows, None]).min(axis=(1, 2)) < 0
                ):
                    fitted[member, rows] = within_half_spaces(wanted[member, rows], normals[member])
            elif unit.breaks_ties:
                for own, scales in zip(fitted[:, cells], roots[:, cells], strict=True):
                    own[:] = scales * TIES[unit.order](own / scales, unit.categories, scales**2)
            elif unit.order:
                plain.append(np.arange(cells.start, cells.stop))
        if plain:
            sizes, chosen = np.tile(list(map(len, plain)), len(wanted)), np.concatenate(plain)
            scales, pieces = roots[:, chosen], np.arange(len(sizes)).repeat(sizes)
            values, weights = (wanted[:, chosen] / scales).ravel(), (scales**2).ravel()
            rising = increasing_in_pieces(values, weights, sizes.cumsum() - sizes, pieces)
            fitted[:, chosen] = scales * rising.reshape(scales.shape)
        return fitted

    def _watch(self, at: int, cells: Ints) -> None:
        """Hold a spline to rise from each of these cells to the next."""
        space, basis = self.spaces[at], self.units[at].basis
        assert basis is not None
        rises = np.zeros((len(cells), space.unit.size))
        rises[:, : basis.shape[1]] = (basis[cells + 1] - basis[cells]) @ space.whitening
        lengths = np.linalg.norm(rises, axis=1, keepdims=True)
        self._watched[at] = cells
        self.normals[at] = (
            rises / np.where(lengths > 1e-13 * np.abs(basis).max(), lengths, np.inf)
        )[None]

    def tighten(self, z: Floats) -> bool:
        """Also watch where a spline of Z, (coordinates, copies), falls. Returns whether one does.

        Of a hundred thousand differences, a handful bind.
        """
        found = False
        for at, watched in self._watched.items():
            values = self.spaces[at].values(z[self.blocks[at], :1])[
                : len(self.units[at].categories), 0
            ]
            falls = np.setdiff1d(
                np.flatnonzero(np.diff(values) < -1e-13 * np.abs(values).max()), watched
            )
            if len(falls):
                self._watch(at, np.union1d(watched, falls[:: 1 + len(falls) // _WATCHED]))
                found = True
        return found

    # One member of a batch.

    def free_axes(self, z: Floats, free: Flags, count: int) -> tuple[Floats, Floats] | None:
        """Eigenvalues and Y, (coordinates, count), where the `free` units take any values.

        None if a set is too large to invert.
        """
        blocks = [
            np.ones(size) if whole else z[block, :copies]
            for size, whole, block, copies in zip(
                self.sizes, free & self.active, self.blocks, self.copies * self.active, strict=True
            )
        ]
        bases = [block_diagonal(blocks, self.is_dense)]
        table, within = (
            each[0] if isinstance(each, np.ndarray) else each for each in (self.table, self.within)
        )
        if within is not None:
            spans = consecutive_slices(own.shape[-1] for own in blocks)
            columns = [np.r_[tuple(spans[at] for at in own)] for own in self.sets.values()]
            joint = [len(own) > 1 for own in self.sets.values()]
            if max(map(len, compress(columns, joint))) > LARGEST_INVERTED_SET:
                return None
            factors = [
                _whitening(in_basis(within, bases[0][:, own])) if several else np.ones(len(own))
                for own, several in zip(columns, joint, strict=True)
            ]
            bases = [bases[0][:, np.concatenate(columns)], block_diagonal(factors, self.is_dense)]
        values, vectors = principal_axes(table, self.trivial[0], count, *bases)
        return values, vectors * np.sqrt(values)


def _scores(z: Floats, loadings: Floats, turn: Turn) -> Floats:
    return np.einsum("bkc,bkcp->bkp", z, loadings.repeat(turn.sizes, axis=1))


def loadings_of(z: Floats, target: Floats, turn: Turn) -> Floats:
    return np.add.reduceat(z[:, :, :, None] * target[:, :, None], turn.starts, axis=1)


def _whitening(products: Floats) -> Floats:
    """Directions that the set repeats are left out."""
    values, vectors = np.linalg.eigh(products)
    return vectors[:, values > ZERO] / np.sqrt(values[values > ZERO])


def _first_watched(unit: Unit) -> Ints:
    """Up to degree 2, a spline that rises at its ends and around its bends rises everywhere."""
    last = len(unit.categories) - 2
    near = np.add.outer(np.asarray(unit.bends, dtype=int), [-2, -1, 0])
    spread = np.linspace(0, last, 2 if unit.spanned[1] <= len(unit.bends) + 3 else _WATCHED).round()
    return (
        np.arange(last + 1)
        if unit.spanned[1] > last
        else np.unique(np.append(near, spread).clip(0, last)).astype(int)
    )
