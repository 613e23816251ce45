"""The bridge of every family, on objects that R once returned. No R is needed."""

from dataclasses import replace

import numpy as np
import pytest

from pyhomals import r
from pyhomals.r import calls, exchange, session
from pyhomals.rcompat.values import r_value
from r_reference import objects, recordings, splines
from tests.support import allow_all_warnings, close

pytestmark = allow_all_warnings
LOSSES = ("loss", "f", "stress")


@pytest.fixture
def answer_with(monkeypatch):
    """Makes the session give these answers in R's place."""

    def start(answers):
        def call(function, *arguments, **_):
            return arguments[0] if function == "with_call" else answers[function]

        monkeypatch.setattr(session, "call", call)
        monkeypatch.setattr(session, "use_package", lambda package, version="", _=True: version)
        monkeypatch.setattr(calls.Script, "path", lambda _: "")
        monkeypatch.setattr(exchange, "is_r_object", lambda value: value is answers["run_call"])
        for name in ("to_sexp", "from_sexp", "for_users"):
            monkeypatch.setattr(session, name, lambda value: value)

    return start


@pytest.fixture(params=objects.FITS)
def pair(request, answer_with):
    """Our fit, and R's object for the same call."""
    stored = objects.load(request.param)
    answer_with(stored.answers)
    return objects.FITS[request.param](), stored.fit


def with_wrong_loss(fit):
    name = next(name for name in LOSSES if name in fit)
    return name, replace(fit, **{name: fit[name] * 1.1})


def test_compare_finds_rs_fit_the_same_and_a_wrong_loss_different(pair):
    fit, _ = pair
    assert set(r.compare(fit)["verdict"]) == {"same"}
    name, wrong = with_wrong_loss(fit)
    assert r.compare(wrong).loc[name, "verdict"] == "differs"


def test_from_r_gives_the_result_that_python_does(pair):
    fit, obj = pair
    theirs = r.from_r(obj)
    assert type(theirs) is type(fit)
    close(np.abs(theirs.object_points()), np.abs(fit.object_points()), 1e-4)
    name = next(name for name in LOSSES if name in fit)
    close(theirs[name], obj[name].item())


def test_to_r_has_rs_class_fields_and_numbers(pair):
    fit, obj = pair
    ours = r.to_r(fit)
    assert ours.texts("class") == obj.texts("class")
    shared = [name for name in ours.texts("names") if name in obj.texts("names")]
    # R itself adds the call. Gifi 0.4-0 also echoes the argument `copies`, which `to_r` does not.
    assert set(obj.texts("names")) - set(shared) <= {"call", "copies"}
    points = next(
        name
        for name in ("objscores", "objectscores", "x", "gspace", "conf.row", "conf")
        if name in shared
    )
    close(np.abs(ours[points].array()), np.abs(obj[points].array()), 1e-4)
    name = next(name for name in LOSSES if name in shared)
    close(ours[name].item(), obj[name].item(), 1e-6)


def test_the_spline_programs_list_is_compared_and_made(answer_with):
    case = next(case for case in splines.CASES if case.name.endswith("neumann"))
    fields = recordings.load(case)
    obj = r_value({name: fields[name] for name in ("f", "ntel", "x", "a", "h")})
    answer_with({"run_call": obj})
    fit = case.fit()
    assert set(r.compare(fit)["verdict"]) == {"same"}
    assert r.compare(with_wrong_loss(fit)[1]).loc["f", "verdict"] == "differs"
    close(r.to_r(fit)["x"].values, obj["x"].values, 1e-4)
