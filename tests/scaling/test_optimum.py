"""The exact fits end where a general optimiser finds nothing lower nearby."""

import numpy as np
import pytest
from scipy.optimize import minimize

import pyhomals as ph
from benchmarks import panel
from pyhomals.estimators import Princals
from r_reference.case import table
from tests import textbook
from tests.support import allow_findings, close, quietly


@pytest.mark.parametrize("sets", [[[0], [1], [2], [3]], [[0, 1], [2], [3]]])
@pytest.mark.parametrize("level", ["nominal", "ordinal"])
def test_no_optimiser_improves_on_the_transformations(level, sets):
    data = table("ABC6").iloc[:, :4].astype(float)
    fit = ph.gifi.overals(
        data, [np.add(own, 1) for own in sets], levels=level, eps=1e-13, itmax=10**4
    )
    dummies = [textbook.indicator(data[name]).cumsum(axis=1)[:, :-1] for name in data]
    start = [
        np.linalg.lstsq(g - g.mean(axis=0), fit.transform[name], rcond=None)[0]
        for g, name in zip(dummies, data, strict=True)
    ]

    def loss(steps):
        columns = [g @ own for g, own in zip(dummies, np.split(steps, 4), strict=True)]
        h = np.column_stack(columns) - np.mean(columns, axis=1)
        spans = np.hstack([np.linalg.qr(h[:, own])[0] for own in sets])
        return 1 - np.linalg.eigvalsh(spans.T @ spans)[-2:].mean() / len(sets)

    bounds = [(None, 0 if level == "ordinal" else None)] * 16
    close(fit.f, loss(np.concatenate(start)))
    close(fit.f, minimize(loss, np.concatenate(start), bounds=bounds, tol=1e-14).fun, 1e-7)


@allow_findings
def test_the_search_reaches_minima_that_one_descent_misses(pupils):
    """The losses are the best of many starts of an independent alternating least squares."""
    assert ph.gifi.princals(pupils, exact=True).f < 0.618107 + 1e-6
    fit = ph.gifi.princals(ph.datasets.load("roskam"), exact=True)
    assert fit.f < 0.576221 + 1e-6
    assert 1 <= fit.n_best < fit.n_starts


def test_so_it_does_in_regression_and_discriminant_analysis(require_r):
    require_r("datasets")
    swiss, cars = panel.numbers("swiss"), panel.numbers("mtcars")
    x = swiss[["Agriculture", "Education", "Catholic", "Fertility"]]
    assert quietly(ph.gifi.morals, x, swiss["Infant.Mortality"], exact=True).smc > 0.5365
    assert quietly(ph.gifi.criminals, cars[["wt", "hp", "qsec"]], cars["gear"]).f < 0.09945


@pytest.mark.parametrize("level", ["nominal", "ordinal"])
@pytest.mark.parametrize("ndim", [1, 2, 3])
def test_two_functions_that_fit_one_model_have_one_loss(ndim, level):
    data = table("ABC6")
    classic = ph.homals(data, ndim, 1, level, exact=True)
    close(classic.loss, ndim * ph.gifi.princals(data, ndim, level, exact=True).f, 1e-6)
    estimator = Princals(ndim, level=level).fit(data)
    close(classic.loss, ndim * estimator.loss_, 1e-6)
