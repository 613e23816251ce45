"""Section 4: the alternating least squares of the regression model, on cross-tables alone."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pyhomals.core.arrays import Floats, fixed_noise
from pyhomals.core.control import Control
from pyhomals.core.progress import Progress
from pyhomals.multilevel.slopes import Parameters, SetModel
from pyhomals.multilevel.tables import ClusterTables
from pyhomals.multilevel.unrestricted import rotations
from pyhomals.scaling.descent import Descent, best_of, reached

_CLEAR_WIN = 100
_SPARE_AXES = 2
_CONSENSUS_STEPS = 20


@dataclass(frozen=True)
class RegressionState:
    """X, as the scores of `coefficients`; G'X; each set's parameters; Y; and the loss."""

    coefficients: Floats
    sums: Floats
    parameters: list[Parameters]
    fitted: Floats
    loss: float


class RegressionSolver:
    def __init__(self, tables: ClusterTables, sets: list[SetModel]) -> None:
        self.tables, self.sets = tables, sets

    def solve(
        self, values: Floats, centroids: Floats, n_init: int, control: Control
    ) -> tuple[Descent[RegressionState], int]:
        """The best of `n_init` descents from the unrestricted fit, and how many were as good."""
        losses = []

        def descend(start: RegressionState) -> Descent[RegressionState]:
            descent = self._descend(start, control.eps, control.itmax)
            losses.append(descent.point.loss)
            return descent

        best = best_of(
            map(descend, self._starts(values, centroids, n_init)), _CLEAR_WIN * control.eps
        )
        return best, reached(losses, control.eps)

    def _starts(self, values: Floats, centroids: Floats, count: int) -> Iterator[RegressionState]:
        """Remark 4.3: the unrestricted solution, with the clusters turned to face one way."""
        tables, ndim = self.tables, values.shape[1]
        sums = tables.counts[:, None] * centroids
        axes = _consensus(tables, sums, ndim + _SPARE_AXES)
        mixtures = fixed_noise(len(axes), count * ndim).T.reshape(count, ndim, -1)
        mixtures[0] = np.eye(ndim, len(axes))
        # The noise keeps every category off 0, where a cluster's second dimension could be stuck.
        noise = 1e-3 * np.abs(axes).mean() * fixed_noise(axes.shape[1], ndim).T
        for mixture in mixtures:
            target = mixture @ axes + noise
            turns = rotations(sums, target)[0].transpose(0, 2, 1)
            guesses = [target[:, each.columns] for each in self.sets]
            yield self._state(turns @ (centroids / values[:, :, None]), turns @ sums, guesses)

    def _descend(
        self, state: RegressionState, eps: float, itermax: int
    ) -> Descent[RegressionState]:
        """Iterate with Nesterov's momentum, which plain steps need ten times as long to match.

        A step that overshoots is discarded, and the momentum starts again from 0. Only a plain step
        ends the descent.
        """
        losses, earlier, streak = [state.loss], state, 0
        with Progress("Fitting") as progress:
            while len(losses) <= itermax:
                momentum = streak / (streak + 3)
                ahead = [
                    Parameters(
                        *(now + momentum * (now - then) for now, then in zip(*pair, strict=True))
                    )
                    for pair in zip(state.parameters, earlier.parameters, strict=True)
                ]
                candidate = self._step(ahead)
                fall = state.loss - candidate.loss
                if fall >= 0:
                    earlier, state = state, candidate
                    losses.append(state.loss)
                if not fall > eps and streak == 0:
                    return Descent(state, losses, True, 0.0 if fall >= 0 else -fall)
                streak = streak + 1 if fall > eps else 0
                progress.step()
        return Descent(state, losses, False)

    def _step(self, parameters: list[Parameters]) -> RegressionState:
        """Steps 5 and 6 of the algorithm, then 3, 2 and 4."""
        fitted = self._fitted(parameters)
        centred = self.tables.centred(fitted)
        sums = self.tables.sums(centred)
        # Only the symmetric orthonormalisation gives the best X: the axes are not free to turn.
        values, vectors = np.linalg.eigh(centred @ sums.transpose(0, 2, 1))
        scales = np.sqrt(self.tables.norms[:, None] / values.clip(1e-14 * values[:, -1:] + 1e-200))
        turns = vectors * scales[:, None] @ vectors.transpose(0, 2, 1)
        sums = turns @ sums
        quantifications = [
            each.better_quantifications(sums[:, :, each.columns], own, fitted[:, :, each.columns])
            for each, own in zip(self.sets, parameters, strict=True)
        ]
        return self._state(turns @ centred, sums, quantifications)

    def _state(
        self, coefficients: Floats, sums: Floats, quantifications: list[Floats]
    ) -> RegressionState:
        parameters = [
            each.best_slopes(sums[:, :, each.columns], own)
            for each, own in zip(self.sets, quantifications, strict=True)
        ]
        fitted = self._fitted(parameters)
        # At a least-squares fit, Y'DY equals Y'G'X.
        loss = sums.shape[1] - np.vdot(fitted, sums) / self.tables.norms.sum()
        return RegressionState(coefficients, sums, parameters, fitted, float(loss))

    def _fitted(self, parameters: list[Parameters]) -> Floats:
        fitted = np.empty((*parameters[0].intercepts.shape[:2], self.tables.counts.shape[1]))
        for each, own in zip(self.sets, parameters, strict=True):
            fitted[:, :, each.columns] = each.fitted(own)
        return fitted


def _consensus(tables: ClusterTables, sums: Floats, count: int) -> Floats:
    """The quantifications, (count, C), that the clusters agree on most, however each is turned.

    These are leading eigenvectors, as in section 4.2. A start needs them only roughly.
    """
    roots = np.sqrt(tables.counts.sum(axis=0))
    stacked = (sums / np.sqrt(tables.sizes)[:, None, None] / roots).reshape(-1, len(roots))
    axes = fixed_noise(len(roots), count)
    for _ in range(_CONSENSUS_STEPS):
        axes = np.linalg.qr(stacked.T @ (stacked @ axes))[0]
    images = stacked @ axes
    return (axes @ np.linalg.eigh(images.T @ images)[1][:, ::-1]).T / roots
