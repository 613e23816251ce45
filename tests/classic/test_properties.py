"""What holds for every table."""

import numpy as np
import pandas as pd
from hypothesis import given, reject, settings
from hypothesis import strategies as st

import pyhomals as ph
from r_reference.random_tables import LEVELS, random_case
from tests.support import close, quietly, same_fit, same_solution

seeds = st.integers(0, 10**6)


def exact_case(seed):
    data, arguments = random_case(seed)
    return data, {**arguments, "exact": True, "eps": 1e-3}


@settings(max_examples=15)
@given(seeds)
def test_exact_fits_ignore_the_order_of_the_rows(rises, seed):
    data, arguments = exact_case(seed)
    fit = quietly(ph.homals, data, **arguments)
    shuffled = quietly(ph.homals, data.sample(frac=1, random_state=seed), **arguments)
    same_solution(fit, shuffled, 1e-6)
    close(fit.objscores, shuffled.objscores.sort_index(), 1e-6)
    assert max(rises, default=0) < 1e-12


@settings(max_examples=15)
@given(seeds)
def test_restrictions_never_lower_the_loss(seed):
    data, arguments = exact_case(seed)
    free = quietly(ph.homals, data, **{**arguments, "rank": None, "level": "nominal"})
    assert free.loss <= quietly(ph.homals, data, **arguments).loss + 1e-9


@given(seeds, st.floats(1e-6, 1e6))
def test_the_scale_of_the_weights_is_immaterial(seed, scale):
    data, _ = random_case(seed)
    weights = np.random.default_rng(seed).uniform(0.5, 2, len(data))
    same_fit(*(ph.homals(data, exact=True, weights=w) for w in (weights, weights * scale)), 1e-7)


@given(seeds, st.booleans())
def test_nominal_scores_ignore_the_labels(seed, exact):
    data, _ = random_case(seed)
    renamed = data.apply(lambda column: column.map(lambda x: f"{x}"[::-1] + "!", "ignore"))
    fits = [quietly(ph.homals, each, exact=exact) for each in (data, renamed)]
    # Labels can only break a tie for the farthest centroid, and so turn an exact axis around.
    signs = np.sign((fits[0].objscores * fits[1].objscores).sum()) ** exact
    close(fits[0].objscores * signs, fits[1].objscores, 1e-7)


tiny_tables = st.integers(2, 4).flatmap(
    lambda width: st.lists(
        st.lists(st.sampled_from([0, 1, 2, 1, 0, None]), min_size=width, max_size=width),
        min_size=4,
        max_size=10,
    )
)


@settings(max_examples=200)
@given(
    tiny_tables,
    st.integers(1, 3),
    st.sampled_from([None, 1, 2]),
    st.sampled_from(LEVELS),
    st.booleans(),
    st.booleans(),
)
def test_any_tiny_table_gives_finite_numbers_or_a_clear_error(rows, ndim, rank, level, sets, exact):
    data = pd.DataFrame(rows, dtype=object).add_prefix("v")
    before = data.copy()
    sets = [data.columns[:1], data.columns[1:]] if sets else None
    try:
        fit = quietly(ph.homals, data, ndim, rank, level, sets, itermax=30, exact=exact)
    except ph.PyhomalsError:
        reject()
    placed = fit.dframe.notna().any(axis=1)
    assert np.isfinite(fit.objscores[placed].to_numpy()).all()
    assert fit.objscores[~placed].isna().all(axis=None)
    for field in ("catscores", "cat_centroids", "loadings", "low_rank"):
        assert all(np.isfinite(table.to_numpy()).all() for table in fit[field].values())
    assert quietly(fit.predict).cr_vec.between(0, 1).all()
    pd.testing.assert_frame_equal(data, before)
