"""The estimator, the command and the bridge."""

import html
import re

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist
from sklearn.utils.estimator_checks import check_estimator

import pyhomals as ph
from pyhomals import smacof
from pyhomals.estimators import MDS
from pyhomals.r import session
from r_reference.proximities import CASES
from r_reference.proximities_data import B, K, P
from tests.support import allow_all_warnings, close, quietly

FLAT = np.random.default_rng(0).normal(size=(30, 2)) @ [[1, 0, 2], [0, 1, 1]]


@allow_all_warnings
def test_the_estimator_passes_scikit_learns_checks():
    results = check_estimator(MDS(), on_skip=None, on_fail=None)
    assert [each["check_name"] for each in results if each["status"] == "failed"] == []


@pytest.mark.parametrize("metric", ["euclidean", "precomputed"])
def test_the_estimator_places_new_rows_at_their_distances(metric):
    known, new = (
        cdist(own, FLAT[:20]) if metric != "euclidean" else own for own in np.split(FLAT, [20])
    )
    model = MDS(metric=metric)
    close(pdist(np.vstack([model.fit_transform(known), model.transform(new)])), pdist(FLAT), 1e-4)


def test_the_estimator_leaves_out_pairs_without_weight_or_value():
    wrong, weights = cdist(FLAT, FLAT), np.ones((30, 30))
    wrong[[0, 1], [1, 0]], weights[[0, 1], [1, 0]] = 99, 0
    wrong[[2, 3], [3, 2]] = np.nan
    close(
        pdist(MDS(metric="precomputed").fit_transform(wrong, weightmat=weights)), pdist(FLAT), 1e-4
    )


def test_the_estimator_says_which_rows_it_put_at_the_origin(monkeypatch):
    model, new = MDS().fit(FLAT), pd.DataFrame(FLAT[:3], list("abc"))
    new.loc["c"] = np.nan
    monkeypatch.setattr("pyhomals.estimators.scaling._CELLS_AT_A_TIME", 1)
    with pytest.warns(ph.DataWarning, match=r"1 row \('c'\).*The coordinates are 0\.") as warned:
        close(model.transform(new), [*model.embedding_[:2], [0, 0]], 1e-4)
    assert len(warned) == 1


def code_in(page, language):
    return html.unescape(re.search(f"In {language}</h3><pre>(.*?)</pre>", page, re.DOTALL)[1])


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("ekman --similarities 1 --type ordinal", lambda: 0.0232845325),
        (
            "{file} --drop Aunt --symmetric --ndim 3",
            lambda: smacof.mds(K().to_frame().iloc[1:, 1:], 3).stress,
        ),
        (
            "iris --drop Species --distance manhattan --standardise",
            lambda: (
                smacof.mds(
                    pdist(standardised(ph.datasets.load("iris").iloc[:, :4]), "cityblock")
                ).stress
            ),
        ),
    ],
)
def test_the_command_reports_and_its_code_repeats_the_fit(line, expected, run, tmp_path):
    K().to_frame().where(np.tri(15, k=-1, dtype=bool)).to_csv(file := tmp_path / "kin.csv")
    page = tmp_path / "fit.html"
    assert run(f"mds {line.format(file=file)} --out {tmp_path} --report {page}")[::2] == (0, "")
    exec(code_in(page.read_text(), "Python"), scope := {})
    close(scope["fit"].stress, expected())
    close(pd.read_csv(tmp_path / "scores.csv", index_col=0), scope["fit"].conf)
    assert 'alt="Shepard"' in page.read_text()


def standardised(table):
    return (table - table.mean()) / table.std()


@pytest.mark.parametrize(
    ("line", "text"),
    [
        ("mds galo", "name a distance with --distance"),
        ("mds iris --distance euclidean", "'Species' does not hold numbers"),
        ("mds ekman --id 434", "--id is for a table of cases"),
        ("mds ekman --similarities 0.5", "pass --similarities"),
        ("homals helm", "several tables"),
    ],
)
def test_the_command_names_a_mistake(line, text, run):
    status, _, errors = run(line)
    assert (status, text in errors) == (1, True)


def test_the_command_words_a_finding_in_flags(run):
    assert run("mds ekman")[2].endswith("--similarities reverse\n")
    assert run("mds ekman --similarities reverse")[2] == ""


@pytest.fixture
def in_r(require_r):
    require_r("smacof")


@allow_all_warnings
@pytest.mark.parametrize(
    "case", {each.function: each for each in CASES}.values(), ids=lambda each: each.name
)
def test_live_each_function_crosses_the_bridge(case, in_r):
    fit, prepared = case.fit(), case.original.prepare(case)
    theirs = getattr(ph.r.smacof, case.function)(*prepared.args, **prepared.keywords)
    assert type(theirs) is type(fit)
    if not hasattr(fit, "r_fields"):
        return close(np.abs(theirs), np.abs(fit))
    ph.r.assert_parity(fit)
    ph.r.assert_parity(fit, theirs)
    ph.r.assert_parity(fit, obj := ph.r.to_r(fit))
    if fit.r_class and getattr(fit, "ndim", 2) > 1:
        drawn = "function(x) { pdf(NULL); on.exit(dev.off()); print(x); plot(x); TRUE }"
        assert session.value_of(drawn, obj).item()


def test_live_a_fit_from_r_can_be_checked_and_resampled(in_r):
    made = "function(d) smacof::mds(d, type = 'ordinal', ties = 'secondary', weightmat = 1 / d)"
    fit = ph.r.from_r(session.for_users(session.call(made, ph.r.to_r(K()))))
    own = smacof.mds(K(), type="ordinal", ties="secondary", weightmat=1 / K())
    ph.r.assert_parity(own, fit)
    close(*(smacof.permtest(each, nrep=2, seed=1, exact=True).stressvec for each in (fit, own)))
    assert "differs" in set(ph.r.compare(smacof.mds(K()), fit)["verdict"])
    with pytest.raises(ph.PyhomalsError, match="cannot be reproduced"):
        ph.r.compare(quietly(smacof.jackmds, own))


def test_live_the_parity_command_and_the_reports_r(in_r, run, tmp_path):
    assert "the same in every field" in run("parity wish --method mds --similarities 7")[1]
    run(f"mds wish --similarities 7 --type interval --report {tmp_path / 'fit.html'}")
    source = code_in((tmp_path / "fit.html").read_text(), "R")
    found = session.value_of(f"function() {{ {source}; fit$stress }}").item()
    close(found, smacof.mds(7 - ph.datasets.load("wish"), type="interval").stress)


def test_unfolding_takes_ratings(run, tmp_path):
    (16 - B()).rename_axis("who").to_csv(file := tmp_path / "ratings.csv")
    line = (
        f"unfolding {file} --id who --high-is-near --out {tmp_path} --report {tmp_path / 'a.html'}"
    )
    assert "0.308625" in run(line)[1]
    close(
        pd.read_csv(tmp_path / "columns.csv", index_col=0)[["D1", "D2"]],
        smacof.unfolding(B()).conf_col,
    )
    exec(code_in((tmp_path / "a.html").read_text(), "Python"), scope := {})
    close(scope["fit"].stress, 0.3086254284)


def test_indscal_takes_files_or_a_dataset(run, tmp_path):
    for name, table in zip("ab", P(), strict=True):
        table.to_csv(tmp_path / f"{name}.csv")
    for sources in (f"{tmp_path}/a.csv {tmp_path}/b.csv", "perception"):
        assert run(f"indscal {sources} --out {tmp_path} --report {tmp_path / 'a.html'}")[::2] == (
            0,
            "",
        )
        exec(code_in((tmp_path / "a.html").read_text(), "Python"), scope := {})
        close(scope["fit"].stress, 0.1663043528)
        close(pd.read_csv(tmp_path / "sources.csv")["stress %"].sum(), 100)
    assert "two or more files" in run(f"indscal {tmp_path}/a.csv")[2]


@pytest.mark.parametrize(
    "line", ["breakfast --method unfolding --type ordinal", "helm --method indscal"]
)
def test_live_parity_of_the_other_commands(line, in_r, run):
    assert "the same in every field" in run(f"parity {line}")[1]


def test_sources_may_be_sheets_or_follow_the_options(run, tmp_path):
    tables = dict(zip("ab", ph.datasets.load("perception"), strict=True))
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for name, table in tables.items():
            table.to_excel(book, sheet_name=name)
            table.to_csv(tmp_path / f"{name}.csv")
    by_sheets = run(f"indscal {tmp_path}/book.xlsx --summary")
    assert by_sheets == run(f"indscal {tmp_path}/a.csv --summary {tmp_path}/b.csv")
    assert "0.166" in by_sheets[1]


def test_a_table_of_cases_is_checked_for_an_id_and_a_missing_code(run, tmp_path):
    cases = ph.datasets.load("iris").iloc[::5, :4].assign(id=range(1001, 1031))
    cases.iloc[3, 0] = -999
    cases.to_csv(path := tmp_path / "cases.csv", index=False)
    errors = run(line := f"mds {path} --distance euclidean")[2]
    assert "--drop id" in errors
    assert "--missing Sepal.Length=-999" in errors
    assert not run(f"{line} --drop id --missing Sepal.Length=-999")[2]
