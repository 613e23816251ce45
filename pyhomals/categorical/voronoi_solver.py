"""The solver of `voronoi`: a penalised likelihood whose most likely category is the nearest one.

Object i answers c with a probability proportional to exp(-d(x_i, y_c)^2 / 2). The loss is the mean
over the answers of -log(probability) + penalty (|x_i|^2 + |y_c|^2) / 2. Merged points leave an
even chance, which costs log 2 where smacof's stress costs nothing.
"""

from typing import Any

import numpy as np
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits

from pyhomals.algebra.orientation import signs_of_farthest
from pyhomals.categorical.controls import progress_line
from pyhomals.categorical.loop import Configuration
from pyhomals.categorical.profiles import Profiles
from pyhomals.categorical.starts import homogeneity
from pyhomals.core.arrays import Floats, chunks, fixed_noise
from pyhomals.core.control import Control
from pyhomals.core.progress import Progress

_DISTANCES_AT_A_TIME = 1 << 16
_JITTER = 0.03
_MOST_ITERATIONS = 2**31 - 1


class _Loss:
    """A function of one vector: X and Y, each point scaled so that the curvatures are alike."""

    def __init__(self, profiles: Profiles, penalty: float) -> None:
        layout = profiles.layout
        self._penalty, self._weights = penalty, layout.own_weights / layout.own_weights.sum()
        self._answers = profiles.indicator(self._weights)
        self._n = len(profiles.counts)
        self._masses = np.concatenate([self._weights.sum(axis=0), self._answers.sum(axis=0)])
        self.scales = np.sqrt(self._masses)[:, None]
        # Variables of one size are handled together: their places, and their categories.
        sizes = np.diff(layout.bounds)
        places = [np.flatnonzero(sizes == size) for size in np.unique(sizes)]
        self._groups = [(js, layout.bounds[js, None] + np.arange(sizes[js[0]])) for js in places]

    def points(self, vector: Floats) -> Floats:
        return vector.reshape(len(self.scales), -1) / self.scales

    def __call__(self, vector: Floats) -> tuple[float, Floats]:
        points, n = self.points(vector), self._n
        x, y = points[:n], points[n:]
        half_squares = (y**2).sum(axis=1) / 2
        # |x|^2 drops out of the probabilities, which leaves the logits x'y - |y|^2 / 2.
        drawn = self._answers @ y
        loss = self._masses[n:] @ half_squares - (x * drawn).sum()
        loss += self._penalty * (vector**2).sum() / 2
        slopes = self._penalty * self._masses[:, None] * points
        slopes[:n] -= drawn
        slopes[n:] += self._masses[n:, None] * y - self._answers.T @ x
        for places, categories in self._groups:
            flat = categories.ravel()
            sites, offsets = y[flat], half_squares[flat, None]
            for rows in chunks(n, max(_DISTANCES_AT_A_TIME // len(flat), 64)):
                logits = sites @ x[rows].T - offsets
                by_variable = logits.reshape(*categories.shape, -1)
                weights = self._weights[places, rows]
                highest = by_variable.max(axis=1)
                by_variable -= highest[:, None]
                sums = np.exp(by_variable, out=by_variable).sum(axis=1)
                loss += (weights * (highest + np.log(sums))).sum()
                by_variable *= (weights / sums)[:, None]
                expected = logits  # now each profile's weight times its probabilities
                slopes[rows] += expected.T @ sites
                slopes[n + flat] += expected @ x[rows] - expected.sum(axis=1)[:, None] * sites
        return float(loss), (slopes / self.scales).ravel()


def separate(profiles: Profiles, ndim: int, penalty: float, control: Control) -> Configuration:
    """L-BFGS from the homogeneity analysis. The points end on their principal axes."""
    loss, history = _Loss(profiles, penalty), []
    start = np.vstack(homogeneity(profiles, ndim)[:2]) * np.sqrt(profiles.layout.own_weights.sum())
    # Categories that start at one point, as nested ones can, would stay there by symmetry.
    n = len(profiles.counts)
    start[n:] += _JITTER * fixed_noise(len(start) - n, ndim)
    # The products are too thin to share out: on a busy machine, threads make them ten times slower.
    with Progress("Separating the categories") as progress, threadpool_limits(1, "blas"):

        def record(intermediate_result: Any) -> None:
            history.append(intermediate_result.fun)
            if control.verbose:
                print(progress_line(0, itel=len(history), loss=history[-1]))
            progress.step()

        limit = min(control.itmax, _MOST_ITERATIONS)
        found = minimize(
            loss,
            (start * loss.scales).ravel(),
            jac=True,
            method="L-BFGS-B",
            callback=record,
            options={"maxiter": limit, "maxfun": _MOST_ITERATIONS, "ftol": control.eps, "gtol": 0},
        )
    points = loss.points(found.x)
    points = points @ np.linalg.svd(points[:n] * loss.scales[:n], full_matrices=False)[2].T
    points *= signs_of_farthest(points[n:])
    # Status 2, a line search that finds nothing lower, is convergence to within rounding.
    return Configuration(points[:n], points[n:], 0.0, np.array(history), found.status != 1)
