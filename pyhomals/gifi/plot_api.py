"""The plot methods of the Gifi results. They load Matplotlib only when they are called."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Dimensions = Sequence[int] | int


def plot_homals(
    fit: Any,
    plot_type: str = "jointplot",
    plot_dim: Dimensions = (1, 2),
    var_subset: Any = "all",
    col_points: Any = None,
    col_scores: Any = None,
    col_lines: Any = None,
    cex_scores: float = 0.8,
    cex_loadings: float = 0.8,
    labels_scores: bool = False,
    stepvec: Any = None,
    max_plot_array: Any = None,
    **graphical: Any,
) -> "Figure":
    """Draw "jointplot" (the categories), "biplot", "objplot", "transplot" or "screeplot".

    `col_points` colours the variables, and `labels_scores` names the objects of a biplot. The
    other arguments are those of a `princals` result's plot.
    """
    return _draw(dict(locals()), ["jointplot", "biplot", "screeplot", "transplot", "objplot"])


def plot_princals(
    fit: Any,
    plot_type: str = "loadplot",
    plot_dim: Dimensions = (1, 2),
    var_subset: Any = "all",
    col_scores: Any = None,
    col_loadings: Any = None,
    col_lines: Any = None,
    cex_scores: float = 0.8,
    cex_loadings: float = 0.8,
    stepvec: Any = None,
    max_plot_array: Any = None,
    expand: float = 1,
    **graphical: Any,
) -> "Figure":
    """Draw "loadplot", "biplot", "jointplot", "objplot", "transplot" or "screeplot".

    Parameters
    ----------
    plot_dim : dimensions, counted from 1
        In a "transplot", the copies to show.
    var_subset : variables by name or by position counted from 1
    col_scores, col_loadings, col_lines : colours, optional
        Of the objects, the arrows, and the curves.
    cex_scores, cex_loadings : float
        The sizes of their labels.
    stepvec : bool, or one for each variable shown, optional
        Whether a transformation is drawn as steps.
    max_plot_array : (rows, columns), optional
        Sets the columns of the grid, which has as many rows as it needs.
    expand : float
        Lengthens the arrows of a "biplot" or "jointplot".
    **graphical
        main, xlab, ylab, xlim, ylim, leg_pos, identify, asp, cex, pch, lwd and ax, as for the
        plots of `pyhomals.homals`. In a "transplot", `main` may hold a title for each panel.
    """
    types = ["biplot", "loadplot", "screeplot", "transplot", "jointplot", "objplot"]
    return _draw(dict(locals()), types)


def plot_morals(
    fit: Any,
    plot_type: str = "transplot",
    var_subset: Any = "all",
    col_lines: Any = None,
    stepvec: Any = None,
    max_plot_array: Any = None,
    **graphical: Any,
) -> "Figure":
    """Draw "transplot", with `y` first, or "resplot". The arguments are as for `princals`."""
    return _draw(dict(locals()), ["resplot", "transplot"])


def plot_canals(
    fit: Any, plot_type: str = "loadplot", plot_dim: Dimensions = (1, 2), **options: Any
) -> "Figure":
    """Draw "loadplot", "biplot", "objplot" or "transplot", with the arguments of `princals`."""
    return _draw(_with_options(locals()), ["loadplot", "biplot", "objplot", "transplot"])


def plot_criminals(
    fit: Any, plot_type: str = "groupplot", plot_dim: Dimensions = (1, 2), **options: Any
) -> "Figure":
    """Draw "groupplot", the discriminants by group, or one of the types of `canals`."""
    types = ["groupplot", "loadplot", "biplot", "objplot", "transplot"]
    return _draw(_with_options(locals()), types)


def _with_options(given: dict[str, Any]) -> dict[str, Any]:
    """The arguments, with those of the plot of `princals` taken out of the graphical ones."""
    rest = dict(given["options"])
    names = ["var_subset", "col_scores", "col_loadings", "col_lines", "cex_scores", "cex_loadings"]
    names += ["stepvec", "max_plot_array", "expand"]
    return {**given, **{name: rest.pop(name) for name in names if name in rest}, "graphical": rest}


def _draw(given: dict[str, Any], types: list[str]) -> "Figure":
    from pyhomals.gifi.plots import draw_type

    return draw_type(given, types)
