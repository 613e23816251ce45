"""The program against the paper's formulas."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import pyhomals as ph
from pyhomals import gifi
from pyhomals.scaling import steps
from r_reference.random_tables import random_gifi_case
from tests.support import close, quietly, with_warnings

seeds = st.integers(0, 10**6)


@settings(max_examples=30)
@given(seeds, st.sampled_from("AB"))
def test_the_program_reports_the_loss_of_what_it_returns(seed, algorithm):
    _, data, arguments = random_gifi_case(seed)
    sets = 1 + np.arange(data.shape[1]) % 3
    knots, degrees, ordinal = (
        gifi.knotsGifi(data, "R", 2),
        arguments["degrees"],
        arguments["ordinal"],
    )
    fit = quietly(
        ph.splines.homals,
        data,
        knots,
        degrees,
        ordinal,
        sets,
        itmax=15,
        verbose=False,
        algorithm=algorithm,
    )
    residuals = [fit.x - fit.h[names] @ fit.a.loc[names] for names in fit.sets]
    close(fit.f, np.sum(np.square(residuals)) / 6)
    close(fit.x.T @ fit.x, np.eye(2))
    close([fit.h.sum(), (fit.h**2).sum() - 1], 0)
    assert (np.diff(fit.history) <= 1e-12).all()
    for name in data.columns[ordinal]:
        assert (np.diff(fit.h[name][data[name].dropna().sort_values().index]) >= -1e-9).all()


def test_a_rise_is_not_convergence(monkeypatch):
    rescale, calls = steps.rescale, iter(range(100))

    def spoilt(*arguments):
        return rescale(*arguments) * (-1 if next(calls) == 3 else 1)

    monkeypatch.setattr(steps, "rescale", spoilt)
    data = ph.datasets.load("neumann")
    fit, (warning,) = with_warnings(ph.splines.homals, data, None, 2, True, verbose=False)
    assert (fit.ntel, fit.converged) == (4, False)
    assert "raised the loss" in str(warning)
