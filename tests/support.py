"""Small helpers that several test files share."""

import warnings

import numpy as np
import pytest

import pyhomals as ph

allow_r_defects = pytest.mark.filterwarnings("ignore::pyhomals.RCompatibilityWarning")
allow_findings = pytest.mark.filterwarnings("ignore::pyhomals.DataWarning")
allow_all_warnings = pytest.mark.filterwarnings("ignore::pyhomals.PyhomalsWarning")


def quietly(function, *arguments, **options):
    return with_warnings(function, *arguments, **options)[0]


def with_warnings(function, *arguments, **options):
    """The function's result, and the package's warnings that it raised."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ph.PyhomalsWarning)
        result = function(*arguments, **options)
    return result, [each.message for each in caught if each.category.__module__.startswith("pyh")]


def close(ours, expected, tolerance=1e-9):
    np.testing.assert_allclose(
        np.asarray(ours, dtype=float), np.asarray(expected, dtype=float), rtol=0, atol=tolerance
    )


def same_axes(ours, expected, tolerance=1e-8):
    """Equal, once each column has the other's sign: for peers whose signs are arbitrary."""
    ours, expected = np.asarray(ours), np.asarray(expected)
    close(ours * np.sign(np.nansum(ours * expected, axis=0)), expected, tolerance)


def same_solution(fit, other, tolerance=1e-9):
    """The same eigenvalues and category points, matched by position."""
    close(fit.eigenvalues, other.eigenvalues, tolerance)
    close(fit.discrim, other.discrim, tolerance)
    for field in ("catscores", "cat_centroids"):
        for ours, theirs in zip(fit[field].values(), other[field].values(), strict=True):
            close(ours, theirs, tolerance)


def same_fit(fit, other, tolerance=1e-9):
    same_solution(fit, other, tolerance)
    close(fit.objscores, other.objscores, tolerance)


def skip_if(reason):
    if reason:
        pytest.skip(reason)
