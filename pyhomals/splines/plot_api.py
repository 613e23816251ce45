"""The plot method of a spline result. It loads Matplotlib only when it is called."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from pyhomals.core import options

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from pyhomals.splines.result import SplineResult


def plot(
    fit: "SplineResult",
    plot_type: str = "objplot",
    plot_dim: Sequence[int] | int = (1, 2),
    var_subset: Any = None,
    **graphical: Any,
) -> "Figure":
    """Draw one of the paper's kinds of figure.

    Parameters
    ----------
    plot_type : str
        "objplot": the object scores. "transplot": the transformations, as steps or curves with
        their knots; for a variable with several copies, its score on each dimension. "starplot":
        each object joined to its score on the variable. "varplot": the object scores against each
        variable as it was observed.
    plot_dim, var_subset
        Dimensions and variables, counted from 1 or by name.
    **graphical
        main, xlab, ylab, xlim, ylim, leg_pos, identify, asp, cex, col, pch, lwd and ax, as for
        the plots of `pyhomals.homals`.
    """
    from pyhomals.drawing.figures import draw
    from pyhomals.drawing.style import style_of_keywords
    from pyhomals.splines import plots

    style, parts = style_of_keywords(graphical), plots.chosen(fit._parts, var_subset)
    match options.one_of("plot_type", plot_type, ["objplot", "transplot", "starplot", "varplot"]):
        case "objplot":
            picture = plots.object_plot(fit.x, plot_dim, style)
        case "starplot":
            picture = plots.star_plot(parts, fit.x, plot_dim, style)
        case "varplot":
            picture = plots.score_plot(parts, fit.x[fit.a.columns], style)
        case _:
            curves = [
                dict(zip(fit.a.columns, (part.by_cell @ part.loadings).T, strict=True))
                if len(part.loadings) > 1
                else {"": part.by_cell[:, 0]}
                for part in parts
            ]
            picture = plots.transformation_plot(parts, curves, [None] * len(parts), style)
    return draw(picture, style, graphical.get("ax"))
