"""The result as an object: fields, views, pickles and progress."""

import pickle
from dataclasses import FrozenInstanceError
from pathlib import Path

import pytest

import pyhomals as ph
from pyhomals.core import progress
from pyhomals.results import base as results
from r_reference import recordings
from r_reference.classic import CASES, fit_differences, prediction_differences
from tests.support import same_fit


@pytest.fixture
def fit(pupils):
    return ph.homals(pupils)


def test_fields_answer_to_their_r_names(fit):
    assert fit["cat.centroids"] is fit["cat_centroids"] is fit.cat_centroids
    assert "ind.mat" in fit
    with pytest.raises(KeyError, match="Did you mean 'objscores'"):
        fit["objscore"]


def test_a_result_is_frozen(fit):
    with pytest.raises(FrozenInstanceError):
        fit.loss = 0
    with pytest.raises(ValueError, match="read-only"):
        fit.history[0] = 0


def test_large_fields_are_built_on_first_use_and_not_pickled(fit):
    size = len(pickle.dumps(fit))
    assert "scoremat" not in vars(fit)
    assert fit.scoremat.shape == (1290, 4, 2)
    assert len(pickle.dumps(fit)) < size + 1000


def test_a_pickle_gives_back_the_fit(fit):
    restored = pickle.loads(pickle.dumps(fit))
    same_fit(restored, fit, 0)
    assert str(restored) == str(fit)
    assert pickle.loads(pickle.dumps(fit.predict())).summary() == restored.predict().summary()


def test_a_pickle_of_format_1_still_opens():
    """The file holds the case's fit and prediction, written with the oldest supported pandas."""
    (case,) = (case for case in CASES if case.name == "hartigan-default")
    fit, prediction = pickle.loads(
        (Path(__file__).parents[1] / "results" / "format-1-classic.pickle").read_bytes()
    )
    assert fit_differences(fit, recordings.load(case)) == []
    assert prediction_differences(prediction, recordings.load(case)) == []


def test_a_pickle_from_a_newer_version_says_so(fit, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(results, "PICKLE_FORMAT", 99)
        stored = pickle.dumps(fit)
    with pytest.raises(ph.PyhomalsError, match=r"format 99.*Upgrade"):
        pickle.loads(stored)


def test_notebook_views_keep_labels_as_text(pupils):
    fit = ph.homals(pupils.rename(columns={"IQ": "<b>IQ</b>"}), rank={"<b>IQ</b>": 2})
    for view in (fit, fit.summary(), fit.predict(), fit.predict().summary()):
        assert "<b>" not in view._repr_html_()
        assert "&lt;b&gt;IQ" in view._repr_html_()


def test_the_call_shows_the_arguments_given(pupils):
    assert ph.homals(pupils, 3, exact=True).call == "homals(data, ndim=3, exact=True)"


def test_verbose_prints_each_iteration(pupils, capsys):
    ph.homals(pupils)
    assert capsys.readouterr() == ("", "")
    ph.homals(pupils, verbose=1)
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) == 49
    assert lines[-1].split() == ["Iteration:", "49", "Loss", "Value:", "0.000104"]


@pytest.mark.parametrize("terminal", [False, True])
def test_slow_work_shows_a_bar_in_a_terminal(pupils, terminal, monkeypatch, capsys):
    monkeypatch.setattr(progress, "DELAY_SECONDS", 0)
    monkeypatch.setattr("sys.stderr.isatty", lambda: terminal)
    ph.homals(pupils)
    assert ("Fitting" in capsys.readouterr().err) == terminal
