"""R's defects warn when they change a fit, and only then. Any other warning fails a test."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import pyhomals as ph
from tests.support import allow_findings, close, quietly, same_fit, with_warnings

ORDINAL = {"level": "ordinal", "rank": 1}


def messages(data, **options):
    return " ".join(map(str, with_warnings(ph.homals, data, **options)[1]))


def test_galo_has_no_warning_but_a_note_on_the_eigenvalues(pupils):
    fit = ph.homals(pupils)
    assert fit.converged
    assert "Eigenvalues are as R scales them" in str(fit)
    assert "Note" not in str(ph.homals(pupils, exact=True))


@allow_findings
def test_text_order_warns_only_where_a_level_uses_it(pupils):
    shifted = pupils.assign(IQ=pupils["IQ"].astype(int) + 3)
    with pytest.warns(ph.RCompatibilityWarning, match=r"as text.*'IQ'.*10 < 11.*exact=True"):
        ph.homals(shifted, level={"IQ": "ordinal"}, rank={"IQ": 1})
    ph.homals(shifted)
    ph.homals(shifted, exact=True, **ORDINAL)
    assert "as text" not in messages(pupils, **ORDINAL)


def test_rows_keep_their_own_labels_in_text_order():
    data = ph.datasets.load("neumann")
    fit = quietly(ph.homals, data, sets=[3, [1, 2]], level="numerical", rank=1)
    centroids = fit.cat_centroids["temperature"]
    assert centroids.index[-1] == 78
    close(centroids, fit.objscores.groupby(data["temperature"]).mean().loc[centroids.index])


@pytest.mark.parametrize("exact", [False, True])
def test_a_declared_order_is_honoured(pupils, exact):
    words = ["nine", "Eight", "seven", "Six", "five", "four", "three", "two", "one"]
    declared = pd.Categorical.from_codes(pupils["IQ"].astype(int) - 1, words, ordered=True)
    options = {"level": {"IQ": "ordinal"}, "rank": {"IQ": 1}, "exact": exact}
    fit, caught = with_warnings(ph.homals, pupils.assign(IQ=declared), **options)
    assert list(fit.catscores["IQ"].index) == words
    assert not any("IQ" in str(each) for each in caught)
    same_fit(fit, quietly(ph.homals, pupils, **options))


def test_an_order_that_depends_on_the_locale_warns(pupils):
    words = np.array(["agree", "disagree", "Neutral", "Strong"])
    data = pupils.assign(IQ=words[pupils["IQ"].astype(int) // 3])
    assert "'IQ' depends on its locale" in messages(data, level={"IQ": "ordinal"})
    assert "locale" not in messages(data)
    assert "locale" not in messages(data.assign(IQ=data["IQ"].str.lower()), level={"IQ": "ordinal"})


def test_senate_stops_early_and_has_missing_values(senate):
    fit, caught = with_warnings(ph.homals, senate, ndim=3, active={"Party": False})
    assert [type(each) for each in caught] == [ph.RCompatibilityWarning] * 2
    assert "after 3 iterations" in str(caught[0])
    assert "missing values (in 'V" in str(caught[1])
    assert not fit.converged
    assert "had not converged" in str(fit)


def test_missing_values_in_an_inactive_variable_change_nothing(galo, pupils):
    galo["School"] = galo["School"].mask(galo["gender"] == "F")
    close(ph.homals(galo, active={"School": False}).objscores, ph.homals(pupils).objscores)


def test_a_wrong_classification_rate_warns_with_the_true_one(galo):
    fit = quietly(ph.homals, galo, active={"School": False}, sets=[[1, 2, 4], 3, 5])
    with pytest.warns(ph.RCompatibilityWarning, match=r"'School': 0.0171.*0.0519"):
        ph.predict(fit)


def test_a_single_set_is_ignored_as_in_r(pupils):
    with pytest.warns(ph.RCompatibilityWarning, match="single set"):
        same_fit(ph.homals(pupils, sets=[[1, 2, 3, 4]]), ph.homals(pupils))


@allow_findings
def test_a_start_that_is_uncorrelated_with_the_data_is_replaced():
    half = pd.DataFrame({"a": list("xxyyzzx"), "b": list("ppqqrqp")})
    mirrored = pd.concat([half, half[::-1]], ignore_index=True)
    with pytest.warns(ph.RCompatibilityWarning, match="R's start"):
        fit = ph.homals(mirrored, ndim=1, eps=1e-12)
    best = ph.homals(mirrored, ndim=1, exact=True)
    close(abs(fit.objscores["D1"].corr(best.objscores["D1"])), 1, 1e-8)


@pytest.mark.parametrize("exact", [False, True])
@allow_findings
def test_the_iteration_limit_returns_the_fit(pupils, exact):
    with pytest.warns(ph.ConvergenceWarning, match="itermax=2"):
        fit = ph.homals(pupils, itermax=2, exact=exact, **ORDINAL)
    assert (fit.niter, len(fit.history), fit.converged) == (2, 2, False)


@pytest.mark.parametrize("exact", [False, True])
def test_a_row_without_answers_is_left_out(pupils, exact):
    data = pupils.astype(object)
    data.iloc[4] = None
    with pytest.warns(ph.DataWarning, match=r"1 of 1,290 rows \('5'\)"):
        fit = ph.homals(data, exact=exact)
    rest = ph.homals(data.drop("5"), exact=exact)
    assert fit.objscores.loc["5"].isna().all()
    close(fit.objscores.drop("5"), rest.objscores)
    close(fit.predict().cr_vec, rest.predict().cr_vec)


def test_an_id_column_is_named(pupils):
    data = pupils.iloc[::10].assign(pupil=range(129))
    with pytest.warns(ph.DataWarning, match="'pupil', as in an ID column"):
        ph.homals(data, exact=True)
    ph.homals(data, exact=True, active={"pupil": False})
    measured = data.assign(pupil=np.random.default_rng(0).normal(size=129))
    ph.homals(measured, exact=True, level={"pupil": "numerical"}, rank={"pupil": 1})
    assert "ID column" in messages(measured, level={"pupil": "numerical"})


def test_a_warning_points_at_the_callers_line(votes):
    with pytest.warns(ph.RCompatibilityWarning) as caught:
        ph.homals(votes)
    assert {each.filename for each in caught} == {__file__}


def test_a_stop_at_a_saddle_point_warns():
    # Two unrelated pairs of variables. The rows are sorted by the weaker pair, and so is R's start.
    strong = [(0, 0), (1, 1)] * 9 + [(0, 1), (1, 0)]
    weak = [(0, 0)] * 4 + [(0, 1), (1, 0)] + [(1, 1)] * 4
    rows = [(*second, *first) for second in weak for first in [*strong, *strong[::-1]]]
    with pytest.warns(ph.RCompatibilityWarning, match="before it had converged"):
        fit = ph.homals(rows, ndim=1)
    best = ph.homals(rows, ndim=1, exact=True)
    close(best.eigenvalues, (1 + 0.8) / 4)
    close(fit.objscores["D1"].corr(best.objscores["D1"]), 0, 1e-6)
    assert not fit.converged


@pytest.mark.parametrize(
    ("labels", "order"),
    [
        (["never", "often", "always"], "always < never < often"),
        (["3", "12", "DK"], "12 < 3 < DK"),
        (["2.5%", "5%", "10%"], None),
        (["6 months", "1 year", "2 years"], "1 year < 2 years < 6 months"),
        (["A", "B", "C"], None),
        (["1 never", "2 often", "3 always"], None),
        (["2020-01", "2020-02", "2021-01"], None),
    ],
)
@pytest.mark.parametrize("table", [pd.DataFrame, pl.DataFrame])
def test_a_level_on_words_without_an_order_warns(labels, order, table):
    data = table({"a": labels * 2, "b": [1, 2, 2, 1, 2, 1]})
    found = messages(data, ndim=1, exact=True, level="ordinal")
    assert f"'a' runs {order}" in found if order else not found
    assert not messages(data, ndim=1, exact=True)


def test_even_spacing_of_uneven_values_is_noted_in_the_printout(pupils):
    data, options = pupils.astype({"IQ": int}), {"level": {"IQ": "numerical"}}
    assert "spaced evenly" not in str(quietly(ph.homals, data, **options))
    uneven = data.assign(IQ=data["IQ"].replace(9, 9.9))
    assert "'IQ' are spaced evenly" in str(quietly(ph.homals, uneven, **options))
