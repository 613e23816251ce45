"""The plot method of the multilevel results. It loads Matplotlib only when it is called."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from pyhomals.core import options

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from pyhomals.multilevel.result import MultilevelResult


def plot(
    fit: "MultilevelResult",
    plot_type: str = "discrimplot",
    plot_dim: Sequence[int] | int = (1, 2),
    var_subset: Any = None,
    clusters: Any = None,
    **graphical: Any,
) -> "Figure":
    """Draw one of the paper's kinds of figure.

    Parameters
    ----------
    plot_type : str
        "discrimplot": each cluster's discrimination measures, with the totals as a line. "dmplot":
        the totals, as arrows. "catplot" and "objplot": a panel for each cluster, on common scales.
        "fitplot": the fit of each cluster. For the regression model also "quantplot", the shared
        quantifications, and "slopeplot", each cluster at its slopes.
    plot_dim, var_subset
        Dimensions and variables, counted from 1 or by name.
    clusters : labels, optional
        The clusters to show. The default is all.
    **graphical
        main, xlab, ylab, xlim, ylim, leg_pos, identify, asp, cex, col, pch, lwd and ax, as for
        the plots of `pyhomals.homals`.
    """
    from pyhomals.drawing.figures import draw
    from pyhomals.drawing.style import style_of_keywords
    from pyhomals.multilevel import plots

    picture_of = plots.TYPES[options.one_of("plot_type", plot_type, list(plots.TYPES))]
    style = style_of_keywords(graphical)
    picture = picture_of(plots.View(fit, plot_dim, var_subset, clusters, style))
    return draw(picture, style, graphical.get("ax"))
