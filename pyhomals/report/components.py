"""The report's tables of a fit whose dimensions are components of its variables."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from html import escape
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from pyhomals import interpretation
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError
from pyhomals.drawing import pictures
from pyhomals.drawing.figures import draw
from pyhomals.drawing.marks import Dots
from pyhomals.drawing.palettes import PLAIN
from pyhomals.drawing.style import Style
from pyhomals.findings.evidence import UsedVariable
from pyhomals.interpretation.measures import later_eigenvalues
from pyhomals.rcompat.text import as_character, label_texts
from pyhomals.report import markup
from pyhomals.results.analysis import Analysis, index_of
from pyhomals.scaling.fitted import numbered

# A loading of this size is usually read as large.
STRONG = 0.4
_LATER_EIGENVALUES, _AT_AN_END, _MOST_LISTED = 8, 8, 100


def variance(analysis: Analysis) -> str:
    try:
        table = interpretation.variance(analysis)
    except PyhomalsError as error:
        return markup.note(str(error))
    names = {"percent": "variance %", "cumulative": "cumulative %", "alpha": "Cronbach's alpha"}
    what = "variables" if len(analysis.sets) == len(analysis.active) else "sets"
    how = (
        "An eigenvalue is the variance that a dimension accounts for in the "
        f"{len(analysis.sets):,} active {what}, each of which has variance 1. Alpha is the "
        "dimension's reliability as a scale: 0 at an eigenvalue of 1, and usually called "
        "acceptable from 0.7."
    )
    if not analysis.is_single:
        how += " Each dimension may quantify a variable anew, so the last row is a mean, not a sum."
        table = table.drop(columns="cumulative")
    if analysis.passive_gaps:
        how += " With passive gaps, rows with few answers raise the eigenvalues."
        if analysis.is_single:
            how += " The other columns count only the rows that answered each variable."
    shown = markup.table(table.rename(columns=names).rename_axis("dimension"))
    return markup.part("Variance accounted for", how, shown) + _inertia(analysis) + _scree(analysis)


def _inertia(analysis: Analysis) -> str:
    with suppress(PyhomalsError):
        names = {"percent": "inertia %", "benzecri": "Benzécri %", "greenacre": "Greenacre %"}
        table = interpretation.inertia(analysis).drop(columns="corrected").rename(columns=names)
        how = (
            "The same on the scale of multiple correspondence analysis. The plain percentage is "
            "always low and Benzécri's too high; Greenacre's is the one to quote."
        )
        return markup.part("Inertia", how, markup.table(table.rename_axis("dimension")))
    return ""


def _scree(analysis: Analysis) -> str:
    fitted = analysis.estimates.eigenvalues
    later = later_eigenvalues(analysis)[:_LATER_EIGENVALUES]
    picture = pictures.scree_picture(np.concatenate([fitted, later]), Style())
    line, dots = picture.panels[0].marks
    assert isinstance(dots, Dots)
    markers = ["o"] * len(fitted) + ["open o"] * len(later)
    panel = replace(picture.panels[0], marks=[line, replace(dots, markers=markers, colours=PLAIN)])
    top = 1.08 * max(fitted.max(), later.max(initial=0))
    figure = draw(replace(picture, panels=[panel]), Style(limits=(None, (0, top), None)))
    figure.set_size_inches(6, 3.6)
    how = "Dimensions before the bend are worth reading."
    if len(later):
        how += " Open points are those that were not fitted."
    if len(later) and not analysis.is_mca:
        how += " They are for the present transformations, and would rise if they were fitted."
    return markup.part("Scree plot", how, markup.image(figure, "screeplot"))


def _correlations(analysis: Analysis) -> list[Floats]:
    return analysis.estimates.correlations or analysis.estimates.loadings


def _names(analysis: Analysis) -> pd.Index:
    return pd.Index(analysis.names, name="variable", tupleize_cols=False)


def by_variable(analysis: Analysis) -> pd.DataFrame:
    """The share of each variable's variance that a dimension accounts for."""
    if analysis.passive_gaps and len(analysis.index):
        shares = list(map(analysis.where_answered, range(len(analysis.names))))
    else:
        shares = [(own**2).sum(axis=0) for own in _correlations(analysis)]
    return pd.DataFrame(shares, _names(analysis), analysis.dimensions)


def loadings(analysis: Analysis) -> str:
    """Of the variables with one transformation. Others have none that can be read."""
    blocks = _correlations(analysis)
    single = [len(own) == 1 for own in blocks]
    if not any(single) or (analysis.is_mca and not all(single)):
        return ""
    names = chain(*map(numbered, analysis.names, map(len, blocks)))
    table = pd.DataFrame(
        np.vstack(blocks),
        pd.Index(list(names), name="variable", tupleize_cols=False),
        analysis.dimensions,
    )
    how = (
        "The correlation of each transformed variable with a dimension. Those of "
        f"{STRONG} or more, of either sign, are in bold."
    )
    if analysis.passive_gaps:
        how += " With passive gaps they are weights rather than correlations, and can pass 1."
    return markup.part("Loadings", how, markup.table(table, strong=STRONG))


def variance_by_variable(analysis: Analysis) -> str:
    table = by_variable(analysis)
    table = table.assign(
        **{"total": table.sum(axis=1)} if analysis.is_single else {"mean": table.mean(axis=1)}
    )
    how = (
        "The share of a transformed variable's variance that a dimension accounts for, also called "
        "its discrimination measure. A variable that is low on all of them is hardly in the "
        "picture."
    )
    if analysis.passive_gaps:
        how += " Only the rows that answered it count."
    return markup.part("Variance per variable", how, markup.table(table))


def contributions(analysis: Analysis) -> str:
    with suppress(PyhomalsError):
        table = interpretation.contributions(analysis, "variables").add_suffix(" %")
        how = (
            "The part of a dimension that is due to each active variable. If all counted alike, "
            f"each would have {100 / len(table):.1f}%; larger ones are in bold."
        )
        return markup.part("Contributions", how, markup.table(table, strong=100 / len(table)))
    return ""


def _shares(uses: Sequence[UsedVariable]) -> pd.DataFrame:
    """Each category's rows and its point. All missing answers of a variable are one category."""
    keys, rows = [], []
    for use in uses:
        assert use.points is not None
        size = use.variable.size
        points = use.points()
        cells = use.cell_codes
        fitted = cells >= 0
        codes = use.variable.codes[fitted].astype(np.intp) % (size + 1)
        weights = np.ones(len(codes)) if use.weights is None else use.weights[fitted]
        of_cell = np.zeros(len(points), dtype=np.intp)
        of_cell[cells[fitted]] = codes
        masses = np.bincount(cells[fitted], weights, len(points))
        columns = [masses, *(masses * points.T), *(masses * points.T**2)]
        sums = np.column_stack([np.bincount(of_cell, each, size + 1) for each in columns])
        texts = [*use.variable.texts(), "NA"] if _is_listed(use) else None
        if texts is None:
            sums = np.vstack([sums[:size].sum(axis=0), sums[size]])
            texts = ["(all)", "NA"]
        keys += [(use.name, text) for text, own in zip(texts, sums, strict=True) if own[0]]
        rows.append(sums[sums[:, 0] > 0])
    return pd.DataFrame(np.vstack(rows), index_of(keys, ["variable", "category"]))


def _is_listed(use: UsedVariable) -> bool:
    return use.variable.size <= (_MOST_LISTED if use.listed else 12)


class CategoryTable:
    """The categories of all variables: their frequencies, points and parts in each dimension."""

    def __init__(
        self, uses: Sequence[UsedVariable], dimensions: pd.Index, scale: Floats | float
    ) -> None:
        sums, ndim = _shares(uses), len(dimensions)
        self.counts = sums[0]
        self.points = (
            sums.iloc[:, 1 : ndim + 1].div(self.counts, axis=0).set_axis(dimensions, axis=1) * scale
        )
        active = sums.index.get_level_values(0).isin([use.name for use in uses if use.active])
        squares = sums.iloc[:, ndim + 1 :].set_axis(dimensions, axis=1)[active]
        self.parts = (100 * squares / squares.sum()).reindex(sums.index)
        # In a set, a category's point is a coefficient, whose square is no part of anything.
        self.additive = not any(use.role for use in uses)
        self.whole = sums.index.get_level_values(1) == "(all)"

    def at_end(self, dimension: str, sign: int) -> list[str]:
        """Those that make up more of the dimension than the mean, the largest first."""
        parts, points = self.parts[dimension][~self.whole], self.points[dimension][~self.whole]
        chosen = parts[
            (sign * points > 0) & (parts >= max(parts.mean(), 100 / len(self.parts) / 4))
        ]
        largest: Any = chosen.nlargest(_AT_AN_END).items()
        return [
            f"{as_character(name)}: {text}" + (f" ({share:.1f}%)" if self.additive else "")
            for (name, text), share in largest
        ]


def quantifications(categories: CategoryTable, analysis: Analysis | None) -> str:
    table = categories.counts.to_frame("frequency")
    how = "D1 and so on give each category's point"
    how += ", and its part in each dimension." if categories.additive else "."
    if analysis is not None and not analysis.is_mca:
        values = {
            (variable.name, text): value
            for place, variable in enumerate(analysis.variables)
            if variable.size <= _MOST_LISTED and analysis.by_cell[place].shape[1] == 1
            for text, value in _quantified(analysis, place)
        }
        if values.keys() & set(table.index):
            table["quantification"] = [values.get(key, np.nan) for key in table.index]
            how = f"The quantification takes the place of an answer, with variance 1. {how}"
    points = categories.points.mask(
        np.broadcast_to(categories.whole[:, None], categories.points.shape)
    )
    parts = [categories.parts.add_suffix(" %")] if categories.additive else []
    table = pd.concat([table, points, *parts], axis=1).dropna(axis=1, how="all")
    if table.shape[1] == 1:
        return ""
    how += " A category with few rows is unstable." + (
        " A measurement has one row." if categories.whole.any() else ""
    )
    return markup.part("Quantifications", how, markup.table(table))


def by_cluster(points: pd.DataFrame, uses: Sequence[UsedVariable], groups: Any) -> str:
    """The quantifications of a multilevel fit. Data in parts has no frequencies by cluster."""
    if uses and isinstance(groups, pd.Series):
        counts: dict[tuple[str, ...], float] = {}
        clusters = label_texts(groups.cat.categories)
        for use in uses:
            texts, codes = use.variable.texts(), [groups.cat.codes.to_numpy(), use.variable.codes]
            weights = pd.Series(1.0 if use.weights is None else use.weights, range(len(groups)))
            sums: Any = weights.groupby(codes).sum().items()
            counts |= {
                (as_character(use.name), clusters[cluster], texts[code]): count
                for (cluster, code), count in sums
                if min(cluster, code) >= 0
            }
        points = points.copy()
        points.insert(
            0, "frequency", [counts.get(tuple(map(as_character, key)), 0.0) for key in points.index]
        )
    how = "Each category's point in each cluster. A category with few rows there is unstable."
    return markup.part("Quantifications", how, markup.table(points))


def _quantified(analysis: Analysis, place: int) -> list[tuple[str, float]]:
    variable, by_cell = analysis.variables[place], analysis.by_cell[place]
    values = analysis.estimates.transformations[place][:, 0]
    found = list(zip(variable.texts(), values.tolist(), strict=True))
    if len(by_cell) == variable.size + 1:
        found.append(("NA", by_cell[-1, 0]))
    return found


def ends(categories: CategoryTable, analysis: Analysis | None) -> str:
    """For each dimension, what its objects with low and with high scores have."""
    found = []
    for number, dimension in enumerate(categories.points.columns[:10]):
        rows = {"categories": [categories.at_end(dimension, sign) for sign in (-1, 1)]}
        lead = ""
        if analysis is not None:
            shares = by_variable(analysis).iloc[analysis.active, number].nlargest(5)
            shares = shares[shares >= shares.max() / 10]
            lead = ", ".join(
                f"{as_character(name)} ({share:.0%})" for name, share in shares.items()
            )
            lead = f"It accounts for most in {lead}."
            rows = {"high on": [_loading(analysis, number, sign) for sign in (-1, 1)], **rows}
        cells = {
            name: [markup.Markup("<br>".join(map(escape, own))) for own in sides]
            for name, sides in rows.items()
            if any(sides)
        }
        table = pd.DataFrame.from_dict(cells, "index", object, ["low end", "high end"])
        found.append(markup.part(f"Dimension {number + 1}", lead, markup.table(table)))
    how = (
        "Name a dimension by the contrast between its ends. A variable has its loading, and a "
        "category its part in the dimension."
    )
    return markup.note(how) + "".join(found)


def _loading(analysis: Analysis, dimension: int, sign: int) -> list[str]:
    """The variables with a rising transformation that load clearly in this direction."""
    found = {}
    for place in () if analysis.is_mca else analysis.active:
        steps = np.diff(analysis.estimates.transformations[place][:, 0])
        loading = _correlations(analysis)[place]
        rises = len(loading) == 1 and steps.min() > -1e-6 and not analysis.unrestricted[place]
        if (rises or (len(steps) == 1 and steps[0] > 0)) and sign * loading[0, dimension] >= 0.3:
            found[analysis.names[place]] = loading[0, dimension]
    largest = sorted(found, key=lambda name: -abs(found[name]))
    shown = [f"{as_character(name)} ({found[name]:.2f})" for name in largest[:_AT_AN_END]]
    if len(found) > len(shown):
        shown.append(f"and {len(found) - len(shown):,} more")
    return shown
