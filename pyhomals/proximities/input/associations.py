"""Correlations and distances between columns, as R's `cor` and `dist` treat missing values."""

import numpy as np
import scipy

from pyhomals.core.arrays import Floats

CORRELATIONS = ("pearson", "spearman", "kendall")
DISTANCES = ("euclidean", "maximum", "manhattan", "canberra", "binary")


def between(left: Floats, right: Floats, method: str) -> Floats:
    """(members, a, b) from tables (members, rows, a) and (members, rows, b).

    Each pair of columns has the rows that both answer. It is NaN if those leave it undefined.
    """
    with np.errstate(invalid="ignore", divide="ignore"):
        if method in DISTANCES:
            columns = (_distances(left[:, :, [at]], right, method) for at in range(left.shape[2]))
            return np.stack(list(columns), axis=1)
        functions = {"pearson": _pearson, "spearman": _spearman, "kendall": _kendall}
        return functions[method](left, right).clip(-1, 1)


def _crossed(left: Floats, right: Floats) -> Floats:
    return left.transpose(0, 2, 1) @ right


def _pearson(left: Floats, right: Floats) -> Floats:
    if not np.isnan(left.sum() + right.sum()):
        left, right = (each - each.mean(axis=1, keepdims=True) for each in (left, right))
        first, second = (np.einsum("bik,bik->bk", each, each) for each in (left, right))
        return _crossed(left, right) / np.sqrt(first[:, :, None] * second[:, None])
    own, other = (~np.isnan(each) * 1.0 for each in (left, right))
    # Any shift will do, and one near the mean keeps the sums of squares accurate.
    left, right = (
        np.nan_to_num(each - np.fmax.reduce(each, axis=1, keepdims=True)) for each in (left, right)
    )
    count, first, second = _crossed(own, other), _crossed(left, other), _crossed(own, right)
    spreads = (_crossed(left**2, other) - first**2 / count) * (
        _crossed(own, right**2) - second**2 / count
    )
    return np.where(
        spreads > 0, (_crossed(left, right) - first * second / count) / np.sqrt(spreads), np.nan
    )


def _ranks(table: Floats) -> Floats:
    ranks = scipy.stats.rankdata(np.nan_to_num(table, nan=np.inf), axis=1)
    return np.where(np.isnan(table), np.nan, ranks)


def _spearman(left: Floats, right: Floats) -> Floats:
    if not np.isnan(left.sum() + right.sum()):
        ranked = _ranks(left)
        return _pearson(ranked, ranked if right is left else _ranks(right))
    found = []
    for at in range(left.shape[2]):
        gaps = 0 * (left[:, :, [at]] + right)
        first, second = (_ranks(each + gaps) for each in (left[:, :, [at]], right))
        middle = (np.isfinite(gaps).sum(axis=1, keepdims=True) + 1) / 2
        first, second = np.nan_to_num(first - middle), np.nan_to_num(second - middle)
        found.append((first * second).sum(1) / np.sqrt((first**2).sum(1) * (second**2).sum(1)))
    return np.stack(found, axis=1)


def _kendall(left: Floats, right: Floats) -> Floats:
    """Tau-b, over the pairs of rows at each distance in turn."""
    agreeing, first, second = np.zeros((3, len(left), left.shape[2], right.shape[2]))
    for lag in range(1, left.shape[1]):
        signs = [np.sign(each[:, lag:] - each[:, :-lag]) for each in (left, right)]
        own, other = (np.isfinite(each) * 1.0 for each in signs)
        ours, theirs = map(np.nan_to_num, signs)
        agreeing += _crossed(ours, theirs)
        first += _crossed(np.abs(ours), other)
        second += _crossed(own, np.abs(theirs))
    return agreeing / np.sqrt(first * second)


def _distances(column: Floats, others: Floats, method: str) -> Floats:
    apart = np.abs(others - column)
    if method == "maximum":
        return np.fmax.reduce(apart, axis=1)
    if method == "binary":
        seen = ~np.isnan(apart)
        either, differing = (
            seen & each for each in ((column != 0) | (others != 0), (column != 0) != (others != 0))
        )
        return np.where(
            seen.any(axis=1), differing.sum(axis=1) / either.sum(axis=1).clip(1), np.nan
        )
    terms = apart**2 if method == "euclidean" else apart
    terms = terms / (np.abs(column) + np.abs(others)) if method == "canberra" else terms
    sums = terms.sum(axis=1)
    if np.isnan(sums).any():
        # The sum is scaled up for the terms that are left out.
        sums = np.nansum(terms, axis=1) / (np.isfinite(terms).sum(axis=1) / terms.shape[1])
    return np.sqrt(sums) if method == "euclidean" else sums
