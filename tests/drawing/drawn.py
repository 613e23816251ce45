"""Reads back what a figure holds."""

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

MAPS = ["objplot", "catplot", "vorplot", "jointplot", "graphplot", "hullplot", "labplot"]
MAPS += ["spanplot", "starplot", "lossplot", "prjplot", "vecplot", "loadplot", "dmplot"]
TYPES = [*MAPS, "trfplot", "screeplot"]
TYPES_3D = ["objplot", "catplot", "labplot", "starplot", "jointplot", "loadplot"]


def panel(fit, plot_type, variable=None, **options):
    (ax,) = fit.plot(plot_type=plot_type, var_subset=variable, **options).axes
    return ax


def render(figure):
    FigureCanvasAgg(figure).draw()
    return figure


def artists(ax, role):
    return [artist for artist in ax.get_children() if artist.get_gid() == role]


def dots(ax, role):
    return np.vstack([np.asarray(artist.get_offsets()) for artist in artists(ax, role)])


def segments(ax, role):
    return np.vstack([artist.get_segments() for artist in artists(ax, role)])


def polygons(ax, role):
    return [path for artist in artists(ax, role) for path in artist.get_paths()]


def labels(ax, role=None):
    return [text for text in ax.texts if text.get_visible() and role in (None, text.get_gid())]


def all_texts(figure):
    return [text for text in figure.findobj(Text) if text.get_visible() and text.get_text()]


def overlaps(texts):
    boxes = [text.get_window_extent() for text in texts]
    return [
        (texts[i].get_text(), texts[j].get_text())
        for i in range(len(boxes))
        for j in range(i)
        if boxes[i].overlaps(boxes[j])
    ]


def as_set(points):
    return {tuple(point) for point in np.round(np.asarray(points, dtype=float), 8) + 0.0}
