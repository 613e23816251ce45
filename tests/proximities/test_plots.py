"""Each plot draws the fit's own numbers."""

import numpy as np
import pytest
from sklearn.svm import SVC

import pyhomals as ph
from pyhomals import smacof
from pyhomals.drawing import view
from r_reference.proximities_data import VALUES, B, K, P, Z
from tests.support import allow_all_warnings, close

pytestmark = allow_all_warnings


@pytest.fixture
def marks(monkeypatch):
    """By role, the marks of the plot that a function draws."""

    def of(plot, *arguments, **options):
        found = {}

        def note(picture, *_):
            for mark in (mark for panel in picture.panels for mark in panel.marks):
                found.setdefault(mark.role, []).append(mark)

        monkeypatch.setattr(view, "draw", note)
        plot(*arguments, **options)
        return found

    return of


def same_rows(drawn, expected):
    close(*(np.unique(np.round(np.asarray(each), 9), axis=0) for each in (drawn, expected)), 1e-8)


def test_the_plots_of_mds(marks):
    fit = smacof.mds(K(), 3, "ordinal")
    same_rows(marks(fit.plot, plot_dim=(3, 1))["objects"][0].positions, fit.conf[["D3", "D1"]])
    shepard = marks(fit.plot, "Shepard", shepard_x=100 - K())
    same_rows(shepard["pairs"][0].positions, np.column_stack([100 - K(), fit.confdist]))
    same_rows(shepard["disparities"][0].positions, np.column_stack([100 - K(), fit.dhat]))
    same_rows(
        marks(fit.plot, "resplot")["pairs"][0].positions, np.column_stack([fit.dhat, fit.confdist])
    )
    close(marks(fit.plot, "stressplot")["shares"][0].positions[:, 0], np.sort(fit.spp)[::-1])
    areas = np.array(
        [np.ptp(own[:, 0]) ** 2 for own in marks(fit.plot, "bubbleplot")["bubbles"][0].corners]
    )
    close(100 * areas / areas.sum(), np.sort(fit.spp)[::-1])
    close(sum(bar[1, 1] for bar in marks(fit.plot, "histogram")["bars"][0].corners), 105)
    assert (
        len(marks(fit.plot, hull_conf={"hull": True, "ind": Z()["Degree"] > 2})["hulls"][0].corners)
        == 2
    )


def test_the_plots_of_the_other_fits(marks):
    fit = smacof.unfolding(B(), type="interval", conditionality="row", itmax=9)
    same_rows(marks(fit.plot)["columns"][0].positions, fit.conf_col)
    assert "columns" not in marks(fit.plot, what="rows")
    assert len(marks(fit.plot, "Shepard")["disparities"]) == 42
    sources = smacof.indscal(P())
    same_rows(
        marks(sources.plot, "weightplot")["objects"][0].positions,
        [np.diag(own) for own in sources.cweights],
    )
    assert [len(marks(sources.plot, "Shepard", plot_array=own)["pairs"]) for own in (None, 0)] == [
        2,
        1,
    ]
    sphere = smacof.smacofSphere(K(), algorithm="primal", itmax=2)
    close(
        np.linalg.norm(marks(sphere.plot)["sphere"][0].positions, axis=1),
        np.linalg.norm(sphere.conf.iloc[0]),
    )


def test_what_is_laid_over_a_map(marks):
    fit = smacof.mds(K())
    biplot = smacof.biplotmds(fit, Z())
    close(marks(biplot.plot, 0.5)["arrows"][0].positions, biplot.coefficients.T / 2)
    drift = smacof.driftVectors(ph.datasets.load("morse2"), itmax=3)
    close(marks(drift.plot)["drift"][0].positions, drift.driftcoor)
    model = SVC().fit(fit.conf, classes := Z()["Gender"] > 1)
    (hatches,) = marks(smacof.svm_mdsplot, fit, model, classes)["regions"]
    middles = (
        fit.conf.iloc[:0].reindex(range(len(hatches.starts))).fillna(0)
        + (hatches.starts + hatches.ends) / 2
    )
    assert len({*zip(model.predict(middles), map(tuple, hatches.colours), strict=True)}) == 2


def test_a_bootstrap_ellipse_holds_its_share():
    fit = smacof.mds(smacof.sim2diss(VALUES().corr()))
    found = smacof.bootmds(fit, VALUES(), nrep=30, alpha=0.1, seed=1)
    offsets = found.ellipses()["SE"] - fit.conf.loc["SE"].to_numpy()
    close((offsets @ np.linalg.inv(found.cov["SE"]) * offsets).sum(axis=1), 4.60517, 1e-5)


def test_three_dimensions():
    for fit in (smacof.mds(K(), 3), smacof.unfolding(B(), 3), smacof.indscal(P(), 3, itmax=3)):
        assert ph.plot3dstatic(fit).axes[0].name == "3d"
    assert any(len(trace.z) == 16 for trace in ph.plot3d(fit).data)


def test_large_dots_and_large_weights_leave_the_plot_readable():
    figure = smacof.mds(K()).plot(cex=4, label_conf={"cex": 1})
    assert sum(text.get_visible() for text in figure.axes[0].texts) == 15
    low, high = smacof.mds(K(), weightmat=K() ** 5, itmax=2).plot("histogram").axes[0].get_xlim()
    assert 20 < low < high < 90
