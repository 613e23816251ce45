"""What the cases of the smacof scripts show besides their numbers."""

import pytest

import pyhomals as ph
from r_reference import recordings
from r_reference.case import table, why_no_table
from r_reference.categorical import CASES, PRINTED, RUN_OUT
from tests.support import allow_all_warnings, skip_if

pytestmark = allow_all_warnings


def each(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: case.name)


@each(RUN_OUT)
def test_the_defaults_end_where_r_was_measured_to(case):
    skip_if(case.why_no_data())
    options = {name: case.arguments[name] for name in case.arguments.keys() & {"yform", "xnorm"}}
    fit = getattr(ph.smacof, case.function)(case.data(), **options)
    assert (fit.itel, fit.stress) == pytest.approx(case.published, rel=0.01, abs=0)


@each(PRINTED)
def test_verbose_prints_what_r_prints(case, capsys):
    case.fit()
    assert capsys.readouterr().out.splitlines() == recordings.load(case)["printed"].tolist()


@pytest.mark.parametrize(
    ("name", "hits", "clear"),
    [
        ("cetacea", [31, 17, 34, 25, 28, 20, 21, 17, 26, 8, 31, 34, 16, 18, 25], 347),
        ("galo4", [863, 828, 799, 525], 3004),
    ],
)
def test_the_manuals_hit_counts(name, hits, clear):
    skip_if(why_no_table(name))
    fit = ph.smacof.smacofHomogeneityHO(table(name))
    assert ph.smacof.smacofPredictionTable(fit).sum().tolist() == fit.hits.tolist() == hits
    assert fit.clear_hits.sum() == clear


def test_the_comparison_notices_a_different_fit():
    first, second = (case for case in CASES if case.name[7:] in ("HO-small", "HS-small"))
    assert {"stress", "x", "y", "dhat"} <= set(
        first.differences(second.fit(), recordings.load(first))
    )
