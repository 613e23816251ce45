"""The `plot` methods of a rotation and a bootstrap. Matplotlib is loaded when they are called."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from pyhomals.core import options

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_rotation(
    rotation: Any,
    plot_type: str = "loadplot",
    plot_dim: Sequence[int] | int = (1, 2),
    var_subset: Any = None,
    **graphical: Any,
) -> "Figure":
    """Draw a "loadplot", a "catplot" or an "objplot". The other arguments are as for `homals`."""
    return _draw("ROTATION", rotation, plot_type, plot_dim, var_subset, graphical)


def plot_bootstrap(
    result: Any,
    plot_type: str = "loadplot",
    plot_dim: Sequence[int] | int = (1, 2),
    var_subset: Any = None,
    **graphical: Any,
) -> "Figure":
    """Draw a "loadplot" or a "catplot" with ellipses, or a "screeplot" with intervals.

    In one dimension the ellipses are intervals. The other arguments are as for `homals`.
    """
    return _draw("BOOTSTRAP", result, plot_type, plot_dim, var_subset, graphical)


def _draw(
    kind: str, result: Any, plot_type: str, plot_dim: Any, subset: Any, graphical: dict[str, Any]
) -> "Figure":
    from pyhomals.drawing.figures import draw
    from pyhomals.drawing.style import checked_dimensions, style_of_keywords
    from pyhomals.interpretation import plots

    types, style = getattr(plots, kind), style_of_keywords(graphical)
    picture_of = types[options.one_of("plot_type", plot_type, list(types))]
    ndim = len(result.rotmat if kind == "ROTATION" else result.eigenvalues)
    view = plots.View(checked_dimensions(plot_dim, ndim, axes=2), subset, style)
    return draw(picture_of(result, view), style, graphical.get("ax"))
