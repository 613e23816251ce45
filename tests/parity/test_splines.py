"""The figures that de Leeuw (2015) prints."""

from functools import cache

import pytest

from r_reference.splines import CASES, PAPER
from tests.support import allow_all_warnings, close

pytestmark = allow_all_warnings


@cache
def spline_fit(name):
    (case,) = (case for case in CASES if case.name == f"splines-{name}")
    return case.fit()


@pytest.mark.parametrize("case", PAPER, ids=lambda case: case.name)
def test_published_iterations_and_loss(case):
    fit = spline_fit(case.name.removeprefix("splines-"))
    assert (fit.ntel, round(fit.f, 7)) == case.published


def test_published_eigenvalues():
    monotone, polynomial = spline_fit("epi_bfi-monotone"), spline_fit("epi_bfi-polynomial")
    ends = [0, 1, 2, -1]
    close(monotone.before.eigenvalues[ends], [4.0043587, 2.6702003, 1.9970912, 0.0230333], 6e-8)
    close(monotone.after.eigenvalues[ends], [4.1939722, 2.7454868, 1.604906, 0.0312759], 6e-8)
    close(polynomial.after.eigenvalues[ends], [4.0828642, 2.6936186, 1.8391342, 0.023982], 6e-8)
    close(spline_fit("iris").before.discriminant_eigenvalues, [0.9698722, 0.2220266], 6e-8)
    close(spline_fit("iris").after.discriminant_eigenvalues, [0.9789787, 0.7874823], 6e-8)
    assert monotone.after.canonical_correlations is None


def test_the_published_multiple_correlation_is_its_square():
    close(spline_fit("neumann").after.multiple_correlation ** 2, 0.8956526, 1e-7)
