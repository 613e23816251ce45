"""Unfolding, several sources, constraints, spheres and lines: right values, and bad input."""

import pickle
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist, pdist, squareform

import pyhomals as ph
from pyhomals import smacof
from pyhomals.r import session
from r_reference.proximities import CASES
from r_reference.proximities_data import TRADING, B, E, K, P, Z, blanked
from tests.support import allow_all_warnings, close, quietly, with_warnings

RNG = np.random.default_rng(0)
ROWS, COLUMNS = RNG.normal(size=(30, 2)), RNG.normal(size=(8, 2))
APART = cdist(ROWS, COLUMNS)
EXPORTS = """
Procrustes biplotmds bootmds confEllipse dissWeights driftVectors fitCircle gravity icExplore
idioscal indscal jackmds mds permtest prefscal randomstress sim2diss smacofConstraint
smacofIndDiff smacofRect smacofSphere smacofSym stress0 svm_mdsplot symdecomp torgerson transPrep
transform unfolding uniscale vmu
"""


def test_every_export_of_r_is_here():
    assert sorted(smacof.R_EXPORTS) == EXPORTS.split()
    assert all(callable(getattr(smacof, name)) for name in EXPORTS.split())


def test_live_the_exports_and_their_arguments_are_rs(require_r):
    import inspect

    require_r("smacof")
    session.use_package("smacof")
    assert sorted(session.value_of("getNamespaceExports", "smacof").values) == EXPORTS.split()
    for name in EXPORTS.split():
        formals = "function(name) names(formals(getExportedValue('smacof', name)))"
        theirs = [each.replace(".", "_") for each in session.value_of(formals, name).values]
        own = inspect.signature(getattr(smacof, name)).parameters.values()
        ours = [each.name.rstrip("_") for each in own if each.kind == each.POSITIONAL_OR_KEYWORD]
        assert ours == [each for each in theirs if each != "___"][: len(ours)]
        assert len(ours) >= len(theirs) - 6 * (name == "svm_mdsplot") - ("___" in theirs)


@pytest.mark.parametrize(
    "case", [each for each in CASES if each.published], ids=lambda each: each.name
)
@allow_all_warnings
def test_the_reference_fits(case):
    assert ((fit := case.fit()).niter, round(fit.stress, 10)) == case.published


@pytest.mark.parametrize(
    "case",
    {(each.function, each.source is B): each for each in CASES}.values(),
    ids=lambda each: each.name,
)
@allow_all_warnings
def test_every_result_prints_and_survives_a_pickle(case):
    fit = case.fit()
    copy = pickle.loads(pickle.dumps(fit))
    assert repr(copy) == repr(fit)
    assert [
        name for name in getattr(fit, "r_fields", "").split() if repr(copy[name]) != repr(fit[name])
    ] == []


@pytest.mark.parametrize(
    ("function", "data", "options", "text", "as_r", "right"),
    [
        (
            "unfolding",
            lambda: blanked(B(), 0, 0),
            {"type": "interval"},
            "freezes",
            0.30920,
            0.34366,
        ),
        ("unfolding", lambda: B() - 1, {"type": "ordinal"}, "freezes", 0.34309, 0.32687),
        (
            "unfolding",
            lambda: APART * np.arange(1, 31)[:, None],
            {"conditionality": "row"},
            "no factors",
            None,
            0,
        ),
        (
            "unfolding",
            lambda: APART,
            {"fixed": "column", "fixed_coord": COLUMNS},
            "raise the loss",
            None,
            0,
        ),
        (
            "smacofIndDiff",
            lambda: [K()],
            {"type": "mspline", "constraint": "identity"},
            "intercept",
            0.29726,
            0.24546,
        ),
        # R's value for breakfast with eps=1e-10, and its lowest in 25 random starts.
        ("unfolding", lambda: B() * 1e-7, {}, "nearly that small", None, 0.3081438),
        ("smacofSphere", E, {}, "counts the centre", 0.14209, 0.13223),
    ],
)
def test_a_defect_warns_and_exact_mends_it(function, data, options, text, as_r, right):
    with pytest.warns(ph.RCompatibilityWarning, match=text):
        stress = getattr(smacof, function)(data(), **options).stress
    assert stress > 0.1 if as_r is None else abs(stress - as_r) < 6e-6
    close(getattr(smacof, function)(data(), **options, exact=True).stress, right, 6e-6)


class TestUnfolding:
    def test_residuals(self):
        fit = smacof.unfolding(B())
        with pytest.warns(ph.RCompatibilityWarning, match="raw values"):
            close((fit.residuals() ** 2).sum().sum(), 41_813, 1)
        close((fit.residuals(exact=True) ** 2).sum().sum(), 66.32, 0.01)

    @pytest.mark.parametrize(
        ("step", "gaps", "is_open"), [(5, 1, True), (5, 0, False), (3, 1, False)]
    )
    def test_a_spline_that_too_few_levels_leave_open_at_a_gap_warns(self, step, gaps, is_open):
        ratings = np.ceil(B() / step).mask(gaps * np.eye(42, 15) > 0)
        caught = with_warnings(smacof.unfolding, ratings, type="mspline", itmax=5)[1]
        assert any("Rounding decides" in str(each) for each in caught) == is_open

    @pytest.mark.parametrize("options", [{"ndim": 1}, {"type": "mspline", "spline_intKnots": 0}])
    def test_what_crashes_r_is_a_fit(self, options):
        fit = smacof.unfolding(B(), **options)
        close(fit.confdist, cdist(fit.conf_row, fit.conf_col))
        assert 0.3 < fit.stress < 0.4

    @pytest.mark.parametrize("conditionality", ["matrix", "row"])
    def test_a_cell_without_weight_has_no_say(self, conditionality):
        weights, options = np.ones((42, 15)), {"type": "ordinal", "conditionality": conditionality}
        weights[0, 0], wild = 0, B().astype(float)
        wild.iloc[0, 0] = 99
        fit = smacof.unfolding(blanked(B(), 0, 0), **options, exact=True)
        close(
            smacof.unfolding(wild, weightmat=weights, **options, exact=True).conf_row, fit.conf_row
        )
        assert fit.stress < {"matrix": 0.33, "row": 0.3}[conditionality]

    @given(
        st.integers(0, 999),
        st.sampled_from(["ratio", "interval", "ordinal"]),
        st.sampled_from(["matrix", "row"]),
    )
    @allow_all_warnings
    def test_the_loss_falls_and_rows_keep_their_order(self, seed, kind, conditionality):
        values = (APART + np.random.default_rng(seed).random(APART.shape)).round(1) + 0.1
        fit = smacof.unfolding(values, type=kind, conditionality=conditionality, itmax=40)
        assert (np.diff(fit.history)[:-1] < 0).all()
        order = np.lexsort((fit.dhat.to_numpy(), values))
        assert (np.diff(np.take_along_axis(fit.dhat.to_numpy(), order, 1)) > -1e-12).all()

    @pytest.mark.parametrize(
        ("options", "error"), [({}, 0.005), ({"type": "ordinal", "conditionality": "row"}, 0.06)]
    )
    def test_project_puts_the_fitted_rows_back(self, options, error):
        fit = smacof.unfolding(B(), **options)
        assert (fit.project(B().iloc[:, ::-1]) - fit.conf_row).abs().mean(axis=None) < error

    def test_new_rows_land_where_they_belong(self):
        fit = smacof.unfolding(APART[:20], fixed="column", fixed_coord=COLUMNS, exact=True)
        close(fit.project(APART[20:]) * COLUMNS[0, 0] / fit.conf_col.iloc[0, 0], ROWS[20:], 1e-5)

    @pytest.mark.parametrize("seed", range(3))
    def test_row_factors_are_found_for_distances_without_error(self, seed):
        rows, columns = np.split(np.random.default_rng(seed).normal(size=(48, 2)), [40])
        assert (
            smacof.unfolding(cdist(rows, columns), conditionality="row", exact=True).stress < 1e-4
        )

    @pytest.mark.parametrize("options", [{"type": "mspline"}, {"circle": "column"}])
    def test_an_exact_fit_ignores_the_unit(self, options):
        first, second = (smacof.unfolding(B() * unit, **options, exact=True) for unit in (1, 0.01))
        close(first.conf_row, second.conf_row, 1e-6)

    @pytest.mark.parametrize("seed", range(3))
    def test_every_row_finds_its_place_among_fixed_columns(self, seed):
        random = np.random.default_rng(seed + 2)
        rows, columns = random.normal(size=(30, 2)), random.normal(size=(8, 2))
        values = cdist(rows, columns) * random.uniform(0.5, 3, (30, 1))
        held = {"fixed": "column", "fixed_coord": columns}
        assert smacof.unfolding(values, conditionality="row", **held, exact=True).stress < 1e-4

    def test_the_search_keeps_to_itmax(self):
        assert quietly(smacof.unfolding, B(), itmax=60, exact=True).niter <= 60

    def test_fixed_points_may_lie_far_from_the_origin(self):
        fit = smacof.unfolding(APART, fixed="column", fixed_coord=COLUMNS + 100, exact=True)
        close(fit.conf_row * (COLUMNS[0, 0] + 100) / fit.conf_col.iloc[0, 0], ROWS + 100, 1e-4)

    @pytest.mark.parametrize("kind", ["ratio", "interval"])
    def test_with_their_own_scales_new_rows_are_placed_about_as_well_as_fitted_ones(self, kind):
        random = np.random.default_rng(1)
        rows = random.normal(size=(240, 2))
        values = cdist(rows, COLUMNS) * random.lognormal(0, 0.1, (240, 8))
        values *= random.uniform(0.5, 2, (240, 1))
        fit = quietly(smacof.unfolding, values[:120], type=kind, conditionality="row", exact=True)
        placed = fit.project(values)
        assert (placed[:120] - fit.conf_row).abs().median(axis=None) < 0.005
        to_truth = np.linalg.lstsq(fit.conf_col.assign(one=1), COLUMNS, None)[0]
        errors = np.linalg.norm(placed.assign(one=1).to_numpy() @ to_truth - rows, axis=1)
        assert np.median(errors[120:]) < 1.25 * np.median(errors[:120])

    def test_new_rows_keep_to_the_circle(self):
        fit = smacof.unfolding(B(), circle="row", exact=True)
        close(fit.project(B()), fit.conf_row, 1e-3)

    def test_an_id_and_a_missing_code_are_findings(self, run, tmp_path):
        ratings = pd.DataFrame(np.digitize(-APART, -np.arange(6)[::-1] / 2) + 1).add_prefix("c")
        data = ratings.assign(id=np.random.default_rng(0).permutation(30) + 101)
        data.iloc[[3, 9], 2] = 99
        names = {"ph": ph, "data": data}
        for finding in quietly(smacof.unfolding, data).findings[:2]:
            exec(finding.remedy.python, names)
        close(names["data"].astype(float).fillna(0), ratings.mask(data.iloc[:, :8] == 99, 0))
        data.to_csv(path := tmp_path / "ratings.csv", index=False)
        errors = run(f"unfolding {path} --high-is-near")[2]
        assert ("--drop id" in errors, "--missing=99" in errors) == (True, True)
        assert not run(f"unfolding {path} --high-is-near --drop id --missing=99 --exact")[2]

    def test_ratings_may_be_negative_and_a_word_among_them_is_named(self, run, tmp_path):
        (B() - 8).astype(object).to_csv(path := tmp_path / "ratings.csv", index=False)
        expected = smacof.unfolding(16 - B()).stress
        assert f"{expected:.6f}" in run(f"unfolding {path} --high-is-near")[1]
        B().astype(object).replace({15: "no idea"}).to_csv(path, index=False)
        assert "It has 'no idea'" in run(f"unfolding {path}")[2]

    def test_degeneracy_is_a_finding(self):
        fit, warned = with_warnings(smacof.unfolding, B(), type="ordinal", omega=0)
        assert [each.kind for each in fit.findings] == ["degenerate"]
        assert "omega=2.0" in str(warned[-1])
        assert not smacof.unfolding(B(), type="ordinal", omega=2.0).findings

    def test_the_vector_model_in_one_dimension(self):
        centred = B().sub(B().mean(axis=1), axis=0)
        values = np.linalg.eigvalsh(centred.T @ centred)
        close(smacof.vmu(B(), 1).VAF, values[-1] / values.sum())


class TestSources:
    stretches = np.array([[1, 1], [2, 1], [1, 3], [3, 2]])
    tables = tuple(squareform(pdist(COLUMNS * own)) for own in stretches)

    def test_the_true_axes_and_weights_are_found(self):
        fit = smacof.indscal(list(self.tables), exact=True)
        assert fit.stress < 1e-5
        axes = np.abs(np.corrcoef(fit.gspace.T, COLUMNS.T)[:2, 2:])
        close(axes.max(axis=1), 1, 1e-6)
        weights = fit.dimension_weights().to_numpy()[:, axes.argmax(axis=0)]
        ratios = weights[:, 0] / weights[:, 1]
        close(ratios / ratios[0], self.stretches[:, 0] / self.stretches[:, 1], 1e-3)
        close((weights**2).mean(axis=0), 1)

    def test_every_form_of_the_sources_gives_one_fit(self):
        frames = [pd.DataFrame(own, *[list("abcdefgh")] * 2) for own in self.tables]
        named = dict(
            zip("wxyz", [frames[0], *(own.iloc[::-1, ::-1] for own in frames[1:])], strict=True)
        )
        forms = [frames, named, np.array(self.tables), np.dstack(self.tables)]
        first, *others = (quietly(smacof.idioscal, each, itmax=5) for each in forms)
        assert list(others[0].conf) == list(others[0].sps.index) == list("wxyz")
        for each in others:
            close(each.gspace, first.gspace)

    def test_one_dimension_and_the_residuals_of_all_sources(self):
        close(smacof.indscal(P(), 1).stress, 0.42569, 6e-6)
        fit = smacof.indscal(P())
        close(fit.resmat.fillna(0), sum(own**2 for own in fit.residuals()))

    def test_a_finding_names_its_source_and_its_remedy_works(self):
        delta = {"a": 1 - ph.datasets.load("ekman"), "b": ph.datasets.load("ekman")}
        (finding,) = quietly(smacof.indscal, delta).findings
        assert finding.text.startswith("Source 'b': The values look like similarities")
        assert not smacof.indscal(finding.remedy.apply(delta)[0]).findings
        exec(finding.remedy.python, {"ph": ph, "delta": delta})
        assert not smacof.indscal(delta).findings


class TestConstraints:
    def test_exact_transforms_the_variables_in_every_step(self):
        options = {"constraint_type": "ordinal", "constraint_ties": "secondary"}
        as_r, warned = with_warnings(smacof.smacofConstraint, K(), "linear", Z(), **options, seed=1)
        assert as_r.stress > 0.2994
        assert "once" in str(warned[0])
        fit = smacof.smacofConstraint(K(), "linear", Z(), **options, exact=True)
        assert fit.stress < 0.2994
        close(fit.external @ fit.C, fit.conf)
        for name, column in Z().items():
            assert (fit.external[name].groupby(column).mean().diff().dropna() > -1e-9).all()

    def test_a_function_does_what_the_built_in_does(self):
        def linear(x, v, z):
            return z @ np.linalg.solve(z.T @ v @ z, z.T @ v @ x)

        close(smacof.smacofConstraint(K(), linear, Z(), seed=1).stress, 0.2998826199)

    @pytest.mark.parametrize(
        "options", [{"external": ("simplex", 3)}, {"external": Z(), "constraint_type": "mspline"}]
    )
    def test_what_crashes_r_is_a_fit(self, options):
        fit = quietly(smacof.smacofConstraint, K(), **options, seed=1)
        close(fit.external @ fit.C, fit.conf)
        assert fit.history[-1] < fit.history[0]


def test_an_exact_circle_does_not_depend_on_the_order_of_the_objects():
    noise = np.exp(0.2 * np.random.default_rng(100).normal(size=36))
    table = squareform(pdist(np.random.default_rng(0).normal(size=(9, 2))) * noise)
    first, second = (
        smacof.smacofSphere(own, type="ordinal", algorithm="primal", exact=True).stress
        for own in (table, table[::-1, ::-1])
    )
    close(first, second, 1e-5)


def test_an_exact_sphere_finds_points_on_one():
    points = ROWS[:12] / np.linalg.norm(ROWS[:12], axis=1, keepdims=True)
    fit = smacof.smacofSphere(pdist(points[1:]), algorithm="primal", exact=True)
    placed = fit.project(cdist(points[:1], points[1:]))
    assert smacof.Procrustes(points, np.vstack([placed, fit.conf])).pairdist.max() < 1e-4
    close(
        np.ptp(
            np.linalg.norm(smacof.smacofSphere(K(), algorithm="primal", exact=True).conf, axis=1)
        ),
        0,
    )


@settings(max_examples=10)
@given(st.integers(0, 999), st.booleans())
@allow_all_warnings
def test_uniscale_is_the_best_of_all_orders(seed, weighted):
    rng = np.random.default_rng(seed)
    values, weights = rng.random(15), 1 + weighted * rng.random(15)
    targets, (first, second) = values / np.sqrt(np.mean(weights * values**2)), np.triu_indices(6, 1)
    design, roots = np.eye(6)[first] - np.eye(6)[second], np.sqrt(weights)
    signs = np.sign(np.array(list(permutations(range(6)))) @ design.T)
    places = np.linalg.lstsq(design * roots[:, None], (signs * targets * roots).T, rcond=None)[0]
    stresses = np.sqrt((weights * (targets - np.abs(design @ places).T) ** 2).mean(axis=1))
    fit = smacof.uniscale(values, weights)
    close(fit.stress, stresses.min())
    assert fit.npermscale == (signs == np.sign(design @ places).T).all(axis=1).sum()


def test_the_search_on_a_line_finds_what_uniscale_proves():
    table = TRADING().to_frame().iloc[:16, :16]
    close(smacof.mds(table, 1, exact=True).stress, smacof.uniscale(table).stress)


def test_transposing_reverses_every_exact_drift():
    table = ph.datasets.load("morse2").iloc[:12, :12]
    with pytest.warns(ph.RCompatibilityWarning, match="point down"):
        smacof.driftVectors(table)
    first, second = (
        (own := smacof.driftVectors(each, exact=True)).driftcoor - own.fitsym.conf
        for each in (table, table.T)
    )
    close(first, -second)
    # From the first object the second is nearer than back, so both drift towards the second.
    fit = smacof.driftVectors([[0, 2, 4], [4, 0, 5], [4, 5, 0]], exact=True)
    drift, along = (
        (fit.driftcoor - fit.fitsym.conf).to_numpy(),
        np.diff(fit.fitsym.conf[:2], axis=0)[0],
    )
    close(
        drift / (np.sqrt(3) / 2 / (24 / 9)),
        np.outer([1, 1, 0], along / np.linalg.norm(along)),
        1e-6,
    )


_FLAT_ROW = B().mul([0] + [1] * 41, axis=0) + 1


@pytest.mark.parametrize(
    ("function", "data", "options", "text"),
    [
        ("unfolding", _FLAT_ROW, {"conditionality": "row"}, "In 1 row .*one value throughout"),
        ("unfolding", -B(), {}, "0 or more.*'toast'"),
        ("unfolding", B().assign(toast=np.nan), {}, "columns 'toast' have no value"),
        ("unfolding", B(), {"fixed": "row"}, "each need the other"),
        ("unfolding", B(), {"weightmat": np.ones((42, 3))}, "shape"),
        ("unfolding", B(), {"ndim": 15}, "15 columns"),
        ("unfolding", np.broadcast_to(1.0, (10**8, 20)), {}, "project"),
        ("vmu", blanked(B(), 1, 1), {}, "must be finite"),
        ("indscal", [K(), E()], {}, "source 2 of delta has 14 objects"),
        (
            "indscal",
            {"a": K(), "b": K().to_frame().rename(index=str.upper, columns=str.upper)},
            {},
            "source 'b'.*disagree",
        ),
        ("indscal", [K(), K()], {"weightmat": [K()]}, "one for each source"),
        ("indscal", [], {}, "no sources"),
        ("smacofConstraint", K(), {}, "needs external"),
        ("smacofConstraint", K(), {"constraint": "diagonal", "external": Z()}, "has 3 variables"),
        ("smacofConstraint", K(), {"external": Z().assign(Degree=1)}, "constant in 'Degree'"),
        ("smacofConstraint", K(), {"constraint": lambda x, v, z: x[1:]}, "must return points"),
        ("smacofSphere", K(), {"ndim": 1}, "ndim of 2 or more"),
        ("uniscale", np.ones(210), {}, "21 objects.*takes 20"),
        ("uniscale", K(), {"weightmat": K()}, "10 with unequal weights"),
    ],
)
def test_bad_input_is_named(function, data, options, text):
    with pytest.raises(ph.PyhomalsError, match=text):
        getattr(smacof, function)(data, **options)


def test_exact_recovers_a_map_from_bent_variables():
    options = {"constraint_type": "ordinal", "exact": True}
    assert (
        smacof.smacofConstraint(
            pdist(COLUMNS @ [[1, 1], [0, 1]]), "linear", np.exp(2 * COLUMNS), **options
        ).stress
        < 1e-4
    )


def test_exact_idioscal_keeps_each_sources_distances():
    turns = np.random.default_rng(1).normal(size=(3, 3, 3))
    tables = [pdist(np.column_stack([COLUMNS, ROWS[:8, 0]]) @ own) for own in turns]
    fit = smacof.idioscal(tables, 3, exact=True)
    close(fit.cweights[0], fit.cweights[0].T)
    for table, points in zip(tables, fit.conf, strict=True):
        close(pdist(points), table / np.sqrt(np.mean(table**2)), 1e-4)


def test_the_weights_of_named_sources_go_by_name():
    tables, weights = {"a": K(), "b": K() ** 2}, {"b": 1 / K(), "a": K()}
    close(quietly(smacof.indscal, tables, weightmat=weights, itmax=2).weightmat["a"], K())
