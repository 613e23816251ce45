"""`mds`: R's defects and their right values, the optimum, large data, and bad input."""

import pickle

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import isotonic_regression
from scipy.spatial.distance import pdist, squareform

import pyhomals as ph
from pyhomals import smacof
from pyhomals.proximities.solver import geometry, starts, transformations
from pyhomals.proximities.solver.monotone import LongRegression
from r_reference.proximities_data import K_GAPS, TYPES, VALUES, E, K, Z
from tests.support import allow_all_warnings, close, quietly, same_axes, with_warnings

each_type = pytest.mark.parametrize("model", TYPES.values(), ids=TYPES)


def noisy(count, seed=0):
    rng = np.random.default_rng(seed)
    return pdist(rng.normal(size=(count, 3))) + 0.3 * rng.random(count * (count - 1) // 2)


def stress_of(fit):
    errors = np.nan_to_num(fit.dhat - pdist(fit.conf))
    return np.sqrt(fit.weightmat @ errors**2 / len(errors))


@pytest.mark.parametrize(
    ("delta", "options", "text", "as_r"),
    [
        (K_GAPS, {"weightmat": np.ones(105)}, "missing pairs", 0.27979),
        (K, {"relax": True, "eps": 1e-12}, "wrong size", 0.26478),
    ],
)
def test_a_defect_warns_and_exact_mends_it(delta, options, text, as_r):
    with pytest.warns(ph.RCompatibilityWarning, match=text):
        close(smacof.mds(delta(), **options).stress, as_r, 6e-6)
    close(smacof.mds(delta(), **options, exact=True).stress, smacof.mds(delta(), exact=True).stress)


def test_the_size_of_the_weights_matters_only_to_r():
    light, heavy = ({"type": "interval", "weightmat": size / K()} for size in (1e-10, 1))
    with pytest.warns(ph.RCompatibilityWarning, match="weigh 1e-10"):
        smacof.mds(K(), **light)
    close(*(smacof.mds(K(), **own, exact=True).stress for own in (light, heavy)), 1e-7)


def test_the_spline_of_stress0_has_its_intercept_on_request():
    fit = smacof.mds(K(), type="mspline")
    with pytest.warns(ph.RCompatibilityWarning, match="intercept"):
        close(smacof.stress0(K(), fit.conf, "mspline").stress, 0.30523, 6e-6)
    close(smacof.stress0(K(), fit.conf, "mspline", exact=True).stress, 0.24546, 3e-5)


def test_rs_accidents_get_the_right_answer():
    close(smacof.mds(K(), type="ordinal", ties="prim").stress, 0.22176, 6e-6)
    weights = smacof.dissWeights(K(), "knn", k=5)
    close(quietly(smacof.mds, K(), type="ordinal", weightmat=weights).stress, 0.00636, 6e-6)
    test = quietly(smacof.permtest, quietly(smacof.mds, K(), itmax=5), nrep=1, seed=1)
    close(test.stressvec, [0.29836], 6e-6)
    close(smacof.mds(np.triu(K().to_frame())).stress, 0.2643104440)


def test_the_jackknife_does_not_depend_on_the_order_of_the_objects():
    table = K().to_frame()
    for each in (table, table.iloc[::-1, ::-1]):
        close(quietly(smacof.jackmds, smacof.mds(each)).stab, 0.884, 1e-3)
    maps = smacof.jackmds(smacof.mds(table), exact=True).jackknife_conf
    alone = smacof.mds(table.iloc[1:, 1:])
    close(pdist(maps[1:, :, 0]), alone.confdist, 1e-9)


def test_exact_stability_is_made_of_sums_of_squares():
    answers = ph.datasets.load("PVQ40agg")
    fit = smacof.mds(smacof.sim2diss(answers.corr()))
    with pytest.warns(ph.RCompatibilityWarning, match="stab"):
        smacof.bootmds(fit, answers, nrep=9, seed=1)
    found = smacof.bootmds(fit, answers, nrep=9, seed=1, exact=True)
    maps = np.array(found.bootconf)
    close(found.stab, 1 - ((maps - maps.mean(axis=0)) ** 2).sum() / (maps**2).sum())


def test_the_small_functions_have_their_right_values():
    angles = np.linspace(-1, 1, 9)
    arc = 2 * np.cos(angles), 2 * np.sin(angles)
    with pytest.warns(ph.RCompatibilityWarning, match="radius"):
        close(smacof.fitCircle(*arc).radius, 1.189, 1e-3)
    half = np.linspace(0, np.pi, 9)
    circle = smacof.fitCircle(3 + 2 * np.cos(half), 1 + 2 * np.sin(half), exact=True)
    close(
        [circle.cx, circle.cy, circle.radius, smacof.fitCircle(*arc, exact=True).radius],
        [3, 1, 2, 2],
    )
    with pytest.warns(ph.RCompatibilityWarning, match="weighting"):
        close(smacof.dissWeights([1, 2, 4, 7, 11, 16]), [0.4, 0.8, 1.2, 1.6, 2, 0])
    assert np.isnan(smacof.sim2diss([1, np.nan, 3], "ranks", True, exact=True)[1])


@each_type
@allow_all_warnings
def test_exact_is_a_minimum_and_never_above_r(model):
    fit = smacof.mds(E(), **model, exact=True)
    close(stress_of(fit), fit.stress)
    assert fit.stress <= smacof.mds(E(), **model).stress
    assert smacof.mds(E(), **model, init=fit.conf, eps=1e-14).stress > fit.stress - 1e-6


def test_the_search_finds_what_many_random_starts_do():
    close(smacof.mds(K(), exact=True).stress, 0.2642942301)
    values = K_GAPS()
    best = smacof.icExplore(values, nrep=60, seed=1, itmax=5000).stressvec.min()
    assert smacof.mds(values, exact=True).stress <= best < smacof.mds(values).stress - 1e-3


@each_type
@pytest.mark.parametrize("kind", ["plain", "tied", "gappy"])
@allow_all_warnings
def test_the_compiled_passes_give_what_numpy_does(model, kind, monkeypatch):
    values = noisy(40).round({"plain": 12, "tied": 0, "gappy": 2}[kind])
    options = {**model, "itmax": 6}
    if kind == "gappy":
        options["weightmat"] = np.where(np.arange(780) % 50, 1 + values, 0)
        values[::50] = np.nan
    small = smacof.mds(values, **options)
    monkeypatch.setattr(geometry, "is_large", lambda *_: True)
    monkeypatch.setattr(geometry, "_PAIRS_FOR_A_THREAD", 100)
    monkeypatch.setattr(geometry, "cores", lambda *_: 3)
    monkeypatch.setattr(transformations, "_LONG", 0)
    monkeypatch.setattr(starts, "_OBJECTS_FOR_LANCZOS", 1)
    large = smacof.mds(values, **options)
    close(large.conf, small.conf, 1e-7)
    close(large.stress, small.stress, 1e-8)


@given(st.integers(0, 999), st.sampled_from([2, 5, 40, 10**6]), st.booleans())
def test_the_long_regression_is_scipys(seed, levels, weighted):
    rng = np.random.default_rng(seed)
    values, weights = rng.integers(levels, size=300), 1 + weighted * rng.random(300)
    order = np.argsort(values)
    groups = np.unique(values[order], return_inverse=True)[1]
    regression = LongRegression(order, groups, weights if weighted else None, 300)
    for slope in (3, 0, 1):
        target = slope * values / levels + rng.normal(size=300)
        rising = np.lexsort((target, values))
        expected = isotonic_regression(target[rising], weights=weights[rising]).x
        close(regression.fitted(target)[rising], expected, 1e-8)


@given(st.integers(0, 999), st.sampled_from(list(TYPES)[:5]), st.floats(1e-6, 1e6))
@allow_all_warnings
def test_order_and_unit_do_not_matter_and_the_stress_only_falls(seed, name, unit):
    table, order = squareform(noisy(9, seed)), np.random.default_rng(seed).permutation(9)
    fit = smacof.mds(table, **TYPES[name], itmax=15)
    other = smacof.mds(unit * table[np.ix_(order, order)], **TYPES[name], itmax=15)
    same_axes(other.conf, fit.conf.iloc[order], 1e-6)
    assert (np.diff(fit.history) < 1e-12).all()
    close([stress_of(fit), fit.spp.sum()], [fit.stress, 100])


def test_labels_match_weights_starts_and_columns():
    table, weights = K().to_frame(), (1 / K()).to_frame()
    start = smacof.torgerson(table)
    fit = smacof.mds(table, weightmat=weights, init=start)
    other = smacof.mds(table.iloc[:, ::-1], weightmat=weights.iloc[::-1, ::-1], init=start[::-1])
    close(other.conf, fit.conf)
    assert list(fit.dhat.labels) == list(fit.residuals().columns) == list(table.index)


def test_a_fit_is_its_own_and_survives_a_pickle():
    values = np.array(K())
    fit = smacof.mds(values, type="ordinal")
    values[:] = 0
    copy = pickle.loads(pickle.dumps(fit))
    close(copy.delta, K())
    close(copy.resmat.fillna(0), fit.resmat.fillna(0))
    assert "Stress-1 value: 0.222" in repr(copy)
    assert "Stress per point" in ph.summary(copy)


class TestProject:
    points = np.random.default_rng(1).normal(size=(40, 2))
    table = pd.DataFrame(squareform(pdist(points)), *[[f"o{at}" for at in range(40)]] * 2)

    @pytest.mark.parametrize(("kind", "power", "error"), [("ratio", 1, 1e-5), ("mspline", 2, 0.15)])
    def test_new_objects_land_where_they_belong(self, kind, power, error):
        known, new = self.table.iloc[:30, :30] ** power, self.table.iloc[30:, 29::-1] ** power
        fit = smacof.mds(known, type=kind, exact=True)
        whole = np.vstack([fit.conf, fit.project(new.mask(np.eye(10, 30, dtype=bool)))])
        assert smacof.Procrustes(self.points, whole).pairdist.max() < error

    def test_dask_rows_stay_lazy(self):
        import dask.dataframe as dd

        fit, new = smacof.mds(self.table.iloc[:30, :30]), self.table.iloc[30:, :30]
        close(fit.project(dd.from_pandas(new, 3)).compute(), fit.project(new))

    def test_the_fitted_objects_keep_their_places(self):
        fit = smacof.mds(K(), exact=True)
        close(fit.project(K().to_frame()), fit.conf, 1e-5)

    def test_too_few_values_give_no_place(self):
        with pytest.warns(ph.PyhomalsWarning, match="too few"):
            assert smacof.mds(K()).project([1, 2] + [np.nan] * 13).isna().all(axis=None)


_GROUPS = np.arange(15) < 4
_CLUSTERS = pdist(np.random.default_rng(1).normal(size=(15, 4)) + 9 * _GROUPS[:, None])


@pytest.mark.parametrize(
    ("kind", "delta", "options"),
    [
        ("similarities", lambda: ph.datasets.load("ekman"), {}),
        ("similarities", lambda: np.triu(ph.datasets.load("ekman")), {}),
        ("asymmetric", lambda: ph.datasets.load("morse2"), {"itmax": 500}),
        ("unconnected groups", K, {"weightmat": 1 - pdist(_GROUPS[:, None])}),
        ("degenerate", lambda: _CLUSTERS, {"type": "ordinal"}),
        ("degenerate", lambda: noisy(12).round(), {"type": "ordinal", "ties": "tertiary"}),
    ],
)
def test_a_finding_is_raised_and_its_remedy_works(kind, delta, options):
    fit, warned = with_warnings(smacof.mds, delta(), **options)
    (finding,) = fit.findings
    assert finding.kind == kind
    assert finding.message() in map(str, warned)
    scope, remedy = {"ph": ph, "delta": delta(), "fit": fit}, finding.remedy.python
    exec(remedy, scope)
    changed = {name: scope[name] for name in scope.keys() & {"type", "ties", "weightmat"}}
    assert changed.keys() >= options.keys() & {"weightmat"}
    assert not quietly(smacof.mds, scope["delta"], **changed).findings
    table, mended = fit.remedy().apply(delta(), **options)
    assert not quietly(smacof.mds, table, **mended).findings


_SQUARE = K().to_frame()


@pytest.mark.parametrize(
    ("delta", "options", "text"),
    [
        (-K(), {}, "must not be negative.*sim2diss"),
        (K() * np.inf, {}, "infinite"),
        (K() * 0, {}, "nothing to fit"),
        (np.ones(4), {}, "not the pairs of any number"),
        (np.ones((3, 4)), {}, "must be square"),
        (_SQUARE.reset_index(), {}, "belongs in the index"),
        (_SQUARE.rename(columns={"Aunt": "Ant"}), {}, "disagree.*'Aunt'"),
        (K(), {"weightmat": -K()}, "weightmat must not be negative"),
        (K(), {"weightmat": E()}, "14 objects, but delta has 15"),
        (K(), {"ndim": 15}, "15 objects"),
        (K(), {"type": "metric"}, "type must be"),
        (K(), {"init": np.ones((15, 2))}, "one point"),
        (K(), {"n_init": 3}, "exact"),
        (np.broadcast_to(1.0, (30_001, 30_001)), {}, "limit is 30,000.*project"),
        (np.broadcast_to(1.0, (10_001, 10_001)), {"type": "ordinal"}, "10,000"),
    ],
)
def test_bad_input_is_named(delta, options, text):
    with pytest.raises(ph.PyhomalsError, match=text):
        smacof.mds(delta, **options)


@allow_all_warnings
def test_exact_fits_the_means_of_an_asymmetric_table():
    table = ph.datasets.load("morse2").iloc[:9, :9]
    close(smacof.mds(table, exact=True).delta, squareform((table + table.T) / 2, checks=False))


def test_a_fitted_objects_value_with_itself_is_not_used():
    fit = smacof.mds(K(), exact=True)
    close(fit.project(K().to_frame(diagonal=99)), fit.conf, 1e-5)


def test_a_faint_trend_in_many_objects_is_not_taken_for_similarities():
    rng = np.random.default_rng(0)
    values = 9 + rng.normal(size=7140) - 0.35 * pdist(rng.normal(size=(120, 2)))
    assert not quietly(smacof.mds, values, itmax=2).findings


def test_exact_refits_and_ellipses_keep_the_weights():
    weights = 1 / K()
    fit = smacof.mds(K(), weightmat=weights, exact=True)
    assert smacof.Procrustes(fit.conf, smacof.confEllipse(fit).X).aliencoef < 1e-5
    alone = smacof.mds(
        K().to_frame().iloc[1:, 1:],
        weightmat=weights.to_frame().iloc[1:, 1:],
        init=fit.conf[1:],
        eps=1e-10,
    )
    close(pdist(smacof.jackmds(fit).jackknife_conf[1:, :, 0]), alone.confdist, 1e-6)


@pytest.mark.parametrize("index", [pd.RangeIndex(15), pd.RangeIndex(1990, 2005)])
def test_numbers_are_labels_too(index):
    table, scales = pd.DataFrame(K().to_frame().to_numpy(), index, index), Z().set_axis(index)
    weights = (1 / K()).to_frame().set_axis(index).set_axis(index, axis=1)
    fit = smacof.mds(table, weightmat=weights.iloc[::-1, ::-1])
    assert fit.conf.index.equals(index)
    close(fit.stress, 0.2895730558)
    close(smacof.biplotmds(fit, scales[::-1]).R2vec, smacof.biplotmds(fit, scales.to_numpy()).R2vec)
    close(fit.project(table.iloc[:, ::-1]), fit.project(table.to_numpy()))


def test_resampling_another_measure_than_the_fits_warns():
    fit = smacof.mds(smacof.dist(VALUES().T))
    with pytest.warns(ph.DataWarning, match="does not give the fit's dissimilarities"):
        smacof.permtest(fit, VALUES(), nrep=1, verbose=False, exact=True)


def test_the_lowest_stress_does_not_depend_on_the_order_of_the_objects():
    table = squareform(pdist(np.random.default_rng(4).normal(size=(25, 8))))
    close(*(smacof.mds(own, exact=True).stress for own in (table, table[::-1, ::-1])), 1e-6)


def test_project_takes_a_dict_and_a_dask_array_and_knows_an_objects_own_zero():
    table = K().to_frame()
    fit = smacof.mds(table, type="ordinal", ties="secondary", exact=True)
    close(fit.project(table.iloc[0].to_dict()), fit.conf[:1], 1e-4)
    close(fit.project(da.from_array(table.to_numpy(), chunks=(8, 15))).compute(), fit.conf, 1e-4)
