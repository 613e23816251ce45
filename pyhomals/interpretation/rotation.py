"""Varimax and promax.

A variable with several rows of loadings, as in MCA, counts by the sum of their squares: its
discrimination measure (Kiers, 1991). With one row each, these are the rotations of R's stats.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyhomals.algebra.orientation import rotation_and_singular_values
from pyhomals.core import options
from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.errors import ConvergenceWarning, PyhomalsError, warn
from pyhomals.core.keywords import naming_keywords
from pyhomals.interpretation.fields import RotationFields, turned_scores
from pyhomals.results.contract import analysis_of, result_of
from pyhomals.scaling.fitted import numbered

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_MOST_STEPS = 1_000
_R_EPS = 1e-5


@dataclass(frozen=True, eq=False, repr=False)
class Rotation(RotationFields):
    __doc__ = RotationFields.__doc__

    def plot(
        self,
        plot_type: str = "loadplot",
        plot_dim: Sequence[int] | int = (1, 2),
        var_subset: Any = None,
        **graphical: Any,
    ) -> "Figure":
        """Draw a "loadplot", a "catplot" or an "objplot", with the arguments of `homals`."""
        from pyhomals.interpretation.plots import ROTATION, draw_type

        return draw_type(
            self, len(self.rotmat), ROTATION, plot_type, plot_dim, var_subset, graphical
        )


@naming_keywords
def varimax(fit: Any, normalize: bool = True, eps: float = _R_EPS) -> Rotation:
    """The orthogonal rotation that makes each variable load on few components.

    Parameters
    ----------
    fit
        A fit of `homals` with ``exact=True`` or of a Gifi function, or a fitted estimator.
    normalize : bool
        Kaiser's normalisation: all variables count alike, however well they fit.
    eps : float
        The smallest relative gain that continues the iteration.

    Returns
    -------
    Rotation

    References
    ----------
    The help page of ``varimax`` in R's stats package.

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.gifi.princals(ph.datasets.load("ABC").iloc[:, 5:])
    >>> ph.varimax(fit).loadings.shape
    (6, 2)
    """
    normalize, eps = options.flag("normalize", normalize), options.tolerance("eps", eps)
    return _rotated(fit, "varimax", lambda rows, owners: _varimax(rows, owners, normalize, eps))


@naming_keywords
def promax(fit: Any, m: float = 4) -> Rotation:
    """An oblique rotation towards the varimax loadings raised to the power `m`.

    Parameters
    ----------
    fit
        A fit of `homals` with ``exact=True`` or of a Gifi function, or a fitted estimator.
    m : float

    Returns
    -------
    Rotation

    References
    ----------
    The help page of ``promax`` in R's stats package.

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.princals(ph.datasets.load("ABC").iloc[:, 5:])
    >>> ph.promax(fit).correlations.round(2).iloc[0].tolist()
    [1.0, 0.57]
    """
    power = options.tolerance("m", m)
    if not 1 <= power <= 20:
        raise PyhomalsError(f"m must be from 1 to 20; got {m!r}.")

    def matrix(rows: Floats, owners: Ints) -> Floats:
        first = _varimax(rows, owners, True, _R_EPS)
        simple = rows @ first
        target = simple * _squares(simple, owners)[owners] ** ((power - 1) / 2)
        second = np.linalg.lstsq(simple, target, rcond=None)[0]
        second /= np.linalg.norm(second, axis=0)
        if np.linalg.cond(second) > 1e7:
            raise PyhomalsError("promax makes two components the same. Lower m or ndim.")
        # Scaled so that the components have variance 1.
        return first @ second * np.linalg.norm(np.linalg.inv(second), axis=1)

    return _rotated(fit, "promax", matrix)


def _squares(rows: Floats, owners: Ints) -> Floats:
    return np.column_stack([np.bincount(owners, column**2) for column in rows.T])


def _varimax(rows: Floats, owners: Ints, normalize: bool, eps: float) -> Floats:
    """Each step takes the rotation nearest to the criterion's gradient."""
    if normalize:
        lengths = np.sqrt(_squares(rows, owners).sum(axis=1))[owners, None]
        rows = rows / np.where(lengths > 1e-12, lengths, np.inf)
    turn: Floats = np.eye(rows.shape[1])
    reached = 0.0
    for _ in range(_MOST_STEPS):
        turned = rows @ turn
        squares = _squares(turned, owners)
        gradient = rows.T @ (turned * (squares - squares.mean(axis=0))[owners])
        nearest, values = rotation_and_singular_values(gradient)
        if values.sum() < 1e-12:
            return turn
        turn = nearest
        previous, reached = reached, values.sum()
        if reached <= previous * (1 + eps):
            return turn
    warn(f"varimax had not settled after {_MOST_STEPS:,} steps. Raise eps.", ConvergenceWarning)
    return turn


def _rotated(fit: Any, method: str, matrix: Callable[[Floats, Ints], Floats]) -> Rotation:
    fit = result_of(fit)
    analysis = analysis_of(fit, method)
    analysis.require_rows(method)
    analysis.require_no_sets(method)
    blocks, dimensions = analysis.estimates.loadings, analysis.dimensions
    rows, owners = np.vstack(blocks), np.arange(len(blocks)).repeat(list(map(len, blocks)))
    active = np.isin(owners, analysis.active)
    turn = matrix(rows[active], np.unique(owners[active], return_inverse=True)[1])
    correlations = np.linalg.inv(turn.T @ turn)
    loadings, structure = rows @ turn, rows @ turn @ correlations
    names = chain(*map(numbered, analysis.names, map(len, blocks)))
    copies = pd.Index(list(names), tupleize_cols=False)
    rotmat = pd.DataFrame(turn, dimensions, dimensions)
    categories = zip(analysis.variables, analysis.estimates.categories, strict=True)
    return Rotation(
        loadings=pd.DataFrame(loadings, copies, dimensions),
        structure=pd.DataFrame(structure, copies, dimensions),
        rotmat=rotmat,
        correlations=pd.DataFrame(correlations, dimensions, dimensions),
        objscores=turned_scores(fit.object_points(), rotmat),
        catscores={
            each.name: pd.DataFrame(points @ turn, each.labels, dimensions)
            for each, points in categories
        },
        discrim=pd.DataFrame(_squares(structure, owners), analysis.names, dimensions),
        variance=pd.Series((loadings * structure)[active].sum(axis=0), dimensions),
        method=method,
        _fit=fit,
    )
