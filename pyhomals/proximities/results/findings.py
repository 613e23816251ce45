"""The ways in which a map of dissimilarities misleads."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Flags, Floats
from pyhomals.core.errors import amount, listing
from pyhomals.findings.actions import Action, DeclareMissing, SetOptions
from pyhomals.findings.columns import codes_among
from pyhomals.findings.finding import Finding, Remedy, omitting, option
from pyhomals.proximities.input import dist
from pyhomals.proximities.input.dist import Dist
from pyhomals.proximities.input.inputs import Symmetry
from pyhomals.proximities.results.actions import (
    AverageTriangles,
    DropObjects,
    DropObjectsOfSources,
    ReverseValues,
)
from pyhomals.proximities.solver import geometry
from pyhomals.proximities.solver.degeneracy import collapse_of

# A larger table of ratings is judged by this many of its rows.
_RATERS_JUDGED = 2_000
_FEWEST_OBJECTS = 6
# In standard errors. Less is asked if each object's largest value is the one with itself.
_SURE, _LIKELY = 3.5, 1.5
_EQUALLY_FAR = 0.1


def asymmetric(symmetry: Symmetry, exact: bool) -> Finding | None:
    if not symmetry.asymmetry:
        return None
    first, second = symmetry.worst
    text = (
        "The table is not symmetric: its triangles differ by "
        f"{float(f'{100 * symmetry.asymmetry:.2g}'):g}% of the usual value, most for {first!r} and "
        f"{second!r}. The map shows {'their means' if exact else 'the lower one only'}; "
        "driftVectors shows the difference."
    )
    remedy = Remedy.of("To fit their means knowingly", AverageTriangles())
    return Finding("asymmetric", text, remedy, rows=symmetry.worst)


def of_similarities(delta: Dist, symmetry: Symmetry) -> Finding | None:
    """Objects that are alike have alike rows, whichever way the values run.

    So if pairs with alike rows have the larger values, those are similarities.
    """
    table = dist.sample(delta)[1]
    seen = ~np.isnan(table)
    if len(table) < _FEWEST_OBJECTS or seen.sum(axis=1).min() < _FEWEST_OBJECTS - 1:
        return None
    values, likeness = (own[seen] - own[seen].mean() for own in (table, _row_correlations(table)))
    correlation = values @ likeness / max(np.linalg.norm(values) * np.linalg.norm(likeness), 1e-300)
    in_standard_errors = correlation * np.sqrt(seen.sum() / 2)
    if correlation < 0.3 or in_standard_errors < (_LIKELY if symmetry.peaked else _SURE):
        return None
    text = (
        "The values look like similarities, but were fitted as dissimilarities: the larger a "
        f"pair's value, the more alike are the two objects' other values (a correlation of "
        f"{correlation:.2f}). The map then puts alike objects far apart."
    )
    remedy = Remedy.of("If they are, convert them", ReverseValues(triangular=symmetry.triangular))
    return Finding("similarities", text, remedy)


def _row_correlations(table: Floats) -> Floats:
    """Of each two rows, over the columns that both have.

    The diagonal is missing, which leaves out the two objects' own columns. Those would make any two
    rows look unlike.
    """
    seen = ~np.isnan(table) * 1.0
    rows = np.nan_to_num(table - np.nanmean(table, axis=1, keepdims=True))
    sizes, sums = (seen @ seen.T).clip(1), rows @ seen.T
    spreads = np.sqrt((rows**2 @ seen.T - sums**2 / sizes).clip(1e-300))
    # Two rows that are constant where they meet have a correlation of rounding over rounding.
    return ((rows @ rows.T - sums * sums.T / sizes) / spreads / spreads.T).clip(-1, 1)


def unconnected(
    weights: Dist | None,
    labels: pd.Index,
    dropping: Callable[[tuple[Hashable, ...]], Action] = DropObjects,
) -> Finding | None:
    """`dropping` makes the action that leaves out the objects outside the largest group."""
    return _in_groups(
        weights,
        labels,
        "pairs that have a value and a weight split the objects",
        lambda others: Remedy.of(
            "Give weight to some pairs between them, or fit one group at a time", dropping(others)
        ),
    )


def _in_groups(
    links: Dist | None,
    labels: pd.Index,
    what_splits: str,
    remedy: Callable[[tuple[Hashable, ...]], Remedy],
) -> Finding | None:
    if links is None:
        return None
    groups = geometry.groups_of(np.asarray(links))
    sizes = np.bincount(groups)
    if len(sizes) == 1:
        return None
    others = tuple(labels[groups != sizes.argmax()].tolist())
    text = (
        f"The {what_splits} into {len(sizes):,} unconnected groups, of "
        f"{listing(np.sort(sizes)[::-1], 5)}. Where the groups lie beside one another means "
        f"nothing. Outside the largest are {listing(others, 5)}."
    )
    return Finding("unconnected groups", text, remedy(others), rows=others)


def degenerate(delta: Dist, points: Floats, stress: float) -> Finding | None:
    """A free transformation can reach no stress by merging objects that the data tell apart."""
    collapse = collapse_of(delta, points, stress)
    if collapse is None:
        return None
    text = (
        f"The fit is degenerate: {collapse.share:.0%} of the pairs have collapsed to nearly one "
        f"point, although their dissimilarities are {collapse.apart:.0%} of the usual one. The "
        f"stress of {stress:.3g} only says that the objects fall into a few groups."
    )
    return Finding("degenerate", text, option("Use a stiffer type", "type", "interval", "--type"))


def unbound(fit: Any) -> Finding | None:
    """Tertiary ties bind only the means of the tied values."""
    if fit.stress > 1e-4 or (fit.type, fit._ties) != ("ordinal", "tertiary"):
        return None
    text = (
        "The fit is degenerate: with tertiary ties only the mean distances of tied pairs must "
        "rise, which almost any map achieves. The stress of 0 says nothing."
    )
    return Finding("degenerate", text, option("Bind each pair", "ties", "primary", "--ties"))


def of_sources(fit: Any, sources: Sequence[tuple[Any, Dist, Symmetry, Floats]]) -> list[Finding]:
    """Each source has its name, values, symmetry and weights. One finding covers those alike."""
    by_kind: dict[str, dict[Any, Finding]] = {}
    for name, delta, symmetry, weights in sources:
        seen = Dist(np.where(weights > 0, delta, np.nan))
        for each in filter(
            None, [asymmetric(symmetry, fit.exact), of_similarities(seen, symmetry)]
        ):
            by_kind.setdefault(each.kind, {})[name] = each
    found: list[Finding | None] = [
        _for_sources(cases, isinstance(fit.delta, dict)) for cases in by_kind.values()
    ]
    together = None if fit._weightmat is None else Dist(fit._weights.sum(axis=0))
    found.append(unconnected(together, fit.gspace.index, DropObjectsOfSources))
    if fit.type in ("ordinal", "mspline") and sources:
        collapsed = degenerate(sources[0][1], fit._scores_only().to_numpy(), fit.stress)
        found.append(collapsed or unbound(fit))
    return [each for each in found if each]


def _for_sources(by_source: dict[Any, Finding], named: bool) -> Finding:
    """The first source's finding, with a remedy for them all."""
    name, *others = by_source
    first = by_source[name]
    # Sources without names are shown from 1, and lie in a list from 0.
    keys = tuple(by_source) if named else tuple(number - 1 for number in by_source)
    action: Any = first.remedy.actions[0]
    remedy = Remedy.of(first.remedy.advice, replace(action, sources=keys))
    text = f"Source {name!r}: {first.text}"
    if others:
        text += f" So it is with {listing(others)}."
    return replace(first, text=text, remedy=remedy)


def of_unfolding(distances: pd.DataFrame, weights: pd.DataFrame) -> list[Finding]:
    used = weights.to_numpy() > 0
    # Two columns are linked where a row has answered both.
    links = None if used.all() else Dist(dist.lower(used.T * 1.0 @ used))
    apart = _in_groups(
        links,
        distances.columns,
        "rows' answers split the columns",
        lambda others: omitting("Fit one group at a time", columns=others),
    )
    return [each for each in (_equally_far(distances.to_numpy(), used), apart) if each]


def _equally_far(distances: Floats, used: Flags) -> Finding | None:
    counts = used.sum(axis=1)
    means = (distances * used).sum(axis=1) / counts
    spreads = np.sqrt(((distances - means[:, None]) ** 2 * used).sum(axis=1) / counts)
    share = np.median(spreads / means.clip(1e-300))
    if not share < _EQUALLY_FAR:
        return None
    text = (
        "The unfolding is degenerate: the usual row is about equally far from all columns, its "
        f"distances varying by {share:.1%} of their mean. The map then shows no preferences, "
        "however low the stress."
    )
    action = SetOptions({"omega": 2.0, "lambda_": 0.5}, {"--omega": 2, "--lambda": 0.5})
    return Finding("degenerate", text, Remedy.of("Penalise that more", action))


def of_ratings(table: pd.DataFrame) -> list[Finding]:
    """In a table of whole numbers, a column or a value that is not on the scale of the rest."""
    sample = table.iloc[:: len(table) // _RATERS_JUDGED + 1].astype(float)
    if len(sample) < 10 or (sample % 1 > 0).any(axis=None):
        return []
    # An identifier has a value for every row, where the others have few, or it counts the rows.
    sizes = sample.nunique().to_numpy()
    counts_rows = (sample.diff().iloc[1:].abs() == 1).all().to_numpy()
    is_id = (sizes == len(sample)) & (counts_rows | (2 * np.median(sizes) <= len(sample)))
    found = _identifiers(tuple(table.columns[is_id])), _missing_codes(table.loc[:, ~is_id])
    return [each for each in found if each]


def _identifiers(names: tuple[Hashable, ...]) -> Finding | None:
    if not names:
        return None
    text = (
        f"Every row has its own value in {listing(names)}, as in an ID column, but it was "
        "fitted as one more thing that the rows rated."
    )
    return Finding("identifier", text, omitting("If so, drop it", columns=names), names)


def _missing_codes(ratings: pd.DataFrame) -> Finding | None:
    cells = ratings.to_numpy(float, na_value=np.nan)
    counts = pd.Series(cells.ravel("K")).value_counts().sort_index()
    values = counts.index.to_numpy()
    codes = values[codes_among(values, lambda: np.asarray(counts, float))]
    if not len(codes):
        return None
    scale = np.setdiff1d(values, codes)
    listed = " or ".join(f"{code:.15g}" for code in codes)
    times = counts.to_numpy()[np.isin(values, codes)].sum()
    text = (
        f"{listed} looks like a code for a missing "
        f"answer, but was fitted as a value, {amount(times, 'time')}. Otherwise "
        f"the values run from {scale[0]:g} to {scale[-1]:g}."
    )
    names = tuple(ratings.columns[np.flatnonzero(np.isin(cells, codes).any(axis=0))])
    gappy = tuple(ratings.columns[ratings.isna().any()])
    action = DeclareMissing(dict.fromkeys(names, codes.tolist()), gappy, in_all_columns=True)
    return Finding("missing code", text, Remedy.of("If it is one, declare it", action), names)
