"""The Gifi functions and the spline program against R: replayed from recordings, and live."""

from dataclasses import replace
from functools import cache

import pytest

import pyhomals as ph
from r_reference import gifi_cases, link, recordings
from r_reference.gifi_cases import GIFI_CASES
from r_reference.gifi_compare import differences
from r_reference.random_tables import random_gifi_case
from r_reference.spline_cases import SPLINE_CASES, SPLINE_PAPER
from tests.support import allow_all_warnings, close

pytestmark = allow_all_warnings
by_name = {case.name: case for case in GIFI_CASES}
each_case = pytest.mark.parametrize("name", by_name)


@cache
def fitted(name):
    return by_name[name].fit()


def check(name, r):
    assert differences(fitted(name), r) == []
    if folds := by_name[name].folds:
        close(ph.gifi.cv(fitted(name), folds, seed=123) / r["cv"][0], 1, 1e-6)


@each_case
def test_replayed(name):
    check(name, recordings.load(by_name[name]))


@each_case
def test_live(name, require_r):
    require_r("Gifi")
    check(name, by_name[name].run_in_r())


# The seeds left out give homals a basis with dependent columns, on which R fails.
@pytest.mark.parametrize("seed", range(3, 30))
def test_live_on_a_random_table(seed, require_r):
    require_r("Gifi")
    function, data, arguments = random_gifi_case(seed)
    r = link.call("run_gifi", function, data, gifi_cases.for_r(arguments), 0)
    assert differences(gifi_cases.fit(function, data, arguments), r) == []


def lines(text):
    """Without the call, which is in each language's own syntax, and our notes."""
    kept = [line.rstrip() for line in text if line.strip() and not line.startswith("Note:")]
    return kept[2:] if kept[0] == "Call:" else kept


# R loses the names of the loadings in one dimension, and mislabels the coefficients of copies.
@pytest.mark.parametrize(
    "name", sorted(by_name.keys() - {"gifi-princals-ABC6-1d", "gifi-morals-iris4-copies"})
)
def test_printouts_are_those_of_r(name):
    r, fit = recordings.load(by_name[name]), fitted(name)
    assert lines(str(fit).splitlines()) == lines(r["print"])
    if "summary" in r:
        assert lines(ph.summary(fit).splitlines()) == lines(r["summary"])


@pytest.mark.parametrize(
    ("name", "ntel", "loss", "first"),
    [
        ("princals-ABC6-ordinal", 61, 0.6833320525, [-3.245653, -0.980792]),
        ("princals-ABC6-metric", 21, 0.6927446592, [-3.081759, -0.448237]),
        ("princals-ABC6-nominal", 75, 0.6832925353, [-3.194091, -0.978141]),
        ("princals-WilPatMixed", 45, 0.8184178925, [-1.164806, 0.044279]),
        ("homals-WilPatMixed", 60, 0.7932187392, [-0.910365, 0.696897]),
        ("homals-WilPat7", 14, 0.7168854451, [-0.764212, 0.977367]),
        ("homals-hartigan", 45, 0.5157271919, None),
        ("princals-epi6-quartiles", 25, 0.6673623244, None),
        ("morals-neumann", 43, 0.0020255750, None),
    ],
)
def test_figures_of_gifi_1_0_0(name, ntel, loss, first):
    fit = fitted(f"gifi-{name}")
    assert (fit.ntel, round(fit.f, 10)) == (ntel, loss)
    assert first is None or fit.objectscores.iloc[0].round(6).tolist() == first


@pytest.mark.parametrize("field", ["f", "objectscores", "loadings", "lambda_"])
def test_the_comparison_notices_a_spoilt_field(field):
    fit = fitted(name := "gifi-princals-ABC6-ordinal")
    spoilt = replace(fit, **{field: fit[field] + (2e-6 if field == "f" else 2e-4)})
    (line,) = differences(spoilt, recordings.load(by_name[name]))
    assert line.startswith(field.rstrip("_"))


@cache
def spline_fit(name):
    (case,) = (case for case in SPLINE_CASES if case.name == f"splines-{name}")
    return ph.splines.homals(case.data(), **case.arguments(), verbose=False)


@pytest.mark.parametrize("case", SPLINE_CASES, ids=lambda case: case.name)
def test_the_spline_program_replayed(case):
    fit, r = spline_fit(case.name.removeprefix("splines-")), recordings.load(case)
    assert fit.ntel == r["ntel"][0]
    close(fit.f, r["f"][0], 1e-9)
    for name in "xah":
        close(fit[name], r[name], 1e-6)


@pytest.mark.parametrize("case", SPLINE_PAPER, ids=lambda case: case.name)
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
