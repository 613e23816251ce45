"""The transformations that a variable may take, as dense matrices with a row for each object."""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import orth
from scipy.optimize import lsq_linear

from tests.support import close


class Cone(NamedTuple):
    """The combinations h of the `basis` for which no element of `steps` @ h is negative.

    Further copies of a variable need only lie in the span of `plain`. With primary ties, `tied`
    has the values, and the steps depend on the target.
    """

    basis: np.ndarray
    steps: np.ndarray
    plain: np.ndarray
    tied: np.ndarray | None = None

    def nearest(self, target, weights):
        used = weights > 0
        roots = np.sqrt(weights[used])
        axes = orth(roots[:, None] * self.basis[used], 1e-9)
        along = axes.T @ (roots * target[used])
        normals = self._steps_for(target)[:, used] / roots @ axes
        # Two values on one step of a spline are always equal, which leaves only rounding.
        normals = normals[np.linalg.norm(normals, axis=1) > 1e-9]
        if len(normals):
            dual = lsq_linear(normals.T, -along, (0, np.inf), method="bvls", tol=1e-14)
            along = along + dual.x @ normals
        found = np.zeros(len(target))
        found[used] = axes @ along / roots
        return found

    def _steps_for(self, target):
        """Tied rows rise in the order of their targets (Kruskal, 1964)."""
        if self.tied is None:
            return self.steps
        order = np.lexsort((target, self.tied))[: np.count_nonzero(~np.isnan(self.tied))]
        return np.diff(np.eye(len(target))[order], axis=0)

    def of_later_copy(self, first):
        return Cone(np.column_stack([self.plain, first]), self.steps[:0], self.plain)


def indicators(values):
    return (values[:, None] == np.unique(values[~np.isnan(values)])) * 1.0


def b_splines(values, degree, knots):
    seen = ~np.isnan(values)
    low, high = values[seen].min(), values[seen].max()
    sequence = np.r_[[low] * (degree + 1), knots, [high] * (degree + 1)]
    basis = np.zeros((len(values), len(knots) + degree + 1))
    basis[seen] = BSpline.design_matrix(values[seen], sequence, degree).toarray()
    return basis


def cone_of(values, weights, degree=-1, knots=(), rising=True, ties="s", missing="passive"):
    """The degree -1 stands for categories."""
    gaps, groups = np.isnan(values), indicators(values)
    basis = groups.copy() if degree < 0 else b_splines(values, degree, knots)
    if missing == "a":
        basis[gaps] = 1 / basis.shape[1]
    elif missing != "passive" and gaps.any():
        own = gaps[:, None] if missing == "s" else np.eye(len(values))[:, gaps]
        basis = np.hstack([basis, own])
    if not rising:
        return Cone(basis, np.zeros((0, len(values))), basis)

    means = (groups * weights[:, None] / (weights @ groups)).T
    steps = np.diff(means, axis=0)
    if ties == "s":
        return Cone(basis, steps, basis)
    free = np.hstack([basis, np.eye(len(values))[:, ~gaps]])
    return Cone(free, steps, basis, values if ties == "p" else None)


def regression(design, target, weights):
    """The weighted least-squares coefficients."""
    roots = np.sqrt(weights)[:, None]
    return np.linalg.lstsq(roots * design, roots * target, rcond=1e-9)[0]


def assert_in_cone(copies, cone, weights):
    """The first copy lies in the cone, and the others in its span."""
    for number, copy in enumerate(copies.T):
        own = cone.of_later_copy(copies[:, 0]) if number else cone
        close(own.nearest(copy, weights) * (weights > 0), copy * (weights > 0), 1e-6)


def gain_of_a_step(scores, variables, cones, weights):
    """The most that one set's squared errors fall when one copy is fitted anew.

    `variables` has each variable's copies, (rows, copies).
    """
    variables = [_with_ties_kept(*each) for each in zip(variables, cones, strict=True)]
    design = np.hstack(variables)
    coefficients = regression(design, scores, weights)
    errors = scores - design @ coefficients
    gains, place = [], 0
    for copies, cone in zip(variables, cones, strict=True):
        for number, copy in enumerate(copies.T):
            own = coefficients[place]
            place += 1
            if own @ own < 1e-16:
                continue
            wanted = copy + errors @ own / (own @ own)
            allowed = Cone(cone.plain, cone.steps[:0], cone.plain) if number else cone
            centred = wanted - np.average(wanted, weights=weights)
            moved = allowed.nearest(centred, weights)
            after = errors + np.outer(copy - moved, own)
            gains.append(weights @ (errors**2 - after**2).sum(axis=1))
    return max(gains, default=0.0)


def _with_ties_kept(copies, cone):
    """The same span, by later copies that do not share in the first one's broken ties."""
    first = copies[:, :1]
    if cone.basis.shape == cone.plain.shape:
        return copies
    shares = np.linalg.lstsq(np.hstack([cone.plain, first]), copies[:, 1:], rcond=1e-9)[0][-1]
    return np.hstack([first, copies[:, 1:] - first * shares])


def by_category(values, table, weights):
    """The weighted means of the table's rows for each distinct value."""
    groups = indicators(values) * weights[:, None]
    return groups.T @ table / groups.sum(axis=0)[:, None]


def looked_up(new, values, table, weights):
    """Those means, for new rows."""
    return by_category(values, table, weights)[np.searchsorted(np.unique(values), new)]


def assert_nearest(predicted, scores, sites, labels):
    """Each row has a category that is nearest to it. Merged categories are equally near."""
    distances = np.linalg.norm(scores[:, None] - sites, axis=2)
    chosen = np.searchsorted(labels, np.asarray(predicted, float))
    close(distances[np.arange(len(scores)), chosen], distances.min(axis=1), 1e-6)
