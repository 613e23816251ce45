"""The bootstrap and the permutation test."""

import pickle
from io import BytesIO

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pyhomals as ph
from benchmarks import inference as simulation
from pyhomals import gifi
from pyhomals.interpretation import resampling
from r_reference.case import with_gaps
from tests.support import allow_all_warnings, allow_findings, close, quietly, with_warnings

PUPILS, GAS = ph.datasets.load("galo").iloc[:, :4], ph.datasets.load("neumann")
GAPS, ITEMS = with_gaps(PUPILS, 5), simulation.respondents().iloc[:500, :4]
MODELS = {
    "gaps": lambda: ph.homals(GAPS, active={"SES": False}, exact=True),
    "sets": lambda: ph.homals(GAPS, sets=[[1, 2], [3, 4]], rank=1, exact=True),
    "weights": lambda: ph.homals(PUPILS, 1, exact=True, weights=np.linspace(0, 2, 1290)),
    "nominal princals": lambda: gifi.princals(GAPS, levels="nominal"),
    "passive princals": lambda: gifi.princals(GAPS, missing="passive", levels="nominal"),
    "ties": lambda: gifi.princals(PUPILS[["IQ", "SES", "gender"]][:300], 1, ties="p", degrees=-1),
    "splines": lambda: gifi.princals(GAS, knots=gifi.knotsGifi(GAS), degrees=2),
    "exact splines": lambda: gifi.princals(GAS, knots=gifi.knotsGifi(GAS), degrees=2, exact=True),
    "gifi.homals": lambda: gifi.homals(PUPILS, exact=True),
    "ties and copies": lambda: gifi.homals(ITEMS[:100], 1, "ordinal", ties="p", exact=True),
    "inactive": lambda: gifi.princals(ITEMS, active={1: False}, exact=True),
    "overals": lambda: gifi.overals(ITEMS, [1, 1, 2, 2], 1, copies=[1, 2, 1, 1]),
    "R's morals": lambda: gifi.morals(ITEMS.iloc[:, 1:], ITEMS[0], xdegrees=-1, ydegrees=-1),
    "canals": lambda: gifi.canals(
        ITEMS.iloc[:, :2], ITEMS.iloc[:, 2:], 1, xlevels="nominal", ylevels="ordinal"
    ),
    "criminals": lambda: gifi.criminals(ITEMS.iloc[:, 1:], ITEMS[0], 1, xlevels="ordinal"),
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


@pytest.mark.parametrize("model", ["homals", "princals", "morals"])
def test_the_regions_cover_the_population(model):
    """A shorter run of the simulation in the benchmarks."""
    shares = pd.DataFrame([simulation.covered(model, 99, seed) for seed in range(80)]).mean()
    assert shares.between(0.92, 0.99).all(), shares


def test_linear_coefficients_have_the_errors_of_plain_resampled_regressions():
    data, random = ph.datasets.load("epi_bfi").iloc[:, 5:9], np.random.default_rng(0)
    fit = gifi.morals(data.iloc[:, 1:], data.iloc[:, 0], [], [], 1, 1, False, False, exact=True)

    def standardised(rows):
        correlations = np.corrcoef(rows.T)
        beta = np.linalg.solve(correlations[1:, 1:], correlations[1:, 0])
        return [*beta, np.sqrt(beta @ correlations[1:, 0])]

    errors = np.std([standardised(random.choice(data, len(data))) for _ in range(2000)], axis=0)
    found = ph.bootstrap(fit, 600, seed=0)
    table = pd.concat([found.coefficients, found.correlations])
    close(table["estimate"], standardised(data.to_numpy()))
    close(table["se"] / errors, 1, 0.1)
    assert "Coefficients:" in repr(found)


@pytest.mark.parametrize(
    "name", ["overals", "canals", "criminals", "ties and copies", "gaps", "exact splines"]
)
def test_a_resample_is_the_fit_of_its_rows(name, monkeypatch):
    """Where every row is drawn once, that is the fit itself."""
    draws = resampling.with_replacement
    monkeypatch.setattr(
        resampling,
        "with_replacement",
        lambda *given: (own := draws(*given))._replace(draw=lambda: own.table),
    )
    found = quietly(ph.bootstrap, quietly(MODELS[name]), 2)
    for table in found.samples:
        close(
            found[table]["bias"],
            0,
            2e-3 * np.abs(found[table]["estimate"].to_numpy()).max(initial=1),
        )


def test_survey_weights_are_not_taken_for_people_in_silence():
    plain = ph.bootstrap(gifi.princals(ITEMS, 1, exact=True), 200, seed=0).eigenvalues["se"].iloc[0]
    weights = np.random.default_rng(0).integers(50, 151, 500)
    fit = gifi.princals(ITEMS, 1, exact=True, weights=weights)
    kish = np.sqrt(np.mean(weights**2)) / weights.mean()
    close(
        ph.bootstrap(fit, 200, seed=0, weights_are="sampling").eigenvalues["se"] / plain, kish, 0.15
    )
    counted = ph.bootstrap(fit, 200, seed=0, weights_are="counts").eigenvalues
    close(counted["se"] / plain, 0.1, 0.02)
    with pytest.warns(ph.DataWarning, match="500 rows were taken for.*10.* times too small"):
        close(ph.bootstrap(fit, 200, seed=0).eigenvalues, counted)
    with pytest.warns(ph.DataWarning, match="weights_are='sampling'"):
        ph.permutation_test(fit, 19, seed=0)


def test_eigenvalues_that_nearly_tie_get_a_warning():
    rng = np.random.default_rng(0)
    data = np.digitize(
        rng.standard_normal((400, 2)).repeat(3, axis=1) + rng.standard_normal((400, 6)), [-1, 0, 1]
    )
    with pytest.warns(ph.DataWarning, match="nearly tie at 'D1'"):
        ph.bootstrap(
            gifi.princals(np.vstack([data, data[:, ::-1]]), 1, "metric", exact=True), 50, seed=0
        )


@pytest.mark.parametrize(
    ("model", "design"),
    [
        ("homals", "a skipped block"),
        ("princals", "a skipped block"),
        ("homals", "weights that depend on an answer"),
    ],
)
def test_the_permutation_test_seldom_finds_a_dimension_in_noise(model, design):
    """At a rate of 5%, 7 alarms or more in 40 trials have the probability 0.003."""
    assert sum(simulation.alarmed(model, design, seed) for seed in range(40)) < 7


def test_the_permutation_test_of_a_linear_regression_is_the_f_test():
    rng = np.random.default_rng(1)
    x, y = rng.standard_normal((60, 3)), rng.standard_normal(60)
    fit = gifi.morals(x, y + 0.2 * x[:, 0], [], [], 1, 1, exact=True)
    expected = stats.f.sf(fit.smc / 3 / (1 - fit.smc) * 56, 3, 56)
    assert 0.02 < expected < 0.6
    close(ph.permutation_test(fit, 999, seed=0).table["p_value"], expected, 0.04)


@allow_findings
def test_a_dimension_behind_one_of_gaps_is_pointed_out():
    data = simulation.respondents()[:300].astype(float)
    data.iloc[:100, 2:] = np.nan
    found = ph.permutation_test(
        ph.homals(data, 3, exact=True, missing="category"), 39, seed=0, alpha=0.025
    )
    assert found.table["p_value"].iloc[1] == 0.025
    assert found.table["mean"].iloc[0] > 6


@allow_all_warnings
@pytest.mark.parametrize("name", MODELS)
def test_resamples_gather_round_the_fit(name):
    fit = MODELS[name]()
    found = pickle.loads(pickle.dumps(ph.bootstrap(fit, 25, seed=1)))
    close(found.eigenvalues["estimate"], ph.variance(fit)["eigenvalue"][:-1])
    for table in (found[name] for name in found.samples):
        assert (table["bias"].abs() <= 2 * table["se"] + 1e-6).all()
    assert found.loadings["se"].median() < 0.12
    assert len(found.categories) == 0 if "splines" in name else len(found.categories) > 10
    assert "25 resamples" in repr(found)


@allow_all_warnings
def test_a_seed_repeats_and_counts_stand_for_rows():
    table = PUPILS.groupby(list(PUPILS), observed=True, sort=False).size().reset_index(name="n")
    fits = (
        ph.homals(PUPILS, exact=True),
        ph.homals(table.iloc[:, :4], exact=True, weights=table["n"]),
    )
    first, second = (ph.bootstrap(fit, 20, seed=3).categories for fit in fits)
    close(first, second)
    assert not first.equals(ph.bootstrap(fits[0], 20, seed=4).categories)


@allow_all_warnings
def test_an_ellipse_holds_its_share_of_the_resamples():
    found = ph.bootstrap(ph.homals(PUPILS, 3, exact=True), 200, seed=0, level=0.8)
    x, y, major, minor, angle = found.ellipses("categories", (3, 1)).to_numpy().T
    points = found.samples["categories"][:, :, [2, 0]] @ [1, 1j]
    offsets = (points - x - 1j * y) * np.exp(-1j * np.radians(angle))
    close((np.hypot(offsets.real / major, offsets.imag / minor) <= 1).mean(axis=0), 0.8, 0.01)


@allow_findings
def test_resamples_in_which_a_variable_is_constant_are_drawn_again():
    data = PUPILS[:60].assign(rare=np.arange(60) < 2)
    found, caught = with_warnings(ph.bootstrap, ph.homals(data, exact=True), 50, seed=0)
    assert found.n == 50
    assert "were redrawn ('rare'" in str(caught[0])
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
    found = ph.permutation_test(fit, 1500, seed=0, weights_are="counts")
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
@allow_all_warnings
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
    found = ph.bootstrap(gifi.princals(GAS, 1, knots=gifi.knotsGifi(GAS), degrees=2), 20, seed=0)
    (ax,) = found.plot("transplot", 1, "density").axes
    (regions,) = (each for each in ax.collections if each.get_gid() == "intervals")
    own = found.transformations.loc["density"]
    close([path.vertices[:, 1] for path in regions.get_paths()], own[["lower", "upper"]])
    close([path.vertices[0, 0] for path in regions.get_paths()], own.index.astype(float))
    for plot_type, role in {
        "loadplot": "variables" if plot_dim == 2 else "arrows",
        "catplot": "categories",
        "objplot": "objects",
    }.items():
        assert drawn(rotation, plot_type, role)


def test_resamples_keep_their_sampling_weights():
    """Unweighted, the two items are unrelated."""
    table = pd.DataFrame({"a": list("xxyy") * 100, "b": list("pqpq") * 100})
    fit = ph.homals(table, 1, exact=True, weights=[4.5, 0.5, 0.5, 4.5] * 100)
    close(ph.bootstrap(fit, 50, seed=0).samples["eigenvalues"].mean(), 1.8, 0.02)


def test_an_inactive_variable_is_refitted_in_each_resample():
    """Its transformation is the standardised centroids, which vary as means of the scores do."""
    fit = gifi.princals(ITEMS, 1, "nominal", active={0: False}, exact=True)
    errors = ph.bootstrap(fit, 200, seed=0).transformations["se"][0]
    rough = (ITEMS[0].value_counts().sort_index() ** -0.5).to_numpy() / fit.loadings.iloc[0, 0]
    assert (errors / np.abs(rough)).between(0.45, 1.2).all()
