"""The representations kept for large data, forced on small data with known answers."""

import tracemalloc

import numpy as np
import pytest

import pyhomals as ph
from benchmarks.tables import Survey
from pyhomals.scaling import eigenproblem, problem
from pyhomals.tables import crosstables, indicator
from r_reference import recordings
from r_reference.classic import CASES, fit_differences
from tests import textbook
from tests.support import allow_all_warnings, close, same_axes

pytestmark = allow_all_warnings
by_name = {case.name: case for case in CASES}

PATHS = {
    "packed": {(indicator, "PACKING_ROWS"): 0, (indicator, "CHUNK_ROWS"): 128},
    "operator": {(crosstables, "ALWAYS_DENSE"): 0, (crosstables, "MOST_STORED_CELLS"): 0},
    "lanczos": {(eigenproblem, "LARGEST_DENSE"): 0, (problem, "LARGEST_DENSE_TABLE"): 0},
    "uninverted sets": {(problem, "LARGEST_INVERTED_SET"): 0},
}
PATHS["all"] = {key: value for settings in PATHS.values() for key, value in settings.items()}


@pytest.fixture
def path(request, monkeypatch):
    for (module, name), value in PATHS[request.param].items():
        monkeypatch.setattr(module, name, value)


@pytest.mark.parametrize("path", ["packed", "operator", "all"], indirect=True)
@pytest.mark.parametrize(
    "name", ["senate-paper", "galo-inactive-in-set", "ABC-ordinal-rank2-sets-missing", "galo-all"]
)
def test_default_fits_stay_those_of_r(name, path):
    case = by_name[name]
    assert fit_differences(ph.homals(case.data(), **case.arguments), recordings.load(case)) == []


@pytest.mark.parametrize("path", PATHS, indirect=True)
@pytest.mark.parametrize("missing", [False, True])
def test_exact_fits_stay_optimal(missing, path):
    data = by_name["galo-four-missing" if missing else "galo-four"].data().iloc[::5]
    sets = [["gender", "IQ"], ["advice"], ["SES"]]
    values, scores = textbook.optimum(data, sets, 2)
    fit = ph.homals(data, sets=sets, exact=True, eps=1e-14)
    close(fit.eigenvalues, values)
    same_axes(fit.objscores, scores, 1e-5)


@pytest.mark.parametrize("exact", [False, True])
def test_thousands_of_categories_need_no_dense_indicator_or_table(exact):
    data = Survey(30_000, variables=5, first_categories=5_000)()
    ph.homals(data.iloc[:3000], exact=exact)
    tracemalloc.start()
    fit = ph.homals(data, exact=exact)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5_000**2 * 8 / 4
    close(
        fit.cat_centroids["v1"],
        fit.objscores.groupby(data["v1"].astype(str))
        .mean()
        .loc[fit.cat_centroids["v1"].index.astype(str)],
    )
    if exact:
        mean_of_centroids = np.mean([fit.cat_centroids[v].loc[data[v]] for v in data], axis=0)
        close(mean_of_centroids, fit.objscores * fit.eigenvalues, 1e-8)
