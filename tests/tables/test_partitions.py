"""Dask data gives the fit of the same rows in memory."""

import os
import pickle
from itertools import pairwise

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from dask.distributed import Client, LocalCluster
from hypothesis import given
from hypothesis import strategies as st

import pyhomals as ph
from pyhomals.tables import partitions
from r_reference.case import with_gaps
from tests.support import allow_all_warnings, close, same_solution, with_warnings

GALO = ph.datasets.load("galo")
# Sorted, so that the partitions differ in their categories, and with no declared ones.
PLAIN = pd.DataFrame({name: column.tolist() for name, column in GALO.items()}).sort_values(
    ["advice", "IQ"], ignore_index=True
)
GAPS = with_gaps(PLAIN.iloc[:, :4], 5).assign(School=PLAIN["School"])


def in_parts(frame, count=7):
    return dd.from_pandas(frame, npartitions=count, sort=False)


def same_as_in_memory(lazy, fit):
    assert isinstance(lazy.objscores, dd.DataFrame)
    same_solution(lazy, fit, 1e-10)
    assert [own.index.tolist() for own in lazy.catscores.values()] == [
        own.index.tolist() for own in fit.catscores.values()
    ]
    scores = lazy.objscores.compute()
    assert scores.index.tolist() == fit.objscores.index.tolist()
    close(scores, fit.objscores, 1e-10)
    close(lazy.loss, fit.loss, 1e-10)


@allow_all_warnings
@pytest.mark.parametrize("frame", [GALO, PLAIN, GAPS], ids=["declared", "plain", "gaps"])
@pytest.mark.parametrize(
    "options",
    [
        {"ndim": 3},
        {"active": {"School": False}},
        {"sets": [[1, 2], [3, 4], 5]},
        {"level": {"IQ": "ordinal", "School": "numerical"}, "rank": 1},
        {"missing": "drop"},
        {"missing": "category"},
    ],
    ids=str,
)
def test_homals(frame, options):
    lazy = ph.homals(in_parts(frame), exact=True, **options)
    same_as_in_memory(lazy, ph.homals(frame, exact=True, **options))


@allow_all_warnings
@given(st.lists(st.integers(0, 120), max_size=4), st.integers(0, 99))
def test_any_cut_into_partitions_with_weights_and_categories_of_their_own(cuts, seed):
    frame = GAPS.sample(120, random_state=seed).sort_index().reset_index(drop=True).iloc[:, :4]
    weights = np.random.default_rng(seed).choice([0, 0.5, 1, 3], 120)
    ends = [0, *sorted(cuts), 120]
    whole = frame.assign(w=weights)
    pieces = [whole[a:b] for a, b in pairwise(ends)]
    data = dd.from_map(lambda piece: piece, pieces, meta=whole[:0])
    lazy = ph.homals(data.drop(columns="w"), exact=True, weights=data["w"])
    same_as_in_memory(lazy, ph.homals(frame, exact=True, weights=weights))


@allow_all_warnings
@pytest.mark.parametrize("frame", [GALO, GAPS], ids=["declared", "gaps"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"target": "pooled"},
        {"target": 3},
        {"normalization": "global"},
        {"ndim": 12, "drop_unusable": True},
    ],
    ids=str,
)
def test_multilevel(frame, options):
    lazy = ph.multilevel.homals(in_parts(frame), "School", **options)
    fit = ph.multilevel.homals(frame, "School", **options)
    assert lazy.cluster_sizes.to_dict() == fit.cluster_sizes.to_dict()
    for field in ("cluster_eigenvalues", "eigenvalues", "discrim", "cluster_discrim", "loss"):
        close(lazy[field], fit[field], 1e-10)
    close(pd.concat(lazy.catscores.values()), pd.concat(fit.catscores.values()), 1e-10)
    close(lazy.objscores.compute(), fit.objscores, 1e-10)
    assert repr(lazy) == repr(fit)
    assert lazy.summary() == fit.summary()


@allow_all_warnings
@pytest.mark.parametrize("frame", [PLAIN, GAPS], ids=["plain", "gaps"])
def test_multilevel_with_large_clusters(frame):
    many = frame.drop(columns="School").sample(24_000, replace=True, random_state=0)
    lazy, fit = (
        ph.multilevel.homals(each, "gender", drop_unusable=True)
        for each in (in_parts(many, 3), many)
    )
    close(lazy.cluster_eigenvalues, fit.cluster_eigenvalues, 1e-10)
    close(lazy.objscores.compute(), fit.objscores, 1e-10)


def test_partitions_that_are_long_enough_for_the_compiled_counting():
    many = PLAIN.sample(140_000, replace=True, random_state=0, ignore_index=True)
    many["wide"] = many["IQ"] * 37 + many["School"]
    same_as_in_memory(ph.homals(in_parts(many, 2), exact=True), ph.homals(many, exact=True))


def test_the_data_is_read_once_and_the_scores_only_on_request():
    reads = []

    def read(number):
        reads.append(number)
        return PLAIN[number::4]

    fit = ph.homals(dd.from_map(read, range(4), meta=PLAIN[:0]), exact=True)
    repr(fit), fit.summary(), ph.variance(fit), fit.project(PLAIN[:2])
    assert sorted(reads) == [0, 1, 2, 3]
    fit.objscores.partitions[2].compute()
    assert reads[4:] == [2]


def test_a_lazy_fit_plots_predicts_and_pickles():
    lazy, fit = (ph.homals(data, exact=True) for data in (in_parts(PLAIN), PLAIN))
    assert lazy.plot(plot_type="starplot", var_subset=[1, 2]).axes[1].get_title().endswith("IQ")
    close(lazy.predict(PLAIN).cr_vec, fit.predict().cr_vec)
    close(lazy.project(in_parts(PLAIN)).compute(), fit.objscores)
    same_as_in_memory(pickle.loads(pickle.dumps(lazy)), fit)


@allow_all_warnings
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(
    ("function", "options"),
    [
        (ph.gifi.homals, {"active": {"School": False}}),
        (ph.gifi.princals, {"levels": {"advice": "nominal", "SES": "nominal", "IQ": "metric"}}),
        (ph.gifi.princals, {"levels": "nominal", "missing": "a", "normobj_z": False}),
        (ph.gifi.princals, {"levels": "nominal", "missing": "drop"}),
    ],
)
def test_gifi_fits_equal_those_in_memory(function, options, weighted):
    frame = GAPS.assign(w=np.arange(len(GAPS)) % 3 + 0.5)
    lazy, fit = (
        function(
            each[list(GAPS)],
            exact=True,
            eps=1e-12,
            weights=each["w"] if weighted else None,
            **options,
        )
        for each in (in_parts(frame), frame)
    )
    lazy = pickle.loads(pickle.dumps(lazy))
    close(lazy.objectscores.compute(), fit.objectscores, 1e-5)
    close(lazy.evals[:2], fit.evals[:2], 1e-6)
    close(ph.variance(lazy), ph.variance(fit), 1e-4)
    for name, table in fit.quantifications.items():
        assert lazy.quantifications[name].index.tolist() == table.index.tolist()
        close(lazy.quantifications[name], table, 1e-6)
    assert lazy.plot("objplot").axes
    assert lazy.plot("transplot").axes
    assert lazy.summary()


def test_weighted_clusters_equal_those_in_memory():
    frame = PLAIN.assign(w=(np.arange(len(PLAIN)) % 3 + 0.5) * (PLAIN["School"] != 3))
    lazy, fit = (
        ph.multilevel.homals(each[list(PLAIN)], "School", weights=each["w"])
        for each in (in_parts(frame), frame)
    )
    for field in ("cluster_eigenvalues", "cluster_sizes", "discrim"):
        close(lazy[field], fit[field])
    close(lazy.objscores.compute(), fit.objscores)


def test_rows_without_answers_are_counted():
    frame = PLAIN.reindex(range(len(PLAIN) + 2))
    _, (warning,) = with_warnings(ph.homals, in_parts(frame), exact=True)
    assert "No active answers in 2 rows" in str(warning)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda data: ph.homals(data), "needs exact=True"),
        (lambda data: ph.homals(data, exact=True, weights=np.ones(3)), "a Dask Series"),
        (lambda data: ph.homals(data[data["IQ"] > 99], exact=True), "no rows"),
        (lambda data: ph.homals(data.assign(a=1), exact=True), "'a'"),
        (lambda data: ph.homals(data, exact=True).predict(), "compute"),
        (lambda data: ph.bootstrap(ph.homals(data, exact=True)), "rows in memory"),
        (lambda data: ph.gifi.princals(data), "compute"),
        (lambda data: ph.gifi.homals(data, exact=True).transform, "compute"),
        (lambda data: ph.contributions(ph.gifi.homals(data, exact=True)), "rows in memory"),
        (lambda data: ph.gifi.homals(in_parts(GAPS), exact=True, missing="m"), "value of its own"),
        (lambda data: ph.variance(ph.homals(in_parts(GAPS), rank=1, exact=True)), "passive gaps"),
        (lambda data: ph.multilevel.regression(data, "School"), "compute"),
    ],
)
def test_what_dask_data_cannot_do(attempt, message):
    with pytest.raises(ph.PyhomalsError, match=message):
        attempt(in_parts(PLAIN))


def test_too_many_categories_are_refused():
    frame = pd.DataFrame({"id": np.arange(partitions.MAX_CATEGORIES + 1), "a": 1})
    with pytest.raises(ph.PyhomalsError, match="most of them in 'id'"):
        ph.homals(in_parts(frame, 1), exact=True)


def dying_once(part, marker, partition_info=None):
    """The worker that first gets the sixth partition ends there, with what it has counted."""
    if partition_info["number"] == 5 and not marker.exists():
        marker.write_text(str(os.getpid()))
        os._exit(1)
    return part


@allow_all_warnings
def test_a_cluster_of_processes_also_with_a_worker_lost(tmp_path):
    data, expected = in_parts(GAPS, 20), ph.homals(GAPS, exact=True)
    settings = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **settings) as cluster,
        Client(cluster) as client,
    ):
        workers = {str(pid) for pid in client.run(os.getpid).values()}
        same_as_in_memory(ph.homals(data, exact=True), expected)

        dying = data.map_partitions(dying_once, tmp_path / "first", meta=data._meta)
        same_as_in_memory(ph.homals(dying, exact=True), expected)
        assert (tmp_path / "first").read_text() in workers

        dying = data.map_partitions(dying_once, tmp_path / "second", meta=data._meta)
        lazy, fit = (ph.multilevel.homals(each, "School") for each in (dying, GAPS))
        close(lazy.objscores.compute(), fit.objscores, 1e-10)
        assert (tmp_path / "second").exists()
