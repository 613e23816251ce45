"""Variance, the aids to MCA, rotations and the treatments of missing answers."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyhomals as ph
from pyhomals import gifi
from r_reference import link
from r_reference.case import with_gaps
from tests.support import allow_all_warnings, close, quietly, same_axes, same_fit

PUPILS = ph.datasets.load("galo").iloc[:, :4].astype("category")
SCALES, GAPS = ph.datasets.load("ABC").iloc[:, 5:], with_gaps(PUPILS, 5)
MCA = ph.homals(PUPILS, 3, exact=True)
PCA = gifi.princals(ph.datasets.load("epi_bfi"), 3, levels="metric", exact=True)


def test_variance_is_that_of_prcomp(require_r):
    require_r("stats")
    source = "function(x) list(values = prcomp(x, scale. = TRUE)$sdev^2)"
    values = link.call(source, PCA.data)["values"]
    table = ph.variance(PCA)
    close(table["eigenvalue"], [*values[:3], values[:3].sum()])
    close(table["cumulative"][:3], 100 * values.cumsum()[:3] / 13)


@pytest.mark.parametrize("fit", [MCA, gifi.princals(SCALES, exact=True)], ids=["MCA", "PCA"])
def test_alpha_is_cronbachs_of_the_quantified_items(fit):
    items = np.asarray(fit.scoremat)
    items = items[:, :, 0] if items.ndim == 3 else items
    count = items.shape[1]
    expected = count / (count - 1) * (1 - items.var(axis=0).sum() / items.sum(axis=1).var())
    close(ph.variance(fit)["alpha"]["D1"], expected)


@pytest.mark.parametrize("weighted", [False, True])
def test_contributions_and_squared_cosines_equal_factominer(weighted, require_r):
    require_r("FactoMineR")
    weights = np.random.default_rng(0).uniform(0.2, 3, len(PUPILS)) ** weighted
    r = link.call(
        """function(data, weights) {
          fit <- FactoMineR::MCA(data, ncp = 3, row.w = weights, quali.sup = 4, graph = FALSE)
          list(a = fit$var$contrib, b = fit$ind$contrib,
               c = rbind(fit$var$cos2, fit$quali.sup$cos2), d = fit$ind$cos2)
        }""",
        PUPILS,
        weights,
    )
    fit = ph.homals(PUPILS, 3, active={"SES": False}, exact=True, weights=weights)
    close(ph.contributions(fit), r["a"])
    close(ph.contributions(fit, "objects"), r["b"])
    close(ph.squared_cosines(fit), r["c"])
    close(ph.squared_cosines(fit, "objects"), r["d"])
    close(ph.contributions(fit, "variables"), 100 * fit.discrim[:3] / fit.discrim[:3].sum())
    close(ph.squared_cosines(fit, "variables"), fit.discrim.div([1, 8, 6, 5], axis=0))


def test_with_passive_gaps_they_are_those_of_the_indicator_matrix(require_r):
    require_r("FactoMineR")
    fit = ph.homals(GAPS, exact=True)
    r = link.call(
        """function(g) {
          fit <- FactoMineR::CA(g, ncp = 2, graph = FALSE)
          list(a = fit$col$contrib, b = fit$col$cos2, c = fit$row$cos2)
        }""",
        fit.ind_mat.fillna(0),
    )
    close(ph.contributions(fit), r["a"])
    close(ph.squared_cosines(fit), r["b"])
    close(ph.squared_cosines(fit, "objects"), r["c"])


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("function", ["homals", "gifi.homals"])
def test_mixed_data_equals_famd(function, weighted, require_r):
    require_r("FactoMineR")
    data = PUPILS.assign(IQ=PUPILS["IQ"].astype(float), order=np.arange(1290.0) % 97)
    weights = np.random.default_rng(0).uniform(0.2, 3, len(data)) ** weighted
    r = link.call(
        """function(data, weights) {
          fit <- FactoMineR::FAMD(data, ncp = 3, row.w = weights, graph = FALSE)
          c(ind = fit$ind, numbers = fit$quanti.var, categories = fit$quali.var,
            list(variables = fit$var$contrib[names(data), ]))
        }""",
        data,
        weights,
    )
    numbers, words, options = (
        ["IQ", "order"],
        ["gender", "advice", "SES"],
        {"exact": True, "weights": weights},
    )
    if function == "homals":
        fit = ph.homals(
            data, 3, dict.fromkeys(numbers, 1), dict.fromkeys(numbers, "numerical"), **options
        )
    else:
        fit = gifi.homals(
            data, 3, dict.fromkeys(numbers, "metric"), degrees=dict.fromkeys(numbers, 1), **options
        )
    same_axes(ph.principal_coordinates(fit), r["ind.coord"])
    close(ph.contributions(fit, "variables"), r["variables"])
    close(ph.contributions(fit).sum(), 100)
    for name, measure in {"contrib": ph.contributions, "cos2": ph.squared_cosines}.items():
        close(measure(fit, "objects"), r[f"ind.{name}"])
        close(measure(fit, "variables").loc[numbers], r[f"numbers.{name}"])
        close(measure(fit).loc[words], r[f"categories.{name}"])


def test_princals_has_the_aids_of_the_pca_of_its_transformations(require_r):
    require_r("FactoMineR")
    fit = quietly(gifi.princals, with_gaps(SCALES, 5), 3, missing="m", exact=True)
    source = "function(x) with(FactoMineR::PCA(x, ncp = 3, graph = FALSE), c(ind = ind, var = var))"
    r = link.call(source, fit.transform)
    same_axes(ph.principal_coordinates(fit), r["ind.coord"])
    for name, measure in {"contrib": ph.contributions, "cos2": ph.squared_cosines}.items():
        close(measure(fit, "objects"), r[f"ind.{name}"])
        close(measure(fit, "variables"), r[f"var.{name}"])
    close(ph.contributions(fit).groupby("variable", sort=False).sum(), r["var.contrib"])
    assert "NA" in ph.contributions(fit).index.get_level_values("category")
    assert ph.contributions(PCA).index[0][1] == "(all)"


def test_gifis_homals_has_the_aids_of_mca(require_r):
    require_r("FactoMineR")
    source = "function(x) with(FactoMineR::MCA(x, ncp = 2, graph = FALSE), c(ind = ind, var = var))"
    r, fit = link.call(source, GAPS), gifi.homals(GAPS, exact=True)
    same_axes(ph.principal_coordinates(fit), r["ind.coord"])
    for name, measure in {"contrib": ph.contributions, "cos2": ph.squared_cosines}.items():
        close(measure(fit, "objects"), r[f"ind.{name}"])
        close(np.sort(measure(fit), axis=0), np.sort(r[f"var.{name}"], axis=0))
    close(ph.inertia(fit), ph.inertia(ph.homals(GAPS, exact=True, missing="category")))


@allow_all_warnings
def test_with_passive_gaps_variance_is_accounted_for_in_the_answers_given():
    data = SCALES.astype(float)
    data.iloc[:80, 1:] = np.nan
    fit, explained = gifi.princals(data, 3, levels="metric", missing="passive"), np.zeros(3)
    for _, column in data.items():
        y = column.dropna()
        for count in (1, 2, 3):
            x = np.column_stack([np.ones(len(y)), fit.objectscores.loc[y.index].iloc[:, :count]])
            explained[count - 1] += 1 - np.linalg.lstsq(x, y, rcond=None)[1][0] / (
                len(y) * y.var(ddof=0)
            )
    table, same = ph.variance(fit), ph.homals(data, 3, 1, "numerical", exact=True)
    close(table["cumulative"][:3], 100 * explained / 6)
    close(table["alpha"]["total"], 6 / 5 * (1 - 1 / explained[-1]))
    close(ph.variance(same), table)
    assert f"{100 * explained[0] / 6:.4f}" in fit.summary()


def test_corrected_inertia_equals_ca(require_r):
    require_r("ca")
    r = link.call(
        """function(data) {
          fit <- ca::mjca(data, lambda = "adjusted")
          list(values = fit$sv^2, shares = fit$inertia.e)
        }""",
        PUPILS,
    )
    table = ph.inertia(MCA)
    close(table["inertia"], MCA.eigenvalues)
    close(table["corrected"], r["values"][:3])
    close(table["greenacre"], 100 * r["shares"][:3])
    close(table["benzecri"], 100 * r["values"][:3] / r["values"].sum())


@pytest.mark.parametrize(
    ("method", "options"),
    [("varimax", {}), ("varimax", {"normalize": False}), ("promax", {}), ("promax", {"m": 2})],
)
@pytest.mark.parametrize("fit", [PCA, quietly(gifi.princals, SCALES)], ids=["linear", "ordinal"])
def test_rotations_equal_rs(method, options, fit, require_r):
    require_r("stats")
    source = "function(f, x, more) lapply(do.call(f, c(list(as.matrix(x)), more)), unclass)"
    r = link.call(source, method, fit.loadings, options)
    rotation = getattr(ph, method)(fit, **options)
    close(rotation.loadings, r["loadings"])
    close(rotation.rotmat, r["rotmat"])


@pytest.mark.parametrize("method", [ph.varimax, ph.promax])
def test_a_rotation_keeps_the_fit_and_describes_its_scores(method):
    rotation, scores = method(PCA), method(PCA).objscores
    close(scores @ rotation.loadings.T, PCA.objectscores @ PCA.loadings.T)
    close(scores.corr(), rotation.correlations)
    close(rotation.structure, np.corrcoef(PCA.data.T, scores.T)[:13, 13:])
    close(rotation.variance.sum(), PCA.evals[:3].sum())
    close(rotation.project(PCA.data[:4]), scores[:4])
    assert f"after {method.__name__}" in repr(rotation)


@given(st.integers(0, 10**6))
def test_varimax_of_an_mca_spreads_its_correlation_ratios_most(seed):
    rotation = ph.varimax(MCA, normalize=False, eps=1e-14)
    turn = np.linalg.qr(np.random.default_rng(seed).standard_normal((3, 3)))[0]

    def ratios(scores):
        return np.array(
            [
                scores.groupby(column, observed=True).transform("mean").var(ddof=0)
                for _, column in PUPILS.items()
            ]
        )

    close(rotation.discrim, ratios(rotation.objscores))
    assert (
        ratios(MCA.objscores @ turn).var(axis=0).sum() <= rotation.discrim.var(ddof=0).sum() + 1e-9
    )


def test_missing_answers_as_a_category_or_dropped():
    filled = GAPS.astype(object).fillna("~").astype(str)
    same_fit(ph.homals(GAPS, exact=True, missing="category"), ph.homals(filled, exact=True))
    same_fit(*(ph.homals(each, exact=True, missing="drop") for each in (GAPS, GAPS.dropna())))
    options = {"levels": "nominal", "exact": True, "eps": 1e-12}
    for treatment, data in {"category": filled, "drop": GAPS.dropna()}.items():
        ours = gifi.princals(GAPS, missing=treatment, **options)
        same_axes(ours.objectscores, gifi.princals(data, **options).objectscores, 1e-4)


@allow_all_warnings
def test_passive_princals_minimises_the_loss_over_the_answers_given():
    data = with_gaps(SCALES.astype(float), 5)
    fit = gifi.princals(data, levels="metric", missing="passive")
    seen = data.notna().to_numpy()
    standard = ((data - data.mean()) / data.std(ddof=0)).fillna(0).to_numpy()
    scaled = standard / np.sqrt(seen.sum(axis=0)) / np.sqrt(seen.sum(axis=1))[:, None]
    close(ph.variance(fit)["eigenvalue"][:2], 6 * np.linalg.svd(scaled)[1][:2] ** 2)
    complete = [
        gifi.princals(SCALES, levels="metric", missing=each, exact=True)
        for each in ("passive", "s")
    ]
    same_axes(*(each.loadings for each in complete))
    assert fit.summary()


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: ph.variance(quietly(ph.homals, PUPILS)), "exact=True"),
        (lambda: ph.varimax(pd.DataFrame()), "got a DataFrame"),
        (lambda: ph.inertia(PCA), "is for MCA"),
        (lambda: ph.inertia(ph.homals(GAPS, exact=True)), "missing='category'"),
        (lambda: ph.squared_cosines(ph.homals(GAPS, rank=1, exact=True)), "complete answers"),
        (
            lambda: ph.contributions(gifi.overals(PUPILS, [1, 1, 2, 2], levels="nominal")),
            "which variance, boot",
        ),
        (lambda: ph.varimax(gifi.morals(SCALES.iloc[:, 0], SCALES.iloc[:, 1], [], [])), "sets"),
        (
            lambda: ph.variance(ph.multilevel.homals(PUPILS, "gender")),
            "pyhomals.gifi.*MultilevelResult",
        ),
        (lambda: ph.bootstrap(MCA, weights_are="survey"), "weights_are must be one of"),
        (
            lambda: ph.bootstrap(
                ph.homals(PUPILS, exact=True, weights=np.full(1290, 0.5)), weights_are="counts"
            ),
            "whole",
        ),
        (lambda: ph.contributions(MCA, "rows"), "of must be one of"),
        (lambda: ph.promax(ph.homals(PUPILS, sets=[[1, 2], [3, 4]], exact=True)), "sets"),
        (lambda: ph.promax(MCA, m=0.5), "m must be from 1"),
        (lambda: ph.homals(GAPS, level="ordinal", missing="category"), "on their scale"),
        (lambda: gifi.princals(GAPS, missing="passive", degrees=2), "does not go with degrees"),
        (lambda: ph.permutation_test(MCA, 10), "Raise n"),
        (lambda: ph.bootstrap(MCA, n=10**7), "n must be"),
        (lambda: ph.bootstrap(MCA, level=95), "between 0 and 1"),
        (lambda: quietly(ph.bootstrap, MCA, 5).ellipses(plot_dim=(1, 4)), "plot_dim"),
    ],
)
def test_mistakes_name_their_cause(attempt, message):
    with pytest.raises(ph.PyhomalsError, match=message):
        attempt()
