"""The page that explains a fit, read back as its reader would."""

import re

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest

import pyhomals as ph
from benchmarks.tables import Survey
from pyhomals import gifi
from pyhomals.interpretation.measures import later_eigenvalues
from tests.drawing.drawn import artists, dots, render
from tests.report.pages import python_code, sections, table
from tests.support import allow_all_warnings, close

pytestmark = allow_all_warnings
ITEMS, GALO = Survey(200, 5)(), ph.datasets.load("galo")


def test_a_metric_fit_is_reported_as_the_pca_of_the_correlations(page_of):
    data = ITEMS.copy()
    data.attrs["questions"] = {"v2": "How <b>often</b>?"}
    fit = gifi.princals(data, levels="metric", exact=True)
    page = page_of(fit, rotate="varimax", bootstrap=20)
    assert sections(page) == [
        *["Findings", "Data", "Fit", "Dimensions", "Maps", "Variables and categories"],
        *["Rotation", "Bootstrap", "Scores", "Code"],
    ]
    values, vectors = (each[..., ::-1] for each in np.linalg.eigh(data.corr()))
    variance = table(page, "Variance accounted for")[:2]
    close(variance["eigenvalue"], values[:2], 6e-4)
    close(variance["Cronbach's alpha"], 5 / 4 * (1 - 1 / values[:2]), 6e-4)
    close(later_eigenvalues(fit.textbook()), values[2:])
    loadings = table(page, "Loadings").astype(float)
    close(loadings.abs(), np.abs(vectors * values**0.5)[:, :2], 6e-4)
    close(table(page, "Variance per variable")["total"], (vectors**2 * values)[:, :2].sum(1), 6e-4)
    close(table(page, "Contributions"), 100 * vectors[:, :2] ** 2, 0.06)
    first = table(page, "Quantifications")[:5]
    close(first["frequency"], data["v1"].value_counts().sort_index())
    close(
        first["quantification"],
        (np.arange(1, 6) - data["v1"].mean()) / data["v1"].std(ddof=0),
        6e-4,
    )
    ends = table(page, "Dimension 2").loc["high on"]
    assert ends["high end"].startswith(loadings["D2"].idxmax())
    assert ends["low end"].startswith(loadings["D2"].idxmin())
    assert table(page, "Data").loc["v2", "question"] == "How <b>often</b>?"
    assert "<b>" not in page
    exec(python_code(page), names := {"data": data})
    close(names["fit"].evals, fit.evals)
    close(table(page, "Loadings after varimax"), names["rotated"].loadings, 6e-4)
    close(table(page, "Eigenvalues")["upper"], names["intervals"].eigenvalues["upper"], 6e-4)


@pytest.mark.parametrize("options", [{}, {"rank": 1}, {"sets": [[1, 2], 3, 4, 5]}])
def test_rs_homals_is_reported_on_the_textbooks_scale(page_of, options):
    options = {**options, "active": {"School": False}, "eps": 1e-12}
    fit, exact = ph.homals(GALO, **options), ph.homals(GALO, **options, exact=True)
    page = page_of(fit)
    found = table(page, "Variance accounted for")["eigenvalue"][:2].astype(float)
    scores, expected = fit.objscores / fit.objscores.std(ddof=0), 0
    for names in fit.sets[:-1]:
        design = np.hstack([fit.low_rank[name].loc[GALO[name]] for name in names])
        expected += (design @ np.linalg.lstsq(design, scores, rcond=None)[0]).var(axis=0)
    close(found, expected, 6e-4)
    columns = table(page, "Data")
    assert columns.loc["School", "role"] == "inactive"
    assert re.findall(r">(\w: \d+)<", columns.loc["gender", "answers"]) == ["F: 635", "M: 655"]
    if not options.keys() & {"rank", "sets"}:
        points = table(page, "Quantifications")[:24]
        close(points["D1"].astype(float).abs(), pd.concat(exact.catscores)["D1"][:24].abs(), 1e-3)
        close(points["D1 %"], ph.contributions(exact)["D1"], 0.06)
        ends = table(page, "Dimension 1").loc["categories"]
        assert sorted(end.split(" (")[0] for end in ends) == ["advice: Man", "advice: Uni"]


def test_the_scree_of_an_mca_goes_on_past_the_fitted_dimensions():
    more = 4 * ph.homals(GALO.iloc[:, :4], 6, exact=True).eigenvalues[2:]
    close(later_eigenvalues(gifi.homals(GALO.iloc[:, :4]).textbook())[:4], more)


def test_other_models_lead_with_their_own_results(page_of):
    x, y, iris = ITEMS.iloc[:, 1:], ITEMS["v1"], ph.datasets.load("iris")
    page = page_of(gifi.morals(x, y, [], [], 1, 1, False, False, exact=True))
    assert sections(page)[:3] == ["Findings", "Results", "Data"]
    beta = np.linalg.solve(x.corr(), x.corrwith(y))
    assert f"R-squared: {beta @ x.corrwith(y):.3f}" in page
    close(
        table(page, "Coefficients")["importance %"],
        100 * beta * x.corrwith(y) / (beta @ x.corrwith(y)),
        0.06,
    )
    assert table(page, "Data")["role"].tolist() == ["predictor"] * 4 + ["response"]

    # The table of MASS::lda on iris.
    page = page_of(gifi.criminals(iris.iloc[:, :4], iris["Species"], xlevels="metric"))
    close(table(page, "Classification: 98.0% right"), [[50, 0, 0], [0, 48, 2], [0, 1, 49]])
    fit = ph.multilevel.homals(GALO[GALO["School"] < 5], "School")
    close(table(page := page_of(fit), "Eigenvalues")["eigenvalue"], fit.eigenvalues, 6e-4)
    assert sections(page)[1] == "Results"


def test_findings_and_other_warnings_come_first(page_of, run, tmp_path):
    data = ITEMS.mask(np.arange(200)[:, None] < [0, 20, 20, 20, 20])
    page = page_of(gifi.princals(data, itmax=8)).partition('id="data"')[0]
    assert 'missing="passive"' in page
    assert "reached itmax=8" in page
    data.assign(w=1, id=range(200)).to_csv(tmp_path / "a.csv", index=False)
    run(f"princals {tmp_path}/a.csv --exact --weights w --id id --report {tmp_path}/a.html")
    page = (tmp_path / "a.html").read_text()
    assert page.count("--gaps passive") == 1
    assert table(page, "Data")["role"][-2:].tolist() == ["weights", "identifier"]


def test_with_many_variables_the_plots_show_those_that_fit_best(page_of):
    page = page_of(gifi.princals(Survey(300, 100)()))
    assert "The 30 of 100 variables that fit best" in page
    assert "The 12 of 100 variables that fit best" in page
    assert len(table(page, "Quantifications")) == 500


def test_a_mistake_writes_nothing(tmp_path, run):
    fit = ph.homals(ITEMS)
    for name, options, message in [
        ("a.txt", {}, "ends in .html"),
        ("a.html", {"rotate": "oblimin"}, "rotate must be one of"),
        ("a.html", {"bootstrap": 1}, "bootstrap must be"),
        ("a.html", {"rotate": "varimax"}, "needs a fit with exact=True"),
    ]:
        with pytest.raises(ph.PyhomalsError, match=message):
            fit.report(tmp_path / name, **options)
    assert "need --report" in run("princals ABC --bootstrap 10")[2]
    assert not list(tmp_path.iterdir())


def test_a_table_of_thousands_of_rows_is_cut_short_on_the_console():
    fit = ph.homals(Survey(9000, 3, first_categories=3000)(), exact=True)
    text, more = fit.summary(), len(fit.catscores["v1"]) - 50
    assert text.count(f"... and {more:,} more rows") == 3
    assert text.count("\n") < 300


@pytest.mark.parametrize("missing", ["s", "m"])
def test_the_transformation_plot_shows_the_missing_answers(missing):
    data = ITEMS.mask(np.arange(200)[:, None] < [4, 0, 0, 0, 0])
    fit = gifi.princals(data, missing=missing)
    with_gaps, without = render(fit.plot("transplot", var_subset=[1, 2])).axes
    across, heights = dots(with_gaps, "missing").T
    close(np.sort(heights), np.unique(fit.transform["v1"][:4]))
    assert with_gaps.get_xticklabels()[-1].get_text() == "NA"
    assert (across == with_gaps.get_xticks()[-1]).all()
    assert not artists(without, "missing")


@pytest.mark.parametrize("function", [ph.homals, gifi.homals])
def test_a_joint_plot_names_the_variable_where_labels_repeat(function):
    data = pd.DataFrame(
        {"a": ITEMS["v1"] % 2, "b": ITEMS["v2"] % 2, "c": np.resize(["x", "y"], 200)}
    )
    (ax,) = function(data).plot(plot_type="jointplot").axes
    labels = {each.get_text() for each in artists(ax, "category names")}
    assert labels == {"a.0", "a.1", "b.0", "b.1", "x", "y"}


@pytest.mark.parametrize("setting", ["figure.constrained_layout.use", "figure.autolayout"])
def test_the_users_layout_engine_leaves_the_margins_alone(setting, tmp_path):
    fit = ph.homals(ITEMS)
    usual = fit.plot(plot_type="catplot")
    with mpl.rc_context({setting: True}):
        figure = fit.plot(plot_type="catplot")
        for _ in range(2):
            figure.savefig(tmp_path / "plot.png", dpi=20)
    for ours, theirs in zip(figure.axes, render(usual).axes, strict=True):
        close(ours.get_position().bounds, theirs.get_position().bounds)


@pytest.mark.parametrize("function", [gifi.princals, gifi.homals])
def test_with_passive_gaps_a_variables_share_is_that_in_the_rows_that_answered(function, page_of):
    data = ITEMS.astype(float)
    data.iloc[:60, 1:] = np.nan
    fit = function(data, missing="passive")
    shown = table(page_of(fit), "Variance per variable")["D1"].astype(float)
    for name, answers in data.items():
        scores = fit.objectscores["D1"][answers.notna()]
        single = function is gifi.princals
        values = fit.transform[name] if single else scores.groupby(answers).transform("mean")
        close(shown[name], scores.corr(values) ** 2, 6e-4)


def test_a_discriminants_tables_are_about_its_scores(page_of):
    iris = ph.datasets.load("iris")
    fit = gifi.criminals(iris.iloc[:, :4], iris["Species"], xlevels="metric")
    page = page_of(fit)
    shown = table(page, "Loadings")["D2"].astype(float)[:4]
    close(shown, iris.iloc[:, :4].corrwith(fit.scores["D2"]), 6e-4)
    between = fit.scores["D2"].groupby(iris["Species"]).transform("mean").var()
    share = table(page, "Variance per variable").loc["Species", "D2"]
    close(float(share), between / fit.scores["D2"].var(), 6e-4)


def test_quantifications_in_clusters_have_their_frequencies(page_of):
    shown = table(page_of(ph.multilevel.homals(GALO, "School")), "Quantifications")
    expected = GALO.groupby(["School", "gender"], observed=True).size()
    close(shown["frequency"][:20].astype(float), expected[:20])


def test_a_call_that_r_cannot_fit_is_not_offered(run, tmp_path, page_of):
    ITEMS.mask(np.eye(200, 5, dtype=bool)).to_csv(path := tmp_path / "items.csv", index=False)
    assert run(f"gifi {path} --level ordinal --gaps a --report {tmp_path}/a.html")[0] == 0
    assert "Gifi fails on ordinal categories" in (tmp_path / "a.html").read_text(encoding="utf-8")
