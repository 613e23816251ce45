"""Fixes what the regression model leaves open: the scale of Q, and the order and signs of axes."""

from dataclasses import replace

import numpy as np

from pyhomals.algebra.orientation import signs_of_farthest
from pyhomals.core.arrays import Floats
from pyhomals.multilevel.restricted import RegressionSolver, RegressionState
from pyhomals.multilevel.slopes import Parameters


def oriented(problem: RegressionSolver, state: RegressionState) -> RegressionState:
    """The same fit, with the best dimension first and slopes positive where they can be."""
    sets, sizes = problem.sets, problem.tables.sizes
    pairs = zip(sets, state.parameters, strict=True)
    state = replace(state, parameters=[each.identified(own) for each, own in pairs])
    identity, designed = np.eye(len(sets[0].free)), sets[0].design is not None

    if sets[0].free.sum() == len(identity):
        order = identity[np.argsort(-np.einsum("ksc,ksc->s", state.fitted, state.sums))]
        state = _turned(state, order, [order] * len(sets))
    elif len(sets) == 1 and not designed:
        # Q can turn, since turning each cluster's scores makes its slopes triangular again.
        slopes = state.parameters[0].slopes
        axes = np.linalg.eigh(np.einsum("k,ksr,kst->rt", sizes, slopes, slopes))[1][:, ::-1]
        turns = np.linalg.qr((slopes @ axes)[:, ::-1, ::-1])[0][:, ::-1, ::-1]
        state = _turned(state, turns.transpose(0, 2, 1), [axes.T])
        lower = state.parameters[0]._replace(slopes=np.tril(state.parameters[0].slopes))
        state = replace(state, parameters=[lower])

    if not designed:
        shares = [len(each.places) for each in sets]
        state = _turned(
            state, _flips(np.tensordot(shares, _diagonals(state), 1)), [identity] * len(sets)
        )
    state = _turned(state, identity, list(_flips(sizes @ _diagonals(state))))
    points = np.hstack([own.quantifications for own in state.parameters])
    together = _flips(signs_of_farthest(points, axis=-1))
    return _turned(state, together, [together] * len(sets))


def _diagonals(state: RegressionState) -> Floats:
    """Each dimension's slope on its own column of Q: (sets, K, p)."""
    return np.array([own.slopes.diagonal(axis1=1, axis2=2) for own in state.parameters])


def _flips(values: Floats) -> Floats:
    """Diagonal matrices that make the values, in the last axis, positive."""
    return np.where(values < 0, -1.0, 1.0)[..., None] * np.eye(values.shape[-1])


def _turned(state: RegressionState, of_scores: Floats, of_sets: list[Floats]) -> RegressionState:
    """With orthogonal matrices applied to X, for all clusters or for each, and to each set's Q."""
    parameters = [
        Parameters(turn @ shared, of_scores @ slopes @ turn.T, of_scores @ intercepts)
        for (shared, slopes, intercepts), turn in zip(state.parameters, of_sets, strict=True)
    ]
    arrays = (of_scores @ each for each in (state.coefficients, state.sums, state.fitted))
    return RegressionState(next(arrays), next(arrays), parameters, next(arrays), state.loss)
