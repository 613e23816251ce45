"""The exact fits end where a general optimiser finds nothing lower nearby."""

import numpy as np
import pytest
from scipy.optimize import minimize

import pyhomals as ph
from r_reference.case import table
from tests import textbook
from tests.support import close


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
