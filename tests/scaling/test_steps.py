"""Each step of the engine against the paper's formula on dense matrices."""

from itertools import pairwise

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import isotonic_regression, nnls

from pyhomals.scaling import steps
from pyhomals.scaling.columns import code_columns
from pyhomals.scaling.monotone import Cones, MonotoneSpline
from pyhomals.scaling.spaces import Space, Term
from pyhomals.scaling.system import System
from tests.support import close

ROWS, SETS, COPIES, ORDINAL = 40, [[0, 1], [2], [3]], [1, 2, 2, 1], [True, True, False, True]
seeds = st.integers(0, 10**6)


def standard(column):
    return (column - column.mean()) / np.linalg.norm(column - column.mean())


class Example:
    """Random categories, transformations H and scores X, by cell and by row."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.codes = [rng.permutation(ROWS) % 5 for _ in COPIES]
        columns = code_columns(pd.DataFrame(dict(enumerate(self.codes))))
        spaces = [
            Space(Term(each, -1, np.empty(0), *rest), True)
            for each, *rest in zip(columns, ORDINAL, COPIES, strict=True)
        ]
        self.system = System(spaces, SETS, 2, None, MonotoneSpline)
        starts = [np.sort(rng.normal(size=(5, count)), axis=0) for count in COPIES]
        self.y = self.system.standardised(self.system.stacked(starts))
        self.x = np.linalg.qr(np.column_stack([standard(rng.normal(size=ROWS)) for _ in "ab"]))[0]
        self.sums = self.system.indicator.collect(self.x)
        self.h = self.by_set(self.y)
        self.a = [np.linalg.pinv(h) @ self.x for h in self.h]
        self.loadings = np.zeros((4, 2, 2))
        self.loadings[self.system.used] = np.vstack(self.a)

    def by_set(self, y):
        return [np.hstack([self.system.own(y, j)[self.codes[j]] for j in own]) for own in SETS]

    def projected(self, target, place, copy):
        means = np.bincount(self.codes[place], target) / (ROWS / 5)
        rising = ORDINAL[place] and copy == 0
        return standard((isotonic_regression(means).x if rising else means)[self.codes[place]])


@given(seeds)
def test_the_loss_and_steps_1_and_2(seed):
    e = Example(seed)
    close(steps.regress(e.system, e.y, e.sums), e.loadings, 1e-7)
    scores, fitted = (
        e.system.scores(e.y, e.loadings),
        [h @ a for h, a in zip(e.h, e.a, strict=True)],
    )
    close(steps.loss(e.system, e.sums, scores), sum(((e.x - own) ** 2).sum() for own in fitted) / 6)
    coefficients, sums = steps.next_scores(e.system, scores)
    axes, triangle = np.linalg.qr(sum(fitted))
    close(e.system.indicator.expand(coefficients), x := axes * np.sign(np.diag(triangle)))
    close(sums, e.system.indicator.collect(x))


@given(seeds, st.sampled_from("AB"))
def test_step_3(seed, algorithm):
    e = Example(seed)
    variant = steps.Variant(algorithm, e.system.active, orthogonal_copies=False)
    ours = e.by_set(steps.rescale(e.system, e.y, e.loadings, e.sums, variant))
    for places, h, a, found in zip(SETS, e.h, e.a, ours, strict=True):
        majorised = h + (e.x - h @ a) @ a.T / np.linalg.eigvalsh(a.T @ a)[-1]
        for s, (place, copy) in enumerate((j, c) for j in places for c in range(COPIES[j])):
            in_turn = (e.x - np.delete(h, s, 1) @ np.delete(a, s, 0)) @ a[s]
            h[:, s] = e.projected(majorised[:, s] if algorithm == "B" else in_turn, place, copy)
        close(found, h, 1e-7)


@given(seeds, st.sampled_from("pt"))
def test_broken_ties_are_the_nearest_that_keep_the_order(seed, ties):
    rng = np.random.default_rng(seed)
    codes, target = rng.permutation(9) % 3, rng.normal(size=9)
    (column,) = code_columns(pd.DataFrame({"a": codes}))
    space = Space(Term(column, -1, np.empty(0), True, 1, ties), True)
    Cones([space], [slice(0, 9)], MonotoneSpline).project(target, ours := target.copy(), [True])
    groups = [np.eye(9)[codes == code] for code in range(3)]
    groups = groups if ties == "p" else [own.mean(axis=0)[None] for own in groups]
    rises = np.array([b - a for low, high in pairwise(groups) for a in low for b in high])
    close(ours, target + rises.T @ nnls(rises.T, -target)[0])
