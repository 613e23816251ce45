"""The plot methods of a homals result. They load Matplotlib only when they are called."""

from collections.abc import Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

from pyhomals.core import options
from pyhomals.core.errors import PyhomalsError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from pyhomals.classic.result import HomalsResult

Limits = Sequence[float] | None


def plot(
    fit: "HomalsResult",
    plot_dim: Sequence[int] | int = (1, 2),
    plot_type: str = "loadplot",
    var_subset: Any = None,
    main: str | None = None,
    type: str | None = None,
    xlab: str | None = None,
    ylab: str | None = None,
    xlim: Limits = None,
    ylim: Limits = None,
    leg_pos: str | None = None,
    identify: bool = False,
    *,
    asp: float | str | None = None,
    cex: float = 1.0,
    lwd: float = 1.0,
    col: Any = None,
    pch: Any = None,
    ax: Any = None,
) -> "Figure":
    """Draw one of the 16 plots of R's homals. Where R draws a page per variable, this is a grid.

    Parameters
    ----------
    plot_dim : two dimensions, counted from 1, or one
    plot_type : str
        One plot: "objplot", "jointplot", "graphplot", "loadplot", "dmplot", "screeplot".
        A panel per variable: "catplot", "vorplot", "hullplot", "labplot", "spanplot",
        "starplot", "lossplot", "trfplot", and for variables of rank 1 "prjplot" and "vecplot".
    var_subset : variables by name or by position counted from 1, optional
    main, xlab, ylab : str, optional
        Titles, shown as typed.
    type : {"p", "l", "b", "o", "s"}, optional
        Points, lines, both or steps, for "catplot", "trfplot" and "screeplot".
    xlim, ylim : two numbers, optional
    leg_pos : str, optional
        One of R's places, such as "topright", or "none". The default is beside the plot.
    identify : bool
        Name objects and variables on a click, in an interactive window, and not before.
    asp : float or "auto", optional
        The length of a unit of y over that of x. The default is 1 where distances are read.
    cex, lwd : float
        Factors for points and their labels, and for lines.
    col, pch : one value, a sequence to recycle, or a dict by label, optional
        Colours and symbols, R's or Matplotlib's, for whatever the plot tells apart.
    ax : Matplotlib Axes, or one for each panel, optional

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it. Elsewhere, call its ``savefig`` or ``show``.

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.homals(ph.datasets.load("galo"), active={"School": False}, exact=True)
    >>> figure = fit.plot(plot_type="vorplot", var_subset="advice")
    >>> figure.axes[0].get_title()
    'Voronoi plot for advice'
    """
    given = dict(locals())
    from pyhomals.classic.plots.choosing import picture
    from pyhomals.drawing.figures import draw

    return draw(*picture(fit, given, axes=2), ax)


def plot3dstatic(
    fit: "HomalsResult",
    plot_dim: Sequence[int] = (1, 2, 3),
    plot_type: str = "jointplot",
    var_subset: Any = None,
    main: str | None = None,
    type: str | None = None,
    xlab: str | None = None,
    ylab: str | None = None,
    zlab: str | None = None,
    xlim: Limits = None,
    ylim: Limits = None,
    zlim: Limits = None,
    *,
    leg_pos: str | None = None,
    cex: float = 1.0,
    col: Any = None,
    pch: Any = None,
    ax: Any = None,
) -> "Figure":
    """Draw three dimensions with Matplotlib. The arguments are those of `plot`.

    `plot_type` is "objplot", "catplot", "labplot", "starplot", "jointplot" or "loadplot". An `ax`
    must have ``projection="3d"``.

    >>> import pyhomals as ph
    >>> fit = ph.homals(ph.datasets.load("hartigan"), ndim=3, exact=True)
    >>> fit.plot3dstatic(plot_type="loadplot").axes[0].get_zlabel()
    'Dimension 3'
    """
    given = dict(locals())
    from pyhomals.classic.plots.choosing import picture
    from pyhomals.drawing.figures import draw

    return draw(*picture(fit, given, axes=3), ax)


def plot3d(
    fit: "HomalsResult",
    plot_dim: Sequence[int] = (1, 2, 3),
    plot_type: str = "jointplot",
    var_subset: Any = None,
    type: str | None = None,
    xlab: str | None = None,
    ylab: str | None = None,
    zlab: str | None = None,
    col: Any = None,
    main: str | None = None,
    sphere: bool = True,
    bgpng: None = None,
    ax_grid: bool = True,
    *,
    xlim: Limits = None,
    ylim: Limits = None,
    zlim: Limits = None,
    cex: float = 1.0,
    pch: Any = None,
    file: str | PathLike[str] | None = None,
) -> Any:
    """Draw three dimensions with Plotly: drag to rotate, and point at a dot for its name.

    The types are those of `plot3dstatic`, with a menu of variables in place of a grid.

    Parameters
    ----------
    sphere : bool
        False also writes the objects' labels beside their dots.
    bgpng : None
        R's background image, which is not drawn.
    ax_grid : bool
        Whether to draw grid lines.
    file : path ending in .html, optional
        Also write a page that works without a network.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.homals(ph.datasets.load("hartigan"), ndim=3, exact=True)
    >>> fit.plot3d(plot_type="objplot").layout.title.text
    'Object scores'
    """
    given = dict(locals())
    from pyhomals.classic.plots.choosing import picture
    from pyhomals.drawing import rotatable

    rotatable.require_plotly()
    if bgpng is not None:
        raise PyhomalsError(f"bgpng must be None, since no background is drawn; got {bgpng!r}.")
    named, grid = not options.flag("sphere", sphere), options.flag("ax_grid", ax_grid)
    figure = rotatable.draw(*picture(fit, given, axes=3), named, grid)
    if file is not None:
        rotatable.save(figure, file)
    return figure
