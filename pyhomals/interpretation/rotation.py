"""Varimax and promax.

A variable with several rows of loadings, as in MCA, counts by the sum of their squares: its
discrimination measure (Kiers, 1991). With one row each, these are the rotations of R's stats.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.errors import ConvergenceWarning, PyhomalsError, warn
from pyhomals.core.results import Result, html_view
from pyhomals.core.rtext import as_character
from pyhomals.interpretation import plot_api
from pyhomals.interpretation.analysis import analysis_of

_MOST_STEPS = 1_000
_R_EPS = 1e-5


@dataclass(frozen=True, eq=False, repr=False)
class Rotation(Result):
    """A rotated solution. Inactive variables turn with the others, and have no say.

    Attributes
    ----------
    loadings, structure : DataFrame (copies, p)
        The variables' weights on the components, and their correlations with them. They differ
        only after promax.
    rotmat : DataFrame (p, p)
        The fit's loadings times this are `loadings`.
    correlations : DataFrame (p, p)
        Those of the components.
    objscores : DataFrame (n, p)
        On the scale of the fit's.
    catscores : dict of DataFrame (k, p)
        Each category's transformed values times the variable's `loadings`.
    discrim : DataFrame (m, p)
        Each variable's sum of squared `structure`.
    variance : Series (p,)
        The active variables' variance that each component accounts for. The total is the fit's.
    method : str
    """

    loadings: pd.DataFrame
    structure: pd.DataFrame
    rotmat: pd.DataFrame
    correlations: pd.DataFrame
    objscores: pd.DataFrame
    catscores: dict[Hashable, pd.DataFrame]
    discrim: pd.DataFrame
    variance: "pd.Series[float]"
    method: str
    _fit: Any

    plot = plot_api.plot_rotation

    def project(self, new_data: Any, *, unseen: str = "warn") -> pd.DataFrame:
        """The rotated scores of new rows."""
        return _turned(self._fit.project(new_data, unseen=unseen), self.rotmat)

    def _parts(self) -> dict[str, pd.DataFrame]:
        parts = {
            f"Loadings after {self.method}:": self.loadings,
            "Variance accounted for:": self.variance.to_frame("").T,
        }
        return parts | ({"Correlations:": self.correlations} if self.method == "promax" else {})

    def __repr__(self) -> str:
        return "\n\n".join(
            f"{title}\n{table.to_string(float_format='{:.3f}'.format)}"
            for title, table in self._parts().items()
        )

    def _repr_html_(self) -> str:
        return html_view(*(each for pair in self._parts().items() for each in pair))


def varimax(fit: Any, normalize: bool = True, eps: float = _R_EPS) -> Rotation:
    """The orthogonal rotation that makes each variable load on few components.

    `normalize` is Kaiser's: all variables count alike, however well they fit. `eps` is the
    smallest relative gain that continues the iteration.

    >>> import pyhomals as ph
    >>> fit = ph.gifi.princals(ph.datasets.load("ABC").iloc[:, 5:])
    >>> ph.varimax(fit).loadings.shape
    (6, 2)
    """
    normalize, eps = options.flag("normalize", normalize), options.tolerance("eps", eps)
    return _rotated(fit, "varimax", lambda rows, owners: _varimax(rows, owners, normalize, eps))


def promax(fit: Any, m: float = 4) -> Rotation:
    """An oblique rotation towards the varimax loadings raised to the power `m`."""
    if not 1 <= (power := options.tolerance("m", m)) <= 20:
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
        squares = _squares(turned := rows @ turn, owners)
        gradient = rows.T @ (turned * (squares - squares.mean(axis=0))[owners])
        left, values, right = np.linalg.svd(gradient)
        if values.sum() < 1e-12:
            return turn
        turn, previous, reached = left @ right, reached, values.sum()
        if reached <= previous * (1 + eps):
            return turn
    warn(f"varimax had not settled after {_MOST_STEPS:,} steps. Raise eps.", ConvergenceWarning)
    return turn


def _turned(scores: pd.DataFrame, rotmat: pd.DataFrame) -> pd.DataFrame:
    turned = scores[rotmat.index].to_numpy() @ np.linalg.inv(rotmat).T
    return pd.DataFrame(turned, scores.index, rotmat.columns)


def _rotated(fit: Any, method: str, matrix: Callable[[Floats, Ints], Floats]) -> Rotation:
    analysis = analysis_of(fit, method)
    analysis.require_rows(method)
    analysis.require_no_sets(method)
    blocks, dimensions = analysis.estimates.loadings, analysis.dimensions
    rows, owners = np.vstack(blocks), np.arange(len(blocks)).repeat(list(map(len, blocks)))
    active = np.isin(owners, analysis.active)
    turn = matrix(rows[active], np.unique(owners[active], return_inverse=True)[1])
    correlations = np.linalg.inv(turn.T @ turn)
    loadings, structure = rows @ turn, rows @ turn @ correlations
    copies = pd.Index(
        [
            name if len(block) == 1 else f"{as_character(name)}.{number + 1}"
            for name, block in zip(analysis.names, blocks, strict=True)
            for number in range(len(block))
        ],
        tupleize_cols=False,
    )
    rotmat = pd.DataFrame(turn, dimensions, dimensions)
    categories = zip(analysis.variables, analysis.estimates.categories, strict=True)
    return Rotation(
        loadings=pd.DataFrame(loadings, copies, dimensions),
        structure=pd.DataFrame(structure, copies, dimensions),
        rotmat=rotmat,
        correlations=pd.DataFrame(correlations, dimensions, dimensions),
        objscores=_turned(fit["objscores" if "objscores" in fit else "objectscores"], rotmat),
        catscores={
            each.name: pd.DataFrame(points @ turn, each.labels, dimensions)
            for each, points in categories
        },
        discrim=pd.DataFrame(_squares(structure, owners), analysis.names, dimensions),
        variance=pd.Series((loadings * structure)[active].sum(axis=0), dimensions),
        method=method,
        _fit=fit,
    )
