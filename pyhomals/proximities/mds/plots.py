"""The six plots of a fit of one table."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.errors import PyhomalsError
from pyhomals.drawing import pieces
from pyhomals.drawing.marks import Curve, Mark, Panel, Picture, Polygons
from pyhomals.drawing.palettes import GREY, PLAIN, Palette
from pyhomals.proximities.input import inputs
from pyhomals.proximities.mds.fields import MdsFields
from pyhomals.proximities.plots import drawing
from pyhomals.proximities.plots.diagrams import bubble_picture, residual_picture
from pyhomals.proximities.plots.drawing import (
    CIRCLE,
    MapView,
    colours_of,
    first_colour,
    listed_options,
)
from pyhomals.tables.coding import encode

TYPES = ["confplot", "Shepard", "resplot", "bubbleplot", "stressplot", "histogram"]


class MdsExtras(NamedTuple):
    radius: float = 0.0
    bubscale: float = 1.0
    hull_conf: Any = None
    shepard_x: Any = None
    col_hist: Any = None


def of_mds(fit: MdsFields, plot_type: str, view: MapView, extras: MdsExtras) -> Picture:
    table = fit._axes_only
    match inputs.choice("plot_type", plot_type, TYPES):
        case "confplot":
            under = _hulls(table, view, extras.hull_conf)
            if extras.radius and len(view.positions) == 2:
                under.append(Curve("sphere", extras.radius * CIRCLE, GREY, dashed=True))
            return drawing.map_picture("Configuration plot", table, view, under)
        case "bubbleplot":
            return bubble_picture(table, fit.spp, view, extras.bubscale)
        case "stressplot":
            return drawing.shares_picture([drawing.shares_panel(fit.spp, view)])
        case "histogram":
            return _histogram(fit, view, extras.col_hist)
        case "resplot":
            used = _used(fit)
            return residual_picture(fit._disparities()[used], np.asarray(fit.confdist)[used], view)
    return _shepard(fit, view, extras.shepard_x)


def _used(fit: MdsFields) -> Any:
    if fit._weightmat is None:
        return slice(None)
    return np.asarray((fit._weightmat > 0) & ~np.isnan(fit.delta))


def _shepard(fit: MdsFields, view: MapView, proximities: Any) -> Picture:
    values, title, used = fit.delta, "Dissimilarities", _used(fit)
    if proximities is not None:
        values = inputs.reordered(
            "shepard_x", inputs.pairs_of("shepard_x", proximities)[0], values, "delta"
        )
        title = "Proximities"
        used = np.intersect1d(np.arange(len(values))[used], np.flatnonzero(np.isfinite(values)))
    pairs = [np.asarray(each)[used] for each in (values, fit.confdist, fit._disparities())]
    marks = drawing.shepard_marks(pairs, (GREY, first_colour(view.style, PLAIN)))
    return Picture(
        "Shepard diagram", [Panel(marks)], [title, "Distances"], is_map=False, margin=0.04
    )


def _hulls(table: pd.DataFrame, view: MapView, given: Any) -> list[Mark]:
    conf = listed_options("hull_conf", given, hull=False, col=None, lwd=1, ind=None)
    if not options.flag("hull in hull_conf", conf["hull"]):
        return []
    groups = conf["ind"]
    if not options.is_sequence(groups) or len(groups) != len(table):
        raise PyhomalsError(
            f"hull_conf needs ind, with a group for each of the {len(table):,} objects."
        )
    variable = encode("ind", pd.Series(list(groups)))
    palette = Palette.of_variable(variable, replace(view.style, col=None))
    hulls = pieces.hulls(table.to_numpy()[:, view.plane("A hull")], variable.codes, palette)
    return [
        replace(
            hulls,
            colours=colours_of("col in hull_conf", conf["col"], hulls.colours, len(hulls.corners)),
        )
    ]


def _histogram(fit: MdsFields, view: MapView, colour: Any) -> Picture:
    values, weights = (np.asarray(each)[_used(fit)] for each in (fit.delta, fit.weightmat))
    counts, edges = np.histogram(values, np.histogram_bin_edges(values, "sturges"), weights=weights)
    bars = [
        np.array([[low, 0], [low, count], [high, count], [high, 0]])
        for low, high, count in zip(edges[:-1], edges[1:], counts, strict=True)
    ]
    marks: list[Mark] = [
        Polygons("bars", bars, colours_of("col_hist", colour, first_colour(view.style, PLAIN)))
    ]
    titles = ["Dissimilarity", "Weighted frequency"]
    return Picture("Weighted histogram", [Panel(marks)], titles, is_map=False, margin=0.04)
