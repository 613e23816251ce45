"""smacof against R's scripts: replayed from recordings, and live."""

import numpy as np
import pytest

import pyhomals as ph
from r_reference import recordings, smacof_cases
from r_reference.random_tables import random_case
from r_reference.smacof_cases import PRINTED, RUN_OUT, SMACOF_CASES, differences
from tests.support import allow_all_warnings, skip_if

pytestmark = allow_all_warnings


def each(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: case.name)


@each(SMACOF_CASES)
def test_replayed(case):
    skip_if(smacof_cases.why_no_table(case.table))
    assert differences(case.fit(), recordings.load(case), run_out=case in RUN_OUT) == []


@each(RUN_OUT)
def test_the_defaults_end_where_r_was_measured_to(case):
    skip_if(smacof_cases.why_no_table(case.table))
    fit = getattr(ph.smacof, case.function)(case.data(), **case.options)
    assert (fit.itel, fit.stress) == pytest.approx(case.measured, rel=0.01, abs=0)


# Running the larger tables out takes R minutes. The benchmark does that.
@each([case for case in SMACOF_CASES if case not in RUN_OUT or case.table == "small"])
def test_live(case):
    skip_if(case.why_unavailable())
    assert differences(case.fit(), case.run_in_r(), run_out=case in RUN_OUT) == []


@pytest.mark.parametrize("seed", range(18))
def test_live_on_a_random_table(seed):
    skip_if(smacof_cases.why_no_scripts())
    data, rng = random_case(seed, rows=(30, 60))[0], np.random.default_rng(seed)
    function, ndim = ["smacofHO", "smacofHC", "smacofHS"][seed % 3], int(rng.integers(2, 4))
    arguments = {"ndim": ndim, "xnorm": int(rng.integers(3))}
    outer = {"itmax": 10, "eps": 1e-10, "verbose": False}
    if function == "smacofHC":
        arguments |= {"seed": seed, "itpar": outer, "jitpar": outer}
    elif function == "smacofHS":
        arguments |= {"seed": seed, **outer}
    else:
        arguments |= {"yform": rng.integers(1, ndim + 1, data.shape[1]).tolist(), **outer}
    if function != "smacofHC" and seed % 2:
        arguments["wmat"] = smacof_cases.weights("distances", data)
    r = smacof_cases.run_in_r(function, data, arguments)
    assert differences(getattr(ph.smacof, function)(data, **arguments), r) == []


@each(PRINTED)
def test_verbose_prints_what_r_prints(case, capsys):
    case.fit(verbose=True)
    assert capsys.readouterr().out.splitlines() == recordings.load(case)["printed"].tolist()


@pytest.mark.parametrize(
    ("name", "hits", "clear"),
    [
        ("cetacea", [31, 17, 34, 25, 28, 20, 21, 17, 26, 8, 31, 34, 16, 18, 25], 347),
        ("galo4", [863, 828, 799, 525], 3004),
    ],
)
def test_the_manuals_hit_counts(name, hits, clear):
    skip_if(smacof_cases.why_no_table(name))
    fit = ph.smacof.smacofHomogeneityHO(smacof_cases.table(name))
    assert ph.smacof.smacofPredictionTable(fit).sum().tolist() == fit.hits.tolist() == hits
    assert fit.clear_hits.sum() == clear


def test_the_comparison_notices_a_different_fit():
    first, second = (case for case in SMACOF_CASES if case.name[7:] in ("HO-small", "HS-small"))
    assert {"stress", "x", "y", "dhat"} <= set(differences(second.fit(), recordings.load(first)))
