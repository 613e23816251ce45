"""The bootstrap and the permutation test."""

import pickle
from io import BytesIO

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pyhomals as ph
from benchmarks import resampling as simulation
from pyhomals import gifi
from r_reference.case import with_gaps
from tests.support import allow_all_warnings, close

PUPILS, GAS = ph.datasets.load("galo").iloc[:, :4], ph.datasets.load("neumann")
GAPS = with_gaps(PUPILS, 5)
MODELS = {
    "gaps": lambda: ph.homals(GAPS, active={"SES": False}, exact=True),
    "sets": lambda: ph.homals(GAPS, sets=[[1, 2], [3, 4]], rank=1, exact=True),
    "weights": lambda: ph.homals(PUPILS, 1, exact=True, weights=np.linspace(0, 2, 1290)),
    "nominal princals": lambda: gifi.princals(GAPS, levels="nominal"),
    "passive princals": lambda: gifi.princals(GAPS, missing="passive", levels="nominal"),
    "ties": lambda: gifi.princals(PUPILS[["IQ", "SES", "gender"]][:300], 1, ties="p", degrees=-1),
    "splines": lambda: gifi.princals(GAS, knots=gifi.knotsGifi(GAS), degrees=2),
    "gifi.homals": lambda: gifi.homals(PUPILS, exact=True),
}


def test_the_error_of_an_eigenvalue_is_that_of_normal_theory():
    """With two variables it is 1 + r, and r has the standard error (1 - r²) / √n."""
    rows = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 3000).round(1)
    fit = gifi.princals(rows, 1, levels="metric", exact=True)
    found = ph.bootstrap(fit, 300, seed=0).eigenvalues.iloc[0]
    r = np.corrcoef(rows.T)[0, 1]
    error = (1 - r**2) / 3000**0.5
    close(found["estimate"], 1 + r)
    close(found["se"], error, 0.12 * error)
    close(found[["lower", "upper"]], 1 + r + 1.96 * error * np.array([-1, 1]), 0.5 * error)


def test_the_regions_cover_the_population():
    """A short run of the simulation in the benchmarks, judged by its own standard errors."""
    shares = pd.DataFrame([simulation.covered("homals", 100, seed) for seed in range(25)])
    assert (shares.mean() + 2 * shares.sem() > 0.85).all()
    assert (shares.mean() - 2 * shares.sem() < 0.97).all()


@allow_all_warnings
@pytest.mark.parametrize("name", MODELS)
def test_resamples_gather_round_the_fit(name):
    fit = MODELS[name]()
    found = pickle.loads(pickle.dumps(ph.bootstrap(fit, 25, seed=1)))
    close(found.eigenvalues["estimate"], ph.variance(fit)["eigenvalue"][:-1])
    for table in (found.loadings, found.categories, found.eigenvalues):
        assert (table["bias"].abs() <= 2 * table["se"] + 1e-6).all()
    assert found.loadings["se"].median() < 0.12
    assert len(found.categories) == 0 if name == "splines" else len(found.categories) > 10
    assert "25 resamples" in repr(found)


def test_a_seed_repeats_and_counts_stand_for_rows():
    table = PUPILS.groupby(list(PUPILS), observed=True, sort=False).size().reset_index(name="n")
    fits = (
        ph.homals(PUPILS, exact=True),
        ph.homals(table.iloc[:, :4], exact=True, weights=table["n"]),
    )
    first, second = (ph.bootstrap(fit, 20, seed=3).categories for fit in fits)
    close(first, second)
    assert not first.equals(ph.bootstrap(fits[0], 20, seed=4).categories)


def test_an_ellipse_holds_its_share_of_the_resamples():
    found = ph.bootstrap(ph.homals(PUPILS, 3, exact=True), 200, seed=0, level=0.8)
    x, y, major, minor, angle = found.ellipses("categories", (3, 1)).to_numpy().T
    points = found.samples["categories"][:, :, [2, 0]] @ [1, 1j]
    offsets = (points - x - 1j * y) * np.exp(-1j * np.radians(angle))
    close((np.hypot(offsets.real / major, offsets.imag / minor) <= 1).mean(axis=0), 0.8, 0.01)


def test_resamples_in_which_a_variable_is_constant_are_drawn_again():
    data = PUPILS[:60].assign(rare=np.arange(60) < 2)
    with pytest.warns(ph.DataWarning, match="were redrawn.*'rare'"):
        assert ph.bootstrap(ph.homals(data, exact=True), 50, seed=0).n == 50
    with pytest.raises(ph.PyhomalsError, match="Most resamples cannot be fitted"):
        ph.bootstrap(ph.homals(np.eye(30)[:, :12], exact=True), seed=0)


@allow_all_warnings
@pytest.mark.parametrize("function", [ph.homals, gifi.princals])
def test_a_rare_inactive_answer_changes_no_resample(function):
    data = PUPILS.drop_duplicates()[::3]
    wider = data.assign(rare=np.arange(len(data)) == 3)
    fits = function(data, exact=True), function(wider, active={"rare": False}, exact=True)
    plain, found = (ph.bootstrap(fit, 12, seed=0) for fit in fits)
    close(found.eigenvalues, plain.eigenvalues)
    assert 0 < np.isnan(found.samples["loadings"][:, -1, 0]).sum() < 12


def test_the_permutation_test_of_a_two_by_two_table_is_fishers():
    table = pd.DataFrame({"a": list("xxyy"), "b": list("pqpq"), "n": [13, 7, 7, 13]})
    fit = ph.homals(table[["a", "b"]], 1, exact=True, weights=table["n"])
    found = ph.permutation_test(fit, 1500, seed=0)
    close(found.table["p_value"], stats.fisher_exact([[13, 7], [7, 13]])[1], 0.025)


@pytest.mark.parametrize("factors", [0, 1, 2])
def test_the_permutation_test_finds_the_planted_dimensions(factors):
    rng = np.random.default_rng(factors)
    common = rng.standard_normal((300, 2)).repeat(4, axis=1) * (np.arange(8) < 4 * factors)
    data = np.digitize(common + rng.standard_normal((300, 8)), [-1, 0, 1])
    found = ph.permutation_test(gifi.princals(data, 3, exact=True, eps=1e-4), 39, seed=0)
    assert found.ndim == factors
    assert f"permutations: {factors}." in repr(found)


@pytest.mark.parametrize("plot_dim", [(2, 1), 2])
def test_plots_draw_the_tables(plot_dim):
    fit = ph.homals(PUPILS.rename(columns={"IQ": "$IQ$"}), exact=True)
    found, rotation = ph.bootstrap(fit, 20, seed=0), ph.promax(fit)

    def drawn(result, plot_type, role):
        (ax,) = ph.plot(result, plot_type, plot_dim, ["SES", "$IQ$"]).axes
        ax.figure.savefig(BytesIO())
        return [each for each in ax.collections if each.get_gid() == role]

    for plot_type, table in {"loadplot": found.loadings, "catplot": found.categories}.items():
        own = table.xs("D2", level="dimension").loc[["SES", "$IQ$"]]
        (regions,) = drawn(found, plot_type, "intervals" if plot_dim == 2 else "ellipses")
        ends = np.array(
            [[f(path.vertices[:, 0]) for f in (min, max)] for path in regions.get_paths()]
        )
        close(
            ends if plot_dim == 2 else ends.mean(axis=1),
            own[["lower", "upper"] if plot_dim == 2 else "estimate"],
            1e-3,
        )
    assert drawn(found, "screeplot", "intervals")
    for plot_type, role in {
        "loadplot": "variables" if plot_dim == 2 else "arrows",
        "catplot": "categories",
        "objplot": "objects",
    }.items():
        assert drawn(rotation, plot_type, role)
