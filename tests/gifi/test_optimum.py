"""exact=True, overals, canals and criminals against classical methods and the paper's formulas."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

import pyhomals as ph
from pyhomals import gifi
from pyhomals.gifi import dykstra
from pyhomals.tables import crosstables
from r_reference import link
from r_reference.case import table
from r_reference.gifi import fit as fit_case
from r_reference.random_tables import random_gifi_case
from tests import textbook
from tests.support import close, quietly, same_axes

EPI, IRIS = ph.datasets.load("epi_bfi"), ph.datasets.load("iris")
ABC = table("ABC6")
seeds = st.integers(0, 10**6)


def test_linear_canals_and_overals_equal_cancor(require_r):
    require_r("stats")
    x, y = EPI.iloc[:, :5], EPI.iloc[:, 5:]
    r = link.call("function(x, y) cancor(x, y)[c('cor', 'xcoef', 'ycoef')]", x, y)
    fit = gifi.canals(x, y, 4, xlevels="metric", yknots=gifi.knotsGifi(y, "E"), ydegrees=1)
    close(fit.cancors, r["cor"][:4])
    for scores, side, name in ((fit.xscores, x, "xcoef"), (fit.yscores, y, "ycoef")):
        same_axes(scores, (side - side.mean()) @ r[name][:, :4] * len(x) ** 0.5)
        same_axes(fit[name], r[name][:, :4])
    several = gifi.overals(EPI, [1] * 5 + [2] * 8, 4, "metric")
    close(2 * several.set_evals - 1, r["cor"][:4])


def test_linear_criminals_equals_lda(require_r):
    require_r("MASS")
    data = IRIS.iloc[20:]
    r = link.call(
        """function(data) {
          fit <- MASS::lda(Species ~ ., data)
          list(svd = fit$svd, scaling = fit$scaling, scores = predict(fit)$x)
        }""",
        data,
    )
    x = data.iloc[:, :4]
    fit = gifi.criminals(x, data["Species"], xlevels="metric")
    close(fit.svd, r["svd"], 1e-7)
    same_axes(fit.scores, r["scores"], 1e-7)
    same_axes(fit.scaling, r["scaling"], 1e-7)
    close(fit.groupmeans, fit.scores.groupby(data["Species"], observed=True).mean())


def test_linear_overals_solves_the_eigenproblem():
    sets = [list(EPI.columns[:5]), list(EPI.columns[5:10]), list(EPI.columns[10:])]
    values, scores = textbook.optimum(EPI, sets, 3, lambda x: (x - x.mean()).to_numpy()[:, None])
    fit = gifi.overals(EPI, sets, 3, "metric")
    close(fit.set_evals, values)
    same_axes(fit.objectscores, scores)


def test_exact_homals_is_multiple_correspondence_analysis(pupils):
    fit = gifi.homals(pupils, exact=True)
    close(fit["lambda"], np.diag([0.5391591, 0.3915176]), 1e-7)
    same_axes(fit.objectscores, textbook.optimum(pupils, [[name] for name in pupils], 2)[1], 1e-7)


def test_exact_metric_fits_are_principal_components():
    values = np.linalg.eigvalsh(EPI.corr())[::-1]
    close(gifi.princals(EPI, levels="metric", exact=True).evals, values)
    close(gifi.homals(EPI, levels="metric", exact=True).f, 1 - values[:2].mean() / 13)


def test_no_optimiser_finds_a_better_monotone_polynomial():
    data = ph.datasets.load("neumann")
    units = ((data - data.min()) / (data.max() - data.min())).to_numpy()
    # A quadratic x + b x^2 rises at the data while it does between the last two, and the first two.
    edges = [np.unique(column) for column in units.T]
    bounds = [(-1 / (own[-1] + own[-2]), 1e3) for own in edges]

    def loss(bends):
        correlations = np.corrcoef((units + bends * units**2).T)
        return (1 - np.sqrt(1 - 1 / np.linalg.inv(correlations)[2, 2])) / 2

    lowest = minimize(loss, np.zeros(3), bounds=bounds, tol=1e-14).fun
    fit = gifi.morals(data.iloc[:, :2], data["density"], [], [], eps=1e-13, exact=True)
    close(fit.f, lowest, 1e-8)
    for algorithm in "AB":
        options = {"ndim": 1, "eps": 1e-13, "itmax": 5000, "verbose": False, "algorithm": algorithm}
        close(ph.splines.homals(data, None, 2, True, [1, 1, 2], **options).f, lowest, 1e-8)


def test_an_inactive_variable_is_fitted_but_does_not_shape_the_scores(galo, pupils):
    fit = gifi.homals(galo, active={"School": False}, normobj_z=False, exact=True)
    close(fit.objectscores, gifi.homals(pupils, normobj_z=False, exact=True).objectscores, 1e-7)
    close(
        fit.quantifications["School"],
        fit.objectscores.groupby(galo["School"], observed=True).mean(),
        1e-6,
    )


def test_an_inactive_predictor_has_no_coefficient():
    fit = gifi.morals(IRIS.iloc[:, :3], IRIS["Petal.Width"], xdegrees=1, xactive={2: False})
    without = gifi.morals(IRIS.iloc[:, [0, 2]], IRIS["Petal.Width"], xdegrees=1)
    close(fit.beta, np.insert(without.beta.to_numpy(), 1, 0))


@pytest.mark.parametrize("exact", [False, True])
def test_a_collinear_set_still_fits(exact):
    x, y = IRIS.iloc[:, :2], IRIS["Petal.Width"]
    wide = x.assign(total=x.sum(axis=1), again=x.iloc[:, 0])
    fit = gifi.morals(wide, y, [], [], 1, 1, exact=exact)
    design = np.column_stack([np.ones(len(x)), x])
    close(fit.smc, 1 - np.linalg.lstsq(design, y, rcond=None)[1][0] / (len(y) * y.var(ddof=0)))
    paper = ph.splines.homals(
        wide.assign(y=y), None, 1, False, [1, 1, 1, 1, 2], ndim=1, verbose=False
    )
    close(paper.after.multiple_correlation**2, fit.smc)


@settings(max_examples=20)
@given(seeds)
def test_exact_fits_ignore_the_order_of_the_rows_and_never_rise(rises, seed):
    function, data, arguments = random_gifi_case(seed)
    arguments |= {"exact": True, "missing": "s", "itmax": 20}
    fit = quietly(fit_case, function, data, arguments)
    other = quietly(fit_case, function, data.sample(frac=1, random_state=seed), arguments)
    close(fit.objectscores, other.objectscores.sort_index(), 1e-6)
    assert max(rises) < 1e-12


@settings(max_examples=150)
@given(
    st.lists(
        st.lists(st.sampled_from([0, 1, 2, 5, 1, None]), min_size=3, max_size=3),
        min_size=4,
        max_size=9,
    ),
    st.sampled_from([gifi.homals, gifi.princals]),
    st.fixed_dictionaries(
        {
            "ndim": st.integers(1, 3),
            "levels": st.sampled_from(["nominal", "ordinal", "metric"]),
            "ties": st.sampled_from("spt"),
            "degrees": st.integers(-1, 2),
            "missing": st.sampled_from("sma"),
            "exact": st.booleans(),
        }
    ),
)
def test_any_tiny_table_gives_standardised_variables_or_a_clear_error(rows, function, options):
    try:
        fit = quietly(function, rows, itmax=20, **options)
    except ph.PyhomalsError:
        reject()
    close(np.diag(fit.rhat), 1)
    close(fit.objectscores.T @ fit.objectscores / len(rows), np.eye(fit.ndim), 1e-6)
    assert all(np.isfinite(table.to_numpy()).all() for table in fit.quantifications.values())


def skewed(rows):
    rng = np.random.default_rng(0)
    data = pd.DataFrame(np.exp(rng.normal(size=(rows, 1)) + rng.normal(size=(rows, 3)))).add_prefix(
        "v"
    )
    return data.assign(v2=data["v2"].mask(rng.random(rows) < 0.02))


@pytest.mark.parametrize("missing", ["m", "a"])
def test_dykstra_on_a_few_cells_takes_the_steps_that_it_would_on_all(missing, monkeypatch):
    data, fits = skewed(1500), []
    for margin in (2, 10_000):
        monkeypatch.setattr(dykstra, "FIRST_MARGIN", margin)
        options = {"knots": gifi.knotsGifi(data), "degrees": 2, "missing": missing, "itmax": 4}
        fits.append(quietly(gifi.princals, data, **options))
    close(fits[0].transform, fits[1].transform, 1e-11)


def test_exact_splines_rise_at_thousands_of_values():
    data = skewed(5000).dropna()
    fit = gifi.princals(data, knots=gifi.knotsGifi(data), degrees=2, exact=True)
    steps = [
        np.diff(fit.transform[name].to_numpy()[np.argsort(data[name].to_numpy())]) for name in data
    ]
    assert -1e-12 < np.min(steps) < 1e-9


def test_tables_too_large_to_store_give_the_same_fit(monkeypatch):
    stored = gifi.overals(ABC, [1, 1, 2, 2, 3, 3], copies=2)
    monkeypatch.setattr(crosstables, "ALWAYS_DENSE", 0)
    monkeypatch.setattr(crosstables, "MOST_STORED_CELLS", 0)
    close(gifi.overals(ABC, [1, 1, 2, 2, 3, 3], copies=2).objectscores, stored.objectscores, 1e-7)


def test_the_largest_loading_on_each_axis_is_positive():
    loadings = gifi.princals(ABC, 4, exact=True).loadings
    assert (loadings.max() > -loadings.min()).all()


def test_cubic_splines_rise_between_the_points_that_are_watched_at_first():
    x = np.linspace(-2, 2, 3000)
    fit = gifi.morals(x, x**3 - x, [], [], xdegrees=5, ydegrees=1, exact=True)
    assert -1e-12 < np.diff(fit.xhat.iloc[:, 0]).min() < 1e-9


def test_a_nominal_transformation_faces_as_its_variable_does(pupils):
    fit = gifi.princals(pupils, levels="nominal", exact=True)
    assert (fit.transform.corrwith(gifi.makeNumeric(pupils)) > 0).all()


def test_a_regression_on_a_nominal_predictor_is_an_analysis_of_variance():
    y = pd.Series([1, 2, 3, 11, 12, 13, 2, 3, 4], dtype=float)
    groups = pd.Series(list("aaabbbccc"))
    means = y.groupby(groups).transform("mean")
    options = {"xdegrees": -1, "xordinal": False, "yknots": [], "ydegrees": 1, "exact": True}
    fit = gifi.morals(groups, y, **options)
    close(fit.smc, means.var() / y.var())
    close(fit.predict(), means)


def test_exact_homals_in_one_dimension_transforms_its_variables(pupils):
    fit = gifi.homals(pupils, 1, exact=True)
    values, _ = textbook.optimum(pupils, [[name] for name in pupils], 1)
    close(fit.evals[0], 4 * values[0])
    close(fit.evals[0], 2.157, 5e-4)


def test_two_groups_and_nominal_predictors_give_the_linear_discriminant(pupils):
    x, girls = pupils[["advice", "SES"]], (pupils["gender"] == "F").to_numpy(dtype=float)
    # With two groups, the discriminant is the regression of the group on the indicators.
    design = np.hstack([textbook.indicator(x[name]) for name in x])
    regression = design @ np.linalg.lstsq(design, girls, rcond=None)[0]
    fit = quietly(gifi.criminals, x, pupils["gender"], xlevels="nominal")
    close(fit.cancors, np.corrcoef(regression, girls)[0, 1])
    close(abs(np.corrcoef(regression, fit.scores["D1"])[0, 1]), 1)
