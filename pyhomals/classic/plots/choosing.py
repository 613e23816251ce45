"""From a plot function's arguments to the picture that they ask for."""

from collections.abc import Callable
from typing import Any

from pyhomals.classic.fields import HomalsFields
from pyhomals.classic.plots import charts, maps, strips
from pyhomals.classic.plots.view import HomalsView
from pyhomals.core import options
from pyhomals.core.errors import PyhomalsError, listing
from pyhomals.drawing.marks import Picture
from pyhomals.drawing.style import Style

Plots = dict[str, Callable[[HomalsView], Picture]]


def _by_name(*plots: Callable[[HomalsView], Picture]) -> Plots:
    return {plot.__name__: plot for plot in plots}


_CHARTS = _by_name(charts.trfplot, charts.screeplot)
_IN_SPACE = _by_name(
    maps.objplot, maps.catplot, maps.labplot, maps.starplot, maps.jointplot, maps.loadplot
)
_IN_PLANE = _IN_SPACE | _by_name(
    *(maps.vorplot, maps.graphplot, maps.hullplot, maps.spanplot),
    *(maps.lossplot, maps.prjplot, maps.vecplot, maps.dmplot),
)
_ON_LINE = _by_name(
    *(maps.objplot, strips.catplot, strips.labplot, strips.starplot, strips.jointplot),
    *(strips.loadplot, strips.vorplot, strips.hullplot, strips.lossplot, strips.dmplot),
)


def picture(
    fit: HomalsFields, plot_type: str, plot_dim: Any, var_subset: Any, style: Style, axes: int
) -> Picture:
    """The picture for a function that draws on 2 or on 3 axes."""
    plots = _IN_SPACE if axes == 3 else _IN_PLANE | _CHARTS
    if isinstance(plot_dim, str) and plot_dim in plots:
        raise PyhomalsError(f"plot_dim comes first, as in R. Write plot_type={plot_dim!r}.")
    plot_type = options.one_of("plot_type", plot_type, list(plots))
    places = options.subset(var_subset, list(fit.discrim.index))
    view = HomalsView(
        fit, fit._variables, places, plot_dim=plot_dim, ndim=fit.ndim, style=style, axes=axes
    )
    if plot_type not in _CHARTS and view.is_line:
        plots = _ON_LINE
        if plot_type not in plots:
            raise PyhomalsError(
                f"{plot_type} needs two dimensions. For one, plot_type can be "
                f"{listing(plots | _CHARTS, 16)}."
            )
    return plots[plot_type](view)
