"""The plots of an unfolding."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyhomals.drawing import pictures
from pyhomals.drawing.marks import Dots, Labels, Mark, Panel, Picture
from pyhomals.drawing.palettes import GREY, PLAIN
from pyhomals.proximities.input import inputs
from pyhomals.proximities.plots import drawing
from pyhomals.proximities.plots.diagrams import shepard_of_many
from pyhomals.proximities.plots.drawing import MapView, colours_of
from pyhomals.proximities.plots.overlays import FIRST, SECOND, key


class Looks(NamedTuple):
    what: str = "both"
    col_rows: Any = None
    col_columns: Any = None
    label_conf_rows: Any = None
    label_conf_columns: Any = None


def picture(
    fit: Any, plot_type: str, view: MapView, looks: Looks, shepard_x: Any, colour: Any
) -> Picture:
    match inputs.choice("plot_type", plot_type, ["confplot", "stressplot", "Shepard"]):
        case "confplot":
            return joint_map(fit._scores_only(), fit._columns, view, looks)
        case "stressplot":
            shares = {"rows": fit.spp_row, "columns": fit.spp_col}
            return drawing.shares_picture(
                [drawing.shares_panel(own, view, name) for name, own in shares.items()]
            )
    values = fit.obsdiss.to_numpy()
    if shepard_x is not None:
        values = inputs.table_like("shepard_x", shepard_x, fit.obsdiss, "delta")
    pairs = np.array([values, fit.confdist, fit.dhat])
    used = (fit.weightmat.to_numpy() > 0) & ~np.isnan(values)
    colours = GREY, colours_of("col_dhat", colour, PLAIN)
    marks = (
        shepard_of_many(pairs, used, colours)
        if fit.conditionality == "row"
        else drawing.shepard_marks(pairs[:, used], colours)
    )
    titles = ["Dissimilarities" if shepard_x is None else "Proximities", "Distances"]
    return Picture("Shepard diagram", [Panel(marks)], titles, is_map=False, margin=0.04)


def joint_map(rows: pd.DataFrame, columns: pd.DataFrame, view: MapView, looks: Looks) -> Picture:
    """The columns are larger, lie on top, and get room for their names first."""
    what = inputs.choice("what", looks.what, ["both", "columns", "rows"])
    dimensions = view.positions
    sides = {
        "columns": (columns, looks.col_columns, SECOND, looks.label_conf_columns),
        "rows": (rows, looks.col_rows, FIRST, looks.label_conf_rows),
    }
    shown = list(sides) if what == "both" else [what]
    dots: list[Mark] = []
    names, keys = [], []
    for place, side in enumerate(shown):
        table, given, usual, conf = sides[side]
        points = table.to_numpy()[:, dimensions]
        colour = colours_of(f"col_{side}", given, usual, len(table))
        points = pictures.on_rows(points, -place) if len(dimensions) == 1 else points
        own, labels = drawing.named_points(
            points, table.index, replace(view, label_conf=conf), colour, f"label_conf_{side}"
        )
        assert isinstance(labels, Labels)
        if side == "columns" and view.dotted and len(table) <= pictures.NAMES_ALONE:
            own = Dots("columns", points, colour, names=drawing.names_of(table.index))
        dots.insert(0, own)
        names.append(replace(labels, bold=side == "columns"))
        keys.append(key(side, colour))
    title = "Joint configuration plot" if what == "both" else f"Configuration plot of the {what}"
    if len(dimensions) == 1:
        return pictures.row_picture(title, [*dots, *names], shown, view.axis_titles)
    return Picture(
        title,
        [Panel([*dots, *names], keys=(keys if what == "both" else []))],
        view.axis_titles,
    )
