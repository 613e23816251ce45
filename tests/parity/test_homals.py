"""The default mode against R's homals: replayed from recordings, and live."""

from dataclasses import replace

import numpy as np
import pytest

import pyhomals as ph
from r_reference import link, recordings
from r_reference.cases import CASES, PAPER
from r_reference.compare import fit_differences, prediction_differences
from r_reference.random_tables import random_case
from tests.support import allow_all_warnings

pytestmark = allow_all_warnings
each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)


def differences(data, arguments, r):
    fit = ph.homals(data, **arguments)
    return fit_differences(fit, r) + prediction_differences(ph.predict(fit), r)


@each_case
def test_replayed(case):
    assert differences(case.data(), case.arguments, recordings.load(case)) == []


@each_case
def test_live(case, require_r):
    require_r("homals", case.r_version)
    data = case.data()
    assert differences(data, case.arguments, link.run_homals(data, case.arguments)) == []


@pytest.mark.parametrize("seed", range(40))
def test_live_on_a_random_table(seed, require_r):
    data, arguments = random_case(seed)
    require_r("homals", arguments["r_version"])
    assert differences(data, arguments, link.run_homals(data, arguments)) == []


def test_live_on_enough_rows_for_packed_codes(require_r):
    data, arguments = random_case(2, rows=(2500, 2600))
    require_r("homals", arguments["r_version"])
    assert differences(data, arguments, link.run_homals(data, arguments)) == []


def test_each_case_has_a_recording_of_its_own_version():
    assert sorted(path.stem for path in recordings.FOLDER.iterdir()) == sorted(
        case.name for case in recordings.ALL_CASES
    )
    assert all(recordings.load(case)["versions"][1] == case.r_version for case in CASES)


def lines(text):
    """Without the call, which is in each language's own syntax, and our notes."""
    kept = (line.rstrip() for line in text if not line.startswith(("Call:", "Note:")))
    return [line for line in kept if line]


@each_case
def test_printouts_are_those_of_r(case):
    r = recordings.load(case)
    fit = ph.homals(case.data(), **case.arguments)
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
    fit = ph.homals(case.data(), **case.arguments)
    spoilt = replace(fit, **{field: spoil(fit[field])})
    assert any(line.startswith(field) for line in fit_differences(spoilt, recordings.load(case)))


@pytest.mark.parametrize(
    ("switch", "outcome"),
    [("", pytest.skip), ("ca", pytest.skip), ("all", pytest.fail), ("ca,absent", pytest.fail)],
)
def test_the_switch_turns_skips_into_failures(switch, outcome, require_r, monkeypatch):
    monkeypatch.setenv("PYHOMALS_REQUIRE_R", switch)
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception), match=r"R|rpy2") as caught:
        require_r("absent")
    assert caught.type is outcome.Exception
