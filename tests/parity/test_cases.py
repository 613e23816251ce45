"""Every case of every family against R: replayed from recordings, and live."""

import pytest

from r_reference import recordings
from r_reference.recordings import ALL_CASES, RANDOM_CASES
from tests.support import allow_all_warnings, skip_if

pytestmark = allow_all_warnings
# Running these out takes R minutes. The benchmark does that.
TOO_LONG = ["smacof-HO-cetacea-end", "smacof-HO-cetacea-normed-end", "smacof-HO-votes-end"]


def each(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: case.name)


@each(ALL_CASES)
def test_replayed(case):
    skip_if(case.why_no_data())
    assert case.differences(case.fit(), recordings.load(case)) == []


@each([case for case in ALL_CASES + RANDOM_CASES if case.name not in TOO_LONG])
def test_live(case, require_r):
    if case.original.package:
        require_r(case.original.package, case.original.version(case))
    skip_if(case.why_unavailable())
    assert case.differences(case.fit(), case.run_in_r()) == []


def test_each_case_has_a_recording_and_each_recording_a_case():
    stored = sorted(path.stem for path in recordings.FOLDER.iterdir())
    assert stored == sorted(case.name for case in ALL_CASES)


@pytest.mark.parametrize(
    ("switch", "outcome"),
    [("", pytest.skip), ("ca", pytest.skip), ("all", pytest.fail), ("ca,absent", pytest.fail)],
)
def test_the_switch_turns_skips_into_failures(switch, outcome, require_r, monkeypatch):
    monkeypatch.setenv("PYHOMALS_REQUIRE_R", switch)
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception), match=r"R|rpy2") as caught:
        require_r("absent")
    assert caught.type is outcome.Exception
