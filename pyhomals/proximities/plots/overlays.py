"""The plots of what is laid over a map, or computed from it: arrows, ellipses and stars."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from contourpy import contour_generator
from matplotlib.figure import Figure

from pyhomals.core import options
from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.errors import PyhomalsError
from pyhomals.drawing import pieces
from pyhomals.drawing.marks import (
    Arrows,
    Curve,
    Dots,
    Key,
    Labels,
    Mark,
    Panel,
    Picture,
    Rules,
    Segments,
)
from pyhomals.drawing.palettes import GREY, INK, PLAIN, Palette
from pyhomals.drawing.style import Style, positive
from pyhomals.proximities.plots import drawing
from pyhomals.proximities.plots.drawing import (
    CIRCLE,
    MapView,
    colours_of,
    listed_options,
    names_of,
)
from pyhomals.tables.coding import Variable

Graphical = Mapping[str, Any]
_MOST_NAMED_ARROWS, _HATCHES = 50, 100
FIRST, SECOND = Palette.of_texts(["", ""], Style()).colours[:2, None]


def key(text: Any, colours: Floats, line: str = "none") -> Key:
    return Key(str(text), tuple(colours[0]), ("o" if line == "none" else ""), line)


def two_maps(
    first: tuple[pd.DataFrame, Any],
    second: tuple[pd.DataFrame, Any],
    joint: bool,
    pointed: bool,
    legend: Any,
    plot_dim: Any,
    graphical: Graphical,
) -> Figure:
    """Each map comes with its colour. An object is named once, and joined to its other place."""
    usual = ["Target", "Testee"] if joint else ["Original", "Transformed"]
    conf = listed_options("legend", legend, plot=True, labels=usual, pos=None)
    if not options.is_sequence(conf["labels"]) or len(conf["labels"]) != 2:
        raise PyhomalsError(f"labels in legend must be two texts; got {conf['labels']!r}.")
    view = MapView.of(
        plot_dim,
        first[0].shape[1],
        {"leg_pos": conf["pos"] if conf["plot"] else "none", **graphical},
    )
    dimensions = view.plane("This plot")
    labels = first[0].index
    start, end = (table.to_numpy()[:, dimensions] for table, _ in (first, second))
    colours = (
        colours_of("A colour", first[1], FIRST if joint else GREY),
        colours_of("col_Yhat", second[1], SECOND),
    )
    moves: list[Mark] = (
        [Segments("moves", start, end, GREY)]
        if joint
        else ([Arrows("moves", end, GREY, start)] if pointed else [])
    )
    marks = [*moves, *drawing.named_points(start, labels, view, colours[0])]
    marks.append(drawing.named_points(end, labels, view, colours[1])[0])
    title = f"Procrustes {'configuration' if joint else 'transformation'} plot"
    panel = Panel(marks, keys=list(map(key, conf["labels"], colours)))
    return view.draw(Picture(title, [panel], view.axis_titles))


def with_arrows(
    title: str,
    table: pd.DataFrame,
    vectors: pd.DataFrame,
    scale: Any,
    conf: Any,
    plot_dim: Any,
    graphical: Graphical,
) -> Figure:
    view = MapView.of(plot_dim, table.shape[1], graphical)
    conf = listed_options("vec_conf", conf, col=None, cex=0.8, length=0.1)
    dimensions = view.plane("A biplot")
    tips = vectors.to_numpy()[:, dimensions]
    reach = np.abs(table.to_numpy()[:, dimensions]).max()
    if scale is None:
        scale = float(f"{0.95 * reach / (np.abs(tips).max() or 1):.2g}")
    else:
        scale = positive("vecscale", scale)
    colours = colours_of("col in vec_conf", conf["col"], SECOND, len(tips))
    names = names_of(vectors.index)
    arrows, ends, labels = pieces.arrows(scale * tips, colours, names)
    assert isinstance(labels, Labels)
    size = positive("cex in vec_conf", conf["cex"]) / 0.8 / view.style.cex
    under = [arrows, ends, replace(labels, colours=colours, scale=size, bold=len(names) <= 20)]
    if len(names) > _MOST_NAMED_ARROWS:
        under = [Segments("vectors", 0 * tips, scale * tips, colours, faint=True)]
    picture = drawing.map_picture(title, table, view, under)
    keys = [key(f"vectors \u00d7 {scale:g}", colours, "solid")]
    return view.draw(replace(picture, panels=[replace(picture.panels[0], keys=keys)]))


def ellipse_outlines(centres: Floats, shapes: Floats) -> Floats:
    """(n, corners, 2), where each outline has (z - centre)' shape^-1 (z - centre) = 1."""
    sizes, axes = np.linalg.eigh(shapes)
    return centres[:, None] + (CIRCLE * np.sqrt(sizes.clip(0))[:, None]) @ axes.transpose(0, 2, 1)


def with_ellipses(
    title: str, table: pd.DataFrame, outlines: Floats, ell: Any, view: MapView
) -> Figure:
    conf = listed_options("ell", ell, lty=1, lwd=1, col=None)
    colours = colours_of("col in ell", conf["col"], GREY, len(table))
    dashed = conf["lty"] not in (1, "solid")
    view = replace(view, style=replace(view.style, lwd=0.7 * positive("lwd in ell", conf["lwd"])))
    under = [
        Curve("ellipses", own, colours[[row % len(colours)]], dashed=dashed)
        for row, own in enumerate(outlines)
    ]
    return view.draw(drawing.map_picture(title, table, view, under))


def stars(
    table: pd.DataFrame,
    centres: Floats,
    clouds: Floats,
    colours: tuple[Any, Any],
    lines: bool,
    legend: bool,
    view: MapView,
) -> Figure:
    """`clouds` are (n, p, refits). Each object's points are joined to its centre."""
    dimensions = view.plane("This plot")
    looks = Palette.of_texts(names_of(table.index), view.style)
    count, refits = len(table), clouds.shape[2]
    own = colours_of("col_p", colours[0], looks.colours[:-1], count)
    ends = clouds[:, dimensions].transpose(0, 2, 1).reshape(-1, 2)
    rays = colours_of("col_l", colours[1], own, count).repeat(refits, axis=0)
    centres = centres[:, dimensions]
    marks: list[Mark] = (
        [Segments("stars", centres.repeat(refits, axis=0), ends, rays)] if lines else []
    )
    marks.append(Dots("centres", centres, own, names=looks.texts[:-1], scale=0.5))
    if not legend:
        marks.append(Labels("object names", table.to_numpy()[:, dimensions], looks.texts[:-1], own))
    keys = (
        ([Key(text, tuple(colour)) for text, colour in zip(looks.texts, own, strict=False)])
        if legend
        else []
    )
    return view.draw(Picture("Jackknife plot", [Panel(marks, keys=keys)], view.axis_titles))


def cumulative_stress(
    stresses: Floats, observed: float, p_text: str, alpha: float, view: MapView
) -> Figure:
    rising = np.sort(stresses)
    steps = np.column_stack(
        [np.append(rising[0], rising), np.arange(len(rising) + 1) / len(rising)]
    )
    colour = drawing.first_colour(view.style, PLAIN)
    marks: list[Mark] = [
        Rules("alpha", np.array([[rising[0], alpha]]), np.array([1.0, 0.0]), GREY),
        Curve("permutations", steps, colour, steps=True),
        Curve("observed", np.array([[observed, 0.0], [observed, 1.0]]), SECOND),
    ]
    keys = [
        key("permutations", colour, "solid"),
        key(f"stress {observed:.3f}, p {p_text}", SECOND, "solid"),
    ]
    keys.append(key(f"alpha = {alpha:g}", GREY, "solid"))
    titles = ["Stress", "Cumulative share"]
    return view.draw(
        Picture("Permutation test", [Panel(marks, keys=keys)], titles, is_map=False, margin=0.05)
    )


def map_of_starts(table: pd.DataFrame, stresses: Floats, view: MapView) -> Figure:
    """Each end is a dot, the darker the lower its stress."""
    shades = 0.8 * (stresses - stresses.min()) / (np.ptp(stresses) or 1)
    colours = np.column_stack([shades, shades, shades, np.ones(len(shades))])
    points = table.to_numpy()
    order = np.argsort(stresses, kind="stable")
    names = names_of(table.index)
    marks: list[Mark] = [
        Dots(
            "starts",
            points[order[::-1]],
            colours[order[::-1]],
            names=[names[row] for row in order[::-1]],
        ),
        Labels("object names", points[order], [names[row] for row in order], INK),
    ]
    keys = [key(f"stress {stresses[row]:.4f}", colours[[row]]) for row in order[[0, -1]]]
    return view.draw(
        Picture("Ends of the random starts", [Panel(marks, keys=keys)], view.axis_titles)
    )


def with_drift(
    table: pd.DataFrame, tips: pd.DataFrame, adjust: Any, colour: Any, graphical: Graphical
) -> Figure:
    view, points = MapView.of((1, 2), table.shape[1], graphical), table.to_numpy()
    ends = points + positive("adjust", adjust) * (tips.to_numpy() - points)
    arrows = Arrows("drift", ends, colours_of("col_drift", colour, SECOND, len(points)), points)
    return view.draw(drawing.map_picture("Drift vectors", table, view, [arrows]))


def with_regions(
    table: pd.DataFrame, classes: Variable, axes: Floats, codes: Ints, legend: bool, view: MapView
) -> Figure:
    """`codes` has the class of each point of the grid that `axes` span. A region is hatched."""
    palette = Palette.of_variable(classes, view.style)
    across, up = axes
    rows = np.arange(0, len(up), max(len(up) // _HATCHES, 1))
    (lines, starts), (_, ends) = (
        np.nonzero(np.diff(codes[rows], **{side: -1})) for side in ("prepend", "append")
    )
    first, last = (np.column_stack([across[own], up[rows[lines]]]) for own in (starts, ends))
    under: list[Mark] = [
        Segments("regions", first, last, palette.colours[codes[rows[lines], starts]], faint=True)
    ]
    for code in np.unique(codes):
        borders = contour_generator(across, up, 1.0 * (codes == code)).lines(0.5)
        under += [Curve("borders", np.asarray(line), GREY) for line in borders]
    own = replace(
        view, style=replace(view.style, col=list(map(tuple, palette.colours[classes.codes])))
    )
    picture = drawing.map_picture("Regions of the classes", table, own, under)
    keys = list(map(key, palette.texts[: classes.size], palette.colours[:, None])) if legend else []
    return view.draw(replace(picture, panels=[replace(picture.panels[0], keys=keys)], margin=0.0))
