"""A descent, and what it calls convergence."""

from types import SimpleNamespace

import numpy as np
import pytest

import pyhomals as ph
from pyhomals.multilevel.slopes import SetModel
from pyhomals.scaling.descent import Descents, best_of
from pyhomals.scaling.problem import Problem
from tests.support import with_warnings


def through(losses, most_steps=10, eps=1e-3):
    """A descent in which each step has the next of these losses, with momentum or without."""
    script = iter(losses)
    problem = SimpleNamespace(whole=None, step=lambda z: z, orthonormal=lambda z, *_: z)
    problem.take, problem.losses = lambda _: problem, lambda _: np.array([next(script, losses[-1])])
    descents = Descents(problem, np.zeros((1, 1, 1)))
    descents.run(np.arange(1), most_steps, eps)
    return descents.descent(0, eps)


@pytest.mark.parametrize(
    ("losses", "taken", "converged"),
    [
        ([0.9, 0.5, 0.4999, 0.4998, 0.1], [0.9, 0.5, 0.4999, 0.4998], True),
        # Momentum overshoots, and a plain step goes on.
        ([0.9, 0.5, 0.6, 0.4999, 0.1], [0.9, 0.5, 0.4999], True),
        ([0.9, 0.5, 0.5 + 1e-14], [0.9, 0.5], True),
        ([0.9, 0.5, 0.5 + 1e-8], [0.9, 0.5], False),
        ([0.9, 0.5, np.nan], [0.9, 0.5], False),
        ([0.9, 0.8, 0.7, 0.6, 0.5], [0.9, 0.8, 0.7, 0.6], False),
    ],
)
def test_only_a_small_fall_or_a_rise_by_rounding_is_convergence(losses, taken, converged):
    descent = through(losses, most_steps=3)
    assert (descent.losses, descent.point.loss, descent.converged) == (taken, taken[-1], converged)


def test_a_later_descent_must_win_clearly():
    first, near, clear = (through([1, loss, loss]) for loss in (0.5, 0.4999, 0.4))
    assert best_of([first, near], 1e-3) is first
    assert best_of([first, clear, near], 1e-3) is clear


def noisy(function, size):
    rng = np.random.default_rng(0)
    return lambda *given: (found := function(*given)) + size * rng.normal(size=found.shape)


@pytest.mark.parametrize(
    ("owner", "step", "fit"),
    [
        (Problem, "targets", lambda galo: ph.gifi.princals(galo.iloc[:, :4], exact=True)),
        (Problem, "targets", lambda galo: ph.homals(galo.iloc[:, :4], rank=1, exact=True)),
        (SetModel, "better_quantifications", lambda galo: ph.multilevel.regression(galo, "School")),
    ],
)
def test_a_solver_with_a_broken_step_says_so(owner, step, fit, galo, monkeypatch):
    monkeypatch.setattr(owner, step, noisy(getattr(owner, step), 0.3))
    result, caught = with_warnings(fit, galo)
    assert not result.converged
    assert any("raised the loss" in str(each) for each in caught)
