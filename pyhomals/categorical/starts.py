"""Homogeneity analysis with a weight for each answer (section 2), and the starts made from it."""

from typing import Any

import numpy as np

from pyhomals.algebra.orientation import nearest_rotation, signs_of_farthest
from pyhomals.categorical.controls import progress_line
from pyhomals.categorical.profiles import Profiles
from pyhomals.categorical.updates import ORTHONORMAL
from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.control import Control
from pyhomals.core.errors import unsupported_dimensions
from pyhomals.core.progress import Progress
from pyhomals.rcompat.stream import RStream
from pyhomals.scaling.eigenproblem import ZERO, principal_axes
from pyhomals.tables.crosstables import FactoredTable


def homogeneity(profiles: Profiles, ndim: int) -> tuple[Floats, Floats, Floats]:
    """X with X'FX = I, its centroids Y, and the eigenvalues, from equation (9)."""
    answers, totals = _answers(profiles)
    most, reason = min(
        (len(totals) - 1, f"there are {len(totals):,} different rows"),
        (answers.shape[1] - len(profiles.blocks), "of the number of categories"),
    )
    if ndim > most:
        raise unsupported_dimensions(ndim, most, reason)
    roots = np.sqrt(answers.sum(axis=0))[:, None]
    scaled = (answers / np.sqrt(totals)[:, None] / roots.T).tocsr()
    margins = roots[:, 0] / np.linalg.norm(roots)
    values, vectors = principal_axes(FactoredTable(scaled.T, scaled), margins, ndim)
    if values[-1] < ZERO:
        rank = int(np.count_nonzero(values >= ZERO))
        raise unsupported_dimensions(ndim, rank, "the variables repeat each other")
    x, y = scaled @ vectors / np.sqrt(np.outer(totals, values)), vectors * np.sqrt(values) / roots
    signs = signs_of_farthest(y)
    return x * signs, y * signs, values


def normalised(sums: Floats, totals: Floats) -> Floats:
    """R^-1 P (P' R^-1 P)^-1/2, for P `sums` and R `totals`: the X of section 4.2.3."""
    roots = np.sqrt(totals)[:, None]
    return nearest_rotation(sums / roots) / roots


def on_norm(profiles: Profiles, x: Floats, norm: int) -> Floats:
    """The nearest scores of this norm."""
    totals = profiles.layout.object_totals
    sums = totals[:, None] * x
    return normalised(sums, totals) if norm == ORTHONORMAL else x / np.sqrt((sums * x).sum())


def rescaled(profiles: Profiles, x: Floats, norm: int) -> Floats:
    """R's way to the norm. For an orthonormal one, it first divides the rows by their totals."""
    if norm != ORTHONORMAL:
        return on_norm(profiles, x, norm)
    totals = profiles.layout.object_totals[:, None]
    axes, triangle = np.linalg.qr(x * profiles.counts[:, None] / np.sqrt(totals))
    return axes * np.sign(np.diag(triangle)) / np.sqrt(totals)


def of_low_rank(profiles: Profiles, y: Floats, ranks: Ints) -> Floats:
    """The nearest points of each variable's rank."""
    y = y.copy()
    for block, rank in zip(profiles.blocks, ranks, strict=True):
        if rank < y.shape[1]:
            axes = np.linalg.svd(y[block], full_matrices=False)[2][:rank]
            y[block] = y[block] @ axes.T @ axes
    return y


def random_scores(profiles: Profiles, ndim: int, stream: RStream, control: Control) -> Floats:
    """R's start for centroids and circles: reciprocal averaging (7) from random scores.

    R centres the sums before it divides them by the rows' totals, and divides the end once more.
    Where those totals differ, that leads off the homogeneity solution.
    """
    answers, totals = _answers(profiles)
    counts, masses = profiles.counts[:, None], answers.sum(axis=0)[:, None]
    by_row = (totals / profiles.counts)[profiles.members]
    noise = stream.matrix(len(by_row), ndim)
    x = _means(profiles, normalised(noise - by_row @ noise / by_row.sum(), by_row))
    previous = np.inf
    with Progress("Finding the start", control.itmax) as progress:
        for count in range(1, control.itmax + 1):
            collected = answers.T @ x
            y = collected / np.maximum(masses, 1)
            loss = ndim - (y * (2 * collected - masses * y)).sum()
            sums = answers @ y
            x = normalised(sums - counts * (totals @ (sums / counts) / totals.sum()), totals)
            if control.verbose:
                print(progress_line(0, jtel=count, sold=previous, snew=loss))
            if previous - loss < control.eps:
                break
            previous = loss
            progress.step()
    return normalised(x * counts, profiles.layout.object_totals)


def centroid_bound(
    profiles: Profiles, shares: Floats, category_totals: Floats, stream: RStream, control: Control
) -> float:
    """The largest eigenvalue of R*^-1 P*, in (22), by the power method from random scores."""
    layout, averages = profiles.layout, profiles.indicator(shares)
    totals = layout.object_totals
    by_row = (totals / profiles.counts)[profiles.members]
    noise = stream.matrix(len(by_row), 1)
    noise /= np.sqrt(by_row @ noise**2)
    x = _means(profiles, noise)[:, 0]
    # What parts identical rows has the eigenvalue 1, so its squared length is all that matters.
    within, previous = max(1 - float(totals @ x**2), 0.0), 0.0
    with Progress("Finding the step size", control.itmax) as progress:
        for count in range(1, control.itmax + 1):
            y = averages.T @ x
            gaps = category_totals * y - (layout.weights @ x)[layout.slots]
            x = x + (averages @ gaps - np.bincount(layout.slots, y) @ layout.weights) / totals
            bound = float(np.sqrt(totals @ x**2 + within))
            x, within = x / bound, within / bound**2
            if control.verbose:
                print(progress_line(0, jtel=count, lold=previous, lnew=bound))
            if bound - previous < control.eps:
                break
            previous = bound
            progress.step()
    return bound


def _answers(profiles: Profiles) -> tuple[Any, Floats]:
    """FG, sparse, and the diagonal of F*."""
    weights = profiles.layout.own_weights
    return profiles.indicator(weights), weights.sum(axis=0)


def _means(profiles: Profiles, by_row: Floats) -> Floats:
    sums = [np.bincount(profiles.members, column) for column in by_row.T]
    return np.column_stack(sums) / profiles.counts[:, None]
