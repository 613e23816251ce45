"""The search of exact maps. The lowest stresses are those of an independent optimiser."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist, squareform

import pyhomals as ph
from benchmarks import map_rival
from benchmarks.map_panel import MapProblem
from pyhomals import smacof
from pyhomals.r import session
from pyhomals.rcompat.values import as_pandas
from tests.support import allow_all_warnings, close, quietly

RATINGS = 7 - ph.datasets.load("PVQ40")[:50]


def test_the_ratio_unfolding_of_attitude(require_r):
    require_r("datasets")
    attitude = as_pandas(session.value_of("function() attitude"))
    close(smacof.unfolding(100 - attitude, exact=True).stress, 0.13570, 6e-6)


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
def test_the_interval_indscal_of_work_values(order):
    tables = [np.sqrt(1 - own).iloc[order, order] for own in ph.datasets.load("EW_eng").values()]
    close(smacof.indscal(tables, type="interval", exact=True).stress, 0.20581, 6e-6)


@pytest.mark.parametrize("count", [50, 700])
@pytest.mark.parametrize("by_weight", [False, True])
@allow_all_warnings
def test_a_plane_is_found_from_its_near_pairs(count, by_weight):
    """The larger table has no random starts, so only the shortest paths can find it."""
    distances = pdist(np.random.default_rng(0).random((count, 2)) * [3, 1])
    near = distances < np.quantile(distances, 16 / count)
    if by_weight:
        fit = smacof.mds(np.where(near, distances, 0.1), weightmat=near * 1.0, exact=True)
    else:
        fit = smacof.mds(np.where(near, distances, np.nan), exact=True)
    assert fit.stress < 1e-3
    assert np.corrcoef(pdist(fit.conf), distances)[0, 1] > 0.999


@pytest.mark.parametrize("ndim", [1, 2])
def test_no_row_of_an_unfolding_flies_off(ndim):
    fit = smacof.unfolding(RATINGS, ndim, conditionality="row", exact=True)
    squares = (fit.confdist**2).sum(axis=1)
    assert squares.max() / squares.sum() < 0.1
    assert fit.stress < quietly(smacof.unfolding, RATINGS, ndim, conditionality="row").stress


def test_a_sound_minimum_of_the_plain_stress_is_preferred_to_the_guarded_one():
    breakfast = ph.datasets.load("breakfast")
    close(smacof.unfolding(breakfast, conditionality="row", exact=True).stress, 0.28008, 6e-6)


def test_a_line_that_falls_is_not_chosen_over_one_that_rises():
    """These are nearly similarities, so the map that reverses them has the lower stress."""
    random = np.random.default_rng(0)
    values = 20 - pdist(random.normal(size=(12, 2))) + 0.6 * pdist(random.normal(size=(12, 2)))
    fit, as_r = (quietly(smacof.mds, values, type="interval", exact=own) for own in (True, False))
    rises = [np.corrcoef(values, each.dhat)[0, 1] > 0 for each in (fit, as_r)]
    assert rises[0] or not rises[1]
    assert fit.stress <= as_r.stress


MODELS = [
    ("mds", {"ndim": 1}),
    ("mds", {"ndim": 2, "type": "interval"}),
    ("smacofSphere", {"ndim": 2, "algorithm": "primal"}),
    ("smacofIndDiff", {"ndim": 2, "constraint": "indscal"}),
    ("smacofConstraint", {"ndim": 2, "constraint": "linear", "constraint_type": "interval"}),
    ("unfolding", {"ndim": 2}),
]


def noisy_problem(function, options, seed):
    """Five dimensions, which give a map of fewer many local minima."""
    random = np.random.default_rng(seed)
    tables = np.array([squareform(pdist(random.normal(size=(12, 5)))) for _ in range(2)])
    delta = {"smacofIndDiff": tables, "unfolding": tables[0, :7, 7:]}.get(function, tables[0])
    external = random.normal(size=(12, 4)) if function == "smacofConstraint" else None
    return MapProblem(function, delta, None, external, options)


def stress_of(problem):
    return getattr(smacof, problem.function)(**problem.arguments(), exact=True).stress


@pytest.mark.parametrize(("function", "options"), MODELS)
@allow_all_warnings
def test_the_independent_optimiser_finds_nothing_lower(function, options, monkeypatch):
    monkeypatch.setattr(map_rival, "RANDOM_STARTS", 30)
    monkeypatch.setattr(map_rival, "HOPS", 30)
    problem = noisy_problem(function, options, 0)
    assert stress_of(problem) < map_rival.lowest_stress(problem) + 1e-6


@settings(max_examples=12)
@given(st.sampled_from(MODELS), st.integers(0, 999))
@allow_all_warnings
def test_the_order_of_the_objects_does_not_matter(model, seed):
    problem = noisy_problem(*model, seed)
    close(stress_of(problem.reordered(seed)), stress_of(problem), 1e-6)


def test_an_exact_constrained_fit_is_the_same_in_every_call():
    arguments = ph.datasets.load("FaceExp"), "linear", ph.datasets.load("FaceScale")
    close(*(smacof.smacofConstraint(*arguments, exact=True).conf for _ in range(2)), 0)


@pytest.mark.parametrize(("kind", "usual"), [("ratio", 49), ("interval", 1)])
def test_an_unfolding_takes_more_starts(kind, usual, run):
    ranks = ph.datasets.load("breakfast")[:15]
    plain, more = (smacof.unfolding(ranks, type=kind, exact=True, n_init=own) for own in (1, 6))
    assert (plain.n_starts, more.n_starts) == (usual, usual + 5)

    def penalised(fit):
        """Busing's loss for a map of unit size."""
        values = fit.dhat.to_numpy()
        return fit.stress * (1 + values.mean() ** 2 / values.var())

    assert penalised(more) <= penalised(plain) + 1e-7
    assert "n_init needs" not in run("unfolding breakfast --n-init 2 --exact --type interval")[2]
    with pytest.raises(ph.PyhomalsError, match="n_init needs exact=True"):
        smacof.unfolding(ranks, n_init=2)
