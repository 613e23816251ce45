"""What a newcomer from one of the R packages types first."""

import pickle

import numpy as np
import pytest
from sklearn.exceptions import NotFittedError

import pyhomals as ph
from pyhomals import estimators
from tests.support import allow_all_warnings, close

pytestmark = allow_all_warnings
SMALL, COLOURS = ph.datasets.load("small"), 1 - ph.datasets.load("ekman")


def test_the_commonest_functions_are_at_the_top():
    assert (ph.princals, ph.morals) == (ph.gifi.princals, ph.gifi.morals)
    assert (ph.mds, ph.unfolding) == (ph.smacof.mds, ph.smacof.unfolding)


@pytest.mark.parametrize(
    ("function", "typed", "meant"),
    [
        (ph.homals, "levels", "level"),
        (ph.homals, "itmax", "itermax"),
        (ph.princals, "level", "levels"),
        (ph.gifi.homals, "itermax", "itmax"),
        (ph.mds, "weights", "weightmat"),
        (ph.mds, "level", "type"),
        (ph.smacof.voronoi, "itermax", "itmax"),
        (ph.r.homals, "itmax", "itermax"),
        (estimators.Homals, "ndim", "n_components"),
    ],
)
def test_a_sisters_argument_names_the_right_one(function, typed, meant):
    with pytest.raises(TypeError, match=f"no argument '{typed}'. Did you mean '{meant}'") as caught:
        function(SMALL, **{typed: 1})
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize(
    ("fit", "typed", "meant"),
    [
        (lambda: ph.homals(SMALL), "objectscores", "objscores"),
        (lambda: ph.homals(SMALL), "evals", "eigenvalues"),
        (lambda: ph.gifi.homals(SMALL), "objscores", "objectscores"),
        (lambda: ph.gifi.homals(SMALL), "niter", "ntel"),
        (lambda: ph.mds(COLOURS), "objscores", "conf"),
    ],
)
def test_a_sisters_field_names_the_right_one(fit, typed, meant):
    with pytest.raises(AttributeError, match=f"Did you mean '{meant}'"):
        getattr(fit(), typed)
    with pytest.raises(KeyError, match=f"Did you mean '{meant}'"):
        fit()[typed]


def test_a_position_in_a_dict_names_the_variable():
    fit = pickle.loads(pickle.dumps(ph.gifi.homals(SMALL)))
    for field in (ph.homals(SMALL).catscores, fit.quantifications, fit.transform):
        with pytest.raises(KeyError, match=r"\[\[2\]\] is \['second'\]"):
            field[2]
        assert type(pickle.loads(pickle.dumps(field))) is dict


@pytest.mark.parametrize(
    ("fit", "own"),
    [
        (lambda: ph.homals(SMALL), "var_subset"),
        (lambda: ph.gifi.homals(SMALL), "col_points"),
        (lambda: ph.smacof.smacofHomogeneityHO(SMALL), "stars"),
        (lambda: ph.mds(COLOURS), "label_conf"),
    ],
)
def test_an_unknown_plot_argument_lists_this_plots_own(fit, own):
    with pytest.raises(ph.PyhomalsError, match=f"no argument 'colour'.* It takes: .*{own}.*xlim"):
        ph.plot(fit(), colour="red")


@pytest.mark.parametrize("name", estimators.__all__)
def test_an_estimator_whose_fit_failed_is_not_fitted(name):
    x, y = np.random.default_rng(0).integers(4, size=(30, 3)), np.arange(30) % 3
    model = getattr(estimators, name)().fit(x, y).set_params(max_iter=0)
    with pytest.raises(ph.PyhomalsError, match="max_iter"):
        model.fit(x, y)
    with pytest.raises(NotFittedError):
        (getattr(model, "predict", None) or model.transform)(x)


def test_the_defaults_of_gifi_0_3_10_yield_to_what_is_typed(run):
    data = ph.datasets.load("ABC").iloc[:, 5:9].mask(np.eye(208, 4, dtype=bool))
    old = ph.princals(data, degrees=1, missing="s", r_version="0.3-10")
    close(old.objectscores, ph.princals(data).objectscores)
    exec(old._origin.code, scope := {"ph": ph, "data": data})
    assert scope["fit"].f == old.f != ph.princals(data, r_version="0.3-10").f
    with pytest.raises(ph.PyhomalsError, match="no levels"):
        ph.princals(data, 2, True, r_version="0.3-10")
    assert "ordinal=False" in run("princals small --level nominal --r-version 0.3-10")[1]


def test_other_slips_get_a_hint_and_never_a_misleading_one():
    fit = ph.gifi.homals(SMALL, r_version="0.3.10")
    for slip, hint in {
        lambda: ph.sim2diss: "It is pyhomals.smacof.sim2diss",
        lambda: fit.quantifications[[1]]: r"is \['first'\] here",
        lambda: fit.quantifications.first: r"is \['first'\] here",
        lambda: fit.project(newdata=SMALL): "Did you mean 'new_data'",
        lambda: ph.bootstrap(fit, nrep=5): "Did you mean 'n'",
        lambda: ph.morals(SMALL, SMALL, missing="a"): "'xmissing' and 'ymissing'",
        lambda: fit.level: "no field 'level'. Its fields",
    }.items():
        with pytest.raises((AttributeError, ph.PyhomalsError), match=hint):
            slip()
