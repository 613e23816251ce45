"""The loss (1) of de Leeuw (2015), and the three steps of its algorithms A and B.

The loss is the sum over the sets j of SSQ(X - H_j A_j). `system` says how X, H and A are held.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from pyhomals.algebra import gram
from pyhomals.core.arrays import Flags, Floats
from pyhomals.core.errors import unsupported_dimensions
from pyhomals.scaling.system import System


@dataclass(frozen=True)
class Variant:
    """The algorithm, "A" or "B", the variables that it moves, and how it leaves their copies."""

    algorithm: str
    moving: Flags
    orthogonal_copies: bool


@dataclass(frozen=True)
class ScalingSolution:
    """X, G'X, Y and A, as `system` describes them, and C in X = G C."""

    object_scores: Floats
    sums: Floats
    transformations: Floats
    loadings: Floats
    history: list[float]
    converged: bool
    coefficients: Floats | None
    n_starts: int = 1
    n_best: int = 1

    @property
    def rise(self) -> float:
        """What the last iteration added to the loss."""
        if len(self.history) < 2:
            return 0.0
        return self.history[-1] - self.history[-2]


def loss(system: System, sums: Floats, scores: Floats) -> float:
    """Equation (1), per set and dimension, for X'X = I. `scores` holds each H_j A_j by cell."""
    by_cell = np.einsum("kp,kp->k", scores, system.within_sets(scores) - 2 * sums)
    total = float(system.by_variable(by_cell).dot(system.active))
    return max(1 + total / (len(system.sets) * system.ndim), 0)


def next_scores(system: System, scores: Floats) -> tuple[Floats, Floats]:
    """Step 1: X = ortho(sum of H_j A_j), as C in X = G C, and as G'X."""
    coefficients = scores * system.by_cell(system.active)[:, None]
    sums = system.table @ coefficients
    factor = orthonormalising(coefficients.T.dot(sums))
    return coefficients.dot(factor), sums.dot(factor)


def regress(system: System, transformations: Floats, sums: Floats) -> Floats:
    """Step 2: A_j = H_j^+ X, for every set."""
    products = system.products(transformations, sums)
    # For a single copy alone in its set, H'H is 1.
    loadings = products.copy()
    if system.has_lone_copies:
        grams = system.products(transformations, system.counts * transformations)
        grams += np.eye(grams.shape[1]) * ~system.used[:, None]
        if np.linalg.det(grams).min() > gram.DEPENDENT:
            loadings = np.linalg.solve(grams, products)
        else:
            loadings = np.array(list(map(gram.least_squares, grams, products)))
    for joint in system.joint_sets:
        used, own = system.used[joint.places], products[joint.places]
        table = system.gram(joint.table, transformations, joint.places.tolist())
        own[used] = gram.least_squares(table, own[used])
        loadings[joint.places] = own
    return loadings


def rescale(
    system: System, transformations: Floats, loadings: Floats, sums: Floats, variant: Variant
) -> Floats:
    """Step 3, the optimal scaling: in B all copies at once, in A those of a set in turn."""
    wanted = system.used & variant.moving[:, None]
    if variant.algorithm == "B":
        kappa, turns = _largest_eigenvalues(system, loadings), [wanted]
    else:
        kappa = (loadings * loadings).sum(axis=2)
        turns = [wanted & (system.turns == turn) for turn in range(system.turns.max() + 1)]
    # A copy with no weight has nowhere to move.
    directions = loadings * ((kappa > 1e-20) / np.maximum(kappa, 1e-20))[:, :, None]
    for now in turns:
        # Equation (3): U_j = H_j + (X - H_j A_j) A_j' / kappa_j.
        fitted = system.within_sets(system.scores(transformations, loadings))
        residuals = (sums - fitted) / system.counts
        target = transformations + np.einsum("kp,kcp->kc", residuals, system.by_cell(directions))
        moved = np.where(system.by_cell(now), _projected(system, target, now), transformations)
        transformations = system.standardised(moved)
    return system.orthogonalised(transformations) if variant.orthogonal_copies else transformations


def _largest_eigenvalues(system: System, loadings: Floats) -> Floats:
    """For each variable, the largest eigenvalue of its set's A'A: kappa in (3)."""
    squares = loadings.transpose(0, 2, 1) @ loadings
    for joint in system.joint_sets:
        squares[joint.places] = np.add.reduce(squares.take(joint.places, axis=0))
    return squares[:, 0] if system.ndim == 1 else np.linalg.eigvalsh(squares)[:, -1:]


def _projected(system: System, target: Floats, wanted: Flags) -> Floats:
    """At least the `wanted` copies on their cones K. Only a first copy must rise."""
    fitted = target.copy()
    for space, block, chosen in zip(system.spaces, system.blocks, wanted.tolist(), strict=True):
        if space.restricts and (any(chosen[1:]) or not space.term.ordinal):
            fitted[block] = space.project(target[block])
    system.cones.project(target[:, 0], fitted[:, 0], wanted[:, 0].tolist())
    return fitted


def orthonormalising(products: Floats) -> Floats:
    """The upper triangular T that makes columns with these cross-products orthonormal."""
    scale = max(products.diagonal().tolist()) or 1.0
    kept, lower = gram.independent_columns(products * (1e3 / scale))
    if len(kept) < len(products):
        raise unsupported_dimensions(len(products), len(kept), "the variables repeat each other")
    return lapack.dtrtri(lower, lower=True)[0].T * (1e3 / scale) ** 0.5


def report_step(iteration: int, before: float, midway: float, after: float) -> None:
    print(
        f"Iteration:  {iteration:3d} fold:  {before:12.8f} fmid:  {midway:12.8f} "
        f"fnew:  {after:12.8f} "
    )
