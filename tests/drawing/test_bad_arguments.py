import numpy as np
import pytest
from matplotlib.figure import Figure

import pyhomals as ph
from tests.drawing.drawn import TYPES, render

NEED_A_PLANE = ["graphplot", "spanplot", "prjplot", "vecplot"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"plot_dim": (0, 1)}, "counted from 1"),
        ({"plot_dim": (1, 4)}, "this fit has 3"),
        ({"plot_dim": (2, 2)}, "different dimensions"),
        ({"plot_dim": (1, 2, 3)}, "one or two"),
        ({"plot_dim": "objplot"}, "Write plot_type='objplot'"),
        ({"var_subset": 0}, "counted from 1"),
        ({"var_subset": "iq"}, "Did you mean 'IQ'"),
        ({"var_subset": []}, "var_subset is empty"),
        ({"xlim": 3}, "xlim must be two"),
        ({"ylim": (0, np.inf)}, "ylim must be two"),
        ({"leg_pos": "upper right"}, "'topright'"),
        ({"type": "x"}, "type must be one of"),
        ({"asp": 0}, "asp must be"),
        ({"cex": "big"}, "cex must be"),
        ({"col": "blurple"}, "'blurple', which is not a colour"),
        ({"pch": 99}, "0 to 25"),
        ({"ax": "left"}, "ax must be a Matplotlib Axes"),
        ({"ax": Figure().add_subplot(), "plot_type": "starplot"}, "4 panels.*var_subset"),
        ({"ax": Figure().add_subplot(projection="3d")}, "without projection"),
    ],
)
def test_bad_arguments(pupils_fit, options, message):
    with pytest.raises(ph.PyhomalsError, match=message):
        ph.plot(pupils_fit, **options)


def test_an_unknown_type_lists_the_valid_ones(pupils_fit):
    with pytest.raises(ph.PyhomalsError, match="Did you mean 'dmplot'") as caught:
        pupils_fit.plot(plot_type="dmpplot")
    assert all(name in str(caught.value) for name in TYPES)
    with pytest.raises(ph.PyhomalsError, match="'loadplot'; got 'vorplot'"):
        pupils_fit.plot3dstatic(plot_type="vorplot")


@pytest.mark.parametrize("plot_type", ["vecplot", "prjplot"])
def test_a_type_that_needs_rank_1_says_so(pupils, plot_type):
    fit = ph.homals(pupils)
    with pytest.raises(ph.PyhomalsError, match=r"needs variables of rank 1.*'IQ'"):
        fit.plot(plot_type=plot_type, var_subset="IQ")
    with pytest.warns(ph.DataWarning, match=r"rank 1.*'IQ', 'advice', 'SES'"):
        (ax,) = fit.plot(plot_type=plot_type).axes
    assert ax.get_title().endswith("for gender")


@pytest.mark.parametrize("plot_type", TYPES)
def test_one_dimension_gets_the_plots_that_make_sense(pupils, plot_type):
    fit = ph.homals(pupils, ndim=1)
    if plot_type in NEED_A_PLANE:
        with pytest.raises(ph.PyhomalsError, match="needs two dimensions"):
            fit.plot(plot_type=plot_type)
    else:
        assert all(ax.has_data() for ax in render(fit.plot(plot_type=plot_type)).axes)


@pytest.mark.parametrize("function", [ph.plot3d, ph.plot3dstatic])
def test_three_axes_need_three_dimensions(roskam_fit, function):
    with pytest.raises(ph.PyhomalsError, match="ndim=3 or more"):
        function(roskam_fit)


def test_too_many_panels_are_refused():
    fit = ph.homals(np.random.default_rng(0).integers(2, size=(30, 101)), exact=True)
    with pytest.raises(ph.PyhomalsError, match=r"101 panels.*limit is 100.*var_subset"):
        fit.plot(plot_type="catplot")
