"""The ways in which a map of dissimilarities misleads."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats
from pyhomals.core.errors import amount, listing
from pyhomals.findings.columns import codes_among
from pyhomals.findings.finding import Finding, Remedy, flags_of, literal, omitting, option, shared
from pyhomals.proximities.input import dist
from pyhomals.proximities.input.dist import Dist
from pyhomals.proximities.input.inputs import Symmetry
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
    remedy = Remedy(
        "To fit their means knowingly", "delta = ph.smacof.symdecomp(delta).M", "--symmetric"
    )
    return Finding("asymmetric", text, remedy, rows=symmetry.worst)


def of_similarities(delta: Dist, symmetry: Symmetry) -> Finding | None:
    """Objects that are alike have alike rows, whichever way the values run."""
    table = dist.sample(delta)[1]
    seen = ~np.isnan(table)
    if len(table) < _FEWEST_OBJECTS or seen.sum(axis=1).min() < _FEWEST_OBJECTS - 1:
        return None
    rows = np.where(seen, table - np.nanmean(table, axis=1, keepdims=True), 0)
    # Each product leaves out the two objects' own columns, which would pull towards dissimilar.
    both = seen * 1.0
    sizes, sums = (both @ both.T).clip(1), rows @ both.T
    spreads = (rows**2 @ both.T - sums**2 / sizes).clip(1e-300)
    alike = (rows @ rows.T - sums * sums.T / sizes) / np.sqrt(spreads) / np.sqrt(spreads.T)
    # Two rows that are constant where they meet have a correlation of rounding over rounding.
    alike = alike.clip(-1, 1)
    left, right = (each[seen] - each[seen].mean() for each in (table, alike))
    correlation = left @ right / max(np.linalg.norm(left) * np.linalg.norm(right), 1e-300)
    if correlation < 0.3 or correlation * (seen.sum() / 2) ** 0.5 < (
        _LIKELY if symmetry.peaked else _SURE
    ):
        return None
    text = (
        "The values look like similarities, but were fitted as dissimilarities: the larger a "
        f"pair's value, the more alike are the two objects' other values (a correlation of "
        f"{correlation:.2f}). The map then puts alike objects far apart."
    )
    # sim2diss would take the zeros of an empty triangle for values.
    whole = "fit.delta" if symmetry.triangular else "delta"
    remedy = Remedy(
        "If they are, convert them",
        f'delta = ph.smacof.sim2diss({whole}, "reverse")',
        "--similarities reverse",
    )
    return Finding("similarities", text, remedy)


def unconnected(weights: Dist | None, labels: pd.Index, given: bool = False) -> Finding | None:
    """If the weights were `given`, the remedy shrinks them too."""
    if weights is None or (groups := geometry.groups_of(np.asarray(weights))).max() == 0:
        return None
    sizes = np.bincount(groups)
    others = labels[groups != sizes.argmax()].tolist()
    text = (
        f"The pairs that have a value and a weight split the objects into {len(sizes):,} "
        f"unconnected groups, of {listing(np.sort(sizes)[::-1], 5)}. Where the groups lie beside "
        f"one another means nothing. Outside the largest are {listing(others, 5)}."
    )
    python = f"delta = ph.smacof.without_objects(delta, {literal(others)})"
    if given:
        python += "; weightmat = fit.weightmat.to_frame().loc[delta.index, delta.index]"
    remedy = Remedy(
        "Give weight to some pairs between them, or fit one group at a time",
        python * (len(others) <= 200),
        " ".join(flags_of("--drop", others)) * (len(others) <= 200),
    )
    return Finding("unconnected groups", text, remedy, rows=tuple(others))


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
    by_kind: dict[str, list[tuple[Any, Finding]]] = {}
    for name, delta, symmetry, weights in sources:
        seen = Dist(np.where(weights > 0, delta, np.nan))
        for each in filter(
            None, [asymmetric(symmetry, fit.exact), of_similarities(seen, symmetry)]
        ):
            by_kind.setdefault(each.kind, []).append((name, each))
    found = []
    for cases in by_kind.values():
        (name, first), names = cases[0], [name for name, _ in cases]
        named = isinstance(fit.delta, dict)
        keys = literal(names if named else [number - 1 for number in names])
        code = first.remedy.python.replace("delta", "delta[key]")
        remedy = first.remedy._replace(python=f"for key in {keys}: {code}")
        others = f" So it is with {listing(names[1:])}." * (len(names) > 1)
        found.append(replace(first, text=f"Source {name!r}: {first.text}{others}", remedy=remedy))
    together = None if fit._weightmat is None else Dist(fit._weights.sum(axis=0))
    if apart := unconnected(together, fit.gspace.index):
        found.append(replace(apart, remedy=apart.remedy._replace(python="")))
    if fit.type in ("ordinal", "mspline") and sources:
        found += filter(
            None,
            [degenerate(sources[0][1], fit._scores_only().to_numpy(), fit.stress) or unbound(fit)],
        )
    return found


def of_unfolding(distances: pd.DataFrame, weights: pd.DataFrame) -> list[Finding]:
    found = []
    lengths = distances.to_numpy()
    used = weights.to_numpy() > 0
    counts = used.sum(axis=1)
    means = (lengths * used).sum(axis=1) / counts
    spreads = np.sqrt(((lengths - means[:, None]) ** 2 * used).sum(axis=1) / counts)
    if (share := np.median(spreads / means.clip(1e-300))) < _EQUALLY_FAR:
        text = (
            "The unfolding is degenerate: the usual row is about equally far from all columns, its "
            f"distances varying by {share:.1%} of their mean. The map then shows no preferences, "
            "however low the stress."
        )
        remedy = Remedy("Penalise that more", "omega=2.0, lambda_=0.5", "--omega 2 --lambda 0.5")
        found.append(Finding("degenerate", text, remedy))
    together = None if used.all() else Dist(dist.lower(used.T * 1.0 @ used))
    if apart := unconnected(together, distances.columns):
        text = apart.text.replace(
            "pairs that have a value and a weight split the objects",
            "rows' answers split the columns",
        )
        found.append(
            replace(
                apart, text=text, remedy=omitting("Fit one group at a time", columns=apart.rows)
            )
        )
    return found


def of_ratings(table: pd.DataFrame) -> list[Finding]:
    """In a table of whole numbers, a column or a value that is not on the scale of the rest."""
    sample = table.iloc[:: len(table) // _RATERS_JUDGED + 1].astype(float)
    if len(sample) < 10 or (sample % 1 > 0).any(axis=None):
        return []
    found, sizes = [], sample.nunique().to_numpy()
    own = (sizes == len(sample)) & (2 * np.median(sizes) <= len(sample))
    own |= (sample.diff().iloc[1:].abs() == 1).all().to_numpy() & (sizes == len(sample))
    if names := tuple(table.columns[own]):
        text = (
            f"Every row has its own value in {listing(names)}, as in an ID column, but it was "
            "fitted as one more thing that the rows rated."
        )
        found.append(Finding("identifier", text, omitting("If so, drop it", columns=names), names))
    cells = table.loc[:, ~own].to_numpy(float, na_value=np.nan)
    counts = pd.Series(cells.ravel("K")).value_counts().sort_index()
    values = counts.index.to_numpy()
    if len(codes := values[codes_among(values, lambda: np.asarray(counts, float))]):
        scale = np.setdiff1d(values, codes)
        text = (
            f"{' or '.join(f'{code:.15g}' for code in codes)} looks like a code for a missing "
            f"answer, but was fitted as a value, {amount(counts[codes].sum(), 'time')}. Otherwise "
            f"the values run from {scale[0]:g} to {scale[-1]:g}."
        )
        names = tuple(table.columns[~own][np.isin(cells, codes).any(axis=0)])
        marks = [*(f"{code:.15g}" for code in codes), *["NA"] * bool(np.isnan(cells.sum()))]
        remedy = Remedy(
            "If it is one, declare it",
            f"data = ph.as_missing(data, {literal(shared(dict.fromkeys(names, codes.tolist())))})",
            " ".join(f"--missing={mark}" for mark in marks),
        )
        found.append(Finding("missing code", text, remedy, names))
    return found
