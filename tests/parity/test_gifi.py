"""What the cases of R's Gifi show besides their numbers."""

from dataclasses import replace
from functools import cache

import pytest

import pyhomals as ph
from r_reference import recordings
from r_reference.gifi import CASES
from tests.support import allow_all_warnings

pytestmark = allow_all_warnings
by_name = {case.name: case for case in CASES}


@cache
def fitted(name):
    return by_name[name].fit()


def lines(text):
    """Without the call, which is in each language's own syntax, and our notes."""
    kept = [line.rstrip() for line in text if line.strip() and not line.startswith("Note:")]
    return kept[2:] if kept[0] == "Call:" else kept


# R loses the names of the loadings in one dimension, and those of some fits with copies.
MISLABELLED = {"gifi-princals-ABC6-1d", "gifi-morals-iris4-copies"}
MISLABELLED |= {"gifi-princals-ABC6-copies-0.3-10", "gifi-princals-epi6-free-0.4-0"}


@pytest.mark.parametrize("name", sorted(by_name.keys() - MISLABELLED))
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
    (line,) = by_name[name].differences(spoilt, recordings.load(by_name[name]))
    assert line.startswith(field.rstrip("_"))
