"""What the cases of R's homals show besides their numbers."""

from dataclasses import replace

import numpy as np
import pytest

import pyhomals as ph
from r_reference import recordings
from r_reference.classic import CASES, PAPER, fit_differences, r_version
from tests.support import allow_all_warnings

pytestmark = allow_all_warnings
each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)


def test_each_recording_is_of_its_own_version():
    assert all(recordings.load(case)["versions"][1] == r_version(case) for case in CASES)


def lines(text):
    """Without the call, which is in each language's own syntax, and our notes."""
    kept = (line.rstrip() for line in text if not line.startswith(("Call:", "Note:")))
    return [line for line in kept if line]


@each_case
def test_printouts_are_those_of_r(case):
    r = recordings.load(case)
    fit = case.fit()
    prediction = fit.predict()
    printouts = {"print": fit, "predict.print": prediction, "predict.summary": prediction.summary()}
    for name, printout in printouts.items():
        assert lines(str(printout).splitlines()) == lines(r[name])

    ours, theirs = lines(ph.summary(fit).splitlines()), lines(r["summary"])
    numbers = range(1, len(fit.catscores) + 1)
    if any((r[f"printed.categories/{j}"] != r[f"categories/{j}"]).any() for j in numbers):
        # R puts the wrong label on these rows.
        ours, theirs = ([line.split()[1:] for line in text] for text in (ours, theirs))
    assert ours == theirs


@pytest.mark.parametrize(
    ("field", "spoil"),
    [
        ("niter", lambda value: value + 1),
        ("loss", lambda value: value * (1 + 1e-7)),
        ("eigenvalues", lambda value: value * (1 + 1e-7)),
        ("objscores", lambda value: value * [1, -1]),
        ("objscores", lambda value: value + 2e-6 * np.eye(*value.shape, -1288)),
        ("discrim", lambda value: value * 1.0001),
        ("loadings", lambda value: {**value, "SES": -value["SES"]}),
        ("catscores", lambda value: {**value, "IQ": value["IQ"].iloc[::-1]}),
    ],
)
def test_the_comparison_notices_a_spoilt_field(field, spoil):
    case = PAPER[1]
    fit = case.fit()
    spoilt = replace(fit, **{field: spoil(fit[field])})
    assert any(line.startswith(field) for line in fit_differences(spoilt, recordings.load(case)))
