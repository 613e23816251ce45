"""What a page says, checked against the fit and the data."""

import re
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

import pyhomals as ph
from pyhomals import gifi, smacof
from pyhomals.report import markup
from tests.report.pages import python_code, table
from tests.support import allow_all_warnings, close

pytestmark = allow_all_warnings
GALO = ph.datasets.load("galo").iloc[:, :4]
KINSHIP = ph.datasets.load("kinshipdelta")


def listed(cell):
    """The names and the numbers of the lines of a cell, such as "IQ: 9 (4.2%)"."""
    return {name: float(number) for name, number in re.findall(r"([^<>]+) \((-?[\d.]+)%?\)", cell)}


@pytest.mark.parametrize("function", [ph.homals, gifi.homals, gifi.princals])
def test_a_category_stands_at_the_end_where_its_objects_lie(function, page_of):
    fit = function(GALO, exact=True)
    page, scores = page_of(fit), fit.object_points()
    for number, dimension in enumerate(scores, start=1):
        ends = table(page, f"Dimension {number}").loc["categories"]
        for end, sign in {"low end": -1, "high end": 1}.items():
            shown = listed(ends[end])
            assert list(shown.values()) == sorted(shown.values(), reverse=True) != []
            for text in shown:
                name, label = text.split(": ")
                assert sign * scores[dimension][GALO[name].astype(str) == label].mean() > 0


def test_a_variable_stands_at_the_end_where_its_answers_are_high(page_of):
    data = ph.datasets.load("epi_bfi")
    fit = gifi.princals(data, levels="metric", exact=True)
    page = page_of(fit)
    for number, (_, scores) in enumerate(fit.objectscores.items(), start=1):
        correlations = data.corrwith(scores)
        ends = table(page, f"Dimension {number}").loc["high on"].fillna("")
        for end, sign in {"low end": -1, "high end": 1}.items():
            expected = (sign * correlations)[sign * correlations >= 0.3].nlargest(8)
            assert list(listed(ends[end])) == expected.index.tolist()
            close(list(listed(ends[end]).values()), sign * expected, 0.006)
        best = (correlations**2).nlargest(5)
        names = ", ".join(f"{name} ({share:.0%})" for name, share in best.items())
        assert f'Dimension {number}</h3><p class="note">It accounts for most in {names}.' in page


def test_each_percentage_of_inertia_is_under_its_own_name(page_of):
    indicators, count = pd.get_dummies(GALO.astype(str)).astype(float), GALO.shape[1]
    centred = (indicators - indicators.mean()) / np.sqrt(indicators.sum() * count)
    values = np.linalg.svd(centred, compute_uv=False) ** 2
    adjusted = (count / (count - 1) * (values - 1 / count).clip(0)) ** 2
    # Greenacre's total is the mean inertia of the cross-tables of two different variables.
    between = count / (count - 1) * ((values**2).sum() - (indicators.shape[1] - count) / count**2)
    shown = table(page_of(ph.homals(GALO, exact=True)), "Inertia")[:2]
    close(shown["inertia %"], 100 * values[:2] / values.sum(), 0.06)
    close(shown["Benzécri %"], 100 * adjusted[:2] / adjusted.sum(), 0.06)
    close(shown["Greenacre %"], 100 * adjusted[:2] / between, 0.06)


def test_the_variables_that_are_said_to_fit_best_do(page_of, monkeypatch):
    random = np.random.default_rng(0)
    traits = random.normal(size=(400, 2))
    noise = random.normal(size=(400, 24))
    # Twelve variables measure one of the two traits, and the other twelve nothing.
    good = [0, 1, 4, 5, 7, 10, 13, 14, 17, 18, 20, 23]
    noise[:, good] += (traits * [3, 1.5])[:, [0] * 6 + [1] * 6]
    fit = gifi.princals(pd.DataFrame(noise).add_prefix("v"), levels="metric", exact=True)
    drawn = {}
    monkeypatch.setattr(
        type(fit), "plot", lambda _, plot_type, **more: drawn.update({plot_type: more})
    )
    assert "The 12 of 24 variables that fit best" in page_of(fit)
    assert drawn["transplot"]["var_subset"] == [place + 1 for place in good]


def test_the_page_of_a_map_has_its_stress_and_each_objects_share(page_of):
    fit = smacof.mds(KINSHIP, exact=True)
    apart = np.linalg.norm(fit.conf.to_numpy()[:, None] - fit.conf.to_numpy(), axis=2)
    disparities = KINSHIP * np.sqrt(15 * 14 / (KINSHIP**2).sum().sum())
    squares = ((disparities - apart) ** 2).sum()
    page = page_of(fit)
    assert f"Stress-1: {np.sqrt(squares.sum() / (15 * 14)):.3f}" in page
    close(table(page, "Scores"), fit.conf, 6e-4)
    close(fit.tables()["stress"]["stress %"], 100 * squares / squares.sum())


class Tags(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data)


def marked(text):
    return f"<q>{text}&lt;"


def marked_answers():
    """With gaps, an outlying category and a long list of them, which each have their own texts."""
    data = GALO[:300].astype(str).map(marked).rename(columns=marked).rename(index=marked)
    data[marked("many")] = [marked(number % 20) for number in range(300)]
    data.iloc[:9, 1] = None
    data.iloc[-1] = marked("rare")
    data.attrs["questions"] = dict.fromkeys(data, marked("question"))
    return data


def marked_numbers():
    return ph.datasets.load("iris").iloc[:, :4].rename(columns=marked).rename(index=marked)


def marked_pairs():
    return KINSHIP.rename(index=marked, columns=marked)


SPECIES = ph.datasets.load("iris")["Species"].astype(str).map(marked).to_numpy()
FITS = {
    "homals": lambda: ph.homals(marked_answers(), exact=True),
    "gifi.homals": lambda: gifi.homals(marked_answers(), exact=True),
    "princals": lambda: gifi.princals(marked_numbers(), levels="metric"),
    "overals": lambda: gifi.overals(marked_numbers(), [1, 1, 2, 2], levels="metric"),
    "morals": lambda: gifi.morals(marked_numbers().iloc[:, 1:], marked_numbers().iloc[:, 0]),
    "criminals": lambda: gifi.criminals(marked_numbers(), SPECIES, xlevels="metric"),
    "multilevel": lambda: ph.multilevel.homals(marked_answers(), [marked(1), marked(2)] * 150),
    "categorical": lambda: smacof.smacofHomogeneityHO(marked_answers()),
    "mds": lambda: smacof.mds(100 - marked_pairs()),
    "indscal": lambda: smacof.indscal({marked(k): marked_pairs() ** k for k in (1, 2)}, itmax=5),
    "unfolding": lambda: smacof.unfolding(marked_numbers()[:20], itmax=5),
}


@pytest.mark.parametrize("name", FITS)
def test_every_label_stays_text(name, page_of):
    read = Tags(page_of(FITS[name]()))
    assert "q" not in read.tags
    text = "".join(read.texts)
    assert text.count("<q>") == text.count("&lt;") > 0


def test_so_do_those_of_a_rotation_and_a_bootstrap(page_of):

    data = marked_numbers()
    fit = gifi.princals(data, levels="metric", exact=True)
    assert "q" not in Tags(page_of(fit, rotate="promax", bootstrap=5)).tags


@pytest.mark.parametrize(
    ("function", "data", "options"),
    [
        (smacof.mds, KINSHIP, {"init": "random"}),
        (smacof.mds, KINSHIP, {"init": "random", "exact": True, "n_init": 2}),
        (smacof.mds, KINSHIP, {"init": "random", "seed": np.int64(5)}),
        (smacof.indscal, [KINSHIP, KINSHIP**2], {"init": "random", "itmax": 9}),
        (smacof.smacofSphere, KINSHIP, {"init": "random", "itmax": 9}),
        (smacof.smacofConstraint, KINSHIP, {"constraint": "unique", "itmax": 9}),
    ],
)
def test_the_code_repeats_a_fit_that_had_a_random_start(function, data, options, page_of):
    fit = function(data, **options)
    exec(python_code(page_of(fit)), names := {"delta": data})
    close(names["fit"].object_points(), fit.object_points(), 0)


def test_a_warning_and_a_title_stay_text(page_of):
    page = page_of(gifi.princals(marked_numbers(), levels="metric", active=[True] * 3 + [False]))
    assert "R leaves inactive variables" in page
    assert "q" not in Tags(page + markup.part(marked("title"), "")).tags
