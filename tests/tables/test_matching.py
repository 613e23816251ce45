"""`project` and `predict` on rows that the fit has not seen."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyhomals as ph
from pyhomals import gifi, splines
from r_reference import link
from r_reference.case import with_gaps
from tests.support import allow_all_warnings, close, quietly

PUPILS = ph.datasets.load("galo").iloc[:, :4]
GAPS, GAS, IRIS = with_gaps(PUPILS, 5), ph.datasets.load("neumann"), ph.datasets.load("iris")
FLOWERS = IRIS.iloc[:, :4]
FITS = {
    "homals": (PUPILS, ph.homals),
    "homals with gaps": (GAPS, ph.homals),
    "homals 1.0-0": (PUPILS, lambda data: ph.homals(data, rank=1, r_version="1.0-0")),
    "exact with sets": (GAPS, lambda data: ph.homals(data, sets=[[1, 2], 3, 4], exact=True)),
    "exact ordinal": (GAPS, lambda data: ph.homals(data, rank=1, level="ordinal", exact=True)),
    "missing category": (GAPS, lambda data: ph.homals(data, missing="category", exact=True)),
    "missing category in R": (GAPS, lambda data: ph.homals(data, missing="category")),
    "inactive": (PUPILS, lambda data: ph.homals(data, active={"SES": False})),
    "gifi.homals": (GAPS, gifi.homals),
    "princals": (GAPS, gifi.princals),
    "princals averaged": (GAPS, lambda data: gifi.princals(data, missing="a", exact=True)),
    "princals passive": (GAPS, lambda data: gifi.princals(data, missing="passive")),
    "overals": (FLOWERS, lambda data: gifi.overals(data, [[1, 2], [3, 4]], levels="metric")),
    "morals": (GAS, lambda data: gifi.morals(data.iloc[:, :2], data["density"])),
    "canals": (FLOWERS, lambda data: gifi.canals(data.iloc[:, :2], data.iloc[:, 2:])),
    "criminals": (IRIS, lambda data: gifi.criminals(FLOWERS, data["Species"])),
    "splines": (
        GAS,
        lambda data: splines.homals(data, splines.hinge_knots(data), 2, True, verbose=False),
    ),
}


def scores_of(fit):
    return next(fit[name] for name in ("objscores", "objectscores", "x") if name in fit)


@allow_all_warnings
@pytest.mark.parametrize("name", FITS)
def test_the_training_rows_give_back_the_scores_in_any_order_and_number(name):
    data, function = FITS[name]
    fit = pickle.loads(pickle.dumps(function(data)))
    expected = scores_of(fit)
    limit = 1e-9 * expected.abs().max().max()
    shuffled = data.iloc[::-1, ::-1].assign(extra="x")
    close(fit.project(shuffled), expected[::-1], limit)
    assert fit.project(data[:3]).index.equals(data.index[:3])
    for single in (data[7:8], data.iloc[7], data.iloc[7].to_dict()):
        close(fit.project(single), expected[7:8], limit)


def test_fits_stored_in_format_1_place_new_rows():
    (classic, _), (princals, spline) = (
        pickle.loads(
            Path(__file__).parents[1].joinpath("results", f"format-1-{family}.pickle").read_bytes()
        )
        for family in ("classic", "gifi")
    )
    close(classic.project(classic.dframe), classic.objscores)
    # A fit that did not keep its last step is matched as nearly as it had converged.
    close(spline.project(princals.data), spline.x, 1e-3)


def test_an_array_is_matched_by_position():
    fit = ph.homals(PUPILS, exact=True)
    close(fit.project(PUPILS.to_numpy()[7]), fit.objscores[7:8])
    with pytest.raises(ph.PyhomalsError, match="3 columns without names, where the fit has 4"):
        fit.project(PUPILS.to_numpy()[:, 1:])


def test_new_rows_are_supplementary_points_of_factominer(require_r):
    require_r("FactoMineR")
    data = PUPILS.astype("category")
    r = link.call(
        """function(data) {
          fit <- FactoMineR::MCA(data, ncp = 2, ind.sup = 1:100, graph = FALSE)
          list(new = fit$ind.sup$coord, old = fit$ind$coord, values = fit$eig[1:2, 1])
        }""",
        data,
    )
    fit = ph.homals(data[100:], exact=True)
    signs = np.sign((fit.objscores.to_numpy() * r["old"]).sum(axis=0))
    close(fit.project(data[:100]) * signs, r["new"] / np.sqrt(r["values"]))


@pytest.mark.parametrize("function", [FITS["missing category"][1], ph.homals, gifi.homals])
def test_an_unseen_label_is_named_and_counts_as_missing(function):
    fit, row = quietly(function, GAPS), PUPILS[:1].astype(object)
    with pytest.warns(ph.DataWarning, match="advice.*'Space'"):
        found = fit.project(row.assign(advice="Space"))
    close(found, fit.project(row.assign(advice=None)))
    with pytest.raises(ph.PyhomalsError, match=r"advice.*'Space'"):
        ph.predict(fit, newdata=row.assign(advice="Space"), unseen="error")
    with pytest.raises(ph.PyhomalsError, match=r"lacks the column 'IQ'.*'iq'"):
        fit.project(row.rename(columns={"IQ": "iq"}))


def test_a_row_with_no_usable_answer_has_no_score():
    fit = ph.homals(PUPILS, exact=True)
    with pytest.warns(ph.DataWarning, match="No usable answers in 1 of 1"):
        assert fit.project(dict.fromkeys(PUPILS)).isna().all().all()
    found = quietly(fit.predict, PUPILS[:2].reindex(["blank", *PUPILS.index[:2]]))
    assert found.predicted["IQ"].isna().tolist() == [True, False, False]
    close(found.cr_vec, fit.predict(PUPILS[:2]).cr_vec)


ORDINAL = [
    ph.homals(PUPILS, rank=1, level={"IQ": "ordinal"}, exact=True),
    quietly(gifi.princals, PUPILS),
]


@given(st.floats(-5, 15), st.sampled_from(ORDINAL))
def test_ordinal_numbers_are_interpolated_and_held_at_the_ends(number, fit):
    row = PUPILS.iloc[0].to_dict()
    known = pd.concat([fit.project({**row, "IQ": each}) for each in range(1, 10)])
    expected = [np.interp(number, range(1, 10), column) for _, column in known.items()]
    close(fit.project({**row, "IQ": number}), [expected])


def test_linear_fits_predict_as_least_squares_also_beyond_the_data():
    x, y, linear = GAS.iloc[:, :2], GAS["density"], {"xdegrees": 1, "ydegrees": 1}
    fit = gifi.morals(x, y, xknots=[[], []], yknots=[[]], **linear, exact=True)
    new = pd.DataFrame([[0.0, 1000.0], [101.5, 200.25]], columns=x.columns)
    weights = np.linalg.lstsq(x.assign(one=1), y, rcond=None)[0]
    close(ph.predict(fit, newdata=new), new.assign(one=1) @ weights, 1e-6)


def test_morals_predicts_y_in_its_own_units():
    train, test = GAS.drop(GAS.index[3::5]), GAS[3::5]
    fit = quietly(gifi.morals, train.iloc[:, :2], train["density"])
    errors = ph.predict(fit, newdata=test) - test["density"]
    assert errors.abs().mean() < 0.15 * test["density"].std()
    close(fit.predict(transformed=True), fit.ypred)


def test_linear_criminals_classifies_as_lda(require_r):
    require_r("MASS")
    source = "function(a, b) list(k = as.integer(predict(MASS::lda(Species ~ ., a), b)$class))"
    train, new = IRIS[::2][5:], FLOWERS[1::2] + 0.13
    fit = gifi.criminals(train.iloc[:, :4], train["Species"], xknots=[[]] * 4, xdegrees=1)
    expected = IRIS["Species"].cat.categories[
        np.asarray(link.call(source, train, new)["k"], int) - 1
    ]
    assert ph.predict(fit, newdata=new).tolist() == expected.tolist()


def test_new_rows_are_classified_by_their_nearest_categories():
    fit = ph.homals(PUPILS, active={"SES": False}, exact=True)
    close(ph.predict(fit, newdata=PUPILS).cr_vec, fit.predict().cr_vec)
    found = ph.predict(fit, newdata=PUPILS[:50].drop(columns="SES")).predicted["SES"]
    points = fit.catscores["SES"]
    distances = ((fit.objscores.to_numpy()[:50, None] - points.to_numpy()) ** 2).sum(axis=2)
    assert found.tolist() == points.index[distances.argmin(axis=1)].tolist()
