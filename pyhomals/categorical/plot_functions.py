"""R's three plot functions. They load Matplotlib only when they are called."""

from typing import TYPE_CHECKING, Any

from pyhomals.categorical.fields import SmacofFields
from pyhomals.core import options
from pyhomals.core.errors import PyhomalsError
from pyhomals.core.keywords import naming_keywords

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@naming_keywords
def smacofObjectsPlotHO(
    h: SmacofFields,
    dim1: int = 1,
    dim2: int = 2,
    pch: Any = 16,
    col: Any = None,
    cex: float = 1.0,
    main: str = "Object Plot",
    xlabels: int = 0,
    labels: Any = None,
    **graphical: Any,
) -> "Figure":
    """Draw the object points.

    Parameters
    ----------
    h : the result of any smacof fit
    dim1, dim2 : int
        The dimensions, counted from 1.
    pch, col
        A symbol and a colour for all objects or for each.
    xlabels : {0, 1, 2}
        Give the objects no label, their number or their name.
    labels : a text for each object, optional
    **graphical
        xlab, ylab, xlim, ylim, leg_pos, identify, asp, lwd and ax, as for the other plots.
    cex, main
        The size of the points, and the title.

    Returns
    -------
    matplotlib.figure.Figure

    References
    ----------
    de Leeuw (2024), Smacof at 50: A Manual. Part 8: Homogeneity Analysis.

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.smacof.smacofHomogeneityHO(ph.datasets.load("small"))
    >>> figure = ph.smacof.smacofObjectsPlotHO(fit, xlabels=2)
    """
    from pyhomals.categorical import plots

    chosen_style = {**graphical, "pch": pch, "col": col, "cex": cex, "main": main}
    view = plots.SmacofView.of(checked_fit(h), dim1, dim2, chosen_style)
    return view.draw(
        plots.object_plot(view, options.whole_number("xlabels", xlabels, 0, 2), labels)
    )


@naming_keywords
def smacofCategoriesPlotHO(
    h: SmacofFields,
    jvar: Any = None,
    dim1: int = 1,
    dim2: int = 2,
    pch: Any = None,
    cex: float = 1.0,
    col: Any = None,
    main: str = "Category Plot",
    labels: bool = False,
    offa: float = 0.1,
    **graphical: Any,
) -> "Figure":
    """Draw the category points of several variables in one panel.

    Parameters
    ----------
    jvar : variables, by name or counted from 1. The default is all.
    pch, col
        A symbol and a colour for all variables or for each. By default each has its own.
    labels : bool
        Label each point as variable:category.
    offa : float
        The margin around the points, as a share of their range.
    h, dim1, dim2, cex, main, **graphical
        As for `smacofObjectsPlotHO`.

    Returns
    -------
    matplotlib.figure.Figure

    References
    ----------
    de Leeuw (2024), Smacof at 50: A Manual. Part 8: Homogeneity Analysis.

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.smacof.smacofHomogeneityHO(ph.datasets.load("small"))
    >>> figure = ph.smacof.smacofCategoriesPlotHO(fit, labels=True)
    """
    from pyhomals.categorical import plots

    chosen_style = {**graphical, "pch": pch, "col": col, "cex": cex, "main": main}
    view = plots.SmacofView.of(checked_fit(h), dim1, dim2, chosen_style, jvar)
    return view.draw(plots.category_plot(view, options.flag("labels", labels)), offa)


@naming_keywords
def smacofJointPlotsHO(
    h: SmacofFields,
    jvar: Any = None,
    dim1: int = 1,
    dim2: int = 2,
    xpch: Any = None,
    ypch: Any = 8,
    xcol: Any = None,
    ycol: Any = None,
    xcex: float = 1.0,
    ycex: float = 1.5,
    voronoi: bool = False,
    stars: bool = False,
    objects: bool = False,
    offa: float = 0.1,
    digs: int = 6,
    clabels: bool = False,
    xlabels: int = 0,
    ylabels: bool = False,
    labels: Any = None,
    *,
    circles: bool | None = None,
    **graphical: Any,
) -> "Figure":
    """Draw a panel for each variable, with its category points.

    Parameters
    ----------
    xpch, xcol, xcex, ypch, ycol, ycex
        The symbol, colour and size of the objects (x) and of the categories (y). By default each
        category has a colour, which its objects share. A dict sets those of the categories that it
        names, and a list is recycled over the objects (x) or the categories (y).
    voronoi, stars, objects : bool
        Add the categories' cells, a line from each object to its category, and the objects.
    digs : int
        Categories that agree to this many digits share one grey cell.
    clabels : bool
        Label the categories.
    xlabels : {0, 1, 2, 3}
        Give the objects no label, their number, their name or their category.
    ylabels : bool
        Title a panel with its variable's name, and not its number.
    circles : bool, optional
        Draw the circles of `smacofHS`, which is the default for its fits.
    h, jvar, dim1, dim2, offa, labels, **graphical
        As for the two other plots.

    Returns
    -------
    matplotlib.figure.Figure

    References
    ----------
    de Leeuw (2024), Smacof at 50: A Manual. Part 8: Homogeneity Analysis.

    Examples
    --------
    >>> import pyhomals as ph
    >>> fit = ph.smacof.voronoi(ph.datasets.load("small"))
    >>> len(smacofJointPlotsHO(fit, objects=True, voronoi=True, stars=True).axes)
    3
    """
    from pyhomals.categorical import plots
    from pyhomals.drawing.style import checked_colours, positive

    fit, flag = checked_fit(h), options.flag
    if circles is not None and flag("circles", circles) and fit.rho is None:
        raise PyhomalsError("circles needs a fit of smacofHS: no other has a radius.")
    checked_colours("xcol", xcol)
    checked_colours("ycol", ycol)
    both = {name: graphical.pop(name, None) for name in ("pch", "col")}
    xpch, xcol = both["pch"] if xpch is None else xpch, both["col"] if xcol is None else xcol
    size = positive("cex", graphical.pop("cex", 1.0))
    chosen_style = {**graphical, "pch": xpch, "col": xcol, "cex": size * positive("xcex", xcex)}
    view = plots.SmacofView.of(fit, dim1, dim2, chosen_style, jvar)
    layers = plots.Layers(
        category_style={"pch": ypch, "col": both["col"] if ycol is None else ycol},
        category_scale=positive("ycex", ycex) / 1.5 / xcex,
        cells=flag("voronoi", voronoi),
        stars=flag("stars", stars),
        objects=flag("objects", objects),
        radius=fit.rho if circles is None or circles else None,
        digits=options.whole_number("digs", digs, 1, 22),
        category_names=flag("clabels", clabels),
        variable_names=flag("ylabels", ylabels),
        object_labels=(options.whole_number("xlabels", xlabels, 0, 3), labels),
    )
    return view.draw(plots.joint_plot(view, layers), offa)


def plot(fit: SmacofFields, plot_type: str = "jointplot", **arguments: Any) -> "Figure":
    """Draw "jointplot", "objplot" or "catplot", with the arguments of R's function for each.

    Those are `smacofJointPlotsHO`, here with objects, names and cells or circles by default,
    `smacofObjectsPlotHO` and `smacofCategoriesPlotHO`. `plot_dim` and `var_subset` work as well.
    """
    if "var_subset" in arguments:
        arguments["jvar"] = arguments.pop("var_subset")
    if "plot_dim" in arguments:
        from pyhomals.drawing.style import checked_dimensions

        chosen = checked_dimensions(arguments.pop("plot_dim"), fit.x.shape[1], axes=2)
        arguments |= {"dim1": chosen[0], "dim2": chosen[1] if chosen[1:] else None}
    match options.one_of("plot_type", plot_type, ["jointplot", "objplot", "catplot"]):
        case "objplot":
            return smacofObjectsPlotHO(fit, **arguments)
        case "catplot":
            return smacofCategoriesPlotHO(fit, **{"labels": True, **arguments})
    shown: dict[str, Any] = dict.fromkeys(["objects", "clabels", "ylabels"], True)
    return smacofJointPlotsHO(fit, **{**shown, "voronoi": fit.rho is None, **arguments})


def checked_fit(h: Any) -> SmacofFields:
    if not isinstance(h, SmacofFields):
        raise PyhomalsError(
            f"h must be the result of a smacof fit, such as smacofHO; got a {type(h).__name__}."
        )
    return h
