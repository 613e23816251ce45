import numpy as np
import pytest

import pyhomals as ph
from pyhomals.multilevel.plots import TYPES
from tests.drawing import drawn
from tests.support import close

GALO = ph.datasets.load("galo")


@pytest.fixture(scope="module")
def fit():
    options = {"sets": [[1, 4], [2, 3]], "slopes": "triangular", "n_init": 1, "eps": 1e-5}
    return ph.multilevel.regression(GALO, "School", 3, **options)


def shows(ax, role, points):
    return drawn.as_set(drawn.dots(ax, role)) == drawn.as_set(points)


def test_discrimination_by_cluster(fit):
    axes = fit.plot(plot_dim=(3, 1), var_subset=["IQ", "SES"], clusters=[5, 2]).axes
    for ax, dimension in zip(axes, ["D3", "D1"], strict=True):
        expected = [
            fit.cluster_discrim.loc[(k, v), dimension] for k in (5, 2) for v in ("IQ", "SES")
        ]
        close(drawn.dots(ax, "clusters")[:, 1], expected)
        close(drawn.dots(ax, "totals")[:, 1], fit.discrim.loc[["IQ", "SES"], dimension])
        assert [tick.get_text() for tick in ax.get_xticklabels()] == ["IQ", "SES"]


def test_panels_by_cluster_share_their_scales(fit):
    categories, objects = (fit.plot(kind, clusters=[25, 4]).axes for kind in ("catplot", "objplot"))
    for school, left, right in zip([25, 4], categories, objects, strict=True):
        assert left.get_title() == right.get_title() == f"School {school}"
        points = np.vstack([each.loc[school] for each in fit.catscores.values()])
        assert shows(left, "categories", points[:, :2])
        assert shows(right, "objects", fit.objscores[GALO["School"] == school].iloc[:, :2])
    for first, second in (categories, objects):
        assert (first.get_xlim(), first.get_ylim()) == (second.get_xlim(), second.get_ylim())


def test_the_regression_models_own_plots(fit):
    assert shows(
        fit.plot("quantplot", var_subset="IQ").axes[0],
        "categories",
        fit.quantifications["IQ"].iloc[:, :2],
    )
    for number, ax in enumerate(fit.plot("slopeplot", (2, 3)).axes, start=1):
        diagonals = [np.diag(fit.slopes.loc[school].loc[number])[1:] for school in range(1, 38)]
        assert shows(ax, "clusters", diagonals)
    (ax,) = fit.plot("fitplot").axes
    close(drawn.dots(ax, "regression fit")[:, 1], fit.cluster_fit["regression_fit"])
    close(drawn.segments(fit.plot("dmplot").axes[0], "arrows")[:, 1], fit.discrim.iloc[:, :2])


@pytest.mark.parametrize("plot_type", TYPES)
def test_one_dimension(plot_type):
    fit = ph.multilevel.regression(GALO, "School", 1, n_init=1)
    (ax,) = drawn.render(ph.plot(fit, plot_type, clusters=[1, 2, 3])).axes
    assert any(len(each.get_offsets()) for each in ax.collections)


def test_mistakes():
    fit = ph.multilevel.homals(GALO.iloc[:, :4], np.arange(1290) % 101)
    with pytest.raises(ph.PyhomalsError, match=r"101 panels.*Choose clusters"):
        fit.plot("objplot")
    with pytest.raises(ph.PyhomalsError, match="got '200'"):
        fit.plot("fitplot", clusters=[1, 200])
    with pytest.raises(ph.PyhomalsError, match=r"needs a fit of multilevel\.regression"):
        fit.plot("slopeplot")
