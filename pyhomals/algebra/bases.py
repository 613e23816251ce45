"""Bases for functions of a variable's categories."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from pyhomals.core.arrays import Floats, consecutive_slices


def orthogonal_polynomials(points: Floats, weights: Floats, degree: int) -> Floats:
    """Polynomials of degree 1 to `degree` at `points`, with Z'DZ = I and u'DZ = 0.

    Each has a positive leading coefficient.

    >>> orthogonal_polynomials(np.arange(3.0), np.ones(3), 2).round(3).T + 0
    array([[-0.707,  0.   ,  0.707],
           [ 0.408, -0.816,  0.408]])
    """
    # Multiplying the last polynomial by x avoids high powers, which are nearly collinear.
    centred = points - (weights @ points) / weights.sum()
    centred /= np.abs(centred).max()
    rows = np.empty((degree + 1, len(points)))
    rows[0] = 1 / np.sqrt(weights.sum())
    for power in range(1, degree + 1):
        lower, new = rows[:power], centred * rows[power - 1]
        for _ in range(1 if power < 3 else 2):
            new -= (lower @ (weights * new)) @ lower
        rows[power] = new / np.sqrt((weights * new) @ new)
    return rows[1:].T


def block_diagonal(blocks: Sequence[Floats], dense: bool = False) -> Any:
    """A block-diagonal matrix. A 1-D block stands for the diagonal matrix that it holds."""
    if dense:
        rows = consecutive_slices(len(block) for block in blocks)
        spans = consecutive_slices(block.shape[-1] for block in blocks)
        matrix = np.zeros((rows[-1].stop, spans[-1].stop))
        for block, own_rows, span in zip(blocks, rows, spans, strict=True):
            matrix[own_rows, span] = np.diag(block) if block.ndim == 1 else block
        return matrix
    columns, widths = [], []
    first = 0
    for block in blocks:
        size = block.shape[-1]
        own = np.arange(first, first + size)
        columns.append(own if block.ndim == 1 else np.broadcast_to(own, block.shape).ravel())
        widths.append(np.full(len(block), 1 if block.ndim == 1 else size))
        first += size
    starts = np.concatenate([[0], *widths]).cumsum()
    values = np.concatenate([block.ravel() for block in blocks])
    return sparse.csr_array(
        (values, np.concatenate(columns), starts), shape=(len(starts) - 1, first)
    )
