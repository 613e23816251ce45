"""The scikit-learn estimators."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import GridSearchCV, KFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import pyhomals as ph
from pyhomals.estimators import Criminals, Homals, Morals, Overals, Princals
from pyhomals.scaling import search
from r_reference.case import with_gaps
from tests.support import allow_all_warnings, allow_findings, close, quietly, same_axes

PUPILS = ph.datasets.load("galo").iloc[:, :4]
GAS, IRIS = ph.datasets.load("neumann"), ph.datasets.load("iris")
FLOWERS, SPECIES = IRIS.iloc[:, :4], IRIS["Species"]


@allow_all_warnings
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize("kind", [Homals, Princals, Overals, Morals, Criminals])
def test_scikit_learns_checks_pass_with_no_exceptions(kind):
    statuses = [each["status"] for each in check_estimator(kind())]
    assert statuses.count("passed") >= max(len(statuses) - 2, 40)


def test_the_rest_of_the_package_does_without_scikit_learn():
    program = """
import pydoc, sys
sys.modules["sklearn"] = None
from pyhomals import *
import pyhomals
pydoc.render_doc(pyhomals)
pyhomals.estimators
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "line 7" in done.stderr
    assert 'pip install "pyhomals[sklearn]"' in done.stderr


def test_they_give_the_exact_fits():
    gaps = with_gaps(PUPILS, 5)
    close(Homals(3).fit_transform(gaps), ph.homals(gaps, 3, exact=True).objscores)
    fit = ph.gifi.princals(PUPILS, levels="nominal", exact=True, eps=1e-10)
    close(Princals(level="nominal").fit_transform(PUPILS), fit.objectscores, 1e-4)


def test_numerical_levels_give_the_linear_methods():
    standard = StandardScaler().fit_transform(FLOWERS)
    pca, ours = PCA(2).fit(standard), Princals(level="numerical").fit(FLOWERS)
    close(ours.explained_variance_ratio_, pca.explained_variance_ratio_)
    same_axes(ours.transform(FLOWERS), StandardScaler().fit_transform(pca.transform(standard)))

    x, y, weights = GAS.iloc[:, :2], GAS["density"], np.linspace(0.1, 3, len(GAS))
    ours = Morals(level="numerical", y_level="numerical").fit(x, y, weights)
    close(ours.predict(x * 1.5), LinearRegression().fit(x, y, weights).predict(x * 1.5), 1e-7)

    ours = Criminals(level="numerical").fit(FLOWERS[10:], SPECIES[10:])
    lda = LinearDiscriminantAnalysis().fit(FLOWERS[10:], SPECIES[10:])
    assert ours.predict(FLOWERS).tolist() == lda.predict(FLOWERS).tolist()
    close(ours.predict_proba(FLOWERS), lda.predict_proba(FLOWERS), 0.01)


def test_overals_takes_sets_by_name_or_by_position_from_0():
    left, right = (
        np.linalg.qr(own - own.mean())[0] for own in (FLOWERS.iloc[:, :2], FLOWERS.iloc[:, 2:])
    )
    correlations = np.linalg.svd(left.T @ right)[1]
    for sets in ([[0, 1], [2, 3]], [FLOWERS.columns[:2], ["Petal.Length", 3]]):
        fit = Overals(sets=sets, level="numerical").fit(FLOWERS)
        close(2 * fit.explained_variance_ratio_ - 1, correlations)
    with pytest.raises(ph.PyhomalsError, match="position 4; use 0 to 3"):
        Overals(sets=[[1, 2], [3, 4]]).fit(FLOWERS)


@pytest.mark.parametrize("estimator", [Homals(), Princals(level="nominal")], ids=repr)
def test_weights_equal_repeated_rows(estimator):
    times = np.random.default_rng(0).integers(0, 4, len(PUPILS))
    repeated = estimator.fit(PUPILS.iloc[np.arange(len(PUPILS)).repeat(times)]).transform(PUPILS)
    close(estimator.fit(PUPILS, sample_weight=times).transform(PUPILS), repeated, 1e-6)


@allow_findings
def test_inverse_transform_restores_the_data_when_no_dimension_is_left_out():
    small = PUPILS[["gender", "SES"]]
    fit = Homals(6).fit(small)
    assert fit.inverse_transform(fit.transform(small)).tolist() == small.to_numpy().tolist()
    fit = Princals(4, level="numerical").fit(FLOWERS)
    close(fit.inverse_transform(fit.transform(FLOWERS)), FLOWERS)


@allow_all_warnings
def test_a_grid_search_over_a_pipeline_on_words_with_named_output():
    x, y = PUPILS.drop(columns="advice"), PUPILS["advice"] == "Uni"
    pipeline = make_pipeline(Homals().set_output(transform="pandas"), LogisticRegression())
    grid = {"homals__n_components": [1, 3], "homals__level": ["nominal", {"IQ": "ordinal"}]}
    search = GridSearchCV(pipeline, grid, cv=3, scoring="roc_auc", error_score="raise").fit(x, y)
    assert search.best_score_ > 0.8
    assert pickle.loads(pickle.dumps(search)).predict(x).tolist() == search.predict(x).tolist()
    scores = search.best_estimator_[0].transform(x[5:9])
    assert (scores.columns[0], scores.index.tolist()) == ("homals0", x.index[5:9].tolist())


def test_morals_finds_a_curve_that_a_line_misses():
    rng = np.random.default_rng(0)
    x = pd.DataFrame({"a": rng.uniform(0, 3, 400), "b": rng.choice(list("pqr"), 400)})
    y = np.exp(x["a"] ** 2 / 3 + (x["b"] == "q") + rng.normal(0, 0.02, 400))
    folds = KFold(3)
    assert cross_val_score(LinearRegression(), pd.get_dummies(x), y, cv=folds).mean() < 0.7
    assert cross_val_score(Morals(n_knots=8), x, y, cv=folds).mean() > 0.95


@allow_findings
def test_more_starts_escape_a_local_minimum(monkeypatch):
    monkeypatch.setattr(search, "_BUDGET", 0)
    x = ph.datasets.load("galo").iloc[:, :4]
    usual, more = (Princals(n_init=count, random_state=0).fit(x) for count in (1, 30))
    assert more.loss_ < usual.loss_ - 1e-3
    assert (more.result_.f, more.result_.n_starts) == (more.loss_, usual.result_.n_starts + 29)


@pytest.mark.parametrize("weights", [None, np.arange(150) % 3])
@pytest.mark.parametrize("kind", [Homals, Princals, Overals, Morals, Criminals])
def test_plots_and_interpretation_take_an_estimator(kind, weights):
    iris = ph.datasets.load("iris")
    x, y = (
        iris.iloc[:, :3].round().set_axis(["a", "b", "y"], axis=1),
        iris.iloc[:, 3 + (kind is Criminals)],
    )
    with pytest.raises(ph.PyhomalsError, match="has not been fitted"):
        ph.variance(kind())
    model = quietly(kind().fit, x, y, sample_weight=weights)
    values = ph.variance(model)["eigenvalue"].iloc[:-1]
    if kind is Morals:
        close(values, 1 + model.smc_**0.5)
        close(model.result_.predict(x), model.predict(x))
        assert 0 < quietly(model.result_.cv, 3, seed=1) < 1
    elif kind is Criminals:
        close(values, 1 + model.eigenvalues_**0.5, 1e-7)
        assert model.result_.predict(x).tolist() == model.predict(x).tolist()
    else:
        close(values, model.eigenvalues_ * (3 if kind is Homals else 1))
        close(model.result_.project(x), model.transform(x))
    assert ph.plot(model).axes
    assert quietly(ph.bootstrap, pickle.loads(pickle.dumps(model)), 5, seed=0).n == 5
