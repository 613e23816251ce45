"""Objects, categories, stars, hulls, trees and lines, from arrays to marks."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats, Ints
from pyhomals.drawing.crowds import Spots
from pyhomals.drawing.geometry import convex_hull, spanning_tree
from pyhomals.drawing.marks import Arrows, Curve, Dots, Labels, Mark, Polygons, Segments
from pyhomals.drawing.palettes import INK, Palette
from pyhomals.rcompat.text import as_character


def objects(spots: Spots, palette: Palette, row_names: pd.Index) -> Dots:
    """A dot for each spot, in its group's colour, named for its first object."""
    names = _names(row_names.take(spots.rows))
    others = (spots.sizes - 1).tolist()
    names = [
        f"{name} +{more:,}" if more else name for name, more in zip(names, others, strict=True)
    ]
    looks = palette.colours[spots.groups], [palette.markers[code] for code in spots.groups.tolist()]
    return Dots(
        "objects", spots.positions, *looks, names, spots.counts, spots.approximate, spots.weighted
    )


def object_names(dots: Dots, most: int, otherwise: int = 0, centre: Floats | float = 0.0) -> Labels:
    """The names of up to `most` dots; of more dots, only the `otherwise` outermost."""
    outermost = np.argsort(-np.linalg.norm(dots.positions - centre, axis=1), kind="stable")
    shown = outermost if len(outermost) <= most else outermost[:otherwise]
    return Labels("object names", dots.positions[shown], [dots.names[row] for row in shown], INK)


def group_names(spots: Spots, palette: Palette) -> Labels:
    """Each spot's category, where it has one."""
    known = spots.groups >= 0
    texts = [palette.texts[code] for code in spots.groups[known].tolist()]
    return Labels("answers", spots.positions[known], texts, palette.colours[spots.groups[known]])


def categories(points: Floats, palette: Palette, role: str = "categories") -> tuple[Dots, Labels]:
    """A labelled point for each category."""
    colours, texts = palette.colours[:-1], palette.texts[:-1]
    dots = Dots(role, points, colours, palette.markers[:-1], texts)
    return dots, Labels("category names", points, texts, colours, bold=True)


def of_variables(points: Floats, texts: list[list[str]], looks: Palette) -> tuple[Dots, Labels]:
    """The stacked categories of several variables, whose names and colours `looks` holds."""
    owners = np.repeat(looks.order, [len(own) for own in texts])
    flat = [text for own in texts for text in own]
    names = [f"{looks.texts[owner]}:{text}" for owner, text in zip(owners, flat, strict=True)]
    colours, markers = looks.colours[owners], [looks.markers[owner] for owner in owners]
    dots = Dots("categories", points, colours, markers, names)
    shown = told_apart([looks.texts[owner] for owner in owners], flat)
    return dots, Labels("category names", points, shown, colours)


def told_apart(owners: Sequence[str], texts: Sequence[str]) -> list[str]:
    """The labels of categories, with the variable's name if it shares any of them with another.

    >>> told_apart(["a", "a", "b", "c"], ["no", "maybe", "no", "red"])
    ['a.no', 'a.maybe', 'b.no', 'red']
    """
    pairs = list(zip(owners, texts, strict=True))
    uses = Counter(text for _, text in set(pairs))
    named = {owner for owner, text in pairs if uses[text] > 1}
    return [f"{owner}.{text}" if owner in named else text for owner, text in pairs]


def arrows(
    tips: Floats, colours: Floats, names: Sequence[str], markers: Sequence[str] = ("",)
) -> list[Mark]:
    """A named arrow from the origin for each variable."""
    return [
        Arrows("arrows", tips, colours),
        Dots("variables", tips, colours, markers, names),
        Labels("variable names", tips, names, INK),
    ]


def stars(spots: Spots, centres: Floats, palette: Palette) -> Segments:
    """A segment from each spot to the centre of its group."""
    groups = spots.groups[spots.groups >= 0]
    starts = spots.positions[spots.groups >= 0]
    colours = palette.colours[groups]
    if spots.approximate:
        # Or the few stray objects of a group would look like as many as its core.
        counts = spots.counts[spots.groups >= 0]
        colours[:, 3] *= (counts / spots.counts.max()) ** 0.3
    return Segments("stars", starts, centres[groups], colours, faint=True)


def hulls(positions: Floats, groups: Ints, palette: Palette) -> Polygons:
    """The convex hull of each group."""
    found = {code: convex_hull(points) for code, points in _by_group(positions, groups)}
    return Polygons("hulls", list(found.values()), palette.colours[list(found)])


def trees(spots: Spots, palette: Palette) -> Segments:
    """The minimum spanning tree of each group."""
    edges, groups = [], []
    for code, points in _by_group(spots.positions, spots.groups):
        edges.append(points[spanning_tree(points)])
        groups += [code] * len(edges[-1])
    ends = np.concatenate(edges)
    return Segments("trees", ends[:, 0], ends[:, 1], palette.colours[groups])


def line(dots: Dots, line_type: str, colour: Floats, dashed: bool = False) -> list[Mark]:
    """Points, the line through them, or both, as R's `type` asks."""
    curve = Curve(f"{dots.role} line", dots.positions, colour, line_type == "s", dashed)
    choices: dict[str, list[Mark]] = {"p": [dots], "l": [curve], "s": [curve]}
    return choices.get(line_type, [curve, dots])


def _names(index: pd.Index) -> list[str]:
    if isinstance(index, pd.MultiIndex):
        levels = [_names(index.get_level_values(level)) for level in range(index.nlevels)]
        return [", ".join(parts) for parts in zip(*levels, strict=True)]
    labels = index.astype(str) if isinstance(index, pd.DatetimeIndex) else index
    return [as_character(name) for name in labels.tolist()]


def _by_group(positions: Floats, groups: Ints) -> Iterator[tuple[int, Floats]]:
    in_order = positions.take(np.argsort(groups, kind="stable"), axis=0)
    ends = np.bincount(np.add(groups, 1, dtype=np.intp)).cumsum()
    for code, points in enumerate(np.split(in_order, ends[:-1]), start=-1):
        if code >= 0 and len(points):
            yield code, points
